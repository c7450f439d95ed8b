import pytest
from pytest import approx

import srdb
from srdb.common.units import quantity


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        *((f"8.64 {unit}", "flow", 0.1) for unit in ("MLD", "mld", "Ml/d", "ML/d", "Ml/day")),
        ("15 lps", "flow", 0.015),
        ("60 lpm", "flow", 0.001),
        ("1 igpm", "flow", 4.54609e-3 / 60),
        *((f"40 {unit}", "viscosity", 0.04) for unit in ("cps", "cP", "mPa.s", "mPa·s", "mPas")),
        *((f"200 {unit}", "torque", 0.2) for unit in ("mNm", "mN m", "mN·m", "Nmm")),
        *((f"12 {unit}", "temperature", 12) for unit in ("ºC", "°C", "° C", "℃", "deg C")),
        ("285.15 K", "temperature", 12),
        ("5 s⁻¹", "shear rate", 5),
        ("1.03 t/m3", "density", 1030),
        ("45 g/kg", "percent", 4.5),
        ("1.6 MPa", "pressure", 1.6e6),
    ],
)
def test_the_trades_units_are_read(text, kind, value):
    assert quantity(text, kind) == approx(value)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *((f"40 {unit}", "viscosity") for unit in ("MPa.s", "MPas", "MPa s", "kPa.s")),
        ("1 ton/m3", "density"),
        ("2 ml/d", "flow"),
        ("2 Ml/s", "flow"),
        ("1.6 mPa", "pressure"),
        ("12 MPa", "stress"),
        ("11 mW", "power"),
        ("200 MNm", "torque"),
        ("100 rpm", "shear rate"),
        ("4 deg", "percent"),
        ("24 Hz", "speed"),
        ("1.5 Mg/l", "concentration"),
    ],
)
def test_units_that_nobody_means_are_refused(text, kind):
    with pytest.raises(srdb.InputError):
        quantity(text, kind)


@pytest.mark.parametrize(
    ("typed", "kind", "expected"),
    [("10 mH2O", "pressure", 98066.5), ("1450 1/min", "speed", 1450), ("36 m3ph", "flow", 0.01)],
)
def test_a_unit_that_a_file_may_have_can_be_typed(typed, kind, expected):
    assert quantity(typed, kind) == pytest.approx(expected)
