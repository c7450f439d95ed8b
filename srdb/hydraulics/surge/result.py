"""A transient as an engineer reads it, with its warnings and what was assumed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from srdb.common.errors import NOTE, SERIOUS, Notice, listed
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.surge import records
from srdb.hydraulics.surge.envelopes import Envelope
from srdb.hydraulics.surge.events import Event, coasting_time, run_down
from srdb.hydraulics.surge.mains import Course
from srdb.hydraulics.surge.outcome import AirAdmitted, Cavity, DrainedLow, Outcome, VesselSwing
from srdb.hydraulics.surge.system import Driver, SteadySystem
from srdb.hydraulics.surge.transient import Refined, Transient
from srdb_fitting.arrays import Floats

_SUBMERGED = 0.05  # m
VACUUM = 2e3  # Pa; an open air valve holds less than this
_LONGEST_COAST = 3  # times the time in which a coasting pump halves its speed


@dataclass(frozen=True, eq=False, kw_only=True)
class Surge:
    """In SI, with pressures gauge. Unless `status` is ok, nothing was simulated, and it says why.

    `max_pressure` and `min_pressure` are those anywhere, and `pressure` is traced against `time` at
    the place `traced_at`. `spilled` is what left by relief valves, in m³. `has_settled` is whether
    neither a longer run nor a finer grid would change the answer. `wave_speeds` are the lowest and
    highest of the pipes', and `wave_speed_change` is the most that one was moved to fit the grid,
    as a share.
    """

    fluid: Fluid
    case: str | None
    pump_name: str
    status: str
    warnings: tuple[Notice, ...]
    event: str = ""
    flow: float | None = None
    max_pressure: float | None = None
    max_at: str | None = None
    min_pressure: float | None = None
    min_at: str | None = None
    vapour_pressure: float | None = None
    cavitates: bool | None = None
    time: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    pressure: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    traced_at: str | None = None
    envelopes: tuple[Envelope, ...] = field(default=(), repr=False)
    cavities: tuple[Cavity, ...] = ()
    air_valves: tuple[AirAdmitted, ...] = ()
    vessels: tuple[VesselSwing, ...] = ()
    spilled: float | None = None
    has_settled: bool | None = None
    time_step: float | None = None
    reaches: int | None = None
    wave_speeds: tuple[float, float] | None = None
    wave_speed_change: float | None = None
    assumptions: tuple[str, ...] = ()
    remedies: tuple[str, ...] = ()


def event_in_words(system: SteadySystem, event: Event) -> str:
    if event.valve is None:
        return f"a power cut to '{event.tripped}' alone" if event.tripped else "a power cut"
    return f"{system.runs.component_at(event.valve)} closing in {event.closing_time:g} s"


def surges_of(bare: Surge, transient: Transient, event: Event, refined: Refined) -> list[Surge]:
    """One for each probe of the event. They differ only in their pump and their trace."""
    system, outcome = transient.system, refined.outcome
    speeds = np.concatenate([own.speed[own.length > 0] for own in transient.courses])
    whole = replace(
        bare,
        wave_speeds=(float(speeds.min()), float(speeds.max())),
        event=event_in_words(system, event),
        max_pressure=outcome.peak.pressure,
        max_at=outcome.peak.place,
        min_pressure=outcome.trough.pressure,
        min_at=outcome.trough.place,
        vapour_pressure=outcome.vapour_pressure,
        cavitates=outcome.cavitates,
        time=outcome.history.times,
        envelopes=outcome.envelopes,
        cavities=outcome.cavities,
        air_valves=outcome.air_valves,
        vessels=outcome.vessels,
        spilled=outcome.spilled,
        has_settled=outcome.history.has_settled and refined.has_converged,
        time_step=outcome.step,
        reaches=outcome.reaches,
        wave_speed_change=outcome.wave_speed_change,
        assumptions=tuple(_assumptions(transient, event, outcome)),
        warnings=(*_notices(transient, event, refined), *bare.warnings),
    )
    flows = {driver.name: driver.flow for driver in system.drivers.values()}
    return [
        replace(
            whole,
            pump_name=bare.pump_name or name,
            flow=flows.get(name, system.flow_at(event.valve)),
            pressure=outcome.pressures[:, number],
            traced_at=system.runs.place(station),
        )
        for number, (name, station) in enumerate(event.probes.items())
    ]


def stopping_at_once(system: SteadySystem, event: Event) -> list[Driver]:
    """The pumps that do so only because nothing is known of how they stop."""
    running = (driver for driver in system.drivers.values() if driver.flow)
    return [driver for driver in running if run_down(driver, event).is_assumed]


def sudden_stop_words(drivers: list[Driver]) -> str:
    names = listed(repr(driver.name) if driver.pump else "the pump" for driver in drivers)
    return sentences(
        f"Nothing says how {names} runs down, so it is taken to stop at once.",
        remedy("Give the pump's {key.inertia}, or its {key.stop_time}."),
    )


def assumed_bores_words(outcome: Outcome) -> str:
    """Empty unless an air valve opens whose size is not known."""
    valves = [valve for valve in outcome.air_valves if valve.bores_assumed]
    if not valves:
        return ""
    return sentences(
        say(
            "An air valve opens at {place}, and its size is not given. It is taken to be "
            "{bore:bore.2}.",
            place=valves[0].place,
            bore=valves[0].inlet_bore,
        ),
        remedy("Give its {key.inlet_bore} and {key.outlet_bore}."),
    )


def unsettled_words(refined: Refined) -> str:
    """Empty where the answer has settled."""
    if not refined.outcome.history.has_settled:
        return say(
            "The surge has not died away after {duration:number.3} s, so a longer run may give "
            "a higher or a lower pressure.",
            duration=float(refined.outcome.history.times[-1]),
        )
    if not refined.has_converged:
        return say(
            "On the finest grid that was tried, the pressures still moved by {change:.0%}.",
            change=refined.change,
        )
    return ""


def drained_vessel_words(outcome: Outcome) -> str:
    places = [vessel.place for vessel in outcome.vessels if vessel.drains]
    if not places:
        return ""
    return say(
        "The vessel at {place} drains, and its gas may blow into the main. It needs to be larger.",
        place=listed(places, 3),
    )


def long_stop_words(system: SteadySystem, event: Event) -> str:
    """Empty unless a pump's stop time is far longer than its own inertia would last."""
    for driver in system.drivers.values():
        pump = driver.pump
        if pump and pump.inertia and pump.stop_time and run_down(driver, event).time:
            coasting = coasting_time(driver, pump.inertia)
            if coasting and pump.stop_time > _LONGEST_COAST * coasting:
                return sentences(
                    f"'{pump.name}' is taken to stop in the {pump.stop_time:g} s that it gives, "
                    f"but on its inertia alone it would lose half its speed in {coasting:.2g} s.",
                    remedy(
                        "If that is a soft stop, which needs power, remove its {key.stop_time}."
                    ),
                )
    return ""


