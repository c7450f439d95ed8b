"""Opening, saving and downloading jobs and networks. The browser holds the draft."""

from functools import partial
from typing import Any

from flask import Blueprint, Response, render_template, url_for

import srdb_data
from srdb.common.documents import is_network
from srdb.common.errors import InputError, Notice, about, choose
from srdb.jobs.designs import parse_design
from srdb.jobs.editing import document_of, text_of
from srdb.jobs.saving import restore_job, save_job
from srdb.readers.routes.route import Points, parse_route
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.text import decode
from srdb.reports.writing import enquiry_content, report_content
from srdb.store.categories import loadable_categories
from srdb.store.saved import StaleError, remove_job, saved_job, saved_jobs
from srdb.web.fields import form_fields
from srdb.web.read_options import read_points
from srdb.web.requests import attachment, sent, stamp, store, units, uploads
from srdb.web.undoing import undone_by

routes = Blueprint("job", __name__)

_TYPES = {
    "toml": "application/toml",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@routes.get("/job")
def page() -> str:
    return _editor("job")


@routes.get("/network")
def network_page() -> str:
    return _editor("network")


def _editor(kind: str) -> str:
    return render_template(
        "job.html",
        kind=kind,
        fields=form_fields(store()),
        saved=[job for job in saved_rows() if job["kind"] == kind],
        categories=loadable_categories(store()),
    )


@routes.get("/jobs")
def saved_page() -> str:
    return render_template("jobs.html", saved=saved_rows())


def saved_rows() -> list[dict[str, str | None]]:
    return [
        {
            "name": job.name,
            "label": job.label,
            "kind": "network" if is_network(job.text) else "job",
            "saved_at": job.saved_at,
            "stamp": stamp(job.text),
        }
        for job in saved_jobs(store())
    ]


def _opened(text: str, saved_name: str | None = None) -> dict[str, Any]:
    return {"document": document_of(text), "original": text, "savedName": saved_name}


@routes.post("/job/open")
def open_job() -> dict[str, Any]:
    """An uploaded file, a saved job, or else the starter."""
    for name, content in uploads("file"):
        with about(name):
            return _opened(decode(content))
    if name := sent("name", ""):
        job = saved_job(store(), name)
        return _opened(job.text, job.name)
    kind = choose(sent("kind", "job"), ("job", "network"), "kind")
    return _opened(srdb_data.text(f"starter-{kind}.toml"))


def _read_route(name: str, content: bytes, options: ReadOptions) -> tuple[Points, list[Notice]]:
    with about(name):
        return parse_route(content, options, name)


@routes.post("/job/route")
def route() -> dict[str, Any]:
    for name, content in uploads("file"):
        return read_points("route", content, partial(_read_route, name, content))
    raise InputError("Choose a file first.")


def draft_text() -> str:
    return text_of(sent("document", {}), sent("original", ""))


def draft_units() -> str:
    return choose(sent("units", units()), ("si", "us"), "units")


@routes.post("/job/save")
def save() -> dict[str, Any]:
    text, original, saved_name = draft_text(), sent("original", ""), sent("savedName", "")
    if saved_name and document_of(text).get("name") == document_of(original).get("name"):
        job = save_job(store(), text, name=saved_name, previous_text=original, folder=None)
    else:
        job = save_job(store(), text, folder=None)
    return {
        "original": job.text,
        "savedName": job.name,
        "saved": saved_rows(),
        "message": f"Saved '{job.name}'.",
    }


@routes.post("/job/remove")
def remove() -> dict[str, Any]:
    own = store()
    job = saved_job(own, sent("savedName", ""))
    if job.text != sent("original", "") and stamp(job.text) != sent("stamp", ""):
        raise StaleError(
            f"'{job.name}' was changed elsewhere since this page was opened. Reload it."
        )
    remove_job(own, job.name)
    return {
        "saved": saved_rows(),
        "message": f"Deleted '{job.name}'.",
        "go": url_for(".saved_page"),
        "undo": undone_by(lambda: restore_job(own, job)),
    }


@routes.post("/job/download/enquiry.html")
def enquiry() -> Response:
    content, _ = enquiry_content(parse_design(draft_text(), store(), None), draft_units())
    return attachment(content, _TYPES["html"])


@routes.post("/job/download/<any(toml, xlsx, html):kind>")
def download(kind: str) -> Response:
    text = draft_text()
    if kind == "toml":
        return attachment(text.encode(), _TYPES[kind])
    design = parse_design(text, store(), None)
    content, _ = report_content(
        design, store(), kind, draft_units(), appendix=sent("appendix", True)
    )
    return attachment(content, _TYPES[kind])
