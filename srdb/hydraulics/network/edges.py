"""A network as edges, each with a curve of flow against the head lost along it.

Each line's friction is one edge, and each pump is another, ahead of it. A curve may stand upright
(a dead band, a jump, a shut valve), so it is traced by a parameter: the flow, or for a
displacement pump its head, negated.

Where a crest governs a line, the line loses all the head between that crest and its far end. So
its curve depends on the head at that end, for which `over_crests` takes an estimate.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.heads import Heads, LineState, heads_along
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.stations import EVERY, Selection
from srdb_fitting.arrays import Floats, Ints, Mask

AT_REST = 1e-300  # as a parameter; its sign tells the two ends of a dead band apart
_VELOCITIES = np.array([1e-5, 1e-3, 0.01, 0.04, 0.1, 0.2, 0.4, 0.7, 1, 1.4, 2, 3, 5, 10, 30])
_BESIDE_STEP = 1e-9
_HELD = 1e9  # m: the head that a shut valve can hold


class Edges:
    """The first `count` edges are the lines, and the rest are their pumps.

    Each running pump gets a node of its own at its outlet, after the network's nodes. `fixed` is
    the head of each tank, and NaN at any other node. `pumps` is given by line.
    """

    def __init__(
        self, pipework: Pipework, fluid: Fluid, pumps: Sequence[Pump | None], state: LineState
    ) -> None:
        lines = pipework.lines
        self.state = state
        # No crest governs a line until `over_crests` says so.
        self.crests = np.zeros(0, dtype=np.intp)
        self.end_heads = np.zeros(0)
        self.pipework = pipework
        self.fluid = fluid
        self.count = len(lines)
        self.pumped = [n for n, pump in enumerate(pumps) if pump and not lines[n].closed]
        self.pumps = [pump for n in self.pumped if (pump := pumps[n])]

        # A pump's edge runs from its line's start to a new node, where the line's own edge begins.
        outlets = len(pipework.nodes) + np.arange(len(self.pumps))
        start, end = pipework.line_ends.T
        self.start, self.end = np.append(start, start[self.pumped]), np.append(end, outlets)
        self.start[self.pumped] = outlets
        self.fixed = np.append(pipework.tank_heads(fluid), np.full(outlets.size, np.nan))
        self.draw = np.append([node.draw for node in pipework.nodes], np.zeros(outlets.size))

        self.closed = np.array([line.closed for line in lines])[:, None]
        self.one_way = np.array([line.is_one_way for line in lines])[:, None] | self.closed
        # A displacement pump's flow hardly varies, so its curve is traced by its head.
        self.by_head = np.array([*[False] * self.count, *(pump.displaces for pump in self.pumps)])

        # The narrowest bore of each line sets the scale of the flows that are tried in it.
        layout = pipework.runs.layout
        bores = np.full(self.count, np.inf)
        np.minimum.at(bores, layout.line, layout.diameter)
        self.area = np.pi / 4 * np.append(bores, bores[self.pumped]) ** 2

    def over_crests(self, crests: Ints, node_heads: Floats) -> "Edges":
        """The same edges, where the flow must pass these stations and then fall to these heads."""
        limited, work = copy(self), self.pipework
        limited.crests = crests
        limited.end_heads = node_heads[work.run_ends[work.runs.stations.line[crests], 1]]
        return limited

    def in_state(self, state: LineState) -> "Edges":
        changed = copy(self)
        changed.state = state
        return changed

    def with_closed(self, lines: Ints) -> "Edges":
        """A copy with these lines closed too. A node with no open line left has no draw or
        inflow.
        """
        changed = copy(self)
        changed.crests, changed.end_heads = self.crests[:0], self.end_heads[:0]
        changed.closed = self.closed | np.isin(np.arange(self.count), lines)[:, None]
        changed.one_way = self.one_way | changed.closed
        served = self.pipework.line_ends[~changed.closed[:, 0]]
        changed.draw = self.draw * np.isin(np.arange(self.draw.size), served)
        return changed

    @property
    def pumps_by_run(self) -> dict[int, Pump]:
        return {2 * line: pump for line, pump in zip(self.pumped, self.pumps, strict=True)}

    @property
    def is_open(self) -> Mask:
        """By run."""
        return ~np.column_stack([self.closed, self.one_way]).ravel()

    def heads(self, flows: Floats, at: Selection = EVERY) -> Heads:
        """At a row of flows, none negative, for each line."""
        runs = self.pipework.runs
        return heads_along(runs, self.fluid, flows[runs.layout.line], self.state, at)

    def _losses(self, flows: Floats) -> tuple[Floats, Floats]:
        """The head that each line loses at these flows: running forwards, and running backwards."""
        stations = self.pipework.runs.stations
        heads = self.heads(flows, self.crests)
        # Each run is summed apart, so that one wild trial flow cannot blur the others' losses.
        by_run = np.add.reduceat(heads.solution.friction, stations.owner[stations.inlets])
        if self.state.trapped is not None:
            by_run += self.state.trapped[stations.ends, None]
        np.maximum.at(by_run, stations.line[self.crests], heads.need - self.end_heads[:, None])
        return by_run[::2], by_run[1::2]

    def _traced(self, at: Floats, forwards: Floats, backwards: Floats) -> tuple[Floats, Floats]:
        """Every edge's flow and loss at its parameters, given the lines' losses each way.

        In a direction that is shut, a line passes nothing and holds any head.
        """
        trial = at[: self.count]
        shut = np.where(trial > 0, self.closed, self.one_way)
        flow = np.where(shut | (np.abs(trial) <= AT_REST), 0, trial)
        loss = np.where(shut, np.sign(trial) * _HELD, np.where(trial > 0, forwards, -backwards))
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
        """The flows at which each line's loss jumps, as a row for each line.

        Lines have different numbers of jumps, so each row is padded with its line's `highest` flow.
        """
        line, flow = self.pipework.runs.layout.steps(self.fluid, self.pipework.fitting_reynolds)
        pairs = np.unique(np.column_stack([line, flow])[flow < highest[line]], axis=0)
        line = pairs[:, 0].astype(np.intp)
        place = np.arange(line.size) - np.searchsorted(line, line)
        steps = np.repeat(highest[:, None], place.max(initial=0) + 1, axis=1)
        steps[line, place] = pairs[:, 1]
        return steps

    def parameters(self, flow: Floats, loss: Floats) -> Floats:
        """The parameter at which each edge's curve has this flow and loss."""
        return np.where(self.by_head, loss, np.where(flow == 0, AT_REST, flow))


