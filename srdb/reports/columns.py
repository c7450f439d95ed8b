"""A key's heading, unit and digits, in SI or US units."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from srdb.common.labels import code_in_words
from srdb.common.measures import BY_SUFFIX, PRESSURE, digits
from srdb.common.messages import by_medium, joined

_FRACTIONS = (
    "coverage bias typical_error error fit_error efficiency spread method_spread "
    "sample_spread band best_efficiency_ratio "
    "stress_change miss_before miss_after"
)
# The keys whose values are codes, which a report spells out.
_CODED = ("status", "model", "type", "style", "binding", "unchecked", "turbulent_method")
_NAMES = {
    "ratio_to_water": "Friction ÷ that of water",
    "hazen_williams_c": "Hazen-Williams C",
    "working_in_si": "Working, in SI units",
    "binding": "Held by",
    "what": "What was done",
    "unchecked": "Not checked",
    "velocity_ok": "Velocity in range",
    "can_restart": "Restarts",
    "loss": "Friction",
    "head_to_move": "More head to move it",
    "part_full_length": "Length part full",
    "part_full_head": "Head lost part full",
    "water_system_head": "System head on water",
    "unprimed_head": "Head with no siphon",
    "water_head_loss": "Head loss on water",
    "uncorrected_head_loss": "Head loss with no temperature correction",
    "dynamic_head": "Velocity head at the outlet",
    "startup_pressure": "Pressure to restart the pipes alone",
    "startup_with_lift_pressure": "Pressure to restart, with fittings and lift",
    "least_startup_with_lift_pressure": "Least pressure to restart, with fittings and lift",
    "suction_restart_needs_pressure": "Pressure needed to restart the suction",
    "suction_restart_has_pressure": "Pressure available to restart the suction",
    "diameter_range": "Diameters",
    "shear_rate_range": "Measured shear rates",
    "sample_spread": "Spread between limits",
    "method_spread": "Spread between methods",
    "stress_change": "Change if picked today",
    "max_pressure": "Highest",
    "min_pressure": "Lowest",
    "max_at": "Highest at",
    "min_at": "Lowest at",
    "cavitates": "Column parts",
    "spilled": "Spilled by relief valves",
    "k_in": "k in",
    "k_out": "k out",
    "aicc": "AICc",
    "a": "a",
    "b": "b",
    "best_efficiency_ratio": "Share of best-efficiency flow",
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
    "reynolds_downstream": "Re at outlet",
    "reynolds_range": "Re",
    "rmse": "RMSE",
    "rating_pressure": "Rating",
    "flow_range": "Flow",
    "head_range": "Head",
    "total_head_range": "Total head",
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
            return " to ".join(dict.fromkeys(texts)) if is_range else joined(texts)
        if not isinstance(raw, int | float):
            is_code = self.key in _CODED
            return by_medium(raw, raw, code_in_words(raw)) if is_code else str(raw)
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


@cache
def column(key: str, units: str = "si") -> Column:
    if key in _NAMES and key.endswith("_c"):  # Hazen-Williams C is no temperature
        return Column(key, _NAMES[key])
    suffix = next((suffix for suffix in BY_SUFFIX if key.endswith(suffix)), "")
    stem = key.removesuffix(suffix)
    name = " ".join(_CAPITALS.get(word, word) for word in stem.split("_"))
    name = _NAMES.get(stem, name[0].upper() + name[1:])
    if key in _FRACTIONS.split():
        return Column(key, name, "%", 100)
    if not suffix:
        return Column(key, name)
    unit, factor = (PRESSURE if suffix == "_pa" and "pressure" in key else BY_SUFFIX[suffix])[
        units == "us"
    ]
    return Column(key, name, unit, factor, 32 if unit == "°F" else 0)
