"""A job's duty points, and the curves that meet at them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from srdb.common.messages import joined, say, sentences
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty
from srdb.jobs.job import Job
from srdb.jobs.solving import SHORT_OF_FLOW, analyse, system_curves
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.sentences import between, for_each_subject, over, with_exceptions
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.analysis import crest_row
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, HEAD_AXIS, banded, named


def duty_row(found: Duty) -> Row:
    drive = found.drive
    allowances = ("temperature", "altitude", "ageing", "torque")
    return {
        **named(found.fluid),
        "pump": found.pump_name,
        "status": found.status,
        "flow_l_s": scaled(found.flow, 1e3),
        "head_m": found.head,
        "speed_rpm": found.pump.running_speed if found.pump else None,
        "hydraulic_power_kw": scaled(found.hydraulic_power, 1e-3),
        "efficiency": found.efficiency,
        "shaft_power_kw": scaled(found.shaft_power, 1e-3),
        "best_efficiency_ratio": found.best_efficiency_ratio,
        "npsh_available_m": found.analysis.npsh_available if found.analysis else None,
        "npsh_required_m": found.npsh_required,
        "npsh_margin_m": found.npsh_margin,
        "can_restart": found.can_restart,
        **crest_row(found.analysis),
        "water_system_head_m": found.analysis and found.analysis.water_head,
        "driver": drive.driver if drive else None,
        **{
            f"{name}_allowance_kw": drive and scaled(getattr(drive, f"{name}_allowance"), 1e-3)
            for name in allowances
        },
        "drive_rating_kw": scaled(drive.rating, 1e-3) if drive else None,
        "motor_size": drive.motor_size if drive else None,
        "crossings": [scaled(flow, 1e3) for flow in found.crossings],
        "notes": found.notes,
        "warnings": found.warnings,
    }


def duty_view(job: Job, duties: Sequence[Duty]) -> View:
    rows = [duty_row(found) for found in duties]
    driven = [row for row in rows if row["shaft_power_kw"] is not None]
    allowances = "temperature_allowance_kw altitude_allowance_kw ageing_allowance_kw"
    engine = allowances if any(row["driver"] == "engine" for row in driven) else ""
    torque = "torque_allowance_kw" if any(row["torque_allowance_kw"] for row in driven) else ""
    power = "hydraulic_power_kw" if job.pumps else ""
    tables = [
        Table(
            rows,
            (f"fluid pump status flow_l_s head_m {power} npsh_available_m npsh_margin_m"),
        ),
        Table(
            driven,
            (
                f"fluid pump efficiency best_efficiency_ratio shaft_power_kw {engine} "
                f"{torque} drive_rating_kw motor_size"
            ),
            "The power that the set takes, and the drive for each pump",
        ),
    ]
    return View(
        "Duty points",
        rows,
        tables,
        job.scope_notes,
        lambda: [duty_chart(job, duties)],
        answer=_answer(job, rows),
    )


def _answer(job: Job, rows: Sequence[Row]) -> str:
    if not job.pumps and job.flow and all(row["status"] == "no-flow" for row in rows):
        return say(
            "Nothing flows without a pump: {flow} needs one with {heads} of head.",
            flow=between([job.flow], "l/s", 1e3),
            heads=between((line.system_head for line in analyse(job)), "m"),
        )

    def one(row: Row) -> str:
        flow = over([row], "flow_l_s", "l/s")
        return flow + " at " + over([row], "head_m", "m") if job.pumps else flow

    def steady(own: list[Row]) -> str:
        """From the least flow to the most, each with its own head."""
        ends = (end(own, key=lambda row: row["flow_l_s"]) for end in (min, max))
        driver = "" if job.pumps else f"by {own[0]['pump'].lower()}"
        return sentences("delivers", joined(dict.fromkeys(map(one, ends)), " to "), driver)

    def whole(own: list[Row]) -> str:
        duties = with_exceptions(own, steady, "has no steady duty")
        if not job.flow:
            return duties
        is_short = any(notice.code == SHORT_OF_FLOW for row in own for notice in row["warnings"])
        flow = job.pumped_flow()
        if is_short:
            return say(
                "falls short of the {flow:flow.3} that you need, and {duties}",
                duties=duties,
                flow=flow,
            )
        return say("{duties}; you need {flow:flow.3}", duties=duties, flow=flow)

    return for_each_subject(rows, whole)


def named_by_speed(duty: Duty) -> Duty:
    """For a chart that shows one pump at several speeds."""
    if duty.pump is None:
        return duty
    name = f"{duty.pump_name} at {duty.pump.running_speed:.4g} rpm"
    return replace(duty, pump=replace(duty.pump, name=name), pump_name=name)


def duty_chart(job: Job, duties: Sequence[Duty]) -> Chart:
    curves = system_curves(job, list(duties))
    series = banded([(fluid, flows * 1e3, heads) for fluid, flows, heads in curves])
    colours = {entry.name: number for number, entry in enumerate(job.entries)}
    reach = curves[0][1][-1]
    tops = [found.head for found in duties if found.head]
    for number, pump in enumerate(job.pumps):
        how = "on" if pump.curve_density else "derated for"
        versions = {pump.name: (pump, None)} | {
            f"{pump.name}, {how} {d.fluid.label}": (d.pump, colours[d.fluid.name])
            for d in duties
            if d.pump and d.pump.name == pump.name and d.pump.curve != pump.curve
        }
        for label, (version, colour) in versions.items():
            flows, heads = version.outline()
            keep = flows <= max(reach, flows.min())
            series.append(
                Series(
                    label,
                    flows[keep] * 1e3,
                    heads[keep],
                    PATTERNS[number % 4],
                    colour,
                    groups=(pump.name,),
                )
            )
            tops.append(float(heads.max()))
    met = [found for found in duties if found.status == "ok"]
    for order, ((fluid, pump_name), group) in enumerate(
        groupby(met, lambda d: (d.fluid.name, d.pump_name))
    ):
        points = list(group)
        flows_l_s = [1e3 * (d.flow or 0) for d in points]
        hover = [f"{d.fluid.label}, {d.pump_name}" for d in points]
        groups = (fluid, pump_name) if job.pumps else (fluid,)
        series.append(
            Series(
                "Duty points",
                flows_l_s,
                [d.head for d in points],
                "marks",
                colours[fluid],
                hover=hover,
                groups=groups,
                in_legend=not order,
            )
        )
    if job.flow:
        needed = [job.pumped_flow() * 1e3] * 2
        top = max(*tops, *(float(heads[0]) for _, _, heads in curves), 1)
        series.append(Series("Flow needed", needed, [0, top], "dotted", None))
    # The system curves must show where they start, and need not show where they leave.
    starts = [float(heads[0]) for _, _, heads in curves]
    y_range = (min(0, *starts), 1.12 * max(*tops, *starts)) if job.pumps else None
    return Chart("System and pump curves", FLOW_AXIS, HEAD_AXIS, series, y_range=y_range)


def curves_table(job: Job, duties: Sequence[Duty]) -> Table:
    """Round flows along each system curve, to check the chart by."""
    reach = system_curves(job, list(duties))[0][1] * 1e3
    step = float(f"{(reach[-1] - reach[0]) / 10:.1g}")
    flows = step * np.arange(np.ceil(reach[0] / step), reach[-1] // step + 1)
    rows = [
        {**named(fluid), "flow_l_s": flow, "system_head_m": head}
        for fluid in job.fluids
        for flow, head in zip(
            flows.tolist(), SystemCurve(job.pipeline, fluid).head(flows / 1e3).tolist(), strict=True
        )
    ]
    return Table(rows, "fluid flow_l_s system_head_m", "System curves", is_long=True)
