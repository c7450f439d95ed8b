"""Columns and units that the user names, and the questions that ask for them."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from srdb.common.errors import Notice, listed, suggestion
from srdb.common.messages import say
from srdb.readers.sheets import fitness, vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, classify
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.vocabulary import Heading, name_key
from srdb.readers.sheets.workbook import column_letters, column_number
from srdb_fitting.arrays import Floats

_ROWS_TO_JUDGE = 400
_LARGEST_BORE_UNIT = 0.03  # m, so an inch or less


def find_column(name: str, headings: Sequence[Heading]) -> int | None:
    texts = [name_key(heading.text) for heading in headings]
    stems = [name_key(re.split(r"[\[(]| in ", heading.text)[0]) for heading in headings]
    captions = [name_key(heading.caption) if name[2:] else "" for heading in headings]
    for keys in (texts, stems, captions):
        if not name.isdecimal() and name_key(name) and keys.count(name_key(name)) == 1:
            return keys.index(name_key(name))
    number = int(name) if name.isdecimal() else 0
    if re.fullmatch("[A-Za-z]{1,2}", name):
        number = column_number(name)
    return number - 1 if 1 <= number <= len(headings) else None


def name_of(column: int, headings: Sequence[Heading]) -> str:
    """What to call a column in an answer: its heading, or else its letter or its number."""
    own = headings[column]
    names = (own.caption, own.text, column_letters(column + 1), str(column + 1))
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
    role: str,
    among: Sequence[int],
    headings: Sequence[Heading],
    message: str = "",
    also: Answer | None = None,
) -> Question:
    option = option_of(role, "column")
    message = message or say(
        "srdb cannot tell which of {headings} is the {quantity}. Name it with {flag}.",
        headings=listed(repr(headings[column].text) for column in among),
        quantity=option.removesuffix("_column"),
        flag=flag_named(option),
    )
    fit = fitness.ranked(role, among, headings)[:40]
    names: list[str | None] = [name_of(column, headings) for column in fit]
    return Question(message, *({option: name, **(also or {})} for name in names or [None]))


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
    """Give each of the `wanted` roles that no heading has to the fittest free column of numbers.

    Each entry lists the roles that would serve, with the one to ask for first. A column whose
    heading gives no unit gets one too, so that the guess shows it. Where the words of every free
    column rule it out, or nothing singles out a route's column, the answer is None.
    """
    columns = number_columns(grid)[0]
    if len(columns) > grid.lines.size + 1:  # so wide a table runs along its rows
        return []
    free = [n for n in columns if headings[n].role is None]
    free = [n for n in free if not _counts_rows(grid, n)] + [
        n for n in free if _counts_rows(grid, n)
    ]
    if grid.turned_from and (grid.kinds == TEXT).any():  # rows are guessed only by their labels
        free = [n for n in free if classify(headings[n].text)[0] == TEXT]
    answer: dict[str, str | None] = {"sheet": grid.sheet} if grid.sheet else {}
    for roles in wanted:
        role = next(iter(roles))
        known = [n for n, heading in enumerate(headings) if heading.role in roles]
        if known:
            role = headings[known[0]].role or role
            answer[option_of(role, "column")] = name_of(known[0], headings)
            continue
        if len(columns) < len(wanted):
            return []
        role, column = _fittest(grid, headings, roles, free)
        answer[option_of(role, "column")] = None if column is None else name_of(column, headings)
        if column is not None:
            free.remove(column)
            if not (named := headings[column].by_hand(role)).unit:
                hint = _flow_unit_in(headings) if role == "flow" else ""
                answer[option_of(role, "unit")] = named.likely_units(hint)[0]
    return [answer]


def _flow_unit_in(headings: Iterable[Heading]) -> str:
    """A flowmeter's tag is likely to share the unit of its setpoint."""
    return next((own.unit for own in headings if vocabulary.unit_size(own.unit, "flow")), "")


