"""Whether an empty network can fill. An empty pipe is no siphon."""

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.model import Pipework
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Mask


def above_reach(pipework: Pipework, fluid: Fluid, flow: Floats, shut_off: Floats) -> Mask:
    """The points that the pumps' `shut_off` heads would not reach, against the yield stress."""
    start, end = np.array([(line.start, line.end) for line in pipework.lines]).T
    upstream, downstream = np.where(flow < 0, (end, start), (start, end))
    tanks, points = pipework.tank_heads(fluid), along(pipework)
    slenderness = np.array([part.length * part.count / part.diameter for part in points.parts])
    held = 4 * fluid.yield_stress * slenderness / (fluid.density * GRAVITY)
    whole = np.bincount(points.line_of, held)
    reach = np.nan_to_num(tanks, nan=-np.inf)
    reach[[node.draw < 0 for node in pipework.nodes]] = np.inf  # an inflow comes at any head
    onward = (flow != 0) & np.isnan(tanks[downstream])
    for _ in pipework.nodes:
        before = reach.copy()
        np.maximum.at(reach, downstream[onward], (reach[upstream] + shut_off - whole)[onward])
        if np.array_equal(reach, before):
            break
    ahead = points.added_up(held)
    so_far = np.where(flow[points.line] < 0, whole[points.line] - ahead, ahead)
    return np.asarray(points.elevation + so_far > (reach[upstream] + shut_off)[points.line])