def _pump_parameters(pump: Pump, count: int) -> Floats:
    """`count` parameters that span a pump's curve, three of which lie beyond its ends."""
    if pump.displaces:
        lowest, highest = pump.head_range
        beyond = [-_HELD, highest + _overrun(pump), _HELD]
        return -np.append(np.linspace(lowest, highest, count - 3), beyond)
    lowest, highest = pump.flow_range
    inside = np.linspace(lowest or AT_REST, highest, count - 3)
    return np.append(inside, [-AT_REST, AT_REST, 2 * highest])


def _overrun(pump: Pump) -> float:
    """The scale, in m of head, on which a curve is made to fall away past its end."""
    return 1 + 0.1 * pump.head_range[1]


def _pump_curve(pump: Pump, at: Floats) -> tuple[Floats, Floats]:
    """A pump's flow and its loss, which is its head negated, at these parameters.

    Past its ends the curve is continued by a straight line. That only lets the solver converge: a
    solution out there is reported as off the curve.
    """
    if pump.displaces:
        fading = np.clip(1 + (at + pump.head_range[1]) / _overrun(pump), 0, 1)
        return pump.displaced(np.clip(-at, *pump.head_range)) * fading, at
    on_curve = np.clip(at, *pump.flow_range)
    head = pump.head(on_curve) - (at - on_curve) * 3 * _overrun(pump) / pump.flow_range[1]
    return np.where(at > AT_REST, at, 0), np.where(at > 0, -head, -_HELD)
