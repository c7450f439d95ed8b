"""A surveyed profile of chainage and elevation, from a file or pasted cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from srdb.common import limits
from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import say
from srdb.readers.routes import plan
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, classify, grids
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import own_table
from srdb.readers.sheets.vocabulary import Heading
from srdb_fitting.arrays import Floats, Ints

Points = tuple[tuple[float, float], ...]
_LEVELS = ("pipe_level", "elevation", "ground_level")  # the best first
_POINTS_COMPARED = 6
_COORDINATES = (("easting", "northing"), ("longitude", "latitude"))
_MEASURES = re.compile(
    r"\b(length|distance|chainage|rise|fall|lift|level|route)s?\b", re.IGNORECASE
)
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
    totals = [row for row in rows[-3:].tolist() if _is_total(grid.row(row)[0])]
    points, notices = _points(Numbers(grid, rows[~np.isin(rows, totals)], decimal), headings)
    for row in totals:
        message = f"The row '{grid.row(row)[0]}' on {grid.place(row)} is no point, and is left out."
        notices.append(Notice("row-ignored", message, NOTE))
    return points, notices


def _is_total(label: str) -> bool:
    """'Total rise' is a total, but 'Total garage' is a place."""
    return vocabulary.is_summary(_MEASURES.sub("", label))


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
        has_place = "chainage" in roles or any(set(pair) <= roles for pair in _COORDINATES)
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
    pair = next((pair for pair in _COORDINATES if set(pair) <= set(roles)), ())
    for role in (*(["chainage"] if "chainage" in roles else pair), level):
        if roles.count(role) > 1:
            same = listed(repr(heading.text) for heading in headings if heading.role == role)
            raise InputError(
                f"The table has the columns {same}, and needs one of them. Remove the others."
            )
    coordinates = [roles.index(role) for role in pair]
    place, numbered = coordinates, None
    if "chainage" in roles:
        place = [roles.index("chainage")]
        heading = headings[place[0]] = _chainage_heading(numbers, headings[place[0]], place[0])
        may_number = not heading.unit and heading.text.casefold().startswith("st")  # Station, Stn
        if may_number and plan.are_point_numbers(numbers.column(place[0], heading)):
            if not coordinates:
                raise InputError(
                    f"'{heading.text}' counts up by one, so it seems to number the points. Add a "
                    "column of chainage, or give this one its unit."
                )
            place, numbered = coordinates, heading.text
    columns = [*place, roles.index(level)]
    *placed, levels = _filled_columns(numbers, headings, columns)
    if place == coordinates:
        chainage, notices, in_degrees = _along(placed, [headings[n] for n in place])
        notices.append(plan.from_coordinates_notice(numbered))
    else:
        chainage, notices, in_degrees = (
            placed[0],
            _cross_checked(numbers, headings, place[0], coordinates),
            False,
        )
    measured = [headings[column] for column in (columns[-1:] if in_degrees else columns)]
    notices[:0] = _unit_notices(numbers, measured, columns[0])
    has_unit = in_degrees or bool(headings[place[0]].unit)
    notices += plan.sense_notices(chainage, levels, has_unit=has_unit)
    chosen = headings[columns[-1]].text
    if level == "ground_level":
        message = f"The route follows '{chosen}', which is the ground's level and not the pipe's."
        notices.append(Notice("ground-levels", message))
    elif others := [repr(h.text) for h in headings if h.role in _LEVELS and h.role != level]:
        notices.append(
            Notice("column-ignored", f"The route follows '{chosen}', not {listed(others)}.")
        )
    pairs = np.round(np.column_stack([chainage, levels]), 9).tolist()
    return checked_points(pairs, lambda number: grid.place(rows[number])), notices


def _filled_columns(numbers: Numbers, headings: list[Heading], columns: list[int]) -> list[Floats]:
    grid, rows = numbers.grid, numbers.rows
    values = [numbers.column(column, headings[column]) for column in columns]
    if (blank := np.isnan(values)).any():
        row = int(blank.any(axis=0).argmax())
        what = headings[columns[int(blank[:, row].argmax())]].text
        raise InputError(
            f"{grid.place(rows[row])}: '{what}' is blank. Fill it in, or remove the row."
        )
    if plan.is_sum_of_others(values):
        raise InputError(
            f"{grid.place(rows[-1])}: This row is the sum of those above it, and so seems to be a "
            "total. If it is one, remove it. If it is a point, add another just before it."
        )
    return values


def _along(values: list[Floats], headings: list[Heading]) -> tuple[Floats, list[Notice], bool]:
    """The chainage by two columns of coordinates, any warning, and whether they are degrees."""
    x, y = values
    if headings[0].role == "longitude":
        return plan.along_globe(x, y), [], True
    if any(heading.unit for heading in headings) or not plan.look_like_degrees(x, y):
        return plan.along_grid(x, y), [], False
    message = (
        f"'{headings[0].text}' and '{headings[1].text}' look like degrees, and are taken as the "
        "longitude and the latitude. If that is wrong, head them 'Longitude' and 'Latitude', or "
        "give their unit."
    )
    return plan.along_globe(x, y), [Notice("degrees-assumed", message)], True


def _cross_checked(
    numbers: Numbers, headings: list[Heading], chainage: int, coordinates: list[int]
) -> list[Notice]:
    """The chainage against the coordinates, at the points that have both."""
    try:
        values = np.array(
            [numbers.column(n, headings[n], lenient=True) for n in (chainage, *coordinates)]
        )
        values = values[:, ~np.isnan(values).any(axis=0)]
        if not coordinates or values.shape[1] < 2:
            return []
        # Between close points, the rounding of the coordinates would add to the length.
        given, *plane = values[
            :, np.linspace(0, values.shape[1] - 1, _POINTS_COMPARED).round().astype(int)
        ]
        straight = _along(plane, [headings[n] for n in coordinates])[0]
    except InputError as error:
        message = say(
            "The coordinates are not used to check the chainage. {refusal}", refusal=str(error)
        )
        return [Notice("column-ignored", message, NOTE)]
    # Coordinates with no unit are taken to be in the chainage's.
    if (
        not headings[coordinates[0]].unit
        and headings[coordinates[0]].role == "easting"
        and not plan.look_like_degrees(*plane)
    ):
        is_feet = vocabulary.unit_size(headings[chainage].unit, "distance") == (0.3048, 0)
        straight = straight * (0.3048 if is_feet else 1)
    heading = headings[chainage]
    return plan.compare_lengths(heading.text, given, straight, has_unit=bool(heading.unit))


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
