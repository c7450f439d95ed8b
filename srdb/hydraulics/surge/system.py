"""The steady flow that a transient starts from, in one form for a job and a network."""

from dataclasses import dataclass, field

import numpy as np

from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.duty import Duty
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.path import Path
from srdb.hydraulics.pipeline import tank_head
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.runs import Runs
from srdb_fitting.arrays import Floats, Ints, Mask

_SAME_HEAD = 1e-6  # m


@dataclass(frozen=True)
class Driver:
    """A pump at its duty. `shaft_power` is the whole set's.

    With no `pump`, it is a job's fixed head; or with `is_unchosen`, one that is yet to be chosen.
    """

    name: str
    pump: Pump | None
    flow: float
    head: float
    shaft_power: float | None = None
    is_unchosen: bool = False


@dataclass(frozen=True, eq=False)
class Main:
    """Stations in the order of flow, from one tank or branch to the next.

    They may stop short of the `outlet`, at a crest past which the pipe runs part full. The crest is
    then an open end, and the stations `beyond` it are not simulated.
    """

    name: str
    stations: Ints
    start: int
    outlet: int
    flow: float
    beyond: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))

    @property
    def end(self) -> int | None:
        """The node that its last station stands at; or None, at an open crest."""
        return None if self.beyond.size else self.outlet


@dataclass(frozen=True, eq=False, kw_only=True)
class SteadySystem:
    """`heads`, `is_tank` and `draws` are by node. `drivers` are by the station at their outlet."""

    runs: Runs
    fluid: Fluid
    mains: list[Main]
    heads: Floats
    is_tank: Mask
    draws: Floats
    drivers: dict[int, Driver] = field(default_factory=dict)

    def flow_at(self, station: int | None) -> float | None:
        """Into the main that has this station."""
        return next((main.flow for main in self.mains if station in main.stations), None)


def first_crest(path: Path) -> int | None:
    """The station past which a path first runs part full."""
    falls = np.flatnonzero(np.diff(path.part_full.lost) > _SAME_HEAD)
    return int(path.stations[falls[0]]) if falls.size else None


def of_line(line: Analysis, duty: Duty | None) -> SteadySystem:
    """A job's line. With no `duty`, its pump is yet to be chosen, and gives the head needed."""
    pipeline, fluid = line.pipeline, line.fluid
    stations = np.arange(pipeline.stations.line.size)
    crest = (
        first_crest(pipeline.path_at(fluid, line.flow)) if line.grade.crest is not None else None
    )
    inlet = tank_head(pipeline.source, fluid)
    drivers, flow = {}, line.flow + pipeline.added_before_pump
    if duty is None:
        drivers[pipeline.first_pushed] = Driver(
            "the pump", None, flow, line.system_head, None, True
        )
    elif duty.pump or pipeline.fixed_head:
        driver = Driver(duty.pump_name, duty.pump, flow, duty.head or 0, duty.shaft_power)
        drivers[pipeline.first_pushed] = driver
    reached, beyond = np.split(stations, [stations.size if crest is None else crest + 1])
    return SteadySystem(
        runs=pipeline.runs,
        fluid=fluid,
        mains=[Main("", reached, 0, 1, line.flow, beyond)],
        heads=np.array([inlet, inlet + pipeline.static_head(fluid)]),
        is_tank=np.ones(2, dtype=bool),
        draws=np.zeros(2),
        drivers=drivers,
    )
