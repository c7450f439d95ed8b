"""Stress against dry solids at each shear rate, and the fluids that follow from it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srdb.common.choices import FORMS, LIMITS
from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.limits import TEMPERATURE_RANGE
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.fluid import Fluid
from srdb.picker.comparison import pooling_notices
from srdb.picker.evidence import Evidence
from srdb.picker.limits import Scope, band_of, scope_of
from srdb.picker.picked import Pick, check_conditions, picked_density
from srdb.picker.static_yield import static_band, static_limits
from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.bands import FEWEST_RATES, Band
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.density import fit_solids_density
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves
from srdb_fitting.left_out import leave_each_out
from srdb_fitting.limit_curves import fit_limit_curves
from srdb_fitting.solids import SolidsRegression, can_regress, regress_on_solids
from srdb_fitting.temperature import REFERENCE_TEMPERATURE, log_water_ratio

_FAR_TEMPERATURE = 10.0
_LARGE_CORRECTION = 0.10
_POOR_FIT = 0.05
_FEW_SAMPLES = 6


@dataclass(frozen=True)
class _Bands:
    """What a pick needs at one temperature, whatever its DS%."""

    stress: Band
    static: Band
    without_site: Band | None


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
            if self.scope.kind == "named-site" and not evidence.is_one_site:
                others = evidence.site != evidence.own_site
                own_rates = log_stress[:, self.columns]
                without = band_of(evidence, self.form, own_rates, others, anchored=False)
            self._fitted[temperature] = _Bands(
                band_of(evidence, self.form, log_stress, anchored=True),
                static_band(evidence.with_vanes, self.form, temperature),
                without,
            )
        return self._fitted[temperature]

    def pick(self, ds: float, temperature: float | None = None) -> Pick:
        """Herschel-Bulkley fluids at the three limits."""
        evidence, settings, rates = self.evidence, self.evidence.settings, self.shear_rates
        if rates.size < FEWEST_RATES:
            raise InputError(
                say(
                    "Only {size} shear rate(s) of {name} have enough samples, and a pick needs "
                    "3. Narrow the range with {flag.min_rate} and {flag.max_rate}.",
                    size=rates.size,
                    name=evidence.name,
                )
            )
        temperature, notices = check_conditions(
            ds, temperature, self.ds_range, TEMPERATURE_RANGE, settings
        )
        bands = self._bands(temperature)
        stresses = bands.stress.limits(ds, settings.level)[:, 0]
        if not (np.abs(np.log10(stresses)) < 20).all():
            raise InputError("The limits here are too wide to mean anything. Load more samples.")
        fits, held = fit_limit_curves(rates, stresses, settings.method)
        if fits[1].consistency <= 0:
            raise InputError(
                "The mean stress does not rise with shear rate, so no fluid fits it. Check the "
                "rheograms' flags, load more samples, or narrow the shear-rate range."
            )
        density, assumed = picked_density(ds, temperature, self._solids_density, settings)
        static, unmeasured = static_limits(
            evidence.with_vanes, bands.static, ds, by_site=bands.stress.by_site
        )
        correction = self._untested_correction(ds, temperature, stresses[1])
        notices += [*self.warnings, *assumed, *unmeasured, *self._reach(ds, temperature)]
        if correction:
            plain = self._uncorrected.limits(ds, settings.level)[1, 0]
            (uncorrected,) = fit_flow_curves([(rates, plain)], settings.method)
            notices.append(_correction_notice(correction, temperature, uncorrected))
        if held:
            message = (
                "Fitted freely, the limits were out of order. They take the mean's n, so that "
                "they never cross it."
            )
            notices.append(Notice("limits-refitted", message, NOTE))
        fluids = tuple(
            Fluid.herschel_bulkley(
                yield_stress=found.yield_stress,
                consistency=found.consistency,
                flow_index=found.flow_index,
                density=density,
                name=f"{evidence.name}, {ds:g}% DS",
                static_yield_stress=at_rest,
                temperature=temperature,
                shear_rate_range=found.shear_rate_range,
                limit=limit,
                warnings=(*notices, *_fit_notices(limit, found, rates, stress)),
            )
            for limit, found, at_rest, stress in zip(LIMITS, fits, static, stresses, strict=True)
        )
        ratio = float(np.exp(np.log(stresses[2] / stresses[0]).mean()))
        without, worth = self._worth_of_site(ds, temperature, ratio)
        return Pick(
            category=evidence.name.split()[0],
            ds=ds,
            temperature=temperature,
            settings=settings,
            basis=f"{self.basis}{worth}",
            fluids=fluids,
            form=self.form,
            samples=evidence.samples,
            shear_rates=tuple(rates.tolist()),
            stresses=tuple(map(tuple, stresses.tolist())),
            fit_errors=tuple(found.worst_error for found in fits),
            limits_for=self.scope.kind,
            limits_note=f"{self.scope.sentence}{worth}",
            limit_ratio=ratio,
            limit_ratio_without_site=without,
            untested_correction=correction,
            reported_by=evidence.reported_by,
        )

    @property
    def basis(self) -> str:
        evidence, (low, high) = self.evidence, self.ds_range
        heat = f"stress ∝ water's viscosity to the power {evidence.exponent:.2g}"
        if np.isnan(evidence.temperatures).all() or not evidence.exponent:
            heat = "no correction for temperature"
        return (
            f"{len(evidence.samples)} samples of {evidence.name} at {low:g}-{high:g}% DS; "
            f"{self.form} form; {evidence.settings.level * 100:g}% prediction limits; "
            f"{evidence.settings.method} fit over "
            f"{self.shear_rates[0]:.3g}-{self.shear_rates[-1]:.3g} 1/s; {heat}. "
            f"{self.scope.sentence}"
        )

    def _worth_of_site(
        self, ds: float, temperature: float, ratio: float
    ) -> tuple[float | None, str]:
        """Upper over lower without the named site's samples, and both widths in words."""
        bands = self._bands(temperature)
        if bands.without_site is None:
            return None, ""
        level, words = self.evidence.settings.level, f" Upper over lower is {ratio:.3g} with its"
        if bands.without_site.by_site:
            without = bands.without_site.ratio(ds, level)
            return without, f"{words} samples, and {without:.3g} without them."
        # The others alone say nothing of how sites differ, so their own limits would flatter.
        log_stress = self.evidence.log_stress_at(temperature)[:, self.columns]
        without = band_of(self.evidence, self.form, log_stress, anchored=False).ratio(ds, level)
        return without, (
            f"{words} samples, and {without:.3g} for a site that gave none. Without them, there "
            "are too few sites to give limits for it at all."
        )

    def _untested_correction(self, ds: float, temperature: float, mean: Floats) -> float | None:
        """The factor on the mean stress, where it is large and rests on no evidence."""
        evidence = self.evidence
        steps = log_water_ratio(temperature) - evidence.log_water_ratios
        if evidence.tests_correction or not (np.abs(steps) > _LARGE_CORRECTION / 2).any():
            return None
        plain = self._uncorrected.limits(ds, evidence.settings.level)[1, 0]
        factor = float(np.exp(np.log(mean / plain).mean()))
        return factor if abs(factor - 1) > _LARGE_CORRECTION else None

    @cached_property
    def _uncorrected(self) -> Band:
        settings = replace(self.evidence.settings, temperature_model="none")
        plain = replace(self.evidence, settings=settings)
        return band_of(plain, self.form, plain.log_stress, anchored=True)

    @cached_property
    def _solids_density(self) -> float | None:
        density = np.array([sample.density or 0 for sample in self.evidence.samples], dtype=float)
        return fit_solids_density(self.evidence.ds[density > 0], density[density > 0])

    def _reach(self, ds: float, temperature: float) -> list[Notice]:
        notices = []
        measured = self.evidence.known_temperatures
        nearest = (
            measured[np.abs(measured - temperature).argmin()] if measured.size else temperature
        )
        if abs(nearest - temperature) > _FAR_TEMPERATURE:
            message = say(
                "The nearest measured temperature is {nearest:temperature}. The limits do "
                "not cover the error of going from there to {temperature:temperature}.",
                nearest=nearest,
                temperature=temperature,
            )
            notices.append(Notice("far-temperature", message))
        short = sum(not low <= ds <= high for low, high in (r.ds_range for r in self.regressions))
        if 0 < short < len(self.regressions):
            message = (
                f"At {short} shear rate(s), no sample reaches {ds:g}% DS: those are extrapolated."
            )
            notices.append(Notice("extrapolated-at-some-rates", message))
        return notices


