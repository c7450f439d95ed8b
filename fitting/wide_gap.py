"""True shear rates of a Herschel-Bulkley fluid between coaxial cylinders."""

import numpy as np
from scipy.optimize import least_squares

from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.flow_curves import fit_flow_curves

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def bob_shear_rates(angular_speed: Floats, stress: Floats, ratio: float) -> tuple[Floats, int]:
    """The rates at the bob, and at how many speeds the gap is only partly sheared.

    ω = ½ ∫ γ̇(τ)/τ dτ from max(τy, τ/δ²) to τ, with δ the radius ratio. τy, K and n minimise
    the stress residuals at the measured speeds, and the rates follow from the fitted stresses.
    """
    newtonian = 2 * angular_speed / (1 - ratio**-2)
    scale = float(stress.max())
    start = fit_flow_curves([(newtonian, stress / scale)], "unweighted")[0]

    def solve(parameters: Floats) -> tuple[Floats, Floats]:
        tau_y = parameters[0]
        k = np.exp(parameters[1])
        n = parameters[2]
        rate = newtonian
        # Newton's method on ln γ̇, with the integral by Gauss-Legendre quadrature.
        for _ in range(100):
            excess = k * rate**n
            cup = np.maximum((tau_y + excess) / ratio**2 - tau_y, 0) / excess
            share = cup[:, None] + (1 - cup[:, None]) * (_NODES + 1) / 2
            integrand = share ** (1 / n) / (tau_y / excess[:, None] + share)
            speed = rate * (1 - cup) / 4 * (integrand @ _WEIGHTS)
            slope = n * rate * (1 - cup ** (1 / n)) / (2 * speed * (tau_y / excess + 1))
            step = np.clip(np.log(angular_speed / speed) / slope, -2, 2)
            rate = rate * np.exp(step)
            if np.abs(step).max() < 1e-11:
                break
        return rate, tau_y + k * rate**n

    def residuals(parameters: Floats) -> Floats:
        return solve(parameters)[1] - stress / scale

    low, high = [0, -60, FLOW_INDEX_RANGE[0]], [1, 60, FLOW_INDEX_RANGE[1]]
    guess = [start.yield_stress, np.log(max(start.consistency, 1e-9)), start.flow_index]
    best = least_squares(residuals, np.clip(guess, low, high), bounds=(low, high)).x
    rate, fitted = solve(best)
    return rate, int(np.count_nonzero(fitted / ratio**2 < best[0]))
