"""Checks on a correlation: validation, temperature, and comparisons."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb.reports.views.picker import DS_AXIS

if TYPE_CHECKING:
    from srdb.picker.comparison import Comparison
    from srdb.picker.temperature import TemperatureEffect
    from srdb.picker.validation import Validation
    from srdb_fitting.left_out import Trial

_TESTS = {
    "group": "The verdict: ln τ ~ ln DS + group",
    "equal-slopes": "Does stress rise with DS% alike?",
    "rank-sum": "On values adjusted to one DS%",
    "t-test": "On values adjusted to one DS%",
}


def _trial(prefix: str, trial: "Trial | None") -> Row:
    return {
        f"{prefix}coverage": trial and trial.coverage,
        f"{prefix}limit_ratio": trial and trial.limit_ratio,
    }


def validation_view(validations: Sequence["Validation"]) -> View:
    rows = [
        {
            "form": found.form,
            "coverage": found.coverage,
            "limit_ratio": found.limit_ratio,
            "limits": found.limits,
            "site_coverage": found.site_coverage,
            "site_limit_ratio": found.site_limit_ratio,
            **_trial("by_samples_site_", found.sites.get("samples")),
            **_trial("for_site_", found.own_site),
            "bias": found.bias,
            "typical_error": found.typical_error,
            "best": found.best,
            "samples": len(found.samples),
            "outlying": [check.sample.name for check in found.samples if check.outlying],
            "influential": [check.sample.name for check in found.samples if check.influential],
            "ds_gaps_percent": found.ds_gaps,
            "warnings": found.warnings,
        }
        for found in validations
    ]
    suspects = [
        {
            **vars(check),
            "form": found.form,
            "sample": check.sample.name,
            "ds_percent": check.sample.ds,
        }
        for found in validations
        for check in found.samples
        if check.outlying or check.influential
    ]
    by_site = [
        {"form": found.form, "limits": f"by {kind}", **_trial("", trial)}
        for found in validations
        for kind, trial in found.sites.items()
    ]
    tables = [
        Table(
            rows,
            "form coverage limit_ratio bias typical_error samples best",
            "Each sample left out in turn, under limits by samples",
        ),
        Table(by_site, "form limits coverage limit_ratio", "Each site left out in turn"),
        Table(
            [{"form": v.form, **_trial("", v.own_site)} for v in validations if v.own_site],
            "form coverage limit_ratio",
            "Each sample of the site asked for left out in turn, under that site's limits",
        ),
        Table(
            suspects,
            "form sample ds_percent error studentised_residual cooks_distance outlying influential",
            "Samples to look at",
        ),
    ]
    best = next(found.form for found in validations if found.best)
    notes = [
        (
            "Coverage is the share of left-out points inside the limits; the limit ratio is "
            "upper over lower."
        ),
        f"The {best} form predicts better, and is the one that form 'auto' takes.",
    ]
    series = [
        Series(
            found.form,
            [c.sample.ds for c in found.samples],
            [100 * c.error for c in found.samples],
            "points",
            n,
            hover=[c.sample.name for c in found.samples],
        )
        for n, found in enumerate(validations)
    ]
    return View(
        "Validation",
        rows,
        tables,
        notes,
        lambda: [Chart("Left-out error", DS_AXIS, "Measured − predicted (%)", series)],
    )


def temperature_view(effect: "TemperatureEffect") -> View:
    from srdb_fitting.temperature import log_water_ratio

    found = effect.fit
    span = (float(found.temperatures.min()), float(found.temperatures.max()))
    row = {
        "category": effect.category,
        "exponent": found.exponent,
        "exponent_interval": found.interval,
        "samples": found.samples,
        "temperature_range_c": span,
        "warnings": effect.warnings,
    }
    heat = np.linspace(*span, 60)
    ratio = np.exp(log_water_ratio(heat))
    series = [
        Series("Measured", found.temperatures, found.relative_stress, "points", None),
        Series(f"Fitted, e = {found.exponent:.2f}", heat, ratio**found.exponent),
        Series("Water ratio, e = 1", heat, ratio, "dashed", 1),
    ]
    if found.interval:
        low, high = (ratio**end for end in found.interval)
        series.insert(0, Series("95% interval", heat, low, "band", 0, high))
    chart = Chart(effect.category, "Temperature (°C)", "Stress over that at 10 °C", series)
    note = (
        "Stress ∝ water's viscosity to the power of the exponent; the interval is a 95% one. The "
        "default correction takes 1."
    )
    return View(
        "Temperature",
        [row],
        [Table([row], "category exponent exponent_interval samples temperature_range_c")],
        [note],
        lambda: [chart],
    )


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
    stress = f"Mean stress at {comparisons[0].temperature:g} °C (Pa)"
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
    note = (
        f"{verdict} At equal DS%, {found.second} has {found.tests.stress_ratio:.3g} times "
        "the stress "
        f"of {found.first} (95%: {low:.3g} to {high:.3g})."
    )
    return View(
        "Comparison",
        rows,
        [Table(rows, "test p_value different meaning")],
        [note],
        lambda: _groups_chart([found]),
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
    )
