"""The operating cases of a job: the same design at other levels, temperatures and speeds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from srdb.common.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    AnySpec,
    Count,
    Flow,
    Length,
    Percent,
    Spec,
    Temperature,
)
from srdb.common.errors import InputError, Notice, about
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.jobs.changes import with_levels, with_roughness
from srdb.jobs.component_specs import Millimetres
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.pump_spec import Speed

Level = Annotated[Length, NOT_NEGATIVE]


class Conditions(Spec):
    """What a case may change in a job, and in a network."""

    name: str
    notes: str | None = None
    temperature: Annotated[Temperature, Field(ge=0, le=100)] | None = None
    ds: Annotated[Percent, Field(gt=0, lt=100)] | None = None
    roughness: Millimetres | None = None

    def fluids(self, entries: Sequence[JobFluid]) -> tuple[JobFluid, ...]:
        if self.ds is not None and not any(entry.ds_range for entry in entries):
            raise InputError(
                "This case sets the dry solids content, but every fluid here has fixed "
                "parameters. Clear the case's DS%, or give a fluid by category."
            )
        return tuple(self._fluid(entry) for entry in entries)

    def at_its_temperature(self, top: AnySpec) -> AnySpec:
        """A file's top-level keys, with this case's temperature if it gives one."""
        if self.temperature is None:
            return top
        return top.model_copy(update={"temperature": self.temperature})

    @property
    def changes(self) -> dict[str, object]:
        given = self.model_dump(exclude={"name", "notes"}, exclude_defaults=True)
        return {key: value for key, value in given.items() if value is not None}

    def _fluid(self, entry: JobFluid) -> JobFluid:
        if self.ds is None and self.temperature is None:
            return entry
        fluids, fixed = entry.fluids, "temperature or DS%"
        if entry.repick:
            entry = entry.at(self.ds, self.temperature)
            if self.ds is None or entry.ds_range or fluids[0].is_water:
                return entry
            fluids, fixed = entry.fluids, "DS%"
        elif self.temperature is not None:
            fluids = tuple(replace(fluid, temperature=self.temperature) for fluid in fluids)
        message = (
            f"The coefficients of '{entry.name}' are fixed, so they do not change with the "
            f"{fixed} of the case '{self.name}'."
        ) + ("" if entry.repick else " Only its vapour pressure does.")
        return replace(
            entry, fluids=tuple(f.warned(Notice("fixed-in-case", message)) for f in fluids)
        )


class CaseSpec(Conditions):
    flow: Annotated[Flow, POSITIVE] | None = None
    level: Level | None = None
    outlet_level: Level | None = None
    speed: Speed | None = None
    count: Count | None = None

    def pipeline(self, pipeline: Pipeline) -> Pipeline:
        line = with_levels(pipeline, self.level, self.outlet_level)
        return line if self.roughness is None else with_roughness(line, self.roughness)

    def pumps(self, pumps: Sequence[Pump]) -> tuple[Pump, ...]:
        if (self.speed or self.count) and not pumps:
            raise InputError("The job has no pump whose speed or count could change.")
        return tuple(self._pump(pump) for pump in pumps)

    def _pump(self, pump: Pump) -> Pump:
        with about(pump.name):
            if (self.count or 1) > 1 and pump.arrangement == "single":
                raise InputError(
                    "This case runs several pumps, but the pump has no arrangement. Give the "
                    "pump its full count and its arrangement; a case can then run fewer."
                )
            return replace(pump, speed=self.speed or pump.speed, count=self.count or pump.count)
