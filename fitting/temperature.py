"""The temperature law τ ∝ μw^e, where μw is the viscosity of water."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting import water
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.solids import least_squares, student_t

REFERENCE_TEMPERATURE = 10.0
SMALLEST_SPAN = 3.0  # °C; a narrower spread is only drift in the rheometer's bath


@dataclass(frozen=True, eq=False)
class TemperatureFit:
    """The exponent e, with the points behind it scaled to 1 at 10 °C."""

    exponent: float
    interval: tuple[float, float] | None
    samples: int
    temperatures: Floats
    relative_stress: Floats


def log_water_ratio(temperature: ArrayLike) -> Floats:
    """ln(μw(T) / μw(10 °C)); NaN where the temperature is."""
    levels, position = np.unique(np.asarray(temperature, dtype=float), return_inverse=True)
    viscosity = np.array([np.nan if np.isnan(t) else water.viscosity(t) for t in levels.tolist()])
    ratio: Floats = np.log(viscosity / water.viscosity(REFERENCE_TEMPERATURE))[position]
    return ratio


def fit_exponent(sample: Ints, temperature: Floats, log_stress: Floats) -> TemperatureFit | None:
    """Fit e within samples, from (rheograms, rates) of ln τ. None if no sample has a series.

    This is the fixed-effects (within) estimator: each sample's own mean is subtracted. A sample
    gives one value at each temperature, the mean over the rates that all its rheograms share,
    since neither the rates of one curve nor repeats are independent evidence.
    """
    series = []
    order = np.argsort(sample, kind="stable")
    order = order[~np.isnan(temperature[order])]
    first_of_each_sample = np.flatnonzero(np.diff(sample[order])) + 1
    for rows in np.split(order, first_of_each_sample):
        if rows.size < 2 or np.ptp(temperature[rows]) < SMALLEST_SPAN:
            continue
        shared = np.isfinite(log_stress[rows]).all(axis=0)
        if shared.any():
            _, group = np.unique(np.round(temperature[rows]), return_inverse=True)
            columns = temperature[rows], log_stress[rows][:, shared].mean(axis=1)
            series.append([np.bincount(group, column) / np.bincount(group) for column in columns])
    if not series:
        return None
    ratios = [log_water_ratio(levels) for levels, _ in series]
    x = np.concatenate([ratio - ratio.mean() for ratio in ratios])
    y = np.concatenate([stress - stress.mean() for _, stress in series])
    result = least_squares(y, x)
    exponent, interval = float(result.params[1]), None
    freedom = x.size - len(series) - 1  # each sample's own mean uses a degree of freedom
    if freedom > 0:
        half = student_t(0.95, freedom) * float(np.sqrt(result.ssr / freedom / (x @ x)))
        interval = (exponent - half, exponent + half)
    return TemperatureFit(
        exponent,
        interval,
        len(series),
        np.concatenate([levels for levels, _ in series]),
        np.exp(y + exponent * (np.concatenate(ratios) - x)),
    )
