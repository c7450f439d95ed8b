"""Air at 20 °C, drawn from a tank through a nozzle, after Sadjere and Iloba (2020)."""

import math
from dataclasses import dataclass

from srdb.common.errors import InputError
from srdb.common.units import require_all_positive
from srdb.hydraulics.straight_pipe import area
from srdb_fitting.water import STANDARD_ATMOSPHERE

_MEAN_SPEED = 463.0  # m/s, of the molecules
_VISCOSITY = 18.2e-6
_GAMMA = 1.4  # the ratio of air's specific heats
_CRITICAL_RATIO = 0.528  # of the pressures across the nozzle; below this it is choked
_CHOKED_OUTFLOW = 0.484  # the outflow function at that ratio


@dataclass(frozen=True)
class AirSide:
    """In SI. `reynolds` is the choked flow's in the air line, and the inlet pressure the first."""

    knudsen: float
    reynolds: float
    choked_flow: float
    choked: bool
    pump_inlet_pressure: float
    pump_down_time: float


def outflow_function(ratio: float) -> float:
    """Ψ for isentropic flow through a nozzle, at this ratio of outlet to inlet pressure."""
    if ratio <= _CRITICAL_RATIO:
        return _CHOKED_OUTFLOW
    expansion = ratio ** (2 / _GAMMA) - ratio ** ((_GAMMA + 1) / _GAMMA)
    return math.sqrt(_GAMMA / (_GAMMA - 1) * max(expansion, 0.0))


def nozzle_capacity(bore: float) -> float:
    """The m³/s that a nozzle passes at an outflow function of 1, measured upstream of it."""
    return area(bore) * math.sqrt(math.pi / 4) * _MEAN_SPEED


def air_side(
    *,
    tank_volume: float,
    tank_pressure: float,
    nozzle: float,
    line: float,
    pump_speed: float,
    atmosphere: float = STANDARD_ATMOSPHERE,
) -> AirSide:
    """Work out how a vacuum pump empties a tanker's tank of air, after Sadjere and Iloba.

    The nozzle's flow follows the Saint-Venant and Wantzel equation. The pressure at the pump is the
    share of the tank's at which the pump draws just what the nozzle passes.

    Args:
        tank_volume: In m³.
        tank_pressure: The absolute pressure to be reached, in Pa.
        nozzle: The narrowest bore on the way to the pump, in m.
        line: The bore of the air line, in m.
        pump_speed: The volume that the pump sweeps, in m³/s.
        atmosphere: The absolute pressure at the start, in Pa.

    Returns:
        The choked flow in m³/s, the pressure at the pump in Pa, and the time in s.

    >>> air = srdb.air_side(
    ...     tank_volume=0.1, tank_pressure=37300, nozzle=0.0125, line=0.0254, pump_speed=0.035
    ... )
    >>> round(air.choked_flow, 4)
    0.0244
    """
    from scipy.optimize import brentq

    require_all_positive(
        tank_volume=tank_volume, tank_pressure=tank_pressure, nozzle=nozzle, pump_speed=pump_speed
    )
    if nozzle > line:
        raise InputError("The nozzle cannot be wider than the air line.")
    choked_flow = nozzle_capacity(nozzle) * _CHOKED_OUTFLOW

    def surplus(ratio: float) -> float:
        return choked_flow * outflow_function(ratio) / _CHOKED_OUTFLOW - ratio * pump_speed

    ratio = float(brentq(surplus, 0, 1))
    density = 8 * atmosphere / (math.pi * _MEAN_SPEED**2)
    return AirSide(
        knudsen=math.pi * _MEAN_SPEED * _VISCOSITY / (4 * tank_pressure * line),
        reynolds=density * choked_flow / area(line) * line / _VISCOSITY,
        choked_flow=choked_flow,
        choked=ratio <= _CRITICAL_RATIO,
        pump_inlet_pressure=ratio * atmosphere,
        pump_down_time=tank_volume
        / (ratio * pump_speed)
        * max(math.log(atmosphere / tank_pressure), 0),
    )
