"""A column's numbers. The decimal mark is settled by evidence, never by a guess."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.common.messages import say
from srdb.common.records import is_unknown
from srdb.readers.sheets import grid as cells
from srdb.readers.sheets.grid import Grid
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.vocabulary import Heading, is_missing
from srdb_fitting.arrays import Floats, Ints, Mask

_POINTS = {cells.POINT, cells.GROUPED_POINT}
_COMMAS = {cells.COMMA, cells.GROUPED_COMMA}
_LARGEST = 1e15
_MOST_TO_SKIP = 10
_OWN_UNIT = {"percent": r"\s*%$", "temperature": r"\s*°\s?C$"}


@dataclass(frozen=True, eq=False)
class Numbers:
    """Reads the columns of one table. Its other columns help to settle the decimal mark."""

    grid: Grid
    rows: Ints
    decimal: str | None

    @cached_property
    def _table_kinds(self) -> set[int]:
        return set(np.unique(self.grid.kinds[self.grid.codes[self.rows[:20_000]]]).tolist())

    def column(
        self, column: int, heading: Heading, *, strict: bool = False, lenient: bool = False
    ) -> Floats:
        """The values in SI, with NaN for a blank.

        A mark such as 'n/a' is also NaN, unless `strict`. With `lenient`, so is any text.
        """
        codes = self.grid.codes[self.rows, column]
        kinds, values = self.grid.kinds[codes], self.grid.values[codes]
        for code in np.unique(codes[kinds == cells.TEXT]).tolist():
            word, where = self.grid.word(code), codes == code
            if heading.role == "temperature" and is_unknown(word):
                continue
            suffix = _OWN_UNIT.get(heading.dimension or "") if heading.is_base_unit else None
            kind, value = cells.classify(re.sub(suffix, "", word) if suffix else word)
            if kind < cells.PLAIN and (strict or not (lenient or is_missing(word))):
                why = "is not a number. Correct or clear it"
                raise self._refusal(column, heading, where, why, *self.without_rows(where))
            kinds[where], values[where] = kind, value
        if lenient:  # a historian's mark for no value
            values[np.abs(values) > _LARGEST] = np.nan
        if (huge := np.abs(values) > _LARGEST).any():
            why = "is too large to be a measurement"
            raise self._refusal(column, heading, huge, why, *self.without_rows(huge))
        present = set(np.flatnonzero(np.bincount(kinds)).tolist())
        mark = self.decimal or self._mark(present, values[kinds == cells.PLAIN])
        mark = mark or _mark_by_neighbours(kinds, values, self._table_kinds)
        foreign = _COMMAS if mark == "point" else _POINTS
        if mark is None or present & foreign:
            doubtful = np.isin(kinds, [cells.MAYBE_COMMA, cells.MAYBE_POINT, *foreign])
            raise self._refusal(
                column,
                heading,
                np.isin(kinds, list(foreign)) if mark else doubtful,
                say(
                    "leaves the decimal mark in doubt. Use one mark throughout, or say which "
                    "with {flag.decimal:point} or {flag.decimal:comma}"
                ),
                *({"decimal": own} for own in self._likely_marks() if not self.decimal),
            )
        thousands = kinds == (cells.MAYBE_COMMA if mark == "point" else cells.MAYBE_POINT)
        values[thousands] = np.round(values[thousands] * 1000)
        return heading.to_si(values)

    def _mark(self, present: set[int], whole: Floats) -> str | None:
        if cells.GROUPED_POINT in present:
            return "point"
        if cells.GROUPED_COMMA in present:
            return "comma"
        if cells.POINT in present:
            return None if cells.MAYBE_COMMA in present else "point"
        if cells.COMMA in present:
            return None if cells.MAYBE_POINT in present else "comma"
        points, commas = self._table_kinds & _POINTS, self._table_kinds & _COMMAS
        if cells.MAYBE_COMMA in present:
            return "comma" if commas and not points and cells.MAYBE_POINT not in present else None
        if cells.MAYBE_POINT in present and not points:
            # 500 beside 1.000 in a semicolon file is very likely a thousand.
            return None if commas or (self.grid.separator == ";" and whole.size) else "point"
        return "point"

    def _likely_marks(self) -> tuple[str, str]:
        return ("comma", "point") if self.grid.separator == ";" else ("point", "comma")

    def without_rows(self, where: Mask) -> list[Answer]:
        """The answer that leaves these rows out, if they are few."""
        lines = tuple(self.grid.lines[self.rows[where]].tolist())
        if self.grid.turned_from or len(lines) > _MOST_TO_SKIP:
            return []
        return [{"skip_row": lines, **({"sheet": self.grid.sheet} if self.grid.sheet else {})}]

    def _refusal(
        self, column: int, heading: Heading, where: Mask, why: str, *answers: Answer
    ) -> Question:
        row = int(self.rows[np.flatnonzero(where)[0]])
        message = say(
            "{place}: '{cell}' under '{heading}' {fault}.",
            place=self.grid.place(row),
            cell=self.grid.row(row)[column][:40],
            heading=heading.text or self.grid.column_name(column),
            fault=why,
        )
        return Question(message, *answers)


def _mark_by_neighbours(kinds: np.ndarray, values: Floats, in_table: set[int]) -> str | None:
    """Rheoplus writes 631 and then 1,000: a thousand, if the other decimals are points."""
    if bool(in_table & _POINTS) == bool(in_table & _COMMAS):
        return None
    mark, maybe = (
        ("point", cells.MAYBE_COMMA) if in_table & _POINTS else ("comma", cells.MAYBE_POINT)
    )
    doubtful = np.flatnonzero(kinds == maybe)
    sure = np.flatnonzero((kinds != maybe) & (kinds >= cells.PLAIN))
    if not sure.size:
        return None
    after = np.searchsorted(sure, doubtful)
    beside = np.abs(values[sure[np.clip([after - 1, after], 0, sure.size - 1)]])
    return mark if (beside >= 200).all() and (np.abs(values[sure]) < 1000).all() else None
