"""Stress against dry solids at each shear rate, and the fluids that follow from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

import numpy as np

from srdb.common.choices import FORMS, LIMITS
from srdb.common.errors import (
    CAUTION,
    LARGE_EFFECT,
    NOTE,
    SERIOUS,
    InputError,
    Notice,
    by_effect,
    listed,
)
from srdb.common.limits import TEMPERATURE_RANGE
from srdb.common.messages import by_medium, remedy, say, sentences
from srdb.common.units import counted
from srdb.hydraulics.fluid import Fluid
from srdb.picker.comparison import pooling_notices
from srdb.picker.evidence import Evidence
from srdb.picker.like import borrowing_notices, lent_line
from srdb.picker.limits import Scope, band_of, scope_of
from srdb.picker.named_site import named_site_notices
from srdb.picker.picked import Pick, check_conditions, picked_density
from srdb.picker.scatter import MovedSamples
from srdb.picker.screening import Screen
from srdb.picker.static_yield import static_band, static_limits, vane_notices
from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.bands import FEWEST_RATES, Band, with_borrowed_shape
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves
from srdb_fitting.left_out import leave_each_out
from srdb_fitting.limit_curves import fit_limit_curves
from srdb_fitting.solids import SolidsRegression, can_regress, predictor, regress_on_solids
from srdb_fitting.temperature import REFERENCE_TEMPERATURE, log_water_ratio

_LOAD_MORE = by_medium("Load more samples with `srdb load`.", "Add more samples in the Library.")
_USE_OTHER_SITES = say(
    "Or give {flag.for_site} in place of {flag.site}, so that the other sites give the trend."
)
_POOR_FIT = 0.05
_FEW_SAMPLES = 6
# A limit's coefficients may miss it by this share of its distance from the mean, in ln τ, and
# hardly change how many samples the limits hold. A gross miss matters however wide they are.
_SMALL_SHARE, _GROSS_MISS = 0.2, 0.25
_FORM_WORDS = {"power-law": "a power of", "exponential": "an exponential function of"}


@dataclass(frozen=True)
class _Bands:
    """What a pick needs at one temperature, whatever its DS%."""

    stress: Band
    static: Band
    without_site: Band | None
    moved: Callable[[], MovedSamples]

    def site_over_others(self, ds: float) -> float | None:
        """The named site's mean stress over that of the other sites, where that is known."""
        others = self.without_site
        if others is None or others.columns.size != self.stress.columns.size:
            return None
        own, theirs = (np.log(band.limits(ds, 0.5)[1]) for band in (self.stress, others))
        return float(np.exp((own - theirs).mean()))


