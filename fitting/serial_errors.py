"""Standard errors of a fit whose residuals may run together, as a drifting sample's do.

The residuals are taken as a first-order autoregression, AR(1), in the order measured. One curve
barely determines its correlation, so the result is averaged over a grid of them, each weighted by
its restricted (REML) likelihood.
"""

import numpy as np

from srdb_fitting.arrays import Floats

# Prior weights, by lag-1 correlation. They were chosen by simulation, so that on 25 points the 95%
# interval of τy holds that often at a correlation of 0.85, and widens little on independent noise.
_PRIOR = {0.0: 9.0, 0.3: 0.3, 0.5: 0.3, 0.65: 0.5, 0.77: 1, 0.86: 1, 0.92: 1, 0.96: 1, 0.985: 1}


def shift_and_error(design: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """How far each parameter moves from the fit, and its standard error, by (curve, parameter).

    `design` is the Jacobian, by (curve, point, parameter). It and `residual` are divided by the
    noise at each point.
    """
    points, parameters = design.shape[1:]
    freedom = points - parameters
    log_weights, shifts, variances = [], [], []
    for correlation, prior in _PRIOR.items():
        x, y = _whitened(design, correlation), _whitened(residual, correlation)
        # Generalised least squares, by singular value decomposition.
        basis, singular_values, axes = np.linalg.svd(x, full_matrices=False)
        explained = np.einsum("cpk,cp->ck", basis, y)
        squares = ((y - np.einsum("cpk,ck->cp", basis, explained)) ** 2).sum(axis=1) + 1e-300
        inverse = axes / singular_values[..., None]
        shifts.append(np.einsum("ck,ckj->cj", explained, inverse))
        variances.append((inverse**2).sum(axis=1) * squares[:, None] / freedom)
        log_weights.append(
            np.log(prior)
            - (freedom * np.log(squares) + (points - 1) * np.log1p(-(correlation**2))) / 2
            - np.log(singular_values).sum(axis=1)
        )
    weight = np.exp(log_weights - np.max(log_weights, axis=0))[..., None]
    weight /= weight.sum(axis=0)
    shift = (weight * shifts).sum(axis=0)
    return shift, np.sqrt((weight * (variances + (shifts - shift) ** 2)).sum(axis=0))


def _whitened(values: Floats, correlation: float) -> Floats:
    """The Prais-Winsten transformation along the points, which leaves independent noise."""
    whitened = values.copy()
    whitened[:, 1:] = (values[:, 1:] - correlation * values[:, :-1]) / np.sqrt(1 - correlation**2)
    return whitened
