"""Running a grid until nothing more is to be learnt from it, or for as long as was asked."""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from srdb.common import limits
from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.common.records import Progress
from srdb.hydraulics.surge import records
from srdb.hydraulics.surge.grid import Grid
from srdb_fitting.arrays import Floats, Mask

_QUIET_PERIODS = 3  # of 4L/a, in which the envelope must not grow
_MOST_QUIET_SPELLS = 40
_GROWTH = 2e-3  # of the envelope's greatest width
_TRICKLE = 2e-3  # of the steady flow
_SLOWING = 0.01  # of a void's rate of growth, in one quiet spell
_COASTING = 9  # times its time constant, by when a pump has a hundredth of its head
_NODE_STEPS_AT_ONCE = 2e7
_MOST_TRACED = 20_000


@dataclass(frozen=True, eq=False)
class History:
    """`heads` are the probes', by time. With `has_settled`, a longer run would add nothing.

    `draining` marks the nodes whose voids are still growing at the end.
    """

    times: Floats
    heads: Floats
    has_settled: bool
    draining: Mask


class _Snapshot(NamedTuple):
    time: float
    highest: Floats
    lowest: Floats
    void: Floats


def refuse_too_long(grid: Grid, duration: float) -> None:
    if (work := grid.reaches.size * duration / grid.step) > limits.NODE_STEPS:
        raise InputError(
            say(
                "This transient would take {work:.2g} node-steps, over the limit of {most:.0e}. "
                "Give a shorter {flag.duration}, or a shorter event.",
                work=work,
                most=limits.NODE_STEPS,
            )
        )


