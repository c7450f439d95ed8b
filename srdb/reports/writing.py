"""The report of a job or a network, as a file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from srdb.common.errors import SYNTHETIC, InputError, Notice, distinct
from srdb.common.files import PathLike, write_whole
from srdb.jobs.job import Job
from srdb.jobs.network.document import Network
from srdb.reports.view import View
from srdb.reports.views.jobs.enquiry import enquiry_view
from srdb.reports.views.report.job import job_report
from srdb.reports.views.report.network import network_report
from srdb.reports.views.report.summary import title_block
from srdb.store.handle import Store


def report_content(
    job: Job | Network, store: Store, kind: str, units: str = "si", *, appendix: bool = True
) -> tuple[bytes, tuple[Notice, ...]]:
    """The xlsx or html file, and the warnings that it carries."""
    from srdb.reports.html import page
    from srdb.reports.workbook import workbook

    if isinstance(job, Job):
        document = job_report(job, store, units, appendix=appendix)
    else:
        document = network_report(job, units, appendix=appendix)
    if kind == "xlsx":
        content = workbook(job.name, _with_duties_in_summary(document.sheets), units)
    else:
        content = page(document, units).encode()
    notices = [SYNTHETIC] if document.summary.synthetic else []
    notices += document.design_notices
    # A study's own warnings are about other designs, but one that was refused is missing.
    notices += [n for view in document.appendix for n in view.notices if n.code == "not-computed"]
    return content, distinct(notices)


def enquiry_content(job: Job | Network, units: str = "si") -> tuple[bytes, tuple[Notice, ...]]:
    """The one-page enquiry sheet, and the warnings that it carries."""
    from srdb.reports.html import enquiry_sheet

    if not isinstance(job, Job):
        raise InputError("An enquiry sheet is for a job, which has one pump position.")
    view = enquiry_view(job)
    notices = distinct(notice for own in view.warnings for notice in own.members)
    return enquiry_sheet(view, title_block(job.top), units).encode(), notices


def _with_duties_in_summary(views: list[View]) -> list[View]:
    """A sheet is no page: it has room for the duty points, which other workbooks link to."""
    summary, *others = views
    duties = [view.tables[0] for view in others if view.title == "Duty points" and view.tables]
    return [replace(summary, tables=[*summary.tables, *duties]), *others]


def report(
    job: Job | Network,
    target: PathLike,
    store: Store | None = None,
    *,
    units: str = "si",
    inputs: Iterable[PathLike] = (),
    appendix: bool = True,
    enquiry: bool = False,
) -> tuple[Notice, ...]:
    """Write the report of a job or a network, for a client to read and an engineer to sign.

    Args:
        job: A job or a network.
        target: The file to write. Its name ends in .html or .xlsx.
        store: The database whose stock pumps a study may rank. By default, `Store()`.
        units: "si" or "us".
        inputs: Files that the report must never be written over.
        appendix: Whether to add the long tables, the studies and the job file.
        enquiry: Whether to write instead one HTML page, with the duty to ask a pump supplier for.

    Returns:
        The warnings that it carries.

    >>> warnings = srdb.report(srdb.read_job("job.toml"), "report.html", appendix=False)
    >>> warnings[0].code
    'synthetic-data'
    """
    kind, store = Path(target).suffix.lower().lstrip("."), store or Store()
    if kind not in ("xlsx", "html", "htm"):
        raise InputError(f"{target}: A report's name must end in .xlsx or .html.")
    if enquiry and kind == "xlsx":
        raise InputError(f"{target}: An enquiry sheet's name must end in .html.")
    if enquiry:
        content, notices = enquiry_content(job, units)
    else:
        content, notices = report_content(job, store, kind, units, appendix=appendix)
    write_whole(target, content, [store.path, *inputs])
    return notices
