"""What a transient showed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from srdb.hydraulics.surge.cutting import reaches_in
from srdb.hydraulics.surge.draining import drained_lows
from srdb.hydraulics.surge.envelopes import Envelope, envelope_of, place_at
from srdb.hydraulics.surge.grid import Grid, Placed, air_valve_bores
from srdb.hydraulics.surge.stepping import History
from srdb_fitting.arrays import Floats

PARTED = 0.1  # m above vapour pressure, where the free gas has swollen a hundredfold


@dataclass(frozen=True)
class Cavity:
    """Where the column parts, over a `length` of pipe. `volume` adds up each node's largest."""

    place: str
    length: float
    volume: float


@dataclass(frozen=True)
class AirAdmitted:
    """By one air valve, in m³: `admitted` at atmospheric pressure, and the `largest_pocket`."""

    place: str
    admitted: float
    largest_pocket: float
    inlet_bore: float
    outlet_bore: float
    bores_assumed: bool


@dataclass(frozen=True)
class VesselSwing:
    """The least and the most gas in a vessel of this `volume`, in m³."""

    place: str
    least_gas: float
    most_gas: float
    volume: float | None

    @property
    def drains(self) -> bool | None:
        return None if self.volume is None else self.most_gas >= self.volume * (1 - 1e-6)


class DrainedLow(NamedTuple):
    """A gauge pressure that the line may fall to as it drains, after the run has ended."""

    pressure: float
    place: str
    is_plastic: bool


class Extreme(NamedTuple):
    pressure: float
    envelope: Envelope
    point: int

    @property
    def place(self) -> str:
        return self.envelope.place(self.point)

    @property
    def rating(self) -> float:
        return float(self.envelope.rating[self.point])


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """Of one run, on one grid. `pressures` are the probes', by time.

    `most_gas` is the largest volume that any vessel's gas reached, and `lengthened` counts the
    pipes that were shorter than half a reach.
    """

    envelopes: tuple[Envelope, ...]
    history: History
    pressures: Floats
    cavities: tuple[Cavity, ...]
    air_valves: tuple[AirAdmitted, ...]
    vessels: tuple[VesselSwing, ...]
    drained: tuple[DrainedLow, ...]
    most_gas: float
    spilled: float
    vapour_pressure: float
    weight: float
    step: float
    reaches: int
    wave_speed_change: float
    lengthened: int

    @property
    def work(self) -> float:
        """In node-steps."""
        return self.reaches * float(self.history.times[-1]) / self.step

    @property
    def peak(self) -> Extreme:
        own = max(self.envelopes, key=lambda envelope: envelope.highest.max())
        return Extreme(float(own.highest.max()), own, int(own.highest.argmax()))

    @property
    def trough(self) -> Extreme:
        own = min(self.envelopes, key=lambda envelope: envelope.lowest.min())
        return Extreme(float(own.lowest.min()), own, int(own.lowest.argmin()))

    @property
    def tightest(self) -> Extreme | None:
        """The peak that is the greatest share of its rating. None where nothing is rated."""
        peaks = []
        for own in (own for own in self.envelopes if np.isfinite(own.rating).any()):
            point = int(
                np.where(np.isfinite(own.rating), own.highest / own.rating, -np.inf).argmax()
            )
            peaks.append(Extreme(float(own.highest[point]), own, point))
        return max(peaks, key=lambda peak: peak.pressure / peak.rating, default=None)

    @property
    def cavitates(self) -> bool:
        return self.trough.pressure < self.vapour_pressure + PARTED * self.weight

    @property
    def lets_air_in(self) -> bool:
        return any(valve.admitted for valve in self.air_valves)


def outcome_of(grid: Grid, history: History, steady_heads: Floats, probe_levels: Floats) -> Outcome:
    travels = np.array([travel for placed in grid.mains for travel in placed.plan.travels])
    given = np.array([reaches_in(travel, grid.step) for travel in travels.tolist()]) * grid.step
    is_short = travels < 2 * grid.step
    return Outcome(
        envelopes=tuple(
            envelope_of(grid, own, steady_heads) for own in grid.mains if own.plan.stretches
        ),
        history=history,
        pressures=np.maximum(history.heads - probe_levels, -grid.depth) * grid.weight,
        cavities=tuple(own for placed in grid.mains for own in _cavities(grid, placed)),
        air_valves=tuple(own for placed in grid.mains for own in _air_valves(grid, placed)),
        vessels=tuple(own for placed in grid.mains for own in _vessels(grid, placed)),
        drained=tuple(_drained(grid, history)),
        most_gas=float(grid.nodes["vessel_most"].max()),
        spilled=float(grid.nodes["spilled"].sum() + grid.devices["spilled"].sum()),
        vapour_pressure=-grid.depth * grid.weight,
        weight=grid.weight,
        step=grid.step,
        reaches=grid.reaches.size,
        wave_speed_change=float(np.abs(travels / given - 1)[~is_short].max(initial=0)),
        lengthened=int(is_short.sum()),
    )


def _drained(grid: Grid, history: History) -> list[DrainedLow]:
    pockets = {}
    for placed in grid.mains:
        if (growing := history.draining[placed.nodes]).any():
            pockets[int(placed.plan.course.main.stations[0])] = placed.positions[growing.argmax()]
    return [
        DrainedLow(
            max(low.head, -grid.depth) * grid.weight,
            grid.system.runs.place(low.station),
            low.is_plastic,
        )
        for low in drained_lows(grid.system, pockets)
    ]


def _cavities(grid: Grid, placed: Placed) -> list[Cavity]:
    nodes, course = grid.nodes[placed.nodes], placed.plan.course
    parted = np.flatnonzero((nodes["lowest"] < PARTED) & ~nodes["is_fixed"])
    distance, cavities = course.at(placed.positions, course.distance), []
    for zone in np.split(parted, np.flatnonzero(np.diff(parted) > 1) + 1) if parted.size else ():
        volumes = nodes["largest_void"][zone]
        place = place_at(grid.system.runs, course, placed.positions[zone[volumes.argmax()]])
        cavities.append(Cavity(place, float(np.ptp(distance[zone])), float(volumes.sum())))
    return cavities


def _air_valves(grid: Grid, placed: Placed) -> list[AirAdmitted]:
    """Of those that open."""
    course, valves = placed.plan.course, []
    for node, station in sorted({node: at for at, node in placed.air_valves.items()}.items()):
        part, admitted = course.part_at(station), float(grid.nodes["admitted"][node])
        if admitted > 1e-9:
            place = place_at(grid.system.runs, course, station)
            pocket = float(grid.nodes["largest_void"][node])
            bores = air_valve_bores(part)
            valves.append(AirAdmitted(place, admitted, pocket, *bores, not part.inlet_bore))
    return valves


def _vessels(grid: Grid, placed: Placed) -> list[VesselSwing]:
    swings = []
    for number, station in {node: at for at, node in placed.vessels.items()}.items():
        node, place = grid.nodes[number], place_at(grid.system.runs, placed.plan.course, station)
        size = float(node["vessel_size"]) if np.isfinite(node["vessel_size"]) else None
        most = min(float(node["vessel_most"]), size or np.inf)
        swings.append(VesselSwing(place, float(node["vessel_least"]), most, size))
    return swings
