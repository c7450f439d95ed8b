"""Packs, exports, backups, and the user's own categories and correlations."""

import tempfile
from pathlib import Path

from flask import Blueprint, Response, render_template, url_for

from srdb.common.category_names import category_key
from srdb.common.errors import InputError, about
from srdb.lab.exporting import export_text
from srdb.readers.sheets.text import decode
from srdb.store.built_in import built_in_categories, built_in_correlations
from srdb.store.categories import (
    add_category,
    add_correlation,
    categories,
    correlation_text,
    remove_category,
)
from srdb.store.connection import backup
from srdb.store.measurements import rheograms
from srdb.web.requests import attachment, sent, sent_fields, store, uploads
from srdb.web.undoing import undone_by

routes = Blueprint("sharing", __name__)


@routes.get("/data")
def page() -> str:
    shipped = {*built_in_categories(), *built_in_correlations()}
    return render_template("sharing.html", categories=categories(store()), shipped=shipped)


@routes.post("/data/export")
def export() -> Response:
    is_pack = sent("pack", False)
    given = sent_fields(dict.fromkeys(("category", "credit", "licence")))
    chosen = [r for r in rheograms(store(), category=given.pop("category", None)) if r.id]
    return attachment(
        "".join(export_text(store(), chosen, pack=is_pack, **given)).encode(), "text/csv"
    )


@routes.post("/data/backup")
def back_up() -> Response:
    with tempfile.TemporaryDirectory() as folder:
        copy = backup(store(), Path(folder, "backup.db"))
        return attachment(copy.read_bytes(), "application/vnd.sqlite3")


@routes.post("/categories")
def new_category() -> dict[str, str]:
    name = category_key(sent("name", ""))
    added = add_category(store(), name, sent("description", ""))
    message = f"Added {name}." if added else f"{name} is there already."
    return {"category": name, "message": message, "go": url_for(".page")}


@routes.post("/data/correlation")
def new_correlation() -> dict[str, str]:
    if not (files := uploads("file")):
        raise InputError("Choose a file first.")
    with about(files[0][0]):
        name = add_correlation(store(), decode(files[0][1]))
    return {"go": url_for(".page"), "message": f"Added {name}."}


@routes.post("/data/remove")
def remove() -> dict[str, str]:
    database, name = store(), category_key(sent("name", ""))
    text = correlation_text(database, name)
    description = next((c.description for c in categories(database) if c.name == name), "")
    remove_category(database, name)
    undo = undone_by(
        lambda: (
            add_correlation(database, text) if text else add_category(database, name, description)
        )
    )
    return {"go": url_for(".page"), "message": f"Removed {name}.", "undo": undo}
