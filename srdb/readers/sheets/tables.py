"""Finding the tables in a grid: their headings, their rows, and the lines that name them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.readers.lab.geometry import find_geometry
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid
from srdb.readers.sheets.naming import find_column, no_such_column
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.stacking import stacked_headings
from srdb.readers.sheets.titles import line_of
from srdb.readers.sheets.vocabulary import (
    BY_HAND,
    BY_NAME,
    MEASURED_ROLES,
    SHEAR_ROLES,
    Heading,
    name_key,
)
from srdb_fitting.arrays import Ints, Mask

FIRST_ROWS = 50  # in which a simple table's headings may stand
_UNIT_ROWS = 2
_VALUE = re.compile(r"(?:^|\s)\d+\b(?!/)")  # as in "at 20 °C", but not "1/s"


@dataclass(frozen=True, eq=False)
class Table:
    """`sections` gives each row's section. Lines of text divide a table into sections."""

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
    preamble: str  # the last lines above the headings
    summary_rows: Ints
    titles: tuple[str, ...]  # the lines of text just above its numbers
    footnotes: tuple[str, ...]  # and those below them, where no table follows

    def columns(self, role: str) -> list[int]:
        """The surest columns for a role."""
        certainties = {n: h.certainty for n, h in enumerate(self.headings) if h.role == role}
        return [n for n, certainty in certainties.items() if certainty == max(certainties.values())]

    @property
    def place(self) -> str:
        return self.grid.place(int(self.rows[0]) if self.header is None else self.header)


def find_tables(grid: Grid, options: ReadOptions) -> Iterator[Table]:
    kinds = grid.kinds[grid.codes]
    numeric = np.asarray((kinds >= PLAIN).any(axis=1))
    headers: list[int | None] = [*_header_rows(grid, numeric, options)]
    if options.header_row is None and (options.columns or options.pairs):
        headers = _with_headers_by_position(grid, kinds, headers, options)
    keys: dict[str, str] = {}
    test_names = _test_names(grid, numeric) if len(headers) > 1 else set()
    previous_end, in_use = 0, list[int]()
    for header, following in zip(headers, [*headers[1:], len(grid.lines)], strict=False):
        assert following is not None
        start = 0 if header is None else header + 1
        units = [
            row for row in range(start, min(start + _UNIT_ROWS, following))
            if _is_unit_row(grid, row) and not numeric[start : row + 1].any()
        ]  # fmt: skip
        is_caption = [
            row
            for row in range(start, min(start + _UNIT_ROWS + 1, following))
            if row not in units and not numeric[start : row + 1].any()
        ]
        over = header - 1 if header and header > previous_end and not numeric[header - 1] else None
        headings = _headings(
            grid, header, units[-1] if units else None, options, over, next(iter(is_caption), None)
        )
        if header is not None and (kinds[header, in_use] >= PLAIN).any():
            raise InputError(
                f"{grid.place(header)}: These headings stand beside another table's numbers. Put "
                "the headings of side-by-side tables on one row."
            )
        in_use = [n for n, heading in enumerate(headings) if heading.role in SHEAR_ROLES]
        start = units[-1] + 1 if units else start
        is_data = _data_rows(grid, kinds[start:following], start, headings)
        is_data[_next_table(grid, kinds[start:following], start, headings) :] = False
        is_summary = is_data & _summaries(grid, kinds[start:following], start, headings)
        rows = start + np.flatnonzero(is_data & ~is_summary)
        if not rows.size:
            continue
        above = list(range(previous_end, header or 0))
        step_name = _read_keys(grid, above, keys)
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        captions = [*above[-1:], *range(start, int(rows[0]))[-2:]]
        interval = f"interval {keys.pop('interval')}" if "interval" in keys else ""
        name = ", ".join(filter(None, [keys.get("name"), keys.get("step"), interval]))
        # A name that all tables share is the test's. One that changes may be the step's.
        named_step = keys.get("step") or (keys.get("name", "") if len(test_names) > 1 else "")
        if step_name.endswith(":"):  # such as 'Regression:', under the step that it was fitted to
            named_step = step_name
        yield Table(
            grid,
            header,
            headings,
            rows,
            np.searchsorted(breaks, np.arange(rows.size), side="right"),
            [_line(grid, row - 1) if row > start else "" for row in rows[[0, *breaks]].tolist()],
            [grid.row(row) for row in captions],
            name or step_name or grid.sheet,
            named_step or ("" if interval else step_name),
            keys.get("instrument"),
            " ".join(_line(grid, row) for row in above[-5:]),
            start + np.flatnonzero(is_summary),
            tuple(line_of(grid, row) for row in (*above[-5:], *captions)),
            _footnotes(grid, kinds, int(rows[-1]) + 1) if following == len(kinds) else (),
        )
        previous_end = int(rows[-1]) + 1


