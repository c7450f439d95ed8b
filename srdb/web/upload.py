"""Lab files from the browser: first shown, then stored. The server keeps nothing in between."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from flask import Blueprint, render_template, url_for

from srdb.common.category_names import category_key, category_name
from srdb.common.documents import DocumentError, Problem
from srdb.common.errors import InputError, fold, listed
from srdb.common.records import Reported, Sample
from srdb.lab.describing import NEEDED_DETAILS, describe
from srdb.lab.loading import LoadReport, details_by_curve, rows_for, screen_entries
from srdb.readers.lab.lab_file import LabFile, read_content
from srdb.readers.lab.sample_sheet import SheetRow, parse_sample_sheet
from srdb.readers.lab.vanes import vane_test
from srdb.readers.sheets.options import ReadOptions
from srdb.reports.views.lab.rheograms import load_view, read_view
from srdb.store.categories import loadable_categories
from srdb.store.merging import Batch, merge
from srdb.web.read_options import read_options, reading_form
from srdb.web.requests import (
    LAB_TEMPERATURE,
    details,
    problem_rows,
    sent,
    sent_fields,
    store,
    typed,
    uploads,
    words,
)

routes = Blueprint("upload", __name__)

_DETAILS = {
    **dict.fromkeys(("sample", "category", "site")),
    "date": "date",
    "ds": "percent",
    "temperature": LAB_TEMPERATURE,
    "density": "density",
    "static_yield_stress": "stress",
    "surface": None,
}
_REPORTED = {
    "yield_stress": "stress",
    "consistency": "number",
    "flow_index": "number",
    "min_rate": "shear rate",
    "max_rate": "shear rate",
    "source": None,
}
_MOST_LISTED = 200  # curves of one file
_LARGEST_SHEET = 1_000_000
_WORTH_SAYING = ("duplicate-points", "odd-ds", "category-changed", "details-filled")


def _files_and_sheet() -> tuple[list[tuple[str, bytes]], list[SheetRow]]:
    """A sample sheet may be dropped in among the files that it describes."""
    if not (files := uploads("files")):
        raise InputError("Choose a file first.")
    sheets = uploads("sheet") + [file for file in files if _is_a_sheet_for(file, files)]
    rows = [
        row
        for name, content in dict(sheets).items()
        for row in parse_sample_sheet(content, name, _sheet_options(), [])
    ]
    return [file for file in files if file not in sheets], rows


def _sheet_options() -> ReadOptions:
    return ReadOptions(
        **typed(details(), dict.fromkeys(("decimal", "date_order", "encoding")), "0.")
    )


def _is_a_sheet_for(file: tuple[str, bytes], files: list[tuple[str, bytes]]) -> bool:
    name, content = file
    others = [Path(other) for other, _ in files if other != name]
    if not others or len(content) > _LARGEST_SHEET:
        return False
    try:
        rows = parse_sample_sheet(content, name, ReadOptions(), [])
    except InputError:
        return False
    if not any(row.names_file(other) for row in rows for other in others):
        return False
    try:
        return all(
            curve.is_vane_only for curve in read_content(content, name, ReadOptions()).curves
        )
    except InputError:
        return True


def _from_sheet(file: LabFile, sheet: list[SheetRow]) -> list[dict[str, Any]]:
    return details_by_curve(file, rows_for(Path(file.name), sheet), {}, set())


def _stated(file: LabFile, from_sheet: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each curve, what its file and the sample sheet say."""
    return [
        {"temperature": curve.temperature, **curve.details, **of_curve}
        for curve, of_curve in zip(file.curves, from_sheet, strict=True)
    ]


def _unknown_categories(stated: list[dict[str, Any]]) -> list[str]:
    known = set(map(fold, loadable_categories(store())))
    names = (category_key(of_curve["category"]) for of_curve in stated if of_curve.get("category"))
    return [name for name in dict.fromkeys(names) if fold(name) not in known]


@routes.post("/upload/read")
def read() -> dict[str, Any]:
    forms, (files, sheet), results, problems = details(), _files_and_sheet(), [], []
    for number, (name, content) in enumerate(files):
        result: dict[str, Any] = {"name": name}
        refusal = ""
        try:
            options = read_options(forms, "lab file", f"{number}.")
            file = read_content(content, name, options)
            stated = _stated(file, _from_sheet(file, sheet))
            result |= {"file": file, "view": read_view([file]), "stated": stated}
            result["new_categories"] = _unknown_categories(stated)
        except DocumentError as error:
            problems += problem_rows(error)
            refusal = "Correct the reading options that are marked."
        except InputError as error:
            refusal = str(error)
        form = reading_form("lab file", content, forms, refusal, f"{number}.")
        results.append(result | {"error": words(refusal), "form": form})
    readable: list[Any] = [result["file"] for result in results if "file" in result]
    html = render_template(
        "upload.html",
        most=_MOST_LISTED,
        charts=read_view(readable).charts if readable else [],
        results=results,
        sheet_rows=len(sheet),
        categories=loadable_categories(store()),
    )
    return {"html": html, "problems": problems}


