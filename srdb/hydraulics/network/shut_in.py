"""The highest head that each point of a network could hold, with valves shut against its pumps."""

from collections.abc import Sequence

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.graphs import groups_of
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.shut_in import ShutIn, shut_in_pressures, shut_off_head


def shut_in(pipework: Pipework, fluid: Fluid, running: Sequence[float | None]) -> ShutIn:
    """The highest pressures that the network holds with its outlets shut and its pumps running.

    Junctions with no pump between them share a head, and a tank keeps its own. Where there is an
    inflow, no junction holds less than its `running` head. The result is marked as loose where
    pumps in a loop were all added up.
    """
    nodes = pipework.nodes
    lines = pipework.lines
    tanks = pipework.tank_heads(fluid)
    plain = [(line.start, line.end) for line in lines if not line.pump]
    inner = [(a, b) for a, b in plain if not (nodes[a].is_tank or nodes[b].is_tank)]
    group = groups_of(len(nodes), np.array(inner, dtype=np.intp).reshape(-1, 2).T)
    head = np.full(len(nodes), -np.inf)
    head[group[~np.isnan(tanks)]] = tanks[~np.isnan(tanks)]

    def raise_to(node: int, value: float) -> bool:
        is_higher = not nodes[node].is_tank and value > head[group[node]]
        if is_higher:
            head[group[node]] = value
        return is_higher

    runs = pipework.runs
    pumps = {n: line.pump for n, line in enumerate(lines) if line.pump and not line.closed}

    def outlet(number: int) -> float:
        inlet_head = float(head[group[lines[number].start]])
        elevation = float(runs.elevation[runs.pump_outlets[2 * number]])
        return shut_off_head(pumps[number], fluid, inlet_head, elevation)

    for node, value in enumerate(running if any(node.draw < 0 for node in nodes) else ()):
        raise_to(node, -np.inf if value is None else value)
    for start, end in plain:
        raise_to(start, tanks[end])
        raise_to(end, tanks[start])
    for _ in pumps:
        for end, value in [(lines[number].end, outlet(number)) for number in pumps]:
            raise_to(end, value)
    pushed = np.full(len(lines), -np.inf)
    pushed[list(pumps)] = [outlet(number) for number in pumps]
    starts, ends = head[group[pipework.line_ends.T]]
    is_loose = bool(((pushed > ends) & ~pipework.is_tank[pipework.line_ends[:, 1]]).any())
    beyond = np.max([starts, ends, pushed], axis=0)
    held = shut_in_pressures(runs, fluid, np.repeat(starts, 2), np.repeat(beyond, 2))
    return held._replace(is_loose=is_loose)
