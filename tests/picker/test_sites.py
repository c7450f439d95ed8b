import numpy as np
import pytest
from pytest import approx

import srdb
from srdb import PickSettings
from tests.durban import CATEGORY as DURBAN
from tests.support import CATEGORY, HEADER, RATES, codes, job, job_text, load, stress, table, write

WORKS = {"North": 0.6, "South": 1.0, "East": 1.5, "West": 0.8}
COLD_OVER_WARM = 1.3059 / 1.0016  # water's viscosity at 10 and 20 °C


def pick(store, ds=4, temperature=10, category=CATEGORY, **settings):
    return srdb.pick(
        store, category, ds=ds, temperature=temperature, settings=PickSettings(**settings)
    )


@pytest.fixture
def works(store):
    for seed, (site, factor) in enumerate(WORKS.items()):
        load(store, table(5, prefix=site, site=site, factor=factor, seed=seed, scatter=0.05))
    load(store, table(1, ds=(4, 4), prefix="Own", site="Harbour", factor=2, scatter=0))
    return store


def test_limits_by_site_are_the_default_and_say_whom_they_are_for(works, run):
    new, sampled = pick(works), pick(works, limits="samples")
    assert (new.limits_for, sampled.limits_for) == ("new-site", "sites-sampled")
    assert new.limit_ratio > 1.5 * sampled.limit_ratio
    assert "sites-sampled-only" in codes(sampled) - codes(new)
    assert "for a new site" in " ".join(run(f"pick {CATEGORY} --ds 4").stdout.split())


def test_limits_by_samples_ignore_the_sites(works, tmp_path):
    unsited = srdb.Store(tmp_path / "unsited.db")
    srdb.export(works, srdb.rheograms(works), "all.csv")
    srdb.load(unsited, "all.csv")
    srdb.edit(unsited, [found.id for found in srdb.rheograms(unsited)], site=None)
    assert np.array(pick(unsited).stresses) == approx(
        np.array(pick(works, limits="samples").stresses)
    )
    assert pick(unsited).limits_for == "sites-sampled"


def test_one_sample_anchors_the_answer_and_its_worth_is_shown(works):
    anchored = pick(works, 6, for_site="harbour")
    assert anchored.mean.stress(100) == approx(2 * stress(6, 100), rel=0.06)
    assert anchored.limits_for == "named-site"
    srdb.exclude(works, [srdb.rheograms(works, site="Harbour")[0].id], "To compare")
    assert anchored.limit_ratio_without_site == approx(pick(works, 6).limit_ratio)
    assert anchored.limit_ratio < anchored.limit_ratio_without_site / 2
    assert f"{anchored.limit_ratio_without_site:.3g} without" in anchored.basis


def test_a_site_reaches_pipes_jobs_studies_and_stock(works, run):
    wanted = pick(works, for_site="Harbour")
    fluid = {"category": CATEGORY, "ds": 4, "temperature": 10, "for_site": "Harbour"}
    write("job.toml", job_text(fluids=[fluid]))
    flags = f"--category {CATEGORY} --ds 4 --temperature 10 --for-site Harbour"
    rows = run.json(f"pipe {flags} --flow 9 --diameter 99 --length 9")
    assert [row["yield_stress_pa"] for row in rows] == [f.yield_stress for f in wanted.fluids]
    (entry,) = job(fluids=[fluid], store=works).entries
    assert entry.repick(6, None)[2].yield_stress == (
        pick(works, 6, for_site="Harbour").fluids[2].yield_stress
    )
    srdb.save_pick(works, "Kept", wanted)
    for line in (
        "duty job.toml",
        "thickest job.toml",
        "pipe --fluid Kept --flow 9 --diameter 99 --length 9",
    ):
        assert "new sample at Harbour" in " ".join(run(line).stdout.split())
    assert run.json("stock list")[0]["stress_change"] == 0


