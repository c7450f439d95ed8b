"""The highest and lowest pressure at every point of a main, from those at the grid's nodes."""

from dataclasses import dataclass, field

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.surge.grid import Grid, Placed
from srdb.hydraulics.surge.mains import Course
from srdb_fitting.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Envelope:
    """Along a job's line, or one main of a network. Lengths are in m, and pressures in Pa gauge.

    `rating` is infinite where none is known, and `unrated` marks a pipe after a pump that has none.
    A short metal suction is left out of a power cut, where no stop could burst it.
    """

    name: str
    distance: Floats
    elevation: Floats
    steady: Floats
    highest: Floats
    lowest: Floats
    rating: Floats
    unrated: Mask = field(repr=False)
    plastic: Mask = field(repr=False)
    _positions: Floats = field(repr=False)
    _course: Course = field(repr=False)
    _runs: Runs = field(repr=False)

    def place(self, point: int) -> str:
        """One of its points, in words."""
        return place_at(self._runs, self._course, float(self._positions[point]))

    def component(self, point: int) -> str:
        station = self._course.main.stations[int(np.ceil(self._positions[point]))]
        return self._runs.component_at(int(station))


def place_at(runs: Runs, course: Course, position: float) -> str:
    after = int(np.ceil(position))
    station = int(course.main.stations[after])
    if position == after or not course.length[after]:
        return runs.place(station)
    part, name = course.part_at(after), runs.component_at(station)
    if part.points:
        point = station - int(runs.stations.outlets[runs.stations.owner[station]]) - 1
        ends = part.points[point][0], part.points[point - 1][0]
        chainage = float(np.interp(after - position, (0, 1), ends))
        return say("chainage {chainage:length} of {name}", chainage=chainage, name=name)
    along = float(course.length[after] * (1 - after + position))
    return say("{along:length} along {name}", along=along, name=name)


def between_nodes(placed: Placed, positions: Floats) -> tuple[Ints, Ints, Floats]:
    """The node before each position, the one after, and how far it lies from one to the other.

    That is by the steady loss, so that a place just past a throttle has the pressure beyond it.
    """
    course, cuts = placed.plan.course, placed.positions
    gap = np.clip(np.searchsorted(cuts, positions, side="right") - 1, 0, cuts.size - 2)
    measure = course.steady_loss + 1e-9 * course.distance
    start, end = course.at(cuts, measure)[[gap, gap + 1]]
    share = (course.at(positions, measure) - start) / np.where(end > start, end - start, np.inf)
    device = np.array([np.nan if own is None else own for own in placed.devices])[gap]
    share = np.where(np.isnan(device), share, positions >= device)
    return placed.nodes[gap], placed.nodes[gap + 1], share


def envelope_of(grid: Grid, placed: Placed, steady_heads: Floats) -> Envelope:
    """`steady_heads` are the nodes' at the start."""
    course, runs, nodes = placed.plan.course, grid.system.runs, grid.nodes
    stations = course.main.stations
    (first, _), (_, last) = placed.plan.stretches[0], placed.plan.stretches[-1]
    inside = first + np.flatnonzero(~runs.is_surface[stations[first : last + 1]])
    inner = placed.positions[placed.positions % 1 > 0]
    positions = np.union1d(inside, inner)
    before, after, share = between_nodes(placed, positions)
    elevation = course.at(positions, course.elevation)

    def pressures(heads: Floats) -> Floats:
        head = heads[before] + share * (heads[after] - heads[before])
        return np.round(np.maximum(head - elevation, -grid.depth) * grid.weight, 6)

    highest = pressures(nodes["floor"] + nodes["highest"])
    for pump, foot_valve in placed.plan.footed.items():
        # The grid's check valve is at the pump, but the real one lets the main's head back to here.
        outlet = nodes[placed.nodes[placed.devices.index(pump) + 1]]
        behind = (positions >= foot_valve) & (positions < pump)
        let_back = (outlet["floor"] + outlet["highest"] - elevation) * grid.weight
        highest = np.where(behind, np.maximum(highest, let_back), highest)
    ending = np.ceil(positions).astype(np.intp)  # the station that ends each point's piece
    own_ratings = np.array([part.rating or np.inf for part in course.parts])[course.owner[ending]]
    is_plastic = np.array([part.is_plastic for part in course.parts])
    return Envelope(
        name=course.main.name,
        distance=course.at(positions, course.distance),
        elevation=elevation,
        steady=pressures(steady_heads),
        highest=highest,
        lowest=pressures(nodes["floor"] + nodes["lowest"]),
        rating=np.where(positions == ending, runs.ratings[stations[ending]], own_ratings),
        unrated=(runs.is_unrated_pipe & ~runs.is_suction)[stations[ending]],
        plastic=is_plastic[course.owner[ending]],
        _positions=positions,
        _course=course,
        _runs=runs,
    )
