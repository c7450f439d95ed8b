import json
import math
import platform
from pathlib import Path

import pytest

import srdb
from srdb.hydraulics.network import balance
from srdb.jobs.editing import document_of, text_of
from tests import networks, scalar
from tests.networks import line, pipe, solved
from tests.support import CASES, LINE, PUMP, SLUDGE, WATER, codes, job, write

DESIGN = CASES / "design"
EXPECTED = json.loads((DESIGN / "expected.json").read_text())
G = 9.80665
VENT = {"type": "air-valve"}
PLACED = {"type": "pump", "pump": "P", "diameter": 150, "roughness": 0.1}


def two_tanks(high, *parts, fluid=SLUDGE, low=0, **more):
    tanks = [{"name": "A", "level": high}, {"name": "B", "level": low}]
    return {"tanks": tanks, "lines": [line("L", "A", "B", *parts)], "fluids": [fluid], **more}


def checked(document):
    rows = srdb.check(srdb.parse_network(networks.text_of(document)))
    return {(row.check, row.pump): row for row in rows} | {row.check: row for row in rows}


@pytest.mark.parametrize("name", ["station", "ring"])
def test_the_reference_networks(name, run):
    rows = json.loads(run(f"network {DESIGN / name}.toml --json").stdout)
    flows = {(row["case"], row["fluid"], row["line"]): row["flow_l_s"] for row in rows}
    expected = {
        (own["case"], own["fluid"], name): flow
        for own in EXPECTED[name]
        for name, flow in own["flow_l_s"].items()
    }
    assert flows == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize("fluid", [WATER, SLUDGE], ids=["water", "sludge"])
@pytest.mark.parametrize(
    "pump", [PUMP, {"name": "P", "type": "lobe", "curve": [[12, 0], [10, 60]]}], ids=["a", "b"]
)
def test_one_line_gives_the_duty(fluid, pump):
    pump = {**pump, "efficiency": 60, "npsh_required": 3}
    (duty,) = srdb.duty(job(LINE, [fluid], [pump]))
    parts = {**LINE[1], "diameter": 150}, {"type": "pump", "pump": "P"}, LINE[3]
    document = two_tanks(2, *parts, fluid=fluid, low=1, pumps=[pump])
    document["tanks"][1]["elevation"] = 10
    found = solved(document)[0].lines[0].duty
    for name in ("flow", "head", "shaft_power", "npsh_margin"):
        assert getattr(found, name) == pytest.approx(getattr(duty, name), rel=1e-6)


@pytest.mark.skipif(platform.machine() == "aarch64", reason="wntr has no EPANET for ARM Linux")
@pytest.mark.parametrize("seed", range(50))
def test_water_flows_as_in_epanet(seed):
    assert networks.miss_of_epanet(seed) < 0.01


@pytest.mark.parametrize("seed", range(60))
def test_random_sludge_networks_balance(seed):
    (state,) = solved(networks.random_network(seed))
    assert state.status != "not-solved"
    assert max(networks.imbalance(state)) < 1e-6


def test_a_stalled_line_says_what_would_move_it():
    dead_band = 4 * 500 * 5 / (0.1 * 1020 * G)
    (found,) = solved(two_tanks(4, pipe(100, 500)))[0].lines
    assert (found.status, found.flow) == ("stalled", 0)
    assert found.head_to_move == pytest.approx(dead_band - 4, rel=2e-3)
    assert "'L'" in found.warnings[0].message
    for extra, moves in ((-0.01, False), (0.1, True)):
        level = 4 + found.head_to_move + extra
        assert bool(solved(two_tanks(level, pipe(100, 500)))[0].lines[0].flow) == moves


def test_a_head_between_stalled_lines_is_only_bounded():
    document = two_tanks(4, junctions=[{"name": "J"}])
    document["lines"] = [
        line("In", "A", "J", pipe(100, 250)),
        line("Out", "J", "B", pipe(100, 250)),
    ]
    state, each = solved(document)[0], 4 * 250 * 5 / (0.1 * 1020 * G)
    assert state.nodes[2].head is None
    assert state.nodes[2].head_range == pytest.approx((4 - each, each), abs=0.02)
    assert state.lines[0].head_to_move == pytest.approx(2 * each - 4, abs=0.03)


