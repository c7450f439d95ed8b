"""Synthetic plant logs, from the scalar oracle."""

import math

import numpy as np

import srdb
from tests import scalar
from tests.support import SLUDGE

BORE, LENGTH, RISE = 0.15, 600, 6
MAIN = [
    {"type": "tank", "diameter": 150, "level": 2, "roughness": 0.045},
    {"type": "pump"},
    {"type": "pipe", "length": LENGTH, "rise": RISE},
]
GIVEN = srdb.Fluid.herschel_bulkley(
    **{key: SLUDGE[key] for key in ("yield_stress", "consistency", "flow_index", "density")}
)


def gauge(fluid, flow, length=LENGTH, rise=RISE):
    """A free jet keeps the velocity head that the gauge does not feel."""
    stress = scalar.wall_flow(fluid, flow / (math.pi / 4 * BORE**2), BORE, 4.5e-5)[0]
    return 4 * stress * length / BORE + fluid.density * 9.80665 * rise


def logged(seed, factor, size=2880, flows=(0.008, 0.016)):
    """With 2% noise, a slow drift, spikes and stops."""
    random, nodes = np.random.default_rng(seed), np.linspace(*flows, 9)
    phase = np.arange(size) / size
    flow = np.interp(np.sin(phase * 40 + seed), [-1, 1], flows)
    friction = np.interp(flow, nodes, [gauge(GIVEN.scaled(factor), q, rise=0) for q in nodes])
    cycles, shifts = random.uniform(0.7, 6, (3, 1)), random.uniform(0, 7, (3, 1))
    drift = 0.01 * np.sin(2 * np.pi * cycles * phase + shifts).sum(axis=0)
    pressure = (friction * (1 + drift) + GIVEN.density * 9.80665 * RISE) * random.normal(
        1, 0.02, size
    )
    flow = flow * random.normal(1, 0.02, size)
    spikes, stopped = random.random(size) < 0.02, np.sin(phase * 90) > 0.85
    pressure[spikes] *= random.uniform(1.5, 4, spikes.sum())
    flow[stopped], pressure[stopped] = random.normal(0, 2e-5, stopped.sum()), 6e4
    return srdb.PlantLog(flow, pressure)


def historian_text(log):
    stamps = np.datetime64("2026-01-01T00:00") + np.arange(log.flow.size)
    rows = zip(stamps.astype(str), log.flow * 3600, log.pressure / 1e5, strict=True)
    lines = [f"{when.replace('T', ' ')},{q:.2f},{p:.3f}\n" for when, q, p in rows]
    lines[5::97] = [line.rpartition(",")[0] + ",Bad\n" for line in lines[5::97]]
    return "Timestamp,FIT-101 (m3/h),PIT-102 (bar)\n" + "".join(lines)
