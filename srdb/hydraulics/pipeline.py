"""A line of components, and the head that a fluid needs to flow through it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from srdb.common.errors import InputError, Notice, choose
from srdb.common.messages import say
from srdb.common.units import GRAVITY
from srdb.hydraulics.air_lock import air_traps, trapped_heads
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD
from srdb.hydraulics.heads import PRIMED, SIPHON_LOST, STANDING, Heads, LineState, heads_along
from srdb.hydraulics.high_points import FREE_END
from srdb.hydraulics.layout import Layout, Solution, layout_of
from srdb.hydraulics.path import Path, path_through
from srdb.hydraulics.restart import Restart, filling_head, gelled
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.stations import EVERY, Selection, Stations
from srdb_fitting.arrays import Floats
from srdb_fitting.water import STANDARD_ATMOSPHERE


@dataclass(frozen=True)
class Pipeline:
    """Components in the order of flow. A flow is the one that enters the first, in m³/s."""

    components: tuple[Component, ...]
    atmosphere: float = STANDARD_ATMOSPHERE
    turbulent_method: str = DEFAULT_METHOD
    warnings: tuple[Notice, ...] = ()
    fitting_reynolds: str = "slatter"
    state: LineState = PRIMED
    inlet_elevation: float | None = None

    @cached_property
    def runs(self) -> Runs:
        """The line as one run, in the form that jobs and networks share."""
        return Runs(
            parts=[self.components],
            layout=layout_of([self.components]),
            datum=np.zeros(1),
            junctions=np.full((1, 2), FREE_END),
            draws_suction=np.array([self.pump_position is not None]),
            label=lambda _, number: component_label(self.components[number], number + 1),
            receiver_pressure=np.array([self.destination.pressure if self.destination else 0.0]),
            atmosphere=self.atmosphere,
            turbulent_method=self.turbulent_method,
            fitting_reynolds=self.fitting_reynolds,
        )

    @property
    def layout(self) -> Layout:
        return self.runs.layout

    @property
    def stations(self) -> Stations:
        return self.runs.stations

    @property
    def first_pushed(self) -> int:
        """The first station after the pump. With none marked, the head comes at the inlet."""
        if self.pump_position is None:
            return 1 if self.source else 0
        return int(self.stations.outlets[self.pump_position])

    def place(self, station: int) -> str:
        """A station, in words."""
        return self.runs.place(station)

    @cached_property
    def pump_position(self) -> int | None:
        return next((n for n, part in enumerate(self.components) if part.type == "pump"), None)

    @property
    def fixed_head(self) -> float:
        """What the pump's position adds, where the job gives it a head in place of a curve."""
        return 0.0 if self.pump_position is None else self.components[self.pump_position].head

    @property
    def added_before_pump(self) -> float:
        position = self.pump_position
        return 0.0 if position is None else float(self.layout.added_after[position])

    @cached_property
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

    @property
    def elevations(self) -> Floats:
        """Of each component's outlet, above the line's inlet."""
        return self.stations.elevation[self.stations.outlets]

    @cached_property
    def survey_datums(self) -> dict[int, float]:
        """The level of the line's inlet by each route's survey, by the route's position."""
        return {
            number: part.points[-1][1] - float(self.elevations[number])
            for number, part in enumerate(self.components)
            if part.points
        }

    @property
    def datum(self) -> float:
        """The level of the line's inlet: on its first survey, or else as given, or else zero."""
        return round(next(iter(self.survey_datums.values()), self.inlet_elevation or 0.0), 9)

    def static_head(self, fluid: Fluid) -> float:
        ends = tank_head(self.destination, fluid) - tank_head(self.source, fluid)
        return float(self.elevations[-1]) + ends

    def heads(self, fluid: Fluid, flows: Floats, at: Selection = EVERY) -> Heads:
        if not (flows >= self.least_flow - 1e-15).all():
            why = ", which the tees draw off" if self.least_flow else ""
            raise InputError(
                say(
                    "The flow must be at least {least_flow:flow}{why}.",
                    least_flow=self.least_flow,
                    why=why,
                )
            )
        return heads_along(self.runs, fluid, flows, self.state, at)

    def solve(self, fluid: Fluid, flows: Floats) -> Solution:
        return self.heads(fluid, flows, slice(0)).solution

    def path(self, fluid: Fluid, heads: Heads) -> Path:
        """The whole line, from its heads at one flow."""
        pumped = None if self.pump_position is None else 0
        return path_through(self.runs, heads, [0], tank_head(self.source, fluid), pumped=pumped)

    def path_at(self, fluid: Fluid, flow: float) -> Path:
        return self.path(fluid, self.heads(fluid, np.array([flow], dtype=float)))

    def system_head(self, fluid: Fluid, flow: ArrayLike) -> Floats:
        """The head (m of the fluid) that a pump must add, at one flow or an array of them.

        It is the most that the end, or any point after the pump, needs: a fall gives its head
        back only while the pipe runs full.
        """
        flows = np.asarray(flow, dtype=float)
        need = self.heads(fluid, flows.ravel(), self._could_govern).need.max(axis=0)
        return np.asarray(need - tank_head(self.source, fluid)).reshape(flows.shape)

    @cached_property
    def _could_govern(self) -> Selection:
        if not self.state.holds_siphon:
            return slice(self.first_pushed, None)
        return self.stations.peaks[self.stations.peaks >= self.first_pushed]

    def suction_shortfall(self, fluid: Fluid, flow: float) -> float:
        """Above zero where the tank cannot bring this flow to the pump."""
        return float(self.path_at(fluid, flow).need[: self.first_pushed].max(initial=-np.inf))

    def restart(self, fluid: Fluid) -> Restart:
        heads = heads_along(self.runs, gelled(fluid), STANDING, self.state)
        return Restart(fluid, self.path(fluid, heads))

    def restart_beside_tees(self, fluid: Fluid) -> Restart:
        """The line's restart while its tees go on drawing and adding their flows. Only the
        sections that stand still have gelled.
        """
        moving = self.heads(fluid, np.array([self.least_flow]))
        standing = heads_along(self.runs, gelled(fluid), STANDING, self.state)
        owner, layout = self.stations.owner, self.layout
        is_moving = moving.solution.wall.velocity[layout.section[layout.first_loss][owner]] > 1e-9
        lost_moving = np.diff(moving.lost, axis=0, prepend=0)
        lost_standing = np.diff(standing.lost, axis=0, prepend=0)
        lost = np.cumsum(np.where(is_moving, lost_moving, lost_standing), axis=0)
        heads = replace(moving, lost=lost, unaided=moving.unaided - moving.lost + lost)
        return Restart(fluid, self.path(fluid, heads))

    def when_empty(self, fluid: Fluid) -> Path:
        """The heads that a creeping flow meets as it fills the line."""
        return self.path(fluid, heads_along(self.runs, fluid, STANDING, SIPHON_LOST))

    def filling_head(self, fluid: Fluid) -> float | None:
        return filling_head(self.when_empty(fluid))

    def air_locked(self, fluid: Fluid, flow: float | None) -> "Pipeline":
        """With air in its falling legs, compressed as at this flow; or with None, as at rest."""
        flows = STANDING if flow is None else np.array([flow])
        path = self.path(fluid, heads_along(self.runs, fluid, flows, SIPHON_LOST))
        atmosphere = self.atmosphere / (fluid.density * GRAVITY)
        trapped = np.cumsum(trapped_heads(path, air_traps(self.runs), atmosphere))
        return replace(self, state=LineState("air-locked", trapped))

    def step_flows(self, fluid: Fluid) -> Floats:
        """The flows at which the system head can jump: a transition, or a fitting's Re limit."""
        flows = self.layout.steps(fluid, self.fitting_reynolds)[1]
        return np.unique(flows[flows > self.least_flow])


def component_label(part: Component, number: int) -> str:
    return f"component {number} ({part.name or part.type})"


def component_number(parts: Sequence[Component], given: str | int, flag: str) -> int:
    """The place of the component that a `flag` gives, by its name or by its number from 1."""
    names = [part.name for part in parts]
    if str(given).isdecimal() and given not in names:
        if not 1 <= int(given) <= len(parts):
            raise InputError(
                f"The line has {len(parts)} components, so there is no number {given}."
            )
        return int(given) - 1
    if not any(names):
        raise InputError(
            f"No component is named '{given}'. Give its number, from 1 to {len(parts)}."
        )
    name = choose(str(given), filter(None, names), "named component")
    if names.count(name) > 1:
        raise InputError(
            say(
                "Several components are named '{name}'. Use the component's number for {setting}.",
                name=name,
                setting=say(f"{{flag.{flag}}}"),
            )
        )
    return names.index(name)


def tank_head(tank: Component | None, fluid: Fluid) -> float:
    return tank.level + tank.pressure / (fluid.density * GRAVITY) if tank else 0.0


def atmosphere_at(altitude: float) -> float:
    """Pa, by the US Standard Atmosphere of 1976."""
    if not altitude:
        return STANDARD_ATMOSPHERE
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)
