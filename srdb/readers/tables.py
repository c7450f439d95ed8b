"""Finding the tables in a grid: their headings, their rows, and the lines that name them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from srdb.errors import InputError, suggestion
from srdb.readers import vocabulary
from srdb.readers.grid import PLAIN, TEXT, Grid
from srdb.readers.options import ReadOptions
from srdb.readers.vocabulary import (
    BY_HAND,
    BY_NAME,
    MEASURED_ROLES,
    SHEAR_ROLES,
    WORDS,
    Heading,
    name_key,
)
from srdb.readers.workbook import column_number
from srdb_fitting.arrays import Ints, Mask

FIRST_ROWS = 50  # in which a simple table's headings may stand
_UNIT_ROWS = 2


@dataclass(frozen=True, eq=False)
class Table:
    """`sections` numbers each row by the run it stands in, where lines of text part the runs."""

    grid: Grid
    header: int | None
    headings: list[Heading]
    rows: Ints
    sections: Ints
    section_titles: list[str]
    captions: list[list[str]]  # the rows of text just above and below the headings
    title: str
    step_name: str
    instrument: str | None

    def columns(self, role: str) -> list[int]:
        """The surest columns for a role."""
        found = {n: h.certainty for n, h in enumerate(self.headings) if h.role == role}
        return [n for n, certainty in found.items() if certainty == max(found.values())]

    @property
    def place(self) -> str:
        return self.grid.place(int(self.rows[0]) if self.header is None else self.header)


def find_tables(grid: Grid, options: ReadOptions) -> Iterator[Table]:
    kinds = grid.kinds[grid.codes]
    numeric = np.asarray((kinds >= PLAIN).any(axis=1))
    headers: list[int | None] = [*_header_rows(grid, numeric, options)]
    if not headers and (options.columns or options.pairs) and numeric.any():
        first = int(((kinds >= PLAIN).sum(axis=1) > 1).argmax())
        above = [row for row in range(max(first - 2, 0), first) if not _is_unit_row(grid, row)]
        headers = [above[-1] if above else None]
    keys: dict[str, str] = {}
    previous_end, in_use = 0, list[int]()
    for header, following in zip(headers, [*headers[1:], len(grid.lines)], strict=False):
        assert following is not None
        start = 0 if header is None else header + 1
        units = [
            row for row in range(start, min(start + _UNIT_ROWS, following))
            if _is_unit_row(grid, row) and not numeric[start : row + 1].any()
        ]  # fmt: skip
        headings = _headings(grid, header, units[-1] if units else None, options)
        if header is not None and (kinds[header, in_use] >= PLAIN).any():
            raise InputError(
                f"{grid.place(header)}: these headings stand beside another table's numbers. "
                "Put the headings of side-by-side tables on one row."
            )
        in_use = [n for n, found in enumerate(headings) if found.role in SHEAR_ROLES]
        start = units[-1] + 1 if units else start
        is_data = _data_rows(grid, kinds[start:following], start, headings)
        rows = start + np.flatnonzero(is_data)
        if not rows.size:
            continue
        above = list(range(previous_end, header or 0))
        step_name = _read_keys(grid, above, keys)
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        captions = [*above[-1:], *range(start, int(rows[0]))[-2:]]
        interval = f"interval {keys.pop('interval')}" if "interval" in keys else ""
        name = ", ".join(filter(None, [keys.get("name"), interval]))
        yield Table(
            grid,
            header,
            headings,
            rows,
            np.searchsorted(breaks, np.arange(rows.size), side="right"),
            [_line(grid, row - 1) if row > start else "" for row in rows[[0, *breaks]].tolist()],
            [grid.row(row) for row in captions],
            name or step_name or grid.sheet,
            "" if name else step_name,
            keys.get("instrument"),
        )
        previous_end = int(rows[-1]) + 1


def _line(grid: Grid, row: int) -> str:
    return " ".join(filter(None, grid.row(row)))[:80]


def _is_unit_row(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.row(row) if cell]
    units = sum(vocabulary.is_unit(c) or bool(re.fullmatch(r"\[.*\]|\(.*\)|-", c)) for c in cells)
    return any(map(vocabulary.is_unit, cells)) and units * 2 >= len(cells)


def _header_rows(grid: Grid, numeric: Mask, options: ReadOptions) -> list[int]:
    if options.header_row is not None:
        return np.flatnonzero(grid.lines == options.header_row).tolist()
    mapped = {name_key(name) for names in options.columns.values() for name in names if name[2:]}
    measured, unit = np.zeros((2, len(grid.words)), dtype=bool)
    # A row with numbers, and its text in the same cells as the row above, is more data.
    is_text = grid.kinds[grid.codes] == TEXT
    is_new = ~numeric | np.diff(is_text, axis=0, prepend=False).any(axis=1)
    for code in np.unique(grid.codes[is_text & is_new[:, None]]).tolist():
        word = grid.word(code)
        found = vocabulary.heading(word)
        unit[code] = len(word) < 20 and vocabulary.is_unit(word)
        # A pure unit reads as a heading ('rpm') only where no names stand above it.
        measured[code] = found.role in MEASURED_ROLES or (bool(mapped) and name_key(word) in mapped)
    count, filled = measured[grid.codes].sum(axis=1), (grid.codes > 0).sum(axis=1)
    named = (count > 0) & (filled > 1) & ~numeric
    with_numbers = np.flatnonzero((count > 1) & numeric).tolist()
    named[[row for row in with_numbers if _has_two_roles(grid, row)]] = True
    headers: list[int] = []
    for row in np.flatnonzero(named | (unit[grid.codes].any(axis=1) & ~numeric)).tolist():
        if not _is_unit_row(grid, row):
            under_units = bool(headers) and row - headers[-1] == 2 and _is_unit_row(grid, row - 1)
            headers += [row] if named[row] and not under_units else []
        elif not headers or row - headers[-1] > _UNIT_ROWS or numeric[headers[-1] + 1 : row].any():
            names_above = row > 0 and not numeric[row - 1] and filled[row - 1] > 1
            headers += [row - 1] if names_above else [row] if filled[row] > 1 else []
    return headers


def _has_two_roles(grid: Grid, row: int) -> bool:
    found = [vocabulary.heading(cell) for cell in grid.row(row)]
    return len({h.role for h in found if h.certainty == BY_NAME} & {*MEASURED_ROLES}) > 1


def _headings(
    grid: Grid, header: int | None, unit_row: int | None, options: ReadOptions
) -> list[Heading]:
    blank = [""] * grid.codes.shape[1]
    names = blank if header is None else grid.row(header)
    units = blank if unit_row is None else grid.row(unit_row)
    if header is not None and unit_row is None and _is_unit_row(grid, header):
        units = [name if vocabulary.is_unit(name) else "" for name in names]
    headings = [vocabulary.heading(name, unit) for name, unit in zip(names, units, strict=True)]
    mapped = {
        role: [_column(name, headings) for name in wanted]
        for role, wanted in options.columns.items()
    }
    if options.pairs:
        used = np.flatnonzero((grid.kinds[grid.codes] >= PLAIN).sum(axis=0) > 1).tolist()
        if len(used) % 2:
            raise InputError(f"--pairs needs an even number of columns, not {len(used)}.")
        mapped |= {"rate": [*used[::2]], "stress": [*used[1::2]]}
    for role, columns in mapped.items():
        for column in columns:
            if column is not None:
                keeps_scale = role == "torque" and headings[column].role == "reading"
                headings[column] = headings[column].by_hand("reading" if keeps_scale else role)
    for number, found in enumerate(headings):
        if unit := getattr(options, f"{found.role}_unit", None):
            on_scale = found.role == "torque" and vocabulary.unit_size(unit, "reading")
            held = "reading" if on_scale else found.role
            headings[number] = replace(found, role=held, unit=unit, certainty=BY_HAND)
    if any(None in columns for columns in mapped.values()):
        # This table lacks a column that was asked for, so nothing of it may be read instead.
        return [Heading(found.text) for found in headings]
    return headings


def _column(name: str, headings: list[Heading]) -> int | None:
    texts = [name_key(found.text) for found in headings]
    stems = [name_key(re.split(r"[\[(]| in ", found.text)[0]) for found in headings]
    for keys in (texts, stems):
        if not name.isdecimal() and name_key(name) and keys.count(name_key(name)) == 1:
            return keys.index(name_key(name))
    number = int(name) if name.isdecimal() else 0
    if re.fullmatch("[A-Za-z]{1,2}", name):
        number = column_number(name)
    return number - 1 if 1 <= number <= len(headings) else None


def unknown_columns(tables: list[Table], options: ReadOptions) -> str:
    """Names a hand-mapped column that no table has."""
    for name in (name for names in options.columns.values() for name in names):
        if all(_column(name, table.headings) is None for table in tables):
            texts = [found.text for table in tables for found in table.headings if found.text]
            return f"has no single column '{name}'. {suggestion(name, texts)}"
    return ""


def _data_rows(grid: Grid, kinds: np.ndarray, start: int, headings: list[Heading]) -> Mask:
    """Rows with a number, apart from 'key: value' lines and the next table's preamble."""
    numbers, filled = (kinds >= PLAIN).sum(axis=1), (kinds > 0).sum(axis=1)
    is_data: Mask = numbers > 0
    if any(found.role == "sample" for found in headings) or not is_data.any():
        named = [n for n, found in enumerate(headings) if found.role in MEASURED_ROLES]
        is_data |= (kinds[:, named] > 0).any(axis=1) & (filled > 2)
        return is_data
    first = (kinds > 0).argmax(axis=1)
    full = np.flatnonzero(numbers > 1)
    words_after = np.flatnonzero(~is_data & (np.arange(len(kinds)) > full.max(initial=0)))
    if words_after.size:
        is_data[words_after[0] :] = False
    for row in np.flatnonzero(kinds[np.arange(len(kinds)), first] == TEXT).tolist():
        word = grid.word(grid.codes[start + row, first[row]])
        if vocabulary.is_missing(word):
            is_data[row] = True
        elif word.endswith(":") or word[0] == "#" or word.casefold() in WORDS["summary_rows"]:
            is_data[row] = False
    return is_data


