"""Tables of flow and pressure, from a tube or a plant: finding them, and choosing their columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from srdb.common.errors import InputError, Notice, suggestion
from srdb.common.messages import joined, say
from srdb.readers.sheets import fitness, naming, vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid
from srdb.readers.sheets.leftovers import leftovers, unknown_words, unread_columns
from srdb.readers.sheets.options import ReadOptions, flag_named
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.tables import refuse_extra_cells
from srdb.readers.sheets.titles import line_of, refuse_rescaling
from srdb.readers.sheets.vocabulary import BY_HAND, WORDS, Heading
from srdb_fitting.arrays import Floats, Ints

_FIRST_ROWS, _HEADING_ROWS, _SUMMARY_ROWS = 200, 4, 8
_GOOD = range(192, 256)  # the quality codes of classic OPC, and of Ignition
_UA_DOUBTFUL = 0x4000_0000  # OPC UA's codes are good below this, and usually 0
_MOST_TAGS, _MOST_OF_A_ROLE = 200, 40
_CLOCK = re.compile(r"(.*?)(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?(.*)")
SAME_MOMENT = 5.0  # s; a historian polls its tags one after another
_STAMP = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3})[-/. ]\d|\d{1,2}:\d\d")


@dataclass(frozen=True, eq=False)
class GaugeTable:
    grid: Grid
    headings: list[Heading]
    rows: Ints
    titles: tuple[str, ...] = ()  # the lines of text above and below it

    def columns(self, role: str) -> list[int]:
        matches = [n for n, heading in enumerate(self.headings) if heading.role == role]
        return [n for n in matches if self.headings[n].certainty == BY_HAND] or matches

    def only(self, role: str, among: list[int] | None = None) -> int | None:
        """The one column of a role, or None; several are refused."""
        matches = self.columns(role) if among is None else among
        if len(matches) > 1:
            raise naming.which_column(role, matches, self.headings)
        return matches[0] if matches else None

    def says(self, column: int, words: str) -> bool:
        heading = self.headings[column]
        return bool(
            re.search(WORDS["gauge_words"][words], f"{heading.text} {heading.unit}".casefold())
        )

    def with_unit(self, column: int) -> Heading:
        """The column's heading, which must have a unit: flows and pressures come in too many."""
        heading = self.headings[column]
        if heading.role == "pressure" and self.says(column, "gradient"):
            raise InputError(
                f"'{heading.text}' is a pressure for each unit of length. Give the whole pressure."
            )
        if heading.role == "pressure":
            heading = replace(heading, unit=_without_absolute(heading.unit))
        if not heading.has_known_unit:
            lack = f"the unit '{heading.unit}', which is not known" if heading.unit else "no unit"
            if heading.unit == heading.text:
                lack = "a factor that is unclear"
            raise heading.unit_question(f"'{heading.text}' has {lack}.")
        return heading

    def passed_over(self, used: Collection[int], named: Collection[int] = ()) -> list[Notice]:
        """What was not taken into account, other than the columns that are already `named`."""
        chosen = [self.headings[column] for column in used]
        plain = [n for role in ("time", "quality") for n in self.columns(role)]
        columns = unread_columns(self.grid, self.headings, self.rows, {*used, *named, *plain})
        words = [
            (own, unknown_words(own, WORDS["gauge_heading_words"]))
            for own in chosen
            if own.certainty != BY_HAND
        ]
        doubts = naming.overruled(chosen) + fitness.against_their_words(chosen)
        return doubts + leftovers(columns, words, self.titles)


def _without_absolute(unit: str) -> str:
    return re.sub(r"(?i)^(m?bar|psi|[km]pa)\W*a(bs\w*)?\W*$", r"\1", unit)


def _is_unit(cell: str) -> bool:
    return vocabulary.is_unit(_without_absolute(cell))


