"""A result, ready to show. Row keys end in their unit, and are the keys of --json."""

import csv
import io
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from srdb.common.errors import SYNTHETIC, InputError, Notice, distinct, listed
from srdb.common.spreadsheets import inert
from srdb.reports.chart import Chart
from srdb.reports.grades import GRADES, grade
from srdb.reports.prose import with_units

Row = dict[str, Any]
_SUBJECT_KEYS = ("fluid", "case", "pump", "label", "name", "form", "first", "second")
_MOST_OF_A_KIND = 4


@dataclass(frozen=True)
class Table:
    """`keys` are the columns; empty ones are left out. `sideways` turns rows into columns.

    A `blank_form` is for filling in by hand.
    """

    rows: Sequence[Row]
    keys: str
    title: str = ""
    sideways: bool = False
    blank_form: bool = False

    @property
    def shown(self) -> list[str]:
        keys = self.keys.split()
        return [
            key for key in keys if any(row.get(key) not in (None, "", [], ()) for row in self.rows)
        ]


@dataclass(frozen=True)
class RowWarning:
    """A warning, the rows that it concerns (none: all of them), and their names."""

    notice: Notice
    rows: frozenset[int]
    subject: str

    @property
    def grade(self) -> str:
        return grade(self.notice)

    def __str__(self) -> str:
        return f"{self.subject}: {self.notice.message}" if self.subject else self.notice.message


@dataclass(frozen=True)
class View:
    title: str
    rows: Sequence[Row]
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    draw: Callable[[], Sequence[Chart]] = tuple
    notices: Sequence[Notice] = ()  # beside those of the rows
    answer: str = ""  # what was asked, in a sentence or two
    named_by: tuple[str, ...] = ()  # the keys that name a warning's rows, where its text says which

    @cached_property
    def synthetic(self) -> bool:
        return SYNTHETIC in self.notices or any(
            SYNTHETIC in row.get("warnings", ()) for row in self.rows
        )

    @cached_property
    def charts(self) -> list[Chart]:
        tag = " (synthetic data)" if self.synthetic else ""
        return [replace(chart, title=chart.title + tag) for chart in self.draw() if chart.series]

    def answer_in(self, units: str) -> str:
        shown = [self.rows, *(table.rows for table in self.tables)]
        named = (row.get(key) for rows in shown for row in rows[:2000] for key in _SUBJECT_KEYS)
        names = {re.sub(r" \((lower|mean|upper)\)$", "", str(name)) for name in named if name}
        return with_units(self.answer, units, alone=True, names=names)

    def has_all_rows(self, table: Table) -> bool:
        return set(map(id, table.rows)) == set(map(id, self.rows))

    @cached_property
    def warnings(self) -> list[RowWarning]:
        """Each once, the gravest first. Past a few of one kind, the rest are counted."""
        where: dict[Notice, list[int]] = {notice: [] for notice in self.notices}
        for number, row in enumerate(self.rows):
            for notice in distinct(row.get("warnings", ())):
                where.setdefault(notice, []).append(number)
        found, seen = [], Counter[str]()
        rest: dict[str, list[int]] = {}
        for notice, rows in where.items():
            seen[notice.code] += 1
            if seen[notice.code] <= _MOST_OF_A_KIND or not rows:
                found.append(self._warning(notice, rows))
            else:
                rest.setdefault(notice.code, []).extend(rows)
        for code, rows in rest.items():
            message = (
                f"{seen[code] - _MOST_OF_A_KIND} more warning(s) of this kind; --json lists "
                "them all."
            )
            found.append(RowWarning(Notice(code, message), frozenset(rows), ""))

        def order(one: RowWarning) -> tuple[bool, bool, int]:
            is_short = one.notice.code == "short-of-flow"
            return one.notice != SYNTHETIC, not is_short, GRADES.index(one.grade)

        return sorted(found, key=order)

    def _warning(self, notice: Notice, rows: list[int]) -> RowWarning:
        if len(rows) in (0, len(self.rows)):
            return RowWarning(notice, frozenset(), "")
        if self.named_by:
            parts = (filter(None, map(self.rows[n].get, self.named_by)) for n in rows)
            subjects = dict.fromkeys(" / ".join(own) for own in parts)
            return RowWarning(notice, frozenset(rows), listed(subjects, 3))
        keys = [key for key in _SUBJECT_KEYS if self.rows[0].get(key)]
        inside = set(rows)
        # Name the rows by as few of their keys as tell them from the others.
        for size in range(1, len(keys) + 1):
            names = [
                " / ".join(str(row[key]) for key in keys[:size] if row.get(key))
                for row in self.rows[:2000]
            ]
            ours = dict.fromkeys(name for n, name in enumerate(names) if n in inside)
            if ours and not any(name in ours for n, name in enumerate(names) if n not in inside):
                return RowWarning(notice, frozenset(rows), listed(ours, 3))
        # Rows are numbered as they are printed, which may be best first.
        printed = next((t.rows for t in self.tables if self.has_all_rows(t)), self.rows)
        own = {id(self.rows[n]) for n in rows}
        numbers = [n for n, row in enumerate(printed, 1) if id(row) in own]
        subject = f"{'Rows' if len(rows) > 1 else 'Row'} {listed(numbers, 4)}"
        return RowWarning(notice, frozenset(rows), subject)

    def without(self, said: Collection[Notice]) -> "View":
        """For a page that has given these warnings already."""
        rows = [
            {
                **row,
                "warnings": [notice for notice in row.get("warnings", ()) if notice not in said],
            }
            for row in self.rows
        ]
        return replace(self, rows=rows, notices=[n for n in self.notices if n not in said])

    def _all_rows(self) -> list[Row]:
        return [
            {**row, "warnings": distinct([*row.get("warnings", ()), *self.notices])}
            for row in self.rows
        ]

    def json(self) -> str:
        lines = (json.dumps(_plain(row), allow_nan=False) for row in self._all_rows())
        return "[" + ",\n ".join(lines) + "]"

    def csv(self) -> str:
        rows, text = self._all_rows(), io.StringIO()
        writer = csv.DictWriter(
            text, list({key: 0 for row in rows for key in row}), lineterminator="\n"
        )
        writer.writeheader()
        for row in rows:
            row["warnings"] = " | ".join(f"{n.code}: {n.message}" for n in row["warnings"])
            writer.writerow({key: _cell(_plain(value)) for key, value in row.items()})
        return text.getvalue() if rows else ""


def view_or_refusal(title: str, build: Callable[[], View]) -> View:
    """One part that cannot be computed does not cost the whole report or page."""
    try:
        return build()
    except InputError as error:
        return View(
            title,
            (),
            (),
            notices=[Notice("not-computed", f"{title} could not be computed: {error}")],
        )


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Notice):
        return asdict(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return inert(value) if isinstance(value, str) else value


def scaled(value: float | None, factor: float) -> float | None:
    """For a key whose unit is not SI. Fifteen digits shed the factor's rounding."""
    return None if value is None else float(f"{value * factor:.15g}")
