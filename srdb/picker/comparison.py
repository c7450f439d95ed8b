"""Whether two categories, or two sites, are one population."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from srdb.common.category_names import category_key
from srdb.common.errors import InputError, Notice, distinct, fold, listed
from srdb.common.messages import say
from srdb.picker.evidence import Evidence, common_temperature, gather
from srdb.picker.settings import PickSettings
from srdb.store.categories import categories
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats
from srdb_fitting.groups import SIGNIFICANCE, GroupTests, compare_groups, correct_for_many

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
    """Compare two groups, each `CATEGORY` or `CATEGORY@SITE`; or with `category`, two sites."""
    sides = [_side(store, name, category, settings or PickSettings()) for name in (first, second)]
    if {sample.name for sample in sides[0].samples} & {sample.name for sample in sides[1].samples}:
        raise InputError("The two groups share samples, so they cannot be compared.")
    return _compare(*sides)


def _side(store: Store, name: str, category: str | None, settings: PickSettings) -> Evidence:
    site = name if category else name.partition("@")[2]
    if not category and "/" not in name and fold(name) in map(fold, _sites(store, None)):
        site, held = name, {r.sample.category for r in rheograms(store, site=name)}
        if len(held) > 1:
            raise InputError(
                say(
                    "The site {name} has several categories. Name one with {flag.category}.",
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
    found = _compare_sides(
        [_Side(side.name, side.ds, side.log_stress_at(temperature)) for side in (first, second)],
        temperature,
    )
    notices = [*first.warnings, *second.warnings]
    heats = [side.known_temperatures for side in (first, second)]
    if heats[0].size and heats[1].size and abs(heats[0].mean() - heats[1].mean()) > 5:
        message = (
            "The sides were measured at different temperatures: the verdict rests on the "
            "correction."
        )
        notices.append(Notice("temperatures-differ", message))
    return replace(found, warnings=distinct([*notices, *found.warnings]))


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
            message = f"{unused} sample(s) of {side.name} lack the shared rates, and are left out."
            notices.append(Notice("samples-unused", message))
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
    """Whether the categories that were pooled are one population."""
    if not evidence.settings.pool:
        return []
    temperature, notices, results = evidence.common_temperature, [], []
    log_stress = evidence.log_stress_at(temperature)
    category = np.array([sample.category for sample in evidence.samples])
    sides = [
        _Side(name, evidence.ds[category == name], log_stress[category == name])
        for name in dict.fromkeys(category.tolist())
    ]
    if absent := [name for name in evidence.settings.pool if category_key(name) not in category]:
        notices.append(Notice("pool-empty", f"No sample of {listed(absent)} is in use."))
    for first, second in combinations(sides, 2):
        try:
            results.append(_compare_sides([first, second], temperature))
        except InputError as error:
            message = say(
                "{name} and {other_name} are pooled untested. {error}",
                name=first.name,
                other_name=second.name,
                error=str(error),
            )
            notices.append(Notice("pool-untested", message))
    corrected = correct_for_many([found.p_value for found in results]) if results else []
    for found, p_value in zip(results, corrected, strict=True):
        if p_value < SIGNIFICANCE:
            how = f"the second has {found.tests.stress_ratio:.3g} times the stress at equal DS%"
        elif found.tests.p_values.get("equal-slopes", 1) < SIGNIFICANCE / len(results):
            how = "their stresses rise with DS% at different rates"
        else:
            continue
        message = (
            f"{found.first} and {found.second} test as different: {how}. Pooled, they may "
            "describe neither."
        )
        notices.append(Notice("pooled-categories-differ", message))
    return notices


def compare_all(
    store: Store, *, category: str | None = None, settings: PickSettings | None = None
) -> list[Comparison]:
    """Every pair of categories that hold samples; or with `category`, every pair of its sites."""
    names = (
        _sites(store, category) if category else [c.name for c in categories(store) if c.samples]
    )
    sides, results, refusals = [], [], []
    for name in names:
        try:
            sides.append(_side(store, name, category, settings or PickSettings()))
        except InputError as error:
            refusals.append(
                Notice(
                    "not-compared", say("{name} is left out: {error}", name=name, error=str(error))
                )
            )
    for first, second in combinations(sides, 2):
        try:
            results.append(_compare(first, second))
        except InputError as error:
            refusals.append(
                Notice(
                    "not-compared",
                    say(
                        "{name} against {other_name}: {error}",
                        name=first.name,
                        other_name=second.name,
                        error=str(error),
                    ),
                )
            )
    if not results:
        why = " ".join(notice.message for notice in refusals[:2])
        raise InputError(f"There are no two groups with 3 samples each to compare. {why}")
    corrected = correct_for_many([result.p_value for result in results])
    return [
        replace(result, p_value=p_value, warnings=(*result.warnings, *refusals))
        for result, p_value in zip(results, corrected, strict=True)
    ]
