"""Whether groups of samples are one population."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from srdb.common.messages import say
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View
from srdb.reports.views.picker.correlation import DS_AXIS

if TYPE_CHECKING:
    from srdb.picker.comparison import Comparison

_TESTS = {
    "group": "The verdict: ln τ ~ ln DS + group",
    "equal-slopes": "Does stress rise with DS% alike?",
    "rank-sum": "On values adjusted to one DS%",
    "t-test": "On values adjusted to one DS%",
}


def _pair(found: "Comparison") -> dict[str, object]:
    return {
        "first": found.first,
        "second": found.second,
        "stress_ratio": found.tests.stress_ratio,
        "stress_ratio_interval": found.tests.ratio_interval,
        "first_samples": found.points[0][0].size,
        "second_samples": found.points[1][0].size,
        "warnings": found.warnings,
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
    return [Chart("One point a sample", DS_AXIS, stress, series, True, True)]


def comparison_view(found: "Comparison") -> View:
    rows = [
        {"test": test, "p_value": p, "different": p < 0.05, "meaning": _TESTS[test], **_pair(found)}
        for test, p in found.tests.p_values.items()
    ]
    low, high = found.tests.ratio_interval
    verdict = (
        "They differ."
        if found.different
        else "No difference is shown, which does not prove that there is none."
    )
    answer = (
        f"{verdict} At equal DS%, {found.second} has {found.tests.stress_ratio:.3g} times "
        "the stress "
        f"of {found.first} (95%: {low:.3g} to {high:.3g})."
    )
    return View(
        "Comparison",
        rows,
        [Table(rows, "test p_value different meaning")],
        draw=lambda: _groups_chart([found]),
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
    for found in comparisons:
        first, second = names.index(found.first), names.index(found.second)
        matrix[first][str(second + 1)] = matrix[second][str(first + 1)] = found.p_value
    tables = [
        Table(rows, "first second stress_ratio p_value different"),
        Table(matrix, " ".join(["group", *(str(n + 1) for n in range(len(names)))]), "p by pair"),
    ]
    return View(
        "Comparisons",
        rows,
        tables,
        ["p is corrected for the number of pairs, by Holm's method."],
        lambda: _groups_chart(comparisons),
        answer=f"{sum(c.different for c in comparisons)} of {len(comparisons)} pair(s) differ.",
    )
