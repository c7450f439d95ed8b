"""Prints the tables of docs/performance.md. Name some to run only those: fits, pipe, duty, ..."""

import contextlib
import sys
import tempfile

from tests.benchmarks import coverage, designs, kernels, networks, processes, surge, workbench

BENCHMARKS = {
    "fits": kernels.fits,
    "pipe": kernels.pipe,
    "duty": kernels.duty,
    "start": processes.start,
    "load": processes.load,
    "growth": processes.growth,
    "library": processes.library,
    "edit": workbench.edit,
    "check": processes.check,
    "surge": surge.speed,
    "surges": surge.designs,
    "calibrate": processes.calibrate,
    "grids": networks.grids,
    "convergence": networks.convergence,
    "designs": designs.properties,
    "sites": coverage.sites,
    "intervals": coverage.intervals,
    "losses": coverage.losses,
    "borrowing": coverage.borrowing,
    "screens": coverage.screens,
}

print("| What | srdb | Beside | Ratio | Target |\n|---|---|---|---|---|")
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    for name in sys.argv[1:] or BENCHMARKS:
        for row in BENCHMARKS[name]():
            print(f"| {' | '.join(row)} |", flush=True)
