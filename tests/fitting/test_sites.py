import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from srdb_fitting.left_out import leave_groups_out
from srdb_fitting.limit_curves import fit_limit_curves
from srdb_fitting.sites import Sampling
from tests.simulations import regress_by_site, site_coverage, works


def with_full_matrices(ds, y, site, at, for_site):
    """The method as it is printed, with no sums by site."""
    x, size = np.log(ds), ds.size
    z, z0 = (x - x.mean()) / x.std(), (np.log(at) - x.mean()) / x.std()
    design, x0, parts = np.column_stack([np.ones(size), z]), np.array([1, z0]), []
    for level in stats.beta.ppf((np.arange(32) + 0.5) / 32, 0.5, 0.35):
        for slope in stats.beta.ppf((np.arange(8) + 0.5) / 8, 0.5, 1):
            u, v = level / (1 - level), slope / (1 - slope)
            covariance = np.eye(size) + (site[:, None] == site) * (u + v * np.outer(z, z))
            inverse = np.linalg.inv(covariance)
            normal = design.T @ inverse @ design
            beta = np.linalg.solve(normal, design.T @ inverse @ y)
            r, c = y - design @ beta, (site == for_site) * (u + v * z * z0)
            rss, d = r @ inverse @ r, x0 - design.T @ inverse @ c
            spread = 1 + u + v * z0**2 - c @ inverse @ c + d @ np.linalg.solve(normal, d)
            weight = (np.linalg.det(covariance) * np.linalg.det(normal) * rss ** (size - 2)) ** -0.5
            parts.append((weight, x0 @ beta + c @ inverse @ r, np.sqrt(rss / (size - 2) * spread)))
    weight, centre, scale = np.array(parts).T

    def excess(value, share):
        return np.average(stats.t.cdf(value, size - 2, centre, scale), weights=weight) - share

    return np.exp([optimize.brentq(excess, -30, 30, args=share) for share in (0.05, 0.5, 0.95)])


@pytest.mark.parametrize("for_site", [None, 0, 7])
def test_sums_by_site_equal_the_full_matrices(for_site):
    ds, y, site = works(np.random.default_rng(1), 4, 3)
    site[-1] = 7  # a site of one sample
    found = regress_by_site(ds, np.column_stack([y, 2 * y]), site, "power-law", for_site)
    for column in (0, 1):
        assert found.limits(6.5, 0.9)[:, 0, column] == approx(
            with_full_matrices(ds, (column + 1) * y, site, 6.5, for_site), rel=1e-6
        )


@pytest.mark.parametrize("sites", [3, 4, 8])
def test_the_limits_hold_at_a_new_site_where_those_by_samples_fall_short(sites):
    by_sites, by_samples, anchored = site_coverage(sites, draws=150)
    assert by_sites >= 0.9
    assert anchored >= 0.9
    assert by_samples < by_sites - 0.02


def test_leaving_a_site_out_equals_refitting_without_it():
    ds, y, site = works(np.random.default_rng(2), 4, 12)
    out, kept = site == 1, site != 1
    lower, _, upper = regress_by_site(ds[kept], y[kept, None], site[kept], "power-law").limits(
        ds[out], 0.5
    )[:, :, 0]
    found = leave_groups_out(
        Sampling(ds, "power-law", site), y[:, None], [np.flatnonzero(out)], 0.5
    )
    assert found.coverage == np.mean((lower < np.exp(y[out])) & (np.exp(y[out]) < upper))
    assert found.limit_ratio == approx(np.mean(upper / lower), rel=2e-3)


@pytest.mark.parametrize("method", ["unweighted", "weighted", "relative"])
def test_limit_curves_never_cross(method):
    random, rates = np.random.default_rng(3), np.geomspace(3, 200, 16)
    anywhere, refitted = np.geomspace(0.01, 1e4, 200), []
    for _ in range(60):
        mean = random.choice([0, 1, 30]) + rates ** random.uniform(0.2, 1)
        width = 1 + np.geomspace(*random.uniform(0.1, 1.5, 2), 16)
        fits, held = fit_limit_curves(rates, np.array([mean / width, mean, mean * width]), method)
        refitted.append(held)
        assert (np.diff([fit.stress(anywhere) for fit in fits], axis=0) >= 0).all()
        assert (np.diff([(fit.yield_stress, fit.consistency) for fit in fits], axis=0) >= 0).all()
        assert fits[0].consistency > 0
        assert [fit.flow_index for fit in fits] == approx([fits[1].flow_index] * 3, abs=0.15)
    assert any(refitted)


def test_limits_that_are_in_order_stay_as_they_are():
    rates = np.geomspace(3, 200, 16)
    wanted = [(2, 0.5, 0.45), (3, 0.7, 0.5), (5, 1, 0.55)]
    stresses = np.array([tau_y + k * rates**n for tau_y, k, n in wanted])
    fits, held = fit_limit_curves(rates, stresses, "relative")
    assert not held
    assert np.array([(f.yield_stress, f.consistency, f.flow_index) for f in fits]) == approx(
        np.array(wanted), rel=1e-5
    )
