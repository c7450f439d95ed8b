"""A route with a row for each reach, which gives the chainage and the level of both its ends."""

import re
from dataclasses import replace

import numpy as np

from srdb.common.errors import Notice
from srdb.readers.sheets.vocabulary import WORDS, Heading, name_and_unit, name_key
from srdb_fitting.arrays import Floats, Ints

# The word comes first or last: 'Distance from pump' is no reach's start.
_AT_AN_EDGE = r"^({0})\b|(?<!from )\b({0})\W*$"
_START = _AT_AN_EDGE.format(f"{WORDS['reach_start']}|upstream|u/?s")
_END = _AT_AN_EDGE.format(f"{WORDS['reach_end']}|downstream|d/?s")


def _without(words: str, heading: Heading) -> str | None:
    rest, count = re.subn(words, "", name_and_unit(heading.text)[0])
    return name_key(rest) if count else None


def other_end(headings: list[Heading], column: int) -> int | None:
    """The column of 'End invert' for that of 'Start invert', and the reverse."""
    for own, other in ((_START, _END), (_END, _START)):
        if name := _without(own, headings[column]):
            return next((n for n, h in enumerate(headings) if _without(other, h) == name), None)
    return None


def read_like(heading: Heading, model: Heading) -> Heading:
    """The other end's heading, in the unit of this end's unless it has one of its own."""
    if heading.unit in ("", model.overruled_unit):
        return replace(model, text=heading.text)
    return replace(heading, role=model.role)


def joined(
    heading: Heading, these: list[Floats], others: list[Floats], rows: Ints
) -> tuple[Floats, Floats, Ints]:
    """The chainage, level and row of each point. Reaches that meet at one level share one."""
    ends = (these, others) if _without(_START, heading) else (others, these)
    points = np.stack([np.column_stack(own) for own in ends], axis=1).reshape(-1, 2)
    is_new = np.append(True, np.diff(points, axis=0).any(axis=1))
    return points[is_new, 0], points[is_new, 1], np.repeat(rows, 2)[is_new]


def one_end_notices(headings: list[Heading], chainage: int) -> list[Notice]:
    heading = headings[chainage]
    if other_end(headings, chainage) is None and not _without(_START, heading):
        return []
    message = (
        f"'{heading.text}' gives one end of each reach, so the route lacks its first or its last "
        "reach. Give the chainage and the pipe's level of both ends, or a row for each point."
    )
    return [Notice("column-ignored", message)]
