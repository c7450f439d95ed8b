"""The points of a line at which pressure is known: each component's ends, and a route's points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from srdb.hydraulics.components import Component
from srdb_fitting.arrays import Floats, Ints, Mask

EVERY = slice(None)
Selection = Ints | slice


@dataclass(frozen=True, eq=False)
class Stations:
    """Of one line, or of several laid end to end. Components are numbered through them all.

    A line's first station is its inlet. Each other lies `share` of the way through its `owner`,
    and ends a piece of pipe that has a `length` and a `rise`. Both are zero across a fitting.
    """

    line: Ints
    owner: Ints
    share: Floats
    length: Floats
    rise: Floats
    vented: Mask
    inlets: Ints  # by line
    outlets: Ints  # by component
    peaks: Ints  # the only stations that can set a primed line's head, whatever the flow and fluid

    @cached_property
    def ends(self) -> Ints:
        """Each line's last station."""
        return np.append(self.inlets[1:] - 1, self.line.size - 1)

    @cached_property
    def distance(self) -> Floats:
        """From the inlet of each station's own line."""
        return self.added_up(self.length)

    @cached_property
    def elevation(self) -> Floats:
        """Above the inlet of each station's own line."""
        return self.added_up(self.rise)

    def added_up(self, by_station: Floats) -> Floats:
        """The running total along each line."""
        total = np.cumsum(by_station)
        return np.asarray(total - (total - by_station)[self.inlets][self.line])

    def reached(self, by_component: Floats, at: Selection = EVERY) -> Floats:
        """What has added up by each station, of something spread evenly along each component."""
        owner, first = self.owner[at], self.owner[self.inlets[self.line[at]]]
        before = np.cumsum(by_component, axis=0) - by_component
        share = self.share[at].reshape(-1, *[1] * (by_component.ndim - 1))
        return np.asarray(before[owner] - before[first] + share * by_component[owner])


class _Shape(NamedTuple):
    length: float
    rise: float
    points: tuple[tuple[float, float], ...]
    air_valves: tuple[int, ...]


def stations_of(lines: Sequence[Sequence[Component]]) -> Stations:
    """The stations of these lines, laid end to end."""
    shapes = tuple(
        _Shape(
            part.length * part.count,
            part.rise * part.count,
            part.points,
            (1,) if part.type == "air-valve" else part.air_valves,
        )
        for parts in lines
        for part in parts
    )
    return _stations(shapes, tuple(map(len, lines)))


@lru_cache(maxsize=8)  # a study changes the bores and levels of one long route many times
def _stations(shapes: tuple[_Shape, ...], components_by_line: tuple[int, ...]) -> Stations:
    """Give each component a station at the end of each of its pieces, and each line one more at
    its inlet. A route has a piece between each pair of its points.
    """
    pieces = np.array([len(shape.points) - 1 if shape.points else 1 for shape in shapes])
    line_of = np.repeat(np.arange(len(components_by_line)), components_by_line)
    is_first = np.append(True, np.diff(line_of) > 0)
    owner = np.repeat(np.arange(len(shapes)), pieces + is_first)
    outlets = np.cumsum(pieces + is_first) - 1
    inlets = (outlets - pieces)[is_first]
    length, rise = np.zeros((2, owner.size))
    length[outlets], rise[outlets] = np.array([(own.length, own.rise) for own in shapes]).T
    share = np.ones(owner.size)
    vented = np.zeros(owner.size, dtype=bool)
    share[inlets] = 0
    peaks = [inlets, outlets]
    for number, shape in enumerate(shapes):
        if not (shape.points or shape.air_valves):
            continue
        own = np.arange(outlets[number] - pieces[number], outlets[number] + 1)
        vented[own[list(shape.air_valves)]] = True
        if shape.points:
            across, up = np.diff(np.array(shape.points), axis=0).T
            length[own[1:]], rise[own[1:]] = np.hypot(across, up), up
            distance, height = (np.append(0, np.cumsum(step[own[1:]])) for step in (length, rise))
            share[own[1:]] = distance[1:] / distance[-1]
            # An air valve allows no vacuum, so the valves have a hull of their own.
            for alike in (vented[own], EVERY):
                peaks.append(own[alike][_upper_hull(distance[alike], height[alike])])
    return Stations(
        line=line_of[owner],
        owner=owner,
        share=share,
        length=length,
        rise=rise,
        vented=vented,
        inlets=inlets,
        outlets=outlets,
        peaks=np.unique(np.concatenate(peaks)),
    )


def _upper_hull(x: Floats, y: Floats) -> list[int]:
    """The upper convex hull, by Andrew's monotone chain.

    Friction is even along a route, so a point below the line between two others never governs.
    """
    hull: list[tuple[int, float, float]] = []
    for number, (across, up) in enumerate(zip(x.tolist(), y.tolist(), strict=True)):
        while len(hull) > 1:
            (_, x0, y0), (_, x1, y1) = hull[-2:]
            if (y1 - y0) * (across - x0) > (up - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((number, across, up))
    return [number for number, _, _ in hull]
