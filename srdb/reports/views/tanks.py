"""The vacuum tanker and the gravity doser."""

from collections.abc import Sequence

import numpy as np

from srdb.jobs.changes import with_tank
from srdb.jobs.job import Job
from srdb.jobs.studies.doser import DoserAnswer
from srdb.jobs.studies.vacuum import VacuumAnswer
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View, scaled
from srdb.reports.views.fluids import FLOW_AXIS, banded, named
from srdb.units import GRAVITY


def vacuum_view(job: Job, answers: Sequence[VacuumAnswer], blow: bool) -> View:
    atmosphere = job.pipeline.atmosphere
    rows = [
        {
            **named(found.fluid),
            "flow_l_s": scaled(found.flow, 1e3),
            "system_head_m": found.system_head,
            "tank_pressure_abs_pa": found.tank_pressure,
            "tank_pressure_gauge_pa": found.tank_pressure and found.tank_pressure - atmosphere,
            "fill_time_s": found.fill_time,
            "deepest_lift_m": found.deepest_lift,
            "flow_at_given_pressure_l_s": scaled(found.flow_at_pressure, 1e3),
            "fill_time_at_given_pressure_s": found.fill_time_at_pressure,
            "knudsen": found.air and found.air.knudsen,
            "air_reynolds": found.air and found.air.reynolds,
            "choked_flow_l_s": found.air and scaled(found.air.choked_flow, 1e3),
            "choked": found.air and found.air.choked,
            "pump_inlet_pressure_abs_pa": found.air and found.air.pump_inlet_pressure,
            "pump_down_time_s": found.air and found.air.pump_down_time,
            "warnings": found.warnings,
        }
        for found in answers
    ]

    def draw() -> list[Chart]:
        line = with_tank(job.pipeline, first=blow, pressure=0.0)
        flows = np.linspace(line.least_flow, 2 * answers[0].flow, 120)
        curves = []
        for fluid in job.fluids:
            absolute = atmosphere + line.system_head(fluid, flows) * fluid.density * GRAVITY * (
                1 if blow else -1
            )
            curves.append((fluid, flows * 1e3, np.where(absolute > 0, absolute, np.nan) / 1e3))
        marks = Series(
            "This flow",
            [row["flow_l_s"] for row in rows],
            [scaled(a.tank_pressure, 1e-3) for a in answers],
            "marks",
            None,
        )
        return [
            Chart(
                "Tank pressure for each flow",
                FLOW_AXIS,
                "Tank pressure (kPa absolute)",
                [*banded(curves), marks],
            )
        ]

    keys = " ".join(key for key in rows[0] if key not in ("limit", "warnings"))
    note = (
        "The deepest lift is at this flow, with the given pressure or else at the vapour "
        "pressure, which no tanker reaches."
    )
    return View(
        "Vacuum",
        rows,
        [Table(rows, keys, sideways=True)],
        ["The fill time is that to empty the tank." if blow else note],
        draw,
    )


def doser_view(answers: Sequence[DoserAnswer]) -> View:
    rows = [
        {
            **named(found.fluid),
            "highest_flow_l_s": scaled(found.flows[-1], 1e3),
            "lowest_flow_l_s": scaled(found.flows[0], 1e3),
            "middle_flow_l_s": scaled(found.middle_flow, 1e3),
            "spread": found.spread,
            "band": found.band,
            "within_band": None if found.spread is None else found.spread <= found.band,
            "stock_strength_g_l": found.stock_strength,
            "warnings": found.warnings,
        }
        for found in answers
    ]
    series = []
    for colour, found in enumerate(answers):
        levels, flows = np.array(found.levels), np.array(found.flows, dtype=float) * 1e6
        if found.middle_flow:
            low, high = (
                np.full(levels.size, found.middle_flow * 1e6 * (1 + side * found.band))
                for side in (-1, 1)
            )
            series.append(Series(f"Allowed, ±{found.band:.0%}", levels, low, "band", colour, high))
        series.append(Series(found.fluid.label, levels, flows, "solid", colour))
    table = Table(
        rows, " ".join(key for key in rows[0] if key not in ("limit", "warnings")), sideways=True
    )
    note = "The spread is ± about the middle flow, for which the stock strength is given."
    return View(
        "Doser",
        rows,
        [table],
        [note],
        lambda: [Chart("Flow as the tank empties", "Tank level (m)", "Flow (ml/s)", series)],
    )
