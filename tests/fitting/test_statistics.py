import chemicals
import numpy as np
import pytest
from pytest import approx

from srdb_fitting import water
from srdb_fitting.groups import compare_groups, correct_for_many
from srdb_fitting.left_out import leave_each_out
from srdb_fitting.resampling import log_stress_at
from srdb_fitting.solids import least_squares, regress_on_solids
from srdb_fitting.temperature import fit_exponent


def group(random, ds_range, factor=1.0, size=15):
    ds = random.uniform(*ds_range, size)
    return ds, np.log(factor * 0.2 * ds**2.5) + random.normal(0, 0.2, size)


@pytest.mark.parametrize("size", [4, 20])
def test_95_percent_limits_hold_93_to_97_percent_of_new_samples(size):
    random, held = np.random.default_rng(1), []
    for _ in range(1000):
        ds, log_stress = group(random, (2, 8), size=size + 10)
        lower, _, upper = regress_on_solids(ds[:size], log_stress[:size], "power-law").limits(
            ds[size:], 0.95
        )
        held.append((lower < np.exp(log_stress[size:])) & (np.exp(log_stress[size:]) < upper))
    assert 0.93 < np.mean(held) < 0.97


def test_the_limits_are_statsmodels_prediction_limits():
    ds, log_stress = group(np.random.default_rng(2), (2, 8))
    low, high = (
        least_squares(log_stress, ds).get_prediction([[1, 5.5]]).conf_int(obs=True, alpha=0.2)[0]
    )
    assert np.log(regress_on_solids(ds, log_stress, "exponential").limits(5.5, 0.8))[::2] == approx(
        [low, high]
    )


def test_leaving_out_equals_refitting():
    ds, log_stress = group(np.random.default_rng(3), (2, 8), size=7)
    found = leave_each_out(ds, log_stress[:, None], "power-law", 0.95)
    for n in range(7):
        _, mean, upper = np.log(
            regress_on_solids(np.delete(ds, n), np.delete(log_stress, n), "power-law").limits(
                ds[n], 0.95
            )
        )
        assert (found.error[n, 0], found.half_width[n, 0]) == approx(
            (log_stress[n] - mean, upper - mean)
        )


def rejections(second_range, factor):
    random = np.random.default_rng(4)
    tests = [
        compare_groups(group(random, (2, 6)), group(random, second_range, factor))
        for _ in range(600)
    ]
    return np.mean([test.p_values["group"] < 0.05 for test in tests]), tests


@pytest.mark.parametrize("second_range", [(2, 6), (4, 9)])
def test_equal_populations_are_rejected_3_to_7_times_in_100(second_range):
    share, tests = rejections(second_range, 1)
    assert 0.03 < share < 0.07
    assert any("t-test" in test.p_values for test in tests) == (second_range == (2, 6))


def test_a_50_percent_difference_is_found_nine_times_in_ten():
    share, tests = rejections((3, 7), 1.5)
    assert share > 0.9
    assert np.median([test.stress_ratio for test in tests]) == approx(1.5, rel=0.02)


def test_holms_correction():
    assert correct_for_many([0.01, 0.04, 0.03]) == approx([0.03, 0.06, 0.06])


def test_the_exponent_is_fitted_within_samples():
    heat, sample = np.array([10.0, 20, 30, 40, 50, 60]), np.repeat([0, 1], 3)
    log_stress = 3 * sample + 0.4 * np.log([water.viscosity(t) for t in heat])
    assert fit_exponent(sample, heat, log_stress[:, None]).exponent == approx(0.4)
    assert fit_exponent(np.arange(6), heat, log_stress[:, None]) is None


def test_resampling_is_log_log_and_never_extrapolates():
    found = np.exp(
        log_stress_at(np.array([100.0, 1]), np.array([20.0, 2]), np.array([0.9, 1, 10, 101]))
    )
    assert found == approx([np.nan, 2, 2 * 10**0.5, np.nan], nan_ok=True)


def test_water_matches_the_steam_tables():
    assert (water.viscosity(10), water.density(20), water.vapour_pressure(20)) == approx(
        (1.306e-3, 998.21, 2339), rel=3e-4
    )


def test_water_matches_another_implementation_from_freezing_to_boiling():
    for celsius in np.linspace(0, 100, 41):
        kelvin = celsius + 273.15
        density = chemicals.iapws.iapws97_region1_rho(kelvin, 101_325)
        assert water.density(celsius) == approx(density, rel=1e-12)
        assert water.viscosity(celsius) == approx(chemicals.mu_IAPWS(kelvin, density), rel=1e-12)
        assert water.vapour_pressure(celsius) == approx(chemicals.iapws95_Psat(kelvin), rel=1e-4)


def test_left_out_statistics_agree_with_statsmodels():
    random = np.random.default_rng(8)
    ds = random.uniform(2, 8, 12)
    log_stress = 2.5 * np.log(ds) + random.normal(0, 0.2, 12)
    influence = least_squares(log_stress, np.log(ds)).get_influence()
    found = leave_each_out(ds, log_stress[:, None], "power-law", 0.95)
    assert found.error[:, 0] == approx(influence.resid_press)
    assert found.studentised[:, 0] == approx(influence.resid_studentized_external)
    assert found.cooks_distance[:, 0] == approx(influence.cooks_distance[0])
