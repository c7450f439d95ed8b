"""What holds of any transient, on seeded random designs. Every number here is synthetic."""

import random

import numpy as np
import pytest
from pytest import approx

import srdb
from srdb.hydraulics.surge import records
from srdb.hydraulics.surge.events import Event
from srdb.hydraulics.surge.stepping import Run
from srdb.hydraulics.surge.transient import Transient
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.checking.network_points import network_points
from tests import hilly, networks
from tests.support import WATER, job

SEEDS = range(12)
NO_PROBES = np.zeros(0, records.PROBE)


def with_run_down(seed):
    """A hilly design whose pump takes time to stop. Some have a vessel, and air valves a size."""
    tables, draw = hilly.design(seed), random.Random(seed)
    pump, parts = tables["pumps"][0], tables["components"]
    pump |= {"inertia": draw.uniform(0.3, 6)} if draw.random() < 0.4 else {}
    pump |= {"stop_time": draw.uniform(0.5, 8)} if "inertia" not in pump else {}
    speed = draw.choice((300, 500, 1100))
    for part in parts:
        part["wave_speed"] = speed
        part |= (
            {"inlet_bore": 50, "outlet_bore": 4} if part["type"] in ("route", "air-valve") else {}
        )
    if draw.random() < 0.35:
        after_pump = [part["type"] for part in parts].index("pump") + 1
        vessel = {
            "type": "vessel",
            "gas_volume": draw.uniform(0.05, 0.5),
            "k_in": draw.choice((0, 50)),
        }
        vessel["volume"] = 5 * vessel["gas_volume"]
        parts.insert(after_pump, {**parts[after_pump - 1], **vessel})
    return tables


def transients(points):
    systems = (point.steady_system for point in points if not point.fewer)
    return [Transient(own) for own in systems if own and not lifts_relief(own)]


def lifts_relief(system):
    weight = system.fluid.density * 9.80665
    pumps = [(own.pump.relief_pressure, own.head) for own in system.drivers.values() if own.pump]
    return any(relief and (head + 8) * weight > relief for relief, head in pumps)


def of_job(seed):
    return transients(job_points(hilly.as_job(with_run_down(seed))))


def of_network(seed):
    network = srdb.parse_network(networks.text_of(networks.random_network(seed)))
    return transients(network_points(network))


def test_the_seeds_give_enough_to_test():
    assert sum(len(of_job(seed)) for seed in SEEDS) > 12
    assert sum(len(of_network(seed)) for seed in SEEDS) > 12


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_event_the_steady_state_holds(seed):
    for transient in [*of_job(seed), *of_network(seed)]:
        grid = transient.grid(Event())
        grid.devices["run_down"] = records.KEEPS_RUNNING
        Run(grid, NO_PROBES, transient.longest).advance(600)
        assert (grid.nodes["highest"] - grid.nodes["lowest"]).max() < 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_it_starts_from_the_pressures_of_the_profile(seed):
    for point in job_points(hilly.as_job(with_run_down(seed))):
        for transient in transients([point]):
            (envelope,) = transient.run(Event(), duration=1e-9).envelopes
            is_station = envelope._positions % 1 == 0
            stations = envelope._course.main.stations[envelope._positions[is_station].astype(int)]
            velocity_head = point.fluid.density * point.flowing.velocity[stations] ** 2 / 2
            total = point.flowing.pressure[stations] + velocity_head
            assert envelope.steady[is_station][:-1] == approx(total[:-1], abs=300)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stop_with_next_to_no_friction_gives_rho_a_v(seed):
    draw = random.Random(seed)
    speed, velocity, density = (
        draw.uniform(250, 1300),
        draw.uniform(0.2, 1),
        draw.uniform(950, 1200),
    )
    flow, bore = velocity * np.pi / 4 * 4**2 * 1e3, 4000
    parts = [
        {"type": "tank", "diameter": bore, "roughness": 0, "wave_speed": speed},
        {"type": "pump"},
        {"type": "pipe", "length": draw.uniform(20, 100)},
        {"type": "tank", "level": 300},
    ]
    pump = {"type": "lobe", "curve": [[flow, 0], [flow, 900]], "stop_time": 0}
    (found,) = srdb.surge(job(parts, [{**WATER, "density": density}], [pump], flow=flow))
    swing = density * speed * velocity
    assert found.pressure[0] - found.pressure.min() == approx(swing, rel=5e-3)
    assert found.max_pressure - found.pressure[0] == approx(swing, rel=1e-2)