def test_a_reducer_met_backwards_is_an_expander():
    reducer, expander = {"type": "reducer", "to": 60}, {"type": "expander", "to": 100}
    backwards = two_tanks(0, pipe(100, 3), reducer, pipe(60, 2), fluid=WATER, low=5)
    forwards = two_tanks(5, pipe(60, 2), expander, pipe(100, 3), fluid=WATER)
    flows = [solved(document)[0].lines[0].flow for document in (backwards, forwards)]
    assert flows[0] == pytest.approx(-flows[1], rel=1e-7)


def test_a_check_valve_holds():
    valve = {"type": "valve", "style": "check-swing"}
    assert solved(two_tanks(0, pipe(100, 9), valve, low=5))[0].lines[0].flow == 0


def test_a_junctions_pressure():
    document = two_tanks(30, junctions=[{"name": "J", "elevation": 3, "draw": 5}])
    document["lines"] = [line("L", "A", "J", pipe(100, 200, 3))]
    del document["tanks"][1]
    state, speed = solved(document)[0], 0.005 / (math.pi / 4 * 0.01)
    friction = 4 * 200 * scalar.wall_flow(state.fluid, speed, 0.1, 1e-4)[0] / 0.1
    # The entrance takes under 1 kPa.
    assert 0 < 27 * 1020 * G - friction - state.nodes[1].pressure < 1000


@pytest.mark.parametrize(
    ("crest", "valve", "result"), [(25, [], "fail"), (8, [VENT], "fail"), (8, [], "review")]
)
def test_a_crest_above_the_source_passes_nothing_but_as_a_siphon(crest, valve, result):
    document = two_tanks(6, pipe(100, 50, crest), *valve, pipe(100, 50, -crest), fluid=WATER)
    (state,) = solved(document)
    assert (state.status, bool(state.lines[0].flow)) == ("ok", result == "review")
    assert checked(document)["flow"].result == result


def test_no_flows_come_from_a_solver_that_stops_short(monkeypatch):
    monkeypatch.setattr(balance, "_MOST_ROUNDS", 1)
    state = srdb.solve_network(srdb.read_network(DESIGN / "ring.toml"))[1]
    assert state.status == "not-solved" and "unbalanced" in state.warnings[0].message
    assert {found.flow for found in state.lines} == {None}


def test_no_flows_come_from_a_pump_off_its_curve():
    document = two_tanks(20, PLACED, pipe(150, 5), fluid=WATER, pumps=[PUMP])
    (state,) = solved(document)
    assert "beyond-curve" in codes(state) and state.lines[0].flow is None
    assert checked(document)["curve"].result == "fail"


def test_every_fault_is_refused_at_once():
    document = two_tanks(4, pipe(100, 9, 2), junctions=[{"name": "Lost"}, {"name": "Island"}])
    document["lines"] += [
        line("Typo", "A", "Bee", pipe(100, 9)),
        line("Apart", "Lost", "Island", pipe(100, 9)),
    ]
    with pytest.raises(srdb.DocumentError) as refusal:
        solved(document)
    assert len(refusal.value.problems) == 3
    for words in ("'Bee'", "rises of 'L' add up to 2 m", "'Lost', 'Island' to a tank"):
        assert words in str(refusal.value)


def test_a_draw_that_nothing_can_feed_is_refused():
    document = two_tanks(4, pipe(100, 9), junctions=[{"name": "J", "draw": 1}])
    document["lines"].append(line("Spur", "A", "J", pipe(100, 9)))
    with pytest.raises(srdb.DocumentError, match=r"'Shut'.*feed the draw at 'J'"):
        solved(document | {"cases": [{"name": "Shut", "closed": ["spur"]}]})


