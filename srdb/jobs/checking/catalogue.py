"""The one set of checks, and what they find at an operating point."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from srdb.hydraulics.duty import Duty
from srdb.jobs.checking import flow_checks, line_checks, pressure_checks, pump_checks
from srdb.jobs.checking.findings import FAIL, NO_DUTY, PASS, Finding
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.surge_check import failing_surge

# In the order of the rows, with what each is called in a sentence or a table.
NAMES = {
    "flow": "flow",
    "curve": "pump curve",
    "npsh": "NPSH",
    "restart": "restart",
    "drive": "drive",
    "range": "operating range",
    "velocity": "velocity",
    "pressure": "pressure",
    "surge": "surge",
    "slack-flow": "slack flow",
    "evidence": "evidence",
}
CHECKS = tuple(NAMES)
# The others can at worst ask for a review.
CAN_FAIL = ("flow", "curve", "npsh", "restart", "drive", "pressure", "surge")
# `check` finds the governing surge among all the points at once, since each takes a transient.
STEADY = tuple(check for check in CHECKS if check != "surge")
_OF_THE_WHOLE: dict[str, Callable[[Point], Finding]] = {
    "flow": flow_checks.flow,
    "restart": flow_checks.restart,
    "velocity": line_checks.velocity,
    "pressure": pressure_checks.pressure,
    "surge": failing_surge,
    "slack-flow": line_checks.slack_flow,
    "evidence": line_checks.evidence,
}
OF_EACH_PUMP: dict[str, Callable[[Point, Duty], Finding]] = {
    "curve": pump_checks.curve,
    "npsh": pump_checks.npsh,
    "drive": pump_checks.drive,
    "range": pump_checks.operating_range,
}


class RowKey(NamedTuple):
    check: str
    pump: str


Findings = dict[RowKey, Finding]


def findings_at(point: Point, checks: Iterable[str] = CHECKS) -> Findings:
    findings: Findings = {}
    for check in () if point.is_idle else checks:
        if check in OF_EACH_PUMP:
            for pump, duty in point.duties.items():
                findings[RowKey(check, pump)] = _of_pump(check, point, duty)
        elif _is_asked(check, point):
            findings[RowKey(check, point.subject)] = _OF_THE_WHOLE[check](point)
    return findings


def _is_asked(check: str, point: Point) -> bool:
    """Only a full set must give the flow; and a set in series restarts its line together."""
    if point.fewer is None:
        return True
    return check != "flow" and not (check == "restart" and point.fewer.is_in_series)


def _of_pump(check: str, point: Point, duty: Duty | None) -> Finding:
    if duty is None:
        return NO_DUTY
    found = OF_EACH_PUMP[check](point, duty)
    # A figure that rests on flows which cannot happen is no pass.
    is_unfounded = found.result == PASS and found.value is not None and not point.lacks_pump
    return NO_DUTY if is_unfounded and point.stoppage else found


def failures(findings: Findings) -> Findings:
    return {key: found for key, found in findings.items() if found.result == FAIL}
