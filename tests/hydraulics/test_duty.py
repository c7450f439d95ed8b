import math

import pytest
from pytest import approx

import srdb
from tests.support import LINE, PUMP, SLUDGE, WATER, case, codes, job

G = 9.80665
# A straight pump curve against a pure lift has a duty that can be written down.
STRAIGHT = {"name": "P", "type": "centrifugal", "rated_speed": 1000, "curve": [[0, 40], [40, 0]]}
DISPLACING = {
    "name": "P",
    "type": "progressive cavity",
    "rated_speed": 200,
    "curve": [[10, 0], [8, 100]],
}


def lift(height):
    return [
        {"type": "tank", "diameter": 10_000, "k": 0},
        {"type": "pump"},
        {"type": "tank", "level": height},
    ]


def duty(*parts, **keys):
    return srdb.duty(job(*parts, **keys))[0]


@pytest.mark.parametrize(
    ("pump", "height", "flow"),
    [
        (STRAIGHT, 10, 30),
        (STRAIGHT | {"speed": 800}, 10, 0.8 * (40 - 10 / 0.64)),
        (STRAIGHT | {"arrangement": "parallel", "count": 3}, 10, 90),
        (STRAIGHT | {"arrangement": "series", "count": 2}, 10, 35),
        (DISPLACING, 50, 9),
        (DISPLACING | {"speed": 100}, 50, 4),
        (DISPLACING | {"arrangement": "series", "count": 2}, 50, 9.5),
        (DISPLACING | {"arrangement": "parallel", "count": 2, "speed": 100}, 50, 8),
    ],
)
def test_speeds_and_sets(pump, height, flow):
    found = duty(lift(height), pumps=[pump])
    assert (found.status, found.flow * 1e3, found.head) == (
        "ok",
        approx(flow, rel=1e-6),
        approx(height, rel=1e-6),
    )


def test_gravity_flow_is_torricellis():
    found = duty(
        [{"type": "tank", "diameter": 50, "level": 4, "k": 0}, {"type": "fitting", "k": 0}],
        pumps=[],
    )
    assert (found.pump_name, found.flow) == (
        "Gravity",
        approx(math.pi / 4 * 0.05**2 * math.sqrt(2 * G * 4)),
    )


@pytest.mark.parametrize(
    ("pump", "height", "status"),
    [
        (STRAIGHT, 41, "no-flow"),
        (STRAIGHT | {"curve": [[0, 40], [20, 20]]}, 10, "beyond-curve"),
        (STRAIGHT | {"curve": [[20, 20], [40, 0]]}, 30, "beyond-curve"),
        (DISPLACING, 120, "beyond-curve"),
        (DISPLACING | {"speed": 20}, 80, "no-flow"),
    ],
)
def test_no_duty_is_named_and_has_no_number(pump, height, status):
    found = duty(lift(height), pumps=[pump])
    assert (found.status, found.flow, found.head, found.shaft_power) == (status, None, None, None)
    assert status in codes(found)


def test_a_pump_that_passes_through_the_jump_is_transitional():
    # At Re 2100 this oil needs 34 m in laminar flow, and 55 m in turbulent.
    line = [{"type": "pump", "diameter": 100, "roughness": 0}, {"type": "pipe", "length": 500}]
    found = duty(line, [WATER | {"viscosity": 0.1}], [PUMP | {"curve": [[0, 46], [60, 44]]}])
    assert (found.status, found.flow, found.hydraulic_power) == (
        "transitional",
        approx(2.1 * math.pi / 400),
        None,
    )


def test_the_lowest_of_several_crossings_is_reported():
    humped = STRAIGHT | {"curve": [[0, 30], [10, 18], [20, 26], [40, 0]]}
    found = duty(lift(22), pumps=[humped])
    assert len(found.crossings) == 3
    assert found.flow == min(found.crossings) < 0.01
    assert "several-crossings" in codes(found)


