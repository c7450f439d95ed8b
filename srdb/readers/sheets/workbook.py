"""Workbooks, opened only after their size has been checked."""

import datetime
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence

from srdb.common import limits
from srdb.common.errors import InputError

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A cell's place, and the far corner that a sheet claims. Starting on a letter makes each fast.
_REFERENCE = re.compile(rb"""r(?<=\sr)\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_CORNER = re.compile(rb"""dimension ref="\w+:([A-Za-z]*)(\d+)["']""")
_CELL, _ROW = re.compile(rb"<(?:\w+:)?c[ />]"), re.compile(rb"<(?:\w+:)?row[ />]")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:/?>|\s(?![^>]*\br\s*=)[^>]*>)")
_SHARED_STRING = re.compile(rb"<(?:\w+:)?si/>|<(?:\w+:)?si>.*?</(?:\w+:)?si>", re.DOTALL)
_SHARED_CELL = re.compile(rb"""t\s*=\s*["']s["'][^<]*<(?:\w+:)?v>\s*(\d{1,12})""")
_LONG_STRING = 60  # bytes, with its tags: below it, the limit on cells bounds the memory
_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)
_DAMAGED = (
    "The file is a damaged or protected workbook. Open it, and save it again as .xlsx or CSV."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def sheets(content: bytes) -> Iterator[tuple[str, bool, Iterator[tuple[int, list[str | float]]]]]:
    """Each sheet's name, whether it is hidden, and its rows with their numbers."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    (_check_archive if content.startswith(_ZIP) else _check_compound)(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.start is not None:
                hidden = about.visible != SheetVisibleEnum.Visible
                yield about.name, hidden, _rows(sheet.iter_rows(), sheet.start[1])
    except (KeyboardInterrupt, GeneratorExit, MemoryError):
        raise
    except BaseException:  # the library's panics are not Exceptions
        raise InputError(_DAMAGED) from None


def _rows(rows: Iterator[Sequence[object]], indent: int) -> Iterator[tuple[int, list[str | float]]]:
    for number, row in enumerate(rows, 1):
        yield number, [*[""] * indent, *map(_cell, row)]


def _cell(value: object) -> str | float:
    if isinstance(value, (str, float)):
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    return str(value)


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
                raise InputError(
                    "The workbook unpacks to over 500 MB, the most that srdb reads. Split it."
                )
            if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
                raise InputError(
                    "The file is an archive, but not an .xlsx workbook. Save it as one."
                )
            for member in members:
                _check_member(archive, member)
            _check_shared_strings(archive)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError(_DAMAGED) from None


def _check_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Reading to the end proves the stated size, and finds the sheet's true extent."""
    rows = columns = cells = 0
    unplaced = _UnplacedCells()
    tail = b""
    with archive.open(member) as file:
        while chunk := file.read(1 << 22):
            cells += chunk.count(b"<c ") + chunk.count(b"<c>") + chunk.count(b"<si>")
            references = _REFERENCE.findall(tail + chunk) + _CORNER.findall(tail + chunk)
            for letters in {letters for letters, _ in references}:
                columns = max(columns, column_number(letters.decode()))
            numbers = {row for letters, row in references if letters}
            rows = max([rows, *(int(row[:12]) for row in numbers)])
            claimed = re.search(rb'uniqueCount="(\d{1,12})', chunk)
            _check_extent(unplaced.extent(chunk, rows, columns))
            _check_extent(max(rows * columns, cells, int(claimed[1]) if claimed else 0))
            tail = chunk[-40:]


class _UnplacedCells:
    """A cell may leave out its reference, and then follows the last. So may a row."""

    def __init__(self) -> None:
        self.is_seen, self.rows, self.highest_row, self.widest, self.in_row = False, 0, 0, 0, 0

    def extent(self, chunk: bytes, rows: int, columns: int) -> int:
        """The most cells that the sheet could span, given the next part of its text."""
        self.is_seen = self.is_seen or bool(_UNPLACED.search(chunk))
        if not self.is_seen:
            return 0
        first, *others = (len(_CELL.findall(row)) for row in _ROW.split(chunk))
        counts = [self.in_row + first, *others]
        self.rows, self.in_row = self.rows + len(others), counts[-1]
        self.widest = max(self.widest, *counts)
        numbers = (int(row[:12]) for _, row in _REFERENCE.findall(chunk))
        self.highest_row = max(self.highest_row, *numbers, rows)
        return max(self.highest_row, self.rows) * max(self.widest, columns)


def _check_shared_strings(archive: zipfile.ZipFile) -> None:
    """Each cell gets its own copy of a shared string, so a small file can fill the memory."""
    names = archive.namelist()
    lengths = [
        match.end() - match.start()
        for name in names
        if name.lower().endswith("sharedstrings.xml")
        for match in _SHARED_STRING.finditer(archive.read(name))
    ]
    if max(lengths, default=0) < _LONG_STRING:
        return
    total = 0
    for name in names:
        with archive.open(name) as file:
            while chunk := file.read(1 << 22):
                places = (int(place) for place in _SHARED_CELL.findall(chunk))
                total += sum(lengths[place] for place in places if place < len(lengths))
                if total > limits.UNPACKED_BYTES / 2:
                    raise InputError(
                        "The workbook's cells repeat a very long text, over 250 MB in all. "
                        "Clear those cells."
                    )


def _check_compound(content: bytes) -> None:
    """An .xls sheet states its extent in a record, and the library reserves that much."""
    for record in _DIMENSIONS.finditer(content):
        first_row, last_row, first_column, last_column = struct.unpack("<IIHH", record[1])
        if last_row < first_row:
            raise InputError(_DAMAGED)
        _check_extent((last_row - first_row) * max(abs(last_column - first_column), 1))


def _check_extent(cells: int) -> None:
    if cells > limits.SHEET_CELLS:
        raise InputError(
            f"A sheet spans over {limits.SHEET_CELLS:,} cells, the most that srdb reads. Delete "
            "stray cells far from the data, or save it as CSV."
        )


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(c) - 64) * 26**place for place, c in enumerate(reversed(letters.upper()[:6])))


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(65 + last)
