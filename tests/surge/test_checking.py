"""What `check` makes of a transient, the remedies, and what is refused. All are made-up designs."""

import copy
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomlkit
from pytest import approx

import srdb
from srdb.jobs.checking.network_points import network_points
from srdb.jobs.checking.surge_check import events_of
from tests.networks import line, text_of
from tests.support import CASES, CATEGORY, codes, load, table, write


def case(name, **pump):
    tables = tomllib.loads((CASES / "surge" / f"{name}.toml").read_text("utf-8"))
    tables["pumps"][0] = {k: v for k, v in (tables["pumps"][0] | pump).items() if v is not None}
    return tables


def parsed(tables):
    return srdb.parse_job(tomlkit.dumps(tables))


def checked(tables):
    return next(row for row in srdb.check(parsed(tables)) if row.check == "surge")


def rated(tables, rating):
    tables["components"][0]["rating"] = rating
    return tables


def with_valve(**keys):
    """A gravity main, with a valve at its foot."""
    return {
        "temperature": 15,
        "components": [
            {"type": "tank", "diameter": 150, "level": 5, "wave_speed": 1000, "rating": "8 bar"},
            {"type": "pipe", "length": 900, "rise": -20, "roughness": 0.1},
            {"type": "fitting", "name": "Gate", "k": 100, **keys},
            {"type": "tank"},
        ],
        "fluids": [{"stock": "Water"}],
    }


def test_it_passes_within_the_rating_and_above_vapour():
    row = checked(case("trip"))
    assert (row.result, row.value, row.allowed) == ("pass", approx(1018.8, rel=2e-3), 1600)


def test_it_fails_on_the_data_given_and_is_for_review_on_an_assumed_stop():
    """Both fluids are under 7.5 bar when steady. The water rebounds to 7.7."""
    tables = rated(case("stop"), "7.5 bar") | {"fluids": case("stop")["fluids"][1:]}
    row = checked(tables)
    assert (row.result, row.value) == ("fail", approx(770.6, rel=5e-3))
    del tables["pumps"][0]["stop_time"]
    row = checked(tables)
    assert row.result == "review" and "stop at once" in row.detail


def test_it_is_for_review_where_the_column_parts():
    row = checked(case("separation"))
    assert row.result == "review" and "column parts" in row.detail


@pytest.mark.parametrize(("modulus", "result"), [("1.4 GPa", "review"), ("200 GPa", "pass")])
def test_a_vacuum_is_for_review_only_in_plastic(modulus, result):
    tables = case("separation", stop_time=30)
    tables["components"][0]["modulus"] = modulus
    tables["components"][2:] = [
        {"type": "pipe", "length": 1400, "rise": 45},
        {"type": "pipe", "length": 100, "rise": -3},
        {"type": "tank"},
    ]
    tables["fluids"] = tables["fluids"][1:]
    assert checked(tables).result == result


def test_an_air_valve_of_unknown_size_is_no_pass():
    tables = case("separation", stop_time=30)
    tables["components"][2:] = [
        {"type": "route", "points": [[0, 0], [1400, 45], [1500, 44.5]]},
        {"type": "tank"},
    ]
    row = checked(tables)
    assert row.result == "not-checked" and "inlet_bore" in row.detail
    tables["components"][2] |= {"inlet_bore": 50, "outlet_bore": 5}
    assert checked(tables).result == "pass"


def test_a_vessel_that_drains_is_no_pass():
    tables = case("vessel")
    tables["components"][2]["volume"] = "0.26 m3"
    water = srdb.surge(parsed(tables))[1]
    assert water.vessels[0].drains and "vessel-drains" in codes(water)
    assert checked(tables).result == "review"


def test_a_valve_with_a_closing_time_is_checked_and_a_gravity_main_needs_one():
    assert "closing_time" in checked(with_valve()).detail
    assert [checked(with_valve(closing_time=own)).result for own in (1, 60)] == ["fail", "pass"]


def number_in(remedies, before):
    return float(re.search(rf"{before} ([\d.]+)", " ".join(remedies))[1])


def test_the_least_closing_time_passes_and_the_next_below_does_not():
    least = number_in(checked(with_valve(closing_time=1)).remedies, "closing_time of")
    results = [checked(with_valve(closing_time=least * own)).result for own in (1, 0.75)]
    assert results[0] == "pass" != results[1]


def test_so_do_the_least_vessel_and_the_least_inertia():
    tables = case("trip", inertia=0.05)
    tables["components"][2:] = [{"type": "pipe", "length": 1200, "rise": 50}, {"type": "tank"}]
    remedies = srdb.surge(parsed(tables), remedies=True)[0].remedies
    assert checked(tables).result != "pass"
    inertia, gas = number_in(remedies, "inertia to"), number_in(remedies, "with")
    for share, passes in ((1, True), (0.75, False)):
        heavier, cushioned = copy.deepcopy(tables), copy.deepcopy(tables)
        heavier["pumps"][0]["inertia"] = inertia * share
        vessel = {"gas_volume": gas * share, "volume": number_in(remedies, "vessel of")}
        cushioned["components"].insert(2, {"type": "vessel", **vessel})
        assert [checked(own).result == "pass" for own in (heavier, cushioned)] == [passes] * 2


