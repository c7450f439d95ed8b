"""The units in which numbers are printed, in SI and US customary, and their digits."""

import math
from dataclasses import dataclass
from typing import Any

# By the suffix of a row's key: (unit, factor), for SI and for US
BY_SUFFIX = {
    "_kwh_per_m3": (("kWh/m³", 1), ("kWh/kgal", 3.785411784)),
    "_kwh_per_tonne": (("kWh/t DS", 1), ("kWh/ton DS", 0.90718474)),
    "_kwh_per_year": (("kWh/year", 1),) * 2,
    "_kg_per_year": (("kg/year", 1), ("lb/year", 2.20462262)),
    "_m3_per_m3": (("m³/m³", 1), ("gal/gal", 1)),
    "_kg_m3": (("kg/m³", 1), ("lb/ft³", 0.0624279606)),
    "_kg_m2": (("kg·m²", 1), ("lb·ft²", 23.7303604)),
    "_m3": (("m³", 1), ("gal", 264.172052)),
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
PRESSURE = (("kPa", 1e-3), ("psi", 1 / 6894.757293))
# By the SI unit as it is printed.
_TO_US = {
    **{si[0]: us for si, us in BY_SUFFIX.values()},
    "kPa": ("psi", 1 / 6.894757293),
    "kPa absolute": ("psi absolute", 1 / 6.894757293),
    "m of the fluid": ("ft of the fluid", 1 / 0.3048),
    "ml/s": ("gal/h", 0.951019388),
    "Pa·s": ("cP", 1000),
}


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


def digits(number: float, precision: int = 4) -> str:
    """To that many significant figures; but a whole number in full, unless it is very large."""
    if not math.isfinite(number):
        return "–"
    if 1000 <= abs(number) < 1e9:
        return f"{number:,.0f}"
    return f"{float(f'{number:.{precision}g}'):z,.{max(precision, 4)}g}"
