"""What would mend a failed check in the case that governs it: a speed, a bore or a DS%."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.hydraulics.crossing import SystemCurve
from srdb.jobs.changes import pipe_run
from srdb.jobs.checking import flow_checks
from srdb.jobs.checking.findings import FAIL, PASS, Finding
from srdb.jobs.checking.job_points import JobPoint

# Candidates are tried at these steps, and the gap is then halved. Slowing soon loses the flow.
_STRIDES, _SHORT_STRIDES = (0, 8, 16, 24), (0, 2, 4, 8, 16, 24)
_STEPS = np.arange(1, 25)
Test = Callable[[JobPoint], Finding]


def remedies(point: JobPoint, test: Test, on_suction: bool) -> tuple[str, ...]:
    """Each changes one thing, and still gives the job's flow."""

    def mends(trial: JobPoint) -> bool:
        found = test(trial)
        is_bound = found.result != FAIL and found.value is not None and found.allowed is not None
        if not (found.result == PASS or (is_bound and found.usage <= 1)):
            return False
        delivers = trial.fewer is not None or flow_checks.flow(trial).result != FAIL
        return delivers and trial.duty.status == "ok"

    found = (_speed(point, mends), _bore(point, mends, on_suction), _solids(point, mends))
    return tuple(filter(None, found))


def _first(
    values: Sequence[float],
    make: Callable[[float], JobPoint],
    mends: Callable[[JobPoint], bool],
    strides: Sequence[int] = _STRIDES,
) -> float | None:
    def works(value: float) -> bool:
        try:
            return mends(make(value))
        except InputError:
            return False

    for start, end in pairwise(strides):
        tried = values[start:end]
        if works(tried[-1]):
            return tried[bisect_left(tried, True, hi=len(tried) - 1, key=works)]
    return None


def _speed(point: JobPoint, mends: Callable[[JobPoint], bool]) -> str | None:
    pump = point.pump
    if pump is None or pump.running_speed is None:
        return None
    top = pump.top_speed or pump.running_speed

    def at(speed: float, top: float = 0) -> JobPoint:
        most = max(speed, top) if pump.has_inverter else None
        fixed = replace(pump, speed=speed, min_speed=None, max_speed=most)
        return replace(point, pump=fixed, may_speed_up=False)

    for step, strides in ((1.02, _STRIDES), (0.98, _SHORT_STRIDES)):
        speeds = [float(f"{pump.running_speed * step**n:.3g}") for n in _STEPS.tolist()]
        if speed := _first(speeds, at, mends, strides):
            # Shut-off is judged at the top speed, so there the speed alone mends nothing.
            keys = "speed" if mends(at(speed, top)) else say("speed and {key.max_speed}")
            slowest, fastest = pump.min_speed or 0, pump.max_speed or pump.rated_speed or top
            beyond = "" if slowest <= speed <= fastest else " (outside its range)"
            return say("a {keys} of {speed:g} rpm{beyond}", keys=keys, speed=speed, beyond=beyond)
    return None


def _bore(point: JobPoint, mends: Callable[[JobPoint], bool], on_suction: bool) -> str | None:
    try:
        run = pipe_run(point.system.pipeline, "suction" if on_suction else "discharge")
    except InputError:
        return None

    def at(millimetres: float) -> JobPoint:
        return point.on(run.with_bore(millimetres / 1e3))

    bores = [float(f"{run.bore * 1e3 * 1.04**n:.3g}") for n in _STEPS.tolist()]
    bore = _first(bores, at, mends)
    side = "" if run.side == "all" else f"{run.side} "
    return say("a {side}bore of {bore:bore}", side=side, bore=bore / 1e3) if bore else None


def _solids(point: JobPoint, mends: Callable[[JobPoint], bool]) -> str | None:
    entry = point.entry
    if entry.ds is None or entry.ds_range is None or entry.ds <= entry.ds_range[0]:
        return None
    limit = entry.fluids.index(point.fluid)

    def at(ds: float) -> JobPoint:
        thinner = entry.at(ds, point.fluid.temperature)
        fluid = thinner.fluids[limit]
        system = SystemCurve(point.job.pipeline, fluid)
        return replace(point, entry=thinner, fluid=fluid, system=system)

    steps = np.linspace(entry.ds, entry.ds_range[0], _STEPS.size + 1)[1:]
    ds = _first((np.ceil(steps * 10) / 10).tolist(), at, mends)
    return f"thinning to {ds:g}% DS" if ds else None
