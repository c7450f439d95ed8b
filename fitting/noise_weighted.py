"""Feasible weighted least squares: weights from a curve's own noise, and standard errors.

A few curves are fitted by lmfit. For many, the scan that fits them all at once finds the same
optimum. The standard errors come from the analytic Jacobian there.
"""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from srdb_fitting import scans
from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.flow_curves import FREE_PARAMETERS, FlowCurveFit, fit_flow_curves
from srdb_fitting.serial_errors import shift_and_error

Estimates = dict[str, tuple[float, float]]  # each free scaled parameter's value and error
BOUNDS = {
    "yield_stress": (0.0, math.inf),
    "consistency": (-math.inf, math.inf),  # as its logarithm
    "flow_index": FLOW_INDEX_RANGE,
}
# Noise grows as a power of the stress. Proportional noise is the usual kind, so another must
# beat it by this much in −2 ln likelihood.
_NOISE_PENALTIES = {1.0: 0.0, 0.5: 4.0, 0.0: 4.0}
_MOST_FOR_LMFIT = 5


def scaled_parameters(fit: FlowCurveFit, least_stress: float) -> dict[str, float]:
    """Of order 1, which keeps the finite differences and the covariance well conditioned."""
    return {
        "yield_stress": fit.yield_stress / least_stress,
        "consistency": math.log(fit.consistency),
        "flow_index": fit.flow_index,
    }


def noise_weighted(curves: Sequence[tuple[Floats, Floats]], model: str) -> list[Estimates | None]:
    """For curves of usable points. None where one cannot fix the model's parameters."""
    free = FREE_PARAMETERS[model]
    starts = fit_flow_curves(curves, model=model)
    by_size: dict[int, list[int]] = {}
    for number, start in enumerate(starts):
        if start.points > len(free) and start.consistency > 0:
            by_size.setdefault(start.points, []).append(number)
    by_curve: dict[int, Estimates] = {}
    for members in by_size.values():
        rate, stress = np.array([curves[number] for number in members]).transpose(1, 0, 2)
        fits = [starts[number] for number in members]
        with np.errstate(all="ignore"):
            noise = _noise(fits, rate, stress)
            if len(curves) <= _MOST_FOR_LMFIT:
                optima = np.array(list(map(_by_lmfit, fits, rate, stress, noise)))
            else:
                optima = _by_scan(free, rate, stress, noise)
            estimates = _estimates(free, optima, rate, stress, noise)
        for number, one in zip(members, estimates, strict=True):
            if one and all(math.isfinite(value + error) for value, error in one.values()):
                by_curve[number] = one
    return [by_curve.get(number) for number in range(len(curves))]


def _jacobian(free: Sequence[str], rate: Floats, stress: Floats, viscous: Floats) -> Floats:
    """Of the stress against each scaled parameter, by (curve, point, parameter)."""
    slopes = {
        "yield_stress": np.broadcast_to(stress.min(axis=1, keepdims=True), stress.shape),
        "consistency": viscous,
        "flow_index": viscous * np.log(rate),
    }
    return np.stack([slopes[name] for name in free], axis=2)


def _noise(fits: Sequence[FlowCurveFit], rate: Floats, stress: Floats) -> Floats:
    """Noise ∝ τᵖ, with p by restricted maximum likelihood (REML) on the linearised model."""
    fitted = np.array([fit.stress(rates) for fit, rates in zip(fits, rate, strict=True)])
    viscous = fitted - np.array([[fit.yield_stress] for fit in fits])
    design = _jacobian(FREE_PARAMETERS[fits[0].model], rate, stress, viscous)
    scores = []
    for power, penalty in _NOISE_PENALTIES.items():
        noise = fitted**power
        basis, triangle = np.linalg.qr(design / noise[..., None])
        residual = (stress - fitted) / noise
        # Project out what a small change of the parameters would explain.
        residual -= np.einsum("cpk,cqk,cq->cp", basis, basis, residual, optimize=True)
        scores.append(
            (design.shape[1] - design.shape[2]) * np.log((residual**2).sum(axis=1) + 1e-300)
            + 2 * np.log(noise).sum(axis=1)
            + 2 * np.log(np.abs(np.einsum("ckk->ck", triangle)) + 1e-300).sum(axis=1)
            + penalty
        )
    noise = fitted ** np.array([*_NOISE_PENALTIES])[np.argmin(scores, axis=0), None]
    return np.asarray(noise * (stress.mean(axis=1) / noise.mean(axis=1))[:, None])


def _by_lmfit(start: FlowCurveFit, rate: Floats, stress: Floats, noise: Floats) -> list[float]:
    """Start at the scan's optimum: from an arbitrary start, lmfit can stop at a local one."""
    import lmfit  # slow to load

    free = FREE_PARAMETERS[start.model]
    parameters = lmfit.Parameters()
    for name, value in scaled_parameters(start, float(stress.min())).items():
        parameters.add(name, value, name in free, *BOUNDS[name])

    def residuals(trial: Any) -> Any:
        tau_y, log_k, n = (trial[name].value for name in BOUNDS)
        return (stress - tau_y * stress.min() - np.exp(log_k) * rate**n) / noise

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a singular covariance, which is not used
        try:
            best = lmfit.minimize(residuals, parameters, method="least_squares").params
        except ValueError:
            return [math.nan] * len(BOUNDS)
    return [float(best[name].value) for name in BOUNDS]


def _by_scan(free: Sequence[str], rate: Floats, stress: Floats, noise: Floats) -> Floats:
    """The scaled parameters, by curve."""
    top_rate = rate.max(axis=1)
    top_stress = stress.max(axis=1)
    weight = noise.T**-2
    intercept, slope, index = scans.least_squares(
        scans.Batch(np.log(rate.T / top_rate), stress.T / top_stress, weight / weight.sum(axis=0)),
        "yield_stress" in free,
        FLOW_INDEX_RANGE if "flow_index" in free else (1.0, 1.0),
    )
    tau_y, k = intercept * top_stress, slope * top_stress / top_rate**index
    return np.column_stack([tau_y / stress.min(axis=1), np.log(k), index])


def _estimates(
    free: Sequence[str], optima: Floats, rate: Floats, stress: Floats, noise: Floats
) -> list[Estimates]:
    yield_share, log_k, index = optima.T[..., None]
    viscous = np.exp(log_k) * rate**index
    residual = stress - yield_share * stress.min(axis=1, keepdims=True) - viscous
    design = np.nan_to_num(_jacobian(free, rate, stress, viscous) / noise[..., None])
    shifts, errors = shift_and_error(design, residual / noise)
    centres = optima[:, [list(BOUNDS).index(name) for name in free]] + shifts
    return [
        dict(zip(free, zip(centre, error, strict=True), strict=True))
        for centre, error in zip(centres.tolist(), errors.tolist(), strict=True)
    ]
