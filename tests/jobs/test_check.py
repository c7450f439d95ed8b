import copy
import re

import pytest
import tomlkit
from pytest import approx

import srdb
from tests import scalar, support
from tests.support import CATEGORY, SLUDGE, write

# A soft wall and a full head tank keep even a sudden stop inside the limits.
SOUND = {
    "flow": 15,
    "temperature": 20,
    "components": [
        {"type": "tank", "diameter": 150, "level": 3, "rating": "10 bar", "wave_speed": 100},
        {"type": "pipe", "length": 5, "roughness": 0.045},
        {"type": "pump"},
        {"type": "pipe", "length": 200, "rise": 4},
        {"type": "pipe", "length": 100, "rise": 4},
        {"type": "tank", "level": 15},
    ],
    "fluids": [{**SLUDGE, "static_yield_stress": 8}],
    "pumps": [
        {
            "name": "P",
            "type": "centrifugal",
            "rated_speed": 1450,
            "curve": [[0, 44], [20, 36], [30, 26], [45, 5]],
            "efficiency": 65,
            "best_efficiency_flow": 28,
            "npsh_required": 3,
            "motor_power": "22 kW",
        }
    ],
}

ENTRANCE = scalar.fitting_at_rest(160, 8, 0.5)


def design(*changes):
    document = copy.deepcopy(SOUND)
    for *path, key, value in changes:
        table = document
        for step in path:
            table = table[step]
        if value is None:
            del table[key]
        else:
            table[key] = value
    return tomlkit.dumps(document)


def checked(*changes, store=None):
    return {row.check: row for row in srdb.check(srdb.parse_job(design(*changes), store))}


def test_a_sound_design_passes_every_check():
    rows = checked()
    assert (
        " ".join(rows)
        == "flow curve npsh restart drive range velocity pressure surge slack-flow evidence"
    )
    assert {row.result for row in rows.values()} == {"pass"}
    assert (rows["flow"].fluid, rows["curve"].fluid) == ("S", "Water")
    assert rows["pressure"].value == approx(1020 * 9.80665 * (44 + 3) / 1e3)
    assert rows["restart"].value == approx(
        (4 * 8 * 305 / 0.15 + ENTRANCE + 1020 * 9.80665 * 20) / 1e3
    )


@pytest.mark.parametrize(
    ("name", "result", "changes"),
    [
        ("flow", "fail", [("flow", 26)]),
        ("curve", "fail", [("pumps", 0, "curve", [[0, 44], [20, 36], [28, 28.7]])]),
        ("npsh", "fail", [("pumps", 0, "npsh_required", 12.6)]),
        ("restart", "fail", [("fluids", 0, "static_yield_stress", 40)]),
        ("drive", "fail", [("pumps", 0, "motor_power", "11 kW")]),
        ("range", "review", [("pumps", 0, "best_efficiency_flow", 20)]),
        ("range", "review", [("pumps", 0, "best_efficiency_flow", 40)]),
        ("velocity", "review", [("velocity_range", [0.7, 1.5])]),
        ("pressure", "fail", [("components", 0, "rating", "4.6 bar")]),
        ("surge", "review", [("components", 0, "wave_speed", 1000)]),
        ("slack-flow", "review", [("components", 3, "rise", 28), ("components", 4, "rise", -20)]),
        ("evidence", "review", [("temperature", None), ("fluids", 0, "temperature", None)]),
    ],
)
def test_each_check_sees_its_own_fault(name, result, changes):
    rows = checked(*changes)
    assert rows[name].result == result
    assert [row.check for row in rows.values() if row.result == "fail"] == [name] * (
        result == "fail"
    )


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("flow", ("flow",)),
        ("npsh", ("pumps", 0, "npsh_required")),
        ("restart", ("fluids", 0, "static_yield_stress")),
        ("drive", ("pumps", 0, "efficiency")),
        ("drive", ("pumps", 0, "motor_power")),
        ("range", ("pumps", 0, "best_efficiency_flow")),
        ("pressure", ("components", 0, "rating")),
        ("surge", ("components", 0, "rating")),
    ],
)
def test_what_lacks_data_is_never_a_pass_and_names_its_key(name, path):
    row = checked((*path, None))[name]
    assert (row.result, path[-1] in row.detail) == ("not-checked", True)


