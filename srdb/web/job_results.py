"""The results of the draft of a job or a network, which the browser sends with each request."""

from dataclasses import replace
from typing import Any

from flask import Blueprint, render_template

from srdb.common.documents import DocumentError, is_network
from srdb.common.errors import InputError, choose
from srdb.jobs import solving
from srdb.jobs.checking.design import check
from srdb.jobs.checking.findings import Check
from srdb.jobs.checking.points import with_water
from srdb.jobs.designs import parse_design
from srdb.jobs.editing import document_of
from srdb.jobs.job import Job, limits_notes, parse_job
from srdb.jobs.network.document import Network
from srdb.jobs.network.solving import solve_network
from srdb.jobs.stock import WATER
from srdb.jobs.study_specs import STUDY_SPECS
from srdb.jobs.surge import surge
from srdb.reports.view import View, view_or_refusal
from srdb.reports.views.hydraulics.analysis import analysis_view
from srdb.reports.views.hydraulics.duty import duty_view
from srdb.reports.views.hydraulics.network import network_view
from srdb.reports.views.hydraulics.profile import profile_view, sketch_chart
from srdb.reports.views.hydraulics.surge import design_surge_view
from srdb.reports.views.jobs.design_check import check_view
from srdb.reports.views.jobs.enquiry import enquiry_view
from srdb.reports.views.jobs.stock import fluids_view
from srdb.reports.views.jobs.verdict import design_verdict, is_sizing
from srdb.reports.views.studies.by_name import study_view
from srdb.web.calibrating import calibration_answer
from srdb.web.drafting import drawing_answer
from srdb.web.job_page import draft_text, draft_units
from srdb.web.plots import plot
from srdb.web.requests import problem_rows, sent, store, typed, words

routes = Blueprint("results", __name__)


@routes.post("/job/results")
def results() -> dict[str, Any]:
    text, units = draft_text(), draft_units()
    answer: dict[str, Any] = drawing_answer(document_of(text)) | {"problems": []}
    if not sent("hasDrawing", False):
        answer["sketch"] = _sketch(text, units)
    try:
        design = parse_design(text, store(), None).for_units(units)
    except DocumentError as error:
        return answer | {"problems": problem_rows(error)}
    try:
        if (case := sent("case", "")) and sent("part", "") != "check":
            design = design.in_case(case)
        if isinstance(design, Job) and sent("part", "") == "calibrate":
            return answer | calibration_answer(design)
        if sent("part", "") == "check":
            checks = check(design)
            answer["verdict"], view = _verdict(design, checks), _checks(design, checks, units)
        else:
            view = _of_either(design)
        return answer | {"html": render_template("view.html", view=view, units=units)}
    except InputError as error:
        of_study = problem_rows(error) if isinstance(error, DocumentError) else []
        key = "formProblems" if sent("part", "") == "surge" else "studyProblems"
        return answer | {"refusal": words(error), key: of_study}


@routes.post("/job/verdict")
def verdict() -> dict[str, str]:
    design = parse_design(draft_text(), store(), None).for_units(draft_units())
    return _verdict(design, check(design))


def _verdict(design: Job | Network, checks: list[Check]) -> dict[str, str]:
    found = design_verdict(design, checks)
    return {"result": found.result, "text": words(found.text, draft_units())}


def _checks(design: Job | Network, checks: list[Check], units: str) -> View:
    """The page has the verdict above, and shows the chart that goes with it."""
    view = check_view(checks, units)
    if not sent("hasDrawing", False):
        return view
    if isinstance(design, Job):
        duties = view_or_refusal("Duty", lambda: _of_a_job(design, "duty"))
        view = replace(view, draw=duties.draw)
    return replace(view, answer="")


def _sketch(text: str, units: str) -> str:
    """The line as a chart, for a caller that does not draw its outline."""
    if is_network(text):
        return ""
    try:
        job = parse_job(
            text, store(), folder=None, fluids=[{"stock": WATER}], pumps=[], cases=[], studies={}
        )
    except InputError:
        return ""
    return plot(sketch_chart(job.pipeline).in_units(units))


def _of_either(design: Job | Network) -> View:
    part = sent("part", "duty")
    if part == "surge":
        return _surge(design)
    if part == "fluids":
        return fluids_view(design.entries)
    if isinstance(design, Job):
        return _of_a_job(design, part)
    view = network_view(solve_network(design), by_node=part == "heads")
    return replace(view, notes=[*view.notes, *limits_notes(design.entries)])


def _surge(design: Job | Network) -> View:
    form: dict[str, Any] = sent("surge", {})
    asked = typed(
        form, {"close": None, "trip": None, "time": "time", "at": None, "duration": "time"}
    )
    asked.pop("trip" if "close" in asked else "time", None)  # its field is hidden
    # The verdict is on clean water too, which often has the higher peak.
    design = replace(design, entries=tuple(with_water(design.entries, design.top.temperature)))
    return design_surge_view(design, surge(design, remedies=bool(form.get("remedies")), **asked))


def _of_a_job(job: Job, part: str) -> View:
    match part:
        case "duty" if is_sizing(job):
            return replace(enquiry_view(job), answer="")  # the verdict says it
        case "duty":
            return duty_view(job, solving.duty(job))
        case "analysis":
            return analysis_view(solving.analyse(job), full=sent("full", False))
        case "profile":
            return profile_view(solving.profile(job))
    name = choose(sent("study", ""), STUDY_SPECS, "study")
    return study_view(job, store(), name, sent("settings", {}))