def test_the_stations_checks():
    rows = {(r.check, r.pump): r for r in srdb.check(srdb.read_network(DESIGN / "station.toml"))}
    flow = rows["flow", "Whole network"]
    assert (flow.result, flow.fluid) == ("fail", "Made-up sludge") and "Digester 3" in flow.detail
    assert "held shut" in rows["curve", "Small"].detail
    assert rows["curve", "Large"].value == pytest.approx(57.221, rel=1e-3)
    slowest = 5.254e-3 / (math.pi / 4 * 0.15**2)
    assert rows["velocity", "Whole network"].value == pytest.approx(slowest, rel=1e-3)
    assert rows["surge", "Whole network"].result == "review"


@pytest.mark.parametrize(("second", "heads"), [(("A", "J"), 1), (("J", "K"), 2)])
def test_shut_in_pumps_add_up_only_in_series(second, heads):
    rated = {**pipe(150, 900), "rating": "6 bar"}
    document = two_tanks(2, junctions=[{"name": "J"}, {"name": "K"}], pumps=[PUMP], fluid=WATER)
    document["lines"] = [
        line("First", "A", "J", PLACED),
        line("Second", *second, PLACED),
        line("Main", "K", "B", rated),
        *([line("Link", "J", "K", rated)] if heads == 1 else []),
    ]
    document["tanks"][1]["level"] = 20
    found = checked(document)["pressure"]
    assert found.value == pytest.approx((2 + 40 * heads) * G, rel=3e-3)
    assert found.result == ("pass" if heads == 1 else "fail")


def test_a_displacement_pump_needs_its_relief_valve():
    pump = {"name": "P", "type": "lobe", "curve": [[12, 0], [10, 60]]}
    parts = PLACED, {**pipe(150, 90), "rating": "6 bar"}
    assert checked(two_tanks(2, *parts, pumps=[pump]))["pressure"].result == "not-checked"
    found = checked(two_tanks(2, *parts, pumps=[{**pump, "relief_pressure": "7 bar"}]))["pressure"]
    assert (found.result, found.value) == ("fail", pytest.approx(700))


def test_a_network_is_saved_with_its_routes_and_reported(run):
    write("plans/route.csv", "Chainage (m),Invert level (m)\n0,10\n50,8\n100,10\n")
    route = {"type": "route", "file": "route.csv", "diameter": 100, "roughness": 0.1}
    write("plans/net.toml", networks.text_of(two_tanks(9, route, name="Works")))
    before = run("network plans/net.toml --json").stdout
    run("job save plans/net.toml")
    write("plans/route.csv", "")
    assert run("network works --json --plot net.svg").stdout == before
    for name in ("r.html", "r.xlsx"):
        run(f"report works -o {name}")
    assert "Tanks and junctions" in Path("r.html").read_text(encoding="utf-8")


def test_an_edited_network_is_written_back_whole():
    original = (DESIGN / "station.toml").read_text()
    document = document_of(original)
    document["lines"][2]["components"][0]["length"] = 300
    document["junctions"].append({"name": "Spare"})
    assert document_of(text_of(document, original)) == document


LEVEL_PUMP = {"name": "P", "type": "centrifugal", "curve": [[0, 30], [40, 21], [70, 4]]}


def velocity_pressure(state):
    """What a still gauge reads at a junction whose pipe is open to the air."""
    return 1020 * state.lines[0].velocity ** 2 / 2


def over_a_crest(up, down, *more, junctions=()):
    document = two_tanks(1, low=1, pumps=[LEVEL_PUMP])
    document["junctions"] = [{"name": "Crest", "elevation": 19}, *junctions]
    document["lines"] = [
        line("Up", "A", "Crest", PLACED, up),
        line("Down", "Crest", "B", down),
        *more,
    ]
    return document


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("flat", [0, 5])
def test_a_junction_can_be_a_routes_high_point(order, flat):
    route = {"type": "route", "vented": True, "diameter": 150, "roughness": 0.1}
    up = [[0, 0], [400, 19], [400 + flat, 19]][: 3 if flat else 2]
    document = over_a_crest({**route, "points": up}, {**route, "points": [[0, 19], [300, 0]]})
    document["lines"] = document["lines"][::order]
    (state,) = solved(document)
    assert "part-full" in codes(state)
    assert state.nodes[2].pressure == pytest.approx(velocity_pressure(state), rel=1e-4)


