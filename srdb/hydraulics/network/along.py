"""The points along all of a network's lines, and the pressures there."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from srdb.hydraulics.components import Component
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.stations import Stations, stations_of
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Ints, Mask

_RISER = 2.0  # m; a branch that climbs no more leaves its junction a high point


@dataclass(frozen=True, eq=False)
class Along:
    """The lines laid end to end. A point is a component's inlet or outlet, or on its route."""

    pipework: Pipework
    parts: list[Component]
    line_of: Ints  # by component
    stations: Stations
    owner: Ints  # by point
    share: Floats
    elevation: Floats
    vented: Mask

    @property
    def line(self) -> Ints:
        return self.line_of[self.owner]

    @cached_property
    def is_pump(self) -> Mask:
        """By component."""
        return np.array([part.type == "pump" for part in self.parts])

    @cached_property
    def is_before_pump(self) -> Mask:
        """The points of a pump's own line that lie before it."""
        has_pump = np.array([line.pump is not None for line in self.pipework.lines])
        return np.asarray((self.added_up(self.is_pump.astype(float)) < 1) & has_pump[self.line])

    @cached_property
    def is_suction(self) -> Mask:
        """The points that lead only to pumps, with no pump behind them."""
        has_pump = np.array([line.pump is not None for line in self.pipework.lines])
        in_suction = np.isin(self.line, [*self.pipework.suction_lines])
        return np.asarray(in_suction & (self.is_before_pump | ~has_pump[self.line]))

    def in_layout(self, backwards: Mask) -> Ints:
        """Each component's place in the layout, for the direction of its line's flow."""
        firsts, sizes = self.pipework.firsts[self.line_of], self.pipework.sizes[self.line_of]
        within = np.arange(len(self.parts)) - firsts[:, 0] // 2
        against = firsts[:, 1] + sizes - 1 - within
        return np.where(backwards[self.line_of], against, firsts[:, 0] + within)

    def added_up(self, by_component: Floats) -> Floats:
        """From its line's start to each point."""
        before = np.cumsum(by_component) - by_component
        before -= before[self.pipework.firsts[self.line_of, 0] // 2]
        return np.asarray(before[self.owner] + self.share * by_component[self.owner])

    def pressure_heads(
        self, start_head: Floats, flow: Floats, pump_head: Floats, solution: Solution
    ) -> Floats:
        """Gauge, by point, from the heads, flows and pumps by line. NaN in a tank."""
        sign = np.sign(flow)[self.line_of]
        lost = sign * solution.friction[self.in_layout(flow < 0), 0]
        kinds = np.array([part.type for part in self.parts])
        gained = np.where(kinds == "pump", pump_head[self.line_of], 0)
        bores = np.array([(part.diameter, part.outlet_diameter) for part in self.parts])
        bore = bores[self.owner, (self.share > 0).astype(int)]
        dynamic = (flow[self.line] / (np.pi / 4 * bore**2)) ** 2 / (2 * GRAVITY)
        head = start_head[self.line] + self.added_up(gained - lost) - dynamic - self.elevation
        return np.where(kinds[self.owner] == "tank", np.nan, head)

    def place(self, point: int) -> str:
        number = int(self.owner[point])
        line, part = self.pipework.lines[self.line_of[number]], self.parts[number]
        within = number - int(self.pipework.firsts[self.line_of[number], 0]) // 2
        within += not self.pipework.nodes[line.start].is_tank
        name = f"component {within} ({part.name or part.type}) of '{line.name}'"
        if part.points and self.share[point]:
            return (
                f"chainage {part.points[point - int(self.stations.outlets[number])][0]:,.6g} m of "
                f"{name}"
            )
        return f"the {'end' if self.share[point] else 'start'} of {name}"


@lru_cache(maxsize=2)  # every fluid of a case has the same
def along(pipework: Pipework) -> Along:
    parts = [part for route in pipework.routes for part in route]
    line_of, stations = (
        np.repeat(np.arange(len(pipework.lines)), pipework.sizes),
        stations_of(parts),
    )
    inlets = np.append(0, stations.outlets[:-1])
    owner = np.append(stations.owner[1:], np.arange(len(parts)))
    heights = np.append(stations.elevation[1:], stations.elevation[inlets])
    starts = np.array([pipework.nodes[line.start].elevation for line in pipework.lines])
    shift = starts - stations.elevation[inlets[pipework.firsts[:, 0] // 2]]
    return Along(
        pipework,
        parts,
        line_of,
        stations,
        owner,
        np.append(stations.share[1:], np.zeros(len(parts))),
        heights + shift[line_of[owner]],
        _vented(pipework, parts),
    )


def _vented(pipework: Pipework, parts: list[Component]) -> Mask:
    """By point. A junction is a route's high point if lines fall from it, and none climbs."""
    routes, lines, marks = pipework.routes, pipework.lines, []
    at_inlets = np.zeros(len(parts), dtype=bool)
    if not any(part.points and part.vented for part in parts):
        return np.append(stations_of(parts).vented[1:], at_inlets)
    shapes = [stations_of(route) for route in routes]
    climbs, falls = set(), Counter[int]()
    for line, own in zip(lines, shapes, strict=True):
        for node, heights in ((line.start, own.elevation), (line.end, own.elevation[::-1])):
            first_rise = next(iter(np.diff(heights)[np.diff(heights) != 0]), 0)
            if first_rise > 0 and np.ptp(heights) > _RISER:
                climbs.add(node)
            falls[node] += first_rise <= 0
    for line, route, own in zip(lines, routes, shapes, strict=True):
        vented = own.vented.copy()
        vents = np.array([bool(part.points and part.vented) for part in route])[own.owner]
        for node, order in ((line.start, slice(None)), (line.end, slice(None, None, -1))):
            heights = own.elevation[order]
            level = np.logical_and.accumulate(heights == heights[0])
            is_crest = falls[node] > 1 and node not in climbs and not pipework.nodes[node].is_tank
            if is_crest and not level.all():
                vented[order] |= level & vents[order]
        marks.append(vented)
    at_inlets[pipework.firsts[:, 0] // 2] = [vented[0] for vented in marks]
    return np.concatenate([*(vented[1:] for vented in marks), at_inlets])
