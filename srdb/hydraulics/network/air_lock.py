"""A network whose falling legs hold air, main by main."""

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.air_lock import air_traps, falling_legs, trapped_heads
from srdb.hydraulics.heads import SIPHON_LOST, STANDING, LineState, heads_along
from srdb.hydraulics.network.at_rest import Ways
from srdb.hydraulics.network.model import runs_taken
from srdb.hydraulics.network.running import Running


def air_locked(primed: Running, locked: Running | None) -> LineState:
    """The state of a network whose falling legs hold air.

    The air lies in the legs that fall in the direction of the `primed` flow. It is compressed as in
    an earlier `locked` solution, or, where that is None, as at rest.
    """
    work, fluid = primed.edges.pipework, primed.edges.fluid
    runs, stations = work.runs, work.runs.stations
    usable = runs_taken(primed.flow)[~primed.edges.closed[:, 0]]
    pumps, atmosphere = primed.edges.pumps_by_run, work.atmosphere / (fluid.density * GRAVITY)
    at_rest = Ways(work, fluid, SIPHON_LOST, usable, pumps, work.tank_heads(fluid))
    flows = STANDING if locked is None else np.abs(locked.flow)[runs.layout.line, None]
    heads = heads_along(runs, fluid, flows, SIPHON_LOST)
    traps, taken = air_traps(runs), np.zeros(stations.line.size)
    falling = np.intersect1d(stations.line[stations.rise < 0], usable)
    mains = {tuple(work.main_through(run)) for run in falling.tolist()}
    # From the top down, since a leg that passes a junction goes on into each line that falls.
    for main in sorted(mains, key=lambda own: -runs.datum[own[0]]):
        end = int(work.run_ends[main[-1], 1])
        outlet_head = at_rest.head_to_move_on(end)
        if locked is not None and locked.is_known[end]:
            outlet_head = float(locked.node_heads[end])
        if not np.isfinite(outlet_head):
            continue
        path = primed.path(list(main), heads, outlet_head)
        np.add.at(taken, path.stations, trapped_heads(path, traps, atmosphere))
        if any(
            path.distance[bottom] == path.distance[-1] for _, bottom in falling_legs(path, traps)
        ):
            traps[stations.inlets[work.run_ends[:, 0] == end]] = not work.is_tank[end]
    return LineState("air-locked", stations.added_up(taken))
