"""Faults in how a network hangs together."""

from collections.abc import Sequence

from srdb.common.errors import listed
from srdb.hydraulics.graphs import reached
from srdb.hydraulics.network.model import Line, Node


def _tanks(nodes: Sequence[Node]) -> list[int]:
    return [number for number, node in enumerate(nodes) if node.is_tank]


def loose_parts(nodes: Sequence[Node], ends: Sequence[tuple[int, int]]) -> list[str]:
    tied = reached(_tanks(nodes), [*ends, *((end, start) for start, end in ends)])
    loose = [repr(node.name) for number, node in enumerate(nodes) if number not in tied]
    return [f"No line joins {listed(loose)} to a tank, which every part needs."] if loose else []


def unfed_draws(nodes: Sequence[Node], lines: Sequence[Line]) -> list[str]:
    """A pump or a check valve passes one way only, and a closed line neither."""
    links = [(line.start, line.end) for line in lines if not line.closed]
    links += [(line.end, line.start) for line in lines if not (line.closed or line.is_one_way)]
    inflows = [number for number, node in enumerate(nodes) if node.draw < 0]
    draws = [number for number, node in enumerate(nodes) if node.draw > 0]
    faults = []
    for own, ways, words in (
        (draws, links, "Nothing can feed the draw at"),
        (inflows, [(end, start) for start, end in links], "Nothing can take the inflow at"),
    ):
        served = reached(_tanks(nodes), ways)
        if lost := [repr(nodes[number].name) for number in own if number not in served]:
            faults.append(f"{words} {listed(lost)}: every way to a tank is closed or one-way.")
    return faults
