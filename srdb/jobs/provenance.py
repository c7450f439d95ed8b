"""What a stock fluid rests on, as it is stored.

Its words are kept twice: as plain text, which every release reads, and under `messages` as
templates, so that a page or a report can still show them in its own way.
"""

import re
from collections.abc import Sequence
from typing import Any

from srdb.common.errors import CAUTION, NOTE, SERIOUS, Notice
from srdb.common.messages import by_medium, from_data, to_data

_SENTENCES = ("basis", "limits_note")
# For fluids that were saved before warnings carried their grade.
_GRADES_OF_OLD = {
    **dict.fromkeys(
        ("synthetic-data", "not-identified", "odd-density", "odd-stress", "stress-falls-with-ds"),
        SERIOUS,
    ),
    **dict.fromkeys(
        [
            "default-temperature",
            "density-assumed",
            "few-samples",
            "few-sites",
            "form-chosen",
            "limits-refitted",
            "mixed-origins",
            "points-dropped",
            "points-left-out",
            "pool-empty",
            "ramp-chosen",
            "rates-dropped",
            "reported",
            "reported-coefficients",
            "rheograms-unused",
            "solids-density-assumed",
            "vane-samples",
        ],
        NOTE,
    ),
}


def _old_message(words: str) -> Any:
    """An old message names commands and flags in its words. Only the terminal shows those."""
    kept = [part for part in re.split(r"(?<=\.) ", words) if "`" not in part and "--" not in part]
    elsewhere = " ".join(kept) or words
    return words if elsewhere == words else to_data(by_medium(words, elsewhere, elsewhere))


def to_store(record: dict[str, Any], notices: Sequence[Notice]) -> dict[str, Any]:
    messages = {key: to_data(record[key]) for key in _SENTENCES if key in record}
    messages["warnings"] = [[notice.grade, to_data(notice.message)] for notice in notices]
    warnings = [{"code": notice.code, "message": notice.message} for notice in notices]
    return {**record, "warnings": warnings, "messages": messages}


def from_store(stored: dict[str, Any]) -> tuple[dict[str, Any], tuple[Notice, ...]]:
    record, plain = dict(stored), stored.get("warnings", ())
    messages = record.pop("messages", {})
    record |= {key: from_data(messages[key]) for key in _SENTENCES if key in messages}
    graded = messages.get("warnings") or [
        (_GRADES_OF_OLD.get(own["code"], CAUTION), _old_message(own["message"])) for own in plain
    ]
    pairs = zip(plain, graded, strict=True)
    return record, tuple(
        Notice(own["code"], from_data(text), grade) for own, (grade, text) in pairs
    )
