"""What fails only with air in the pipe, or with a drive that is left too fast. It is for review."""

from dataclasses import replace

import numpy as np

from srdb.common.messages import figure, say, sentences
from srdb.hydraulics.air_lock import air_traps
from srdb.jobs.checking.catalogue import (
    CAN_FAIL,
    NAMES,
    STEADY,
    Findings,
    RowKey,
    failures,
    findings_at,
)
from srdb.jobs.checking.findings import FAIL, REVIEW, Finding
from srdb.jobs.checking.points import Point

_NO_VACUUM = 1e-3  # Pa
# Each pass compresses the air as the last one's flow would. Every one of them errs low on flow.
_COMPRESSIONS = 3


def doubts_with_air(point: Point, primed: Findings) -> Findings:
    """The findings that take the place of some of the primed line's."""
    if point.flowing is None:
        return {}
    doubts, slack_flow = {}, RowKey("slack-flow", point.subject)
    if _relies_on_vacuum(point):
        for key, failed in _new_failures(point.with_siphon_lost(), primed).items():
            detail = say(
                "It holds only while the line works as a siphon. If that is never primed, "
                "or gas from the sludge breaks it, this check fails. {detail}",
                detail=failed.detail,
            )
            doubts[key] = replace(failed, result=REVIEW, detail=detail)
    is_trap = air_traps(point.runs) & np.isfinite(point.flowing.pressure)
    if is_trap.any() and (locked := _failures_air_locked(point, primed)):
        (check, _), failed = next(iter(locked.items()))
        said = primed[slack_flow].detail + " " if primed[slack_flow].result == REVIEW else ""
        detail = say(
            "{said}The high point at {place} has no air valve. If air stays in the falling "
            "legs of the line, the {check} check fails. {detail}{figures}",
            said=said,
            place=point.runs.place(int(is_trap.argmax())),
            check=NAMES[check],
            detail=failed.detail,
            figures=_figures(failed),
        )
        doubts[slack_flow] = replace(primed[slack_flow], result=REVIEW, detail=detail, priority=1)
    return doubts


def is_slower(point: Point, fastest: Point) -> bool:
    return fastest.is_sped_up and point.total_speed < fastest.total_speed


def doubts_at_speed(point: Point, fastest: Point, as_run: Findings) -> Findings:
    """`fastest` is the point of the same case whose fluid needs the highest speed."""
    if not is_slower(point, fastest):
        return {}
    why = (
        f"It holds only if the drive is slowed for this fluid. At the speed that "
        f"{fastest.fluid.label} needs, this check fails."
    )
    failed = _new_failures(point.at_speeds_of(fastest), as_run)
    return {
        key: replace(found, result=REVIEW, detail=sentences(why, found.detail))
        for key, found in failed.items()
    }


def _figures(found: Finding) -> str:
    if not (found.value and found.allowed):
        return ""
    value, allowed = (figure(number, found.unit or "") for number in (found.value, found.allowed))
    return say(" That is {value}, against {allowed}.", value=value, allowed=allowed)


def _new_failures(point: Point, primed: Findings) -> Findings:
    failed = failures(findings_at(point, [check for check in CAN_FAIL if check in STEADY]))
    return {key: failed[key] for key in failed if key in primed and primed[key].result != FAIL}


def _relies_on_vacuum(point: Point) -> bool:
    """Running or restarting, anywhere but on the plain way into a pump."""
    runs, loads = point.runs, [point.flowing.pressure] if point.flowing else []
    loads += [own.restart.path.by_station(own.restart.station_pressures) for own in point.starts]
    least = runs.gas_pressure - _NO_VACUUM
    is_low = (np.array(loads) < least).any(axis=0)
    if (is_low & ~runs.is_suction).any():
        return True
    return bool(is_low.any() and (is_low & runs.is_high).any())


def _failures_air_locked(point: Point, primed: Findings) -> Findings:
    locked = None
    for _ in range(_COMPRESSIONS):
        locked = point.air_locked(locked)
        failed = _new_failures(locked, primed)
        # A line that cannot start never reaches the flow that would compress its air further.
        if not failed or locked.flowing is None or any(key.check == "restart" for key in failed):
            break
    return failed