class Run:
    def __init__(self, grid: Grid, probes: Any, longest_travel: float) -> None:
        self.grid, self.probes, self.steps = grid, probes, 0
        self.period = 4 * max(longest_travel, grid.step)
        heads = grid.nodes["head"]
        before, after = heads[probes["before"]], heads[probes["after"]]
        self.times: list[Any] = [np.zeros(1)]
        self.heads = [(before + probes["share"] * (after - before))[None, :]]
        self.usual_flow = float(np.abs(grid.reaches["delivered"]).max()) or 1e-3
        self.snapshots = deque([self._snapshot()], maxlen=4096)
        self.last_growth = 0.0
        self._vessels = np.flatnonzero(grid.nodes["vessel_constant"])
        self._quiet_spell = self._longest_swing()

    @property
    def time(self) -> float:
        return self.steps * self.grid.step

    def advance(self, steps: int) -> None:
        from srdb.hydraulics.surge.loop import advance

        grid, heads = self.grid, np.empty((steps, self.probes.size))
        state = grid.nodes, grid.reaches, grid.devices, grid.ends, grid.free_nodes
        vapour = grid.atmosphere - grid.depth
        advance(*state, self.probes, heads, self.steps, grid.step, grid.atmosphere, vapour)
        self.times.append((self.steps + 1 + np.arange(steps)) * grid.step)
        self.heads.append(heads)
        self.steps += steps
        if steps * len(self.times) > 50 * _MOST_TRACED:
            times, heads = _thinned(np.concatenate(self.times), np.vstack(self.heads))
            self.times, self.heads = [times], [heads]

    def finish(self, duration: float | None, progress: Progress, stage: str) -> History:
        grid = self.grid
        refuse_too_long(grid, duration or self._first_stop + self._quiet_spell)
        between_looks = self._quiet_spell / _QUIET_PERIODS
        at_once = max(int(min(between_looks / grid.step, _NODE_STEPS_AT_ONCE / grid.nodes.size)), 2)
        affordable = limits.NODE_STEPS / grid.reaches.size * grid.step
        while True:
            longest = self._last_stop + _MOST_QUIET_SPELLS * self._quiet_spell
            end = duration or min(longest, affordable)
            self.advance(min(at_once, max(math.ceil(end / grid.step - 1e-9) - self.steps, 1)))
            self._look()
            expected = duration or max(self.last_growth, self._first_stop) + self._quiet_spell
            progress(stage, self.steps, max(round(expected / grid.step), self.steps))
            if self.time >= end - 1e-9 * grid.step or (duration is None and self._is_over()):
                break
        # Cavities on water may come and go for long after the last that mattered.
        is_spent = self.time > 2 * (self.last_growth + self._first_stop + self._quiet_spell)
        settled = self._is_over() or (is_spent and not self._is_pumping() and not self._will_slam())
        times, heads = _thinned(np.concatenate(self.times), np.vstack(self.heads))
        draining = self._void_rates()[0] > _TRICKLE * self.usual_flow
        return History(times, heads, settled, draining & (not self._is_at_rest()))

    def _snapshot(self) -> _Snapshot:
        nodes = self.grid.nodes
        void = ((nodes["gas"][:, None] + nodes["air"]) / nodes["margin"]).mean(axis=1)
        return _Snapshot(self.time, nodes["highest"].copy(), nodes["lowest"].copy(), void)

    def _look(self) -> None:
        """Note whether the envelope has grown since a quiet spell ago."""
        if not np.isfinite(self.grid.nodes["head"]).all():
            raise InputError("The transient could not be solved. Check the sizes and units.")
        now, last = self._snapshot(), self.snapshots[-1]
        self.snapshots.append(now)
        self._quiet_spell = self._longest_swing()
        enough = _GROWTH * float((now.highest - now.lowest).max()) + 1e-6
        earlier = self._ago(self._quiet_spell)
        if _growth(now, earlier) > enough and _growth(now, last) > 0:
            self.last_growth = self.time

    def _ago(self, seconds: float) -> _Snapshot:
        moment = self.time - seconds + 1e-9
        return next((s for s in reversed(self.snapshots) if s.time <= moment), self.snapshots[0])

    @cached_property
    def _first_stop(self) -> float:
        """When the event is over, but for pumps that coast on."""
        devices = self.grid.devices[self.grid.devices["run_down"] != records.COASTS]
        return float(np.max([devices["run_down_time"], devices["closing_time"]], initial=0))

    @cached_property
    def _last_stop(self) -> float:
        coasting = self.grid.devices[self.grid.devices["run_down"] == records.COASTS]
        return max(self._first_stop, _COASTING * float(coasting["run_down_time"].max(initial=0)))

    @property
    def least_work(self) -> float:
        """Roughly, in node-steps, before any is done."""
        seconds = (self._first_stop + self._last_stop) / 2 + 2 * self._quiet_spell
        return float(self.grid.reaches.size * seconds / self.grid.step)

    def _longest_swing(self) -> float:
        """Some periods of the waves, or one of the whole column swinging on its vessels."""
        if not self._vessels.size:
            return _QUIET_PERIODS * self.period
        grid, vessels = self.grid, self.grid.nodes[self._vessels]
        # dV/dH = V/(1.2 H), where the gas is at its largest.
        heads = vessels["vessel_constant"] / vessels["vessel_most"] ** records.POLYTROPIC
        give = float((vessels["vessel_most"] / (records.POLYTROPIC * heads)).sum())
        inertance = self.period / 4 * float(np.median(grid.reaches["impedance"]))
        return max(_QUIET_PERIODS * self.period, 2 * math.pi * math.sqrt(inertance * give))

    def _is_at_rest(self) -> bool:
        grid = self.grid
        return not (grid.reaches["delivered"].any() or grid.devices["flow"].any())

    def _is_pumping(self) -> bool:
        """Whether a coasting pump still delivers, at a tenth of its speed or more."""
        pumps = self.grid.devices[self.grid.devices["run_down"] == records.COASTS]
        return bool(
            (pumps["flow"].any(axis=1) & (self.time < _COASTING * pumps["run_down_time"])).any()
        )

    def _void_rates(self) -> Floats:
        """How fast each void grew in each of the last three quiet spells, the latest first."""
        spell = self._quiet_spell
        voids = np.array([self._ago(spells * spell).void for spells in range(4)])
        return np.asarray(-np.diff(voids, axis=0) / spell)

    def _will_slam(self) -> bool:
        """Whether a large void is closing, or its column slowing. Steady growth is draining."""
        trickle = _TRICKLE * self.usual_flow
        is_large = self.snapshots[-1].void > trickle * self.period
        if not is_large.any():
            return False
        if self.time < 3 * self._quiet_spell + self._first_stop:
            return True
        rates = self._void_rates()[:, is_large]
        slack = np.maximum(trickle, _SLOWING * rates[0])
        return bool((rates[0] < -trickle).any() or (np.diff(rates, axis=0) > slack).any())

    def _is_over(self) -> bool:
        if self.time < self._first_stop:
            return False
        if self._is_at_rest() and _growth(self.snapshots[-1], self.snapshots[-2]) == 0:
            return True
        quiet_since = max(self.last_growth, self._first_stop)
        is_quiet = self.time - quiet_since >= self._quiet_spell - 1e-9
        return is_quiet and not self._is_pumping() and not self._will_slam()


def _growth(now: _Snapshot, before: _Snapshot) -> float:
    return float(max((now.highest - before.highest).max(), (before.lowest - now.lowest).max()))


def _thinned(times: Floats, heads: Floats) -> tuple[Floats, Floats]:
    """Of a long trace, the highest and the lowest point of each probe in each short spell."""
    if times.size <= _MOST_TRACED:
        return times, heads
    spells = _MOST_TRACED // (2 * heads.shape[1] or 2)
    starts = np.unique(np.searchsorted(times, np.linspace(0, times[-1], spells, endpoint=False)))
    spell = np.repeat(np.arange(starts.size), np.diff([*starts, times.size]))
    kept = {0, times.size - 1}
    for trace in heads.T:
        order = np.lexsort([trace, spell])
        kept |= {*order[starts].tolist(), *order[starts - 1].tolist()}
    return times[sorted(kept)], heads[sorted(kept)]
