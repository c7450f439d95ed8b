"""Units that are written in the cells, as in '30 m', and not in the heading."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from srdb.common.errors import InputError
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, classify
from srdb.readers.sheets.vocabulary import Heading, unit_size

_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d)\s*([^\W\d_].{0,11})")


def with_quantities_as_numbers(grid: Grid, dimensions: Collection[str]) -> Grid:
    """Only in columns that are mostly written so: elsewhere, such a cell is a remark."""
    kinds, values = grid.kinds.copy(), grid.values.copy()
    for code in np.flatnonzero(kinds == TEXT).tolist():
        match = _WITH_UNIT.fullmatch(grid.word(code))
        if match and any(unit_size(match[2], dimension) for dimension in dimensions):
            kinds[code], values[code] = classify(match[1])
    was_number = grid.kinds[grid.codes] >= PLAIN
    has_unit = (kinds[grid.codes] >= PLAIN) & ~was_number
    columns = has_unit.sum(axis=0) > np.maximum(was_number.sum(axis=0), 1)
    taken = np.isin(np.arange(kinds.size), grid.codes[:, columns])
    return replace(
        grid, kinds=np.where(taken, kinds, grid.kinds), values=np.where(taken, values, grid.values)
    )


def units_in_cells(grid: Grid, start: int, column: int) -> dict[str, int]:
    """Each unit of a column's numbers, with its first row. A bare number's is '', but for zero."""
    units: dict[str, int] = {}
    codes, rows = np.unique(grid.codes[start:, column], return_index=True)
    for row, code in sorted(zip(rows.tolist(), codes.tolist(), strict=True)):
        if grid.kinds[code] >= PLAIN:
            match = _WITH_UNIT.fullmatch(word := grid.word(code))
            if match and classify(word)[0] == TEXT:
                units.setdefault(match[2], start + row)
            elif grid.values[code]:
                units.setdefault("", start + row)
    return units


def refuse_mixed(grid: Grid, column: int, heading: Heading, units: dict[str, int]) -> None:
    """A bare number is in the heading's unit, if that is written in the heading itself."""
    size = unit_size(heading.unit, heading.dimension)
    for unit, row in units.items():
        if unit != heading.unit and (not size or unit_size(unit, heading.dimension) != size):
            raise InputError(
                f"{grid.place(row)}: '{grid.row(row)[column]}' is not in {heading.unit}, as the "
                f"rest of '{heading.text}' is. Give the whole column in one unit."
            )
