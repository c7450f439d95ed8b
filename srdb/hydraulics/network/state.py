"""A network's steady state on one fluid, as an engineer reads it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srdb.common.errors import SERIOUS, Notice, distinct, listed
from srdb.common.messages import say, sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.derating import TOO_THICK, TooThickError
from srdb.hydraulics.duty import Duty, DutySettings, with_power, with_restart
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.graphs import reached
from srdb.hydraulics.heads import PRIMED, LineState, heads_along
from srdb.hydraulics.line_warnings import starved_suction
from srdb.hydraulics.network.balance import STILL, Balance
from srdb.hydraulics.network.edges import Edges
from srdb.hydraulics.network.model import Line, Pipework, runs_taken, tank_at
from srdb.hydraulics.network.restarting import Restarting
from srdb.hydraulics.network.running import SETTLED, Running, running
from srdb.hydraulics.network.warnings import NOT_VALID, network_notices
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.rules_of_thumb import Comparison, compared, hazen_williams_term, water_beside
from srdb_fitting.arrays import Floats

NOT_SOLVED = "not-solved"


@dataclass(frozen=True, kw_only=True)
class LineFlow:
    """`status` is flowing, stalled, closed, transitional or not-solved.

    `flow` is negative against the line. `velocity` and `regime` are those of its longest pipe, and
    `loss` is its friction. `head_to_move` is the least more head that would move a stalled line:
    None where no head would, as at a dead end. `part_full_length` is how much of it, past a crest,
    does not run full. `ratio_to_water` is its friction over water's at the same flow, and
    `hazen_williams_c` is the C that would give its pipes' friction.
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
    part_full_length: float | None = None
    ratio_to_water: float | None = None
    hazen_williams_c: float | None = None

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
    """`status` is ok, not-valid (these flows cannot happen), or not-solved (with no flows).

    `pressure_heads` are gauge, at the ends of every component and the points of every route.
    """

    case: str | None
    fluid: Fluid
    status: str
    lines: tuple[LineFlow, ...]
    nodes: tuple[NodeHead, ...]
    warnings: tuple[Notice, ...]
    pipework: Pipework = field(repr=False)
    pressure_heads: Floats | None = field(default=None, repr=False)
    _restarting: Restarting | None = field(default=None, repr=False)


def steady_state(
    pipework: Pipework,
    fluid: Fluid,
    settings: DutySettings,
    case: str | None = None,
    state: LineState = PRIMED,
) -> NetworkState:
    """Solve a network for one fluid, and give the state of each line and node."""

    def unsolved(code: str, message: str, culprits: Mapping[int, Duty] = {}) -> NetworkState:
        lines = [LineFlow(name=line.name, status=NOT_SOLVED) for line in pipework.lines]
        for number, duty in culprits.items():
            lines[number] = replace(lines[number], duty=duty, warnings=duty.warnings)
        nodes = tuple(NodeHead(name=node.name) for node in pipework.nodes)
        notices = Notice(code, message, SERIOUS), *fluid.warnings
        return NetworkState(case, fluid, NOT_SOLVED, tuple(lines), nodes, notices, pipework)

    try:
        pumps = [
            settings.running(line.pump, fluid) if line.pump and not line.closed else line.pump
            for line in pipework.lines
        ]
    except TooThickError as error:
        return unsolved(TOO_THICK, str(error))
    steady = running(Edges(pipework, fluid, pumps, state))
    if not (found := steady.balance).converged:
        return unsolved(
            "not-converged",
            say(
                "The solver did not converge: {flow_residual:flow.3} and "
                "{head_residual:length.3} are left unbalanced. No flows are given.",
                flow_residual=found.flow_residual,
                head_residual=found.head_residual,
            ),
        )
    if off := _off_their_curves(steady.edges, found):
        said = [duty.warnings[0].message for duty in off.values()]
        restarting = Restarting(steady)
        duties = {n: _with_its_restart(duty, n, restarting) for n, duty in off.items()}
        refusal = unsolved("beyond-curve", sentences(*said, "No flows are given."), duties)
        return replace(refusal, _restarting=restarting)
    if splits := [repr(pipework.nodes[node].name) for node in steady.undefined_splits]:
        return unsolved(
            "undefined-split",
            f"Two lines or more run part full from {listed(splits)}, so nothing decides how the "
            "flow divides there, and no flows are given. Run one of them at a time, or make the "
            "junction a tank.",
        )
    return _Reading(steady, settings).state(case)


