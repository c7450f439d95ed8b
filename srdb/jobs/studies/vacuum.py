"""A tanker that sucks a pit empty, or blows its tank out, after Sadjere and Iloba (2020)."""

from dataclasses import dataclass, replace

from srdb.common.errors import NOTE, SERIOUS, InputError, Notice
from srdb.common.messages import say
from srdb.common.units import require_all_positive
from srdb.hydraulics.air import AirSide, air_side
from srdb.hydraulics.analysis import Analysis, analyse_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.changes import with_tank
from srdb.jobs.job import Job
from srdb_fitting import water


@dataclass(frozen=True)
class VacuumAnswer:
    """In SI, with `tank_pressure` absolute. It is None where no vacuum could draw the flow."""

    fluid: Fluid
    flow: float
    system_head: float
    tank_pressure: float | None
    fill_time: float | None
    deepest_lift: float | None
    flow_at_pressure: float | None
    fill_time_at_pressure: float | None
    air: AirSide | None
    warnings: tuple[Notice, ...]


def vacuum(
    job: Job,
    flow: float | None = None,
    *,
    tank_volume: float,
    blow: bool = False,
    pressure: float | None = None,
    nozzle: float | None = None,
    air_line: float | None = None,
    pump_speed: float | None = None,
) -> list[VacuumAnswer]:
    """Find the pressure in a vacuum tanker's tank that draws a flow, and the time to fill it.

    Args:
        job: The hose. The tanker is its last tank; or with `blow`, its first.
        flow: In m³/s. By default, the job's.
        tank_volume: In m³.
        blow: Whether the tanker empties itself by pressure.
        pressure: What the tanker can hold, in Pa gauge, for the flow and the deepest lift at it.
        nozzle: The narrowest bore on the way to the air pump, in m.
        air_line: The bore of the air line, in m.
        pump_speed: The volume that the air pump sweeps, in m³/s. It needs `nozzle` too.

    Returns:
        An answer for each fluid. Its tank pressure is absolute, in Pa.

    >>> hose = [{"type": "pipe", "diameter": 75, "length": 10, "rise": 2}, {"type": "tank"}]
    >>> job = srdb.parse_job("flow = 5", components=hose, fluids=[{"stock": "Water"}])
    >>> srdb.vacuum(job, tank_volume=2)[0].fill_time
    400.0
    """
    wanted, atmosphere = job.design_flow(flow), job.pipeline.atmosphere
    require_all_positive(flow=wanted, tank_volume=tank_volume)
    if (
        len({nozzle is None, pump_speed is None}) > 1
        or (air_line and not nozzle)
        or (blow and nozzle)
    ):
        raise InputError(
            "To work out the air side, give both a nozzle and a pump speed. It applies to "
            "suction, and not to blowing."
        )
    if pressure is not None and not (pressure > 0 if blow else -atmosphere < pressure < 0):
        raise InputError(
            "Give a gauge pressure: above zero to blow, or below zero to suck, as in '-60 kPa'."
        )
    pipeline = with_tank(job.pipeline, first=blow, pressure=0.0)
    has_pump = bool(job.pumps) or any(part.head for part in pipeline.components)
    message = "The tank's pressure alone drives this flow: the pump is ignored."
    unused = [Notice("pump-ignored", message)] if has_pump else []
    answers = []
    for fluid in job.fluids:
        line = analyse_line(pipeline, fluid.warned(*unused), wanted, 0.0)
        answer = _answer(line, tank_volume, blow, pressure)
        if nozzle and pump_speed and answer.tank_pressure:
            air = air_side(
                tank_volume=tank_volume,
                tank_pressure=answer.tank_pressure,
                nozzle=nozzle,
                line=air_line or nozzle,
                pump_speed=pump_speed,
                atmosphere=atmosphere,
            )
            notices = (
                []
                if air_line
                else [
                    Notice(
                        "air-line-assumed",
                        "The air line is taken to be as wide as the nozzle.",
                        NOTE,
                    )
                ]
            )
            if air.pump_inlet_pressure / atmosphere * pump_speed < wanted:
                notices.append(
                    Notice(
                        "air-pump-too-small",
                        (
                            "The air pump draws less than the sludge flow, so it cannot hold "
                            "the vacuum."
                        ),
                        SERIOUS,
                    )
                )
            answer = replace(answer, air=air, warnings=(*answer.warnings, *notices))
        answers.append(answer)
    if not any(answer.tank_pressure or answer.flow_at_pressure for answer in answers):
        raise InputError(
            [n.message for n in answers[0].warnings if n.code == "below-vapour-pressure"][-1]
        )
    return answers


