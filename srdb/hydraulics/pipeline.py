"""A line of components, and the head that a fluid needs to flow through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from srdb.errors import InputError, Notice
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import (
    DEFAULT_METHOD,
)
from srdb.hydraulics.layout import Layout, Solution, layout_of
from srdb.hydraulics.stations import EVERY, Stations, stations_of
from srdb.units import GRAVITY
from srdb_fitting import water
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.water import STANDARD_ATMOSPHERE


@dataclass(frozen=True)
class Pipeline:
    """Components in the order of flow. A flow is the one that enters the first, in m³/s."""

    components: tuple[Component, ...]
    atmosphere: float = STANDARD_ATMOSPHERE
    turbulent_method: str = DEFAULT_METHOD
    warnings: tuple[Notice, ...] = ()
    fitting_reynolds: str = "slatter"

    @cached_property
    def layout(self) -> Layout:
        return layout_of([self.components])

    @cached_property
    def stations(self) -> Stations:
        return stations_of(self.components)

    @property
    def first_pushed(self) -> int:
        """The first station after the pump. With none marked, the head comes at the inlet."""
        if self.pump_position is None:
            return 1 if self.source else 0
        return int(self.stations.outlets[self.pump_position])

    def place(self, station: int) -> str:
        """A station, in words."""
        stations = self.stations
        number = int(stations.owner[station])
        part = self.components[number]
        name = f"component {number + 1} ({part.name or part.type})"
        if not station:
            return "the inlet"
        if part.points:
            chainage = part.points[station - int(stations.outlets[number]) - 1][0]
            return f"chainage {chainage:,.6g} m of {name}"
        return f"the end of {name}" if part.length else name

    @cached_property
    def pump_position(self) -> int | None:
        return next((n for n, part in enumerate(self.components) if part.type == "pump"), None)

    @property
    def added_before_pump(self) -> float:
        position = self.pump_position
        return 0.0 if position is None else float(self.layout.added_after[position])

    @property
    def least_flow(self) -> float:
        """What the tees draw off: with less, a section would run backwards."""
        return max(0.0, -float(self.layout.added_flow.min()))

    @property
    def source(self) -> Component | None:
        return self.components[0] if self.components[0].type == "tank" else None

    @property
    def destination(self) -> Component | None:
        last = self.components[-1]
        return last if last.type == "tank" and len(self.components) > 1 else None

    @cached_property
    def elevations(self) -> Floats:
        """Of each component's outlet, above the line's inlet."""
        return np.cumsum([part.rise * part.count for part in self.components], dtype=float)

    def static_head(self, fluid: Fluid) -> float:
        ends = tank_head(self.destination, fluid) - tank_head(self.source, fluid)
        return float(self.elevations[-1]) + ends

    def lifts(self, fluid: Fluid) -> Floats:
        """The static head to each station. The last is the line's end, with any tank there."""
        lifts = self.stations.elevation - tank_head(self.source, fluid)
        lifts[-1] = self.static_head(fluid)
        return lifts

    def filling_head(self, fluid: Fluid) -> float | None:
        """The head that fills an empty line, where a point on the way takes more than its end."""
        heights = self.stations.elevation
        needs = heights + 4 * fluid.yield_stress * self.slenderness() / (fluid.density * GRAVITY)
        if needs.max() <= max(needs[-1], 0):
            return None
        # The far tank's pressure or vacuum acts through the empty pipe.
        far = self.destination.pressure / (fluid.density * GRAVITY) if self.destination else 0
        return float(needs.max()) + far - tank_head(self.source, fluid)

    def slenderness(self) -> Floats:
        """Σ L/D, from the start to each station."""
        own = [part.length * part.count / part.diameter for part in self.components]
        return self.stations.reached(np.array(own))

    def vacuums(self, fluid: Fluid) -> Floats:
        """How far below atmospheric each station's pressure may fall, in m."""
        strongest = self.atmosphere - water.vapour_pressure(fluid.working_temperature)
        vacuums = np.where(self.stations.vented, 0.0, strongest / (fluid.density * GRAVITY))
        vacuums[-1] = 0
        return vacuums

    def solve(self, fluid: Fluid, flows: Floats) -> Solution:
        if not (flows >= self.least_flow - 1e-15).all():
            why = ", which the tees draw off" if self.least_flow else ""
            raise InputError(f"The flow must be at least {self.least_flow * 1e3:g} l/s{why}.")
        return self.layout.solve(fluid, flows, self.turbulent_method, self.fitting_reynolds)

    def velocity_heads(self, solution: Solution, at: Ints | slice = EVERY) -> Floats:
        """By (station, flow), for stations that include both ends. A tank's surface has none."""
        sections = self.layout.outlet_section[self.stations.owner[at]]
        sections[0] = self.layout.section[0]
        heads = (solution.wall.velocity**2 / (2 * GRAVITY))[sections]
        for end, tank in ((0, self.source), (-1, self.destination)):
            if tank:
                heads[end] = 0
        return heads

    def unaided_heads(self, fluid: Fluid, solution: Solution, at: Ints | slice = EVERY) -> Floats:
        """By (station, flow): the head that brings the flow there at atmospheric pressure."""
        friction = self.stations.reached(solution.friction, at)
        return friction + self.velocity_heads(solution, at) + self.lifts(fluid)[at, None]

    def system_head(self, fluid: Fluid, flow: ArrayLike) -> Floats:
        """The head (m of the fluid) that a pump must add, at one flow or an array of them.

        It is the most that the end, or any point after the pump, needs: a fall gives its head
        back only while the pipe runs full.
        """
        flows = np.asarray(flow, dtype=float)
        needs = self._needs(fluid, flows.ravel())[self.stations.peaks >= self.first_pushed]
        return np.asarray(needs.max(axis=0)).reshape(flows.shape)

    def suction_shortfall(self, fluid: Fluid, flow: float) -> float:
        """Above zero where the tank cannot bring this flow to the pump."""
        needs = self._needs(fluid, np.array([flow]))[self.stations.peaks < self.first_pushed]
        return float(needs.max(initial=-np.inf))

    def _needs(self, fluid: Fluid, flows: Floats) -> Floats:
        at = self.stations.peaks
        return (
            self.unaided_heads(fluid, self.solve(fluid, flows), at) - self.vacuums(fluid)[at, None]
        )

    def step_flows(self, fluid: Fluid) -> Floats:
        """The flows at which the system head can jump: a transition, or a fitting's Re limit."""
        flows = self.layout.steps(fluid, self.fitting_reynolds)[1]
        return np.unique(flows[flows > self.least_flow])


def tank_head(tank: Component | None, fluid: Fluid) -> float:
    return tank.level + tank.pressure / (fluid.density * GRAVITY) if tank else 0.0


def atmosphere_at(altitude: float) -> float:
    """Pa, by the US Standard Atmosphere of 1976."""
    if not altitude:
        return STANDARD_ATMOSPHERE
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)
