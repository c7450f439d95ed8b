"""The record that an auditor reads: the history, a report's list, and the frozen job."""

import base64
import re
import sqlite3
import tomllib
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import openpyxl
import pytest

import srdb
from tests.support import (
    CASES,
    CATEGORY,
    LINE,
    PUMP,
    ROOT,
    SLUDGE,
    codes,
    job_text,
    load,
    table,
    write,
)

PICKED = {"category": CATEGORY, "ds": 4}


def fingerprint(store):
    return srdb.pick(store, CATEGORY, ds=4).fingerprint


def test_each_change_is_kept_with_its_time_and_reason(filled, run):
    run("edit S1 --ds 2.5 --temperature 12 --reason 'Lab book, page 4'")
    run("edit S1 --ds 2.5")  # changes nothing
    run("edit S1 --rename First")
    run("exclude First --max-rate 2 --reason Creep")
    run("include First --reason 'It was not'")
    run("exclude S2 --reason Settled")
    run("remove First -y --reason 'Wrong works'")
    rows = run.json("history")
    assert [(row["sample"], row["change"], row["reason"]) for row in rows] == [
        (
            "S1",
            "Changed the temperature of the rheogram 'S1' from '10 °C' to '12 °C'.",
            "Lab book, page 4",
        ),
        ("S1", "Changed the DS from '2.438%' to '2.5%'.", "Lab book, page 4"),
        ("S1", "Changed the name from 'S1' to 'First'.", None),
        ("First", "Excluded 2 points, at 1 to 1.72 1/s, of the rheogram 'S1'.", "Creep"),
        ("First", "Brought back 2 points, at 1 to 1.72 1/s, of the rheogram 'S1'.", "It was not"),
        ("S2", "Excluded the rheogram 'S2'.", "Settled"),
        ("First", "Removed the rheogram 'S1', at 2.5% DS.", "Wrong works"),
    ]
    assert abs((datetime.now(UTC) - datetime.fromisoformat(rows[0]["time"])).total_seconds()) < 600
    assert [len(run.json(f"history {name}")) for name in ("first", "S1", "S2", "S3")] == [
        6,
        6,
        1,
        0,
    ]
    assert "Unknown sample" in run.refusal("history Nobody")


def test_a_refused_change_leaves_no_record(filled, run):
    run.refusal("edit S1 --temperature 15 --rename S2")
    assert not srdb.history(filled)


def test_an_older_databases_exclusions_are_in_its_history(store):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript((ROOT / "tests/released/format-3.sql").read_text(encoding="utf-8"))
    assert [(own.time, own.sample, own.reason) for own in srdb.history(store)] == [
        (None, "Dial", "Trial"),
        (None, "Loop", "Creep"),
    ]


def test_a_report_lists_what_was_left_out_and_why(filled, run):
    run("exclude S2 --reason 'Settled in the cup'")
    run("exclude S3 --min-rate 100 --reason 'Taylor vortices'")
    run("remove S4 -y --reason 'Wrong works'")
    run("edit S5 --category potable/thickened --reason 'Mislabelled'")
    run(f"pick {CATEGORY} --ds 4 --save Kept")
    for fluid in (PICKED, {"stock": "Kept"}):
        write("job.toml", job_text(LINE, [fluid], [PUMP]))
        run("report job.toml -o report.html --no-appendix")
        page = Path("report.html").read_text(encoding="utf-8")
        for words in ("Settled in the cup", "Taylor vortices", "Wrong works", "Mislabelled"):
            assert words in page
        assert fingerprint(filled) in page


def test_what_is_brought_back_is_not_listed(filled, run):
    before = fingerprint(filled)
    run("remove S4 -y")
    run("edit S5 --category potable/thickened")
    assert len(srdb.pick(filled, CATEGORY, ds=4).left_out) == 2
    run(f"edit S5 --category {CATEGORY}")
    run("load table.csv")
    assert [own.sample for own in srdb.pick(filled, CATEGORY, ds=4).left_out] == ["S5"]  # moved in
    assert (fingerprint(filled), srdb.history(filled)[-1].kind) == (before, "restoration")


