"""The checks of the pump: flow, curve, NPSH, restart and drive."""

from dataclasses import replace

from srdb.hydraulics.derating import TOO_THICK
from srdb.hydraulics.duty import Duty, DutySettings
from srdb.hydraulics.pumps import Pump
from srdb.jobs.checking.findings import (
    FAIL,
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    at_least,
    at_most,
    gravest,
)
from srdb.jobs.checking.points import Point
from srdb.jobs.solving import lacks_pump
from srdb.units import GRAVITY

NO_DUTY = Finding(NOT_CHECKED, "There is no steady duty to check.")
_ADD_PUMP = Finding(NOT_CHECKED, "Add the pump, under [[pumps]].")
_NO_PUMP = Finding(NOT_CHECKED, "The job has no pump.")
_STARVED = ("air-in-suction", "below-vapour-pressure")


def _reason(duty: Duty) -> str:
    return " ".join(
        n.message for n in duty.warnings if n.code in (duty.status, TOO_THICK, "air-in-suction")
    )


def _at(duty: Duty) -> str:
    speed = duty.pump.running_speed if duty.pump else None
    return f" at {speed:.4g} rpm" if speed else ""


def flow(point: Point) -> Finding:
    if lacks_pump(point.job):
        return _ADD_PUMP
    if point.wanted is None:
        return Finding(NOT_CHECKED, "Add the job's flow.")
    wanted, found = point.wanted * 1e3, point.as_set
    if lifting := point.duty.warning("relief-lifts"):
        return Finding(FAIL, lifting.message, None, wanted, "l/s", 1e6)
    falls_short = not found.runs_out and (found.flow or 0) < point.wanted
    if falls_short and point.may_speed_up and point.top_speed:
        fastest = point.at_speed(point.top_speed)
        found = fastest if fastest.status == "ok" else point.sped_up or fastest
    if found.runs_out and found.pump:
        end = found.pump.flow_range[1] * 1e3
        detail = f"It gives more than this{_at(found)}, where its curve ends."
        return at_least(end, wanted, "l/s", detail, NOT_CHECKED)
    if found.status == "cavitating" and found.analysis:
        line = point.system.pipeline
        fed = line.suction_shortfall(point.fluid, point.wanted - point.system.offset) <= 0
        if fed and (found.flow or 0) >= point.wanted:
            return Finding(NOT_CHECKED, _reason(found), None, wanted, "l/s")
        return Finding(FAIL, _reason(found), None, wanted, "l/s", 1e6)
    if found.flow is None:
        none = 0.0 if found.status == "no-flow" else None
        return Finding(FAIL, _reason(found), none, wanted, "l/s", 1e6)
    most = at_least(found.flow * 1e3, wanted, "l/s", f"What it delivers{_at(found)}.")
    if not point.sped_up:
        return most
    # Of the points that pass, one that needs more than the set speed is the one to show.
    detail = f"{most.detail} As set it falls short, and gives the job's flow{_at(point.sped_up)}."
    return replace(most, detail=detail, comes_first=most.result == PASS)


def curve(point: Point) -> Finding:
    return _ADD_PUMP if lacks_pump(point.job) else steady_on_curve(point.duty)


def steady_on_curve(duty: Duty) -> Finding:
    value = None if duty.flow is None else duty.flow * 1e3
    end = duty.pump.flow_range[1] * 1e3 if duty.pump else None
    if duty.status != "ok":
        return Finding(FAIL, _reason(duty), value, end, "l/s")
    if duty.pump is None or value is None or end is None:
        return Finding(PASS, "The flow is steady.", value, None, "l/s")
    detail = f"Steady{_at(duty)}. Allowed is the end of the curve."
    if duty.pump.displaces:
        return at_most(duty.head or 0, duty.pump.head_range[1], "m", detail)
    return at_most(value, end, "l/s", detail)


def npsh(point: Point) -> Finding:
    if point.system.pipeline.pump_position is None:
        return Finding(NOT_CHECKED, 'Mark the pump: { type = "pump" }.') if point.pump else _NO_PUMP
    if point.line is None or point.line.npsh_available is None:
        return NO_DUTY
    required = None
    if (pump := point.duty.pump) and point.duty.flow is not None:
        required = pump.npsh_at(pump.rated_flow(point.duty.flow, point.duty.head or 0))
    if point.line.grade.starved is not None:
        said = (n.message for n in point.line.warnings if n.code in _STARVED)
        return Finding(FAIL, " ".join(said), point.line.npsh_available, None, "m", 1e6)
    return npsh_finding(point.line.npsh_available, required, pump, point.job.settings)


