"""How an uploaded file is to be read: one form for every kind, with its open questions on top."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flask import render_template, request

from srdb.common.choices import FILE_KINDS
from srdb.common.errors import InputError, Notice
from srdb.common.messages import carried
from srdb.readers.lab.geometry import DIMENSIONS, named_geometries
from srdb.readers.sheets.options import ReadOptions, given_options
from srdb.readers.sheets.questions import Guess
from srdb.readers.sheets.vocabulary import Heading
from srdb.web.preview import Preview, preview
from srdb.web.requests import sent, typed, units, words

GEOMETRY_SIZES = {**DIMENSIONS, "tube": ("diameter", "length", "density", "roughness")}
_NUMBERS = {"header_row": "number", "min_rate": "shear rate", "max_rate": "shear rate"}
_NOT_TEXT = ("curve", "torque_range")


def _roles(kind: str) -> list[str]:
    return [key.removesuffix("_column") for key in FILE_KINDS[kind] if key.endswith("_column")]


def read_options(forms: Mapping[str, Any], kind: str, prefix: str = "") -> ReadOptions:
    """A field of the request itself applies to every file."""
    defaults = vars(ReadOptions())
    fields = {prefix + key: value for key, value in request.form.items()}
    fields |= {key: value for key, value in forms.items() if value not in ("", False)}
    kinds = {key: _NUMBERS.get(key) for key in FILE_KINDS[kind] if key not in _NOT_TEXT}
    given = typed(fields, kinds, prefix)
    given |= {key: True for key in given if defaults[key] is False}
    if "header_row" in given:
        given["header_row"] = int(given["header_row"])
    if "skip_row" in given:
        given["skip_row"] = given["skip_row"].replace(",", " ").split()
        if not all(line.isdecimal() for line in given["skip_row"]):
            raise InputError("List the rows to skip by their numbers, as in: 7, 12")
    for role in _roles(kind):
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


def reading_form(
    kind: str,
    content: bytes,
    forms: Mapping[str, Any],
    refusal: object = "",
    prefix: str = "",
) -> str:
    """The options as they were sent, under the questions that the `refusal` asks."""
    try:
        options = read_options(forms, kind, prefix)
    except InputError:
        options = ReadOptions()
    guess = next(carried(str(refusal), Guess), None)
    guesses = {key: _as_text(own) for key, own in (guess.answers if guess else {}).items()}
    others = {key: [*map(_as_text, own)] for key, own in (guess.choices if guess else {}).items()}
    cells = preview(content, options)
    filled = {key.removeprefix(prefix): own for key, own in forms.items() if key.startswith(prefix)}
    choices = {
        key: list(dict.fromkeys(filter(None, [*others.get(key, ()), *own, filled.get(key)])))
        for key in FILE_KINDS[kind]
        if (own := _choices(key, cells)) is not None
    }
    return render_template(
        "read_options.html",
        kind=kind,
        prefix=prefix,
        keys=FILE_KINDS[kind],
        roles=_roles(kind),
        preview=cells,
        sent=filled,
        guesses=guesses,
        choices=choices,
        is_open=bool(refusal or given_options(options)),
        sizes=GEOMETRY_SIZES.get(str(filled.get("geometry")), ()),
    )


def _as_text(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return "" if value is None else str(value)


def _choices(key: str, cells: Preview) -> list[str] | None:
    """None for an option that is typed or ticked."""
    role, _, what = key.rpartition("_")
    if what == "unit":
        return Heading("", role).likely_units()
    if what == "column":
        return [*cells.words, *cells.letters]
    fixed = {
        "sheet": cells.sheets,
        "pump": [],
        "decimal": ["point", "comma"],
        "date_order": ["dmy", "mdy"],
        "geometry": [*GEOMETRY_SIZES, *named_geometries()],
    }
    return fixed.get(key)


def read_points(
    kind: str, content: bytes, parse: Callable[[ReadOptions], tuple[Any, list[Notice]]]
) -> dict[str, Any]:
    """A route's or a pump's points, or else the refusal; with the form for that file."""
    forms = {"decimal": sent("decimal", "")} | sent("reading", {})
    try:
        points, notices = parse(read_options(forms, kind))
        answer = {"points": points, "message": _message(notices)}
    except InputError as error:
        return {"error": words(error), "form": reading_form(kind, content, forms, error)}
    return answer | {"form": reading_form(kind, content, forms)}


def _message(notices: Sequence[Notice]) -> str:
    """A page in US units takes no table as SI by default."""
    if units() == "us" and any(notice.code == "units-assumed" for notice in notices):
        raise InputError("Give each heading its unit, as in 'Flow (gpm)' or 'Chainage (ft)'.")
    return " ".join(words(notice.message) for notice in notices)
