"""The air valves that a route lists by chainage."""

from bisect import bisect_left
from collections.abc import Sequence

Points = tuple[tuple[float, float], ...]
_SAME_CHAINAGE = 0.5  # m; a valve this near to a surveyed point stands at it


def is_on_route(points: Points, chainage: float) -> bool:
    return points[0][0] - _SAME_CHAINAGE <= chainage <= points[-1][0] + _SAME_CHAINAGE


def at_chainages(points: Points, chainages: Sequence[float]) -> tuple[Points, tuple[int, ...]]:
    """The points, with one more for each valve that lies between two; and the valves' places."""
    added, chosen = set(), set()
    for chainage in (own for own in chainages if is_on_route(points, own)):
        first = bisect_left(points, (chainage - _SAME_CHAINAGE,))
        near = points[first : bisect_left(points, (chainage + _SAME_CHAINAGE + 1e-9,))]
        if near:
            chosen.add(max(near, key=lambda point: (point[1], -abs(point[0] - chainage))))
        else:
            (start, low), (end, high) = points[first - 1 : first + 1]
            added.add((chainage, low + (high - low) * (chainage - start) / (end - start)))
    # Sorted by chainage alone, so that the points of a vertical riser keep their order.
    every = tuple(sorted([*points, *added], key=lambda point: point[0]))
    return every, tuple(n for n, point in enumerate(every) if point in chosen or point in added)
