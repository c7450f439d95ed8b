"""The easiest way through a network that stands still: from a tank, by a given line, to a tank."""

import heapq
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.heads import STANDING, LineState, heads_along
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.path import Path, path_through
from srdb.hydraulics.pumps import Pump
from srdb_fitting.arrays import Floats, Ints

_OUT_OF_REACH = 1e5  # m, taken off a way that cannot pass a crest, so that any other comes first
_ANY_HEAD = 1e7  # m: an inflow comes whatever the pressure
_WITH_FLOW, _AGAINST_FLOW = 0, 1  # a run's start, and its end


class _Best(NamedTuple):
    """The best `head` at each node, and the run that it comes `via`."""

    head: Floats
    via: dict[int, int]


class Ways:
    """Through the runs that are `usable`, with each of `pumps` (by run) pushing against it.

    `known` is each node's head, or NaN. A way starts at a node of known head, or an inflow; it
    ends at another, or at a draw.
    """

    def __init__(
        self,
        work: Pipework,
        fluid: Fluid,
        state: LineState,
        usable: Ints,
        pumps: Mapping[int, Pump],
        known: Floats,
    ) -> None:
        self.work, self.usable, self.pumps, self.known = work, usable, pumps, known
        self.weight, runs = fluid.density * GRAVITY, work.runs
        self.heads = heads_along(runs, fluid, STANDING, state)
        stations = runs.stations
        # By run: the head that its gel holds, and the most that any station needs on each side of
        # its pump.
        self.held = self.heads.lost[stations.ends, 0]
        self.before_pump, self.after_pump = (
            np.maximum.reduceat(np.where(side, self.heads.need[:, 0], -np.inf), stations.inlets)
            for side in (runs.is_before_pump, ~runs.is_before_pump)
        )
        self.draws = np.array([node.draw for node in work.nodes])

    def _boost(self, run: int, inlet_head: float) -> float:
        """What a run's pump adds at rest, up to its relief valve."""
        if run not in self.pumps:
            return 0.0
        pump, outlet = self.pumps[run], self.work.runs.pump_outlets[run]
        relief = (pump.relief_pressure or np.inf) / self.weight + self.heads.unaided[outlet, 0]
        return float(min(pump.restart_head, relief - inlet_head))

    @cached_property
    def _supply(self) -> _Best:
        """The highest head that can be brought to each node, and the run that brings it."""

        def across(run: int, head: float) -> float:
            pushed = head + self._boost(run, head)
            is_stopped = head < self.before_pump[run] or pushed < self.after_pump[run]
            return float(pushed - self.held[run] - _OUT_OF_REACH * is_stopped)

        given = np.where(self.draws < 0, _ANY_HEAD, -np.inf)
        return self._search(np.where(np.isnan(self.known), given, self.known), _WITH_FLOW, across)

    @cached_property
    def _demand(self) -> _Best:
        """The least head that would move the fluid on from each node, and the run that it takes.

        The heads are negated, so that the same search for the highest value serves.
        """
        elevations = np.array([node.elevation for node in self.work.nodes])
        given = np.where(self.draws > 0, elevations, np.inf)
        ends = np.where(np.isnan(self.known), given, self.known)

        def across(run: int, negated: float) -> float:
            boost = self.pumps[run].restart_head if run in self.pumps else 0.0
            return -self._needed(run, -negated, boost)

        return self._search(-ends, _AGAINST_FLOW, across)

    def _needed(self, run: int, end_head: float, boost: float) -> float:
        """The head that a run needs at its inlet, to move against this head at its end."""
        pushed = max(self.after_pump[run], end_head + self.held[run])
        return float(max(self.before_pump[run], pushed - boost))

    def _search(self, best: Floats, side: int, across: Callable[[int, float], float]) -> _Best:
        """The highest value at each node, by a label-correcting search: pumps add to a value.

        `side` is the end of a run by which the search enters it.
        """
        ends = self.work.run_ends.tolist()
        leaving = dict[int, list[int]]()
        via = dict[int, int]()
        for run in self.usable.tolist():
            leaving.setdefault(ends[run][side], []).append(run)

        def leads_to(node: int, later: int) -> bool:
            while later != node and later in via:
                later = ends[via[later]][side]
            return later == node

        waiting = [(-value, node) for node, value in enumerate(best.tolist()) if value > -np.inf]
        heapq.heapify(waiting)
        while waiting:
            negated, node = heapq.heappop(waiting)
            for run in leaving.get(node, ()) if -negated == best[node] else ():
                onward, value = ends[run][1 - side], across(run, -negated)
                is_better = np.isnan(self.known[onward]) and value > best[onward] + 1e-9
                if is_better and not leads_to(onward, node):  # never round a pumped loop
                    best[onward], via[onward] = value, run
                    heapq.heappush(waiting, (-value, onward))
        return _Best(best, via)

    @cached_property
    def spare(self) -> dict[int, float]:
        """The head to spare on the easiest way through each run. A dead end has no entry."""
        spare = {}
        for run, (start, end) in zip(
            self.usable.tolist(), self.work.run_ends[self.usable], strict=True
        ):
            head = float(self._supply.head[start])
            onward = self.head_to_move_on(end)
            if head > -np.inf and onward < np.inf:
                spare[run] = head - self._needed(run, onward, self._boost(run, head))
        return spare

    def head_to_move_on(self, node: int) -> float:
        return -float(self._demand.head[node])

    def through(self, run: int) -> list[int]:
        """The runs of the easiest way through one."""
        ends, way = self.work.run_ends, [run]
        while (before := self._supply.via.get(ends[way[0], 0])) is not None and before not in way:
            way.insert(0, before)
        while (after := self._demand.via.get(ends[way[-1], 1])) is not None and after not in way:
            way.append(after)
        return way

    def is_forced(self, way: list[int]) -> bool:
        """Whether an inflow drives it, so that nothing bounds its head."""
        return bool(self._supply.head[self.work.run_ends[way[0], 0]] == _ANY_HEAD)

    def path(self, way: list[int], pumped: int | None) -> Path:
        """The path along a way from tank to tank. The head of the pump in run `pumped` is left
        to be found.
        """
        ends, supply = self.work.run_ends, self._supply.head
        head = inlet_head = float(supply[ends[way[0], 0]])
        boosts = {}
        for run in way:
            boosts[run] = self._boost(run, head)
            head += boosts[run] - self.held[run]
        last = ends[way[-1], 1]
        return path_through(
            self.work.runs,
            self.heads,
            way,
            inlet_head,
            outlet_head=None if self.work.is_tank[last] else self.head_to_move_on(last),
            pumped=pumped,
            boosts={run: boosts[run] for run in way if run in self.pumps and run != pumped},
        )
