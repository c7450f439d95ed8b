"""Picks from a log, from papers, and from one or two samples. The data are synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from statsmodels.regression.linear_model import OLS

import srdb
from tests import campaigns
from tests.support import CASES, CATEGORY, LINE, PUMP, codes, job_text, load, stress, table, write

EVIDENCE = CASES / "evidence"
OURS = "primary/thickened-belt"


def test_a_reported_samples_source_stands_for_its_site(store, run):
    run(f"load {EVIDENCE}/papers.csv")
    row = run.json(f"pick {CATEGORY} --ds 4 --temperature 20")[0]
    assert (row["limits_for"], row["limit_ratio"]) == ("new-site", approx(8.26, abs=0.01))
    assert run.json(f"pick {CATEGORY} --ds 4 --for-site 'Paper A'")[0]["limit_ratio"] < 2


def test_a_log_sets_the_level_and_the_category_keeps_the_shape(store, run):
    run(f"load {EVIDENCE}/four-sites.csv")
    stored = run(
        f"calibrate {EVIDENCE}/four-sites-plant.toml --log {EVIDENCE}/four-sites-log.csv "
        "--sample Log --site Ours"
    )
    assert "narrow-rates" not in stored.stderr
    lower, mean, upper = run.json(
        f"pipe --category {CATEGORY} --ds 4 --temperature 20 --for-site Ours --flow 6 "
        "--diameter 300 --length 1000"
    )
    assert (mean["head_loss_m"], mean["yield_stress_pa"]) == approx((11.26, 5.6), rel=0.05)
    assert lower["head_loss_m"] < 11.26 < upper["head_loss_m"]
    assert mean["limits_for"] == "named-site"
    assert {own["grade"] for row in (lower, mean, upper) for own in row["warnings"]} == {"note"}


@pytest.mark.parametrize("rates", [(40, 80), (30, 32), (150, 400)])
def test_a_log_of_any_narrow_range_anchors_its_site(store, rates):
    """The log is twice the category's stress, which every sample gives to within 1%."""
    load(store, table(9, scatter=0.01, site=lambda ds: "AB"[int(ds * 1000) % 2]))
    header = "sample,category,site,ds_percent,temperature_c,yield_stress_pa,consistency_pa_sn,"
    header += "flow_index,min_rate_1_s,max_rate_1_s,source\n"
    load(store, f"{header}Log,{CATEGORY},Ours,4,10,6,1.2,0.5,{rates[0]},{rates[1]},A log\n")
    settings = srdb.PickSettings(for_site="Ours")
    mean = srdb.pick(store, CATEGORY, ds=4, temperature=10, settings=settings).mean
    assert mean.stress([3, 200]) == approx(2 * stress(4, np.array([3, 200])), rel=0.05)


def anchored_by(*curves):
    """At a site whose sludge is steeper than the category's: each curve covers a range of rates."""
    rheograms = campaigns.campaign(np.random.default_rng(1), (0.3, 0.01, 0.01, 0.003))
    for number, rates in enumerate(curves):
        reported = srdb.Reported(
            yield_stress=1, consistency=2, flow_index=0.6, shear_rate_range=rates, source="Made up"
        )
        sample = srdb.Sample(f"Ours {number}", CATEGORY, 4, "Ours")
        rheograms.append(srdb.Rheogram(sample, reported.curve("", 20)))
    return campaigns.correlation(rheograms, for_site="Ours").pick(4, 20)


def test_a_log_takes_its_own_sites_shape_where_one_was_measured():
    picked = anchored_by((1, 300), (10, 15))
    assert picked.mean.stress(150) == approx(1 + 2 * 150**0.6, rel=0.1)
    assert "borrowed-shape" not in codes(picked)


def test_two_logs_that_contradict_the_borrowed_shape_are_warned_of():
    assert codes(anchored_by((10, 15))) & {"borrowed-shape", "samples-disagree"} == {
        "borrowed-shape"
    }
    assert "samples-disagree" in codes(anchored_by((4, 6), (120, 170)))


def site_warnings(random, change):
    rheograms = change(campaigns.campaign(random, campaigns.LIKE_SHAPES))
    picked = campaigns.correlation(rheograms, for_site="Works 0").pick(4, 20)
    return codes(picked) & {
        "site-unlike-others",
        "samples-disagree",
        "rheograms-unused",
        "repeats-disagree",
    }


def scaled(rheogram, stress=1.0, rate=1.0):
    curve = rheogram.curve
    return replace(
        rheogram, curve=srdb.Curve("", curve.shear_rate * rate, curve.shear_stress * stress, 20)
    )


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda every: [scaled(every[1], stress=0.15), *every[3:]], "site-unlike-others"),
        (lambda every: [every[0], scaled(every[1], stress=2.5), *every[2:]], "samples-disagree"),
        (lambda every: [every[0], scaled(every[1], rate=300), *every[2:]], "rheograms-unused"),
        (lambda every: [*every, scaled(every[1], stress=0.48)], "repeats-disagree"),
    ],
)
def test_a_fault_in_the_named_sites_own_data_is_warned_of(change, code):
    assert site_warnings(np.random.default_rng(4), change) == {code}


