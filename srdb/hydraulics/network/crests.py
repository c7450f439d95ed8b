"""The balance of a network in which crests may govern, so that some lines run part full.

Past such a crest a line loses whatever head is left over, and so its curve depends on the head at
its far end. That head is estimated, the network is balanced, and the estimate is corrected until
the two agree.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from srdb.hydraulics.network.balance import STILL, Balance, balance
from srdb.hydraulics.network.edges import Edges
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Mask

HEAD_TOLERANCE = 5e-7  # m
_MOST_ROUNDS = 200
_BOTTOMLESS = 2000.0  # m; a junction that has fallen this far feeds draws that no crest can pass
_FASTEST_GROWTH, _REMEMBERED = 4.0, 5


def may_run_part_full(runs: Runs) -> Mask:
    """The stations that can govern a flow. Before a pump, too low a pressure is a fault instead."""
    return ~(runs.is_suction | runs.is_before_pump | runs.is_surface)


def balance_over_crests(edges: Edges) -> tuple[Edges, Balance]:
    """Balance a network, letting lines run part full past the crests that govern them.

    This is a fixed-point iteration on the heads at those lines' ends. It returns the edges as the
    crests limit them, and their balance. Where the draws cannot pass the crests at all, it returns
    the balance with every line full, whose pressures then show the fault.
    """
    work, as_full = edges.pipework, balance(edges)
    stations = work.runs.stations
    candidates = may_run_part_full(work.runs)
    if edges.state.holds_siphon:
        candidates &= np.isin(np.arange(candidates.size), stations.peaks)
    is_limited = np.zeros(len(work.run_ends), dtype=bool)
    limited = edges
    found = as_full
    estimate = _Estimate(as_full.head)
    for _ in range(_MOST_ROUNDS):
        if not found.converged:
            return limited, found
        error = _errors(limited, found, candidates)
        if error.max() < HEAD_TOLERANCE:
            return limited, found
        if (found.head < np.minimum(as_full.head, work.runs.datum.min()) - _BOTTOMLESS).any():
            return edges, as_full
        is_limited |= error >= HEAD_TOLERANCE
        crests = np.flatnonzero(candidates & is_limited[stations.line])
        ends = np.isin(np.arange(found.head.size), work.run_ends[error > 0, 1])
        limited = edges.over_crests(crests, estimate.corrected(found.head, ends))
        found = balance(limited)
    return limited, replace(found, head_residual=float(error.max()))


def _errors(edges: Edges, found: Balance, candidates: Mask) -> Floats:
    """How far the balance is from each run's true curve, in m of head.

    The balance took an estimated head at each line's end. The true curve takes the head that was
    found there, and allows for every crest.
    """
    work, flow = edges.pipework, found.flow[: edges.count]
    stations = work.runs.stations
    heads = edges.heads(np.abs(flow)[:, None])
    full, need = heads.lost[stations.ends, 0], heads.need[:, 0]
    end_head = found.head[work.run_ends[:, 1]]
    crest = np.maximum.reduceat(np.where(candidates, need, -np.inf), stations.inlets)
    true, taken = np.maximum(full, crest - end_head), full.copy()
    np.maximum.at(taken, stations.line[edges.crests], need[edges.crests] - edges.end_heads)
    across = (found.head[edges.start] - found.head[edges.end])[: edges.count]
    flow, across = (np.column_stack([own, -own]).ravel() for own in (flow, across))
    # A still line is wrong only if it was held back by a crest that its head would in fact pass.
    would_move = np.where(edges.is_open & (taken > true), across - true, 0)
    error = np.where(flow > STILL, np.abs(true - taken), np.maximum(would_move, 0))
    return np.where(flow < -STILL, 0, error)


class _Estimate:
    """Of the nodes' heads, corrected by Anderson acceleration."""

    def __init__(self, head: Floats) -> None:
        self.head, self.longest_step = head, 0.0
        self.history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED)

    def corrected(self, found: Floats, governed: Mask) -> Floats:
        """The next estimate, given the heads `found` by a balance on the last one.

        Anderson's method takes the combination of the last few estimates whose misses most nearly
        cancel, by least squares. Only the nodes that a `governed` line leads to take part.
        """
        miss = found - self.head
        self.history.append((self.head, miss))
        # Each column is the change from one estimate to the next.
        heads, misses = (
            np.diff(own, axis=0).T[governed] for own in zip(*self.history, strict=True)
        )
        step = miss[governed]
        size = float(np.linalg.norm(miss[governed]))
        if heads.size and size:
            weights = np.linalg.lstsq(misses, step, rcond=1e-8)[0]
            step = step - (heads + misses) @ weights
            if step @ miss[governed] <= 0 or np.linalg.norm(misses[:, -1]) < 1e-6 * size:
                # Changing the estimate has not changed the miss, as happens behind a stalled line.
                # So forget the history, and take a longer step in the direction of the miss.
                step = miss[governed] * max(self.longest_step / size, 1)
                self.history = deque([self.history[-1]], _REMEMBERED)
            step *= min(1, max(self.longest_step, size) / float(np.linalg.norm(step)))
        self.longest_step = _FASTEST_GROWTH * float(np.linalg.norm(step))
        moved = found.copy()
        moved[governed] = self.head[governed] + step
        self.head = moved
        return moved