def drained_words(low: DrainedLow) -> str:
    return say(
        "As the line drains, the pressure at {place} can fall to {pressure:pressure.3}, since no "
        "air valve lets air in there.",
        place=low.place,
        pressure=low.pressure,
    )


def emptied_words(transient: Transient) -> str:
    """The grid holds an open end at its head for ever, so it would feed any lower way out."""
    system, courses = transient.system, transient.courses
    outlets = [own for own in courses if own.main.end is None or system.is_tank[own.main.end]]
    levels = [float(own.elevation[-1]) for own in outlets if _ends_open(system, own)]
    has_draw = (system.draws > 0).any() or any((np.diff(own.flow) < 0).any() for own in courses)
    lowest = min(
        (system.heads[own.main.outlet] for own in outlets if own.main.end is not None),
        default=np.inf,
    )
    if not (levels and (has_draw or lowest < max(levels) - _SUBMERGED)):
        return ""
    return (
        "Nothing flows back in at the open end, so a draw-off or a lower branch goes on to empty "
        "the main. srdb does not follow that: a vessel may drain, and a high point may meet a "
        "vacuum."
    )


def _ends_open(system: SteadySystem, course: Course) -> bool:
    """At a crest, in a free jet, or above the liquid in a tank."""
    end = course.main.end
    pipe_end = course.elevation[~system.runs.is_surface[course.main.stations]][-1]
    return end is None or bool(system.heads[end] < pipe_end + _SUBMERGED)


