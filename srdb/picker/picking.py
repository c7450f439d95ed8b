"""The way in to the picker."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from srdb.common.category_names import category_key
from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.picker.picked import Pick, Source
from srdb.picker.settings import PickSettings, solids
from srdb.store.built_in import built_in_correlations
from srdb.store.categories import correlation_text
from srdb.store.handle import Store

if TYPE_CHECKING:
    from srdb.picker.correlation import Correlation
    from srdb.picker.evidence import Evidence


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
    from srdb.picker.gathering import gather

    return correlation_from(gather(store, category, settings or PickSettings()))


@dataclass(frozen=True)
class Grounds:
    """All that a pick takes from the database: samples, a correlation's text, or both."""

    evidence: "Evidence | None"
    correlation: str | None

    def source(self, settings: PickSettings) -> Source:
        if self.correlation is None:
            from srdb.picker.correlation import correlation_from

            assert self.evidence is not None
            return correlation_from(self.evidence)
        from srdb.picker.published import PublishedCorrelation, published
        from srdb.store.correlation_file import parse_correlation  # pydantic is slow to load

        spec = parse_correlation(self.correlation)
        if self.evidence is None:
            return published(spec, settings)
        from srdb.picker.like import PublishedTrend

        return PublishedTrend(self.evidence, PublishedCorrelation(spec, PickSettings()))


def _ready_made(store: Store, name: str) -> str | None:
    return built_in_correlations().get(category_key(name)) or correlation_text(store, name)


def find_grounds(store: Store, category: str, settings: PickSettings) -> Grounds:
    if text := _ready_made(store, category):
        return Grounds(None, text)
    from srdb.picker.gathering import gather

    if settings.like and (text := _ready_made(store, settings.like)):
        if settings.for_site:
            raise InputError(
                say(
                    "A ready-made correlation cannot show how sites differ. To use one site's "
                    "samples, give {flag.site} in place of {flag.for_site}."
                )
            )
        return Grounds(gather(store, category, replace(settings, like=None)), text)
    return Grounds(gather(store, category, settings), None)


def find_source(store: Store, category: str, settings: PickSettings) -> Source:
    return find_grounds(store, category, settings).source(settings)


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
