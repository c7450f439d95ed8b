"""Chainages as surveyors write them: 1+250 in metres, 12+50 in feet, or a stake and an offset."""

import re
from dataclasses import replace

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.vocabulary import WORDS, Heading

_STATION = re.compile(r"(?i)(?:(?:ch|sta|km?|pk|пк|e)\.? ?)?(\d+) ?\+ ?(\d{1,3})((?:[.,]\d+)?)")


def _stake_spacing(heading: str) -> int | None:
    name = vocabulary.name_key(re.split(r"[\[(,]", heading)[0])
    spacing: int | None = WORDS["stakes"].get(name)
    return spacing


def as_numbers(grid: Grid) -> Grid:
    kinds, values = grid.kinds.copy(), grid.values.copy()
    words = {code: grid.word(code) for code in np.flatnonzero(kinds == TEXT).tolist()}
    stations = {code: own for code, word in words.items() if (own := _STATION.fullmatch(word))}
    others = (word for code, word in words.items() if stations and code not in stations)
    stakes = next(filter(None, map(_stake_spacing, others)), None)
    for code, match in stations.items():
        digits, offset = len(match[2]), float(match[2] + match[3].replace(",", "."))
        spacing = stakes if stakes and digits < 3 else 10**digits
        if offset < spacing and (stakes or digits > 1):
            kinds[code], values[code] = PLAIN, round(float(match[1]) * spacing + offset, 9)
    return replace(grid, kinds=kinds, values=values)


def suggests_feet(cell: str, heading: Heading) -> bool:
    station = _STATION.fullmatch(cell)
    return bool(station and len(station[2]) == 2 and not _stake_spacing(heading.text))


def chainage_heading(numbers: Numbers, heading: Heading, column: int) -> Heading:
    """Under a heading in km or in stakes, 1+250 is still metres. A plain count of stakes is not."""
    stakes = _stake_spacing(heading.text)
    if not stakes and vocabulary.unit_size(heading.unit, "distance") != (1000, 0):
        return heading
    texts = numbers.grid.labels(numbers.rows, column)[1][1:]
    is_station = [bool(_STATION.fullmatch(text)) for text in texts if text != "0"]
    if any(is_station) and not all(is_station):
        plain = "whole stakes" if stakes else "km"
        raise InputError(f"'{heading.text}' mixes {plain} with chainages like 1+250. Use one form.")
    if stakes and not heading.unit and not any(is_station):
        cause = say(
            "'{heading}' has no unit, and may count stakes that are {spacing:length} apart.",
            heading=heading.text,
            spacing=stakes,
        )
        metre = heading.likely_units()[0]  # the answer is a unit with a multiple
        raise heading.unit_question(cause, f"{stakes} {metre}")
    return replace(heading, unit="m", multiple=1.0) if any(is_station) else heading


def stake_notices(numbers: Numbers, heading: Heading, column: int) -> list[Notice]:
    stakes = _stake_spacing(heading.text)
    last = _STATION.fullmatch(numbers.grid.row(int(numbers.rows[-1]))[column])
    if not (stakes and last and len(last[2]) < 3):
        return []
    message = say(
        "The stakes under '{heading}' are taken to be {spacing:length} apart.",
        heading=heading.text,
        spacing=stakes,
    )
    return [Notice("units-assumed", message)]
