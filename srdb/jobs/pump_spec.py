"""A pump in a job file or in stock."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, PlainValidator

from srdb.common.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    Count,
    Flow,
    Number,
    Spec,
    measured_in,
    one_of,
)
from srdb.common.errors import NOTE, InputError, Notice, choose
from srdb.common.messages import say
from srdb.common.units import GRAVITY, quantity
from srdb.hydraulics.drive import DRIVERS
from srdb.hydraulics.pumps import DISPLACEMENT, ROTODYNAMIC, Points, Pump

ARRANGEMENTS = ("single", "series", "parallel")
PUMP_TYPES = (*ROTODYNAMIC, *DISPLACEMENT)
_WATER = 1000.0  # kg/m³, by which makers turn a pressure into a head
Speed = Annotated[float, measured_in("speed"), POSITIVE]


def _points(kind: str, *, or_constant: bool = False) -> Callable[[Any], Points | float]:
    def parse(given: Any) -> Points | float:
        is_list = isinstance(given, list | tuple)
        if or_constant and not is_list:
            return _not_negative(quantity(given, kind))
        if (
            not is_list
            or len(given) < 2
            or any(not isinstance(p, list | tuple) or len(p) != 2 for p in given)
        ):
            raise InputError("Give two points or more, as [[flow, value], [flow, value], ...].")
        return tuple(
            sorted(
                (_not_negative(quantity(q, "flow")), _not_negative(quantity(v, kind)))
                for q, v in given
            )
        )

    return parse


class _HeadCurve(NamedTuple):
    points: Any
    is_pressure: bool


def _head_curve(given: Any) -> _HeadCurve:
    """Heads, or pressures with their units."""
    if not re.search(r"\d *(m?bar|[kmh]?pa|psi)", str(given), re.IGNORECASE):
        return _HeadCurve(_points("length")(given), False)
    pressures: Any = _points("pressure")(given)
    return _HeadCurve(tuple((flow, rise / (_WATER * GRAVITY)) for flow, rise in pressures), True)


def _not_negative(value: float) -> float:
    if value < 0:
        raise InputError("A pump's curve cannot have negative values.")
    return value


def _pump_type(text: object) -> str:
    spelt = "-".join(str(text).replace("_", " ").split())
    return choose(spelt, PUMP_TYPES, "pump type")


def _motor_power(given: object) -> float:
    power = quantity(given, "power")
    if power <= 0 or (power < 1000 and not re.search("[A-Za-z]", str(given))):
        raise InputError("Give it with its unit, like '11 kW' or '15 hp'.")
    return power


class PumpSpec(Spec):
    name: str | None = None
    notes: str | None = None
    type: Annotated[str, BeforeValidator(_pump_type)]
    manufacturer: str | None = None
    model: str | None = None
    curve: Annotated[_HeadCurve, PlainValidator(_head_curve)]
    efficiency: Annotated[Any, PlainValidator(_points("percent", or_constant=True))] = None
    npsh_required: Annotated[Any, PlainValidator(_points("length", or_constant=True))] = None
    best_efficiency_flow: Annotated[Flow, POSITIVE] | None = None
    rated_speed: Speed | None = None
    speed: Speed | None = None
    min_speed: Annotated[float, measured_in("speed"), NOT_NEGATIVE] | None = None
    max_speed: Speed | None = None
    base_speed: Speed | None = None
    damped: bool = False
    arrangement: Annotated[str, one_of(ARRANGEMENTS, "arrangement")] = "single"
    count: Count = 1
    driver: Annotated[str, one_of(DRIVERS, "driver")] | None = None
    price: Annotated[Number, NOT_NEGATIVE] | None = None
    motor_power: Annotated[float, PlainValidator(_motor_power)] | None = None
    relief_pressure: Annotated[float, measured_in("pressure"), POSITIVE] | None = None
    inertia: Annotated[float, measured_in("inertia"), POSITIVE] | None = None
    stop_time: Annotated[float, measured_in("time"), NOT_NEGATIVE] | None = None

    def pump(self, default_name: str) -> Pump:
        if (self.count > 1) != (self.arrangement != "single"):
            raise InputError(
                "Several pumps need both a count and an arrangement: series or parallel."
            )
        if self.base_speed and not self.rated_speed:
            raise InputError(
                say(
                    "A {key.base_speed} needs the {key.rated_speed} at which the curve was "
                    "measured."
                )
            )
        self._check_curves()
        values = {**vars(self), "name": self.name or default_name, "efficiency": self._efficiency()}
        del values["notes"]
        values["curve"], notices = self.curve.points, []
        if self.curve.is_pressure and self.type in DISPLACEMENT:
            values["curve_density"] = _WATER
        elif self.curve.is_pressure:
            message = "The pump's pressures are taken as measured on water, and turned into heads."
            notices.append(Notice("pressure-as-head", message, NOTE))
        heads = [head for _, head in self.curve.points]
        if self.type not in DISPLACEMENT and any(later > head for head, later in pairwise(heads)):
            notices.append(
                Notice(
                    "rising-pump-curve",
                    "The pump's head rises with flow in places, so it may have more than one "
                    "duty. Check the curve for a typing mistake.",
                )
            )
        if self.type == "unspecified" and self.speed not in (None, self.rated_speed):
            notices.append(
                Notice(
                    "affinity-assumed",
                    "The pump's type is not given, so a change of speed is taken to follow the "
                    "affinity laws, as for a centrifugal pump.",
                    NOTE,
                )
            )
        return Pump(**values, warnings=tuple(notices))

    def _check_curves(self) -> None:
        by_flow = {"efficiency": self.efficiency, "npsh_required": self.npsh_required}
        if self.type in DISPLACEMENT:
            by_head = sorted((head, flow) for flow, head in self.curve.points)
            if any(a[0] == b[0] or b[1] > a[1] for a, b in pairwise(by_head)) or not by_head[0][1]:
                raise InputError(
                    "A displacement pump's curve needs one flow for each head, and the flow must "
                    "not rise as the head does."
                )
        else:
            by_flow["curve"] = self.curve.points
        for key, points in by_flow.items():
            if isinstance(points, tuple) and len({flow for flow, _ in points}) < len(points):
                raise InputError(
                    say("Its {curve} gives one flow twice.", curve=say(f"{{key.{key}}}"))
                )
        if (
            self.best_efficiency_flow
            and not self.curve.points[0][0] <= self.best_efficiency_flow <= self.curve.points[-1][0]
        ):
            raise InputError(
                say("Its {key.best_efficiency_flow} is outside the flows of its curve.")
            )

    def _efficiency(self) -> Points | float | None:
        given = self.efficiency
        if given is None:
            return None
        if not 1 < (max(value for _, value in given) if isinstance(given, tuple) else given) <= 100:
            raise InputError("Its efficiency is in %, up to 100: write 65, not 0.65.")
        return (
            tuple((q, value / 100) for q, value in given)
            if isinstance(given, tuple)
            else float(given / 100)
        )
