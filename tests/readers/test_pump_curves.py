import pytest
from pytest import approx

import srdb
from tests.support import ROOT, SLUDGE, WATER, codes, job, write

ROWS = "0,30,{}\n10,28,{}\n20,22,{}\n"


def read(text, **settings):
    return srdb.read_pump_curve(write("pump.csv", text), **settings)


@pytest.mark.parametrize(
    "heading", ["Power (kW)", "NPSHa (m)", "Motor efficiency (%)", "System head (m)", "NPSHr (yd)"]
)
def test_a_column_that_is_not_used_is_named(heading):
    points, notices = read(f"Flow (l/s),Head (m),{heading}\n" + ROWS.format(3, 4, 5))
    assert points == {"curve": [[0, 30], [10, 28], [20, 22]]}
    assert [heading in notice.message for notice in notices] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "Flow (l/s),Head at 1450 rpm (m),Head at 960 rpm (m)\n" + ROWS.format(13, 12, 9),
        "Pressure (bar),Flow at 200 rpm (l/s),Flow at 300 rpm (l/s)\n0,5,7.5\n6,4,6.5\n",
    ],
)
def test_several_speeds_in_one_table_are_refused(text):
    with pytest.raises(srdb.InputError, match="one speed"):
        read(text)


def test_an_epanet_file_with_two_pumps_asks_which():
    text = "[PUMPS]\nA 1 2 HEAD a\nB 1 2 HEAD b\n[CURVES]\na 0 100\na 500 50\nb 100 30\n"
    with pytest.raises(srdb.InputError, match="--pump"):
        read(text)
    points, notices = read(text, pump="a")
    assert points["curve"][1] == approx([500 * 3.785411784 / 60, 15.24])
    assert codes(notices) == {"units-assumed"}


@pytest.mark.parametrize("fluid", [WATER, {**SLUDGE, "density": 1300}])
def test_a_displacement_pumps_pressure_holds_at_any_density(fluid):
    pump = {"type": "lobe", "rated_speed": 300, "curve": [[20, "0 bar"], [14, "6 bar"]]}
    design = job(fluids=[fluid], pumps=[pump])
    (duty,) = srdb.duty(design)
    bar = duty.head * fluid["density"] * 9.80665 / 1e5
    assert duty.flow * 1e3 == approx(20 - bar)
    assert duty.restart_available == approx(6e5)
    assert srdb.speed(design, duty.flow)[0].speed == approx(300)


def test_a_centrifugal_pumps_pressures_are_heads_of_water():
    pump = {"type": "centrifugal", "curve": [[0, "4 bar"], [60, "1 bar"]]}
    (duty,) = srdb.duty(job(fluids=[{**SLUDGE, "density": 1300}], pumps=[pump]))
    assert duty.pump.curve[0][1] == approx(40.789, rel=1e-4)
    assert "pressure-as-head" in codes(duty)


def test_adding_a_pump_shows_what_was_read(run):
    path = ROOT / "tests" / "odd-files" / "pump-pressure-in-bar.csv"
    assert "1,000" in run(f"stock add-pump P --type lobe --curve {path}").stdout
    write("hump.csv", "Flow (l/s),Head (m)\n0,28\n10,30\n20,22\n")
    assert "rises" in run("stock add-pump Q --type centrifugal --curve hump.csv").stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Flow (l/s),Head (m),Speed (rpm)\n" + ROWS.format(1450, 1450, 1160), "one speed"),
        ("Flow (l/s),Discharge pressure (bar),Suction (bar)\n" + ROWS.format(2, 2, 1), "own rise"),
    ],
)
def test_what_is_not_one_pumps_own_curve_is_refused(text, cause):
    with pytest.raises(srdb.InputError, match=cause):
        read(text)


def test_a_duty_point_is_not_part_of_the_curve():
    points, notices = read("Flow (l/s),Head (m),Point\n" + ROWS.format(1, 2, 3) + "15,20,Duty")
    assert (len(points["curve"]), "row-ignored" in codes(notices)) == (3, True)
