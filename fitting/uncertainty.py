"""How far to trust a flow-curve fit: intervals on its parameters, and the rank of its model."""

import math
import warnings
from typing import Any

import lmfit
import numpy as np
from scipy.special import stdtr, stdtrit

from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.flow_curves import FREE_PARAMETERS, FlowCurveFit, fit_flow_curves

_LEVEL = 0.95
# Noise grows as a power of the stress. Proportional noise is the usual kind, so another must
# beat it by this much in −2 ln likelihood.
_NOISE_HANDICAPS = {1.0: 0.0, 0.5: 2.0, 0.0: 2.0}
_BOUNDS = {
    "yield_stress": (0.0, math.inf),
    "consistency": (-math.inf, math.inf),  # as its logarithm
    "flow_index": FLOW_INDEX_RANGE,
}


def parameter_intervals(
    fit: FlowCurveFit, rate: Floats, stress: Floats
) -> dict[str, tuple[float, float]]:
    """95% intervals for the true coefficients; empty where the curve cannot fix them.

    A method whose weights do not suit the noise is biased, so its own errors mislead. The
    interval comes from the fit that is weighted as the residuals ask, and is slid, at the same
    level, until it holds this method's value.
    """
    free = FREE_PARAMETERS[fit.model]
    freedom = rate.size - len(free)
    if freedom < 1 or fit.consistency <= 0:
        return {}
    start = fit_flow_curves([(rate, stress)], model=fit.model)[0]
    if start.consistency <= 0:
        return {}
    best = _noise_weighted_fit(start, rate, stress)
    own, intervals = _scaled(fit, stress), {}
    for name in free:
        error = None if best is None else best[name].stderr
        if best is None or error is None or not math.isfinite(error):
            return {}
        ends = _interval_holding(own[name], best[name].value, float(error), freedom)
        low, high = np.clip(ends, *_BOUNDS[name]).tolist()
        if name == "yield_stress":
            low, high = low * float(stress.min()), high * float(stress.min())
        elif name == "consistency":
            low, high = math.exp(max(low, -700)), math.exp(min(high, 700))
        value = getattr(fit, name)
        intervals[name] = min(low, value), max(high, value)  # against rounding
    return intervals


def _scaled(fit: FlowCurveFit, stress: Floats) -> dict[str, float]:
    """Of order 1, which keeps the finite differences and the covariance well conditioned."""
    return {
        "yield_stress": fit.yield_stress / float(stress.min()),
        "consistency": math.log(fit.consistency),
        "flow_index": fit.flow_index,
    }


def _noise_weighted_fit(start: FlowCurveFit, rate: Floats, stress: Floats) -> Any:
    """lmfit starts at our optimum, since from a blind start it can miss it."""
    noise = start.stress(rate) ** _noise_power(start, rate, stress)
    noise *= stress.mean() / noise.mean()
    parameters = lmfit.Parameters()
    for name, value in _scaled(start, stress).items():
        parameters.add(name, value, name in FREE_PARAMETERS[start.model], *_BOUNDS[name])

    def residuals(trial: Any) -> Any:
        tau_y, log_k, n = (trial[name].value for name in _BOUNDS)
        return (stress - tau_y * stress.min() - np.exp(log_k) * rate**n) / noise

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a singular covariance shows as a missing error
        try:
            return lmfit.minimize(residuals, parameters, method="least_squares").params
        except ValueError:
            return None


def _noise_power(fit: FlowCurveFit, rate: Floats, stress: Floats) -> float:
    """The p of noise ∝ τᵖ, by restricted likelihood on the linearised model."""
    fitted = fit.stress(rate)
    viscous = fitted - fit.yield_stress
    slopes = {
        "yield_stress": np.ones(rate.size),
        "consistency": viscous,
        "flow_index": viscous * np.log(rate),
    }
    design = np.column_stack([slopes[name] for name in FREE_PARAMETERS[fit.model]])
    scores = {}
    for power, handicap in _NOISE_HANDICAPS.items():
        noise = fitted**power
        basis, triangle = np.linalg.qr(design / noise[:, None])
        residual = (stress - fitted) / noise
        residual -= basis @ (basis.T @ residual)
        scores[power] = (
            (rate.size - design.shape[1]) * math.log(residual @ residual + 1e-300)
            + 2 * np.log(noise).sum()
            + 2 * np.log(np.abs(np.diag(triangle)) + 1e-300).sum()
            + handicap
        )
    return min(scores, key=scores.__getitem__)


def _interval_holding(value: float, centre: float, error: float, freedom: int) -> list[float]:
    """Student's interval about `centre`: symmetric, unless one end must reach out to `value`."""
    distance = abs(value - centre) / max(error, 1e-300)
    reach = max(float(stdtrit(freedom, (1 + _LEVEL) / 2)), distance)
    back = float(stdtrit(freedom, _LEVEL + stdtr(freedom, -reach)))
    towards = math.copysign(error, value - centre)
    return sorted([centre + reach * towards, centre - back * towards])


def corrected_aic(fit: FlowCurveFit, rate: Floats, stress: Floats) -> float | None:
    """AICc, lower being better; None where there are too few points to define it.

    The residuals are absolute for the unweighted method and relative for the others.
    """
    count, unknowns = rate.size, len(FREE_PARAMETERS[fit.model]) + 1  # the variance is one
    if count <= unknowns + 1:
        return None
    scale = stress.mean() if fit.method == "unweighted" else stress
    # Below the floor lies only the solver's tolerance, which must not favour a larger model.
    mean_square = max(float(np.mean(((stress - fit.stress(rate)) / scale) ** 2)), 1e-12)
    return count * math.log(mean_square) + 2 * unknowns * count / (count - unknowns - 1)
