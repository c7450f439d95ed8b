"""What to ask a supplier for, when a job has no pump yet."""

from dataclasses import replace

from srdb.common.errors import InputError
from srdb.common.messages import say, sentences
from srdb.hydraulics.analysis import Analysis
from srdb.jobs.checking.findings import REVIEW, gravest
from srdb.jobs.checking.job_points import JobPoint, job_points
from srdb.jobs.checking.line_checks import evidence
from srdb.jobs.job import Job
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import between
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.duty import duty_chart
from srdb.reports.views.hydraulics.fluids import named
from srdb.reports.views.jobs.design_check import AS_GIVEN
from srdb.reports.views.jobs.stock import fluids_view

_KEYS = (
    "case fluid flow_l_s head_m unprimed_head_m npsh_available_m startup_with_lift_pressure_pa "
    "least_startup_with_lift_pressure_pa"
)
_SAME_HEAD = 0.005  # m
_NOTES = (
    "Heads are in metres of the fluid itself. Clean water is among the fluids, since a sludge "
    "main is also flushed.",
    "This is no check of the design. Add the supplier's curve to the job, and check it.",
)


def enquiry_view(job: Job) -> View:
    """The duty in every case, on every fluid and limit. The job's own pumps play no part."""
    job = _without_pumps(job)
    points = list(job_points(job))
    rows = _rows(points)
    rheology = replace(fluids_view(job.entries).tables[0], title="The sludge")

    def draw() -> list[Chart]:
        flows, heads = ([row[key] for row in rows] for key in ("flow_l_s", "head_m"))
        hover = [row["fluid"] for row in rows]
        chart = duty_chart(replace(job, flow_range=job.flow_range or (0, 2e-3 * max(flows))), [])
        marks = Series("Duties asked for", flows, heads, "marks", None, hover=hover)
        return [replace(chart, title="System curves", series=[*chart.series, marks])]

    suction = job.pipeline.components[: job.pipeline.pump_position]
    no_suction = "The job has no suction pipe, so a real one would leave less NPSH than this."
    notes = [
        _the_line(job),
        *([] if any(part.length for part in suction) else [no_suction]),
        *_NOTES,
    ]
    return View(
        "Pump enquiry",
        rows,
        [Table(rows, _KEYS, "The duty"), rheology],
        [*notes, *job.scope_notes],
        draw,
        answer=sentences(_duty(rows), _at_the_ends(rows), _evidence(points)),
        named_by=("fluid",),
    )


def _the_line(job: Job) -> str:
    stations = job.pipeline.stations
    return say(
        "The line is {length:length.5} long, in bores of {bores}. It ends {end:length.4} above its "
        "inlet, and its highest point is {top:length.4} above it.",
        length=float(stations.distance[-1]),
        bores=between((part.diameter for part in job.pipeline.components), "mm", 1e3),
        end=float(stations.elevation[-1]),
        top=float(stations.elevation.max()),
    )


def _without_pumps(job: Job) -> Job:
    position, parts = job.pipeline.pump_position, list(job.pipeline.components)
    if position is None:
        raise InputError("An enquiry needs to know where the pump stands. Mark it in the pipeline.")
    job.pumped_flow()  # refuses a job with no flow
    parts[position] = replace(parts[position], head=0.0)
    cases = tuple(case.model_copy(update={"speed": None, "count": None}) for case in job.cases)
    pipeline = replace(job.pipeline, components=tuple(parts))
    return replace(job, pumps=(), cases=cases, pipeline=pipeline)


def duty_to_ask_for(job: Job) -> str:
    points = list(job_points(_without_pumps(job)))
    return sentences(_duty(_rows(points)), _evidence(points))


def _rows(points: list[JobPoint]) -> list[Row]:
    lines = [(point, point.line) for point in points if point.line]
    is_least = any(line.restart.rests_on_dynamic and not line.fluid.is_water for _, line in lines)
    has_cases = any(point.case for point in points)
    return [_row(point, line, has_cases, is_least) for point, line in lines]


def _row(point: JobPoint, line: Analysis, has_cases: bool, is_least: bool) -> Row:
    unprimed, restart = point.with_siphon_lost().line or line, line.restart
    return {
        "case": point.case or (AS_GIVEN if has_cases else None),
        **named(point.fluid),
        "flow_l_s": point.job.pumped_flow() * 1e3,
        "head_m": line.system_head,
        "unprimed_head_m": (
            unprimed.system_head if unprimed.system_head > line.system_head + _SAME_HEAD else None
        ),
        "npsh_available_m": line.npsh_available,
        f"{'least_' if is_least else ''}startup_with_lift_pressure_pa": restart.pressure,
        "warnings": (*point.warnings, *restart.notices()),
    }


def _values(rows: list[Row], *keys: str) -> list[float]:
    return [row[key] for row in rows for key in keys if row.get(key) is not None]


def _duty(rows: list[Row]) -> str:
    highest = max(rows, key=lambda row: row["unprimed_head_m"] or row["head_m"])
    return say(
        "Ask for a pump that gives {flow} at {heads} of head. The most is for '{fluid}'.",
        flow=between(_values(rows, "flow_l_s"), "l/s"),
        heads=between(_values(rows, "head_m", "unprimed_head_m"), "m"),
        fluid=highest["fluid"],
    )


def _at_the_ends(rows: list[Row]) -> str:
    least = _values(rows, "least_startup_with_lift_pressure_pa")
    return say(
        "The NPSH available is {npsh:length.3}. To restart the line takes {bound}"
        "{pressure:pressure.3}{why}.",
        npsh=min(_values(rows, "npsh_available_m")),
        bound="more than " if least else "",
        pressure=max(*least, *_values(rows, "startup_with_lift_pressure_pa"), 0),
        why=", and only a static yield stress would say how much more" if least else "",
    )


def _evidence(points: list[JobPoint]) -> str:
    found = [evidence(point) for point in points if not point.fluid.is_water]
    if not found:
        return "That is for clean water: the job has no sludge yet."
    return gravest(found).detail if gravest(found).result == REVIEW else ""
