"""All that a checking engineer needs of a job, with the verdict on its first page."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import groupby

from srdb.common.errors import SYNTHETIC, Notice
from srdb.common.version import VERSION
from srdb.jobs import solving
from srdb.jobs.checking.design import checks_at
from srdb.jobs.checking.job_points import JobPoint, job_points
from srdb.jobs.job import Job
from srdb.reports.view import Row, Table, View, scaled, view_or_refusal
from srdb.reports.views.hydraulics.analysis import analysis_view
from srdb.reports.views.hydraulics.duty import curves_table, duty_row, duty_view
from srdb.reports.views.hydraulics.profile import profile_view
from srdb.reports.views.jobs.design_check import AS_GIVEN, check_view
from srdb.reports.views.jobs.stock import fluids_view, pumps_view
from srdb.reports.views.report.inputs import inputs_view
from srdb.reports.views.report.workings import assumptions_view, methods_view
from srdb.reports.views.studies.by_name import study_view
from srdb.store.handle import Store

SIGNATURES = Table(
    [
        {"role": role, "name": " ", "signature": " ", "date": " "}
        for role in ("Prepared", "Checked", "Approved")
    ],
    "role name signature date",
    blank_form=True,
)


def report_views(job: Job, store: Store, units: str = "si") -> list[View]:
    job = job.for_units(units)
    duties, points = solving.duty(job), list(job_points(job))
    profiles = view_or_refusal("Profile", lambda: profile_view(solving.profiles_at(job, duties)))
    own_duties = duty_view(job, duties)
    lines = [point.line for point in points if point.line]
    notices = [notice for point in points for notice in point.warnings]
    studies = [
        view_or_refusal(f"The {name} study", partial(study_view, job, store, name))
        for name in dict.fromkeys([*job.studies, "spread"])
    ]
    return [
        summary_view(
            check_view(checks_at(points), units), _duty_band(points), job.label, job.notes
        ),
        inputs_view(job),
        pumps_view(job.pumps),
        assumptions_view(job.top, notices),
        methods_view(job.pipeline.turbulent_method, lines),
        fluids_view(job.entries),
        replace(own_duties, tables=[*own_duties.tables, *_every_point(points)], draw=tuple),
        View(
            "Curves",
            (),
            [Table((), ""), curves_table(job, duties)],
            draw=own_duties.draw,
            notices=synthetic(notices),
        ),
        view_or_refusal("Components", lambda: analysis_view(solving.analyse(job))),
        profiles,
        *studies,
        source_view(job.text),
    ]


def synthetic(notices: Sequence[Notice]) -> list[Notice]:
    return [SYNTHETIC] if SYNTHETIC in notices else []


def source_view(text: str) -> View:
    return View("Job file", (), (), text.splitlines())


def summary_view(checks: View, band: Table, label: str | None, notes: str | None) -> View:
    """Page one. Its warnings stand in full in the sections that follow."""
    stamp = f"Calculated by srdb {VERSION} on {date.today().isoformat()}."
    return View(
        "Summary",
        (),
        # The tables of several pumps run past one page, and the block to sign must stay on it.
        [band, *checks.tables, SIGNATURES]
        if len(checks.tables) == 1
        else [band, SIGNATURES, *checks.tables],
        [" ".join(filter(None, [label and f"{label}.", notes, stamp]))],
        notices=[SYNTHETIC] if checks.synthetic else [],
        answer=checks.answer,
    )


def span(values: Sequence[float | None]) -> tuple[float, float] | None:
    known = [value for value in values if value is not None]
    return (min(known), max(known)) if known else None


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
    return Table(rows, keys, "Duty band, over every case and limit")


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
    return [Table(rows, keys, "Every point that was checked, sped up where the flow needs it")]
