"""Stress against dry solids at each shear rate, and the fluids that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.choices import FORMS, LIMITS
from srdb.errors import InputError, Notice, listed
from srdb.hydraulics.fluid import Fluid
from srdb.picker.evidence import Evidence
from srdb.picker.picked import TEMPERATURE_RANGE, Pick, check_conditions, picked_density
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.density import fit_solids_density
from srdb_fitting.flow_curves import fit_flow_curves
from srdb_fitting.left_out import leave_each_out
from srdb_fitting.solids import SolidsRegression, can_regress, regress_on_solids
from srdb_fitting.temperature import log_water_ratio

_FAR_TEMPERATURE = 10.0
_POOR_FIT = 0.05
_FEW_SAMPLES = 6


@dataclass(frozen=True, eq=False)
class Correlation:
    """One regression, of the stress at 10 °C, for each of `shear_rates`."""

    evidence: Evidence
    form: str
    columns: Ints  # the rates of the evidence that could be regressed
    regressions: tuple[SolidsRegression, ...]
    warnings: tuple[Notice, ...]

    @property
    def shear_rates(self) -> Floats:
        return self.evidence.shear_rates[self.columns]

    @property
    def ds_range(self) -> tuple[float, float]:
        ends = [end for regression in self.regressions for end in regression.ds_range]
        return min(ends), max(ends)

    def scale_to(self, temperature: float) -> float:
        """What multiplies a stress at 10 °C."""
        return float(np.exp(self.evidence.exponent * log_water_ratio(temperature)))

    def pick(self, ds: float, temperature: float | None = None) -> Pick:
        """Herschel-Bulkley fluids at the three limits."""
        settings, rates = self.evidence.settings, self.shear_rates
        if rates.size < 3:
            raise InputError(
                f"Only {rates.size} shear rate(s) of {self.evidence.name} have enough samples, and "
                "a pick needs 3. Narrow the range with --min-rate and --max-rate."
            )
        temperature, notices = check_conditions(
            ds, temperature, self.ds_range, TEMPERATURE_RANGE, settings
        )
        stresses = np.array([found.limits(ds, settings.level) for found in self.regressions]).T
        if not (np.abs(np.log10(stresses)) < 20).all():
            raise InputError("The limits here are too wide to mean anything. Load more samples.")
        stresses *= self.scale_to(temperature)
        fits = fit_flow_curves([(rates, row) for row in stresses], settings.method)
        density, assumed = picked_density(ds, temperature, self._solids_density, settings)
        static, unmeasured = self._static_yield_stress(ds)
        notices += [*self.warnings, *assumed, *unmeasured, *self._reach(ds, temperature)]
        fluids = []
        for limit, found, at_rest in zip(LIMITS, fits, static, strict=True):
            if found.consistency <= 0:
                raise InputError(
                    f"The {limit} stress does not rise with shear rate, so no fluid fits it. Check "
                    "the rheograms' flags, load more samples, or narrow the shear-rate range."
                )
            own = [Notice(n.code, f"At the {limit} limit: {n.message}") for n in found.warnings]
            if found.worst_error > _POOR_FIT:
                message = (
                    f"The {limit} coefficients miss their curve by up to {found.worst_error:.0%}."
                )
                own.append(Notice("pick-fit-error", message))
            fluids.append(
                Fluid.herschel_bulkley(
                    yield_stress=found.yield_stress,
                    consistency=found.consistency,
                    flow_index=found.flow_index,
                    density=density,
                    name=f"{self.evidence.name}, {ds:g}% DS",
                    static_yield_stress=at_rest,
                    temperature=temperature,
                    shear_rate_range=found.shear_rate_range,
                    limit=limit,
                    warnings=(*notices, *own),
                )
            )
        return Pick(
            self.evidence.name.split()[0],
            ds,
            temperature,
            settings,
            self.basis,
            tuple(fluids),
            self.form,
            self.evidence.samples,
            tuple(rates.tolist()),
            tuple(map(tuple, stresses.tolist())),
            tuple(found.worst_error for found in fits),
        )

    @property
    def basis(self) -> str:
        evidence, (low, high) = self.evidence, self.ds_range
        return (
            f"{len(evidence.samples)} samples of {evidence.name} at {low:g}-{high:g}% DS; "
            f"{self.form} form; {evidence.settings.level * 100:g}% prediction limits; "
            f"{evidence.settings.method} fit over "
            f"{self.shear_rates[0]:.3g}-{self.shear_rates[-1]:.3g} 1/s; "
            f"stress ∝ water's viscosity to the power {evidence.exponent:.2g}."
        )

    def _measured(self, name: str) -> tuple[Floats, Floats]:
        values = np.array([getattr(s, name) or 0 for s in self.evidence.samples], dtype=float)
        return self.evidence.ds[values > 0], values[values > 0]

    @cached_property
    def _solids_density(self) -> float | None:
        return fit_solids_density(*self._measured("density"))

    @cached_property
    def _static_regression(self) -> SolidsRegression | None:
        ds, stress = self._measured("static_yield_stress")
        return regress_on_solids(ds, np.log(stress), self.form) if can_regress(ds) else None

    def _static_yield_stress(self, ds: float) -> tuple[list[float | None], list[Notice]]:
        found, settings = self._static_regression, self.evidence.settings
        if found is None:
            return [None] * 3, []
        low, high = found.ds_range
        limits: list[float | None] = found.limits(ds, settings.level).tolist()
        if low <= ds <= high:
            return limits, []
        outcome = "extrapolated" if settings.extrapolate else "left unknown"
        message = (
            f"Static yield stress was measured at {low:g}-{high:g}% DS only, so it is {outcome}."
        )
        return limits if settings.extrapolate else [None] * 3, [
            Notice("static-yield-range", message)
        ]

    def _reach(self, ds: float, temperature: float) -> list[Notice]:
        notices = []
        measured = self.evidence.temperatures
        nearest = measured[np.abs(measured - temperature).argmin()]
        if abs(nearest - temperature) > _FAR_TEMPERATURE:
            message = (
                f"The nearest measured temperature is {nearest:g} °C. The limits do not cover the "
                f"error of correcting to {temperature:g} °C."
            )
            notices.append(Notice("far-temperature", message))
        short = sum(not low <= ds <= high for low, high in (r.ds_range for r in self.regressions))
        if 0 < short < len(self.regressions):
            message = (
                f"At {short} shear rate(s), no sample reaches {ds:g}% DS: those are extrapolated."
            )
            notices.append(Notice("extrapolated-at-some-rates", message))
        return notices


def correlation_from(evidence: Evidence) -> Correlation:
    ds, log_stress = evidence.ds, evidence.log_stress
    known = np.isfinite(log_stress)
    columns = np.flatnonzero([can_regress(ds[rows]) for rows in known.T])
    if not columns.size:
        raise InputError(
            f"{evidence.name} has {ds.size} sample(s), at "
            f"{listed(f'{x:g}' for x in np.unique(ds))}% "
            f"DS. A correlation needs {FEWEST_SAMPLES} with shear rates in common, at two DS% or "
            "more. Load more with `srdb load`; `srdb fit --sample NAME` fits one as it is."
        )
    notices = list(evidence.warnings)
    if dropped := np.delete(evidence.shear_rates, columns).tolist():
        message = (
            f"Dropped, for want of {FEWEST_SAMPLES} samples at two DS%: "
            f"{listed(f'{rate:.3g}' for rate in dropped)} 1/s."
        )
        notices.append(Notice("rates-dropped", message))
    if ds.size < _FEW_SAMPLES:
        notices.append(
            Notice("few-samples", f"With {ds.size} samples, the limits are very uncertain.")
        )
    form = evidence.settings.form
    if form == "auto":
        form, why = best_form(evidence)
        notices.append(Notice("form-chosen", f"The {form} form was taken: {why}."))
    regressions = tuple(
        regress_on_solids(ds[known[:, c]], log_stress[known[:, c], c], form) for c in columns
    )
    if np.median([found.b for found in regressions]) <= 0:
        message = "Stress falls as DS rises, which no sludge does. Check the samples' DS%."
        notices.append(Notice("stress-falls-with-ds", message))
    return Correlation(evidence, form, columns, regressions, tuple(notices))


def best_form(evidence: Evidence) -> tuple[str, str]:
    """The form with the smaller left-out error, and why."""
    errors = {}
    for form in FORMS:
        error = leave_each_out(
            evidence.ds, evidence.log_stress, form, evidence.settings.level
        ).error
        if not np.isfinite(error).any():
            return FORMS[0], "there are too few samples to compare the forms"
        errors[form] = float(np.expm1(np.sqrt(np.nanmean(error**2))))
    best, other = sorted(errors, key=errors.__getitem__)
    return best, f"its left-out error is {errors[best]:.1%}, against {errors[other]:.1%}"