def gauge_table(grid: Grid, options: ReadOptions) -> GaugeTable | None:
    """None where the grid has no table."""
    numbers = (grid.kinds[grid.codes[:_FIRST_ROWS]] >= PLAIN).sum(axis=1)
    is_data = [
        count > 1 or _is_stamped(grid.row(row)) for row, count in enumerate(numbers.tolist())
    ]
    if options.header_row is not None:
        is_data = [own and grid.lines[row] > options.header_row for row, own in enumerate(is_data)]
    first_refusal = None
    for start in (
        row for row, data in enumerate(is_data) if data and not (row and is_data[row - 1])
    ):
        above = _heading_rows(grid, start, is_data)
        if options.header_row is not None:
            above = [grid.row(n) for n in range(start) if grid.lines[n] >= options.header_row]
        headings = [_heading([row[n] for row in above]) for n in range(grid.codes.shape[1])]
        titles = [line_of(grid, row) for row in (*range(start - len(above)), *_footnotes(grid))]
        table = GaugeTable(grid, headings, _but_for_totals(grid, start), tuple(titles))
        if table.columns("tag") and table.columns("value") and table.columns("time"):
            wide = gauge_table(_by_time(table, options), replace(options, header_row=None))
            refuse_rescaling(wide.headings if wide else (), titles, options)
            return wide and replace(wide, titles=table.titles)
        try:
            table = _by_hand(table, above, options)
        except InputError as error:
            first_refusal = first_refusal or error
            continue
        refuse_extra_cells(grid, table.headings, table.rows)
        refuse_rescaling(table.headings, titles, options)
        return table
    if first_refusal:
        raise first_refusal
    return None


def _footnotes(grid: Grid) -> list[int]:
    """The last rows, where they hold only text."""
    last = range(grid.lines.size - 1, max(grid.lines.size - 1 - _SUMMARY_ROWS, 0), -1)

    def is_text(row: int) -> bool:
        return not ((grid.kinds[grid.codes[row]] >= PLAIN).any() or _is_stamped(grid.row(row)))

    return sorted(takewhile(is_text, last))


def _but_for_totals(grid: Grid, start: int) -> Ints:
    rows = np.arange(start, grid.lines.size)
    last = rows[-_SUMMARY_ROWS:].tolist()
    return rows[~np.isin(rows, [row for row in last if vocabulary.is_summary(grid.row(row)[0])])]


def _is_stamped(cells: list[str]) -> bool:
    return any(_STAMP.match(cell) for cell in cells[:2]) and (
        bool(_STAMP.match(cells[0])) or sum(map(bool, cells)) > 2
    )


def _heading_rows(grid: Grid, start: int, is_data: list[bool]) -> list[list[str]]:
    """A historian may give each column a tag, a description and a unit, on rows of their own."""
    rows: list[list[str]] = []
    width = np.count_nonzero(grid.codes[start])
    for row in range(start - 1, max(start - 1 - _HEADING_ROWS, -1), -1):
        line = _run_on(grid, start, grid.row(row), rows) if rows else grid.row(row)
        cells = [cell for cell in line if cell]
        # A few words under a full row of headings, such as 'absolute', are their captions.
        is_captions = not rows and row > 0 and not line[0] and _names_gauges(grid.row(row - 1))
        is_units = not rows and all(cell == "-" or _is_unit(cell) for cell in cells)
        if is_data[row] or (len(cells) < max(2, width / 2) and not (is_units or is_captions)):
            break
        rows.insert(0, line)
    # Lines of 'key, value' above the headings have fewer cells than they.
    widest = max((sum(map(bool, row)) for row in rows), default=0)
    while sum(map(bool, rows[0] if rows else [])) < widest - 1 or (
        len(rows) > 1 and sum(map(bool, rows[0])) == 2 and rows[0][0] and widest > 2
    ):
        rows.pop(0)
    return rows


def _names_gauges(cells: list[str]) -> bool:
    return sum(_heading([cell]).role is not None for cell in cells) > 1


def _run_on(grid: Grid, start: int, line: list[str], below: list[list[str]]) -> list[str]:
    """A merged heading runs on over the captions below it that name no quantity themselves."""
    cells, captions = list(line), below[0]
    if line[0] and captions[0]:  # it may be a title, or a 'key, value' line
        return cells
    for n in range(1, len(cells)):
        own = _heading([row[n] for row in below])
        is_caption = captions[n - 1] and own.text and not (own.role or own.unit)
        is_gauge = _heading([cells[n - 1]]).role not in (None, "time")
        if not cells[n] and is_caption and is_gauge and grid.kinds[grid.codes[start, n]] >= PLAIN:
            cells[n] = cells[n - 1]
    return cells


