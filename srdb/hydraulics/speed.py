"""The speed at which a pump's curve passes through a given flow on a system curve."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.derating import TooThickError
from srdb.hydraulics.duty import DutySettings
from srdb.hydraulics.pumps import Pump

_RATIOS = np.geomspace(0.01, 10, 121)  # of the rated speed


def speed_giving(
    system: SystemCurve, pump: Pump, flow: float, settings: DutySettings
) -> float | None:
    """The speed in rpm at which the pump gives this flow and head, whatever its own range. It is
    None where no speed does.
    """
    fluid, head = system.fluid, float(system.head(np.array(flow)))
    rated = pump.rated_speed or 0
    pump = pump.at_density(fluid.density)
    if pump.displaces and not pump.working_range[0] <= head <= pump.working_range[1]:
        return None

    def surplus(rpm: float) -> float:
        at_speed = replace(pump, speed=rpm, min_speed=None, max_speed=None)
        try:
            running = settings.running(at_speed, fluid)
        except TooThickError:
            return math.nan
        return float(running.surplus(np.array(flow), np.array(head)))

    # The speeds at which the flow lies on an end of the curve bound the search.
    ends = [flow / (q * pump.abreast) for q, _ in (pump.curve[0], pump.curve[-1]) if q]
    speeds = rated * np.union1d(_RATIOS, ends)
    if pump.displaces or settings.derate:
        gaps = np.array([surplus(rpm) for rpm in speeds])
    else:  # the affinity laws give every speed at once
        ratios = speeds / rated
        as_rated = replace(pump, speed=None, min_speed=None, max_speed=None)
        gaps = as_rated.head(flow / ratios) * ratios**2 - head
    rising = np.flatnonzero((gaps[:-1] <= 0) & (gaps[1:] > 0))
    if not rising.size:
        return None
    first = rising[0]
    speed = float(brentq(surplus, speeds[first], speeds[first + 1], rtol=1e-13))
    return speed * (1 + 1e-10)  # a hair faster, so that rounding never leaves the flow short
