"""How well a category's correlation predicts samples that it has not seen."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from srdb.common.choices import FORMS
from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import by_medium, say, sentences
from srdb.common.records import Sample
from srdb.picker.comparison import pooling_notices
from srdb.picker.evidence import Evidence
from srdb.picker.gathering import gather
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.left_out import (
    FEWEST_TO_LEAVE_OUT,
    LeftOut,
    Trial,
    leave_each_out,
    leave_groups_out,
)
from srdb_fitting.sites import FEWEST_SITES, Sampling
from srdb_fitting.solids import student_t

_LOAD_MORE = by_medium("Load more samples with `srdb load`.", "Add more samples in the Library.")
_MOST_LEFT_OUT = 200  # sites, or samples of one site: each costs a fit of all the rest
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
    """One form's left-out record. `bias` and `typical_error` (RMS) are fractions.

    The first figures leave out one sample at a time, under the limits by samples. `sites` leaves
    out each site, under each kind of limit; `own_site`, each sample of the site asked for.
    """

    form: str
    coverage: float
    limit_ratio: float
    bias: float
    typical_error: float
    best: bool
    samples: tuple[SampleCheck, ...]
    ds_gaps: tuple[tuple[float, float], ...]
    warnings: tuple[Notice, ...]
    limits: str
    sites: dict[str, Trial] = field(hash=False)
    own_site: Trial | None

    @property
    def site_coverage(self) -> float | None:
        return self.sites[self.limits].coverage if self.sites else None

    @property
    def site_limit_ratio(self) -> float | None:
        return self.sites[self.limits].limit_ratio if self.sites else None


def validate(store: Store, category: str, settings: PickSettings | None = None) -> list[Validation]:
    """Cross-validate a category's correlation: leave out each sample, and then each site.

    Nothing in the database is changed.

    Args:
        store: The database.
        category: The category whose samples are used.
        settings: Which samples count, and the level and kind of the prediction limits.

    Returns:
        One result for the power-law form and one for the exponential form. Coverage, bias and
        errors are fractions.

    >>> results = srdb.validate(srdb.Store("sludge.db"), "demo/primary")
    >>> [(result.form, result.best) for result in results]
    [('power-law', True), ('exponential', False)]
    """
    return validate_evidence(gather(store, category, settings or PickSettings()))


def validate_evidence(evidence: Evidence) -> list[Validation]:
    """A borrowed trend is tested on the lender's samples, and if possible on the borrower's."""
    if evidence.lent is None:
        return _validate_alone(evidence)
    log_stress = evidence.log_stress_at(evidence.common_temperature)
    message = (
        f"Most of these figures test {evidence.settings.like}, which lends its trend, on its own "
        f"samples. Only two or more samples from one site can test it on {evidence.name}."
    )
    return [
        replace(
            result,
            own_site=_leave_own_samples_out(evidence, log_stress, result.form),
            warnings=(Notice("borrowed-trend", message), *result.warnings),
        )
        for result in _validate_alone(evidence.of_lender)
    ]


def _validate_alone(evidence: Evidence) -> list[Validation]:
    level = evidence.settings.level
    log_stress = evidence.log_stress_at(evidence.common_temperature)
    results = {form: leave_each_out(evidence.ds, log_stress, form, level) for form in FORMS}
    shared = (*evidence.warnings, *pooling_notices(evidence))
    if not all(np.isfinite(result.error).any() for result in results.values()):
        raise InputError(
            sentences(
                f"Validation needs {FEWEST_TO_LEAVE_OUT} samples with shear rates in common, at "
                f"several DS values, and {evidence.name} has {len(evidence.samples)} in all.",
                _LOAD_MORE,
            )
        )
    errors = {form: float(np.sqrt(np.nanmean(trial.error**2))) for form, trial in results.items()}
    levels = np.unique(evidence.ds)
    wide = np.flatnonzero(np.diff(levels) > _GAP * np.ptp(levels))
    gaps = tuple((float(levels[n]), float(levels[n + 1])) for n in wide)
    validations = []
    for form, left_out in results.items():
        rows = np.flatnonzero(np.isfinite(left_out.error).any(axis=1))
        error, half_width = left_out.error[rows], left_out.half_width[rows]
        inside = (np.abs(error) <= half_width).sum(axis=1)
        tested = np.isfinite(error).sum(axis=1)
        checks = _sample_checks(evidence, left_out, rows, inside / tested)
        coverage = float(inside.sum() / tested.sum())
        sites = _leave_sites_out(evidence, log_stress, form)
        advice = [
            *_advice(checks, gaps, coverage, level),
            *_site_advice(evidence, sites),
        ]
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
                (*shared, *advice),
                evidence.settings.limits,
                sites,
                _leave_own_samples_out(evidence, log_stress, form),
            )
        )
    return validations


def _sample_checks(
    evidence: Evidence, left_out: LeftOut, rows: Ints, coverages: Floats
) -> tuple[SampleCheck, ...]:
    """For the samples in `rows`, with each statistic averaged over the shear rates."""
    log_errors, residuals, distances = (
        np.nanmean(statistic[rows], axis=1).tolist()
        for statistic in (left_out.error, left_out.studentised, left_out.cooks_distance)
    )
    # Bonferroni's outlier test: among many samples, some lie outside the limits by chance.
    critical_residual = student_t(1 - 0.05 / rows.size, max(rows.size - 3, 1))
    critical_distance = max(_INFLUENTIAL, 4 / rows.size)
    return tuple(
        SampleCheck(
            sample=evidence.samples[row],
            error=math.expm1(log_error),
            coverage=coverage,
            studentised_residual=residual,
            cooks_distance=distance,
            outlying=abs(residual) > critical_residual,
            influential=distance > critical_distance,
        )
        for row, coverage, log_error, residual, distance in zip(
            rows.tolist(), coverages.tolist(), log_errors, residuals, distances, strict=True
        )
    )


def _spread_over(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, _MOST_LEFT_OUT)).round().astype(np.intp)


def _leave_sites_out(evidence: Evidence, log_stress: Floats, form: str) -> dict[str, Trial]:
    groups = [np.flatnonzero(evidence.site == n) for n in _spread_over(len(evidence.site_names))]
    trials = {
        kind: leave_groups_out(
            Sampling(evidence.ds, form, site), log_stress, groups, evidence.settings.level
        )
        for kind, site in (("sites", evidence.site), ("samples", None))
    }
    return {kind: trial for kind, trial in trials.items() if trial and all(trials.values())}


def _leave_own_samples_out(evidence: Evidence, log_stress: Floats, form: str) -> Trial | None:
    at_site = np.flatnonzero(evidence.site == evidence.own_site)
    if at_site.size < 2:  # one must be left to anchor the answer
        return None
    groups = list(at_site[_spread_over(at_site.size), None])
    return leave_groups_out(evidence.sampling(form), log_stress, groups, evidence.settings.level)


def _site_advice(evidence: Evidence, sites: dict[str, Trial]) -> list[Notice]:
    settings = evidence.settings
    count = len(evidence.site_names)
    notices = []
    if np.count_nonzero(evidence.site == evidence.own_site) == 1:
        message = f"{settings.for_site} gave one sample, so its own limits cannot be tested."
        notices.append(Notice("site-untested", message, NOTE))
    if not sites:
        message = (
            "No site can be left out, so this test does not show whether the limits hold at "
            "another site. That needs samples from several named sites."
        )
        return [*notices, Notice("sites-untested", message)]
    if count > _MOST_LEFT_OUT:
        message = f"To save time, only {_MOST_LEFT_OUT} of the {count} sites were left out in turn."
        notices.append(Notice("some-sites-tested", message, NOTE))
    if count <= FEWEST_SITES:
        message = (
            "With one site left out, too few remain to give limits by site. Both kinds of limit "
            "therefore give the same result in this test."
        )
        notices.append(Notice("few-sites", message, NOTE))
    coverage = sites[settings.limits].coverage
    if _is_low(coverage, settings.level, len(evidence.samples)):
        message = say(
            "The limits are too narrow for a new site. They hold only {coverage:.0%} of the "
            "stresses of a site that is left out, and should hold {level:.0%}.",
            coverage=coverage,
            level=settings.level,
        )
        notices.append(Notice("low-site-coverage", message))
    return notices


def _is_low(coverage: float, level: float, samples: int) -> bool:
    return coverage < level - 2 * math.sqrt(level * (1 - level) / samples)


def _advice(
    checks: tuple[SampleCheck, ...],
    gaps: tuple[tuple[float, float], ...],
    coverage: float,
    level: float,
) -> list[Notice]:
    """No text names the form, so that what holds for both forms is said once."""
    notices = []
    if outliers := [check for check in checks if check.outlying]:
        message = say(
            "These samples lie far from the trend of the others: {names}. The furthest differs "
            "from its prediction by {error:+.0%}. Check them, but exclude one only if you find "
            "a cause.",
            names=listed(check.sample.name for check in outliers),
            error=max((check.error for check in outliers), key=abs),
        )
        notices.append(Notice("outlying-samples", message))
    if names := [check.sample.name for check in checks if check.influential]:
        message = (
            f"The correlation depends heavily on {listed(names)}. Measure more samples at a "
            "similar DS."
        )
        notices.append(Notice("influential-samples", message, NOTE))
    for low, high in gaps:
        message = f"No sample lies between {low:g} and {high:g}% DS, so that range is untested."
        notices.append(Notice("ds-gap", message, NOTE))
    if _is_low(coverage, level, len(checks)):
        message = say(
            "The limits are too narrow. They hold only {coverage:.0%} of the stresses of a "
            "sample that is left out, and should hold {level:.0%}.",
            coverage=coverage,
            level=level,
        )
        notices.append(Notice("low-coverage", message))
    return notices