def _no_duty(fluid: Fluid, pump: Pump, status: str, why: Notice, runs_out: bool = False) -> Duty:
    return Duty(
        fluid=fluid,
        pump=pump,
        pump_name=pump.name,
        status=status,
        crossings=(),
        runs_out=runs_out,
        warnings=(why,),
    )


def _with_its_restart(duty: Duty, line: int, restarting: Restarting) -> Duty:
    start = restarting.of_pump(line)
    return with_restart(duty, start) if start else duty


def _off_their_curves(edges: Edges, found: Balance) -> dict[int, Duty]:
    """A warning for each line whose pump would run past an end of its curve."""
    duties = {}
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
            limit = say("{end:length}", end=end) if pump.displaces else say("{end:flow}", end=end)
            message = say(
                "The pump '{pump}' in '{line}' would run {side} the {end} at which its curve ends.",
                pump=pump.name,
                line=edges.pipework.lines[number].name,
                side=side,
                end=limit,
            )
            if pump.relief_pressure and value > high:
                message += " Its relief valve may lift first."
            notice = Notice("beyond-curve", message, SERIOUS)
            runs_out = (value > high) != pump.displaces
            duties[number] = _no_duty(edges.fluid, pump, "beyond-curve", notice, bool(runs_out))
    return duties


