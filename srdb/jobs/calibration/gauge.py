"""What a gauge on the line should read, for each of many readings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline, component_number
from srdb_fitting.arrays import Floats, Ints

FluidAt = Callable[[float | None, float | None], Fluid]  # from DS% and temperature
_FLOW_NODES = 160
# With nodes this close, linear interpolation misses the stress by about 0.2%.
_DS_RATIO, _DEGREES = 1.04, 3.0


def gauge_station(pipeline: Pipeline, at: str | int | None) -> int:
    """The outlet of a component, given by its name or number; or else of the pump."""
    if at is None:
        return pipeline.first_pushed
    parts = pipeline.components
    number = component_number(parts, at, "at")
    station = int(pipeline.stations.outlets[number])
    if station < pipeline.first_pushed or not any(part.length for part in parts[number + 1 :]):
        raise InputError(
            say(
                "A gauge at {place} cannot measure friction. It stands at that component's "
                "outlet, and must be after the pump, with pipe beyond it.",
                place=pipeline.place(station),
            )
        )
    return station


@dataclass(frozen=True, eq=False)
class _Axis:
    """Each reading lies `share` of the way from the node `below` it to the next."""

    nodes: list[float | None]
    below: Ints
    share: Floats

    def corners(self) -> list[tuple[Ints, Floats]]:
        if len(self.nodes) == 1:
            return [(self.below, 1 - self.share)]
        return [(self.below, 1 - self.share), (self.below + 1, self.share)]


def _axis(values: Floats | None, size: int, grid: Callable[[float, float], Floats]) -> _Axis:
    """`grid` gives the nodes between two ends. A few readings are their own nodes."""
    if values is None or not np.ptp(values):
        only = None if values is None else float(values[0])
        return _Axis([only], np.zeros(size, dtype=np.intp), np.zeros(size))
    nodes = grid(float(values.min()), float(values.max()))
    if size <= 20 * nodes.size and np.unique(values).size <= nodes.size:
        nodes = np.unique(values)
    below = np.clip(np.searchsorted(nodes, values) - 1, 0, nodes.size - 2)
    return _Axis([*nodes.tolist()], below, (values - nodes[below]) / np.diff(nodes)[below])


def _ds_grid(low: float, high: float) -> Floats:
    return np.geomspace(low, high, math.ceil(math.log(high / low, _DS_RATIO)) + 1)


def _temperature_grid(low: float, high: float) -> Floats:
    return np.linspace(low, high, math.ceil((high - low) / _DEGREES) + 1)


def _flow_grid(low: float, high: float) -> Floats:
    return np.geomspace(low + 1e-9, high + 1e-9, _FLOW_NODES) - 1e-9


class Gauge:
    """The line is solved on a grid of flow, DS% and temperature, and interpolated from that.

    A gauge reads ρg × (the system head downstream of it) − ρV²/2.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        station: int,
        fluid_at: FluidAt,
        flow: Floats,
        ds: Floats | None,
        temperature: Floats | None,
        level_change: Floats | None,
    ) -> None:
        self.pipeline, self.station, self.level_change = pipeline, station, level_change
        solids = _axis(ds, flow.size, _ds_grid)
        heat = _axis(temperature, flow.size, _temperature_grid)
        by_flow = _axis(flow, flow.size, _flow_grid)
        self.flows = np.array(by_flow.nodes, dtype=float)
        conditions = list(product(solids.nodes, heat.nodes))
        around = [
            (i * len(heat.nodes) + j, first * second)
            for (i, first), (j, second) in product(solids.corners(), heat.corners())
        ]
        # Only the conditions that some reading lies beside are solved.
        is_used = sum(np.bincount(places, minlength=len(conditions)) for places, _ in around) > 0
        self.fluids = [fluid_at(*conditions[n]) for n in np.flatnonzero(is_used)]
        among_used = np.cumsum(is_used) - 1
        self.corners = [
            (among_used[places] * self.flows.size + k, first * second)
            for (places, first), (k, second) in product(around, by_flow.corners())
        ]
        self.weight = self._spread(
            np.repeat([fluid.density * GRAVITY for fluid in self.fluids], self.flows.size)
        )

    def _spread(self, on_grid: Floats) -> Floats:
        return np.asarray(sum(on_grid[places] * share for places, share in self.corners))

    def pressure(self, change: Callable[[Fluid], Fluid], *, at_rest: bool = False) -> Floats:
        """In Pa, by reading, with each fluid changed."""
        flows = np.full(self.flows.size, self.pipeline.least_flow) if at_rest else self.flows
        end, crest = np.hstack([self._needs(change(fluid), flows) for fluid in self.fluids])
        if self.level_change is None:
            return self._spread(np.maximum(end, crest))
        return np.maximum(self._spread(end) + self.weight * self.level_change, self._spread(crest))

    def _needs(self, fluid: Fluid, flows: Floats) -> Floats:
        """The gauge pressure needed to reach the line's end, and to pass its hardest crest."""
        peaks = self.pipeline.stations.peaks
        heads = self.pipeline.heads(fluid, flows, peaks)
        need = heads.need - heads.unaided[peaks == self.station]
        crest = need[:-1][peaks[:-1] >= self.station].max(axis=0)
        return np.asarray(np.array([need[-1], crest]) * fluid.density * GRAVITY)


def as_thin_as_water(fluid: Fluid) -> Fluid:
    return replace(Fluid.water(fluid.working_temperature), density=fluid.density)


def wall_rates(pipeline: Pipeline, station: int, fluid: Fluid, flows: Floats) -> Floats:
    """The wall shear rates in the pipe, downstream of the gauge, that has the most friction."""
    solution, layout = pipeline.solve(fluid, flows), pipeline.layout
    first = int(pipeline.stations.owner[station]) + bool(station)
    is_pipe = [n >= first and part.length > 0 for n, part in enumerate(pipeline.components)]
    by_section = np.bincount(layout.outlet_section, solution.friction[:, 0] * is_pipe)
    return np.asarray(solution.wall.wall_shear_rate[by_section.argmax()])
