"""Columns and units that the user names, and the questions that ask for them."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from srdb.common.errors import Notice, listed, suggestion
from srdb.common.messages import say
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.vocabulary import Heading, name_key
from srdb.readers.sheets.workbook import column_letters, column_number

_ROWS_TO_JUDGE = 400


def find_column(name: str, headings: Sequence[Heading]) -> int | None:
    texts = [name_key(heading.text) for heading in headings]
    stems = [name_key(re.split(r"[\[(]| in ", heading.text)[0]) for heading in headings]
    for keys in (texts, stems):
        if not name.isdecimal() and name_key(name) and keys.count(name_key(name)) == 1:
            return keys.index(name_key(name))
    number = int(name) if name.isdecimal() else 0
    if re.fullmatch("[A-Za-z]{1,2}", name):
        number = column_number(name)
    return number - 1 if 1 <= number <= len(headings) else None


def name_of(column: int, headings: Sequence[Heading]) -> str:
    """What to call a column in an answer: its heading, or else its letter or its number."""
    names = (headings[column].text, column_letters(column + 1), str(column + 1))
    return next(name for name in names if find_column(name, headings) == column)


def no_such_column(name: str, headings: Iterable[Heading]) -> str:
    texts = [heading.text for heading in headings if heading.text]
    return f"The file has no single column '{name}'. {suggestion(name, texts)}"


def with_named_units(headings: Iterable[Heading], options: ReadOptions) -> list[Heading]:
    return [
        heading.in_unit(unit)
        if (unit := getattr(options, option_of(heading.role, "unit"), None))
        else heading
        for heading in headings
    ]


def overruled(headings: Iterable[Heading]) -> list[Notice]:
    """A unit given by hand may have been meant for another file, or pasted unread."""
    return [
        Notice(
            "unit-overridden",
            f"'{heading.text}' is read in {heading.unit_with_multiple}, as you asked, though the "
            f"file says '{heading.overruled_unit}'.",
        )
        for heading in headings
        if heading.overruled_unit
    ]


def which_column(
    role: str, among: Sequence[int], headings: Sequence[Heading], message: str = ""
) -> Question:
    option = option_of(role, "column")
    message = message or say(
        "srdb cannot tell which of {headings} is the {quantity}. Name it with {flag}.",
        headings=listed(repr(headings[column].text) for column in among),
        quantity=option.removesuffix("_column"),
        flag=flag_named(option),
    )
    return Question(message, *({option: name_of(column, headings)} for column in among[:40]))


def number_columns(grid: Grid) -> tuple[list[int], int]:
    """The columns of the first block of numbers, and the row where it starts."""
    is_number = grid.kinds[grid.codes[:_ROWS_TO_JUDGE]] >= PLAIN
    rows = np.flatnonzero(is_number.sum(axis=1) > 1)
    if not rows.size:
        return [], 0
    columns = np.flatnonzero(is_number[rows].mean(axis=0) > 0.5)
    full = rows[is_number[rows][:, columns].all(axis=1)]
    return columns.tolist(), int(full[0] if full.size else rows[0])


def guess_columns(
    grid: Grid, headings: Sequence[Heading], wanted: Sequence[Collection[str]]
) -> list[Answer]:
    """Give each of the `wanted` roles that no heading has to the next free column of numbers.

    Each entry lists the roles that would serve, with the one to ask for first. A column whose
    heading gives no unit gets one too, so that the guess shows it.
    """
    columns = number_columns(grid)[0]
    if len(columns) > grid.lines.size + 1:  # so wide a table runs along its rows
        return []
    free = [n for n in columns if headings[n].role is None]
    free = [n for n in free if not _counts_rows(grid, n)] + [
        n for n in free if _counts_rows(grid, n)
    ]
    answer = {"sheet": grid.sheet} if grid.sheet else {}
    for roles in wanted:
        role = next(iter(roles))
        known = [n for n, heading in enumerate(headings) if heading.role in roles]
        if known:
            role = headings[known[0]].role or role
            answer[option_of(role, "column")] = name_of(known[0], headings)
            continue
        if not free:
            return []
        named = [headings[n].by_hand(role) for n in free]
        fitting = [n for n, own in zip(free, named, strict=True) if own.has_known_unit]
        column = (fitting or free)[0]
        free.remove(column)
        answer[option_of(role, "column")] = name_of(column, headings)
        if not fitting:
            answer[option_of(role, "unit")] = headings[column].by_hand(role).likely_units()[0]
    return [answer]


def _counts_rows(grid: Grid, column: int) -> bool:
    values = grid.values[grid.codes[:_ROWS_TO_JUDGE, column]]
    return bool((np.diff(values[~np.isnan(values)]) == 1).all())


def refuse_unit_in_title(heading: Heading, titles: Iterable[str]) -> None:
    """Under a title such as 'Levels in feet', a heading with no unit cannot be taken as SI."""
    assumed = vocabulary.unit_size(heading.likely_units()[0], heading.dimension)
    for title in titles:
        for word in re.findall(r"[^\s,;:()\[\]]{2,}", title):
            size = vocabulary.unit_size(word, heading.dimension)
            if size and size != assumed and word != "in":
                cause = f"'{heading.text}' has no unit, but the line '{title}' names {word}."
                raise heading.unit_question(cause, word.rstrip("."))


def its_headings(headings: Iterable[Heading]) -> str:
    texts = dict.fromkeys(repr(heading.text) for heading in headings if heading.text)
    return f" (it has {listed(texts, 12)})" if texts else ""
