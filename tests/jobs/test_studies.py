import math

import pytest
from pytest import approx

import srdb
from tests import scalar
from tests.support import CASES, CATEGORY, LINE, PUMP, SLUDGE, WATER, case, codes, job, load, table

G = 9.80665
VARIABLE = PUMP | {"min_speed": 600, "max_speed": 1800, "efficiency": 60}
DISPLACING = {
    "name": "D",
    "type": "lobe",
    "rated_speed": 200,
    "max_speed": 400,
    "curve": [[14, 0], [11, 100]],
}


def picked(store, pump=PUMP, **fluid):
    return job(
        fluids=[{"category": CATEGORY, "ds": 4, **fluid}], pumps=[pump], store=store, temperature=10
    )


@pytest.mark.parametrize(
    "pump", [VARIABLE, VARIABLE | {"arrangement": "parallel", "count": 2}, DISPLACING]
)
@pytest.mark.parametrize("flow", [0.005, 0.02])
def test_each_speed_fed_back_gives_the_flow(filled, pump, flow):
    answers = srdb.speed(picked(filled, pump), flow)
    assert [answer.status for answer in answers] == ["ok"] * 3
    for answer in answers:
        (duty,) = srdb.duty(
            picked(filled, pump | {"speed": answer.speed}, limit=answer.fluid.limit)
        )
        assert flow <= duty.flow == approx(flow, rel=1e-6)


def test_a_speed_outside_the_range_is_no_answer():
    (answer,) = srdb.speed(job(pumps=[VARIABLE | {"min_speed": 1400}]), 0.005)
    assert (answer.status, answer.speed) == ("out-of-range", None)


@pytest.mark.parametrize(
    ("pump", "flow", "binding"),
    [
        (PUMP, 0.035, "flow"),
        (DISPLACING | {"curve": [[14, 0], [11, 20]]}, 0.005, "pump-curve"),
        (PUMP | {"npsh_required": 11}, 0.001, "npsh"),
        (PUMP | {"curve": [[0, 300], [200, 0]]}, 0.001, "measured-range"),
    ],
)
def test_each_thickest_fed_back_gives_at_least_the_flow(filled, pump, flow, binding):
    answers = srdb.thickest(picked(filled, pump), flow)
    for answer in answers:
        (duty,) = srdb.duty(picked(filled, pump, ds=answer.ds, limit=answer.limit))
        assert (answer.binding, duty.status) == (binding, "ok")
        assert duty.flow >= flow
        assert (duty.flow == approx(flow, rel=1e-5)) == (binding == "flow")
        assert ("npsh" in answer.unchecked, "drive" in answer.unchecked) == (
            binding != "npsh",
            True,
        )
    assert answers[0].ds >= answers[1].ds >= answers[2].ds


def test_restarting_can_bind(store):
    load(store, table(static_yield_stress_pa=lambda ds: 10 * ds))
    (answer,) = srdb.thickest(picked(store, limit="mean"), 0.001)
    assert answer.binding == "restart"
    stress, fluid = 10 * answer.ds, answer.duty.fluid
    held = 4 * stress * 205 / 0.15 + scalar.fitting_at_rest(160, stress, fluid.flow_index)
    assert held / (fluid.density * G) + 9 == approx(40, rel=1e-4)


def test_dilution_conserves_the_solids(filled):
    (answer,) = srdb.thickest(picked(filled, limit="upper"), 0.035, from_ds=9)
    sludge = 1 / (0.09 / 1400 + 0.91 / 999.70)
    assert 9 * sludge / (sludge + 999.70 * answer.dilution) == approx(answer.ds, rel=1e-5)


def test_fixed_parameters_cannot_follow_ds():
    with pytest.raises(srdb.InputError, match="by category"):
        srdb.thickest(job())


def test_a_sweep_of_latrine_sludge_follows_the_power_law(run):
    rows = run.json(
        f"sweep {CASES}/pit-emptying.toml --vary moisture=75:90:5 --vary diameter=200,300"
    )
    assert len(rows) == 8
    assert {(row["pump"], row["duty_flow_l_s"]) for row in rows} == {("Not chosen", None)}
    for row in rows:
        k, n, bore = (
            1.9e51 * row["moisture"] ** -25.7,
            3.2e-4 * row["moisture"] ** 1.6,
            row["diameter"] / 1e3,
        )
        wall = k * ((3 * n + 1) / (4 * n) * 32 * 0.003 / (math.pi * bore**3)) ** n
        assert row["system_head_m"] == approx(20 + 4 * 120 * wall / bore / (1400 * G), rel=0.01)
        assert row["pressure_pa"] == approx(row["system_head_m"] * 1400 * G)
        assert (row["hydraulic_power_kw"], row["status"]) == (
            approx(row["pressure_pa"] * 3e-6),
            "ok",
        )


def test_a_sweep_of_the_dosers_level(run):
    rows = run.json(f"sweep {CASES}/orifice-doser.toml --vary 'level=5 in,25 in'")
    assert [round(row["duty_flow_l_s"] * 1e3, 1) for row in rows] == [6.5, 10.7]


def test_a_case_with_no_solution_is_a_row_that_says_why(filled):
    cases = srdb.sweep(
        picked(filled, VARIABLE, limit="mean"), {"ds": [4, 12], "speed": [1450, 2000]}
    )
    assert [found.status for found in cases] == ["ok", *["no-solution"] * 3]
    assert "speed range" in cases[1].warnings[-1].message
    assert "outside the 2-8" in cases[2].warnings[-1].message


