"""The settings of each design study, whether from a job's [studies] tables or from flags."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from srdb.common import limits
from srdb.common.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    RISING,
    Diameter,
    Flow,
    Length,
    Number,
    Percent,
    Spec,
    measured_in,
    one_of,
    plain_key,
)
from srdb.common.errors import InputError, about, choose
from srdb.common.units import quantity

RUNS = ("discharge", "suction", "all")
VARIABLES = {
    "ds": "percent",
    "moisture": "percent",
    "temperature": "temperature",
    "flow": "flow",
    "diameter": "diameter",
    "speed": "speed",
    "level": "length",
    "outlet_level": "length",
}
TOO_MANY_CASES = f"A sweep can have at most {limits.SWEEP_CASES:,} cases. Vary fewer values."


def _items(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [item for item in re.split(r"\s*[,;]\s*", given.strip()) if item]
    return list(given) if isinstance(given, list | tuple) else [given]


def _values(given: Any, kind: str) -> list[float]:
    """A list, whose items may be ranges: FIRST:LAST:STEP."""
    values: list[float] = []
    for item in _items(given):
        ends = [quantity(end, kind) for end in str(item).split(":")]
        if len(ends) == 3:  # a step of 18 F is one of 10 °C
            ends[2] -= quantity(re.sub(r"^[\d.eE+-]+", "0", str(item).split(":")[2].strip()), kind)
        if len(ends) == 3 and ends[2] > 0 and ends[1] >= ends[0]:
            count = math.floor((ends[1] - ends[0]) / ends[2] + 1e-9) + 1
            if len(values) + count > limits.SWEEP_CASES:
                raise InputError(TOO_MANY_CASES)
            ends = np.round(ends[0] + ends[2] * np.arange(count), 12).tolist()
        elif len(ends) > 1:
            raise InputError(f"Write the range '{item}' as FIRST:LAST:STEP, rising.")
        values += ends
    if not values:
        raise InputError("Give at least one value.")
    return values


def _pairs(given: Any, separator: str, example: str) -> list[tuple[str, Any]]:
    """A table, or its text: KEY=VALUE items."""
    if isinstance(given, Mapping):
        return list(given.items())
    items = re.split(separator, given.strip()) if isinstance(given, str) else _items(given)
    if not all(isinstance(item, str) and "=" in item for item in items):
        raise InputError(f"Write it like {example}.")
    return [(item.partition("=")[0], item.partition("=")[2]) for item in items]


def _variations(given: Any) -> dict[str, list[float]]:
    found = {}
    for name, values in _pairs(given, r"\s*[;\n]\s*", "diameter=100,150,200"):
        key = choose(plain_key(name), VARIABLES, "variable")
        if key in found:
            raise InputError(f"{key} is varied twice.")
        with about(key):
            found[key] = _values(values, VARIABLES[key])
    return found


def _prices(given: Any) -> dict[float, float]:
    pairs = _pairs(given, r"\s*[,;]\s*", "100=45,150=60 (bore=price a metre)")
    return {quantity(bore, "diameter"): quantity(price, "number") for bore, price in pairs}


def _not_a_fraction(least: float) -> AfterValidator:
    def check(percent: float) -> float:
        if 0 < percent < least:
            raise InputError(f"This is in %: write {percent * 100:g}, not {percent:g}.")
        return percent

    return AfterValidator(check)


PositiveFlow = Annotated[Flow, POSITIVE]
Amount = Annotated[Number, NOT_NEGATIVE]
Run = Annotated[str, one_of(RUNS, "pipe run")]
Velocity = Annotated[float, measured_in("velocity")]
VelocityRange = Annotated[tuple[Velocity, Velocity], BeforeValidator(_items), RISING]
Margin = Annotated[Percent, Field(ge=0, le=1000), _not_a_fraction(1)]


class FlowStudy(Spec):
    flow: PositiveFlow | None = None


class SweepSpec(Spec):
    vary: Annotated[dict[str, list[float]], PlainValidator(_variations)]
    run: Run = "discharge"


class ThickestSpec(FlowStudy):
    from_ds: Annotated[Percent, Field(gt=0, lt=100)] | None = None


class CostSpec(FlowStudy):
    efficiency: Annotated[Percent, Field(gt=1, le=100)] | None = None
    hours: Annotated[Number, Field(gt=0, le=8784)] | None = None
    energy_price: Amount | None = None
    carbon: Amount | None = None
    years: Annotated[Number, Field(gt=0, le=200)] | None = None
    discount_rate: Annotated[Percent, Field(ge=0, le=100), _not_a_fraction(0.25)] | None = None


class SizeSpec(CostSpec):
    bores: (
        Annotated[list[Diameter], PlainValidator(lambda given: _values(given, "diameter"))] | None
    ) = None
    run: Run = "discharge"
    velocity_range: VelocityRange | None = None
    catalogue: str | None = None
    pipe_prices: Annotated[dict[float, float], PlainValidator(_prices)] | None = None


class VacuumSpec(FlowStudy):
    tank_volume: Annotated[float, measured_in("volume"), POSITIVE]
    blow: bool = False
    pressure: Annotated[float, measured_in("pressure")] | None = None
    nozzle: Diameter | None = None
    air_line: Diameter | None = None
    pump_speed: PositiveFlow | None = None


class DoserSpec(Spec):
    lowest_level: Annotated[Length, NOT_NEGATIVE] = 0
    band: Annotated[Percent, Field(gt=0, lt=100)] = 20
    dose: Annotated[float, measured_in("concentration"), POSITIVE] | None = None
    water_flow: PositiveFlow | None = None


class NoSettings(Spec):
    pass


STUDY_SPECS: dict[str, type[Spec]] = {
    "sweep": SweepSpec,
    "speed": FlowStudy,
    "thickest": ThickestSpec,
    "size": SizeSpec,
    "pumps": CostSpec,
    "vacuum": VacuumSpec,
    "doser": DoserSpec,
    "spread": NoSettings,
}
