"""The vacuum that a main is left with as it drains. The transient's air pockets do not move, so
it cannot show that.
"""

from typing import NamedTuple

import numpy as np

from srdb.hydraulics.surge.system import SteadySystem
from srdb_fitting.arrays import Floats


class Drained(NamedTuple):
    """The lowest gauge head, in m, at a station."""

    head: float
    station: int
    is_plastic: bool


def drained_lows(system: SteadySystem, pockets: dict[int, float]) -> list[Drained]:
    """The lowest of all, and the lowest in plastic, where they are below atmospheric.

    `pockets` has the position of the first pocket that is still growing in each main, by that
    main's first station. It is a bound: the head at each place falls to that of the outlet, or of a
    higher air valve on the way there.
    """
    runs, lows = system.runs, list[Drained]()
    outlets = [own.outlet for own in system.mains if system.is_tank[own.outlet]]
    lowest_outlet = float(system.heads[outlets].min(initial=np.inf))
    is_emptying = bool(pockets) or any(main.beyond.size for main in system.mains)
    for main in system.mains:
        first = pockets.get(
            int(main.stations[0]), main.stations.size - 1 if main.beyond.size else None
        )
        if is_emptying and not system.is_tank[main.start] and main.flow:
            first = 0
        if first is None:
            continue
        stations = np.append(main.stations, main.beyond)[int(first) :]
        stations = stations[~runs.is_surface[stations]]
        outlet = min(
            system.heads[main.outlet], np.inf if system.is_tank[main.outlet] else lowest_outlet
        )
        heads = _gauge_heads(runs.elevation[stations], runs.stations.vented[stations], outlet)
        owners = runs.stations.owner[stations]
        for place in np.flatnonzero(heads < 0).tolist():
            part = runs.components[owners[place]]
            lows.append(Drained(float(heads[place]), int(stations[place]), part.is_plastic))
    in_plastic = [own for own in lows if own.is_plastic]
    return [min(own) for own in (lows, in_plastic) if own]


def _gauge_heads(elevation: Floats, vented: np.ndarray, outlet: float) -> Floats:
    held = np.maximum.accumulate(np.where(vented, elevation, -np.inf)[::-1])[::-1]
    # The leg that falls from an air valve simply empties.
    places = np.arange(elevation.size)
    last_valve = np.maximum.accumulate(np.where(vented, places, -1))
    last_rise = np.maximum.accumulate(np.where(np.diff(elevation, prepend=np.inf) > 0, places, 0))
    is_empty = last_valve >= last_rise
    return np.where(is_empty, 0.0, np.maximum(held, outlet) - elevation)
