"""How far to trust a flow-curve fit: intervals on its parameters, and the rank of its model."""

import math

from scipy.special import stdtr, stdtrit

from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import FREE_PARAMETERS, FlowCurveFit
from srdb_fitting.noise_weighted import BOUNDS, Estimates, scaled_parameters

_LEVEL = 0.95


def parameter_intervals(
    fit: FlowCurveFit, stress: Floats, best: Estimates | None
) -> dict[str, tuple[float, float]]:
    """95% intervals for the true coefficients; empty where the curve cannot fix them.

    A method whose weights do not suit the noise is biased, so its own standard errors mislead.
    The Student t interval comes instead from `best`, the noise-weighted fit. Where that excludes
    this method's value, the two tails are made unequal, at the same level, until it is included.
    """
    if best is None or fit.consistency <= 0:
        return {}
    least, intervals = float(stress.min()), {}
    scaled = scaled_parameters(fit, least)
    for name, (centre, error) in best.items():
        ends = _interval_holding(scaled[name], centre, error, stress.size - len(best))
        low, high = (min(max(end, BOUNDS[name][0]), BOUNDS[name][1]) for end in ends)
        if name == "yield_stress":
            low, high = low * least, high * least
        elif name == "consistency":
            low, high = math.exp(max(low, -700)), math.exp(min(high, 700))
        value = getattr(fit, name)
        intervals[name] = min(low, value), max(high, value)  # against rounding
    return intervals


def _interval_holding(value: float, centre: float, error: float, freedom: int) -> list[float]:
    """Student's interval about `centre`: symmetric, unless one end must reach out to `value`."""
    distance = abs(value - centre) / max(error, 1e-300)
    reach = max(float(stdtrit(freedom, (1 + _LEVEL) / 2)), distance)
    back = float(stdtrit(freedom, _LEVEL + stdtr(freedom, -reach)))
    towards = math.copysign(error, value - centre)
    return sorted([centre + reach * towards, centre - back * towards])


def corrected_aic(fit: FlowCurveFit, rate: Floats, stress: Floats) -> float | None:
    """The corrected Akaike criterion (AICc), lower being better; None with too few points.

    The residuals are absolute for the unweighted method and relative for the others.
    """
    count, unknowns = rate.size, len(FREE_PARAMETERS[fit.model]) + 1  # the variance counts too
    if count <= unknowns + 1:
        return None
    misses = (stress - fit.stress(rate)) / (stress.mean() if fit.method == "unweighted" else stress)
    # Below the floor lies only the solver's tolerance, which must not favour a larger model.
    mean_square = max(float(misses @ misses) / count, 1e-12)
    return count * math.log(mean_square) + 2 * unknowns * count / (count - unknowns - 1)
