"""The checks of each pump at its duty: curve, NPSH, drive and operating range."""

import math
from dataclasses import replace

from srdb.common.messages import remedy, say, sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.derating import likely_derating
from srdb.hydraulics.duty import NEAR_BEST, Duty, why_not_steady
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.straight_pipe import area
from srdb.jobs.checking.findings import (
    ADD_PUMP,
    FAIL,
    MARK_PUMP,
    NO_DUTY,
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    at_least,
    at_most,
    at_speed,
    gravest,
)
from srdb.jobs.checking.points import Point

_NO_PUMP = Finding(NOT_CHECKED, "The job has no pump.")
_STARVED = ("air-in-suction", "below-vapour-pressure")
_UNSTEADY = {"beyond-curve": "pump-curve", "transitional": "transition"}


def curve(point: Point, duty: Duty) -> Finding:
    if point.lacks_pump:
        return ADD_PUMP
    value = None if duty.flow is None else duty.flow * 1e3
    end = duty.pump.flow_range[1] * 1e3 if duty.pump else None
    if duty.status != "ok":
        detail = why_not_steady(duty) or sentences(*point.said(duty.status)[:1])
        return Finding(FAIL, detail, value, end, "l/s", cause=_UNSTEADY.get(duty.status))
    if duty.pump is None or value is None or end is None:
        return Finding(PASS, "The flow is steady.", value, None, "l/s")
    detail = f"The duty{at_speed(duty.pump)}, against the end of the pump's curve."
    if duty.pump.displaces:
        return at_most(duty.head or 0, duty.pump.head_range[1], "m", detail)
    return at_most(value, end, "l/s", detail)


def npsh(point: Point, duty: Duty) -> Finding:
    if not point.is_pump_placed:
        return MARK_PUMP
    if (point.runs.pump_outlets < 0).all():
        return _NO_PUMP
    if duty.status == "transitional" or not duty.analysis or duty.analysis.npsh_available is None:
        return NO_DUTY
    available, pump, margin = duty.analysis.npsh_available, duty.pump, point.settings.npsh_margin
    if starved := [notice.message for notice in duty.warnings if notice.code in _STARVED]:
        return Finding(FAIL, sentences(*starved), available, None, "m", 1e6 - available)
    allowed = None if duty.npsh_required is None else duty.npsh_required + margin
    if available <= 0:
        detail = "The suction cannot bring this flow to the pump."
        return Finding(FAIL, detail, available, allowed, "m", 1e6 - available)
    if allowed is None or pump is None:
        lack = "Extend" if pump and pump.npsh_required is not None else "Add"
        detail = say("{lack} the pump's {key.npsh_required}.", lack=lack)
        return Finding(NOT_CHECKED, detail, available, None, "m", -available)
    detail = say(
        "The NPSH available, against that required plus a margin of {margin:length}.", margin=margin
    )
    found = at_least(available, allowed, "m", detail)
    if found.result == PASS and pump.pulsates:
        return replace(found, result=REVIEW, detail=_pulsation(duty, pump))
    return found


def _pulsation(duty: Duty, pump: Pump) -> str:
    """A single ram's peak acceleration head is π ω L V/g. More rams, or a hose, take less."""
    said = f"A {pump.type} pump draws in pulses, and must accelerate its suction at each one."
    if pump.type == "reciprocating" and pump.running_speed and duty.restart and duty.flow:
        path = duty.restart.path
        suction = path.stations[: path.first_pushed]
        bores = path.runs.layout.diameter[path.runs.section[suction]].tolist()
        lengths = path.runs.stations.length[suction].tolist()
        length_by_speed = sum(
            length * duty.flow / area(bore) for length, bore in zip(lengths, bores, strict=True)
        )
        crank = pump.running_speed * 2 * math.pi / 60
        head = math.pi * crank * length_by_speed / GRAVITY
        said += say(
            " For a single ram that takes a further {head:length.3}, which is not counted here.",
            head=head,
        )
    return sentences(
        said,
        "Fit a damper at its inlet, or ask its maker.",
        remedy("If it has one, give {key.damped:true}."),
    )