def _footnotes(grid: Grid, kinds: np.ndarray, start: int) -> tuple[str, ...]:
    rows = range(start, min(start + FIRST_ROWS, len(kinds)))
    is_text = takewhile(lambda row: (kinds[row] >= PLAIN).sum() < 2 or _is_summary(grid, row), rows)
    return tuple(line_of(grid, row) for row in is_text if not _is_summary(grid, row))


def _is_summary(grid: Grid, row: int) -> bool:
    return vocabulary.is_summary(next(filter(None, grid.row(row)), ""))


def _test_names(grid: Grid, numeric: Mask) -> set[str]:
    names = set()
    for row in np.flatnonzero(~numeric)[:5000].tolist():
        keys: dict[str, str] = {}
        _read_keys(grid, [row], keys)
        names |= {keys["name"]} if "name" in keys else set()
    return names


def _with_headers_by_position(
    grid: Grid, kinds: np.ndarray, headers: list[int | None], options: ReadOptions
) -> list[int | None]:
    """Columns named by letter are read wherever they hold a run of numbers, under any words."""
    blank = [Heading("")] * kinds.shape[1]
    named = [
        find_column(name, blank)
        for role, names in options.columns.items()
        if role not in ("step", "ds")
        for name in names
    ]
    is_number = kinds >= PLAIN
    by_position = bool(named) and None not in named
    full = np.asarray(is_number[:, named].all(axis=1) if by_position else is_number.sum(axis=1) > 1)  # type: ignore[index]
    if not full.any() or (headers and not by_position):
        return headers
    runs = np.flatnonzero(full[:-2] & full[1:-1] & full[2:])
    first = int(runs[0] if runs.size else full.argmax())
    if any(row is not None and first - _UNIT_ROWS - 1 <= row < first for row in headers):
        return headers
    above = [row for row in range(max(first - 2, 0), first) if not _is_unit_row(grid, row)]
    later = [row for row in headers if row is not None and row > first]
    return [above[-1] if above else None, *later]


def _summaries(grid: Grid, kinds: np.ndarray, start: int, headings: list[Heading]) -> Mask:
    """Rows that are labelled as a mean, a total or the like."""
    codes = grid.codes[start : start + len(kinds)]
    naming = [
        n for n, heading in enumerate(headings) if heading.role in ("sample", "step", "point")
    ]
    first_cells = codes[np.arange(len(codes)), (kinds > 0).argmax(axis=1)]
    labels = np.column_stack([first_cells, codes[:, naming]])
    if any(heading.role == "label" for heading in headings):  # in an export, 'Mean' is a sample
        return np.zeros(len(codes), dtype=bool)
    summary_words = [
        code
        for code in np.unique(labels[grid.kinds[labels] == TEXT]).tolist()
        if len(str(grid.words[code])) < 24 and vocabulary.is_summary(grid.word(code))
    ]
    return np.asarray(np.isin(labels, summary_words).any(axis=1))


def _line(grid: Grid, row: int) -> str:
    return line_of(grid, row)[:80]


def _is_unit_row(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.row(row) if cell]
    units = sum(vocabulary.is_unit(c) or bool(re.fullmatch(r"\[.*\]|\(.*\)|-", c)) for c in cells)
    return any(map(vocabulary.is_unit, cells)) and units * 2 >= len(cells)


def _header_rows(grid: Grid, numeric: Mask, options: ReadOptions) -> list[int]:
    if options.header_row is not None:
        return np.flatnonzero(grid.lines == options.header_row).tolist()
    mapped = {name_key(name) for names in options.columns.values() for name in names if name[2:]}
    measured, by_name, unit = np.zeros((3, len(grid.words)), dtype=bool)
    # A row with numbers, and its text in the same cells as the row above, is more data.
    is_text = grid.kinds[grid.codes] == TEXT
    is_new = ~numeric | np.diff(is_text, axis=0, prepend=False).any(axis=1)
    for code in np.unique(grid.codes[is_text & is_new[:, None]]).tolist():
        word = grid.word(code)
        heading = vocabulary.heading(word)
        unit[code] = len(word) < 20 and vocabulary.is_unit(word)
        # A pure unit reads as a heading ('rpm') only where no names stand above it.
        measured[code] = heading.role in MEASURED_ROLES or (
            bool(mapped) and name_key(word) in mapped
        )
        by_name[code] = measured[code] and heading.certainty == BY_NAME
    count = measured[grid.codes].sum(axis=1)
    filled = (grid.codes > 0).sum(axis=1)
    named = (count > 0) & (filled > 1) & ~numeric
    # 'Feed sludge, at 20 °C' has a unit in it, but names no quantity: it is a title.
    named &= (count > 1) | by_name[grid.codes].any(axis=1)
    with_numbers = np.flatnonzero((count > 1) & numeric).tolist()
    named[[row for row in with_numbers if _has_two_roles(grid, row)]] = True
    headers: list[int] = []
    for row in np.flatnonzero(named | (unit[grid.codes].any(axis=1) & ~numeric)).tolist():
        if not _is_unit_row(grid, row):
            under_units = bool(headers) and row - headers[-1] == 2 and _is_unit_row(grid, row - 1)
            headers += [row] if named[row] and not under_units else []
        elif not headers or row - headers[-1] > _UNIT_ROWS or numeric[headers[-1] + 1 : row].any():
            names_above = row > 0 and not numeric[row - 1] and filled[row - 1] > 1
            if names_above:
                headers.append(row - 1)
            elif filled[row] > 1:
                headers.append(row)
    return headers


