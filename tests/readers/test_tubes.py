"""Tube viscometers and pipe loops. The readings come from the scalar oracle."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import srdb
from tests import scalar
from tests.support import CATEGORY, codes, write

FLUID = srdb.Fluid.herschel_bulkley(yield_stress=6, consistency=0.5, flow_index=0.55, density=1020)
TUBE = "tube:diameter=25,length=2000,density=1020"
SLOW = np.geomspace(0.02, 1.2, 9)


def readings(bore, speeds=SLOW, slip=0.0, fluid=FLUID):
    """Rows of bore (mm), flow (l/min) and pressure drop (kPa) over 2 m."""
    for speed in speeds:
        stress = scalar.wall_flow(fluid, speed, bore, 4.5e-5)[0]
        flow = (speed + slip * stress) * math.pi / 4 * bore**2
        yield bore * 1e3, flow * 6e4, 4 * stress * 2 / bore / 1e3


def loop(*runs):
    rows = "".join(f"{d:g},{q:.9g},{p:.9g}\n" for run in runs for d, q, p in run)
    return write("loop.csv", f"Bore (mm),Flow (l/min),Pressure drop (kPa)\n{rows}")


def read(path, geometry="tube:length=2000,density=1020", **more):
    return srdb.read(path, srdb.ReadOptions(geometry=geometry, **more)).curves


def coefficients(curve):
    (fit,) = srdb.fit_flow_curves([(curve.shear_rate, curve.shear_stress)])
    return fit.yield_stress, fit.consistency, fit.flow_index


@pytest.mark.parametrize("bores", [[0.025], [0.015, 0.025, 0.05]])
def test_known_coefficients_come_back(bores):
    (curve,) = read(loop(*map(readings, bores)))
    assert coefficients(curve) == approx((6, 0.5, 0.55), rel=1e-3)
    assert not curve.flags


def test_the_wall_rate_is_rabinowitschs_and_not_8v_over_d():
    paste = srdb.Fluid.power_law(consistency=4, flow_index=0.4, density=1020)
    (curve,) = read(loop(readings(0.025, fluid=paste)))
    assert curve.shear_rate == approx(8 * SLOW / 0.025 * 2.2 / 1.6, rel=1e-3)


def test_slip_is_flagged_and_noise_is_not():
    (slipping,) = read(loop(*(readings(bore, slip=0.02) for bore in (0.012, 0.05))))
    assert "wall-slip" in codes(slipping.flags)
    random = np.random.default_rng(1)
    for _ in range(10):
        noisy = [
            [(d, q, p * random.normal(1, 0.03)) for d, q, p in readings(b)] for b in (0.015, 0.05)
        ]
        assert not {"wall-slip", "bores-disagree"} & set(codes(read(loop(*noisy))[0].flags))


def test_turbulent_points_stay_out_and_test_each_method(run):
    loop(readings(0.025, [*SLOW, 4, 5, 6.5]))
    (row,) = run.json(f"fit loop.csv --geometry {TUBE} --method relative")
    assert (row["points"], row["yield_stress_pa"]) == (9, approx(6, rel=1e-3))
    errors = {found["turbulent_method"]: found["bias"] for found in row["turbulent_errors"]}
    assert errors["wilson-thomas"] == approx(0, abs=1e-3)
    assert errors["dodge-metzner"] != approx(0, abs=1e-3)


def test_a_loop_with_no_laminar_flow_is_refused():
    with pytest.raises(srdb.InputError, match="laminar"):
        read(loop(readings(0.025, [4, 5, 6, 7, 8])))


def test_raw_readings_are_stored_and_survive_a_pack(run, store):
    loop(readings(0.025, [*SLOW, 5]))
    run(f"load loop.csv --geometry {TUBE} --category {CATEGORY} --ds 4 --temperature 15")
    run("include 1")
    run("export pack.csv --pack --credit Us --licence MIT")
    run("load pack.csv --db other.db")
    for own in (store, srdb.Store("other.db")):
        (found,) = srdb.rheograms(own)
        points = found.curve.all_points
        assert points.left_out == (*[None] * 9, "turbulent flow")
        assert points.readings["tube_flow_l_s"][-1] == approx(5e3 * math.pi / 4 * 0.025**2)
    assert "dodge-metzner" in run("show 1 --db other.db").stdout


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("Flow,Pressure drop (kPa),Note", "--flow-unit"),
        ("Flow (l/min),P1 (kPa),P2 (kPa)", "--pressure-column"),
        ("Flow (l/min),Pressure drop (kPa),Tube", "several tubes"),
    ],
)
def test_doubts_are_refused(heading, cause):
    rows = "".join(f"{q},{p},{n // 5}\n" for n, (_, q, p) in enumerate(readings(0.025)))
    with pytest.raises(srdb.InputError, match=cause):
        read(write("loop.csv", f"{heading}\n{rows}"), TUBE)


def test_the_capillaries_of_1926(shared):
    measured = pd.read_csv(shared / "measured" / "capillary-1926.csv")
    tubes = {"B3": "diameter=1.018,length=100", "B2": "diameter=0.689,length=146"}
    fits = {}
    for name, own in measured.groupby("instrument"):
        own.to_csv("tube.csv", index=False)
        curves = read("tube.csv", f"tube:{tubes[name]},density=880")
        assert len(curves) == own.conc_pct.nunique()
        for curve in curves:
            (fit,) = srdb.fit_flow_curves([(curve.shear_rate, curve.shear_stress)])
            assert (fit.worst_error < 0.03, curve.points_left_out) == (True, 0), curve.label
            fits[curve.label] = fit.consistency, fit.flow_index
    assert fits["conc_pct 0.693"] == approx((0.0255, 0.815), rel=0.03)
    assert fits["conc_pct 0.692"] == approx((0.0233, 0.821), rel=0.03)


@pytest.mark.parametrize(
    ("old", "new"), [("drop (kPa)", "drop per metre (kPa)"), ("Bore", "Outside diameter")]
)
def test_a_gradient_or_an_outside_diameter_is_not_taken(old, new):
    path = loop(readings(0.025))
    with pytest.raises(srdb.InputError):
        read(write(path, path.read_text().replace(old, new)))


def test_a_saved_fit_keeps_the_tubes_density(store):
    (found,) = srdb.fit(read(loop(readings(0.025))), method="relative")
    assert srdb.save_fit(store, "Loop", found).definition["density"] == 1020
