"""Whether the design delivers: in steady running, and again after a stop."""

from dataclasses import replace

from srdb.common.errors import listed
from srdb.common.messages import say, sentences
from srdb.hydraulics.heads import head_above_vapour
from srdb.hydraulics.restart import Start
from srdb.jobs.checking.findings import (
    ADD_PUMP,
    FAIL,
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
from srdb.jobs.checking.points import Delivery, Point

_DOUBTS = ("transitional", "draw-below-atmospheric", "tank-runs-back", "cannot-fill")


def flow(point: Point) -> Finding:
    if point.lacks_pump:
        return ADD_PUMP
    if (deliveries := point.deliveries) is None:
        return Finding(NOT_CHECKED, "Add the job's flow.")
    wanted = max((own.wanted * 1e3 for own in deliveries), default=None)
    if lifting := point.said("relief-lifts"):
        return Finding(FAIL, lifting[0], None, wanted, "l/s", 1e6, cause="relief")
    if point.stoppage:
        return replace(_stopped(point, point.stoppage), allowed=wanted, unit="l/s")
    findings = [_delivered(point, own) for own in deliveries]
    if unfilled := _unfilled(point):
        findings.append(replace(unfilled, allowed=wanted, unit="l/s"))
    stalled = len(point.stalled_lines)
    doubts = [*point.stalled_lines[:3], *point.said(*_DOUBTS)[:3]]
    if tanks := listed(map(repr, point.unfed_tanks)):
        detail = sentences(f"Nothing reaches {tanks}, though clean water would.", *doubts)
        findings.append(Finding(FAIL, detail, stalled, 0, "stalled", stalled))
    elif doubts and not unfilled:
        figures = gravest(findings) if findings else Finding(REVIEW, "", stalled, 0, "stalled")
        findings.append(replace(figures, result=REVIEW, detail=sentences(*doubts), usage=stalled))
    detail = say(
        "Every draw is met, and no open line is held back. No line has a {key.required_flow}."
    )
    return gravest(findings) if findings else Finding(PASS, detail, 0, 0, "stalled")


def _stopped(point: Point, reason: str) -> Finding:
    """Past the end of its curve a pump may give the flow, but nothing else can be checked there."""
    duties = [duty for duty in point.duties.values() if duty]
    faults = [duty for duty in duties if duty.status == "beyond-curve"]
    if faults and all(duty.runs_out for duty in faults):
        return Finding(NOT_CHECKED, sentences(reason, "Extend the curve, or choose another pump."))
    is_still = all(duty.status == "no-flow" for duty in duties) and not point.said("not-valid")
    cause = "pump-curve" if faults else None
    if any(duty.status == "cavitating" for duty in duties):
        cause = "npsh" if point.said("no-npsh") else "vapour-pressure"
    return Finding(FAIL, reason, 0.0 if duties and is_still else None, usage=1e6, cause=cause)


def _delivered(point: Point, delivery: Delivery) -> Finding:
    speed = at_speed(point.pumps[0]) if len(point.pumps) == 1 else ""
    subject = f"in '{delivery.line}'" if delivery.line else "delivered"
    detail = f"The flow {subject}{speed}, against the flow that is needed."
    if delivery.delivered < 0:
        detail += " It runs the other way. A flow against a line's direction is a negative one."
    found = at_least(delivery.delivered * 1e3, delivery.wanted * 1e3, "l/s", detail)
    if not point.is_sped_up:
        return found
    # Of the points that pass, the one that needs the highest speed is the one to show.
    why = "The set speed gives too little, so every check is made at this higher speed."
    priority = point.total_speed if found.result == PASS else 0
    return replace(found, detail=sentences(detail, why), priority=priority)


def _unfilled(point: Point) -> Finding | None:
    """With no pump, a siphon is meant to be primed."""
    if not (point.pumps and (said := point.said("cannot-fill"))):
        return None
    if all(pump.displaces or pump.flow_range[0] == 0 for pump in point.pumps):
        return Finding(FAIL, said[0], usage=1e5, cause="filling")
    return Finding(NOT_CHECKED, sentences(said[0], "Extend the pump's curve to zero flow."))


def restart(point: Point) -> Finding:
    if not point.starts:
        return (
            Finding(
                NOT_CHECKED, "Only an inflow drives this network, and its pressure is not known."
            )
            if point.flowing
            else NO_DUTY
        )
    findings = [side for start in point.starts for side in _sides(start, point)]
    if point.has_too_many_branches:
        detail = "It has too many branches to follow each one's restart beside the others."
        findings.append(Finding(NOT_CHECKED, detail))
    elif gravest(findings).result != FAIL and (plugged := point.left_plugged):
        path = plugged.restart.path
        detail = say(
            "After a stop, the way to {place} stays plugged while the other flows run. It "
            "restarts only if they are stopped or valved off.",
            place=path.place(-1),
        )
        findings.append(replace(_sides(plugged, point)[0], result=REVIEW, detail=detail))
    if stalled := point.stalled_lines:
        untried = say(
            "A line that does not flow may not restart either. To check it, give it a "
            "{key.required_flow}, or add a case that closes the other branches."
        )
        findings.append(Finding(REVIEW, sentences(*stalled[:3], untried)))
    found = gravest(findings)
    if found.result != FAIL and (unfilled := _unfilled(point)):
        return unfilled
    at_rest = point.starts[0].restart
    if not at_rest.rests_on_dynamic:
        return found
    bound = "The true pressure is higher than this, which rests on the dynamic yield stress."
    if found.result == PASS:
        lack = "Add" if at_rest.is_lower_bound else "Correct"
        detail = say(
            "{lack} the fluid's {key.static_yield_stress}. {bound}", lack=lack, bound=bound
        )
        return replace(found, result=NOT_CHECKED, detail=detail)
    return replace(found, detail=say("{detail} {bound}", detail=found.detail, bound=bound))


def _sides(start: Start, point: Point) -> list[Finding]:
    """The delivery side against the pump; and the suction side, if any, against its tank."""
    at_rest, pump, path = start.restart, start.pump, start.restart.path
    line = (
        say("the way to {place}", place=path.place(-1)) if len(path.runs.parts) > 1 else "the line"
    )
    detail = say(
        "The pressure that restarts {line} after a stop, against what is available{at_speed}.",
        line=line,
        at_speed=at_speed(pump),
    )
    delivery = at_most(at_rest.pressure / 1e3, start.available / 1e3, "kPa", detail)
    if point.lacks_pump:
        delivery = replace(ADD_PUMP, value=delivery.value, unit="kPa", usage=at_rest.pressure)
    elif pump and not pump.displaces and pump.flow_range[0] > 0 and delivery.result == FAIL:
        detail = (
            "The head where the pump's curve starts is too little to restart the line. Extend "
            "the curve to zero flow."
        )
        delivery = replace(delivery, result=NOT_CHECKED, detail=detail)
    if at_rest.suction_needs is None or at_rest.suction_has is None:
        return [delivery]
    detail = "The pressure that restarts the suction after a stop, against what its tank gives."
    if path.runs.stations.vented[path.stations[: path.first_pushed]].any():
        detail += " It has an air valve, which lets it hold no vacuum."
    suction = at_most(at_rest.suction_needs / 1e3, at_rest.suction_has / 1e3, "kPa", detail)
    required = pump.least_npsh if pump else None
    if suction.result == PASS and required and _npsh_at_restart(start) < required:
        detail = say(
            "The suction restarts only if the pump draws its inlet down to {left:length.2} above "
            "vapour pressure, and it requires {required:length.3} of NPSH. Ask its maker.",
            left=_npsh_at_restart(start),
            required=required,
        )
        suction = replace(suction, result=REVIEW, detail=detail)
    return [delivery, replace(suction, cause="suction")]


def _npsh_at_restart(start: Start) -> float:
    path = start.restart.path
    above_vapour = head_above_vapour(path.runs.atmosphere, start.restart.fluid)
    return above_vapour - float(path.unaided[path.first_pushed])
