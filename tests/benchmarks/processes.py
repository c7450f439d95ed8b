"""Whole commands: how soon they answer, and how they grow with the data."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from tests.support import CASES, CATEGORY, HEADER, stress

SRDB = str(Path(sys.executable).with_name("srdb"))
PICK = f"pick {CATEGORY} --ds 5 --temperature 15"


def measured(*command):
    """Seconds, and peak memory in MB."""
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
        ("`srdb pick`, 500 rheograms at 12 sites", PICK, "statsmodels.api", 1),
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


def growth():
    for count in (5000, 50_000):
        write_rheograms(count)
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
