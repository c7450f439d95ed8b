"""Views as an Excel workbook: a sheet each, numbers as numbers, and native charts."""

import io
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import xlsxwriter

from srdb.common.messages import render
from srdb.reports.chart import Chart, Series
from srdb.reports.columns import column
from srdb.reports.document import FROZEN_JOB
from srdb.reports.view import Table, View

_DASHES = {"solid": "solid", "dashed": "dash", "dashdot": "dash_dot", "dotted": "round_dot"}
_FORMAT_STEPS = (1000, 10, 0.01)  # below each, a number takes the next format
_CHART_ROWS = 23
_MOST_SERIES = 120  # Excel takes 255, and a band is two


def workbook(title: str, views: Sequence[View], units: str = "si") -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": title[:250]})
        sheets = [_Sheet(book, view.title, units) for view in views]
        data = _Sheet(book, "Chart data", units)
        for sheet, view in zip(sheets, views, strict=True):
            sheet.fill(title, view, data)
    return content.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str, units: str) -> None:
        self.book, self.name, self.units, self.sheet = book, name, units, book.add_worksheet(name)
        self.row = self.free_column = 0
        self.widths: dict[int, int] = {}
        self.bold = book.add_format({"bold": True})
        self.heading = book.add_format(
            {
                "bold": True,
                "text_wrap": True,
                "valign": "top",
                "align": "center",
                "bottom": 1,
                "bg_color": "#EEF1F4",
            }
        )
        self.text = book.add_format({"indent": 1})
        self.numbers = [
            book.add_format({"num_format": code})
            for code in ("#,##0", "0.00", "0.0000", "0.000E+00")
        ]
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def fill(self, title: str, view: View, data: "_Sheet") -> None:
        heading = f"{title}: {view.title}"
        if view.title == FROZEN_JOB:  # the whole sheet can then be copied into a job file
            heading = f"# {' '.join(heading.split())}"
        self.line(heading, self.book.add_format({"bold": True, "font_size": 14}))
        if view.synthetic:
            self.line("SYNTHETIC DATA: do not design with this.", self.bold)
        for sentence in textwrap.wrap(self.words(view.answer), 140):
            self.line(sentence, self.bold)
        self.row += 1
        for chart in (chart.in_units(self.units) for chart in view.charts):
            if chart.bare:  # Excel's charts cannot label a drawing
                from srdb.reports.figures import image

                picture = {
                    "image_data": io.BytesIO(image([chart], "png")),
                    "description": chart.title,
                }
                self.sheet.insert_image(self.row, 0, "drawing.png", picture)
            else:
                self.sheet.insert_chart(self.row, 0, data.chart(chart))
            self.row += _CHART_ROWS
        for table in view.tables:
            self.table(table)
        for note in view.notes:
            self.line(note)
        if view.warnings:
            self.row += 1
            self.line("Warnings", self.bold)
        for warning in view.warnings:
            self.line(f"{warning.grade.capitalize()}: {self.words(warning)}")
        for number, width in self.widths.items():
            self.sheet.set_column(number, number, min(width + 3, 60))

    def words(self, text: object) -> str:
        return render(text, "report", self.units)

    def line(self, text: str, style: Any = None) -> None:
        self.sheet.write_string(self.row, 0, self.words(text), style)
        self.row += 1

    def cell(self, row: int, place: int, value: Any, style: Any = None) -> None:
        if isinstance(value, str):  # never a formula, whatever it starts with
            self.sheet.write_string(row, place, self.words(value), style or self.text)
        elif math.isfinite(value):
            code = 0 if value == int(value) else sum(abs(value) < size for size in _FORMAT_STEPS)
            self.sheet.write_number(row, place, value, self.numbers[code])
        width = len(value) if isinstance(value, str) and (style is None or place == 0) else 12
        self.widths[place] = max(self.widths.get(place, 12), width)

    def table(self, table: Table) -> None:
        columns = [column(key, self.units) for key in table.shown]
        if not columns:
            return
        if table.title:
            self.line(table.title, self.bold)
        if not table.sideways and max(len(found.heading) for found in columns) > 13:
            self.sheet.set_row(self.row, 46)
        for across, found in enumerate(columns):
            values = [
                found.heading,
                *(
                    None if row.get(found.key) is None else found.value(row[found.key])
                    for row in table.rows
                ),
            ]
            for down, value in enumerate(values):
                row, place = (across, down) if table.sideways else (down, across)
                if value is not None:
                    self.cell(self.row + row, place, value, None if down else self.heading)
        self.row += (len(columns) if table.sideways else len(table.rows) + 1) + 1

    def chart(self, chart: Chart) -> Any:
        """A native chart, whose points are written on this sheet."""
        drawn = self.book.add_chart({"type": "scatter"})
        hidden: list[int] = []
        for series in chart.series[:_MOST_SERIES]:
            for y in [series.y] if series.upper is None else [series.y, series.upper]:
                if not series.in_legend or y is series.upper:
                    hidden.append(len(drawn.series))
                drawn.add_series({**self._points(chart, series, y), **_look(series)})
        # XlsxWriter reads a leading = or a sheet reference in any chart text as a formula.
        drawn.set_title(
            {"name": f"\u200b{chart.title}".replace("!", "ǃ"), "name_font": {"size": 12}}
        )
        grid = {
            "major_gridlines": {"visible": True, "line": {"color": "#E2E5E9"}},
            "label_position": "low",
            "num_format": "General",
        }
        ends = dict(zip(("min", "max"), chart.y_range or (), strict=False))
        drawn.set_x_axis({"name": chart.x_label, "log_base": 10 if chart.log_x else None, **grid})
        drawn.set_y_axis(
            {"name": chart.y_label, "log_base": 10 if chart.log_y else None, **grid, **ends}
        )
        drawn.set_legend({"delete_series": hidden})
        drawn.set_size({"width": 900, "height": 430})
        return drawn

    def _points(self, chart: Chart, series: Series, y: Any) -> dict[str, Any]:
        place, self.free_column = self.free_column, self.free_column + 3
        self.sheet.set_column(place, place + 1, 18)
        self.sheet.write_string(0, place, series.label, self.bold)
        for offset, (label, values) in enumerate(((chart.x_label, series.x), (chart.y_label, y))):
            self.sheet.write_string(1, place + offset, label, self.heading)
            for row, value in enumerate(np.asarray(values, dtype=float).tolist(), 2):
                self.cell(row, place + offset, value)
        last = len(series.x) + 1
        return {
            "name": [self.name, 0, place],
            "categories": [self.name, 2, place, last, place],
            "values": [self.name, 2, place + 1, last, place + 1],
        }


def _look(series: Series) -> dict[str, Any]:
    if series.style in ("points", "marks"):
        shape = (
            {"type": "diamond", "size": 9}
            if series.style == "marks"
            else {"type": "circle", "size": 4}
        )
        return {
            "line": {"none": True},
            "marker": {**shape, "fill": {"color": series.hex}, "border": {"color": series.hex}},
        }
    line = {
        "color": series.hex,
        "width": {"thick": 5, "band": 0.75}.get(series.style, 1.75),
        "dash_type": _DASHES[series.pattern] if series.is_line else "square_dot",
    }
    return {"line": line, "marker": {"type": "none"}}
