"""A route's levels: which column the pipe follows, and whether they are likely."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import remedy, say, sentences
from srdb.readers.sheets import naming, vocabulary
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import BY_HAND, BY_PART, WORDS, Heading
from srdb_fitting.arrays import Floats

ROLES = ("pipe_level", "elevation", "ground_level")  # the best first
_NEIGHBOURS = 3  # on each side
_LEAST_SPIKE, _HUGE_SPIKE = 20.0, 100.0  # m; a loop or a river crossing is less than the first
_STEEP = 0.15
_HIGHEST_BRIDGE = 5.0  # m above the ground


def best_role(headings: list[Heading]) -> str:
    """A plain 'Level' comes before 'Proposed invert', and the ground's comes last."""
    return min(
        (own.role == "ground_level", own.certainty == BY_PART, ROLES.index(own.role), own.role)
        for own in headings
        if own.role in ROLES
    )[-1]


def choice_notices(headings: list[Heading], chosen: Heading) -> list[Notice]:
    if chosen.certainty == BY_HAND:
        return []
    rivals = [
        own
        for own in headings
        if own is not chosen and (own.role in ROLES or _may_be_a_level(own, chosen))
    ]
    others = [repr(own.label) for own in rivals]
    advice = remedy("To follow another, name it with {flag.elevation_column}.")
    if chosen.role == "ground_level":
        message = sentences(
            f"The route follows '{chosen.text}', which is the ground's level and not the pipe's.",
            *([f"The table also has {listed(others)}.", advice] if others else []),
        )
        return [Notice("ground-levels", message)]
    message = sentences(f"The route follows '{chosen.text}', not {listed(others)}.", advice)
    if chosen.role == "pipe_level" and {own.role for own in rivals} == {"ground_level"}:
        return [Notice("column-ignored", message, NOTE)]
    return [Notice("column-ignored", message)] if others else []


def _may_be_a_level(heading: Heading, chosen: Heading) -> bool:
    """An unknown heading such as 'Proposed invert'; or any, where there is only the ground's."""
    words = re.findall(r"[^\W_]{2,}", heading.text)
    names_one = not heading.role and any(
        vocabulary.route_heading(word).role in ROLES for word in words
    )
    return (
        heading.role in (None, "depth")
        and bool(words)
        and (names_one or chosen.role == "ground_level")
    )


def _is_depth(heading: Heading) -> bool:
    text = heading.text.casefold().replace("_", " ")
    return heading.role == "depth" or bool(re.search(WORDS["depth_words"], text))


def refuse_level_beside_depth(numbers: Numbers, headings: list[Heading], chosen: int) -> None:
    """A plain 'Elevation' may be the ground's, from which the depth is measured."""
    level, grid = headings[chosen], numbers.grid
    has_ground = any(own.role == "ground_level" for own in headings)
    if level.role != "elevation" or level.certainty == BY_HAND or has_ground:
        return
    for column, own in enumerate(headings):
        if _is_depth(own) and np.nan_to_num(grid.values[grid.codes[numbers.rows, column]]).any():
            message = say(
                "'{level}' stands beside '{depth}', so it may be the ground's level or the pipe's. "
                "If it is the pipe's, name it with {flag.elevation_column}. If it is the ground's, "
                "name '{depth}' instead, and that is subtracted from it.",
                level=naming.name_of(chosen, headings),
                depth=naming.name_of(column, headings),
            )
            raise Question(message, {"elevation_column": None})


def with_named_depth(headings: list[Heading], unit: str | None) -> list[Heading]:
    """A depth that is named as the elevation is taken off the level, whose unit is `unit`."""
    named = [n for n, own in enumerate(headings) if own.role == "elevation" and _is_depth(own)]
    above = [n for n, own in enumerate(headings) if own.displaced in ROLES[1:]]
    if len(named) != 1 or len(above) != 1:
        return headings
    depth, ground = headings[named[0]], replace(headings[above[0]], role="ground_level")
    headings = [replace(own, role=None) if own.role == "depth" else own for own in headings]
    headings[above[0]] = ground.in_unit(unit) if unit else ground
    headings[named[0]] = Heading(depth.text, "depth", depth.overruled_unit or depth.unit, BY_HAND)
    return headings


