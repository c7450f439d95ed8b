"""A file's cells, dictionary-encoded: each is an index into a list of words, to save memory."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srdb.common import limits
from srdb.common.errors import InputError, Notice, choose, fold
from srdb.common.messages import remedy, sentences
from srdb.common.records import Progress, is_unknown, no_progress
from srdb.common.spreadsheets import restored
from srdb.readers.sheets import markup, text, workbook
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.text import RowBatch, Rows
from srdb_fitting.arrays import Floats, Ints, Mask

# The kinds of word. PLAIN and above are numbers. MAYBE marks the ambiguous 1.234 and 1,234.
BLANK, TEXT, PLAIN, POINT, MAYBE_POINT, GROUPED_POINT, COMMA, MAYBE_COMMA, GROUPED_COMMA = range(9)
TOO_MANY_POINTS = f"The file has over {limits.POINTS:,} points, the most that srdb reads. Split it."
_SPARE_ROWS = 100_000  # for headings and titles
_REMEMBERED_WORDS = 100_000
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SHAPES = (
    (COMMA, re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?"), ""),
    (GROUPED_POINT, re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' ’]\d{3})+\.\d+"), ",' ’"),
    (GROUPED_COMMA, re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' ’]\d{3})+,\d+"), ".' ’"),
    (GROUPED_POINT, re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3}){2,}"), ","),
    (GROUPED_COMMA, re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3}){2,}"), "."),
    (PLAIN, re.compile(r"[-+]?[1-9]\d{0,2}(?:[' ’]\d{3})+"), "' ’"),
)
_TYPOGRAPHY = str.maketrans("−\xa0\u202f\u2009", "-   ")


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not blank. `kinds` and `values` describe each word.

    In a transposed grid, `lines` are the sheet's columns, and `turned_from` gives the sheet's row
    for each column. A panel is one of several tables side by side.
    """

    sheet: str
    separator: str | None
    lines: Ints
    codes: NDArray[np.intc]
    words: list[str | float]
    kinds: NDArray[np.int8]
    values: Floats
    turned_from: tuple[int, ...] = ()
    is_panel: bool = False

    def word(self, code: int) -> str:
        word = self.words[code]
        return restored(word) if isinstance(word, str) else f"{word:.15g}"

    def row(self, row: int) -> list[str]:
        return [self.word(code) if code else "" for code in self.codes[row].tolist()]

    def texts(self, rows: int) -> Iterator[tuple[int, list[str]]]:
        """Those of the first rows that hold any text, each with just its text cells."""
        codes = self.codes[:rows]
        is_text = self.kinds[codes] == TEXT
        for row in np.flatnonzero(is_text.any(axis=1)).tolist():
            yield row, [self.word(code) for code in codes[row, is_text[row]].tolist()]

    def place(self, row: int, last: int | None = None) -> str:
        start, end = self.lines.item(row), self.lines.item(row if last is None else last)
        word = "column" if self.turned_from else "row" if self.sheet else "line"
        name = workbook.column_letters if self.turned_from else str
        where = f"{word} {name(start)}" if start == end else f"{word}s {name(start)}-{name(end)}"
        return f"sheet '{self.sheet}', {where}" if self.sheet else where

    def column_name(self, column: int) -> str:
        if self.turned_from:
            return f"row {self.turned_from[column]}"
        return f"column {workbook.column_letters(column + 1)}"

    def without(self, rows: Ints) -> "Grid":
        return replace(
            self, lines=np.delete(self.lines, rows), codes=np.delete(self.codes, rows, 0)
        )

    def says_unknown(self, rows: Ints, column: int) -> Mask:
        codes = self.codes[rows, column]
        texts = np.unique(codes[self.kinds[codes] == TEXT]).tolist()
        return np.isin(codes, [code for code in texts if is_unknown(self.words[code])])

    def labels(self, rows: Ints, column: int) -> tuple[Ints, list[str]]:
        """A number for each row's text, and the texts. Blank is 0."""
        cells = self.codes[rows, column]
        # A label is mostly repeated down many rows, so only the first of each run is sorted.
        starts = np.flatnonzero(np.diff(cells, prepend=-1))
        codes, position = np.unique(cells[starts], return_inverse=True)
        position = np.repeat(position, np.diff(starts, append=cells.size))
        numbers = {"": 0}
        ids = [numbers.setdefault(self.word(code), len(numbers)) for code in codes.tolist()]
        return np.array(ids, dtype=np.intp)[position], list(numbers)


