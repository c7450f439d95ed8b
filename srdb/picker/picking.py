"""The way in to the picker."""

from typing import TYPE_CHECKING

from srdb.common.category_names import category_key
from srdb.picker.picked import Pick, Source
from srdb.picker.settings import PickSettings, solids
from srdb.store.built_in import built_in_correlations
from srdb.store.categories import correlation_text
from srdb.store.handle import Store

if TYPE_CHECKING:
    from srdb.picker.correlation import Correlation


def correlate(store: Store, category: str, settings: PickSettings | None = None) -> "Correlation":
    """Regress a category's stress on DS% at each shear rate."""
    # Imported here, so that a published correlation never pays for scipy.
    from srdb.picker.correlation import correlation_from
    from srdb.picker.evidence import gather

    return correlation_from(gather(store, category, settings or PickSettings()))


def find_source(store: Store, category: str, settings: PickSettings) -> Source:
    text = built_in_correlations().get(category_key(category)) or correlation_text(store, category)
    if text is None:
        return correlate(store, category, settings)
    from srdb.picker.published import published
    from srdb.store.correlation_file import parse_correlation  # pydantic is slow to load

    return published(parse_correlation(text), settings)


def pick(
    store: Store,
    category: str,
    *,
    ds: float | None = None,
    moisture: float | None = None,
    temperature: float | None = None,
    settings: PickSettings | None = None,
) -> Pick:
    """The fluid of a category at a DS% (or moisture) and a temperature in °C."""
    percent = solids(ds, moisture)
    return find_source(store, category, settings or PickSettings()).pick(percent, temperature)