def test_a_named_sites_repeats_are_warned_of_among_many_wider_ones_elsewhere():
    ours, *every = campaigns.campaign(np.random.default_rng(4), campaigns.LIKE_SHAPES)
    others = [
        replace(own, sample=replace(own.sample, name=f"{own.sample.name}/{copy}"))
        for copy in range(10)
        for own in every[2:]
    ]
    repeats = [scaled(ours, stress=0.6), *(scaled(own, stress=0.5) for own in others)]
    picked = campaigns.correlation([ours, *others, *repeats], for_site="Works 0").pick(4, 20)
    (warning,) = (own for own in picked.warnings if own.code == "repeats-disagree")
    assert (warning.grade, "'S0'" in warning.message) == ("caution", True)


def test_a_borrower_without_a_vane_test_is_given_no_ratio_that_is_not_known():
    first, *every = campaigns.campaign(np.random.default_rng(4), campaigns.LIKE_SHAPES)
    ours = replace(scaled(first, stress=2), sample=replace(first.sample, site="Ours"))
    with_vanes = [
        replace(own, sample=replace(own.sample, static_yield_stress=own.sample.ds)) for own in every
    ]
    lent = [
        replace(own, sample=replace(own.sample, name=f"Lent {own.sample.name}", category=OURS))
        for own in with_vanes
    ]
    source = campaigns.correlation([ours, *with_vanes], lent, like=OURS, for_site="Ours")
    picked = source.pick(4, 20)
    (warning,) = (own for own in picked.warnings if own.code == "static-yield-sites")
    assert "Have a vane test made there" in warning.message
    assert "times their stress" not in warning.message


def test_restart_on_other_sites_static_yield_stress_is_for_review(store, run):
    load(
        store,
        table(
            9, static_yield_stress_pa=lambda ds: 4 * ds, site=lambda ds: "AB"[int(ds * 1000) % 2]
        ),
    )
    load(store, table(2, prefix="X", factor=2.2, site="Ours"))
    write("job.toml", job_text(LINE, [{"category": CATEGORY, "ds": 3, "for_site": "Ours"}], [PUMP]))
    evidence = next(row for row in run.json("check job.toml") if row["check"] == "evidence")
    assert "static yield stress from other sites" in evidence["detail"]
    assert "Caution [static-yield-sites]" in run("duty job.toml").stderr


def vane_warnings(seed, slip):
    """Each static yield stress is twice the stress at 1 1/s, give or take 25%."""
    random = np.random.default_rng(seed)
    rheograms = campaigns.campaign(random, campaigns.LIKE_SHAPES)
    for number, own in enumerate(rheograms):
        static = 2 * own.curve.shear_stress[0] * random.lognormal(0, 0.25) * (1 if number else slip)
        rheograms[number] = replace(own, sample=replace(own.sample, static_yield_stress=static))
    return [
        own.message
        for own in campaigns.correlation(rheograms).warnings
        if own.code == "vane-disagrees"
    ]


def test_a_vane_test_out_of_step_with_its_curve_is_named_and_a_sound_one_seldom_is():
    assert sum(bool(vane_warnings(seed, 1)) for seed in range(80)) < 4
    assert sum("'S0'" in "".join(vane_warnings(seed, 10)) for seed in range(30)) >= 27


def test_a_design_on_the_lower_limit_alone_is_for_review(filled, run):
    write("job.toml", job_text(LINE, [{"category": CATEGORY, "ds": 3, "limit": "lower"}], [PUMP]))
    evidence = next(row for row in run.json("check job.toml") if row["check"] == "evidence")
    assert "the lower limit alone" in evidence["detail"]


def test_a_sound_named_site_is_seldom_warned_of():
    assert max(campaigns.named_site_alarms(80).values()) < 0.05


def test_a_poor_calibration_is_not_forgotten_once_it_is_stored(store, run):
    run(f"load {EVIDENCE}/four-sites.csv")
    readings = "--reading 2 '4 bar' --reading 8 '2 bar' --reading 12 '5 bar' --reading 20 '2 bar'"
    run(f"calibrate {EVIDENCE}/four-sites-plant.toml {readings} --sample Log --site Ours")
    write("job.toml", job_text(LINE, [{"category": CATEGORY, "ds": 4, "for_site": "Ours"}], [PUMP]))
    evidence = next(row for row in run.json("check job.toml") if row["check"] == "evidence")
    assert "misses its log" in evidence["detail"]


def test_a_logs_limits_hold_in_creeping_and_laminar_flow():
    assert min(campaigns.log_coverage(40, campaigns.UNLIKE_SHAPES, samples=8).values()) > 0.9


@pytest.fixture
def one_sample(store):
    """Its sludge is three times as thick as the lender's."""
    load(store, table(8))
    load(store, table(1, category=OURS, prefix="Ours", ds=(3, 3), scatter=0, factor=3))
    return store


