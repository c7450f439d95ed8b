"""What is joined to what, among numbered nodes."""

from collections.abc import Iterable

import numpy as np

from srdb_fitting.arrays import Ints


def groups_of(size: int, ends: Ints) -> Ints:
    """A number for each of `size` nodes, shared by those that the links (2 rows) join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(ends.shape[1]), (ends[0], ends[1])), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)


def reached(starts: Iterable[int], links: Iterable[tuple[int, int]]) -> set[int]:
    """The nodes that one-way links lead to from the starts, with the starts themselves."""
    onward: dict[int, list[int]] = {}
    for start, end in links:
        onward.setdefault(start, []).append(end)
    waiting = list(starts)
    seen = set(waiting)
    while waiting:
        for node in onward.get(waiting.pop(), ()):
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return seen
