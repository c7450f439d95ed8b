"""Editing a job, and its results. The browser holds the draft, and sends it with each request."""

from typing import Any

from flask import Blueprint, Response, render_template, request

import srdb_data
from srdb.documents import DocumentError
from srdb.errors import InputError, about, choose
from srdb.jobs import solving
from srdb.jobs.checking.design import check
from srdb.jobs.editing import document_of, text_of
from srdb.jobs.job import Job, parse_job
from srdb.jobs.saving import save_job
from srdb.jobs.stock import WATER
from srdb.jobs.study_specs import STUDY_SPECS
from srdb.readers.text import decode
from srdb.reports.view import View
from srdb.reports.views.hydraulics.analysis import analysis_view
from srdb.reports.views.hydraulics.duty import duty_view
from srdb.reports.views.hydraulics.profile import profile_view, sketch_chart
from srdb.reports.views.jobs.design_check import check_view
from srdb.reports.views.jobs.stock import fluids_view
from srdb.reports.views.studies.by_name import study_view
from srdb.reports.writing import report_content
from srdb.store.saved import StaleError, remove_job, saved_job, saved_jobs
from srdb.web.fields import form_fields
from srdb.web.plots import plot
from srdb.web.requests import problem_rows, sent, store, wording

routes = Blueprint("job", __name__)

_TYPES = {
    "toml": "application/toml",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@routes.get("/job")
def page() -> str:
    return render_template("job.html", fields=form_fields(store()), saved=_saved())


def _saved() -> list[dict[str, str | None]]:
    return [{"name": job.name, "label": job.label} for job in saved_jobs(store())]


def _opened(text: str, saved_name: str | None = None) -> dict[str, Any]:
    return {"document": document_of(text), "original": text, "savedName": saved_name}


@routes.post("/job/open")
def open_job() -> dict[str, Any]:
    """An uploaded file, a saved job, or else the starter."""
    if file := request.files.get("file"):
        with about(file.filename):
            return _opened(decode(file.read()))
    if name := sent("name", ""):
        job = saved_job(store(), name)
        return _opened(job.text, job.name)
    return _opened(srdb_data.text("starter-job.toml"))


def _text() -> str:
    return text_of(sent("document", {}), sent("original", ""))


def _units() -> str:
    return choose(sent("units", "si"), ("si", "us"), "units")


@routes.post("/job/results")
def results() -> dict[str, Any]:
    text = _text()
    answer: dict[str, Any] = {"sketch": _sketch(text), "problems": []}
    try:
        job = parse_job(text, store(), folder=None)
    except DocumentError as error:
        return answer | {"problems": problem_rows(error)}
    try:
        return answer | {
            "html": render_template(
                "view.html", view=_view(job.for_units(_units())), units=_units()
            )
        }
    except InputError as error:
        of_study = problem_rows(error) if isinstance(error, DocumentError) else []
        return answer | {"refusal": wording(error), "studyProblems": of_study}


def _sketch(text: str) -> str:
    """The line can be drawn while its fluids and pumps are still wrong."""
    try:
        job = parse_job(
            text, store(), folder=None, fluids=[{"stock": WATER}], pumps=[], cases=[], studies={}
        )
    except InputError:
        return ""
    return plot(sketch_chart(job.pipeline))


def _view(job: Job) -> View:
    match sent("part", "duty"):
        case "duty":
            return duty_view(job, solving.duty(job))
        case "check":
            return check_view(check(job), _units())
        case "analysis":
            return analysis_view(solving.analyse(job), full=sent("full", False))
        case "profile":
            return profile_view(solving.profile(job))
        case "fluids":
            return fluids_view(job.entries)
    return study_view(
        job, store(), choose(sent("study", ""), STUDY_SPECS, "study"), sent("settings", {})
    )


@routes.post("/job/save")
def save() -> dict[str, Any]:
    text, original, saved_name = _text(), sent("original", ""), sent("savedName", "")
    if saved_name and document_of(text).get("name") == document_of(original).get("name"):
        job = save_job(store(), text, name=saved_name, previous_text=original, folder=None)
    else:
        job = save_job(store(), text, folder=None)
    return {
        "original": job.text,
        "savedName": job.name,
        "saved": _saved(),
        "message": f"Saved '{job.name}'.",
    }


@routes.post("/job/remove")
def remove() -> dict[str, Any]:
    job = saved_job(store(), sent("savedName", ""))
    if job.text != sent("original", ""):
        raise StaleError(
            f"'{job.name}' was changed elsewhere since you opened it. Open it again first."
        )
    remove_job(store(), job.name)
    return {"saved": _saved(), "message": "Deleted from the database. It stays open here, unsaved."}


@routes.post("/job/download/<any(toml, xlsx, html):kind>")
def download(kind: str) -> Response:
    text = _text()
    content = (
        text.encode()
        if kind == "toml"
        else report_content(parse_job(text, store(), folder=None), store(), kind, _units())[0]
    )
    return Response(content, mimetype=_TYPES[kind], headers={"Content-Disposition": "attachment"})
