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
        with pytest.raises(srdb.InputError, match=r"only 8\.3 m"):
            srdb.vacuum(design, tank_volume=1)


def test_the_static_yield_stress_rises_with_the_limit(store):
    scatter = iter([1.3, 0.8, 1.1, 0.7, 1.25, 0.9, 1.2, 0.85])
    load(store, table(static_yield_stress_pa=lambda ds: round(ds**2 * next(scatter), 4)))
    found = srdb.pick(store, CATEGORY, ds=4, temperature=10)
    lower, mean, upper = (fluid.static_yield_stress for fluid in found.fluids)
    assert lower < mean / 1.3 < mean * 1.3 < upper
    assert mean == approx(16, rel=0.03)
    assert "static-below-dynamic" not in codes(found)


@pytest.mark.parametrize(("speed", "required"), [(200, 4), (400, 4), (600, 9)])
def test_a_slowed_displacement_pump_keeps_its_npsh(speed, required):
    pump = RATED | {"type": "lobe", "curve": [[20, 0], [18, 90]], "rated_speed": 400}
    (duty,) = srdb.duty(job(pumps=[pump | {"speed": speed}]))
    assert duty.npsh_required == approx(required)


@pytest.mark.parametrize(("last", "best"), [(60, 0.04), (75, None)])
def test_the_best_efficiency_must_show_as_a_peak(last, best):
    (pump,) = job(pumps=[{**PUMP, "efficiency": [[10, 40], [20, 60], [40, 70], [60, last]]}]).pumps
    assert pump.rated_best_flow == best


def test_a_water_curve_is_warned_of_unless_it_is_derated():
    oil = {"model": "newtonian", "density": 900, "viscosity": 0.5, "temperature": 20}
    pump = {**PUMP, "best_efficiency_flow": 35}
    duties = [srdb.duty(job(LINE, [oil], [pump], derate=asked))[0] for asked in (False, True)]
    assert ["water-curve" in codes(duty) for duty in duties] == [True, False]


def test_dodge_metzner_says_that_it_ignores_roughness():
    flows = [
        srdb.pipe_flow(srdb.Fluid.water(), 2, 0.1, wall, turbulent_method="dodge-metzner")
        for wall in (0, 1e-4)
    ]
    assert ["roughness-ignored" in codes(flow) for flow in flows] == [False, True]


def test_a_line_with_no_tank_starts_with_its_inlets_velocity_head():
    line = [{"type": "reducer", "diameter": 200, "to": 100}, {"type": "pipe", "length": 9}]
    reducer = srdb.analyse(job(line))[0].components[0]
    inlet = (0.015 / (3.14159265 / 4 * 0.2**2)) ** 2 / (2 * 9.80665)
    assert (reducer.upstream.dynamic, reducer.downstream.dynamic) == approx((inlet, 16 * inlet))


@pytest.mark.parametrize("ds", [2, 8])
def test_the_static_yield_stress_is_known_at_the_ends_of_its_range(filled, ds):
    found = srdb.pick(filled, CATEGORY, ds=ds, temperature=10)
    assert found.mean.static_yield_stress == approx(4 * (ds / 4) ** 2.5)
