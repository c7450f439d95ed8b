"""What can be said about the parts of a network that do not flow.

A stalled line holds any difference of head within its dead band. So the head of a junction among
such lines is only bounded, and the bounds are shortest paths from the nodes whose head is known.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from srdb.hydraulics.graphs import groups_of
from srdb.hydraulics.network.balance import Balance
from srdb.hydraulics.network.edges import Edges
from srdb_fitting.arrays import Floats, Mask

_NEVER = 1e8  # m; a line that lacks more head than this is shut by a valve
Arc = tuple[int, int, int, float]  # the edge, from, to, and the head that it still lacks


@dataclass(frozen=True, eq=False)
class HeadBounds:
    """`lowest` and `highest` bound each node's head.

    `lacking` is the further head that would move each edge. It is infinite at a dead end.
    """

    lowest: Floats
    highest: Floats
    lacking: Floats


def head_bounds(edges: Edges, balance: Balance, still: Mask) -> HeadBounds:
    """Bound the heads among the `still` edges, and find how much more head would move each.

    A yield stress lets a still line hold a range of head differences: its dead band. Its slack is
    the room left in that band. It moves only when a whole path of still lines does, between two
    nodes of known head. So the head that it lacks is the least total slack of such a path.
    """
    loss = balance.head[edges.start] - balance.head[edges.end]
    least_held, most_held = balance.band
    slack = np.where(still, np.maximum([most_held - loss, loss - least_held], 0), 0)
    slack[slack > _NEVER] = np.inf
    forwards, backwards = slack
    known = _tied_to_tanks(edges, ~still)
    arcs: list[Arc] = []
    for edge in np.flatnonzero(~(known[edges.start] & known[edges.end])).tolist():
        start, end = int(edges.start[edge]), int(edges.end[edge])
        arcs += [(edge, start, end, forwards[edge]), (edge, end, start, backwards[edge])]
    inwards = _Paths(arcs, known)
    outwards = _Paths([(edge, end, start, cost) for edge, start, end, cost in arcs], known)
    lacking = np.minimum(forwards, backwards)
    lacking[[edge for edge, *_ in arcs]] = np.inf
    for edge, start, end, cost in arcs:
        through = inwards.avoiding(start, edge) + cost + outwards.avoiding(end, edge)
        lacking[edge] = min(lacking[edge], through)
    return HeadBounds(balance.head - inwards.shortest, balance.head + outwards.shortest, lacking)


def _tied_to_tanks(edges: Edges, flowing: Mask) -> Mask:
    """The nodes that flowing edges connect to a tank. Their heads are known exactly."""
    group = groups_of(edges.fixed.size, np.array([edges.start[flowing], edges.end[flowing]]))
    return np.isin(group, group[~np.isnan(edges.fixed)])


class _Paths:
    """Dijkstra's algorithm, keeping the two shortest paths that arrive by different edges."""

    def __init__(self, arcs: list[Arc], known: Mask) -> None:
        self.known, onward = known, dict[int, list[Arc]]()
        self.best: dict[int, list[tuple[float, int]]] = {}
        waiting = []
        for edge, start, end, cost in arcs:
            if not known[end] and cost < math.inf:
                onward.setdefault(start, []).append((edge, start, end, cost))
                waiting += [(cost, edge, end)] if known[start] else []
        heapq.heapify(waiting)
        while waiting:
            length, edge, node = heapq.heappop(waiting)
            arrivals = self.best.setdefault(node, [])
            if len(arrivals) < 2 and all(edge != last for _, last in arrivals):
                arrivals.append((length, edge))
                for following, _, end, cost in onward.get(node, ()):
                    if following != edge:
                        heapq.heappush(waiting, (length + cost, following, end))
        self.shortest = np.where(known, 0, np.inf)
        for node, ((length, _), *_) in self.best.items():
            self.shortest[node] = length

    def avoiding(self, node: int, edge: int) -> float:
        """The length of the shortest path to a node that does not arrive by this edge."""
        if self.known[node]:
            return 0.0
        return next((length for length, last in self.best.get(node, ()) if last != edge), math.inf)
