"""Whether two categories, or two sites, are one population."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from srdb.errors import InputError, Notice, distinct
from srdb.picker.evidence import Evidence, gather
from srdb.picker.settings import PickSettings
from srdb.store.categories import categories
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats
from srdb_fitting.groups import SIGNIFICANCE, GroupTests, compare_groups, correct_for_many

_SHARED_BY = 0.8  # of each side's samples, for a shear rate to count


@dataclass(frozen=True, eq=False)
class Comparison:
    """`points` is each side's (DS%, mean stress at 10 °C), one value a sample.

    `p_value` decides `different`; among many pairs it is corrected by Holm's method.
    """

    first: str
    second: str
    tests: GroupTests
    p_value: float
    points: tuple[tuple[Floats, Floats], ...]
    warnings: tuple[Notice, ...]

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
    if (
        not category
        and "/" not in name
        and name.casefold() in map(str.casefold, _sites(store, None))
    ):
        site, held = name, {r.sample.category for r in rheograms(store, site=name)}
        if len(held) > 1:
            raise InputError(f"The site {name} has several categories. Name one with --category.")
        category = held.pop()
    return gather(
        store, category or name.partition("@")[0], replace(settings, site=site or settings.site)
    )


def _sites(store: Store, category: str | None) -> list[str]:
    sites = {
        r.sample.site.casefold(): r.sample.site
        for r in rheograms(store, category=category)
        if r.sample.site
    }
    return sorted(sites.values())


def _compare(first: Evidence, second: Evidence) -> Comparison:
    known = [np.isfinite(side.log_stress) for side in (first, second)]
    reach = np.minimum(known[0].mean(axis=0), known[1].mean(axis=0))
    shared = reach == 1 if (reach == 1).any() else reach >= _SHARED_BY
    if not shared.any():
        raise InputError(f"{first.name} and {second.name} have no shear rates in common.")
    points, notices = [], [*first.warnings, *second.warnings]
    for side, rows in (
        (side, has[:, shared].all(axis=1)) for side, has in zip((first, second), known, strict=True)
    ):
        points.append((side.ds[rows], side.log_stress[rows][:, shared].mean(axis=1)))
        if not rows.all():
            message = (
                f"{(~rows).sum()} sample(s) of {side.name} lack the shared rates, and are left out."
            )
            notices.append(Notice("samples-unused", message))
    if abs(first.temperatures.mean() - second.temperatures.mean()) > 5:
        message = (
            "The sides were measured at different temperatures: the verdict rests on the "
            "correction."
        )
        notices.append(Notice("temperatures-differ", message))
    tests = compare_groups(*points)
    stresses = tuple((ds, np.exp(log_stress)) for ds, log_stress in points)
    return Comparison(
        first.name,
        second.name,
        tests,
        tests.p_values["group"],
        stresses,
        distinct([*notices, *tests.warnings]),
    )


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
            refusals.append(Notice("not-compared", f"{name} is left out: {error}"))
    for first, second in combinations(sides, 2):
        try:
            results.append(_compare(first, second))
        except InputError as error:
            refusals.append(Notice("not-compared", f"{first.name} against {second.name}: {error}"))
    if not results:
        why = " ".join(notice.message for notice in refusals[:2])
        raise InputError(f"There are no two groups with 3 samples each to compare. {why}")
    corrected = correct_for_many([result.p_value for result in results])
    return [
        replace(result, p_value=p_value, warnings=(*result.warnings, *refusals))
        for result, p_value in zip(results, corrected, strict=True)
    ]
