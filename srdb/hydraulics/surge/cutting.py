"""Cutting the mains into devices, and reaches that a wave crosses in one time step."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.surge.events import Event, run_down
from srdb.hydraulics.surge.mains import Course
from srdb.hydraulics.surge.records import KEEPS_RUNNING
from srdb.hydraulics.surge.system import Driver, SteadySystem
from srdb_fitting.arrays import Floats, Ints

_BESIDE = 0.02  # of the longest way that a wave travels
_QUICKEST_STOP = 0.05  # s; no real pump stops sooner
_LOW_RATING = 6e5  # Pa; that of a light pipe
_SAME_SPOT = 1.0  # m
_BULGE = 0.05  # m above the chord, for a point of the profile to be given a node


@dataclass(frozen=True, eq=False)
class Plan:
    """A main's `devices`, by the stations at their outlets, and the `stretches` of pipe between.

    What is left out between a device and a tank is part of the device, and has no stretch.
    """

    course: Course
    devices: list[int]
    stretches: list[tuple[int, int]]
    vessels: list[int]
    air_valves: Ints
    guarded: list[int]  # the pumps that have a check valve written just after them
    footed: dict[int, int]  # by a pump that stops with only a foot valve: that valve

    @cached_property
    def travels(self) -> list[float]:
        travel = self.course.travel
        return [float(travel[end] - travel[start]) for start, end in self.stretches]

    @cached_property
    def _wanting_nodes(self) -> list[int]:
        """The stations that need a node of their own, the most pressing first."""
        course = self.course
        tees = np.flatnonzero(np.diff(course.flow)) + 1
        # The higher above the grade line that an air valve stands, the sooner it opens.
        height = (course.elevation + course.steady_loss)[self.air_valves]
        return [*self.vessels, *tees.tolist(), *self.air_valves[np.argsort(-height)].tolist()]

    def cuts(self, step: float) -> tuple[Floats, list[int | None]]:
        """The positions of the nodes; and between each two, a device's station or None."""
        positions, between = [0.0], list[int | None]()
        stretches = dict(self.stretches)
        for start, device in zip([0, *self.devices], [*self.devices, None], strict=True):
            if start in stretches:
                inner = self._nodes_along(start, stretches[start], step)
                positions += inner[1:]
                between += [None] * (len(inner) - 1)
            if device is not None:
                positions.append(device if device in stretches else self.course.last)
                between.append(device)
        return np.array(positions, dtype=float), between

    def _nodes_along(self, start: int, end: int, step: float) -> list[float]:
        """Evenly in time; but each may move by up to a reach, to stand at a valve or a brow."""
        course = self.course
        travel, stations = course.travel[start : end + 1], np.arange(start, end + 1)
        count = reaches_in(float(travel[-1] - travel[0]), step)
        if count == 1:
            return [start, end]
        positions = np.interp(np.linspace(travel[0], travel[-1], count + 1), travel, stations)
        positions[[0, -1]] = start, end
        in_reaches = (travel - travel[0]) / (travel[-1] - travel[0]) * count
        nearest = np.clip(np.rint(in_reaches).astype(np.intp), 1, count - 1)

        distance = course.distance[start : end + 1]
        nodes = course.at(positions, course.distance), course.at(positions, course.elevation)
        chord = np.interp(distance, *nodes)
        bulge = course.elevation[start : end + 1] - chord
        # Sorted so that the last station to be given to each node is its most bulging.
        order = np.argsort(bulge)
        order = order[bulge[order] > _BULGE]
        positions[nearest[order]] = stations[order]

        taken = {0: start, count: end}
        for station in (own for own in self._wanting_nodes if start <= own <= end):
            place = float(in_reaches[station - start])
            near = sorted({int(place), min(int(place) + 1, count)}, key=lambda n: abs(n - place))
            if not any(self.is_same_spot(station, taken[n]) for n in near if n in taken):
                free = next((n for n in near if n not in taken), None)
                if free is not None:
                    taken[free] = positions[free] = station
        return sorted(positions.tolist())

    def is_same_spot(self, one: int, other: int) -> bool:
        distance = self.course.distance
        return bool(abs(distance[one] - distance[other]) < _SAME_SPOT)


def reaches_in(travel: float, step: float) -> int:
    return max(round(travel / step), 1)


