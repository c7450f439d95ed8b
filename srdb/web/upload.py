"""Lab files from the browser: first shown, then stored. The server keeps nothing in between."""

import json
from dataclasses import replace
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for

from srdb.errors import InputError, about
from srdb.lab.describing import describe
from srdb.lab.loading import LoadReport
from srdb.readers.lab_file import LabFile, read_content
from srdb.readers.options import ReadOptions
from srdb.reports.views.lab.rheograms import load_view, read_view
from srdb.store.categories import categories
from srdb.store.merging import merge
from srdb.web.requests import LAB_TEMPERATURE, store, typed, wording

routes = Blueprint("upload", __name__)

_DETAILS = {
    **dict.fromkeys(("sample", "category", "site", "date")),
    "ds": "percent",
    "temperature": LAB_TEMPERATURE,
    "density": "density",
    "static_yield_stress": "stress",
}


def _options() -> ReadOptions:
    given: dict[str, Any] = {}
    for key, default in vars(ReadOptions()).items():
        if text := request.form.get(key, "").strip():
            given[key] = True if default is False else text
    if "header_row" in given:
        given["header_row"] = int(typed(given, {"header_row": "number"})["header_row"])
    given |= typed(given, dict.fromkeys(("min_rate", "max_rate"), "shear rate"))
    return ReadOptions(
        **{key: value for key, value in given.items() if key not in ("curve", "torque_range")}
    )


def _uploads() -> list[tuple[str, bytes]]:
    """A name is a label and nothing more: it never reaches the file system."""
    uploads = [
        ((file.filename or "file").replace("\\", "/").split("/")[-1], file.read())
        for file in request.files.getlist("files")
    ]
    if not uploads:
        raise InputError("Choose a file first.")
    return uploads


@routes.post("/upload/read")
def read() -> dict[str, str]:
    options, results = _options(), list[dict[str, Any]]()
    for name, content in _uploads():
        try:
            file = read_content(content, name, options)
            results.append({"name": name, "file": file, "view": read_view([file])})
        except InputError as error:
            results.append({"name": name, "error": wording(error)})
    names = [found.name for found in categories(store()) if found.kind == "rheograms"]
    return {"html": render_template("upload.html", results=results, categories=names)}


@routes.post("/upload/store")
def keep() -> dict[str, str]:
    try:
        forms = json.loads(request.form["details"])
    except ValueError:
        abort(400, "The request's details are malformed.")
    if not isinstance(forms, dict):
        abort(400, "The request's details are malformed.")
    options, batches = _options(), []
    for number, (name, content) in enumerate(_uploads()):
        if forms.get(f"{number}.keep"):
            file, details = _chosen(read_content(content, name, options), forms, number)
            batches.append(describe(file, details))
    if not any(batch.rheograms for batch in batches):
        raise InputError("No curve is ticked, so there is nothing to store.")
    view = load_view(LoadReport(tuple(merge(store(), batches)), ()))
    checks = [
        wording(w)
        for w in view.warnings
        if w.notice.code in ("duplicate-points", "odd-ds", "category-changed", "details-filled")
    ]
    return {"go": url_for("library.page"), "message": " ".join([view.answer, *checks])}


def _chosen(
    file: LabFile, forms: dict[str, Any], number: int
) -> tuple[LabFile, list[dict[str, Any]]]:
    """The ticked curves, each with the file's details and its own on top."""

    def details(prefix: str) -> dict[str, Any]:
        with about(file.name):
            return typed({key: forms.get(f"{prefix}.{key}") for key in _DETAILS}, _DETAILS)

    shared = details(str(number))
    ticked = [n for n in range(len(file.curves)) if forms.get(f"{number}.{n}.keep", True)]
    if "sample" in shared and len({curve.details.get("sample") for curve in file.curves}) > 1:
        raise InputError(f"{file.name}: names several samples, so one name cannot apply to all.")
    return replace(file, curves=tuple(file.curves[n] for n in ticked)), [
        shared | details(f"{number}.{n}") for n in ticked
    ]
