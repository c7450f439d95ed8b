"""The spellings of units, for files and typed values alike. They are data, in units.toml."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from typing import Any

import srdb_data

UNITS: dict[str, dict[str, Any]] = tomllib.loads(srdb_data.text("units.toml"))
_MILLI_OR_MEGA = ("mpa", "mpas")
_IN_ANY_CASE = {
    dimension: {unit.casefold(): size for unit, size in units.items() if unit[:2] != "MP"}
    for dimension, units in UNITS.items()
}


def _unit_key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return re.sub(r"[\s.·⋅∙•*^_{}\[\]()]|-(?!1)", "", text.replace("−", "-").replace("–", "-"))


def unit_size(unit: str, dimension: str | None) -> tuple[float, float] | None:
    """The factor and offset to SI, or None if this is no unit of the dimension."""
    key = _unit_key(unit)
    exact = UNITS.get(dimension or "", {})
    if key[:2] == "МП":  # mega, in Cyrillic
        return None
    if key not in exact and key.casefold() in _MILLI_OR_MEGA and (key[0] == "M" or key == "mpa"):
        # With the case lost it could be milli or mega, though no viscosity is given in MPa·s.
        return (1e-3, 0.0) if dimension == "viscosity" and len(key) == 4 else None
    size = exact.get(key) or _IN_ANY_CASE.get(dimension or "", {}).get(key.casefold())
    if size is None:
        return None
    return (size[0], size[1]) if isinstance(size, list) else (size, 0.0)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    return _unit_key(text).casefold() in _MILLI_OR_MEGA or any(
        unit_size(text, d) for d in _IN_ANY_CASE
    )
