"""A network's operating points: each case and fluid, with each number of a set's pumps running."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product

import numpy as np
from scipy.optimize import brentq

from srdb.common.errors import Notice, about, distinct, fold
from srdb.common.messages import sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.duty import Duty
from srdb.hydraulics.graphs import reached
from srdb.hydraulics.heads import PRIMED, SIPHON_LOST, LineState
from srdb.hydraulics.network.air_lock import air_locked
from srdb.hydraulics.network.model import Pipework, runs_taken
from srdb.hydraulics.network.restarting import Restarting
from srdb.hydraulics.network.shut_in import shut_in
from srdb.hydraulics.network.state import NetworkState, steady_state
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.restart import Start
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.shut_in import ShutIn
from srdb.hydraulics.surge.of_network import of_network
from srdb.hydraulics.surge.system import SteadySystem
from srdb.jobs.checking.findings import WHOLE_NETWORK
from srdb.jobs.checking.points import Delivery, FewerPumps, Flowing, Point, fewer_pumps, with_water
from srdb.jobs.network.document import Network

_MOST_MIXES = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkPoint(Point):
    """`adjustable` are the lines whose pumps may run faster, if a required flow needs that.

    A tank that any of `references` feeds should be fed here too.
    """

    pipework: Pipework
    adjustable: tuple[int, ...]
    line_state: LineState = PRIMED
    references: tuple["NetworkPoint", ...] = ()

    @property
    def subject(self) -> str:
        return WHOLE_NETWORK

    @property
    def runs(self) -> Runs:
        return self.pipework.runs

    def _solved(self, pipework: Pipework) -> NetworkState:
        with about(self.fluid.label):
            return steady_state(pipework, self.fluid, self.settings, self.case, self.line_state)

    @cached_property
    def _as_set(self) -> NetworkState:
        return self._solved(self.pipework)

    @cached_property
    def state(self) -> NetworkState:
        """As set; or with the pumps that feed a short line sped up together, as far as it needs."""
        required = _required(self.pipework)
        short = [n for n in required if _spare_flow(self._as_set, {n: required[n]}) < -1e-6]
        feeding = [n for n in self.adjustable if _feeds(self._as_set, n, short)]
        if not feeding:
            return self._as_set

        @cache
        def at(share: float) -> NetworkState:
            pumps = {n: _sped_up(self.pipework.lines[n].pump, share) for n in feeding}
            return self._solved(self.pipework.with_pumps(pumps))

        def spare(share: float) -> float:
            return _spare_flow(at(share), {n: required[n] for n in short})

        if spare(1.0) <= 0:
            return at(1.0)
        needed = min(brentq(spare, 0.0, 1.0, xtol=1e-9) + 1e-8, 1.0)
        return at(needed if spare(needed) > -1e-6 else 1.0)

    @property
    def is_sped_up(self) -> bool:
        return self.state is not self._as_set

    @property
    def _restarting(self) -> Restarting | None:
        return self.state._restarting

    @cached_property
    def duties(self) -> dict[str, Duty | None]:
        pairs = zip(pump_names(self.pipework), self.pipework.lines, self.state.lines, strict=True)
        return {name: found.duty for name, line, found in pairs if name and not line.closed}

    @property
    def pumps(self) -> list[Pump]:
        return [line.pump for line in self.state.pipework.lines if line.pump and not line.closed]

    @property
    def stoppage(self) -> str | None:
        if self.state.status != "ok":
            return self.state.warnings[0].message
        if any(line.flow for line in self.state.lines):
            return None
        return sentences("Nothing flows.", *self.stalled_lines[:3])

    @property
    def deliveries(self) -> list[Delivery]:
        lines = self.state.lines
        required = _required(self.pipework).items()
        return [
            Delivery(abs(flow), (lines[n].flow or 0) * math.copysign(1, flow), lines[n].name)
            for n, flow in required
        ]

    @cached_property
    def flowing(self) -> Flowing | None:
        is_steady = all(duty and duty.status != "transitional" for duty in self.duties.values())
        if self.stoppage or not is_steady or self._restarting is None:
            return None
        steady = self._restarting.steady
        velocity = np.sqrt(2 * GRAVITY * steady.heads.dynamic[:, 0])
        return Flowing(
            steady.pressure_heads * self.fluid.density * GRAVITY,
            np.where(steady.is_flowing, velocity, np.nan),
            sum(line.part_full_length or 0 for line in self.state.lines),
        )

    @property
    def steady_system(self) -> SteadySystem | None:
        return steady_system(self.state)

    @cached_property
    def starts(self) -> list[Start]:
        return list(self._restarting.starts.values()) if self._restarting else []

    @property
    def _has_gel(self) -> bool:
        return bool(self.fluid.yield_stress or self.fluid.static_yield_stress)

    @property
    def has_too_many_branches(self) -> bool:
        return bool(self._has_gel and self._restarting and self._restarting.has_too_many_branches)

    @cached_property
    def left_plugged(self) -> Start | None:
        if self.stoppage or self.has_too_many_branches or not (self._has_gel and self._restarting):
            return None
        return self._restarting.left_plugged()

    @property
    def shut_in(self) -> ShutIn:
        return shut_in(self.pipework, self.fluid, [node.head for node in self.state.nodes])

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        own = (notice for line in self.state.lines for notice in line.warnings)
        return distinct([*self.state.warnings, *own])

    @property
    def stalled_lines(self) -> list[str]:
        return [line.warnings[0].message for line in self.state.lines if line.is_held_back]

    @property
    def _fed_tanks(self) -> set[str]:
        """Those that any line flows into, whatever leaves them."""
        pairs = zip(self.pipework.lines, self.state.lines, strict=True)
        ends = {line.end if found.flow > 0 else line.start for line, found in pairs if found.flow}
        return {self.pipework.nodes[n].name for n in ends if self.pipework.is_tank[n]}

    @property
    def unfed_tanks(self) -> list[str]:
        return sorted({t for other in self.references for t in other._fed_tanks} - self._fed_tanks)

    @property
    def inflows(self) -> list[str]:
        return [repr(node.name) for node in self.pipework.nodes if node.draw < 0]

    def at_speeds_of(self, other: "NetworkPoint") -> "NetworkPoint":
        pairs = enumerate(zip(self.pipework.lines, other.state.pipework.lines, strict=True))
        pumps = {
            n: replace(own.pump, speed=theirs.pump.speed)
            for n, (own, theirs) in pairs
            if own.pump and theirs.pump
        }
        return replace(self, pipework=self.pipework.with_pumps(pumps), adjustable=())

    def _in_state(self, state: LineState) -> "NetworkPoint":
        return replace(self, line_state=state, references=(*self.references, self))

    def with_siphon_lost(self) -> "NetworkPoint":
        return self._in_state(SIPHON_LOST)

    def air_locked(self, earlier: Point | None) -> "NetworkPoint":
        assert self._restarting, "only a network that flows is tried with air in it"
        locked = earlier._restarting if isinstance(earlier, NetworkPoint) else None
        return self._in_state(
            air_locked(self._restarting.steady, locked.steady if locked else None)
        )


def pump_names(pipework: Pipework) -> list[str | None]:
    """By line. A pump that stands in several lines is named with each."""
    names = [line.pump.name if line.pump else None for line in pipework.lines]
    return [
        f"{name} in {line.name}" if name and names.count(name) > 1 else name
        for name, line in zip(names, pipework.lines, strict=True)
    ]


def steady_system(state: NetworkState) -> SteadySystem | None:
    """None where nothing flows, or the flows cannot be relied on."""
    pairs = enumerate(zip(pump_names(state.pipework), state.lines, strict=True))
    duties = {line: (name, found.duty) for line, (name, found) in pairs if name and found.duty}
    is_steady = all(duty.status != "transitional" for _, duty in duties.values())
    is_flowing = state.status == "ok" and any(line.flow for line in state.lines)
    if not (is_flowing and is_steady and state._restarting):
        return None
    return of_network(state._restarting.steady, duties)


def _required(pipework: Pipework) -> dict[int, float]:
    lines = enumerate(pipework.lines)
    return {n: line.required_flow for n, line in lines if line.required_flow and not line.closed}


def _spare_flow(state: NetworkState, required: dict[int, float]) -> float:
    """The least share by which these lines pass more than is required of them."""
    if any(line.duty and line.duty.runs_out for line in state.lines):
        return 1.0
    return min((state.lines[n].flow or 0) / flow - 1 for n, flow in required.items())


def _feeds(state: NetworkState, pumped: int, lines: list[int]) -> bool:
    """Whether a pump's flow passes through any of these lines, on either side of it."""
    pipework, pairs = state.pipework, zip(state.pipework.lines, state.lines, strict=True)
    ways = np.array([line.required_flow or found.flow or 0 for line, found in pairs])
    ends = [(start, end) for start, end in pipework.run_ends[runs_taken(ways)].tolist()]
    inner = [pair for pair in ends if not pipework.is_tank[list(pair)].any()] if lines else []
    start, end = ends[pumped]
    ahead = set() if pipework.is_tank[end] else reached([end], inner)
    behind = set() if pipework.is_tank[start] else reached([start], [(b, a) for a, b in inner])
    return any(n == pumped or ends[n][0] in ahead or ends[n][1] in behind for n in lines)


