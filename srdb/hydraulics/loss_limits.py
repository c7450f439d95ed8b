"""Prediction limits on the wall stress itself, where the flow is turbulent.

Limits on a sludge's stress are limits on its laminar loss. They are not limits on its turbulent
loss, which can fall as the yield stress rises. So the pipe is solved for each sample, and the
regression that gave the limits on stress is applied to ln τw. That is done once for each bore, at
a range of velocities. Where all three fluids flow laminar, nothing changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from srdb.common.errors import NOTE, Notice
from srdb.hydraulics import laminar
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.scatter import Coefficients, Scatter
from srdb.hydraulics.turbulent import turbulent_log_excess
from srdb_fitting.arrays import Floats, Mask

_VELOCITIES = 40  # in a table, from the first transition upwards
_FASTEST, _LEAST_SPAN = 10.0, 4.0  # a table ends at this velocity in m/s, or this times its start
_EASING = 0.8  # of the mean's transition velocity: from there the upper limit climbs to the table's
_LEAST_SLOPE = 0.05  # of ln τw against ln V, since the solvers need a loss that rises with flow
_ROUNDING = 1e-10  # keeps the order exact, though each fluid is solved apart

ON_THE_LOSS = Notice(
    "limits-on-loss",
    "In turbulent flow, a thicker sludge need not lose more head. The lower and upper limits are "
    "therefore those of the loss itself, and cannot be worked out from their coefficients alone.",
    NOTE,
)
_NO_SAMPLES = Notice(
    "limits-on-stress-only",
    "This pick was saved without its samples' curves, so its limits are too narrow for turbulent "
    "flow. Pick the fluid again, and save it.",
)


@dataclass(frozen=True, eq=False)
class _Fluids:
    """A Herschel-Bulkley fluid for each point."""

    density: float
    yield_stress: Floats
    consistency: Floats
    flow_index: Floats
    model: str = "herschel-bulkley"

    @classmethod
    def of(cls, curves: Sequence[Coefficients], density: float, points: int) -> "_Fluids":
        yield_stress, consistency, flow_index = np.repeat(curves, points, axis=0).T
        # The laminar solution takes the yield stress's logarithm.
        return cls(density, np.maximum(yield_stress, 1e-15 * consistency), consistency, flow_index)

    def at(self, points: Mask) -> "_Fluids":
        return replace(
            self,
            yield_stress=self.yield_stress[points],
            consistency=self.consistency[points],
            flow_index=self.flow_index[points],
        )


@dataclass(frozen=True)
class _Pipe:
    scatter: Scatter
    density: float
    diameter: float
    roughness: float
    method: str

    def _solve(self, curves: Sequence[Coefficients], velocity: Floats) -> tuple[Floats, Floats]:
        """The laminar wall stress and the true one, each by (curve, velocity)."""
        fluids = _Fluids.of(curves, self.density, velocity.size)
        speed = np.tile(velocity, len(curves))
        bore, wall = np.full(speed.size, self.diameter), np.full(speed.size, self.roughness)
        if_laminar = laminar.log_excess_stress(fluids, speed, bore)
        reynolds = laminar.reynolds_number(fluids, speed, bore, if_laminar)
        fast, log_excess = reynolds >= laminar.critical_reynolds(fluids, bore), if_laminar.copy()
        log_excess[fast] = turbulent_log_excess(
            fluids.at(fast), speed[fast], bore[fast], wall[fast], if_laminar[fast], self.method
        )
        stresses = fluids.yield_stress + np.exp([if_laminar, log_excess])
        return stresses[0].reshape(len(curves), -1), stresses[1].reshape(len(curves), -1)

    @cached_property
    def transitions(self) -> Floats:
        """The velocity at which each of the three fluids turns turbulent; inf if it never does."""
        bore = np.array([self.diameter])
        return np.nan_to_num(_transitions(self.scatter, self.density, bore)[:, 0], nan=np.inf)

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """ln V, and the lower and upper limits of ln τw there."""
        from srdb_fitting.bands import BandSums  # loads scipy
        from srdb_fitting.sites import Sampling

        scatter, first, of_mean = self.scatter, self.transitions.min(), self.transitions[1]
        last = max(_FASTEST, _LEAST_SPAN * of_mean)
        velocity = np.union1d(np.geomspace(first, last, _VELOCITIES), of_mean)
        sampling = Sampling(
            np.array(scatter.sample_ds),
            scatter.form,
            None if scatter.site is None else np.array(scatter.site),
            scatter.for_site,
            None if scatter.lent is None else np.array(scatter.lent),
        )
        band = BandSums.of(sampling, np.log(self._solve(scatter.samples, velocity)[1])).band()
        lower, _, upper = np.log(band.limits(scatter.ds, scatter.level)[:, 0])
        # A limit dips as each sample turns turbulent. The dips are bridged on the safe side.
        climb = _LEAST_SLOPE * np.log(velocity)
        lower = np.minimum.accumulate((lower - climb)[::-1])[::-1] + climb
        upper = np.where(velocity >= of_mean, upper, -np.inf)
        return np.log(velocity), lower, np.maximum.accumulate(upper - climb) + climb

    @property
    def _has_table(self) -> bool:
        return bool(self.scatter.samples) and bool(np.isfinite(self.transitions[1]))

    def lower(self, velocity: Floats) -> Floats:
        if_laminar, stress = self._solve(self.scatter.limits, velocity)
        least = stress.min(axis=0)
        if self._has_table:
            log_velocity, lower, _ = self._table
            least = np.minimum(least, _interpolated(velocity, log_velocity, lower))
        # No flow loses less than laminar flow would, and there the limits on stress hold.
        return np.asarray(np.maximum(least, if_laminar[0]) * (1 - _ROUNDING))

    def upper(self, velocity: Floats) -> Floats:
        most = self._solve(self.scatter.limits, velocity)[1].max(axis=0)
        if self._has_table:
            log_velocity, _, upper = self._table
            start, at_start = self._start_of_upper
            known = np.isfinite(upper)
            nodes = np.append(np.log(start), log_velocity[known]), np.append(at_start, upper[known])
            most = np.maximum(most, np.where(velocity > start, _interpolated(velocity, *nodes), 0))
        return np.asarray(most * (1 + _ROUNDING))

    @cached_property
    def _start_of_upper(self) -> tuple[float, float]:
        """The velocity at which the upper limit leaves its own fluid's curve, and ln τw there."""
        of_mean = self.transitions[1]
        start = float(np.clip(self.transitions.min(), _EASING * of_mean, of_mean * (1 - 1e-12)))
        return start, float(
            np.log(self._solve(self.scatter.limits[-1:], np.array([start]))[0][0, 0])
        )