def _has_two_roles(grid: Grid, row: int) -> bool:
    headings = [vocabulary.heading(cell) for cell in grid.row(row)]
    return len({h.role for h in headings if h.certainty == BY_NAME} & {*MEASURED_ROLES}) > 1


def _headings(
    grid: Grid,
    header: int | None,
    unit_row: int | None,
    options: ReadOptions,
    over: int | None = None,
    under: int | None = None,
) -> list[Heading]:
    blank = [""] * grid.codes.shape[1]
    names = blank if header is None else grid.row(header)
    units = blank if unit_row is None else grid.row(unit_row)
    if header is not None and unit_row is None and _is_unit_row(grid, header):
        units = [name if vocabulary.is_unit(name) else "" for name in names]
    above, below = (blank if row is None else grid.row(row) for row in (over, under))
    headings = stacked_headings(above, names, below, units)
    mapped = {
        role: [find_column(name, headings) for name in wanted]
        for role, wanted in options.columns.items()
    }
    if options.pairs:
        used = np.flatnonzero((grid.kinds[grid.codes] >= PLAIN).sum(axis=0) > 1).tolist()
        if len(used) % 2:
            raise InputError(
                say("{flag.pairs} needs an even number of columns, not {count}.", count=len(used))
            )
        mapped |= {"rate": [*used[::2]], "stress": [*used[1::2]]}
    if options.geometry and not any(heading.role == "speed" for heading in headings):
        for role, stand_in in (("speed", "rate"), ("torque", "stress")):
            bare = [
                n
                for n, heading in enumerate(headings)
                if heading.role == stand_in and not heading.unit
            ]
            mapped.setdefault(role, [*bare])
    for role, columns in mapped.items():
        for column in columns:
            if column is not None:
                headings[column] = _by_hand(headings[column], role, options)
    for number, heading in enumerate(headings):
        if unit := getattr(options, f"{heading.role}_unit", None):
            on_scale = heading.role == "torque" and vocabulary.unit_size(unit, "reading")
            held = "reading" if on_scale else heading.role
            headings[number] = replace(heading, role=held, certainty=BY_HAND).in_unit(unit)
    if any(None in columns for columns in mapped.values()):
        # This table lacks a column that was asked for, so nothing of it may be read instead.
        return [Heading(heading.text) for heading in headings]
    return headings


def _by_hand(heading: Heading, role: str, options: ReadOptions) -> Heading:
    if role not in ("speed", "torque"):
        return heading.by_hand(role)
    # Speeds and dial readings may stand under headings of rate and stress, with their units.
    unit = "" if heading.role in SHEAR_ROLES else heading.unit
    has_scale = options.geometry and find_geometry(options.geometry).stress_per_reading
    is_reading = heading.role == "reading" or (has_scale and not unit and not options.torque_unit)
    return replace(heading, unit=unit).by_hand(
        "reading" if role == "torque" and is_reading else role
    )


def unknown_columns(tables: list[Table], options: ReadOptions) -> str:
    """Names a hand-mapped column that no table has."""
    for name in (name for names in options.columns.values() for name in names):
        if all(find_column(name, table.headings) is None for table in tables):
            return no_such_column(name, (own for table in tables for own in table.headings))
    return ""


def _data_rows(grid: Grid, kinds: np.ndarray, start: int, headings: list[Heading]) -> Mask:
    """Rows with a number, apart from 'key: value' lines and the next table's preamble."""
    numbers = (kinds >= PLAIN).sum(axis=1)
    filled = (kinds > 0).sum(axis=1)
    is_data: Mask = numbers > 0
    if any(heading.role == "sample" for heading in headings) or not is_data.any():
        named = [n for n, heading in enumerate(headings) if heading.role in MEASURED_ROLES]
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
        elif (word.endswith(":") and not vocabulary.is_summary(word)) or word[0] == "#":
            is_data[row] = False
    return is_data