def like(store, ds=6, lender=CATEGORY, **settings):
    settings = srdb.PickSettings(like=lender, **settings)
    return srdb.pick(store, OURS, ds=ds, temperature=10, settings=settings)


def test_borrowed_limits_are_those_of_parallel_lines(one_sample):
    picked, held = like(one_sample, limits="samples"), srdb.rheograms(one_sample)
    rate = np.array(picked.shear_rates[:1])
    design = [[1, np.log(own.sample.ds), own.sample.category == OURS] for own in held]
    line = OLS([own.curve.log_stress_at(rate)[0] for own in held], np.array(design, float)).fit()
    expected = line.get_prediction([1, np.log(6), 1]).conf_int(obs=True)[0]
    assert np.log(picked.stresses)[::2, 0] == approx(expected)


def test_one_sample_borrows_a_trend_everywhere_that_a_fluid_is_picked(one_sample, run):
    assert "--like" in run.refusal(f"pick {OURS} --ds 6")
    rows = run.json(f"pick {OURS} --ds 6 --temperature 10 --like {CATEGORY} --save Ours")
    lower, mean, upper = (row["stress_pa"][0] for row in rows)
    assert lower < 3 * stress(6, 3) < upper < 2.5 * mean
    assert "borrowed-trend" in codes(rows[1])
    pipe = "--flow 15 --diameter 150 --length 100"
    piped = run.json(f"pipe --category {OURS} --ds 6 --temperature 10 --like {CATEGORY} {pipe}")
    saved = run.json(f"pipe --fluid Ours {pipe}")
    assert [row["head_loss_m"] for row in saved] == approx([row["head_loss_m"] for row in piped])
    assert "stock-outdated" not in codes(saved[0])
    fluid = {"category": OURS, "ds": 3, "like": CATEGORY}
    write("job.toml", job_text(LINE, [fluid], [PUMP], temperature=10))
    evidence = next(row for row in run.json("check job.toml") if row["check"] == "evidence")
    assert (evidence["result"], "borrowed" in evidence["detail"]) == ("review", True)
    assert "borrowed-trend" in codes(run.json(f"validate {OURS} --like {CATEGORY}")[0])


def test_the_lender_gives_neither_its_static_yield_stress_nor_its_density(store):
    load(store, table(8, static_yield_stress_pa=lambda ds: 5 * ds, density_kg_m3=1200))
    load(store, table(1, category=OURS, prefix="Ours", ds=(3, 3)))
    mean = like(store).mean
    assert (mean.static_yield_stress, mean.density) == (None, approx(1017, abs=1))


@pytest.mark.parametrize(("factor", "disagrees"), [(1, True), (3.3, False)])
def test_samples_that_disagree_with_the_trend_are_warned_of(one_sample, factor, disagrees):
    load(one_sample, table(1, category=OURS, prefix="Other", ds=(5, 5), scatter=0, factor=factor))
    assert ("samples-disagree" in codes(like(one_sample))) == disagrees


def test_a_ready_made_correlation_lends_its_trend_and_gives_no_limits(one_sample):
    srdb.add_correlation(
        one_sample,
        'name = "acme/square"\nsource = "Made up"\nds_range = [2, 8]\n'
        'consistency = { form = "power", a = 7, b = 2 }\n'
        'flow_index = { form = "constant", a = 0.3 }',
    )
    picked = like(one_sample, lender="acme/square")
    assert len(picked.fluids) == 1
    assert picked.mean.stress([5, 100]) == approx(4 * 3 * stress(3, np.array([5, 100])), rel=0.01)
    assert "no-prediction-limits" in codes(picked)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (f"--like {OURS}", "another category"),
        ("--like potable/thickened", "no trend to lend"),
        ("--like digested/thikened", "digested/thickened"),
        ("--like faecal/vip-latrine", "--extrapolate"),
        ("--like faecal/vip-latrine-durban", "--extrapolate"),
        ("--like manure/dairy --for-site A", "--site"),
    ],
)
def test_a_lender_that_cannot_serve_is_refused(one_sample, run, flags, words):
    assert words in run.refusal(f"pick {OURS} --ds 3 {flags}")


def test_an_empty_category_is_told_what_would_work(store, run):
    refusal = run.refusal(f"pick {CATEGORY} --ds 4")
    assert all(way in refusal for way in ("srdb estimate", "--like", "srdb calibrate"))


def test_openfoam_takes_the_coefficients_over_the_density(filled, run):
    mean = run.json(f"pick {CATEGORY} --ds 4")[1]
    lines = run(f"pick {CATEGORY} --ds 4 --openfoam").stdout.splitlines()
    values = {own.split()[0]: float(own.split()[-1][:-1]) for own in lines if "[0 " in own}
    for rate in (0.01, 50):
        viscosity = min(
            values["nu0"], values["tau0"] / rate + values["k"] * rate ** (values["n"] - 1)
        )
        expected = mean["yield_stress_pa"] + mean["consistency_pa_sn"] * rate ** mean["flow_index"]
        assert viscosity * rate * mean["density_kg_m3"] == approx(expected)
    assert "transportModel HerschelBulkley;" in lines
