"""The heads along a pipeline at one flow. All are in metres of the fluid, above the inlet."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from srdb.errors import Notice, distinct
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, Fluid
from srdb.hydraulics.friction import (
    WallFlow,
    as_herschel_bulkley,
    bingham_notices,
    fanning_factor,
    flow_notices,
)
from srdb.hydraulics.pipeline import Pipeline, tank_head
from srdb.hydraulics.straight_pipe import oddities
from srdb.units import GRAVITY, require_positive
from srdb_fitting import water
from srdb_fitting.arrays import Floats

_NOTABLE_SUCTION = 0.1  # m


class Heads(NamedTuple):
    """At a point. `internal` is the gauge pressure head, and `potential` the elevation."""

    total: float
    internal: float
    potential: float
    piezometric: float
    dynamic: float


@dataclass(frozen=True)
class ComponentLoss:
    """`loss_coefficient` is for all `count` of them, on `velocity`; it is None at rest."""

    component: Component
    flow: float
    velocity: float
    reynolds: float
    reynolds_downstream: float
    regime: str
    fanning_f: float | None
    loss_coefficient: float | None
    friction_head: float
    upstream: Heads
    downstream: Heads


@dataclass(frozen=True)
class HeadSplit:
    """`dynamic` is the velocity head that leaves an open end."""

    friction: float
    static: float
    dynamic: float

    @property
    def total(self) -> float:
        return self.friction + self.static + self.dynamic


@dataclass(frozen=True, eq=False)
class Analysis:
    """`suction`, `discharge` and `npsh_available` are None where the line marks no pump."""

    pipeline: Pipeline
    fluid: Fluid
    flow: float
    whole: HeadSplit
    suction: HeadSplit | None
    discharge: HeadSplit | None
    npsh_available: float | None
    warnings: tuple[Notice, ...]
    _wall: WallFlow = field(repr=False)
    _friction: Floats = field(repr=False)
    _heads: Floats = field(repr=False)  # the fields of Heads, at the inlet and each outlet

    @property
    def system_head(self) -> float:
        return self.whole.total

    @property
    def startup_pressure(self) -> float | None:
        return self.pipeline.startup_pressure(self.fluid)

    @property
    def startup_head(self) -> float | None:
        """With the static lift: what a pump must give to restart the line."""
        pressure = self.startup_pressure
        return None if pressure is None else pressure / self.weight + self.whole.static

    @property
    def weight(self) -> float:
        """ρg: Pa for each metre of head."""
        return self.fluid.density * GRAVITY

    @cached_property
    def components(self) -> tuple[ComponentLoss, ...]:
        layout, wall = self.pipeline.layout, self._wall
        inlet = layout.section[np.unique(layout.owner, return_index=True)[1]]
        heads = [Heads(*column) for column in self._heads.T.tolist()]
        columns = (
            self.flow + layout.added_flow[inlet],
            wall.velocity[inlet, 0],
            wall.reynolds[inlet, 0],
            wall.reynolds[layout.outlet_section, 0],
            wall.turbulent[inlet, 0],
            fanning_factor(self.fluid, wall)[inlet, 0],
            self._friction,
        )
        rows = zip(
            self.pipeline.components, *(c.tolist() for c in columns), pairwise(heads), strict=True
        )
        return tuple(
            ComponentLoss(
                part,
                flow,
                speed,
                reynolds,
                leaving,
                "turbulent" if turbulent else "laminar",
                None if math.isnan(fanning) else fanning,
                None if math.isnan(fanning) else friction * 2 * GRAVITY / speed**2,
                friction,
                *ends,
            )
            for part, flow, speed, reynolds, leaving, turbulent, fanning, friction, ends in rows
        )

    def pressure_notices(self) -> list[Notice]:
        """For a balanced line: where the pressure falls below atmospheric or vapour pressure."""
        internal = self._heads[1, 1:]
        lowest = int(internal.argmin())
        gauge = float(internal[lowest]) * self.weight
        where = f"after component {lowest + 1} ({self.pipeline.components[lowest].type})"
        if gauge + self.pipeline.atmosphere <= water.vapour_pressure(
            self.fluid.working_temperature
        ):
            message = (
                f"The pressure falls below vapour pressure {where}. The column would break: this "
                "flow will not be reached."
            )
            return [Notice("below-vapour-pressure", message)]
        message = f"The pressure falls to {-gauge / 1e3:.3g} kPa below atmospheric {where}."
        return [Notice("below-atmospheric", message)] if gauge < -1 else []


def analyse_line(
    pipeline: Pipeline, fluid: Fluid, flow: float, pump_head: float | None = None
) -> Analysis:
    """The pump's position adds `pump_head`, or else its own `head`."""
    require_positive("flow", flow, or_zero=True)
    layout, pump = pipeline.layout, pipeline.pump_position
    wall, losses = pipeline.solve(fluid, np.array([flow], dtype=float))
    friction = np.bincount(layout.owner, losses[:, 0]).astype(float)
    speeds = wall.velocity[[layout.section[0], *layout.outlet_section], 0]
    dynamic, potential = speeds**2 / (2 * GRAVITY), np.append(0.0, pipeline.elevations)
    for end, tank in ((0, pipeline.source), (-1, pipeline.destination)):
        if tank:
            dynamic[end] = 0
            potential[end] += tank.level
    gains = -friction
    if pump is not None:
        gains[pump] += pipeline.components[pump].head if pump_head is None else pump_head
    total = np.cumsum([tank_head(pipeline.source, fluid), *gains])
    heads = np.array([total, total - dynamic - potential, potential, total - dynamic, dynamic])

    whole = HeadSplit(float(friction.sum()), pipeline.static_head(fluid), float(dynamic[-1]))
    suction = discharge = npsh = None
    notices = [*fluid.warnings, *pipeline.warnings, *_flow_notices(pipeline, fluid, wall)]
    if pump is not None:
        lift = float(pipeline.elevations[pump]) - tank_head(pipeline.source, fluid)
        suction = HeadSplit(float(friction[:pump].sum()), lift, 0.0)
        discharge = HeadSplit(whole.friction - suction.friction, whole.static - lift, whole.dynamic)
        above_vapour = pipeline.atmosphere - water.vapour_pressure(fluid.working_temperature)
        npsh = above_vapour / (fluid.density * GRAVITY) - suction.total
        notices += [ASSUMED_TEMPERATURE] if fluid.temperature is None else []
        if npsh <= 0:
            notices.append(
                Notice("no-npsh", "No NPSH is available: the pump cannot draw this flow.")
            )
    if fluid.model == "bingham":
        more = (pipeline.solve(as_herschel_bulkley(fluid), np.array([flow]))[1] - losses)[:, 0]
        notices += bingham_notices(whole.total, whole.total + more.sum(), "system head", "m")
        if npsh is not None and pump is not None:
            notices += bingham_notices(
                npsh, npsh - more[layout.owner < pump].sum(), "net positive suction head", "m"
            )
    notices += _high_point_notices(
        pipeline, fluid, heads, whole.total, float((gains + friction).sum())
    )
    return Analysis(
        pipeline,
        fluid,
        flow,
        whole,
        suction,
        discharge,
        npsh,
        distinct(notices),
        wall,
        friction,
        heads,
    )


