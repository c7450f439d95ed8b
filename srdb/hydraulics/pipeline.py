"""A line of components, and the head that a fluid needs to flow through it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from srdb.errors import InputError, Notice
from srdb.hydraulics import laminar
from srdb.hydraulics.components import Component, losses
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD, WallFlow, check_bore, solve_wall
from srdb.hydraulics.straight_pipe import area
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.water import STANDARD_ATMOSPHERE

_FASTEST = 1e5  # m/s


@dataclass(frozen=True, eq=False)
class Layout:
    """The losses as arrays. A section is a bore, roughness and flow that is solved once."""

    diameter: Floats  # by section
    roughness: Floats
    added_flow: Floats
    section: Ints  # by loss
    owner: Ints
    below: Floats
    above: Floats
    step: Floats
    added_after: Floats  # by component: what the tees have added by its outlet
    outlet_section: Ints


@dataclass(frozen=True)
class Pipeline:
    """Components in the order of flow. A flow is the one that enters the first, in m³/s."""

    components: tuple[Component, ...]
    atmosphere: float = STANDARD_ATMOSPHERE
    turbulent_method: str = DEFAULT_METHOD
    warnings: tuple[Notice, ...] = ()

    @cached_property
    def layout(self) -> Layout:
        sections: dict[tuple[float, float, float], int] = {}
        rows, after, outlets, added = [], [], [], 0.0
        for number, part in enumerate(self.components):
            repeats = part.count if part.added_flow else 1
            for _ in range(repeats):
                before, added = added, round(added + part.added_flow, 15)
                for loss in losses(part):
                    key = loss.diameter, part.roughness, min(before, added)
                    scaled = loss.times(part.count / repeats)
                    rows.append((sections.setdefault(key, len(sections)), number, *scaled[1:]))
            after.append(added)
            outlets.append(
                sections.setdefault((part.outlet_diameter, part.roughness, added), len(sections))
            )
        diameter, roughness, added_flow = np.array(list(sections)).T
        check_bore(diameter, roughness)
        columns = (np.array(column) for column in zip(*rows, strict=True))
        return Layout(diameter, roughness, added_flow, *columns, np.array(after), np.array(outlets))  # type: ignore[call-arg]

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

    def solve(self, fluid: Fluid, flows: Floats) -> tuple[WallFlow, Floats]:
        """The flow by (section, flow), and the friction head by (loss, flow)."""
        layout = self.layout
        if not (flows >= self.least_flow - 1e-15).all():
            raise InputError(
                f"The flow must be at least {self.least_flow * 1e3:g} "
                f"l/s{', which the tees draw off' * bool(self.least_flow)}."
            )
        bore = layout.diameter[:, None]
        velocity = np.maximum(flows + layout.added_flow[:, None], 0) / (math.pi / 4 * bore**2)
        if velocity.max(initial=0) > _FASTEST:
            raise InputError("That flow is not physically possible in this bore. Check the units.")
        bores, walls, _ = np.broadcast_arrays(bore, layout.roughness[:, None], velocity)
        flow = solve_wall(fluid, velocity, bores, walls, self.turbulent_method)
        pressures = np.stack(
            [fluid.density * velocity**2 / 2, flow.viscous_stress, 4 * flow.wall_stress], 1
        )
        below, above = (
            np.einsum("lk,lkf->lf", k, pressures[layout.section])
            for k in (layout.below, layout.above)
        )
        past_step = flow.reynolds[layout.section] > layout.step[:, None]
        return flow, np.where(past_step, above, below) / (fluid.density * GRAVITY)

    def system_head(self, fluid: Fluid, flow: ArrayLike) -> Floats:
        """The head (m of the fluid) that a pump must add, at one flow or an array of them."""
        flows = np.asarray(flow, dtype=float)
        wall, friction = self.solve(fluid, flows.ravel())
        head = friction.sum(axis=0) + self.static_head(fluid)
        if self.destination is None:
            head += wall.velocity[self.layout.outlet_section[-1]] ** 2 / (2 * GRAVITY)
        return np.asarray(head).reshape(flows.shape)

    def step_flows(self, fluid: Fluid) -> Floats:
        """The flows at which the system head can jump: a transition, or a fitting's Re limit."""
        layout = self.layout
        stepped = np.isfinite(layout.step)
        sections = np.concatenate([np.arange(layout.diameter.size), layout.section[stepped]])
        limits = np.concatenate(
            [laminar.critical_reynolds(fluid, layout.diameter), layout.step[stepped]]
        )
        bore = layout.diameter[sections]
        flows = (
            laminar.velocity_at_reynolds(fluid, bore, limits) * area(1) * bore**2
            - layout.added_flow[sections]
        )
        return np.unique(flows[flows > self.least_flow])

    def startup_pressure(self, fluid: Fluid) -> float | None:
        """Σ 4 L τ₀ / D, to break the static yield stress; None where that is unknown."""
        if fluid.static_yield_stress is None:
            return None
        slenderness = sum(part.length * part.count / part.diameter for part in self.components)
        return 4 * fluid.static_yield_stress * slenderness


def tank_head(tank: Component | None, fluid: Fluid) -> float:
    return tank.level + tank.pressure / (fluid.density * GRAVITY) if tank else 0.0


def atmosphere_at(altitude: float) -> float:
    """Pa, by the US Standard Atmosphere of 1976."""
    if not altitude:
        return STANDARD_ATMOSPHERE
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)