class _Reading:
    def __init__(self, steady: Running, settings: DutySettings) -> None:
        self.steady = steady
        self.settings = settings
        self.restarting = Restarting(steady)
        self.edges, self.flow, self.bounds = steady.edges, steady.flow, steady.bounds
        self.work, self.fluid = steady.edges.pipework, steady.edges.fluid
        self.in_jump = steady.balance.in_jump[: self.edges.count] & (self.flow != 0)

    def state(self, case: str | None) -> NetworkState:
        notices = network_notices(self.steady, self.restarting)
        status = NOT_VALID if any(notice.code == NOT_VALID for notice in notices) else "ok"
        taken = np.isin(self.work.runs.stations.line, runs_taken(self.flow))
        return NetworkState(
            case,
            self.fluid,
            status,
            self._lines(),
            self._nodes(),
            distinct(notices),
            self.work,
            self.steady.pressure_heads[taken],
            self.restarting,
        )

    @cached_property
    def _crest_needs(self) -> Floats:
        """The head that each still line lacks to reach its high points, in the easier direction."""
        runs, pushed = self.work.runs, np.zeros(len(self.work.run_ends))
        for run, pump in self.edges.pumps_by_run.items():
            pushed[run] = pump.restart_head
        need = self.steady.heads.need[:, 0] - pushed[runs.stations.line] * ~runs.is_before_pump
        lacking = np.maximum.reduceat(need, runs.stations.inlets)
        lacking -= self.bounds.highest[self.work.run_ends[:, 0]]
        return np.asarray(np.where(self.edges.is_open, lacking, np.inf).reshape(-1, 2).min(axis=1))

    @cached_property
    def _part_full_lengths(self) -> Floats:
        """The length of each line that runs part full."""
        lengths = np.zeros(self.edges.count)
        run_at = self.work.runs.stations.line
        for main in self.steady.part_full_mains:
            for leg in main.part_full.legs:
                within = np.diff(np.clip(main.distance, leg.start, leg.end))
                np.add.at(lengths, run_at[main.stations[1:]] // 2, within)
        return lengths

    def _lines(self) -> tuple[LineFlow, ...]:
        """The result for each line. Its velocity and regime are those of its longest pipe."""
        work = self.work
        steady = self.steady
        taken = runs_taken(self.flow)
        stations, wall = work.runs.stations, steady.heads.solution.wall
        lengths = np.bincount(stations.owner, stations.length)[stations.owner]
        # Sorted by run and then by length, the last station of each run is in its longest pipe.
        longest = np.lexsort([lengths * (stations.share > 0), stations.line])[stations.ends]
        section = work.runs.section[longest[taken]]
        start, end = steady.balance.head[work.line_ends.T]
        friction = steady.heads.lost[stations.ends[taken], 0]
        figures = zip(
            self.flow.tolist(),
            wall.velocity[section, 0].tolist(),
            wall.turbulent[section, 0].tolist(),
            np.where(self.in_jump, np.abs(start - end + steady.pump_head), friction).tolist(),
            self._part_full_lengths.tolist(),
            strict=True,
        )
        pumps = self.edges.pumps_by_run
        lines = []
        comparisons = self._comparisons(friction)
        for number, (flow, velocity, is_turbulent, lost, part_full) in enumerate(figures):
            line, pump = work.lines[number], pumps.get(2 * number)
            if not flow:
                lines.append(self._at_rest(number, line, pump))
                continue
            duty = self._duty(number, pump) if pump else None
            found = LineFlow(
                name=line.name,
                status="flowing",
                flow=flow,
                velocity=velocity,
                regime="turbulent" if is_turbulent else "laminar",
                loss=lost,
                duty=duty,
                warnings=duty.warnings if duty else (),
                part_full_length=part_full,
                **comparisons[number]._asdict(),
            )
            lines.append(_hunting(found) if self.in_jump[number] else found)
        return tuple(lines)

    def _comparisons(self, friction: Floats) -> list[Comparison]:
        """Each line's friction as a multiple of water's at the same flow, and as a Hazen-
        Williams C.
        """
        runs = self.work.runs
        flow = np.abs(self.flow)
        taken = runs_taken(self.flow)
        stations, by_section = runs.stations, flow[runs.layout.line, None]
        on_water = heads_along(runs, water_beside(self.fluid), by_section, at=stations.ends[taken])
        bores = runs.layout.diameter[runs.section]
        term = hazen_williams_term(stations.length, flow[stations.line // 2], bores)
        by_piece = np.diff(self.steady.heads.lost[:, 0], prepend=0) * (stations.length > 0)
        in_pipes = np.bincount(stations.line, by_piece)[taken]
        terms = np.bincount(stations.line, term)[taken]
        rows = np.column_stack([friction, on_water.lost[:, 0], in_pipes, terms])
        return [compared(*row) for row in rows.tolist()]

    def _at_rest(self, number: int, line: Line, pump: Pump | None) -> LineFlow:
        """The result for a line with no flow: closed, stalled, or with its pump held shut."""
        found = LineFlow(name=line.name, status="closed", flow=0.0, velocity=0.0)
        if line.closed:
            return found
        lacking = float(max(self.bounds.lacking[number], self._crest_needs[number]))
        needs = say("It takes at least {lacking:length.3} more head to move.", lacking=lacking)
        if not lacking < math.inf:
            needs = "It is a dead end: nothing passes through it."
        elif lacking < SETTLED:
            needs = "It is on the point of moving."
        notice = Notice(
            "stalled", sentences(f"'{line.name}' is stalled, with no flow.", needs), SERIOUS
        )
        duty = None
        if pump:
            beside = [
                self.work.lines[n].name
                for n in self.edges.pumped
                if self.flow[n] and lacking < math.inf
            ]
            by = f", while {listed(map(repr, beside), 3)} runs" if beside else ""
            message = sentences(f"The pump '{pump.name}' in '{line.name}' is held shut{by}.", needs)
            notice = Notice("pump-held-shut", message, SERIOUS)
            duty = _no_duty(self.fluid, pump, "no-flow", notice)
            duty = _with_its_restart(duty, number, self.restarting)
        return replace(
            found,
            status="stalled",
            head_to_move=lacking if lacking < math.inf else None,
            duty=duty,
            warnings=(notice,),
        )

    def _feeding(self, number: int) -> set[int]:
        """The lines by which a pump draws, with its own."""
        ends = self.work.line_ends.tolist()
        suction = [line for line in self.work.suction_lines if not self.work.lines[line].pump]
        nodes = reached([ends[number][0]], [(ends[line][1], ends[line][0]) for line in suction])
        return {number, *(line for line in suction if ends[line][1] in nodes)}

    def _duty(self, number: int, pump: Pump) -> Duty:
        """The duty of a line's pump, from that line alone. It is fed as if by a tank with the
        head of the node where it starts.
        """
        work, line, runs = self.work, self.work.lines[number], self.work.runs
        flow = float(self.flow[number])
        head = float(self.steady.pump_head[number])
        level = float(self.bounds.lowest[line.start]) - work.nodes[line.start].elevation
        parts = tuple(runs.parts[2 * number])
        if work.nodes[line.start].is_tank:
            parts = (replace(parts[0], level=level), *parts[1:])
        else:
            parts = (tank_at(parts[0], parts[0].diameter, k=0.0, level=max(level, -1e3)), *parts)
        alone = Pipeline(parts, work.atmosphere, work.turbulent_method, (), work.fitting_reynolds)
        feeding = self._feeding(number)
        main = work.main_through(2 * number)
        duty = Duty(
            fluid=self.fluid,
            pump=pump,
            pump_name=pump.name,
            status="ok",
            crossings=(flow,),
            runs_out=False,
            warnings=pump.warnings,
            flow=flow,
            head=head,
            analysis=analyse_line(alone, self.fluid, flow, head),
        )
        duty = _with_its_restart(duty, number, self.restarting)
        is_starved = self.steady.is_too_low & (runs.is_suction | runs.is_before_pump)
        is_starved &= np.isin(runs.stations.line // 2, list(feeding))
        if is_starved.any():
            tightest = np.where(is_starved, self.steady.spare_heads, np.inf).argmin()
            starved = starved_suction(runs, int(tightest))
            return replace(duty, status="cavitating", warnings=(starved, *duty.warnings))
        if self.in_jump[[*feeding, *(run // 2 for run in main)]].any():
            duty = replace(duty, status="transitional")
        return with_power(duty, self.settings)

    def _nodes(self) -> tuple[NodeHead, ...]:
        size, nodes, (start, end) = len(self.work.nodes), [], self.work.line_ends.T
        gains = np.bincount(end, self.flow, size) - np.bincount(start, self.flow, size)
        heads = self.steady.node_heads.tolist(), self.steady.is_known.tolist(), gains.tolist()
        for number, (head, is_known, gain) in enumerate(zip(*heads, strict=False)):
            node = self.work.nodes[number]
            outflow = gain if node.is_tank else node.draw
            if is_known:
                pressure = (head - node.elevation) * self.fluid.density * GRAVITY
                nodes.append(
                    NodeHead(name=node.name, head=head, pressure=pressure, outflow=outflow)
                )
            else:
                bounds = float(self.bounds.lowest[number]), float(self.bounds.highest[number])
                nodes.append(NodeHead(name=node.name, head_range=bounds, outflow=outflow))
        return tuple(nodes)


def _hunting(line: LineFlow) -> LineFlow:
    message = (
        f"The flow in '{line.name}' is just turning turbulent, so it will swing about this value."
    )
    notices = Notice("transitional", message, SERIOUS), *line.warnings
    return replace(line, status="transitional", regime="transitional", warnings=notices)
