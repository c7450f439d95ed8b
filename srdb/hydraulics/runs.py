"""Lines, each taken in one direction of flow, as arrays by station.

A job has one run. A network has two for each line: forwards, and then backwards.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.components import Component
from srdb.hydraulics.high_points import FREE_END, high_points
from srdb.hydraulics.layout import Layout
from srdb.hydraulics.stations import Stations, stations_of
from srdb_fitting.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False, kw_only=True)
class Runs:
    """`parts` are each run's components, with any tank at its ends. `layout` has their losses.

    By run: `datum` is the inlet's elevation, `junctions` are those at its start and end, and
    `draws_suction` is whether it leads only to a pump, with no pump behind it. `label` names a
    component, from its run and its place in that run. `receiver_pressure` is, by run, the gauge
    pressure of the tank that it delivers to; or zero, where air could come between them.
    """

    parts: Sequence[Sequence[Component]]
    layout: Layout
    datum: Floats
    junctions: Ints
    draws_suction: Mask
    label: Callable[[int, int], str]
    receiver_pressure: Floats
    atmosphere: float
    turbulent_method: str
    fitting_reynolds: str

    @cached_property
    def components(self) -> list[Component]:
        return [part for run in self.parts for part in run]

    @cached_property
    def stations(self) -> Stations:
        return stations_of(self.parts)

    @cached_property
    def elevation(self) -> Floats:
        return np.asarray(self.stations.elevation + self.datum[self.stations.line])

    @cached_property
    def _kinds(self) -> np.ndarray:
        return np.array([part.type for part in self.components])

    @cached_property
    def is_surface(self) -> Mask:
        """The stations that stand for a tank's surface, and are not in the pipe."""
        stations = self.stations
        surfaces = np.zeros(self.stations.line.size, dtype=bool)
        first, last = stations.owner[stations.inlets], stations.owner[stations.ends]
        surfaces[stations.inlets] = self._kinds[first] == "tank"
        surfaces[stations.ends] = (self._kinds[last] == "tank") & (last > first)
        return surfaces

    @cached_property
    def is_outfall(self) -> Mask:
        """The ends of the runs that deliver into a tank, or into the open."""
        outfalls = np.zeros(self.stations.line.size, dtype=bool)
        outfalls[self.stations.ends] = self.junctions[:, 1] == FREE_END
        return outfalls

    @cached_property
    def receiving_tanks(self) -> tuple[Floats, Floats]:
        """By station: the level and pressure of a tank that a run ends in. Zero elsewhere."""
        figures = np.zeros((2, self.stations.line.size))
        for end in self.stations.ends[self.is_surface[self.stations.ends]].tolist():
            tank = self.components[self.stations.owner[end]]
            figures[:, end] = tank.level, tank.pressure
        return figures[0], figures[1]

    @cached_property
    def gas_pressure(self) -> Floats:
        """The gauge pressure that each station would have if the pipe beyond it were empty.

        That is the receiving tank's, unless an air valve lies between them.
        """
        stations = self.stations
        valves_so_far = np.cumsum(stations.vented)
        has_valve_beyond = valves_so_far[stations.ends][stations.line] > valves_so_far
        is_open = has_valve_beyond | stations.vented | self.is_suction
        return np.where(is_open, 0.0, self.receiver_pressure[stations.line])

    @cached_property
    def pump_outlets(self) -> Ints:
        """By run: the station just after its pump, or -1 where it has none."""
        outlets = self.stations.outlets[self._kinds == "pump"]
        found = np.full(len(self.parts), -1)
        found[self.stations.line[outlets]] = outlets
        return found

    @cached_property
    def is_before_pump(self) -> Mask:
        """The stations of a pump's own run that lie before it."""
        return np.arange(self.stations.line.size) < self.pump_outlets[self.stations.line]

    @cached_property
    def is_suction(self) -> Mask:
        """The stations that lead only to a pump, with no pump behind them."""
        run = self.stations.line
        leads_to_pump = self.is_before_pump | (self.pump_outlets[run] < 0)
        return np.asarray(self.draws_suction[run] & leads_to_pump)

    @cached_property
    def is_high(self) -> Mask:
        return high_points(self.stations, self._kinds == "pump", self.junctions)

    @cached_property
    def section(self) -> Ints:
        """The section of the layout whose velocity each station has."""
        layout, stations = self.layout, self.stations
        sections = layout.outlet_section[stations.owner]
        sections[stations.inlets] = layout.section[layout.first_loss][
            stations.owner[stations.inlets]
        ]
        return sections

    @cached_property
    def ratings(self) -> Floats:
        """Each station's rating: the lower of the two components that meet there, or infinite
        where it is unknown.
        """
        stations = self.stations
        own = np.array([part.rating or np.inf for part in self.components])
        ratings = own[stations.owner]
        for outlet in self.pump_outlets[self.pump_outlets >= 0].tolist():
            # A rating that a pump only inherits is its suction's, and not its outlet's.
            ratings[outlet] = self.components[stations.owner[outlet]].casing_rating or np.inf
        joints = np.setdiff1d(stations.outlets, stations.ends)
        ratings[joints] = np.minimum(ratings[joints], own[stations.owner[joints] + 1])
        return np.where(self.is_surface, np.inf, ratings)

    @cached_property
    def is_unrated_pipe(self) -> Mask:
        lacking = np.array([bool(part.length) and not part.rating for part in self.components])
        return np.asarray(lacking[self.stations.owner] & (self.stations.share > 0))

    def component_at(self, station: int) -> str:
        """The component that a station lies in, in words."""
        stations = self.stations
        run = int(stations.line[station])
        return self.label(run, int(stations.owner[station] - stations.owner[stations.inlets[run]]))

    def place(self, station: int) -> str:
        """A station, in words."""
        stations, name = self.stations, self.component_at(station)
        part = self.components[stations.owner[station]]
        if not stations.share[station]:
            return f"the inlet of {name}" if len(self.parts) > 1 else "the inlet"
        if part.points:
            chainage = part.points[station - int(stations.outlets[stations.owner[station]]) - 1][0]
            return say("chainage {chainage:length.6} of {name}", chainage=chainage, name=name)
        return (f"the end of {name}") if part.length else name
