"""A route's points, from wherever a job gives them: a list, pasted text, or a survey's file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from srdb.common.choices import FILE_KINDS
from srdb.common.errors import InputError, Notice, about
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import with_keys
from srdb.readers.sheets.options import ReadOptions

_KEY_TYPES = {
    **dict.fromkeys(("header_row", "skip_row"), (int, "a row's number")),
    **dict.fromkeys(("transpose", "as_is"), (bool, "true or false")),
}


def with_points(
    table: Mapping[str, Any], folder: PathLike | None
) -> tuple[dict[str, Any], list[Notice]]:
    """A component's table, with a route's file or pasted text read into a list of points.

    A file is looked for from `folder`. With None, as for a web request, no file is opened.
    """
    plain, pasted = dict(table), isinstance(table.get("points"), str)
    if str(table.get("type")).strip().casefold() != "route" or not (pasted or "file" in table):
        return plain, []
    from srdb.readers.routes.route import parse_route

    if "file" in table and "points" in table:
        raise InputError("Give a route its points or a file, not both.")
    if pasted:
        name, content = "The pasted route", plain["points"].encode(errors="replace")
    elif folder is None:
        raise InputError("A route's file cannot be opened from here. Paste its points instead.")
    else:
        name = str(plain.pop("file"))
        content = read_bytes(Path(folder, name))
    given = {key: plain.pop(key) for key in FILE_KINDS["route"] if key in plain}
    with about(name):
        try:
            points, notices = parse_route(content, _options(given), "" if pasted else name)
        except InputError as error:
            raise InputError(with_keys(str(error))) from None
    notices = [replace(notice, message=with_keys(notice.message)) for notice in notices]
    return plain | {"points": [list(point) for point in points]}, notices


def _options(given: Mapping[str, Any]) -> ReadOptions:
    for key, value in given.items():
        kind, what = _KEY_TYPES.get(key, (str | int if key.endswith("_column") else str, "text"))
        values = value if isinstance(value, list) and key == "skip_row" else [value]
        if not all(isinstance(own, kind) for own in values):
            raise InputError(f"{key} must be {what}, not {value!r}.")
    return ReadOptions(**given)
