"""What fails only once air or gas has gathered in the pipe. That is for review."""

from dataclasses import replace

import numpy as np

from srdb.hydraulics.air_lock import air_traps
from srdb.jobs.checking.catalogue import CAN_FAIL, Findings, RowKey, failures, findings_at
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
            detail = (
                "It holds only while the line works as a siphon. If that is never primed, or gas "
                f"from the sludge breaks it, this check fails. {failed.detail}"
            )
            doubts[key] = replace(failed, result=REVIEW, detail=detail)
    is_trap = air_traps(point.runs) & np.isfinite(point.flowing.pressure)
    if is_trap.any() and (locked := _failures_air_locked(point, primed)):
        (check, _), failed = next(iter(locked.items()))
        said = f"{primed[slack_flow].detail} " if primed[slack_flow].result == REVIEW else ""
        detail = (
            f"{said}The high point at {point.runs.place(int(is_trap.argmax()))} has no air valve. "
            f"If air stays in the falling legs of the line, the {check} check fails. "
            f"{failed.detail}{_figures(failed)}"
        )
        doubts[slack_flow] = replace(
            primed[slack_flow], result=REVIEW, detail=detail, comes_first=True
        )
    return doubts


def _figures(found: Finding) -> str:
    if not (found.value and found.allowed):
        return ""
    return f" That is {found.value:.4g} {found.unit}, against {found.allowed:.4g} {found.unit}."


def _new_failures(point: Point, primed: Findings) -> Findings:
    failed = failures(findings_at(point, CAN_FAIL))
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