@pytest.mark.parametrize(
    ("side", "suction", "discharge"),
    [("discharge", 150, 100), ("suction", 100, 150), ("all", 100, 100)],
)
def test_a_varied_diameter_applies_to_one_run(side, suction, discharge):
    (found,) = srdb.sweep(job(), {"diameter": [0.1]}, run=side)
    by_hand = job(
        [LINE[0] | {"diameter": suction}, LINE[1], {"type": "pump", "to": discharge}, *LINE[3:]]
    )
    assert found.system_head == approx(srdb.analyse(by_hand)[0].system_head)
    assert "diameter-applies-to" in codes(found)


def test_sizing_costs():
    costs = srdb.Costs(
        efficiency=0.5, hours=1000, energy_price=0.2, carbon=0.25, years=2, discount_rate=0.1
    )
    narrow, wide = srdb.size(
        job(fluids=[SLUDGE | {"ds": 5}]), costs=costs, pipe_prices={0.1: 10, 0.2: 100}
    )
    kwh = 1020 * G * narrow.system_head / 0.5 / 3.6e6
    yearly = kwh * 54 * 1000
    expected = (
        kwh,
        kwh / 0.051,
        yearly,
        yearly * 0.2,
        yearly * 0.25,
        2000 + yearly * 0.2 * (1 / 1.1 + 1 / 1.21),
    )
    assert tuple(vars(narrow.running).values()) == approx(expected)
    assert (narrow.rank, narrow.recommended, wide.velocity_ok) == (1, True, False)


def test_without_prices_bores_rank_by_energy_and_say_so():
    options = srdb.size(job())
    assert options[-1].rank == 1
    assert 0.15408 in [round(option.diameter, 5) for option in options]  # 6 in, schedule 40
    assert all(
        "ranked-by-energy" in codes(option) and option.running.whole_life_cost is None
        for option in options
    )


def test_stock_pumps_are_ranked(store):
    for name, change in {
        "Poor": {"efficiency": 40},
        "Good": {"efficiency": 75},
        "Small": {"curve": [[0, 10], [5, 2]], "max_speed": 1450},
    }.items():
        srdb.add_stock(store, "pump", name, VARIABLE | change)
    ranks = [
        (option.duty.pump_name, option.rank) for option in srdb.rank_pumps(job(pumps=[]), store)
    ]
    assert ranks == [("Good", 1), ("Poor", 2), ("Small", None)]


def test_sadjere_and_ilobas_tanker():
    (suck,) = srdb.vacuum(case("vacuum-suction"), tank_volume=0.1)
    (blow,) = srdb.vacuum(case("vacuum-blow"), tank_volume=0.1, blow=True)
    assert (
        round(suck.tank_pressure, -1),
        round(suck.fill_time),
        round(blow.tank_pressure, -2),
    ) == (38_360, 57, 187_800)
    (again,) = srdb.vacuum(
        case("vacuum-suction"), tank_volume=0.1, pressure=suck.tank_pressure - 101_325
    )
    assert (again.flow_at_pressure, again.deepest_lift) == approx((suck.flow, 2.5))
    with pytest.raises(srdb.InputError, match="vapour pressure"):
        srdb.vacuum(case("vacuum-suction"), 0.005, tank_volume=0.1)


def test_the_air_side():
    sizes = {"tank_volume": 0.1, "tank_pressure": 37_300, "nozzle": 0.0125, "line": 0.0254}
    air = srdb.air_side(**sizes, pump_speed=0.035)
    assert (air.knudsen, air.reynolds, air.choked_flow, air.pump_inlet_pressure) == approx(
        (7.0e-6, 8.1e4, 0.0244, 67_500), rel=5e-3
    )
    assert not air.choked
    large = srdb.air_side(**sizes, pump_speed=0.5)
    assert (large.choked, large.pump_down_time) == (
        True,
        approx(0.1 / 0.0244 * math.log(101_325 / 37_300), rel=2e-3),
    )


def test_the_doser():
    (found,) = srdb.doser(case("orifice-doser"), lowest_level=0.127, dose=1.5e-3, water_flow=0.01)
    assert (found.spread, found.stock_strength) == approx((4.2 / 17.2, 1.5e-5 / 8.6e-6), rel=0.01)
    assert "outside-band" in codes(found)
    with pytest.raises(srdb.InputError, match="has a pump"):
        srdb.doser(job(fluids=[WATER]))


TEE = {"type": "tee", "style": "run-flanged", "added_flow": 10}


def test_the_jobs_flow_gains_what_a_suction_tee_adds():
    built = job([LINE[0], TEE, *LINE[1:]], pumps=[VARIABLE])
    (answer,) = srdb.speed(built)
    assert (answer.flow, answer.system_head) == approx((0.025, srdb.analyse(built)[0].system_head))


def test_sizing_checks_the_velocity_after_a_tee():
    (option,) = srdb.size(job([*LINE[:4], TEE, {"type": "pipe", "length": 9}]), bores=[0.1])
    assert (option.velocity_ok, option.velocity) == (False, approx(0.025 / (math.pi * 0.05**2)))


def test_a_duty_off_the_curve_is_never_the_thickest(filled):
    (answer,) = srdb.thickest(
        picked(filled, PUMP | {"curve": [[0, 40], [20, 36]], "npsh_required": 15}, limit="upper"),
        0.005,
    )
    assert answer.ds is None


def test_a_pump_that_cannot_slow_enough_is_ranked_at_its_slowest(store):
    (option,) = srdb.rank_pumps(job(pumps=[VARIABLE | {"min_speed": 1200}]), store)
    assert option.duty.pump.speed == 1200


def test_a_weak_vacuum_gives_its_own_fill_time():
    for flow in (None, 0.005):
        (found,) = srdb.vacuum(case("vacuum-suction"), flow, tank_volume=0.1, pressure=-50e3)
        assert found.fill_time_at_pressure == approx(0.1 / found.flow_at_pressure)
        assert "pressure-too-weak" in codes(found)
