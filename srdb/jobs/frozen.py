"""What a fluid took from the database, as text that a job file can hold in its `frozen` key.

The text is JSON with a checksum. A picked fluid keeps its samples' stresses, and not just its
coefficients, so that cases and studies can still pick it at another DS% or temperature.
"""

import hashlib
import json
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import by_medium, from_data, sentences, to_data
from srdb.common.records import Curve, Rheogram, Sample
from srdb.picker.left_out import LeftOut
from srdb.picker.picking import Grounds
from srdb.picker.settings import PickSettings

if TYPE_CHECKING:
    from srdb.picker.evidence import Evidence

_FORMAT = 1
# The settings that choose the data. The others only say what is done with them.
_CHOOSING = ("pool", "site", "since", "until", "ramp", "shear_rate_range", "like")
TO_THAW = by_medium(
    "To use today's database, delete the fluid's `frozen` key.",
    "To use today's database, delete the fluid and add it again.",
)


def frozen_text(data: dict[str, Any]) -> str:
    """With a line for each item of a list, and no apostrophe, so that it fits a TOML literal."""
    data = json.loads(json.dumps({"format": _FORMAT, **data}))
    entries = []
    for key, value in {**data, "checksum": _checksum(data)}.items():
        text = json.dumps(value)
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            text = "[\n" + ",\n".join(map(json.dumps, value)) + "]"
        entries.append(f'"{key}": {text}')
    return ("{" + ",\n".join(entries) + "}").replace("'", r"\u0027")


def _checksum(data: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def thawed(text: str, **asked: object) -> dict[str, Any]:
    """`asked` is what the job now says of the fluid, which must be as when it was frozen."""
    try:
        data = dict(json.loads(text))
        is_whole = data.pop("checksum") == _checksum(data)
    except (ValueError, TypeError, KeyError, RecursionError):
        is_whole = False
    if not is_whole:
        raise InputError(sentences("This fluid's frozen data have been changed or cut.", TO_THAW))
    if data["format"] > _FORMAT:
        raise InputError("This job was frozen by a newer srdb. Upgrade srdb to open it.")
    for key, value in json.loads(json.dumps(asked)).items():
        if data.get(key) != value:
            raise InputError(
                sentences(
                    f"This fluid's data are frozen, so its {key.replace('_', ' ')} cannot change.",
                    TO_THAW,
                )
            )
    return data


def notices_data(notices: tuple[Notice, ...]) -> list[list[Any]]:
    return [[notice.code, to_data(notice.message), notice.grade] for notice in notices]


def notices_from(data: list[list[Any]]) -> tuple[Notice, ...]:
    return tuple(Notice(code, from_data(message), grade) for code, message, grade in data)


def _choices(category: str, settings: PickSettings) -> dict[str, Any]:
    return {"category": category, **{key: getattr(settings, key) for key in _CHOOSING}}


def freeze_grounds(grounds: Grounds, category: str, settings: PickSettings) -> str:
    data = {**_choices(category, settings), "correlation": grounds.correlation}
    if evidence := grounds.evidence:
        rows = np.column_stack([evidence.owner, evidence.temperatures, evidence.measured])
        data |= {
            "name": evidence.name,
            "samples": [_given(sample) for sample in evidence.samples],
            "shear_rates": evidence.shear_rates.tolist(),
            "sample_temperature_and_log_stresses": np.where(np.isnan(rows), None, rows).tolist(),  # type: ignore[call-overload]
            "vanes": [[_given(vane.sample), vane.curve.temperature] for vane in evidence.vanes],
            "reported_by": list(evidence.reported_by.items()),
            "left_out": evidence.left_out,
            "notices": notices_data(evidence.notices),
        }
    return frozen_text(data)


def _given(sample: Sample) -> dict[str, Any]:
    """A lab's own notes are no part of a pick, and a frozen job may go to a client."""
    details = asdict(replace(sample, notes=None))
    return {key: value for key, value in details.items() if value is not None}


def thaw_grounds(text: str, category: str, settings: PickSettings) -> Grounds:
    data = thawed(text, **_choices(category, settings))
    if data["correlation"]:
        settings = replace(settings, like=None)
    return Grounds(_evidence(data, settings) if "samples" in data else None, data["correlation"])


def _evidence(data: dict[str, Any], settings: PickSettings) -> "Evidence":
    from srdb.picker.evidence import Evidence  # loads scipy

    rows, none = np.array(data["sample_temperature_and_log_stresses"], dtype=float), np.zeros(0)
    return Evidence(
        name=data["name"],
        settings=settings,
        samples=tuple(Sample(**details) for details in data["samples"]),
        shear_rates=np.array(data["shear_rates"]),
        owner=rows[:, 0].astype(np.intp),
        temperatures=rows[:, 1],
        measured=rows[:, 2:],
        notices=notices_from(data["notices"]),
        reported_by=dict(data["reported_by"]),
        vanes=tuple(
            Rheogram(Sample(**details), Curve("vane test", none, none, temperature))
            for details, temperature in data["vanes"]
        ),
        left_out=tuple(LeftOut(*row) for row in data["left_out"]),
    )
