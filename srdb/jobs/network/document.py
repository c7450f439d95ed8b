"""A network file, read and checked, with every fluid picked."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from srdb.common import limits
from srdb.common.documents import AnySpec, Place, Problem, checked, parse_toml
from srdb.common.errors import InputError, Notice, about, choose, distinct, fold
from srdb.common.files import PathLike
from srdb.common.messages import by_medium, say
from srdb.hydraulics.components import Component
from srdb.hydraulics.duty import DutySettings
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS
from srdb.hydraulics.high_points import FREE_END, with_air_valves
from srdb.hydraulics.network.model import Line, Node, Pipework
from srdb.hydraulics.pipeline import atmosphere_at
from srdb.hydraulics.pumps import Pump
from srdb.jobs.component_specs import Part
from srdb.jobs.document import Reader, assumed_valves
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.freezing import Reading
from srdb.jobs.job import names_used_twice, refuse_all, resolve_fluids, source_text
from srdb.jobs.joining import join
from srdb.jobs.levels import with_rises
from srdb.jobs.network.specs import JunctionSpec, LineSpec, NetworkCase, NetworkSpec, TankSpec
from srdb.jobs.network.topology import loose_parts, unfed_draws
from srdb.store.handle import Store

_RISE_TOLERANCE = 0.011  # m


@dataclass(frozen=True)
class Network:
    """In SI. `entries` are the file's fluids. `case` names the one of `cases` that is applied."""

    name: str
    pipework: Pipework = field(repr=False)
    entries: tuple[JobFluid, ...]
    pumps: tuple[Pump, ...]
    settings: DutySettings
    label: str | None
    notes: str | None
    text: str = field(repr=False)
    stock_used: tuple[tuple[str, str], ...]
    top: NetworkSpec
    cases: tuple[NetworkCase, ...] = ()
    case: str | None = None
    _reading: Reading | None = field(default=None, repr=False, compare=False)

    def frozen(self) -> str:
        """The network's text, holding all that it took from the database and from other files."""
        return self._reading.frozen() if self._reading else self.text

    def in_case(self, name: str) -> "Network":
        """The network as one of its cases has it."""
        cases = {case.name: case for case in self.cases}
        case = cases[choose(name, cases, "case")]
        return replace(
            self,
            pipework=_changed(self.pipework, case),
            entries=case.fluids(self.entries),
            top=case.at_its_temperature(self.top),
            cases=(),
            case=case.name,
        )

    def each_case(self) -> list["Network"]:
        """Its cases; or with none, itself."""
        return [self.in_case(case.name) for case in self.cases] or [self]

    def for_units(self, units: str) -> "Network":
        return replace(self, settings=self.top.in_units(self.settings, units))


def _changed(pipework: Pipework, case: NetworkCase) -> Pipework:
    lines = pipework.lines
    names = [line.name for line in lines]
    closed = {choose(name, names, "line") for name in case.closed}
    flows = {choose(name, names, "line"): flow for name, flow in case.flow.items()}
    tanks = [node.name for node in pipework.nodes if node.is_tank]
    levels = {choose(name, tanks, "tank"): level for name, level in case.level.items()}
    pumps = {line.pump.name for line in lines if line.pump}
    speeds = {choose(name, pumps, "pump"): speed for name, speed in case.speed.items()}

    def changed(line: Line) -> Line:
        if line.name in closed:
            line = replace(line, closed=True)
        if line.name in flows:
            line = replace(line, required_flow=flows[line.name] or None)
        if line.pump and line.pump.name in speeds:
            with about(line.pump.name):
                line = replace(line, pump=replace(line.pump, speed=speeds[line.pump.name]))
        if case.roughness is not None:
            parts = tuple(replace(part, roughness=case.roughness) for part in line.components)
            line = replace(line, components=parts)
        return line

    nodes = tuple(
        replace(n, level=levels[n.name]) if n.name in levels else n for n in pipework.nodes
    )
    notices = [n for n in pipework.warnings if n != ASSUMED_ROUGHNESS or case.roughness is None]
    return replace(pipework, nodes=nodes, lines=tuple(map(changed, lines)), warnings=tuple(notices))


def read_network(source: PathLike, store: Store | None = None, **overrides: Any) -> Network:
    """Read a network from its file, and pick its fluids.

    Args:
        source: The path of a TOML file, or the name of a saved network.
        store: The database of its categories and stock. By default, `Store()`.
        **overrides: Top-level keys that replace the file's, written as a file would have them.

    Returns:
        The network, in SI.

    >>> text = '''
    ... tanks = [{ name = "A", level = 5 }, { name = "B" }]
    ... fluids = [{ stock = "Water" }]
    ... [[lines]]
    ... name = "Main"
    ... from = "A"
    ... to = "B"
    ... components = [{ type = "pipe", diameter = 100, length = 200 }]
    ... '''
    >>> saved = srdb.save_job(srdb.Store(), text, name="Outfall")
    >>> [line.name for line in srdb.read_network("Outfall").pipework.lines]
    ['Main']
    """
    store = store or Store()
    text, folder = source_text(source, store)
    with about(source):
        return parse_network(text, store, folder=folder, **overrides)


