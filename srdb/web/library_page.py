"""Browsing and correcting the stored rheograms."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from flask import Blueprint, current_app, render_template, request, url_for

from srdb.common.choices import UNKNOWN
from srdb.common.errors import NOTE, SERIOUS, InputError, Notice
from srdb.common.records import Rheogram
from srdb.common.units import counted
from srdb.jobs.from_fit import save_fit
from srdb.lab.fitting import fit, fits_where_possible
from srdb.lab.flagging import FitFlags
from srdb.lab.screening import LibraryScreen
from srdb.reports.view import View
from srdb.reports.views.lab.fits import fit_view
from srdb.reports.views.lab.history import history_view
from srdb.reports.views.lab.rheograms import curves_chart, show_view
from srdb.store import exclusions, measurements
from srdb.store.browsing import SORTS, page_of, used_categories
from srdb.store.categories import loadable_categories
from srdb.store.handle import Store
from srdb.store.history import history
from srdb.store.merging import Batch, merge
from srdb.store.saved import StaleError
from srdb.web.requests import (
    LAB_TEMPERATURE,
    refuse_stale,
    sent,
    sent_fields,
    shown,
    stamp,
    store,
)
from srdb.web.undoing import undone_by

routes = Blueprint("library", __name__)

_RATES = dict.fromkeys(("min_rate", "max_rate"), "shear rate")
_DETAILS = {
    **dict.fromkeys(
        ("name", "category", "site", "notes", "label", "ramp", "instrument", "surface")
    ),
    "date": "date",
    "ds": "percent",
    "temperature": LAB_TEMPERATURE,
    "density": "density",
    "static_yield_stress": "stress",
}


@routes.get("/")
def page() -> str:
    keys = ("category", "search", "state", "sort", "order")
    query = {key: text for key in keys if (text := request.args.get(key, "").strip())}
    flags = current_app.extensions.setdefault("fit flags", FitFlags(store()))
    listing = page_of(
        store(),
        request.args.get("page", 1, int),
        category=query.get("category", ""),
        search=query.get("search", ""),
        state=query.get("state", ""),
        also_flagged=flags.flagged() if query.get("state") == "flagged" else (),
        sort=query.get("sort", "id"),
        descending=query.get("order") == "down",
    )
    fits = fits_where_possible([rheogram.curve for rheogram in listing.rheograms])
    screen = current_app.extensions.setdefault("screen", LibraryScreen(store()))
    return render_template(
        "library.html",
        screened=View("Screen", (), (), notices=screen.notices()),
        held=used_categories(store()),
        categories=loadable_categories(store()),
        query=query,
        sorts=SORTS,
        page=listing,
        rows=zip(listing.rheograms, fits, map(_stamp, listing.rheograms), strict=True),
    )


@routes.post("/rheograms/<any(overlay, edit, exclude, include, remove):action>")
def change_many(action: str) -> dict[str, Any]:
    """`chosen` has the stamp that the page saw for each rheogram, by its number."""
    seen: dict[str, str] = sent("chosen", {})
    if not seen or not all(number.isdecimal() and len(number) < 13 for number in seen):
        raise InputError("Tick some rheograms first.")
    ids = list(map(int, seen))
    chosen = measurements.rheograms(store(), ids=ids)
    if action == "overlay":
        curves = [rheogram.described for rheogram in chosen]
        notices = [notice for rheogram in chosen for notice in rheogram.sample.warnings]
        return {"html": shown(View("Overlay", (), (), (), lambda: curves_chart(curves), notices))}
    if any(_stamp(rheogram) != seen.get(str(rheogram.id)) for rheogram in chosen):
        raise StaleError(
            "Some of these rheograms were changed elsewhere since this page was opened. Reload it."
        )
    if action == "remove":
        return _removed(chosen) | {"go": ""}
    if action == "edit":
        if not (changes := sent_fields(_DETAILS)):
            raise InputError("Fill in a detail to change.")
        measurements.edit(store(), ids, reason=_reason(), **changes)
        undo = undone_by(partial(_put_back, store(), chosen, changes))
        return {"go": "", "message": f"{counted(len(ids), 'rheogram')} changed.", "undo": undo}
    _exclude_or_include(action, ids)
    return {"go": "", "message": f"{counted(len(ids), 'rheogram')} changed."}


def _reason() -> str | None:
    return sent_fields({"reason": None}).get("reason")


def _put_back(database: Store, earlier: list[Rheogram], keys: Iterable[str]) -> None:
    for rheogram in earlier:
        values = vars(rheogram.curve) | vars(rheogram.sample)
        if values["temperature"] is None:
            values["temperature"] = UNKNOWN
        measurements.edit(
            database,
            [rheogram.id or 0],
            reason="The last edit was undone",
            **{key: values[key] for key in keys},
        )


def _exclude_or_include(action: str, ids: list[int]) -> None:
    given = sent_fields({"reason": None, **_RATES}, *(["reason"] if action == "exclude" else []))
    rates = given.get("min_rate", -float("inf")), given.get("max_rate", float("inf"))
    part = rates if given.keys() & _RATES.keys() else None
    if action == "exclude":
        exclusions.exclude(store(), ids, given["reason"], shear_rate_range=part)
    else:
        exclusions.include(store(), ids, shear_rate_range=part, reason=_reason())


def _removed(chosen: list[Rheogram]) -> dict[str, str]:
    database = store()
    measurements.remove(database, [one.id or 0 for one in chosen], reason=_reason())
    undo = undone_by(lambda: merge(database, [Batch("The deleted rheograms", chosen)]))
    return {"message": f"{counted(len(chosen), 'rheogram')} deleted.", "undo": undo}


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
    stored = measurements.rheograms(store(), ids=[number])[0]
    try:
        fits = fit_view(fit([stored.described]))
    except InputError as error:
        grade = NOTE if stored.curve.is_vane_only else SERIOUS
        notices = [*stored.warnings, Notice("no-fit", str(error), grade)]
        fits = View("Fits", (), (), (), lambda: curves_chart([stored.curve]), notices)
    return render_template(
        "rheogram.html",
        rheogram=stored,
        fits=fits,
        points=show_view([stored]),
        stamp=_stamp(stored),
        history=history_view(history(store(), stored.sample.name)),
        categories=loadable_categories(store()),
    )


@routes.post(
    "/rheograms/<int(max=999999999999):number>/<any(edit, exclude, include, remove):action>"
)
def change(number: int, action: str) -> dict[str, Any]:
    (stored,) = measurements.rheograms(store(), ids=[number])
    refuse_stale(_stamp(stored), "This rheogram")
    if action == "remove":
        return _removed([stored]) | {"go": url_for(".page")}
    if action == "edit":
        given = sent_fields(_DETAILS, "name", "category", "ds", "label", "temperature")
        measurements.edit(store(), [number], reason=_reason(), **dict.fromkeys(_DETAILS) | given)
    else:
        _exclude_or_include(action, [number])
    return {"go": url_for(".rheogram", number=number), "message": "Saved."}


@routes.post("/rheograms/<int(max=999999999999):number>/save-fit")
def keep_fit(number: int) -> dict[str, str]:
    given = sent_fields({"name": None, "density": "density", **_RATES}, "name")
    (stored,) = measurements.rheograms(store(), ids=[number])
    rates = given.get("min_rate", 0), given.get("max_rate", float("inf"))
    (fitted,) = fit([stored.described], method="relative", shear_rate_range=rates)
    item = save_fit(store(), given["name"], fitted, density=given.get("density"))
    message = f"Saved '{item.name}'. A job can now take it from stock."
    return {"go": url_for("stock.page", name=item.name), "message": message}
