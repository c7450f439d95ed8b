"""A network's steady flow, as a transient starts from it."""

from collections.abc import Mapping

import numpy as np

from srdb.hydraulics.duty import Duty
from srdb.hydraulics.network.model import runs_taken
from srdb.hydraulics.network.running import Running
from srdb.hydraulics.surge.system import Driver, Main, SteadySystem, first_crest


def of_network(steady: Running, duties: Mapping[int, tuple[str, Duty]]) -> SteadySystem:
    """`duties` has each running pump's name and duty, by line."""
    work = steady.edges.pipework
    stations, taken = work.runs.stations, runs_taken(steady.flow)
    crests = {first_crest(path) for path in steady.part_full_mains}
    draws = np.array([node.draw for node in work.nodes])
    mains = []
    for lines in _lines_in_a_row(steady):
        runs, flow = taken[lines], abs(float(steady.flow[lines[0]]))
        own = np.concatenate([np.arange(stations.inlets[n], stations.ends[n] + 1) for n in runs])
        start, end = int(work.run_ends[runs[0], 0]), int(work.run_ends[runs[-1], 1])
        name = " and ".join(repr(work.lines[line].name) for line in lines)
        if (at := np.flatnonzero(np.isin(own, list(crests - {None})))).size:  # type: ignore[arg-type]
            draws[end] -= flow  # the leg beyond the crest goes on draining into that node
            mains.append(Main(name, own[: at[0] + 1], start, None, flow))
        else:
            mains.append(Main(name, own, start, end, flow))
    drivers = {
        int(work.runs.pump_outlets[2 * line]): Driver(
            name, duty.pump, float(steady.flow[line]), duty.head or 0, duty.shaft_power
        )
        for line, (name, duty) in duties.items()
    }
    return SteadySystem(
        runs=work.runs,
        fluid=steady.edges.fluid,
        mains=mains,
        heads=steady.balance.head[: len(work.nodes)],
        is_tank=work.is_tank,
        draws=draws,
        drivers=drivers,
        closed=tuple(line.name for line in work.lines if line.closed),
    )


def _lines_in_a_row(steady: Running) -> list[list[int]]:
    """The open lines, joined where one only leads on into another."""
    work = steady.edges.pipework
    ends = work.run_ends[runs_taken(steady.flow)]
    following = {}
    for node, pair in work.passes_through.items():
        for before, after in (pair, pair[::-1]):
            if ends[before, 1] == ends[after, 0] == node:
                following[before] = after
    led_into = set(following.values())
    rows = [[n] for n, line in enumerate(work.lines) if not (line.closed or n in led_into)]
    for row in rows:
        while row[-1] in following:
            row.append(following[row[-1]])
    return rows