def listed(store):
    return " ".join(
        f"{own.sample}: {own.what}" for own in srdb.pick(store, CATEGORY, ds=4).left_out
    )


def test_removing_and_loading_again_hides_no_change(filled, run):
    run("export s4.csv --sample S4")
    run("remove S4 -y")
    text = Path("s4.csv").read_text(encoding="utf-8")
    load(filled, text.replace(",4.416,", ",7.5,").replace("S4,digested", "New,digested"))
    assert "Removed the rheogram" in listed(filled)
    assert "Changed the DS from '4.416%' to '7.5%'" in listed(filled)
    assert [own.kind for own in srdb.history(filled, "S4")] == ["removal", "replacement"]
    run("remove S0 -y")
    load(filled, table(1, factor=0.5))
    assert "in place of a removed one, with other points" in listed(filled)


def test_a_removed_vane_test_an_edit_and_a_new_name_are_listed(filled, run):
    for name, stress in (("V1", 10), ("V2", 300)):
        run(
            f"load --sample {name} --ds 5 --static-yield-stress {stress} "
            f"--category {CATEGORY} --temperature 10"
        )
    run("remove V2 -y")
    run("edit S1 --clear static-yield-stress")
    run("edit S1 --rename Z")
    assert "V2: Removed" in listed(filled)
    assert "S1 (now Z): Changed the static yield stress" in listed(filled)


@pytest.mark.parametrize(
    "change",
    [
        "edit S1 --ds 2.44",
        "edit S1 --site North",
        "edit S1 --temperature 11",
        "edit S1 --static-yield-stress 9",
        "exclude S1 --min-rate 100 --reason Noise",
    ],
)
def test_the_fingerprint_follows_the_data(filled, run, change):
    before = fingerprint(filled)
    run("edit S1 --notes 'No part of a pick'")
    assert fingerprint(filled) == before
    run(change)
    assert fingerprint(filled) != before


@pytest.fixture
def design(filled, run):
    """A job that takes everything it can from the database and from another file."""
    load(filled, table(1, category="potable/thickened", prefix="It's ''' ours", ds=(3, 3)))
    run("exclude S2 --reason Settled")
    run(f"pick {CATEGORY} --ds 2.5 --temperature 15 --save Kept")
    run("exclude S3 --reason Dried")
    srdb.add_stock(filled, "pump", "Spare", {key: PUMP[key] for key in PUMP if key != "name"})
    srdb.add_stock(filled, "component", "Strainer", {"type": "fitting", "k": 2.5})
    srdb.add_stock(filled, "fluid", "Typed", {key: SLUDGE[key] for key in SLUDGE if key != "name"})
    write("route.csv", "Chainage (m),Invert level (m)\n0,0\n100,6\n200,4\n")
    line = [*LINE[:3], {"stock": "Strainer", "count": 2}, {"type": "route", "file": "route.csv"}]
    fluids = [
        PICKED | {"ds": 2.2},
        {"stock": "kept", "limit": "upper"},
        {"stock": "Typed"},
        {"stock": "Water"},
        {"category": "potable/thickened", "ds": 3.5, "like": CATEGORY, "limit": "mean"},
        {"category": "potable/thickened", "ds": 3.2, "like": "manure/dairy", "name": "By manure"},
        {"category": "manure/dairy", "ds": 4},
    ]
    cases = [{"name": "Winter", "temperature": 8, "ds": 3}]
    text = job_text(line, fluids, [{"stock": "Spare"}], temperature=15, cases=cases)
    return write("job.toml", f"# A comment to keep\n{text}")


def test_a_frozen_job_gives_the_same_answers_with_no_database(design, run):
    commands = "duty {}", "analyse {} --case Winter", "check {}"
    expected = [run.json(command.format(design)) for command in commands]
    run(f"job export {design} --frozen -o frozen.toml")
    Path("route.csv").unlink()
    frozen = "frozen.toml --db none.db"
    assert [run.json(command.format(frozen)) for command in commands] == expected
    text = Path("frozen.toml").read_text(encoding="utf-8")
    assert text.startswith("# A comment to keep")
    assert run(f"job export {frozen} --frozen").stdout == text
    assert not Path("none.db").exists()


