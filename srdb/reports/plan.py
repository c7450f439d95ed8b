"""Where a network's nodes and lines stand in its drawing: in columns, from its source tanks."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from srdb_fitting.arrays import Floats

_ALONG = np.linspace(0, 1, 13)[:, None]
Links = Sequence[tuple[int, int]]


def _columns(is_tank: Sequence[bool], links: Links) -> list[list[int]]:
    """Each node is one column past its nearest to a source, and level with those that it joins."""
    beside = defaultdict(list)
    for start, end in links:
        beside[start].append(end)
        beside[end].append(start)
    fed = {end for _, end in links}
    sources = list(
        dict.fromkeys(start for start, _ in links if is_tank[start] and start not in fed)
    )
    tanks_first = sorted(range(len(is_tank)), key=lambda node: not is_tank[node])
    columns: list[list[int]] = []
    height: dict[int, float] = {}
    for starts in (sources, *([node] for node in tanks_first)):
        column, depth = [node for node in starts if node not in height], 0
        while column:
            columns += [[]] if depth == len(columns) else []
            height |= {node: row - len(column) / 2 for row, node in enumerate(column)}
            columns[depth] += column
            onward = dict.fromkeys(n for node in column for n in beside[node] if n not in height)
            levels = {n: fmean(height[m] for m in beside[n] if m in height) for n in onward}
            column, depth = sorted(onward, key=levels.__getitem__), depth + 1
    return columns


def plan_of(is_tank: Sequence[bool], links: Links) -> tuple[Floats, list[Floats]]:
    """Where each node stands, and each line's path. Lines that would overlap bow apart."""
    places = np.zeros((len(is_tank), 2))
    for across, column in enumerate(_columns(is_tank, links)):
        places[column, 0] = across
        places[column, 1] = (len(column) - 1) / 2 - np.arange(len(column))
    pairs = [frozenset(link) for link in links]
    counts, seen, paths = Counter(pairs), Counter[frozenset[int]](), []
    for link, pair in zip(links, pairs, strict=True):
        start, end = places[list(link)]
        offset = seen[pair] - (counts[pair] - 1) / 2
        seen[pair] += 1
        bow = np.array([0, -0.6 * offset])
        if start[0] == end[0]:
            passes_others = abs(start[1] - end[1]) > 1
            bow = np.array([0.4 * offset + (0.25 if passes_others else 0), 0])
        paths.append(start + (end - start) * _ALONG + 4 * _ALONG * (1 - _ALONG) * bow)
    return places, paths
