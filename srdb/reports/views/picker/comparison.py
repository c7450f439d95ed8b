"""Whether groups of samples can be pooled."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from srdb.common.messages import say
from srdb.common.units import counted
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View
from srdb.reports.views.picker.correlation import DS_AXIS

if TYPE_CHECKING:
    from srdb.picker.comparison import Comparison

_TESTS = {
    "group": "The verdict: do the stresses differ at equal DS?",
    "equal-slopes": "Do the stresses rise with DS at different rates?",
    "rank-sum": "A check on the verdict, by ranks, at equal DS",
    "t-test": "A check on the verdict, by means, at equal DS",
}


def _pair(comparison: "Comparison") -> dict[str, object]:
    return {
        "first": comparison.first,
        "second": comparison.second,
        "stress_ratio": comparison.tests.stress_ratio,
        "stress_ratio_interval": comparison.tests.ratio_interval,
        "first_samples": comparison.points[0][0].size,
        "second_samples": comparison.points[1][0].size,
        "warnings": comparison.warnings,
    }


def _groups_chart(comparisons: Sequence["Comparison"]) -> list[Chart]:
    groups = {
        name: points
        for c in comparisons
        for name, points in zip((c.first, c.second), c.points, strict=True)
    }
    series = [Series(name, *points, "points", n) for n, (name, points) in enumerate(groups.items())]
    stress = say(
        "Mean stress at {temperature:temperature} (Pa)", temperature=comparisons[0].temperature
    )
    return [Chart("The mean stress of each sample", DS_AXIS, stress, series, True, True)]


def comparison_view(comparison: "Comparison") -> View:
    rows = [
        {
            "test": test,
            "p_value": p,
            "different": p < 0.05,
            "meaning": _TESTS[test],
            **_pair(comparison),
        }
        for test, p in comparison.tests.p_values.items()
    ]
    low, high = comparison.tests.ratio_interval
    verdict = (
        "The groups differ, so do not pool them"
        if comparison.different
        else "No difference is shown, which does not prove that there is none"
    )
    answer = (
        f"{verdict}: at equal DS, {comparison.second} has "
        f"{comparison.tests.stress_ratio:.3g} times the stress of {comparison.first} "
        f"(95% interval: {low:.3g} to {high:.3g})."
    )
    return View(
        "Comparison",
        rows,
        [Table(rows, "test p_value different meaning")],
        draw=lambda: _groups_chart([comparison]),
        answer=answer,
    )


def matrix_view(comparisons: Sequence["Comparison"]) -> View:
    rows = [
        {
            "test": "group",
            "p_value": c.p_value,
            "uncorrected_p_value": c.tests.p_values["group"],
            "different": c.different,
            **_pair(c),
        }
        for c in comparisons
    ]
    names = list(dict.fromkeys(name for c in comparisons for name in (c.first, c.second)))
    matrix: list[dict[str, object]] = [{"group": f"{n} {name}"} for n, name in enumerate(names, 1)]
    for comparison in comparisons:
        first, second = names.index(comparison.first), names.index(comparison.second)
        matrix[first][str(second + 1)] = matrix[second][str(first + 1)] = comparison.p_value
    tables = [
        Table(rows, "first second stress_ratio p_value different"),
        Table(
            matrix,
            " ".join(["group", *(str(n + 1) for n in range(len(names)))]),
            "The p-value of each pair",
        ),
    ]
    return View(
        "Comparisons",
        rows,
        tables,
        [
            "A pair differs where its p-value is below 0.05. The p-values are corrected for the "
            "number of pairs, by Holm's method."
        ],
        lambda: _groups_chart(comparisons),
        answer=(
            f"The stresses differ significantly in {sum(c.different for c in comparisons)} of "
            f"{counted(len(comparisons), 'pair')}."
        ),
    )
