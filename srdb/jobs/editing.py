"""A job file as plain data for a form, and back, with its comments kept where nothing changed."""

import json
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from srdb.common.documents import parse_toml, plain_key, with_plain_keys
from srdb.common.errors import InputError, Notice, choose
from srdb.common.files import PathLike
from srdb.common.messages import say
from srdb.jobs.routes import with_points

_JOB_LISTS = ("components", "fluids", "pumps", "cases")
_NETWORK_LISTS = ("tanks", "junctions", "lines", "fluids", "pumps", "cases")


def _plain_list(parent: dict[str, Any], key: str) -> None:
    tables = parent.setdefault(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{key} must be a list of tables: write [[{key}]].")
    parent[key] = [with_plain_keys(table) for table in tables]


def document_of(text: str) -> dict[str, Any]:
    """JSON-ready, with every key in its plain spelling."""
    try:
        document: dict[str, Any] = json.loads(
            json.dumps(parse_toml(text), default=str, allow_nan=False)
        )
    except ValueError as error:
        raise InputError(
            str(error)
            if isinstance(error, InputError)
            else "holds a value that is not a number (nan or inf)."
        ) from None
    if "lines" in document:
        for key in _NETWORK_LISTS:
            _plain_list(document, key)
        for line in document["lines"]:
            _plain_list(line, "components")
        return document
    for key in _JOB_LISTS:
        _plain_list(document, key)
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
            if value in (None, [], {}) and not (key == "lines" and value == []):
                written.pop(own, None)
            elif key in ("components", "tanks", "junctions"):
                written[own] = _a_line_each(value)
            elif key == "lines":
                written[own] = [_with_a_line_each(line) for line in value]
            else:
                written[own] = value
        return tomlkit.dumps(written)
    except (TOMLKitError, TypeError, ValueError) as error:
        raise InputError(
            say("The job cannot be written as TOML: {error}", error=str(error))
        ) from None


def _with_a_line_each(line: Mapping[str, Any]) -> dict[str, Any]:
    return {**line, "components": _a_line_each(dict(line).get("components", []))}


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
    filed = [
        (line["components"], number)
        for line in document.get("lines", [document])
        for number, table in enumerate(line["components"])
        if "file" in table
    ]
    for components, number in filed:
        components[number] = with_points(components[number], folder)[0]
    return text_of(document, text) if filed else text


def with_route_options(text: str, file: str, given: Mapping[str, Any]) -> str:
    """The job with these keys added to each route that reads this file. Its comments are kept."""
    document_of(text)  # refuses what is not TOML
    written = tomlkit.parse(text)
    for table in _routes_from(written, file):
        for key in [key for key in table if plain_key(key) in given]:
            del table[key]
        table.update(given)
    return tomlkit.dumps(written)


def route_of(text: str, file: str, folder: PathLike) -> tuple[list[list[float]], list[Notice]]:
    """The points of the job's route that reads this file, and any warnings."""
    table, notices = with_points(_routes_from(document_of(text), file)[0], folder)
    return table["points"], notices


def _routes_from(document: Mapping[str, Any], file: str) -> list[dict[str, Any]]:
    lines = document.get("lines", [document])
    tables = [table for line in lines for table in line.get("components", [])]
    filed = [(table, name) for table in tables if (name := with_plain_keys(table).get("file"))]
    chosen = choose(file, [str(name) for _, name in filed], "route file")
    return [table for table, name in filed if name == chosen]
