"""A file's sheets as the user asked for them: without the rows to skip, and turned if need be."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import say
from srdb.common.records import Progress, no_progress
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, grids
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import name_key

Found = TypeVar("Found")
_MOST_ROWS_TO_TURN = 2000


class Source:
    """It parses its content once, however many answers are tried on it."""

    def __init__(self, content: bytes, progress: Progress = no_progress) -> None:
        self.content, self.progress = content, progress
        self._parsed: dict[object, tuple[list[Grid], list[Notice]]] = {}

    def grids(self, options: ReadOptions, notices: list[Notice]) -> Iterator[Grid]:
        key = options.sheet, options.encoding
        if key not in self._parsed:
            own: list[Notice] = []
            self._parsed[key] = list(grids(self.content, options, own, self.progress)), own
        sheets, own = self._parsed[key]
        notices += own
        for grid in sheets:
            skipped = np.flatnonzero(np.isin(grid.lines, options.skip_row))
            if skipped.size:
                places = listed(map(grid.place, skipped.tolist()), 20)
                notices.append(Notice("row-ignored", f"As you asked, srdb skips {places}.", NOTE))
                grid = grid.without(skipped)
            yield transposed(grid) if options.transpose or _names_rows(grid, options) else grid

    def tables(
        self, options: ReadOptions, notices: list[Notice], find: Callable[[Grid], Found | None]
    ) -> list[Found]:
        """What `find` makes of each sheet. Where it finds nothing, it is tried along the rows."""
        sheets, refusals = list(self.grids(options, notices)), list[InputError]()

        def on_each(candidates: list[Grid]) -> list[Found]:
            tables = []
            for grid in candidates:
                try:
                    table = find(grid) if grid.lines.size else None
                except InputError as error:
                    refusals.append(error)
                else:
                    tables += [] if table is None else [table]
            return tables

        found = on_each(sheets)
        if not found and not options.columns and not options.header_row:
            found = on_each([transposed(grid) for grid in sheets if _may_run_along_rows(grid)])
        if not found and refusals:
            raise refusals[0]
        return found


def which_sheet(what: str, sheets: list[Grid]) -> Question:
    message = say(
        "The workbook has {what} on the sheets {sheets}. Choose one with {flag.sheet}.",
        what=what,
        sheets=listed(grid.sheet for grid in sheets),
    )
    return Question(message, *({"sheet": grid.sheet} for grid in sheets))


def transposed(grid: Grid) -> Grid:
    """Blank rows are kept, so that each row's number is its column's."""
    if not grid.lines.size:
        return grid
    if (height := int(grid.lines.max())) > _MOST_ROWS_TO_TURN:
        raise InputError(f"A table of over {_MOST_ROWS_TO_TURN:,} rows cannot be read along them.")
    codes = np.zeros((grid.codes.shape[1], height), dtype=np.intc)
    codes[:, grid.lines - 1] = grid.codes.T
    filled = codes.any(axis=1)
    return replace(
        grid,
        separator=None,
        lines=np.flatnonzero(filled) + 1,
        codes=codes[filled],
        turned_from=tuple(range(1, height + 1)),
    )


def _may_run_along_rows(grid: Grid) -> bool:
    if grid.turned_from or not grid.lines.size or grid.lines.max() > _MOST_ROWS_TO_TURN:
        return False
    return bool((grid.kinds[grid.codes[:, 0]] == TEXT).sum() > 1)


def _names_rows(grid: Grid, options: ReadOptions) -> bool:
    """Whether each column that was named is the label of one row of numbers."""
    names = {name_key(name) for own in options.columns.values() for name in own}
    if not names or not _may_run_along_rows(grid):
        return False
    kinds = grid.kinds[grid.codes]
    is_labelled = (kinds[:, 0] == TEXT) & ((kinds >= PLAIN).sum(axis=1) > 1)
    labels = [grid.word(code) for code in grid.codes[is_labelled, 0].tolist()]
    spellings = [{name_key(label), name_key(re.split(r"[\[(]| in ", label)[0])} for label in labels]
    # A name of one or two letters would be a column's.
    return any(name[2:] for name in names) and all(
        sum(name in own for own in spellings) == 1 for name in names
    )