def parse_network(
    text: str, store: Store | None = None, *, folder: PathLike | None = ".", **overrides: Any
) -> Network:
    """Read a network from TOML text, and pick its fluids. A refusal lists every fault at once.

    Args:
        text: As in a network file.
        store: The database of its categories and stock. By default, `Store()`.
        folder: Where to look for a route's file. With None, no file is opened.
        **overrides: Top-level keys that replace the file's, written as a file would have them.

    Returns:
        The network, in SI.

    >>> text = '''
    ... tanks = [{ name = "A", level = 5 }, { name = "B" }]
    ... fluids = [{ stock = "Water" }]
    ... [[lines]]
    ... name = "Main"
    ... from = "A"
    ... to = "B"
    ... components = [{ type = "pipe", diameter = 100, length = 200 }]
    ... '''
    >>> srdb.parse_network(text, name="Outfall").name
    'Outfall'
    """
    tables = parse_toml(text) | {
        key: value for key, value in overrides.items() if value is not None
    }
    if "components" in tables and "lines" not in tables:
        raise InputError(
            say(
                "This file is a job, which has one line. A network has tanks, junctions and "
                "{table.lines}."
            )
        )
    reader = _NetworkReader(store or Store(), folder)
    network = reader.network(tables, text)
    reading = Reading(text, overrides, folder, reader.stock_used, network.entries)
    return replace(network, _reading=reading)