@routes.post("/upload/store")
def keep() -> dict[str, str]:
    forms, (files, sheet) = details(), _files_and_sheet()
    batches, left_out, problems = [], [], list[Problem]()
    for number, (name, content) in enumerate(files):
        if not forms.get(f"{number}.keep"):
            left_out.append(name)
            continue
        try:
            file = read_content(content, name, read_options(forms, "lab file", f"{number}."))
            batches.append(_batch(file, _from_sheet(file, sheet), forms, number))
        except DocumentError as error:
            problems += error.problems
        except InputError as error:
            problems.append(Problem((f"{number}.keep",), str(error)))
    if problems:
        raise DocumentError(problems)
    if not any(batch.rheograms for batch in batches):
        raise InputError("No curve is ticked, so there is nothing to store.")
    return _stored(
        batches, *([f"These files were not stored: {listed(left_out)}."] if left_out else [])
    )


def _stored(batches: list[Batch], *more: str) -> dict[str, str]:
    entries = tuple(merge(store(), batches))
    view = load_view(LoadReport(entries, tuple(screen_entries(store(), entries))))
    checks = [words(w) for w in view.warnings if w.notice.code in _WORTH_SAYING]
    message = " ".join([words(view.answer), *more, *checks])
    return {"go": url_for("library.page"), "message": message}


def _typed_details(forms: dict[str, Any], prefix: str, problems: list[Problem]) -> dict[str, Any]:
    """A field that is refused still counts as given, so that it is not also called missing."""
    given: dict[str, Any] = {}
    for key, kind in _DETAILS.items():
        try:
            given |= typed(forms, {key: kind}, prefix)
            if key in given and key in ("ds", "density", "static_yield_stress"):
                Sample(**{"name": "-", "category": "-", "ds": 1, key: given[key]})
        except InputError as error:
            message = error.problems[0].message if isinstance(error, DocumentError) else str(error)
            problems.append(Problem((prefix + key,), message))
            given[key] = 0
    return given


def _batch(
    file: LabFile, from_sheet: list[dict[str, Any]], forms: dict[str, Any], number: int
) -> Batch:
    """The ticked curves, each with the sheet's details, the file's form's, and its own row's."""
    prefix, problems = f"{number}.", list[Problem]()
    shared = _typed_details(forms, prefix, problems)
    if forms.get(f"{prefix}synthetic"):
        shared["synthetic"] = True
    named = typed(forms, dict.fromkeys(("new_category", "prefix")), prefix)
    new = _unknown_categories(_stated(file, from_sheet)) if forms.get(f"{prefix}make") else []
    if "new_category" in named:
        try:
            shared["category"] = category_name(named["new_category"])
        except InputError as error:
            problems.append(Problem((f"{prefix}new_category",), str(error)))
            shared["category"] = "-"
    if "category" in shared:
        new = _unknown_categories([shared]) if "new_category" in named else []
    if "sample" in shared and len({curve.details.get("sample") for curve in file.curves}) > 1:
        message = "The file names several samples, so one name cannot apply to all."
        problems.append(Problem((f"{prefix}sample",), message))
    ticked = [n for n in range(len(file.curves)) if forms.get(f"{prefix}{n}.keep", True)]
    given = {
        n: from_sheet[n] | shared | _typed_details(forms, f"{prefix}{n}.", problems) for n in ticked
    }
    stated = _stated(file, from_sheet)
    if forms.get("make"):
        new = list(dict.fromkeys([*new, *_unknown_categories(list(given.values()))]))
    for key, name in NEEDED_DETAILS.items():
        keys = (key, "moisture", "solids_concentration") if key == "ds" else (key,)
        lacking = [n for n in ticked if all((stated[n] | given[n]).get(k) is None for k in keys)]
        if lacking:
            hint = ", or the word unknown" if key == "temperature" else ""
            which = "" if lacking == ticked else f" for curve {lacking[0] + 1}"
            cell = f"{prefix}{lacking[0]}.{key}"
            place = cell if cell in forms else prefix + key
            problems.append(Problem((place,), f"Enter the {name}{which}{hint}."))
    if problems:
        raise DocumentError(problems)
    chosen = replace(file, curves=tuple(file.curves[n] for n in ticked))
    batch = describe(chosen, list(given.values()), named.get("prefix", ""))
    return replace(batch, new_categories=new)


@routes.post("/upload/typed")
def typed_in() -> dict[str, str]:
    """Coefficients from a paper or a report, or a vane test alone."""
    is_reported = bool(sent_fields(dict.fromkeys(_REPORTED)))
    needed = (
        [key for key in _REPORTED if key != "yield_stress"]
        if is_reported
        else ["static_yield_stress"]
    )
    given = sent_fields(_DETAILS | _REPORTED, "sample", *NEEDED_DETAILS, *needed)
    coefficients = {key: given.pop(key, 0) for key in _REPORTED}
    given["synthetic"] = sent("synthetic", False)
    curve = vane_test("vane test", {})
    if is_reported:
        rates = coefficients.pop("min_rate"), coefficients.pop("max_rate")
        curve = Reported(**coefficients, shear_rate_range=rates).curve(given["sample"], None)
    return _stored([describe(LabFile("typed in", (curve,), ()), [given])])
