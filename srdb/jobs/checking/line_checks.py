"""The checks of the line and its fluid: velocity, pressure, surge, slack flow and evidence."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from srdb.errors import Notice
from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.surge import wave_speed
from srdb.jobs.checking.findings import (
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    at_least,
    at_most,
    gravest,
)
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.pump_checks import NO_DUTY
from srdb.jobs.solving import lacks_pump
from srdb.units import GRAVITY
from srdb_fitting import water
from srdb_fitting.arrays import Floats, Mask

_PLASTIC_MODULUS = 10e9  # Pa; any wall softer than this is a plastic
_RATED_TEMPERATURE = 20.0
_WEAK_EVIDENCE = {
    "synthetic-data": "synthetic data",
    "extrapolated": "extrapolated",
    "extrapolated-at-some-rates": "extrapolated",
    "outside-fitted-range": "wall shear rates outside those measured",
    "sites-sampled-only": "limits that hold only at the sites sampled",
    "samples-change-with-rate": "samples that cover different shear rates",
    "pick-fit-error": "coefficients that miss their curve",
    "few-sites": "few sites",
    "few-samples": "few samples",
    "no-prediction-limits": "no prediction limits",
    "source-caution": "a caution on its source",
    "pooled-categories-differ": "pooled categories that differ",
    "default-temperature": "an assumed temperature",
    "unknown-temperature": "samples of unknown temperature",
    "untested-temperature-correction": "an untested temperature correction",
    "water-ratio-contradicted": "a temperature correction that its data contradict",
    "far-temperature": "a temperature far from those measured",
    "stock-temperature": "coefficients for another temperature",
    "fixed-in-case": "coefficients that do not follow the case",
    "static-below-dynamic": "a static yield stress below the dynamic one",
    "stock-outdated": "a saved pick that today's data would move",
}


def velocity(point: Point) -> Finding:
    return velocity_finding(point.line, point.job.top.velocity_range) if point.line else NO_DUTY


def velocity_finding(line: Analysis, allowed: tuple[float, float]) -> Finding:
    """A suction pipe is meant to be slow, so the least velocity is for the others."""
    pump, findings = line.pipeline.pump_position or 0, []
    for number, loss in enumerate(line.components):
        if loss.component.length:
            name = f"component {number + 1}"
            findings.append(not_too_fast(loss.velocity, allowed[1], name))
            if number >= pump:
                findings.append(not_too_slow(loss.velocity, allowed[0], name))
    return gravest(findings) if findings else Finding(NOT_CHECKED, "The line has no pipe.")


def not_too_fast(velocity: float, most: float, place: str) -> Finding:
    detail = f"The highest, in {place}. Too fast wears the pipe."
    return at_most(velocity, most, "m/s", detail, REVIEW)


def not_too_slow(velocity: float, least: float, place: str) -> Finding:
    detail = f"The lowest, in {place}. Too slow lets solids settle."
    return at_least(velocity, least, "m/s", detail, REVIEW)


def _in_pipe(pipeline: Pipeline, start: int) -> Mask:
    """The stations from `start` on, but for the tanks' surfaces."""
    inside = np.arange(pipeline.stations.owner.size) >= max(start, 1 if pipeline.source else 0)
    inside[-1] &= pipeline.destination is None
    return inside


def _ratings(pipeline: Pipeline) -> Floats:
    """By station: the lower of the two components that meet there. Endless where unknown."""
    own = np.array([part.rating or np.inf for part in pipeline.components])
    ratings = own[pipeline.stations.owner]
    if pipeline.pump_position is not None:
        # A rating that the pump only inherits is its suction's, and not its outlet's.
        pump = pipeline.components[pipeline.pump_position]
        ratings[pipeline.first_pushed] = pump.casing_rating or np.inf
    joints = pipeline.stations.outlets[:-1]
    ratings[joints] = np.minimum(ratings[joints], own[1:])
    return ratings


