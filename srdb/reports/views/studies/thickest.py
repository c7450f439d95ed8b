"""The thickest sludge that a pump delivers."""

import math
from collections.abc import Sequence

import numpy as np

from srdb.common.errors import listed
from srdb.common.labels import code_in_words
from srdb.common.messages import say
from srdb.jobs.studies.thickest import ThickestAnswer
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import for_each_subject
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, named
from srdb.reports.views.picker.correlation import DS_AXIS


def thickest_view(answers: Sequence[ThickestAnswer]) -> View:
    rows = [
        {
            **named(found.duty.fluid),
            "pump": found.pump_name,
            "speed_rpm": found.duty.pump and found.duty.pump.running_speed,
            "ds_percent": found.ds,
            "binding": found.binding,
            "unchecked": found.unchecked,
            "status": found.duty.status,
            "flow_l_s": scaled(found.duty.flow, 1e3) if found.ds else None,
            "head_m": found.duty.head if found.ds else None,
            "dilution_water_m3_per_m3": found.dilution,
            "warnings": found.warnings,
        }
        for found in answers
    ]
    series = []
    for colour, (found, row) in enumerate(zip(answers, rows, strict=True)):
        ds, flows = np.array(found.trend, dtype=float).T
        series.append(Series(f"{row['fluid']}, {row['pump']}", ds, flows * 1e3, "solid", colour))
        series.append(
            Series("Thickest", [found.ds], [row["flow_l_s"]], "marks", colour, in_legend=False)
        )
    ends = [end(point[0] for found in answers for point in found.trend) for end in (min, max)]
    series.append(Series("Flow asked for", ends, [answers[0].flow * 1e3] * 2, "dashed", None))
    table = Table(
        rows, "fluid pump ds_percent binding flow_l_s head_m unchecked dilution_water_m3_per_m3"
    )
    note = say(
        "The highest DS% that gives {flow:flow}. Design on the lowest of a fluid's limits.",
        flow=answers[0].flow,
    )
    return View(
        "Thickest",
        rows,
        [table],
        [note],
        lambda: [Chart("Duty flow against dry solids", DS_AXIS, FLOW_AXIS, series)],
        answer=for_each_subject(rows, lambda own: _say(own, answers[0].flow)),
    )


def _say(rows: list[Row], flow: float) -> str:
    worst = min(rows, key=lambda row: row["ds_percent"] or 0)
    limit = f", at its {worst['limit']} limit" if worst["limit"] else ""
    speed = f" at {worst['speed_rpm']:.4g} rpm" if worst["speed_rpm"] else ""
    gives = say("gives {flow:flow}{speed}{limit}", flow=flow, speed=speed, limit=limit)
    held_by = f" (held by: {code_in_words(worst['binding'])})"
    if worst["ds_percent"] is None:
        return "no DS% in its range " + gives + held_by
    ds = math.floor(round(worst["ds_percent"] * 100, 6)) / 100  # never rounded up
    unchecked = listed([code_in_words(check) for check in worst["unchecked"]], 11)
    lacking = f", with no data to check {unchecked}" if unchecked else ""
    return f"up to {ds:g}% DS " + gives + held_by + lacking