def test_a_report_carries_the_frozen_job(filled, run):
    write("job.toml", job_text(LINE, [PICKED], [PUMP]))
    frozen = run("job export job.toml --frozen --db sludge.db").stdout
    run("report job.toml -o report.html")
    run("report job.toml -o report.xlsx")
    (attached,) = re.findall('base64,([^"]*)"', Path("report.html").read_text(encoding="utf-8"))
    assert base64.b64decode(attached).decode() == frozen
    cells = [row[0].value or "" for row in openpyxl.load_workbook("report.xlsx")["Frozen job"]]
    write("pasted.toml", "\n".join(cells))
    assert run.json("duty pasted.toml --db none.db") == run.json("duty job.toml")


def test_a_workbook_holds_the_longest_route_whole(run):
    points = [[number * 0.5, round(number**0.5 / 20, 3)] for number in range(20_000)]
    write("job.toml", job_text([*LINE[:3], {"type": "route", "points": points}], [SLUDGE], [PUMP]))
    run("report job.toml -o report.xlsx")
    sheet = openpyxl.load_workbook("report.xlsx", read_only=True)["Frozen job"]
    text = "\n".join((row[0] if row else "") or "" for row in sheet.values)
    assert tomllib.loads(text)["components"][3]["points"] == points


def test_a_report_freezes_the_flags_that_it_was_made_with(filled):
    job = srdb.parse_job(job_text(LINE, [PICKED], [PUMP]), turbulent_method="dodge-metzner")
    assert srdb.parse_job(job.frozen()).pipeline.turbulent_method == "dodge-metzner"


def test_a_network_freezes_too(filled):
    network = srdb.read_network(CASES / "design" / "station.toml", fluids=[PICKED])
    frozen = srdb.parse_network(network.frozen(), srdb.Store("none.db"))
    flows = [[own.lines[0].flow for own in srdb.solve_network(one)] for one in (network, frozen)]
    assert flows[0] == flows[1]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"ds": 2.0', '"ds": 2.1', "changed or cut"),
        ('"checksum"', '"sum"', "changed or cut"),
        (f'category = "{CATEGORY}"', 'category = "potable/thickened"', "category cannot change"),
        ("ds = 4", 'ds = 4\nsince = "2026-01-01"', "since cannot change"),
    ],
)
def test_frozen_data_are_never_used_for_another_question(filled, run, old, new, words):
    text = srdb.parse_job(job_text(LINE, [PICKED], [PUMP])).frozen()
    assert old in text
    assert words in run.refusal(f"duty {write('frozen.toml', text.replace(old, new))}")


def test_the_surface_is_stored_shared_and_rules_out_slip(store, run):
    slow = f"pipe --category {CATEGORY} --ds 5 --flow 6 --diameter 400 --length 100"
    run(f"load {CASES}/evidence/wall-slip.csv --surface vane")
    assert "no-yield-stress" not in codes(run.json(slow)[1])
    run("export pack.csv --pack --credit Us --licence CC0")
    run("load pack.csv --db other.db")
    assert {row["surface"] for row in run.json("list --db other.db")} == {"vane"}
    run("edit 1 --surface smooth")
    assert "no-yield-stress" in codes(run.json(slow)[1])


def test_an_outlying_sample_is_named_as_it_is_loaded_and_listed(store, run):
    mistyped = CASES / "evidence" / "mistyped-ds.csv"
    for command in (f"load {mistyped} --dry-run", f"load {mistyped}", "list"):
        assert "'A2' is" in run(command).stderr
    run("edit A2 --ds 3.5")
    assert "outlying" not in run("list").stderr
    late = table(1, prefix="Late", ds=(4, 4), factor=1000)
    assert "mPa" in load(store, late).warnings[0].message
