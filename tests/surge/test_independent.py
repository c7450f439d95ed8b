"""An air valve, a vessel and a branch, each against a calculation that shares no code with srdb."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import srdb
from tests.networks import line, text_of
from tests.support import job

G, ATMOSPHERE, DENSITY, BORE = 9.80665, 101_325, 1000, 0.2
AREA = math.pi / 4 * BORE**2
# So viscous that it stays laminar, with a loss of 32 μ L V/D².
OIL = {"model": "newtonian", "density": DENSITY, "viscosity": 0.2, "temperature": 5}
VAPOUR = 872.6  # Pa, at 5 °C


def stopping(flow):
    return {"type": "lobe", "curve": [[flow * 1e3, 0], [flow * 1e3, 500]], "stop_time": 0}


def drag(length, velocity):
    """In Pa, with the velocity head that the tank takes."""
    return 32 * 0.2 * length * velocity / BORE**2 + DENSITY * velocity * abs(velocity) / 2


def nozzle(bore, upstream, downstream):
    """Of air at 20 °C, by Saint-Venant and Wantzel: its flow of pressure times volume."""
    ratio = max(downstream / upstream, 0.528)
    speed = math.sqrt(7 * 287.05 * 293.15 * (ratio ** (2 / 1.4) - ratio ** (2.4 / 1.4)))
    return upstream * math.pi / 4 * bore**2 * speed


@pytest.mark.parametrize("inlet", [0.008, 0.04])
def test_an_air_valve_against_a_rigid_column(inlet):
    length, lift, velocity, outlet = 300, 3, 1.5, 0.004

    def rates(_, state):
        speed, pocket, air = state
        inside = air / pocket + VAPOUR
        entering = nozzle(inlet, ATMOSPHERE, inside) if inside < ATMOSPHERE else 0
        leaving = nozzle(outlet, inside, ATMOSPHERE) if inside > ATMOSPHERE else 0
        push = inside - ATMOSPHERE - DENSITY * G * lift - drag(length, speed)
        return push / (DENSITY * length), speed * AREA, entering - leaving

    times = np.linspace(0, 14, 1401)
    start = velocity, 1e-7, 1e-7 * ATMOSPHERE
    _, pocket, air = solve_ivp(rates, (0, 14), start, "LSODA", times, rtol=1e-8, atol=1e-12).y
    parts = [
        {"type": "tank", "diameter": 200, "roughness": 0, "wave_speed": 6000},
        {"type": "pump"},
        {"type": "air-valve", "inlet_bore": inlet * 1e3, "outlet_bore": outlet * 1e3},
        {"type": "pipe", "length": length},
        {"type": "tank", "level": lift},
    ]
    design = job(parts, [OIL], [stopping(velocity * AREA)], flow=velocity * AREA * 1e3)
    (found,) = srdb.surge(design, duration=14)
    (valve,) = found.air_valves
    assert valve.largest_pocket == approx(pocket.max(), rel=0.03)
    assert valve.admitted == approx(air.max() / ATMOSPHERE, rel=0.03)
    for moment in (1, 2, 12):
        gauge = air[100 * moment] / pocket[100 * moment] + VAPOUR - ATMOSPHERE
        mean = found.pressure[np.abs(found.time - moment) < 0.2].mean()
        assert mean == approx(gauge, rel=0.08, abs=300)


@pytest.mark.parametrize("k_in", [0, 200])
def test_a_vessel_against_a_rigid_column(k_in):
    length, lift, velocity, gas = 400, 25, 1.2, 0.3
    first = ATMOSPHERE + DENSITY * G * lift + drag(length, velocity)

    def in_pipe(speed, volume):
        return first * (gas / volume) ** 1.2 + k_in * DENSITY * np.minimum(speed, 0) ** 2 / 2

    def rates(_, state):
        push = in_pipe(*state) - ATMOSPHERE - DENSITY * G * lift - drag(length, state[0])
        return push / (DENSITY * length), state[0] * AREA

    times = np.linspace(0, 30, 3001)
    speed, volume = solve_ivp(rates, (0, 30), (velocity, gas), t_eval=times, rtol=1e-9).y
    parts = [
        {"type": "tank", "diameter": 200, "roughness": 0, "wave_speed": 6000},
        {"type": "pump"},
        {"type": "vessel", "gas_volume": gas, "k_in": k_in},
        {"type": "pipe", "length": length},
        {"type": "tank", "level": lift},
    ]
    design = job(parts, [OIL], [stopping(velocity * AREA)], flow=velocity * AREA * 1e3)
    (found,) = srdb.surge(design, duration=30)
    assert found.vessels[0].most_gas == approx(volume.max(), rel=5e-3)
    traced = np.interp(times, found.time, found.pressure)
    assert traced == approx(in_pipe(speed, volume) - ATMOSPHERE, abs=0.01 * first)


PIPES = {"Main": (0.2, 600, 1000), "Left": (0.15, 400, 1000), "Right": (0.1, 150, 500)}
LEVELS = {"Left": 80, "Right": 78}


def branched_by_hand(flows, seconds):
    """The textbook scheme, with explicit laminar friction. The head after the pump, by time."""
    step, heads, rates, constants = 0.005, {}, {}, {}
    junction = None
    for name in ("Left", "Right", "Main"):
        bore, length, speed = PIPES[name]
        count, area = round(length / speed / step), math.pi / 4 * bore**2
        resistance = 32 * 0.2 * length / count / (DENSITY * G * bore**2 * area)
        end = LEVELS.get(name, junction)
        heads[name] = end + resistance * flows[name] * np.arange(count, -1, -1)
        rates[name], constants[name] = (
            np.full(count + 1, flows[name]),
            (speed / G / area, resistance),
        )
        junction = heads["Left"][0]
    trace = [heads["Main"][0]]
    for number in range(1, round(seconds / step) + 1):
        plus, minus = {}, {}
        for name, (b, r) in constants.items():
            h, q = heads[name], rates[name]
            plus[name], minus[name] = (h + (b - r) * q)[:-1], (h - (b - r) * q)[1:]
            h[1:-1] = (plus[name][:-1] + minus[name][1:]) / 2
            q[1:-1] = (plus[name][:-1] - minus[name][1:]) / (2 * b)
        b = {name: own[0] for name, own in constants.items()}
        arriving = {"Main": plus["Main"][-1], "Left": minus["Left"][0], "Right": minus["Right"][0]}
        junction = sum(arriving[name] / b[name] for name in b) / sum(1 / own for own in b.values())
        heads["Main"][-1], rates["Main"][-1] = junction, (arriving["Main"] - junction) / b["Main"]
        rates["Main"][0] = flows["Main"] * max(1 - number * step / 0.3, 0)
        heads["Main"][0] = minus["Main"][0] + b["Main"] * rates["Main"][0]
        for name, level in LEVELS.items():
            heads[name][0], rates[name][0] = junction, (junction - arriving[name]) / b[name]
            heads[name][-1], rates[name][-1] = level, (plus[name][-1] - level) / b[name]
        trace.append(heads["Main"][0])
    return np.arange(len(trace)) * step, np.array(trace)


def test_a_branched_network_against_the_textbook_scheme():
    def pipe(name):
        bore, length, speed = PIPES[name]
        return {"type": "pipe", "diameter": bore * 1e3, "length": length, "wave_speed": speed}

    network = srdb.parse_network(
        text_of(
            {
                "tanks": [{"name": "Well"}, *({"name": n, "level": h} for n, h in LEVELS.items())],
                "junctions": [{"name": "J"}],
                "lines": [
                    line(
                        "Main",
                        "Well",
                        "J",
                        {"type": "pump", "pump": "P", "diameter": 200},
                        pipe("Main"),
                    ),
                    *(line(name, "J", name, pipe(name)) for name in LEVELS),
                ],
                "fluids": [OIL],
                "pumps": [{"name": "P", **stopping(0.015), "stop_time": 0.3}],
            }
        )
    )
    (state,) = srdb.solve_network(network)
    times, heads = branched_by_hand({own.name: own.flow for own in state.lines}, 8)
    (found,) = srdb.surge(network, duration=8)
    traced = np.interp(times, found.time, found.pressure) / (DENSITY * G)
    assert np.ptp(heads) > 70
    assert (traced.min(), traced.max()) == approx(
        (heads.min(), heads.max()), abs=0.01 * heads.max()
    )
    assert np.abs(traced - heads).mean() < 0.01 * heads.max()
