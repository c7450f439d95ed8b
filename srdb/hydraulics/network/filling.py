"""Whether an empty network can fill. An empty pipe is no siphon."""

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.line_warnings import NOTABLE_SUCTION
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.model import Pipework
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Mask


def above_reach(pipework: Pipework, fluid: Fluid, flow: Floats, shut_off: Floats) -> Mask:
    """The points past the pumps' `shut_off` heads or relief valves, against the yield stress."""
    start, end = np.array([(line.start, line.end) for line in pipework.lines]).T
    upstream, downstream = np.where(flow < 0, (end, start), (start, end))
    tanks, points = pipework.tank_heads(fluid), along(pipework)
    slenderness = np.array([part.length * part.count / part.diameter for part in points.parts])
    held = 4 * fluid.yield_stress * slenderness / (fluid.density * GRAVITY)
    whole = np.bincount(points.line_of, held)
    reliefs = [(line.pump and line.pump.relief_pressure) or np.inf for line in pipework.lines]
    highest = _pump_levels(pipework) + np.array(reliefs) / (fluid.density * GRAVITY)
    reach = np.nan_to_num(tanks, nan=-np.inf)
    reach[[node.draw < 0 for node in pipework.nodes]] = np.inf  # an inflow comes at any head
    onward = (flow != 0) & np.isnan(tanks[downstream])
    for _ in pipework.nodes:
        before = reach.copy()
        pushed = np.fmin(reach[upstream] + shut_off, highest)
        np.maximum.at(reach, downstream[onward], (pushed - whole)[onward])
        if np.array_equal(reach, before):
            break
    ahead = points.added_up(held)
    so_far = np.where(flow[points.line] < 0, whole[points.line] - ahead, ahead)
    # A receiving tank's vacuum acts through the empty pipes.
    vacuum = -min([0, *(pipework.nodes[n].pressure for n in downstream[flow != 0])])
    pushed += vacuum / (fluid.density * GRAVITY)
    return np.asarray(points.elevation + so_far > pushed[points.line])


def suction_crests(pipework: Pipework) -> Mask:
    """The points on the way to a pump that lie above every pump."""
    points, levels = along(pipework), _pump_levels(pipework)
    highest = levels[~np.isnan(levels)].max(initial=-np.inf)
    return np.asarray(points.is_suction & (points.elevation > highest + NOTABLE_SUCTION))


def _pump_levels(pipework: Pipework) -> Floats:
    """By line; NaN where it has no pump."""
    points, levels = along(pipework), np.full(len(pipework.lines), np.nan)
    at_pump = points.is_pump[points.owner]
    levels[points.line[at_pump]] = points.elevation[at_pump]
    return levels
