"""What a gauge on the line should read, for each of many readings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from srdb.errors import InputError, choose
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats, Ints

FluidAt = Callable[[float | None, float | None], Fluid]  # from DS% and temperature
_FLOW_NODES, _DS_NODES, _TEMPERATURE_NODES = 160, 13, 4


def gauge_station(pipeline: Pipeline, at: str | int | None) -> int:
    """The outlet of a component, given by its name or number; or else of the pump."""
    if at is None:
        return pipeline.first_pushed
    parts = pipeline.components
    names = [part.name for part in parts]
    if str(at).isdecimal() and at not in names:
        number = int(at) - 1
        if not 0 <= number < len(parts):
            raise InputError(f"The line has {len(parts)} components, so no number {at}.")
    else:
        name = choose(str(at), filter(None, names), "named component")
        if names.count(name) > 1:
            raise InputError(f"Several components are named '{name}'. Give --at its number.")
        number = names.index(name)
    station = int(pipeline.stations.outlets[number])
    if station < pipeline.first_pushed or not any(part.length for part in parts[number + 1 :]):
        raise InputError(
            f"A gauge at {pipeline.place(station)} tells nothing: it stands at that component's "
            "outlet, and must be after the pump, with pipe beyond it."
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


def _axis(values: Floats | None, size: int, most: int) -> _Axis:
    if values is None or not np.ptp(values):
        only = None if values is None else float(values[0])
        return _Axis([only], np.zeros(size, dtype=np.intp), np.zeros(size))
    nodes = np.unique(values[: 20 * most])
    if nodes.size > most or size > 20 * most:
        nodes = np.geomspace(values.min() + 1e-9, values.max() + 1e-9, most) - 1e-9
    below = np.clip(np.searchsorted(nodes, values) - 1, 0, nodes.size - 2)
    return _Axis([*nodes.tolist()], below, (values - nodes[below]) / np.diff(nodes)[below])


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
        axes = [
            _axis(values, flow.size, most)
            for values, most in (
                (ds, _DS_NODES),
                (temperature, _TEMPERATURE_NODES),
                (flow, _FLOW_NODES),
            )
        ]
        self.flows = np.array(axes[2].nodes, dtype=float)
        self.fluids = [
            fluid_at(*conditions) for conditions in product(axes[0].nodes, axes[1].nodes)
        ]
        self.corners = [
            ((i * len(axes[1].nodes) + j) * self.flows.size + k, first * second * third)
            for (i, first), (j, second), (k, third) in product(*(axis.corners() for axis in axes))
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
        """The pressure that the line's end asks of the gauge, and the most that any crest does."""
        line, peaks = self.pipeline, self.pipeline.stations.peaks
        unaided = line.unaided_heads(fluid, line.solve(fluid, flows), peaks)
        need = unaided - line.vacuums(fluid)[peaks, None] - unaided[peaks == self.station]
        crest = need[:-1][peaks[:-1] >= self.station].max(axis=0)
        return np.asarray(np.array([need[-1], crest]) * fluid.density * GRAVITY)


def as_thin_as_water(fluid: Fluid) -> Fluid:
    return replace(Fluid.water(fluid.working_temperature), density=fluid.density)


def wall_rates(pipeline: Pipeline, station: int, fluid: Fluid, flows: Floats) -> Floats:
    """In the pipe past the gauge that loses most."""
    solution, layout = pipeline.solve(fluid, flows), pipeline.layout
    first = int(pipeline.stations.owner[station]) + bool(station)
    is_pipe = [n >= first and part.length > 0 for n, part in enumerate(pipeline.components)]
    by_section = np.bincount(layout.outlet_section, solution.friction[:, 0] * is_pipe)
    return np.asarray(solution.wall.wall_shear_rate[by_section.argmax()])
