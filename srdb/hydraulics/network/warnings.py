"""What an engineer should know before trusting a network's flows."""

import numpy as np

from srdb.common.errors import SERIOUS, Notice, listed
from srdb.common.messages import say
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS, assumed_roughness, flow_notices
from srdb.hydraulics.line_warnings import draw_notices, part_full_notice, suction_siphon
from srdb.hydraulics.network.restarting import Restarting
from srdb.hydraulics.network.running import SETTLED, Running
from srdb.hydraulics.siphons import siphons
from srdb.hydraulics.straight_pipe import oddities
from srdb_fitting.arrays import Mask

NOT_VALID = "not-valid"


def network_notices(steady: Running, restarting: Restarting) -> list[Notice]:
    """The warnings on a solved network as a whole."""
    work, fluid, wall = steady.edges.pipework, steady.edges.fluid, steady.heads.solution.wall
    bore, roughness = work.runs.layout.diameter[:, None], work.runs.layout.roughness[:, None]
    narrowest = float(bore.min())
    fastest = float(wall.velocity.max())
    graded = assumed_roughness(fluid, wall, bore, work.turbulent_method)
    notices = [
        *(_too_low(steady) or [*_high_points(steady), *restarting.filling_notices()]),
        *_draws(steady),
        *_tanks(steady),
        *fluid.warnings,
        *(graded if notice == ASSUMED_ROUGHNESS else notice for notice in work.warnings),
        *flow_notices(fluid, wall, bore, roughness, work.turbulent_method),
        *oddities(narrowest, float((roughness / bore).max()) * narrowest, fastest),
    ]
    if steady.edges.pumps and fluid.temperature is None:
        notices.append(ASSUMED_TEMPERATURE)
    return notices


def _places(steady: Running, where: Mask) -> str:
    """The lowest pressure of each line, the lowest first."""
    runs = steady.edges.pipework.runs
    stations = np.flatnonzero(where)
    stations = stations[np.argsort(steady.pressure_heads[stations])]
    lowest = np.sort(np.unique(runs.stations.line[stations], return_index=True)[1])
    more = f" and {lowest.size - 3} more lines" if lowest.size > 3 else ""
    return listed(map(runs.place, stations[lowest[:3]].tolist())) + more


def _too_low(steady: Running) -> list[Notice]:
    """Warn where the pressure falls too low before a pump, or on the way to a draw. The flow
    there cannot drop to suit a crest.
    """
    is_open_to_air = steady.heads.vacuum[:, 0] <= 0
    limits = {
        "vapour pressure": steady.is_too_low & ~is_open_to_air,
        "atmospheric, which an air valve does not allow": steady.is_too_low & is_open_to_air,
    }
    return [
        Notice(
            NOT_VALID,
            (
                say(
                    "These flows cannot happen. The pressure at {places} would have to fall "
                    "below {lowest}.",
                    lowest=limit,
                    places=_places(steady, where),
                )
            ),
            SERIOUS,
        )
        for limit, where in limits.items()
        if where.any()
    ]


def _high_points(steady: Running) -> list[Notice]:
    """Warn of each main that runs part full, and of any place that works as a siphon."""
    runs, notices = steady.edges.pipework.runs, []
    for main in steady.part_full_mains:
        crest = main.first_pushed + int(main.need[main.first_pushed :].argmax())
        length = sum(leg.end - leg.start for leg in main.part_full.legs)
        lost = float(main.part_full.lost[-1])
        is_vapour = bool(main.vacuum[crest] > SETTLED) and steady.edges.state.holds_siphon
        notices.append(part_full_notice(runs, int(main.stations[crest]), length, lost, is_vapour))
    is_siphon = siphons(runs, steady.edges.fluid, steady.pressure_heads)
    if (pushed := is_siphon & ~runs.is_suction).any():
        message = say(
            "The pressure at {places} is below atmospheric. These flows hold only while the pipe "
            "there stays full, with no air.",
            places=_places(steady, pushed),
        )
        notices.append(Notice("siphon", message))
    if (drawn := is_siphon & runs.is_suction).any():
        notices.append(suction_siphon(_places(steady, drawn)))
    return notices


def _draws(steady: Running) -> list[Notice]:
    drawn = [
        repr(node.name)
        for node, head in zip(steady.edges.pipework.nodes, steady.bounds.highest, strict=False)
        if node.draw > 0 and head < node.elevation - 1e-3
    ]
    return draw_notices(drawn)


def _tanks(steady: Running) -> list[Notice]:
    work = steady.edges.pipework
    start, end = work.line_ends.T
    emptied = np.setdiff1d(end[steady.flow < 0], start)
    tanks = [repr(work.nodes[node].name) for node in emptied[work.is_tank[emptied]]]
    message = (
        f"Flow runs back out of {listed(tanks)}, which holds only while that tank has liquid to "
        "give. If it is a free outfall, put a check valve in its line."
    )
    return [Notice("tank-runs-back", message)] if tanks else []