def test_a_site_that_cannot_anchor_is_refused_or_said(works, tmp_path):
    with pytest.raises(srdb.InputError, match=r"Did you mean Harbour.*leave out --for-site"):
        pick(works, for_site="Harbor")
    with pytest.raises(srdb.InputError, match="needs limits by site"):
        pick(works, for_site="Harbour", limits="samples")
    thin = srdb.Store(tmp_path / "thin.db")
    load(thin, table(5, site=lambda ds: f"At {ds}"))
    assert {"site-not-anchored", "sites-sampled-only"} <= codes(pick(thin, for_site="At 4.0"))


def test_rates_that_the_named_site_does_not_reach_are_dropped(works):
    rates = np.geomspace(3, 50, 6)
    rows = "".join(f"T,{CATEGORY},4,10,{x},{stress(4, x)},Short\n" for x in rates)
    load(works, f"{HEADER},site\n{rows}")
    found = pick(works, for_site="Short")
    assert 40 < max(found.shear_rates) <= 50
    assert "rates-dropped" in codes(found)


def test_validate_leaves_each_site_out(store, run):
    for seed, (site, factor) in enumerate(WORKS.items()):
        load(store, table(8, prefix=site, site=site, factor=factor, seed=seed, scatter=0.05))
    by_site, by_samples = (
        run.json(f"validate {CATEGORY} {flag}")[0] for flag in ("", "--limits samples")
    )
    assert by_samples["site_coverage"] == by_site["by_samples_site_coverage"] < 0.85
    assert by_site["site_coverage"] > 0.9
    assert by_site["site_limit_ratio"] > by_samples["site_limit_ratio"]
    assert "low-site-coverage" in codes(by_samples) - codes(by_site)
    own = run.json(f"validate {CATEGORY} --for-site North")[0]
    assert own["for_site_limit_ratio"] < own["limit_ratio"] / 2


def test_validate_says_when_no_site_can_be_left_out(filled, run):
    row = run.json(f"validate {CATEGORY}")[0]
    assert (row["site_coverage"], "sites-untested" in codes(row)) == (None, True)


@pytest.mark.parametrize(("factor", "differ"), [(1, False), (2, True)])
def test_pooling_warns_when_the_categories_differ(store, factor, differ):
    load(store, table())
    load(store, table(prefix="T", category="blended/thickened", factor=factor, seed=2))
    assert ("pooled-categories-differ" in codes(pick(store, pool="blended/thickened"))) == differ


def test_a_large_untested_correction_is_warned_of_with_the_uncorrected_head(filled, run):
    line = f"pipe --category {CATEGORY} --ds 6 --flow 5 --diameter 150 --length 100 --temperature"
    warm, as_measured = run.json(f"{line} 20")[1], run.json(f"{line} 10")[1]
    assert "untested-temperature-correction" in codes(warm) - codes(as_measured)
    assert warm["uncorrected_head_loss_m"] == approx(as_measured["head_loss_m"], rel=2e-3)
    assert pick(filled, 6, 20).untested_correction == approx(1 / COLD_OVER_WARM, rel=1e-3)
    assert pick(filled, 6, 12).untested_correction is None


def test_a_correction_that_the_samples_test_is_not_warned_of(filled):
    found = srdb.rheograms(filled)[0]
    rows = zip(RATES, found.curve.shear_stress / COLD_OVER_WARM, strict=True)
    load(filled, HEADER + "".join(f"\nS0,{CATEGORY},2,20,{x},{y}" for x, y in rows))
    assert pick(filled, 6, 20).untested_correction is None


def test_the_static_yield_stress_follows_temperature_as_the_stresses_do(filled):
    cold, warm = (pick(filled, 4, heat).mean for heat in (10, 20))
    assert (cold.static_yield_stress, warm.static_yield_stress) == approx(
        (4, 4 / COLD_OVER_WARM), rel=1e-3
    )


