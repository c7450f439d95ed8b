"""The pressure that a line holds behind a closed valve, with its pump still running."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.graphs import groups_of, reached
from srdb.hydraulics.heads import SHUT_IN, STANDING, heads_along
from srdb.hydraulics.high_points import FREE_END
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Ints


class ShutIn(NamedTuple):
    """Gauge pressures in Pa, by station. They are NaN where they do not apply.

    `pressure` is with every pump running, and `is_loose` where it may be too high. `stopped` is
    what a stopped pump passes back to a check valve before it.
    """

    pressure: Floats
    stopped: Floats
    is_loose: bool = False


def shut_off_head(pump: Pump, fluid: Fluid, inlet_head: float, elevation: float) -> float:
    """The total head at a pump's outlet, at its top speed.

    A displacement pump's is that at which its relief valve lifts. With none there is no bound, and
    only the inlet's head is given: the pressure check then asks for a relief valve.
    """
    if not pump.displaces:
        return inlet_head + replace(pump, speed=pump.top_speed).head_range[1]
    if pump.relief_pressure is None:
        return inlet_head
    return max(inlet_head, elevation + pump.relief_pressure / (fluid.density * GRAVITY))


def shut_in_pressures(runs: Runs, fluid: Fluid, inlet: Floats, beyond: Floats) -> ShutIn:
    """The pressures behind a closed valve.

    For each run, `inlet` is the total head before its pump, and `beyond` is that after it.
    """
    run = runs.stations.line
    held = np.where(runs.is_before_pump, inlet[run], beyond[run])
    static = heads_along(runs, fluid, STANDING, SHUT_IN).unaided[:, 0]
    stopped = np.full(held.size, np.nan)
    if any(part.is_check_valve for part in runs.components):
        stopped = _passed_back(runs, held, static, inlet)
    # A network's odd runs are its lines again, taken backwards.
    is_in_pipe = ~runs.is_surface & (run % 2 == 0)
    weight = np.where(is_in_pipe, fluid.density * GRAVITY, np.nan)
    return ShutIn((held - static) * weight, (stopped - static) * weight)


def _passed_back(runs: Runs, held: Floats, static: Floats, inlet: Floats) -> Floats:
    """The head at each station that comes back through a stopped pump.

    It stands on a check valve before the pump, such as a foot valve. `held` is the head with every
    pump running, and `static` is the head at which each station has no pressure.
    """
    zone = _zones(runs)
    is_check = np.array([part.is_check_valve for part in runs.components])
    checks = runs.stations.outlets[is_check]
    outlets = runs.pump_outlets[::2][runs.pump_outlets[::2] >= 0]
    through_pumps = list(zip(zone[outlets - 1].tolist(), zone[outlets].tolist(), strict=True))
    backwards = [(after, before) for before, after in through_pumps]
    behind_checks = reached(zone[checks].tolist(), through_pumps)

    # With nothing running, a zone is full to its highest point, or to the level of its tanks.
    standing = static.copy()
    supplies = runs.stations.inlets[runs.junctions[:, 0] == FREE_END]
    standing[supplies] = inlet[runs.stations.line[supplies]]
    passed = np.full(zone.size, np.nan)
    for outlet, (before, after) in zip(outlets.tolist(), through_pumps, strict=True):
        if before not in behind_checks:
            continue
        is_beyond = np.isin(zone, list(reached([after], through_pumps)))
        others = np.setdiff1d(np.concatenate([checks, outlets]), outlet)
        also_feeding = others[zone[others] == after]
        head = max(standing[is_beyond].max(), held[also_feeding].max(initial=-np.inf))
        is_behind = np.isin(zone, list(reached([before], backwards) & behind_checks))
        passed[is_behind] = np.fmax(passed[is_behind], head)
    return passed


def _zones(runs: Runs) -> Ints:
    """A number for each station, shared by those with no pump or check valve between them."""
    stations, size = runs.stations, runs.stations.line.size
    divides = np.array([part.is_check_valve or part.type == "pump" for part in runs.components])
    # Each station is linked to the one before it, unless it starts a run or follows a divide.
    joined = np.setdiff1d(np.arange(size), [*stations.inlets, *stations.outlets[divides]])
    along_runs = [joined - 1, joined]
    # Junctions are further nodes of the graph, numbered on from the stations.
    ends = np.column_stack([stations.inlets, stations.ends])
    at_junction = runs.junctions != FREE_END
    to_junctions = [ends[at_junction], size + runs.junctions[at_junction]]
    links = np.hstack([along_runs, to_junctions])
    return groups_of(int(links.max(initial=size)) + 1, links)[:size]
