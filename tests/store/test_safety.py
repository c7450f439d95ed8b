"""Nothing is lost: not to a kill, a full disk, another writer or the wrong file."""

import multiprocessing
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest
import sqlite_utils

import srdb
from srdb.store import schema
from srdb.web.app import create_app
from tests.support import ON_WINDOWS, SRDB, load, table, write

needs_fork = pytest.mark.skipif(ON_WINDOWS, reason="Windows cannot fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")


def sql(store, *statements):
    with closing(sqlite3.connect(store.path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def counts(store):
    assert sql(store, "PRAGMA integrity_check") == [("ok",)]
    assert not sql(store, "PRAGMA foreign_key_check")
    return tuple(
        sql(store, f"SELECT count(*) FROM {name}")[0][0]
        for name in ("samples", "rheograms", "points")
    )


def forked(work):
    """Forking skips the imports, so that a kill lands in the work itself."""
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    return child


def in_the_first_format(store):
    """The same rows, in the tables that the first migration alone makes."""
    newer = store.path.rename("newer.db")
    db = sqlite_utils.Database(store.path)
    schema.migrations.apply(db, stop_before="stock, jobs and correlations")
    db.attach("newer", newer)
    with db.conn:
        for name in ("samples", "rheograms", "points"):
            columns = ", ".join(db.table(name).columns_dict)
            db.execute(f"INSERT INTO {name} SELECT {columns} FROM newer.{name}")
    db.close()
    newer.unlink()
    sql(store, f"PRAGMA application_id = {schema.APPLICATION_ID}", "PRAGMA user_version = 1")


def after_kills(store, work, times):
    """Fresh copies of the store, each after `work` was killed at a random moment."""

    def attempt(number, seconds):
        copy = srdb.Store(shutil.copy(store.path, f"copy-{number}.db"))
        child, started = forked(lambda: work(copy)), time.monotonic()
        child.join(seconds)
        child.kill()
        child.join()
        return copy, time.monotonic() - started

    whole = attempt("whole", 60)[1]
    return [
        attempt(n, share * whole)[0]
        for n, share in enumerate(np.random.default_rng(1).uniform(0.2, 1.2, times))
    ]


@needs_fork
def test_a_killed_load_leaves_all_of_it_or_none(filled):
    path = write("more.csv", table(300, prefix="K"))
    found = {counts(copy) for copy in after_kills(filled, lambda copy: srdb.load(copy, path), 50)}
    assert found <= {(8, 8, 96), (308, 308, 3696)}


LOAD_AND_STALL = """
import time, srdb

def stall(stage, done, total):
    if stage == "Storing" and done == total:
        print("stalled", flush=True)
        time.sleep(120)

srdb.load(srdb.Store("sludge.db"), "more.csv", progress=stall)
"""


def test_a_load_killed_after_writing_most_of_its_rows_leaves_none(filled):
    write("more.csv", table(6000, prefix="K"))
    command = [sys.executable, "-c", LOAD_AND_STALL]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "stalled\n"
        child.kill()
    assert filled.path.with_name("sludge.db-wal").stat().st_size > 0
    assert counts(filled) == (8, 8, 96)


@needs_fork
def test_a_killed_migration_leaves_the_old_format_or_the_new(filled):
    in_the_first_format(filled)
    for copy in after_kills(filled, lambda copy: srdb.add_category(copy, "a/b"), 50):
        assert counts(copy) == (8, 8, 96)
        migrated = sql(copy, "PRAGMA user_version") == [(schema.SCHEMA_VERSION,)]
        assert migrated == bool(sql(copy, "SELECT 1 FROM sqlite_master WHERE name = 'stock'"))
        assert not migrated or counts(srdb.Store(f"{copy.path}.format-1.bak")) == (8, 8, 96)
        assert srdb.add_category(copy, "c/d")


def test_a_migration_backs_up_first_and_a_reader_does_not_migrate(filled):
    in_the_first_format(filled)
    before = filled.path.read_bytes()
    assert len(srdb.rheograms(filled)) == 8
    assert not srdb.saved_jobs(filled)
    assert filled.path.read_bytes() == before
    srdb.add_category(filled, "a/b")
    assert sql(srdb.Store("sludge.db.format-1.bak"), "PRAGMA user_version") == [(1,)]


@pytest.mark.parametrize("task", ["load more.csv", "migrate", "export out.csv", "backup out.csv"])
def test_a_full_disk_changes_nothing(filled, task):
    """A cap on file size fails a write as a full disk does, and needs no privileges."""
    resource = pytest.importorskip("resource", reason="Windows has no cap on a file's size")
    load(filled, table(300, prefix="A"))
    write("more.csv", table(600, prefix="K"))
    if task == "migrate":
        in_the_first_format(filled)
    before, version = counts(filled), sql(filled, "PRAGMA user_version")
    done = subprocess.run(
        [*SRDB, *task.replace("migrate", "categories add a/b").split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "disk is full" in done.stderr or "cannot be written" in done.stderr
    assert (counts(filled), sql(filled, "PRAGMA user_version")) == (before, version)
    assert {path.name for path in filled.path.parent.iterdir()} == {
        "sludge.db",
        "table.csv",
        "more.csv",
    }


def test_four_processes_load_while_the_workbench_reads(store):
    loaders = [
        subprocess.Popen([*SRDB, "load", write(f"{name}.csv", table(200, prefix=name, seed=n))])
        for n, name in enumerate("ABCD")
    ]
    client = create_app(store).test_client()
    while any(loader.poll() is None for loader in loaders):
        assert client.get("/").status_code == 200
        assert len(srdb.rheograms(store)) % 200 == 0
    assert [loader.returncode for loader in loaders] == [0] * 4
    assert counts(store) == (800, 800, 9600)


def corrupt(store):
    content = bytearray(store.path.read_bytes())
    content[4096 * 2 :] = b"\xa5" * (len(content) - 4096 * 2)
    store.path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "cause", "can_read"),
    [
        (lambda store: store.path.chmod(0o444), "read-only", True),
        (corrupt, "corrupt", False),
        (lambda store: store.path.write_text("sample,ds\n" * 50), "not an srdb database", False),
        (lambda store: sql(store, "PRAGMA user_version = 99"), "newer srdb", False),
        (lambda store: sql(store, "PRAGMA application_id = 7"), "another program", False),
    ],
)
def test_an_unusable_database_is_named_and_left_alone(filled, run, spoil, cause, can_read):
    spoil(filled)
    before = filled.path.read_bytes()
    assert cause in run.refusal(f"load {write('more.csv', table(prefix='K'))}")
    assert len(run.json("list")) == 8 if can_read else cause in run.refusal("list")
    assert filled.path.read_bytes() == before


def test_a_locked_database_is_named(filled):
    with closing(sqlite3.connect(filled.path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(srdb.StoreError, match="locked"):
            srdb.exclude(srdb.Store(filled.path, wait=0.1), [1], "x")
        assert len(srdb.rheograms(filled)) == 8


def test_no_output_replaces_an_input_or_a_database(filled, run):
    run("job new job.html")
    run("backup copy.db")
    write("curves.png", table())
    for line in (
        "report job.html -o job.html",
        "read curves.png --plot curves.png",
        "export sludge.db",
        "export copy.db",
        "backup table.csv",
        "job new job.html",
    ):
        before = {path: path.read_bytes() for path in filled.path.parent.iterdir()}
        run.refusal(line)
        assert {path: path.read_bytes() for path in before} == before
    assert counts(srdb.Store("copy.db")) == (8, 8, 96)
