"""How well a correlation predicts what was left out."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb.reports.views.picker.correlation import DS_AXIS

if TYPE_CHECKING:
    from srdb.picker.validation import Validation
    from srdb_fitting.left_out import Trial


def _trial(prefix: str, trial: "Trial | None") -> Row:
    return {
        f"{prefix}coverage": trial and trial.coverage,
        f"{prefix}limit_ratio": trial and trial.limit_ratio,
    }


def validation_view(validations: Sequence["Validation"]) -> View:
    rows = [
        {
            "form": result.form,
            "coverage": result.coverage,
            "limit_ratio": result.limit_ratio,
            "limits": result.limits,
            "site_coverage": result.site_coverage,
            "site_limit_ratio": result.site_limit_ratio,
            **_trial("by_samples_site_", result.sites.get("samples")),
            **_trial("for_site_", result.own_site),
            "bias": result.bias,
            "typical_error": result.typical_error,
            "best": result.best,
            "samples": len(result.samples),
            "outlying": [check.sample.name for check in result.samples if check.outlying],
            "influential": [check.sample.name for check in result.samples if check.influential],
            "ds_gaps_percent": result.ds_gaps,
            "warnings": result.warnings,
        }
        for result in validations
    ]
    suspects = [
        {
            **vars(check),
            "form": result.form,
            "sample": check.sample.name,
            "ds_percent": check.sample.ds,
        }
        for result in validations
        for check in result.samples
        if check.outlying or check.influential
    ]
    by_site = [
        {"form": result.form, "limits": f"by {kind}", **_trial("", trial)}
        for result in validations
        for kind, trial in result.sites.items()
    ]
    tables = [
        Table(
            rows,
            "form coverage limit_ratio bias typical_error samples best",
            "Each sample left out in turn, with limits that ignore the sites",
        ),
        Table(by_site, "form limits coverage limit_ratio", "Each site left out in turn"),
        Table(
            [{"form": v.form, **_trial("", v.own_site)} for v in validations if v.own_site],
            "form coverage limit_ratio",
            "Each sample of the named site left out in turn, with that site's limits",
        ),
        Table(
            suspects,
            "form sample ds_percent error studentised_residual cooks_distance outlying influential",
            "Samples to check",
        ),
    ]
    best = next(result.form for result in validations if result.best)
    notes = [
        (
            "Coverage is the share of the left-out stresses that lie inside the limits. The limit "
            "ratio is the upper limit divided by the lower."
        ),
        f"The {best} form predicts better, so it is the one that the form 'auto' chooses.",
    ]
    series = [
        Series(
            result.form,
            [c.sample.ds for c in result.samples],
            [100 * c.error for c in result.samples],
            "points",
            n,
            hover=[c.sample.name for c in result.samples],
        )
        for n, result in enumerate(validations)
    ]
    return View(
        "Validation",
        rows,
        tables,
        notes,
        lambda: [
            Chart(
                "Error in predicting each sample from the others",
                DS_AXIS,
                "Measured − predicted (%)",
                series,
            )
        ],
        answer=" ".join(_answer(result) for result in validations if result.best),
    )


def _answer(result: "Validation") -> str:
    at_a_site = ""
    if result.site_coverage is not None:
        at_a_site = f" and {result.site_coverage:.0%} of a left-out site's"
    return (
        f"In the {result.form} form, the limits hold {result.coverage:.0%} of a left-out sample's "
        f"stresses{at_a_site}, and the mean is typically wrong by {result.typical_error:.0%}."
    )
