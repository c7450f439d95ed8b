"""The highest head that each point of a network could hold, with valves shut against its pumps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.model import Line, Pipework, groups_of
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats


@dataclass(frozen=True, eq=False)
class ShutIn:
    """Gauge pressure heads, by point. `is_loose` where pumps in a loop were all added up."""

    pressure_heads: Floats
    is_loose: bool


def shut_in(pipework: Pipework, fluid: Fluid, running: Sequence[float | None]) -> ShutIn:
    """Junctions that are joined with no pump between them share a head. A tank keeps its own.

    None holds less than its `running` head, which an inflow can raise.
    """
    nodes, lines, tanks = pipework.nodes, pipework.lines, pipework.tank_heads(fluid)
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

    def outlet(line: Line) -> float:
        return _outlet_head(pipework, line, fluid, float(head[group[line.start]]))

    for node, value in enumerate(running):
        raise_to(node, -math.inf if value is None else value)
    for start, end in plain:
        raise_to(start, tanks[end])
        raise_to(end, tanks[start])
    pumped = [line for line in lines if line.pump and not line.closed]
    for _ in pumped:
        for end, value in [(line.end, outlet(line)) for line in pumped]:
            raise_to(end, value)
    is_loose = any(
        outlet(line) > head[group[line.end]] and not nodes[line.end].is_tank for line in pumped
    )
    points = along(pipework)
    starts, ends = head[group[np.array([(line.start, line.end) for line in lines]).T]]
    pushed = [outlet(line) if line.pump and not line.closed else -np.inf for line in lines]
    highest = np.max([starts, ends, pushed], axis=0)
    by_point = np.where(points.is_before_pump, starts[points.line], highest[points.line])
    return ShutIn(by_point - points.elevation, is_loose)


def _outlet_head(pipework: Pipework, line: Line, fluid: Fluid, inlet: float) -> float:
    """At top speed; or as a relief valve lifts, which is unknown (-inf) where none is given."""
    assert line.pump
    pump = line.pump.at_density(fluid.density)
    if not pump.displaces:
        top = max(pump.max_speed or pump.rated_speed or 0, pump.running_speed or 0)
        return inlet + replace(pump, speed=top or None).head_range[1]
    if pump.relief_pressure is None:
        return -math.inf
    kinds = [part.type for part in line.components]
    rise = sum(part.rise * part.count for part in line.components[: kinds.index("pump")])
    elevation = pipework.nodes[line.start].elevation + rise
    return elevation + pump.relief_pressure / (fluid.density * GRAVITY)