_pipe = lru_cache(maxsize=2048)(_Pipe)


def _interpolated(velocity: Floats, log_velocity: Floats, log_stress: Floats) -> Floats:
    """Past the table's end, the friction factor is held."""
    wanted = np.log(velocity)
    beyond = np.maximum(wanted - log_velocity[-1], 0)
    return np.asarray(np.exp(np.interp(wanted, log_velocity, log_stress) + 2 * beyond))


def _transitions(scatter: Scatter, density: float, diameter: Floats) -> Floats:
    fluids = _Fluids.of(scatter.limits, density, diameter.size)
    bores = np.tile(diameter, len(scatter.limits))
    critical = laminar.critical_reynolds(fluids, bores)
    return laminar.velocity_at_reynolds(fluids, bores, critical).reshape(len(scatter.limits), -1)


def jump_velocities(fluid: Fluid, diameter: Floats) -> Floats:
    """Where the loss can jump, as rows by bore: a limit's can at any of its pick's transitions."""
    if fluid.scatter:
        return _transitions(fluid.scatter, fluid.density, diameter)
    critical = laminar.critical_reynolds(fluid, diameter)
    return laminar.velocity_at_reynolds(fluid, diameter, critical)[None]


def limit_wall_stress(
    fluid: Fluid,
    scatter: Scatter,
    velocity: Floats,
    diameter: Floats,
    roughness: Floats,
    method: str,
) -> Floats:
    """The limit at each point; NaN where all three fluids flow laminar."""
    stress = np.full(velocity.size, np.nan)
    for bore in np.unique(diameter).tolist():
        in_bore = diameter == bore
        for wall in np.unique(roughness[in_bore]).tolist():
            pipe = _pipe(scatter, fluid.density, bore, wall, method)
            points = in_bore & (roughness == wall) & (velocity >= pipe.transitions.min())
            if points.any():
                limit = pipe.lower if fluid.limit == "lower" else pipe.upper
                stress[points] = limit(velocity[points])
    return stress


def limit_notice(scatter: Scatter) -> Notice:
    return ON_THE_LOSS if scatter.samples else _NO_SAMPLES