def _read_keys(grid: Grid, rows: list[int], keys: dict[str, str]) -> str:
    """Note the known 'key: value' lines, and return the last line that is a bare title."""
    title = ""
    for row in rows[-500:]:
        cells = [cell for cell in grid.row(row) if cell]
        if len(cells) == 1 and ": " in cells[0]:
            cells = re.split(r"(?<=:) ", cells[0], maxsplit=1)
        if len(cells) > 1 and (key := vocabulary.meaning(cells[0], "keys")):
            if cells[0].endswith(":") or key == "instrument":
                keys[key] = cells[1]
        elif len(cells) == 1 and row >= rows[-1] - 1 and not re.search(r"[:\]]$|^sep=", cells[0]):
            title = cells[0][:80] if grid.codes[row, 0] else title
    return title


def headings_at(grid: Grid, row: int) -> tuple[list[Heading], int]:
    """A row read as headings, with any units below it, and the first row after them."""
    has_units = row + 1 < len(grid.lines) and _is_unit_row(grid, row + 1)
    has_units = has_units and not (grid.kinds[grid.codes[row + 1]] >= PLAIN).any()
    return _headings(grid, row, row + 1 if has_units else None, ReadOptions()), row + 1 + has_units


def simple_table(grid: Grid, needed: tuple[str, ...]) -> tuple[dict[str, int], list[Heading], Ints]:
    """The columns by role, the headings and the rows under the first row that names `needed`."""
    for row in range(min(len(grid.lines), FIRST_ROWS)):
        headings, start = headings_at(grid, row)
        roles = [found.role if found.certainty == BY_NAME else None for found in headings]
        if all(role in roles for role in needed) and sum(map(bool, grid.row(row))) > 1:
            for role in filter(None, roles):
                if roles.count(role) > 1:
                    raise InputError(f"{grid.place(row)}: two columns give the {role}. Keep one.")
            rows = np.arange(start, len(grid.lines))
            rows = rows[[not grid.row(row)[0].startswith("# ") for row in rows.tolist()]]
            refuse_extra_cells(grid, headings, rows)
            return {role: n for n, role in enumerate(roles) if role}, headings, rows
    return {}, [], np.arange(0)


def refuse_extra_cells(grid: Grid, headings: list[Heading], rows: Ints) -> None:
    """Numbers past the last heading mean that decimal commas, or row numbers, shifted the row."""
    if any(found.certainty == BY_HAND and not found.text for found in headings):
        return
    width = max((n + 1 for n, found in enumerate(headings) if found.text), default=len(headings))
    extra = (grid.kinds[grid.codes[rows, width:]] >= PLAIN).any(axis=1)
    first = grid.values[grid.codes[rows, 0]]
    is_numbered = rows.size > 2 and (np.diff(first) == 1).all()
    if extra.all() and is_numbered and headings[0].role in SHEAR_ROLES:
        raise InputError(
            f"{grid.place(int(rows[0]))}: there are more cells than headings, and the first "
            "seem to be row numbers. Give that column a heading."
        )
    if grid.separator == "," and extra.any():
        raise InputError(
            f"{grid.place(int(rows[extra.argmax()]))}: there are more cells than headings. If "
            "commas are also decimal or thousands marks, save it with semicolons or tabs."
        )
