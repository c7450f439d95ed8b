"""Whether an empty network can fill. An empty pipe is no siphon."""

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.model import Pipework
from srdb_fitting.arrays import Floats, Mask


def above_reach(pipework: Pipework, fluid: Fluid, flow: Floats, shut_off: Floats) -> Mask:
    """The points that not even the pumps' `shut_off` heads would reach, the way that lines flow."""
    start, end = np.array([(line.start, line.end) for line in pipework.lines]).T
    upstream, downstream = np.where(flow < 0, (end, start), (start, end))
    tanks = pipework.tank_heads(fluid)
    reach = np.nan_to_num(tanks, nan=-np.inf)
    reach[[node.draw < 0 for node in pipework.nodes]] = np.inf  # an inflow comes at any head
    onward = (flow != 0) & np.isnan(tanks[downstream])
    for _ in pipework.nodes:
        before = reach.copy()
        np.maximum.at(reach, downstream[onward], (reach[upstream] + shut_off)[onward])
        if np.array_equal(reach, before):
            break
    points = along(pipework)
    return np.asarray(points.elevation > (reach[upstream] + shut_off)[points.line])
