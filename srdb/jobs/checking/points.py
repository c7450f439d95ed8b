"""The operating points of a design: each case, fluid and pump, at the speed that it would run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from srdb.errors import Notice, about, distinct
from srdb.hydraulics.analysis import Analysis, balanced_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, duty_point
from srdb.hydraulics.fluid import DEFAULT_TEMPERATURE, Fluid
from srdb.hydraulics.pumps import Pump
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job
from srdb.jobs.solving import NO_PUMP, drivers, lacks_pump
from srdb.jobs.studies.speed import speed_for


@dataclass(frozen=True, eq=False)
class Point:
    """`pump` is as the case sets it. With `may_speed_up`, it runs faster if the flow needs that."""

    job: Job
    entry: JobFluid
    system: SystemCurve
    pump: Pump | None
    may_speed_up: bool

    @property
    def fluid(self) -> Fluid:
        return self.system.fluid

    @property
    def pump_name(self) -> str:
        return NO_PUMP if lacks_pump(self.job) else self.duty.pump_name

    @cached_property
    def wanted(self) -> float | None:
        return self.job.pumped_flow() if self.job.flow else None

    @cached_property
    def as_set(self) -> Duty:
        return self.at_speed(None)

    def at_speed(self, speed: float | None) -> Duty:
        pump = replace(self.pump, speed=speed) if self.pump and speed else self.pump
        with about(self.fluid.label):
            return duty_point(self.system, pump, self.job.settings)

    @property
    def top_speed(self) -> float | None:
        """Where the pump can run faster than it is set to."""
        pump = self.pump
        if pump is None or not (pump.running_speed and pump.rated_speed):
            return None
        if pump.displaces and pump.head_range[0] != 0:
            return None  # its curve cannot be moved to another speed
        top = pump.max_speed or pump.rated_speed
        return top if top > pump.running_speed else None

    @cached_property
    def sped_up(self) -> Duty | None:
        """At the speed in range that gives the flow, where the set speed falls short."""
        found, top = self.as_set, self.top_speed
        if not (self.may_speed_up and self.pump and self.wanted and top) or found.runs_out:
            return None
        if found.status != "no-flow" and (found.flow or 0) >= self.wanted:
            return None
        ranged = replace(self.pump, min_speed=self.pump.running_speed, max_speed=top)
        return speed_for(self.system, ranged, self.wanted, self.job.settings).duty

    @property
    def duty(self) -> Duty:
        return self.sped_up or self.as_set

    @cached_property
    def line(self) -> Analysis | None:
        """At the duty; or with no pump chosen, at the job's flow with the head that it needs."""
        if not lacks_pump(self.job):
            return self.duty.analysis
        return (
            balanced_line(self.job.pipeline, self.fluid, self.job.flow) if self.job.flow else None
        )

    @property
    def warnings(self) -> tuple[Notice, ...]:
        if lacks_pump(self.job):
            return self.line.warnings if self.line else self.fluid.warnings
        return distinct(self.duty.warnings)


def with_water(entries: tuple[JobFluid, ...], temperature: float | None) -> tuple[JobFluid, ...]:
    """A line is commissioned and flushed on clean water."""
    if any(entry.fluids[0].is_water for entry in entries):
        return entries
    if temperature is None:
        temperature = entries[0].fluids[0].temperature
    name = "Clean water" if any(entry.name == "Water" for entry in entries) else "Water"
    water = replace(
        Fluid.water(DEFAULT_TEMPERATURE if temperature is None else temperature), name=name
    )
    return *entries, JobFluid(name, (water,), "Water by IAPWS.")


def operating_points(job: Job) -> Iterator[Point]:
    """The job's cases, then the job as given, unless one of them is just that."""
    cases = [(job.in_case(case.name), case) for case in job.cases]
    as_given = [] if any(not case.changes for case in job.cases) else [(job, None)]
    for own, case in [*cases, *as_given]:
        temperature = (
            job.top.temperature if case is None or case.temperature is None else case.temperature
        )
        for entry in with_water(own.entries, temperature):
            for fluid in entry.fluids:
                system = SystemCurve(own.pipeline, fluid)
                for pump in drivers(own):
                    yield Point(own, entry, system, pump, not (case and case.speed))
