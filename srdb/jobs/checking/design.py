"""Every check of a job or a network, each at the case and fluid that govern it."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from srdb.common.messages import say
from srdb.jobs.checking.catalogue import CHECKS, OF_EACH_PUMP, STEADY, RowKey, findings_at
from srdb.jobs.checking.doubts import doubts_at_speed, doubts_with_air, is_slower
from srdb.jobs.checking.findings import FAIL, NOT_CHECKED, WHOLE_NETWORK, Check, Finding
from srdb.jobs.checking.job_points import JobPoint, job_points
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.remedies import remedies
from srdb.jobs.checking.surge_check import governing_surge
from srdb.jobs.job import Job

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network

_ALWAYS_CLOSED = Finding(NOT_CHECKED, "Its line is closed in every case.")


def check(job: "Job | Network") -> list[Check]:
    """Check a design in every case, on every fluid and limit, and on clean water.

    Args:
        job: A job or a network.

    Returns:
        A row for each check and pump, at the case and fluid that govern it.

    >>> job = srdb.read_job("job.toml")
    >>> [row.check for row in srdb.check(job)][:4]
    ['flow', 'curve', 'npsh', 'restart']
    """
    if isinstance(job, Job):
        return checks_at(list(job_points(job)))
    from srdb.jobs.checking.network_points import network_points, pump_names

    return checks_at(list(network_points(job)), filter(None, pump_names(job.pipework)))


def checks_at(points: Sequence[Point], pumps: Iterable[str] = ()) -> list[Check]:
    """`pumps` are a network's, which have their rows even where no point runs them."""
    governing: dict[RowKey, tuple[Finding, Point]] = {}
    by_speed = sorted((own for own in points if not own.fewer), key=lambda own: own.total_speed)
    fastest = {(point.case, point.subject): point for point in by_speed}
    for point in points:
        as_run = findings_at(point, STEADY)
        too_fast = doubts_at_speed(point, fastest[point.case, point.subject], as_run)
        for key, found in (as_run | too_fast | doubts_with_air(point, as_run)).items():
            if key not in governing or found.severity > governing[key][0].severity:
                governing[key] = found, point
    subjects = list(dict.fromkeys([*(point.subject for point in points), *pumps]))
    for pump in subjects[1:] if subjects[0] == WHOLE_NETWORK else ():
        for name in OF_EACH_PUMP:
            governing.setdefault(RowKey(name, pump), (_ALWAYS_CLOSED, points[0]))
    rows = [row_of(key, *own, _remedies(key, *own)) for key, own in governing.items()]
    for subject in dict.fromkeys(point.subject for point in points):
        own = [point for point in points if point.subject == subject and not point.is_idle]
        # Water runs out furthest at a speed that is too high for it.
        on_water = [(point, fastest[point.case, subject]) for point in own if point.fluid.is_water]
        too_quick = [point.at_speeds_of(top) for point, top in on_water if is_slower(point, top)]
        rows.append(row_of(RowKey("surge", subject), *governing_surge(own, too_quick)))
    return sorted(rows, key=lambda row: (subjects.index(row.pump), CHECKS.index(row.check)))


def row_of(key: RowKey, found: Finding, point: Point, remedies: tuple[str, ...] = ()) -> Check:
    figures = found.figures
    if point.fewer:
        figures["detail"] = say(
            "With {words}. {detail}", words=point.fewer.words, detail=found.detail
        )
    return Check(
        check=key.check,
        pump=key.pump,
        case=point.case,
        fluid=point.fluid.label,
        remedies=remedies,
        warnings=point.warnings,
        pumps_running=point.fewer.running if point.fewer else None,
        **figures,
    )


def _remedies(key: RowKey, found: Finding, point: Point) -> tuple[str, ...]:
    if found.result != FAIL or not isinstance(point, JobPoint):
        return ()

    def test(trial: JobPoint) -> Finding:
        return findings_at(trial, [key.check]).get(key, found)

    on_suction = (found.cause or key.check) in ("npsh", "suction", "vapour-pressure")
    return remedies(point, test, on_suction)
