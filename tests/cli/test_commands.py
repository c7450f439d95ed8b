import csv
import io
import subprocess
import sys
from pathlib import Path

import click
import pytest
from pytest import approx

import srdb
from srdb_cli.main import main
from tests.support import CASES, CATEGORY, codes, load, table, write

PIPE = "pipe --flow 1 --diameter 100 --length 10"
OIL = "--model newtonian --density 900 --viscosity 0.5"


def imported_by(*arguments):
    script = (
        "import sys; from srdb_cli.main import main; main(standalone_mode=False); "
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=True,
    )
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_no_numerical_library():
    assert not imported_by("--help") & {
        "numpy",
        "scipy",
        "pandas",
        "statsmodels",
        "lmfit",
        "matplotlib",
        "pint",
    }


def test_a_duty_from_given_parameters_imports_nothing_slow():
    assert not imported_by("duty", CASES / "transfer-main.toml") & {
        "pandas",
        "statsmodels",
        "lmfit",
        "matplotlib",
        "pint",
        "flask",
    }


def test_the_demo_walks_to_a_duty_band_in_a_folder_of_its_own(run, store):
    shown = run("demo").stdout
    assert [line.split()[2] for line in shown.splitlines() if line.startswith("$ srdb")] == [
        "load",
        "fit",
        "correlate",
        "pick",
        "pick",
        "pipe",
        "duty",
        "check",
        "report",
        "report",
        "pick",
        "duty",
    ]
    latrine = run.json("duty srdb-demo/latrine.toml")
    assert [(row["status"], "synthetic-data" in codes(row)) for row in latrine] == [
        ("ok", False)
    ] * 3
    assert len({row["site"] for row in run.json("list --db srdb-demo/demo.db")}) == 6
    anchored = run.json("pick demo/digested --ds 5 --for-site Harbour --db srdb-demo/demo.db")[0]
    assert anchored["limit_ratio"] < 0.7 * anchored["limit_ratio_without_site"]
    assert {"duty.png", "report.html", "report.xlsx", "job.toml"} <= {
        path.name for path in Path("srdb-demo").iterdir()
    }
    duties = run.json("duty srdb-demo/job.toml --db srdb-demo/demo.db")
    assert [(row["status"], "synthetic-data" in codes(row)) for row in duties] == [("ok", True)] * 3
    assert not store.path.exists()
    assert "not the demo's own" in run.refusal("demo .")


@pytest.mark.parametrize(
    "line",
    [
        "list",
        "show S1",
        "fit --sample S1",
        "read table.csv",
        "stock show D",
        "profile job.toml",
        "speed job.toml",
        "thickest job.toml",
        "size job.toml",
        "spread job.toml",
        "analyse job.toml",
        "sweep job.toml --vary ds=3,4",
    ]
    + [
        f"{command} {CATEGORY}"
        for command in ("correlate", "validate", "pick --ds 4", f"{PIPE} --ds 4 --category")
    ],
)
def test_whatever_rests_on_synthetic_data_says_so_and_draws(run, store, line):
    load(store, table(5, synthetic="yes"))
    run(f"pick {CATEGORY} --ds 4 --save D")
    write(
        "job.toml",
        run("job new").stdout.replace(
            'stock = "Water"', f'category = "{CATEGORY}"\nds = 4\nlimit = "mean"'
        ),
    )
    assert all("synthetic-data" in codes(row) for row in run.json(line))
    shown = run(f"{line} --plot chart.svg").stdout
    assert shown.startswith("Synthetic data")
    assert max(map(len, shown.splitlines())) <= 100
    assert "(synthetic data)" in Path("chart.svg").read_text(encoding="utf-8")


def test_json_csv_and_us_units_agree_with_poiseuille(run):
    pascals = 128 * 0.5 * 10 * 1e-3 / (3.141592653589793 * 1e-4)
    assert run.json(f"{PIPE} {OIL}")[0]["pressure_loss_pa"] == approx(pascals)
    (row,) = csv.DictReader(io.StringIO(run(f"{PIPE} {OIL} --csv").stdout))
    assert float(row["pressure_loss_pa"]) == approx(pascals)
    assert f"{pascals / 6894.757:.4g}" in run(f"--units us {PIPE} {OIL}").stdout


def test_warnings_go_to_stderr(run):
    result = run(f"{PIPE} {OIL} --verbose")
    assert ("0.045 mm" in result.stderr, "0.045 mm" in result.stdout) == (True, False)


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        ("dutty", 2, "Did you mean duty"),
        (PIPE, 2, "one way"),
        ("pick a/b --ds 4 --form expo", 2, "exponential"),
        ("pick primary/unthickend --ds 4", 1, "primary/unthickened"),
        (f"{PIPE} {OIL} --flow-index 0.5", 1, "takes no flow_index"),
        (f"{PIPE} --fluid water --ds 4", 1, "takes no --ds"),
        (f"{PIPE} --fluid water --rise nan", 1, "--rise"),
        (f"{PIPE} --fluid water --plot chart.gif", 1, ".png"),
        ("duty missing.toml", 1, "missing.toml"),
        ("show nobody", 1, "Unknown sample"),
    ],
)
def test_a_mistake_gets_a_message_and_its_exit_code(run, line, status, text):
    assert text in run(line, status).stderr


def test_edit_exclude_include_and_remove(run, filled):
    assert run.json("edit S1 --ds 2.5 --site North --rename First")[0]["ds_percent"] == 2.5
    assert run.json("edit First --clear site")[0]["site"] is None
    assert "already" in run.refusal("edit First --rename s2")
    assert run.json("exclude 2 --reason Settled")[0]["excluded"] == "Settled"
    assert run.json("include first")[0]["excluded"] is None
    run("remove First", status=1, input="n\n")
    assert len(run.json("list")) == 8
    run("remove First", input="y\n")
    assert [row["samples"] for row in run.json("categories") if row["category"] == CATEGORY] == [7]


def test_the_database_is_the_flag_else_the_environment(run, monkeypatch):
    monkeypatch.setenv("SRDB_DB", "env.db")
    assert [(row["category"], row["samples"]) for row in run.json("categories add A/b")] == [
        ("a/b", 0)
    ]
    run("categories add c/d --db flag.db")
    assert sorted(path.name for path in Path().iterdir()) == ["env.db", "flag.db"]
    assert sum(found.kind == "rheograms" for found in srdb.categories(srdb.Store())) == 18


def test_a_saved_job_runs_by_name_and_exports_as_saved(run):
    write("pump.csv", "Q (l/s),H (m)\n0,200\n25,190\n50,170\n75,145\n100,115\n")
    run("stock add-pump Big --curve pump.csv --type centrifugal --manufacturer Acme --model B1")
    text = (CASES / "transfer-main.toml").read_text().partition("[[pumps]]")[
        0
    ] + '[[pumps]]\nstock = "big"\n'
    run(f"job save {write('job.toml', text)} --label Works")
    assert run.json("duty 'transfer main'")[0]["flow_l_s"] == approx(62.98, abs=0.005)
    assert run("job export 'Transfer main'").stdout == text
    assert "Transfer main" in run.refusal("stock remove Big --yes")


def test_the_analysis_fits_100_columns(run):
    for path in CASES.glob("*.toml"):
        assert max(map(len, run(f"analyze {path}").stdout.splitlines())) <= 100, path


def test_every_command_and_flag_has_help():
    def check(command):
        assert command.help, command.name
        assert all(option.help for option in command.params if isinstance(option, click.Option)), (
            command.name
        )
        for child in getattr(command, "commands", {}).values():
            check(child)

    check(main)
