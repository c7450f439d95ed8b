import math
from itertools import pairwise

import fluids
import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import PchipInterpolator

import srdb
from tests.support import LINE, PUMP, SLUDGE, WATER, case, codes, job

G = 9.80665
# SLOT 2.0 User Manual, 2.3.1. The reducer's 1.2586 there needs four times the Darcy factor.
MANUAL_K = [0.501257, 0.058555, 0.298617, 0.292773, 0.298617, 0.195182, 0.119290, 0.195182,
            0, None, 0.325594, 1.888854, 0.325594, 5.023854, 32.559402, 0.317689, 3.255940,
            0.317689, 0.097678, 1]  # fmt: skip


def random_line(random):
    bore = round(random.uniform(80, 200))
    parts = [
        {"type": "tank", "diameter": bore, "level": random.uniform(0, 5), "roughness": 0.1},
        {"type": "pump"},
    ]
    for _ in range(8):
        length, kind = random.uniform(1, 60), random.integers(7)
        if kind == 6:
            before, bore = bore, bore + int(random.choice([-9, 30]))
        parts.append(
            [
                {"type": "pipe", "length": length, "rise": length * random.uniform(-0.1, 0.2)},
                {"type": "pipe", "length": length, "count": 2},
                {"type": "bend", "style": "90-flanged", "count": 3},
                {"type": "tee", "style": "run-flanged", "added_flow": random.uniform(0, 2)},
                {"type": "orifice", "bore": bore * 0.7, "thickness": random.choice([0.0, 20, 900])},
                {"type": "fitting", "k": 1.5, "k1": 500, "equivalent_diameters": 10},
            ][kind]
            if kind < 6
            else {"type": "reducer" if bore < before else "expander", "to": bore}
        )
    return parts + [{"type": "tank", "level": 1, "pressure": "0.2 bar"}] * int(random.integers(2))


def test_the_manuals_published_results():
    water = srdb.analyse(case("transfer-main"))[0]
    for loss, k in zip(water.components, MANUAL_K, strict=True):
        assert k is None or loss.loss_coefficient == approx(k, rel=1e-3)
    assert water.system_head == approx(17.51, rel=5e-4)
    duty = srdb.duty(case("transfer-main"))[0]
    assert (duty.flow, duty.head) == approx((0.06298, 157.64), rel=5e-4)


def test_energy_balances_along_any_line_and_duties_lie_on_both_curves():
    random, met = np.random.default_rng(1), 0
    for _ in range(40):
        parts = random_line(random)
        built = job(parts, [WATER, SLUDGE])
        for duty in (duty for duty in srdb.duty(built) if duty.status == "ok"):
            met, losses = met + 1, duty.analysis.components
            assert duty.head == approx(
                PchipInterpolator(*np.transpose(PUMP["curve"]))(duty.flow * 1e3)
            )
            assert duty.head == approx(float(built.pipeline.system_head(duty.fluid, duty.flow)))
            assert all(one.downstream == other.upstream for one, other in pairwise(losses))
            flow = duty.flow + sum(part.get("added_flow", 0) for part in parts) / 1e3
            speed = flow / (math.pi / 4 * losses[-1].component.outlet_diameter ** 2)
            in_tank = parts[-1]["type"] == "tank"
            gauge = 2e4 / (duty.fluid.density * G) * in_tank
            leaving = (
                sum(part.get("rise", 0) for part in parts)
                + gauge
                + (1 if in_tank else speed**2 / (2 * G))
            )
            assert parts[0]["level"] + duty.head - sum(
                loss.friction_head for loss in losses
            ) == approx(leaving)
            assert losses[-1].downstream.internal == approx(gauge, abs=1e-8)
            assert duty.analysis.suction.total + duty.analysis.discharge.total == approx(duty.head)
    assert met > 50


def test_splitting_a_pipe_changes_nothing():
    random = np.random.default_rng(2)
    for _ in range(20):
        whole, split = random_line(random), []
        for part in whole:
            share = random.uniform(0.1, 0.9)
            pieces = (
                [
                    {**part, "length": part["length"] * s, "rise": part.get("rise", 0) * s}
                    for s in (share, 1 - share)
                ]
                if "length" in part
                else [part]
            )
            split += pieces
        for one, other in zip(
            *(srdb.analyse(job(parts, [WATER, SLUDGE])) for parts in (whole, split)), strict=True
        ):
            assert one.system_head == approx(other.system_head, rel=1e-10)


def test_a_job_in_us_units_equals_the_same_in_si():
    feet, inches, gpm = (
        (lambda m: f"{m / 0.3048} ft"),
        (lambda mm: f"{mm / 25.4} in"),
        (lambda q: f"{q * 60 / 3.785411784} gpm"),
    )
    units = dict.fromkeys(("length", "rise", "level"), feet) | dict.fromkeys(
        ("diameter", "to", "bore", "thickness", "roughness"), inches
    )
    units |= {"added_flow": gpm, "pressure": lambda _: f"{2e4 / 6894.757293} psi"}
    fluid = SLUDGE | {
        "density": f"{1020 / 16.01846337} lb/ft3",
        "temperature": "68 F",
        "yield_stress": f"{5 / 47.88025898} lbf/ft2",
    }
    pump = PUMP | {"curve": [[gpm(q), feet(h)] for q, h in PUMP["curve"]]}
    random = np.random.default_rng(3)
    for _ in range(10):
        si = random_line(random)
        us = [
            {key: units.get(key, lambda same: same)(value) for key, value in part.items()}
            for part in si
        ]
        jobs = job(si, [SLUDGE]), job(us, [fluid], [pump], flow=gpm(15))
        assert srdb.analyse(jobs[1])[0].system_head == approx(
            srdb.analyse(jobs[0])[0].system_head, rel=1e-7
        )
        one, other = (srdb.duty(built)[0] for built in jobs)
        assert (one.status, one.flow or 0) == (other.status, approx(other.flow or 0, rel=1e-6))


