"""The check of surge: a power cut, and each valve that has a closing time, at every point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from srdb.common.messages import by_medium, remedy, say, sentences
from srdb.hydraulics.surge.events import Event
from srdb.hydraulics.surge.system import SteadySystem
from srdb.hydraulics.surge.transient import Transient
from srdb.jobs.checking.findings import (
    FAIL,
    MARK_PUMP,
    NO_DUTY,
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    gravest,
)
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.surge_findings import Trial
from srdb.jobs.checking.surge_remedies import surge_remedies

_NO_EVENT = Finding(
    NOT_CHECKED,
    sentences(
        "No pump runs, and nothing says how the flow is stopped.",
        remedy("Give the valve that stops it a {key.closing_time}."),
    ),
)
_UNRATED = Finding(NOT_CHECKED, "Add the pressure rating of the line.")
_NOT_ON_THE_DATA = Finding(PASS, "It cannot fail, since nothing says how the flow stops.")


class Governing(NamedTuple):
    finding: Finding
    point: Point
    remedies: tuple[str, ...] = ()


def events_of(system: SteadySystem) -> list[Event]:
    """A valve that nothing flows through, or that lies past a part-full crest, is among them."""
    stations, parts = system.runs.stations, system.runs.components
    running = [driver.name for driver in system.drivers.values() if driver.flow]
    events = [Event()] if running else []
    # Stations may have supplies of their own.
    events += [Event(tripped=name) for name in running if len(running) > 1]
    flowing = {
        int(run) for main in system.mains if main.flow for run in stations.line[main.stations]
    }
    for number, part in enumerate(parts):
        outlet = int(stations.outlets[number])
        if part.closing_time is not None and stations.line[outlet] in flowing:
            events.append(Event(outlet, part.closing_time))
    return events


def trials_at(point: Point) -> list[Trial] | Finding:
    """Or else why there are none."""
    if not point.is_pump_placed:
        return MARK_PUMP
    if (system := point.steady_system) is None:
        return NO_DUTY
    transient = Transient(system)
    return [Trial(transient, event) for event in events_of(system)] or _NO_EVENT


def failing_surge(point: Point) -> Finding:
    """For the design studies, which ask only whether it fails. Most need no transient for that."""
    parts = point.runs.components
    if not any(part.rating for part in parts):
        return _UNRATED
    is_known = [pump.inertia or pump.stop_time is not None for pump in point.pumps]
    if not (any(is_known) or any(part.closing_time is not None for part in parts)):
        return _NOT_ON_THE_DATA
    if isinstance(trials := trials_at(point), Finding):
        return trials
    return gravest([trial.finding_beyond(REVIEW) for trial in trials])


def governing_surge(points: Sequence[Point], too_fast: Sequence[Point] = ()) -> Governing:
    """Of one pump's points. `too_fast` have their drive left at a thicker sludge's speed."""
    found, trials = list[Governing](), dict[Trial, Point]()
    for point in (*points, *too_fast):
        if isinstance(own := trials_at(point), Finding):
            found += [Governing(own, point)] if point in points else []
        else:
            trials |= dict.fromkeys(own, point)
    refined = set[Trial]()

    def finding_of(trial: Trial) -> Finding:
        own = trial.finding if trial in refined else trial.rough_finding
        return _if_left_fast(own) if trials[trial] in too_fast else own

    def worst() -> Trial:
        return max(trials, key=lambda trial: finding_of(trial).severity)

    # The row's figures come from a refined run, and so does any that could overturn its result.
    while trials:
        result = finding_of(worst()).result
        doubtful = (own for own in trials if own.could_be_worse_than(result))
        if (
            trial := next((own for own in (worst(), *doubtful) if own not in refined), None)
        ) is None:
            trial = worst()
            found.append(_with_remedies(finding_of(trial), trial, trials))
            break
        refined.add(trial)
    return max(found, key=lambda own: own.finding.severity)


def _if_left_fast(found: Finding) -> Finding:
    """It then ranks just below the same finding at the right speed."""
    if found.result not in (FAIL, REVIEW):
        return replace(found, result=PASS, usage=float("-inf"))
    why = "This is with the drive left at the speed that the thickest sludge needs."
    detail = sentences(found.detail, why)
    return replace(found, result=REVIEW, detail=detail, priority=found.priority - 0.5)


def _with_remedies(found: Finding, governing: Trial, trials: dict[Trial, Point]) -> Governing:
    """Of a failure, for that event at every point. They take many runs to find."""
    point = trials[governing]
    if found.result == REVIEW:
        advice = _advice(governing.event)
        return Governing(replace(found, detail=sentences(found.detail, advice)), point)
    if found.result != FAIL:
        return Governing(found, point)
    alike = [own for own in trials if own.event == governing.event]
    return Governing(found, point, surge_remedies(alike))


def _advice(event: Event) -> str:
    given = ""
    if event.valve is not None or event.tripped:
        given = say(", given {flag.trip}" if event.tripped else ", given {flag.close}")
    return by_medium(
        say("`srdb surge --remedies` finds what would mend it{given}.", given=given),
        "The Surge tab finds what would mend it.",
    )
