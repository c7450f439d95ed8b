"""A key's heading, unit and digits, in SI or US units."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

# suffix: (unit, factor), for SI and for US
_UNITS = {
    "_kwh_per_m3": (("kWh/m³", 1), ("kWh/kgal", 3.785411784)),
    "_kwh_per_tonne": (("kWh/t DS", 1), ("kWh/ton DS", 0.90718474)),
    "_kwh_per_year": (("kWh/year", 1),) * 2,
    "_kg_per_year": (("kg/year", 1), ("lb/year", 2.20462262)),
    "_m3_per_m3": (("m³/m³", 1), ("gal/gal", 1)),
    "_kg_m3": (("kg/m³", 1), ("lb/ft³", 0.0624279606)),
    "_pa_sn": (("Pa·sⁿ", 1), ("lbf·sⁿ/100 ft²", 2.08854342)),
    "_percent": (("%", 1),) * 2,
    "_n_m": (("N·m", 1),) * 2,
    "_1_s": (("1/s", 1),) * 2,
    "_l_s": (("l/s", 1), ("gpm", 15.8503231)),
    "_m_s": (("m/s", 1), ("ft/s", 1 / 0.3048)),
    "_g_l": (("g/l", 1),) * 2,
    "_gpa": (("GPa", 1), ("ksi", 145.037738)),
    "_rpm": (("rpm", 1),) * 2,
    "_deg": (("°", 1),) * 2,
    "_pa": (("Pa", 1), ("lbf/100 ft²", 2.08854342)),
    "_kw": (("kW", 1), ("hp", 1.34102209)),
    "_mm": (("mm", 1), ("in", 1 / 25.4)),
    "_m": (("m", 1), ("ft", 1 / 0.3048)),
    "_c": (("°C", 1), ("°F", 1.8)),
    "_s": (("s", 1),) * 2,
}
_PRESSURE = (("kPa", 1e-3), ("psi", 1 / 6894.757293))
# By the SI unit as it is printed.
_TO_US = {
    **{si[0]: us for si, us in _UNITS.values()},
    "kPa": ("psi", 1 / 6.894757293),
    "kPa absolute": ("psi absolute", 1 / 6.894757293),
    "m of the fluid": ("ft of the fluid", 1 / 0.3048),
    "ml/s": ("gal/h", 0.951019388),
    "Pa·s": ("cP", 1000),
}
_FRACTIONS = (
    "coverage bias typical_error error fit_error efficiency spread method_spread "
    "sample_spread band best_efficiency_ratio "
    "stress_change miss_before miss_after"
)
_NAMES = {
    "aicc": "AICc",
    "a": "a",
    "b": "b",
    "best_efficiency_ratio": "Of best flow",
    "consistency": "K",
    "consistency_interval": "K 95%",
    "cooks_distance": "Cook's distance",
    "fanning_f": "Fanning f",
    "flow_index": "n",
    "flow_index_interval": "n 95%",
    "id": "No.",
    "loss_coefficient": "k",
    "k": "k",
    "k1": "k₁",
    "p_value": "p",
    "position": "No.",
    "r_squared": "R²",
    "reynolds": "Re",
    "reynolds_downstream": "Re down",
    "reynolds_range": "Re",
    "rmse": "RMSE",
    "rating_pressure": "Rating",
    "flow_range": "Flow",
    "head_range": "Head",
    "speed_range": "Speed",
    "shaft_power_range": "Shaft power",
    "tank_pressure_abs": "Tank pressure, absolute",
    "tank_pressure_gauge": "Tank pressure, gauge",
    "pump_inlet_pressure_abs": "Pump inlet pressure, absolute",
    "yield_stress_interval": "Yield stress 95%",
}
_CAPITALS = {
    "ds": "DS",
    "npsh": "NPSH",
    "sha256": "SHA-256",
    "startup": "start-up",
    "reynolds": "Re",
}


@dataclass(frozen=True)
class Column:
    key: str
    name: str
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def value(self, raw: Any) -> Any:
        """The number in this column's unit; anything else as its text."""
        if isinstance(raw, bool) or not isinstance(raw, int | float):
            return self.text(raw)
        return raw if self.factor == 1 else raw * self.factor + self.offset

    def text(self, raw: Any) -> str:
        if raw is None:
            return "–"
        if isinstance(raw, bool):
            return "yes" if raw else "no"
        if isinstance(raw, list | tuple):
            is_range = "_range" in self.key or "_interval" in self.key
            texts = [self.text(item) for item in raw]
            return " to ".join(dict.fromkeys(texts)) if is_range else ", ".join(texts)
        if not isinstance(raw, int | float):
            return str(raw)
        number = self.value(raw)
        if isinstance(number, int):
            return str(number)
        if self.unit in ("m", "ft") and (
            abs(number) >= 1 or "stream_" in self.key or "change_" in self.key
        ):
            return f"{number:z,.2f}"
        if self.unit == "%" and self.factor != 1:
            return f"{number:z.1f}"
        return digits(number)


@dataclass(frozen=True)
class Measure:
    """A number, or an array of them, in a unit as it is printed."""

    number: Any
    unit: str

    def to(self, units: str) -> "Measure":
        if units != "us" or self.unit not in _TO_US:
            return self
        unit, factor = _TO_US[self.unit]
        offset = 32 if unit == "°F" else 0
        return Measure(None if self.number is None else self.number * factor + offset, unit)

    @property
    def text(self) -> str:
        return digits(self.number)

    def __str__(self) -> str:
        return f"{self.text} {self.unit}".strip()


def digits(number: float) -> str:
    """Four significant figures, with an exponent only for the very large and small."""
    if not math.isfinite(number):
        return "–"
    if 1000 <= abs(number) < 1e9:
        return f"{number:,.0f}"
    return f"{number:z.4g}"


@cache
def column(key: str, units: str = "si") -> Column:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    stem = key.removesuffix(suffix)
    name = " ".join(_CAPITALS.get(word, word) for word in stem.split("_"))
    name = _NAMES.get(stem, name[0].upper() + name[1:])
    if key in _FRACTIONS.split():
        return Column(key, name, "%", 100)
    if not suffix:
        return Column(key, name)
    unit, factor = (_PRESSURE if suffix == "_pa" and "pressure" in key else _UNITS[suffix])[
        units == "us"
    ]
    return Column(key, name, unit, factor, 32 if unit == "°F" else 0)
