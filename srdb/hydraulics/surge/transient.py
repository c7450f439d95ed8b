"""One transient, on finer and finer grids until its answer stops changing."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srdb.common import limits
from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.common.records import Progress, no_progress
from srdb.hydraulics.heads import head_above_vapour
from srdb.hydraulics.surge import records
from srdb.hydraulics.surge.cutting import Plan, longest_travel, plan_of, time_step
from srdb.hydraulics.surge.envelopes import between_nodes
from srdb.hydraulics.surge.events import Event, LacksDataError
from srdb.hydraulics.surge.grid import Grid
from srdb.hydraulics.surge.mains import Course, courses_of
from srdb.hydraulics.surge.outcome import Outcome, outcome_of
from srdb.hydraulics.surge.stepping import Run, refuse_too_long
from srdb.hydraulics.surge.system import SteadySystem

_FIRST_REACHES = (48, 24, 12)  # along the longest way that a wave travels
_QUICK = 3e5  # node-steps
_NO_PROBES = np.zeros(0, records.PROBE)
_HALVINGS = 5
# How far the envelope may move when the step is halved, as a share of the highest pressure.
_AGREEMENT, _AGREEMENT_WITH_CAVITY = 0.02, 0.10


@dataclass(frozen=True, eq=False)
class Refined:
    """`change` is how far the last halving of the step moved the answer, as a share."""

    outcome: Outcome
    change: float
    has_converged: bool


@dataclass(frozen=True, eq=False)
class Transient:
    """A system, ready for any event. Its tables of friction are worked out once."""

    system: SteadySystem
    _steps: dict[Event, float] = field(default_factory=dict, repr=False)  # the coarsest for each

    @cached_property
    def _courses(self) -> list[Course]:
        return courses_of(self.system)

    @cached_property
    def drained(self) -> list[Course]:
        """The still mains that stand partly empty, and so carry no wave."""
        return [course for course in self._courses if self._stands_empty(course)]

    @cached_property
    def courses(self) -> list[Course]:
        return [course for course in self._courses if course not in self.drained]

    @cached_property
    def longest(self) -> float:
        return longest_travel(self.courses)

    def _stands_empty(self, course: Course) -> bool:
        main, system = course.main, self.system
        if course.flow.any() or main.end is None:
            return False
        depth = head_above_vapour(system.runs.atmosphere, system.fluid)
        vacuum = np.where(system.runs.stations.vented[main.stations], 0, depth)
        start, end = system.heads[[main.start, main.end]]
        is_one_way = any(part.is_check_valve or part.type == "pump" for part in course.parts)
        unheld = (start - end if is_one_way else abs(start - end)) - course.steady_loss[-1]
        return bool(
            unheld > 1e-3 or not (course.elevation - vacuum <= max(start, end) + 1e-3).all()
        )

    def plans(self, event: Event) -> list[Plan]:
        if not self.longest:
            raise LacksDataError("No pipe runs full after the pump, so there is no surge to find.")
        plans = [plan_of(course, self.system, event, self.longest) for course in self.courses]
        if event.valve is not None:
            self._refuse_bad_valve(event.valve)
        return plans

    def _refuse_bad_valve(self, valve: int) -> None:
        name = self.system.runs.component_at(valve)
        for course in self.courses:
            for station in np.flatnonzero(course.main.stations == valve)[:1].tolist():
                if not course.flow[station]:
                    raise LacksDataError(f"Nothing flows through {name}, so it raises no surge.")
                if course.steady_loss[station] <= course.steady_loss[station - 1]:
                    raise InputError(say("To close, {name} needs a {key.k} above zero.", name=name))
                return
        raise LacksDataError(
            f"The pipe does not run full all the way to {name}. srdb cannot simulate how it would "
            "fill as that closes."
        )

    def grid(self, event: Event, halvings: int = 0) -> Grid:
        """The coarsest, or one with its step halved that many times.

        Where the event or a vessel is far slower than the waves, the coarsest has fewer reaches.
        """
        plans = self.plans(event)
        if event not in self._steps:
            for reaches in _FIRST_REACHES:
                self._steps[event] = time_step(plans, self.longest, reaches)
                grid = Grid(self.system, plans, event, self._steps[event])
                if Run(grid, _NO_PROBES, self.longest).least_work < _QUICK:
                    break
            if not halvings:
                return grid
        return Grid(self.system, plans, event, self._steps[event] / 2**halvings)

    def run(
        self,
        event: Event,
        grid: Grid | None = None,
        duration: float | None = None,
        progress: Progress = no_progress,
    ) -> Outcome:
        """On one grid: by default, the coarsest."""
        grid = grid or self.grid(event)
        probes, levels = np.zeros(len(event.probes), records.PROBE), np.zeros(len(event.probes))
        for number, station in enumerate(event.probes.values()):
            probes[number], levels[number] = (
                _probe(grid, station),
                grid.system.runs.elevation[station],
            )
        steady_heads = grid.nodes["head"].copy()
        stage = f"Surge of {self.system.fluid.label}, on {grid.reaches.size:,} reaches"
        history = Run(grid, probes, self.longest).finish(duration, progress, stage)
        _refuse_unbounded(grid)
        return outcome_of(grid, history, steady_heads, levels)

    def refined(
        self,
        event: Event,
        duration: float | None = None,
        progress: Progress = no_progress,
        coarsest: Outcome | None = None,
    ) -> Refined:
        """`coarsest` is the run on that grid, if it has been made."""
        finer = self.grid(event, 1)
        refuse_too_long(finer, duration or event.closing_time)
        last = coarsest or self.run(replace(event, probes={}), None, duration, progress)
        first = 1
        if last.work < _QUICK:  # a finer grid then costs little, and draws a sharper trace
            last, first = self.run(replace(event, probes={}), finer, duration, progress), 2
            finer = self.grid(event, first)
        for halvings in range(first + 1, _HALVINGS + 2):
            outcome = self.run(event, finer, duration, progress)
            change = _change(last, outcome)
            has_void = outcome.cavitates or outcome.lets_air_in
            agrees = change <= (_AGREEMENT_WITH_CAVITY if has_void else _AGREEMENT)
            if agrees or halvings > _HALVINGS or 4 * outcome.work > limits.NODE_STEPS / 10:
                break
            last, finer = outcome, self.grid(event, halvings=halvings)
        return Refined(outcome, change, agrees)


def _change(coarse: Outcome, fine: Outcome) -> float:
    moves = fine.peak.pressure - coarse.peak.pressure, fine.trough.pressure - coarse.trough.pressure
    return max(map(abs, moves)) / (fine.peak.pressure - fine.vapour_pressure)


def _probe(grid: Grid, station: int) -> tuple[int, int, float]:
    for placed in grid.mains:
        positions = np.flatnonzero(placed.plan.course.main.stations == station)[:1].astype(float)
        if positions.size:
            before, after, share = between_nodes(placed, positions)
            return int(before[0]), int(after[0]), float(share[0])
    raise InputError(
        f"There is no trace at {grid.system.runs.place(station)}, since the pipe there is closed, "
        "or lies past a crest where it stops running full."
    )


def _refuse_unbounded(grid: Grid) -> None:
    """A displacement pump that runs on against a shut valve has no highest pressure."""
    pumps = grid.devices[grid.devices["kind"] == records.DISPLACEMENT]
    pumps = pumps[pumps["run_down"] == records.KEEPS_RUNNING]
    inlet, outlet = grid.nodes[pumps["inlet"]], grid.nodes[pumps["outlet"]]
    rise = outlet["floor"] + outlet["highest"] - inlet["floor"] - inlet["lowest"]
    is_open_ended = (
        np.isinf(outlet["relief"]) & np.isinf(pumps["relief"]) & (pumps["curve_y"][:, -1] > 0)
    )
    if (is_open_ended & (rise > pumps["curve_x"][:, -1])).any():
        raise LacksDataError(
            say(
                "As the valve closes, a displacement pump is driven past the end of its curve, and "
                "nothing limits its pressure. Give it a {key.relief_pressure}."
            )
        )
