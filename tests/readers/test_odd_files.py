"""Made-up files in layouts that were met in public ones, with their right readings."""

import json

import numpy as np
import pytest
from pytest import approx

import srdb
from tests.support import ROOT, job

FOLDER = ROOT / "tests" / "odd-files"
EXPECTED = {
    entry["file"]: entry for entry in json.loads((FOLDER / "expected.json").read_text("utf-8"))
}
QUESTIONED = ("six-speed-viscometer-as-rates.csv", "tube-viscometer-rate-taken-as-given.csv")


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


def test_explain_gives_the_cells_and_what_was_skipped(run):
    path = FOLDER / "step-names-on-name-lines.txt"
    (row,) = run.json(f"read {path} --explain")
    assert row["place"] == "lines 14-21"
    assert row["columns"] == ["rate: column B, 'Shear Rate'", "stress: column C, 'Shear Stress'"]
    assert "lines 4-9" in run(f"read {path} --explain").stdout


@pytest.mark.parametrize("name", of_kind("pump"))
def test_a_pump_curve(name):
    entry, (points, _) = EXPECTED[name], srdb.read_pump_curve(FOLDER / name)
    (pump,) = job(pumps=[{"type": entry["pump_type"], **points}]).pumps
    for key, scale in (("curve", 1), ("efficiency", 100), ("npsh_required", 1)):
        if key in entry:
            found = {round(flow * 1e3, 1): value * scale for flow, value in getattr(pump, key)}
            assert [found[round(flow, 1)] for flow, _ in entry[key]] == approx(
                [value for _, value in entry[key]], rel=1e-3, abs=1e-9
            )
        else:
            assert getattr(pump, key) is None
