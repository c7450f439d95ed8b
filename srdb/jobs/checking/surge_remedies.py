"""The least vessel, inertia or closing time with which a surge passes. Each is tried by a run."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.surge.events import Event, coasting_time
from srdb.jobs.checking.findings import FAIL, PASS, REVIEW, Finding
from srdb.jobs.checking.surge_findings import Trial

_PREFERRED = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)  # the R10 series
_VESSEL_SHARES = (3e-4, 0.5)  # of the pipes' volume, as gas
_COASTING_TIMES = (0.02, 30.0)  # s
_LONGEST_CLOSING = 900.0  # s
_MOST_ENLARGED = 50
_LIQUID_LEFT = 1.2  # the vessel's volume, over that of its gas at the largest
_FINER_TRIES = 3
Change = Callable[[Event, float], Event]


def surge_remedies(trials: Sequence[Trial]) -> tuple[str, ...]:
    """Each makes all of these trials pass, which are of one event. None where they all do."""
    trials = sorted(trials, key=lambda own: own.rough_finding.severity, reverse=True)
    if all_pass(trials):
        return ()
    if trials[0].event.valve is not None:
        return tuple(filter(None, [_closing_time(trials)]))
    return tuple(filter(None, [_vessel(trials), _inertia(trials)]))


def all_pass(trials: Sequence[Trial]) -> bool:
    return all(_passes(own.finding_beyond(PASS)) for own in trials)


def _passes(found: Finding) -> bool:
    """A rating or an air valve's size may still be lacking, which no remedy could supply."""
    return found.result not in (FAIL, REVIEW) and found.cause != "not-simulated"


def _preferred(low: float, high: float) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = (float(f"{step}e{decade}") for decade in decades for step in _PREFERRED)
    return [value for value in values if low < value <= high]


def _least(
    trials: Sequence[Trial], values: list[float], change: Change
) -> tuple[float, list[Trial]] | None:
    """By bisection on the coarse grid, for each trial that the value so far does not mend. It is
    then confirmed on finer grids.
    """

    @cache
    def tried(trial: Trial, value: float) -> Trial:
        return Trial(trial.transient, change(replace(trial.event, probes={}), value))

    def is_mended(trial: Trial, value: float) -> bool:
        return _passes(tried(trial, value).rough_finding)

    first = 0
    for trial in trials:
        if first < len(values) and not is_mended(trial, values[first]):
            if not is_mended(trial, values[-1]):
                return None
            first = bisect_left(
                values, True, first + 1, len(values) - 1, key=partial(is_mended, trial)
            )
    for value in values[first : first + _FINER_TRIES]:
        runs = [tried(trial, value) for trial in trials]
        if all_pass(runs):
            return value, runs
    return None


def _setting(name: str) -> Change:
    def change(event: Event, value: Any) -> Event:
        return replace(event, **{name: value})

    return change


def _closing_time(trials: Sequence[Trial]) -> str | None:
    shortest = max(trials[0].event.closing_time, trials[0].transient.longest / 4)
    found = _least(trials, _preferred(shortest, _LONGEST_CLOSING), _setting("closing_time"))
    return found and say("a {key.closing_time} of {time:g} s", time=found[0])


def _inertia(trials: Sequence[Trial]) -> str | None:
    """Only a rotodynamic pump takes a flywheel, and only one whose power is known can be tried."""
    inertias = []  # that would halve each pump's speed in one second
    for driver in (own for own in trials[0].transient.system.drivers.values() if own.flow):
        pump, seconds = driver.pump, coasting_time(driver, 1.0)
        if not (pump and seconds) or pump.displaces or pump.stop_time is not None:
            return None
        inertias.append(1 / seconds)
    values = _preferred(*(max(inertias) * time for time in _COASTING_TIMES)) if inertias else []
    found = _least(trials, values, _setting("inertia"))
    return found and say(
        "a flywheel that brings each pump's {key.inertia} to {inertia:inertia}", inertia=found[0]
    )


def _vessel(trials: Sequence[Trial]) -> str | None:
    courses = trials[0].transient.courses
    if vessels := [part for own in courses for part in own.parts if part.type == "vessel"]:
        found = _least(trials, _preferred(1, _MOST_ENLARGED), _setting("vessel_scale"))
        words = "a vessel" if len(vessels) == 1 else "each vessel"
        return found and f"{words} {found[0]:g} times as large, with as much more gas"
    volume = sum(float(np.dot(own.length, own.area)) for own in courses)
    values = _preferred(*(volume * share for share in _VESSEL_SHARES))
    if not (found := _least(trials, values, _setting("vessel"))):
        return None
    is_guarded = any(plan.guarded for plan in trials[0].transient.plans(trials[0].event))
    most = _LIQUID_LEFT * max(own.coarse.most_gas for own in found[1])
    return say(
        "an air vessel of {volume:volume} just after {which} pump{valve}, with {gas:volume} of gas "
        "at the duty",
        valve=" and its check valve" if is_guarded else "",
        volume=_preferred(most, 2 * most)[0],
        which="each" if len(trials[0].transient.system.drivers) > 1 else "the",
        gas=found[0],
    )
