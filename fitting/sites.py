"""A Bayesian linear mixed model of stress on dry solids: a random intercept and slope by site.

    ln τ = a + b z + u(site) + v(site) z + e,    var u = λu σ², var v = λv σ², var e = σ²

z is the standardised predictor. A few sites barely determine λu and λv, so they are integrated out
over a grid, with each node weighted by its restricted (REML) likelihood. The limits are quantiles
of the posterior predictive distribution, which is a mixture of Student t distributions.

With Λ = diag(λu, λv), the Woodbury identity lets each site enter only through G = XᵀX and
h = Xᵀ ln τ, by way of M = (Λ⁻¹ + G)⁻¹. So the cost is linear in the number of samples.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaln, stdtr, stdtrit

from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.solids import can_regress, predictor

FEWEST_SITES = 2
FEWEST_REPEATS = 3  # samples beyond the first of each site
_SITES_AT_ONCE = 512  # bounds the memory
_NEGLIGIBLE_WEIGHT = 1e-7
_MOST_STEPS = 60


@cache
def _variance_ratios() -> Floats:
    """(nodes, 2) of λu and λv: mid-quantiles of λ/(1 + λ) under Beta priors."""
    shares = [
        betaincinv(0.5, beta, (np.arange(count) + 0.5) / count)
        for beta, count in ((0.35, 32), (1.0, 8))
    ]
    grid = np.stack(np.meshgrid(*shares), axis=-1).reshape(-1, 2)
    return np.asarray(grid / (1 - grid))


def can_regress_by_site(ds: Floats, site: Ints) -> bool:
    sites = np.unique(site).size
    return can_regress(ds) and sites >= FEWEST_SITES and ds.size - sites >= FEWEST_REPEATS


@dataclass(frozen=True, eq=False)
class SiteRegression:
    """The prediction for one site, at each node of the grid and for each column of ln τ."""

    form: str
    predictor_mean: float
    predictor_deviation: float
    freedom: int
    weight: Floats  # (nodes, columns)
    line: Floats  # (nodes, 2, columns): the site's own intercept and slope
    line_covariance: Floats  # (nodes, 2, 2), over σ²
    variance: Floats  # (nodes, columns)

    def limits(self, ds: ArrayLike, level: float) -> Floats:
        """Lower, mean and upper stress, as (3, DS values, columns)."""
        x = predictor(np.atleast_1d(np.asarray(ds, dtype=float)), self.form)
        at = np.column_stack(
            [np.ones(x.size), (x - self.predictor_mean) / self.predictor_deviation]
        )
        centre = at @ self.line
        leverage = np.einsum("di,nij,dj->nd", at, self.line_covariance, at)
        scale = np.sqrt((1 + leverage)[:, :, None] * self.variance[:, None, :])
        quantiles = [
            _mixture_quantile(share, self.weight[:, None, :], centre, scale, self.freedom)
            for share in ((1 - level) / 2, 0.5, (1 + level) / 2)
        ]
        return np.asarray(np.exp(np.clip(quantiles, -700, 700)))


def regress_by_site(
    ds: Floats, log_stress: Floats, site: Ints, form: str, for_site: int | None = None
) -> SiteRegression:
    """Fit (samples, columns) of ln τ, for one of the sites or else for a new one.

    Check `can_regress_by_site` first.
    """
    x = predictor(ds, form)
    design = np.column_stack([np.ones(x.size), (x - x.mean()) / x.std()])
    offset = log_stress.mean(axis=0)  # centring avoids cancellation in the sums of squares
    y = log_stress - offset
    numbers, group = np.unique(site, return_inverse=True)
    gram = np.zeros((numbers.size, 2, 2))
    moment = np.zeros((numbers.size, 2, y.shape[1]))
    np.add.at(gram, group, design[:, :, None] * design[:, None, :])
    np.add.at(moment, group, design[:, :, None] * y[:, None, :])

    # The generalised least squares normal equations, at each node of the grid.
    nodes = len(_variance_ratios())
    normal = np.tile(gram.sum(axis=0), (nodes, 1, 1))
    right = np.tile(moment.sum(axis=0), (nodes, 1, 1))
    squares = np.tile((y * y).sum(axis=0), (nodes, 1))
    log_determinant = np.zeros(nodes)
    for start in range(0, numbers.size, _SITES_AT_ONCE):
        g, h = gram[start : start + _SITES_AT_ONCE], moment[start : start + _SITES_AT_ONCE]
        m, determinant = _shrinkage(g)
        flat = m.reshape(nodes, -1)
        normal -= np.tensordot(flat, np.einsum("sai,sjb->sijab", g, g).reshape(-1, 2, 2), 1)
        right -= np.tensordot(flat, np.einsum("sai,sjc->sijac", g, h).reshape(-1, *h.shape[1:]), 1)
        squares -= flat @ np.einsum("sic,sjc->sijc", h, h).reshape(-1, y.shape[1])
        log_determinant += np.log(determinant).sum(axis=1)
    inverse = np.linalg.inv(normal)
    beta = inverse @ right
    residual_squares = np.maximum(squares - (beta * right).sum(axis=1), 1e-20)
    freedom = x.size - 2
    log_determinant += np.log(np.linalg.det(normal))
    log_weight = -(log_determinant[:, None] + freedom * np.log(residual_squares)) / 2
    weight = np.exp(log_weight - log_weight.max(axis=0))

    # The best linear unbiased predictor (BLUP) of the site's line. For a new site, G = h = 0.
    is_wanted = numbers == for_site
    g = gram[is_wanted].sum(axis=0)
    h = moment[is_wanted].sum(axis=0)
    m = _shrinkage(g[None])[0][:, 0]
    pooled_share = np.eye(2) - m @ g
    line = pooled_share @ beta + m @ h
    line[:, 0] += offset
    covariance = m + pooled_share @ inverse @ pooled_share.swapaxes(1, 2)
    keep = weight.max(axis=1) > _NEGLIGIBLE_WEIGHT
    return SiteRegression(
        form,
        float(x.mean()),
        float(x.std()),
        freedom,
        weight[keep] / weight[keep].sum(axis=0),
        line[keep],
        covariance[keep],
        residual_squares[keep] / freedom,
    )


def _shrinkage(gram: Floats) -> tuple[Floats, Floats]:
    """M as (nodes, sites, 2, 2), and the determinant of each site's block of the covariance."""
    level, slope = _variance_ratios().T[:, :, None]
    first, second = 1 + level * gram[:, 0, 0], 1 + slope * gram[:, 1, 1]
    cross = -level * slope * gram[:, 0, 1]
    determinant = first * second + cross * gram[:, 0, 1]
    entries = np.stack([level * second, cross, cross, slope * first], axis=-1)
    return (entries / determinant[..., None]).reshape(*first.shape, 2, 2), determinant


