"""Made-up plant logs, with the faults that real ones have."""

import numpy as np
import pytest
from pytest import approx

import srdb
from tests import plant
from tests.support import CASES, SLUDGE, codes, job, write

FOLDER = CASES / "faults" / "logs"


def calibrated(log, design="plant"):
    return srdb.calibrate(srdb.read_job(FOLDER / f"{design}.toml"), srdb.read_log(FOLDER / log))[0]


def said(found, code):
    return next(notice for notice in found.warnings if notice.code == code)


def on_the_main(flow, pressure):
    return srdb.calibrate(job(plant.MAIN, [SLUDGE], ()), srdb.PlantLog(flow, pressure))[0]


def test_a_meter_that_does_not_read_zero_at_rest():
    found = calibrated("meter-offset.csv")
    assert (found.stress_factor, found.dropped) == (approx(1.5, rel=0.02), {"pump stopped": 14})


def test_a_slow_running_speed_is_not_taken_for_a_stop():
    flow = np.repeat([0.002, 0.014], [40, 20])
    found = on_the_main(flow, [plant.gauge(plant.GIVEN.scaled(1.3), own) for own in flow])
    assert (found.readings, found.stress_factor) == (60, approx(1.3, rel=0.01))


def test_a_thick_spell_is_no_spike():
    found = calibrated("thick-spell.csv")
    assert (found.stress_factor, found.dropped) == (approx(1.5, rel=0.02), {"thick spell": 4})
    assert "2.4" in said(found, "thick-spell").message


def test_a_coarse_gauges_interval_holds_the_truth():
    low, high = calibrated("coarse-gauge.csv", "coarse-gauge").interval
    assert low < 1 < high


def test_the_effect_of_the_gauges_zero_is_what_shifting_the_readings_gives():
    flow = np.array([0.008, 0.012, 0.016])
    pressure = np.array([plant.gauge(plant.GIVEN, own) for own in flow])
    true, shifted = (on_the_main(flow, pressure + error) for error in (0, 1e4))
    change = shifted.stress_factor / true.stress_factor - 1
    assert f"by {change:.0%}" in said(true, "gauge-zero").message


def test_means_over_a_pump_that_starts_and_stops_are_a_serious_warning():
    running = np.random.default_rng(1).uniform(0.2, 1, 48)
    on, off = plant.gauge(plant.GIVEN, 0.012), plant.GIVEN.density * 9.80665 * plant.RISE
    found = on_the_main(0.012 * running, off + (on - off) * running)
    assert said(found, "averaged-readings").grade == "serious"
    rows = "".join(f"2026-01-01 {hour:02}:00,8,2\n" for hour in range(24))
    log = srdb.read_log(write("log.csv", f"Time,Flow (l/s),Pressure (bar)\n{rows}"))
    assert codes(log) == {"long-interval"}


@pytest.mark.parametrize(("lost", "is_said"), [(4, False), (9, True)])
def test_dropping_over_a_fifth_of_the_running_readings_is_serious(lost, is_said):
    flow = np.append(np.linspace(0.008, 0.016, 30), np.zeros(50))
    pressure = np.array([plant.gauge(plant.GIVEN, own or 1e-4) for own in flow])
    pressure[:lost] = pressure[40:] = np.nan
    assert ("many-dropped" in codes(on_the_main(flow, pressure))) == is_said


@pytest.mark.parametrize(
    ("heading", "cells", "kept"),
    [
        ("Quality", "0 0 2147483648 1073741824", 2),  # OPC UA
        ("Quality", "0x00000000 0x80340000 0x00000000 0x00960000", 3),
        ("Quality", "192 192 516 0", 2),  # Ignition
        ("Pump status", "Running Running Fault Running", 4),
    ],
)
def test_quality_codes(heading, cells, kept):
    rows = "".join(f"2026-01-01 00:0{n},8,2,{cell}\n" for n, cell in enumerate(cells.split()))
    log = srdb.read_log(write("log.csv", f"Time,Flow (l/s),Pressure (bar),{heading}\n{rows}"))
    assert np.isfinite(log.pressure).sum() == kept


@pytest.mark.parametrize("others", [0, 300])
def test_tags_that_are_stamped_a_second_apart_are_one_reading(others):
    tags = [("FIT-1", "l/s"), ("PIT-1", "bar"), *((f"XS-{n}", "") for n in range(others))]
    rows = "".join(
        f"2026-01-01 00:0{minute}:0{min(n, 2)},{tag},{minute + n + 1},{unit}\n"
        for minute in range(5)
        for n, (tag, unit) in enumerate(tags)
    )
    log = srdb.read_log(write("log.csv", f"Time,Tag,Value,Unit\n{rows}"))
    assert (log.flow * 1e3, log.pressure / 1e5) == (
        approx([1, 2, 3, 4, 5]),
        approx([2, 3, 4, 5, 6]),
    )