def npsh_finding(
    available: float,
    required: float | None,
    pump: Pump | None,
    settings: DutySettings,
) -> Finding:
    allowed = None if required is None else required + settings.npsh_margin
    if available <= 0:
        detail = "The suction cannot bring this flow to the pump."
        return Finding(FAIL, detail, available, allowed, "m", 1e6 - available)
    if allowed is None:
        lack = "Extend" if pump and pump.npsh_required is not None else "Add"
        return Finding(
            NOT_CHECKED, f"{lack} the pump's npsh_required.", available, None, "m", -available
        )
    detail = f"Available, against required with {settings.npsh_margin:g} m of margin."
    return at_least(available, allowed, "m", detail)


def restart(point: Point) -> Finding:
    at_rest, pump = point.duty.restart, point.duty.pump
    if at_rest is None:
        return NO_DUTY
    available = point.duty.restart_available
    detail = f"What the line needs, with its lift, against what is there{_at(point.duty)}."
    sides = [at_most(at_rest.pressure / 1e3, available / 1e3, "kPa", detail)]
    if lacks_pump(point.job):
        sides = [replace(_ADD_PUMP, value=sides[0].value, unit="kPa", usage=at_rest.pressure)]
    elif pump and not pump.displaces and pump.flow_range[0] > 0 and sides[0].result == FAIL:
        detail = "Extend the pump's curve to zero flow: the head where it starts is too little."
        sides = [replace(sides[0], result=NOT_CHECKED, detail=detail)]
    if at_rest.suction_needs is not None and at_rest.suction_has is not None:
        detail = "What the suction side needs, against what its tank gives."
        line = point.system.pipeline
        if line.stations.vented[: line.first_pushed].any():
            detail += " It has an air valve, which lets it hold no vacuum."
        sides.append(at_most(at_rest.suction_needs / 1e3, at_rest.suction_has / 1e3, "kPa", detail))
    found = gravest(sides)
    unfilled = point.duty.warning("cannot-fill")
    if unfilled and pump and found.result != FAIL:
        is_known = pump.displaces or pump.flow_range[0] == 0
        more = "" if is_known else " Extend the pump's curve to zero flow."
        return Finding(FAIL if is_known else NOT_CHECKED, unfilled.message + more)
    if not at_rest.rests_on_dynamic:
        return found
    bound = "This is a lower bound, from the dynamic yield stress."
    if found.result == PASS:
        lack = "Add" if at_rest.is_lower_bound else "Correct"
        detail = f"{lack} the fluid's static_yield_stress. {bound}"
        return replace(found, result=NOT_CHECKED, detail=detail)
    return replace(found, detail=f"{found.detail} {bound}")


def drive(point: Point) -> Finding:
    if point.pump is None:
        return _ADD_PUMP if lacks_pump(point.job) else _NO_PUMP
    duty, found = point.duty, drive_finding(point.duty)
    if found.result != PASS or not (duty.pump and duty.pump.displaces and duty.restart):
        return found
    # A displacement pump's torque follows its pressure, and a restart can take more than running.
    running = (duty.head or 0) * duty.fluid.density * GRAVITY
    power = (duty.shaft_power or 0) / duty.pump.count * duty.restart.pressure / running / 1e3
    detail = (
        "To restart, its torque is that of this power at the set speed. Ask the maker about the "
        "starting torque."
    )
    starting = at_most(power, found.allowed or 0, "kW", detail, REVIEW)
    return starting if starting.result == REVIEW else found


def drive_finding(duty: Duty) -> Finding:
    pump, rating = duty.pump, duty.drive
    if pump is None or duty.status != "ok":
        return NO_DUTY
    if rating is None:
        if (duty.head or 0) <= 0:
            return Finding(
                NOT_CHECKED, "The pump holds the line back: ask its maker for the drive."
            )
        lack = "Add" if pump.efficiency is None else "Extend"
        return Finding(NOT_CHECKED, f"{lack} the pump's efficiency.")
    needed = rating.rating / 1e3
    size = f" The next standard motor is {rating.motor_size}." if rating.motor_size else ""
    if pump.motor_power is None:
        detail = f"Add the pump's motor_power. This is the rating that it needs.{size}"
        return Finding(NOT_CHECKED, detail, needed, None, "kW", needed)
    detail = f"Shaft power{_at(duty)} with its allowances, against motor_power."
    found = at_most(needed, pump.motor_power / 1e3, "kW", detail)
    return replace(found, detail=detail + size) if found.result == FAIL else found
