"""Windows' and macOS's ways, simulated: neither system has been run."""

import mimetypes
import os
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import srdb
from srdb.store import connection
from srdb.web import server
from srdb.web.app import create_app
from tests import support
from tests.support import CATEGORY, process, table, write


def test_a_folders_read_only_attribute_does_not_block_writes_on_windows(monkeypatch):
    folder = Path("Documents")
    folder.mkdir(0o555)
    assert not connection._may_write(folder)
    monkeypatch.setattr(connection, "sys", SimpleNamespace(platform="win32"))
    assert connection._may_write(folder)


def test_a_database_on_a_share_has_an_address_that_sqlite_opens(filled):
    share = PureWindowsPath("/" + filled.path.as_posix())  # its first folder is the "server"
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(sqlite3.connect(connection.address_of(share) + "?mode=ro", uri=True)) as opened:
        assert opened.execute("SELECT count(*) FROM samples").fetchone() == (8,)


def test_a_database_on_a_share_keeps_no_write_ahead_log(store, monkeypatch):
    monkeypatch.setattr(connection, "_is_on_a_share", lambda path: True)
    support.load(store, table())
    with closing(sqlite3.connect(store.path)) as opened:
        assert opened.execute("PRAGMA journal_mode").fetchone() == ("delete",)


def test_a_backup_from_a_read_only_folder_writes_nothing_there(tmp_path):
    store = srdb.Store(write("archive/empty", "").with_name("old.db"))
    support.load(store, table())
    before = sorted(Path("archive").iterdir())
    Path("archive").chmod(0o555)
    try:
        assert len(srdb.rheograms(srdb.Store(srdb.backup(store, "copy.db")))) == 8
        with pytest.raises(srdb.InputError, match="Name a file elsewhere"):
            srdb.backup(store)
        assert sorted(Path("archive").iterdir()) == before
    finally:
        Path("archive").chmod(0o755)


def test_only_file_arguments_are_expanded_and_lock_files_are_left(store):
    write("a.csv", table(1))
    write("~$a.csv", b"\0lock")
    windows = "import click.core, types; from srdb_cli.main import run; "
    windows += (
        "import os; click.core.os = types.SimpleNamespace(**{**vars(os), 'name': 'nt'}); run()"
    )
    subprocess.run([sys.executable, "-c", windows, "load", "*.csv", "--notes", "a*"], check=True)
    assert [found.sample.notes for found in srdb.rheograms(store)] == ["a*"]


def test_a_wrong_type_in_the_registry_does_not_blank_the_workbench(store):
    mimetypes.add_type("text/plain", ".js")
    with create_app(store).test_client().get("/static/job.js") as script:
        assert script.mimetype == "text/javascript"


def test_the_port_is_held_alone_where_windows_would_share_it(store, monkeypatch):
    # Any option that Linux accepts can stand for the one that only Windows has.
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    first = server.listen(store, 0)
    try:
        assert first.socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        with pytest.raises(srdb.InputError, match="--port 0"):
            server.listen(store, int(first.effective_port))
    finally:
        first.close()


@pytest.mark.parametrize("line", ["fit table.csv", "--help"])
def test_redirected_output_is_utf_8_under_a_windows_code_page(line):
    write("table.csv", table(1, prefix="τ"))
    done = process(*line.split(), env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="utf-8")
    assert (done.returncode, "τ" in done.stdout or "°" in done.stdout) == (0, True)


def test_an_export_opens_right_in_excel_and_loads_again(store):
    support.load(store, table(2, site="Örebro"))
    srdb.export(store, srdb.rheograms(store), "out.csv")
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfsample,")
    assert {entry.status for entry in srdb.load(store, "out.csv").entries} == {"unchanged"}


def test_a_chart_says_which_letters_no_font_has(run):
    write("table.csv", table(1, prefix="\U00013000\U0001f9ec\U000187f0"))
    assert "missing-glyphs" in run("read table.csv --plot a.png --verbose").stderr
    assert "missing-glyphs" not in run("read table.csv --plot a.svg --verbose").stderr


def test_too_old_a_python_is_told_plainly():
    script = "import sys; sys.version_info = (3, 9, 0); import srdb"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.startswith("srdb needs Python 3.11")


@pytest.mark.parametrize("typed", ["örebro", "O\u0308REBRO", "ÖREBRO"])
def test_names_compare_in_any_case_and_form(store, typed):
    support.load(
        store, table(3, site="Örebro") + table(2, prefix="T", site=typed).partition("\n")[2]
    )
    assert len(srdb.rheograms(store, site=typed)) == 5
    found = srdb.pick(store, CATEGORY, ds=4, temperature=10, settings=srdb.PickSettings(site=typed))
    assert len(found.samples) == 5


def test_old_names_that_now_collide_both_stay(store):
    support.load(store, table(2))
    with closing(sqlite3.connect(store.path)) as old, old:
        old.execute("UPDATE samples SET name = iif(name = 'S0', 'Åby', 'åby')")
    assert [srdb.rheograms(store, sample=name)[0].sample.ds for name in ("Åby", "åby")] == [2, 8]
    with pytest.raises(srdb.InputError, match="exactly"):
        srdb.rheograms(store, sample="A\u030aby")
