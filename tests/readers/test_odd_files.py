"""Made-up files in layouts that were met in public ones, with their right readings."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import srdb
from tests.support import ROOT, job, write

FOLDER = ROOT / "tests" / "odd-files"
EXPECTED = {
    entry["file"]: entry for entry in json.loads((FOLDER / "expected.json").read_text("utf-8"))
}
QUESTIONED = (
    "six-speed-viscometer-as-rates.csv",
    "tube-viscometer-rate-taken-as-given.csv",
    "two-mixes-in-an-unknown-column.csv",
    "pump-speeds-one-under-another.csv",
)


def of_kind(kind):
    return [
        name for name, entry in EXPECTED.items() if entry["kind"] == kind and name not in QUESTIONED
    ]


def summary(file):
    return np.array(
        [(c.shear_rate.size, c.shear_rate.max(), c.shear_stress.max()) for c in file.curves]
    )


def wanted(name):
    return approx(np.array([list(curve.values()) for curve in EXPECTED[name]["curves"]]), rel=2e-3)


@pytest.mark.parametrize("name", of_kind("rheology"))
def test_a_lab_file(name):
    if EXPECTED[name]["curves"]:
        assert summary(srdb.read(FOLDER / name)) == wanted(name)
    else:
        with pytest.raises(srdb.InputError, match=f"{name}.*transient.*--as-is"):
            srdb.read(FOLDER / name)
        assert srdb.read(FOLDER / name, srdb.ReadOptions(as_is=True)).curves


def test_speeds_under_a_heading_of_rate_are_questioned_and_both_flags_settle_it():
    path = FOLDER / QUESTIONED[0]
    with pytest.raises(srdb.InputError, match=r"--geometry.*--rate-unit"):
        srdb.read(path)
    assert summary(srdb.read(path, srdb.ReadOptions(geometry="fann-r1b1"))) == wanted(path.name)
    assert summary(srdb.read(path, srdb.ReadOptions(rate_unit="1/s"))).tolist() == [[6, 600, 74]]


def test_an_apparent_rate_is_flagged():
    (curve,) = srdb.read(FOLDER / QUESTIONED[1]).curves
    assert "apparent-rate" in [flag.code for flag in curve.flags]


def test_a_column_of_text_that_divides_the_rows_is_questioned_and_both_flags_settle_it(run):
    path = FOLDER / QUESTIONED[2]
    assert "--group-column A" in run.refusal(f"read {path}")
    assert summary(srdb.read(path, srdb.ReadOptions(group_column="A"))) == wanted(path.name)
    assert len(srdb.read(path, srdb.ReadOptions(as_is=True)).curves) == 1


@pytest.mark.parametrize(
    "text",
    [
        (FOLDER / QUESTIONED[3]).read_text(encoding="utf-8"),
        "Speed,Flow (l/s),Head (m)\n40 Hz,0,17\n,12,16\n,24,13\n"
        "50 Hz,0,26\n,15,24.5\n,30,20\n,45,12.5",
    ],
)
def test_of_several_pump_curves_the_user_chooses_one(run, text):
    command = f"stock add-pump P --type centrifugal --curve {write('pump.csv', text)}"
    assert re.search(r"--pump (['\"])50 Hz\1", run.refusal(command))
    (row,) = run.json(f"{command} --pump '50 Hz'")
    assert row["definition"]["curve"] == EXPECTED[QUESTIONED[3]]["curve"]


@pytest.mark.parametrize("word", ["zork", "kgf", "x2y"])
@pytest.mark.parametrize("gap", [" ", "_"])
def test_an_unknown_word_that_could_be_a_unit_is_a_question(word, gap):
    rows = "\n1,3\n10,5\n100,12\n200,16\n"
    with pytest.raises(srdb.InputError, match=f"'{word}'.*--stress-unit"):
        srdb.read(write("lab.csv", f"Shear rate (1/s),Shear stress{gap}{word}{rows}"))
    assert srdb.read("lab.csv", srdb.ReadOptions(stress_unit="psf")).curves[0].shear_stress[
        0
    ] == approx(3 * 47.88, rel=1e-4)
    with pytest.raises(srdb.InputError, match=f"'{word}'"):
        srdb.read_pump_curve(write("pump.csv", f"Flow{gap}{word},Head (m){rows}"))


def test_a_remark_does_not_cut_a_pump_curve_in_two():
    text = "Flow (l/s),Head (m)\n0,30\n10,28\nBest efficiency,\n20,24\n30,17"
    with pytest.raises(srdb.InputError, match="line 4"):
        srdb.read_pump_curve(write("pump.csv", text), pump="table 1")


def test_an_epanet_pump_is_read_by_epanets_own_rules():
    text = (
        "[PUMP]\nP a b HEAD H\n[CURVE]\nH 0 40\nH 20 35\nH 40 0.0\nE 20 70\n"
        "[ENERGY]\nPUMP P EFFIC E\n"
        "[STATUS]\nP 0.5\n[OPTIONS]\nUNIT SI\n"
    )
    points, _ = srdb.read_pump_curve(write("net.inp", text))
    flows, heads = np.array(points["curve"]).T
    assert flows.size > 9
    assert heads == approx((40 - 5 * (2 * flows / 20) ** 3) / 4, abs=1e-6)
    assert points["efficiency"] == [[0, 70], [20, 70]]


def test_explain_gives_the_cells_and_what_was_skipped(run):
    path = FOLDER / "step-names-on-name-lines.txt"
    (row,) = run.json(f"read {path} --explain")
    assert row["place"] == "lines 14-21"
    assert row["columns"] == ["rate: column B, 'Shear Rate'", "stress: column C, 'Shear Stress'"]
    assert "lines 4-9" in run(f"read {path} --explain").stdout


@pytest.mark.parametrize("name", of_kind("pump"))
def test_a_pump_curve(name):
    entry, (points, _) = EXPECTED[name], srdb.read_pump_curve(FOLDER / name)
    (pump,) = job(pumps=[{"type": entry.get("pump_type", "centrifugal"), **points}]).pumps
    for key, scale in (("curve", 1), ("efficiency", 100), ("npsh_required", 1)):
        if key in entry:
            found = {round(flow * 1e3, 1): value * scale for flow, value in getattr(pump, key)}
            assert [found[round(flow, 1)] for flow, _ in entry[key]] == approx(
                [value for _, value in entry[key]], rel=1e-3, abs=1e-9
            )
        else:
            assert getattr(pump, key) is None