def left_out_words(transient: Transient) -> str:
    names = [own.main.name for own in transient.drained]
    return f"These stand partly empty, and are left out: {listed(names)}." if names else ""


def _notices(transient: Transient, event: Event, refined: Refined) -> Iterator[Notice]:
    system, outcome = transient.system, refined.outcome
    if (tightest := outcome.tightest) and tightest.pressure > tightest.rating:
        message = say(
            "The pressure reaches {pressure:pressure} at {place}, which is rated for "
            "{rating:pressure}.",
            pressure=tightest.pressure,
            place=tightest.place,
            rating=tightest.rating,
        )
        yield Notice("above-rating", message, SERIOUS)
    if words := drained_vessel_words(outcome):
        yield Notice("vessel-drains", words, SERIOUS)
    if words := emptied_words(transient):
        yield Notice("main-empties", words)
    if outcome.cavitates:
        message = (
            "The column parts. The peak as a cavity collapses is a brief spike, which may be a "
            "third higher or lower than is shown."
        )
        yield Notice("column-parts", message)
    if words := unsettled_words(refined):
        yield Notice("not-settled", words)
    if drivers := stopping_at_once(system, event):
        yield Notice("sudden-stop-assumed", sudden_stop_words(drivers))
    if words := assumed_bores_words(outcome):
        yield Notice("air-valve-size-assumed", words)
    if words := long_stop_words(system, event):
        yield Notice("long-stop-time", words)
    if outcome.drained and outcome.drained[0].pressure < min(outcome.trough.pressure, 0) - VACUUM:
        yield Notice("vacuum-on-draining", drained_words(outcome.drained[0]))
    in_pipes = sum(float(np.dot(own.length, own.area)) for own in transient.courses)
    for vessel in (own for own in outcome.vessels if own.least_gas > in_pipes):
        message = say(
            "The vessel at {place} holds more gas than all the pipes hold liquid. Check its unit.",
            place=vessel.place,
        )
        yield Notice("odd-vessel", message)
    if outcome.history.draining.any() and outcome.history.has_settled:
        message = (
            "The line is still draining when the run ends, so its air and cavities go on growing. "
            "Their volumes are those at that time."
        )
        yield Notice("line-drains", message, NOTE)


def _assumptions(transient: Transient, event: Event, outcome: Outcome) -> Iterator[str]:
    system = transient.system
    if system.drivers:
        yield "Each pump has an ideal check valve, so the slam of a real one is not modelled."
    pumps = [driver.pump for driver in system.drivers.values() if not driver.is_unchosen]
    if event.valve is None and any(pump is None or not pump.displaces for pump in pumps):
        yield "A rotodynamic pump that has slowed or stopped lets the flow through with no loss."
    if event.valve is not None:
        yield "The valve's opening falls at an even rate, and any pumps keep running."
    for driver in system.drivers.values():
        slowing = run_down(driver, event)
        if slowing.kind == records.COASTS:
            yield f"'{driver.name}' coasts down on its inertia."
        elif slowing.time:
            yield f"'{driver.name}' slows evenly to a stop."
    pipes = [part for course in transient.courses for part in course.parts if part.length]
    if any(not (part.wave_speed or part.wall) for part in pipes):
        yield sentences(
            "A pipe with no wall given is taken as rigid, which raises its wave speed.",
            remedy("Give its {key.size}, {key.wall} or {key.wave_speed}."),
        )
    for main in system.mains:
        if main.end is None:
            yield say(
                "The pipe runs part full past {place}, so that is taken as an open end, and the "
                "pipe beyond it is checked only for a vacuum as it drains.",
                place=system.runs.place(int(main.stations[-1])),
            )
    if words := left_out_words(transient):
        yield words
    if any(part.added_flow > 0 for part in system.runs.components) or (system.draws < 0).any():
        yield "Each inflow is taken to go on unchanged."
    if outcome.lengthened:
        yield "A very short pipe is rounded to a whole time step."
    if any(
        plan.course.distance[plan.stretches[0][0]]
        for plan in transient.plans(event)
        if plan.stretches
    ):
        yield "The short suction is left out, since no stop of its pump could burst it."
