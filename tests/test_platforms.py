"""Windows' ways. They are simulated on Linux, and `make windows-test` runs them under Wine."""

import json
import mimetypes
import os
import socket
import sqlite3
import subprocess
import sys
import threading
import tomllib
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import platformdirs
import pytest
from packaging.requirements import Requirement

import srdb
from srdb.common import files, folders, shell
from srdb.store import connection
from srdb.web import server
from srdb.web.app import create_app
from tests import support
from tests.support import CATEGORY, ON_WINDOWS, ROOT, process, read_only, table, windows_only, write

DURBAN = "pick faecal/vip-latrine-durban --ds 13"


def journal_mode(store):
    with closing(sqlite3.connect(store.path)) as opened:
        return opened.execute("PRAGMA journal_mode").fetchone()[0]


def put_on_a_share(monkeypatch):
    monkeypatch.setattr(connection, "_is_on_a_share", lambda path: True)
    monkeypatch.setattr(connection, "address_of", Path.as_uri)


@windows_only
def test_a_folders_read_only_attribute_does_not_block_writes_on_windows():
    folder = Path("Documents")
    folder.mkdir()
    folder.chmod(0o555)
    support.load(srdb.Store(folder / "own.db"), table())
    assert {path.name for path in folder.iterdir()} == {"own.db", "table.csv"}


@pytest.mark.skipif(ON_WINDOWS, reason="tests/windows opens a database on a share")
def test_a_database_on_a_share_has_an_address_that_sqlite_opens(filled):
    share = PureWindowsPath("/" + filled.path.as_posix())  # its first folder is the "server"
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(sqlite3.connect(connection.address_of(share) + "?mode=ro", uri=True)) as opened:
        assert opened.execute("SELECT count(*) FROM samples").fetchone() == (8,)


def test_a_database_on_a_share_keeps_no_write_ahead_log(store, monkeypatch):
    put_on_a_share(monkeypatch)
    support.load(store, table())
    assert journal_mode(store) == "delete"


def test_a_database_that_was_copied_to_a_share_gives_up_its_log(filled, monkeypatch):
    assert journal_mode(filled) == "wal"
    put_on_a_share(monkeypatch)
    support.load(filled, table(2, prefix="T", seed=2))
    assert (journal_mode(filled), len(srdb.rheograms(filled))) == ("delete", 10)


def test_who_may_only_read_a_share_waits_for_a_colleagues_write(store, monkeypatch):
    put_on_a_share(monkeypatch)
    support.load(store, table())
    monkeypatch.setattr(connection, "_is_writable", lambda path: False)
    with closing(sqlite3.connect(store.path, isolation_level=None)) as colleague:
        colleague.execute("BEGIN EXCLUSIVE")
        with pytest.raises(srdb.StoreError, match="locked"):
            srdb.rheograms(srdb.Store(store.path, wait=0.1))
    assert len(srdb.rheograms(store)) == 8


def test_a_database_in_a_read_only_folder_is_read_and_backed_up_and_nothing_is_written_there():
    store = srdb.Store(write("archive/empty", "").with_name("old.db"))
    support.load(store, table())
    before = sorted(Path("archive").iterdir())
    with read_only("archive"):
        assert len(srdb.rheograms(store)) == 8
        assert len(srdb.rheograms(srdb.Store(srdb.backup(store, "copy.db")))) == 8
        with pytest.raises(srdb.InputError, match="Name a file elsewhere"):
            srdb.backup(store)
        with pytest.raises(srdb.StoreError, match="read-only"):
            srdb.exclude(store, [1], "A reason")
        assert sorted(Path("archive").iterdir()) == before


@windows_only
def test_a_file_that_is_open_in_another_program_is_left_whole(filled, run):
    with write("out.csv", "The user's own").open():
        assert "such as Excel, close it" in run.refusal("export out.csv")
    assert Path("out.csv").read_text() == "The user's own"
    assert not list(Path().glob(".srdb-*"))


AWKWARD_WORDS = ["R&D.csv", "Stress (Pa)", 'Bore (") a|b', "my lab\\", "a^b", "τ", "", "DS %"]


