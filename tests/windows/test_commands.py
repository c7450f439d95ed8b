"""The download's `srdb` command, from a read-only folder, beside the same command on Linux."""

import json
import re
import shlex
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx

import srdb
from tests.support import CASES, ROOT, load, table, write
from tests.windows.wine import DOWNLOAD


def leaves(value, path=""):
    if isinstance(value, list):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    return {
        place: leaf for key in value for place, leaf in leaves(value[key], f"{path}/{key}").items()
    }


def assert_same_on_both(pc, run, line):
    """Every number and word. The two systems' arithmetic may differ in the last digits."""
    on_linux = {
        place: approx(leaf, rel=1e-6, abs=1e-9) if isinstance(leaf, float) else leaf
        for place, leaf in leaves(run.json(line)).items()
    }
    assert on_linux
    assert leaves(json.loads(pc.srdb(*shlex.split(line), "--json").stdout)) == on_linux


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return set(connection.iterdump())


def test_the_readmes_example_gives_the_same_figures(pc, run):
    readme = (ROOT / "README.md").read_text("utf-8")
    line = re.search(r"^srdb (pipe .*)", readme, re.MULTILINE)[1]
    printed = pc.srdb(*line.split()).stdout
    assert re.search(r"^Head loss \(m\).*", readme, re.MULTILINE)[0] in printed
    assert printed.split() == run(line).stdout.split()
    assert_same_on_both(pc, run, line)


def test_the_demo_writes_its_charts_and_reports_and_its_check_agrees(pc, run):
    assert "Open report.html first" in pc.srdb("demo", "Essai d'été").stdout
    folder = Path("Essai d'été")
    assert [path.read_bytes()[:4] for path in folder.glob("*.png")] == [b"\x89PNG"] * 6
    assert zipfile.ZipFile(folder / "report.xlsx").testzip() is None
    assert "°C" in (folder / "report.html").read_text("utf-8")
    for command in ("duty", "check"):
        assert_same_on_both(pc, run, f'{command} "{folder}/job.toml" --db "{folder}/demo.db"')


def test_a_transient_agrees_and_is_compiled_into_the_users_own_cache(pc, run):
    shutil.copy(CASES / "surge" / "trip.toml", ".")
    assert_same_on_both(pc, run, "surge trip.toml")
    assert list((pc.home / "AppData" / "Local" / "srdb").rglob("*.nbc"))


LARGE_PRODUCTS = """
import numpy as np
from scipy.linalg.blas import dgemm

for depth in (40, 200, 400, 3000):
    random = np.random.default_rng(1)
    a, b = random.random((500, depth)), random.random((depth, 4))
    for product in (a @ b, dgemm(1, b.T, a.T).T):
        np.testing.assert_allclose(product, np.einsum("ik,kj", a, b), rtol=1e-12)
"""


def test_both_copies_of_openblas_multiply_large_matrices(pc):
    """One build crashed beyond a depth that only a category of very many sites reaches."""
    pc.run(pc.program / "python" / "python.exe", write("products.py", LARGE_PRODUCTS))


def test_another_python_on_the_pc_is_ignored(pc):
    own_packages = pc.home / "AppData" / "Roaming" / "Python" / "Python312" / "site-packages"
    for name in ("click.py", "other/click.py", own_packages / "usercustomize.py"):
        write(name, "raise SystemExit('another Python was used')")
    other = {"PYTHONPATH": "other", "PYTHONHOME": "C:\\ArcGIS\\Python27"}
    assert srdb.__version__ in pc.srdb("--version", environment=other).stdout


def test_the_programs_folder_is_read_only_in_these_tests(pc):
    assert (
        "a folder that you may write in"
        in pc.srdb("job", "new", "a.toml", status=1, cwd=pc.program).stderr
    )


def test_a_refusal_reaches_the_caller_with_its_status(pc):
    assert "Łódź & 5%.csv" in pc.srdb("read", "Łódź & 5%.csv", status=1).stderr


