"""A route's chainage from its coordinates, and the checks of one against the other."""

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb_fitting.arrays import Floats

_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.694379990e-3  # WGS 84
_LONGEST_STEP_IN_DEGREES = 0.1
_SHORTEST_SHARE, _LONGEST_SHARE = 0.95, 1.5  # of the straight lines between the points
_STRAIGHT_LINES = "along straight lines between the points, in the file's order"


def along_grid(east: Floats, north: Floats) -> Floats:
    return np.append(0, np.cumsum(np.hypot(np.diff(east), np.diff(north))))


def along_globe(longitude: Floats, latitude: Floats) -> Floats:
    """By the ellipsoid's radii of curvature at the middle of each step."""
    if (np.abs(latitude) > 90).any() or (np.abs(longitude) > 360).any():
        raise InputError("The longitudes and latitudes must be in decimal degrees.")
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
    return bool(chainage.size > 2 and (np.diff(chainage) == 1).all())


def from_coordinates_notice(numbered: str | None = None) -> Notice:
    cause = f"'{numbered}' only numbers the points" if numbered else "The table has no chainage"
    return Notice(
        "chainage-from-coordinates", f"{cause}, so the route is measured {_STRAIGHT_LINES}."
    )


def compare_lengths(heading: str, chainage: Floats, by_coordinates: Floats) -> list[Notice]:
    """A pipe may bend between two points, but it cannot be shorter than the line between them."""
    length, straight = float(chainage[-1] - chainage[0]), float(by_coordinates[-1])
    message = say(
        "By '{heading}' the route is {length:length} long, but by its coordinates it is "
        "{straight:length}. Check the units of both, or remove the columns that are wrong.",
        heading=heading,
        length=length,
        straight=straight,
    )
    if 0 <= length < _SHORTEST_SHARE * straight:
        raise InputError(message)
    if length > _LONGEST_SHARE * straight > 0:
        return [Notice("chainage-and-coordinates", message)]
    return []


def steepness_notices(chainage: Floats, level: Floats, *, has_unit: bool) -> list[Notice]:
    """A survey that climbs and falls more than it runs is seldom in the unit that was taken."""
    run, climb = float(chainage[-1] - chainage[0]), float(np.abs(np.diff(level)).sum())
    if not 0 < run < climb:
        return []
    message = say(
        "The route climbs and falls by {climb:length} in a horizontal length of only "
        "{run:length}. Check the chainage, and give its unit in the heading.",
        climb=climb,
        run=run,
    )
    if not has_unit:
        raise InputError(message)
    return [Notice("steep-route", message)]


def is_sum_of_others(columns: list[Floats]) -> bool:
    """Whether the last row is, in every column, the total of three or more rows above it."""
    return all(
        column.size > 3
        and np.count_nonzero(column) > 2
        and np.isclose(column[-1], column[:-1].sum(), rtol=1e-4)
        for column in columns
    )
