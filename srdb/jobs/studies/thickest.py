"""The thickest sludge that a pump can still deliver."""

from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, listed
from srdb.common.messages import say
from srdb.common.records import check_ds
from srdb.hydraulics.duty import Duty
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.checking.judging import Judgement, judge
from srdb.jobs.job import Job
from srdb.jobs.solving import drivers
from srdb.jobs.studies.trials import cases_without, trial_job
from srdb_fitting import water

_SCAN_POINTS = 17
_HALVINGS = 20


@dataclass(frozen=True)
class ThickestAnswer:
    """`binding` is the check that fails next, or measured-range. `unchecked` lacked data.

    Some failures are named more closely: relief, filling, vapour-pressure, pump-curve, transition.
    `ds` is None where even the thinnest fails. `dilution` is m³ of water for each m³ of sludge.
    `trend` is the duty flow along the DS range.
    """

    fluid_name: str
    limit: str | None
    pump_name: str
    flow: float
    ds: float | None
    binding: str
    unchecked: tuple[str, ...]
    duty: Duty
    dilution: float | None
    trend: tuple[tuple[float, float | None], ...]
    warnings: tuple[Notice, ...]


def thickest(
    job: Job, flow: float | None = None, *, from_ds: float | None = None
) -> list[ThickestAnswer]:
    """Find the highest DS% at which each pump gives a flow and no check fails.

    The job's cases count, each at the DS% that is being tried.

    Args:
        job: The job, from `read_job` or `parse_job`. One of its fluids must be given by category.
        flow: Through the pump, in m³/s. By default, the job's.
        from_ds: The DS% of the sludge as it comes, to work out the water that dilutes it.

    Returns:
        An answer for each such fluid, limit and pump.

    >>> job = srdb.read_job("job.toml")
    >>> lower, mean, upper = srdb.thickest(job)
    >>> lower.ds > mean.ds > upper.ds
    True
    """
    wanted = job.pumped_flow(flow)
    if from_ds is not None:
        check_ds(from_ds)
    answers = []
    for entry in job.entries:
        if entry.repick and entry.ds_range:
            for limit in range(len(entry.fluids)):
                for pump in drivers(job):
                    trial = trial_job(job, entry, limit, pump, wanted)
                    search = _Search(cases_without(trial, "ds"))
                    grid = np.linspace(*entry.ds_range, _SCAN_POINTS).tolist()
                    answers.append(search.answer(grid, from_ds))
    if not answers:
        raise InputError(
            "Every fluid of this job has fixed parameters, so none can follow DS%. Give a fluid "
            "by category."
        )
    return answers


@dataclass(frozen=True)
class _Search:
    """Of a job with one fluid, and one pump at most."""

    job: Job

    def _at(self, ds: float) -> Job:
        (entry,) = self.job.entries
        assert entry.repick
        # Its name is to give no DS%, since the answer does.
        picked = replace(entry.at(ds, None), fluids=entry.repick(ds, None))
        return replace(self.job, entries=(picked,))

    def _judged(self, ds: float) -> Judgement:
        # `check` forgives a rounding in the flow, which the answer should not use up.
        trial = replace(self._at(ds), flow=self.job.design_flow() * (1 + 1.5e-6))
        return judge(trial, failures_only=True)

    def _duty(self, ds: float) -> Duty:
        return next(job_points(replace(self._at(ds), cases=()))).duty

    def answer(self, grid: list[float], from_ds: float | None) -> ThickestAnswer:
        trials = [self._judged(ds) for ds in grid]
        passing = [number for number, trial in enumerate(trials) if trial.failure is None]
        duties, ds = [self._duty(ds) for ds in grid], None
        if not passing:
            shown = next((n for n, duty in enumerate(duties) if not duty.runs_out), 0)
            binding, duty, unchecked = _fault(trials[shown]), duties[shown], trials[shown].unchecked
            message = say(
                "No DS from {lowest:g} to {highest:g}% works. At {ds:g}% DS: {failure_text}",
                lowest=grid[0],
                highest=grid[-1],
                ds=grid[shown],
                failure_text=trials[shown].failure_text,
            )
            notices = [Notice("none-works", message, SERIOUS)]
        else:
            ds, binding, notices = self._limit(grid, passing[-1], trials)
            judged, duty = judge(self._at(ds)), self._duty(ds)
            unchecked, notices = judged.unchecked, [*notices, *judged.notices]
        if thinner := [
            _fault(trial) for trial in trials[: max(passing, default=0)] if trial.failure
        ]:
            message = f"Some thinner sludge fails too: {listed(dict.fromkeys(thinner))}."
            notices.append(Notice("thinner-fails", message))
        return ThickestAnswer(
            duty.fluid.name,
            duty.fluid.limit,
            duty.pump_name,
            self.job.pumped_flow(),
            ds,
            binding,
            unchecked,
            duty,
            None if ds is None or from_ds is None else _dilution(from_ds, ds, duty.fluid),
            tuple((at, own.flow) for at, own in zip(grid, duties, strict=True)),
            (*duty.warnings, *notices),
        )

    def _limit(
        self, grid: list[float], last: int, trials: list[Judgement]
    ) -> tuple[float, str, list[Notice]]:
        """By bisection, from the last DS% of the grid that passes."""
        if last == len(grid) - 1:
            message = (
                f"The data end at {grid[-1]:g}% DS. The pump may manage thicker sludge than that."
            )
            return grid[-1], "measured-range", [Notice("measured-range", message, NOTE)]
        good, bad, failed = grid[last], grid[last + 1], trials[last + 1]
        for _ in range(_HALVINGS):
            middle = (good + bad) / 2
            if (trial := self._judged(middle)).failure:
                bad, failed = middle, trial
            else:
                good = middle
        case = failed.failure.case if failed.failure else None
        notices = (
            [
                Notice(
                    "binding-case",
                    f"The case '{case}' is the first to fail as the sludge thickens.",
                    NOTE,
                )
            ]
            if case
            else []
        )
        return good, _fault(failed), notices


def _fault(trial: Judgement) -> str:
    return (trial.cause if trial.cause != "suction" else None) or trial.binding or ""


def _dilution(from_ds: float, ds: float, diluted: Fluid) -> float:
    """Volumes add, so the sludge's own follows from the diluted fluid's."""
    added = max(100 / ds - 100 / from_ds, 0) / water.density(diluted.working_temperature)
    sludge = 100 / ds / diluted.density - added
    if sludge <= 0:
        raise InputError(
            "The dilution water cannot be worked out, because the fluid's density is too high "
            f"for a mix of water and {from_ds:g}% DS sludge. Check the density."
        )
    return added / sludge