def test_a_study_offers_nothing_that_fails_by_surge():
    tables = rated(case("stop", rated_speed=300, max_speed=400), "7.5 bar")
    tables["fluids"] = tables["fluids"][1:]
    fast, slow = (srdb.speed(parsed(tables), flow)[0] for flow in (0.012, 0.008))
    assert (fast.status, slow.status) == ("fails-check", "ok")


@pytest.mark.parametrize("check_valves", [0, 1])
def test_a_relief_valve_caps_the_pump_and_spills_its_flow(check_valves):
    tables = case("stop", relief_pressure="13 bar")
    tables["components"].insert(3, {"type": "valve", "style": "plug", "name": "End"})
    tables["components"][2:2] = [{"type": "valve", "style": "check-swing"}] * check_valves
    early, late = (
        srdb.surge(parsed(tables), close="End", time=2, at=2, duration=own)[0] for own in (200, 300)
    )
    assert late.pressure.max() == approx(13e5)
    assert late.spilled - early.spilled == approx(0.012 * 100, rel=0.01)


def on_water(tables):
    return tables | {"fluids": tables["fluids"][1:]}


def test_a_relief_valve_behind_a_check_valve_cannot_save_the_main():
    tables = on_water(rated(case("stop", relief_pressure="7 bar"), "7.5 bar"))
    assert checked(tables).result == "pass"
    tables["components"].insert(2, {"type": "valve", "style": "check-swing"})
    assert (checked(tables).result, checked(tables).value) == ("fail", approx(770.6, rel=0.01))


@pytest.mark.parametrize("length", [15, 100])
def test_a_suction_has_its_own_surge_however_long_the_main(length):
    """A stop that is slower than the wave's return gives Michaud's 2ρLV/t."""
    tables = on_water(case("vessel", stop_time=0.5))
    tables["components"][0]["level"], tables["components"][3]["length"] = 30, 9000
    tables["components"][3]["rise"] = 60
    tables["components"].insert(1, {"type": "pipe", "length": length})
    (found,) = srdb.surge(parsed(tables), at=2, duration=3)
    michaud = 2 * 999.1 * length * 0.02 / (3.14159 / 4 * 0.15**2) / 0.5
    assert 0.7 < (found.pressure.max() - found.pressure[0]) / michaud < 1.1


@pytest.mark.parametrize("first_summit", [27, 60])
def test_a_summit_that_parts_the_column_as_the_line_drains_is_no_pass(first_summit):
    """It stands 13 m above the outfall. With the higher first summit, the pipe runs part full."""
    tables = on_water(case("separation", stop_time=60))
    points = [[0, 0], [600, first_summit], [900, 12], [1200, 21], [3000, 8]]
    valves = {"air_valves": [600], "inlet_bore": 50, "outlet_bore": 3}
    tables["components"][2:] = [{"type": "route", "points": points, **valves}, {"type": "tank"}]
    tables["pumps"][0]["curve"] = [[24, 0], [24, 240]]
    row = checked(tables)
    assert row.result == "review" and "chainage 1,200" in row.detail


def test_a_wave_speed_ends_with_its_pipe():
    tables = case("stop")
    tables["components"][2] |= {"material": "ductile-iron", "wall": 6}
    assert srdb.surge(parsed(tables))[0].wave_speeds[0] > 1200


def test_a_stop_time_that_the_inertia_could_not_keep_up_is_no_pass():
    row = checked(case("trip", inertia=0.05, stop_time=30))
    assert row.result == "review" and "soft stop" in row.detail


def network(*lines, tanks, junctions, pumps, **more):
    fluids = [{"stock": "Water"}]
    tables = {"tanks": tanks, "junctions": junctions, "lines": [*lines], "pumps": pumps}
    return srdb.parse_network(text_of({**tables, "fluids": fluids, **more}))


WALL = {"diameter": 150, "wave_speed": 1000, "rating": "16 bar"}
SLOW = {"type": "centrifugal", "curve": [[0, 50], [20, 42], [50, 0]], "stop_time": 8}


def test_a_closed_spur_is_a_dead_end():
    def lowest(is_closed):
        spur = [
            {"type": "pipe", "length": 500, "rise": 25, **WALL},
            {"type": "valve", "style": "gate"},
        ]
        design = network(
            line(
                "In",
                "A",
                "J",
                {"type": "pump", "pump": "P", **WALL},
                {"type": "pipe", "length": 400},
            ),
            line("On", "J", "B", {"type": "pipe", "length": 900, **WALL}),
            line("Spur", "J", "C", *spur),
            tanks=[
                {"name": "A"},
                {"name": "B", "level": 30},
                *[{"name": "C", "elevation": 25}] * is_closed,
            ],
            junctions=[{"name": "J"}, *[{"name": "C", "elevation": 25}] * (not is_closed)],
            pumps=[{"name": "P", **SLOW, "stop_time": 60}],
            cases=[{"name": "One", "closed": ["Spur"] * is_closed}],
        )
        (found,) = srdb.surge(design)
        return found.min_pressure, "Spur" in found.min_at

    (closed, is_in_spur), (dead, _) = lowest(True), lowest(False)
    assert is_in_spur and closed == approx(dead, abs=500)


