"""The units that a title or a footnote names, in symbols or words, against the headings'."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from srdb.readers.sheets.options import option_of
from srdb.readers.sheets.vocabulary import WORDS, Heading, is_unit, unit_size

_WORD = re.compile(r"[^\s,;:=()\[\]]+")
_LEADS_TO_A_UNIT = re.compile(r"(?i)(\b(in|en|em|в|are|is|units?|degrees)\s+|[:=(\[]\s*|^\W*)$")
_ONLY_NUMBERS = re.compile(r"[-+\d.,eE ]+")
_NATIONAL = ("igpm", "imgd", "usgpm")  # these are never anything but units
_BY_THE_DAY = {"igpm": "imgd", "usgpm": "mgd"}


def refuse_others(headings: Sequence[Heading], lines: Sequence[str]) -> None:
    """Under 'Flows in Imperial gallons', a heading's gpm cannot be taken at its word."""
    for line, following in zip_longest(lines, lines[1:], fillvalue=""):
        if _ONLY_NUMBERS.fullmatch(following) and " " in following:
            continue  # the headings of another table
        named = list(_units_named(line))
        for heading in headings if named else ():
            option = option_of(heading.role, "unit")
            units = [
                _for_heading(unit, heading)
                for unit, subjects in named
                if unit_size(unit, heading.dimension) and (option in subjects or not subjects)
            ]
            alike = [own for own in headings if own.role == heading.role]
            if not units or any(_agrees(unit, own) for unit in units for own in alike):
                continue
            if heading.has_known_unit or not heading.unit:  # an unknown one is asked about anyway
                has = f"is in {heading.unit}" if heading.unit else "has no unit"
                cause = f"'{heading.text}' {has}, but the line '{line}' names {units[0]}."
                raise heading.unit_question(cause, units[0])


def _in_symbols(line: str) -> str:
    for words, symbol in WORDS["unit_words"].items():
        line = re.sub(rf"(?i)\b(?:{words})\b", symbol, line)
    return re.sub(r"(?i) per (?=(s|min|h|d|c?m2)\b)", "/", line)


def _units_named(line: str) -> Iterator[tuple[str, set[str]]]:
    """Each unit, and the options of the quantities that the words before it speak of."""
    text, start, subjects = _in_symbols(line), 0, set[str]()
    for word in _WORD.finditer(text):
        unit, before, after = word[0].rstrip("."), text[start : word.start()], text[word.end() :]
        if unit.casefold() == "in" or not is_unit(unit):
            continue
        # 'Duty 30 l/s' and 'Duty (l/s): 30' give one value, and 'in Mile End' is a place.
        is_value = re.search(r"\d[\s(\[]*$", before) or re.match(r"[\s)\]:=]*[-+]?\d", after)
        is_name = unit.istitle() and len(unit) > 3 and re.match(r" [A-Z][a-z]", after)
        is_led_to = _LEADS_TO_A_UNIT.search(before) and (before or not after)
        if is_value:
            start, subjects = word.end(), set()
        elif unit in _NATIONAL or "/" in unit or (is_led_to and not is_name):
            spoken_of = {
                f"{role}_unit"
                for role, words in WORDS["spoken_of"].items()
                if re.search(words, before + unit, re.IGNORECASE)
            }
            # In 'Flows in l/s (gpm)', both are of the flows.
            if re.search(r"[^\W\d]{4}", before) or spoken_of:
                subjects = spoken_of
            start = word.end()
            yield unit, subjects


def _is_in(heading: Heading, *units: str) -> bool:
    own = unit_size(heading.unit or heading.likely_units()[0], heading.dimension)
    return any(own == unit_size(unit, heading.dimension) for unit in units)


def _for_heading(unit: str, heading: Heading) -> str:
    """'Imperial gallons' leaves the time to the heading."""
    return _BY_THE_DAY.get(unit, unit) if _is_in(heading, "mgd", "imgd") else unit


def _agrees(unit: str, heading: Heading) -> bool:
    """Plain gallons may be Imperial ones, and plain feet a US survey's."""
    finer = {"gpm": "igpm", "mgd": "imgd", "ft": "usft", "feet": "usft"}
    return _is_in(heading, unit, finer.get(unit.casefold(), unit))
