"""A job's operating points: each case, fluid and pump, at the speed that it would run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.errors import Notice, about, distinct
from srdb.common.units import GRAVITY
from srdb.hydraulics.analysis import Analysis, balanced_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, delivers, duty_point, why_not_steady
from srdb.hydraulics.heads import SIPHON_LOST
from srdb.hydraulics.pipeline import Pipeline, component_label, tank_head
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.restart import Start
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.shut_in import ShutIn, shut_in_pressures, shut_off_head
from srdb.hydraulics.speed import speed_giving
from srdb.hydraulics.surge.system import SteadySystem, of_line
from srdb.jobs.checking.points import Delivery, Flowing, Point, fewer_pumps, with_water
from srdb.jobs.job import Job
from srdb.jobs.solving import NO_PUMP, drivers, lacks_pump


@dataclass(frozen=True, eq=False, kw_only=True)
class JobPoint(Point):
    """`pump` is as the case sets it. With `may_speed_up`, it runs faster if the flow needs that."""

    job: Job
    system: SystemCurve
    pump: Pump | None
    may_speed_up: bool

    def on(self, pipeline: Pipeline) -> "JobPoint":
        job, system = replace(self.job, pipeline=pipeline), SystemCurve(pipeline, self.fluid)
        return replace(self, job=job, system=system)

    @property
    def subject(self) -> str:
        return NO_PUMP if self.lacks_pump else self.duty.pump_name

    @property
    def runs(self) -> Runs:
        return self.job.pipeline.runs

    @property
    def lacks_pump(self) -> bool:
        return lacks_pump(self.job)

    @property
    def is_pump_placed(self) -> bool:
        return self.pump is None or self.job.pipeline.pump_position is not None

    def _at_speed(self, speed: float | None) -> Duty:
        pump = replace(self.pump, speed=speed) if self.pump and speed else self.pump
        with about(self.fluid.label):
            return duty_point(self.system, pump, self.job.settings)

    @cached_property
    def _as_set(self) -> Duty:
        return self._at_speed(None)

    @cached_property
    def duty(self) -> Duty:
        """At the set speed. If that falls short: at the speed that gives the flow, or the top."""
        found, pump = self._as_set, self.pump
        if not (self.may_speed_up and self.job.flow and pump and pump.top_speed):
            return found
        wanted, top, as_set = self.job.pumped_flow(), pump.top_speed, pump.running_speed or 0
        if top <= as_set or found.runs_out or delivers(found, wanted):
            return found
        needed = speed_giving(self.system, pump, wanted, self.job.settings)
        if needed and as_set < needed < top and delivers(found := self._at_speed(needed), wanted):
            return found
        return self._at_speed(top)

    @property
    def is_sped_up(self) -> bool:
        return self.duty is not self._as_set

    @cached_property
    def line(self) -> Analysis | None:
        """At the duty; or with no pump chosen, at the job's flow with the head that it needs."""
        if not self.lacks_pump:
            return self.duty.analysis
        flow = self.job.flow
        return balanced_line(self.job.pipeline, self.fluid, flow) if flow else None

    @cached_property
    def duties(self) -> dict[str, Duty | None]:
        if not self.lacks_pump:
            return {self.subject: self.duty}
        return {self.subject: replace(self.duty, analysis=self.line, warnings=self.warnings)}

    @property
    def stoppage(self) -> str | None:
        return None if self.duty.status in ("ok", "transitional") else why_not_steady(self.duty)

    @property
    def deliveries(self) -> list[Delivery] | None:
        return [Delivery(self.job.pumped_flow(), self.duty.flow or 0)] if self.job.flow else None

    @cached_property
    def flowing(self) -> Flowing | None:
        line = self.line
        if line is None or line.grade.starved is not None:
            return None
        pressure = np.where(self.runs.is_surface, np.nan, line.grade.internal * line.weight)
        velocity = np.sqrt(2 * GRAVITY * line.grade.dynamic)
        return Flowing(pressure, velocity, line.grade.part_full_length)

    @property
    def steady_system(self) -> SteadySystem | None:
        if self.line is None or self.flowing is None:
            return None
        return of_line(self.line, None if self.lacks_pump else self.duty)

    @property
    def starts(self) -> list[Start]:
        duty = self.duty
        return [Start(duty.restart, duty.pump, duty.restart_available)] if duty.restart else []

    @property
    def inflows(self) -> list[str]:
        parts = enumerate(self.job.pipeline.components, 1)
        return [component_label(part, number) for number, part in parts if part.added_flow > 0]

    @property
    def left_plugged(self) -> Start | None:
        """A tee that draws off relieves the pump, and one that adds holds it back."""
        pipeline, pump = self.job.pipeline, self.duty.pump
        if self.lacks_pump or not any(part.added_flow for part in pipeline.components):
            return None
        restart = pipeline.restart_beside_tees(self.fluid)
        available = pipeline.fixed_head * self.fluid.density * GRAVITY
        if pump:
            available = restart.available_from(pump, self.system.least)
        return Start(restart, pump, available) if restart.pressure > available else None

    @property
    def shut_in(self) -> ShutIn:
        pipeline, fluid = self.job.pipeline, self.fluid
        inlet = tank_head(pipeline.source, fluid)
        outlet = inlet + pipeline.fixed_head
        if self.pump:
            elevation = float(pipeline.stations.elevation[pipeline.first_pushed])
            outlet = shut_off_head(self.pump, fluid, inlet, elevation)
        beyond = max(outlet, inlet + pipeline.static_head(fluid))
        return shut_in_pressures(self.runs, fluid, np.array([inlet]), np.array([beyond]))

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        if self.lacks_pump:
            return self.line.warnings if self.line else self.fluid.warnings
        return distinct(self.duty.warnings)

    def at_speeds_of(self, other: "JobPoint") -> "JobPoint":
        pump = self.pump and replace(self.pump, speed=other.pumps[0].speed)
        return replace(self, pump=pump, may_speed_up=False)

    def with_siphon_lost(self) -> "JobPoint":
        return self.on(replace(self.job.pipeline, state=SIPHON_LOST))

    def air_locked(self, earlier: Point | None) -> "JobPoint":
        line = earlier.line if isinstance(earlier, JobPoint) else None
        return self.on(self.job.pipeline.air_locked(self.fluid, line.flow if line else None))


def job_points(job: Job) -> Iterator[JobPoint]:
    """The job's cases, then the job as given, unless one of them is just that."""
    cases = [(job.in_case(case.name), not case.speed) for case in job.cases]
    as_given = [] if any(not case.changes for case in job.cases) else [(job, True)]
    for own, may_speed_up in [*cases, *as_given]:
        for entry in with_water(own.entries, own.top.temperature):
            for fluid in entry.fluids:
                system = SystemCurve(own.pipeline, fluid)
                for pump in drivers(own):
                    point = JobPoint(
                        top=own.top,
                        settings=own.settings,
                        case=own.case,
                        entry=entry,
                        fluid=fluid,
                        job=own,
                        system=system,
                        pump=pump,
                        may_speed_up=may_speed_up,
                    )
                    yield point
                    for fewer in fewer_pumps(pump):
                        speed = point.duty.pump.speed if point.duty.pump else None
                        some = replace(fewer.pump, count=fewer.running, speed=speed)
                        yield replace(point, pump=some, fewer=fewer, may_speed_up=False)
