"""Which pump."""

from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import by_medium, remedy, sentences
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, delivers
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.speed import speed_giving
from srdb.jobs.checking.catalogue import NAMES
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.checking.judging import Judgement, judge
from srdb.jobs.job import Job
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.stock import stock
from srdb.jobs.studies.costs import Costs, Running, ranked
from srdb.jobs.studies.trials import cases_without, trial_job
from srdb.store.handle import Store

_SPEEDS_TRIED = 9
_NO_EFFICIENCY = Notice(
    "no-efficiency",
    sentences(
        ("This pump is not ranked, because its efficiency is not known."),
        remedy("Give it an efficiency, or use {flag.efficiency}."),
    ),
)


@dataclass(frozen=True)
class PumpOption:
    """Only a pump that delivers the flow, fails no check and has an efficiency has a rank.

    `binding` is a check that it fails, and `unchecked` are those that lacked data.
    """

    duty: Duty
    delivers: bool
    running: Running
    warnings: tuple[Notice, ...]
    rank: int | None = None
    binding: str | None = None
    unchecked: tuple[str, ...] = ()


def rank_pumps(
    job: Job, store: Store, flow: float | None = None, *, costs: Costs | None = None
) -> list[PumpOption]:
    """Rank the job's pumps and the stock pumps for a flow. Each moves the same yearly volume.

    A pump with a speed range runs at the speed that gives the flow, and any other at its own.

    Args:
        job: The job, from `read_job` or `parse_job`.
        store: The database whose stock pumps are ranked too.
        flow: Through the pump, in m³/s. By default, the job's.
        costs: For a whole-life cost. Without them, pumps are ranked by energy.

    Returns:
        An option for each fluid and pump, best first. One that fails a check has no rank.

    >>> job = srdb.read_job("job.toml")
    >>> srdb.rank_pumps(job, srdb.Store())[0].duty.pump_name
    'Demo pump'
    """
    wanted, costs = job.pumped_flow(flow), costs or Costs()
    stocked = [
        PumpSpec.model_validate(item.definition).pump(item.name) for item in stock(store, "pump")
    ]
    pumps = list({pump.name: pump for pump in (*stocked, *job.pumps)}.values())
    if not pumps:
        raise InputError(
            sentences(
                "There is no pump to rank.",
                by_medium("Add some with `srdb stock add-pump`.", "Add some on the Stock page."),
            )
        )
    # A case's speed and count are meant for the job's own pumps.
    for_stock = cases_without(job, "speed", "count")
    results = []
    for entry in job.entries:
        for limit in range(len(entry.fluids)):
            trials = [
                trial_job(job if pump in job.pumps else for_stock, entry, limit, pump, wanted)
                for pump in pumps
            ]
            options = [_option(trial, costs) for trial in trials]
            ranks, notices = ranked([option.running for option in options], "each pump's price")
            options = [
                replace(option, rank=rank, warnings=(*notices, *option.warnings))
                for option, rank in zip(options, ranks, strict=True)
            ]
            results += sorted(options, key=lambda option: option.rank or len(pumps) + 1)
    return results


def _settings_to_try(job: Job) -> list[Pump]:
    """A pump on an inverter runs at the speed that gives the flow, or faster if it fails there."""
    (pump,) = job.pumps
    if not (pump.has_inverter and pump.rated_speed and pump.top_speed):
        return [pump]
    system = SystemCurve(job.pipeline, job.fluids[0])
    needed = speed_giving(system, pump, job.pumped_flow(), job.settings)
    slowest = min(max(needed or pump.running_speed or 0, pump.min_speed or 0), pump.top_speed)
    speeds = np.unique(np.linspace(slowest, pump.top_speed, _SPEEDS_TRIED))
    return [replace(pump, speed=speed) for speed in speeds.tolist()]


def _best_setting(job: Job) -> tuple[Job, Judgement, list[Notice]]:
    slowest, *faster = (replace(job, pumps=(pump,)) for pump in _settings_to_try(job))
    first = judge(slowest)
    for trial in faster if first.failure else ():
        if (judged := judge(trial)).failure is None:
            message = (
                f"'{job.pumps[0].name}' is ranked at {trial.pumps[0].speed:.4g} rpm, faster "
                f"than the flow needs: at {slowest.pumps[0].speed:.4g} rpm it fails the "
                f"{NAMES[first.binding or 'flow']} check."
            )
            return trial, judged, [Notice("run-faster", message)]
    return slowest, first, []


def _option(job: Job, costs: Costs) -> PumpOption:
    """Of a job with one fluid and one pump."""
    (pump,), flow = job.pumps, job.pumped_flow()
    job, judged, notices = _best_setting(job)
    duty = next(job_points(replace(job, cases=()))).duty
    is_stopped = duty.warning("relief-lifts") or duty.warning("cannot-fill")
    option = PumpOption(
        duty,
        duty.status == "ok" and delivers(duty, flow) and not is_stopped,
        Running(),
        (*notices, *judged.notices, *duty.warnings),
        binding=judged.binding,
        unchecked=judged.unchecked,
    )
    if judged.failure or not option.delivers or duty.head is None:
        return option
    efficiency = duty.efficiency or costs.efficiency
    if efficiency is None:
        return replace(option, warnings=(*option.warnings, _NO_EFFICIENCY))
    capital = None if pump.price is None else pump.price * pump.count
    running = costs.running(duty.fluid, job.entries[0].ds, flow, duty.head, efficiency, capital)
    return replace(option, running=running)