@dataclass(frozen=True, eq=False)
class Correlation:
    """`regressions` are the plain lines through the stress at 10 °C, one for each shear rate."""

    evidence: Evidence
    form: str
    columns: Ints  # the rates of the evidence that could be regressed
    regressions: tuple[SolidsRegression, ...]
    scope: Scope
    warnings: tuple[Notice, ...]
    _fitted: dict[float, _Bands] = field(default_factory=dict, repr=False)

    @property
    def shear_rates(self) -> Floats:
        return self.evidence.shear_rates[self.columns]

    @property
    def ds_range(self) -> tuple[float, float]:
        ends = [end for regression in self.regressions for end in regression.ds_range]
        if self.evidence.lent is not None:
            ends += self.evidence.ds[self.evidence.is_own].tolist()
        return min(ends), max(ends)

    def scale_to(self, temperature: float) -> float:
        """What multiplies a stress at 10 °C, where its own temperature is known."""
        return float(np.exp(self.evidence.exponent * log_water_ratio(temperature)))

    def band(self, temperature: float = REFERENCE_TEMPERATURE) -> Band:
        return self._bands(temperature).stress

    def _bands(self, temperature: float) -> _Bands:
        if temperature not in self._fitted:
            evidence, without = self.evidence, None
            log_stress = evidence.log_stress_at(temperature)
            if (
                self.scope.kind == "named-site"
                and not evidence.is_one_site
                and evidence.lent is None
            ):
                others = evidence.site != evidence.own_site
                regressed = log_stress[:, self.columns]
                without = band_of(evidence, self.form, regressed, others, anchored=False)
            band = band_of(evidence, self.form, log_stress, anchored=True)
            self._fitted[temperature] = _Bands(
                band,
                static_band(evidence.with_vanes, self.form, temperature),
                without,
                cache(partial(MovedSamples, evidence, self.form, band, temperature)),
            )
        return self._fitted[temperature]

    def pick(self, ds: float, temperature: float | None = None) -> Pick:
        """Herschel-Bulkley fluids at the three limits."""
        evidence, settings, rates = self.evidence, self.evidence.settings, self.shear_rates
        if rates.size < FEWEST_RATES:
            raise InputError(
                sentences(
                    f"{evidence.name} has enough samples at only "
                    f"{counted(rates.size, 'shear rate')}, and a pick needs {FEWEST_RATES}.",
                    remedy(
                        "Narrow the range to the rates that were measured, with "
                        "{flag.min_rate} and {flag.max_rate}."
                    ),
                )
            )
        temperature, notices = check_conditions(
            ds, temperature, self.ds_range, TEMPERATURE_RANGE, settings, self._mean_stress
        )
        bands = self._bands(temperature)
        stresses = bands.stress.limits(ds, settings.level)[:, 0]
        if not (np.abs(np.log10(stresses)) < 20).all():
            raise InputError(
                sentences("The prediction limits here are too wide to mean anything.", _LOAD_MORE)
            )
        fits, refitted = fit_limit_curves(rates, stresses, settings.method)
        if fits[1].consistency <= 0:
            raise InputError(
                "The mean stress does not rise with shear rate, so no fluid fits it. Check the "
                "rheograms' flags, load more samples, or narrow the shear-rate range."
            )
        density, assumed = picked_density(ds, temperature, evidence.solids_density, settings)
        static, unmeasured = static_limits(
            evidence.with_vanes,
            bands.static,
            ds,
            by_site=bands.stress.by_site,
            thicker=bands.site_over_others(ds),
        )
        correction = self._untested_correction(ds, temperature, stresses[1])
        far = evidence.far_temperature_notices(temperature, is_untested=correction is not None)
        notices += [
            *self._screen.notices(ds),
            *(notice for notice in self.warnings if notice not in evidence.model_notices()),
            *evidence.model_notices(temperature),
            *assumed,
            *unmeasured,
            *far,
            *self._partial_range_notices(ds),
        ]
        if correction:
            plain = self._uncorrected.limits(ds, settings.level)[1, 0]
            (uncorrected,) = fit_flow_curves([(rates, plain)], settings.method)
            is_said = any(notice.grade == CAUTION for notice in far)
            grade = NOTE if is_said else CAUTION
            notices.append(_correction_notice(correction, temperature, uncorrected, grade))
        if refitted:
            message = (
                "Fitted separately, the lower, mean and upper curves were out of order. The "
                "lower and upper limits therefore take the mean's flow index n, so that they "
                "never cross the mean."
            )
            notices.append(Notice("limits-refitted", message, NOTE))
        scatter = bands.moved().scatter(ds, stresses[1], fits)
        fluids = tuple(
            Fluid.herschel_bulkley(
                yield_stress=fit.yield_stress,
                consistency=fit.consistency,
                flow_index=fit.flow_index,
                density=density,
                name=f"{evidence.name}, {ds:g}% DS",
                static_yield_stress=at_rest,
                temperature=temperature,
                shear_rate_range=fit.shear_rate_range,
                limit=limit,
                warnings=(*notices, *_fit_notices(fit, rates, stress, stresses[1])),
                no_slip=evidence.rules_out_slip,
                scatter=scatter,
            )
            for limit, fit, at_rest, stress in zip(LIMITS, fits, static, stresses, strict=True)
        )
        ratio = float(np.exp(np.log(stresses[2] / stresses[0]).mean()))
        without, worth = self._worth_of_site(ds, temperature, ratio)
        return Pick(
            category=evidence.name.split()[0],
            ds=ds,
            temperature=temperature,
            settings=settings,
            basis=sentences(self.basis, worth),
            fluids=fluids,
            form=self.form,
            samples=evidence.samples,
            shear_rates=tuple(rates.tolist()),
            stresses=tuple(map(tuple, stresses.tolist())),
            fit_errors=tuple(fit.worst_error for fit in fits),
            limits_for=self.scope.kind,
            limits_note=sentences(self.scope.sentence, worth),
            limit_ratio=ratio,
            limit_ratio_without_site=without,
            untested_correction=correction,
            reported_by=evidence.reported_by,
            left_out=evidence.left_out,
            fingerprint=evidence.fingerprint,
        )

    @property
    def basis(self) -> str:
        evidence, (low, high) = self.evidence, self.ds_range
        settings, rates = evidence.settings, self.shear_rates
        heat = (
            "For temperature, the stress is taken to follow the viscosity of water to the power "
            f"{evidence.exponent:.2g}."
        )
        if np.isnan(evidence.temperatures).all() or not evidence.exponent:
            heat = "No correction is made for temperature."
        samples = f"{counted(int(evidence.is_own.sum()), 'sample')} of {evidence.name}"
        origin = f"The fluid is predicted from {samples},"
        if evidence.lent is not None:
            origin = (
                f"The fluid's level is that of {samples}. Its trend and scatter are borrowed "
                f"from {evidence.lent.sum()} samples of {settings.like},"
            )
        stands_in = any(not s.site and s.name in evidence.reported_by for s in evidence.samples)
        return sentences(
            f"{origin} with {low:g} to {high:g}% dry solids (DS).",
            "A reported sample with no site takes its source as its site." if stands_in else "",
            f"Shear stress is regressed as {_FORM_WORDS[self.form]} DS, with "
            f"{settings.level * 100:g}% prediction limits.",
            f"The Herschel-Bulkley coefficients are fitted by the {settings.method} method, at "
            f"shear rates of {rates[0]:.3g} to {rates[-1]:.3g} 1/s.",
            heat,
            self.scope.sentence,
        )

    def _mean_stress(self, ds: float, temperature: float) -> float:
        """The geometric mean over the shear rates."""
        stress = self.band(temperature).limits(ds, self.evidence.settings.level)[1]
        return float(np.exp(np.log(stress).mean()))

    def _worth_of_site(
        self, ds: float, temperature: float, ratio: float
    ) -> tuple[float | None, str]:
        """Upper over lower without the named site's samples, and both widths in words."""
        bands = self._bands(temperature)
        if bands.without_site is None:
            return None, ""
        level = self.evidence.settings.level
        with_site = f"The upper limit is {ratio:.3g} times the lower with that site's samples"
        if bands.without_site.by_site:
            without = bands.without_site.ratio(ds, level)
            return without, f"{with_site}, and {without:.3g} without them."
        # The other sites alone cannot show how sites differ, so their limits would be too narrow.
        log_stress = self.evidence.log_stress_at(temperature)[:, self.columns]
        without = band_of(self.evidence, self.form, log_stress, anchored=False).ratio(ds, level)
        return without, (
            f"{with_site}, and {without:.3g} times for a site that gave none. Without that "
            "site's samples, too few sites remain to give limits for it at all."
        )

    def _untested_correction(self, ds: float, temperature: float, mean: Floats) -> float | None:
        """The factor on the mean stress, where it is large and rests on no evidence."""
        evidence = self.evidence
        steps = log_water_ratio(temperature) - evidence.log_water_ratios
        if evidence.tests_correction or not (np.abs(steps) > LARGE_EFFECT / 2).any():
            return None
        plain = self._uncorrected.limits(ds, evidence.settings.level)[1, 0]
        factor = float(np.exp(np.log(mean / plain).mean()))
        return factor if abs(factor - 1) > LARGE_EFFECT else None

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.evidence, self.form, self.columns)

    @cached_property
    def _uncorrected(self) -> Band:
        settings = replace(self.evidence.settings, temperature_model="none")
        plain = replace(self.evidence, settings=settings)
        return band_of(plain, self.form, plain.log_stress, anchored=True)

    def _partial_range_notices(self, ds: float) -> list[Notice]:
        """Where the samples reach this DS% at some shear rates, but not at all of them."""
        log_changes = []
        for line in self.regressions:
            nearest = min(max(ds, line.ds_range[0]), line.ds_range[1])
            if nearest != ds:
                start, end = predictor(np.array([nearest, ds]), self.form)
                log_changes.append(float(line.b * (end - start)))
        if not 0 < len(log_changes) < len(self.regressions):
            return []
        change = math.expm1(min(max(log_changes, key=abs), 700))
        message = say(
            "At {count} of the {total} shear rates, the samples do not reach {ds:g}% DS, so the "
            "stress there is extrapolated. That changes it by as much as {change:+.0%} from its "
            "value at the nearest measured DS.",
            count=len(log_changes),
            total=len(self.regressions),
            ds=ds,
            change=change,
        )
        return [Notice("extrapolated-at-some-rates", message, by_effect(change))]


