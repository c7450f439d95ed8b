"""Fluids, and their flow curves."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row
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