def _heading(cells: list[str]) -> Heading:
    cells = [cell for cell in cells if cell]
    units = [cell for cell in cells[1:] if _is_unit(cell) or cell[0] in "[("]
    words = [cell for cell in cells if cell not in units]
    text = " ".join(words)
    parts = [vocabulary.name_and_unit(cell, units[0] if units else "") for cell in words]
    unit = next((unit for _, unit in reversed(parts) if unit), "")
    roles = (
        role
        for role, pattern in WORDS["gauges"].items()
        if any(re.search(pattern, name) for name, _ in parts)
    )
    role = next(roles, None)
    for gauge_role in ("flow", "pressure"):
        if role not in ("other", "level") and vocabulary.unit_size(
            _without_absolute(unit), gauge_role
        ):
            role = gauge_role
    if role is None and "°" in unit and vocabulary.unit_size(unit, "temperature"):
        role = "temperature"
    return vocabulary.doubting_factor(Heading(text, None if role == "other" else role, unit))


def _by_hand(table: GaugeTable, above: list[list[str]], options: ReadOptions) -> GaugeTable:
    headings = list(table.headings)
    for role, (name, *_) in options.columns.items():
        spellings = [headings, *([Heading(cell) for cell in row] for row in above)]
        matches = [n for own in spellings if (n := naming.find_column(name, own)) is not None]
        if not matches:
            raise InputError(naming.no_such_column(name, headings))
        headings[matches[0]] = headings[matches[0]].by_hand(role)
    # The unit that is replaced may be all that says the pressure is absolute.
    headings = [
        new if new == old else replace(new, text=old.label)
        for old, new in zip(headings, naming.with_named_units(headings, options), strict=True)
    ]
    chosen = replace(table, headings=headings)
    if lacking := [role for role in ("flow", "pressure") if not chosen.columns(role)]:
        message = say(
            "srdb finds no {quantities} column{among}. Give {flags}.",
            quantities=" or ".join(lacking),
            among=naming.its_headings(headings),
            flags=joined((flag_named(f"{role}_column") for role in lacking), " and "),
        )
        answers = naming.guess_columns(table.grid, headings, [(role,) for role in lacking])
        raise Question(message, *answers, last_resort=True)
    return chosen


def seconds_of(stamps: Sequence[str]) -> Floats:
    """Seconds from midnight, with days apart but in no order. NaN where a stamp has no clock."""
    days: dict[tuple[str, str], int] = {}
    seconds = np.full(len(stamps), np.nan)
    for number, match in enumerate(map(_CLOCK.fullmatch, stamps)):
        if match:
            day = days.setdefault((match[1], match[5]), len(days))
            seconds[number] = (
                1e6 * day + 3600 * int(match[2]) + 60 * int(match[3]) + float(match[4] or 0)
            )
    return seconds


def _wanted_rows(table: GaugeTable, options: ReadOptions) -> Ints:
    """Of very many tags, the rows of those that could be used: a column for each would not fit."""
    grid, rows = table.grid, table.rows
    tags, names = grid.labels(rows, table.columns("tag")[0])
    if len(names) <= _MOST_TAGS:
        return rows
    units = np.zeros(len(names), dtype=np.intc)
    for column in table.columns("unit")[:1]:
        units[tags] = grid.codes[rows, column]
    headings = [
        _heading([name, grid.word(unit)]) for name, unit in zip(names, units.tolist(), strict=True)
    ]
    wanted = []
    for role in ("flow", "pressure", "ds", "temperature", "level"):
        if name := next(iter(options.columns.get(role, ())), None):
            tag = naming.find_column(name, [Heading(own) for own in names]) if name[2:] else None
            if tag is None:
                raise InputError(f"The file has no tag '{name}'. {suggestion(name, names)}")
            wanted.append(tag)
            continue
        alike = [number for number, heading in enumerate(headings) if heading.role == role]
        if len(alike) > _MOST_OF_A_ROLE:
            GaugeTable(grid, headings, rows).only(role)  # refuses
        wanted += alike
    return rows[np.isin(tags, wanted)] if wanted else rows[tags < _MOST_OF_A_ROLE]