def _sped_up(pump: Pump | None, share: float) -> Pump:
    assert pump and pump.running_speed and pump.top_speed
    speed = pump.running_speed + share * (pump.top_speed - pump.running_speed)
    return replace(pump, speed=min(speed, pump.top_speed))


def _can_speed_up(pump: Pump | None) -> bool:
    return bool(pump and pump.top_speed and pump.top_speed > (pump.running_speed or 0))


def network_points(network: Network) -> Iterator[NetworkPoint]:
    """Its cases; then the network as given, unless one of them is just that or it says not to."""
    cases = [(network.in_case(case.name), set(map(fold, case.speed))) for case in network.cases]
    is_covered = any(not case.changes for case in network.cases)
    if not cases or (network.top.check_as_given and not is_covered):
        cases.append((network, set()))
    for own, fixed in cases:
        work = own.pipework
        pumps = {n: line.pump for n, line in enumerate(work.lines) if line.pump and not line.closed}
        adjustable = [n for n, p in pumps.items() if _can_speed_up(p) and fold(p.name) not in fixed]
        points = [
            NetworkPoint(
                top=own.top,
                settings=own.settings,
                case=own.case,
                entry=entry,
                fluid=fluid,
                pipework=work,
                adjustable=tuple(adjustable),
            )
            for entry in with_water(own.entries, own.top.temperature)
            for fluid in entry.fluids
        ]
        on_water = next(point for point in points if point.fluid.is_water)
        for point in points:
            full_set = point if point is on_water else replace(point, references=(on_water,))
            yield full_set
            sets = [line for line, pump in pumps.items() if pump.count > 1]
            at_speed = full_set.state.pipework if sets else work
            for fewer in _mixes_of_pumps(at_speed, sets):
                some = {own.line: replace(own.pump, count=own.running) for own in fewer.sets}
                yield replace(point, pipework=at_speed.with_pumps(some), fewer=fewer, adjustable=())


def _mixes_of_pumps(pipework: Pipework, sets: list[int]) -> Iterator[FewerPumps]:
    """Each way of running fewer pumps in the sets on these lines.

    Where there are too many ways, each set is varied with the others at full strength, and with
    one pump each. Those hold it back the most, and let it run out the furthest.
    """
    # None stands for the full set.
    choices = [[*fewer_pumps(pipework.lines[line].pump, line), None] for line in sets]
    if math.prod(map(len, choices)) <= _MOST_MIXES:
        mixes = list(product(*choices))
    else:
        ends = [own[-1] for own in choices], [own[0] for own in choices]
        mixes = [
            (*others[:place], choice, *others[place + 1 :])
            for others in ends
            for place, own in enumerate(choices)
            for choice in own
        ]
    for mix in dict.fromkeys(mixes):
        if reduced := [own for own in mix if own]:
            yield reduced[0]._replace(others=tuple(reduced[1:]))
