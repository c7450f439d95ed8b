"""How far to trust a flow-curve fit: intervals on its parameters, and the rank of its model."""

import math
import warnings
from typing import Any

import lmfit
import numpy as np
from scipy.special import stdtrit

from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.flow_curves import FREE_PARAMETERS, FlowCurveFit


def parameter_intervals(
    fit: FlowCurveFit, rate: Floats, stress: Floats
) -> dict[str, tuple[float, float]]:
    """95% intervals (linearised, Student t, cut at the bounds) from the points that were fitted.

    lmfit starts at the fit's own optimum, since from a blind start it can miss it. The result
    is empty where the curve cannot fix the parameters.
    """
    free = FREE_PARAMETERS[fit.model]
    if rate.size <= len(free) or fit.consistency <= 0:
        return {}
    # Parameters of order 1 keep the finite differences and the covariance well conditioned.
    scale = {"yield_stress": float(stress.min()), "consistency": fit.consistency, "flow_index": 1.0}
    bounds = {
        "yield_stress": (0.0, 1 - 1e-12 if fit.method == "weighted" else math.inf),
        "consistency": (0.0, math.inf),
        "flow_index": FLOW_INDEX_RANGE,
    }
    start = lmfit.Parameters()
    for name, (low, high) in bounds.items():
        start.add(name, getattr(fit, name) / scale[name], name in free, low, high)

    def residuals(parameters: Any) -> Any:
        tau_y, k, n = (parameters[name].value * scale[name] for name in scale)
        if fit.method == "weighted":
            excess = np.log(stress - tau_y)
            return (excess - np.log(k) - n * np.log(rate)) / excess.std()
        return (stress - tau_y - k * rate**n) / (stress if fit.method == "relative" else 1)

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a singular covariance shows below, as a missing error
        try:
            result = lmfit.minimize(residuals, start, method="least_squares")
        except ValueError:
            return {}
    t = float(stdtrit(rate.size - len(free), 0.975))
    intervals = {}
    for name in free:
        error = result.params[name].stderr
        if error is None or not math.isfinite(error):
            return {}
        value, (low, high) = getattr(fit, name) / scale[name], bounds[name]
        intervals[name] = (
            max(low, value - t * float(error)) * scale[name],
            min(high, value + t * float(error)) * scale[name],
        )
    return intervals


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
