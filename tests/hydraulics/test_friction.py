import math

import fluids
import numpy as np
import pytest
from pytest import approx

import srdb
from srdb import Fluid
from srdb.common.choices import TURBULENT_METHODS
from tests import scalar
from tests.support import codes

MUD = Fluid.herschel_bulkley(yield_stress=5, consistency=0.2, flow_index=0.6, density=1050)


def random_fluids(count, seed, strongest=3):
    random = np.random.default_rng(seed)
    for number in range(count):
        model = ("herschel-bulkley", "bingham", "herschel-bulkley", "power-law", "newtonian")[
            number % 5
        ]
        yield (
            Fluid(
                model,
                density=random.uniform(990, 1400),
                consistency=10 ** random.uniform(-3, 1.5),
                yield_stress=10 ** random.uniform(-2, strongest) * (number % 5 < 3),
                flow_index=1
                if model in ("bingham", "newtonian")
                else random.choice([0.1, 2, *random.uniform(0.1, 2, 4)]),
            ),
            10 ** random.uniform(-1.7, 0),
        )


@pytest.mark.parametrize("method", TURBULENT_METHODS)
def test_wall_stress_is_finite_and_rises_from_rest_to_10_m_s(method):
    velocity = np.append(0, np.geomspace(1e-6, 10, 300))
    for fluid, diameter in random_fluids(200, 1):
        stress = srdb.pipe_flow(
            fluid, velocity, diameter, 4.5e-5, turbulent_method=method
        ).wall_stress
        assert stress[0] == fluid.yield_stress
        assert np.isfinite(stress).all(), fluid
        assert (np.diff(stress) > 0).all(), fluid


def test_it_agrees_with_a_scalar_calculation():
    regimes = set()
    for fluid, diameter in random_fluids(100, 2, strongest=2):
        for velocity in (0.1, 1.5, 6):
            found = srdb.pipe_flow(fluid, velocity, diameter, 1e-4)
            wall, reynolds = scalar.wall_flow(fluid, velocity, diameter, 1e-4)
            assert found.wall_stress == approx(wall, rel=1e-7)
            # The scalar form of Slatter's number loses digits as the plug fills the pipe.
            assert found.reynolds == approx(reynolds, rel=1e-2 if fluid.flow_index < 0.15 else 1e-5)
            regimes.add((fluid.model, str(found.regime)))
            if found.regime == "laminar":
                assert scalar.velocity_by_quadrature(fluid, found.wall_stress, diameter) == approx(
                    velocity, rel=1e-5
                )
    assert len(regimes) == 8


@pytest.mark.parametrize(("diameter", "kilopascals"), [(0.025, 110), (0.037, 41.3)])
def test_chhabra_and_richardsons_polymer_solution(diameter, kilopascals):
    fluid = Fluid.power_law(consistency=3, flow_index=0.5, density=1075)
    loss = srdb.pipe_loss(fluid, flow=2500 / 3600 / 1075, diameter=diameter, length=10)
    assert loss.pressure_loss / 1e3 == approx(kilopascals, rel=0.005)


def test_water_follows_colebrook():
    found = srdb.pipe_flow(Fluid.water(20), np.array([0.1, 1, 5]), 0.1, 2e-4)
    assert 4 * found.fanning_f == approx(
        [fluids.Colebrook(number, 2e-3) for number in found.reynolds], rel=1e-7
    )


def test_the_other_turbulent_methods_solve_their_equations():
    fluid, velocity, diameter = (
        Fluid.power_law(consistency=0.1, flow_index=0.6, density=1000),
        3,
        0.1,
    )
    laminar = scalar.laminar_stress(fluid, velocity, diameter)
    f = srdb.pipe_flow(fluid, velocity, diameter, 0, turbulent_method="dodge-metzner").fanning_f
    assert f**-0.5 == approx(
        4 / 0.6**0.75 * math.log10(8000 * velocity**2 / laminar * f**0.7) - 0.4 / 0.6**1.2
    )
    wall = srdb.pipe_flow(
        fluid, velocity, diameter, 0, turbulent_method="wilson-thomas-nominal"
    ).wall_stress
    assert scalar.wilson_thomas_velocity(
        fluid, wall, diameter, 0, laminar * diameter / (8 * velocity)
    ) == approx(velocity)


def test_the_regime_changes_at_the_transition_velocity():
    for fluid, diameter in random_fluids(40, 3):
        if velocity := srdb.transition_velocity(fluid, diameter):
            found = srdb.pipe_flow(fluid, velocity * np.array([0.9999, 1.0001]), diameter, 0)
            assert found.regime.tolist() == ["laminar", "turbulent"]
    assert srdb.transition_velocity(Fluid.newtonian(viscosity=1e-3, density=1000), 0.1) == approx(
        0.021
    )


def test_arrays_broadcast():
    found = srdb.pipe_flow(MUD, np.array([[0.5], [4]]), [0.05, 0.1, 0.2]).wall_stress
    assert found.shape == (2, 3)
    assert found[1, 2] == approx(srdb.pipe_flow(MUD, 4, 0.2).wall_stress)


def test_warnings():
    assert not codes(srdb.pipe_flow(MUD, 0.5, 0.1, 0))
    assert "default-roughness" in codes(srdb.pipe_flow(MUD, 0.5, 0.1))
    assert "near-transition" in codes(
        srdb.pipe_flow(MUD, srdb.transition_velocity(MUD, 0.1) * 1.01, 0.1, 0)
    )
    measured = Fluid.power_law(
        consistency=0.01, flow_index=0.4, density=1000, shear_rate_range=(3, 200)
    )
    assert {"outside-fitted-range", "below-water"} <= codes(srdb.pipe_flow(measured, 2, 0.1, 0))
    assert "odd-diameter" in codes(
        srdb.pipe_loss(MUD, flow=1e-9, diameter=0.15e-3, length=1, roughness=0)
    )


@pytest.mark.parametrize(
    "wrong",
    [
        {"flow": -1},
        {"flow": math.nan},
        {"diameter": 0},
        {"length": -1},
        {"rise": 11},
        {"roughness": 0.06},
    ],
)
def test_what_is_not_physical_is_refused(wrong):
    with pytest.raises(srdb.InputError):
        srdb.pipe_loss(MUD, **{"flow": 0.01, "diameter": 0.1, "length": 10} | wrong)


def test_dodge_metzner_stays_bounded_and_warns_for_a_nearly_plastic_fluid():
    paste = Fluid.herschel_bulkley(yield_stress=36, consistency=0.02, flow_index=0.1, density=1250)
    found = srdb.pipe_flow(paste, 5, 0.1, 0, turbulent_method="dodge-metzner")
    assert found.regime == "turbulent"
    assert found.fanning_f < 16 / 2100
    assert "outside-method-range" in codes(found)
