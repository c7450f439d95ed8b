"""The report of a job."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from srdb.common.errors import SYNTHETIC
from srdb.common.messages import sentences
from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.duty import Duty
from srdb.jobs import solving
from srdb.jobs.checking.design import checks_at
from srdb.jobs.checking.job_points import JobPoint, job_points
from srdb.jobs.job import Job
from srdb.reports.chart import Chart
from srdb.reports.document import Report
from srdb.reports.view import Row, Table, View, scaled, view_or_refusal
from srdb.reports.views.hydraulics.analysis import analysis_view
from srdb.reports.views.hydraulics.duty import (
    curves_table,
    duty_chart,
    duty_row,
    duty_view,
    named_by_speed,
)
from srdb.reports.views.hydraulics.profile import profile_view, sketch_chart
from srdb.reports.views.jobs.design_check import AS_GIVEN, check_view
from srdb.reports.views.jobs.stock import pumps_view
from srdb.reports.views.report.inputs import evidence_view, inputs_view
from srdb.reports.views.report.summary import span, summary_view
from srdb.reports.views.report.surge import surge_sections
from srdb.reports.views.report.workings import defaults_taken, is_turbulent, methods_view
from srdb.reports.views.studies.by_name import study_view
from srdb.store.handle import Store


def job_report(job: Job, store: Store, units: str = "si", *, appendix: bool = True) -> Report:
    job = job.for_units(units)
    duties, points = solving.duty(job), list(job_points(job))
    # The flow check gives the verdict on the flow, at whatever speed it needs.
    shortfalls = {n for duty in duties for n in duty.warnings if n.code == solving.SHORT_OF_FLOW}
    if solving.lacks_pump(
        job
    ):  # what gravity alone would do is no fault of a job that awaits its pump
        shortfalls |= {n for duty in duties for n in duty.warnings} - {
            n for own in points for n in own.warnings
        }
    profiles = view_or_refusal("Profile", lambda: profile_view(solving.profiles_at(job, duties)))
    if not profiles.charts:
        profiles = replace(profiles, draw=lambda: [sketch_chart(job.pipeline)])
    as_set, lines = duty_view(job, duties), [point.line for point in points if point.line]
    tables = [*as_set.tables, _duty_band(points), *_every_point(points)]
    sped_up = [
        point.duty
        for point in points
        if point.is_sped_up and point.fluid in job.fluids and not point.case
    ]
    answer = sentences(as_set.answer, "That is at the set speed.") if sped_up else as_set.answer
    components = view_or_refusal("Components", lambda: analysis_view(solving.analyse(job)))
    studies = dict.fromkeys([*job.studies, *(["spread"] if is_turbulent(lines) else [])])
    labels = [SYNTHETIC] if as_set.synthetic else []
    extras = [
        View("Curves", (), [curves_table(job, duties)], draw=as_set.draw, notices=labels),
        *(
            view_or_refusal(f"The {name} study", partial(study_view, job, store, name))
            for name in (studies if appendix else ())
        ),
    ]
    checks = checks_at(points)
    return Report(
        job.name,
        summary_view(
            job.top,
            check_view(checks, units),
            points,
            lambda: [_chart(job, duties, sped_up)],
        ),
        defaults_taken(job.top, points, lines),
        [
            inputs_view(job),
            *([replace(pumps_view(job.pumps), draw=tuple)] if job.pumps else []),
            evidence_view(job.entries),
            replace(as_set.without(shortfalls), tables=tables, draw=tuple, answer=answer, notes=()),
            profiles.without(shortfalls),
            *surge_sections(checks, points, job.pipeline.datum),
            *([replace(components, draw=tuple)] if job.flow else []),
            methods_view(job.top, points, lines, units, *_line_to_work(points)),
        ],
        extras,
        job.text,
        job.frozen,
        appendix,
    )


def _line_to_work(points: Sequence[JobPoint]) -> tuple[Analysis | None, str]:
    """The sludge that needs most head shows most of the method. The job as given comes first."""
    flowing = [point for point in points if point.line and point.line.flow and not point.fewer]
    point = max(
        flowing,
        key=lambda own: (
            not own.fluid.is_water,
            not own.case,
            own.line.system_head if own.line else 0,
        ),
        default=None,
    )
    if point is None:
        return None, ""
    return point.line, f" in the case '{point.case}'" if point.case else ""


def _chart(job: Job, as_set: Sequence[Duty], sped_up: Sequence[Duty]) -> Chart:
    """With each pump's curve at the highest speed that it needs, where that is not its own."""
    by_speed = sorted(sped_up, key=lambda duty: duty.pump.running_speed or 0 if duty.pump else 0)
    fastest = [
        named_by_speed(duty) for duty in {duty.pump_name: duty for duty in by_speed}.values()
    ]
    pumps = (*job.pumps, *(duty.pump for duty in fastest if duty.pump))
    return duty_chart(replace(job, pumps=pumps), [*as_set, *fastest])


def _duty_band(points: Sequence[JobPoint]) -> Table:
    """Each fluid's steady duties, over its limits and the cases."""

    def group(point: JobPoint) -> tuple[str, bool]:
        return point.subject, point.fluid.is_water

    rows: list[Row] = []
    full_sets = [point for point in points if not point.fewer]
    for (pump, _), members in groupby(sorted(full_sets, key=group), group):
        own = list(members)
        steady = [duty_row(point.duty) for point in own if point.duty.status == "ok"]
        needed = [point.line for point in own if point.line and solving.lacks_pump(point.job)]
        steady = [
            {"flow_l_s": scaled(line.flow, 1e3), "head_m": line.system_head} for line in needed
        ] or steady
        rows.append(
            {
                "pump": pump,
                "fluid": list(dict.fromkeys(point.fluid.name for point in own)),
                "flow_range_l_s": span([row["flow_l_s"] for row in steady]),
                "head_range_m": span([row["head_m"] for row in steady]),
                "speed_range_rpm": span([row.get("speed_rpm") for row in steady]),
                "shaft_power_range_kw": span([row.get("shaft_power_kw") for row in steady]),
                "steady_duties": f"{len(steady)} of {len(own)}",
            }
        )
    keys = (
        "pump fluid flow_range_l_s head_range_m speed_range_rpm shaft_power_range_kw steady_duties"
    )
    return Table(rows, keys, "The range of duties, over every case and limit")


def _every_point(points: Sequence[JobPoint]) -> list[Table]:
    if solving.lacks_pump(points[0].job):
        return []
    rows = [
        {
            **duty_row(point.duty),
            "case": point.case or AS_GIVEN,
            "pumps_running": point.fewer and point.fewer.running,
        }
        for point in points
    ]
    keys = (
        "case fluid pump pumps_running status speed_rpm flow_l_s head_m shaft_power_kw "
        "npsh_margin_m"
    )
    return [
        Table(
            rows,
            keys,
            "Every duty that was checked, at a higher speed where the flow needs it",
            is_long=True,
        )
    ]
