"""Whether a network starts again after a stop, and whether it fills when empty."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from srdb.common.errors import Notice
from srdb.hydraulics.heads import SIPHON_LOST
from srdb.hydraulics.network.at_rest import Ways
from srdb.hydraulics.network.model import runs_taken
from srdb.hydraulics.network.running import Running, running
from srdb.hydraulics.restart import Restart, Start, filling_notices, gelled
from srdb_fitting.arrays import Floats, Ints

MOST_BRANCHES = 40  # each takes a solution of the network


class Restarting:
    """Lines start in the direction of their steady flow; a stalled one, as it is written."""

    def __init__(self, steady: Running) -> None:
        self.steady = steady
        self.edges, self.work, self.fluid = steady.edges, steady.edges.pipework, steady.edges.fluid
        flow, is_open = steady.flow, ~self.edges.closed[:, 0]
        self.usable = runs_taken(flow)[is_open]
        self.pumps = self.edges.pumps_by_run
        is_meant = [bool(line.pump or line.required_flow) for line in self.work.lines]
        self.flowing = set(runs_taken(flow)[flow != 0].tolist())
        self.wanted = runs_taken(flow)[is_open & ((flow != 0) | is_meant | ~flow.any())].tolist()

    def _ways(self, usable: Ints, known: Floats) -> Ways:
        state = replace(self.edges.state, open_to_air=None)
        return Ways(self.work, gelled(self.fluid), state, usable, self.pumps, known)

    @cached_property
    def from_rest(self) -> Ways:
        """With every other line still, or valved off."""
        return self._ways(self.usable, self.work.tank_heads(self.fluid))

    def _start(self, ways: Ways, run: int) -> Start | None:
        """The restart along the easiest way through a run. It is judged against the run's own
        pump, or else the first on the way.
        """
        way = ways.through(run)
        if run not in ways.spare or ways.is_forced(way):
            return None
        pumped = next((own for own in [run, *way] if own in self.pumps), None)
        restart = Restart(self.fluid, ways.path(way, pumped))
        pump = None if pumped is None else self.pumps[pumped]
        return Start(restart, pump, restart.available_from(pump) if pump else 0.0)

    @cached_property
    def starts(self) -> dict[int, Start]:
        """The ways from tank to tank that must break free after a stop.

        There is one through each pump, and more until every line that should flow lies on one. Each
        is kept under one of its runs, and is worked out with every other line still. Those with the
        least head to spare come first.
        """
        ways = self.from_rest
        starts = dict[int, Start]()
        covered = set[int]()
        others = sorted(
            (run for run in self.wanted if run in ways.spare), key=ways.spare.__getitem__
        )
        for run in [*self.pumps, *others]:
            is_due = run in self.pumps or (run not in covered and len(starts) < MOST_BRANCHES)
            if is_due and (start := self._start(ways, run)):
                starts[run] = start
                covered.update(ways.through(run))
        return starts

    def of_pump(self, line: int) -> Start | None:
        """The hardest of the ways that this line's pump must start."""
        outlet = self.work.runs.pump_outlets[2 * line]
        paths = ((start, start.restart.path) for start in self.starts.values())
        own = [start for start, path in paths if path.stations[path.first_pushed] == outlet]
        return max(own, key=lambda start: start.restart.pressure, default=None)

    def filling_notices(self) -> list[Notice]:
        """Where a high point lies beyond the reach of the tanks and pumps behind it."""
        if not (self.work.runs.stations.rise[self._stations_of_flow] < 0).any():
            return []
        tanks = self.work.tank_heads(self.fluid)
        ways = Ways(self.work, self.fluid, SIPHON_LOST, self.usable, self.pumps, tanks)
        short = [run for run in self.flowing if ways.spare.get(run, 0) < 0]
        for run in sorted(short, key=ways.spare.__getitem__)[:MOST_BRANCHES]:
            start = self._start(ways, run)
            if start and (notices := filling_notices(start.restart.path, start.available_head)):
                return notices
        return []

    @property
    def _stations_of_flow(self) -> Ints:
        return np.flatnonzero(np.isin(self.work.runs.stations.line, list(self.flowing)))

    @property
    def has_too_many_branches(self) -> bool:
        junctions = np.unique(self.work.run_ends[list(self.flowing)])
        return len(self.flowing) - int((~self.work.is_tank[junctions]).sum()) > MOST_BRANCHES

    def left_plugged(self) -> Start | None:
        """A way that stays gelled once easier ones run, since they relieve the pressure on it.

        The easiest way breaks first. The network is then solved with the rest closed, and the
        heads that it gives are tried on those, until all have moved or none can.
        """
        ways, waiting = self.from_rest, set(self.flowing)
        while runs := [run for run in sorted(waiting) if run in ways.spare]:
            easiest = max(runs, key=ways.spare.__getitem__)
            if ways.spare[easiest] < 0:
                return self._start(ways, easiest)
            broken = set(ways.through(easiest))
            waiting -= broken
            if waiting:
                still = np.setdiff1d(ways.usable, list(broken))
                ways = self._ways(still, self._heads_without(still))
        return None

    def _heads_without(self, still: Ints) -> Floats:
        """By node, with these runs' lines closed. NaN where no moving line fixes a head."""
        edges = self.edges.with_closed(still // 2)
        found, size = running(edges), len(self.work.nodes)
        return np.where(found.is_known & found.balance.converged, found.node_heads, np.nan)[:size]
