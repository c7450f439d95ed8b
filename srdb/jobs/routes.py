"""A route's points, from wherever a job gives them: a list, pasted text, or a survey's file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from srdb.common.errors import InputError, Notice, about, choose
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import with_keys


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
    decimal = plain.pop("decimal", None)
    with about(name):
        mark = decimal and choose(str(decimal), ("point", "comma"), "decimal mark")
        try:
            points, notices = parse_route(content, mark)
        except InputError as error:
            raise InputError(with_keys(str(error))) from None
    return plain | {"points": [list(point) for point in points]}, notices
