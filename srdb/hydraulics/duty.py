"""A duty point, with its power, its margins and its drive."""

from dataclasses import dataclass, replace

from srdb.common.errors import NOTE, SERIOUS, Notice, distinct
from srdb.common.messages import remedy, say, sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.analysis import Analysis, analyse_line
from srdb.hydraulics.crossing import Crossing, SystemCurve
from srdb.hydraulics.derating import TOO_THICK, TooThickError, derated, water_curve_notices
from srdb.hydraulics.drive import DriveRating, drive_rating
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.restart import Restart, Start, filling_notices
from srdb.hydraulics.straight_pipe import area

_BRISK_VELOCITY = 1.5  # m/s; the next size up still runs at about 1
_SUCTION_VELOCITY = 2.0
NEAR_BEST = (0.7, 1.2)  # of the best-efficiency flow


@dataclass(frozen=True, kw_only=True)
class DutySettings:
    """`npsh_margin` is the least NPSH, in m, to keep above what the pump requires."""

    driver: str = "motor"
    motor_standard: str = "iec"
    ambient_temperature: float | None = None
    altitude: float = 0.0
    npsh_margin: float = 0.5
    derate: bool = False
    derate_shear_rate: float | None = None

    def running(self, pump: Pump, fluid: Fluid) -> Pump:
        pump = pump.at_density(fluid.density)
        return derated(pump, fluid, self.derate_shear_rate) if self.derate else pump


@dataclass(frozen=True, kw_only=True)
class Duty:
    """`status` is ok, no-flow, beyond-curve, transitional or cavitating.

    Only ok is a steady duty. Transitional gives just the flow of the jump and the pump's head;
    cavitating, the crossing that the suction cannot feed.

    `pump` is None for gravity flow. Flows are through the whole set, and powers are the whole
    set's, in W; `drive` is for one pump. `notes` are design checks, not faults.
    """

    fluid: Fluid
    pump: Pump | None
    pump_name: str
    status: str
    crossings: tuple[float, ...]
    runs_out: bool
    warnings: tuple[Notice, ...]
    flow: float | None = None
    head: float | None = None
    analysis: Analysis | None = None
    hydraulic_power: float | None = None
    efficiency: float | None = None
    shaft_power: float | None = None
    best_efficiency_ratio: float | None = None
    npsh_required: float | None = None
    npsh_margin: float | None = None
    can_restart: bool | None = None
    drive: DriveRating | None = None
    notes: tuple[Notice, ...] = ()
    restart: Restart | None = None
    restart_available: float = 0.0  # Pa, from the pump against a line at rest

    def warning(self, code: str) -> Notice | None:
        return next((notice for notice in self.warnings if notice.code == code), None)


def delivers(duty: Duty, flow: float) -> bool:
    """Whether the curves cross at this flow or above it, but for rounding."""
    return (duty.flow or 0) >= flow * (1 - 1e-6)


def why_not_steady(duty: Duty) -> str:
    codes = (duty.status, TOO_THICK, "air-in-suction", "pump-held-shut")
    said = [notice for notice in duty.warnings if notice.code in codes]
    said = said or [notice for notice in duty.warnings if notice.code == "below-vapour-pressure"]
    return sentences(*(notice.message for notice in said))


