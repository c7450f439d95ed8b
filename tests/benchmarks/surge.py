"""Transients: their speed beside RTHYM-MOC and `srdb duty`, and how often a design can pass."""

import time
from collections import Counter

import numpy as np
import rthym_moc

import srdb
from srdb.hydraulics.surge.events import Event
from srdb.hydraulics.surge.grid import Grid
from srdb.hydraulics.surge.stepping import Run
from srdb.jobs.checking.job_points import job_points
from tests import hilly
from tests.benchmarks.processes import SRDB, beside, measured
from tests.support import CASES
from tests.surge import test_properties as tests

TRIP = CASES / "surge" / "trip.toml"
_NODES, _STEPS = 1000, 20_000


def _ours():
    """The first 24 s of the trip, in which the sludge is mostly still moving."""
    (transient, _) = tests.transients(job_points(srdb.read_job(TRIP)))
    grid = Grid(transient.system, transient.plans(Event()), Event(), transient.longest / _NODES)
    run, started = Run(grid, tests.NO_PROBES, transient.longest), time.perf_counter()
    run.advance(_STEPS)
    return grid.reaches.size * _STEPS / (time.perf_counter() - started)


def _theirs():
    """A valve shut on water, with steady friction. A rigid pipe's waves run at 4,720 ft/s."""
    solver, step = rthym_moc.MOCSolver(), 1e-3
    for name, kind, head in (
        ("A", "PressureBoundary", 900),
        ("V", "Valve", 0),
        ("B", "PressureBoundary", 0),
    ):
        node = rthym_moc.NodeInput()
        node.id, node.type, node.head, node.diameter, node.current_setting = name, kind, head, 6, 0
        solver.add_node(node)
    for start, end, reaches in (("A", "V", _NODES - 2), ("V", "B", 2)):
        pipe = rthym_moc.PipeInput()
        pipe.id, pipe.from_node, pipe.to_node, pipe.length = (
            start + end,
            start,
            end,
            4720 * step * reaches,
        )
        pipe.diameter, pipe.roughness, pipe.flow_gpm = 6, 130, 300
        solver.add_pipe(pipe)
    started = time.perf_counter()
    solver.run(total_time=_STEPS * step, dt=step, usf_tau=step, k_bru=0)
    return _NODES * _STEPS / (time.perf_counter() - started)


def speed():
    measured(SRDB, "surge", str(TRIP))  # compiles it
    ours, theirs = np.median([(_ours(), _theirs()) for _ in range(7)], axis=0)
    yield (
        "A transient of sludge, on 1,000 nodes",
        f"{ours / 1e6:.0f} million node-steps a second",
        f"RTHYM-MOC on water, {theirs / 1e6:.0f} million",
        f"{ours / theirs:.2f}× as fast",
        "≥ 0.3×",
    )
    commands = ((SRDB, name, str(TRIP)) for name in ("surge", "duty"))
    yield beside(
        "`srdb surge` on trip.toml", next(commands), "`srdb duty`", next(commands), "2×, < 400 MB"
    )


def designs():
    results, moves = Counter(), {False: [], True: []}
    for seed in range(200):
        rows = srdb.check(hilly.as_job(tests.with_run_down(seed)))
        results[next(row.result for row in rows if row.check == "surge")] += 1
        for transient in tests.of_job(seed):
            try:
                moves_by, has_void = tests.move_on_halving(transient)
            except srdb.InputError:
                continue
            moves[has_void].append(moves_by)
    counts = ", ".join(f"{results[own]} {own}" for own in ("pass", "review", "fail", "not-checked"))
    yield "The surge check of 200 random hilly designs", counts, "", "", ""
    for has_void, words, target in ((False, "no cavity", 0.02), (True, "a cavity or air", 0.1)):
        own = np.array(moves[has_void])
        yield (
            f"Their {own.size} transients with {words}, with the step halved again",
            f"{(own < target).sum()} within {target:.0%}",
            "",
            f"{own.max():.1%} at worst",
            "all",
        )
