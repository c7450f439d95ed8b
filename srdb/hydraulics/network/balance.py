"""The flows and heads that balance a network.

Each edge's curve is replaced by straight pieces that only rise. The heads that balance those
minimise a convex function, so Newton's method with a line search finds them from any start, and
a dead band gives exactly zero flow. The pieces are then drawn again, finer and true at the last
answer, until that lies on the curves themselves.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from srdb.hydraulics.network.edges import AT_REST, Edges
from srdb_fitting.arrays import Floats, Mask

STILL = 1e-10  # m³/s; less is the solver's rounding
_FLOW_TOLERANCE, _HEAD_TOLERANCE = 1e-11, 1e-7
_LEAST_SLOPE = 0.01  # m for each m³/s, so that no piece lies quite flat
_NEAR = 1 + np.array([0, -1e-8, 1e-8, -1e-4, 1e-4, -4e-3, 4e-3, -0.1, 0.1])
_MOST_ROUNDS, _MOST_STEPS = 200, 300


@dataclass(frozen=True, eq=False)
class Balance:
    """`flow` is by edge, and `head` by node. `band` has the losses between which an edge rests."""

    flow: Floats
    head: Floats
    in_jump: Mask
    band: Floats
    flow_residual: float
    head_residual: float

    @property
    def converged(self) -> bool:
        return self.flow_residual < 10 * _FLOW_TOLERANCE and self.head_residual < _HEAD_TOLERANCE


class _Pieces:
    """A piecewise-linear, monotone approximation of each edge's flow against its loss.

    Where a true curve turns back, the approximation is held level, working outwards from `anchor`:
    the parameter of the latest solution, at which it is exact.
    """

    def __init__(self, at: Floats, flow: Floats, loss: Floats, anchor: Floats) -> None:
        # Sort each edge's points by their parameter. The order indexes the flattened arrays.
        order = np.argsort(at, axis=1, kind="stable") + np.arange(0, at.size, at.shape[1])[:, None]
        at = at.take(order)
        flow = flow.take(order)
        loss = loss.take(order)
        # Running extremes, outwards from the anchor, make the loss rise with the flow.
        spare, anchored = loss - _LEAST_SLOPE * flow, at - anchor[:, None]
        after = np.maximum.accumulate(np.where(anchored >= 0, spare, -np.inf), axis=1)
        before = np.minimum.accumulate(np.where(anchored <= 0, spare, np.inf)[:, ::-1], axis=1)
        self.loss = np.where(anchored >= 0, after, before[:, ::-1]) + _LEAST_SLOPE * flow
        self.flow = flow
        self.offset = np.arange(0, at.size, at.shape[1])
        self.inner = np.ascontiguousarray(self.loss[:, 1:-1])

    def at(self, loss: Floats) -> tuple[Floats, Floats]:
        """Each edge's flow at this loss, and the slope dQ/dH there."""
        first = np.count_nonzero(self.inner <= loss[:, None], axis=1) + self.offset
        low, flow = self.loss.take(first), self.flow.take(first)
        width = self.loss.take(first + 1) - low
        slope = (self.flow.take(first + 1) - flow) / np.where(width > 0, width, np.inf)
        slope = np.clip(slope, 0, 1 / _LEAST_SLOPE)
        return flow + slope * (loss - low), slope


class _Junctions:
    """The mass balance at each node of unknown head, and its sparse Jacobian.

    The Jacobian is a weighted graph Laplacian. Its pattern never changes, so the place of each
    edge's four entries in the compressed-column array is worked out once.
    """

    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        self.free = np.flatnonzero(np.isnan(edges.fixed))
        # Number the free nodes from 0. A node of fixed head gets -1, and has no row or column.
        size, place = self.free.size, np.full(edges.fixed.size, -1)
        place[self.free] = np.arange(size)
        first, second = place[edges.start], place[edges.end]
        # Each edge adds to four cells: two on the diagonal, and two off it.
        row, column = np.hstack(
            [[first, first], [second, second], [first, second], [second, first]]
        )
        self.inside = (row >= 0) & (column >= 0)
        # The cells that are used, as a compressed sparse column (CSC) matrix holds them.
        cells, self.cell = np.unique((column * size + row)[self.inside], return_inverse=True)
        self.rows = (cells % max(size, 1)).astype(np.intc)
        self.columns = np.searchsorted(cells, size * np.arange(size + 1)).astype(np.intc)

    def across(self, head: Floats) -> Floats:
        """The head lost along each edge."""
        return np.asarray(head[self.edges.start] - head[self.edges.end])

    def surplus(self, flow: Floats) -> Floats:
        """What leaves each junction, beyond what arrives."""
        edges, size = self.edges, self.edges.fixed.size
        net = np.bincount(edges.start, flow, size) - np.bincount(edges.end, flow, size)
        return np.asarray((net + edges.draw)[self.free])

    def step(self, slope: Floats, surplus: Floats) -> Floats:
        """Newton's change in every node's head."""
        values = np.bincount(self.cell, np.concatenate([slope, slope, -slope, -slope])[self.inside])
        matrix = csc_array((values, self.rows, self.columns), shape=(self.free.size,) * 2)
        factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        change = np.zeros(self.edges.fixed.size)
        change[self.free] = -factors.solve(surplus)
        return change


