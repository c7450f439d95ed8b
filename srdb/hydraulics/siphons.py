"""Where a flow depends on the pipe staying full under a vacuum."""

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Mask

_NOTABLE = 0.1  # m


def siphons(runs: Runs, fluid: Fluid, pressure_heads: Floats) -> Mask:
    """Mark the stations where the line works as a siphon.

    Before a pump, that is a vacuum at a point higher than the pump. Anywhere else it is any vacuum,
    beyond what a receiving tank draws there.
    """
    drawn_by_tank = np.minimum(runs.gas_pressure, 0) / (fluid.density * GRAVITY)
    is_low = pressure_heads < drawn_by_tank - _NOTABLE
    highest_pump = runs.elevation[runs.pump_outlets[runs.pump_outlets >= 0]].max(initial=-np.inf)
    is_exempt = runs.is_suction & (runs.elevation <= highest_pump + _NOTABLE)
    return np.asarray(is_low & ~is_exempt & ~runs.is_surface)