def _correction_notice(
    factor: float, temperature: float, plain: FlowCurveFit, grade: str
) -> Notice:
    message = sentences(
        say(
            "The correction to {temperature:temperature} changes the stress by {change:+.0%}, "
            "and no sample here confirms it. Without it, the mean fluid has a yield stress of "
            "{yield_stress:stress.3}, K = {consistency:consistency.3} and n = {flow_index:.3g}, "
            "and about {friction_ratio:.2f} times as much laminar friction.",
            temperature=temperature,
            change=factor - 1,
            yield_stress=plain.yield_stress,
            consistency=plain.consistency,
            flow_index=plain.flow_index,
            friction_ratio=1 / factor,
        ),
        remedy("For those figures, use {flag.temperature_model:none}."),
    )
    return Notice("untested-temperature-correction", message, grade)


def _fit_notices(fit: FlowCurveFit, rates: Floats, stress: Floats, mean: Floats) -> list[Notice]:
    """For the fit to one limit's `stress`. No text names the limit, so that the three merge."""
    # pick-fit-error gives the same misfit as poor-fit, in more detail.
    notices = [replace(n, grade=NOTE) if n.code == "poor-fit" else n for n in fit.warnings]
    if fit.worst_error <= _POOR_FIT:
        return notices
    misses = fit.stress(rates) / stress - 1
    # A miss at one rate alone is the samples' noise, which the fit does well to smooth.
    padded = np.pad(misses, 1, mode="edge")
    steady = np.median([padded[:-2], misses, padded[2:]], axis=0)
    # The mean is at no distance from itself, so every large miss of it counts.
    shifts_limit = np.abs(np.log1p(steady)) > _SMALL_SHARE * np.abs(np.log(stress / mean))
    matters = fit.worst_error > _GROSS_MISS or (shifts_limit & (abs(steady) > LARGE_EFFECT)).any()
    message = sentences(
        say(
            "The fitted coefficients (τy, K and n) do not follow the predicted stresses exactly. "
            "At worst they are {shortfall:.0%} too low (at {shortfall_rate:.3g} 1/s) and "
            "{excess:.0%} too high (at {excess_rate:.3g} 1/s).",
            shortfall=max(-float(misses.min()), 0.0),
            shortfall_rate=float(rates[misses.argmin()]),
            excess=max(float(misses.max()), 0.0),
            excess_rate=float(rates[misses.argmax()]),
        ),
        remedy(
            "For a closer fit, set {flag.min_rate} and {flag.max_rate} on either side of your "
            "pipe's wall shear rate."
        ),
    )
    return [*notices, Notice("pick-fit-error", message, CAUTION if matters else NOTE)]


