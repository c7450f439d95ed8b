"""The least stress at which a design fails a check, whatever the shape of the sludge's curve."""

from dataclasses import dataclass, replace

from srdb.hydraulics.fluid import Fluid
from srdb.jobs.checking.catalogue import CAN_FAIL, failures, findings_at
from srdb.jobs.checking.design import row_of
from srdb.jobs.checking.findings import Check
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.estimating.one_reading import BETWEEN_SHAPES, HeadOf, Reading
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job

_STEP = 2.0
_HALVINGS = 7  # of that step, which leaves under 1%
_THICKEST = 1e5  # Pa


@dataclass(frozen=True)
class FirstFailure:
    """`stress` is in Pa, at the reading's shear rate. It is 0 where the pump fails on water.

    `check` is the check that fails, and `case` the case in which it does. With no failure found,
    `stress` and `check` are None.
    """

    pump: str
    stress: float | None
    check: str | None = None
    case: str | None = None
    detail: str = ""


def first_failures(job: Job, thinnest: Reading, head_of: HeadOf) -> list[FirstFailure]:
    """For each of the job's pumps. The search starts from the stress of `thinnest`."""
    return [_first_failure(replace(job, pumps=(pump,)), thinnest, head_of) for pump in job.pumps]


def _failure_on(job: Job, fluids: list[Fluid]) -> Check | None:
    entries = tuple(
        JobFluid(fluid.name, (fluid,), "").with_margin(job.top.stress_margin) for fluid in fluids
    )
    for point in job_points(replace(job, entries=entries)):
        for key, finding in failures(findings_at(point, CAN_FAIL)).items():
            # A duty falls in the laminar-turbulent jump for a few curves, and not past a stress.
            if not (key.check == "curve" and point.duty.status == "transitional"):
                return row_of(key, finding, point)
    return None


def _first_failure(job: Job, thinnest: Reading, head_of: HeadOf) -> FirstFailure:
    def failure_at(stress: float, design: Job = job) -> Check | None:
        reading = replace(thinnest, stress=stress * (1 + BETWEEN_SHAPES))
        return _failure_on(design, reading.hardest_to_pump(head_of))

    (pump,) = job.pumps
    failure = _failure_on(job, [Fluid.water(thinnest.temperature)])
    good, bad = 0.0, thinnest.stress if failure is None else 0.0
    while failure is None and (failure := failure_at(bad)) is None:
        if bad > _THICKEST:
            return FirstFailure(pump.name, None)
        good, bad = bad, bad * _STEP
    for _ in range(_HALVINGS if bad else 0):
        middle = (good + bad) / 2
        if found := failure_at(middle):
            bad, failure = middle, found
        else:
            good = middle
    if failure.case and bad:  # a case is named only where it matters
        failure = failure_at(bad, replace(job, cases=())) or failure
    return FirstFailure(pump.name, good, failure.check, failure.case, failure.detail)
