"""Whether two categories, or two sites, can be pooled."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from srdb.common.category_names import category_key
from srdb.common.errors import CAUTION, NOTE, InputError, Notice, by_effect, distinct, fold, listed
from srdb.common.messages import say, sentences
from srdb.common.units import counted
from srdb.picker.evidence import Evidence, common_temperature
from srdb.picker.gathering import gather
from srdb.picker.settings import PickSettings
from srdb.store.categories import categories
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats
from srdb_fitting.groups import SIGNIFICANCE, GroupTests, compare_groups, correct_for_many
from srdb_fitting.temperature import log_water_ratio

_SHARED_BY = 0.8  # of each side's samples, for a shear rate to count


@dataclass(frozen=True, eq=False)
class Comparison:
    """`points` is each side's (DS%, mean stress at `temperature`), one value a sample.

    `p_value` decides `different`; among many pairs it is corrected by Holm's method.
    """

    first: str
    second: str
    tests: GroupTests
    p_value: float
    points: tuple[tuple[Floats, Floats], ...]
    warnings: tuple[Notice, ...]
    temperature: float

    @property
    def different(self) -> bool:
        return self.p_value < SIGNIFICANCE


def compare(
    store: Store,
    first: str,
    second: str,
    *,
    category: str | None = None,
    settings: PickSettings | None = None,
) -> Comparison:
    """Test whether two groups of samples differ at equal DS, by analysis of covariance.

    Args:
        store: The database.
        first: A group, as "CATEGORY" or "CATEGORY@SITE". With `category`, a site.
        second: The other group, named in the same way.
        category: The category within which two sites are compared.
        settings: Which samples and shear rates count, and the correction for temperature.

    Returns:
        The verdict at the 5% level, and the second group's stress as a multiple of the first's.

    >>> result = srdb.compare(srdb.Store("sludge.db"), "demo/primary", "demo/activated")
    >>> result.different, round(result.tests.stress_ratio, 1)
    (True, 2.6)
    """
    sides = [_side(store, name, category, settings or PickSettings()) for name in (first, second)]
    if {sample.name for sample in sides[0].samples} & {sample.name for sample in sides[1].samples}:
        raise InputError("The two groups share samples, so they cannot be compared.")
    return _compare(*sides)


def _side(store: Store, name: str, category: str | None, settings: PickSettings) -> Evidence:
    site = name if category else name.partition("@")[2]
    if not category and "/" not in name and fold(name) in map(fold, _sites(store, None)):
        site = name
        held = {r.sample.category for r in rheograms(store, site=name)}
        if len(held) > 1:
            raise InputError(
                say(
                    "The site {name} has samples in several categories. Name one with "
                    "{flag.category}.",
                    name=name,
                )
            )
        category = held.pop()
    return gather(
        store, category or name.partition("@")[0], replace(settings, site=site or settings.site)
    )


def _sites(store: Store, category: str | None) -> list[str]:
    sites = {
        fold(r.sample.site): r.sample.site
        for r in rheograms(store, category=category)
        if r.sample.site
    }
    return sorted(sites.values())


def _compare(first: Evidence, second: Evidence) -> Comparison:
    temperature = common_temperature(np.append(first.temperatures, second.temperatures))
    comparison = _compare_sides(
        [_Side(side.name, side.ds, side.log_stress_at(temperature)) for side in (first, second)],
        temperature,
    )
    notices = [*first.warnings, *second.warnings]
    known = [side.known_temperatures for side in (first, second)]
    means = [float(temperatures.mean()) for temperatures in known if temperatures.size]
    if len(means) == 2 and abs(means[0] - means[1]) > 5:
        change = float(np.expm1(np.ptp(log_water_ratio(means))))
        message = say(
            "The two groups were measured at different temperatures, on average "
            "{first:temperature.3} and {second:temperature.3}. The viscosity of water differs by "
            "{change:.0%} between them, so the verdict depends on the correction for temperature.",
            first=means[0],
            second=means[1],
            change=change,
        )
        notices.append(Notice("temperatures-differ", message, by_effect(change)))
    return replace(comparison, warnings=distinct([*notices, *comparison.warnings]))


class _Side(NamedTuple):
    name: str
    ds: Floats
    log_stress: Floats


def _compare_sides(sides: list[_Side], temperature: float) -> Comparison:
    first, second = sides
    reach = np.minimum(*(np.isfinite(side.log_stress).mean(axis=0) for side in sides))
    shared = reach == 1 if (reach == 1).any() else reach >= _SHARED_BY
    if not shared.any():
        raise InputError(f"{first.name} and {second.name} have no shear rates in common.")
    points, notices = [], []
    for side in sides:
        means = side.log_stress[:, shared].mean(axis=1)
        points.append((side.ds[np.isfinite(means)], means[np.isfinite(means)]))
        if unused := np.count_nonzero(np.isnan(means)):
            message = (
                f"The comparison leaves out {counted(int(unused), 'sample')} of {side.name} that "
                "did not cover the shear rates which the others share."
            )
            notices.append(Notice("samples-unused", message, NOTE))
    tests = compare_groups(*points)
    return Comparison(
        first.name,
        second.name,
        tests,
        tests.p_values["group"],
        tuple((ds, np.exp(log_stress)) for ds, log_stress in points),
        (*notices, *tests.warnings),
        temperature,
    )


def pooling_notices(evidence: Evidence) -> list[Notice]:
    """Test each pair of the pooled categories for a difference."""
    if not evidence.settings.pool:
        return []
    temperature, notices, results = evidence.common_temperature, [], []
    log_stress = evidence.log_stress_at(temperature)
    category = np.array([sample.category for sample in evidence.samples])
    sides = [
        _Side(name, evidence.ds[category == name], log_stress[category == name])
        for name in dict.fromkeys(category[evidence.is_own].tolist())
    ]
    if absent := [name for name in evidence.settings.pool if category_key(name) not in category]:
        message = f"Pooling with {listed(absent)} changes nothing: no sample from there is in use."
        notices.append(Notice("pool-empty", message, NOTE))
    for first, second in combinations(sides, 2):
        try:
            results.append(_compare_sides([first, second], temperature))
        except InputError as error:
            message = say(
                "{first} and {second} are pooled with no test of whether they are alike. {reason}",
                first=first.name,
                second=second.name,
                reason=str(error),
            )
            # Limits for a named site allow for its differing from the other samples.
            grade = NOTE if evidence.settings.for_site else CAUTION
            notices.append(Notice("pool-untested", message, grade))
    corrected = correct_for_many([pair.p_value for pair in results]) if results else []
    for pair, p_value in zip(results, corrected, strict=True):
        slopes_differ = pair.tests.p_values.get("equal-slopes", 1) < SIGNIFICANCE / len(results)
        if p_value < SIGNIFICANCE:
            how = f"at equal DS, the second has {pair.tests.stress_ratio:.3g} times the stress"
        elif slopes_differ:
            how = "their stresses rise with DS at different rates"
        else:
            continue
        message = (
            f"{pair.first} and {pair.second} differ significantly: {how}. A fluid picked from "
            "both may describe neither."
        )
        grade = CAUTION if slopes_differ else by_effect(pair.tests.stress_ratio - 1)
        notices.append(Notice("pooled-categories-differ", message, grade))
    return notices


def compare_all(
    store: Store, *, category: str | None = None, settings: PickSettings | None = None
) -> list[Comparison]:
    """Compare every pair of categories that hold samples, or every pair of one category's sites.

    Args:
        store: The database.
        category: The category whose sites are compared. Without it, categories are compared.
        settings: Which samples and shear rates count, and the correction for temperature.

    Returns:
        One comparison for each pair, with p-values corrected by the Holm-Bonferroni method.

    >>> pairs = srdb.compare_all(srdb.Store("sludge.db"), category="demo/primary")
    >>> len(pairs), sum(pair.different for pair in pairs)
    (10, 7)
    """
    names = (
        _sites(store, category) if category else [c.name for c in categories(store) if c.samples]
    )
    sides, results, refusals = [], [], []
    for name in names:
        try:
            sides.append(_side(store, name, category, settings or PickSettings()))
        except InputError as error:
            message = say("{name} is left out: {reason}", name=name, reason=str(error))
            refusals.append(Notice("not-compared", message, NOTE))
    for first, second in combinations(sides, 2):
        try:
            results.append(_compare(first, second))
        except InputError as error:
            message = say(
                "{first} cannot be compared with {second}. {reason}",
                first=first.name,
                second=second.name,
                reason=str(error),
            )
            refusals.append(Notice("not-compared", message, NOTE))
    if not results:
        reasons = [notice.message for notice in refusals[:2]]
        raise InputError(
            sentences("There are no two groups with 3 samples each to compare.", *reasons)
        )
    corrected = correct_for_many([result.p_value for result in results])
    return [
        replace(result, p_value=p_value, warnings=(*result.warnings, *refusals))
        for result, p_value in zip(results, corrected, strict=True)
    ]
