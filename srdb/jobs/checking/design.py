"""Every check of a job, each at the case and fluid that govern it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from srdb.jobs.checking import line_checks, pump_checks
from srdb.jobs.checking.findings import FAIL, Check
from srdb.jobs.checking.points import Point, operating_points
from srdb.jobs.checking.remedies import remedies
from srdb.jobs.job import Job

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network

_CHECKS = {
    "flow": pump_checks.flow,
    "curve": pump_checks.curve,
    "npsh": pump_checks.npsh,
    "restart": pump_checks.restart,
    "drive": pump_checks.drive,
    "velocity": line_checks.velocity,
    "pressure": line_checks.pressure,
    "surge": line_checks.surge,
    "slack-flow": line_checks.slack_flow,
    "evidence": line_checks.evidence,
}


def check(job: "Job | Network") -> list[Check]:
    """A row for each check and pump, over every case and fluid limit, and clean water."""
    if isinstance(job, Job):
        return checks_at(list(operating_points(job)))
    from srdb.jobs.checking.network import network_checks, network_points

    return network_checks(network_points(job))


def checks_at(points: Sequence[Point]) -> list[Check]:
    rows = []
    for pump in dict.fromkeys(point.pump_name for point in points):
        own = [point for point in points if point.pump_name == pump]
        for name, test in _CHECKS.items():
            found, point = max(((test(one), one) for one in own), key=lambda pair: pair[0].gravity)
            rows.append(
                Check(
                    check=name,
                    pump=pump,
                    case=point.job.case,
                    fluid=point.fluid.label,
                    remedies=remedies(point, test, found) if found.result == FAIL else (),
                    warnings=point.warnings,
                    **found.figures,
                )
            )
    return rows
