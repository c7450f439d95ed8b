import configparser
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import srdb
from srdb.web import app, server, shortcut
from tests.support import ON_WINDOWS, write


def test_a_second_launch_opens_the_running_workbench(store, address, monkeypatch):
    opened, port = [], int(address.rpartition(":")[2])
    monkeypatch.setattr(server.webbrowser, "open", opened.append)
    srdb.serve(store, port=port)
    assert opened == [f"{address}/start"]
    with pytest.raises(srdb.InputError, match="--port"):
        srdb.serve(srdb.Store("another.db"), port=port)


def test_with_no_port_given_it_takes_the_running_workbench_or_the_next_free_port(store, address):
    port = int(address.rpartition(":")[2])
    assert server.usable_port(store, port) == port
    assert port < server.usable_port(srdb.Store("another.db"), port) < port + 20


def test_a_newer_srdb_does_not_open_an_older_one_that_still_runs(store, address, monkeypatch):
    monkeypatch.setattr(app, "__file__", str(write("newer/app.py", "")))
    port = int(address.rpartition(":")[2])
    assert server.usable_port(store, port) > port


def test_the_double_click_launcher_keeps_its_window_open_on_a_refusal():
    database = write("sludge.db", "This is no database. " * 20).resolve()
    script = "from srdb_cli.launchers import workbench; workbench()"
    command = [sys.executable, "-c", script, "--db", database, "--port", "0"]
    done = subprocess.run(command, input="\n", capture_output=True, text=True, timeout=100)
    assert "not an srdb database" in done.stderr
    assert (done.returncode, done.stdout.endswith("Enter to close this window.")) == (1, True)


def launcher(monkeypatch, platform, database):
    monkeypatch.setattr(
        shortcut, "sys", SimpleNamespace(platform=platform, executable=sys.executable)
    )
    return srdb.shortcut(srdb.Store(database), ".", port=0)


@pytest.mark.skipif(ON_WINDOWS, reason="it runs a shell script")
def test_the_launcher_starts_the_workbench_on_its_database_from_any_folder(monkeypatch):
    path = launcher(monkeypatch, "darwin", "Örebro's $data.db").resolve()
    with subprocess.Popen(
        [path],
        cwd="/",
        stdout=subprocess.PIPE,
        text=True,
        env={"BROWSER": "true", "PATH": "/usr/bin:/bin"},
    ) as child:
        said = child.stdout.readline()
        child.terminate()
    assert f"{path.parent}/Örebro's $data.db is at http://127.0.0.1:" in said


@pytest.mark.skipif(ON_WINDOWS, reason="it expects POSIX paths")
def test_the_other_systems_launchers_escape_the_path(monkeypatch):
    entry = configparser.RawConfigParser()
    entry.read(launcher(monkeypatch, "linux", "5% DS.db"))
    assert f"{Path.cwd()}/5%% DS.db" in shlex.split(entry["Desktop Entry"]["Exec"])
    batch = launcher(monkeypatch, "win32", "5% DS.db")
    assert (batch.suffix, b'5%% DS.db" "--port"' in batch.read_bytes()) == (".bat", True)


def test_a_launcher_replaces_only_its_own_kind(run):
    path = Path(run("shortcut .").stdout.partition(". It")[0].removeprefix("Wrote "))
    run("shortcut .")
    path.write_text("The user's own")
    assert "not a launcher of ours" in run.refusal("shortcut .")
    assert path.read_text() == "The user's own"


def test_the_workbench_does_not_start_without_its_chart_script(store, monkeypatch):
    monkeypatch.setattr(server, "CHART_SCRIPT", Path("plotly.min.js"))
    with pytest.raises(srdb.InputError, match="Install srdb again"):
        server.listen(store, 0)


@pytest.mark.parametrize("platform", ["win32", "darwin", "linux"])
def test_two_databases_of_one_name_keep_a_launcher_each(monkeypatch, platform):
    names = [launcher(monkeypatch, platform, f"{folder}/sludge.db").stem for folder in "abab"]
    assert names == ["srdb (sludge)", "srdb (sludge 2)"] * 2
