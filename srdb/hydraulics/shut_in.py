"""The pressure that a line holds behind a closed valve, with its pump still running."""

from dataclasses import replace

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.heads import SHUT_IN, STANDING, heads_along
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats


def shut_off_head(pump: Pump, fluid: Fluid, inlet_head: float, elevation: float) -> float:
    """The total head at a pump's outlet, at its top speed.

    A displacement pump's is that at which its relief valve lifts. With none there is no bound, and
    only the inlet's head is given: the pressure check then asks for a relief valve.
    """
    if not pump.displaces:
        return inlet_head + replace(pump, speed=pump.top_speed).head_range[1]
    if pump.relief_pressure is None:
        return inlet_head
    return max(inlet_head, elevation + pump.relief_pressure / (fluid.density * GRAVITY))


def shut_in_pressure_heads(runs: Runs, fluid: Fluid, inlet: Floats, beyond: Floats) -> Floats:
    """Gauge, by station. By run, `inlet` is the head before its pump and `beyond` that after it."""
    run = runs.stations.line
    held = np.where(runs.is_before_pump, inlet[run], beyond[run])
    pressure = held - heads_along(runs, fluid, STANDING, SHUT_IN).unaided[:, 0]
    return np.where(runs.is_surface, np.nan, pressure)
