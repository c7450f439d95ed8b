"""Headings that take more than one row: wrapped over two lines, or spanning several columns."""

import re
from dataclasses import replace

from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.vocabulary import BY_NAME, BY_PART, SHEAR_ROLES, WORDS, Heading, name_key

_RESPONSES = ("stress", "viscosity")


def stacked_headings(
    above: list[str], names: list[str], below: list[str], units: list[str]
) -> list[Heading]:
    """`above` and `below` are the rows of text beside the headings, or else blank."""
    headings, spanning, spanned_unit = list[Heading](), "", ""
    is_title = sum(map(bool, above)) == 1 and bool(above[0])
    for column, name in enumerate(names):
        if above[column]:
            spanning, spanned_unit = above[column], ""
        over = "" if is_title else above[column]
        unit = units[column] or (spanned_unit if vocabulary.heading(spanning).role else "")
        found = vocabulary.heading(name, units[column])
        spanned_unit = unit
        left = headings[-1] if headings else Heading("")
        if not name and below[column] and left.role in _RESPONSES and below[column - 1]:
            found = replace(left, unit=units[column] or left.unit)  # a merged cell runs on
        elif found.role is None or found.certainty < BY_NAME:
            found = _completed(found, name, over, "" if is_title else spanning, below[column], unit)
        # A word such as 'Fitted' or 'Normal' counts on whichever line it stands.
        # One that usually begins a wrapped heading spans, if the same heading stands twice.
        is_repeat = bool(name) and name in names[:column]
        runs_on = left.role is None and (
            is_repeat or name_key(spanning) not in WORDS["of_one_column"]
        )
        qualifiers = (spanning if not is_title and (over or runs_on) else "", below[column])
        if found.role in SHEAR_ROLES and (word := next(filter(_qualifies, qualifiers), None)):
            found = Heading(f"{word} {found.text}", None, found.unit)
        headings.append(found)
    return headings


def _qualifies(text: str) -> bool:
    words = [name_key(word) for word in re.findall(r"[^\W\d_]+", text)]
    plain = (*WORDS["qualifiers"], *WORDS["qualifier_fillers"])
    return any(word in WORDS["qualifiers"] for word in words) and all(
        word in plain for word in words
    )


def _completed(
    found: Heading, name: str, over: str, spanning: str, under: str, unit: str
) -> Heading:
    for first, second in ((over, name), (name, under)):
        joined = vocabulary.heading(f"{first} {second}", unit)
        if joined.role and joined.certainty == BY_NAME:
            return joined
    whole = vocabulary.heading(spanning, unit)
    if not over and unit and not vocabulary.unit_size(unit, whole.dimension):
        return found  # another quantity, beside a heading that is wrapped
    if name and whole.role in _RESPONSES and whole.certainty == BY_NAME and not found.role:
        if _qualifies(name):
            return found
        return replace(whole, text=f"{name} {spanning}", certainty=BY_PART, qualifier=name)
    if name and whole.role in _RESPONSES and found.role == whole.role:
        return replace(found, certainty=BY_PART, qualifier=found.qualifier or name)
    return found