def balance(edges: Edges) -> Balance:
    """Solve the network by successive piecewise-linear approximation.

    Each round balances the straight pieces, and compares the answer with the true curves. If they
    differ, more pieces are drawn close around that answer.
    """
    junctions, outline = _Junctions(edges), edges.outline()
    head = np.where(np.isnan(edges.fixed), np.nanmean(edges.fixed), edges.fixed)
    band = _dead_bands(*outline[1:])
    pieces = _Pieces(*outline, np.where(edges.by_head, outline[0][:, 0], AT_REST))
    tolerance = 1e-4 * float(np.median(edges.area))
    for _ in range(_MOST_ROUNDS):
        head, flow = _balance_pieces(junctions, pieces, head, tolerance)
        loss = junctions.across(head)
        anchor = edges.parameters(flow, loss)
        near = anchor[:, None] * np.where(anchor[:, None] == AT_REST, 1, _NEAR)
        flows, losses = edges.curves(near)
        low, high = losses[:, :3].min(axis=1), losses[:, :3].max(axis=1)
        misses = np.maximum(low - loss, loss - high)
        misses[edges.by_head] = np.abs(flows[:, 0] - flow)[edges.by_head] * 1e4
        misses[np.abs(flow) < STILL] = 0
        in_jump = (high - low > 1e-5 * np.abs(high) + _HEAD_TOLERANCE) & ~edges.by_head
        residuals = np.abs(junctions.surplus(flow)).max(initial=0), max(misses.max(), 0)
        solution = Balance(flow, head, in_jump, band, *map(float, residuals))
        if solution.converged:
            break
        tolerance = max(_FLOW_TOLERANCE, tolerance * min(0.01, solution.head_residual))
        both = zip((near, flows, losses), outline, strict=True)
        at, flow, loss = (np.hstack(pair) for pair in both)
        pieces = _Pieces(at, flow, loss, anchor)
    return solution


def _dead_bands(flow: Floats, loss: Floats) -> Floats:
    """The least and the greatest loss that each edge can hold with no flow."""
    still = flow == 0
    return np.array(
        [np.where(still, loss, np.inf).min(axis=1), np.where(still, loss, -np.inf).max(axis=1)]
    )


def _balance_pieces(
    junctions: _Junctions, pieces: _Pieces, head: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Newton's method, with the Jacobian's diagonal regularised: less so as the balance nears.

    A stalled line has dQ/dH = 0, which would otherwise make the Jacobian singular.
    """
    flow, slope = pieces.at(junctions.across(head))
    damping = 0.1
    for _ in range(_MOST_STEPS):
        surplus = junctions.surplus(flow)
        worst = float(np.abs(surplus).max(initial=0))
        if worst < tolerance:
            break
        regulariser = max(damping * worst, 1e-13 * slope.max(), 1e-16)
        change = junctions.step(slope + regulariser, surplus)
        share, flow, slope = _line_search(junctions, pieces, head, change, surplus)
        head = head + share * change
        damping = min(max(damping * (0.25 if share > 0.7 else 2), 1e-6), 10)
    return head, flow


def _line_search(
    junctions: _Junctions, pieces: _Pieces, head: Floats, change: Floats, surplus: Floats
) -> tuple[float, Floats, Floats]:
    """The share of a Newton step to take, with the flows and slopes there.

    The gradient of the convex function along the step is the flow imbalance. Its root is bracketed
    and narrowed by false position, until it is small enough (a curvature condition, as in Wolfe's).
    """
    direction = change[junctions.free]
    start = float(surplus @ direction)
    low, falling, high, rising, share = 0.0, start, np.inf, 0.0, 1.0
    for trial in range(40):
        flow, slope = pieces.at(junctions.across(head + share * change))
        gradient = float(junctions.surplus(flow) @ direction)
        is_near = 0.5 * start <= gradient <= -0.02 * start
        if is_near or trial == 39 or (gradient < 0 and share > 1e3):
            break
        if gradient < 0:
            low, falling = share, gradient
        else:
            high, rising = share, gradient
        between = min(max(falling / (falling - rising), 0.1), 0.9) if high < np.inf else 0
        share = low + between * (high - low) if high < np.inf else 3 * share
    return share, flow, slope
