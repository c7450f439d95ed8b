"""Pumps: their curves at any speed, alone or in a set. A curve is never extrapolated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb_fitting.arrays import Floats

ROTODYNAMIC = ("centrifugal", "axial", "mixed-flow", "unspecified")
DISPLACEMENT = (
    "gear",
    "lobe",
    "peristaltic",
    "progressive-cavity",
    "reciprocating",
    "screw",
    "vane",
)
PULSATING = ("peristaltic", "reciprocating")
Points = tuple[tuple[float, float], ...]


@lru_cache(maxsize=256)
def through(points: Points) -> Callable[[ArrayLike], Floats]:
    """The monotone cubic (PCHIP) through the points; NaN outside them."""
    from scipy.interpolate import PchipInterpolator

    x, y = np.array(points).T
    cubic = PchipInterpolator(x, y, extrapolate=False)
    slack = 1e-9 * (x[-1] - x[0])

    def value(at: ArrayLike) -> Floats:
        where = np.asarray(at, dtype=float)
        inside = np.clip(where, x[0], x[-1])
        return np.asarray(cubic(np.where(np.abs(inside - where) <= slack, inside, np.nan)))

    return value


@dataclass(frozen=True, kw_only=True)
class Pump:
    """The curves are one pump's on water at `rated_speed`, against flow in m³/s.

    `efficiency` (a fraction) and `npsh_required` (m) are each a curve or a constant. A curve that
    was given as pressures has a `curve_density`: its heads are metres of a fluid that dense.
    """

    name: str
    type: str
    curve: Points
    rated_speed: float | None = None
    speed: float | None = None
    min_speed: float | None = None
    max_speed: float | None = None
    arrangement: str = "single"
    count: int = 1
    efficiency: Points | float | None = None
    npsh_required: Points | float | None = None
    best_efficiency_flow: float | None = None
    manufacturer: str | None = None
    model: str | None = None
    driver: str | None = None
    price: float | None = None
    motor_power: float | None = None  # W, of each pump
    relief_pressure: float | None = None
    curve_density: float | None = None
    warnings: tuple[Notice, ...] = ()
    base_speed: float | None = None  # its own, at the motor's base frequency
    damped: bool = False
    inertia: float | None = None  # kg·m², of each pump with its motor
    stop_time: float | None = None

    def __post_init__(self) -> None:
        if self.speed is not None and self.rated_speed is None:
            raise InputError(
                say(
                    "To set a pump's speed, also give the {key.rated_speed} at which its curve "
                    "was measured."
                )
            )
        speed = self.running_speed
        if speed is not None and not (self.min_speed or 0) <= speed <= (self.max_speed or math.inf):
            raise InputError(
                f"{speed:g} rpm is outside the pump's speed range, {self.speed_range}."
            )
        if self.displaces and self.ratio != 1 and self._by_head[0][0] != 0:
            raise InputError(
                "To change a displacement pump's speed, its curve needs the flow at zero head."
            )

    def at_density(self, density: float) -> "Pump":
        if self.curve_density in (None, density):
            return self
        scale = (self.curve_density or density) / density
        curve = tuple((flow, head * scale) for flow, head in self.curve)
        return replace(self, curve=curve, curve_density=density)

    @property
    def speed_range(self) -> str:
        return (
            f"{self.min_speed or 0:g}-{self.max_speed:g} rpm"
            if self.max_speed
            else f"from {self.min_speed or 0:g} rpm"
        )

    @property
    def displaces(self) -> bool:
        return self.type in DISPLACEMENT

    @property
    def running_speed(self) -> float | None:
        return self.speed or self.rated_speed

    @property
    def has_inverter(self) -> bool:
        """Only a pump that gives a speed range is taken to have one."""
        return self.min_speed is not None or self.max_speed is not None

    @property
    def top_speed(self) -> float | None:
        """The fastest that it can run. With no speed range, that is the speed that it is set to."""
        if not (self.has_inverter and self.running_speed and self.rated_speed):
            return self.speed
        if self.displaces and self._by_head[0][0] != 0:
            return self.speed  # its curve cannot be moved to another speed
        return max(self.max_speed or self.rated_speed, self.running_speed)

    @property
    def torque_factor(self) -> float:
        """Below its base speed, a motor on an inverter keeps its torque and so loses power."""
        base = self.base_speed or self.rated_speed
        if not (self.has_inverter and base and self.running_speed):
            return 1.0
        return max(1.0, base / self.running_speed)

    @property
    def pulsates(self) -> bool:
        return self.type in PULSATING and not self.damped

    @property
    def ratio(self) -> float:
        return self.speed / self.rated_speed if self.speed and self.rated_speed else 1.0

    @property
    def abreast(self) -> int:
        return self.count if self.arrangement == "parallel" else 1

    @property
    def stages(self) -> int:
        return self.count if self.arrangement == "series" else 1

    @cached_property
    def _by_head(self) -> Points:
        return tuple(sorted((head, flow) for flow, head in self.curve))

    @cached_property
    def flow_range(self) -> tuple[float, float]:
        """Of the whole set, at the running speed."""
        if self.displaces:
            flows = self.displaced(np.array(self._by_head)[:, 0] * self.stages)
        else:
            flows = np.array(self.curve)[:, 0] * self.ratio * self.abreast
        return float(flows.min()), float(flows.max())

    @property
    def head_range(self) -> tuple[float, float]:
        scale = self.stages * (1 if self.displaces else self.ratio**2)
        return self._by_head[0][0] * scale, self._by_head[-1][0] * scale

    @property
    def working_range(self) -> tuple[float, float]:
        """A displacement pump holds back a line that would fall faster, at its zero-head flow."""
        lowest, highest = self.head_range
        return -math.inf if self.displaces and lowest == 0 else lowest, highest

    @property
    def restart_head(self) -> float:
        """The head that the set is known to give against a line at rest."""
        return self.most_head(0.0)

    def most_head(self, flow: float) -> float:
        """The highest head that the set is known to give while it passes more than this flow."""
        if not self.displaces:
            return float(np.nan_to_num(self.head(max(flow, self.flow_range[0]))))
        flows, heads = self.outline()
        return float(heads[flows > flow].max(initial=0))

    @property
    def least_npsh(self) -> float | None:
        """The NPSH that it requires at whichever flow takes least."""
        curve = self.npsh_required
        flow = min(curve, key=lambda point: point[1])[0] if isinstance(curve, tuple) else 0.0
        return self.npsh_at(flow)

    def head(self, flow: ArrayLike) -> Floats:
        """A rotodynamic set's head, by the affinity laws; NaN off the curve."""
        rated = np.asarray(flow) / (self.ratio * self.abreast)
        return through(self.curve)(rated) * self.ratio**2 * self.stages

    def displaced(self, head: Floats) -> Floats:
        """The swept flow scales with speed, and the slip at each head stays as it is."""
        rated = through(self._by_head)(head / self.stages)
        return np.maximum(rated + (self.ratio - 1) * self._by_head[0][1], 0) * self.abreast

    def surplus(self, flow: Floats, head: Floats) -> Floats:
        """Above zero where the set would drive more than `flow` against `head`."""
        if self.displaces:
            return self.displaced(np.clip(head, *self.head_range)) - flow
        return self.head(flow) - head

    def outline(self, points: int = 101) -> tuple[Floats, Floats]:
        """Flows and heads along the set's curve, for a chart."""
        if self.displaces:
            heads = np.linspace(*self.head_range, points)
            return self.displaced(heads), heads
        flows = np.linspace(*self.flow_range, points)
        return flows, self.head(flows)

    def rated_flow(self, flow: float, head: float) -> float:
        """Where a duty lies on one pump's curves at the rated speed."""
        if self.displaces:
            return float(through(self._by_head)(max(head, 0) / self.stages))
        return flow / (self.ratio * self.abreast)

    @cached_property
    def rated_best_flow(self) -> float | None:
        """None unless it is given, or the efficiency curve shows its peak."""
        if self.best_efficiency_flow or not isinstance(self.efficiency, tuple):
            return self.best_efficiency_flow
        best = max(self.efficiency, key=lambda point: point[1])
        return best[0] if best not in (self.efficiency[0], self.efficiency[-1]) else None

    def efficiency_at(self, rated_flow: float) -> float | None:
        return _read(self.efficiency, rated_flow) or None

    def npsh_at(self, rated_flow: float) -> float | None:
        """It rises with the square of speed. A slowed displacement pump keeps its rated figure."""
        required = _read(self.npsh_required, rated_flow)
        scale = max(self.ratio, 1) if self.displaces else self.ratio
        return None if required is None else required * scale**2


def _read(curve: Points | float | None, flow: float) -> float | None:
    if not isinstance(curve, tuple):
        return curve
    value = float(through(curve)(flow))
    return None if math.isnan(value) else value
