"""Views as HTML. The report and the workbench share these templates."""

from base64 import b64encode
from functools import cache

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from srdb.common.errors import NOTE, SYNTHETIC
from srdb.common.messages import render
from srdb.common.version import VERSION
from srdb.reports.chart import Chart
from srdb.reports.columns import column
from srdb.reports.document import Report
from srdb.reports.view import Row, View
from srdb.reports.warnings import RowWarning

LOADER = PackageLoader("srdb.reports")


def _numbered(view: View) -> list[tuple[int, RowWarning]]:
    """The warnings, but for the one that has a banner of its own."""
    return list(enumerate((w for w in view.warnings if w.notice != SYNTHETIC), 1))


def _marks(view: View, row: Row) -> list[tuple[int, str]]:
    """The numbers and texts of the warnings that concern this row, but not every row."""
    own = row.get("warnings", ())
    shown = ((n, w) for n, w in _numbered(view) if w.rows and w.grade != NOTE)
    return [(n, w.notice.message) for n, w in shown if set(own) & set(w.members)]


HELPERS = {
    "column": column,
    "marks": _marks,
    "numbered": _numbered,
    "version": VERSION,
}


def _in_report(text: object, units: str) -> str:
    return render(text, "report", units)


def _svg(chart: Chart) -> Markup:
    from srdb.reports.figures import image

    text = image([chart], "svg").decode()
    return Markup(text[text.index("<svg") :])  # matplotlib has escaped every label


def _attached(text: str) -> str:
    return f"data:application/toml;base64,{b64encode(text.encode()).decode()}"


@cache
def _environment() -> Environment:
    environment = Environment(loader=LOADER, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.globals.update(HELPERS, svg=_svg, attached=_attached, words=_in_report)
    return environment


def page(report: Report, units: str = "si") -> str:
    """One page that needs no other file."""
    return _environment().get_template("report.html").render(report=report, units=units)


def enquiry_sheet(view: View, heading: Row, units: str = "si") -> str:
    template = _environment().get_template("enquiry.html")
    return template.render(view=view, heading=heading, units=units)