def duty_point(system: SystemCurve, pump: Pump | None, settings: DutySettings) -> Duty:
    """Find the steady flow of a line with this pump, with its power, restart and warnings."""
    pipeline, fluid, fixed_head = system.pipeline, system.fluid, system.pipeline.fixed_head
    try:
        pump = pump and settings.running(pump, fluid)
        found = system.meet(pump) if pump else system.meet_head(fixed_head)
    except TooThickError as error:
        found = Crossing("beyond-curve")
        fluid = fluid.warned(Notice(TOO_THICK, (str(error)), SERIOUS))
    notices = [*fluid.warnings, *pipeline.warnings, *(pump.warnings if pump else ())]
    if found.reason:
        notices.append(Notice(found.status, (found.reason), SERIOUS))
    if len(found.crossings) > (found.status in ("ok", "transitional")):
        message = say(
            "The pump and system curves cross more than once, at {flows:flow}. From rest, the "
            "flow settles at the lowest of those.",
            flows=found.crossings,
        )
        notices.append(Notice("several-crossings", message))
    at_rest = pipeline.restart(fluid)
    weight = fluid.density * GRAVITY
    pressure = at_rest.available_from(pump) if pump else fixed_head * weight
    with_no_pump = "Fixed head" if fixed_head else "Gravity"
    duty = Duty(
        fluid=fluid,
        pump=pump,
        pump_name=pump.name if pump else with_no_pump,
        status=found.status,
        crossings=found.crossings,
        runs_out=found.runs_out,
        warnings=distinct(notices),
        flow=found.flow,
        head=found.head,
        restart=at_rest,
        restart_available=pressure,
    )
    if found.status != "ok" or found.flow is None or found.head is None:
        return duty
    head = found.head if pump else fixed_head
    line = analyse_line(pipeline, fluid, max(found.flow - system.offset, 0), head)
    notices = [
        notice for notice in notices if notice not in pipeline.warnings
    ]  # the line grades those
    unfilled = filling_notices(pipeline.when_empty(fluid), pressure / weight)
    duty = replace(duty, head=head, analysis=line)
    duty = replace(duty, warnings=distinct([*line.warnings, *notices, *unfilled]))
    duty = with_restart(duty, Start(at_rest, pump, pressure))
    if line.grade.starved is not None:
        starved = Notice("cavitating", _suction_limit(system, line), SERIOUS)
        return replace(duty, status="cavitating", warnings=(starved, *duty.warnings))
    return with_power(duty, settings)


def with_restart(duty: Duty, start: Start) -> Duty:
    return replace(
        duty,
        restart=start.restart,
        restart_available=start.available,
        can_restart=start.restart.verdict(start.available),
        warnings=distinct([*duty.warnings, *start.restart.notices(start.available)]),
    )


def _suction_limit(system: SystemCurve, line: Analysis) -> str:
    """Say that the pump would cavitate, and how much flow its suction can bring."""
    from scipy.optimize import brentq

    def shortfall(flow: float) -> float:
        return line.pipeline.suction_shortfall(line.fluid, flow)

    least, most = line.pipeline.least_flow, "nothing"
    if shortfall(least) < 0:
        most = say("{flow:flow} at most", flow=brentq(shortfall, least, line.flow) + system.offset)
    return say(
        "The pump would cavitate. It would draw {flow:flow}, but the suction side can bring "
        "{most}.",
        flow=line.flow + system.offset,
        most=most,
    )


def npsh_notices(margin: float, settings: DutySettings) -> list[Notice]:
    message = say(
        "The pump may cavitate. The NPSH available less that required is {margin:length.3}, and "
        "it should be at least {wanted:length}.",
        margin=margin,
        wanted=settings.npsh_margin,
    )
    return [Notice("low-npsh-margin", message, SERIOUS)] if margin < settings.npsh_margin else []


