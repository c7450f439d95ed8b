"""The heads along a pipeline at one flow. All are in metres of the fluid, above the inlet."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from srdb.common.errors import NOTE, Notice, distinct
from srdb.common.messages import say
from srdb.common.units import GRAVITY, require_positive
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import fanning_factor
from srdb.hydraulics.grade_line import GradeLine, grade_line
from srdb.hydraulics.heads import head_above_vapour
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.line_warnings import line_notices, waters_head
from srdb.hydraulics.pipeline import Pipeline, tank_head
from srdb.hydraulics.restart import Restart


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
    """`dynamic` is the velocity head that leaves an open end. `part_full` is lost past crests."""

    friction: float
    static: float
    dynamic: float
    part_full: float = 0.0

    @property
    def total(self) -> float:
        return self.friction + self.static + self.dynamic + self.part_full


@dataclass(frozen=True, eq=False)
class Analysis:
    """`suction`, `discharge` and `npsh_available` are None where the line marks no pump.

    `water_head` is water's system head at this flow, where the fluid's friction is below water's.
    """

    pipeline: Pipeline
    fluid: Fluid
    flow: float
    whole: HeadSplit
    suction: HeadSplit | None
    discharge: HeadSplit | None
    npsh_available: float | None
    warnings: tuple[Notice, ...]
    grade: GradeLine = field(repr=False)
    water_head: float | None
    _solution: Solution = field(repr=False)

    @property
    def system_head(self) -> float:
        return self.whole.total

    @cached_property
    def restart(self) -> Restart:
        return self.pipeline.restart(self.fluid)

    @property
    def startup_pressure(self) -> float | None:
        """Σ 4Lτ₀/D, over pipes and equivalent lengths. None with no static yield stress."""
        return None if self.restart.is_lower_bound else self.restart.yield_pressure

    @property
    def startup_head(self) -> float | None:
        """With the lift: what a pump must give to restart the line."""
        return None if self.restart.is_lower_bound else self.restart.pressure / self.weight

    @property
    def weight(self) -> float:
        """ρg: Pa for each metre of head."""
        return self.fluid.density * GRAVITY

    @cached_property
    def components(self) -> tuple[ComponentLoss, ...]:
        """The velocity, regime and loss of each component."""
        layout, wall = self.pipeline.layout, self._solution.wall
        inlets = layout.section[np.unique(layout.owner, return_index=True)[1]].tolist()
        ends = [self._heads_at(n) for n in (0, *self.pipeline.stations.outlets.tolist())]
        fanning, rows = fanning_factor(self.fluid, wall)[:, 0], []
        for number, (part, inlet) in enumerate(zip(self.pipeline.components, inlets, strict=True)):
            reynolds = wall.reynolds if part.length else self._solution.fitting_reynolds
            speed = float(wall.velocity[inlet, 0])
            friction = float(self._solution.friction[number, 0])
            at_rest = math.isnan(fanning[inlet])
            rows.append(
                ComponentLoss(
                    component=part,
                    flow=self.flow + float(layout.added_flow[inlet]),
                    velocity=speed,
                    reynolds=float(reynolds[inlet, 0]),
                    reynolds_downstream=float(reynolds[layout.outlet_section[number], 0]),
                    regime="turbulent" if wall.turbulent[inlet, 0] else "laminar",
                    fanning_f=None if at_rest else float(fanning[inlet]),
                    loss_coefficient=None if at_rest else friction * 2 * GRAVITY / speed**2,
                    friction_head=friction,
                    upstream=ends[number],
                    downstream=ends[number + 1],
                )
            )
        return tuple(rows)

    def _heads_at(self, station: int) -> Heads:
        grade = self.grade
        total, potential, dynamic = (
            float(heads[station]) for heads in (grade.total, grade.potential, grade.dynamic)
        )
        return Heads(total, total - dynamic - potential, potential, total - dynamic, dynamic)

    def pressure_notices(self) -> list[Notice]:
        """Warn where the pressure falls below atmospheric, in a line that runs at its duty."""
        lowest = 1 + int(self.grade.internal[1:].argmin())
        gauge = float(self.grade.internal[lowest]) * self.weight
        message = say(
            "The pressure falls to {vacuum:pressure.3} below atmospheric at {place}.",
            vacuum=-gauge,
            place=self.pipeline.place(lowest),
        )
        is_possible = self.grade.starved is None
        return [Notice("below-atmospheric", message, NOTE)] if gauge < -1 and is_possible else []


def analyse_line(
    pipeline: Pipeline, fluid: Fluid, flow: float, pump_head: float | None = None
) -> Analysis:
    """Work out the losses and heads of a line at one flow.

    Where the pump stands, the line gains `pump_head`, or else that component's own `head`.
    """
    require_positive("flow", flow, or_zero=True)
    pump = pipeline.pump_position
    if pump_head is None or pump is None:
        pump_head = pipeline.fixed_head
    heads = pipeline.heads(fluid, np.array([flow], dtype=float))
    solution, path = heads.solution, pipeline.path(fluid, heads)
    grade = grade_line(pipeline, fluid, path, pump_head)
    whole = HeadSplit(
        float(path.lost[-1]),
        pipeline.static_head(fluid),
        float(grade.dynamic[-1]),
        grade.part_full_head,
    )
    suction = discharge = npsh = None
    if pump is not None:
        lift = float(pipeline.elevations[pump]) - tank_head(pipeline.source, fluid)
        suction = HeadSplit(float(path.lost[path.first_pushed]), lift, 0.0)
        discharge = replace(
            whole, friction=whole.friction - suction.friction, static=whole.static - lift
        )
        npsh = head_above_vapour(pipeline.atmosphere, fluid) - suction.total
    line = Analysis(
        pipeline, fluid, flow, whole, suction, discharge, npsh, (), grade, None, solution
    )
    line = replace(line, water_head=waters_head(line, solution))
    return replace(line, warnings=distinct(line_notices(line, solution)))


def balanced_line(pipeline: Pipeline, fluid: Fluid, flow: float) -> Analysis:
    """With the pump adding just the head that this flow needs."""
    return analyse_line(pipeline, fluid, flow, float(pipeline.system_head(fluid, flow)))
