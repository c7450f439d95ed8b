"""A surveyed profile of chainage and elevation, from a file or pasted cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from srdb.common import limits
from srdb.common.errors import InputError, Notice, listed
from srdb.common.messages import say
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, classify, grids
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import own_table
from srdb.readers.sheets.vocabulary import Heading
from srdb_fitting.arrays import Floats, Ints

Points = tuple[tuple[float, float], ...]
_LEVELS = ("pipe_level", "elevation", "ground_level")  # the best first
_STATION = re.compile(
    r"(?:(?:ch|sta|km|pk)\.? ?)?(\d+) ?\+ ?(\d{2,3})((?:[.,]\d+)?)", re.IGNORECASE
)


def checked_points(points: Sequence[Sequence[float]], place: Callable[[int], str]) -> Points:
    """`place` names a point's row, from its position."""
    if len(points) > limits.ROUTE_POINTS:
        raise InputError(
            f"The route has {len(points):,} points, and {limits.ROUTE_POINTS:,} is the most that "
            "srdb reads. Thin the survey out."
        )
    for number in range(1, len(points)):
        if points[number][0] < points[number - 1][0]:
            raise InputError(
                say(
                    "{place}: The chainage goes back, from {previous:length.7} to "
                    "{chainage:length.7}. List the points in the order of flow.",
                    place=place(number),
                    previous=points[number - 1][0],
                    chainage=points[number][0],
                )
            )
    route = tuple((float(chainage), float(elevation)) for chainage, elevation in points)
    if len(set(route)) < 2:
        raise InputError("A route needs two different points or more.")
    return route


def parse_route(content: bytes, decimal: str | None = None) -> tuple[Points, list[Notice]]:
    """Chainage and elevation in m, and any warnings."""
    tables = []
    for grid in grids(content, ReadOptions(), []):
        grid = _with_stations_as_numbers(grid)
        if table := _find_table(grid):
            tables.append((grid, *table))
    if len(tables) > 1:
        sheets = listed(grid.sheet for grid, _, _ in tables)
        raise InputError(
            f"The workbook has a route on each of the sheets {sheets}. Save the one that you mean "
            "as a file of its own."
        )
    if not tables:
        raise InputError(
            "The table has no rows under headings such as 'Chainage (m)' and 'Invert level (m)'. "
            "Give each of the two a column."
        )
    grid, headings, rows = tables[0]
    return _points(Numbers(grid, rows, decimal), headings)


def _with_stations_as_numbers(grid: Grid) -> Grid:
    """Surveyors write 1250.5 as 1+250.5, or in feet as 12+50.5."""
    kinds, values = grid.kinds.copy(), grid.values.copy()
    for code in np.flatnonzero(kinds == TEXT).tolist():
        if match := _STATION.fullmatch(grid.word(code)):
            kinds[code] = PLAIN
            values[code] = classify("".join(match.groups()).replace(",", "."))[1]
    return replace(grid, kinds=kinds, values=values)


def _find_table(grid: Grid) -> tuple[list[Heading], Ints] | None:
    def suffices(roles: set[str | None]) -> bool:
        has_place = "chainage" in roles or {"easting", "northing"} <= roles
        return has_place and bool(roles & set(_LEVELS))

    table = own_table(grid, vocabulary.route_heading, suffices, ("chainage", "elevation"))
    if table is None:
        return None
    headings, rows = table
    used = [number for number, heading in enumerate(headings) if heading.role]
    # Drop the rows that hold only a remark, such as a road crossing.
    return headings, rows[(grid.kinds[grid.codes[rows][:, used]] >= PLAIN).any(axis=1)]


def _points(numbers: Numbers, headings: list[Heading]) -> tuple[Points, list[Notice]]:
    grid, rows, roles = numbers.grid, numbers.rows, [heading.role for heading in headings]
    level = next(role for role in _LEVELS if role in roles)
    used = [*(["chainage"] if "chainage" in roles else ["easting", "northing"]), level]
    for role in used:
        if roles.count(role) > 1:
            same = listed(repr(heading.text) for heading in headings if heading.role == role)
            raise InputError(
                f"The table has the columns {same}, and needs one of them. Remove the others."
            )
    columns = [roles.index(role) for role in used]
    headings[columns[0]] = _chainage_heading(numbers, headings[columns[0]], columns[0])
    notices = _unit_notices(numbers, [headings[column] for column in columns], columns[0])
    values: list[Floats] = [numbers.column(column, headings[column]) for column in columns]
    if (blank := np.isnan(values)).any():
        row = int(blank.any(axis=0).argmax())
        what = headings[columns[int(blank[:, row].argmax())]].text
        raise InputError(
            f"{grid.place(rows[row])}: '{what}' is blank. Fill it in, or remove the row."
        )
    if len(values) == 3:
        steps = np.hypot(np.diff(values[0]), np.diff(values[1]))
        values = [np.append(0, np.cumsum(steps)), values[2]]
        message = (
            "The table has no chainage, so it is measured along straight lines between the "
            "points, in the file's order."
        )
        notices.append(Notice("chainage-from-coordinates", message))
    chosen = headings[columns[-1]].text
    if level == "ground_level":
        message = f"The route follows '{chosen}', which is the ground's level and not the pipe's."
        notices.append(Notice("ground-levels", message))
    elif others := [repr(h.text) for h in headings if h.role in _LEVELS and h.role != level]:
        notices.append(
            Notice("column-ignored", f"The route follows '{chosen}', not {listed(others)}.")
        )
    pairs = np.round(np.column_stack(values), 9).tolist()
    return checked_points(pairs, lambda number: grid.place(rows[number])), notices


def _chainage_heading(numbers: Numbers, heading: Heading, column: int) -> Heading:
    """Under a heading in km, 1+250 is still 1250 m."""
    if vocabulary.unit_size(heading.unit, "distance") != (1000, 0):
        return heading
    texts = numbers.grid.labels(numbers.rows, column)[1][1:]
    is_station = [bool(_STATION.fullmatch(text)) for text in texts if text != "0"]
    if any(is_station) and not all(is_station):
        raise InputError(f"'{heading.text}' mixes km with chainages like 1+250. Use one form.")
    return replace(heading, unit="m") if any(is_station) else heading


def _unit_notices(numbers: Numbers, headings: list[Heading], chainage: int) -> list[Notice]:
    bare = [repr(found.text) for found in headings if not found.unit]
    if not bare:
        return []
    station = _STATION.fullmatch(numbers.grid.row(int(numbers.rows[-1]))[chainage])
    in_feet = any(vocabulary.unit_size(h.unit, "distance") == (0.3048, 0) for h in headings)
    if in_feet or (station and len(station[2]) == 2):
        raise InputError(
            f"The route seems to be in feet, but {listed(bare)} has no unit. Add (ft) or (m) to "
            "each heading."
        )
    return [Notice("units-assumed", f"The route's {listed(bare)} has no unit, so m is assumed.")]
