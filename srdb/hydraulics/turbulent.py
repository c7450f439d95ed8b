"""Turbulent wall stress. Each method takes and returns `log_excess`, which is ln(τw − τy).

No method returns less than the laminar stress it is given: just past the transition the
formulas often fall below it, which would put a false dip in a system curve.
"""

import math
from collections.abc import Callable

import numpy as np

from srdb.common.errors import InputError
from srdb.hydraulics.fluid import Rheology
from srdb.hydraulics.laminar import local_flow_index
from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE

_COLEBROOK = 2 * math.sqrt(8) / math.log(10)
_MOST_STEPS = 100


def turbulent_log_excess(
    fluid: Rheology,
    velocity: Floats,
    diameter: Floats,
    roughness: Floats,
    log_excess: Floats,
    method: str,
) -> Floats:
    if method == "dodge-metzner":
        return _dodge_metzner(fluid, velocity, log_excess)
    nominal = method == "wilson-thomas-nominal" and fluid.model == "power-law"
    return _wilson_thomas(fluid, velocity, diameter, roughness, log_excess, nominal)


def _wilson_thomas(
    fluid: Rheology,
    velocity: Floats,
    diameter: Floats,
    roughness: Floats,
    laminar: Floats,
    nominal: bool,
) -> Floats:
    """Wilson and Thomas (1985, 1987); for a Newtonian fluid, Colebrook-White.

    V/u* = V_N/u* + 11.6 (α − 1) − 2.5 ln α + 2.5 ln(1 − x) + 2.5 x (1 + x/2), with
    α = 2 (1 + n x)/(1 + n) and V_N/u* = −2√8 log10(ε/(3.7 D) + 2.51 μ/(√8 ρ D u*)).
    μ is τw/γ̇w, or the laminar τw/(8V/D) in the manual's nominal variant.
    """
    n, tau_y = fluid.flow_index, fluid.yield_stress
    log_k = np.log(fluid.consistency)
    rough = roughness / (3.7 * diameter)
    smooth = 2.51 / (math.sqrt(8 * fluid.density) * diameter)
    scaled_velocity = velocity * math.sqrt(fluid.density)
    if nominal:
        smooth = smooth * np.exp(laminar) * diameter / (8 * velocity)

    def shortfall(log_excess: Floats) -> tuple[Floats, Floats]:
        """How far the predicted V/u* falls short of the true one, and that shortfall's slope,
        negated.
        """
        excess = np.exp(log_excess)
        stress = excess + tau_y
        root, sheared = np.sqrt(stress), excess / stress
        x = 1 - sheared
        alpha = (1 + n * x) * (2 / (1 + n))
        if nominal:
            viscous, viscous_slope = smooth / root, -sheared / 2
        else:
            viscous = smooth * root * np.exp((log_k - log_excess) / n)
            viscous_slope = sheared / 2 - 1 / n
        predicted = (
            11.6 * (alpha - 1)
            + 2.5 * (np.log(sheared / alpha) + x * (1 + x / 2))
            - _COLEBROOK * np.log(rough + viscous)
        )
        slope = (
            2.5 * x**2 * x
            - x * sheared * (11.6 - 2.5 / alpha) * (2 * n / (1 + n))
            - _COLEBROOK * viscous * viscous_slope / (rough + viscous)
        )
        needed = scaled_velocity / root
        return needed - predicted, needed * sheared / 2 + slope

    return _bracketed_newton(shortfall, laminar)


def _dodge_metzner(fluid: Rheology, velocity: Floats, laminar: Floats) -> Floats:
    """Dodge and Metzner (1959), smooth wall: 1/√f = (4/n′^0.75) log10(Re f^(1−n′/2)) − 0.4/n′^1.2.

    f is Fanning; Re = 8ρV²/τw and n′ are those of the laminar solution.
    """
    # As n′ → 0 the last term runs away, and the friction with it.
    index = np.maximum(local_flow_index(fluid, laminar), FLOW_INDEX_RANGE[0])
    dynamic = fluid.density * velocity**2 / 2
    log_reynolds = np.log(16 * dynamic / (np.exp(laminar) + fluid.yield_stress))
    factor = 4 / index**0.75 / math.log(10)
    offset = 0.4 / index**1.2

    def shortfall(log_excess: Floats) -> tuple[Floats, Floats]:
        excess = np.exp(log_excess)
        stress = excess + fluid.yield_stress
        needed = np.sqrt(dynamic / stress)
        predicted = factor * (log_reynolds - (2 - index) * np.log(needed)) - offset
        return needed - predicted, (needed + factor * (2 - index)) * excess / stress / 2

    return _bracketed_newton(shortfall, laminar)


def _bracketed_newton(
    shortfall: Callable[[Floats], tuple[Floats, Floats]], floor: Floats
) -> Floats:
    """Newton's method with bisection as a safeguard, for the root of a falling function.

    `shortfall` gives the function and its slope, negated. With no root above `floor`, that is kept.
    """
    log_excess, low, high = floor, floor, np.full(floor.shape, np.inf)
    for _ in range(_MOST_STEPS):
        value, fall = shortfall(log_excess)
        low = np.where(value > 0, log_excess, low)
        high = np.where(value > 0, high, log_excess)
        trial = log_excess + np.clip(value / np.maximum(fall, 1e-12), -3, 3)
        trial = np.where((trial < low) | (trial > high), (low + high) / 2, trial)
        step, log_excess = np.abs(trial - log_excess).max(initial=0), trial
        if step < 1e-8:
            return log_excess
    raise InputError("No turbulent wall stress fits these inputs. Check their units.")
