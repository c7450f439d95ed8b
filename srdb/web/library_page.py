"""Browsing and correcting the stored rheograms."""

from typing import Any

from flask import Blueprint, render_template, request, url_for

from srdb.category_names import category_key
from srdb.errors import InputError, Notice, fold
from srdb.lab.fitting import fit, fits_where_possible
from srdb.records import Rheogram
from srdb.reports.view import View
from srdb.reports.views.lab.fits import fit_view
from srdb.reports.views.lab.rheograms import curves_chart, show_view
from srdb.store import exclusions, measurements
from srdb.store.categories import add_category, categories
from srdb.web.requests import LAB_TEMPERATURE, refuse_stale, sent, stamp, store, typed

routes = Blueprint("library", __name__)

_PAGE_ROWS = 100
_DETAILS = {
    **dict.fromkeys(("name", "category", "site", "date", "notes", "label", "ramp", "instrument")),
    "ds": "percent",
    "temperature": LAB_TEMPERATURE,
    "density": "density",
    "static_yield_stress": "stress",
}


def _matches(rheogram: Rheogram, words: str, state: str) -> bool:
    sample, curve = rheogram.sample, rheogram.curve
    text = " ".join(
        filter(None, [sample.name, sample.site, sample.date, sample.notes, curve.label])
    )
    states = {"flagged": curve.flags, "excluded": curve.excluded, "included": not curve.excluded}
    return fold(words) in fold(text) and bool(states.get(state, True))


@routes.get("/")
def page() -> str:
    query = {key: request.args.get(key, "").strip() for key in ("category", "search", "state")}
    stored = measurements.rheograms(store(), category=query["category"] or None)
    found = [r for r in stored if _matches(r, query["search"], query["state"])]
    pages = -(-len(found) // _PAGE_ROWS)
    number = max(min(request.args.get("page", 1, int), pages), 1)
    shown = found[(number - 1) * _PAGE_ROWS : number * _PAGE_ROWS]
    return render_template(
        "library.html",
        categories=[c for c in categories(store()) if c.kind == "rheograms"],
        query=query,
        rows=list(zip(shown, fits_where_possible([r.curve for r in shown]), strict=True)),
        count=len(found),
        number=number,
        pages=pages,
    )


@routes.post("/categories")
def new_category() -> dict[str, str]:
    name = category_key(sent("name", ""))
    added = add_category(store(), name, sent("description", ""))
    return {"category": name, "message": f"Added {name}." if added else f"{name} is there already."}


def _stamp(rheogram: Rheogram) -> str:
    curve = rheogram.curve
    return stamp(
        rheogram.sample,
        curve.label,
        curve.temperature,
        curve.ramp,
        curve.instrument,
        curve.excluded,
    )


@routes.get("/rheograms/<int(max=999999999999):number>")
def rheogram(number: int) -> str:
    found = measurements.rheograms(store(), ids=[number])[0]
    try:
        fits = fit_view(fit([found.described]))
    except InputError as error:
        notices = [*found.warnings, Notice("no-fit", str(error))]
        fits = View("Fits", (), (), (), lambda: curves_chart([found.curve]), notices)
    return render_template(
        "rheogram.html",
        rheogram=found,
        fits=fits,
        points=show_view([found]),
        stamp=_stamp(found),
        categories=[c.name for c in categories(store()) if c.kind == "rheograms"],
    )


@routes.post(
    "/rheograms/<int(max=999999999999):number>/<any(edit, exclude, include, remove):action>"
)
def change(number: int, action: str) -> dict[str, Any]:
    refuse_stale(_stamp(measurements.rheograms(store(), ids=[number])[0]), "This rheogram")
    if action == "edit":
        fields = {key: sent(key, "") for key in _DETAILS}
        measurements.edit(store(), [number], **dict.fromkeys(_DETAILS) | typed(fields, _DETAILS))
    elif action == "exclude":
        exclusions.exclude(store(), [number], sent("reason", ""))
    elif action == "include":
        exclusions.include(store(), [number])
    else:
        measurements.remove(store(), [number])
        return {"go": url_for(".page"), "message": "The rheogram is deleted."}
    return {"go": url_for(".rheogram", number=number), "message": "Saved."}
