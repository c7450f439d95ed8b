"""Screens for evidence that would mislead a correlation: an outlying sample, and the wrong form."""

import math
from dataclasses import dataclass

import numpy as np

from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.solids import predictor

FEWEST_TO_SCREEN = 5  # with fewer samples, the line cannot tell which one is wrong
ISOLATED_FACTOR = 5.0
_OUTLYING_FACTOR, _NEAR_FACTOR = 8.0, 2.0
# Among many samples that scatter widely, a sound one can lie that far off. It must then also lie
# this many robust standard deviations from the line.
_MANY_SAMPLES, _OUTLYING_DEVIATIONS = 20, 4.0
_MAD_TO_DEVIATION = 1.4826
_MOST_IN_LINE = 400  # the repeated median takes every pair, so a larger set is thinned
_POLISHES = 5


@dataclass(frozen=True)
class RobustLine:
    """ln τ against ln DS (the power-law form), or against DS (the exponential form)."""

    form: str
    intercept: float
    slope: float

    def miss(self, ds: Floats | float, level: Floats | float) -> Floats:
        """How far a level of ln τ lies above the line."""
        return np.asarray(
            level - self.intercept - self.slope * predictor(np.asarray(ds), self.form)
        )


def sample_levels(log_stress: Floats) -> Floats:
    """One ln τ for each sample, from rows of ln τ by shear rate that may have gaps.

    The curves' common shape is taken out first, by a mean polish. Otherwise a sample that was
    measured only at high rates would look thick. Every row and column needs a value.
    """
    levels = np.nanmean(log_stress, axis=1)
    for _ in range(_POLISHES):
        shape = np.nanmean(log_stress - levels[:, None], axis=0)
        levels = np.nanmean(log_stress - shape, axis=1)
    return np.asarray(levels)


def repeated_median_line(ds: Floats, levels: Floats, form: str = "power-law") -> RobustLine:
    """Siegel's repeated-median regression, which nearly half the samples cannot pull aside."""
    # scipy.stats has this too, but importing it would double the time that a pick takes.
    places = np.linspace(0, ds.size - 1, min(ds.size, _MOST_IN_LINE)).round().astype(int)
    kept = np.argsort(ds)[places]
    x, y = predictor(ds[kept], form), levels[kept]
    run = x[:, None] - x
    slopes = (y[:, None] - y) / np.where(run == 0, np.nan, run)
    slope = float(np.median(np.nanmedian(slopes, axis=1)))
    return RobustLine(form, float(np.median(y - slope * x)), slope)


def outlying(line: RobustLine, ds: Floats, levels: Floats) -> Ints:
    """The places of the samples that lie far from the line, the furthest first."""
    distance = np.abs(line.miss(ds, levels))
    allowed = math.log(_OUTLYING_FACTOR)
    if ds.size >= _MANY_SAMPLES:
        deviation = _MAD_TO_DEVIATION * float(np.median(distance))
        allowed = max(allowed, _OUTLYING_DEVIATIONS * deviation)
    # Over a wide range of DS, a sound sample of the exponential form can lie far off a power law.
    exponential = repeated_median_line(ds, levels, "exponential")
    is_far = (distance > allowed) & (np.abs(exponential.miss(ds, levels)) > math.log(_NEAR_FACTOR))
    order = np.argsort(-distance)
    return order[is_far[order]]


def isolated(ds: Floats) -> Ints:
    """The places of the lowest and the highest DS, where either is far from every other.

    Such a sample sets the trend alone, so no line through the others may show that it is wrong.
    """
    order = np.argsort(ds)
    ends, neighbours = order[[0, -1]], order[[1, -2]]
    return ends[np.abs(np.log(ds[ends] / ds[neighbours])) > math.log(ISOLATED_FACTOR)]


def other_form_p_value(ds: Floats, levels: Floats, site: Ints, form: str, other: str) -> float:
    """The one-sided p-value of the other form's term, added to a regression in this form.

    Each site has its own intercept. The value is 1 where the samples cannot tell.
    """
    from scipy.special import stdtr  # slow to import, and a load's screen seldom needs it

    _, group, counts = np.unique(site, return_inverse=True, return_counts=True)

    def within_sites(values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(group, values) / counts)[group])

    design = np.column_stack([within_sites(predictor(ds, own)) for own in (form, other)])
    response, freedom = within_sites(levels), ds.size - counts.size - 2
    if freedom < 1 or np.linalg.matrix_rank(design, tol=1e-9) < 2:
        return 1.0
    slopes = np.linalg.lstsq(design, response, rcond=None)[0]
    variance = max(float(((response - design @ slopes) ** 2).sum()) / freedom, 1e-12)
    errors = np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design)))
    _, t_of_other = slopes / errors
    return float(stdtr(freedom, -t_of_other))
