"""A network as edges, each with a curve of flow against the head lost along it.

Each line's friction is one edge, and each pump is another, ahead of it. A curve may stand upright
(a dead band, a jump, a shut valve), so it is traced by a parameter: the flow, or for a
displacement pump its head, negated.
"""

from collections.abc import Sequence

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.pumps import Pump
from srdb_fitting.arrays import Floats

AT_REST = 1e-300  # as a parameter; its sign tells the two ends of a dead band apart
_VELOCITIES = np.array([1e-5, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.4, 0.7, 1, 1.4, 2, 3, 5, 10, 30])
_BESIDE_STEP = 1e-9
_HELD = 1e9  # m: the head that a shut valve can hold


class Edges:
    """`pumps` are by line, as they run on this fluid. The last nodes are the pumps' outlets."""

    def __init__(self, pipework: Pipework, fluid: Fluid, pumps: Sequence[Pump | None]) -> None:
        lines = pipework.lines
        self.pipework, self.fluid, self.count = pipework, fluid, len(lines)
        self.pumped = [n for n, pump in enumerate(pumps) if pump and not lines[n].closed]
        self.pumps = [pump for n in self.pumped if (pump := pumps[n])]
        outlets = len(pipework.nodes) + np.arange(len(self.pumps))
        start, end = np.array([(line.start, line.end) for line in lines]).T
        self.start, self.end = np.append(start, start[self.pumped]), np.append(end, outlets)
        self.start[self.pumped] = outlets
        self.fixed = np.append(pipework.tank_heads(fluid), np.full(outlets.size, np.nan))
        self.draw = np.append([node.draw for node in pipework.nodes], np.zeros(outlets.size))
        self.closed = np.array([line.closed for line in lines])[:, None]
        self.one_way = np.array([line.is_one_way for line in lines])[:, None] | self.closed
        self.by_head = np.array([*[False] * self.count, *(pump.displaces for pump in self.pumps)])
        layout, bores = pipework.layout, np.full(self.count, np.inf)
        np.minimum.at(bores, layout.line, layout.diameter)
        self.area = np.pi / 4 * np.append(bores, bores[self.pumped]) ** 2

    def solve(self, flows: Floats) -> Solution:
        """At a row of flows, none negative, for each line."""
        work = self.pipework
        by_section = flows[work.layout.line]
        return work.layout.solve(
            self.fluid, by_section, work.turbulent_method, work.fitting_reynolds
        )

    def _losses(self, flows: Floats) -> tuple[Floats, Floats]:
        """Forwards, and backwards."""
        both = np.add.reduceat(self.solve(flows).friction, self.pipework.firsts.ravel())
        return both[::2], both[1::2]

    def _traced(self, at: Floats, forwards: Floats, backwards: Floats) -> tuple[Floats, Floats]:
        own = at[: self.count]
        shut = np.where(own > 0, self.closed, self.one_way)
        flow = np.where(shut | (np.abs(own) <= AT_REST), 0, own)
        loss = np.where(shut, np.sign(own) * _HELD, np.where(own > 0, forwards, -backwards))
        pumps = [_pump_curve(*pair) for pair in zip(self.pumps, at[self.count :], strict=True)]
        return (
            np.vstack([flow, *(curve[0] for curve in pumps)]),
            np.vstack([loss, *(curve[1] for curve in pumps)]),
        )

    def curves(self, at: Floats) -> tuple[Floats, Floats]:
        """The flows and losses at a row of parameters for each edge."""
        size = np.abs(at[: self.count])
        fastest = 1e4 * self.area[: self.count, None]  # a wild trial must not be refused as input
        return self._traced(
            at, *self._losses(np.where(size > AT_REST, np.minimum(size, fastest), 0))
        )

    def outline(self) -> tuple[Floats, Floats, Floats]:
        """Parameters, flows and losses along each whole curve, with both sides of every jump."""
        smooth = self.area[: self.count, None] * _VELOCITIES
        steps = self._steps(smooth[:, -1])
        sides = steps * (1 - _BESIDE_STEP), steps * (1 + _BESIDE_STEP)
        flows = np.hstack([np.zeros((self.count, 1)), smooth, *sides])
        forwards, backwards = (np.tile(losses, 2) for losses in self._losses(flows))
        flows[:, 0] = AT_REST
        pumps = [_pump_parameters(pump, 2 * flows.shape[1]) for pump in self.pumps]
        at = np.vstack([np.hstack([flows, -flows]), *pumps])
        return at, *self._traced(at, forwards, backwards)

    def _steps(self, highest: Floats) -> Floats:
        """A row for each line, filled out with its highest flow."""
        line, flow = self.pipework.layout.steps(self.fluid, self.pipework.fitting_reynolds)
        known = np.flatnonzero(flow < highest[line])
        pairs = np.unique(line[known] + 1j * flow[known])
        line = pairs.real.astype(np.intp)
        place = np.arange(line.size) - np.searchsorted(line, line)
        steps = np.repeat(highest[:, None], place.max(initial=0) + 1, axis=1)
        steps[line, place] = pairs.imag
        return steps

    def parameters(self, flow: Floats, loss: Floats) -> Floats:
        return np.where(self.by_head, loss, np.where(flow == 0, AT_REST, flow))


def _pump_parameters(pump: Pump, count: int) -> Floats:
    if pump.displaces:
        lowest, highest = pump.head_range
        beyond = [-_HELD, highest + _overrun(pump), _HELD]
        return -np.append(np.linspace(lowest, highest, count - 3), beyond)
    lowest, highest = pump.flow_range
    inside = np.linspace(lowest or AT_REST, highest, count - 3)
    return np.append(inside, [-AT_REST, AT_REST, 2 * highest])


def _overrun(pump: Pump) -> float:
    return 1 + 0.1 * pump.head_range[1]


def _pump_curve(pump: Pump, at: Floats) -> tuple[Floats, Floats]:
    """Past its ends the curve is carried on, only so that the solver can find that it is off it."""
    if pump.displaces:
        fading = np.clip(1 + (at + pump.head_range[1]) / _overrun(pump), 0, 1)
        return pump.displaced(np.clip(-at, *pump.head_range)) * fading, at
    on_curve = np.clip(at, *pump.flow_range)
    head = pump.head(on_curve) - (at - on_curve) * 3 * _overrun(pump) / pump.flow_range[1]
    return np.where(at > AT_REST, at, 0), np.where(at > 0, -head, -_HELD)
