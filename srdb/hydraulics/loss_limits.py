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

_VELOCITIES = 24  # in a table, from the first transition upwards
_FASTEST, _LEAST_SPAN = 10.0, 4.0  # a table ends at this velocity in m/s, or this times its start
_EASING = 0.8  # of the mean's transition velocity: from there the upper limit climbs to the table's
_LEAST_SLOPE = 0.05  # of ln τw against ln V, since the solvers need a loss that rises with flow
_CLEAR = 0.03  # in ln τw: a limit this far from the other two fluids needs no solution of them
_TOLERANCE = 3e-4  # in ln τw, which is less than the error of interpolation
_BESIDE = 1e-9  # of a velocity at which the loss jumps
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


@dataclass(frozen=True, eq=False)
class _Table:
    """ln τw against ln V. It is `before` ahead of its start, and holds its friction factor past
    its end.
    """

    log_velocity: Floats
    log_stress: Floats
    before: float

    def at(self, velocity: Floats) -> Floats:
        wanted = np.log(velocity)
        inside = np.interp(wanted, self.log_velocity, self.log_stress, left=self.before)
        return np.asarray(inside + 2 * np.maximum(wanted - self.log_velocity[-1], 0))


@dataclass(frozen=True)
class _Pipe:
    scatter: Scatter
    density: float
    diameter: float
    roughness: float
    method: str

    def _log_stress(self, curves: Sequence[Coefficients], velocity: Floats) -> Floats:
        """ln τw by (curve, velocity)."""
        fluids = _Fluids.of(curves, self.density, velocity.size)
        speed = np.tile(velocity, len(curves))
        bore, wall = np.full(speed.size, self.diameter), np.full(speed.size, self.roughness)
        log_excess = laminar.log_excess_stress(fluids, speed, bore)
        reynolds = laminar.reynolds_number(fluids, speed, bore, log_excess)
        fast = reynolds >= laminar.critical_reynolds(fluids, bore)
        log_excess[fast] = turbulent_log_excess(
            fluids.at(fast), speed[fast], bore[fast], wall[fast], log_excess[fast], self.method
        )
        return np.log(fluids.yield_stress + np.exp(log_excess)).reshape(len(curves), -1)

    @cached_property
    def transitions(self) -> Floats:
        """The velocity at which each of the three fluids turns turbulent; inf if it never does."""
        bore = np.array([self.diameter])
        return np.nan_to_num(_transitions(self.scatter, self.density, bore)[:, 0], nan=np.inf)

    @cached_property
    def _tables(self) -> dict[str, _Table]:
        scatter, first, of_mean = self.scatter, self.transitions.min(), self.transitions[1]
        if not (scatter.samples and np.isfinite(of_mean)):
            return {}
        last = max(_FASTEST, _LEAST_SPAN * of_mean)
        velocity = np.union1d(np.geomspace(first, last, _VELOCITIES), of_mean)
        lower, upper = _prediction_limits(scatter, self._log_stress(scatter.samples, velocity))
        # A limit dips as each sample turns turbulent. The dips are bridged on the safe side.
        climb, is_past = _LEAST_SLOPE * np.log(velocity), velocity >= of_mean
        lower = np.minimum.accumulate((lower - climb)[::-1])[::-1] + climb
        upper = np.maximum.accumulate((upper - climb)[is_past]) + climb[is_past]
        # The upper limit leaves its own fluid's curve a little before the mean's transition.
        start = np.clip([first], _EASING * of_mean, of_mean * (1 - _BESIDE))
        at_start = self._log_stress(scatter.limits[-1:], start)[0]
        return {
            "lower": _Table(np.log(velocity), lower, np.inf),
            "upper": _Table(
                np.log(np.append(start, velocity[is_past])), np.append(at_start, upper), -np.inf
            ),
        }

    def _from_table(self, limit: str, velocity: Floats, own: Floats) -> Floats:
        """The further out of ln τw by the table, and by the limit's `own` fluid."""
        if not self._tables:
            return own
        further = np.minimum if limit == "lower" else np.maximum
        return np.asarray(further(own, self._tables[limit].at(velocity)))

    @cached_property
    def _contested(self) -> tuple[Floats, dict[str, Mask]]:
        """Velocities, and by limit whether another of the three fluids comes near it there."""
        jumps = self.transitions[np.isfinite(self.transitions)]
        span = np.geomspace(jumps.min(), max(_FASTEST, _LEAST_SPAN * jumps.min()), 3 * _VELOCITIES)
        velocity = np.union1d(span, np.outer(jumps, [1 - _BESIDE, 1 + _BESIDE]))
        lower, mean, upper = self._log_stress(self.scatter.limits, velocity)
        return velocity, {
            "lower": self._from_table("lower", velocity, lower) > np.minimum(mean, upper) - _CLEAR,
            "upper": self._from_table("upper", velocity, upper) < np.maximum(mean, lower) + _CLEAR,
        }

    def wall_stress(self, limit: str, velocity: Floats, own: Floats) -> Floats:
        """The limit, given its own fluid's wall stress. None of the three lies outside it."""
        log_stress = self._from_table(limit, velocity, np.log(own))
        nodes, is_near = self._contested
        near = np.interp(velocity, nodes, is_near[limit], right=1) > 0
        if near.any():
            every = np.vstack(
                [log_stress[near], self._log_stress(self.scatter.limits, velocity[near])]
            )
            least, most = every.min(axis=0) - _ROUNDING, every.max(axis=0) + _ROUNDING
            log_stress[near] = least if limit == "lower" else most
        return np.exp(log_stress)


_pipe = lru_cache(maxsize=2048)(_Pipe)


def _prediction_limits(scatter: Scatter, log_stress: Floats) -> Floats:
    """The lower and the upper limit of each column of the samples' ln τw."""
    from srdb_fitting.sites import Sampling, SiteSums  # loads scipy

    sampling = Sampling(
        np.array(scatter.sample_ds),
        scatter.form,
        None if scatter.site is None else np.array(scatter.site),
        scatter.for_site,
        None if scatter.lent is None else np.array(scatter.lent),
    )
    regression = SiteSums.of(sampling, log_stress).regression(by_site=scatter.site is not None)
    shares = (1 - scatter.level) / 2, (1 + scatter.level) / 2
    return regression.log_quantiles(scatter.ds, shares, _TOLERANCE)[:, 0]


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
    fluid: Fluid, velocity: Floats, diameter: Floats, roughness: Floats, method: str, own: Floats
) -> Floats:
    """The limit at each point, given the `own` wall stress that its coefficients give there."""
    assert fluid.scatter and fluid.limit
    stress = own.copy()
    for bore in set(diameter.tolist()):
        in_bore = diameter == bore
        for wall in set(roughness[in_bore].tolist()):
            pipe = _pipe(fluid.scatter, fluid.density, bore, wall, method)
            points = in_bore & (roughness == wall) & (velocity >= pipe.transitions.min())
            if points.any():
                stress[points] = pipe.wall_stress(fluid.limit, velocity[points], own[points])
    return stress


def limit_notice(scatter: Scatter) -> Notice:
    return ON_THE_LOSS if scatter.samples else _NO_SAMPLES
