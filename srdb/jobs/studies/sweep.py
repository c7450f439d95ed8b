"""A grid of cases over one job."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from srdb.common import limits
from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, choose, distinct, listed
from srdb.common.messages import by_medium, sentences
from srdb.common.records import Progress, no_progress
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.jobs.changes import pipe_run, with_levels, with_tank
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job
from srdb.jobs.solving import NO_PUMP, drivers, lacks_pump
from srdb.jobs.study_specs import TOO_MANY_CASES, VARIABLES


@dataclass(frozen=True)
class SweepCase:
    """`status` is the duty's, or no-solution. The head, pressure and power are at `flow`."""

    values: dict[str, float]
    fluid_name: str
    limit: str | None
    pump_name: str
    status: str
    warnings: tuple[Notice, ...]
    flow: float | None = None
    system_head: float | None = None
    pressure: float | None = None
    hydraulic_power: float | None = None
    duty_flow: float | None = None
    duty_head: float | None = None
    shaft_power: float | None = None


def sweep(
    job: Job,
    vary: Mapping[str, Sequence[float]],
    *,
    run: str = "discharge",
    progress: Progress = no_progress,
) -> list[SweepCase]:
    """Work a job at every combination of some values.

    Args:
        job: The job, from `read_job` or `parse_job`.
        vary: The values of each variable: ds and moisture in %, temperature in °C, flow in m³/s,
            speed in rpm, and diameter, level and outlet_level in m.
        run: The pipe whose diameter is varied: "discharge", "suction" or "all".
        progress: Called as the work goes on, with its stage, the steps done and their total.

    Returns:
        A case for each combination, fluid, limit and pump.

    >>> job = srdb.read_job("job.toml")
    >>> len(srdb.sweep(job, {"ds": [4, 5], "diameter": [0.125, 0.15]}))
    12
    """
    vary = {choose(name, VARIABLES, "variable"): values for name, values in vary.items()}
    total = math.prod(map(len, vary.values()))
    if total > limits.SWEEP_CASES:
        raise InputError(TOO_MANY_CASES)
    if not vary or not total:
        raise InputError(
            sentences(
                "Choose something to vary.", by_medium("For example: --vary diameter=100,150", "")
            )
        )
    sweeper = _Sweeper(job, vary, run)
    cases: list[SweepCase] = []
    for done, values in enumerate(product(*vary.values())):
        progress("Sweeping", done, total)
        for entry in range(len(sweeper.entries)):
            cases += sweeper.cases(dict(zip(vary, map(float, values), strict=True)), entry)
    return cases


class _Sweeper:
    """Remembers what neighbouring cases share."""

    def __init__(self, job: Job, vary: Mapping[str, object], run: str) -> None:
        if "ds" in vary and "moisture" in vary:
            raise InputError("Vary ds or moisture, not both.")
        if "speed" in vary and not job.pumps:
            raise InputError("The job has no pump whose speed could vary.")
        for name in {"level", "outlet_level"} & set(vary):
            with_tank(job.pipeline, first=name == "level")
        self.job, self.entries = job, _able_to_vary(job, vary)
        self.flow = None if "flow" in vary else job.design_flow()
        self.run = pipe_run(job.pipeline, run) if "diameter" in vary else None
        self.notices = [self.run.notice] if self.run else []
        if left_out := [entry.name for entry in job.entries if entry not in self.entries]:
            self.notices.append(
                Notice(
                    "fluids-left-out",
                    (
                        "These fluids are left out, because their parameters are fixed: "
                        f"{listed(left_out)}."
                    ),
                    NOTE,
                )
            )
        self.fluids = lru_cache(maxsize=1024)(self._fluids)
        self.pipeline = lru_cache(maxsize=256)(self._pipeline)
        self.duty = lru_cache(maxsize=1024)(self._duty)

    def _fluids(
        self, number: int, ds: float | None, temperature: float | None
    ) -> tuple[Fluid, ...]:
        entry = self.entries[number]
        return (
            entry.repick(ds, temperature)
            if entry.repick and (ds, temperature) != (None, None)
            else entry.fluids
        )

    def _pipeline(self, bore: float | None, level: float | None, outlet: float | None) -> Pipeline:
        line = self.run.with_bore(bore) if self.run and bore is not None else self.job.pipeline
        return with_levels(line, level, outlet)

    def _duty(self, line: Pipeline, fluid: Fluid, pump: Pump | None, speed: float | None) -> Duty:
        if pump and speed is not None:
            if speed <= 0:
                raise InputError("A speed must be above zero.")
            pump = replace(pump, speed=speed)
        return duty_point(SystemCurve(line, fluid), pump, self.job.settings)

    def cases(self, values: dict[str, float], number: int) -> Iterator[SweepCase]:
        ds = round(100 - values["moisture"], 10) if "moisture" in values else values.get("ds")
        flow, entry = values.get("flow", self.flow or 0.0), self.entries[number]
        try:
            line = self.pipeline(
                *(values.get(key) for key in ("diameter", "level", "outlet_level"))
            )
            analyses = [
                analyse_line(line, fluid, flow)
                for fluid in self.fluids(number, ds, values.get("temperature"))
            ]
        except InputError as error:
            why = (*self.notices, Notice("no-solution", str(error), SERIOUS))
            for fluid, pump in product(entry.fluids, drivers(self.job)):
                yield SweepCase(
                    values,
                    entry.name,
                    fluid.limit,
                    pump.name if pump else "Gravity",
                    "no-solution",
                    why,
                )
            return
        for found, pump in product(analyses, drivers(self.job)):
            pressure = found.system_head * found.weight
            case = SweepCase(
                values,
                found.fluid.name,
                found.fluid.limit,
                pump.name if pump else "Gravity",
                "no-solution",
                (*self.notices, *found.warnings),
                flow,
                found.system_head,
                pressure,
                pressure * (flow + line.added_before_pump),
            )
            try:
                point = self.duty(line, found.fluid, pump, values.get("speed"))
            except InputError as error:
                yield replace(
                    case, warnings=(*case.warnings, Notice("no-solution", str(error), SERIOUS))
                )
                continue
            # A pump's position with no pump asks for the head, not for a gravity flow.
            if lacks_pump(self.job) and point.status == "no-flow":
                yield replace(case, status="ok", pump_name=NO_PUMP)
                continue
            yield replace(
                case,
                pump_name=point.pump_name,
                status=point.status,
                duty_flow=point.flow,
                duty_head=point.head,
                shaft_power=point.shaft_power,
                warnings=distinct([*case.warnings, *point.warnings]),
            )


def _able_to_vary(job: Job, vary: Mapping[str, object]) -> list[JobFluid]:
    entries = list(job.entries)
    if "ds" in vary or "moisture" in vary:
        entries = [entry for entry in entries if entry.ds_range]
    if "temperature" in vary:
        entries = [entry for entry in entries if entry.repick]
    if not entries:
        raise InputError(
            "Every fluid of this job has fixed parameters, so DS% and temperature cannot be "
            "varied. Give a fluid by category."
        )
    return entries