def drive(point: Point, duty: Duty) -> Finding:
    pump, rating = duty.pump, duty.drive
    if pump is None:
        return ADD_PUMP if point.lacks_pump else _NO_PUMP
    if duty.status != "ok":
        return NO_DUTY
    if rating is None:
        if (duty.head or 0) <= 0:
            detail = "The pump holds the line back: ask its maker for the drive."
            return Finding(NOT_CHECKED, detail)
        lack = "Add" if pump.efficiency is None else "Extend"
        return Finding(NOT_CHECKED, f"{lack} the pump's efficiency.")
    needed = rating.rating / 1e3
    size = (f" The next standard motor is '{rating.motor_size}'.") if rating.motor_size else ""
    torque = ""
    if rating.torque_allowance:
        torque = (
            f" The inverter runs the motor below its base speed, where it gives no more than its "
            f"rated torque, so it needs {pump.torque_factor:.3g} times the power."
        )
    if pump.motor_power is None:
        detail = say(
            "Add the pump's {key.motor_power}. This is the rating that it needs.{torque}{size}",
            torque=torque,
            size=size,
        )
        return Finding(NOT_CHECKED, detail, needed, None, "kW", needed)
    detail = say(
        "The shaft power{at_speed} with its allowances, against the motor's power.{torque}",
        at_speed=at_speed(pump),
        torque=torque,
    )
    found = at_most(needed, pump.motor_power / 1e3, "kW", detail)
    if found.result == FAIL:
        return replace(found, detail=detail + size)
    if any(notice.code == "water-curve" for notice in duty.warnings):
        return _with_lost_efficiency(found, duty)
    if not (pump.displaces and duty.restart and duty.head):
        return found
    # A displacement pump's torque follows its pressure, and a restart can take more than running.
    share = duty.restart.pressure / (duty.head * duty.fluid.density * GRAVITY)
    power = rating.shaft_power * share * pump.torque_factor / 1e3
    detail = (
        "Restarting the line takes the full torque of a motor of this power. Ask the maker about "
        "the starting torque."
    )
    starting = at_most(power, pump.motor_power / 1e3, "kW", detail, REVIEW)
    return starting if starting.result == REVIEW else found


def _with_lost_efficiency(on_water_curve: Finding, duty: Duty) -> Finding:
    """For review, where the motor suffices only if the sludge costs the pump no efficiency."""
    assert duty.pump and duty.flow and on_water_curve.value and on_water_curve.allowed
    factors = likely_derating(
        duty.pump, duty.fluid, duty.pump.rated_flow(duty.flow, duty.head or 0)
    )
    if factors is None:
        detail = (
            "The motor suffices on the pump's water curve, but this fluid is too thick to "
            "estimate how much more power it takes. Ask the pump's maker."
        )
        return replace(on_water_curve, result=REVIEW, detail=detail)
    needed = on_water_curve.value * factors.flow_factor / factors.efficiency_factor
    detail = (
        "The motor suffices on the pump's water curve. This is a rough estimate of the power with "
        "the efficiency that the pump loses on this fluid, against the motor's. Ask its maker."
    )
    derated = at_most(needed, on_water_curve.allowed, "kW", detail, REVIEW)
    return derated if derated.result == REVIEW else on_water_curve


def operating_range(point: Point, duty: Duty) -> Finding:
    if duty.pump is None:
        return ADD_PUMP if point.lacks_pump else _NO_PUMP
    if duty.pump.displaces:
        return Finding(PASS, "A displacement pump has no best-efficiency flow to keep near.")
    if duty.status != "ok":
        return NO_DUTY
    if duty.best_efficiency_ratio is None:
        detail = say(
            "Add the pump's {key.best_efficiency_flow}, or an efficiency curve that shows its peak."
        )
        return Finding(NOT_CHECKED, detail)
    share, (least, most) = 100 * duty.best_efficiency_ratio, (100 * end for end in NEAR_BEST)
    detail = (
        f"The duty, as a share of the best-efficiency flow. Outside {least:g}-{most:g}% a pump "
        "wears and clogs sooner."
    )
    return gravest(
        [at_least(share, least, "%", detail, REVIEW), at_most(share, most, "%", detail, REVIEW)]
    )
