"""How well a category's correlation predicts samples that it has not seen."""

import math
from dataclasses import dataclass, field

import numpy as np

from srdb.common.choices import FORMS
from srdb.common.errors import InputError, Notice, listed
from srdb.common.records import Sample
from srdb.picker.comparison import pooling_notices
from srdb.picker.evidence import Evidence, gather
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.left_out import FEWEST_TO_LEAVE_OUT, Trial, leave_each_out, leave_groups_out
from srdb_fitting.sites import FEWEST_SITES
from srdb_fitting.solids import student_t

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
    """Leave each sample and each site out in turn, for both forms. Nothing is changed."""
    return validate_evidence(gather(store, category, settings or PickSettings()))


def validate_evidence(evidence: Evidence) -> list[Validation]:
    level, log_stress = evidence.settings.level, evidence.log_stress_at(evidence.common_temperature)
    results = {form: leave_each_out(evidence.ds, log_stress, form, level) for form in FORMS}
    shared = (*evidence.warnings, *pooling_notices(evidence))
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
        sites = _leave_sites_out(evidence, log_stress, form)
        advice = [
            *_advice(form, checks, gaps, coverage, level),
            *_site_advice(evidence, form, sites),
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


def _spread_over(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, _MOST_LEFT_OUT)).round().astype(np.intp)


def _leave_sites_out(evidence: Evidence, log_stress: Floats, form: str) -> dict[str, Trial]:
    groups = [np.flatnonzero(evidence.site == n) for n in _spread_over(len(evidence.site_names))]
    trials = {
        kind: leave_groups_out(evidence.ds, log_stress, groups, form, evidence.settings.level, site)
        for kind, site in (("sites", evidence.site), ("samples", None))
    }
    return {kind: trial for kind, trial in trials.items() if trial and all(trials.values())}


def _leave_own_samples_out(evidence: Evidence, log_stress: Floats, form: str) -> Trial | None:
    own = np.flatnonzero(evidence.site == evidence.own_site)
    if own.size < 2:  # one must be left to anchor the answer
        return None
    groups, level = list(own[_spread_over(own.size), None]), evidence.settings.level
    return leave_groups_out(
        evidence.ds, log_stress, groups, form, level, evidence.site, evidence.own_site
    )


def _site_advice(evidence: Evidence, form: str, sites: dict[str, Trial]) -> list[Notice]:
    settings, count, notices = evidence.settings, len(evidence.site_names), []
    if np.count_nonzero(evidence.site == evidence.own_site) == 1:
        message = f"{settings.for_site} gave one sample, so its own limits cannot be tested."
        notices.append(Notice("site-untested", message))
    if not sites:
        message = "No site can be left out, so nothing here shows how the limits hold at another."
        return [*notices, Notice("sites-untested", message)]
    if count > _MOST_LEFT_OUT:
        message = f"{_MOST_LEFT_OUT} of the {count} sites were left out in turn."
        notices.append(Notice("some-sites-tested", message))
    if count <= FEWEST_SITES:
        message = "With a site left out, too few remain for limits by site: both kinds are alike."
        notices.append(Notice("few-sites", message))
    coverage = sites[settings.limits].coverage
    if _is_low(coverage, settings.level, len(evidence.samples)):
        message = f"The {form} limits hold only {coverage:.0%} of a left-out site's points."
        notices.append(Notice("low-site-coverage", message))
    return notices


def _is_low(coverage: float, level: float, samples: int) -> bool:
    return coverage < level - 2 * math.sqrt(level * (1 - level) / samples)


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
    if _is_low(coverage, level, len(checks)):
        message = (
            f"The {form} limits hold only {coverage:.0%} of left-out points: they are too narrow."
        )
        notices.append(Notice("low-coverage", message))
    return notices
