"""A route's chainage from its coordinates, and the checks of one against the other."""

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.vocabulary import Heading
from srdb_fitting.arrays import Floats

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694379990e-3  # WGS 84
_LONGEST_STEP_IN_DEGREES = 0.1
_SHORTEST_SHARE, _LONGEST_SHARE = 0.9, 1.5  # of the straight lines between the points
_SHORTEST_BARE = 20.0  # m, of a route whose chainage has no unit
_STRAIGHT_LINES = "along straight lines between the points, in the file's order"


def along_grid(east: Floats, north: Floats) -> Floats:
    return np.append(0, np.cumsum(np.hypot(np.diff(east), np.diff(north))))


def along_legs(legs: Floats) -> Floats:
    """Each leg leads to the point of its own row."""
    if legs[0] or (legs < 0).any():
        raise InputError(
            "Each leg must be the distance from the point above, so the first is blank or zero, "
            "and none is negative."
        )
    return np.cumsum(legs)


def in_order_of_flow(chainage: Floats, heading: str, *, as_is: bool) -> Floats:
    """A chainage may count down along the flow, but only the user knows which way that runs."""
    if chainage.size < 2 or (np.diff(chainage) > 0).any() or chainage[0] == chainage[-1]:
        return chainage
    if not as_is:
        message = say(
            "The chainage goes back all the way down '{heading}'. If the flow runs from the first "
            "row to the last, give {flag.as_is}. If not, list the points in the order of flow.",
            heading=heading,
        )
        raise Question(message, {"as_is": True})
    return np.asarray(chainage[0] - chainage)


def are_degrees(longitude: Floats, latitude: Floats) -> bool:
    return bool((np.abs(latitude) <= 90).all() and (np.abs(longitude) <= 360).all())


def along_globe(longitude: Floats, latitude: Floats) -> Floats:
    """By the ellipsoid's radii of curvature at the middle of each step."""
    middle = np.radians((latitude[1:] + latitude[:-1]) / 2)
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(middle) ** 2
    east = np.radians((np.diff(longitude) + 180) % 360 - 180) * np.cos(middle) / squeeze**0.5
    north = np.radians(np.diff(latitude)) * (1 - _ECCENTRICITY_SQUARED) / squeeze**1.5
    return np.append(0, np.cumsum(_EQUATOR * np.hypot(east, north)))


def look_like_degrees(x: Floats, y: Floats) -> bool:
    steps = np.hypot(np.diff(x), np.diff(y))
    in_range = (np.abs(x) <= 180).all() and (np.abs(y) <= 180).all()
    return bool(in_range and 0 < steps.max(initial=0) < _LONGEST_STEP_IN_DEGREES)


def are_point_numbers(chainage: Floats) -> bool:
    """Whole numbers that count up by one, though a point may have been deleted."""
    return bool(
        chainage.size > 2 and not (chainage % 1).any() and np.mean(np.diff(chainage) == 1) > 0.7
    )


def from_coordinates_notice(numbered: str | None = None) -> Notice:
    cause = f"'{numbered}' only numbers the points" if numbered else "The table has no chainage"
    return Notice(
        "chainage-from-coordinates", f"{cause}, so the route is measured {_STRAIGHT_LINES}."
    )


def compare_lengths(
    heading: str, chainage: Floats, by_coordinates: Floats, by_hand: Answer, *, has_unit: bool
) -> list[Notice]:
    """A pipe may bend between two points, but it cannot be shorter than the line between them.

    `by_hand` is the answer that names the coordinates.
    """
    length, straight = float(chainage[-1] - chainage[0]), float(by_coordinates[-1])
    message = say(
        "By '{heading}' the route is {length:length} long, but by its coordinates it is "
        "{straight:length}. Give the chainage's unit with {flag.chainage_unit}, or go by the "
        "coordinates with {flag.easting_column} and {flag.northing_column}.",
        heading=heading,
        length=length,
        straight=straight,
    )
    is_short = 0 <= length < _SHORTEST_SHARE * straight
    if is_short and not has_unit:
        in_km = _SHORTEST_SHARE * straight <= 1000 * length <= _LONGEST_SHARE * straight
        raise Question(message, *[{"chainage_unit": "km"}] * in_km, by_hand, {"chainage_unit": "m"})
    if is_short or length > _LONGEST_SHARE * straight > 0:
        return [Notice("chainage-and-coordinates", message)]
    return []


def sense_notices(
    chainage: Floats, level: Floats, heading: Heading, name: str, *, has_unit: bool
) -> list[Notice]:
    """Question a survey that is unlikely in the unit, or the meaning, that was taken for it.

    `name` is what an answer calls the column of chainage.
    """
    run, climb = float(chainage[-1] - chainage[0]), float(np.abs(np.diff(level)).sum())
    if chainage.size > 4 and np.mean(np.diff(chainage) == 0) > 0.6 and run:
        message = say(
            "Most points have the same chainage as the last, so these seem to be the lengths of "
            "the legs. If so, name their column with {flag.leg_column}."
        )
        raise Question(message, {"leg_column": name})
    if not has_unit and chainage.size > 2 and 0 < run < _SHORTEST_BARE and (chainage % 1).any():
        raise heading.unit_question(f"'{heading.text}' has no unit, and may be in km.", "km")
    if not 0 < run < climb:
        return []
    message = say(
        "The route climbs and falls by {climb:length} in a horizontal length of only "
        "{run:length}. Check '{heading}'.",
        heading=heading.text,
        climb=climb,
        run=run,
    )
    if not has_unit:
        raise heading.unit_question(message, "km")
    return [Notice("steep-route", message)]


def is_sum_of_others(columns: list[Floats]) -> bool:
    """Whether the last row is, in every column, the total of three or more rows above it."""
    return all(
        column.size > 3
        and np.count_nonzero(column) > 2
        and np.isclose(column[-1], column[:-1].sum(), rtol=1e-4)
        for column in columns
    )
