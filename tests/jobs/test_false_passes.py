"""Designs that once passed and should not. The figures are from an independent calculation."""

import pytest
from pytest import approx

import srdb
from srdb.jobs.designs import parse_design
from tests import networks
from tests.networks import line, pipe
from tests.support import CASES, LINE, PUMP, SLUDGE, WATER, codes, job, job_text, write

FAULTS = CASES / "faults"


def design(name, *edits):
    text = (FAULTS / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return parse_design(text, srdb.Store(), None)


def rows(design):
    """The gravest of each check."""
    order = "pass", "not-checked", "review", "fail"
    return {r.check: r for r in sorted(srdb.check(design), key=lambda r: order.index(r.result))}


@pytest.mark.parametrize(
    ("name", "check", "result", "value", "allowed"),
    [
        ("relief-vsd", "flow", "fail", None, 8),
        ("relief-vsd", "pressure", "fail", 510, 480),
        ("restart-heat-exchanger", "restart", "fail", 147.5, 110),
        ("vsd-torque", "drive", "fail", 9.87, 4),
        ("fixed-speed", "flow", "fail", 0.24, 20),
        ("duty-assist", "npsh", "fail", 7.06, 8.16),
        ("duty-assist", "drive", "fail", 16.6, 15),
        ("flat-brow", "flow", "fail", 14.19, 20),
    ],
)
def test_the_figures(name, check, result, value, allowed):
    row = rows(design(name))[check]
    assert (row.result, row.allowed) == (result, approx(allowed, rel=4e-3))
    assert row.value == (value and approx(value, rel=4e-3))


@pytest.mark.parametrize(
    ("name", "check", "result", "words"),
    [
        ("vsd-torque", "drive", "fail", "11 kW"),
        ("fixed-speed", "restart", "fail", "1200 rpm"),
        ("duty-assist", "npsh", "fail", "With 1 of the 2"),
        ("duty-assist", "flow", "pass", ""),
        ("piston-npsh", "npsh", "review", "a further 19.9 m"),
        ("air-lock", "slack-flow", "review", "needs 27.0"),
        ("net-bridge-branch", "flow", "review", "Nothing reaches 'Far'"),
        ("net-cases-drop-base", "curve", "fail", "'Small' in 'From B' is held shut"),
        ("restart-open-end", "pressure", "not-checked", "No pump has been chosen"),
    ],
)
def test_the_verdicts(name, check, result, words):
    row = rows(design(name))[check]
    assert (row.result, words in row.detail) == (result, True)


@pytest.mark.parametrize(
    ("name", "check", "edit"),
    [
        ("fixed-speed", "flow", ("speed = 1200", "speed = 1200, max_speed = 1450")),
        ("vsd-torque", "drive", ("speed = 120,", "speed = 120, base_speed = 120,")),
        ("piston-npsh", "npsh", ("rated_speed = 50", "rated_speed = 50, damped = true")),
        ("air-lock", "slack-flow", ("vented = false", "air_valves = [150, 400, 650]")),
        ("net-cases-drop-base", "curve", ("temperature", "check_as_given = false\ntemperature")),
    ],
)
def test_each_passes_once_it_says_what_it_has(name, check, edit):
    assert rows(design(name, edit))[check].result == "pass"


def test_restart_takes_in_the_fittings(run):
    (row,) = run.json(f"analyse {FAULTS / 'restart-valves.toml'}")
    assert row["startup_with_lift_pressure_pa"] == approx(103.7e3, rel=5e-4)


def test_a_valve_does_not_hide_a_summit_at_a_junction():
    (state,) = srdb.solve_network(design("net-crest-junction"))
    assert state.lines[1].flow == approx(21.83e-3, rel=2e-4)


def test_thickest_minds_the_motor():
    (answer,) = srdb.thickest(design("thickest-motor"))
    # By hand at 10% DS: K 5.66, n 0.332, and 9.65 l/s at 420 kPa, for a rating of 7.47 kW.
    assert (answer.binding, answer.ds) == ("drive", approx(10, abs=0.03))
    assert answer.unchecked == ("restart", "pressure")


def test_a_pump_that_fails_a_check_has_no_rank(store):
    ranking = srdb.rank_pumps(design("rank-pumps"), store)
    found = [(own.duty.pump_name, own.rank, own.binding) for own in ranking]
    assert found == [("Sound", 1, None), ("Cheap", None, "npsh")]


def test_duty_says_first_that_it_falls_short(run):
    shown = run(f"duty {FAULTS / 'fixed-speed.toml'}")
    assert shown.stdout.startswith("Fluid 1: falls short of the 20 l/s that you need")
    assert "the job needs 20 l/s" in shown.stderr.splitlines()[0]
    (row,) = run.json(f"duty {FAULTS / 'fixed-speed.toml'}")
    assert row["warnings"][0]["code"] == "short-of-flow"
    assert "short-of-flow" not in codes(srdb.duty(job())[0])


def test_a_case_may_ask_for_its_own_flow():
    pair = PUMP | {"count": 2, "arrangement": "parallel"}
    cases = [{"name": "One", "count": 1}, {"name": "One", "count": 1, "flow": 30}]
    found = [rows(job(pumps=[pair], flow=60, cases=[case]))["flow"].result for case in cases]
    assert found == ["fail", "pass"]


def test_one_pump_of_a_series_is_not_asked_to_lift_the_line():
    high = [*LINE[:3], LINE[3] | {"rise": 55}, LINE[4]]
    found = rows(job(high, [{"stock": "water"}], [PUMP | {"count": 2, "arrangement": "series"}]))
    assert {found[check].result for check in ("flow", "curve", "restart")} == {"pass"}


def test_a_gentle_fall_before_a_steep_one_is_no_high_point_but_cannot_hide_a_siphon():
    found = rows(design("flat-brow", ("[600, 0]", "[600, -0.001]")))
    assert (found["flow"].result, found["flow"].value) == ("review", approx(14.19, rel=1e-3))


ROUTE = {"type": "route", "points": [[100, 0], [300, 20], [500, 0], [700, 10], [900, 0]]}


def test_air_valves_stand_where_they_are_listed():
    parts = [*LINE[:3], ROUTE | {"air_valves": [200, "0.7003 km"]}]
    pipeline = job(parts).pipeline
    assert pipeline.stations.elevation[pipeline.stations.vented].tolist() == [10, 10]
    assert pipeline.components[3].length == approx(2 * 200.9975 + 2 * 200.2498)
    assert "air-valves-assumed" not in codes(pipeline)
    assert not job([*LINE[:3], ROUTE | {"air_valves": []}]).pipeline.stations.vented.any()


def test_an_air_valve_off_its_route_is_refused(run):
    write("job.toml", job_text([*LINE[:3], ROUTE | {"air_valves": [50]}]))
    assert "from chainage 100 to 900 m" in " ".join(run("duty job.toml", status=1).stderr.split())


LONG_CURVE = PUMP | {"curve": [*PUMP["curve"], [70, 0]]}


def two_branches(far_length, static, **far):
    placed = {"type": "pump", "pump": "P", "diameter": 150, "roughness": 0.1}
    return {
        "tanks": [{"name": name, "level": 1} for name in ("Well", "Near", "Far")],
        "junctions": [{"name": "J"}],
        "lines": [
            line("Main", "Well", "J", placed, pipe(150, 10)),
            line("To near", "J", "Near", pipe(150, 300)),
            line("To far", "J", "Far", pipe(150, far_length)) | far,
        ],
        "fluids": [SLUDGE | {"static_yield_stress": static}],
        "pumps": [LONG_CURVE],
    }


def network_rows(document):
    return rows(srdb.parse_network(networks.text_of(document)))


@pytest.mark.parametrize(("static", "result"), [(6, "pass"), (20, "review"), (30, "fail")])
def test_a_branch_must_restart_beside_an_easier_one(static, result):
    """The far branch takes 4 × 600 m × τ₀ / 0.15 m: 32 m at 20 Pa. The pump shuts off at 40 m."""
    row = network_rows(two_branches(600, static))["restart"]
    assert row.result == result
    if result == "fail":
        assert row.value == approx(4 * 610 * static / 0.15 / 1e3, rel=2e-3)


def test_a_line_must_carry_its_required_flow():
    carried = networks.solved(two_branches(600, 6))[0].lines[2].flow * 1e3
    short = two_branches(600, 6, required_flow=carried * 1.2)
    assert network_rows(short)["flow"].result == "fail"
    faster = short | {"pumps": [LONG_CURVE | {"max_speed": 1900}]}
    assert network_rows(faster)["flow"].result == "pass"
    cases = [{"name": "Night", "flow": {"To far": 1}}, {"name": "Off", "closed": ["To far"]}]
    assert network_rows(short | {"cases": cases, "check_as_given": False})["flow"].result == "pass"


def split_at_a_summit(leg, pump):
    placed = {"type": "pump", "pump": "P", "diameter": 150, "roughness": 0.1}
    return {
        "tanks": [{"name": name} for name in ("Well", "East", "West")],
        "junctions": [{"name": "Top", "elevation": 25}],
        "lines": [
            line("Up", "Well", "Top", placed, pipe(150, 100, 25), {"type": "air-valve"}),
            *(line(name, "Top", name, leg) for name in ("East", "West")),
        ],
        "fluids": [WATER],
        "pumps": [pump],
    }


def test_two_part_full_legs_from_one_junction_are_refused():
    document = split_at_a_summit(pipe(150, 60, -25), PUMP)
    (state,) = networks.solved(document)
    assert (state.status, "undefined-split" in codes(state)) == ("not-solved", True)
    assert network_rows(document)["flow"].result == "fail"


@pytest.mark.parametrize(("valve", "fills"), [([], True), ([{"type": "air-valve"}], False)])
def test_a_tanks_vacuum_helps_to_fill_only_with_no_air_valve_between(valve, fills):
    """The brow is 44 m up. The well and the pump give 42 m, and the vacuum 6 m more."""
    main = [pipe(150, 60, 44), pipe(150, 20, -9), pipe(150, 20, 1), *valve, pipe(150, 40, -20)]
    receiver = {"type": "tank", "pressure": "-60 kPa"}
    (duty,) = srdb.duty(job([LINE[0], LINE[2], *main, receiver], pumps=[LONG_CURVE]))
    assert ("cannot-fill" not in codes(duty)) == fills


def test_one_pump_of_a_set_is_checked_at_the_speed_that_the_set_needs():
    pair = LONG_CURVE | {"count": 2, "arrangement": "parallel", "max_speed": 1450}
    pair["npsh_required"] = [[0, 1], [70, 9]]
    (needed,) = srdb.speed(job(pumps=[pair], flow=70))
    slow, set_so = (rows(job(pumps=[pair | {"speed": n}], flow=70)) for n in (900, needed.speed))
    assert slow["npsh"].pumps_running == 1
    assert slow["npsh"].allowed == approx(set_so["npsh"].allowed)


def test_an_air_valve_at_a_summit_junction_holds_it_at_atmospheric():
    document = split_at_a_summit(
        pipe(100, 400, -25), PUMP | {"curve": [[0, 30], [20, 28], [40, 22]]}
    )
    assert "undefined-split" in codes(networks.solved(document)[0])


def test_a_required_flow_may_run_against_its_line():
    document = two_branches(600, 6) | {"pumps": [LONG_CURVE | {"max_speed": 1900}]}
    carried = networks.solved(document)[0].lines[2].flow * 1e3
    document["lines"][2] |= {"from": "Far", "to": "J", "required_flow": -1.2 * carried}
    assert network_rows(document)["flow"].result == "pass"
    document["lines"][2]["required_flow"] = 1
    assert "the other way" in network_rows(document)["flow"].detail


def test_water_is_checked_at_the_speed_that_the_sludge_needs():
    thick = [SLUDGE | {"yield_stress": 25}]
    pump = LONG_CURVE | {"speed": 900, "max_speed": 1450, "npsh_required": [[0, 1], [70, 40]]}
    (needed,) = srdb.speed(job(fluids=thick, pumps=[pump]))
    found = rows(job(fluids=thick, pumps=[pump]))
    assert (needed.binding, found["npsh"].result, found["npsh"].fluid) == (
        "npsh",
        "review",
        "Water",
    )
    assert f"{needed.speed:.4g} rpm" in found["flow"].detail


def test_a_tee_cannot_draw_off_under_a_vacuum():
    tee = {"type": "tee", "style": "run-flanged", "added_flow": -2}
    main = [pipe(150, 900, 15), tee, pipe(150, 30, -15)]
    assert "nothing will flow out" in rows(job([*LINE[:3], *main, LINE[4]]))["flow"].detail


def test_a_branch_part_way_down_a_fall_is_no_high_point():
    falling = {"type": "route", "diameter": 100, "roughness": 0.1, "points": [[0, 18], [900, 0]]}
    document = {
        "tanks": [{"name": "Top", "elevation": 30}, {"name": "East"}, {"name": "West"}],
        "junctions": [{"name": "J", "elevation": 18}],
        "lines": [
            line("Feed", "Top", "J", pipe(200, 100, -12)),
            *(line(name, "J", name, falling) for name in ("East", "West")),
        ],
        "fluids": [WATER],
    }
    assert not srdb.parse_network(networks.text_of(document)).pipework.runs.stations.vented.any()


@pytest.mark.parametrize(("relief", "result"), [("1.5 bar", "fail"), ("3.5 bar", "pass")])
def test_a_ring_restarts_all_the_way_round_and_not_just_to_its_first_draw(relief, result):
    placed = {"type": "pump", "pump": "P", "diameter": 100, "roughness": 0.1, "rating": "16 bar"}
    rated = {"rating": "16 bar"}
    document = {
        "tanks": [{"name": "Tank", "level": 3}],
        "junctions": [{"name": "J", "draw": 1}],
        "lines": [
            line("Feed", "Tank", "J", placed, pipe(100, 60) | rated),
            line("Return", "J", "Tank", pipe(100, 110) | rated),
        ],
        "fluids": [SLUDGE | {"static_yield_stress": 20}],
        "pumps": [
            {"name": "P", "type": "lobe", "curve": [[5, 0], [4, 90]], "relief_pressure": relief}
        ],
    }
    found = network_rows(document)
    assert found["restart"].value == approx(4 * 20 * 170 / 0.1 / 1e3, rel=5e-3)
    assert found["pressure"].result == result


def test_size_says_which_pumps_a_bore_works_with():
    weak = LONG_CURVE | {"name": "Weak", "efficiency": 60, "motor_power": "1.5 kW"}
    (option,) = srdb.size(job(pumps=[weak, LONG_CURVE]), bores=[0.15])
    assert option.recommended and "only with 'P'" in str(option.warnings)


@pytest.mark.parametrize(("added", "result"), [(0, "pass"), (-40, "review"), (40, "review")])
def test_a_line_must_restart_while_its_tees_run(added, result):
    """Alone it takes 4 × 20 Pa × 700 m / 0.15 m = 373 kPa, of the 400 kPa at shut-off.

    The pump gives 260 kPa at the 40 l/s that is drawn. An inflow's own friction holds it back.
    """
    tee = {"type": "tee", "style": "run-flanged", "added_flow": added}
    main = (
        [pipe(150, 450), tee, pipe(150, 250)] if added > 0 else [pipe(150, 2), tee, pipe(150, 698)]
    )
    fluid = SLUDGE | {"static_yield_stress": 20, "consistency": 2}
    found = rows(
        job([LINE[0] | {"rating": "16 bar"}, LINE[2], *main], [fluid], [LONG_CURVE], flow=45)
    )
    assert found["restart"].result == result
    assert ("inflow" in found["pressure"].detail) == (added > 0)


@pytest.mark.parametrize(("length", "result"), [(20, "pass"), (40, "review"), (50, "fail")])
def test_a_suction_must_restart_with_npsh_to_spare(length, result):
    """Each metre takes 2.67 kPa, the tank gives 119 kPa, and the pump requires 30 kPa."""
    parts = [LINE[0], pipe(150, length), LINE[2], pipe(150, 5, 5)]
    pump = {"type": "lobe", "curve": [[16, 0], [15, 90]], "npsh_required": 3}
    assert (
        rows(job(parts, [SLUDGE | {"static_yield_stress": 100}], [pump]))["restart"].result
        == result
    )


CHECK_VALVE = {"type": "valve", "style": "check-swing", "rating": "10 bar"}
HIGH_HEAD = {"type": "centrifugal", "curve": [[0, 60], [10, 57], [20, 50], [30, 38]]}


@pytest.mark.parametrize(
    ("after_pump", "result"), [([], "fail"), ([CHECK_VALVE], "pass")], ids=["foot", "both"]
)
def test_a_foot_valve_holds_the_delivery_head_when_the_pump_stops(after_pump, result):
    """The outlet's surface is 3 + 38 + 1 m above the foot valve."""
    hose, main = pipe(150, 6, 3) | {"rating": "3 bar"}, pipe(150, 300, 38) | {"rating": "10 bar"}
    pump = LINE[2] | {"rating": "10 bar"}
    parts = [LINE[0], CHECK_VALVE, hose, pump, *after_pump, main, {"type": "tank", "level": 1}]
    row = rows(job(parts, [SLUDGE], [HIGH_HEAD], flow=15))["pressure"]
    assert row.result == result
    if result == "fail":
        assert row.value == approx(42 * SLUDGE["density"] * 9.80665e-3)
        assert "stopped pump" in row.detail


def test_a_stopped_booster_passes_the_delivery_head_back_to_the_first_station():
    """The outlet's surface is 46 m above the first station's check valve."""
    row = rows(design("booster-without-check-valve"))["pressure"]
    assert (row.result, row.value, row.allowed) == ("fail", approx(46 * 1020 * 9.80665e-3), 400)


@pytest.mark.parametrize("most_mixes", [64, 1])
def test_two_stations_are_checked_with_one_pump_at_each(monkeypatch, most_mixes):
    """With the other station at full strength, one pump takes only 10.1 kW."""
    monkeypatch.setattr("srdb.jobs.checking.network_points._MOST_MIXES", most_mixes)
    row = rows(design("two-stations-one-pump-each"))["drive"]
    assert (row.result, row.value) == ("fail", approx(11.36, abs=0.02))
    assert "1 of the 2 'A' and 1 of the 2 'B' pumps" in row.detail


@pytest.mark.parametrize(("spare", "result"), [(1.02, "review"), (3, "pass")])
def test_a_motor_that_suffices_only_at_the_efficiency_on_water_is_for_review(spare, result):
    thick = SLUDGE | {"yield_stress": 10, "consistency": 2}
    pump = PUMP | {"rated_speed": 1450, "efficiency": 60, "best_efficiency_flow": 20}
    needed = rows(job(LINE, [thick], [pump]))["drive"].value
    row = rows(job(LINE, [thick], [pump | {"motor_power": f"{needed * spare} kW"}]))["drive"]
    assert row.result == result


@pytest.mark.parametrize(("asked", "result"), [({}, "review"), ({"required_flow": 1}, "fail")])
def test_a_stalled_branch_does_not_pass_its_restart(asked, result):
    """The far branch alone takes 4 × 35 Pa × 300 m / 0.1 m = 420 kPa, which the pump lacks."""
    feed = line("Feed", "Well", "Split", pipe(150, 5), {"type": "pump", "pump": "P"})
    document = {
        "tanks": [{"name": "Well", "level": 2}, {"name": "Digester", "level": 12}],
        "junctions": [{"name": "Split"}],
        "lines": [
            feed,
            line("Near", "Split", "Digester", pipe(150, 20)),
            line("Far", "Split", "Digester", pipe(100, 300)) | asked,
        ],
        "fluids": [SLUDGE | {"yield_stress": 20, "static_yield_stress": 35}],
        "pumps": [LONG_CURVE | {"name": "P"}],
    }
    found = rows(srdb.parse_network(networks.text_of(document)))
    assert (found["restart"].result, found["velocity"].result) == (result, "review")
