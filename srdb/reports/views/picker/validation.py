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
        answer=" ".join(_answer(found) for found in validations if found.best),
    )


def _answer(found: "Validation") -> str:
    at_a_site = ""
    if found.site_coverage is not None:
        at_a_site = f", and {found.site_coverage:.0%} of a left-out site's"
    return (
        f"In the {found.form} form, the limits hold {found.coverage:.0%} of a left-out sample's "
        f"points{at_a_site}. The mean is typically {found.typical_error:.0%} out."
    )
