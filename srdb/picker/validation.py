"""How well a category's correlation predicts samples that it has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from srdb.choices import FORMS
from srdb.errors import InputError, Notice, listed
from srdb.picker.evidence import Evidence, gather
from srdb.picker.settings import PickSettings
from srdb.records import Sample
from srdb.store.handle import Store
from srdb_fitting.left_out import FEWEST_TO_LEAVE_OUT, leave_each_out
from srdb_fitting.solids import student_t

_GAP = 0.25  # of the DS range
_INFLUENTIAL = 0.5  # Cook's distance


@dataclass(frozen=True)
class SampleCheck:
    """`error` is measured over predicted, less 1, with this sample left out."""

    sample: Sample
    error: float
    coverage: float
    studentised_residual: float
    cooks_distance: float
    outlying: bool
    influential: bool


@dataclass(frozen=True)
class Validation:
    """One form's left-out record. `bias` and `typical_error` (RMS) are fractions."""

    form: str
    coverage: float
    limit_ratio: float
    bias: float
    typical_error: float
    best: bool
    samples: tuple[SampleCheck, ...]
    ds_gaps: tuple[tuple[float, float], ...]
    warnings: tuple[Notice, ...]


def validate(store: Store, category: str, settings: PickSettings | None = None) -> list[Validation]:
    """Leave each sample out in turn, for both forms. Nothing is changed."""
    return validate_evidence(gather(store, category, settings or PickSettings()))


def validate_evidence(evidence: Evidence) -> list[Validation]:
    level = evidence.settings.level
    results = {
        form: leave_each_out(evidence.ds, evidence.log_stress, form, level) for form in FORMS
    }
    if not all(np.isfinite(result.error).any() for result in results.values()):
        raise InputError(
            f"Leaving one out needs {FEWEST_TO_LEAVE_OUT} samples with shear rates in common, at "
            f"several DS%; {evidence.name} has {len(evidence.samples)}. Load more with `srdb load`."
        )
    errors = {form: float(np.sqrt(np.nanmean(found.error**2))) for form, found in results.items()}
    levels = np.unique(evidence.ds)
    wide = np.flatnonzero(np.diff(levels) > _GAP * np.ptp(levels))
    gaps = tuple((float(levels[n]), float(levels[n + 1])) for n in wide)
    validations = []
    for form, found in results.items():
        rows = np.flatnonzero(np.isfinite(found.error).any(axis=1))
        error, half_width = found.error[rows], found.half_width[rows]
        inside, tested = (np.abs(error) <= half_width).sum(axis=1), np.isfinite(error).sum(axis=1)
        means = (
            np.nanmean(a[rows], axis=1)
            for a in (found.error, found.studentised, found.cooks_distance)
        )
        # Bonferroni: among many samples, some lie outside the limits by chance.
        extreme = student_t(1 - 0.05 / rows.size, max(rows.size - 3, 1))
        columns = (a.tolist() for a in (rows, inside / tested, *means))
        leaning = max(_INFLUENTIAL, 4 / rows.size)
        checks = tuple(
            SampleCheck(
                evidence.samples[row],
                math.expm1(miss),
                share,
                t,
                cook,
                abs(t) > extreme,
                cook > leaning,
            )
            for row, share, miss, t, cook in zip(*columns, strict=True)
        )
        coverage = float(inside.sum() / tested.sum())
        validations.append(
            Validation(
                form,
                coverage,
                float(np.nanmedian(np.exp(np.minimum(2 * half_width, 600)), axis=1).mean()),
                float(np.expm1(np.nanmean(error))),
                float(np.expm1(errors[form])),
                form == min(errors, key=errors.__getitem__),
                checks,
                gaps,
                (*evidence.warnings, *_advice(form, checks, gaps, coverage, level)),
            )
        )
    return validations


def _advice(
    form: str,
    checks: tuple[SampleCheck, ...],
    gaps: tuple[tuple[float, float], ...],
    coverage: float,
    level: float,
) -> list[Notice]:
    notices = []
    if names := [check.sample.name for check in checks if check.outlying]:
        message = (
            f"Outlying in the {form} form: {listed(names)}. Check them; exclude only for a cause."
        )
        notices.append(Notice("outlying-samples", message))
    if names := [check.sample.name for check in checks if check.influential]:
        message = f"The {form} form leans on {listed(names)}. Measure more samples near that DS%."
        notices.append(Notice("influential-samples", message))
    for low, high in gaps:
        notices.append(Notice("ds-gap", f"No sample lies between {low:g} and {high:g}% DS."))
    if coverage < level - 2 * np.sqrt(level * (1 - level) / len(checks)):
        message = (
            f"The {form} limits hold only {coverage:.0%} of left-out points: they are too narrow."
        )
        notices.append(Notice("low-coverage", message))
    return notices
