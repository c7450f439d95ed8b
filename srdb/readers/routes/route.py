"""A surveyed profile of chainage and elevation, from a file or pasted cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from srdb.common import limits
from srdb.common.errors import NOTE, InputError, Notice, about, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import joined, remedy, say, sentences
from srdb.readers.routes import levels, plan, reaches, remarks, stations
from srdb.readers.sheets import fitness, naming, vocabulary
from srdb.readers.sheets.grid import PLAIN
from srdb.readers.sheets.leftovers import leftovers, unread_columns
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.own_tables import OwnTable, TableKind
from srdb.readers.sheets.questions import Question, asking
from srdb.readers.sheets.source import Source, which_sheet
from srdb.readers.sheets.titles import refuse_rescaling
from srdb.readers.sheets.vocabulary import BY_HAND, BY_PART, Heading
from srdb_fitting.arrays import Floats

Points = tuple[tuple[float, float], ...]
_ALONG = ("chainage", "leg")
_POINTS_COMPARED = 6
_FOOT = 0.3048
_COORDINATES = (("easting", "northing"), ("longitude", "latitude"))
_MEASURES = re.compile(
    r"\b(length|distance|chainage|rise|fall|lift|level|route)s?\b", re.IGNORECASE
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


def read_route(path: PathLike, options: ReadOptions | None = None) -> tuple[Points, list[Notice]]:
    """Read a surveyed profile, by its chainage or by its coordinates.

    Args:
        path: A CSV file or a workbook.
        options: The sheet, columns and units, where the file leaves them in doubt.

    Returns:
        The chainage and elevation of each point, in m, and any warnings.

    >>> from pathlib import Path
    >>> _ = Path("survey.csv").write_text("Chainage (km),Invert (m)\\n0,12\\n1.5,31")
    >>> srdb.read_route("survey.csv")
    (((0.0, 12.0), (1500.0, 31.0)), [])
    """
    content = read_bytes(path)
    with about(path):
        return parse_route(content, options, str(path))


def parse_route(
    content: bytes, options: ReadOptions | None = None, name: str = ""
) -> tuple[Points, list[Notice]]:
    source = Source(content)
    return asking("route", name, lambda own: _route(source, own), options)


def _route(source: Source, options: ReadOptions) -> tuple[Points, list[Notice]]:
    notices = list[Notice]()
    table, *others = _SURVEY.tables(source, options, notices)
    if others:
        raise which_sheet("a route", [own.grid for own in (table, *others)])
    grid = table.grid
    table = replace(table, headings=levels.with_named_depth(table.headings, options.elevation_unit))
    used = [number for number, heading in enumerate(table.headings) if heading.role]
    # Drop the rows that hold only a remark, such as a road crossing.
    rows = table.rows[(grid.kinds[grid.codes[table.rows][:, used]] >= PLAIN).any(axis=1)]
    said = remarks.among(grid, table.rows, rows)
    refuse_rescaling(table.headings, [*table.titles, *said], options)
    totals = [row for row in rows[-3:].tolist() if _is_total(grid.row(row)[0])]
    numbers = Numbers(grid, rows[~np.isin(rows, totals)], options.decimal)
    points, of_points = _points(numbers, table, said, as_is=options.as_is)
    notices += of_points
    for row in totals:
        message = f"The row '{grid.row(row)[0]}' on {grid.place(row)} is no point, and is left out."
        notices.append(Notice("row-ignored", message, NOTE))
    return points, notices


def _is_total(label: str) -> bool:
    """'Total rise' is a total, but 'Total garage' is a place."""
    return vocabulary.is_summary(_MEASURES.sub("", label))


_SURVEY = TableKind(
    vocabulary.route_heading,
    (("chainage", "leg", "easting", "longitude"), ("elevation", "pipe_level", "ground_level")),
    {
        "elevation": levels.ROLES,
        **dict.fromkeys(_ALONG, _ALONG),
        **dict.fromkeys(("easting", "longitude"), (*_ALONG, "easting", "longitude")),
        **dict.fromkeys(("northing", "latitude"), ("northing", "latitude")),
    },
    "'Chainage (m)' and 'Invert level (m)'",
    ("distance",),
    stations.as_numbers,
)


def _only(role: str, headings: list[Heading]) -> int:
    columns = [number for number, heading in enumerate(headings) if heading.role == role]
    columns = [n for n in columns if headings[n].certainty > BY_PART] or columns
    if len(columns) > 1:
        raise naming.which_column(role, columns, headings)
    return columns[0]


def _placing(numbers: Numbers, headings: list[Heading]) -> tuple[list[int], list[int], str | None]:
    """The columns that place the points; the coordinates'; and a heading of point numbers."""
    roles = [heading.role for heading in headings]
    pair = next((pair for pair in _COORDINATES if set(pair) <= set(roles)), ())
    along = next((role for role in _ALONG if role in roles), None)
    if along is None:
        if not pair:
            role = "northing" if "easting" in roles else "latitude"
            message = say(
                "The table has one coordinate, and no chainage{among}. Name the other with {flag}, "
                "or the chainage with {flag.chainage_column}.",
                among=naming.its_headings(headings),
                flag=flag_named(f"{role}_column"),
            )
            raise Question(message, *naming.guess_columns(numbers.grid, headings, [(role,)]))
        coordinates = [_only(role, headings) for role in pair]
        return coordinates, coordinates, None
    column, coordinates = _only(along, headings), [roles.index(role) for role in pair]
    heading = headings[column] = stations.chainage_heading(numbers, headings[column], column)
    may_number = not heading.unit and heading.text.casefold().startswith("st")  # Station, Stn
    if not (may_number and plan.are_point_numbers(numbers.column(column, heading))):
        return [column], coordinates, None
    if not coordinates or heading.certainty == BY_HAND:
        message = say(
            "'{heading}' counts up by one, so it seems to number the points. Name the column of "
            "chainage with {flag.chainage_column}. If this is it, give {flag.chainage_unit}.",
            heading=heading.text,
        )
        others = [replace(own, role="point") if own is heading else own for own in headings]
        answers = naming.guess_columns(numbers.grid, others, [("chainage",)])
        raise Question(message, *answers, *({"chainage_unit": unit} for unit in ("m", "km")))
    return coordinates, coordinates, heading.text


