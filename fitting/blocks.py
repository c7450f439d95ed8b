"""Robust regression on a time series: Tukey's biweight, with errors by the block jackknife.

Leaving out whole blocks of readings allows for their autocorrelation.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from srdb_fitting.arrays import Floats, Mask

FEWEST_FOR_OUTLIERS = 12
_BLOCKS = 8  # few and long, so that a slow drift shows between them
_TUKEY = 6.0  # robust standard deviations; a reading further out has no weight
_LEAST_SCATTER = 0.005
_STEP = 0.01
_MOST_AUTOCORRELATION = 0.6


@dataclass(frozen=True, eq=False)
class BlockFit:
    """`resampled` has the parameters with each block of readings left out in turn."""

    parameters: Floats
    resampled: Floats
    misses: Floats
    slopes: Floats  # of the prediction over its scale, by (reading, parameter)
    outliers: Mask

    def half_width(self, weights: Floats, level: float = 0.95) -> float:
        """Of the interval on a weighted sum of the parameters, by the block jackknife."""
        from scipy.special import stdtrit

        spread = self.resampled @ weights
        spread, count = spread - spread.mean(), spread.size
        variance = float(spread @ spread) * (count - 1) / count
        if variance and self.misses.size > count:
            # Inflate the variance as for an AR(1) series, by the blocks' lag-1 autocorrelation.
            lag_one = spread[1:] @ spread[:-1] / (spread @ spread) + 1 / count
            lag_one = min(max(float(lag_one), 0), _MOST_AUTOCORRELATION)
            variance *= (1 + lag_one) / (1 - lag_one)
        return float(stdtrit(count - 1, (1 + level) / 2)) * float(np.sqrt(variance))


def fit_in_blocks(
    predict: Callable[[Floats], Floats],
    measured: Floats,
    scale: Floats,
    start: Floats,
    resolution: float = 0.0,
) -> BlockFit:
    """Iteratively reweighted Gauss-Newton on (measured − predicted)/scale, from a near start.

    `resolution` is the step in which `measured` is read, and so the least scatter that it has.
    """
    least = max(_LEAST_SCATTER, resolution / float(np.median(scale)))
    parameters = start.astype(float)
    shifts = _STEP * np.eye(start.size)
    for _ in range(30):
        predicted = predict(parameters)
        misses = (measured - predicted) / scale
        slopes = np.column_stack(
            [(predict(parameters + shift) - predicted) / (_STEP * scale) for shift in shifts]
        )
        weighted = slopes * _weights(misses, least)[:, None]
        step = np.linalg.lstsq(weighted.T @ slopes, weighted.T @ misses)[0]
        parameters = parameters + step / max(1, 2 * float(np.abs(step).max()))
        if np.abs(step).max() < 1e-4 or np.abs(parameters).max() > 10:
            break
    misses -= slopes @ step
    normal, gradient = weighted.T @ slopes, weighted.T @ misses
    resampled = []  # each by one linearised step, with a block taken out of the normal equations
    for block in np.array_split(np.arange(misses.size), min(_BLOCKS, misses.size)):
        rows = slice(block[0], block[-1] + 1)
        normal_without = normal - weighted[rows].T @ slopes[rows]
        gradient_without = gradient - weighted[rows].T @ misses[rows]
        resampled.append(parameters + np.linalg.lstsq(normal_without, gradient_without)[0])
    return BlockFit(parameters, np.array(resampled), misses, slopes, _weights(misses, least) == 0)


def _weights(misses: Floats, least_scatter: float) -> Floats:
    """Tukey's biweight, with the scale from the median absolute residual."""
    if misses.size < FEWEST_FOR_OUTLIERS:
        return np.ones(misses.size)
    subsample = misses[:: misses.size // 20_000 + 1]
    scatter = max(1.4826 * float(np.median(np.abs(subsample))), least_scatter)
    return np.asarray(np.maximum(1 - (misses / (_TUKEY * scatter)) ** 2, 0) ** 2)
