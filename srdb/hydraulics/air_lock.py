"""The head that a line loses when its falling legs hold the air that they had before it filled."""

import numpy as np

from srdb.hydraulics.path import Path
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Mask


def air_traps(runs: Runs) -> Mask:
    """By station: the high points after a pump, or in a gravity line, that have no air valve."""
    stations = runs.stations
    if not (stations.rise < 0).any():
        return np.zeros(stations.line.size, dtype=bool)
    return np.asarray(runs.is_high & ~stations.vented & ~runs.is_suction & ~runs.is_before_pump)


def falling_legs(path: Path, traps: Mask) -> list[tuple[int, int]]:
    """The places at which each leg that holds air starts and ends.

    A leg falls from a trap, until the pipe stops falling or an air valve lets the air out.
    """
    stations = path.runs.stations
    is_new = np.append(False, np.diff(path.stations) != 0)
    length, rise = (steps[path.stations] * is_new for steps in (stations.length, stations.rise))
    legs = list[tuple[int, int]]()
    top = None
    bottom = 0
    is_vented = False
    for place, station in enumerate(path.stations.tolist()):
        if length[place]:
            is_vented = False
            if rise[place] < 0:
                bottom = place
        is_vented |= bool(stations.vented[station])
        is_last = place == path.stations.size - 1
        if is_vented or is_last or (length[place] and rise[place] >= 0):
            legs += [(top, bottom)] if top is not None and bottom > top else []
            top = None
        if traps[station] and not is_vented and (top is None or bottom <= top):
            top = place
    return legs


def trapped_heads(path: Path, traps: Mask, atmosphere: float) -> Floats:
    """The head that trapped air takes from each piece of a falling leg.

    Each leg was full of air at `atmosphere` (in m of the fluid). The pressure beyond compresses
    that isothermally into the leg's top, and the part that it still fills gives no head back.
    """
    runs, taken = path.runs, np.zeros(path.stations.size)
    bores = runs.layout.diameter[runs.section[path.stations]]
    volume = np.cumsum(np.append(0, np.diff(path.distance)) * bores**2)
    # The head that the line asks for beyond the leg in hand, with the air that it holds.
    beyond, done = -np.inf, path.stations.size
    for top, bottom in reversed(falling_legs(path, traps)):
        beyond = max(beyond, float(path.need[bottom:done].max()))
        leg = slice(top, bottom + 1)
        fall = np.maximum.accumulate(path.unaided[top] - path.unaided[leg])
        absolute = atmosphere + beyond - path.unaided[top] + fall
        filled = _compressed_volume(absolute / atmosphere, volume[leg] - volume[top])
        lost = np.minimum(fall, np.interp(filled, volume[leg] - volume[top], fall))
        taken[top + 1 : bottom + 1] = np.diff(lost)
        beyond, done = beyond + float(lost[-1]), top + 1
    return taken


def _compressed_volume(pressure: Floats, volume: Floats) -> float:
    """Boyle's law: the volume v at which pressure × v is the whole volume.

    `pressure`, in atmospheres, is what the air would bear if it ended at each `volume`.
    """
    whole = float(volume[-1])
    if not (past := np.flatnonzero(pressure * volume > whole)).size:
        return whole
    (low, high), (p_low, p_high) = volume[past[0] - 1 :][:2], pressure[past[0] - 1 :][:2]
    if high == low:
        return float(low)
    slope = (p_high - p_low) / (high - low)
    at_zero = p_low - slope * low
    return float(2 * whole / (at_zero + np.sqrt(at_zero**2 + 4 * slope * whole)))
