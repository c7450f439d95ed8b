"""Against measurements and independent calculations that are not ours to ship."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import srdb
from tests import durban
from tests.campaigns import like_coverage
from tests.support import ROOT, codes

KEYS = ("yield_stress_pa", "consistency_pa_sn", "flow_index")
MUD = "mud/water-based"


def expected(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def mud(run, shared):
    run(f"categories add {MUD}")
    run(f"load {shared}/measured/solids-series.csv")
    return expected(shared / "measured")


def test_fits_correlation_and_picks_of_the_solids_series(run, mud):
    for row in run.json("fit --sample WBM-132"):
        assert {key: row[key] for key in KEYS} == approx(
            mud["fit"]["WBM-132"][row["method"]], rel=5e-3
        )
    for row, wanted in zip(run.json(f"correlate {MUD}"), mud["correlation_at_10_c"], strict=True):
        assert {key: row[key] for key in wanted} == approx(wanted, rel=5e-3)
    for method in ("unweighted", "weighted", "relative"):
        for row in run.json(f"pick {MUD} --ds 12 --temperature 15 --method {method}"):
            wanted = mud["pick_at_12_percent_15_c"][row["limit"]]
            assert row["stress_pa"] == approx(wanted["stress_pa"], rel=5e-3)
            assert [row[key] for key in KEYS] == approx(
                [wanted[method][key] for key in KEYS], rel=5e-3
            )
    rows = run.json(
        f"pipe --category {MUD} --ds 12 --temperature 15 --flow 10 --diameter 100 --length 250"
    )
    assert rows[0]["head_loss_m"] < rows[1]["head_loss_m"] < rows[2]["head_loss_m"]


def test_validation_of_the_solids_series(run, mud):
    found = [
        (row["form"], round(row["coverage"], 3), round(row["limit_ratio"], 2))
        for row in run.json(f"validate {MUD}")
    ]
    assert found == [("power-law", 0.958, 1.73), ("exponential", 0.955, 1.31)]
    assert run.json(f"pick {MUD} --ds 12 --form auto")[0]["form"] == "exponential"


def test_the_limits_by_site(run, shared, store):
    run(f"categories add {MUD}")
    run(f"load {shared}/measured/site-series.csv")
    found = [
        [
            round(row[f"{kind}site_{figure}"], 3)
            for kind in ("", "by_samples_")
            for figure in ("coverage", "limit_ratio")
        ]
        for row in run.json(f"validate {MUD}")
    ]
    assert found == [[0.971, 1.959, 0.96, 1.819], [0.967, 1.635, 0.946, 1.482]]  # as in the manual
    wanted = json.loads((shared / "measured/site-expected.json").read_text())
    for case in wanted["cases"]:
        if case["sites"] != "all":
            others = [r.id for r in srdb.rheograms(store) if r.sample.site not in case["sites"]]
            srdb.exclude(store, others, "Not in this case")
        settings = srdb.PickSettings(form=case["form"], for_site=case["for_site"])
        pick = srdb.pick(store, MUD, ds=wanted["ds_percent"], temperature=20, settings=settings)
        places = [np.abs(np.array(pick.shear_rates) - x).argmin() for x in wanted["shear_rate_1_s"]]
        for limit, stresses in zip(("lower", "mean", "upper"), pick.stresses, strict=True):
            assert np.array(stresses)[places] == approx(case[f"{limit}_pa"], rel=5e-4)


def test_the_shipped_durban_table_is_our_fit_to_the_points(shared):
    assert durban.TABLE.read_text(encoding="utf-8") == durban.table(shared), (
        "python -m tests.durban"
    )


def test_the_durban_pick_beside_its_points(shared):
    rows = durban.comparison(shared)
    assert np.median(rows[-1]["misses"]) < 0.10
    assert np.mean(rows[-1]["held"]) >= 0.90
    assert np.median(rows[-1]["published_misses"]) == approx(0.30, abs=0.01)
    assert durban.manual_table(rows) in (ROOT / "docs/validation.md").read_text(encoding="utf-8")


def test_the_temperature_series(run, shared):
    run("categories add mud/xanthan")
    run(f"load {shared}/measured/temperature-series.csv")
    (row,) = run.json("temperature mud/xanthan")
    assert 0.37 < row["exponent"] < 0.48
    assert "water-ratio-contradicted" in codes(row)


def test_every_reference_wall_stress(shared):
    for row in pd.read_csv(shared / "reference/pipe-flow.csv").itertuples():
        fluid = srdb.Fluid(
            row.model,
            density=row.density_kg_m3,
            yield_stress=row.yield_stress_pa,
            consistency=row.consistency_pa_sn,
            flow_index=row.flow_index,
        )
        found = srdb.pipe_flow(fluid, row.velocity_m_s, row.diameter_m, row.roughness_m)
        assert (found.wall_stress, found.reynolds, found.regime) == (
            approx(row.wall_stress_pa, rel=1e-4),
            approx(row.reynolds, rel=1e-4),
            row.regime,
        )


def test_stanton_and_pannells_water(shared):
    rows = pd.read_csv(shared / "measured/water-pipes-1914.csv").query("reynolds > 4000").dropna()
    errors = [
        srdb.pipe_flow(
            srdb.Fluid.water(row.temperature_c), row.velocity_m_s, row.diameter_m, 0
        ).wall_stress
        / row.wall_stress_pa
        - 1
        for row in rows.itertuples()
    ]
    assert np.median(np.abs(errors)) < 0.02


def test_every_lab_file(run, shared):
    flags = {"bentonite": "--geometry fann-r1b1", "emulsions": "--pairs --header-row 1"}
    for wanted in expected(shared / "lab-files"):
        path = shared / "lab-files" / wanted["file"]
        line = f"read {path} {flags.get(path.name.split('-')[0], '')}"
        if not wanted["curves"]:
            assert ("temperature ramp" if "ramp" in path.name else "oscillation") in run.refusal(
                line
            )
            continue
        rows = run.json(line)
        points = np.concatenate(
            [np.transpose([row["shear_rate_1_s"], row["shear_stress_pa"]]) for row in rows]
        )
        assert (len(rows), len(points)) == (wanted["curves"], wanted["points"]), path
        assert [*points[0], *points[-1], points[:, 1].max()] == approx(
            [*wanted["first_point"], *wanted["last_point"], wanted["max_stress_pa"]], rel=1e-3
        ), path


def test_the_wide_gap_correction(shared, tmp_path):
    for _, rows in pd.read_csv(shared / "reference/wide-gap-correction.csv").groupby("fluid"):
        with (tmp_path / "dial.csv").open("w", newline="") as file:
            csv.writer(file).writerows(
                [
                    ["rpm", "dial"],
                    *zip(rows.newtonian_bob_rate_1_s / 1.7023, rows.fann_dial, strict=True),
                ]
            )
        (curve,) = srdb.read(
            "dial.csv", srdb.ReadOptions(geometry="fann-r1b1", wide_gap=True)
        ).curves
        assert curve.shear_rate == approx(rows.hb_corrected_bob_rate_1_s.to_numpy(), rel=0.01)


def test_one_mud_sample_borrows_the_other_recipes_trend(shared, store):
    srdb.add_category(store, MUD)
    srdb.load(store, shared / "measured/site-series.csv")
    held, ratio = like_coverage(srdb.rheograms(store), draws=40, form="exponential")
    assert (held, ratio) == (approx(0.95, abs=0.05), approx(1.36, abs=0.05))
