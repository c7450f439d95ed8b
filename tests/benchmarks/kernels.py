"""The calculations, beside what a user would otherwise write."""

import timeit

import fluids
import lmfit
import numpy as np
from scipy.optimize import brentq

import srdb
from srdb.common.units import GRAVITY
from srdb.hydraulics.components import losses
from srdb.jobs.solving import system_curves
from tests import dense_scan, scalar
from tests.support import case


def best(work, repeat=5):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def fits():
    curves = dense_scan.noisy_curves(5000, 0.03, seed=1)
    model = lmfit.Model(lambda rate, tau_y, k, n: tau_y + k * rate**n)

    def lmfit_loop(relative):
        for rate, stress in curves[:500]:
            start = model.make_params(
                tau_y={"value": stress.min() / 2, "min": 0},
                k={"value": 1, "min": 0},
                n={"value": 0.5, "min": 0.05, "max": 2},
            )
            model.fit(stress, start, rate=rate, weights=1 / stress if relative else None)

    for method, target in (("unweighted", 100), ("relative", 100), ("weighted", 50)):
        ours = best(lambda method=method: srdb.fit_flow_curves(curves, method)) / 5000
        theirs = best(lambda method=method: lmfit_loop(method == "relative"), 2) / 500
        yield (
            f"Fit 5,000 curves, {method}",
            f"{ours * 1e6:.0f} µs a curve",
            f"lmfit loop, {theirs * 1e3:.1f} ms",
            f"{theirs / ours:.0f}× faster",
            f"≥ {target}×",
        )
        found = zip(curves, srdb.fit_flow_curves(curves, method), strict=True)
        worst = max(
            dense_scan.misfit(*curve, fit) / dense_scan.optimum(*curve, method)
            for curve, fit in found
        )
        yield "Its worst misfit", "", "a dense scan", f"{worst - 1:+.5%}", "≤ +0.1%"


def pipe():
    fluid = srdb.Fluid.herschel_bulkley(
        yield_stress=5, consistency=0.3, flow_index=0.55, density=1020
    )
    velocity = np.linspace(0.01, 5, 100_000)
    reynolds = (velocity * 0.15 / 1e-6).tolist()
    turbulent = srdb.pipe_flow(fluid, velocity, 0.15, 4.5e-5).turbulent.mean()
    ours = best(lambda: srdb.pipe_flow(fluid, velocity, 0.15, 4.5e-5))
    theirs = best(lambda: [fluids.friction_factor(number, 3e-4) for number in reynolds])
    yield (
        f"`pipe_flow`, 100,000 points, {turbulent:.0%} turbulent",
        f"{ours * 10:.2f} µs a point",
        f"fluids on water, {theirs * 10:.2f} µs",
        f"{theirs / ours:.1f}× faster",
        "≥ 1×",
    )


def scalar_head(line, fluid, flow):
    head = line.static_head(fluid)
    for part in line.components:
        for loss in losses(part):
            velocity = (flow + min(part.added_flow, 0)) / (np.pi / 4 * loss.diameter**2)
            wall, reynolds = scalar.wall_flow(fluid, velocity, loss.diameter, part.roughness)
            k = loss.above if reynolds > loss.step else loss.below
            pressure = (
                k.constant + k.per_reynolds / reynolds
            ) * fluid.density * velocity**2 / 2 + 4 * k.per_darcy * wall
            head += part.count * pressure / (fluid.density * GRAVITY)
        flow += part.added_flow * part.count
    return head


def scalar_duties(job):
    line, flows = job.pipeline, []
    for fluid in job.fluids:
        grid = np.linspace(line.least_flow + 1e-6, job.pumps[0].flow_range[1], 200)
        heads = np.array([scalar_head(line, fluid, flow) for flow in grid.tolist()])
        for pump in job.pumps:
            past = int((pump.head(grid) < heads).argmax())
            flows.append(
                brentq(
                    lambda q, pump=pump, fluid=fluid: pump.head(q) - scalar_head(line, fluid, q),
                    grid[past - 1],
                    grid[past],
                    rtol=1e-9,
                )
            )
    return flows


def duty():
    job = case("every-fitting", fitting_reynolds="slot")  # as the scalar calculation has it
    np.testing.assert_allclose(
        [found.flow for found in srdb.duty(job)], scalar_duties(job), rtol=1e-5
    )
    ours = best(lambda: system_curves(job, srdb.duty(job)), 20)
    theirs = best(lambda: scalar_duties(job), 3)
    yield (
        "Duty points and curves of every-fitting.toml",
        f"{ours * 1e3:.1f} ms",
        f"scalar root-finder, {theirs * 1e3:.0f} ms",
        f"{theirs / ours:.0f}× faster",
        "≥ 20×",
    )