def _step_notices(evidence: Evidence, completed: Floats, columns: Ints, form: str) -> list[Notice]:
    """Where samples begin or end inside the range, the curves step, and a fit follows the step."""
    log_stress, rates = completed[:, columns], evidence.shear_rates[columns]
    known = np.isfinite(log_stress)
    middle = float(np.median(evidence.ds))

    def mean(rows: Mask, column: int) -> float:
        line = regress_on_solids(evidence.ds[rows], log_stress[rows, column], form)
        return float(line.limits(middle, evidence.settings.level)[1])

    steps = {}  # in ln τ, by the column before the step
    for column in np.flatnonzero((known[:, 1:] != known[:, :-1]).any(axis=0)).tolist():
        shared = known[:, column] & known[:, column + 1]
        steps[column] = math.inf
        if can_regress(evidence.ds[shared]):
            before, after = (mean(known[:, c], c) / mean(shared, c) for c in (column, column + 1))
            steps[column] = abs(math.log(after / before))
    if not steps or max(steps.values()) <= _POOR_FIT:
        return []
    column = max(steps, key=steps.__getitem__)
    step = math.expm1(steps[column])
    message = sentences(
        say(
            "Different samples were measured at {lower_rate:.3g} and at {higher_rate:.3g} 1/s. "
            "That puts a step of {size} in the predicted curves, which distorts τy, K and n.",
            lower_rate=rates[column],
            higher_rate=rates[column + 1],
            size=f"{step:.0%}" if math.isfinite(step) else "unknown size",
        ),
        remedy(
            "Keep to shear rates that all samples share, with {flag.min_rate} and {flag.max_rate}."
        ),
    )
    return [Notice("samples-change-with-rate", message, by_effect(step))]


