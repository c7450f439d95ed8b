"""How fast a pressure wave runs along a pipe."""

import math

from srdb.hydraulics.components import STEEL_MODULUS, Component

_WATER_MODULUS = 2.2e9  # Pa; gas in a sludge lowers it, so this errs high


def wave_speed(part: Component, density: float) -> float:
    """a = √(Kw/ρ)/√(1 + Kw D/(E e)), in m/s. With no wall known, the pipe is rigid."""
    if part.wave_speed:
        return part.wave_speed
    stretch = 0.0
    if part.wall:
        stretch = _WATER_MODULUS * part.diameter / ((part.modulus or STEEL_MODULUS) * part.wall)
    return math.sqrt(_WATER_MODULUS / density / (1 + stretch))
