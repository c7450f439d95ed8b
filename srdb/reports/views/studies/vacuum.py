"""A vacuum tanker's pressure and fill time."""

from collections.abc import Sequence

import numpy as np

from srdb.common.messages import say
from srdb.common.units import GRAVITY
from srdb.jobs.changes import with_tank
from srdb.jobs.job import Job
from srdb.jobs.studies.vacuum import VacuumAnswer
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import for_each_subject, over
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, banded, named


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
        answer=for_each_subject(rows, _say),
    )


def _say(rows: list[Row]) -> str:
    flow = over(rows, "flow_l_s", "l/s")
    if any(row["tank_pressure_gauge_pa"] is None for row in rows):
        return ("no vacuum can draw " + flow) + (" at every limit" if len(rows) > 1 else "")
    return say(
        "{flow} needs a gauge pressure of {pressure} in the tank",
        flow=flow,
        pressure=over(rows, "tank_pressure_gauge_pa", "kPa", 0.001),
    )
