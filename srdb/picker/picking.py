"""The way in to the picker."""

from typing import TYPE_CHECKING

from srdb.picker.correlation_file import built_in_correlations, parse_correlation
from srdb.picker.picked import Pick, Source
from srdb.picker.published import published
from srdb.picker.settings import PickSettings, category_key, solids
from srdb.store.handle import Store

if TYPE_CHECKING:
    from srdb.picker.correlation import Correlation


def correlate(store: Store, category: str, settings: PickSettings | None = None) -> "Correlation":
    """Regress a category's stress on DS% at each shear rate."""
    # Imported here, so that a published correlation never pays for pandas and statsmodels.
    from srdb.picker.correlation import correlation_from
    from srdb.picker.evidence import gather

    return correlation_from(gather(store, category, settings or PickSettings()))


def find_source(store: Store, category: str, settings: PickSettings) -> Source:
    if spec := built_in_correlations().get(category_key(category)):
        return published(spec, settings)
    from srdb.store.categories import correlation_text

    if text := correlation_text(store, category):
        return published(parse_correlation(text), settings)
    return correlate(store, category, settings)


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
