"""A Bayesian linear mixed model of stress on dry solids: a random intercept and slope by site.

    ln τ = a + b z + u(site) + v(site) z + e,    var u = λu σ², var v = λv σ², var e = σ²

z is the standardised predictor. A few sites barely determine λu and λv, so they are integrated out
over a grid, with each node weighted by its restricted (REML) likelihood. The limits are quantiles
of the posterior predictive distribution, which is a mixture of Student t distributions.

With Λ = diag(λu, λv), the Woodbury identity lets each site enter only through G = XᵀX and
h = Xᵀ ln τ, by way of M = (Λ⁻¹ + G)⁻¹. So the cost is linear in the number of samples, and samples
are left out by subtracting their sums. With λu = λv = 0 the model is ordinary least squares.

Samples that are lent by another category share b and the variances, but have their own a.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.choices import FEWEST_SAMPLES
from srdb_fitting.solids import predictor

FEWEST_SITES = 2
FEWEST_REPEATS = 3  # samples beyond the first of each site
_SITES_AT_ONCE = 512  # bounds the memory
_NEGLIGIBLE_WEIGHT = 1e-7
_MOST_STEPS = 60
_TABLE_ERROR = 1e-4  # in ln τ, at most, of a quantile from the tabulated distribution
_NO_SITE_EFFECTS = np.zeros((1, 2))
_LEAST_VARIANCE = 1e-12  # of the predictor: below it, the samples share one DS
# From the fixed effects (a, b, and what lent samples add to a) to a site's intercept and slope.
_OWN_LINE = np.array([[1.0, 0, 0], [0, 1, 0]])
_LENT_LINE = np.array([[1.0, 0, 1], [0, 1, 0]])


@cache
def _variance_ratios() -> Floats:
    """(nodes, 2) of λu and λv: mid-quantiles of λ/(1 + λ) under Beta priors."""
    from scipy.special import betaincinv  # slow to import, and a load's screen seldom needs it

    shares = [
        betaincinv(0.5, beta, (np.arange(count) + 0.5) / count)
        for beta, count in ((0.35, 32), (1.0, 8))
    ]
    grid = np.stack(np.meshgrid(*shares), axis=-1).reshape(-1, 2)
    return np.asarray(grid / (1 - grid))


@dataclass(frozen=True, eq=False)
class Sampling:
    """Where each sample lies, and whom the limits are for.

    With no `site`, the limits ignore the sites. With no `for_site`, they are for a new site.
    `lent` marks the samples that give only their trend with DS and their scatter.
    """

    ds: Floats
    form: str
    site: Ints | None = None
    for_site: int | None = None
    lent: Mask | None = None

    def of(self, rows: Mask | Ints) -> "Sampling":
        site = None if self.site is None else self.site[rows]
        lent = None if self.lent is None else self.lent[rows]
        return replace(self, ds=self.ds[rows], site=site, lent=lent)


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
        quantiles = self.log_quantiles(ds, ((1 - level) / 2, 0.5, (1 + level) / 2))
        return np.asarray(np.exp(np.clip(quantiles, -700, 700)))

    def log_quantiles(
        self, ds: ArrayLike, shares: tuple[float, ...], tolerance: float = 1e-10
    ) -> Floats:
        """Of a new sample's ln τ, as (shares, DS values, columns)."""
        x = predictor(np.atleast_1d(np.asarray(ds, dtype=float)), self.form)
        at = np.column_stack(
            [np.ones(x.size), (x - self.predictor_mean) / self.predictor_deviation]
        )
        centre = at @ self.line
        leverage = np.einsum("di,nij,dj->nd", at, self.line_covariance, at)
        scale = np.sqrt((1 + leverage)[:, :, None] * self.variance[:, None, :])
        quantiles = [
            _mixture_quantile(
                share, self.weight[:, None, :], centre, scale, self.freedom, tolerance
            )
            for share in shares
        ]
        return np.array(quantiles)


