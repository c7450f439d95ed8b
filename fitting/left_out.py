"""Cross-validation of a solids regression: leave-one-out, and leave-one-group-out for sites."""

from dataclasses import dataclass

import numpy as np

from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.bands import BandSums, with_borrowed_shape
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.sites import Sampling
from srdb_fitting.solids import predictor, regress_on_solids, student_t

FEWEST_TO_LEAVE_OUT = FEWEST_SAMPLES + 1
_DS_NODES = 9  # limits are smooth in DS, so past this many they are interpolated


@dataclass(frozen=True, eq=False)
class LeftOut:
    """Arrays of (samples, rates), NaN where a sample could not be predicted from the rest."""

    error: Floats  # ln(measured / predicted)
    half_width: Floats  # ln(upper / predicted)
    studentised: Floats
    cooks_distance: Floats


def leave_each_out(ds: Floats, log_stress: Floats, form: str, level: float) -> LeftOut:
    """Leave-one-out errors from one fit: PRESS residuals, studentised externally."""
    # statsmodels' OLSInfluence gives the same, but importing it takes as long as all this.
    error, half_width, studentised, cooks = np.full((4, *log_stress.shape), np.nan)
    for rate, column in enumerate(log_stress.T):
        rows = np.flatnonzero(np.isfinite(column))
        if rows.size < FEWEST_TO_LEAVE_OUT or np.ptp(ds[rows]) == 0:
            continue
        line, x = regress_on_solids(ds[rows], column[rows], form), predictor(ds[rows], form)
        leverage = 1 / rows.size + (x - line.predictor_mean) ** 2 / line.predictor_squares
        # A sample of leverage 1 cannot be predicted: the rest share one DS, so give no slope.
        sound = leverage < 1 - 1e-9
        residual, leverage = (column[rows] - line.log_a - line.b * x)[sound], leverage[sound]
        press, squares = residual / (1 - leverage), line.residual_variance * (rows.size - 2)
        variance = np.maximum(squares - press * residual, 1e-20) / (rows.size - 3)
        deviation = np.sqrt(variance / (1 - leverage))
        cells = rows[sound], rate
        error[cells], studentised[cells] = press, press / deviation
        half_width[cells] = student_t(level, rows.size - 3) * deviation
        cooks[cells] = (
            press**2 * leverage / (2 * line.residual_variance) if squares > 1e-20 else 0.0
        )
    return LeftOut(error, half_width, studentised, cooks)


@dataclass(frozen=True)
class Trial:
    """The share of left-out points inside the limits, and the samples' mean upper over lower."""

    coverage: float
    limit_ratio: float


def leave_groups_out(
    sampling: Sampling, log_stress: Floats, groups: list[Ints], level: float
) -> Trial | None:
    """Predict each group of samples in turn from the rest. None if no group could be."""
    ds, form = sampling.ds, sampling.form
    sums = BandSums.of(sampling, with_borrowed_shape(sampling, log_stress)[0])
    inside = tested = 0
    ratios = []
    for rows in groups:
        band = sums.band(without=rows)
        if not band.columns.size:
            continue
        nodes = np.unique(ds[rows])
        if nodes.size > _DS_NODES:
            nodes = np.geomspace(nodes[0], nodes[-1], _DS_NODES)
        lower_at_nodes, _, upper_at_nodes = np.log(band.limits(nodes, level))
        x, x_nodes = predictor(ds[rows], form), predictor(nodes, form)
        lower, upper = (
            np.column_stack([np.interp(x, x_nodes, at_rate) for at_rate in limit.T])
            for limit in (lower_at_nodes, upper_at_nodes)
        )
        measured = log_stress[rows][:, band.columns]
        inside += int(((lower <= measured) & (measured <= upper)).sum())
        tested += int(np.isfinite(measured).sum())
        ratios.append(np.exp(np.minimum(np.median(upper - lower, axis=1), 600)))
    return Trial(float(inside / tested), float(np.concatenate(ratios).mean())) if tested else None
