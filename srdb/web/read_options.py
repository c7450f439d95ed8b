"""How one uploaded file is to be read, from its own controls."""

from collections.abc import Mapping
from typing import Any

from flask import request

from srdb.readers.lab.geometry import DIMENSIONS
from srdb.readers.sheets.options import ReadOptions
from srdb.web.requests import typed

COLUMN_ROLES = [
    key.removesuffix("_column") for key in vars(ReadOptions()) if key.endswith("_column")
]
GEOMETRY_SIZES = {**DIMENSIONS, "tube": ("diameter", "length", "density", "roughness")}
_NUMBERS = {"header_row": "number", "min_rate": "shear rate", "max_rate": "shear rate"}
_NOT_TEXT = ("curve", "torque_range", *_NUMBERS)


def read_options(forms: Mapping[str, Any], number: int) -> ReadOptions:
    """A field of the request itself applies to every file."""
    prefix, defaults = f"{number}.", vars(ReadOptions())
    fields = {prefix + key: value for key, value in request.form.items()}
    fields |= {key: value for key, value in forms.items() if value not in ("", False)}
    given = typed(
        fields, {key: None for key in defaults if key not in _NOT_TEXT} | _NUMBERS, prefix
    )
    given |= {key: True for key in given if defaults[key] is False}
    if "header_row" in given:
        given["header_row"] = int(given["header_row"])
    for role in COLUMN_ROLES:
        chosen = [key for key, own_role in fields.items() if own_role == role]
        places = [key.removeprefix(f"{prefix}column.") for key in chosen]
        if columns := tuple(place for place in places if place.isdecimal()):
            given[f"{role}_column"] = columns
    if names := GEOMETRY_SIZES.get(given.get("geometry", "")):
        sizes = typed(fields, dict.fromkeys(names), f"{prefix}size.")
        # Commas separate the sizes, so swap out a decimal comma, which is then refused.
        pairs = [f"{name}={text.replace(',', ';')}" for name, text in sizes.items()]
        given["geometry"] += f":{','.join(pairs)}" if pairs else ""
    ends = typed(fields, dict.fromkeys(("lowest_torque", "highest_torque"), "torque"), prefix)
    if ends:
        given["torque_range"] = (
            ends.get("lowest_torque", 0),
            ends.get("highest_torque", float("inf")),
        )
    return ReadOptions(**given)
