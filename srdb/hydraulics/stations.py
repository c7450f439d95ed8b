"""The points of a line at which pressure is known: each component's ends, and a route's points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from srdb.hydraulics.components import Component
from srdb_fitting.arrays import Floats, Ints, Mask

EVERY = slice(None)


@dataclass(frozen=True, eq=False)
class Stations:
    """The first is the line's inlet. Each other lies `share` of the way through its `owner`."""

    owner: Ints
    share: Floats
    distance: Floats
    elevation: Floats
    vented: Mask
    outlets: Ints  # by component
    peaks: Ints  # the only stations that can set a head, whatever the flow and fluid

    def reached(self, by_component: Floats, at: Ints | slice = EVERY) -> Floats:
        """What has added up by each station, of something spread evenly along each component."""
        owner = self.owner[at]
        own = by_component[owner]
        share = self.share[at].reshape(-1, *[1] * (own.ndim - 1))
        return np.asarray(np.cumsum(by_component, axis=0)[owner] - (1 - share) * own)


class _Shape(NamedTuple):
    length: float
    rise: float
    points: tuple[tuple[float, float], ...]
    vents: bool


def stations_of(components: Sequence[Component]) -> Stations:
    return _stations(
        tuple(
            _Shape(
                part.length * part.count,
                part.rise * part.count,
                part.points,
                part.vented if part.points else part.type == "air-valve",
            )
            for part in components
        )
    )


@lru_cache(maxsize=8)  # a study changes the bores and levels of one long route many times
def _stations(shapes: tuple[_Shape, ...]) -> Stations:
    runs, rises = [np.zeros(1)], [np.zeros(1)]
    for shape in shapes:
        across, up = (
            np.diff(np.array(shape.points), axis=0).T if shape.points else (0, [shape.rise])
        )
        runs.append(np.hypot(across, up) if shape.points else np.array([shape.length]))
        rises.append(np.array(up))
    sizes = [own.size for own in runs]
    owner, outlets = np.repeat([0, *range(len(shapes))], sizes), np.cumsum(sizes)[1:] - 1
    distance, rise = np.cumsum(np.concatenate(runs)), np.concatenate(rises)
    share, vented = np.ones(owner.size), np.zeros(owner.size, dtype=bool)
    share[0], summit, elevation = 0, _summits(rise), np.cumsum(rise)
    peaks = [0, *outlets.tolist()]
    for shape, last, size in zip(shapes, outlets.tolist(), sizes[1:], strict=True):
        own = np.arange(last - size, last + 1)
        if shape.points:
            share[own[1:]] = (distance[own[1:]] - distance[own[0]]) / np.ptp(distance[own])
            vented[own] |= summit[own] & shape.vents
            for alike in (own[vented[own]], own):
                peaks += alike[_upper_hull(distance[alike], elevation[alike])].tolist()
        else:
            vented[last] |= shape.vents
    return Stations(owner, share, distance, elevation, vented, outlets, np.unique(peaks))


def _upper_hull(x: Floats, y: Floats) -> list[int]:
    """Friction is even along a route, so a point below the line between two others needs less."""
    hull: list[tuple[int, float, float]] = []
    for number, (across, up) in enumerate(zip(x.tolist(), y.tolist(), strict=True)):
        while len(hull) > 1:
            (_, x0, y0), (_, x1, y1) = hull[-2:]
            if (y1 - y0) * (across - x0) > (up - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((number, across, up))
    return [number for number, _, _ in hull]


def _summits(rise: Floats) -> Mask:
    """Where the line last rose and next falls, with any level stretch between."""
    slopes = np.flatnonzero(rise)
    summit = np.zeros(rise.size, dtype=bool)
    for n in np.flatnonzero((rise[slopes[:-1]] > 0) & (rise[slopes[1:]] < 0)).tolist():
        summit[slopes[n] : slopes[n + 1]] = True
    return summit
