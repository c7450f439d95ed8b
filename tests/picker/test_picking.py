import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import srdb
from srdb import PickSettings
from srdb.picker.correlation import correlation_from
from srdb.picker.gathering import evidence_from
from tests.support import CATEGORY, HEADER, RATES, codes, load, stress, table

OWN = """
name = "acme/standard"
source = "Made up for a test"
ds_range = [2, 8]
yield_stress = { form = "power", a = 0.5, b = 2, water_exponent = 1 }
consistency = { form = "exponential", a = 0.1, b = 0.3 }
flow_index = { form = "linear", a = 0.8, b = -0.05 }
"""


def pick(store, ds=4, temperature=10, **settings):
    return srdb.pick(
        store, CATEGORY, ds=ds, temperature=temperature, settings=PickSettings(**settings)
    )


def rows(sample, ds, temperature, stresses, rates=RATES):
    return "".join(
        f"{sample},{CATEGORY},{ds},{temperature},{x},{y}\n"
        for x, y in zip(rates, stresses, strict=True)
    )


def test_an_exact_power_law_is_recovered_and_follows_waters_viscosity(store):
    load(store, table(scatter=0))
    mean, scale = pick(store, 5, 20).mean, 1.25**2.5 * 1.0016 / 1.3059
    assert (mean.yield_stress, mean.consistency, mean.flow_index) == approx(
        (3 * scale, 0.6 * scale, 0.5), rel=0.01
    )
    assert [found.b for found in srdb.correlate(store, CATEGORY).regressions] == approx([2.5] * 16)
    assert mean.density == approx(1 / (0.05 / 1400 + 0.95 / 998.21), rel=1e-5)
    assert mean.static_yield_stress is None


def test_the_picked_limits_hold_93_to_97_percent_of_new_samples():
    random, held = np.random.default_rng(1), []
    for _ in range(120):
        known = [
            srdb.Rheogram(
                srdb.Sample(f"{ds}", CATEGORY, ds),
                srdb.Curve("", RATES, stress(ds) * random.lognormal(0, 0.2), 10),
            )
            for ds in np.linspace(2, 8, 15)
        ]
        lower, _, upper = (
            correlation_from(evidence_from("test", known, PickSettings())).pick(5, 10).fluids
        )
        new = stress(5, 50) * random.lognormal(0, 0.2, 200)
        held.append((lower.stress(50) < new) & (new < upper.stress(50)))
    assert 0.93 < np.mean(held) < 0.97


def test_repeats_do_not_narrow_the_limits(filled):
    before = pick(filled).stresses
    for found in srdb.rheograms(filled):
        for factor in (1.1, 1 / 1.1):
            load(
                filled,
                f"{HEADER}\n"
                + rows(
                    found.sample.name,
                    found.sample.ds,
                    10,
                    found.curve.shear_stress * factor,
                    found.curve.shear_rate,
                ),
            )
    assert len(srdb.rheograms(filled)) == 24
    np.testing.assert_allclose(pick(filled).stresses, before)


def test_the_down_ramp_is_the_default(store):
    load(
        store,
        HEADER
        + "\n"
        + "".join(
            rows(f"S{ds}", ds, 10, [*2 * stress(ds), *stress(ds)[::-1]], [*RATES, *RATES[::-1]])
            for ds in (2, 4, 8)
        ),
    )
    found = [
        pick(store, **ramp).mean.stress(100) for ramp in ({}, {"ramp": "up"}, {"ramp": "both"})
    ]
    assert found == approx([9, 18, 9 * 2**0.5], rel=0.01)


def test_measured_density_and_static_yield_stress_are_used(store):
    load(
        store,
        table(
            density_kg_m3=lambda ds: 1 / (ds / 100 / 2000 + (1 - ds / 100) / 998.206),
            static_yield_stress_pa=lambda ds: ds**2,
        ),
    )
    found = pick(store, 5, 20)
    assert (found.mean.density, found.mean.static_yield_stress) == approx(
        (1 / (0.05 / 2000 + 0.95 / 998.206), 25 * 1.0016 / 1.3059), rel=1e-4
    )
    assert "solids-density-assumed" not in codes(found)
    assert pick(store, density=1111).mean.density == 1111


@pytest.mark.parametrize("conditions", [(9, 10), (4, 2)])
def test_extrapolation_is_refused_unless_asked_for(filled, conditions):
    with pytest.raises(srdb.InputError, match="--extrapolate"):
        pick(filled, *conditions)
    assert "extrapolated" in codes(pick(filled, *conditions, extrapolate=True))


def test_an_empty_or_thin_category_says_what_it_lacks(store):
    with pytest.raises(srdb.InputError, match=r"(?s)no rheograms.*srdb load"):
        pick(store)
    load(store, table(2))
    with pytest.raises(srdb.InputError, match=r"2 samples.*needs 3"):
        pick(store)


def test_rates_that_were_not_measured_are_dropped(filled):
    found = srdb.correlate(filled, CATEGORY, PickSettings(shear_rate_range=(3, 1000)))
    assert found.shear_rates.max() <= 400
    assert "rates-dropped" in codes(found)


def test_filters_pooling_and_exclusion(store):
    load(store, table(4, site="North", date="2025-01-01"))
    load(store, table(5, prefix="T", site="South", date="2026-01-01", seed=2))
    load(store, table(6, prefix="U", category="blended/thickened", seed=3, synthetic="yes"))
    counts = [
        len(pick(store, **only).samples)
        for only in ({}, {"site": "north"}, {"since": "2025-06-01"}, {"until": "2025-06-01"})
    ]
    assert counts == [9, 4, 5, 4]
    assert {"synthetic-data", "mixed-origins"} <= codes(pick(store, pool=["blended/thickened"]))
    srdb.exclude(store, [2], "Settled")
    assert len(pick(store).samples) == 8