def against_rating(
    pipeline: Pipeline, pressures: Floats, start: int, when: str, otherwise: str = "fail"
) -> list[Finding]:
    """The station nearest to its rating; and a finding for any pipe after the pump with none."""
    inside, ratings, findings = _in_pipe(pipeline, start), _ratings(pipeline), []
    if (inside & np.isfinite(ratings)).any():
        worst = int(np.where(inside & np.isfinite(ratings), pressures / ratings, -np.inf).argmax())
        detail = f"{when}, at {pipeline.place(worst)}, against its rating."
        value, allowed = float(pressures[worst]) / 1e3, float(ratings[worst]) / 1e3
        findings.append(at_most(value, allowed, "kPa", detail, otherwise))
    pushed = list(enumerate(pipeline.components, 1))[pipeline.pump_position or 0 :]
    unrated = [number for number, part in pushed if part.length and not part.rating]
    if unrated or not findings:
        highest = float(pressures[inside].max(initial=0)) / 1e3
        which = f"component {unrated[0]}" if unrated else "the line"
        detail = f"Add the rating of {which}. The value is the highest: {when.lower()}."
        findings.append(Finding(NOT_CHECKED, detail, highest, None, "kPa", highest))
    return findings


def pressure(point: Point) -> Finding:
    pipeline, duty = point.system.pipeline, point.duty
    if point.pump and pipeline.pump_position is None:
        return Finding(NOT_CHECKED, 'Mark the pump: { type = "pump" }.')
    findings = [NO_DUTY]
    if point.line:
        running = point.line.grade.internal * point.line.weight
        findings = against_rating(pipeline, running, 0, "Running")
    if duty.restart:
        at_rest = duty.restart.station_pressures
        findings += against_rating(pipeline, at_rest, pipeline.first_pushed, "At restart")
    found = gravest([*findings, *_standing_suction(point), *_shut_off(point)])
    return with_heat_doubt(found, pipeline.components, point.fluid)


def _standing_suction(point: Point) -> list[Finding]:
    """A suction that falls to the pump holds most when friction takes nothing off."""
    pipeline = point.system.pipeline
    standing = -point.fluid.density * GRAVITY * pipeline.lifts(point.fluid)
    standing[pipeline.first_pushed :] = 0
    return against_rating(pipeline, standing, 0, "Standing")


def with_heat_doubt(found: Finding, parts: Iterable[Component], fluid: Fluid) -> Finding:
    plastic = any(part.rating and (part.modulus or np.inf) < _PLASTIC_MODULUS for part in parts)
    if found.result != PASS or not plastic or fluid.working_temperature <= _RATED_TEMPERATURE:
        return found
    doubt = "A plastic pipe's rating is for 20 °C, and is less when warmer: ask its maker."
    return replace(found, result=REVIEW, detail=f"{found.detail} {doubt}")


def _shut_off(point: Point) -> list[Finding]:
    """Against a valve closed at the far end, at the pump's top speed."""
    pipeline, pump, weight = point.system.pipeline, point.pump, point.fluid.density * GRAVITY
    standing, first = -weight * pipeline.lifts(point.fluid), pipeline.first_pushed
    if lacks_pump(point.job):
        return [Finding(NOT_CHECKED, "Add the pump, under [[pumps]], for its shut-off head.")]
    if pump is None:
        fixed = sum(part.head for part in pipeline.components)
        return against_rating(pipeline, standing + weight * fixed, first, "Shut in")
    running = [float(point.line.grade.internal[first]) * weight] if point.line else []
    if not pump.displaces:
        fastest = replace(pump, speed=point.top_speed or pump.speed)
        shut = standing + weight * fastest.head_range[1]
        when = (
            f"At shut-off at {fastest.running_speed:.4g} rpm" if pump.rated_speed else "At shut-off"
        )
        findings = against_rating(pipeline, shut, first, when)
        if pump.flow_range[0] > 0:
            findings.append(Finding(NOT_CHECKED, "Extend the pump's curve to zero flow."))
        if pump.relief_pressure and running:
            findings.append(against_relief(running[0], pump, "running"))
        return findings
    outlet = [point.duty.restart.station_pressures[first]] if point.duty.restart else []
    findings = [against_relief(float(max(outlet + running)), pump, "running or restarting")]
    if pump.relief_pressure is not None:
        shut = standing - standing[first] + pump.relief_pressure
        findings = against_rating(pipeline, shut, first, "With the relief valve lifting") + findings
    return findings


