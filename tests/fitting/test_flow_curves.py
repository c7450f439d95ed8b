import numpy as np
import pytest
from pytest import approx

import srdb
from srdb.common.choices import FIT_METHODS
from tests.dense_scan import misfit, noisy_curves, optimum
from tests.simulations import interval_coverage
from tests.support import codes

RATES = np.geomspace(1, 500, 25)


def parameters(fit):
    return fit.yield_stress, fit.consistency, fit.flow_index


@pytest.mark.parametrize("method", FIT_METHODS)
def test_known_parameters_are_recovered(method):
    random = np.random.default_rng(1)
    truths = np.column_stack(
        [
            10 ** random.uniform(-1, 2, 100),
            10 ** random.uniform(-1, 1, 100),
            random.uniform(0.15, 1.5, 100),
        ]
    )
    fits = srdb.fit_flow_curves([(RATES, y + k * RATES**n) for y, k, n in truths], method=method)
    np.testing.assert_allclose([parameters(fit) for fit in fits], truths, rtol=2e-3)


@pytest.mark.parametrize("method", FIT_METHODS)
@pytest.mark.parametrize("noise", [0.03, 0.3])
def test_no_fit_is_worse_than_a_dense_scan(method, noise):
    curves = noisy_curves(60, noise, seed=2)
    for curve, fit in zip(curves, srdb.fit_flow_curves(curves, method=method), strict=True):
        assert misfit(*curve, fit) <= optimum(*curve, method) * (1 + 1e-6)


def test_a_fit_does_not_depend_on_its_neighbours_or_on_the_order_of_points():
    curves = noisy_curves(20, 0.05, seed=3)
    for (rate, stress), fit in zip(curves, srdb.fit_flow_curves(curves), strict=True):
        assert parameters(srdb.fit_flow_curves([(rate[::-1], stress[::-1])])[0]) == approx(
            parameters(fit), rel=1e-4
        )


def test_the_simpler_models_match_their_closed_forms():
    ((rate, stress),) = noisy_curves(1, 0.05, seed=4)

    def fitted(model, method):
        return parameters(srdb.fit_flow_curves([(rate, stress)], method, model=model)[0])

    slope, intercept = np.polyfit(rate, stress, 1)
    assert fitted("bingham", "unweighted") == approx((intercept, slope, 1))
    assert fitted("newtonian", "unweighted") == approx((0, rate @ stress / (rate @ rate), 1))
    index, log_k = np.polyfit(np.log(rate), np.log(stress), 1)
    assert fitted("power-law", "weighted") == approx((0, np.exp(log_k), index))


def test_r_squared_and_rmse_are_on_the_stresses():
    ((rate, stress),) = noisy_curves(1, 0.05, seed=5)
    (fit,) = srdb.fit_flow_curves([(rate, stress)])
    residual = stress - fit.stress(rate)
    assert (fit.rmse, fit.r_squared) == approx(
        (np.sqrt(np.mean(residual**2)), 1 - np.mean(residual**2) / stress.var())
    )


def test_the_window_leaves_out_an_upturn():
    stress = np.where(RATES > 200, 3, 1) * (4 + 0.5 * RATES**0.6)
    (fit,) = srdb.fit_flow_curves([(RATES, stress)], shear_rate_range=(0, 200))
    assert parameters(fit) == approx((4, 0.5, 0.6), rel=1e-4)


@pytest.mark.parametrize(
    ("rate", "stress", "code"),
    [
        ([0, *RATES], [1, *(1 + RATES)], "points-dropped"),
        (RATES, np.full(25, 7.0), "flat-curve"),
        (RATES, RATES**2.5, "flow-index-at-bound"),
        ([1, 10, 100], [2, 5, 20], "too-few-points"),
        (RATES, RATES * np.resize([1, 2], 25), "poor-fit"),
    ],
)
def test_a_weak_fit_says_so(rate, stress, code):
    assert code in codes(srdb.fit_flow_curves([(rate, stress)])[0])


@pytest.mark.parametrize(
    "curve",
    [
        ([1, 2], [1, 2]),
        ([1, 1, 1], [1, 2, 3]),
        ([1, 2, 3], [1, np.nan, 3]),
        ([1, 2, 3], [1, 2]),
        "abc",
    ],
)
def test_what_cannot_be_fitted_is_refused(curve):
    with pytest.raises(srdb.InputError, match="Curve 2"):
        srdb.fit_flow_curves([(RATES, RATES), curve])


@pytest.mark.parametrize("method", ["unweighted", "weighted", "relative"])
def test_the_intervals_hold_the_truth_at_least_95_times_in_100(method):
    assert interval_coverage(method, curves=400) == approx([0.97] * 3, abs=0.025)


def test_the_intervals_allow_for_residuals_that_run_together():
    of_yield_stress, *others = interval_coverage("relative", curves=400, correlation=0.85)
    assert of_yield_stress == approx(0.95, abs=0.03)
    assert min(others) > 0.87  # taken as independent, they would hold under half the time


def test_an_interval_holds_the_value_that_it_is_printed_beside():
    for rate, stress in noisy_curves(15, 0.03, seed=2):
        for found in srdb.fit([srdb.Curve("c", rate, stress)]):
            for name, (low, high) in found.intervals.items():
                assert low <= getattr(found.fit, name) <= high


@pytest.mark.parametrize(
    ("model", "stress"),
    [
        ("newtonian", 0.2 * RATES),
        ("power-law", RATES**0.4),
        ("bingham", 3 + 0.1 * RATES),
        ("herschel-bulkley", 3 + RATES**0.5),
    ],
)
def test_the_simplest_true_model_ranks_first(model, stress):
    assert srdb.fit([srdb.Curve("c", RATES, stress)], method="relative")[0].ranking[0] == model


@pytest.mark.parametrize("model", ["newtonian", "power-law", "bingham", "herschel-bulkley"])
def test_many_curves_get_the_intervals_that_lmfit_gives_each(model):
    curves = [srdb.Curve("", *own) for own in noisy_curves(25, 0.03, seed=4)]
    for together in srdb.fit(curves, method="unweighted", model=model):
        (alone,) = srdb.fit([together.curve], method="unweighted", model=model)
        assert (
            together.ranking == alone.ranking
            and together.intervals.keys() == alone.intervals.keys()
        )
        for name, (low, high) in alone.intervals.items():
            assert together.intervals[name] == pytest.approx((low, high), abs=0.01 * (high - low))
