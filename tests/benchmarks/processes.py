"""Whole commands: how soon they answer, and how they grow with the data."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import srdb
from srdb.web.app import create_app
from tests import plant
from tests.support import CASES, CATEGORY, HEADER, LINE, PUMP, SLUDGE, job_text, stress

SRDB = str(Path(sys.executable).with_name("srdb"))
PICK = f"pick {CATEGORY} --ds 5 --temperature 15"


def measured(*command):
    """Seconds, and peak memory in MB. No run finds a new.db."""
    Path("new.db").unlink(missing_ok=True)
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def write_rheograms(count, sites=200):
    """Synthetic, each of 20 points and its own sample."""
    random, rates = np.random.default_rng(count), np.geomspace(1, 400, 20)
    with Path(f"{count}.csv").open("w") as file:
        file.write(f"{HEADER},site\n")
        levels = random.lognormal(0, 0.2, sites)
        for number, ds in enumerate(random.uniform(2, 8, count).round(2)):
            stresses = stress(ds, rates) * random.lognormal(0, 0.15) * random.lognormal(0, 0.02, 20)
            site = number % sites
            file.writelines(
                f"S{number},{CATEGORY},{ds},20,{x:.5g},{y * levels[site]:.5g},Works {site}\n"
                for x, y in zip(rates, stresses, strict=True)
            )


def start():
    write_rheograms(500, sites=12)
    measured(SRDB, "load", "500.csv")
    sludge = (
        "--model herschel-bulkley --density 1020 --yield-stress 5 --consistency 0.8 "
        "--flow-index 0.5"
    )
    for what, line, module, target in (
        ("`srdb --help`", "--help", "click", 3),
        (
            "`srdb pipe`",
            f"pipe --flow 10 --diameter 100 --length 250 {sludge}",
            "scipy.optimize",
            2,
        ),
        ("`srdb duty`", f"duty {CASES / 'transfer-main.toml'}", "scipy.optimize", 2),
        ("`srdb pick`, 500 rheograms at 12 sites", PICK, "scipy.optimize", 1.3),
        ("`srdb fit`, 500 curves, with intervals and ranking", "fit 500.csv", "scipy.optimize", 4),
    ):
        pairs = [
            (
                measured(SRDB, *line.split())[0],
                measured(sys.executable, "-c", f"import {module}")[0],
            )
            for _ in range(9)
        ]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        yield (
            what,
            f"{ours:.2f} s",
            f"`import {module}`, {theirs:.2f} s",
            f"{ours / theirs:.2f}× the time",
            f"≤ {target}×",
        )


def load():
    write_rheograms(20_000)
    plain = (
        "import pandas, sqlite3; "
        "pandas.read_csv('20000.csv').to_sql('points', sqlite3.connect('new.db'))"
    )
    ours, theirs = (SRDB, "load", "20000.csv", "--db", "new.db"), (sys.executable, "-c", plain)
    yield beside("`srdb load`, 20,000 rheograms", ours, "pandas' `to_sql`", theirs, "2.5×")


def growth():
    for count in (5000, 50_000):
        write_rheograms(count)
    seconds = {}
    for line in ("load {}.csv", PICK, f"validate {CATEGORY}", "export out-{}.csv"):
        (small, _), (large, memory) = (
            min(
                measured(SRDB, *line.format(n).split(), "--db", f"{n}-{run}.db") for run in range(2)
            )
            for n in (5000, 50_000)
        )
        yield (
            f"`srdb {line.split()[0]}`, 50,000 rheograms at 200 sites",
            f"{large:.1f} s, {memory:.0f} MB",
            f"5,000 rheograms, {small:.1f} s",
            f"{large / small:.1f}× the time",
            "≤ 12×, < 1 GB",
        )
        seconds[line.split()[0]] = large
    yield (
        "`srdb validate` on those 50,000",
        f"{seconds['validate']:.1f} s",
        f"`srdb pick`, {seconds['pick']:.1f} s",
        f"{seconds['validate'] / seconds['pick']:.2f}× the time",
        "≤ 2×",
    )


def library():
    clients = []
    for count in (500, 50_000):
        write_rheograms(count)
        measured(SRDB, "load", f"{count}.csv", "--db", f"library-{count}.db")
        clients.append(create_app(srdb.Store(f"library-{count}.db")).test_client())

    def seconds(client, path):
        started = time.perf_counter()
        assert "Page 2 of" in client.get(path).text
        return time.perf_counter() - started

    for what, path in (
        ("A Library page, 50,000 rheograms", "/?page=2"),
        ("The same, sorted by DS%", "/?page=2&sort=ds_percent"),
    ):
        runs = [[seconds(client, path) for client in clients] for _ in range(15)]
        small, large = map(statistics.median, zip(*runs, strict=True))
        ratio = f"{large / small:.2f}× the time"
        yield what, f"{large * 1e3:.0f} ms", f"500 rheograms, {small * 1e3:.0f} ms", ratio, "≤ 2×"


def write_long_main(points):
    """A made-up main over hills, with 4 cases, 3 limits and 2 pumps."""
    chainage = np.linspace(0, 4000, points)
    elevation = 8 * np.sin(chainage / 300) + chainage / 200 + np.sin(chainage / 7) / 4
    rows = "".join(f"{x:.3f},{z:.3f}\n" for x, z in zip(chainage, elevation, strict=True))
    Path(f"route-{points}.csv").write_text(f"Chainage (m),Invert level (m)\n{rows}")
    pump = {**PUMP, "efficiency": 65, "npsh_required": 3, "max_speed": 1800, "motor_power": "90 kW"}
    text = job_text(
        [
            *LINE[:2],
            {"type": "pump", "to": "PE100 180 SDR11"},
            {"type": "route", "file": f"route-{points}.csv"},
        ],
        [{"category": CATEGORY, "ds": 3}],
        [
            {**pump, "name": name, "curve": [[q, head * scale] for q, head in PUMP["curve"]]}
            for name, scale in (("Small", 1.5), ("Large", 3))
        ],
        temperature=15,
        cases=[
            {"name": "Well low", "level": 0.3},
            {"name": "Winter", "temperature": 8},
            {"name": "Thick", "ds": 3.5},
            {"name": "Fouled", "roughness": 1},
        ],
    )
    Path(f"main-{points}.toml").write_text(text)


def check():
    write_rheograms(60, sites=6)
    measured(SRDB, "load", "60.csv", "--db", "check.db")
    for points in (2000, 20_000):
        write_long_main(points)
    lines = [f"check main-{points}.toml --db check.db" for points in (2000, 20_000)]
    lines.append(f"duty {CASES / 'transfer-main.toml'}")
    measured(SRDB, *lines[0].split())  # compiles the transient
    runs = [[measured(SRDB, *line.split())[0] for line in lines] for _ in range(5)]
    short, long, duty = map(statistics.median, zip(*runs, strict=True))
    what = "`srdb check`, 2,000 points, 4 cases, 3 limits, 2 pumps"
    yield (
        what,
        f"{short:.2f} s",
        f"`srdb duty`, {duty:.2f} s",
        f"{short / duty:.2f}× the time",
        "≤ 5×",
    )
    yield (
        "The same, 20,000 points",
        f"{long:.2f} s",
        "2,000 points",
        f"{long / short:.1f}× the time",
        "≤ 12×",
    )


def calibrate():
    Path("plant.toml").write_text(job_text(plant.MAIN, [SLUDGE], ()))
    Path("year.csv").write_text(plant.historian_text(plant.logged(1, 1.5, 525_600)))
    ours = SRDB, "calibrate", "plant.toml", "--log", "year.csv"
    theirs = sys.executable, "-c", "import pandas; pandas.read_csv('year.csv')"
    yield beside(
        "`srdb calibrate`, a year of minutes", ours, "pandas reading it", theirs, "5×, < 1 GB"
    )


def beside(what, ours, other, theirs, target, runs=5):
    """A row of the table, from the medians of alternate runs."""
    pairs = [(*measured(*ours), measured(*theirs)[0]) for _ in range(runs)]
    seconds, memory, reference = map(statistics.median, zip(*pairs, strict=True))
    return (
        what,
        f"{seconds:.2f} s, {memory:.0f} MB",
        f"{other}, {reference:.2f} s",
        f"{seconds / reference:.2f}× the time",
        f"≤ {target}",
    )