def _points(
    numbers: Numbers, table: OwnTable, said: list[str], *, as_is: bool
) -> tuple[Points, list[Notice]]:
    grid, rows, headings = numbers.grid, numbers.rows, list(table.headings)
    level = levels.best_role(headings)
    place, coordinates, numbered = _placing(numbers, headings)
    columns = [*place, _only(level, headings)]
    levels.refuse_level_beside_depth(numbers, headings, columns[-1])
    *placed, heights = _filled_columns(numbers, headings, columns, as_is=as_is)
    # A column with no heading is called by its letter.
    called = [replace(own, text=own.text or grid.column_name(n)) for n, own in enumerate(headings)]
    first, name, in_degrees = called[place[0]], naming.name_of(place[0], headings), False
    if place == coordinates:
        chainage, notices, in_degrees = _along(placed, [called[n] for n in place])
        notices.append(plan.from_coordinates_notice(numbered))
    elif first.role == "leg":
        chainage, notices = plan.along_legs(placed[0]), []
    else:
        notices = _cross_checked(numbers, headings, place[0], coordinates)
        notices += stations.stake_notices(numbers, first, place[0])
        chainage = plan.in_order_of_flow(placed[0], name, as_is=as_is)
    measured = [called[column] for column in (columns[-1:] if in_degrees else columns)]
    notices[:0] = _unit_notices(numbers, measured, columns[0], table.titles)
    has_unit = in_degrees or bool(first.unit)
    notices += plan.sense_notices(chainage, heights, first, name, has_unit=has_unit)
    depth = levels.depth_column(numbers, headings) if level == "ground_level" else None
    ends = [n for own in columns if (n := reaches.other_end(headings, own)) is not None]
    ends = ends if first.role == "chainage" and depth is None and len(ends) == 2 else []
    if depth is None:
        rivals = [own for n, own in enumerate(headings) if n not in ends]
        notices += levels.choice_notices(rivals, headings[columns[-1]])
        notices += levels.above_ground_notices(numbers, headings, columns[-1], heights)
    else:
        notices.append(levels.depth_notice(headings[columns[-1]], headings[depth]))
        headings[depth] = levels.in_unit_of(headings[depth], headings[columns[-1]])
        heights = heights - _filled_columns(numbers, headings, [depth], as_is=True)[0]
    if ends:
        for end, own in zip(ends, columns, strict=True):
            headings[end] = reaches.read_like(headings[end], headings[own])
        headings[ends[0]] = stations.chainage_heading(numbers, headings[ends[0]], ends[0])
        others = _filled_columns(numbers, headings, ends, as_is=True)
        chainage, heights, rows = reaches.joined(first, [placed[0], heights], others, rows)
        chainage = plan.in_order_of_flow(chainage, name, as_is=as_is)
    elif first.role == "chainage":
        notices += reaches.one_end_notices(headings, place[0])
    notices += levels.spike_notices(chainage, heights, lambda number: grid.place(rows[number]))
    notices += fitness.against_their_words(
        headings[n]
        for n in columns
        if headings[n].role != "ground_level" and not naming.is_running_length(grid, n, headings[n])
    )
    known = [n for n, own in enumerate(headings) if own.role not in (None, "depth") or n == depth]
    notices += naming.overruled(measured)
    notices += leftovers(unread_columns(grid, headings, rows, known), titles=[*table.titles, *said])
    pairs = np.round(np.column_stack([chainage, heights]), 9).tolist()
    try:
        return checked_points(pairs, lambda number: grid.place(rows[number])), notices
    except InputError as error:
        goes_back = np.append(False, chainage[1:] < np.maximum.accumulate(chainage)[:-1])
        if ends or not goes_back.any():
            raise
        legs = [{"leg_column": name}] * bool(goes_back.sum() > 1)
        advice = say("If these are the lengths of the legs, name them with {flag.leg_column}.")
        raise Question(
            sentences(str(error), advice), *legs, *numbers.without_rows(goes_back)
        ) from None


