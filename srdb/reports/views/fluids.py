"""Fluids, and their loss in one pipe."""

from collections.abc import Callable, Sequence
from itertools import groupby, zip_longest

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.straight_pipe import PipeLoss
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb_fitting.arrays import Floats

PARAMETER_KEYS = "yield_stress_pa consistency_pa_sn flow_index"
RATE_AXIS, STRESS_AXIS = "Shear rate (1/s)", "Shear stress (Pa)"
FLOW_AXIS, HEAD_AXIS = "Flow (l/s)", "Head (m of the fluid)"
_UNMEASURED_RANGE = (1.0, 1000.0)


def named(fluid: Fluid) -> Row:
    return {"fluid": fluid.label, "limit": fluid.limit}


def fluid_row(fluid: Fluid) -> Row:
    return {
        **named(fluid),
        "model": fluid.model,
        "yield_stress_pa": fluid.yield_stress,
        "consistency_pa_sn": fluid.consistency,
        "flow_index": fluid.flow_index,
        "density_kg_m3": fluid.density,
        "static_yield_stress_pa": fluid.static_yield_stress,
        "temperature_c": fluid.temperature,
        "shear_rate_range_1_s": fluid.shear_rate_range,
        "warnings": fluid.warnings,
    }


def banded(curves: Sequence[tuple[Fluid, Floats, Floats]]) -> list[Series]:
    """A line for each fluid. Three limits become one line in a band that holds them all."""
    series = []
    for colour, (name, group) in enumerate(groupby(curves, lambda curve: curve[0].name)):
        limits = list(group)
        fluid, x, y = limits[len(limits) // 2]
        if len(limits) > 1:
            every = np.array([curve[2] for curve in limits])
            series.append(
                Series(
                    f"{name}, limits",
                    x,
                    every.min(axis=0),
                    "band",
                    colour,
                    every.max(axis=0),
                    groups=(name,),
                )
            )
        series.append(Series(fluid.label, x, y, "solid", colour, groups=(name,)))
    return series


def flow_curve_charts(fluids: Sequence[Fluid]) -> list[Chart]:
    rates = [
        np.geomspace(max(low, high / 1e6), high, 60)
        for low, high in (f.shear_rate_range or _UNMEASURED_RANGE for f in fluids)
    ]
    stress = [(fluid, x, fluid.stress(x)) for fluid, x in zip(fluids, rates, strict=True)]
    viscosity = [(fluid, x, y / x) for fluid, x, y in stress]
    return [
        Chart("Flow curves", RATE_AXIS, STRESS_AXIS, banded(stress), True, True),
        Chart("Apparent viscosity", RATE_AXIS, "Viscosity (Pa·s)", banded(viscosity), True, True),
    ]


def pipe_view(
    losses: Sequence[PipeLoss],
    flow: float,
    loss_at: Callable[[Fluid, float], PipeLoss],
    notes: Sequence[str] = (),
    details: Row | None = None,
    uncorrected: Sequence[PipeLoss] = (),
) -> View:
    """`uncorrected` are the same losses with no temperature correction, where that is in doubt."""
    rows = [
        {
            **fluid_row(loss.fluid),
            "velocity_m_s": loss.velocity,
            "reynolds": loss.reynolds,
            "regime": loss.regime,
            "fanning_f": loss.fanning_f,
            "wall_stress_pa": loss.wall_stress,
            "wall_shear_rate_1_s": loss.wall_shear_rate,
            "pressure_loss_pa": loss.pressure_loss,
            "head_loss_m": loss.head_loss,
            "total_pressure_pa": loss.total_pressure,
            "total_head_m": loss.total_head,
            "transition_velocity_m_s": loss.transition_velocity,
            "water_head_loss_m": loss.water_head_loss,
            "uncorrected_head_loss_m": plain and plain.head_loss,
            **(details or {}),
            "warnings": loss.warnings,
        }
        for loss, plain in zip_longest(losses, uncorrected)
    ]

    def draw() -> list[Chart]:
        flows = np.linspace(0, 2 * flow or 0.01, 121)
        curves = [
            (one.fluid, flows * 1e3, np.array([loss_at(one.fluid, q).head_loss for q in flows]))
            for one in losses
        ]
        marks = Series(
            "This flow",
            [flow * 1e3] * len(losses),
            [one.head_loss for one in losses],
            "marks",
            None,
        )
        return [Chart("Friction in the pipe", FLOW_AXIS, HEAD_AXIS, [*banded(curves), marks])]

    keys = (
        f"{'limit' if losses[0].fluid.limit else 'fluid'} velocity_m_s reynolds regime "
        "transition_velocity_m_s "
        "fanning_f wall_stress_pa wall_shear_rate_1_s pressure_loss_pa head_loss_m "
        "water_head_loss_m uncorrected_head_loss_m"
    )
    with_rise = (
        " total_pressure_pa total_head_m" if losses[0].total_head != losses[0].head_loss else ""
    )
    return View("Pipe", rows, [Table(rows, keys + with_rise, sideways=True)], notes, draw)