def _answer(line: Analysis, volume: float, blow: bool, pressure: float | None) -> VacuumAnswer:
    pipeline, fluid, notices = line.pipeline, line.fluid, list(line.warnings)
    vapour = water.vapour_pressure(fluid.working_temperature)
    # A vacuum at the far end cannot push the flow over a crest: the line must run full.
    head = line.system_head if blow else line.system_head - line.whole.part_full
    needed = pipeline.atmosphere + head * line.weight * (1 if blow else -1)
    strongest = (pipeline.atmosphere - vapour) / line.weight
    possible = needed > vapour
    if not possible and not blow:
        message = say(
            "No vacuum can draw {label} at this flow. It takes {head:length.3} of head, and a "
            "vacuum down to vapour pressure gives only {strongest:length.3}. Reduce the lift, "
            "the hose's length or the flow, or dilute the sludge.",
            label=fluid.label,
            head=head,
            strongest=strongest,
        )
        notices.append(Notice("below-vapour-pressure", message, SERIOUS))
    elif line.system_head <= 0:
        notices.append(Notice("gravity", "The line carries this flow by gravity alone."))
        needed, possible = pipeline.atmosphere, True
    else:
        driven = with_tank(pipeline, first=blow, pressure=needed - pipeline.atmosphere)
        balanced = analyse_line(driven, fluid, line.flow, 0.0)
        stale = ("part-full", "siphon", "below-vapour-pressure", "no-npsh")
        notices = [n for n in notices if n.code not in stale]
        notices += [n for n in balanced.warnings if n.code == "part-full"]
        station = balanced.grade.starved or (not blow and balanced.grade.crest)
        if station:
            possible = False
            message = say(
                "No tank pressure can bring {label} past {place} at this flow: the column "
                "would break there.",
                label=fluid.label,
                place=pipeline.place(station),
            )
            notices.append(Notice("below-vapour-pressure", message, SERIOUS))
    filling = (pipeline.filling_head(fluid) or 0) * line.weight
    if filling > max(head, 0) * line.weight:
        message = say(
            "To fill the empty hose over its high point takes {filling:pressure.3} of "
            "{pressure}, which is more than it takes to keep this flow going.",
            filling=filling,
            pressure="pressure" if blow else "vacuum",
        )
        notices.append(Notice("siphon", message))
    flow_at_pressure = None
    if pressure is not None:
        if pipeline.atmosphere + pressure <= vapour:
            raise InputError(
                say(
                    "The fluid would boil at that vacuum, since its vapour pressure is "
                    "{vapour:pressure.3} absolute. Give a weaker vacuum.",
                    vapour=vapour,
                )
            )
        found = SystemCurve(with_tank(pipeline, first=blow, pressure=pressure), fluid).meet_head(0)
        flow_at_pressure = found.flow
        notices += [Notice(found.status, (found.reason), SERIOUS)] if found.reason else []
        if filling > abs(pressure):
            flow_at_pressure = None
            notices.append(
                Notice(
                    "cannot-fill",
                    "The tank pressure that was given cannot lift the sludge over the empty "
                    "hose's high point, so the flow would not start.",
                    SERIOUS,
                )
            )
        elif head * line.weight > abs(pressure) * (1 + 1e-9):
            message = (
                "The given pressure cannot drive the job's flow: go by the figures at the given "
                "pressure."
            )
            notices.append(Notice("pressure-too-weak", message, SERIOUS))
    added = 0 if blow else float(pipeline.layout.added_after[-1])
    suction = strongest if pressure is None else -pressure / line.weight
    lift = None if blow else _deepest_lift(line, suction)
    return VacuumAnswer(
        fluid,
        line.flow,
        head,
        needed if possible else None,
        volume / (line.flow + added) if possible and line.flow + added > 0 else None,
        lift,
        flow_at_pressure,
        volume / (flow_at_pressure + added) if flow_at_pressure else None,
        None,
        tuple(notices),
    )


def _deepest_lift(line: Analysis, available: float) -> float | None:
    """A deeper pit also takes a longer hose, with its friction. A shallower one keeps this hose."""
    hoses = [
        row.friction_head / (row.component.length * row.component.count)
        for row in line.components
        if row.component.length
    ]
    spare = available - (line.system_head - line.whole.part_full)
    lift = line.whole.static + (spare / (1 + max(hoses, default=0)) if spare > 0 else spare)
    # The running column may break at a high point before the tank's vacuum runs out.
    to_vapour = -float(line.pipeline.path_at(line.fluid, line.flow).need[:-1].max())
    lift = min(lift, line.whole.static + to_vapour / (1 + max(hoses, default=0)))
    if (crest := line.pipeline.filling_head(line.fluid)) is not None:
        narrowest, spare = line.pipeline.layout.diameter.min(), available - crest
        held = float(4 * line.fluid.yield_stress / narrowest / line.weight)
        lift = min(lift, line.whole.static + (spare / (1 + held) if spare > 0 else spare))
    return lift if lift >= 0 else None
