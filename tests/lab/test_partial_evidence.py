"""One curve, one vane test, or part of a curve."""

import numpy as np
import pytest
from pytest import approx

import srdb
from tests.support import CATEGORY, HEADER, RATES, codes, load, stress, table, write

VANES = "sample,category,DS (%),temperature,Vane yield stress (Pa)\n" + "".join(
    f"V{ds},{CATEGORY},{ds},10,{2 * ds**2}\n" for ds in (3, 4, 6)
)


def curve_text(stresses, rates=RATES, name="A", more=""):
    return "".join(
        f"{name},{CATEGORY},4,10,{x:.6g},{y:.6g}{more}\n"
        for x, y in zip(rates, stresses, strict=True)
    )


def test_one_curve_becomes_a_stock_fluid(run, store):
    write("a.csv", table(1, ds=(4, 4), scatter=0))
    run("fit a.csv --save Ours --max-rate 300 --density 1015")
    (fluid,) = srdb.stock_fluids(store, "ours")
    assert (fluid.yield_stress, fluid.consistency, fluid.flow_index) == approx(
        (3, 0.6, 0.5), rel=1e-4
    )
    assert (fluid.shear_rate_range, fluid.temperature) == (approx((1, RATES[-2])), 10)
    fast = run.json("pipe --fluid Ours --flow 3 --diameter 30 --length 9")[0]
    assert {"outside-fitted-range", "no-prediction-limits"} <= codes(fast)
    write("b.csv", table(2))
    assert "--curve" in run.refusal("fit b.csv --save Two")


def test_vane_tests_count_towards_restart_and_survive_a_pack(run, store):
    load(store, table())
    assert srdb.pick(store, CATEGORY, ds=5, temperature=10).mean.static_yield_stress is None
    before = run.json(f"pick {CATEGORY} --ds 5 --temperature 10")[1]
    load(store, VANES)
    run(f"load --sample V5 --category {CATEGORY} --ds 5 --temperature 10 --static-yield-stress 50")
    run("export pack.csv --pack --credit Us --licence MIT")
    assert {row["status"] for row in run.json("load pack.csv")} == {"unchanged"}
    run("load pack.csv --db other.db")
    for name in ("sludge.db", "other.db"):
        after = run.json(f"pick {CATEGORY} --ds 5 --temperature 10 --db {name}")[1]
        assert after["static_yield_stress_pa"] == approx(50)
        assert after["stress_pa"] == approx(before["stress_pa"])
    assert "vane" in run("list --plot all.png").stdout
    run("show V5")
    assert "vane" in run.refusal("fit --sample V5")


def test_part_of_a_curve_is_left_out_and_put_back(run, store):
    load(store, f"{HEADER}\n" + curve_text(np.minimum(stress(4), 8)))
    assert run.json("list")[0]["flags"] == ["stress-ceiling"]
    (row,) = run.json("exclude A --min-rate 70 --reason Ceiling")
    assert (row["points"], row["points_left_out"], row["flags"], row["excluded"]) == (
        8,
        4,
        [],
        None,
    )
    assert run.json("fit --sample A")[0]["flow_index"] == approx(0.5, rel=1e-3)
    assert run.json("load table.csv")[0]["status"] == "unchanged"
    run("export all.csv")
    run("load all.csv --db other.db")
    assert srdb.rheograms(srdb.Store("other.db"))[0].curve.all_points.left_out[-1] == "Ceiling"
    assert "no point" in run.refusal("exclude A --max-rate 70 --reason All")
    assert "nothing to exclude" in run.refusal("exclude A --min-rate 900 --reason None2")
    (row,) = run.json("include A")
    assert (row["points"], row["flags"]) == (12, ["stress-ceiling"])


def test_noise_and_flat_curves_are_no_ceiling():
    random, rates = np.random.default_rng(1), np.geomspace(1, 400, 25)
    shapes = [stress(4, rates), 100 + 0.01 * rates**0.5, 5 * rates**0.15] * 100
    text = "".join(
        curve_text(shape * random.normal(1, 0.02, 25), rates, f"S{n}")
        for n, shape in enumerate(shapes)
    )
    curves = srdb.read(write("a.csv", f"{HEADER}\n{text}")).curves
    assert sum("stress-ceiling" in codes(curve.flags) for curve in curves) <= 3


def test_runs_that_share_points_are_flagged():
    runs = [stress(4), np.append(stress(4)[:7] * 1.03, stress(4)[7:]), stress(4) * 1.01]
    text = "".join(curve_text(own, more=f",{n}") for n, own in enumerate(runs))
    curves = srdb.read(write("a.csv", f"{HEADER},rheogram\n{text}")).curves
    assert ["repeated-points" in codes(curve.flags) for curve in curves] == [True, True, False]


def test_the_latrine_data_have_both_faults(shared):
    flagged = {"stress-ceiling": [], "repeated-points": []}
    for curve in srdb.read(shared / "measured" / "durban-latrine.csv").curves:
        for code in codes(curve.flags) & set(flagged):
            flagged[code].append(curve.details["ds"])
    assert flagged == {"stress-ceiling": [22.95] * 3, "repeated-points": [16.15] * 3}


def test_an_empty_category_lays_out_the_ways_forward(store):
    with pytest.raises(
        srdb.InputError, match=r"(?s)load TABLE.*calibrate.*--save.*--samples.*3 sites"
    ):
        srdb.pick(store, CATEGORY, ds=4)
