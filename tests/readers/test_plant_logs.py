"""Headings and layouts of plant logs that could be misread."""

import pytest
from pytest import approx

import srdb
from tests import plant
from tests.support import SLUDGE, codes, job, write


def log(headings, *rows, **options):
    path = write("log.csv", "\n".join([headings, *(rows or ["08:00,10,3", "08:01,12,4"])]))
    return srdb.read_log(path, srdb.LogOptions(**options))


@pytest.mark.parametrize("heading", ["Absolute pressure (kPa)", "PIT102_ABS (kPa)", "P (kPaa)"])
def test_an_absolute_pressure_loses_the_atmosphere(heading):
    sludge = plant.GIVEN.scaled(1.5)
    rows = [
        f"08:0{n},{q},{plant.gauge(sludge, q / 1e3) / 1e3 + 101.325}"
        for n, q in enumerate((8, 10, 12))
    ]
    (found,) = srdb.calibrate(
        job(plant.MAIN, [SLUDGE], ()), log(f"Time,Flow (l/s),{heading}", *rows)
    )
    assert found.stress_factor == approx(1.5, rel=1e-3) and "absolute-pressure" in codes(found)


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        ("Time,Flow (l/s),Pump differential pressure (bar)", "difference"),
        ("Time,Flow (l/s),Pressure gradient (kPa/m)", "unit of length"),
        ("Time,Flow (1000 gpm),Pressure (bar)", "'1000 gpm'"),
        ("Time,Flow (t/h),Pressure (bar)", "'t/h'"),
    ],
)
def test_what_is_no_gauges_reading_is_refused(headings, words):
    with pytest.raises(srdb.InputError, match=words):
        log(headings)


@pytest.mark.parametrize("heading", ["Flow (UK gpm)", "Imperial flow (gpm)", "Flow (imp. gpm)"])
def test_imperial_gallons(heading):
    assert log(f"Time,{heading},Pressure (bar)").flow[0] == approx(10 * 4.54609e-3 / 60)


def test_no_reading_is_lost_to_another_with_its_date_or_stamp():
    stamps = ["00:00", "01:00", "01:00", "02:00"]
    rows = [
        f"2026-03-01,{time},{tag},{n + 1},{unit}"
        for n, time in enumerate(stamps)
        for tag, unit in (("FIT1", "l/s"), ("PIT2", "bar"))
    ]
    assert log("Date,Time,Tag,Value,Unit", *rows).pressure.tolist() == [1e5, 2e5, 3e5, 4e5]


def test_opc_quality_codes_and_a_total():
    rows = "08:00,10,3,192", "08:01,12,4,0", "Total,22,7,"
    found = log("Time,Flow (l/s),Pressure (bar),Quality", *rows)
    assert found.pressure == approx([3e5, float("nan")], nan_ok=True)


def test_only_a_receiving_tanks_level_is_taken():
    rows = "08:00,10,3,6000", "08:01,12,4,7000"
    assert log("Time,Flow (l/s),P (bar),Digester level (mm)", *rows).outlet_level is None
    assert log("Time,Flow (l/s),P (bar),Receiving level (mm)", *rows).outlet_level.tolist() == [
        6,
        7,
    ]