def test_power_best_efficiency_and_npsh():
    pump = STRAIGHT | {
        "efficiency": [[0, 0], [20, 70], [30, 60], [40, 10]],
        "npsh_required": [[0, 2], [40, 14]],
    }
    found = duty(lift(10), pumps=[pump])
    assert (found.efficiency, found.best_efficiency_ratio, found.shaft_power) == approx(
        (0.6, 1.5, 1000 * G * 0.3 / 0.6), rel=1e-5
    )
    assert found.npsh_margin == approx((101_325 - 2339.3) / (1000 * G) - 11, abs=1e-4)
    assert "low-npsh-margin" in codes(found)
    assert codes(found.notes) == {"far-from-best-efficiency"}
    assert found.drive.motor_size == "7.5 kW"


def test_a_line_that_cannot_restart_is_warned_of():
    assert "cannot-restart" in codes(duty(LINE, [SLUDGE | {"static_yield_stress": 80}]))
    assert duty(LINE, [SLUDGE | {"static_yield_stress": 8}]).can_restart


def test_the_drive_allowances_of_abdulkareem_and_others():
    engine = srdb.drive_rating(1500, driver="engine", ambient_temperature=35, altitude=500)
    assert engine.rating == approx(
        1500 * (1 / (1 - 0.06 / 2.8) + 1 / (1 - 0.035 * 350 / 300) - 0.8)
    )
    assert round(engine.rating, -1) == 1900
    motor = srdb.drive_rating(1500, ambient_temperature=45, motor_standard="nema")
    assert (motor.rating, motor.motor_size, codes(motor)) == (1800, "3 hp", {"motor-derating"})


def test_derating_follows_the_hydraulic_institutes_example():
    oil = WATER | {"viscosity": 0.12}
    pump = {
        "type": "centrifugal",
        "rated_speed": 2950,
        "curve": [[0, 90], ["110 m3/h", 77], [45, 50]],
        "efficiency": 68,
        "best_efficiency_flow": "110 m3/h",
    }
    found = duty(lift(77 * 0.938), [oil], [pump], derate=True)
    assert (found.flow * 3600, found.efficiency) == approx((110 * 0.938, 0.68 * 0.738), rel=2e-3)
    assert "water-curve" in codes(duty(lift(70), [oil], [pump]))
    assert "water-curve" not in codes(duty(lift(70), [WATER], [pump]))
    with pytest.raises(srdb.InputError, match="too thick"):
        duty(lift(70), [WATER | {"viscosity": 9}], [pump], derate=True)
    with pytest.raises(srdb.InputError, match="shear rate"):
        duty(lift(70), [SLUDGE], [pump], derate=True)


def test_the_turbulent_method_moves_only_turbulent_duties():
    rough, laminar = (
        srdb.spread(case("transfer-main"))[0],
        srdb.spread(job(fluids=[SLUDGE | {"yield_stress": 20}]))[0],
    )
    assert rough.method_spread > 0.1
    assert (laminar.method_spread, laminar.sample_spread) == (0, None)


def test_a_displacement_pumps_power_follows_its_speed_not_its_flow():
    rated, slowed = (
        duty(lift(50), pumps=[DISPLACING | {"efficiency": 60, "speed": speed}])
        for speed in (200, 50)
    )
    assert (rated.shaft_power, slowed.shaft_power) == approx(
        (1000 * G * 0.45 / 0.6, 1000 * G * 0.45 / 0.6 / 4), rel=1e-5
    )


def test_a_fluid_too_thick_to_derate_costs_only_its_own_row():
    fluids = [WATER, WATER | {"name": "Tar", "viscosity": 50}]
    water, tar = srdb.duty(
        job(lift(10), fluids, [STRAIGHT | {"best_efficiency_flow": 20}], derate=True)
    )
    assert (water.status, tar.flow, "too-thick-to-derate" in codes(tar)) == ("ok", None, True)
