"""The made-up cases, against an independent calculation; and Bergant and Simpson's measured rig."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.support import CASES

FOLDER = CASES / "surge"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
ATMOSPHERE = 101_325


@pytest.mark.parametrize("is_timed", [True, False])
@pytest.mark.parametrize("name", ["stop", "trip", "vessel", "separation"])
def test_a_made_up_case(run, name, is_timed):
    duration = f"--duration {EXPECTED[name]['duration_s']}" if is_timed else ""
    for row in run.json(f"surge {FOLDER / name}.toml {duration}"):
        wanted, trace = EXPECTED[name][row["fluid"]], np.array(row["pressure_pa"])
        found = {
            "line_max_pa": row["max_pressure_pa"],
            "pump_min_pa": trace.min(),
            "pump_final_pa": trace[-1],
            "pump_rebound_pa": trace[np.argmax(trace < trace.min() + 0.1 * np.ptp(trace)) :].max(),
        }
        slack = (0.10 if name == "separation" else 0.02) * wanted["line_max_pa"]
        for key in found.keys() & wanted.keys():
            assert found[key] == approx(wanted[key], abs=slack), (row["fluid"], key)
        assert row["cavitates"] == wanted["cavitates"]
        assert row["flow_l_s"] == approx(wanted["flow_l_s"], rel=3e-3)
        assert row["has_settled"] or is_timed


def rig_figures(row):
    """The first plateau, the first cavity's life, and the peak after it with its time."""
    time, absolute = np.array(row["time_s"]), np.array(row["pressure_pa"]) + ATMOSPHERE
    opens = np.argmax(absolute < 10e3)
    closes = opens + np.argmax(absolute[opens:] > 200e3)
    after = (time >= time[closes]) & (time < time[closes] + 0.07)
    peak = np.where(after, absolute, 0).argmax()
    return absolute[:opens].max(), time[closes] - time[opens], absolute[peak], time[peak]


@pytest.mark.parametrize("name", ["rig-slow", "rig-fast"])
def test_the_measured_rig(run, name):
    (row,) = run.json(f"surge {FOLDER / name}.toml --close Valve --time 0.009 --duration 0.6")
    measured = EXPECTED[name]["measured"]
    plateau, life, peak, when = rig_figures(row)
    assert plateau == approx(measured["first_plateau_abs_pa"], rel=0.05)
    assert 0.95 < peak / measured["collapse_peak_abs_pa"] < 1.25
    if name == "rig-fast":
        assert life == approx(measured["first_cavity_s"], rel=0.15)
    else:
        assert when == approx(measured["collapse_peak_s"], rel=0.05)
