"""A report: its first page, its sections, and an appendix that can be left out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from srdb.common.errors import NOTE, SYNTHETIC, Notice
from srdb.common.messages import shape_of
from srdb.reports.view import View

FROZEN_JOB = "Frozen job"
_LONGEST_CELL = 30_000
_PART_OF_A_LIST = re.compile(r".{1,2000}$|.{1,2000}\],|.{1,2000}\d,|.{1,2000}")
_FROZEN_DATA = re.compile(r"frozen = '''.*?'''", re.DOTALL)


@dataclass(frozen=True)
class Report:
    """`assumed` are the defaults that were taken. `source` is the text of the job file, and
    `frozen` writes the same job with its data.

    A section's long tables go to the appendix, as do all of `extras`.
    """

    title: str
    summary: View
    assumed: Sequence[str]
    sections: Sequence[View]
    extras: Sequence[View]
    source: str
    frozen: Callable[[], str]
    has_appendix: bool = True

    @cached_property
    def design_notices(self) -> list[Notice]:
        """Those of the design itself, and not of a study of other designs."""
        views = (self.summary, *self.sections)
        return [notice for view in views for own in view.warnings for notice in own.members]

    @cached_property
    def warnings(self) -> View:
        """The one list of assumptions and cautions. What a check's row says is not said again."""
        findings = [str(row.get("finding")) for table in self.summary.tables for row in table.rows]
        in_checks = {
            shape_of(notice.message)
            for notice in self.design_notices
            if any(notice.message in finding for finding in findings)
        }
        unsaid = {n for n in self.design_notices if shape_of(n.message) not in in_checks} - {
            SYNTHETIC
        }
        rows = [
            {"fluid": row["fluid"], "warnings": [n for n in row.get("warnings", ()) if n in unsaid]}
            for view in (self.summary, *self.sections)
            for row in view.rows
            if row.get("fluid")
        ]
        of_a_fluid = {notice for row in rows for notice in row["warnings"]}
        general = [n for n in self.design_notices if n in unsaid and n not in of_a_fluid]
        defaults = [Notice(f"default-{n}", text, NOTE) for n, text in enumerate(self.assumed)]
        return View("Assumptions", rows, (), notices=[*general, *defaults], named_by=("fluid",))

    def _quiet(self, view: View) -> View:
        """Without what the list has said, in any figures; and without notes."""
        said = {notice.code for notice in self.design_notices} - {SYNTHETIC.code}
        warned = (notice for warning in view.warnings for notice in warning.members)
        return view.without({own for own in warned if own.code in said or own.grade == NOTE})

    @property
    def body(self) -> list[View]:
        short = [_with_tables(self._quiet(view), is_long=False) for view in self.sections]
        return [self._quiet(self.summary), self.warnings, *short]

    @property
    def appendix(self) -> list[View]:
        if not self.has_appendix:
            return []
        long = [
            View(view.title, (), _with_tables(view, is_long=True).tables) for view in self.sections
        ]
        return [*(view for view in long if view.tables), *map(self._quiet, self.extras)]

    @property
    def sheets(self) -> list[View]:
        """A workbook has room to keep each long table beside its own section."""
        if not self.has_appendix:
            return self.body
        whole = [self._quiet(view) for view in (*self.sections, *self.extras)]
        files = {"Job file": self.listing, FROZEN_JOB: self.frozen()}
        return [
            *self.body[:2],
            *whole,
            *(View(name, (), (), _in_cells(text)) for name, text in files.items()),
        ]

    @property
    def listing(self) -> str:
        """The job file to read, without the data that a frozen one holds."""
        return _FROZEN_DATA.sub("frozen = '…'", self.source)


def _in_cells(text: str) -> list[str]:
    """Its lines. One that is too long for a cell is broken inside its list, as TOML allows."""
    return [
        part
        for line in text.splitlines()
        for part in (_PART_OF_A_LIST.findall(line) if len(line) > _LONGEST_CELL else [line])
    ]


def _with_tables(view: View, *, is_long: bool) -> View:
    tables = [table for table in view.tables if table.is_long == is_long and table.shown]
    return replace(view, tables=tables)
