"""Where air gathers in a pipe, and which of those places a route's air valves stand at."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.hydraulics.components import Component
from srdb.hydraulics.graphs import groups_of
from srdb.hydraulics.stations import Stations, stations_of
from srdb_fitting.arrays import Ints, Mask

FREE_END = -1  # in place of a junction's number: a tank, or the open air


def high_points(stations: Stations, is_pump: Mask, junctions: Ints) -> Mask:
    """Mark the stations where the pipe falls away, having arrived rising or level.

    Both edges of a level summit count. Fittings take no length, so all the stations at one spot are
    alike, even across a junction. `is_pump` has an entry for each component, and `junctions` has
    each line's start and end.
    """
    pieces = np.flatnonzero(stations.share > 0)
    rise, is_pipe = stations.rise[pieces], stations.length[pieces] > 0
    if not (rise < 0).any() and (junctions == FREE_END).all():
        return np.zeros(stations.line.size, dtype=bool)
    pumps, level = is_pump[stations.owner[pieces]], is_pipe & (rise == 0)
    tops = np.concatenate([pieces[rise < 0] - 1, pieces[rise > 0]])  # of every sloping piece

    def count_within(joining: Mask, marked: Ints) -> Ints:
        """By station: how many of the marked stations the `joining` pieces connect it to."""
        groups = _groups(stations, pieces[joining], junctions)
        return np.bincount(groups[marked], minlength=groups.size)[groups]

    # Nothing beyond a pump makes its inlet a high point.
    at_one_spot = ~is_pipe & ~pumps
    falls_ahead = count_within(at_one_spot, pieces[rise < 0] - 1) > 0
    arrives = count_within(~is_pipe, pieces[is_pipe & (rise >= 0)]) > 0
    # A line may be written against its flow, so a top from which nothing climbs counts either way.
    bottoms = np.concatenate([pieces[rise < 0], pieces[rise > 0] - 1])
    on_plateau = at_one_spot | level
    is_top = count_within(on_plateau, bottoms) == 0
    is_beside_level = count_within(at_one_spot, pieces[level] - 1) > 0
    is_brow = falls_ahead & (arrives | (is_top & is_beside_level))
    is_summit = is_top & (count_within(on_plateau, tops) > 1)
    return np.asarray(is_brow | (is_summit & (count_within(at_one_spot, tops) > 0)))


def _groups(stations: Stations, pieces: Ints, junctions: Ints) -> Ints:
    """A number shared by the stations that these pieces, and the junctions, connect."""
    size, is_joined = stations.line.size, junctions != FREE_END
    line_ends = np.stack([stations.inlets, stations.ends], axis=1)
    links = [[pieces - 1, pieces], [line_ends[is_joined], size + junctions[is_joined]]]
    return groups_of(size + int(junctions.max()) + 1, np.hstack(links))[:size]


def with_air_valves(
    lines: Sequence[Sequence[Component]], junctions: Ints | None = None
) -> list[tuple[Component, ...]]:
    """The lines, with an air valve at each high point of every route that is `vented`.

    This is done once, as a file is read. All later work takes the valves as they stand.
    """
    parts = [part for line in lines for part in line]
    vented = [number for number, part in enumerate(parts) if part.vented]
    if vented:
        stations = stations_of(lines)
        is_pump = np.array([part.type == "pump" for part in parts])
        junctions = np.full((len(lines), 2), FREE_END) if junctions is None else junctions
        is_high = high_points(stations, is_pump, junctions)
        for number in vented:
            after = int(stations.outlets[number]) + 1
            own = np.flatnonzero(is_high[after - len(parts[number].points) : after])
            parts[number] = replace(parts[number], air_valves=tuple(own.tolist()))
    settled = iter(parts)
    return [tuple(next(settled) for _ in line) for line in lines]