def depth_column(numbers: Numbers, headings: list[Heading]) -> int | None:
    """The one column of depths to the pipe. Where they are negative, their sense is in doubt."""
    columns = [n for n, heading in enumerate(headings) if heading.role == "depth"]
    if len(columns) != 1:
        return None
    depths = numbers.grid.values[numbers.grid.codes[numbers.rows, columns[0]]]
    return columns[0] if (depths > 0).sum() > (depths < 0).sum() else None


def in_unit_of(heading: Heading, level: Heading) -> Heading:
    return heading if heading.unit else replace(heading, unit=level.unit, multiple=level.multiple)


def depth_notice(ground: Heading, depth: Heading) -> Notice:
    message = f"The pipe's level is taken as '{ground.text}' less '{depth.text}'."
    if depth.unit:
        return Notice("level-from-depth", message, NOTE)
    return Notice("units-assumed", f"{message} The depth has no unit, so the ground's is assumed.")


def spike_notices(chainage: Floats, level: Floats, place: Callable[[int], str]) -> list[Notice]:
    """A riser or a pipe bridge stays at its new level for another point. A slip does not."""
    jumps = np.abs(np.diff(level)) > _LEAST_SPIKE / 2
    lone = np.flatnonzero(np.append(True, jumps) & np.append(jumps, True)).tolist()
    spike = next((n for n in lone if level.size > 2 and _is_spike(chainage, level, n)), None)
    if spike is None:
        return []
    message = say(
        "{place}: The level of {level:length} is far out of line with the points beside it. "
        "Check that it is not mistyped, or a mark for a point that was not surveyed.",
        place=place(spike),
        level=float(level[spike]),
    )
    return [Notice("level-spike", message)]


def _is_spike(chainage: Floats, level: Floats, point: int) -> bool:
    near = range(max(point - _NEIGHBOURS, 0), min(point + _NEIGHBOURS + 1, level.size))
    others = level[[n for n in near if n != point]]
    beyond = max(level[point] - others.max(), others.min() - level[point])
    spread = np.ptp(others)
    run = max(abs(chainage[n] - chainage[point]) for n in near if abs(n - point) == 1)
    if point in (0, level.size - 1):  # a route may well end in a riser, or start from a datum
        return bool(beyond > max(_HUGE_SPIKE, 5 * spread) and 0 < run < 2 * beyond)
    if level[point] == 0 and others.size > 2 and beyond > max(_LEAST_SPIKE / 2, 2 * spread):
        return True
    if others.size > 4 and beyond > max(_HUGE_SPIKE, 10 * spread):
        return True
    slope = _STEEP if others.size > 2 else 1
    return bool(beyond > max(_LEAST_SPIKE, 3 * spread, slope * run))


def above_ground_notices(
    numbers: Numbers, headings: list[Heading], chosen: int, level: Floats
) -> list[Notice]:
    height = np.zeros(level.size)
    grounds = [n for n, own in enumerate(headings) if "ground_level" in (own.role, own.displaced)]
    for column in grounds[:1] if chosen not in grounds else ():
        ground = in_unit_of(replace(headings[column], role="ground_level"), headings[chosen])
        with suppress(InputError):  # the ground is only a check
            height = np.nan_to_num(level - numbers.column(column, ground, lenient=True))
    if height.max() <= _HIGHEST_BRIDGE:
        return []
    message = say(
        "{place}: The pipe is {height:length} above the ground. Unless it is on a bridge or a "
        "riser there, check both levels.",
        place=numbers.grid.place(numbers.rows[height.argmax()]),
        height=float(height.max()),
    )
    return [Notice("pipe-above-ground", message)]
