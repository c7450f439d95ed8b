"""Where a line runs part full: past a crest that needs more head than all that lies beyond it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from srdb_fitting.arrays import Floats

_SAME_HEAD = 1e-9  # m


@dataclass(frozen=True)
class PartFull:
    """From `start` to `end` along the line, in m, under air or vapour at `pressure_head`."""

    start: float
    end: float
    pressure_head: float


class PartFullLegs(NamedTuple):
    """The `legs` of a line, and the head that has been `lost` in them by each station."""

    lost: Floats
    legs: list[PartFull]


def part_full_legs(distance: Floats, unaided: Floats, vacuum: Floats, first: int) -> PartFullLegs:
    """Find where a line runs part full, and the head that it loses there.

    `unaided` is the head that brings the flow to each station at atmospheric pressure, and
    `vacuum` is how far below that the station may fall. Those before `first` lie before the pump.
    """
    need, last = unaided - vacuum, unaided.size - 1
    beyond = _most_from_here_on(need)
    # The head that is left at each station, before friction. It steps down in a part-full leg.
    level = np.full(need.size, beyond[first])
    legs = list[PartFull]()
    governing = np.flatnonzero(need[:-1] > beyond[1:] + _SAME_HEAD)
    end = first
    for crest in governing.tolist():
        if crest < end:
            continue
        # The cavity has the crest's own pressure, down to where the line beyond backs up to it.
        surface = unaided - vacuum[crest]
        end = crest + 1
        while end < last and surface[end] > beyond[end] + _SAME_HEAD:
            end += 1
        # Within the cavity, liquid still pools behind each lesser hump, and runs full there.
        pooled = _most_from_here_on(np.append(surface[crest:end], beyond[end]))
        level[crest : end + 1] = np.minimum(pooled, level[crest])
        level[end:] = beyond[end]
        for station in range(crest, end):
            if level[station] - level[station + 1] > _SAME_HEAD:
                piece = slice(station, station + 2)
                start, stop = _part_full_stretch(distance[piece], surface[piece], level[piece])
                _add_leg(legs, PartFull(start, stop, -float(vacuum[crest])))
    return PartFullLegs(beyond[first] - level, [leg for leg in legs if leg.end > leg.start])


def _most_from_here_on(heads: Floats) -> Floats:
    """The running maximum, taken from the outlet back."""
    return np.maximum.accumulate(heads[::-1])[::-1]


def _part_full_stretch(distance: Floats, surface: Floats, level: Floats) -> list[float]:
    """Where one straight piece starts and stops running part full. Each array has its two ends."""
    fall = max(surface[0] - surface[1], _SAME_HEAD)
    shares = np.clip((surface[0] - level) / fall, 0, 1)
    return [float(distance[0] + share * (distance[1] - distance[0])) for share in shares]


def _add_leg(legs: list[PartFull], leg: PartFull) -> None:
    """A leg that carries on from the last one is joined to it."""
    if (
        legs
        and abs(legs[-1].end - leg.start) < 1e-6
        and legs[-1].pressure_head == leg.pressure_head
    ):
        leg = replace(leg, start=legs.pop().start)
    legs.append(leg)
