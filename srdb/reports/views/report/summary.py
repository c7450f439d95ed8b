"""A report's first page: the title block, the verdict, its chart, the checks and the signatures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from srdb.common.version import VERSION
from srdb.jobs.checking.points import Point
from srdb.jobs.document import SharedSpec
from srdb.reports.chart import Chart
from srdb.reports.view import Row, Table, View

_SIGNATURES = Table(
    [
        {"role": role, "name": " ", "signature": " ", "date": " "}
        for role in ("Prepared", "Checked", "Approved")
    ],
    "role name signature date",
)


def title_block(top: SharedSpec) -> Row:
    return {
        "client": top.label,
        "project": top.name,
        "document_number": top.document,
        "revision": top.revision,
        "date": date.today().isoformat(),
        "calculated_by": f"srdb {VERSION}",
    }


def summary_view(
    top: SharedSpec, checks: View, points: Sequence[Point], draw: Callable[[], Sequence[Chart]]
) -> View:
    """Its rows hold the warnings of every point that was checked, for the report's one list."""
    heading = title_block(top)
    return replace(
        checks,
        title="Summary",
        rows=[{"fluid": point.fluid.label, "warnings": point.warnings} for point in points],
        tables=[Table([heading], " ".join(heading), sideways=True), *checks.tables, _SIGNATURES],
        notes=[top.notes] if top.notes else [],
        draw=draw,
    )


def span(values: Sequence[float | None]) -> tuple[float, float] | None:
    known = [value for value in values if value is not None]
    return (min(known), max(known)) if known else None