def with_power(duty: Duty, settings: DutySettings) -> Duty:
    """A steady duty, with its power, its margins and its drive."""
    pump, flow, head, line = duty.pump, duty.flow or 0, duty.head or 0, duty.analysis
    assert line is not None
    duty = replace(duty, hydraulic_power=line.weight * flow * head)
    if pump is None:
        return duty
    rated_flow = pump.rated_flow(flow, head)
    notices = (
        []
        if settings.derate and pump.type == "centrifugal"
        else water_curve_notices(pump, duty.fluid, rated_flow)
    )
    efficiency = pump.efficiency_at(rated_flow)
    required = pump.npsh_at(rated_flow)
    for name, given, value in (
        ("efficiency", pump.efficiency, efficiency),
        ("NPSH", pump.npsh_required, required),
    ):
        if given is not None and value is None:
            notices.append(
                Notice(
                    "off-pump-data",
                    f"The pump's {name} curve does not reach the duty, so no {name} is given "
                    "there.",
                    NOTE,
                )
            )
    if efficiency and pump.displaces and rated_flow:
        # Its torque stays the same at any speed, while slip takes more of a slower flow.
        efficiency *= min((duty.flow or 0) / (rated_flow * pump.ratio * pump.abreast), 1)
    outlet = float(line.grade.internal[line.pipeline.first_pushed]) * line.weight
    if pump.relief_pressure and outlet > pump.relief_pressure:
        message = say(
            "This flow will not be delivered: it takes {outlet:pressure} at the pump, whose "
            "relief valve lifts at {relief_pressure:pressure}.",
            outlet=outlet,
            relief_pressure=pump.relief_pressure,
        )
        notices.append(Notice("relief-lifts", message, SERIOUS))
    margin = shaft = drive = None
    if line.npsh_available is None:
        notices.append(
            Notice(
                "no-pump-position",
                ("NPSH is not checked, because no component marks where the pump stands."),
                NOTE,
            )
        )
    elif required is not None:
        margin = line.npsh_available - required
        notices += npsh_notices(margin, settings)
    if not pump.displaces and line.suction and line.suction.static > 0:
        message = (
            "The pump stands above the liquid, and is taken to stay primed. That needs a foot "
            "valve, or a pump that primes itself."
        )
        notices.append(Notice("priming-assumed", message, NOTE))
    if pump.pulsates and margin is not None:
        message = sentences(
            f"A {pump.type} pump draws in pulses. Its NPSH margin leaves out the head that "
            "accelerates the suction at each one, which can be most of what is available.",
            remedy("If it has a damper at its inlet, give {key.damped:true}."),
        )
        notices.append(Notice("pulsating-suction", message))
    if pump.displaces and (duty.head or 0) <= 0:
        efficiency = None
        message = (
            "The line would run faster by gravity alone, so the pump holds it back. The flow "
            "given is the pump's at zero head, and slip will add a little. Ask its maker about "
            "the drive, and whether it holds the line when stopped."
        )
        notices.append(Notice("pump-holds-back", message))
    if efficiency and duty.hydraulic_power is not None:
        shaft = max(duty.hydraulic_power, 0) / efficiency
        drive = drive_rating(
            shaft / pump.count,
            driver=pump.driver or settings.driver,
            ambient_temperature=settings.ambient_temperature,
            altitude=settings.altitude,
            motor_standard=settings.motor_standard,
            torque_factor=pump.torque_factor,
        )
        notices += drive.warnings
    best = (
        rated_flow / pump.rated_best_flow if pump.rated_best_flow and not pump.displaces else None
    )
    return replace(
        duty,
        efficiency=efficiency,
        shaft_power=shaft,
        best_efficiency_ratio=best,
        npsh_required=required,
        npsh_margin=margin,
        drive=drive,
        notes=tuple(_notes(line, duty.flow or 0, best)),
        warnings=(*duty.warnings, *notices),
    )


def _notes(line: Analysis, flow: float, best_ratio: float | None) -> list[Notice]:
    """The warnings on a steady duty: its NPSH margin, its place on the curve, and its
    velocities.
    """
    notes = []
    if best_ratio is not None and not NEAR_BEST[0] <= best_ratio <= NEAR_BEST[1]:
        notes.append(
            Notice(
                "far-from-best-efficiency",
                (
                    "The duty lies outside 70-120% of the pump's best-efficiency flow, where a "
                    "pump wears and clogs sooner."
                ),
                NOTE,
            )
        )
    # A wider pipe pays only where pipe friction is most of the head, and would still be scoured.
    fast = sum(
        loss.friction_head
        for loss in line.components
        if loss.component.length and loss.velocity > _BRISK_VELOCITY
    )
    if fast > line.system_head / 2 > 0 and not line.whole.part_full:
        message = say(
            "Most of the head is lost in pipe that runs faster than {velocity:velocity}, so a "
            "wider pipe may pay.",
            velocity=_BRISK_VELOCITY,
        )
        notes.append(Notice("friction-share", message, NOTE))
    suction = line.pipeline.components[: (line.pipeline.pump_position or -1) + 1]
    bores = [part.diameter for part in suction if part.length] or [p.diameter for p in suction[-1:]]
    if bores and flow / area(min(bores)) > _SUCTION_VELOCITY:
        notes.append(
            Notice(
                "suction-velocity",
                (
                    say(
                        "The velocity in the suction is over {velocity:velocity}, which uses up "
                        "NPSH and can draw in air. A wider suction would help.",
                        velocity=_SUCTION_VELOCITY,
                    )
                ),
                NOTE,
            )
        )
    return notes
