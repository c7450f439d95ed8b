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
    """Regress a category's shear stress on its dry solids content, at each shear rate.

    Args:
        store: The database.
        category: The category whose samples are used.
        settings: Which samples count, and the form of the regression.

    Returns:
        The regressions, for stress in Pa at 10 °C and DS in %. Its `pick` method gives a fluid.

    >>> correlation = srdb.correlate(srdb.Store("sludge.db"), "demo/primary")
    >>> correlation.ds_range
    (2.0, 7.0)
    """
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
    """Predict a category's fluid at a dry solids content and a temperature.

    Args:
        store: The database. A built-in category needs nothing in it.
        category: A category with samples, or a ready-made correlation.
        ds: The dry solids content, in % by mass. Give this or `moisture`.
        moisture: The moisture content, in % by mass.
        temperature: In °C. Without it, 20 °C is assumed.
        settings: Which samples count, the methods, and whom the limits are for.

    Returns:
        Fluids in SI units at the lower, mean and upper prediction limits, with their warnings.
        A ready-made correlation gives the mean alone.

    >>> picked = srdb.pick(srdb.Store("sludge.db"), "demo/primary", ds=4, temperature=12)
    >>> [fluid.limit for fluid in picked.fluids], round(picked.mean.yield_stress, 1)
    (['lower', 'mean', 'upper'], 4.2)
    """
    percent = solids(ds, moisture)
    return find_source(store, category, settings or PickSettings()).pick(percent, temperature)