def test_a_suggested_command_is_quoted_for_cmd(monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    assert shell.as_typed([r"in\a.csv", *AWKWARD_WORDS]) == (
        r'''in\a.csv "R&D.csv" "Stress (Pa)" "Bore ("") a|b" "my lab\\" "a^b" τ "" "DS %"'''
    )


def test_a_suggested_command_passes_through_the_systems_shell_unchanged():
    echo = write("echo.py", "import json, sys; print(json.dumps(sys.argv[1:]))")
    line = shell.as_typed([sys.executable, str(echo), *AWKWARD_WORDS])
    assert json.loads(subprocess.check_output(line, shell=True)) == AWKWARD_WORDS


@pytest.fixture
def download_mark(monkeypatch):
    monkeypatch.delenv("SRDB_DB", raising=False)
    monkeypatch.setattr(folders, "sys", SimpleNamespace(prefix="python"))
    monkeypatch.setattr(platformdirs, "user_documents_path", lambda: Path("Documents"))
    return f"python/{folders.DOWNLOAD_MARK}"


def test_the_download_says_if_its_database_is_missing_or_hidden_by_another(
    run, download_mark, monkeypatch
):
    write(download_mark, "")
    assert "No data of your own were used" in run(DURBAN).stderr
    support.load(srdb.Store(), table())
    assert "sludge.db" not in run(DURBAN).stderr
    support.load(srdb.Store("sludge.db"), table())
    monkeypatch.setenv("SRDB_DB", '""')
    assert "other-database" in run(DURBAN).stderr
    write("short.toml", support.job_text(flow=500))
    assert "other-database" in run("check short.toml --strict", status=3).stderr
    assert "other-database" not in run(f"{DURBAN} --db sludge.db").stderr


def test_the_download_keeps_its_database_in_documents_unless_another_is_meant(
    download_mark, monkeypatch
):
    assert srdb.Store().path == Path("sludge.db")
    write(download_mark, "")
    support.load(srdb.Store(), table())
    assert Path("Documents/srdb-data/sludge.db").is_file()
    write("sludge.db", "")
    assert srdb.Store().path == Path("sludge.db")
    monkeypatch.setenv("SRDB_DB", "named.db")
    assert srdb.Store().path == Path("named.db")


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


def test_the_downloads_pins_meet_every_dependency():
    """The download is not built in CI, so this notices a dependency that has moved without it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / ".ci" / "windows" / "wheels.txt").read_text().splitlines()[1:]
    pins = dict(line.split("==") for line in lines)
    for needed in map(Requirement, project["dependencies"]):
        assert pins[needed.name.lower()] in needed.specifier, "make windows-pins"


def test_a_database_that_cannot_be_reached_is_not_taken_for_an_empty_one(run):
    for line in (DURBAN, "list", "remove 1 --yes"):
        assert "is connected" in run.refusal(f"{line} --db unplugged/lab.db")


def test_an_answer_says_so_if_the_database_that_was_named_is_missing(run, download_mark):
    missing = Path("mistyped.db").resolve()
    assert f"There is no database {missing}" in run(f"{DURBAN} --db mistyped.db").stderr
    assert "no-database" in run(f"{DURBAN} --db sludge.db").stderr
    assert "no-database" not in run(DURBAN).stderr
    loaded = run(f"load {write('a.csv', table())} --db new.db")
    assert ("no-database" in loaded.stderr, "new.db" in loaded.stdout) == (False, True)


def test_the_quotes_that_cmd_keeps_in_a_setting_are_not_part_of_the_name(monkeypatch):
    monkeypatch.setenv("SRDB_DB", '"my lab.db" ')
    assert srdb.Store().path == Path("my lab.db")


def test_a_wildcard_takes_brackets_as_they_stand_and_leaves_windows_own_files(run):
    write("Run [2]/a.csv", table(1))
    write("Run [2]/desktop.ini", "[.ShellClassInfo]")
    write("b1.csv", table(2))
    assert len(run.json("read 'Run [2]/*.*'")) == 1
    assert len(run.json("read 'b[12]*.csv'")) == 2
    assert "No file matches" in run.refusal("read *.txt")


@pytest.mark.parametrize("path", [r"C:\Users\survey.csv", r"data\survey.csv", r"new\route.csv"])
def test_a_windows_path_in_double_quotes_is_explained(run, path):
    route = {"type": "route", "file": "PATH"}
    text = support.job_text([*support.LINE[:3], route, support.LINE[-1]]).replace("PATH", path)
    assert "in single quotes" in run.refusal(f"analyse {write('job.toml', text)}")


@windows_only
def test_a_file_that_antivirus_holds_for_a_moment_is_still_written():
    with files.whole_file("report.html") as scratch:
        scratch.write_text("Whole")
        threading.Timer(0.2, scratch.open().close).start()
    assert Path("report.html").read_text() == "Whole"


@pytest.mark.parametrize(
    ("name", "encoding", "is_doubted"),
    [
        ("Şişli", "cp1254", True),
        ("Płock", "cp1250", True),
        ("Łódź", "cp1250", True),
        ("Köln 5 m³h £20", "cp1252", False),
    ],
)
def test_a_name_that_excels_code_page_garbles_has_a_caution(run, name, encoding, is_doubted):
    write("lab.csv", table(1, prefix=name), encoding)
    assert ("Caution [encoding-assumed]" in run("read lab.csv").stderr) == is_doubted
    assert run.json(f"read lab.csv --encoding {encoding}")[0]["sample"] == f"{name}0"


@windows_only
def test_an_inch_mark_that_windows_drops_is_not_read_as_millimetres():
    def roughness(value):
        pipe = "-m srdb pipe --fluid water --flow 40 --length 1000 --diameter 150 --json"
        line = f'"{sys.executable}" {pipe} --roughness {value}'
        return subprocess.run(line, capture_output=True, encoding="utf-8", check=False)

    lost = roughness('0.06"')
    assert (lost.returncode, "For inches" in lost.stderr) == (1, True)
    heads = [
        json.loads(roughness(own).stdout)[0]["head_loss_m"]
        for own in (r"0.06\"", "0.06in", "1.524")
    ]
    assert heads[:2] == pytest.approx([heads[2]] * 2)
