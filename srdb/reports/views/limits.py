"""What speed, how thick, and how sure the turbulent method leaves it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.jobs.job import Job
from srdb.jobs.solving import MethodSpread
from srdb.jobs.studies.speed import SpeedAnswer
from srdb.jobs.studies.thickest import ThickestAnswer
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View, scaled
from srdb.reports.views.duty import duty_chart, duty_row
from srdb.reports.views.fluids import FLOW_AXIS, HEAD_AXIS, named
from srdb.reports.views.picker import DS_AXIS

_DUTY_KEYS = ("fluid", "limit", "pump", "status", "flow_l_s", "head_m", "warnings")


def speed_view(job: Job, answers: Sequence[SpeedAnswer]) -> View:
    rows = [
        {
            **named(found.fluid),
            "pump": found.pump.name,
            "status": found.status,
            "speed_rpm": found.speed,
            "flow_l_s": scaled(found.flow, 1e3),
            "head_m": found.system_head,
            "shaft_power_kw": found.duty and scaled(found.duty.shaft_power, 1e-3),
            "npsh_margin_m": found.duty and found.duty.npsh_margin,
            "warnings": found.warnings,
        }
        for found in answers
    ]

    def draw() -> list[Chart]:
        duties = []
        for found in answers:
            if found.duty and found.duty.pump:
                name = f"{found.pump.name} at {found.speed:.4g} rpm"
                duties.append(
                    replace(found.duty, pump=replace(found.duty.pump, name=name), pump_name=name)
                )
        pumps = tuple({duty.pump_name: duty.pump for duty in duties if duty.pump}.values())
        return [duty_chart(replace(job, pumps=pumps or job.pumps), duties)]

    return View(
        "Speed",
        rows,
        [Table(rows, "fluid pump status speed_rpm flow_l_s head_m shaft_power_kw npsh_margin_m")],
        (),
        draw,
    )


def thickest_view(answers: Sequence[ThickestAnswer]) -> View:
    rows = [
        {
            **named(found.duty.fluid),
            "pump": found.pump_name,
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
    note = (
        f"The highest DS% that gives {answers[0].flow * 1e3:g} l/s. Design on the lowest of a "
        "fluid's limits."
    )
    return View(
        "Thickest",
        rows,
        [table],
        [note],
        lambda: [Chart("Duty flow against dry solids", DS_AXIS, FLOW_AXIS, series)],
    )


def spread_view(spreads: Sequence[MethodSpread]) -> View:
    rows = [
        {
            **{key: value for key, value in duty_row(duty).items() if key in _DUTY_KEYS},
            "turbulent_method": method,
            "method_spread": found.method_spread,
            "sample_spread": found.sample_spread,
        }
        for found in spreads
        for method, duty in found.duties.items()
    ]
    series = []
    for colour, method in enumerate(spreads[0].duties):
        own = [row for row in rows if row["turbulent_method"] == method]
        flows, heads = ([row[key] for row in own] for key in ("flow_l_s", "head_m"))
        hover = [f"{row['fluid']}, {row['pump']}" for row in own]
        series.append(
            Series(method, flows, heads, "points" if colour else "marks", colour, hover=hover)
        )
    notes = [
        (
            "A spread is the range of the duty flow over its mean: between the turbulent "
            "methods, or between a picked fluid's limits."
        ),
        (
            "The methods agree where the flow is laminar throughout. In a rough pipe, part of "
            "their spread is Dodge-Metzner's smooth wall."
        ),
    ]
    table = Table(
        rows, "fluid pump turbulent_method status flow_l_s head_m method_spread sample_spread"
    )
    chart = Chart("Duty points by turbulent method", FLOW_AXIS, HEAD_AXIS, series)
    return View("Method spread", rows, [table], notes, lambda: [chart])
