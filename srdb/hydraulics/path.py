"""One way that the flow takes, at one flow: a job's line, or several of a network's in a row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.hydraulics.heads import Heads
from srdb.hydraulics.part_full import PartFullLegs, part_full_legs
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Path:
    """The figures of `Heads`, at each of `stations` in turn.

    Here `unaided` is the head that must be added at `first_pushed`, which is the outlet of the
    pump or, where there is none, the path's start. The last place stands for what lies beyond.
    """

    runs: Runs
    stations: Ints
    distance: Floats
    lost: Floats
    dynamic: Floats
    unaided: Floats
    vacuum: Floats
    first_pushed: int
    has_pump: bool

    @cached_property
    def need(self) -> Floats:
        return self.unaided - self.vacuum

    @property
    def system_head(self) -> float:
        """The most that the end, or any point after the pump, needs."""
        return float(self.need[self.first_pushed :].max())

    @property
    def tightest_suction(self) -> int | None:
        """The place before the pump that has least head to spare."""
        return int(self.need[: self.first_pushed].argmax()) if self.has_pump else None

    @cached_property
    def part_full(self) -> PartFullLegs:
        return part_full_legs(self.distance, self.unaided, self.vacuum, self.first_pushed)

    def pressure_heads(self, added: float) -> Floats:
        """Gauge, where this head is added. At a tank's surface they mean nothing."""
        is_pushed = np.arange(self.stations.size) >= self.first_pushed
        return np.asarray(added * is_pushed - self.part_full.lost - self.unaided)

    def by_station(self, values: Floats) -> Floats:
        """A figure for each place, set out by all the runs' stations. NaN is off the path."""
        spread = np.full(self.runs.stations.line.size, np.nan)
        _, places = np.unique(self.stations, return_index=True)
        spread[self.stations[places]] = values[places]
        return np.where(self.runs.is_surface, np.nan, spread)

    def place(self, number: int) -> str:
        return self.runs.place(int(self.stations[number]))


def path_through(
    runs: Runs,
    heads: Heads,
    order: Sequence[int],
    inlet_head: float,
    *,
    outlet_head: float | None = None,
    pumped: int | None = None,
    boosts: Mapping[int, float] | None = None,
) -> Path:
    """Join the runs in `order` into one path, from `heads` at every station and one flow.

    It starts at `inlet_head`. Where it ends at a junction, `outlet_head` is the head there.
    `pumped` is the run of the pump whose head is sought, and `boosts` gives the head of any other.
    """
    stations = runs.stations
    by_run = [np.arange(stations.inlets[run], stations.ends[run] + 1) for run in order]
    places = np.concatenate(by_run)

    def before_each_run(by_station: Floats) -> Floats:
        totals = np.cumsum([0, *by_station[stations.ends[list(order[:-1])]]])
        return np.repeat(totals, [own.size for own in by_run])

    carried = before_each_run(heads.lost[:, 0])
    supplied = np.full(places.size, inlet_head)
    for run, boost in (boosts or {}).items():
        supplied[np.logical_or.accumulate(places == runs.pump_outlets[run])] += boost
    columns = np.array(
        [
            stations.distance[places] + before_each_run(stations.distance),
            heads.lost[places, 0] + carried,
            heads.dynamic[places, 0],
            heads.unaided[places, 0] + carried - supplied,
            heads.vacuum[places, 0],
        ]
    )
    if outlet_head is not None:
        distance, lost = columns[:2, -1]
        beyond = [distance, lost, 0, lost + outlet_head - supplied[-1], 0]
        columns = np.column_stack([columns, beyond])
        places = np.append(places, places[-1])
    first = int(runs.is_surface[places[0]])
    if pumped is not None:
        first = int(np.argmax(places == runs.pump_outlets[pumped]))
    distance, lost, dynamic, unaided, vacuum = columns
    return Path(runs, places, distance, lost, dynamic, unaided, vacuum, first, pumped is not None)