def _fittest(
    grid: Grid, headings: Sequence[Heading], roles: Collection[str], free: list[int]
) -> tuple[str, int | None]:
    """The first role, unless a column's unit or words speak only for another."""
    first = next(iter(roles))
    if first in ("chainage", "elevation"):
        return _singled_out(grid, headings, roles, free)
    for role in roles:
        for column in fitness.ranked(role, free, headings):
            named = headings[column].by_hand(role)
            if named.has_known_unit and role in (first, "viscosity", "pressure"):
                return role, column
    return first, next(iter(fitness.ranked(first, free, headings)), None)


def _singled_out(
    grid: Grid, headings: Sequence[Heading], roles: Collection[str], free: list[int]
) -> tuple[str, int | None]:
    """A route's columns all have one unit, so only their words or numbers tell them apart."""
    role = next(iter(roles))
    fit = candidates(grid, headings, role, free)
    favoured = [n for n in fit if fitness.is_favoured(headings[n], role)]
    legs = [
        n for n in fitness.ranked("leg", free, headings) if fitness.is_favoured(headings[n], "leg")
    ]
    if "leg" in roles and len(legs) == 1 and not favoured:
        return role if is_running_length(grid, legs[0], headings[legs[0]]) else "leg", legs[0]
    best = favoured or fit
    return role, best[0] if len(best) == 1 else None


def candidates(grid: Grid, headings: Sequence[Heading], role: str, free: list[int]) -> list[int]:
    """The columns that neither words nor numbers rule out. A chainage never falls."""
    fit = fitness.ranked(role, free, headings)
    if role == "chainage":
        fit = [
            n for n in fit if (np.diff(_numbers(grid, n)) >= 0).all() and _numbers(grid, n).any()
        ]
    return [n for n in fit if headings[n].unit or not _counts_rows(grid, n)] or fit


def _numbers(grid: Grid, column: int) -> Floats:
    values = grid.values[grid.codes[:_ROWS_TO_JUDGE, column]]
    return np.asarray(values[~np.isnan(values)])


def is_running_length(grid: Grid, column: int, heading: Heading) -> bool:
    """A 'Length' that rises from zero all the way, or is called cumulative, is a chainage."""
    values = _numbers(grid, column)
    rises = values.size > 2 and values[0] == 0 and (np.diff(values) > 0).all()
    is_called_so = fitness.is_favoured(heading, "chainage")
    return fitness.is_favoured(heading, "leg") and bool(rises or is_called_so)


def with_blanks_last(guesses: Sequence[Answer], options: ReadOptions) -> list[Answer]:
    """The guesses at a table's columns, then turning it, and then what only the user can say."""
    whole = [guess for guess in guesses if None not in guess.values()]
    if options.transpose:
        return whole
    return [*whole, {"transpose": True}, *(guess for guess in guesses if guess not in whole)]


def _counts_rows(grid: Grid, column: int) -> bool:
    return bool((np.diff(_numbers(grid, column)) == 1).all())


def refuse_unit_in_title(heading: Heading, titles: Iterable[str]) -> None:
    """Under a title such as 'Levels in feet', a heading with no unit cannot be taken as SI."""
    assumed = vocabulary.unit_size(heading.likely_units()[0], heading.dimension)
    for title in titles:
        for word in re.findall(r"[^\s,;:()\[\]]{2,}", title):
            size = vocabulary.unit_size(word, heading.dimension)
            is_bore = heading.dimension == "distance" and size and size[0] < _LARGEST_BORE_UNIT
            if is_bore and re.search(rf"(?i)\d ?{re.escape(word)}|diam|bore|\bdn", title):
                continue  # as in '300 mm rising main'
            if size and size != assumed and word != "in":
                cause = f"'{heading.text}' has no unit, but the line '{title}' names {word}."
                raise heading.unit_question(cause, word.rstrip("."))


def its_headings(headings: Iterable[Heading]) -> str:
    texts = dict.fromkeys(repr(heading.text) for heading in headings if heading.text)
    return f" (it has {listed(texts, 12)})" if texts else ""