def _filled_columns(
    numbers: Numbers, headings: list[Heading], columns: list[int], *, as_is: bool
) -> list[Floats]:
    grid, rows = numbers.grid, numbers.rows
    values = [numbers.column(column, headings[column]) for column in columns]
    if headings[columns[0]].role == "leg":
        values[0][:1] = np.nan_to_num(values[0][:1])  # no leg leads to the first point
    if (blank := np.isnan(values)).any():
        row = int(blank.any(axis=0).argmax())
        column = columns[int(blank[:, row].argmax())]
        what = headings[column].text or grid.column_name(column)
        message = f"{grid.place(rows[row])}: '{what}' is blank. Fill it in, or leave the row out."
        raise Question(message, *numbers.without_rows(np.asarray(blank.any(axis=0))))
    if plan.is_sum_of_others(values) and not as_is:
        message = say(
            "{place}: This row is the sum of those above it, and so seems to be a total. If it is "
            "one, leave it out with {flag.skip_row}. If it is a point, give {flag.as_is}.",
            place=grid.place(rows[-1]),
        )
        raise Question(message, *numbers.without_rows(rows == rows[-1]), {"as_is": True})
    return values


def _along(values: list[Floats], headings: list[Heading]) -> tuple[Floats, list[Notice], bool]:
    """The chainage by two columns of coordinates, any warning, and whether they are degrees."""
    x, y = values
    if headings[0].role == "longitude":
        if not plan.are_degrees(x, y):
            message = say(
                "The longitudes and latitudes must be in decimal degrees. If they are a grid's "
                "coordinates, name them with {flag.easting_column} and {flag.northing_column}."
            )
            grid = {"easting_column": headings[0].text, "northing_column": headings[1].text}
            raise Question(message, grid | {"easting_unit": "m", "northing_unit": "m"})
        return plan.along_globe(x, y), [], True
    if any(heading.unit for heading in headings) or not plan.look_like_degrees(x, y):
        return plan.along_grid(x, y), [], False
    message = sentences(
        f"'{headings[0].text}' and '{headings[1].text}' look like degrees, and are taken as the "
        "longitude and the latitude.",
        remedy(
            "If that is wrong, give {flag.longitude_column} and {flag.latitude_column}, or "
            "{flag.easting_unit} and {flag.northing_unit}."
        ),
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
        straight = straight * (_FOOT if _is_in_feet(headings[chainage]) else 1)
    heading = headings[chainage]
    by_hand = {f"{headings[n].role}_column": naming.name_of(n, headings) for n in coordinates}
    return plan.compare_lengths(heading.text, given, straight, by_hand, has_unit=bool(heading.unit))


def _is_in_feet(heading: Heading) -> bool:
    size = vocabulary.unit_size(heading.unit, "distance")
    return bool(size and round(size[0], 4) == _FOOT)  # a US survey foot is a little longer


def _unit_notices(
    numbers: Numbers, headings: list[Heading], chainage: int, titles: Sequence[str]
) -> list[Notice]:
    bare = [heading for heading in headings if not heading.unit]
    if not bare:
        return []
    for heading in bare:
        naming.refuse_unit_in_title(heading, titles)
    names = listed(repr(heading.text) for heading in bare)
    last = numbers.grid.row(int(numbers.rows[-1]))[chainage]
    if any(map(_is_in_feet, headings)) or stations.suggests_feet(last, headings[0]):
        options = [option_of(heading.role, "unit") for heading in bare]
        message = say(
            "The route seems to be in feet, but {names} has no unit. Give {flags}, as ft or m.",
            names=names,
            flags=joined(map(flag_named, options), " and "),
        )
        raise Question(message, *(dict.fromkeys(options, unit) for unit in ("ft", "m")))
    return [Notice("units-assumed", f"The route's {names} has no unit, so m is assumed.")]
