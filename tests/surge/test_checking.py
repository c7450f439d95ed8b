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
from tests.support import CASES, codes, write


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


def test_a_relief_valve_caps_the_pump_and_spills_its_flow():
    tables = case("stop", relief_pressure="13 bar")
    tables["components"].insert(3, {"type": "valve", "style": "plug", "name": "End"})
    early, late = (
        srdb.surge(parsed(tables), close="End", time=2, at=2, duration=own)[0] for own in (200, 300)
    )
    assert late.pressure.max() == approx(13e5)
    assert late.spilled - early.spilled == approx(0.012 * 100, rel=0.01)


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


def test_only_a_transient_imports_numba():
    script = f"import srdb, sys; srdb.duty(srdb.read_job({str(CASES / 'surge' / 'trip.toml')!r})); "
    script += "import srdb.jobs.surge, srdb.web.app; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
