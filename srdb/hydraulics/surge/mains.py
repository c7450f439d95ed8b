"""A main as a transient sees it: what adds up along it, and its friction at every flow.

A position along a main is the number of one of its stations, or a fraction between two.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.components import Component
from srdb.hydraulics.surge.records import KNOTS
from srdb.hydraulics.surge.system import Main, SteadySystem
from srdb.hydraulics.surge.wave_speed import wave_speed
from srdb_fitting.arrays import Floats, Ints

_SLOWEST, _FASTEST = 1e-4, 15.0  # m/s: the span of a table of friction


@dataclass(frozen=True, eq=False)
class Course:
    """Arrays are by station, and describe the piece that ends there.

    `worked` counts the components passed, and `lost` is the head lost by the end of each of them,
    at each of the flows `knots`.
    """

    main: Main
    parts: list[Component]
    owner: Ints  # among `parts`
    length: Floats
    elevation: Floats
    area: Floats
    speed: Floats
    flow: Floats
    worked: Floats
    knots: Floats
    lost: Floats

    @property
    def last(self) -> int:
        return self.main.stations.size - 1

    @cached_property
    def distance(self) -> Floats:
        return np.cumsum(self.length)

    @cached_property
    def travel(self) -> Floats:
        """The time that a wave takes from the start."""
        return np.cumsum(self.length / self.speed)

    @cached_property
    def inertance(self) -> Floats:
        return np.cumsum(self.length / (GRAVITY * self.area))

    @cached_property
    def capacitance(self) -> Floats:
        """The volume that a metre of head packs into the main, up to each station."""
        return np.cumsum(self.length * GRAVITY * self.area / self.speed**2)

    @cached_property
    def steady_loss(self) -> Floats:
        """From the start, at the steady flow. A still main has what its yield stress could hold."""
        flows = np.zeros(len(self.parts))
        flows[self.owner] = self.flow
        by_part = read_rows(self.knots, np.diff(self.lost, axis=0), flows)
        totals = np.append(0, np.cumsum(by_part))
        return self.at(self.worked, totals)

    def part_at(self, station: int) -> Component:
        return self.parts[int(self.owner[station])]

    def at(self, positions: Floats, by_station: Floats) -> Floats:
        return np.asarray(np.interp(positions, np.arange(by_station.size), by_station))

    def losses_between(self, positions: Floats) -> Floats:
        """A table for the stretch between each two positions. None falls as the flow rises."""
        worked = self.at(positions, self.worked)
        part = np.minimum(worked.astype(np.intp), len(self.parts) - 1)
        lost = self.lost[part] + (worked - part)[:, None] * (self.lost[part + 1] - self.lost[part])
        return np.maximum.accumulate(np.maximum(np.diff(lost, axis=0), 0), axis=1)


def read_rows(knots: Floats, tables: Floats, flows: Floats) -> Floats:
    """Each row of `tables` at its own flow."""
    cell = np.clip(np.searchsorted(knots, flows, side="right") - 1, 0, KNOTS - 2)
    low, high = (tables[np.arange(len(tables)), own] for own in (cell, cell + 1))
    return np.asarray(low + (high - low) * (flows - knots[cell]) / np.diff(knots)[cell])


def _knots(flow: float, area: float) -> Floats:
    """Zero, and then flows in a fixed ratio, one of which is the steady flow."""
    fastest = max(_FASTEST * area, 4 * flow)
    knots = np.geomspace(min(_SLOWEST * area, flow or np.inf), fastest, KNOTS - 1)
    return np.append(0, knots * (flow / knots[np.abs(knots - flow).argmin()] if flow else 1))


def courses_of(system: SteadySystem) -> list[Course]:
    """Every main, with friction by the same calculation as the steady flow's."""
    runs, layout, stations = system.runs, system.runs.layout, system.runs.stations
    areas = np.pi / 4 * np.array([part.outlet_diameter for part in runs.components]) ** 2
    speeds = np.array([wave_speed(part, system.fluid.density) for part in runs.components])
    flows, knots = [], []
    by_line = np.zeros((int(layout.line.max()) + 1, KNOTS))
    for main in system.mains:
        owner, length = stations.owner[main.stations], stations.length[main.stations]
        flows.append(main.flow + layout.added_after[owner] * (stations.share[main.stations] > 0))
        longest = int(np.bincount(owner - owner.min(), length)[owner - owner.min()].argmax())
        knots.append(_knots(float(flows[-1][longest]), float(areas[owner[longest]])))
        by_line[stations.line[main.stations] // 2] = knots[-1]
    in_sections = by_line[layout.line] - layout.added_flow[:, None]
    friction = layout.solve(system.fluid, in_sections, runs.turbulent_method, runs.fitting_reynolds)
    courses = []
    for main, own_flows, own_knots in zip(system.mains, flows, knots, strict=True):
        owner = stations.owner[main.stations]
        is_first = np.append(True, np.diff(owner) != 0)
        ordinal, losses = np.cumsum(is_first) - 1, friction.friction[owner[is_first]]
        last = main.stations[-1]
        if (
            runs.is_outfall[last] and not runs.is_surface[last]
        ):  # a free jet keeps its velocity head
            losses = np.vstack([losses, (own_knots / areas[owner[-1]]) ** 2 / (2 * GRAVITY)])
            main = replace(main, stations=np.append(main.stations, last))
            owner, ordinal = np.append(owner, owner[-1]), np.append(ordinal, ordinal[-1] + 1)
            own_flows, is_first = np.append(own_flows, own_flows[-1]), np.append(is_first, True)
        is_new = np.append(True, np.diff(main.stations) != 0)
        courses.append(
            Course(
                main=main,
                parts=[runs.components[number] for number in owner[is_first].tolist()],
                owner=ordinal,
                length=stations.length[main.stations] * is_new,
                elevation=runs.elevation[main.stations],
                area=areas[owner],
                speed=speeds[owner],
                flow=own_flows,
                worked=ordinal + stations.share[main.stations],
                knots=own_knots,
                lost=np.vstack([np.zeros(KNOTS), np.cumsum(losses, axis=0)]),
            )
        )
    return courses
