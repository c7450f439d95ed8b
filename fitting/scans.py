"""Global optima of τ = τy + K γ̇ⁿ for many curves at once.

This is variable projection (separable least squares): each method searches over one unknown, and
the other two follow from a linear fit. Arrays are (points, curves), with zero weight on the
padding of shorter curves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from srdb_fitting.arrays import Floats, Ints

_GOLDEN = (5**0.5 - 1) / 2
_GOLDEN_STEPS, _NEWTON_STEPS, _NEWTON_SPACING = 11, 2, 1e-5
_MOST_VALLEYS = 3
_INDEX_STEPS = 27
# The weighted method scans -ln(1 - τy/τmin), which spreads out the narrow valleys near τmin.
_CLOSENESS_GRID = np.concatenate([np.linspace(0, 4, 25)[:-1], np.geomspace(4, 21, 16)])
_TINY = 1e-300

Parameters = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Batch:
    """Curves scaled so that the largest rate and stress of each are 1."""

    log_rate: Floats
    stress: Floats
    weight: Floats  # sums to 1 for each curve

    def take(self, curves: Ints) -> Self:
        return type(self)(*(a.take(curves, 1) for a in (self.log_rate, self.stress, self.weight)))


Profile = Callable[[Floats], tuple[Floats, Parameters]]


def column_dot(left: Floats, right: Floats) -> Floats:
    total: Floats = np.einsum("pc,pc->c", left, right)
    return total


def least_squares(batch: Batch, has_yield: bool, indices: tuple[float, float]) -> Parameters:
    """Minimise the weighted squared stress residuals, by a search over n."""
    steps = 1 if indices[0] == indices[1] else _INDEX_STEPS
    return _search(batch, lambda b: _stress_profile(b, has_yield), np.linspace(*indices, steps))


def straightest_line(batch: Batch, has_yield: bool, indices: tuple[float, float]) -> Parameters:
    """Minimise 1 − R² of ln(τ − τy) on ln γ̇, by a search over τy."""
    grid = _CLOSENESS_GRID if has_yield else np.zeros(1)
    return _search(batch, lambda b: _log_profile(b, indices), grid)


def _stress_profile(batch: Batch, has_yield: bool) -> Profile:
    mean_stress = column_dot(batch.weight, batch.stress)
    stress = batch.stress - mean_stress
    weighted_stress = batch.weight * stress

    def profile(index: Floats) -> tuple[Floats, Parameters]:
        power = np.exp(batch.log_rate * index)
        mean_power = column_dot(batch.weight, power)
        power -= mean_power
        variance = np.einsum("pc,pc,pc->c", batch.weight, power, power)
        covariance = column_dot(weighted_stress, power)
        slope = np.maximum(covariance, 0) / (variance + _TINY)
        intercept = mean_stress - slope * mean_power
        at_origin = (intercept < 0) | (not has_yield)
        through_origin = (covariance + mean_stress * mean_power) / (variance + mean_power**2)
        slope = np.where(at_origin, through_origin, slope)
        intercept = np.where(at_origin, 0.0, intercept)
        # Explicit residuals: the normal equations would lose a near-exact fit to rounding.
        power *= slope
        power -= stress
        offset = intercept + slope * mean_power - mean_stress
        misfit = np.einsum("pc,pc,pc->c", batch.weight, power, power) + offset**2
        return misfit, (intercept, slope, index)

    return profile


def _log_profile(batch: Batch, indices: tuple[float, float]) -> Profile:
    lowest = batch.stress.min(axis=0)
    above_lowest = batch.stress - lowest
    mean_log_rate = column_dot(batch.weight, batch.log_rate)
    log_rate = batch.log_rate - mean_log_rate
    weighted_rate = batch.weight * log_rate
    rate_variance = column_dot(weighted_rate, log_rate)

    def profile(closeness: Floats) -> tuple[Floats, Parameters]:
        gap = lowest * np.exp(-closeness)
        excess = np.log(above_lowest + gap)
        mean_excess = column_dot(batch.weight, excess)
        excess -= mean_excess
        total = np.einsum("pc,pc,pc->c", batch.weight, excess, excess)
        index = np.clip(column_dot(weighted_rate, excess) / rate_variance, *indices)
        excess -= index * log_rate
        misfit = np.einsum("pc,pc,pc->c", batch.weight, excess, excess) / (total + 1e-24)
        return misfit, (lowest - gap, np.exp(mean_excess - index * mean_log_rate), index)

    return profile


def _search(batch: Batch, profile_of: Callable[[Batch], Profile], grid: Floats) -> Parameters:
    """Grid search, then refine each of the lowest local minima (valleys), and keep the best."""
    profile = profile_of(batch)
    count = batch.stress.shape[1]
    if grid.size == 1:
        return profile(np.full(count, grid[0]))[1]
    misfit = np.array([profile(np.full(count, value))[0] for value in grid])
    best, least = grid[misfit.argmin(axis=0)], misfit.min(axis=0)
    padded = np.pad(misfit, ((1, 1), (0, 0)), constant_values=np.inf)
    valleys = np.where((misfit < padded[:-2]) & (misfit <= padded[2:]), misfit, np.inf)
    for _ in range(_MOST_VALLEYS):
        curves = np.flatnonzero(np.isfinite(valleys.min(axis=0)))
        if not curves.size:
            break
        centre = valleys.argmin(axis=0)[curves]
        valleys[centre, curves] = np.inf
        refined, depth = _refine(
            profile if curves.size == count else profile_of(batch.take(curves)),
            grid[np.maximum(centre - 1, 0)],
            grid[np.minimum(centre + 1, grid.size - 1)],
        )
        better = depth < least[curves]
        best[curves[better]], least[curves[better]] = refined[better], depth[better]
    return profile(best)[1]


def _refine(profile: Profile, near: Floats, far: Floats) -> tuple[Floats, Floats]:
    """Golden-section search within a bracket, then Newton's method by central differences."""
    # `best` always lies at the golden ratio from `far` to `near`; the two ends swap as needed.
    best = far + _GOLDEN * (near - far)
    least = profile(best)[0]
    for _ in range(_GOLDEN_STEPS):
        trial = near + _GOLDEN * (far - near)
        misfit = profile(trial)[0]
        better = misfit < least
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best = np.where(better, trial, best)
        least = np.minimum(misfit, least)
    for _ in range(_NEWTON_STEPS):
        before, after = (profile(best + side * _NEWTON_SPACING)[0] for side in (-1, 1))
        curvature = np.maximum(before + after - 2 * least, _TINY**0.5)
        trial = best - _NEWTON_SPACING * (after - before) / (2 * curvature)
        trial = np.clip(trial, np.minimum(near, far), np.maximum(near, far))
        misfit = profile(trial)[0]
        best = np.where(misfit < least, trial, best)
        least = np.minimum(misfit, least)
    return best, least
