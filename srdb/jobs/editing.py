"""A job file as plain data for a form, and back, with its comments kept where nothing changed."""

import json
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from srdb.documents import parse_toml, plain_key, with_plain_keys
from srdb.errors import InputError
from srdb.files import PathLike
from srdb.jobs.document import LISTS
from srdb.jobs.routes import with_points


def document_of(text: str) -> dict[str, Any]:
    """JSON-ready, with every key in its plain spelling."""
    try:
        document: dict[str, Any] = json.loads(
            json.dumps(parse_toml(text), default=str, allow_nan=False)
        )
    except ValueError as error:
        raise InputError(
            str(error) if isinstance(error, InputError) else "holds nan or inf."
        ) from None
    for key in LISTS:
        tables = document.setdefault(key, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise InputError(f"{key} must be a list of tables: write [[{key}]].")
        document[key] = [with_plain_keys(table) for table in tables]
    studies = document.setdefault("studies", {})
    if not isinstance(studies, dict) or not all(isinstance(t, dict) for t in studies.values()):
        raise InputError("Write each study as [studies.NAME].")
    document["studies"] = {name: with_plain_keys(t) for name, t in with_plain_keys(studies).items()}
    return document


def text_of(document: Mapping[str, Any], original: str = "") -> str:
    """The original, with just the top-level keys that differ written anew."""
    before = document_of(original)
    try:
        written = tomlkit.parse(original)
        spelling = {plain_key(key): key for key in written}
        for key in {**before, **document}:
            value, own = document.get(key), spelling.get(key, key)
            if value == before.get(key):
                continue
            if value in (None, [], {}):
                written.pop(own, None)
            else:
                written[own] = _a_line_each(value) if key == "components" else value
        return tomlkit.dumps(written)
    except (TOMLKitError, TypeError, ValueError) as error:
        raise InputError(f"The job cannot be written as TOML: {error}") from None


def _a_line_each(tables: list[dict[str, Any]]) -> Any:
    lines = []
    for table in tables:
        inline = tomlkit.inline_table()
        inline.update(table)
        lines.append(f"  {{ {inline.as_string()[1:-1]} }},\n")
    return tomlkit.array(f"[\n{''.join(lines)}]")


def with_routes_inline(text: str, folder: PathLike | None) -> str:
    """The job with the points of its routes' files written into it, so that it stands alone."""
    document = document_of(text)
    document["components"] = [
        with_points(table, folder)[0] if "file" in table else table
        for table in document["components"]
    ]
    return text_of(document, text)