def _correction_notice(factor: float, temperature: float, plain: FlowCurveFit) -> Notice:
    message = sentences(
        say(
            "The correction to {temperature:temperature} moves the stress by {factor:+.0%}, "
            "and no sample here bears it out. Uncorrected, the mean has τy "
            "{yield_stress:stress.3}, K {consistency:.3g} and n {flow_index:.3g}, and about "
            "{other_factor:.2f} times this laminar friction.",
            temperature=temperature,
            factor=factor - 1,
            yield_stress=plain.yield_stress,
            consistency=plain.consistency,
            flow_index=plain.flow_index,
            other_factor=1 / factor,
        ),
        remedy("{flag.temperature_model:none} gives those figures."),
    )
    return Notice("untested-temperature-correction", message)


def _fit_notices(limit: str, found: FlowCurveFit, rates: Floats, stress: Floats) -> list[Notice]:
    notices = [
        Notice(n.code, say("At the {limit} limit: {message}", limit=limit, message=n.message))
        for n in found.warnings
    ]
    if found.worst_error > _POOR_FIT:
        misses = found.stress(rates) / stress - 1
        message = sentences(
            say(
                "The {limit} coefficients miss their curve: by {misses:+.0%} at {rates:.3g} "
                "1/s, and {other_misses:+.0%} at {other_rates:.3g} 1/s.",
                limit=limit,
                misses=misses.min(),
                rates=rates[misses.argmin()],
                other_misses=misses.max(),
                other_rates=rates[misses.argmax()],
            ),
            remedy(
                "To narrow that, set {flag.min_rate} and {flag.max_rate} about your pipe's "
                "wall shear rate."
            ),
        )
        notices.append(Notice("pick-fit-error", message))
    return notices


