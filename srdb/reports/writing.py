"""The report of a job or a network, as a file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from srdb.common.errors import InputError, Notice, distinct
from srdb.common.files import PathLike, write_whole
from srdb.common.version import VERSION
from srdb.jobs.job import Job
from srdb.jobs.network.document import Network
from srdb.reports.view import Table, View
from srdb.reports.views.report.job import report_views
from srdb.reports.views.report.network import network_report_views
from srdb.store.handle import Store


def report_content(
    job: Job | Network, store: Store, kind: str, units: str = "si"
) -> tuple[bytes, tuple[Notice, ...]]:
    """The xlsx or html file, and the warnings that it carries."""
    from srdb.reports.html import page
    from srdb.reports.workbook import workbook

    views = (
        report_views(job, store, units)
        if isinstance(job, Job)
        else network_report_views(job, units)
    )
    content = (
        workbook(job.name, _with_duties_in_summary(views), units)
        if kind == "xlsx"
        else page(job.name, views, units).encode()
    )
    return content, distinct(warning.notice for view in views for warning in view.warnings)


def _with_duties_in_summary(views: list[View]) -> list[View]:
    """A sheet is no page: it has room for the duty points, which other workbooks link to."""
    summary, *others = views
    duties = [view.tables[0] for view in others if view.title == "Duty points"]
    program = Table([{"program": f"srdb {VERSION}"}], "program", sideways=True)
    return [replace(summary, tables=[*summary.tables, *duties, program]), *others]


def report(
    job: Job | Network,
    target: PathLike,
    store: Store | None = None,
    *,
    units: str = "si",
    inputs: Iterable[PathLike] = (),
) -> tuple[Notice, ...]:
    """Write an .xlsx or .html file, never over one of `inputs`. Returns its warnings."""
    kind, store = Path(target).suffix.lower().lstrip("."), store or Store()
    if kind not in ("xlsx", "html", "htm"):
        raise InputError(f"{target}: a report's name must end in .xlsx or .html.")
    content, notices = report_content(job, store, kind, units)
    write_whole(target, content, [store.path, *inputs])
    return notices