def test_an_air_valve_on_a_riser_lets_air_into_the_main():
    riser = line("Riser", "Crest", "Stub", pipe(100, 0.5, 0.5), {"type": "air-valve"})
    stub = {"name": "Stub", "elevation": 19.5}
    document = over_a_crest(pipe(150, 400, 19), pipe(150, 300, -19), riser, junctions=[stub])
    (state,) = solved(document)
    assert state.nodes[2].pressure == pytest.approx(velocity_pressure(state), rel=1e-4)
    del riser["components"][1]
    assert solved(document)[0].nodes[2].pressure < -10e3


def test_a_crest_counts_in_the_head_to_move():
    parts = PLACED, pipe(150, 900, 45), {"type": "air-valve"}, pipe(150, 1600, -45)
    (found,) = solved(two_tanks(1, *parts, low=1, pumps=[LEVEL_PUMP]))[0].lines
    assert found.head_to_move == pytest.approx(45 + 4 * 900 * 5 / (0.15 * 1020 * G) - 31, abs=0.02)


def test_a_tank_that_water_fills_and_sludge_drains_fails():
    document = two_tanks(1, junctions=[{"name": "J"}], low=1, pumps=[LEVEL_PUMP])
    document["tanks"].append({"name": "High", "level": 14})
    document["lines"] = [
        line("Main", "A", "J", PLACED, pipe(150, 1200)),
        line("Low", "J", "B", pipe(80, 100)),
        line("Up", "J", "High", pipe(150, 10)),
    ]
    assert "tank-runs-back" in codes(solved(document)[0])
    assert checked(document)["flow"].result == "fail"


def test_a_still_branch_holds_what_an_inflow_raises():
    document = two_tanks(1, junctions=[{"name": "J", "draw": -9}, {"name": "End"}], low=1)
    document["lines"] = [
        line("Main", "J", "B", {**pipe(100, 1500), "rating": "16 bar"}),
        line("Spur", "J", "End", {**pipe(100, 5), "rating": "4 bar"}),
    ]
    del document["tanks"][0]
    found = checked(document)["pressure"]
    assert (found.result, found.allowed) == ("fail", 400)


@pytest.mark.parametrize(("first", "result"), [([PLACED], "not-checked"), ([], "pass")])
def test_only_a_pipe_with_no_pump_behind_it_is_a_suction(first, result):
    document = two_tanks(1, junctions=[{"name": "J"}, {"name": "K"}], low=15, pumps=[PUMP])
    rated = {**pipe(150, 500), "rating": "16 bar"}
    document["lines"] = [
        line("First", "A", "J", *first, {**rated, "length": 2}),
        line("Header", "J", "K", pipe(150, 2)),
        line("Booster", "K", "B", PLACED, rated),
    ]
    assert checked(document)["pressure"].result == result


def test_a_flow_past_the_relief_valve_is_warned_of():
    pump = {"name": "P", "type": "lobe", "curve": [[12, 0], [10, 90]], "relief_pressure": "1 bar"}
    document = two_tanks(2, PLACED, pipe(150, 900), pumps=[pump])
    assert "relief-lifts" in codes(solved(document)[0].lines[0])
    assert checked(document)["flow"].result == "fail"


def test_a_tank_that_passes_on_all_it_gets_is_fed_and_a_loop_circulates(run):
    document = {
        "tanks": [{"name": "A", "level": 2}, {"name": "B", "level": 2}],
        "lines": [
            line("There", "A", "B", PLACED, pipe(150, 300)),
            line("Back", "B", "A", PLACED, pipe(150, 290)),
        ],
        "fluids": [SLUDGE],
        "pumps": [PUMP],
    }
    assert checked(document)["flow"].result == "pass"
    document["tanks"], document["junctions"] = document["tanks"][:1], [{"name": "B"}]
    write("loop.toml", networks.text_of(document))
    assert run("network loop.toml").stdout.startswith("The network circulates")