def _step_notices(evidence: Evidence, columns: Ints, form: str) -> list[Notice]:
    """Where samples begin or end inside the range, the curves step, and a fit follows the step."""
    log_stress, rates = evidence.log_stress[:, columns], evidence.shear_rates[columns]
    known, middle = np.isfinite(log_stress), float(np.median(evidence.ds))

    def mean(rows: Mask, column: int) -> float:
        line = regress_on_solids(evidence.ds[rows], log_stress[rows, column], form)
        return float(line.limits(middle, evidence.settings.level)[1])

    for n in np.flatnonzero((known[:, 1:] != known[:, :-1]).any(axis=0)).tolist():
        shared = known[:, n] & known[:, n + 1]
        step = math.inf
        if can_regress(evidence.ds[shared]):
            before, after = (mean(known[:, c], c) / mean(shared, c) for c in (n, n + 1))
            step = abs(math.log(after / before))
        if step > _POOR_FIT:
            message = sentences(
                say(
                    "The samples are not the same at {rates:.3g} and {other_rates:.3g} 1/s, "
                    "which puts a step in the curves and bends τy, K and n.",
                    rates=rates[n],
                    other_rates=rates[n + 1],
                ),
                remedy(
                    "Keep to rates that all samples share, with {flag.min_rate} and "
                    "{flag.max_rate}."
                ),
            )
            return [Notice("samples-change-with-rate", message)]
    return []


def correlation_from(evidence: Evidence) -> Correlation:
    ds, log_stress = evidence.ds, evidence.log_stress
    form, notices = evidence.settings.form, [*evidence.warnings, *pooling_notices(evidence)]
    if form == "auto":
        form, why = best_form(evidence)
        notices.append(Notice("form-chosen", f"The {form} form was taken: {why}.", NOTE))
    band = band_of(evidence, form, log_stress, anchored=True)
    if not band.columns.size:
        raise InputError(
            f"{evidence.name} has {ds.size} sample(s), at "
            f"{listed(f'{x:g}' for x in np.unique(ds))}% "
            f"DS. A correlation needs {FEWEST_SAMPLES} with shear rates in common, at two DS% or "
            "more. Load more with `srdb load`; `srdb fit --sample NAME` fits one as it is."
        )
    if dropped := np.delete(evidence.shear_rates, band.columns).tolist():
        lack = "the samples that these limits need" if band.by_site else "3 samples at two DS%"
        message = f"Dropped, for want of {lack}: {listed(f'{rate:.3g}' for rate in dropped)} 1/s."
        notices.append(Notice("rates-dropped", message))
    if ds.size < _FEW_SAMPLES:
        notices.append(
            Notice("few-samples", f"With {ds.size} samples, the limits are very uncertain.")
        )
    known = np.isfinite(log_stress)
    regressions = tuple(
        regress_on_solids(ds[known[:, c]], log_stress[known[:, c], c], form) for c in band.columns
    )
    if np.median([found.b for found in regressions]) <= 0:
        message = "Stress falls as DS rises, which no sludge does. Check the samples' DS%."
        notices.append(Notice("stress-falls-with-ds", message))
    notices += _step_notices(evidence, band.columns, form)
    scope = scope_of(evidence, band)
    return Correlation(
        evidence, form, band.columns, regressions, scope, (*notices, *scope.warnings)
    )


def best_form(evidence: Evidence) -> tuple[str, str]:
    """The form with the smaller left-out error, and why."""
    errors, log_stress = {}, evidence.log_stress_at(evidence.common_temperature)
    for form in FORMS:
        error = leave_each_out(evidence.ds, log_stress, form, evidence.settings.level).error
        if not np.isfinite(error).any():
            return FORMS[0], "there are too few samples to compare the forms"
        errors[form] = float(np.expm1(np.sqrt(np.nanmean(error**2))))
    best, other = sorted(errors, key=errors.__getitem__)
    return best, f"its left-out error is {errors[best]:.1%}, against {errors[other]:.1%}"