@pytest.mark.parametrize("flow", [0.05, 15])
@pytest.mark.parametrize(
    ("part", "oracle"),
    [
        (
            {"type": "reducer", "to": 60},
            lambda re, fd: (
                fluids.contraction_sharp(0.1, 0.06, fd, re, method="Hooper") * (0.1 / 0.06) ** 4
            ),
        ),
        (
            {"type": "reducer", "to": 60, "style": "tapered", "angle": 30},
            lambda re, fd: (
                fluids.contraction_conical(0.1, 0.06, fd, angle=30, Re=re, method="Hooper")
                * (0.1 / 0.06) ** 4
            ),
        ),
        (
            {"type": "expander", "to": 150},
            lambda re, fd: fluids.diffuser_sharp(0.1, 0.15, re, fd, method="Hooper"),
        ),
        (
            {"type": "expander", "to": 150, "style": "tapered", "angle": 20},
            lambda re, fd: fluids.diffuser_conical(
                0.1, 0.15, angle=20, fd=fd, Re=re, method="Hooper"
            ),
        ),
        (
            {"type": "valve", "style": "globe"},
            lambda re, _: fluids.Hooper2K(100 / 25.4, re, name="Valve, Globe, Standard"),
        ),
    ],
)
def test_fittings_match_the_fluids_library(part, oracle, flow):
    loss = srdb.analyse(job([{**part, "diameter": 100, "roughness": 0.045}], flow=flow))[
        0
    ].components[0]
    assert loss.loss_coefficient == approx(oracle(loss.reynolds, 4 * loss.fanning_f), rel=1e-6)


def test_at_rest_the_yield_stress_remains():
    parts = [
        {"type": "pipe", "diameter": 100, "length": 50, "rise": 3},
        {"type": "fitting", "k1": 800},
    ]
    line = srdb.analyse(job(parts, [SLUDGE | {"static_yield_stress": 8}]), 0)[0]
    assert line.whole.friction * 1020 * G == approx(
        4 * 50 * 5 / 0.1 + 800 * 5 * (2 / 1.5) ** 2 / 16, rel=1e-4
    )
    with_fitting = 16_000 + 800 * 8 * (2 / 1.5) ** 2 / 16
    assert line.startup_pressure == approx(16_000)
    assert line.startup_head == approx(with_fitting / (1020 * G) + 3)
    assert srdb.analyse(job(parts, [SLUDGE]))[0].startup_pressure is None


def test_npsh_follows_temperature_and_altitude():
    line = srdb.analyse(job(fluids=[WATER | {"temperature": 60}], altitude=1000), 0)[0]
    assert line.npsh_available == approx((89_876 - 19_946) / (1000 * G) + 2, rel=1e-4)


def test_a_bingham_fluid_is_warned_of_the_manuals_reynolds_number():
    bingham = {"model": "bingham", "density": 1000, "yield_stress": 30, "consistency": 0.02}
    bends = [*LINE[:3], {"type": "bend", "style": "90-flanged", "count": 9}]
    found = [
        codes(srdb.analyse(job(bends, [bingham], fitting_reynolds=how), 0.003)[0])
        for how in ("slot", "slatter")
    ]
    assert found[0] - found[1] == {"bingham-reynolds"}


@pytest.mark.parametrize(("height", "code"), [(6, "below-atmospheric"), (15, "no-flow")])
def test_a_siphon_runs_only_over_a_crest_that_the_atmosphere_reaches(height, code):
    crest = [
        {"type": "pipe", "length": 20, "rise": height},
        {"type": "pipe", "length": 20, "rise": -height - 1},
    ]
    (found,) = srdb.profile(job([LINE[0], *crest], pumps=[]))
    assert code in codes(found)


@pytest.mark.parametrize("marked", [True, False])
def test_a_siphon_is_warned_of_with_the_head_that_clears_it(marked):
    hill = [{"type": "pipe", "length": 50, "rise": 12}, {"type": "pipe", "length": 50, "rise": -7}]
    built = job(
        [LINE[0], *[LINE[2]] * marked, *hill, {"type": "tank"}],
        pumps=[PUMP | {"curve": [[0, 9], [90, 0]]}],
    )
    (notice,) = [found for found in srdb.analyse(built, 0)[0].warnings if found.code == "siphon"]
    assert "10 m of head in place of 3 m" in notice.message
    assert {"siphon", "cannot-fill"} <= codes(srdb.duty(built)[0])
    assert not {"siphon", "cannot-fill"} & codes(srdb.duty(job())[0])


def test_the_bingham_warning_covers_the_suction_side():
    bingham = {"model": "bingham", "density": 1000, "yield_stress": 30, "consistency": 0.02}
    parts = [
        LINE[0],
        {"type": "valve", "style": "globe", "count": 3},
        LINE[2],
        {"type": "pipe", "length": 3000},
    ]
    assert any(
        "suction head" in notice.message
        for notice in srdb.analyse(job(parts, [bingham], fitting_reynolds="slot"))[0].warnings
    )
