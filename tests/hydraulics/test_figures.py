"""Single figures, each against its own arithmetic, that the larger cases would not miss."""

import pytest
from pytest import approx

import srdb
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, codes, job, load, table

RATED = {**PUMP, "efficiency": 60, "npsh_required": 4, "price": 1000}
PAIR = {**RATED, "arrangement": "parallel", "count": 2}


@pytest.mark.parametrize(("speed", "required"), [(1450, 4), (1160, 2.56), (1740, 5.76)])
def test_npsh_required_goes_with_the_square_of_speed(speed, required):
    (duty,) = srdb.duty(job(pumps=[{**RATED, "speed": speed}]))
    assert duty.npsh_required == approx(required)


def test_each_pump_of_a_set_has_its_share_of_the_power():
    (duty,) = srdb.duty(job(pumps=[PAIR]))
    assert duty.shaft_power == approx(1000 * 9.80665 * duty.flow * duty.head / 0.6)
    assert duty.drive.rating == approx(1.2 * duty.shaft_power / 2)


def test_a_pipes_count_multiplies_its_start_up_pressure():
    line = [LINE[0], {"type": "pipe", "length": 40, "count": 3}]
    (found,) = srdb.analyse(job(line, [{**SLUDGE, "static_yield_stress": 9}]))
    assert found.startup_pressure == approx(4 * 9 * 120 / 0.15)


def test_a_set_is_priced_by_its_count(store):
    costs = srdb.Costs(hours=1000, energy_price=0, years=10, discount_rate=0)
    (option,) = srdb.rank_pumps(job(pumps=[PAIR]), store, costs=costs)
    assert option.running.whole_life_cost == 2000


@pytest.mark.parametrize(("lift", "possible"), [(8.1, True), (8.4, False)])
def test_a_vacuum_is_limited_by_the_vapour_pressure(lift, possible):
    # At 60 °C that is 19.95 kPa, which leaves 8.30 m of this fluid.
    hose = [LINE[0] | {"level": 0}, {"type": "pipe", "length": 9, "rise": lift}, {"type": "tank"}]
    hot = {"model": "newtonian", "density": 1000, "viscosity": 0.001, "temperature": 60}
    design = job(hose, [hot], (), flow=0.1)
    if possible:
        (answer,) = srdb.vacuum(design, tank_volume=1)
        assert answer.tank_pressure == approx(101_325 - 9806.65 * lift, rel=1e-3)
    else:
        with pytest.raises(srdb.InputError, match=r"leaves 8\.3 m"):
            srdb.vacuum(design, tank_volume=1)


def test_the_static_yield_stress_rises_with_the_limit(store):
    scatter = iter([1.3, 0.8, 1.1, 0.7, 1.25, 0.9, 1.2, 0.85])
    load(store, table(static_yield_stress_pa=lambda ds: round(ds**2 * next(scatter), 4)))
    found = srdb.pick(store, CATEGORY, ds=4, temperature=10)
    lower, mean, upper = (fluid.static_yield_stress for fluid in found.fluids)
    assert lower < mean / 1.3 < mean * 1.3 < upper
    assert mean == approx(16, rel=0.03)
    assert "static-below-dynamic" not in codes(found)