def _moments(table: GaugeTable, tags: Ints) -> Ints:
    """A number for each row's time. Tags that are stamped a few seconds apart share one."""
    grid, rows = table.grid, table.rows
    times = np.zeros(rows.size, dtype=np.intp)
    for column in table.columns("time"):
        times = np.unique(
            times * (rows.size + 1) + grid.labels(rows, column)[0], return_inverse=True
        )[1]
    first = np.unique(times, return_index=True)[1]
    if first.size * np.unique(tags).size < 1.2 * rows.size:  # the tags share their stamps
        return times
    codes = grid.codes[rows[first]][:, table.columns("time")].tolist()
    seconds = seconds_of([" ".join(map(grid.word, cells)) for cells in codes])
    order = np.argsort(seconds)
    gaps, joined = np.diff(seconds[order], prepend=-np.inf), np.empty(first.size, dtype=np.intp)
    for within in (SAME_MOMENT, SAME_MOMENT / 4):
        joined[order] = np.cumsum(~(gaps <= within))
        # Where one tag comes twice within that time, the log is a faster one.
        if np.unique(joined[times] * (tags.max() + 1) + tags).size > 0.95 * rows.size:
            return joined[times]
    return times


def _by_time(table: GaugeTable, options: ReadOptions) -> Grid:
    """Pivot from long form (a row for each tag and time) to wide (a column for each tag)."""
    header = table.rows[0] - 1
    table = replace(table, rows=_wanted_rows(table, options))
    grid, rows = table.grid, table.rows
    when, tag, value = (table.columns(role)[0] for role in ("time", "tag", "value"))
    tags, names = grid.labels(rows, tag)
    times = _moments(table, tags)
    # A stamp may come twice, as when the clocks go back. Each is a reading of its own.
    pairs = times * len(names) + tags
    by_pair = np.argsort(pairs, kind="stable")
    repeat = np.empty_like(times)
    repeat[by_pair] = np.arange(rows.size) - np.searchsorted(pairs[by_pair], pairs[by_pair])
    _, first, place = np.unique(times * rows.size + repeat, return_index=True, return_inverse=True)
    values = grid.codes[rows, value].copy()
    for column in table.columns("quality"):
        values[bad_quality(table, column)] = 0
    codes = np.zeros((first.size, len(names)), dtype=np.intc)
    codes[place, tags] = values
    codes[:, 0] = grid.codes[rows[first], when]
    head = np.zeros((2, len(names)), dtype=np.intc)
    head[0, tags] = grid.codes[rows, tag]
    for column in table.columns("unit")[:1]:
        head[1, tags] = grid.codes[rows, column]
    head[:, 0] = grid.codes[header, when], 0
    head, order = head[head.any(axis=1)], np.argsort(first)
    lines = np.concatenate([np.zeros(len(head), dtype=np.intp), grid.lines[rows[first[order]]]])
    return replace(grid, lines=lines, codes=np.vstack([head, codes[order]]))


def bad_quality(table: GaugeTable, column: int) -> np.ndarray:
    ids, texts = table.grid.labels(table.rows, column)
    codes = [_quality_code(text) for text in texts]
    is_classic = _GOOD[0] in codes

    def is_bad(text: str, code: int | None) -> bool:
        if code is None:
            return bool(re.search(WORDS["gauge_words"]["bad"], text.casefold()))
        if is_classic:
            return code not in _GOOD
        return not 0 <= code < _UA_DOUBTFUL or (0 not in codes and 256 <= code < 1024)

    return np.asarray(np.array(list(map(is_bad, texts, codes)))[ids])


def _quality_code(text: str) -> int | None:
    if re.fullmatch(r"0[xX][\da-fA-F]{1,8}", text):
        return int(text, 16)
    return int(text) if re.fullmatch(r"-?[0-9]{1,10}", text) else None
