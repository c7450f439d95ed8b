"""Herschel-Bulkley fits to a lower, mean and upper curve, which stay in that order."""

from dataclasses import replace

import numpy as np

from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves

_INDEX_GAP = 0.15
_PIPE_RATES = np.geomspace(0.01, 10_000, 61)  # 1/s; wider than any wall shear rate
_LEAST_CONSISTENCY = 0.01  # of the mean's K, scaled to the lower curve: K must stay above 0


def fit_limit_curves(
    rate: Floats, stresses: Floats, method: str
) -> tuple[list[FlowCurveFit], bool]:
    """The three fits, and whether the limits had to be refitted with the mean's n."""
    lower, mean, upper = fit_flow_curves([(rate, row) for row in stresses], method)
    if mean.consistency <= 0 or (_in_order(lower, mean) and _in_order(mean, upper)):
        return [lower, mean, upper], False
    # Bounds on (τy, K): the mean's are the most for the lower curve, and the least for the upper.
    of_mean = np.array([mean.yield_stress, mean.consistency])
    least = np.array([0, _LEAST_CONSISTENCY * mean.consistency * (stresses[0] / stresses[1]).min()])
    return [
        _refit(mean, rate, stresses[0], least, of_mean),
        mean,
        _refit(mean, rate, stresses[2], of_mean, np.full(2, np.inf)),
    ], True


def _in_order(below: FlowCurveFit, above: FlowCurveFit) -> bool:
    slack = 1 + 1e-6  # data with no scatter give three equal curves
    return bool(
        below.yield_stress <= above.yield_stress * slack
        and 0 < below.consistency <= above.consistency * slack
        and abs(below.flow_index - above.flow_index) <= _INDEX_GAP
        and (below.stress(_PIPE_RATES) <= above.stress(_PIPE_RATES) * slack).all()
    )


def _refit(
    mean: FlowCurveFit, rate: Floats, stress: Floats, low: Floats, high: Floats
) -> FlowCurveFit:
    """τy and K at the mean's n, by bounded-variable least squares (BVLS)."""
    from scipy.optimize import lsq_linear

    weight = np.full(rate.size, 1 / stress.max()) if mean.method == "unweighted" else 1 / stress
    design = np.column_stack([np.ones(rate.size), rate**mean.flow_index]) * weight[:, None]
    free, values = low < high, low.copy()  # if the mean's τy is 0, the lower's is fixed at 0
    target = stress * weight - design[:, ~free] @ low[~free]
    size = np.linalg.norm(design[:, free], axis=0)
    bounds = low[free] * size, high[free] * size
    values[free] = lsq_linear(design[:, free] / size, target, bounds, method="bvls").x / size
    yield_stress, consistency = np.clip(values, low, high).tolist()
    fit = replace(mean, yield_stress=yield_stress, consistency=consistency, warnings=())
    residual = stress - fit.stress(rate)
    return replace(
        fit,
        r_squared=None,
        rmse=float(np.sqrt(np.mean(residual**2))),
        worst_error=float(np.abs(residual / stress).max()),
    )
