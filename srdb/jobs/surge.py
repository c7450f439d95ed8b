"""The transient of a job or a network, after a power cut or as a valve closes."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from srdb.common.errors import SERIOUS, InputError, Notice, about, choose, distinct
from srdb.common.messages import say
from srdb.common.records import Progress, no_progress
from srdb.common.units import require_positive
from srdb.hydraulics.analysis import balanced_line
from srdb.hydraulics.duty import why_not_steady
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import component_number
from srdb.hydraulics.surge.events import Event
from srdb.hydraulics.surge.result import Surge, surges_of
from srdb.hydraulics.surge.system import SteadySystem, of_line
from srdb.hydraulics.surge.transient import Transient
from srdb.jobs import solving
from srdb.jobs.checking.findings import MARK_PUMP
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.surge_findings import Trial
from srdb.jobs.checking.surge_remedies import all_pass, surge_remedies
from srdb.jobs.job import Job

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network

_NO_REMEDY = Notice(
    "no-remedy",
    "The surge does not pass its check, and no vessel, flywheel or closing time that srdb tried "
    "would mend it. The check says where it falls short.",
)


@dataclass(frozen=True)
class _Start:
    """A steady state. With no `system`, `status` says why there is none."""

    fluid: Fluid
    case: str | None
    pump_name: str
    status: str
    system: SteadySystem | None
    warnings: tuple[Notice, ...]


def surge(
    job: "Job | Network",
    *,
    close: str | int | None = None,
    time: float | None = None,
    trip: str | None = None,
    at: str | int | None = None,
    duration: float | None = None,
    remedies: bool = False,
    progress: Progress = no_progress,
) -> list[Surge]:
    """Simulate a power cut, or a valve that closes, from the steady duty.

    A component is given by its name or its number. In a network, a number follows its line's name,
    as in "Main:3".

    Args:
        job: A job or a network.
        close: The component that closes while the pumps run on. By default, the power is cut.
        time: In which it closes, in s. By default, its own `closing_time`.
        trip: The one pump of a network that loses its power. By default, they all do.
        at: The component at whose outlet the pressure is traced. By default, it is traced just
            after the pump, or just before the component that closes.
        duration: In s. By default, until a longer run would add nothing.
        remedies: Where the surge would not pass `check`, find the least vessel, inertia or closing
            time with which it would: in every case, on clean water too, and with part of a set.
        progress: Called with the stage, the steps done and the steps in all.

    Returns:
        A result for each fluid and pump, and in a network for each case. Pressures are in Pa gauge.

    >>> job = srdb.read_job("job.toml")
    >>> found = srdb.surge(job)[0]
    >>> found.event, found.min_pressure < found.max_pressure
    ('a power cut', True)
    """
    if close is None and time is not None:
        raise InputError(say("{flag.time} is that of a closing valve. Name it with {flag.close}."))
    if close is not None and trip is not None:
        raise InputError(say("Give {flag.close} or {flag.trip}, not both."))
    for name, seconds in (("closing time", time), ("duration", duration)):
        if seconds is not None:
            require_positive(name, seconds, or_zero=name != "duration")
    asked = _Asked(job, close, time, trip, at)
    found, refusals = list[Surge](), list[InputError]()
    for start in _job_starts(job) if isinstance(job, Job) else _network_starts(job):
        bare = Surge(
            fluid=start.fluid,
            case=start.case,
            pump_name=start.pump_name,
            status=start.status,
            warnings=start.warnings,
        )
        if start.system is None:
            found.append(bare)
            continue
        transient = Transient(start.system)
        try:
            event = asked.event(start.system)
            found += surges_of(bare, transient, event, transient.refined(event, duration, progress))
        except InputError as error:
            refusals.append(error)
            why = Notice("not-simulated", str(error), SERIOUS)
            found.append(replace(bare, status="not-simulated", warnings=(why, *bare.warnings)))
    if refusals and not any(own.status == "ok" for own in found):
        raise refusals[0]
    if remedies:
        mends = _remedies(job, replace(asked, at=None))
        found = [_mended(own, mends.get(own.pump_name, mends.get("", ()))) for own in found]
    return found


def _mended(found: Surge, mends: tuple[str, ...] | None) -> Surge:
    if mends is None:
        return replace(found, warnings=(*found.warnings, _NO_REMEDY))
    return replace(found, remedies=mends)


def _remedies(design: "Job | Network", asked: "_Asked") -> dict[str, tuple[str, ...] | None]:
    """At every point that `check` runs. A job has them by pump, and a network under no name.

    They are None where one is needed, and none is found.
    """
    points: Iterable[Point]
    if isinstance(design, Job):
        points = job_points(design)
    else:
        from srdb.jobs.checking.network_points import network_points

        points = network_points(design)
    trials: dict[str, list[Trial]] = {}
    for point in points:
        if not point.is_idle and (system := point.steady_system):
            with suppress(InputError):  # as where the pump that trips is not running
                trial = Trial(Transient(system), asked.event(system))
                if trial.rough_finding.cause != "not-simulated":
                    trials.setdefault(point.subject if isinstance(design, Job) else "", []).append(
                        trial
                    )
    return {
        name: () if all_pass(own) else surge_remedies(own) or None for name, own in trials.items()
    }


def _job_starts(job: Job) -> Iterator[_Start]:
    if job.pumps and job.pipeline.pump_position is None:
        raise InputError(MARK_PUMP.detail)
    if solving.lacks_pump(job):
        for fluid in job.fluids:
            line = balanced_line(job.pipeline, fluid, job.design_flow())
            system = of_line(line, None) if line.grade.starved is None else None
            status = "ok" if system else "cavitating"
            yield _Start(fluid, job.case, solving.NO_PUMP, status, system, line.warnings)
        return
    for duty in solving.duty(job):
        if duty.status == "ok" and duty.analysis:
            system, warnings = of_line(duty.analysis, duty), duty.warnings
        else:
            why = (
                [Notice(duty.status, why_not_steady(duty), SERIOUS)] if why_not_steady(duty) else []
            )
            system, warnings = None, distinct([*duty.warnings, *why])
        yield _Start(duty.fluid, job.case, duty.pump_name, duty.status, system, warnings)


def _network_starts(network: "Network") -> Iterator[_Start]:
    from srdb.jobs.checking.network_points import steady_system
    from srdb.jobs.network.solving import solve_network

    for state in solve_network(network):
        system = steady_system(state)
        status = "ok" if system else "no-flow" if state.status == "ok" else state.status
        if any(line.duty and line.duty.status == "transitional" for line in state.lines):
            status = "transitional"
        warnings = distinct([*state.warnings, *(n for line in state.lines for n in line.warnings)])
        yield _Start(state.fluid, state.case, "", status, system, warnings)


@dataclass(frozen=True)
class _Asked:
    design: "Job | Network"
    close: str | int | None
    time: float | None
    trip: str | None
    at: str | int | None

    def event(self, system: SteadySystem) -> Event:
        traced = None if self.at is None else self._station(system, self.at, "at")
        if self.close is None:
            if not system.drivers:
                raise InputError(
                    say(
                        "No pump runs, so a power cut changes nothing. Name the valve that closes "
                        "with {flag.close}."
                    )
                )
            running = [driver.name for driver in system.drivers.values() if driver.flow]
            tripped = self.trip and choose(self.trip, running, "running pump")
            return Event(tripped=tripped).traced(system, traced)
        runs, valve = system.runs, self._station(system, self.close, "close")
        part, name = runs.components[runs.stations.owner[valve]], runs.component_at(valve)
        if part.type not in ("valve", "fitting", "orifice"):
            raise InputError(f"Only a valve, a fitting or an orifice can close, and not {name}.")
        time = part.closing_time if self.time is None else self.time
        if time is None:
            raise InputError(
                say("Say how long {name} takes to close, with {flag.time}.", name=name)
            )
        return Event(valve, time).traced(system, traced)

    def _station(self, system: SteadySystem, given: str | int, flag: str) -> int:
        """The outlet of a component, in the direction that the flow takes through it."""
        runs = system.runs
        if isinstance(self.design, Job):
            return int(runs.stations.outlets[component_number(runs.parts[0], given, flag)])
        work = self.design.pipework
        line, number = _in_network(self.design, str(given), flag)
        forwards = 2 * line
        is_backwards = any(
            runs.stations.inlets[forwards + 1] in own.stations for own in system.mains
        )
        run = forwards + is_backwards
        place = len(work.lines[line].components) - 1 - number if is_backwards else number
        first = runs.stations.owner[runs.stations.inlets[run]] + work.is_tank[work.run_ends[run, 0]]
        return int(runs.stations.outlets[first + place])


def _in_network(network: "Network", given: str, flag: str) -> tuple[int, int]:
    """The line, and the component's place in it."""
    lines = network.pipework.lines
    names = [line.name for line in lines]
    named = [
        (line, number)
        for line, own in enumerate(lines)
        for number, part in enumerate(own.components)
        if part.name and part.name.casefold() == given.casefold()
    ]
    if len(named) == 1:
        return named[0]
    line_name, colon, rest = given.rpartition(":")
    if not colon:
        raise InputError(
            f"The network has no single component named '{given}'. Give its line, and then its "
            f"name or number, as in '{names[0]}:1'."
        )
    line = names.index(choose(line_name, names, "line"))
    with about(f"'{names[line]}'"):
        return line, component_number(lines[line].components, rest.strip(), flag)