@dataclass(frozen=True, eq=False)
class SiteSums:
    """All that a regression needs of its samples, summed by site.

    The predictor and ln τ are measured from an origin near their means, which avoids
    cancellation in the sums of squares.
    """

    form: str
    for_site: int | None
    numbers: Ints
    is_lent: Mask
    predictor_origin: float
    stress_origin: Floats
    gram: Floats  # (sites, 2, 2)
    moment: Floats  # (sites, 2, columns)
    squares: Floats  # (columns,)

    @classmethod
    def of(cls, sampling: Sampling, log_stress: Floats) -> "SiteSums":
        """From (samples, columns) of ln τ, with no gaps."""
        numbers, first = np.unique(_site_numbers(sampling), return_index=True)
        columns = log_stress.shape[1]
        empty = cls(
            sampling.form,
            sampling.for_site,
            numbers,
            np.zeros(numbers.size, dtype=bool) if sampling.lent is None else sampling.lent[first],
            float(predictor(sampling.ds, sampling.form).mean()),
            log_stress.mean(axis=0),
            np.zeros((numbers.size, 2, 2)),
            np.zeros((numbers.size, 2, columns)),
            np.zeros(columns),
        )
        return empty._plus(sampling, log_stress, 1)

    def without(self, sampling: Sampling, log_stress: Floats) -> "SiteSums":
        return self._plus(sampling, log_stress, -1)

    def _plus(self, sampling: Sampling, log_stress: Floats, sign: int) -> "SiteSums":
        x = predictor(sampling.ds, self.form) - self.predictor_origin
        design, y = np.column_stack([np.ones(x.size), x]), log_stress - self.stress_origin
        place = np.searchsorted(self.numbers, _site_numbers(sampling))
        gram, moment = self.gram.copy(), self.moment.copy()
        np.add.at(gram, place, sign * design[:, :, None] * design[:, None, :])
        np.add.at(moment, place, sign * design[:, :, None] * y[:, None, :])
        squares = self.squares + sign * (y * y).sum(axis=0)
        return replace(self, gram=gram, moment=moment, squares=squares)

    @property
    def _counts(self) -> Floats:
        return self.gram[:, 0, 0]

    @property
    def can_regress(self) -> bool:
        """Lent samples must give a trend by themselves, and one sample at least must borrow it."""
        trend = self.gram[self.is_lent] if self.is_lent.any() else self.gram
        count, _, variance = _moments(trend)
        has_own = self._counts[~self.is_lent].any()
        return bool(count >= FEWEST_SAMPLES and variance > _LEAST_VARIANCE and has_own)

    @property
    def can_regress_by_site(self) -> bool:
        sites = np.count_nonzero(self._counts)
        has_anchor = self.for_site is None or self._counts[self.numbers == self.for_site].any()
        has_repeats = self._counts.sum() - sites >= FEWEST_REPEATS
        return bool(self.can_regress and sites >= FEWEST_SITES and has_repeats and has_anchor)

    def regression(self, *, by_site: bool) -> SiteRegression:
        """Check `can_regress` first, or `can_regress_by_site`."""
        ratios = _variance_ratios() if by_site else _NO_SITE_EFFECTS
        count, mean, variance = _moments(self.gram)
        deviation = np.sqrt(variance)
        standardise = np.array([[1, 0], [-mean / deviation, 1 / deviation]])
        gram, moment = standardise @ self.gram @ standardise.T, standardise @ self.moment

        # The generalised least squares normal equations, at each node of the grid.
        effects = 3 if self.is_lent.any() else 2
        normal = np.zeros((len(ratios), effects, effects))
        right = np.zeros((len(ratios), effects, self.squares.size))
        squares = np.tile(self.squares, (len(ratios), 1))
        log_determinant = np.zeros(len(ratios))
        for to_line, sites in ((_OWN_LINE, ~self.is_lent), (_LENT_LINE, self.is_lent)):
            places, to_line = np.flatnonzero(sites), to_line[:, :effects]
            for start in range(0, places.size, _SITES_AT_ONCE):
                some = places[start : start + _SITES_AT_ONCE]
                g, h = gram[some], moment[some]
                m, determinant = _shrinkage(g, ratios)
                normal += to_line.T @ (g.sum(axis=0) - _sandwich(g, m, g)) @ to_line
                right += to_line.T @ (h.sum(axis=0) - _sandwich(g, m, h))
                products = np.einsum("sic,sjc->sijc", h, h).reshape(-1, self.squares.size)
                squares -= m.reshape(len(ratios), -1) @ products
                log_determinant += np.log(determinant).sum(axis=1)
        inverse = np.linalg.inv(normal)
        beta = inverse @ right
        residual_squares = np.maximum(squares - (beta * right).sum(axis=1), 1e-20)
        freedom = round(count) - effects
        log_determinant += np.log(np.linalg.det(normal))
        log_weight = -(log_determinant[:, None] + freedom * np.log(residual_squares)) / 2
        weight = np.exp(log_weight - log_weight.max(axis=0))

        # The best linear unbiased predictor (BLUP) of the site's line. For a new site, G = h = 0.
        is_wanted = self.numbers == self.for_site
        g = gram[is_wanted].sum(axis=0)
        h = moment[is_wanted].sum(axis=0)
        m = _shrinkage(g[None], ratios)[0][:, 0]
        pooled_share = (np.eye(2) - m @ g) @ _OWN_LINE[:, :effects]
        line = pooled_share @ beta + m @ h
        line[:, 0] += self.stress_origin
        covariance = m + pooled_share @ inverse @ pooled_share.swapaxes(1, 2)
        keep = weight.max(axis=1) > _NEGLIGIBLE_WEIGHT
        return SiteRegression(
            self.form,
            self.predictor_origin + mean,
            float(deviation),
            freedom,
            weight[keep] / weight[keep].sum(axis=0),
            line[keep],
            covariance[keep],
            residual_squares[keep] / freedom,
        )