def _high_point_notices(
    pipeline: Pipeline, fluid: Fluid, heads: Floats, system_head: float, added: float
) -> list[Notice]:
    """The system head counts on every fall to help, which only a full pipe's siphon can do."""
    total, internal, potential = heads[:3, 1:]
    driving = max(system_head, added, 0)
    # Where no component marks the pump, the inlet is the kindest place for it.
    clearance = total + driving - added - potential
    clearance[: pipeline.pump_position or 0] = np.inf
    clearance[pipeline.elevations <= pipeline.elevations[-1]] = np.inf
    crest = int(clearance.argmin())
    if clearance[crest] > -_NOTABLE_SUCTION:
        return []
    where = f"after component {crest + 1} ({pipeline.components[crest].type})"
    needs = f"{driving - clearance[crest]:.4g} m of head, not {system_head:.4g} m"
    gauge = (internal[crest] + driving - added) * fluid.density * GRAVITY
    if gauge + pipeline.atmosphere <= water.vapour_pressure(fluid.working_temperature):
        message = (
            f"The column would break at the high point {where}, so these figures do not hold. To "
            f"carry this flow over it takes up to {needs}."
        )
        return [Notice("below-vapour-pressure", message)]
    message = (
        f"The line runs as a siphon {where}. Until it is full, or if air gathers there, this flow "
        f"takes {needs}."
    )
    return [Notice("siphon", message)]


def _flow_notices(pipeline: Pipeline, fluid: Fluid, wall: WallFlow) -> list[Notice]:
    bore, roughness = pipeline.layout.diameter, pipeline.layout.roughness
    narrowest = float(bore.min())
    return [
        *flow_notices(fluid, wall, bore[:, None], roughness[:, None], pipeline.turbulent_method),
        *oddities(
            narrowest, float((roughness / bore).max()) * narrowest, float(wall.velocity.max())
        ),
    ]