def _mixture_quantile(
    share: float, weight: Floats, centre: Floats, scale: Floats, freedom: int
) -> Floats:
    """A quantile of a mixture of Student t, whose components lie along the first axis.

    Newton's method, safeguarded by bisection. The components' own quantiles bracket the root.
    """
    parts = centre + scale * stdtrit(freedom, share)
    low = parts.min(axis=0)
    high = parts.max(axis=0)
    value = (weight * parts).sum(axis=0)
    peak = np.exp(gammaln((freedom + 1) / 2) - gammaln(freedom / 2)) / np.sqrt(np.pi * freedom)
    for _ in range(_MOST_STEPS):
        t = (value - centre) / scale
        excess = (weight * stdtr(freedom, t)).sum(axis=0) - share
        density = (weight * peak / scale * (1 + t * t / freedom) ** (-(freedom + 1) / 2)).sum(
            axis=0
        )
        low = np.where(excess < 0, value, low)
        high = np.where(excess < 0, high, value)
        trial = value - excess / np.maximum(density, 1e-100)
        trial = np.where((trial < low) | (trial > high), (low + high) / 2, trial)
        step, value = np.abs(trial - value).max(), trial
        if step < 1e-5:  # convergence is quadratic, so the error left is about step²
            break
    return np.asarray(value)
