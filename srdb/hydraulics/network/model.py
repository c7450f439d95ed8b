"""A network's nodes and lines, in SI."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.errors import Notice
from srdb.common.units import GRAVITY
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD
from srdb.hydraulics.graphs import reached
from srdb.hydraulics.high_points import FREE_END
from srdb.hydraulics.layout import layout_of
from srdb.hydraulics.pipeline import component_label
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Ints, Mask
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
    required_flow: float | None = None

    @property
    def is_one_way(self) -> bool:
        return self.pump is not None or any(part.is_check_valve for part in self.components)


@dataclass(frozen=True, eq=False)
class Pipework:
    nodes: tuple[Node, ...]
    lines: tuple[Line, ...]
    atmosphere: float = STANDARD_ATMOSPHERE
    turbulent_method: str = DEFAULT_METHOD
    fitting_reynolds: str = "slatter"
    warnings: tuple[Notice, ...] = ()

    def tank_heads(self, fluid: Fluid) -> Floats:
        """The total head of each node that is a tank. A junction has NaN."""
        weight = fluid.density * GRAVITY
        return np.array(
            [
                n.elevation + n.level + n.pressure / weight if n.is_tank else np.nan
                for n in self.nodes
            ]
        )

    def with_pumps(self, pumps: Mapping[int, Pump]) -> "Pipework":
        """With these pumps, by line, in place of those that stand there."""
        lines = [
            replace(own, pump=pumps[n]) if n in pumps else own for n, own in enumerate(self.lines)
        ]
        return replace(self, lines=tuple(lines))

    def route(self, line: Line, *, backwards: bool = False) -> tuple[Component, ...]:
        """The components that a flow meets, with the entrance from a tank and the exit into one."""
        start, end, parts = self.nodes[line.start], self.nodes[line.end], line.components
        bores = parts[0].diameter, parts[-1].outlet_diameter
        if backwards:
            start, end, bores = end, start, bores[::-1]
            parts = tuple(map(_reversed, parts[::-1]))
        if start.is_tank:
            parts = tank_at(parts[0], bores[0], style="flush"), *parts
        if end.is_tank:
            # The rises may miss the tank's elevation by a rounding, which the level takes up.
            arrives_at = start.elevation + sum(part.rise * part.count for part in parts)
            level = end.elevation + end.level - arrives_at
            parts = *parts, tank_at(parts[-1], bores[1], level=level, pressure=end.pressure)
        return parts

    @cached_property
    def line_ends(self) -> Ints:
        """By line: the nodes at its start and its end."""
        return np.array([(line.start, line.end) for line in self.lines])

    @cached_property
    def run_ends(self) -> Ints:
        """By run. Line n runs forwards as run 2n, and backwards as run 2n + 1."""
        return np.hstack([self.line_ends, self.line_ends[:, ::-1]]).reshape(-1, 2)

    @cached_property
    def is_tank(self) -> Mask:
        return np.array([node.is_tank for node in self.nodes])

    @cached_property
    def runs(self) -> Runs:
        """Every line as two runs: forwards, and then backwards."""
        both_ways = [(self.route(line), self.route(line, backwards=True)) for line in self.lines]
        # Each direction has its own numbers for the junctions, so that neither leads to the other.
        junctions = self.run_ends.copy()
        junctions[1::2] += len(self.nodes)
        draws_suction = np.zeros(len(self.run_ends), dtype=bool)
        draws_suction[[2 * line for line in self.suction_lines]] = True
        return Runs(
            parts=[run for pair in both_ways for run in pair],
            layout=layout_of([(*forwards, *backwards) for forwards, backwards in both_ways]),
            datum=np.array([node.elevation for node in self.nodes])[self.run_ends[:, 0]],
            junctions=np.where(self.is_tank[self.run_ends], FREE_END, junctions),
            draws_suction=draws_suction,
            label=self._label,
            receiver_pressure=self._receiver_pressures(),
            atmosphere=self.atmosphere,
            turbulent_method=self.turbulent_method,
            fitting_reynolds=self.fitting_reynolds,
        )

    def _receiver_pressures(self) -> Floats:
        """The pressure of the tank that each run delivers to. It acts back along that tank's
        main, as far as an air valve.
        """
        pressures = np.zeros(len(self.run_ends))
        at_ends = np.array([node.pressure for node in self.nodes])[self.run_ends[:, 1]]
        for last in np.flatnonzero(at_ends).tolist():
            for run in reversed(self.main_through(last)):
                pressures[run] = at_ends[last]
                if any(
                    p.air_valves or p.type == "air-valve" for p in self.lines[run // 2].components
                ):
                    break
        return pressures

    def _label(self, run: int, place: int) -> str:
        """A run's component, by its number in the line as that is written."""
        line, (start, end) = self.lines[run // 2], self.run_ends[run]
        number = place - int(self.is_tank[start])
        if not 0 <= number < len(line.components):
            return f"the end of '{line.name}' at '{self.nodes[start if number < 0 else end].name}'"
        if run % 2:
            number = len(line.components) - 1 - number
        return f"{component_label(line.components[number], number + 1)} of '{line.name}'"

    @cached_property
    def passes_through(self) -> dict[int, tuple[int, int]]:
        """The junctions that only join two open lines, end to end, with those lines."""
        meeting = defaultdict(list)
        for number, line in enumerate(self.lines):
            for node in () if line.closed else (line.start, line.end):
                meeting[node].append(number)
        return {
            node: (lines[0], lines[1])
            for node, lines in meeting.items()
            if len(lines) == 2 and not (self.nodes[node].is_tank or self.nodes[node].draw)
        }

    def main_through(self, run: int) -> list[int]:
        """The runs in a row with this one, in its direction, up to a tank, a branch or a pump.

        A pump's line starts a main of its own.
        """

        def beside(own: int, side: int) -> int | None:
            node = int(self.run_ends[own, side])
            if node not in self.passes_through:
                return None
            line = sum(self.passes_through[node]) - own // 2
            return 2 * line + int(self.line_ends[line, 1 - side] != node)

        main = [run]
        while not self.lines[main[0] // 2].pump and (before := beside(main[0], 0)) is not None:
            main.insert(0, before)
        while (after := beside(main[-1], 1)) is not None and not self.lines[after // 2].pump:
            main.append(after)
        return main

    @cached_property
    def suction_lines(self) -> set[int]:
        """The pumps' lines, and those that lead only to them, where no pump or inflow is behind."""
        nodes = self.nodes
        lines = self.lines
        leaving = defaultdict(list)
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


def tank_at(beside: Component, bore: float, **keys: object) -> Component:
    tank = Component(type="tank", diameter=bore, outlet_diameter=bore, roughness=beside.roughness)
    return replace(tank, **keys)  # type: ignore[arg-type]


def _reversed(part: Component) -> Component:
    """As a flow meets it from its far end: a reducer is an expander, and a fitting keeps its k."""
    if part.type in ("reducer", "expander"):
        return replace(part, diameter=part.outlet_diameter, outlet_diameter=part.diameter)
    if not (part.rise or part.points):
        return part
    valves = tuple(len(part.points) - 1 - place for place in part.air_valves)
    return replace(part, rise=-part.rise, points=part.points[::-1], air_valves=valves)


def runs_taken(flow: Floats) -> Ints:
    """By line: the run that its flow takes. A still line counts as running forwards."""
    return 2 * np.arange(flow.size) + (flow < 0)
