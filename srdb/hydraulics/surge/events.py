"""What starts a transient, and how each pump answers it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.hydraulics.surge.records import (
    COASTS,
    DISPLACEMENT,
    FALLS_LINEARLY,
    KEEPS_RUNNING,
    KNOTS,
    ROTODYNAMIC,
)
from srdb.hydraulics.surge.system import Driver, SteadySystem
from srdb_fitting.arrays import Floats


class LacksDataError(InputError):
    """The design lacks a figure that the transient needs."""


@dataclass(frozen=True)
class Event:
    """A power cut; or with `valve`, that station's component closing while the pumps run on.

    A power cut stops every pump, or only the one that is named as `tripped`.

    The rest try a remedy. `inertia` takes the place of every coasting pump's own. `vessel` is the
    gas volume of one more after each pump, and `vessel_scale` enlarges those that are there.
    """

    valve: int | None = None
    closing_time: float = 0.0
    tripped: str | None = None
    inertia: float | None = None
    vessel: float = 0.0
    vessel_scale: float = 1.0
    probes: Mapping[str, int] = field(default_factory=dict, compare=False)  # stations, by name

    def traced(self, system: SteadySystem, station: int | None = None) -> "Event":
        """With a probe for each running pump: at `station`, before the valve, or at its outlet."""
        if station is None and self.valve is not None:
            station = self.valve - 1
        outlets = {own.name: outlet for outlet, own in system.drivers.items() if own.flow}
        probes = {name: outlet if station is None else station for name, outlet in outlets.items()}
        return replace(self, probes=probes or {"Gravity": station or 0})


class RunDown(NamedTuple):
    """`is_assumed` where the pump gives nothing to go by, and so stops at once."""

    kind: int
    time: float = 0.0
    is_assumed: bool = False


def run_down(driver: Driver, event: Event) -> RunDown:
    pump = driver.pump
    if event.valve is not None:
        if driver.is_unchosen:
            raise LacksDataError(
                say("A valve closes against a pump's curve. Add one under {table.pumps}.")
            )
        return RunDown(KEEPS_RUNNING)
    if event.tripped not in (None, driver.name):
        return RunDown(KEEPS_RUNNING)
    if pump and pump.stop_time is not None:
        return RunDown(FALLS_LINEARLY, pump.stop_time)
    inertia = pump and (event.inertia or pump.inertia)
    if not (pump and inertia):
        return RunDown(FALLS_LINEARLY, 0.0, is_assumed=True)
    if not driver.flow:  # held shut, it stays so as it slows
        return RunDown(FALLS_LINEARLY)
    if not (time := coasting_time(driver, inertia)):
        raise LacksDataError(
            say(
                "To run down on its inertia, '{pump}' needs its {key.rated_speed}, and an "
                "{key.efficiency} at its duty. Give them, or give its {key.stop_time}.",
                pump=pump.name,
            )
        )
    # A displacement pump's torque does not fall with its speed.
    return RunDown(FALLS_LINEARLY if pump.displaces else COASTS, time)


def coasting_time(driver: Driver, inertia: float) -> float | None:
    """T = Iω²/P, for each pump of the set. None where its speed or its power is not known."""
    pump = driver.pump
    if not (pump and pump.running_speed and driver.shaft_power):
        return None
    return inertia * (pump.running_speed * math.pi / 30) ** 2 / (driver.shaft_power / pump.count)


def curve_table(driver: Driver) -> tuple[int, Floats, Floats]:
    """The kind of device, and its curve as a table that passes through the duty."""
    pump, anywhere = driver.pump, np.arange(KNOTS, dtype=float)
    if pump is None and driver.is_unchosen:  # the worse kind: stopped, it passes nothing
        return DISPLACEMENT, anywhere, np.full(KNOTS, driver.flow)
    if pump is None:
        return ROTODYNAMIC, anywhere, np.full(KNOTS, driver.head)
    if pump.displaces:
        heads = _through(driver.head, np.linspace(0, pump.head_range[1], KNOTS))
        return DISPLACEMENT, heads, pump.displaced(np.maximum(heads, pump.head_range[0]))
    lowest, highest = pump.flow_range
    flows = _through(driver.flow, np.linspace(0, highest, KNOTS - 1))
    heads = pump.head(np.maximum(flows, lowest))
    # Past its end, the curve runs straight on down. A flat one reaches zero at twice that flow.
    slope = min((heads[-1] - heads[-2]) / (flows[-1] - flows[-2]), -heads[-1] / highest)
    return ROTODYNAMIC, np.append(flows, 2 * highest), np.append(heads, heads[-1] + slope * highest)


def _through(value: float, knots: Floats) -> Floats:
    """With the nearest inner knot moved to this value."""
    if knots[0] < value < knots[-1]:
        knots[1 + np.abs(knots[1:-1] - value).argmin()] = value
    return knots