def filled_down(ids: Ints) -> Ints:
    """Forward fill: each blank (0) takes the last label above it."""
    return ids[np.maximum.accumulate(np.where(ids > 0, np.arange(ids.size), 0))]


def grids(
    content: bytes, options: ReadOptions, notices: list[Notice], progress: Progress = no_progress
) -> Iterator[Grid]:
    """One grid for a text file; one for each sheet of a workbook."""
    if not content.strip():
        raise InputError("The file is empty.")
    if not workbook.is_workbook(content):
        encoding, assumed = text.find_encoding(content, options.encoding)
        notices += assumed
        if markup.is_markup(content[:2000].decode(encoding, "ignore").lstrip("\ufeff")):
            yield grid_of("", None, markup.rows(content.decode(encoding)))
            return
        separator = text.find_separator(content, encoding)
        lines = content.count(b"\n")
        if lines > limits.POINTS and (
            lines > limits.POINTS + _SPARE_ROWS or _number_lines(content) > limits.POINTS
        ):
            raise InputError(TOO_MANY_POINTS)
        batches = text.batches(content, encoding, separator)
        yield _encoded("", separator, _reported(batches, lines, progress))
        return
    names = []
    wanted_names = [fold(name) for name in options.sheet]
    for name, hidden, rows in workbook.sheets(content):
        names.append(name)
        if fold(name) in wanted_names or not (wanted_names or hidden):
            yield grid_of(name, None, rows)
        elif not wanted_names:
            message = sentences(
                f"The sheet '{name}' is hidden, and is not read.",
                remedy("To read it, name it with {flag.sheet}."),
            )
            notices.append(Notice("hidden-sheet", message))
    for wanted in options.sheet:
        choose(wanted, names, "sheet")


def _number_lines(content: bytes) -> int:
    """Count the lines that end in a digit, so that too long a file is refused without parsing."""
    return sum(
        content.count(b"%d%s" % (digit, end)) for digit in range(10) for end in (b"\n", b"\r\n")
    )


def _reported(batches: Iterable[RowBatch], total: int, progress: Progress) -> Iterator[RowBatch]:
    for batch in batches:
        progress("Reading", int(batch.lines[0]), total)
        yield batch


def grid_of(sheet: str, separator: str | None, rows: Rows) -> Grid:
    return _encoded(sheet, separator, text.in_batches(rows))


def _encoded(sheet: str, separator: str | None, batches: Iterable[RowBatch]) -> Grid:
    """Rows are taken a batch at a time, so that only each new word costs a step in Python."""
    words: list[str | float] = [""]
    tables, lines = [], [np.zeros(0, dtype=np.intp)]
    height, width = 0, 1
    # A cell that is not known takes the next code as it is looked up, so one pass does both.
    known = defaultdict[str | float, int](count(1).__next__)
    for batch in batches:
        if len(known) >= _REMEMBERED_WORDS:
            known.clear()
        remembered = len(known)
        codes = _looked_up(batch.cells, known)
        new = list(islice(reversed(known), len(known) - remembered))[::-1]
        tidied = _all_tidied(new)
        if "" in tidied:
            blanks = [cell for cell, word in zip(new, tidied, strict=True) if word == ""]
            codes[np.isin(codes, [known[cell] for cell in blanks])] = 0
            known.update(dict.fromkeys(blanks, 0))
        words += tidied
        table = _padded(codes, batch.lengths)
        filled = table.any(axis=1)
        tables.append(table[filled])
        lines.append(batch.lines[filled])
        height, width = height + len(lines[-1]), max(width, table.shape[1])
        if height > limits.POINTS + _SPARE_ROWS or len(words) > 3 * limits.POINTS:
            raise InputError(TOO_MANY_POINTS)
        _refuse_too_many_cells(height * width)
    codes, top = np.zeros((height, width), dtype=np.intc), 0
    for table in tables:
        codes[top : top + len(table), : table.shape[1]] = table
        top += len(table)
    parsed = np.fromiter(chain.from_iterable(map(classify, words)), float, 2 * len(words))
    kinds, values = parsed[::2].astype(np.int8), parsed[1::2].copy()
    return Grid(sheet, separator, np.concatenate(lines), codes, words, kinds, values)