def _next_table(grid: Grid, kinds: np.ndarray, start: int, headings: list[Heading]) -> int:
    """The row where another table starts under unknown headings: text above each of its numbers."""
    is_number = kinds >= PLAIN
    numbers = is_number.sum(axis=1)
    after_data = np.cumsum(numbers) > 0
    wordy = np.flatnonzero((numbers == 0) & after_data & ((kinds == TEXT).sum(axis=1) > 1))
    heading_keys = {name_key(heading.text) for heading in headings}
    for row in wordy[wordy < len(kinds) - 1].tolist():
        below = row + 1 if numbers[row + 1] or row + 2 == len(kinds) else row + 2
        cells = [cell for cell in grid.row(start + row) if cell]
        is_title = (
            vocabulary.meaning(cells[0], "keys")
            or cells[0].endswith(":")
            or any(_VALUE.search(cell) or vocabulary.is_missing(cell) for cell in cells)
        )
        covers = numbers[below] > 1 and (kinds[row, is_number[below]] == TEXT).all()
        if covers and not is_title and not {name_key(cell) for cell in cells} <= heading_keys:
            return int(row)
    return len(kinds)


def _read_keys(grid: Grid, rows: list[int], keys: dict[str, str]) -> str:
    """Note the known 'key: value' lines, and return the last line that is a bare title."""
    title = ""
    for row in rows[-500:]:
        cells = [cell for cell in grid.row(row) if cell]
        if len(cells) == 1 and ": " in cells[0]:
            cells = re.split(r"(?<=:) ", cells[0], maxsplit=1)
        if len(cells) > 1 and (key := vocabulary.meaning(cells[0], "keys")):
            if cells[0].endswith(":") or key == "instrument":
                if key == "name":
                    keys.pop("step", None)  # it was the last test's
                keys[key] = cells[1]
        elif len(cells) == 1 and row >= rows[-1] - 1 and _is_title(cells[0]):
            title = cells[0][:80] if grid.codes[row, 0] or grid.is_panel else title
    return title


def _is_title(line: str) -> bool:
    """A line that ends in a colon is a key with no value, unless it says what the table holds."""
    is_computed = line.endswith(":") and re.search(vocabulary.WORDS["computed"], line.casefold())
    return bool(is_computed) or not re.search(r"[:\]]$|^sep=", line)


def headings_at(grid: Grid, row: int) -> tuple[list[Heading], int]:
    """A row read as headings, with any units below it, and the first row after them."""
    has_units = row + 1 < len(grid.lines) and _is_unit_row(grid, row + 1)
    has_units = has_units and not (grid.kinds[grid.codes[row + 1]] >= PLAIN).any()
    return _headings(grid, row, row + 1 if has_units else None, ReadOptions()), row + 1 + has_units


def simple_table(grid: Grid, needed: tuple[str, ...]) -> tuple[dict[str, int], list[Heading], Ints]:
    """The columns by role, the headings and the rows under the first row that names `needed`."""
    for row in range(min(len(grid.lines), FIRST_ROWS)):
        headings, start = headings_at(grid, row)
        roles = [heading.role if heading.certainty == BY_NAME else None for heading in headings]
        if all(role in roles for role in needed) and sum(map(bool, grid.row(row))) > 1:
            for role in filter(None, roles):
                if roles.count(role) > 1:
                    raise InputError(
                        f"{grid.place(row)}: Two columns give the {role.replace('_', ' ')}. Keep "
                        "one."
                    )
            rows = np.arange(start, len(grid.lines))
            rows = rows[[not grid.row(row)[0].startswith("# ") for row in rows.tolist()]]
            refuse_extra_cells(grid, headings, rows)
            return {role: n for n, role in enumerate(roles) if role}, headings, rows
    return {}, [], np.arange(0)


def refuse_extra_cells(grid: Grid, headings: list[Heading], rows: Ints) -> None:
    """Numbers past the last heading mean that decimal commas, or row numbers, shifted the row."""
    if any(heading.certainty == BY_HAND and not heading.text for heading in headings):
        return
    width = max(
        (n + 1 for n, heading in enumerate(headings) if heading.text), default=len(headings)
    )
    extra = (grid.kinds[grid.codes[rows, width:]] >= PLAIN).any(axis=1)
    first = grid.values[grid.codes[rows, 0]]
    is_numbered = rows.size > 2 and (np.diff(first) == 1).all()
    if extra.all() and is_numbered and headings[0].role in SHEAR_ROLES:
        raise InputError(
            f"{grid.place(int(rows[0]))}: There are more cells than headings, and the first "
            "column seems to hold row numbers. Give that column a heading."
        )
    if grid.separator == "," and extra.any():
        raise InputError(
            f"{grid.place(int(rows[extra.argmax()]))}: There are more cells than headings. If "
            "commas are also decimal or thousands marks, save the file with semicolons or tabs "
            "between its columns."
        )