def test_a_sudden_stop_is_joukowskys_in_an_elastic_pipe():
    changes = [
        ("components", 0, "wave_speed", None),
        ("components", 0, "wall", 10),
        ("components", 0, "modulus", "1.4 GPa"),
        ("components", 5, "level", 80),
        ("pumps", [{"type": "lobe", "curve": [[20, 0], [20, 200]]}]),
        ("fluids", [{"stock": "water"}]),
    ]
    (found,) = srdb.surge(srdb.parse_job(design(*changes)))
    wave = (2.2e9 / 998.2 / (1 + 2.2 * 150 / (1.4 * 10))) ** 0.5
    velocity = 0.02 / (3.14159 / 4 * 0.15**2)
    assert found.pressure[0] - found.pressure[1] == approx(998.2 * wave * velocity, rel=1e-3)


def test_the_worst_case_governs_and_the_job_as_given_counts_too():
    rows = checked(("cases", [{"name": "Well low", "level": 0}, {"name": "Well high", "level": 2}]))
    assert (rows["npsh"].case, rows["flow"].case, rows["pressure"].case) == (
        "Well low",
        "Well low",
        None,
    )


def test_the_flow_may_use_the_speed_range_and_the_other_checks_follow_it():
    rows = checked(("flow", 26), ("pumps", 0, "max_speed", 1800))
    assert (rows["flow"].result, rows["flow"].fluid) == ("pass", "S")
    (needed,) = srdb.speed(srdb.parse_job(design(("flow", 26), ("pumps", 0, "max_speed", 1800))))
    assert f"{needed.speed:.4g} rpm" in rows["flow"].detail
    assert rows["drive"].value == approx(needed.duty.drive.rating / 1e3)


def test_a_displacement_pump_needs_a_relief_valve():
    pump = {"name": "C", "type": "lobe", "curve": [[17, 0], [15.5, 90]]}
    results = [
        checked(("pumps", [pump | relief]))["pressure"]
        for relief in ({}, *({"relief_pressure": f"{bar} bar"} for bar in (2, 8, 12)))
    ]
    assert [row.result for row in results] == ["not-checked", "fail", "pass", "fail"]
    assert "relief valve" in results[0].detail


def test_each_remedy_really_mends_the_failure(filled):
    fluid = ("fluids", [{"category": CATEGORY, "ds": 7, "temperature": 10, "limit": "mean"}])
    row = checked(fluid, store=filled)["flow"]
    speed, bore, ds = (float(re.search(r"[\d.]+", text)[0]) for text in row.remedies)
    assert row.result == "fail"
    for change in (
        ("pumps", 0, "speed", speed),
        ("components", 2, "to", bore),
        ("fluids", 0, "ds", ds),
    ):
        assert checked(copy.deepcopy(fluid), change, store=filled)["flow"].result == "pass"


def test_strict_exits_3_only_on_a_failure(run):
    write("sound.toml", design(("velocity_range", [0.7, 1.5])))
    write("short.toml", design(("flow", 26)))
    assert run("check sound.toml --strict").stdout.startswith("Passes at 15 l/s. Closest: ")
    assert run("check short.toml --strict", status=3).stdout.startswith("Fails at 26 l/s: flow")
    assert "gpm" in run("check short.toml --units us").stdout


def test_a_job_with_no_pump_yet_is_checked_at_its_flow():
    rows = checked(("pumps", []))
    assert {rows[name].result for name in ("flow", "curve", "drive", "restart", "pressure")} == {
        "not-checked"
    }
    assert rows["velocity"].value == approx(0.015 / (3.14159 / 4 * 0.15**2), rel=1e-5)


def with_line(*components, **more):
    return checked(("components", list(components)), *((key, more[key]) for key in more))


TANK, PUMP = {"type": "tank", "diameter": 141, "level": 3}, {"type": "pump"}
STRONG = [{**SOUND["pumps"][0], "curve": [[0, 120], [20, 100], [60, 5]]}]
MAIN = {"type": "pipe", "length": 300, "rise": 20}


@pytest.mark.parametrize("restated", [{}, {"size": "PE100 160 SDR17"}])
def test_a_valves_rating_does_not_raise_the_pipes(restated):
    valve = {"type": "valve", "style": "gate", "rating": "16 bar"}
    line = TANK, {**PUMP, "to": "PE100 160 SDR17"}, valve, MAIN | restated
    row = with_line(*line, pumps=STRONG)["pressure"]
    assert (row.result, row.allowed) == ("fail", 1000)