def against_relief(outlet_pressure: float, pump: Pump, when: str) -> Finding:
    working = outlet_pressure / 1e3
    if pump.relief_pressure is None:
        detail = (
            "A displacement pump bursts a blocked line, so it needs a relief valve. Add the "
            "pump's relief_pressure, which must be above this."
        )
        return Finding(NOT_CHECKED, detail, working, None, "kPa", 1e6 + working)
    detail = f"At the pump's outlet, {when}, against its relief_pressure."
    return at_most(working, pump.relief_pressure / 1e3, "kPa", detail)


def surge(point: Point) -> Finding:
    return surge_finding(point.line, point.line.pipeline.first_pushed) if point.line else NO_DUTY


def surge_finding(line: Analysis, start: int) -> Finding:
    pipeline, density = line.pipeline, line.fluid.density
    own = np.array(
        [
            density * wave_speed(loss.component, density) * loss.velocity
            if loss.component.length
            else 0
            for loss in line.components
        ]
    )
    # A wave from any pipe after the pump reaches them all.
    swing = float(own[pipeline.pump_position or 0 :].max())
    if not swing:
        return Finding(NOT_CHECKED, "No pipe after the pump carries a flow.")
    steady, study = line.grade.internal * line.weight, " That calls for a transient study."
    when = f"A sudden stop swings the pressure by {swing / 1e3:.4g} kPa: the peak"
    findings = against_rating(pipeline, steady + swing, start, when, REVIEW)
    lowest = int(np.where(_in_pipe(pipeline, start), steady, np.inf).argmin())
    vapour = water.vapour_pressure(line.fluid.working_temperature) - pipeline.atmosphere
    trough = float(steady[lowest]) - swing
    detail = (
        f"A sudden stop swings the pressure by {swing / 1e3:.4g} kPa: the trough, at "
        f"{pipeline.place(lowest)}, against vapour pressure."
    )
    result = REVIEW if trough < vapour else PASS
    low = Finding(result, detail, trough / 1e3, vapour / 1e3, "kPa", trough / vapour)
    # A burst is graver than a trough, by however little.
    found = next((f for f in findings if f.result == REVIEW), None) or gravest([*findings, low])
    if found is not low and found.result == REVIEW:
        found = replace(found, comes_first=True)
    return replace(found, detail=found.detail + study) if found.result == REVIEW else found


def slack_flow(point: Point) -> Finding:
    if point.line is None:
        return NO_DUTY
    grade = point.line.grade
    said = " ".join(
        n.message for n in point.warnings if n.code in ("part-full", "siphon", "cannot-fill")
    )
    result = REVIEW if said else PASS
    length = grade.part_full_length
    return Finding(result, said or "The line runs full.", length, 0.0, "m", length)


def evidence(point: Point) -> Finding:
    return evidence_finding(point.warnings, point.fluid, point.entry.basis)


def evidence_finding(warnings: Iterable[Notice], fluid: Fluid, basis: str) -> Finding:
    doubts = list(
        dict.fromkeys(_WEAK_EVIDENCE[n.code] for n in warnings if n.code in _WEAK_EVIDENCE)
    )
    if doubts:
        return Finding(REVIEW, f"It rests on: {'; '.join(doubts)}.", usage=len(doubts))
    return Finding(PASS, f"Nothing is flagged. {basis}", usage=-1 if fluid.is_water else 0)
