"""A network's steady state on one fluid, as an engineer reads it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srdb.errors import Notice, distinct, listed
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.derating import TooThickError
from srdb.hydraulics.duty import Duty, DutySettings, with_power
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, Fluid
from srdb.hydraulics.friction import flow_notices
from srdb.hydraulics.line_warnings import NOTABLE_SUCTION, suction_siphon
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.balance import STILL, Balance, balance
from srdb.hydraulics.network.edges import Edges
from srdb.hydraulics.network.filling import above_reach, suction_crests
from srdb.hydraulics.network.margins import margins
from srdb.hydraulics.network.model import Line, Pipework, tank_at
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.straight_pipe import oddities
from srdb.units import GRAVITY
from srdb_fitting import water
from srdb_fitting.arrays import Floats, Mask

NOT_VALID, NOT_SOLVED = "not-valid", "not-solved"
_SETTLED = 1e-5  # m; a head that is free by less is known


@dataclass(frozen=True, kw_only=True)
class LineFlow:
    """`status` is flowing, stalled, closed, transitional or not-solved.

    `flow` is negative against the line. `velocity` and `regime` are those of its longest pipe, and
    `loss` is its friction. `head_to_move` is the least more head that would move a stalled line:
    None where no head would, as at a dead end.
    """

    name: str
    status: str
    flow: float | None = None
    velocity: float | None = None
    regime: str | None = None
    loss: float | None = None
    head_to_move: float | None = None
    duty: Duty | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def is_held_back(self) -> bool:
        """Stalled, and no dead end."""
        return self.head_to_move is not None


@dataclass(frozen=True, kw_only=True)
class NodeHead:
    """`head` is the total head, and `pressure` what a still gauge there would read.

    Among stalled lines they are None, and the head is only known to lie in `head_range`.
    `outflow` leaves the network: a junction's draw, or what a tank gains.
    """

    name: str
    head: float | None = None
    pressure: float | None = None
    head_range: tuple[float, float] | None = None
    outflow: float | None = None


@dataclass(frozen=True, eq=False)
class NetworkState:
    """`status` is ok, not-valid (the lines could not run full), or not-solved (with no flows)."""

    case: str | None
    fluid: Fluid
    status: str
    lines: tuple[LineFlow, ...]
    nodes: tuple[NodeHead, ...]
    warnings: tuple[Notice, ...]
    pipework: Pipework = field(repr=False)
    pressure_heads: Floats | None = field(default=None, repr=False)  # at the points of `along`


def steady_state(
    pipework: Pipework, fluid: Fluid, settings: DutySettings, case: str | None = None
) -> NetworkState:
    def unsolved(code: str, message: str, culprits: Collection[int] = ()) -> NetworkState:
        notice = Notice(code, message)
        lines = tuple(
            LineFlow(name=line.name, status=NOT_SOLVED, warnings=(notice,) if n in culprits else ())
            for n, line in enumerate(pipework.lines)
        )
        nodes = tuple(NodeHead(name=node.name) for node in pipework.nodes)
        notices = notice, *fluid.warnings
        return NetworkState(case, fluid, NOT_SOLVED, lines, nodes, notices, pipework)

    try:
        pumps = [
            settings.running(line.pump, fluid) if line.pump and not line.closed else line.pump
            for line in pipework.lines
        ]
    except TooThickError as error:
        return unsolved("too-thick-to-derate", str(error))
    edges = Edges(pipework, fluid, pumps)
    found = balance(edges)
    if not found.converged:
        return unsolved(
            "not-converged",
            f"The solver did not converge: {found.flow_residual * 1e3:.3g} l/s and "
            f"{found.head_residual:.3g} m are left unbalanced. No flows are given.",
        )
    if off := _off_their_curves(edges, found):
        return unsolved("beyond-curve", f"{' '.join(off.values())} No flows are given.", off)
    return _Reading(edges, found, settings).state(case)


def _off_their_curves(edges: Edges, found: Balance) -> dict[int, str]:
    """A sentence for each such pump, by its line."""
    sentences = {}
    for edge, (number, pump) in enumerate(zip(edges.pumped, edges.pumps, strict=True), edges.count):
        flow = found.flow[edge]
        head = found.head[edges.end[edge]] - found.head[edges.start[edge]]
        value, (low, high) = (
            (head, pump.working_range) if pump.displaces else (flow, pump.flow_range)
        )
        if pump.displaces and flow < STILL and pump.flow_range[0] == 0:
            continue  # it slips all that it sweeps
        if not low - 1e-9 <= value <= high + 1e-9:
            side, end = ("above", high) if value > high else ("below", low)
            limit = f"{end:.4g} m" if pump.displaces else f"{end * 1e3:.4g} l/s"
            sentences[number] = (
                f"'{pump.name}' in '{edges.pipework.lines[number].name}' would run "
                f"{side} the {limit} at which its curve ends."
            )
            if pump.relief_pressure and value > high:
                sentences[number] += " Its relief valve may lift first."
    return sentences


class _Reading:
    def __init__(self, edges: Edges, found: Balance, settings: DutySettings) -> None:
        self.edges, self.found, self.settings = edges, found, settings
        self.work, self.fluid, self.weight = (
            edges.pipework,
            edges.fluid,
            edges.fluid.density * GRAVITY,
        )
        still = np.abs(found.flow) < STILL
        still[edges.pumped] |= still[edges.count :]
        still[edges.count :] = still[edges.pumped]
        self.flow = np.where(still, 0, found.flow)[: edges.count]
        self.margins, self.along = margins(edges, found, still), along(self.work)
        self.known = self.margins.highest - self.margins.lowest < _SETTLED
        self.solution = edges.solve(np.abs(self.flow)[:, None])
        self.start, self.end = np.array([(line.start, line.end) for line in self.work.lines]).T
        self.pump_head = np.zeros(edges.count)
        outlets = found.head[edges.end[edges.count :]]
        self.pump_head[edges.pumped] = outlets - found.head[self.start[edges.pumped]]

    def state(self, case: str | None) -> NetworkState:
        heads = self.along.pressure_heads(
            np.where(self.known, self.found.head, np.nan)[self.start],
            self.flow,
            self.pump_head,
            self.solution,
        )
        heads[self.flow[self.along.line] == 0] = np.nan
        faults, work, layout = self._pressure_notices(heads), self.work, self.work.layout
        bore, roughness = layout.diameter[:, None], layout.roughness[:, None]
        narrowest, fastest = float(bore.min()), float(self.solution.wall.velocity.max())
        notices = [
            *faults,
            *self._tank_notices(),
            *self.fluid.warnings,
            *work.warnings,
            *flow_notices(self.fluid, self.solution.wall, bore, roughness, work.turbulent_method),
            *oddities(narrowest, float((roughness / bore).max()) * narrowest, fastest),
        ]
        if self.edges.pumps and self.fluid.temperature is None:
            notices.append(ASSUMED_TEMPERATURE)
        status = NOT_VALID if any(notice.code == NOT_VALID for notice in faults) else "ok"
        return NetworkState(
            case, self.fluid, status, self._lines(), self._nodes(), distinct(notices), work, heads
        )

    def _pressure_notices(self, heads: Floats) -> list[Notice]:
        vapour = water.vapour_pressure(self.fluid.working_temperature) - self.work.atmosphere
        in_line = self.along.line

        def places(where: np.ndarray) -> str:
            """The lowest point of each line, the lowest first."""
            points = np.flatnonzero(where)
            points = points[np.argsort(heads[points])]
            firsts = np.sort(np.unique(in_line[points], return_index=True)[1])
            more = f" and {firsts.size - 3} more lines" if firsts.size > 3 else ""
            return listed(map(self.along.place, points[firsts[:3]].tolist())) + more

        limits = {
            "vapour pressure": heads * self.weight < vapour,
            "atmospheric, at an air valve": self.along.vented & ((heads < -1e-3) | self._drained()),
        }
        notices = [
            Notice(
                NOT_VALID,
                f"These flows are not valid. To run full, the pressure would fall below {limit}: "
                f"at {places(where)}.",
            )
            for limit, where in limits.items()
            if where.any()
        ]
        drawn = [
            node.name
            for node, head in zip(self.work.nodes, self.margins.highest, strict=False)
            if node.draw > 0 and head < node.elevation - 1e-3
        ]
        if drawn:
            message = f"The draw at {listed(drawn)} is below atmospheric, so it needs its own pump."
            notices.append(Notice("draw-below-atmospheric", message))
        is_valid = all(notice.code != NOT_VALID for notice in notices)
        if is_valid and (where := (heads < -NOTABLE_SUCTION) & ~self.along.is_suction).any():
            message = (
                f"The pressure is below atmospheric at {places(where)}. These flows hold only "
                "while that stays full, with no air."
            )
            notices.append(Notice("siphon", message))
            unreached = where & above_reach(self.work, self.fluid, self.flow, self._restart_heads)
            if unreached.any():
                message = (
                    f"The empty network cannot fill: {places(unreached)} lies beyond the reach of "
                    "its tanks and pumps. These flows need it primed."
                )
                notices.append(Notice("cannot-fill", message))
        if is_valid and (where := (heads < -NOTABLE_SUCTION) & suction_crests(self.work)).any():
            notices.append(suction_siphon(places(where)))
        return notices

    @cached_property
    def _restart_heads(self) -> Floats:
        """By line: what its pump gives against a line at rest."""
        heads = np.zeros(self.edges.count)
        heads[self.edges.pumped] = [pump.restart_head for pump in self.edges.pumps]
        return heads

    def _drained(self) -> Mask:
        """The points of still branches that a sub-atmospheric junction would suck empty."""
        lowest = np.full(self.edges.count, np.inf)
        np.minimum.at(lowest, self.along.line, self.along.elevation)
        held = np.bincount(self.along.line_of, self._friction_at_rest)
        highest = np.minimum(self.margins.highest[self.start], self.margins.highest[self.end])
        is_still = (self.flow == 0) & ~self.edges.closed[:, 0]
        return np.asarray((is_still & (highest + held < lowest - 1e-3))[self.along.line])

    @cached_property
    def _friction_at_rest(self) -> Floats:
        """By component; right only for the lines that are still."""
        forwards = np.zeros(self.edges.count, dtype=bool)
        return np.asarray(self.solution.friction[self.along.in_layout(forwards), 0])

    @cached_property
    def _crest_needs(self) -> Floats:
        """By still line: the head that it lacks to reach its high points, the easier way."""
        points, count, line = self.along, self.edges.count, self.along.line
        vacuum = self.work.atmosphere - water.vapour_pressure(self.fluid.working_temperature)
        height = points.elevation - np.where(points.vented, 0, vacuum / self.weight)
        held, pushed = points.added_up(self._friction_at_rest), self._restart_heads
        whole = np.bincount(points.line_of, self._friction_at_rest)
        ahead, back = np.full((2, count), -np.inf)
        np.maximum.at(ahead, line, height + held - np.where(points.is_before_pump, 0, pushed[line]))
        np.maximum.at(back, line, height + whole[line] - held)
        ahead, back = (
            ahead - self.margins.highest[self.start],
            back - self.margins.highest[self.end],
        )
        return np.asarray(np.where(self.edges.one_way[:, 0], ahead, np.minimum(ahead, back)))

    def _tank_notices(self) -> list[Notice]:
        sources, back = set(self.start.tolist()), set(self.end[self.flow < 0].tolist())
        tanks = [
            repr(self.work.nodes[n].name)
            for n in sorted(back - sources)
            if self.work.nodes[n].is_tank
        ]
        message = (
            f"Flow runs back out of {listed(tanks)}. That holds only while it has something to "
            "give: a free outfall needs a check valve here."
        )
        return [Notice("tank-runs-back", message)] if tanks else []

    def _lines(self) -> tuple[LineFlow, ...]:
        work, wall, places = self.work, self.solution.wall, self.along.in_layout(self.flow < 0)
        lengths = np.array([part.length * part.count for part in self.along.parts])
        longest = np.lexsort([lengths, self.along.line_of])[np.cumsum(work.sizes) - 1]
        section = work.layout.outlet_section[places[longest]]
        loss = np.bincount(self.along.line_of, self.solution.friction[places, 0])
        in_jump = self.found.in_jump[: self.edges.count]
        across = self.found.head[self.start] - self.found.head[self.end] + self.pump_head
        figures = zip(
            self.flow.tolist(),
            wall.velocity[section, 0].tolist(),
            wall.turbulent[section, 0].tolist(),
            np.where(in_jump, np.abs(across), loss).tolist(),
            strict=True,
        )
        pumps, lines = dict(zip(self.edges.pumped, self.edges.pumps, strict=True)), []
        for number, (flow, velocity, is_turbulent, lost) in enumerate(figures):
            line = work.lines[number]
            if not flow:
                lines.append(self._at_rest(number, line, pumps.get(number)))
                continue
            duty = self._duty(number, pumps[number]) if number in pumps else None
            found = LineFlow(
                name=line.name,
                status="flowing",
                flow=flow,
                velocity=velocity,
                regime="turbulent" if is_turbulent else "laminar",
                loss=lost,
                duty=duty,
                warnings=duty.warnings if duty else (),
            )
            lines.append(_hunting(found) if in_jump[number] else found)
        return tuple(lines)

    def _at_rest(self, number: int, line: Line, pump: Pump | None) -> LineFlow:
        found = LineFlow(name=line.name, status="closed", flow=0.0, velocity=0.0)
        if line.closed:
            return found
        lacking = float(max(self.margins.lacking[number], self._crest_needs[number]))
        needs = f"It takes at least {lacking:.3g} m more head to move."
        if not lacking < math.inf:
            needs = "It is a dead end: nothing passes through it."
        elif lacking < _SETTLED:
            needs = "It is on the point of moving."
        notice, duty = Notice("stalled", f"'{line.name}' is stalled, with no flow. {needs}"), None
        if pump:
            beside = [
                self.work.lines[n].name
                for n in self.edges.pumped
                if self.flow[n] and lacking < math.inf
            ]
            by = f", while {listed(map(repr, beside), 3)} runs" if beside else ""
            message = f"The pump '{pump.name}' in '{line.name}' is held shut{by}. {needs}"
            notice = Notice("pump-held-shut", message)
            duty = Duty(
                fluid=self.fluid,
                pump=pump,
                pump_name=pump.name,
                status="no-flow",
                crossings=(),
                runs_out=False,
                warnings=(notice,),
            )
        return replace(
            found,
            status="stalled",
            head_to_move=lacking if lacking < math.inf else None,
            duty=duty,
            warnings=(notice,),
        )

    def _duty(self, number: int, pump: Pump) -> Duty:
        """The line alone, fed from a tank that has the head of the node where it starts."""
        work, line, parts = self.work, self.work.lines[number], self.work.routes[number]
        flow, head = float(self.flow[number]), float(self.pump_head[number])
        level = float(self.margins.lowest[line.start]) - work.nodes[line.start].elevation
        if work.nodes[line.start].is_tank:
            parts = (replace(parts[0], level=level), *parts[1:])
        else:
            parts = (tank_at(parts[0], parts[0].diameter, k=0.0, level=max(level, -1e3)), *parts)
        alone = Pipeline(parts, work.atmosphere, work.turbulent_method, (), work.fitting_reynolds)
        analysis = analyse_line(alone, self.fluid, flow, head)
        duty = Duty(
            fluid=self.fluid,
            pump=pump,
            pump_name=pump.name,
            status="transitional" if self.found.in_jump[number] else "ok",
            crossings=(flow,),
            runs_out=False,
            warnings=pump.warnings,
            flow=flow,
            head=head,
            analysis=analysis,
        )
        return with_power(duty, analysis, self.settings)

    def _nodes(self) -> tuple[NodeHead, ...]:
        size, nodes = len(self.work.nodes), []
        gains = np.bincount(self.end, self.flow, size) - np.bincount(self.start, self.flow, size)
        heads = zip(self.found.head.tolist(), self.known.tolist(), gains.tolist(), strict=False)
        for number, (head, is_known, gain) in enumerate(heads):
            node = self.work.nodes[number]
            outflow = gain if node.is_tank else node.draw
            if is_known:
                pressure = (head - node.elevation) * self.weight
                nodes.append(
                    NodeHead(name=node.name, head=head, pressure=pressure, outflow=outflow)
                )
            else:
                bounds = float(self.margins.lowest[number]), float(self.margins.highest[number])
                nodes.append(NodeHead(name=node.name, head_range=bounds, outflow=outflow))
        return tuple(nodes)


def _hunting(line: LineFlow) -> LineFlow:
    message = (
        f"'{line.name}' sits in the laminar-turbulent jump: its flow will hunt about this one."
    )
    notices = Notice("transitional", message), *line.warnings
    return replace(line, status="transitional", regime="transitional", warnings=notices)