def test_a_static_yield_stress_below_the_dynamic_one_is_warned_of(store):
    load(store, table(static_yield_stress_pa=lambda ds: (ds / 4) ** 2.5))
    assert "static-below-dynamic" in codes(pick(store).mean)
    fluid = {"category": CATEGORY, "ds": 4, "limit": "mean", "static_yield_stress": 9}
    assert "static-below-dynamic" not in codes(job(fluids=[fluid], store=store).fluids[0])


def test_samples_of_unknown_temperature_enter_uncorrected(store):
    load(store, table(scatter=0).replace(",10,", ",unknown,"))
    for heat in (10, 30):
        found = pick(store, 4, heat)
        assert found.mean.stress(100) == approx(stress(4, 100), rel=0.01)
        assert "unknown-temperature" in codes(found)
    load(store, table(scatter=0, prefix="T", factor=COLD_OVER_WARM))
    assert pick(store, 4, 20).limit_ratio == approx(1, abs=2e-3)


def test_the_durban_category_needs_no_database(run, store):
    rows = run.json(f"pick {DURBAN} --ds 22.9")
    assert not store.path.exists()
    assert len({row["flow_index"] for row in rows}) == 1
    assert rows[0]["yield_stress_pa"] < rows[1]["yield_stress_pa"] < rows[2]["yield_stress_pa"]
    said = " ".join(warning["message"] for warning in rows[1]["warnings"])
    assert "one sludge at six water contents, at an unrecorded temperature" in said
    assert DURBAN in run("pick faecal/vip-latrine --ds 20").stderr
    assert "built in" in run.refusal("exclude Durban-10.14 --reason Trial")
    assert "built in" in run.refusal(f"categories remove {DURBAN} --yes")


@pytest.mark.parametrize("category", [DURBAN, CATEGORY])
def test_one_own_sample_anchors_the_durban_category(store, category):
    durban = pick(store, 15, category=DURBAN).mean
    rates = np.geomspace(1, 200, 12)
    rows = "".join(f"Pit,{category},15,10,{x},{2 * durban.stress(x)},Kisumu\n" for x in rates)
    load(store, f"{HEADER},site\n{rows}")
    found = pick(store, 15, category=DURBAN, pool=category, for_site="Kisumu")
    assert len(found.samples) == 7
    assert found.mean.stress(30) / durban.stress(30) == approx(2, rel=0.1)
    assert found.limit_ratio < found.limit_ratio_without_site


@pytest.mark.parametrize("prefix", ["", "Copy of "])
def test_a_stored_copy_of_the_built_in_samples_does_not_count_twice(run, store, prefix):
    before = pick(store, 15, category=DURBAN).stresses
    run(f"export durban.csv --category {DURBAN}")
    srdb.load(store, "durban.csv", prefix=prefix)
    assert len(srdb.rheograms(store)) == 6
    assert pick(store, 15, category=DURBAN).stresses == before


def test_the_width_without_a_site_is_taken_at_the_temperature_asked(store):
    rates, durban = np.geomspace(1, 200, 12), pick(store, 15, category=DURBAN).mean
    rows = "".join(f"Pit,{DURBAN},15,25,{x},{1.5 * durban.stress(x)},Kisumu\n" for x in rates)
    load(store, f"{HEADER},site\n{rows}")
    new, anchored = (pick(store, 15, 25, DURBAN, for_site=site) for site in (None, "Kisumu"))
    assert anchored.limit_ratio_without_site == approx(new.limit_ratio)


def test_a_site_that_drops_out_along_the_rates_is_said(works):
    assert "samples-change-with-rate" not in codes(pick(works))
    rates = np.geomspace(3, 50, 6)
    rows = [
        f"T{ds},{CATEGORY},{ds},10,{x},{0.3 * stress(ds, x)},Short" for ds in (3, 5) for x in rates
    ]
    load(works, "\n".join([f"{HEADER},site", *rows]))
    assert "samples-change-with-rate" in codes(pick(works))
