"""What an engineer should know before trusting a line's analysis."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srdb.common.errors import CAUTION, NOTE, SERIOUS, Notice, by_effect, listed
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, Fluid
from srdb.hydraulics.friction import (
    ASSUMED_ROUGHNESS,
    as_herschel_bulkley,
    assumed_roughness,
    below_water,
    bingham_notices,
    flow_notices,
)
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.straight_pipe import oddities

if TYPE_CHECKING:
    from srdb.hydraulics.analysis import Analysis


def waters_head(line: "Analysis", solution: Solution) -> float | None:
    """Water's system head at the same flow, where its friction is the greater."""
    pipeline, layout = line.pipeline, line.pipeline.layout
    bore, roughness = layout.diameter[:, None], layout.roughness[:, None]
    if not below_water(line.fluid, solution.wall, bore, roughness).any():
        return None
    water = Fluid.water(line.fluid.working_temperature)
    if pipeline.solve(water, np.array([line.flow])).friction.sum() <= line.whole.friction:
        return None
    return float(pipeline.system_head(water, line.flow))


def line_notices(line: "Analysis", solution: Solution) -> list[Notice]:
    """The warnings on a line at one flow: its friction, its high points and its suction."""
    pipeline, fluid, wall = line.pipeline, line.fluid, solution.wall
    bore, roughness = pipeline.layout.diameter, pipeline.layout.roughness
    narrowest = float(bore.min())
    roughest = float((roughness / bore).max())
    graded = ASSUMED_ROUGHNESS
    if ASSUMED_ROUGHNESS in pipeline.warnings:
        share = line.whole.friction / max(abs(line.system_head), line.whole.friction, 1e-9)
        graded = assumed_roughness(fluid, wall, bore[:, None], pipeline.turbulent_method, share)
    notices = [
        *fluid.warnings,
        *(graded if notice == ASSUMED_ROUGHNESS else notice for notice in pipeline.warnings),
        *flow_notices(fluid, wall, bore[:, None], roughness[:, None], pipeline.turbulent_method),
        *oddities(narrowest, roughest * narrowest, float(wall.velocity.max())),
        *_suction_notices(line),
        *_high_point_notices(line),
        *draw_notices([pipeline.place(station) for station in line.grade.unfed_draws]),
    ]
    if line.water_head is not None:
        message = say(
            "At this flow clean water needs more head than this fluid: {water_head:length} "
            "against {system_head:length}. To be safe, size the pump for water too.",
            water_head=line.water_head,
            system_head=line.system_head,
        )
        notices.append(
            Notice("below-water", message, by_effect(_change(line.system_head, line.water_head)))
        )
    if fluid.model == "bingham":
        notices += _bingham_notices(line, solution)
    return notices


def _change(head: float, other: float) -> float:
    return (other - head) / max(abs(head), 1e-9)


def _suction_notices(line: "Analysis") -> list[Notice]:
    if line.npsh_available is None:
        return []
    notices = [ASSUMED_TEMPERATURE] if line.fluid.temperature is None else []
    if line.npsh_available <= 0:
        notices.append(
            Notice(
                "no-npsh",
                (
                    "No NPSH is available, so the pump cannot draw this flow. Lower the pump, or "
                    "shorten or widen its suction."
                ),
                SERIOUS,
            )
        )
    if line.grade.starved is not None:
        notices.append(starved_suction(line.pipeline.runs, line.grade.starved))
    if line.grade.suction_siphon is not None:
        notices.append(suction_siphon(line.pipeline.place(line.grade.suction_siphon)))
    return notices


def starved_suction(runs: Runs, station: int) -> Notice:
    where = runs.place(station)
    if runs.stations.vented[station]:
        message = sentences(
            say("The air valve at {place} would let air into the suction.", place=where),
            remedy("A route has one at each high point, unless it has {key.vented:false}."),
        )
        return Notice("air-in-suction", message, SERIOUS)
    message = say(
        "This flow will not be reached: the pressure at {place} would fall below vapour "
        "pressure, and the liquid column would break.",
        place=where,
    )
    return Notice("below-vapour-pressure", message, SERIOUS)


def part_full_notice(runs: Runs, crest: int, length: float, head: float, is_vapour: bool) -> Notice:
    how = ", even with a vacuum down to vapour pressure" if is_vapour else ""
    message = say(
        "The high point at {place} sets the head that is needed{how}. Beyond it the pipe runs "
        "part full for {length:length}, so {head:length} of the fall is lost.",
        place=runs.place(crest),
        how=how,
        length=length,
        head=head,
    )
    return Notice("part-full", message, CAUTION if is_vapour else NOTE)


def draw_notices(places: Sequence[str]) -> list[Notice]:
    message = say(
        "The pressure at {places} is below atmospheric, so nothing will flow out there unless it "
        "has its own pump. An open branch would let air in.",
        places=listed(places),
    )
    return [Notice("draw-below-atmospheric", message, SERIOUS)] if places else []


def suction_siphon(place: str) -> Notice:
    message = say(
        "The suction works as a siphon at {place}. It must be primed, and air that gathers there "
        "will stop the flow.",
        place=place,
    )
    return Notice("siphon", message)


def _high_point_notices(line: "Analysis") -> list[Notice]:
    pipeline, grade, notices = line.pipeline, line.grade, []
    if grade.crest is not None:
        is_vapour = not pipeline.stations.vented[grade.crest] and pipeline.state.holds_siphon
        figures = grade.part_full_length, grade.part_full_head
        notices.append(part_full_notice(pipeline.runs, grade.crest, *figures, is_vapour))
    if grade.siphon is not None:
        message = say(
            "The line works as a siphon at {place}. Until it is primed, or if air gathers there, "
            "this flow needs {vented_head:length} of head in place of {system_head:length}.",
            place=pipeline.place(grade.siphon),
            vented_head=grade.vented_head,
            system_head=line.system_head,
        )
        effect = _change(line.system_head, grade.vented_head)
        notices.append(Notice("siphon", message, by_effect(effect)))
    return notices


def _bingham_notices(line: "Analysis", solution: Solution) -> list[Notice]:
    pipeline, other = line.pipeline, as_herschel_bulkley(line.fluid)
    head = pipeline.system_head(other, line.flow)
    notices = bingham_notices(line.system_head, head, "system head", "m")
    if line.npsh_available is not None:
        more = pipeline.solve(other, np.array([line.flow])).friction - solution.friction
        npsh = line.npsh_available - more[: pipeline.pump_position].sum()
        notices += bingham_notices(line.npsh_available, npsh, "net positive suction head", "m")
    return notices
