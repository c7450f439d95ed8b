"""Tables in HTML, or in Excel 2003's XML. Programs save both under the name .xls."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

_WIDEST_SPAN = 1000


def is_markup(start: str) -> bool:
    return bool(
        re.match(r"\s*<(?:!doctype|html|table|\?xml|meta|head|body|style|div|!--)", start, re.I)
    )


def rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Text outside any table counts as a row of one cell, so that titles are kept."""
    parser = _Tables()
    parser.feed(text)
    parser.close()
    parser.end_row()
    return enumerate(parser.rows, 1)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.row: list[str] = []
        self.cell: int | None = None
        self.covered: dict[int, int] = {}  # by column: the rows that a cell above still spans
        self.hidden = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        numbers = {
            name.removeprefix("ss:"): min(int(value), _WIDEST_SPAN)
            for name, value in attrs
            if value and value.isdecimal() and len(value) < 9
        }
        if tag in ("style", "script", "title", "styles", "documentproperties"):
            self.hidden += 1
        elif tag in ("tr", "row"):
            self.end_row()
            self.covered = {column: left - 1 for column, left in self.covered.items() if left > 1}
        elif tag in ("td", "th", "cell"):
            while len(self.row) in self.covered or len(self.row) < numbers.get("index", 0) - 1:
                self.row.append("")
            self.cell = len(self.row)
            self.row += [""] * max(numbers.get("colspan", numbers.get("mergeacross", 0) + 1), 1)
            if numbers.get("rowspan", 1) > 1:
                self.covered |= dict.fromkeys(range(self.cell, len(self.row)), numbers["rowspan"])
        elif tag in ("br", "sup") and self.cell is not None:
            self.row[self.cell] += " " if tag == "br" else "^"

    def handle_endtag(self, tag: str) -> None:
        if tag in ("style", "script", "title", "styles", "documentproperties"):
            self.hidden = max(self.hidden - 1, 0)
        elif tag in ("td", "th", "cell"):
            self.cell = None
        elif tag in ("tr", "row", "table"):
            self.end_row()

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self.hidden:
            self.row[self.cell] += data
        elif data.strip() and not self.hidden and not self.row:
            self.rows.append([" ".join(data.split())])

    def end_row(self) -> None:
        if self.row:
            self.rows.append([" ".join(cell.split()) for cell in self.row])
        self.row, self.cell = [], None
