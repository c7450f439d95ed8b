"""The checks of pressure against the pipe's rating: steady, at restart and shut in."""

from dataclasses import replace

import numpy as np

from srdb.common.errors import listed
from srdb.common.messages import say
from srdb.hydraulics.duty import Duty
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.runs import Runs
from srdb.jobs.checking.findings import (
    ADD_PUMP,
    FAIL,
    MARK_PUMP,
    NO_DUTY,
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    at_most,
    gravest,
)
from srdb.jobs.checking.points import Point
from srdb_fitting.arrays import Floats

_RATED_TEMPERATURE = 20.0


def _against_rating(
    runs: Runs, pressures: Floats, when: str, otherwise: str = FAIL
) -> list[Finding]:
    """The station nearest to its rating; and a finding for any pipe after a pump with none."""
    is_loaded, findings = np.isfinite(pressures), []
    if (is_rated := is_loaded & np.isfinite(runs.ratings)).any():
        worst = int(np.where(is_rated, pressures / runs.ratings, -np.inf).argmax())
        detail = say("{when}, at {place}, against its rating.", when=when, place=runs.place(worst))
        value, allowed = float(pressures[worst]) / 1e3, float(runs.ratings[worst]) / 1e3
        findings.append(at_most(value, allowed, "kPa", detail, otherwise))
    unrated = np.flatnonzero(is_loaded & runs.is_unrated_pipe & ~runs.is_suction)
    if unrated.size or not findings:
        highest = float(pressures[is_loaded].max(initial=0)) / 1e3
        which = runs.component_at(int(unrated[0])) if unrated.size else "the line"
        detail = say(
            "Add the pressure rating of {pipe}. {when}, this is the highest pressure.",
            pipe=which,
            when=when,
        )
        findings.append(Finding(NOT_CHECKED, detail, highest, None, "kPa", highest))
    return findings


def pressure(point: Point) -> Finding:
    if not point.is_pump_placed:
        return MARK_PUMP
    runs, findings = point.runs, [NO_DUTY]
    if point.flowing:
        findings = _against_rating(runs, point.flowing.pressure, "Running")
    for start in point.starts:
        at_restart = start.restart.path.by_station(start.restart.station_pressures)
        findings += _against_rating(runs, at_restart, "At restart")
    findings += _shut_in(point)
    for duty in filter(None, point.duties.values()):
        findings += _against_relief(duty)
    found = gravest(findings)
    is_warm = point.fluid.working_temperature > _RATED_TEMPERATURE
    if found.result == PASS and is_warm and _has_rated_plastic(runs):
        doubt = say(
            "A plastic pipe's rating is for {temperature:temperature}, and is less when "
            "warmer: ask its maker.",
            temperature=20,
        )
        return replace(
            found, result=REVIEW, detail=say("{detail} {doubt}", detail=found.detail, doubt=doubt)
        )
    return found


def _has_rated_plastic(runs: Runs) -> bool:
    return any(part.rating and part.is_plastic for part in runs.components)


def _shut_in(point: Point) -> list[Finding]:
    """Against a valve that is closed at the far end."""
    held = point.shut_in
    otherwise = REVIEW if held.is_loose else FAIL
    findings = _against_rating(point.runs, held.pressure, _shut_in_words(point.pumps), otherwise)
    if held.is_loose:
        loose = "The heads of pumps in a loop are all added up, so this may be too high."
        findings[0] = replace(
            findings[0], detail=say("{detail} {loose}", detail=findings[0].detail, loose=loose)
        )
    if (np.isfinite(held.stopped) & np.isfinite(point.runs.ratings)).any():
        when = "With the delivery head coming back through a stopped pump"
        findings += _against_rating(point.runs, held.stopped, when)
    lacks = [
        f"Extend the curve of '{pump.name}' to zero flow."
        for pump in point.pumps
        if not pump.displaces and pump.flow_range[0] > 0
    ]
    if point.lacks_pump:
        lacks.append(ADD_PUMP.detail)
    if inflows := listed(point.inflows, 3):
        lacks.append(
            f"The inflow at {inflows} could raise any pressure against a closed valve. To check "
            "that, enter its pump in a network."
        )
    return [*findings, *(Finding(NOT_CHECKED, lack) for lack in lacks)]


def _shut_in_words(pumps: list[Pump]) -> str:
    if len(pumps) != 1:
        return "Shut in, with every pump at its top speed" if pumps else "Shut in"
    if pumps[0].displaces:
        return "With the relief valve lifting" if pumps[0].relief_pressure else "Standing"
    speed = pumps[0].top_speed or pumps[0].running_speed
    return f"At shut-off at {speed:.4g} rpm" if speed else "At shut-off"


def _against_relief(duty: Duty) -> list[Finding]:
    pump, line, outlet = duty.pump, duty.analysis, [0.0]
    if pump is None or not (pump.displaces or pump.relief_pressure):
        return []
    if line and duty.status == "ok":
        outlet.append(float(line.grade.internal[line.pipeline.first_pushed]) * line.weight)
    if pump.displaces and duty.restart:
        outlet.append(float(duty.restart.station_pressures[duty.restart.path.first_pushed]))
    working = max(outlet) / 1e3
    if pump.relief_pressure is None:
        detail = say(
            "A displacement pump bursts a blocked line, so it needs a relief valve. Add the "
            "{key.relief_pressure} of '{name}', which must be above this.",
            name=pump.name,
        )
        return [Finding(NOT_CHECKED, detail, working, None, "kPa", 1e6 + working)]
    when = "running or restarting" if pump.displaces else "running"
    detail = say(
        "At the outlet of '{name}', {when}, against its relief valve's setting.",
        name=pump.name,
        when=when,
    )
    return [replace(at_most(working, pump.relief_pressure / 1e3, "kPa", detail), cause="relief")]