def test_a_database_made_on_linux_opens_under_wine_and_back_again_whole(pc, run, store):
    with closing(sqlite3.connect(store.path)) as connection:  # it has a row in every table
        connection.executescript((ROOT / "tests/released/format-4.sql").read_text("utf-8"))
    load(store, table(site="Örebro", notes="τ at 20 °C"))
    before = dump(store.path)
    for line in ("list", "show 1", "history", "duty Main", "pick digested/thickened --ds 4"):
        assert_same_on_both(pc, run, line)
    assert dump(store.path) == before

    shutil.copy(store.path, "linux.db")
    write("Łódź.csv", table(3, prefix="Ł", seed=2, site="Łódź"))
    pc.srdb("load", "Łódź.csv")
    run("load Łódź.csv --db linux.db")
    assert not {row for row in before - dump(store.path) if "sqlite_sequence" not in row}
    assert len(srdb.rheograms(store, site="łódź")) == 3
    for name in ("sludge", "linux"):
        run(f"export {name}.csv --db {name}.db")
    assert Path("sludge.csv").read_bytes() == Path("linux.csv").read_bytes()
    assert {entry.status for entry in srdb.load(store, "Łódź.csv").entries} == {"unchanged"}


COUNT_ON_A_SHARE = r"""
import pathlib, sqlite3
from srdb.store.connection import address_of

address = address_of(pathlib.Path(r"\\server\lab\sludge.db"))
print(*sqlite3.connect(address + "?mode=rw", uri=True).execute("SELECT count(*) FROM samples"))
"""


def test_a_database_on_a_share_is_loaded_and_has_an_address_that_sqlite_opens(pc, filled):
    share = pc.root / "prefix" / "dosdevices" / "unc" / "server" / "lab"
    share.mkdir(parents=True)
    shutil.copy(filled.path, share)
    write("more.csv", table(2, prefix="T", seed=2))
    pc.srdb("load", "more.csv", "--db", r"\\server\lab\sludge.db")
    # Wine resolves a share to a local drive, so the command above never used a share's address.
    python = pc.program / "python" / "python.exe"
    assert pc.run(python, write("count.py", COUNT_ON_A_SHARE)).stdout == "(10,)\n"


def test_replacing_the_program_loses_nothing(pc):
    def files(folder):
        return {path: path.stat().st_mtime for path in folder.rglob("*")}

    older = pc.extract("Older")
    as_extracted = files(older)
    lab_file = pc.home / "Desktop" / "lab.csv"
    write(lab_file, table())
    pc.run(older / "bin" / "srdb.exe", "load", pc.windows_path(lab_file), cwd=older)
    assert files(older) == as_extracted
    shutil.rmtree(older)
    assert len(json.loads(pc.srdb("list", "--json").stdout)) == 8
    assert len(srdb.rheograms(srdb.Store(pc.data / "sludge.db"))) == 8


def test_the_prompt_knows_srdb_and_starts_in_the_data_folder(pc):
    pc.run(pc.program / "srdb prompt.exe", typed="srdb job new mine.toml\r\nexit\r\n")
    assert srdb.read_job(pc.data / "mine.toml").pumps


@pytest.mark.parametrize("name", ["python", "vc14_runtime", "numpy", "plotly.js", "srdb"])
def test_a_licence_ships_for_each_kind_of_part(name):
    with zipfile.ZipFile(DOWNLOAD) as archive:
        folder = zipfile.Path(archive, "srdb-windows/licences/")
        assert re.search(f"^{name} ", (folder / "Contents.txt").read_text(), re.MULTILINE)
        assert any(text.read_bytes() for text in (folder / name).iterdir())


def test_nothing_that_only_wine_needs_is_in_the_download():
    names = {Path(name).name for name in zipfile.ZipFile(DOWNLOAD).namelist()}
    assert names & {"ucrtbase.dll", "bcryptprimitives.dll", "_wmi.pyd"} == {"_wmi.pyd"}
