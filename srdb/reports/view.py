"""A result, ready to show. Row keys end in their unit, and are the keys of --json."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from srdb.common.errors import NOTE, SERIOUS, SYNTHETIC, InputError, Notice, distinct, listed
from srdb.common.messages import joined, say
from srdb.common.spreadsheets import inert
from srdb.reports.chart import Chart
from srdb.reports.warnings import RowWarning, gathered

Row = dict[str, Any]
_SUBJECT_KEYS = ("fluid", "case", "pump", "label", "name", "form", "first", "second")


class LazyRows(Sequence[Row]):
    """Rows that are built when they are first read. A summary of many needs only their warnings."""

    def __init__(self, warnings: Sequence[Sequence[Notice]], row: Callable[[int], Row]) -> None:
        self.warnings_only = [{"warnings": own} for own in warnings]
        self._row = row

    @cached_property
    def _rows(self) -> list[Row]:
        return [self._row(number) | own for number, own in enumerate(self.warnings_only)]

    def __len__(self) -> int:
        return len(self.warnings_only)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]


@dataclass(frozen=True)
class Table:
    """`keys` are the columns; empty ones are left out. `sideways` turns rows into columns.

    A report puts one that `is_long` in its appendix.
    """

    rows: Sequence[Row]
    keys: str
    title: str = ""
    sideways: bool = False
    is_long: bool = False

    @property
    def shown(self) -> list[str]:
        keys = self.keys.split()
        return [
            key for key in keys if any(row.get(key) not in (None, "", [], ()) for row in self.rows)
        ]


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
    # Of a study's rows, those that it offers. The others' warnings are shown as notes.
    is_offered: Callable[[Row], bool] = lambda _: True

    @property
    def _warned_rows(self) -> Sequence[Row]:
        return self.rows.warnings_only if isinstance(self.rows, LazyRows) else self.rows

    @cached_property
    def synthetic(self) -> bool:
        return SYNTHETIC in self.notices or any(
            SYNTHETIC in row.get("warnings", ()) for row in self._warned_rows
        )

    @cached_property
    def charts(self) -> list[Chart]:
        tag = " (synthetic data)" if self.synthetic else ""
        return [replace(chart, title=chart.title + tag) for chart in self.draw() if chart.series]

    def has_all_rows(self, table: Table) -> bool:
        return set(map(id, table.rows)) == set(map(id, self.rows))

    @cached_property
    def warnings(self) -> list[RowWarning]:
        """With the rows' design notes, each matter once."""
        rows_of: dict[Notice, list[int]] = {notice: [] for notice in self.notices}
        rows = self._warned_rows
        has_offer = any(map(self.is_offered, rows))
        offered = {n for row in filter(self.is_offered, rows) for n in row.get("warnings", ())}
        for number, row in enumerate(rows):
            notes = row["notes"] if isinstance(row.get("notes"), tuple) else ()
            for notice in distinct([*row.get("warnings", ()), *notes]):
                shown = (
                    replace(notice, grade=NOTE) if has_offer and notice not in offered else notice
                )
                rows_of.setdefault(shown, []).append(number)
        return gathered(rows_of, self._subject)

    def _named(self, rows: list[int]) -> str:
        """These rows, by fluid and case. A fluid that is concerned throughout is named once."""
        names = [tuple(filter(None, map(row.get, self.named_by))) for row in self.rows]
        subjects = dict.fromkeys(names[number] for number in rows)
        spared = {name for name in names if name not in subjects}
        if not spared:
            return ""
        spared_fluids = {name[0] for name in spared if name}
        spared_at_any_limit = set(map(_without_limit, spared_fluids))
        brief = []
        for fluid, *cases in filter(None, subjects):
            if _without_limit(fluid) not in spared_at_any_limit:
                brief.append(_without_limit(fluid))
            elif fluid not in spared_fluids or not cases:
                brief.append(fluid)
            else:
                brief.append(f"{fluid} in '{cases[0]}'")
        return listed(dict.fromkeys(brief), 3)

    def _subject(self, rows: list[int]) -> str:
        if len(rows) == len(self.rows):
            return ""
        if self.named_by:
            return self._named(rows)
        keys = [key for key in _SUBJECT_KEYS if self.rows[0].get(key)]
        inside, first_rows = set(rows), self.rows[:2000]
        # Name the rows as briefly as tells them from the others: first by fluid, at any limit.
        namings = (
            [[_without_limit(row.get("fluid") or "") for row in first_rows]]
            if "fluid" in keys
            else []
        )
        for size in range(1, len(keys) + 1):
            namings.append(
                [joined((r[key] for key in keys[:size] if r.get(key)), " / ") for r in first_rows]
            )
        for names in namings:
            ours = dict.fromkeys(name for n, name in enumerate(names) if n in inside)
            if ours and not any(name in ours for n, name in enumerate(names) if n not in inside):
                return listed(ours, 3)
        # Rows are numbered as they are printed, which may be best first.
        printed = next((t.rows for t in self.tables if self.has_all_rows(t)), self.rows)
        own = {id(self.rows[n]) for n in rows}
        numbers = [n for n, row in enumerate(printed, 1) if id(row) in own]
        return f"{'Rows' if len(rows) > 1 else 'Row'} {listed(numbers, 4)}"

    def without(self, said: Collection[Notice]) -> "View":
        """For a page that has given these warnings already."""
        rows = [
            {
                **row,
                "warnings": [notice for notice in row.get("warnings", ()) if notice not in said],
                **({"notes": ()} if isinstance(row.get("notes"), tuple) else {}),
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


def _without_limit(name: str) -> str:
    return re.sub(r" \((lower|mean|upper)\)", "", name)


def view_or_refusal(title: str, build: Callable[[], View]) -> View:
    """One part that cannot be computed does not cost the whole report or page."""
    try:
        return build()
    except InputError as error:
        return View(
            title,
            (),
            (),
            notices=[
                Notice(
                    "not-computed",
                    say("{title} could not be computed: {error}", title=title, error=str(error)),
                    SERIOUS,
                )
            ],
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
