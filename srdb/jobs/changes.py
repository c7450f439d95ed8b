"""The same pipeline with one thing changed."""

from dataclasses import dataclass, replace
from typing import Any

from srdb.common.errors import NOTE, InputError, Notice, choose
from srdb.common.messages import say
from srdb.common.units import require_positive
from srdb.hydraulics.components import material_modulus, material_roughness
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS, check_bore
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.sizes import PipeSize
from srdb.jobs.study_specs import RUNS


@dataclass(frozen=True)
class PipeRun:
    """The part of a line whose bore is varied: on one side, all that has the main bore."""

    pipeline: Pipeline
    side: str
    positions: range
    bore: float
    length: float

    @property
    def notice(self) -> Notice:
        where = "the whole line" if self.side == "all" else f"the {self.side} side"
        message = say(
            "The bore that is varied is that of the {length:length} of {bore:bore} pipe on "
            "{where}, with its fittings.",
            length=self.length,
            bore=self.bore,
            where=where,
        )
        return Notice("diameter-applies-to", message, NOTE)

    @property
    def pipes(self) -> list[int]:
        """The positions of its pipes, longest first."""
        parts = self.pipeline.components
        own = [n for n in self.positions if parts[n].length and parts[n].diameter == self.bore]
        return sorted(own, key=lambda n: -parts[n].length)

    def with_size(self, size: PipeSize) -> Pipeline:
        """With the size's material too."""
        line, roughness = self.with_bore(size.bore), material_roughness(size.material)
        wall: dict[str, Any] = {
            "rating": size.rating,
            "wall": size.wall,
            "modulus": material_modulus(size.material),
        }
        parts = [
            replace(new, roughness=roughness, size=size.name, **wall)
            if number in self.positions and old.diameter == self.bore
            else new
            for number, (old, new) in enumerate(
                zip(self.pipeline.components, line.components, strict=True)
            )
        ]
        return replace(line, components=tuple(parts))

    def with_bore(self, bore: float) -> Pipeline:
        require_positive("diameter", bore)
        parts = list(self.pipeline.components)
        for number, part in enumerate(parts):
            # The pump's flange on the varied side follows the pipe.
            inlet = number in self.positions or (
                part.type == "pump" and number == self.positions.stop
            )
            outlet = number in self.positions or (
                part.type == "pump" and number + 1 == self.positions.start
            )
            parts[number] = replace(
                part,
                diameter=bore if inlet and part.diameter == self.bore else part.diameter,
                outlet_diameter=bore
                if outlet and part.outlet_diameter == self.bore
                else part.outlet_diameter,
            )
        return replace(self.pipeline, components=tuple(parts))


def pipe_run(pipeline: Pipeline, side: str) -> PipeRun:
    pump, count = pipeline.pump_position, len(pipeline.components)
    side = "all" if pump is None else choose(side, RUNS, "pipe run")
    positions = {
        "all": range(count),
        "suction": range(pump or 0),
        "discharge": range((pump or 0) + 1, count),
    }[side]
    lengths: dict[float, float] = {}
    for part in (pipeline.components[n] for n in positions if pipeline.components[n].length):
        lengths[part.diameter] = lengths.get(part.diameter, 0) + part.length * part.count
    if not lengths:
        raise InputError(
            say(
                "There is no pipe on the {side} side whose bore could be varied. Choose another "
                "side with {flag.run}.",
                side=side,
            )
        )
    bore = max(lengths, key=lengths.__getitem__)
    return PipeRun(pipeline, side, positions, bore, lengths[bore])


def with_tank(pipeline: Pipeline, *, first: bool, **changes: Any) -> Pipeline:
    if (pipeline.source if first else pipeline.destination) is None:
        raise InputError(f"This needs a tank at the {'start' if first else 'end'} of the line.")
    require_positive("tank level", changes.get("level", 0), or_zero=True)
    parts, end = list(pipeline.components), 0 if first else -1
    parts[end] = replace(parts[end], **changes)
    return replace(pipeline, components=tuple(parts))


def with_levels(pipeline: Pipeline, level: float | None, outlet_level: float | None) -> Pipeline:
    for first, value in ((True, level), (False, outlet_level)):
        if value is not None:
            pipeline = with_tank(pipeline, first=first, level=value)
    return pipeline


def with_roughness(pipeline: Pipeline, roughness: float) -> Pipeline:
    check_bore([part.diameter for part in pipeline.components], roughness)
    return replace(
        pipeline,
        components=tuple(replace(part, roughness=roughness) for part in pipeline.components),
        warnings=tuple(notice for notice in pipeline.warnings if notice != ASSUMED_ROUGHNESS),
    )
