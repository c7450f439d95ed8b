"""A balanced network along its lines: the pressures, and the legs that run part full."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.hydraulics.heads import Heads
from srdb.hydraulics.network.balance import STILL, Balance
from srdb.hydraulics.network.crests import HEAD_TOLERANCE, balance_over_crests
from srdb.hydraulics.network.edges import Edges
from srdb.hydraulics.network.model import runs_taken
from srdb.hydraulics.network.stalled import HeadBounds, head_bounds
from srdb.hydraulics.path import Path, path_through
from srdb_fitting.arrays import Floats, Ints, Mask

SETTLED = 1e-5  # m; heads that differ by less are the same


@dataclass(frozen=True, eq=False)
class Running:
    edges: Edges
    balance: Balance

    @cached_property
    def _still(self) -> Mask:
        """By edge. A pump and its line stand or move together."""
        edges, still = self.edges, np.abs(self.balance.flow) < STILL
        still[edges.pumped] |= still[edges.count :]
        still[edges.count :] = still[edges.pumped]
        return still

    @cached_property
    def flow(self) -> Floats:
        """By line."""
        return np.where(self._still, 0, self.balance.flow)[: self.edges.count]

    @cached_property
    def bounds(self) -> HeadBounds:
        return head_bounds(self.edges, self.balance, self._still)

    @cached_property
    def is_known(self) -> Mask:
        """The nodes whose head is fixed, and not only bounded by stalled lines."""
        return self.bounds.highest - self.bounds.lowest < SETTLED

    @cached_property
    def heads(self) -> Heads:
        return self.edges.heads(np.abs(self.flow)[:, None])

    @cached_property
    def pump_head(self) -> Floats:
        """By line."""
        edges, added = self.edges, np.zeros(self.edges.count)
        added[edges.pumped] = (self.balance.head[edges.end] - self.balance.head[edges.start])[
            edges.count :
        ]
        return added

    @cached_property
    def _added(self) -> Floats:
        """By station: the head that its own line's pump has added by there."""
        runs = self.edges.pipework.runs
        return np.asarray(self.pump_head[runs.stations.line // 2] * ~runs.is_before_pump)

    @cached_property
    def is_flowing(self) -> Mask:
        """The stations of the runs that carry a flow."""
        work = self.edges.pipework
        return np.isin(work.runs.stations.line, runs_taken(self.flow)[self.flow != 0])

    def path(self, main: list[int], heads: Heads, outlet_head: float) -> Path:
        """The path along a main, from the head at its start. `outlet_head` counts only where the
        main ends at a junction.
        """
        work = self.edges.pipework
        start, end = work.run_ends[main[0], 0], work.run_ends[main[-1], 1]
        return path_through(
            work.runs,
            heads,
            main,
            float(self.balance.head[start]),
            outlet_head=None if work.is_tank[end] else outlet_head,
            pumped=main[0] if work.lines[main[0] // 2].pump else None,
        )

    @cached_property
    def part_full_mains(self) -> list[Path]:
        """The mains that a crest governs."""
        work, stations = self.edges.pipework, self.edges.pipework.runs.stations
        end_head = self.balance.head[work.run_ends[:, 1]]
        as_full = (self.heads.lost[stations.ends, 0] + end_head)[stations.line]
        governs = self.heads.need[:, 0] > as_full + 2 * HEAD_TOLERANCE
        governs &= self.is_flowing & np.isin(np.arange(governs.size), self.edges.crests)
        mains = {tuple(work.main_through(run)) for run in set(stations.line[governs].tolist())}
        return [self.path(list(own), self.heads, end_head[own[-1]]) for own in sorted(mains)]

    @cached_property
    def pressure_heads(self) -> Floats:
        """The gauge pressure head at each station. It is NaN in a tank, and where nothing flows."""
        runs = self.edges.pipework.runs
        run = runs.stations.line
        inlet = np.where(self.is_known, self.balance.head, np.nan)[self.edges.pipework.run_ends]
        pressure = inlet[run, 0] + self._added - self.heads.unaided[:, 0]
        for main in self.part_full_mains:
            added = self._added[main.stations[main.first_pushed]]
            own = main.by_station(main.pressure_heads(added))
            pressure = np.where(np.isnan(own), pressure, own)
        return np.where(self.is_flowing & ~runs.is_surface, pressure, np.nan)

    @cached_property
    def node_heads(self) -> Floats:
        """The balance's, except at a junction part way down a part-full leg."""
        work, heads = self.edges.pipework, self.balance.head.copy()
        stations = work.runs.stations
        for main in self.part_full_mains:
            inlets = np.intersect1d(main.stations[1:], stations.inlets)
            total = self.pressure_heads + self.heads.dynamic[:, 0] + work.runs.elevation
            heads[work.run_ends[stations.line[inlets], 0]] = total[inlets]
        return heads

    @cached_property
    def spare_heads(self) -> Floats:
        """By flowing station: the most by which its pressure can lie above the least it may."""
        work, run = self.edges.pipework, self.edges.pipework.runs.stations.line
        highest = self.bounds.highest[work.run_ends[run, 0]] + self._added - self.heads.need[:, 0]
        return np.where(self.is_flowing & ~work.runs.is_surface, highest, np.inf)

    @property
    def is_too_low(self) -> Mask:
        return self.spare_heads < -1e-3

    @cached_property
    def undefined_splits(self) -> list[int]:
        """The junctions from which two lines or more set out part full."""
        work, stations = self.edges.pipework, self.edges.pipework.runs.stations
        starts = Counter(
            int(work.run_ends[stations.line[main.stations[0]], 0])
            for main in self.part_full_mains
            if any(leg.start < SETTLED for leg in main.part_full.legs)
        )
        return [node for node, legs in starts.items() if legs > 1 and not work.is_tank[node]]

    def junctions_reached_by_air(self) -> Ints:
        """The junctions that air can reach: down a part-full leg, or from an air valve on a
        still line that they suck empty.
        """
        work, stations = self.edges.pipework, self.edges.pipework.runs.stations
        runs = [
            int(stations.line[main.stations[-1]])
            for main in self.part_full_mains
            if np.diff(main.part_full.lost)[-1] > SETTLED
            and main.pressure_heads(main.system_head)[-2] > -SETTLED
        ]
        is_still = (self.flow == 0).repeat(2) & ~self.edges.closed.repeat(2)
        for valve in np.flatnonzero(stations.vented & is_still[stations.line]).tolist():
            run = int(stations.line[valve])
            way = slice(valve, stations.ends[run] + 1)
            is_at_junction = not np.ptp(stations.distance[way])
            head = self.bounds.highest[work.run_ends[run, 1]] + np.ptp(self.heads.lost[way])
            is_drained = head < work.runs.elevation[way].min() - 1e-3
            runs += [run] if is_drained and (is_at_junction or self.edges.is_open[run]) else []
        nodes = work.run_ends[runs, 1]
        return np.asarray(nodes[~work.is_tank[nodes]])


def running(edges: Edges) -> Running:
    """Solve the steady flows. Where air reaches a junction, it can hold no vacuum, so the
    network is balanced again.
    """
    work = edges.pipework
    is_aired = np.zeros(len(work.nodes), dtype=bool)
    while True:
        found = Running(*balance_over_crests(edges))
        if not found.balance.converged:
            return found
        reached = found.junctions_reached_by_air()
        if is_aired[reached].all():
            return found
        is_aired[reached] = True
        open_to_air = np.zeros(work.runs.stations.line.size, dtype=bool)
        open_to_air[work.runs.stations.inlets] = is_aired[work.run_ends[:, 0]]
        edges = edges.in_state(replace(edges.state, open_to_air=open_to_air))