def liquid_held(grid):
    """In m³, less a constant: what is packed into the reaches, less every void."""
    reaches, nodes = grid.reaches, grid.nodes[~grid.nodes["is_fixed"] & (grid.nodes["gas"] > 0)]
    packed = (grid.step / reaches["impedance"] * reaches["wave"].mean(axis=1)).sum()
    voids = ((nodes["gas"][:, None] + nodes["air"]) / nodes["margin"]).mean(axis=1).sum()
    return packed - voids - nodes["vessel_gas"].mean(axis=1).sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_mass_is_conserved_and_no_pressure_is_below_vapour(seed):
    for transient in of_job(seed):
        grid = transient.grid(Event())
        run, before, entered = Run(grid, NO_PROBES, transient.longest), liquid_held(grid), 0.0
        is_tank = grid.nodes["is_fixed"]
        ways = 1.0 * is_tank[grid.devices["inlet"]] - is_tank[grid.devices["outlet"]]
        for step in range(1, 1201):
            run.advance(1)
            by_reaches = -grid.reaches["delivered"][is_tank[grid._reach_nodes]].sum()
            entered += grid.step * (by_reaches + ways @ grid.devices["flow"][:, step % 2])
        # A vessel's trapezoidal rule counts a step's outflow half a step late.
        late = grid.step * grid.nodes["vessel_outflow"].sum() / 2
        gained = liquid_held(grid) - before - late + grid.nodes["spilled"].sum()
        assert gained == approx(entered, abs=1e-5 * run.usual_flow * run.time)
        assert grid.nodes["lowest"][grid.nodes["gas"] > 0].min() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_sludge_at_rest_holds_no_steeper_gradient_than_its_yield_stress_and_stays(seed):
    draw = random.Random(seed)
    bore, stress = draw.choice((100, 150, 200)), draw.uniform(8, 30)
    sludge = {"model": "bingham", "density": 1020, "yield_stress": stress, "consistency": 0.03}
    parts = [
        {"type": "tank", "diameter": bore, "roughness": 0.1, "wave_speed": draw.uniform(300, 1000)},
        {"type": "pump"},
        {"type": "pipe", "length": draw.uniform(800, 2000), "rise": draw.uniform(0, 20)},
        {"type": "tank", "level": 30},
    ]
    flow = bore**2 / 2500
    pump = {"type": "lobe", "curve": [[flow, 0], [flow, 900]], "stop_time": draw.uniform(0.5, 3)}
    transient = transients(job_points(job(parts, [sludge], [pump], flow=flow)))[0]
    grid = transient.grid(Event())
    run = Run(grid, NO_PROBES, transient.longest)
    run.advance(60_000)
    (main,) = grid.mains
    nodes = main.nodes[1:-1]
    heads = grid.nodes["head"][nodes].copy()
    distance = main.plan.course.at(main.positions[1:-1], main.plan.course.distance)
    gradient = np.abs(np.diff(heads) / np.diff(distance)) * grid.weight
    assert 0.5 < gradient.max() / (4 * stress / (bore / 1e3)) < 1.001
    run.advance(20_000)
    assert grid.nodes["head"][nodes] == approx(heads, abs=1e-3)


def allowance(found):
    """Of the highest pressure: how far a change of grid may move it."""
    has_void = found.cavitates or bool(found.air_valves)
    return (0.10 if has_void else 0.02) * (found.max_pressure - found.vapour_pressure)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_job_its_network_and_that_network_cut_agree(seed):
    tables = with_run_down(seed)
    if not of_job(seed) or srdb.duty(hilly.as_job(tables))[0].warning("relief-lifts"):
        return
    (as_job,) = srdb.surge(hilly.as_job(tables))
    for cut in (None, seed) if as_job.status == "ok" else ():
        (other,) = srdb.surge(hilly.as_network(tables, cut))
        assert other.max_pressure == approx(as_job.max_pressure, abs=allowance(as_job) / 2)
        assert other.min_pressure == approx(as_job.min_pressure, abs=allowance(as_job) / 2)


def move_on_halving(transient):
    """Of the answer's peak, as a share of it; and whether it has a cavity or an air pocket."""
    found = transient.refined(Event()).outcome
    halvings = round(np.log2(transient.grid(Event()).step / found.step)) + 1
    finer = transient.run(Event(), transient.grid(Event(), halvings))
    move = abs(finer.peak.pressure - found.peak.pressure)
    return move / (
        found.peak.pressure - found.vapour_pressure
    ), found.cavitates or found.lets_air_in


@pytest.mark.parametrize("seed", SEEDS)
def test_halving_the_step_again_hardly_moves_the_peak(seed):
    for move, has_void in map(move_on_halving, of_job(seed)):
        assert move < (0.10 if has_void else 0.02)


@pytest.mark.parametrize("seed", [*SEEDS, 52])  # in 52, an air pocket closes after 23 periods
def test_a_longer_run_finds_no_higher_peak(seed):
    for transient in of_job(seed):
        chosen = transient.run(Event())
        longer = transient.run(Event(), duration=6 * chosen.history.times[-1])
        slack = 0.02 * (chosen.peak.pressure - chosen.vapour_pressure)
        assert longer.peak.pressure <= chosen.peak.pressure + slack
        assert longer.trough.pressure >= chosen.trough.pressure - slack
