"""The heads along a line. Duty, profile, NPSH, filling, restart and shut-off all start here."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.stations import EVERY, Selection
from srdb_fitting import water
from srdb_fitting.arrays import Floats, Mask

# As the flow into a line: so far below zero that nothing moves, whatever its tees add.
STANDING = np.array([-np.inf])


@dataclass(frozen=True, eq=False)
class LineState:
    """What a line holds besides its fluid.

    - primed: nothing. It bears a vacuum down to vapour pressure, except at an air valve.
    - siphon-lost: gas has gathered, or the line was never primed. It bears no vacuum.
    - air-locked: so too, and its falling legs hold air. `trapped` is the head that they have
      failed to give back, by each station.
    - shut-in: it stands behind a closed valve, so pressure passes along it with no friction.

    `open_to_air` marks stations that air reaches from a valve elsewhere.
    """

    name: Literal["primed", "siphon-lost", "air-locked", "shut-in"]
    trapped: Floats | None = None
    open_to_air: Mask | None = None

    @property
    def holds_siphon(self) -> bool:
        return self.name in ("primed", "shut-in")


PRIMED = LineState("primed")
SIPHON_LOST = LineState("siphon-lost")
SHUT_IN = LineState("shut-in")


@dataclass(frozen=True, eq=False)
class Heads:
    """In m of the fluid, by (station, flow).

    `unaided` is the total head, at the run's inlet and with its pump's, that brings the flow to a
    station at atmospheric pressure; or into the tank there. `lost` and `dynamic` are the friction
    and the velocity head in that. `vacuum` is how far below atmospheric the station may fall.
    """

    solution: Solution
    lost: Floats
    dynamic: Floats
    unaided: Floats
    vacuum: Floats

    @property
    def need(self) -> Floats:
        """The least head with which the flow passes each station."""
        return self.unaided - self.vacuum


def heads_along(
    runs: Runs, fluid: Fluid, flows: Floats, state: LineState = PRIMED, at: Selection = EVERY
) -> Heads:
    """The head that it takes to bring each flow to each station of each run.

    Only the stations `at` are worked out. `flows` is one list for all the runs, or has a row for
    each section of the layout.
    """
    solution = runs.layout.solve(fluid, flows, runs.turbulent_method, runs.fitting_reynolds)
    friction = solution.friction * (state.name != "shut-in")
    lost = runs.stations.reached(friction, at)
    if state.trapped is not None:
        lost += state.trapped[at, None]
    speed = solution.wall.velocity[runs.section[at]] * ~runs.is_surface[at, None]
    dynamic = speed**2 / (2 * GRAVITY)
    level, pressure = runs.receiving_tanks
    static = runs.elevation[at] + level[at] + pressure[at] / (fluid.density * GRAVITY)
    vacuum = _vacuum_allowed(runs, fluid, state)[at, None]
    return Heads(solution, lost, dynamic, lost + dynamic + static[:, None], vacuum)


def head_above_vapour(atmosphere: float, fluid: Fluid) -> float:
    """How far the atmosphere lies above the vapour pressure: the deepest vacuum that there is."""
    vapour = water.vapour_pressure(fluid.working_temperature)
    return (atmosphere - vapour) / (fluid.density * GRAVITY)


def _vacuum_allowed(runs: Runs, fluid: Fluid, state: LineState) -> Floats:
    """How far below atmospheric each station may fall before the line runs part full, in m."""
    deepest = head_above_vapour(runs.atmosphere, fluid)
    vacuum = np.full(runs.stations.line.size, deepest)
    if not state.holds_siphon:
        # A pump draws its suction full, except at a high point.
        holds_gas = ~runs.is_suction | runs.is_high
        gas_vacuum = -runs.gas_pressure[holds_gas] / (fluid.density * GRAVITY)
        vacuum[holds_gas] = np.minimum(gas_vacuum, deepest)
    vacuum[runs.stations.vented | runs.is_outfall] = 0
    if state.open_to_air is not None:
        vacuum[state.open_to_air] = 0
    return vacuum
