"""A network's nodes and lines, in SI."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.errors import Notice
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD
from srdb.hydraulics.layout import Layout, layout_of
from srdb.hydraulics.pumps import Pump
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.water import STANDARD_ATMOSPHERE


@dataclass(frozen=True, kw_only=True)
class Node:
    """A tank, whose surface is `level` above its pipes' ends; or a junction, with its `draw`."""

    name: str
    is_tank: bool = False
    elevation: float = 0.0
    level: float = 0.0
    pressure: float = 0.0
    draw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Line:
    """`start` and `end` are places among the nodes. `pump` stands at its pump component."""

    name: str
    start: int
    end: int
    components: tuple[Component, ...]
    pump: Pump | None = None
    closed: bool = False

    @property
    def is_one_way(self) -> bool:
        has_check_valve = any((part.style or "").startswith("check") for part in self.components)
        return self.pump is not None or has_check_valve


@dataclass(frozen=True, eq=False)
class Pipework:
    nodes: tuple[Node, ...]
    lines: tuple[Line, ...]
    atmosphere: float = STANDARD_ATMOSPHERE
    turbulent_method: str = DEFAULT_METHOD
    fitting_reynolds: str = "slatter"
    warnings: tuple[Notice, ...] = ()

    def tank_heads(self, fluid: Fluid) -> Floats:
        """By node; NaN for a junction."""
        weight = fluid.density * GRAVITY
        return np.array(
            [
                n.elevation + n.level + n.pressure / weight if n.is_tank else np.nan
                for n in self.nodes
            ]
        )

    def route(self, line: Line, *, backwards: bool = False) -> tuple[Component, ...]:
        """The components that a flow meets, with the entrance from a tank and the exit into one."""
        ends, parts = (line.start, line.end), line.components
        bores = parts[0].diameter, parts[-1].outlet_diameter
        if backwards:
            ends, bores, parts = ends[::-1], bores[::-1], tuple(map(_reversed, parts[::-1]))
        first, last = (self.nodes[end].is_tank for end in ends)
        entrance = (tank_at(parts[0], bores[0], style="flush"),) if first else ()
        outlet = (tank_at(parts[-1], bores[1]),) if last else ()
        return *entrance, *parts, *outlet

    @cached_property
    def routes(self) -> list[tuple[Component, ...]]:
        return [self.route(line) for line in self.lines]

    @cached_property
    def suction_lines(self) -> set[int]:
        """The pumps' lines, and those that lead only to them, where no pump or inflow is behind."""
        nodes, lines, leaving = self.nodes, self.lines, defaultdict(list)
        for number, line in enumerate(lines):
            leaving[line.start].append(number)
        found = {number for number, line in enumerate(lines) if line.pump}
        pushers = [lines[n].end for n in found] + [n for n, own in enumerate(nodes) if own.draw < 0]
        onward = [(line.start, line.end) for line in lines if not nodes[line.start].is_tank]
        pushed = {node for node in reached(pushers, onward) if not nodes[node].is_tank}
        while feeding := {
            number
            for number, line in enumerate(lines if found else ())
            if number not in found
            and not (nodes[line.end].is_tank or nodes[line.end].draw)
            and leaving[line.end]
            and found.issuperset(leaving[line.end])
        }:
            found |= feeding
        return {number for number in found if lines[number].start not in pushed}

    @cached_property
    def layout(self) -> Layout:
        """Each line's components as they run forwards, and then as they run backwards."""
        both = zip(self.lines, self.routes, strict=True)
        return layout_of([(*route, *self.route(line, backwards=True)) for line, route in both])

    @cached_property
    def sizes(self) -> Ints:
        return np.array([len(route) for route in self.routes])

    @cached_property
    def firsts(self) -> Ints:
        """By (line, direction): the place of its first component in the layout."""
        return (np.cumsum(np.repeat(self.sizes, 2)) - np.repeat(self.sizes, 2)).reshape(-1, 2)


def tank_at(beside: Component, bore: float, **keys: object) -> Component:
    tank = Component(type="tank", diameter=bore, outlet_diameter=bore, roughness=beside.roughness)
    return replace(tank, **keys)  # type: ignore[arg-type]


def _reversed(part: Component) -> Component:
    """As far as its loss goes: a reducer becomes an expander, and a fitting keeps its own k."""
    if part.type in ("reducer", "expander"):
        return replace(part, diameter=part.outlet_diameter, outlet_diameter=part.diameter)
    return part


def groups_of(size: int, ends: Ints) -> Ints:
    """A number for each of `size` nodes, shared by those that the links (2 rows) join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)


def reached(starts: Iterable[int], links: Iterable[tuple[int, int]]) -> set[int]:
    onward: dict[int, list[int]] = {}
    for start, end in links:
        onward.setdefault(start, []).append(end)
    waiting = list(starts)
    seen = set(waiting)
    while waiting:
        for node in onward.get(waiting.pop(), ()):
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return seen
