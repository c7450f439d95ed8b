"""Where a line runs part full: past a crest that needs more head than all that lies beyond it."""

from dataclasses import dataclass

import numpy as np

from srdb_fitting.arrays import Floats

_SAME_HEAD = 1e-9  # m


@dataclass(frozen=True)
class PartFull:
    """From `start` to `end` along the line, in m, under air or vapour at `pressure_head`."""

    start: float
    end: float
    pressure_head: float


def head_lost_part_full(
    distance: Floats, unaided: Floats, vacuum: Floats, first: int
) -> tuple[Floats, list[PartFull]]:
    """The head that has gone in part-full legs by each station, and those legs.

    `unaided` is the head that brings the flow to each station at atmospheric pressure, and
    `vacuum` what each may borrow. Stations before `first` lie before the pump.
    """
    need, last = unaided - vacuum, unaided.size - 1
    # A running maximum from the outlet back: the most that any station from here on needs.
    beyond = np.maximum.accumulate(need[::-1])[::-1]
    level, legs = np.full(need.size, beyond[first]), list[PartFull]()
    governing = np.flatnonzero(need[:-1] > beyond[1:] + _SAME_HEAD)
    end = first
    for crest in governing.tolist():
        if crest < end:
            continue
        # The cavity has the crest's own pressure, down to where the line beyond backs up to it.
        end = crest + 1
        while end < last and unaided[end] - vacuum[crest] > beyond[end] + _SAME_HEAD:
            end += 1
        # Within the cavity, liquid still pools behind each lesser hump, and runs full there.
        free = unaided[crest : end + 1] - vacuum[crest]
        pooled = np.maximum.accumulate(np.append(free[:-1], beyond[end])[::-1])[::-1]
        level[crest : end + 1] = np.minimum(pooled, level[crest])
        level[end:] = beyond[end]
        for n in np.flatnonzero(-np.diff(level[crest : end + 1]) > _SAME_HEAD).tolist():
            at, fall = crest + n, max(free[n] - free[n + 1], _SAME_HEAD)
            shares = np.clip((free[n] - level[at : at + 2]) / fall, 0, 1)
            start, stop = (distance[at] + shares * (distance[at + 1] - distance[at])).tolist()
            pressure = -float(vacuum[crest])
            if legs and abs(legs[-1].end - start) < 1e-6 and legs[-1].pressure_head == pressure:
                start = legs.pop().start
            legs.append(PartFull(start, stop, pressure))
    return beyond[first] - level, [leg for leg in legs if leg.end > leg.start]
