"""What the pages share: the database, and the values and files of a request."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, TypeVar

from flask import Response, abort, current_app, render_template, request

from srdb.common.documents import DocumentError, Problem
from srdb.common.errors import InputError
from srdb.common.messages import render
from srdb.common.records import is_unknown, iso_date
from srdb.common.units import quantity
from srdb.reports.view import View
from srdb.store.handle import Store
from srdb.store.saved import StaleError
from srdb_fitting import water

Value = TypeVar("Value")
LAB_TEMPERATURE = "lab temperature"  # the kind of one that may be unknown


def store() -> Store:
    found: Store = current_app.config["STORE"]
    return found


def units() -> str:
    """A script says what its page shows, which another tab's choice must not change."""
    chosen = request.headers.get("X-Units") or request.cookies.get("srdb-units")
    return "us" if chosen == "us" else "si"


def words(text: object, in_units: str | None = None) -> str:
    """A message, a warning or a refusal, as this page shows it."""
    return render(text, "page", in_units or units())


def shown(view: View) -> str:
    return render_template("view.html", view=view)


def uploads(field: str) -> list[tuple[str, bytes]]:
    """A name is a label and nothing more: it never reaches the file system."""
    found = []
    for file in request.files.getlist(field):
        file.seek(0)  # it may have been read once already
        found.append(((file.filename or "file").replace("\\", "/").split("/")[-1], file.read()))
    return found


def attachment(content: bytes, kind: str) -> Response:
    return Response(content, mimetype=kind, headers={"Content-Disposition": "attachment"})


def problem_rows(error: DocumentError) -> list[dict[str, Any]]:
    return [
        {"place": p.place, "message": words(p.message), "text": words(p)} for p in error.problems
    ]


def sent(key: str, default: Value) -> Value:
    """One value of a JSON request, or of the `details` beside files, of its default's type."""
    body = details() if request.files else request.get_json()
    value = body.get(key, default) if isinstance(body, dict) else None
    if not isinstance(value, type(default)):
        abort(400, f"The request's '{key}' is malformed.")
    return value


def details() -> dict[str, Any]:
    try:
        found = json.loads(request.form.get("details", "{}"))
    except ValueError:
        found = None
    if not isinstance(found, dict):
        abort(400, "The request's details are malformed.")
    return found


def typed(
    table: Mapping[str, Any], kinds: Mapping[str, str | None], prefix: str = ""
) -> dict[str, Any]:
    """The fields that were filled in: text where the kind is None, else that kind of quantity.

    A refusal has every fault, each placed at its field's name.
    """
    values, problems = dict[str, Any](), []
    for key, kind in kinds.items():
        text = "" if table.get(prefix + key) is None else str(table[prefix + key]).strip()
        try:
            values |= {key: _value(text, kind)} if text else {}
        except InputError as error:
            problems.append(Problem((prefix + key,), str(error)))
    if problems:
        raise DocumentError(problems)
    return values


def sent_fields(kinds: Mapping[str, str | None], *needed: str) -> dict[str, Any]:
    texts = {key: sent(key, "").strip() for key in kinds}
    problems = [Problem((key,), "This is needed.") for key in needed if not texts[key]]
    try:
        values = typed(texts, kinds)
    except DocumentError as error:
        problems += error.problems
    if problems:
        raise DocumentError(problems)
    return values


def _value(text: str, kind: str | None) -> Any:
    if kind is None or (kind == LAB_TEMPERATURE and is_unknown(text)):
        return text
    if kind == "date":
        return iso_date(text)
    value = quantity(text, "temperature" if kind == LAB_TEMPERATURE else kind)
    if kind == LAB_TEMPERATURE:
        water.density(value)  # refuses kelvin
    return value


def stamp(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def refuse_stale(current: str, what: str) -> None:
    if sent("stamp", "") != current:
        raise StaleError(
            f"{what} was changed elsewhere since this page was opened. Reload it to see that."
        )
