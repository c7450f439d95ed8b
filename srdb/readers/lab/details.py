"""What a table says of a sample or a rheogram, beside its points."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

import numpy as np

from srdb.common.choices import UNKNOWN
from srdb.common.errors import InputError, about, fold
from srdb.common.messages import say
from srdb.common.records import NO_WORDS, stored_flags
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import Heading
from srdb_fitting.arrays import Ints

NUMBER_DETAILS = ("ds", "solids_concentration", "moisture", "density", "static_yield_stress")
SAMPLE_TEXTS = (
    "sample",
    "category",
    "site",
    "date",
    "notes",
    "synthetic",
    "credit",
    "licence",
    "surface",
)
PACK_TEXTS = ("category_description", "pack_format")
CURVE_TEXTS = ("excluded", "instrument", "source_file", "source_sha256", "geometry", "flags")
DETAILS = (*NUMBER_DETAILS, *SAMPLE_TEXTS, *PACK_TEXTS, *CURVE_TEXTS)
_YES = ("yes", "y", "true", "1", "x", "synthetic", "ja", "wahr", "oui", "vrai")
_WRITTEN_DATES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %m %d", "%Y%m%d")


def details_by_group(
    numbers: Numbers,
    columns: Mapping[str, int],
    headings: list[Heading],
    group: Ints,
    date_order: str | None,
) -> list[dict[str, Any]]:
    """One value of each detail for each group of rows. A blank cell defers to the others."""
    grid, rows = numbers.grid, numbers.rows
    details: list[dict[str, Any]] = [{} for _ in range(int(group.max(initial=-1)) + 1)]
    for role, column in columns.items():
        values: list[Any]
        if role in (*NUMBER_DETAILS, "temperature", "curve_number"):
            read = numbers.column(column, headings[column], strict=role == "ds")
            levels, ids = np.unique(read, return_inverse=True)
            ids = np.where(np.isnan(read), 0, ids + 1)
            values = [None, *levels.tolist()]
            if role == "temperature":
                ids = np.where(grid.says_unknown(rows, column), len(values), ids)
                values.append(UNKNOWN)
        else:
            ids, values = grid.labels(rows, column)
        # Reversed, so that the first filled row of each group is the last to be assigned.
        given = np.flatnonzero(ids)[::-1]
        first = np.zeros(len(details), dtype=np.intp)
        first[group[given]] = given
        chosen = np.zeros(len(details), dtype=np.intp)
        chosen[group[given]] = ids[given]
        for row in given[ids[given] != chosen[group[given]]][::-1].tolist():
            earlier, this_value = values[chosen[group[row]]], values[ids[row]]
            if role == "notes":  # remarks on single points all belong to the curve
                if this_value not in earlier:
                    chosen[group[row]] = len(values)
                    values.append(f"{earlier}; {this_value}")
            elif fold(str(earlier)) != fold(str(this_value)):
                raise InputError(
                    say(
                        "{place}: '{heading}' is {value} here, but {first_value} on "
                        "{first_place}, for the same sample. Give each sample its own name.",
                        place=grid.place(rows[row]),
                        heading=headings[column].text,
                        value=this_value,
                        first_value=earlier,
                        first_place=grid.place(rows[first[group[row]]]),
                    )
                )
        for number in np.flatnonzero(chosen).tolist():
            value = values[chosen[number]]
            if role in ("date", "synthetic", "flags", "excluded"):
                with about(f"{grid.place(rows[first[number]])}, {role}"):
                    value = _interpret(role, value, date_order)
            if value is not None:
                details[number][role] = value
    return details


def _interpret(role: str, text: str, date_order: str | None) -> object:
    if role == "date":
        return read_date(text, date_order)
    if role == "excluded":
        return None if text.casefold() in NO_WORDS else text
    if role == "synthetic":
        if text.casefold() not in (*_YES, *NO_WORDS):
            raise InputError(f"Write yes or no, not '{text}'.")
        return text.casefold() in _YES
    try:
        return stored_flags(text)
    except (ValueError, AttributeError, RecursionError):
        raise InputError(
            "The quality flags have been changed since they were exported. Clear the cell."
        ) from None


def read_date(text: str, order: str | None = None) -> str:
    """An ISO date. 03/04/2026 needs an `order`: dmy or mdy."""
    day = re.sub(r"[T ]\d{1,2}:\d\d.*", "", text.strip())
    readings = {}
    if match := re.fullmatch(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})", day):
        first, second, year = map(int, match.groups())
        for name, (month, number) in {"dmy": (second, first), "mdy": (first, second)}.items():
            with suppress(ValueError):
                readings[name] = date(year, month, number)
        readings = {name: value for name, value in readings.items() if order in (None, name)}
    for layout in _WRITTEN_DATES:
        with suppress(ValueError):
            if re.search(r"\b\d{4}\b|^\d{8}$", day):
                readings["written"] = datetime.strptime(
                    re.sub(r"[\s,./-]+", " ", day), layout
                ).date()
    dates = sorted({value.isoformat() for value in readings.values()})
    if len(dates) > 1:
        message = say(
            "'{written}' could be {earlier_date} or {later_date}. Write YYYY-MM-DD, or give "
            "{flag.date_order:dmy} if the day comes first, or {flag.date_order:mdy} if the month "
            "does.",
            written=text,
            earlier_date=dates[0],
            later_date=dates[1],
        )
        raise Question(message, *({"date_order": order} for order in readings))
    if not dates:
        raise InputError(
            f"'{text}' is not a date{f' in {order} order' if order else ''}. Write YYYY-MM-DD."
        )
    return dates[0]
