"""What was released keeps working. The files in released/ only ever grow."""

import json
import sqlite3
from contextlib import closing

import pytest
from pytest import approx

import srdb
from srdb.store.handle import SCHEMA_VERSION
from tests import surface
from tests.support import ROOT, load, table

RELEASED = ROOT / "tests" / "released"


def test_the_public_surface_is_as_pinned():
    found = surface.surface()
    assert not surface.pinned() - found, "A released name is gone: restore it."
    assert not found - surface.pinned(), "If this is meant to be public: python -m tests.surface"


def test_the_current_format_has_a_kept_database():
    assert (RELEASED / f"format-{SCHEMA_VERSION}.sql").exists()


@pytest.fixture(params=sorted(RELEASED.glob("format-*.sql")), ids=lambda path: path.stem)
def kept(request, store):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript(request.param.read_text(encoding="utf-8"))
    return store


@pytest.mark.parametrize("after_a_write", [False, True])
def test_a_kept_database_opens_whole(kept, run, after_a_write):
    if after_a_write:
        run("categories add new/one")
    found = srdb.rheograms(kept, category="own/synthetic")
    assert [(r.sample.name, r.curve.shear_rate.size) for r in found] == [
        ("A", 4),
        ("B", 4),
        ("C", 4),
        ("Dial", 3),
    ]
    assert found[0].sample == srdb.Sample(
        "A", "own/synthetic", 2, "Köln", "2026-01-02", 1005, 3, "Made up", True
    )
    assert (found[1].curve.temperature, found[1].curve.shear_stress.tolist()) == (20, [4, 5, 8, 20])
    dial = found[3].curve
    assert (dial.geometry, dial.excluded, dial.readings["instrument_reading"].tolist()) == (
        "fann-r1b1",
        "Trial",
        [60, 45, 38],
    )
    assert [flag.code for flag in dial.flags] == ["too-few-points"]
    assert run.json("pick own/standard --ds 4")[0]["consistency_pa_sn"] == 8
    stock = {(item.kind, item.name): item.used_by for item in srdb.stock(kept) if not item.source}
    assert stock == dict.fromkeys(
        [("component", "Strainer"), ("fluid", "Given"), ("fluid", "Picked"), ("pump", "Spare")],
        ("Main",),
    )
    assert srdb.saved_job(kept, "Main").label == "Works"
    assert [row["status"] for row in run.json("duty Main")] == ["ok"] * 4
    with closing(sqlite3.connect(kept.path)) as connection:
        (definition,) = connection.execute(
            "SELECT definition FROM stock WHERE name = 'Picked'"
        ).fetchone()
    assert (
        srdb.stock_fluids(kept, "Picked")[1].consistency
        == json.loads(definition)["mean"]["consistency"]
    )


def test_a_kept_pack_is_what_the_kept_database_holds(kept, run):
    assert [row["status"] for row in run.json(f"load {RELEASED}/pack-1.csv")] == ["unchanged"] * 4
    run(f"load {RELEASED}/pack-1.csv --db empty.db")
    picks = [
        run.json(f"pick own/synthetic --ds 4 --db {name}")[1] for name in ("sludge.db", "empty.db")
    ]
    assert picks[0]["stress_pa"] == approx(picks[1]["stress_pa"])


def test_an_upgrade_keeps_the_links_and_never_reuses_a_number(store):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript((RELEASED / "format-2.sql").read_text(encoding="utf-8"))
        connection.executescript("UPDATE sqlite_sequence SET seq = 40")
    assert load(store, table(1)).entries[0].rheogram.id == 41
    srdb.remove(store, [1])
    with closing(sqlite3.connect(store.path)) as connection:
        assert connection.execute("SELECT min(rheogram_id) FROM points").fetchone() == (2,)
        assert not connection.execute("PRAGMA foreign_key_check").fetchall()


def test_format_3_and_pack_2_hold_coefficients_and_unknown_temperatures(store, run):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript((RELEASED / "format-3.sql").read_text(encoding="utf-8"))
    assert {row["status"] for row in run.json(f"load {RELEASED}/pack-2.csv")} == {"unchanged"}
    (found,) = srdb.rheograms(store, sample="Paper")
    assert found.curve.temperature is None
    assert found.curve.reported == srdb.Reported(
        yield_stress=3, consistency=0.7, flow_index=0.4, shear_rate_range=(2, 90), source="Made up"
    )
    (loop,), (vane,) = (srdb.rheograms(store, sample=name) for name in ("Loop", "Vane"))
    assert loop.curve.all_points.left_out == ("Creep", None, None, None, "turbulent flow")
    assert (vane.curve.is_vane_only, vane.sample.static_yield_stress) == (True, 40)


def test_format_4_and_pack_3_hold_a_history_and_a_surface(store, run):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.executescript((RELEASED / "format-4.sql").read_text(encoding="utf-8"))
    assert srdb.history(store, "B")[0].reason == "From the lab book"
    run(f"load {RELEASED}/pack-3.csv --db empty.db")
    for database in (store, srdb.Store("empty.db")):
        assert srdb.rheograms(database, sample="B")[0].sample.surface == "vane"


def test_a_kept_frozen_job_opens_with_its_pick_and_its_stock(run):
    heads = [row["system_head_m"] for row in run.json(f"analyse {RELEASED}/frozen-1.toml")]
    assert heads[:3] == approx(heads[3:])
    assert heads[0] < heads[1] < heads[2]