def test_a_pumps_rating_is_not_lent_to_another_pipe():
    pump, plastic = {**PUMP, "rating": "16 bar"}, {**MAIN, "material": "pvc"}
    assert with_line(TANK, pump, MAIN)["pressure"].result == "pass"
    assert with_line(TANK, pump, plastic)["pressure"].result == "not-checked"


def test_a_falling_suction_is_checked_at_rest():
    fall = {"type": "pipe", "length": 900, "rise": -62, "rating": "6.4 bar"}
    row = with_line(TANK, fall, PUMP, {**MAIN, "rise": 70, "rating": "25 bar"})["pressure"]
    assert (row.result, row.value) == ("fail", approx(1020 * 9.80665 * 65 / 1e3))


def test_a_cases_own_speed_is_kept_for_the_flow():
    row = checked(("cases", [{"name": "Slow", "speed": 1150}]))["flow"]
    assert (row.result, row.case, "1150 rpm" in row.detail) == ("fail", "Slow", True)


def test_a_remedy_for_shut_off_names_the_top_speed():
    weak = ("components", 0, "rating", "4.6 bar")
    (remedy,) = checked(weak, ("pumps", 0, "max_speed", 1450))["pressure"].remedies
    speed = float(re.fullmatch(r"a speed and max_speed of (\d+) rpm", remedy)[1])
    slowed = [("pumps", 0, key, speed) for key in ("speed", "max_speed")]
    assert checked(weak, *slowed)["pressure"].result == "pass"


def test_warm_plastic_is_not_passed_however_it_is_given():
    main = {**MAIN, "material": "pe", "rating": "12.5 bar"}
    warm = [{**SLUDGE, "temperature": 55}]
    assert with_line(TANK, PUMP, main, fluids=warm)["pressure"].result == "review"


def test_a_main_that_the_pump_cannot_fill_fails():
    up, down = {**MAIN, "length": 60, "rise": 48}, {**MAIN, "length": 60, "rise": -30}
    row = with_line(TANK, PUMP, up, down, fluids=[{"stock": "water"}])["restart"]
    assert (row.result, "cannot fill" in row.detail) == ("fail", True)


def test_a_relief_valve_limits_the_restart():
    pump = {"name": "C", "type": "lobe", "curve": [[17, 0], [15.5, 90]], "relief_pressure": "2 bar"}
    row = checked(("pumps", [pump]))["restart"]
    at_inlet = 1020 * 9.80665 * 3 - 4 * 8 * 5 / 0.15 - ENTRANCE
    assert (row.result, row.allowed) == ("fail", approx(200 - at_inlet / 1e3))


def test_an_air_valve_on_the_suction_is_named():
    hump = {"type": "route", "points": [[0, 0], [10, 6], [20, 0]]}
    rows = with_line(TANK, hump, PUMP, MAIN)
    assert all("vented = false" in rows[name].detail for name in ("flow", "npsh"))


def test_findings_are_in_the_users_units(run):
    write("job.toml", design())
    assert "1.64 ft" in " ".join(run("check job.toml --units us").stdout.split())


def rows_of(components, fluid, pump):
    found = srdb.check(support.job(components, [{**support.SLUDGE, **fluid}], [pump]))
    return {row.check: row for row in found}


def test_a_pumps_own_rating_counts_though_the_pipe_has_more():
    line = [
        *support.LINE[:2],
        {"type": "pump", "rating": "3 bar"},
        {**support.LINE[3], "rating": "16 bar"},
    ]
    found = rows_of(line, {}, support.PUMP)["pressure"]
    assert (found.result, found.allowed) == ("fail", 300)


def test_a_static_yield_stress_below_the_dynamic_proves_no_restart():
    assert (
        rows_of(support.LINE, {"static_yield_stress": 2}, support.PUMP)["restart"].result
        == "not-checked"
    )


@pytest.mark.parametrize(("static", "result"), [(6, "pass"), (150, "review")])
def test_a_displacement_pumps_starting_torque(static, result):
    pump = {
        "type": "lobe",
        "curve": [[18, 0], [15, 120]],
        "efficiency": 65,
        "motor_power": "7.5 kW",
    }
    assert rows_of(support.LINE, {"static_yield_stress": static}, pump)["drive"].result == result