def longest_travel(courses: list[Course]) -> float:
    """The time in which a wave reaches the far end of the system, by the quickest way."""
    if len(courses) < 2:
        return sum(float(course.travel[-1]) for course in courses)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    size = max(max(course.main.start, course.main.end or 0) for course in courses) + 1
    quickest: dict[tuple[int, int], float] = {}
    for number, course in enumerate(courses):
        ends = course.main.start, size + number if course.main.end is None else course.main.end
        quickest[ends] = min(quickest.get(ends, np.inf), float(course.travel[-1]) + 1e-9)
    shape = (size + len(courses),) * 2
    graph = coo_array(([*quickest.values()], tuple(np.array([*quickest]).T)), shape=shape).tocsr()
    longest = max(courses, key=lambda course: course.travel[-1])
    node, times = longest.main.start, np.zeros(1)
    for _ in range(2):  # from the node that is furthest from any one
        times = np.nan_to_num(dijkstra(graph, directed=False, indices=[node])[0], posinf=0)
        node = int(times.argmax())
    return max(float(times.max()), float(longest.travel[-1]))


def _lets_back(driver: Driver, event: Event) -> bool:
    return run_down(driver, event).kind != KEEPS_RUNNING and not (
        driver.pump and driver.pump.displaces
    )


def plan_of(course: Course, system: SteadySystem, event: Event, longest: float) -> Plan:
    main, travel, stations = course.main, course.travel, system.runs.stations
    is_outlet = np.append(np.diff(course.owner) > 0, True) & (stations.share[main.stations] == 1)
    parts = {n: course.part_at(n) for n in np.flatnonzero(is_outlet).tolist()}
    pumps = [n for n in parts if main.stations[n] in system.drivers]
    vessels = [n for n, part in parts.items() if part.type == "vessel"]
    closing = [n for n in parts if main.stations[n] == event.valve][:1]

    def is_beside(pump: int, check_valve: int) -> bool:
        has_vessel_between = any((own - pump) * (own - check_valve) < 0 for own in vessels)
        return (
            abs(travel[check_valve] - travel[pump]) <= _BESIDE * longest and not has_vessel_between
        )

    # Every pump has an ideal check valve, which stands for any that is beside it.
    written = [n for n, part in parts.items() if part.is_check_valve]
    check_valves = [n for n in written if not any(is_beside(pump, n) for pump in pumps)]
    guarded = [pump for pump in pumps if any(n > pump and is_beside(pump, n) for n in written)]
    footed = {
        pump: max(n for n in written if n < pump)
        for pump in pumps
        if pump not in guarded
        and any(n < pump for n in written)
        and _lets_back(system.drivers[main.stations[pump]], event)
    }
    devices = sorted({*pumps, *closing, *check_valves})
    stretches = [(start, end - 1) for start, end in pairwise([0, *devices, course.last + 1])]

    def is_rigid(stretch: tuple[int, int], device: int) -> bool:
        """Whether what lies between a tank and a device is left out: fittings alone, or a short
        metal suction that no stop could burst. It would only ring, with nothing here to damp it.
        """
        start, end = stretch
        if any(start <= n <= end for n in vessels):
            return False
        if travel[end] == travel[start]:
            return True
        if device not in pumps or event.valve is not None or device in footed:
            return False
        pipes = [course.part_at(n) for n in range(start, end + 1)]
        inertance = course.inertance[end] - course.inertance[start]
        rise = system.fluid.density * GRAVITY * inertance * course.flow[device] / _QUICKEST_STOP
        return bool(
            rise < min([_LOW_RATING, *(own.rating for own in pipes if own.rating)]) / 2
            and travel[end] - travel[start] <= min(_QUICKEST_STOP, longest / 3)
            and not any(own.is_plastic for own in pipes)
        )

    if devices and system.is_tank[main.start] and is_rigid(stretches[0], devices[0]):
        stretches.pop(0)
    ends_in_tank = main.end is None or system.is_tank[main.end]
    if (
        devices
        and devices[-1] not in pumps
        and ends_in_tank
        and is_rigid(stretches[-1], devices[-1])
    ):
        stretches.pop()
    air_valves = np.flatnonzero(stations.vented[main.stations])
    return Plan(course, devices, stretches, vessels, air_valves, guarded, footed)


def time_step(plans: list[Plan], longest: float, reaches: int) -> float:
    """About `reaches` in the longest way, and of those steps the one that fits the pipes best."""
    travels = np.array([travel for plan in plans for travel in plan.travels])
    steps = travels.max() / np.ceil(travels.max() / longest * reaches + np.arange(8))
    steps = steps[steps >= 0.75 * steps[0]]
    counts = np.maximum(np.rint(travels / steps[:, None]), 1)
    misfit = np.abs(counts * steps[:, None] - travels).sum(axis=1)
    return float(steps[np.round(misfit / longest, 6).argmin()])