def test_a_booster_that_trips_alone_is_checked():
    def station(name, start, end):
        return line(
            name,
            start,
            end,
            {"type": "pump", "pump": name, **WALL},
            {"type": "pipe", "length": 900},
        )

    design = network(
        station("First", "A", "J"),
        station("Second", "J", "B"),
        tanks=[{"name": "A", "level": 5}, {"name": "B", "level": 70}],
        junctions=[{"name": "J"}],
        pumps=[{"name": "First", **SLOW}, {"name": "Second", **SLOW, "stop_time": 1}],
    )
    both, alone = (srdb.surge(design, trip=own)[0].pressure.max() for own in (None, "Second"))
    assert alone > both + 3e4
    (point,) = network_points(design)
    assert [own.tripped for own in events_of(point.steady_system)] == [None, "First", "Second"]


def test_a_remedy_holds_with_part_of_a_set_running():
    tables = case("trip", inertia=0.05, count=2, arrangement="parallel")
    tables["components"][2:] = [{"type": "pipe", "length": 1200, "rise": 50}, {"type": "tank"}]
    remedies = srdb.surge(parsed(tables), remedies=True)[0].remedies
    tables["pumps"][0]["inertia"] = number_in(remedies, "inertia to")
    assert checked(tables).result == "pass"


def test_a_crest_before_a_part_full_leg_is_an_open_end():
    tables, over = case("stop"), case("stop")
    tables["components"][2:] = [{"type": "pipe", "length": 1500, "rise": 60}]
    over["components"][2:] = [
        {"type": "route", "points": [[0, 0], [1498.8, 60], [1700, 10]], "inlet_bore": 50},
        {"type": "tank"},
    ]
    for open_end, crest in zip(srdb.surge(parsed(tables)), srdb.surge(parsed(over)), strict=True):
        assert crest.max_pressure == approx(open_end.max_pressure, rel=0.05)
        assert "open end" in " ".join(crest.assumptions)


def test_a_short_run_says_that_it_has_not_settled():
    water = srdb.surge(parsed(case("vessel")), duration=5)[1]
    assert not water.has_settled and "not-settled" in codes(water)


@pytest.mark.parametrize(
    ("tables", "flags", "words"),
    [
        (with_valve(), "", "No pump runs"),
        (with_valve(), "--close Gate", "--time"),
        (with_valve(), "--close Gat --time 1", "Did you mean Gate"),
        (with_valve(), "--close 2 --time 1", "Only a valve"),
        (with_valve(), "--close Gate --time -1", "closing time"),
        (with_valve(k=0), "--close Gate --time 1", "k above zero"),
        (case("trip"), "--time 3", "--close"),
        (case("trip"), "--at 9", "no number 9"),
        (case("trip"), "--duration 1e7", "over the limit"),
        (case("trip", efficiency=None), "", "efficiency"),
    ],
)
def test_what_cannot_be_simulated_is_refused(run, tables, flags, words):
    assert words in run.refusal(f"surge {write('job.toml', tomlkit.dumps(tables))} {flags}")


def test_a_displacement_pump_against_a_shut_valve_needs_its_relief_valve():
    tables = case("stop")
    tables["components"].insert(3, {"type": "valve", "style": "plug"})
    with pytest.raises(srdb.InputError, match="relief_pressure"):
        srdb.surge(parsed(tables), close=4, time=5)


def test_a_networks_valve_is_named_by_its_line(run):
    path = CASES / "design" / "station.toml"
    assert ":1'" in run.refusal(f"surge {path} --at Nothing")
    name = srdb.read_network(path).pipework.lines[-1].name
    rows = [row for row in run.json(f"surge {path} --at '{name}:1'") if row["status"] == "ok"]
    assert rows and all(name in row["traced_at"] for row in rows)


def test_the_report_has_the_envelope_and_the_assumptions():
    srdb.report(parsed(case("separation")), "report.html")
    page = Path("report.html").read_text("utf-8")
    assert all(
        own in page for own in ("Surge envelope", "ideal check valve", "Where the column parts")
    )


def test_a_synthetic_sludges_envelope_says_so(store):
    load(store, table(synthetic="yes"))
    tables = case("trip") | {"fluids": [{"category": CATEGORY, "ds": 3}]}
    srdb.report(srdb.parse_job(tomlkit.dumps(tables), store), "report.html", store)
    assert "Surge envelope (synthetic data)" in Path("report.html").read_text("utf-8")


def test_only_a_transient_imports_numba():
    script = f"import srdb, sys; srdb.duty(srdb.read_job({str(CASES / 'surge' / 'trip.toml')!r})); "
    script += "import srdb.jobs.surge, srdb.web.app; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
