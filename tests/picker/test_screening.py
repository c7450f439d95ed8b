"""Evidence that would mislead a pick is named. The campaigns are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import siegelslopes
from statsmodels.regression.linear_model import OLS

import srdb
from srdb.picker.correlation import correlation_from
from srdb.picker.gathering import evidence_from
from srdb_fitting.screening import other_form_p_value, repeated_median_line, sample_levels
from tests.simulations import campaign, screening_rates, works
from tests.support import CASES, LINE, PUMP, job_text, write

CATEGORY = "digested/thickened"
SCREENS = {"outlying-sample", "form-misfits", "no-yield-stress"}


def screened(result):
    return {own.code: own for own in result.warnings if own.code in SCREENS}


@pytest.mark.parametrize(
    ("table", "ds", "flow", "bore", "expected"),
    [
        ("mistyped-ds", 6.5, 15, 150, {"outlying-sample"}),
        ("exponential", 9, 15, 150, {"form-misfits"}),
        ("wall-slip", 5, 6, 400, {"no-yield-stress"}),
        ("wall-slip", 5, 15, 150, set()),
        ("sound", 6.5, 15, 150, set()),
        ("sound", 5, 6, 400, set()),
    ],
)
def test_faulty_evidence_is_warned_of(store, run, table, ds, flow, bore, expected):
    srdb.load(store, CASES / "evidence" / f"{table}.csv")
    rows = run.json(
        f"pipe --category {CATEGORY} --ds {ds} --temperature 20 --flow {flow} --diameter {bore} "
        "--length 500"
    )
    assert {own["code"] for own in rows[1]["warnings"]} & SCREENS == expected


@pytest.mark.parametrize(("table", "is_flagged"), [("mistyped-ds", True), ("sound", False)])
def test_check_puts_an_outlying_sample_up_for_review(store, run, table, is_flagged):
    srdb.load(store, CASES / "evidence" / f"{table}.csv")
    fluid = {"category": CATEGORY, "ds": 4}
    write("job.toml", job_text(LINE, [fluid], [PUMP], temperature=20))
    (row,) = (
        own for own in srdb.check(srdb.read_job("job.toml", store)) if own.check == "evidence"
    )
    assert ("an outlying sample" in row.detail) == is_flagged


def test_the_slip_is_named_with_the_answer_without_it(store, run):
    srdb.load(store, CASES / "evidence" / "mistyped-ds.csv")
    before = srdb.pick(store, CATEGORY, ds=6.5, temperature=20)
    notice = screened(before)["outlying-sample"]
    run("exclude A2 --reason Mistyped")
    after = srdb.pick(store, CATEGORY, ds=6.5, temperature=20)
    change = np.exp(np.log(np.divide(after.stresses[1], before.stresses[1])).mean()) - 1
    assert notice.grade == "serious" and not screened(after)
    assert all(
        words in notice.message for words in ("'A2'", "DS were 3.5%", f"{change + 1:.3g} times")
    )


def test_stresses_in_the_wrong_unit_are_named():
    first, *rest = campaign(np.random.default_rng(1))
    wrong = replace(first, curve=replace(first.curve, shear_stress=first.curve.shear_stress * 1e3))
    correlation = correlation_from(evidence_from(CATEGORY, [wrong, *rest], srdb.PickSettings()))
    assert "measured in mPa" in screened(correlation.pick(5, 15))["outlying-sample"].message


@pytest.mark.parametrize(("at_rest", "is_warned"), [(None, False), (8, True)])
def test_a_vane_that_found_a_yield_stress_contradicts_a_fit_with_none(at_rest, is_warned):
    fluid = srdb.Fluid.herschel_bulkley(
        yield_stress=0,
        consistency=4,
        flow_index=0.4,
        density=1020,
        shear_rate_range=(3, 200),
        static_yield_stress=at_rest,
    )
    assert bool(screened(srdb.pipe_flow(fluid, 0.8, 0.15, 0))) == is_warned


def test_the_screens_in_simulation():
    rates = screening_rates(60)
    assert rates.pop("named") >= 0.9
    assert max(rates.values()) <= 0.05


def test_the_line_is_siegels():
    ds, levels, _ = works(np.random.default_rng(2), 3, 4)
    line, expected = repeated_median_line(ds, levels), siegelslopes(levels, np.log(ds))
    assert (line.slope, line.intercept) == approx(tuple(expected))


def test_the_p_value_is_that_of_a_regression_with_an_intercept_for_each_site():
    ds, levels, site = works(np.random.default_rng(3), 3, 4)
    levels += 0.3 * ds
    fit = OLS(levels, np.column_stack([np.eye(3)[site], np.log(ds), ds])).fit()
    found = other_form_p_value(ds, levels, site, "power-law", "exponential")
    assert fit.tvalues[-1] > 0 and found == approx(fit.pvalues[-1] / 2)


def test_a_sample_measured_only_at_high_rates_does_not_look_thick():
    log_stress = np.tile([0.0, 1, 2, 3], (6, 1))
    log_stress[0, :3] = np.nan
    assert np.ptp(sample_levels(log_stress)) < 0.01


def exact(solids, stress_at):
    """Made-up rheograms of one shape. `solids` are pairs of the true DS% and the one recorded."""
    rates = np.geomspace(1, 300, 12)
    return [
        srdb.Rheogram(
            srdb.Sample(f"S{number}", CATEGORY, recorded),
            srdb.Curve(
                "", rates, stress_at(ds) * (1 + 0.01 * (-1) ** number) * (3 + rates**0.5), 15
            ),
        )
        for number, (ds, recorded) in enumerate(solids)
    ]


def picked(rheograms, **settings):
    evidence = evidence_from(CATEGORY, rheograms, srdb.PickSettings(**settings))
    return screened(correlation_from(evidence).pick(5, 15))


def test_a_sound_sample_of_the_exponential_form_is_not_blamed():
    rheograms = exact([(ds, ds) for ds in range(1, 11)], lambda ds: np.exp(0.8 * ds) / 20)
    assert list(picked(rheograms)) == ["form-misfits"]
    assert not picked(rheograms, form="exponential")


@pytest.mark.parametrize(("recorded", "is_named"), [(60, True), (6, False)])
def test_a_slip_in_the_only_other_ds_is_named(recorded, is_named):
    found = picked(exact([(4, 4)] * 5 + [(6, recorded)], lambda ds: ds**2.5 / 30))
    assert bool(found) == is_named
    assert all("'S5' has 60% DS" in own.message for own in found.values())