def _plain_lines(
    evidence: Evidence, completed: Floats, columns: Ints, form: str
) -> tuple[SolidsRegression, ...]:
    lines = []
    for log_stress in completed.T[columns]:
        rows = np.isfinite(log_stress)
        if evidence.lent is None:
            lines.append(regress_on_solids(evidence.ds[rows], log_stress[rows], form))
        else:
            lines.append(lent_line(evidence.ds[rows], log_stress[rows], evidence.lent[rows], form))
    return tuple(lines)


def correlation_from(evidence: Evidence) -> Correlation:
    ds, log_stress = evidence.ds, evidence.log_stress
    form = evidence.settings.form
    notices = [*evidence.warnings, *pooling_notices(evidence)]
    if form == "auto":
        form, why = best_form(evidence)
        notices.append(Notice("form-chosen", f"The {form} form was chosen, since {why}.", NOTE))
    band = band_of(evidence, form, log_stress, anchored=True)
    if not band.columns.size and evidence.lent is not None:
        raise InputError(
            f"The samples of {evidence.name} have no shear rate in common with 3 samples of "
            f"{evidence.settings.like}, so they cannot borrow its trend."
        )
    if not band.columns.size:
        raise InputError(
            sentences(
                f"{evidence.name} has {counted(ds.size, 'sample')}, at "
                f"{listed(f'{x:g}' for x in np.unique(ds))}% DS. A correlation needs "
                f"{FEWEST_SAMPLES} samples with shear rates in common, at two or more DS values.",
                _LOAD_MORE,
                _USE_OTHER_SITES if evidence.settings.site else "",
                say("Or borrow the trend with DS from a similar category, with {flag.like}."),
                by_medium(
                    "To use one sample as it is, run `srdb fit --sample NAME`.",
                    "To use one sample as it is, open it there and save its fit.",
                ),
            )
        )
    if dropped := np.delete(evidence.shear_rates, band.columns).tolist():
        need = (
            "the samples that these limits need" if band.by_site else "3 samples at two DS values"
        )
        message = (
            f"Shear rates that lack {need} are left out of the fit: "
            f"{listed(f'{rate:.3g}' for rate in dropped)} 1/s."
        )
        # The fluid's range shrinks with them, and a pipe that runs outside it is warned of.
        notices.append(Notice("rates-dropped", message, NOTE))
    if ds.size < _FEW_SAMPLES:
        message = (
            f"With only {ds.size} samples, the scatter between samples is very uncertain. The "
            "limits are widened to allow for that, and more samples would narrow them."
        )
        notices.append(Notice("few-samples", message, NOTE))
    completed = with_borrowed_shape(evidence.sampling(form), log_stress)[0]
    regressions = _plain_lines(evidence, completed, band.columns, form)
    notices += borrowing_notices(evidence, regressions, band.columns)
    if np.median([line.b for line in regressions]) <= 0:
        message = (
            "In these samples the stress falls as the dry solids rise, which no sludge does. "
            "Check each sample's DS before you use this correlation."
        )
        notices.append(Notice("stress-falls-with-ds", message, SERIOUS))
    notices += _step_notices(evidence, completed, band.columns, form)
    notices += vane_notices(evidence)
    scope = scope_of(evidence, form, band)
    if scope.kind == "named-site":
        notices += named_site_notices(evidence, form, band)
    return Correlation(
        evidence, form, band.columns, regressions, scope, (*notices, *scope.warnings)
    )


def best_form(evidence: Evidence) -> tuple[str, str]:
    """The form with the smaller RMS error in leave-one-out cross-validation, and why."""
    errors = {}
    trend = evidence.is_own if evidence.lent is None else evidence.lent
    ds, log_stress = evidence.ds[trend], evidence.log_stress_at(evidence.common_temperature)[trend]
    for form in FORMS:
        error = leave_each_out(ds, log_stress, form, evidence.settings.level).error
        if not np.isfinite(error).any():
            return FORMS[0], "there are too few samples to compare the forms"
        errors[form] = float(np.expm1(np.sqrt(np.nanmean(error**2))))
    best, other = sorted(errors, key=errors.__getitem__)
    return best, (
        f"it predicts a sample that is left out with a typical error of {errors[best]:.1%}, "
        f"against {errors[other]:.1%} for the {other} form"
    )