def test_auto_takes_the_form_that_predicts_better(store):
    load(
        store,
        HEADER
        + "\n"
        + "".join(
            rows(f"S{ds}", ds, 10, stress(4) * math.exp(0.5 * ds + 0.01 * (-1) ** ds))
            for ds in range(1, 9)
        ),
    )
    found = pick(store, form="auto")
    assert (found.form, found.mean.stress(100)) == (
        "exponential",
        approx(9 * math.exp(2), rel=0.01),
    )
    assert [check.best for check in srdb.validate(store, CATEGORY)] == [False, True]


def test_validate_names_an_outlier_and_a_gap(store):
    load(store, table(12, ds=(2, 4), scatter=0.05))
    load(store, f"{HEADER}\n" + rows("Odd", 3, 10, stress(3) * 3) + rows("Far", 9, 10, stress(9)))
    found = srdb.validate(store, CATEGORY)[0]
    assert [check.sample.name for check in found.samples if check.outlying] == ["Odd"]
    assert found.ds_gaps == ((4, 9),)


def test_a_fitted_temperature_exponent(store):
    viscosity = {10: 1.3059, 20: 1.0016, 40: 0.6527}
    load(
        store,
        HEADER
        + "\n"
        + "".join(
            rows(f"S{ds}", ds, t, stress(ds) * (mu / 1.3059) ** 0.4)
            for ds in (2, 4, 8)
            for t, mu in viscosity.items()
        ),
    )
    assert srdb.temperature_effect(store, CATEGORY).fit.exponent == approx(0.4, abs=1e-3)
    assert "water-ratio-contradicted" in codes(pick(store))
    assert pick(store, 4, 40, temperature_model="fitted").mean.stress(100) == approx(
        9 * 0.4998**0.4, rel=0.005
    )
    assert "far-temperature" in codes(pick(store, 4, 70))


def test_compare_counts_a_sample_once_and_corrects_for_many_pairs(store):
    for seed, (site, factor) in enumerate({"A": 1, "B": 1, "C": 2}.items()):
        load(store, table(prefix=site, site=site, factor=factor, seed=seed))
    found = srdb.compare(store, "A", "C")
    assert (found.different, found.points[0][0].size, found.tests.stress_ratio) == (
        True,
        8,
        approx(2, rel=0.1),
    )
    pairs = srdb.compare_all(store, category=CATEGORY)
    assert [pair.different for pair in pairs] == [False, True, True]
    assert pairs[1].p_value >= 2 * found.p_value


def test_the_published_correlations_need_no_database(run, store):
    (latrine,) = run.json("pick faecal/vip-latrine --ds 20")
    assert (round(latrine["consistency_pa_sn"], 2), round(latrine["flow_index"], 4)) == (
        234.07,
        0.3549,
    )
    assert {"no-prediction-limits", "source-caution"} <= codes(latrine)
    manure = srdb.pick(store, "manure/dairy", moisture=92, temperature=25).mean
    assert manure.consistency == approx(8.722e-10 * math.exp(4830 / 298.15 + 58.319 * 0.08))
    assert manure.flow_index == approx(0.6894 + 4.6831e-3 * 25.15 - 4.2813 * 0.08)
    assert not store.path.exists()


def test_a_users_own_correlation(store):
    srdb.add_correlation(store, OWN)
    fluid = srdb.pick(store, "Acme/Standard", ds=4, temperature=10).mean
    assert (fluid.yield_stress, fluid.consistency, fluid.flow_index) == approx(
        (8 * 1.3059 / 1.0016, 0.1 * math.exp(1.2), 0.6), rel=1e-4
    )
    for wrong in (
        OWN.replace("a = 0.5", 'a = "2*3"'),
        OWN.replace("-0.05", "-0.5"),
        OWN.replace("a = 0.1", "a = 0.2"),
    ):
        with pytest.raises(srdb.InputError):
            srdb.add_correlation(store, wrong)


def test_a_saved_fluid_stays_and_says_how_later_data_would_move_it(filled, run):
    saved = pick(filled)
    srdb.save_pick(filled, "Design", saved)
    assert run.json("stock list --kind fluid")[0]["stress_change"] == 0
    load(filled, table(prefix="T", factor=1.5, seed=2))
    row, rates = run.json("stock list --kind fluid")[0], np.geomspace(3, 200, 16)
    assert row["stress_change"] == approx(
        max(pick(filled).fluids[2].stress(rates) / saved.fluids[2].stress(rates)) - 1
    )
    assert len(row["provenance"]["samples"]) == 8
    for kept, fluid in zip(srdb.stock_fluids(filled, "design"), saved.fluids, strict=True):
        assert "stock-outdated" in codes(kept)
        assert replace(kept, name=fluid.name, warnings=fluid.warnings) == fluid


def test_a_stub_of_a_down_ramp_does_not_push_out_the_up_ramp(store):
    rates = np.array([*RATES, 390, 300, 200, 100])
    text = "".join(rows(f"S{ds}", ds, 10, stress(ds, rates), rates) for ds in (2, 4, 8))
    load(store, f"{HEADER}\n{text}")
    assert {found.curve.ramp for found in srdb.rheograms(store)} == {"up", "down"}
    assert pick(store).mean.yield_stress == approx(3, rel=0.01)
