"""Joining what a file, a sample sheet and the user each say of a curve."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from srdb.common.errors import NOTE, InputError, Notice, about, choose
from srdb.common.messages import joined, say, sentences
from srdb.common.records import (
    SAMPLE_FIELDS,
    Curve,
    Rheogram,
    Sample,
    detail_text,
    is_unknown,
    relabelled,
    same_detail,
)
from srdb.common.units import quantity
from srdb.readers.lab.details import NUMBER_DETAILS, SAMPLE_TEXTS
from srdb.readers.lab.lab_file import LabFile
from srdb.readers.sheets.options import flag_named
from srdb.store.merging import Batch
from srdb_fitting import water
from srdb_fitting.density import DEFAULT_SOLIDS_DENSITY, ds_from_concentration

# 2 is for all but plain, whole curves at known temperatures. 3 adds the geometry's surface.
PACK_FORMATS = ("1", "2", "3")
GIVEN_DETAILS = (*SAMPLE_TEXTS, *NUMBER_DETAILS, "temperature", "instrument")
_SET_POINT_TOLERANCE = 1.0  # °C
NEEDED_DETAILS = {
    "category": "category",
    "ds": "dry solids content (%)",
    "temperature": "temperature",
}


def describe(file: LabFile, given: Sequence[Mapping[str, Any]], prefix: str = "") -> Batch:
    """Make each curve a rheogram, with the details given for it."""
    pack_categories, rheograms = {}, []
    with about(file.name):
        for curve, details in zip(file.curves, given, strict=True):
            try:
                rheograms.append(_rheogram(file, curve, details, prefix))
            except InputError:  # entering `about` for every curve would be slow
                with about(f"'{curve.label}'"):
                    raise
            if "pack_format" in curve.details:
                if curve.details["pack_format"] not in PACK_FORMATS:
                    raise InputError("This pack is from a newer srdb. Upgrade srdb to load it.")
                description = curve.details.get("category_description", "")
                pack_categories[rheograms[-1].sample.category] = description
    return Batch(file.name, rheograms, pack_categories)


def _rheogram(file: LabFile, curve: Curve, given: Mapping[str, Any], prefix: str) -> Rheogram:
    details = {**curve.details, "temperature": curve.temperature, "instrument": curve.instrument}
    said_unknown = is_unknown(curve.details.get("temperature")) or is_unknown(
        given.get("temperature")
    )
    notices = list(curve.warnings)
    for name, value in given.items():
        name = choose(name, GIVEN_DETAILS, "detail")
        in_file = details.get(name)
        if name == "temperature" and is_unknown(value) and in_file is not None:
            message = say(
                "The temperature was given as unknown, but the file gives "
                "{temperature:temperature}, which is kept.",
                temperature=in_file,
            )
            notices.append(Notice("temperature-kept", message, NOTE))
        if name == "temperature" and isinstance(value, str):
            value = None if is_unknown(value) else quantity(value, "temperature")
        if value is None or (in_file is not None and same_detail(in_file, value)):
            continue
        if in_file is None or name in ("sample", "instrument"):
            details[name] = value
        elif name == "category":
            details[name] = value
            message = f"The file gives the category {in_file}, but {value} is used, as you asked."
            notices.append(Notice("category-changed", message, NOTE))
        elif name != "temperature" or abs(in_file - value) > _SET_POINT_TOLERANCE:
            raise InputError(
                say(
                    "The file gives {detail} {in_file}, but {given} was given. Remove the one "
                    "that is wrong.",
                    detail=name.replace("_", " "),
                    in_file=detail_text(name, in_file),
                    given=detail_text(name, value),
                )
            )
    if "sample" not in details:
        details["sample"] = Path(file.name).stem
        message = (
            f"No sample is named, so {file.name} is taken as one sample, '{details['sample']}'."
        )
        notices.append(Notice("sample-from-file-name", message, NOTE))
    notices += _settle_solids(details)
    needed = ("category", "ds") if said_unknown else ("category", "ds", "temperature")
    if missing := [name for name in needed if details.get(name) is None]:
        hint = "If no temperature was recorded, give it as unknown."
        refusal = say(
            "The file does not give the sample's {details}. Give {flags}, or list the details in "
            "a sheet and give {flag.samples}.",
            details=" or ".join(NEEDED_DETAILS[name] for name in missing),
            flags=joined(map(flag_named, missing)),
        )
        raise InputError(sentences(refusal, hint if "temperature" in missing else ""))
    if details["temperature"] is not None:
        water.density(details["temperature"])  # refuses kelvin
    known = {name: details[name] for name in SAMPLE_FIELDS if name in details}
    sample = Sample(name=prefix + details["sample"], **known)
    temperature, instrument, warnings = details["temperature"], details["instrument"], (*notices,)
    if (temperature, instrument, warnings) != (curve.temperature, curve.instrument, curve.warnings):
        curve = relabelled(curve, temperature=temperature, instrument=instrument, warnings=warnings)
    return Rheogram(sample, curve)


def _settle_solids(details: dict[str, Any]) -> list[Notice]:
    """DS% may come as moisture or as g/l."""
    if "moisture" in details:
        if details["moisture"] <= 1:
            raise InputError(
                f"A moisture of {details['moisture']:g} looks like a fraction, or a cell "
                f"formatted as a percentage. Write {details['moisture'] * 100:g}."
            )
        ds = round(100 - details["moisture"], 10)
        if abs(details.setdefault("ds", ds) - ds) > 0.051:
            raise InputError(
                f"DS {details['ds']:g}% and moisture {100 - ds:g}% do not make 100%. Correct one."
            )
    if "ds" in details or "solids_concentration" not in details:
        return []
    details["ds"] = ds_from_concentration(details["solids_concentration"], details.get("density"))
    message = say(
        "The sample has no density, so g/l was converted to DS% with solids of "
        "{solids_density:density}.",
        solids_density=DEFAULT_SOLIDS_DENSITY,
    )
    return [] if "density" in details else [Notice("solids-density-assumed", message, NOTE)]
