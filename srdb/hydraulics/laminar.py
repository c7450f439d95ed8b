"""Laminar pipe flow, Reynolds numbers and the transition, for all four models.

Equation numbers are those of the SLOT 2.0 User Manual. The unknown is `log_excess`, which is
ln(τw − τy). It keeps its precision however close the wall stress is to the yield stress.
"""

import math

import numpy as np

from srdb.hydraulics.fluid import Rheology
from srdb_fitting.arrays import Floats

_TOLERANCE = 1e-7  # on Newton's last step, so the error left is its square
_MOST_STEPS = 60
_FASTEST = 1e4  # m/s


def _flow_shape(sheared: Floats, flow_index: float) -> Floats:
    """The factor B in 8V/D = 4 γ̇w (1 − x) B, which is (20) rearranged.

    x = τy/τw is the share of the radius that moves as a plug, and `sheared` is 1 − x.
    """
    m, plug = 1 / flow_index, 1 - sheared
    return sheared * (sheared / (m + 3) + plug * (2 / (m + 2))) + plug * plug / (m + 1)


def log_excess_stress(fluid: Rheology, velocity: Floats, diameter: Floats) -> Floats:
    """Find ln(τw − τy) in laminar flow at velocities above zero, by Newton's method on (20).

    That is the Herschel-Bulkley form of the Buckingham-Reiner equation, taken in logarithms.
    """
    n, tau_y = fluid.flow_index, fluid.yield_stress
    m = 1 / n
    target = np.log(2 * velocity / diameter) + m * np.log(fluid.consistency)
    log_excess: Floats = n * (target + np.log(m + 3))
    if not np.any(tau_y):
        return log_excess
    # ln V is concave, so Newton's method climbs to the root from the higher asymptote.
    log_excess = np.maximum(log_excess, (target + np.log(tau_y * (m + 1))) / (m + 1))
    for _ in range(_MOST_STEPS):
        excess = np.exp(log_excess)
        sheared = excess / (excess + tau_y)
        shape = _flow_shape(sheared, n)
        step = (m * log_excess + np.log(sheared * shape) - target) / (1 / shape - 3 * sheared)
        log_excess -= step
        if np.abs(step).max(initial=0) < _TOLERANCE:
            break
    return np.asarray(log_excess)


def local_flow_index(fluid: Rheology, log_excess: Floats) -> Floats:
    """n′ = d ln τw / d ln(8V/D), by the Rabinowitsch-Mooney relation."""
    sheared = 1 / (1 + fluid.yield_stress * np.exp(-log_excess))
    return np.asarray(1 / (1 / (sheared * _flow_shape(sheared, fluid.flow_index)) - 3))


def reynolds_number(
    fluid: Rheology, velocity: Floats, diameter: Floats, log_excess: Floats
) -> Floats:
    """The model's own: ρVD/μ, Metzner-Reed (12), or Slatter (14)-(19)."""
    if fluid.model in ("newtonian", "bingham"):
        return np.asarray(fluid.density * velocity * diameter / fluid.consistency)
    excess = np.exp(log_excess)
    if fluid.model == "power-law":
        return np.asarray(8 * fluid.density * velocity**2 / excess)
    n, m = fluid.flow_index, 1 / fluid.flow_index
    sheared = excess / (excess + fluid.yield_stress)
    annulus = (sheared / (m + 3) + (1 - sheared) * (2 / (m + 2))) / (2 - sheared)
    annulus_velocity = velocity * annulus / _flow_shape(sheared, n)
    annulus_stress = fluid.yield_stress + excess * np.exp(n * np.log(4 * annulus))
    return np.asarray(8 * fluid.density * annulus_velocity**2 / annulus_stress)


def critical_reynolds(fluid: Rheology, diameter: Floats) -> Floats:
    """2100, but Ryan and Johnson (36) for a power law, and Wasp (37) for a Bingham plastic."""
    if fluid.model == "bingham":
        hedstrom = fluid.density * diameter**2 * fluid.yield_stress / fluid.consistency**2
        return np.asarray(1500 * (1 + np.sqrt(1 + hedstrom / 4500)))
    n = fluid.flow_index
    ryan_johnson = 6464 * n * (2 + n) ** ((2 + n) / (1 + n)) / (1 + 3 * n) ** 2
    return np.full(np.shape(diameter), ryan_johnson if fluid.model == "power-law" else 2100.0)


def velocity_at_reynolds(fluid: Rheology, diameter: Floats, reynolds: Floats) -> Floats:
    """The velocity that gives each Reynolds number; NaN where none does."""
    if fluid.model in ("newtonian", "bingham"):
        return np.asarray(reynolds * fluid.consistency / (fluid.density * diameter))

    def mismatch(log_velocity: Floats) -> Floats:
        velocity = np.exp(log_velocity)
        log_excess = log_excess_stress(fluid, velocity, diameter)
        return np.log(reynolds_number(fluid, velocity, diameter, log_excess) / reynolds)

    # ln Re is close to a straight line in ln V, so the Illinois method (false position) is quick.
    low, high = (np.full(diameter.shape, math.log(v)) for v in (1e-9, _FASTEST))
    below, above = mismatch(low), mismatch(high)
    exists = (below < 0) & (above > 0)
    below = np.where(exists, below, -1.0)
    above = np.where(exists, above, 1.0)
    for _ in range(_MOST_STEPS):
        trial = (low * above - high * below) / (above - below)
        miss = np.where(exists, mismatch(trial), 0.0)
        if np.abs(miss).max(initial=0) < 1e-12:
            break
        crossed = (miss > 0) != (above > 0)
        low = np.where(crossed, high, low)
        below = np.where(crossed, above, below / 2)
        high, above = trial, miss
    return np.where(exists, np.exp(trial), np.nan)
