"""A network's steady flow, as a transient starts from it."""

from collections.abc import Iterator, Mapping

import numpy as np

from srdb.hydraulics.duty import Duty
from srdb.hydraulics.network.model import Pipework, runs_taken
from srdb.hydraulics.network.running import Running
from srdb.hydraulics.surge.system import Driver, Main, SteadySystem, first_crest
from srdb_fitting.arrays import Ints


def of_network(steady: Running, duties: Mapping[int, tuple[str, Duty]]) -> SteadySystem:
    """`duties` has each running pump's name and duty, by line."""
    work = steady.edges.pipework
    stations, taken = work.runs.stations, runs_taken(steady.flow)
    crests = {first_crest(path) for path in steady.part_full_mains}
    draws = np.array([node.draw for node in work.nodes])
    mains, heads = [], steady.balance.head[: len(work.nodes)].tolist()
    for name, own, junction in _dead_legs(work):
        mains.append(Main(name, own, junction, len(heads), 0.0))
        heads.append(heads[junction])
    added = len(mains)
    for lines in _lines_in_a_row(steady, {main.start for main in mains}):
        runs, flow = taken[lines], abs(float(steady.flow[lines[0]]))
        own = np.concatenate([np.arange(stations.inlets[n], stations.ends[n] + 1) for n in runs])
        start, end = int(work.run_ends[runs[0], 0]), int(work.run_ends[runs[-1], 1])
        name = " and ".join(repr(work.lines[line].name) for line in lines)
        if (at := np.flatnonzero(np.isin(own, list(crests - {None})))).size:  # type: ignore[arg-type]
            draws[end] -= flow  # the leg beyond the crest goes on draining into that node
            mains.append(Main(name, own[: at[0] + 1], start, end, flow, own[at[0] + 1 :]))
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
        heads=np.array(heads),
        is_tank=np.append(work.is_tank, np.zeros(added, dtype=bool)),
        draws=np.append(draws, np.zeros(added)),
        drivers=drivers,
    )


def _dead_legs(work: Pipework) -> Iterator[tuple[str, Ints, int]]:
    """A closed line is open to a junction as far as its first valve or pump, or else all along."""
    runs, stations = work.runs, work.runs.stations
    served = set(work.line_ends[[not line.closed for line in work.lines]].ravel().tolist())
    for number, line in enumerate(work.lines):
        for run in (2 * number, 2 * number + 1) if line.closed else ():
            junction = int(work.run_ends[run, 0])
            if work.is_tank[junction] or junction not in served:
                continue
            own = np.arange(stations.inlets[run], stations.ends[run] + 1)
            kinds = [runs.components[owner].type for owner in stations.owner[own].tolist()]
            shut = [n for n, kind in enumerate(kinds) if kind in ("valve", "pump", "tank")]
            own = own[: shut[0]] if shut else own
            if stations.length[own].any():
                yield repr(line.name), own, junction
            if not shut:
                break


def _lines_in_a_row(steady: Running, branches: set[int]) -> list[list[int]]:
    """The open lines, joined where one only leads on into another."""
    work = steady.edges.pipework
    ends = work.run_ends[runs_taken(steady.flow)]
    following = {}
    for node, pair in work.passes_through.items():
        for before, after in (pair, pair[::-1]):
            if ends[before, 1] == ends[after, 0] == node and node not in branches:
                following[before] = after
    led_into = set(following.values())
    rows = [[n] for n, line in enumerate(work.lines) if not (line.closed or n in led_into)]
    for row in rows:
        while row[-1] in following:
            row.append(following[row[-1]])
    return rows
