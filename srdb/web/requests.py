"""What the pages share: the database, typed values, and messages in a page's words."""

import hashlib
import re
from collections.abc import Mapping
from typing import Any, TypeVar

from flask import abort, current_app, request

from srdb.documents import DocumentError
from srdb.records import is_unknown
from srdb.store.handle import Store
from srdb.store.saved import StaleError
from srdb.units import optional_quantity

Value = TypeVar("Value")
LAB_TEMPERATURE = "lab temperature"  # the kind of one that may be unknown

# The library's remedies name commands and flags. A control is labelled as its flag is spelt.
_REMEDIES = {
    r"Load them with: srdb load .*": "Add some in the Library.",
    r"Load more with `srdb load`[^.]*\.": "Add more in the Library.",
    r"To make it: srdb categories add \S+": "Add it under 'New category'.",
    r"(See|with) `srdb (list|edit)`": r"\1 the Library",
    r"with `srdb stock add-pump`": "on the Stock page",
    r",? or a --samples sheet| Or load with --prefix\.|; --json lists them all": "",
    r",? or give --(flow|force)|, or --replace": "",
    r"--replace overwrites it\.": "Choose another name.",
    r"--extrapolate goes on regardless": "Tick 'Extrapolate' to go on regardless",
    r"--ds\b": "'DS'",
}


def store() -> Store:
    found: Store = current_app.config["STORE"]
    return found


def wording(message: object) -> str:
    text = str(message)
    for pattern, words in _REMEDIES.items():
        text = re.sub(pattern, words, text)
    return re.sub(
        r"(?<![^\s(])--([a-z][a-z-]+)",
        lambda flag: f"'{flag[1].replace('-', ' ').capitalize()}'",
        text,
    )


def problem_rows(error: DocumentError) -> list[dict[str, Any]]:
    return [
        {"place": p.place, "message": wording(p.message), "text": wording(p)}
        for p in error.problems
    ]


def sent(key: str, default: Value) -> Value:
    """One value of a JSON request, of the same type as its default."""
    body = request.get_json()
    value = body.get(key, default) if isinstance(body, dict) else None
    if not isinstance(value, type(default)):
        abort(400, f"The request's '{key}' is malformed.")
    return value


def typed(table: Mapping[str, Any], kinds: Mapping[str, str | None]) -> dict[str, Any]:
    """The fields that were filled in: text where the kind is None, else that kind of quantity."""
    texts = {key: str(table[key]).strip() for key in kinds if table.get(key) is not None}
    return {key: _value(key, text, kinds[key]) for key, text in texts.items() if text}


def _value(key: str, text: str, kind: str | None) -> Any:
    if kind is None or (kind == LAB_TEMPERATURE and is_unknown(text)):
        return text
    return optional_quantity(
        text, "temperature" if kind == LAB_TEMPERATURE else kind, key.replace("_", " ")
    )


def stamp(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def refuse_stale(current: str, what: str) -> None:
    if sent("stamp", "") != current:
        raise StaleError(
            f"{what} was changed elsewhere since this page was opened. Reload it to see that."
        )
