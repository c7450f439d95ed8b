"""Among stalled lines: how far a junction's head is free, and what would move each line."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from srdb.hydraulics.graphs import groups_of
from srdb.hydraulics.network.balance import Balance
from srdb.hydraulics.network.edges import Edges
from srdb_fitting.arrays import Floats, Mask

_NEVER = 1e8  # m; more is a shut valve's
Arc = tuple[int, int, int, float]  # the edge, from, to, and the head that it still lacks


@dataclass(frozen=True, eq=False)
class Margins:
    """By node, the bounds on its head. By edge, the head that it lacks: endless at a dead end."""

    lowest: Floats
    highest: Floats
    lacking: Floats


def margins(edges: Edges, found: Balance, still: Mask) -> Margins:
    """A stalled line moves once a whole path of them does, between nodes of known head."""
    loss = found.head[edges.start] - found.head[edges.end]
    slack = np.where(still, np.maximum([found.band[1] - loss, loss - found.band[0]], 0), 0)
    slack[slack > _NEVER] = np.inf
    known = _tied_to_tanks(edges, ~still)
    arcs: list[Arc] = []
    for edge in np.flatnonzero(~(known[edges.start] & known[edges.end])).tolist():
        start, end = int(edges.start[edge]), int(edges.end[edge])
        arcs += [(edge, start, end, slack[0, edge]), (edge, end, start, slack[1, edge])]
    inwards = _Paths(arcs, known)
    outwards = _Paths([(edge, end, start, cost) for edge, start, end, cost in arcs], known)
    lacking = slack.min(axis=0)
    lacking[[edge for edge, *_ in arcs]] = np.inf
    for edge, start, end, cost in arcs:
        through = inwards.avoiding(start, edge) + cost + outwards.avoiding(end, edge)
        lacking[edge] = min(lacking[edge], through)
    return Margins(found.head - inwards.shortest, found.head + outwards.shortest, lacking)


def _tied_to_tanks(edges: Edges, flowing: Mask) -> Mask:
    group = groups_of(edges.fixed.size, np.array([edges.start[flowing], edges.end[flowing]]))
    return np.isin(group, group[~np.isnan(edges.fixed)])


class _Paths:
    """Dijkstra's algorithm, keeping the two shortest paths that arrive by different edges."""

    def __init__(self, arcs: list[Arc], known: Mask) -> None:
        self.known, onward = known, dict[int, list[Arc]]()
        self.best: dict[int, list[tuple[float, int]]] = {}
        waiting = []
        for arc in arcs:
            if not known[arc[2]] and arc[3] < math.inf:
                onward.setdefault(arc[1], []).append(arc)
                waiting += [(arc[3], arc[0], arc[2])] if known[arc[1]] else []
        heapq.heapify(waiting)
        while waiting:
            length, edge, node = heapq.heappop(waiting)
            own = self.best.setdefault(node, [])
            if len(own) < 2 and all(edge != last for _, last in own):
                own.append((length, edge))
                for following, _, end, cost in onward.get(node, ()):
                    if following != edge:
                        heapq.heappush(waiting, (length + cost, following, end))
        self.shortest = np.where(known, 0, np.inf)
        for node, own in self.best.items():
            self.shortest[node] = own[0][0]

    def avoiding(self, node: int, edge: int) -> float:
        if self.known[node]:
            return 0.0
        return next((length for length, last in self.best.get(node, ()) if last != edge), math.inf)
