"""Quantities as people type them: a bare number in the customary unit, or a number and a unit."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from srdb.common.errors import InputError
from srdb.common.messages import say

GRAVITY = 9.80665


@dataclass(frozen=True)
class Kind:
    unit: str  # the unit used inside, as pint spells it
    bare: float | None  # what a bare 1 is worth in that unit; None where a unit is required
    example: str
    sizes: tuple[float, float]  # of the units that anyone means: no viscosity is in MPa·s


KINDS = {
    "diameter": Kind("m", 1e-3, "150 (mm) or '6 in'", (1e-6, 1)),
    "length": Kind("m", 1, "25 (m) or '80 ft'", (1e-3, 2e3)),
    "flow": Kind("m**3/s", 1e-3, "15 (l/s), '54 m3/h', '2 Ml/d' or '240 gpm'", (1e-10, 1)),
    "temperature": Kind("degC", 1, "20 (°C) or '68 F'", (0.5, 1)),
    "percent": Kind("percent", 1, "4.5 (%)", (1e-4, 100)),
    "pressure": Kind("Pa", None, "'1.5 bar' or '-40 kPa' (gauge)", (1, 1e9)),
    "stress": Kind("Pa", 1, "12 (Pa)", (1e-3, 1e5)),
    "density": Kind("kg/m**3", 1, "1030 (kg/m³) or '1.03 g/cm3'", (0.1, 3e4)),
    "concentration": Kind("kg/m**3", None, "'1.5 mg/l'", (1e-6, 1e3)),
    "viscosity": Kind("Pa*s", 1, "0.001 (Pa·s), '1 mPa.s' or '1 cP'", (1e-6, 50)),
    "velocity": Kind("m/s", 1, "2 (m/s) or '6 ft/s'", (1e-4, 1e3)),
    "volume": Kind("m**3", 1, "0.1 (m³) or '100 l'", (1e-6, 1e3)),
    "torque": Kind("N*m", 1, "0.2 (N·m) or '200 mNm'", (1e-9, 10)),
    "shear rate": Kind("1/s", 1, "100 (1/s)", (1e-2, 1)),
    "speed": Kind("rpm", 1, "1450 (rpm)", (1, 1)),
    "angle": Kind("degree", 1, "60 (degrees)", (1, 58)),
    "power": Kind("W", 1, "'11 kW' or '15 hp'", (1, 1e6)),
    "time": Kind("s", 1, "10 (s) or '2 min'", (1e-3, 3600)),
    "inertia": Kind("kg*m**2", 1, "1.2 (kg·m²) or '28 lb ft2'", (1e-7, 2)),
    "number": Kind("dimensionless", 1, "0.5", (0.01, 1)),
}
_DIMENSIONS = {"diameter": "size", "shear rate": "rate"}  # where the table has another name
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# Words with one-digit powers only: pint would otherwise evaluate any arithmetic it is given.
_WORD = r"[A-Za-zµμ°%_]+(?:\*\*-?[1-4])?"
_UNIT = re.compile(rf"(?:1|{_WORD})(?:\s*[*/ ]\s*{_WORD}){{0,4}}")
_SPELLINGS = {
    "c": "degC", "°c": "degC", "degc": "degC", "f": "degF", "°f": "degF", "degf": "degF",
    "gpm": "gallon/minute", "mgd": "megagallon/day", "cfm": "ft**3/min", "cfs": "ft**3/s",
    "barg": "bar", "psig": "psi", "kpag": "kPa", '"': "inch", "'": "ft", "°": "degree",
    "pas": "Pa*s", "mpas": "mPa*s", "l/s": "l/s", "cp": "cP", "kpa": "kPa", "kw": "kW", "pa": "Pa",
    "psi": "psi", "bar": "bar", "rpm": "rpm", "in": "inch", "ft": "ft", "mm": "mm", "m": "m",
    "m3/h": "m**3/hour", "kg/m3": "kg/m**3", "mld": "Ml/day", "lps": "l/s", "lpm": "l/minute",
    "cmh": "m**3/hour", "usgpm": "gallon/minute", "igpm": "imperial_gallon/minute", "cps": "cP",
    "hp": "hp", "m3": "m**3", "l": "l", "deg c": "degC", "deg f": "degF", "oc": "degC", "/s": "1/s",
}  # fmt: skip
# The commonest conversions, which need not wait half a second for pint.
_QUICK = {
    "m": {"mm": 1e-3, "km": 1e3, "inch": 0.0254, "ft": 0.3048},
    "m**3/s": {"l/s": 1e-3, "m**3/hour": 1 / 3600, "gallon/minute": 3.785411784e-3 / 60},
    "Pa": {"kPa": 1e3, "bar": 1e5, "GPa": 1e9},
    "W": {"kW": 1e3},
    "m**3": {"m**3": 1, "l": 1e-3},
}
# To pint an angle is a pure number, so that 100 rpm would pass as a shear rate.
_TURNS = re.compile("rpm|rps|rev|rad|deg|turn|°", re.IGNORECASE)
_LARGEST = 1e15


def quantity(value: object, kind: str) -> float:
    """A typed value in SI (but °C, %, rpm and degrees).

    >>> quantity(150, "diameter"), round(quantity("54 m3/h", "flow"), 9)
    (0.15, 0.015)
    """
    expected = KINDS[kind]
    if isinstance(value, float) and expected.bare == 1 and abs(value) < _LARGEST:
        return float(value)
    advice = f"Write it like {expected.example}."
    match = _QUANTITY.fullmatch(str(value).strip().replace("−", "-"))
    if not match or not abs(float(match[1])) < _LARGEST:
        raise InputError(f"'{value}' is not a usable number. {advice}")
    number, unit = float(match[1]), match[2]
    if unit.startswith(","):
        raise InputError(f"'{value}' has a comma. Use a decimal point, and no separators.")
    if unit:
        if kind == "pressure" and unit.lower() in ("bara", "psia", "kpaa", "atm"):
            raise InputError(f"'{value}' reads as absolute, but pressures are gauge. {advice}")
        if re.search(r"(?<![a-z_])tons?\b", unit.lower()):
            raise InputError(f"'{unit}' could be a short, long or metric ton. Write t, kg or lb.")
        converted, zero, one = (_converted(n, unit, kind) for n in (number, 0, 1))
        is_turn = bool(_TURNS.search(unit)) and kind not in ("speed", "angle", "temperature")
        if converted is None or zero is None or one is None or is_turn:
            raise InputError(f"'{unit}' is not a unit of this quantity. {advice}")
        if not 0.999 * expected.sizes[0] <= one - zero <= 1.001 * expected.sizes[1]:
            raise InputError(
                f"'{unit}' is unlikely to be meant here. Mind the case: m is milli, and M is mega. "
                f"{advice}"
            )
        return converted
    if expected.bare is None and number:
        raise InputError(f"A {kind} needs its unit. {advice}")
    return number / (1 / (expected.bare or 1))  # dividing keeps 150 mm at exactly 0.15


def counted(count: int, noun: str) -> str:
    """'1 point' or '3 points'. The count is a float, so that warnings merge into a range."""
    return say("{count:.0f} {noun}", count=float(count), noun=noun if count == 1 else f"{noun}s")


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    if not (math.isfinite(value) and (value > 0 or (or_zero and value == 0))):
        raise InputError(
            f"The {name} must be {'zero or more' if or_zero else 'above zero'}, not {value:g}."
        )


def require_all_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None:
            require_positive(name.replace("_", " "), value)


def _converted(number: float, unit: str, kind: str) -> float | None:
    """By pint, which minds the case of milli and mega; or else as a file's unit is read."""
    # pint would take 1/min as radians a minute, where a speed means revolutions.
    converted = None if kind == "speed" else _by_pint(number, unit, KINDS[kind].unit)
    if converted is not None or kind == "angle":  # the table's angles are those of a map
        return converted
    from srdb.common.unit_table import unit_size

    if size := unit_size(unit, _DIMENSIONS.get(kind, kind)):
        return float(f"{number * size[0] + size[1]:.12g}")
    return _by_pint(number, unit, KINDS[kind].unit) if kind == "speed" else None


def _by_pint(number: float, unit: str, target: str) -> float | None:
    unit = re.sub("[º˚°] ?", "°", unit).replace("℃", "°C").replace("⁻¹", "-1")
    unit = re.sub(r"(?<=N)(?=[mc]?m$)|(?<=^MPa)(?=s$)", "*", unit)
    spelt = _SPELLINGS.get(unit.lower())
    if spelt is None:
        spelt = unit.translate(str.maketrans("²³·.", "23**")).replace("^", "")
        spelt = re.sub(r"(?<=[A-Za-z])(-?[1-4])\b", r"**\1", spelt)
        if not _UNIT.fullmatch(spelt):
            return None
    if spelt == target:
        return number
    if factor := _QUICK.get(target, {}).get(spelt):
        return float(f"{number * factor:.12g}")
    import pint

    try:
        # Twelve digits shed the conversion's rounding, so that '68 F' is exactly 20.
        return float(f"{_registry().Quantity(number, spelt).to(target).magnitude:.12g}")
    except (pint.PintError, ValueError, TypeError, AssertionError):
        return None


@cache
def _registry() -> Any:
    import pint  # half a second, which bare numbers never pay

    return pint.UnitRegistry()