class _NetworkReader(Reader):
    def network(self, tables: dict[str, Any], text: str) -> Network:
        problems = self.problems
        top = checked(NetworkSpec, tables, (), problems) or NetworkSpec()
        self.atmosphere = atmosphere_at(top.altitude)
        self.pumps = self.each(tables, "pumps", self.pump)
        tanks = self._all(tables, "tanks", TankSpec)
        junctions = self._all(tables, "junctions", JunctionSpec)
        nodes = self._nodes(tanks, junctions)
        self.nodes, self.places = nodes, {fold(node.name): n for n, node in enumerate(nodes)}
        self.ends: list[tuple[int, int]] = []
        self.parts: list[Part | None] = []  # of all the lines that were accepted
        self.is_whole = None not in (*tanks, *junctions)
        lines = self.each(tables, "lines", self._line, needed=True, most=limits.NETWORK_LINES)
        fluids = self.each(tables, "fluids", self.fluid, needed=True)
        entries = resolve_fluids(fluids, self.store, top.temperature, top.stress_margin, problems)
        cases = self._all(tables, "cases", NetworkCase, limits.JOB_CASES)
        named = ("lines", lines), ("fluids", entries), ("pumps", self.pumps), ("cases", cases)
        for key, found in named:
            problems += names_used_twice(key, [one.name if one else None for one in found])
        settled = self._with_air_valves([line for line in lines if line])
        pipework = Pipework(
            tuple(nodes),
            settled,
            self.atmosphere,
            top.turbulent_method,
            top.fitting_reynolds,
            distinct([*self.notices, *self._unused_pumps(lines)]),
        )
        network = Network(
            name=top.name,
            pipework=pipework,
            entries=tuple(filter(None, entries)),
            pumps=tuple(filter(None, self.pumps)),
            settings=top.duty_settings,
            label=top.label,
            notes=top.notes,
            text=text,
            stock_used=tuple(self.stock_used),
            top=top,
            cases=tuple(filter(None, cases)),
        )
        if self.is_whole and lines:
            loose = loose_parts(nodes, self.ends)
            problems += [Problem((), fault) for fault in loose]
            if not loose and None not in (*lines, *entries):
                self._check_cases(network, cases)
        refuse_all(problems)
        return network

    def _with_air_valves(self, lines: Sequence[Line]) -> tuple[Line, ...]:
        ends = [(line.start, line.end) for line in lines]
        junctions = [[FREE_END if self.nodes[n].is_tank else n for n in pair] for pair in ends]
        settled = with_air_valves([line.components for line in lines], np.array(junctions))
        self.notices += assumed_valves(self.parts, [part for parts in settled for part in parts])
        pairs = zip(lines, settled, strict=True)
        return tuple(replace(line, components=parts) for line, parts in pairs)

    def _all(
        self,
        tables: dict[str, Any],
        key: str,
        spec: type[AnySpec],
        most: int = 2 * limits.NETWORK_LINES,
    ) -> list[AnySpec | None]:
        def build(table: dict[str, Any], place: Place) -> AnySpec | None:
            return checked(spec, table, place, self.problems)

        return self.each(tables, key, build, needed=key == "tanks", most=most)

    def _nodes(
        self, tanks: Sequence[TankSpec | None], junctions: Sequence[JunctionSpec | None]
    ) -> list[Node]:
        nodes: dict[str, Node] = {}
        for key, specs in (("tanks", tanks), ("junctions", junctions)):
            for number, spec in enumerate(specs):
                if spec is None:
                    continue
                values = {name: value for name, value in vars(spec).items() if name != "notes"}
                node = Node(is_tank=key == "tanks", **values)
                if nodes.setdefault(fold(node.name), node) is not node:
                    self._fault((key, number, "name"), f"'{node.name}' is used twice.")
                if node.pressure <= -self.atmosphere:
                    self._fault((key, number, "pressure"), "This is below a perfect vacuum.")
        return list(nodes.values())

    def _fault(self, place: Place, message: str) -> None:
        self.problems.append(Problem(place, message))

    def _line(self, table: dict[str, Any], place: Place) -> Line | None:
        spec, count = checked(LineSpec, table, place, self.problems), len(self.problems)
        if spec is None:
            self.is_whole = False
            return None
        ends = [
            self._node(spec.name, getattr(spec, own), (*place, key))
            for own, key in (("start", "from"), ("end", "to"))
        ]
        self.placed: Pump | None = None
        parts = self.each(table, "components", self._part, within=place, needed=True)
        within = (*place, "components")
        if ends[0] is not None and ends[1] is not None:
            levels = self.nodes[ends[0]].elevation, self.nodes[ends[1]].elevation
            parts = with_rises(parts, self.problems, within, levels)
        components, notices = join(parts, self.atmosphere, self.problems, within)
        self.notices += notices
        if ends[0] is None or ends[1] is None:
            return None
        self.ends.append((ends[0], ends[1]))
        if len(self.problems) == count and None not in parts:
            self._check_ends(spec.name, self.nodes[ends[0]], self.nodes[ends[1]], components, place)
        for number in range(count, len(self.problems)):
            own = self.problems[number]
            if f"'{spec.name}'" not in own.message:
                self.problems[number] = replace(own, message=f"In '{spec.name}': " + own.message)
        if len(self.problems) > count or None in parts:
            return None
        self.parts += parts
        return Line(
            name=spec.name,
            start=ends[0],
            end=ends[1],
            components=tuple(components),
            pump=self.placed,
            required_flow=spec.required_flow,
        )

    def _node(self, line: str, name: str, place: Place) -> int | None:
        if fold(name) not in self.places and self.is_whole:
            try:
                choose(name, (node.name for node in self.nodes), "tank or junction")
            except InputError as error:
                self._fault(place, f"In '{line}': " + str(error))
        return self.places.get(fold(name))

    def _check_ends(
        self, name: str, start: Node, end: Node, components: list[Component], place: Place
    ) -> None:
        rise, between = sum(p.rise * p.count for p in components), end.elevation - start.elevation
        if start is end:
            self._fault(place, f"'{name}' ends where it starts. Put a junction on the way round.")
        elif abs(rise - between) > _RISE_TOLERANCE:
            self._fault(
                place,
                say(
                    "The rises of '{name}' add up to {rise:length}, but '{end}' is "
                    "{between:length} above '{start}'.",
                    name=name,
                    rise=rise,
                    end=end.name,
                    between=between,
                    start=start.name,
                ),
            )

    def _part(self, table: dict[str, Any], place: Place) -> Part | None:
        is_pump = fold(str(table.get("type"))) == "pump"
        name = table.pop("pump", None) if is_pump else None
        part = self.component(table, place)
        if part and part.type == "tank":
            raise InputError(
                say(
                    "A line cannot hold a tank. List the tank under {table.tanks}, and name it "
                    "as the line's start or end."
                )
            )
        if getattr(part, "added_flow", 0):
            raise InputError(
                "A tee in a network cannot add or draw off flow. Use a junction, and give it a "
                "draw."
            )
        if is_pump and (name is None or table.get("head")):
            raise InputError(
                by_medium(
                    'Name one of [[pumps]], with pump = "NAME", and give no head.',
                    "Choose its 'Pump', and give no 'Fixed head'.",
                )
            )
        if is_pump:
            pumps = {pump.name: pump for pump in self.pumps if pump}
            if None in self.pumps and fold(str(name)) not in map(fold, pumps):
                return None  # it may be the one that was refused
            self.placed = pumps[choose(str(name), pumps, "pump")]
        return part

    def _unused_pumps(self, lines: Sequence[Line | None]) -> list[Notice]:
        placed = {line.pump.name for line in lines if line and line.pump}
        return [
            Notice(
                "pump-ignored",
                f"The pump '{pump.name}' is not placed in any line, so it is ignored.",
            )
            for pump in self.pumps
            if pump and pump.name not in placed
        ]

    def _check_cases(self, network: Network, cases: Sequence[NetworkCase | None]) -> None:
        always = unfed_draws(network.pipework.nodes, network.pipework.lines)
        self.problems += [Problem((), fault) for fault in always]
        for number, case in enumerate(cases):
            try:
                own = network.in_case(case.name).pipework if case else network.pipework
                faults = [f for f in unfed_draws(own.nodes, own.lines) if f not in always]
            except InputError as error:
                faults = [str(error)]
            name = case.name if case else ""
            self.problems += [Problem(("cases", number), f"In '{name}': " + f) for f in faults]