def _looked_up(cells: Sequence[str | float], known: dict[str | float, int]) -> NDArray[np.intc]:
    # `itemgetter` is the quickest way through many keys, but gives a tuple only for two or more.
    codes = itemgetter(*cells)(known) if len(cells) > 1 else [known[cell] for cell in cells]
    return np.fromiter(codes, np.intc, len(cells))


def _refuse_too_many_cells(cells: int) -> None:
    if cells > limits.TEXT_CELLS:
        raise InputError(
            f"The file has over {limits.TEXT_CELLS:,} cells, the most that srdb reads. Split it."
        )


def _padded(codes: NDArray[np.intc], lengths: Ints) -> NDArray[np.intc]:
    """A table as wide as its last cell that is not blank."""
    if codes.size and (lengths == lengths[0]).all() and codes[lengths[0] - 1 :: lengths[0]].any():
        _refuse_too_many_cells(codes.size)
        return codes.reshape(lengths.size, -1)  # it needs no padding
    row = np.repeat(np.arange(lengths.size), lengths)
    column = np.arange(codes.size) - (np.cumsum(lengths) - lengths)[row]
    filled = codes > 0
    width = int(column[filled].max(initial=0)) + 1
    _refuse_too_many_cells(lengths.size * width)
    table = np.zeros((lengths.size, width), dtype=np.intc)
    table[row[filled], column[filled]] = codes[filled]
    return table


def _all_tidied(cells: list[Any]) -> list[str | float]:
    with suppress(TypeError):  # a workbook's numbers
        if "".join(cells).isascii():
            return list(map(str.strip, cells))
    return [_tidy(cell) if isinstance(cell, str) else cell for cell in cells]


def _tidy(cell: str) -> str:
    if not cell.isascii():
        # Repair mojibake: UTF-8 once read as a Windows code page. True Western text fails here.
        for code_page in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                cell = cell.encode(code_page).decode("utf-8")
        cell = cell.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
    return cell.strip()


def classify(word: str | float) -> tuple[int, float]:
    """A word's kind, and its value if its mark is a decimal one."""
    if not isinstance(word, str):
        return (PLAIN, word) if math.isfinite(word) else (TEXT, math.nan)
    if ":" in word:  # a log has a new time stamp on every row
        return TEXT, math.nan
    if not word.isascii():
        word = word.translate(_TYPOGRAPHY)
        if (mean := word.partition("±")[0].strip()) and mean != word.strip():
            return classify(mean)
    try:
        value = float(word)
    except ValueError:
        for kind, shape, grouping in () if word[:1].isalpha() else _SHAPES:
            if shape.fullmatch(word):
                value = float("".join(c for c in word if c not in grouping).replace(",", "."))
                return MAYBE_COMMA if _THOUSANDS.fullmatch(word) else kind, value
        return TEXT if word else BLANK, math.nan
    if not math.isfinite(value) or "_" in word:
        return TEXT, math.nan
    if "." not in word:
        return PLAIN, value
    return MAYBE_POINT if word[-4:-3] == "." and _THOUSANDS.fullmatch(word) else POINT, value