def _site_numbers(sampling: Sampling) -> Ints:
    """Where the sites are ignored, only the lent samples are summed apart from the others."""
    if sampling.site is not None:
        return sampling.site
    return np.zeros(sampling.ds.size, np.intp) + (0 if sampling.lent is None else sampling.lent)


def _moments(gram: Floats) -> tuple[float, float, float]:
    """The number of samples at these sites, and the mean and variance of their predictor."""
    (count, total), (_, squares) = gram.sum(axis=0).tolist()
    mean = total / max(count, 1)
    return count, mean, squares / max(count, 1) - mean**2


def _sandwich(left: Floats, m: Floats, right: Floats) -> Floats:
    """The sum over the sites of left · M · right, at each node."""
    products = np.einsum("sai,sjc->sijac", left, right).reshape(-1, *right.shape[1:])
    return np.tensordot(m.reshape(len(m), -1), products, 1)


def _shrinkage(gram: Floats, ratios: Floats) -> tuple[Floats, Floats]:
    """M as (nodes, sites, 2, 2), and the determinant of each site's block of the covariance."""
    level, slope = ratios.T[:, :, None]
    first, second = 1 + level * gram[:, 0, 0], 1 + slope * gram[:, 1, 1]
    cross = -level * slope * gram[:, 0, 1]
    determinant = first * second + cross * gram[:, 0, 1]
    m = np.empty((*first.shape, 2, 2))
    m[..., 0, 0] = level * second / determinant
    m[..., 1, 1] = slope * first / determinant
    m[..., 0, 1] = m[..., 1, 0] = cross / determinant
    return m, determinant


@cache
def _tabulated_student(freedom: int) -> Callable[[Floats], Floats]:
    """Student's cumulative distribution, several times faster than the exact one."""
    from scipy.special import stdtr

    t = np.sinh(np.linspace(-10, 10, 4001))
    shares = stdtr(freedom, t)
    return lambda values: np.interp(values, t, shares)


def _mixture_quantile(
    share: float, weight: Floats, centre: Floats, scale: Floats, freedom: int, tolerance: float
) -> Floats:
    """A quantile of a mixture of Student t, whose components lie along the first axis.

    Newton's method, safeguarded by bisection. The components' own quantiles bracket the root.
    """
    from scipy.special import gammaln, stdtr, stdtrit

    parts = centre + scale * stdtrit(freedom, share)
    low = parts.min(axis=0)
    high = parts.max(axis=0)
    value = (weight * parts).sum(axis=0)
    peak = np.exp(gammaln((freedom + 1) / 2) - gammaln(freedom / 2)) / np.sqrt(np.pi * freedom)
    is_rough = tolerance > _TABLE_ERROR
    cumulative = _tabulated_student(freedom) if is_rough else partial(stdtr, freedom)
    for _ in range(_MOST_STEPS):
        t = (value - centre) / scale
        excess = (weight * cumulative(t)).sum(axis=0) - share
        density = (weight * peak / scale * (1 + t * t / freedom) ** (-(freedom + 1) / 2)).sum(
            axis=0
        )
        low = np.where(excess < 0, value, low)
        high = np.where(excess < 0, high, value)
        trial = value - excess / np.maximum(density, 1e-100)
        trial = np.where((trial < low) | (trial > high), (low + high) / 2, trial)
        step, value = np.abs(trial - value).max(), trial
        if step**2 < tolerance:  # convergence is quadratic, so the error left is about step²
            break
    return np.asarray(value)
