"""Bringing a sheet to the plain shape: one table across, with its readings running down."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid, classify, grid_of
from srdb.readers.sheets.vocabulary import BY_PART, MEASURED_ROLES

_COMMENT_MARK = re.compile(r"(?:#+|%+|//|!|;)\s*(.+)")
_FEWEST_ACROSS = 4
_MOST_TEXT_ROWS = 2000  # to search; past that it is one long table with a column of names
_RESPONSES = {"stress", "viscosity", "torque", "reading"}


def panels(grid: Grid, *, whole: bool = False) -> Iterator[Grid]:
    """The parts of a sheet that can be read one by one. `whole` leaves its columns together."""
    if not grid.lines.size:
        yield grid
        return
    grid = _uncommented(grid)
    turned, grid = _turned_blocks(grid)
    yield from turned
    if grid.lines.size:
        yield from [grid] if whole else _side_by_side(grid)


def with_printed_rows(grid: Grid) -> Grid:
    """A printed report has a line for each quantity: its label, a colon, and then its values."""
    if grid.codes.shape[1] > 1 or grid.lines.size > _MOST_TEXT_ROWS:
        return grid
    rows: list[tuple[int, list[str]]] = []
    for row, line in enumerate(grid.lines.tolist()):
        label, _, rest = grid.row(row)[0].partition(":")
        values = rest.split()
        if len(values) >= _FEWEST_ACROSS and all(classify(own)[0] >= PLAIN for own in values):
            rows.append((line, [label, *values]))
    return grid_of(grid.sheet, grid.separator, rows) if len(rows) > 1 else grid


def _is_known(word: str) -> bool:
    return vocabulary.is_unit(word) or vocabulary.heading(word).role is not None


def _uncommented(grid: Grid) -> Grid:
    """'%s^-1' is a unit after a comment mark, but '% torque' is a heading as it stands."""
    words = grid.words
    firsts = grid.codes[:200, 0]
    for code in np.unique(firsts[grid.kinds[firsts] == TEXT]).tolist():
        match = _COMMENT_MARK.fullmatch(grid.word(code))
        if not match:
            continue
        as_written = vocabulary.heading(match[0])
        if as_written.role and as_written.unit == "%":
            continue
        if _is_known(match[1]):
            words = list(words) if words is grid.words else words
            words[code] = match[1]
    return replace(grid, words=words)


def _labels_of(grid: Grid, row: int) -> tuple[str, int] | None:
    """A row that is a label and then numbers: the label, and the column where they start."""
    kinds = grid.kinds[grid.codes[row]]
    start = int((kinds >= PLAIN).argmax())
    cells = grid.row(row)
    stray = any(
        kind == TEXT and not vocabulary.is_missing(cell)
        for kind, cell in zip(kinds[start:], cells[start:], strict=True)
    )
    if stray or np.count_nonzero(kinds >= PLAIN) < _FEWEST_ACROSS - 1 or not any(cells[:start]):
        return None
    return " ".join(filter(None, cells[:start])), start


def _turned_blocks(grid: Grid) -> tuple[list[Grid], Grid]:
    """Blocks whose readings run along rows, under a row of rates; and the rest of the sheet."""
    kinds = grid.kinds[grid.codes[:_MOST_TEXT_ROWS]]
    first = kinds[np.arange(len(kinds)), (kinds > 0).argmax(axis=1)]
    candidates = np.flatnonzero(
        (first == TEXT) & ((kinds >= PLAIN).sum(axis=1) >= _FEWEST_ACROSS - 1)
    )
    labelled = {row: found for row in candidates.tolist() if (found := _labels_of(grid, row))}
    drivers = [
        row
        for row, (label, _) in labelled.items()
        if vocabulary.heading(label).role in ("rate", "speed")
        and np.count_nonzero(kinds[row] >= PLAIN) >= _FEWEST_ACROSS
    ]
    blocks, taken = [], set[int]()
    for driver, following in zip(drivers, [*drivers[1:], len(kinds)], strict=False):
        low, high = driver, driver + 1
        while high < following and high in labelled:
            high += 1
        while low - 1 in labelled and low - 1 not in taken:
            low -= 1
        if high - low > 1:
            taken |= set(range(low, high))
            blocks.append(_turned(grid, {row: labelled[row] for row in range(low, high)}))
    return blocks, grid.without(np.array(sorted(taken), dtype=np.intp)) if taken else grid


def _turned(grid: Grid, labelled: dict[int, tuple[str, int]]) -> Grid:
    rows = list(labelled)
    start = min(start for _, start in labelled.values())
    above = rows[0] - 1
    title = [cell for cell in grid.row(above) if cell] if above >= 0 else []
    names = [label for label, _ in labelled.values()]
    if len(title) == 1 and vocabulary.heading(title[0]).role in _RESPONSES:
        names = [name if vocabulary.heading(name).role else f"{name} {title[0]}" for name in names]
    lines = [(start, title if len(title) == 1 else []), (start, names)]
    readings = [
        (column + 1, [grid.words[code] for code in grid.codes[rows, column].tolist()])
        for column in range(start, grid.codes.shape[1])
    ]
    turned = grid_of(grid.sheet, grid.separator, [*lines, *readings])
    return replace(turned, turned_from=tuple(grid.lines[rows].tolist()))


def _side_by_side(grid: Grid) -> Iterator[Grid]:
    """Split the sheet at blank columns, if each part can be read as a table by itself."""
    kinds = grid.kinds[grid.codes]
    has_numbers = np.asarray((kinds >= PLAIN).any(axis=0))
    body = kinds[int((kinds >= PLAIN).any(axis=1).argmax()) :]
    is_blank = ~has_numbers & ((body > 0).sum(axis=0) <= 1)
    # An empty column under a heading that we know belongs to its table.
    gaps = [
        n for n in np.flatnonzero(is_blank).tolist() if not _roles_in(grid, kinds, range(n, n + 1))
    ]
    edges = [
        0,
        *(gap for gap in gaps if has_numbers[:gap].any() and has_numbers[gap:].any()),
        kinds.shape[1],
    ]
    groups = [range(*ends) for ends in pairwise(edges) if has_numbers[ends[0] : ends[1]].any()]
    roles = [_roles_in(grid, kinds, group) for group in groups] if len(groups) > 1 else []
    flows = [
        bool(group_roles & {"rate", "speed"} and group_roles & _RESPONSES) for group_roles in roles
    ]
    # A column that could serve another table, such as shared rates, keeps the sheet whole.
    shared = {*MEASURED_ROLES, "sample", "ds"} - {"oscillation"}
    is_export = any("label" in group_roles for group_roles in roles)
    if (
        is_export
        or not any(flows)
        or any(
            group_roles & shared and "oscillation" not in group_roles and not is_flow
            for group_roles, is_flow in zip(roles, flows, strict=True)
        )
    ):
        yield grid
        return
    starts = [0, *(group.start for group in groups[1:]), kinds.shape[1]]
    for start, stop in pairwise(starts):
        codes = np.zeros_like(grid.codes)
        codes[:, start:stop] = grid.codes[:, start:stop]
        yield replace(grid, codes=codes, is_panel=True).without(np.flatnonzero(~codes.any(axis=1)))


def _roles_in(grid: Grid, kinds: np.ndarray, columns: range) -> set[str]:
    codes = grid.codes[:_MOST_TEXT_ROWS, columns][kinds[:_MOST_TEXT_ROWS, columns] == TEXT]
    found = (vocabulary.heading(grid.word(code)) for code in np.unique(codes).tolist())
    return {heading.role for heading in found if heading.role and heading.certainty >= BY_PART}
