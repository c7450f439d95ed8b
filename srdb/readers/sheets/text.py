"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np

from srdb.common.errors import CAUTION, NOTE, InputError, Notice
from srdb.common.messages import remedy, say, sentences
from srdb_fitting.arrays import Ints

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "cp949", "gbk"]
_TOLD_BY_WORDS = ("mac-roman", "cp850", "cp1251", "cp866", "koi8-r", "mac-cyrillic", "gbk")
_UNIT_SIGNS = ("°", "µ", "·", "¹", "²", "³")
_TELLTALES = re.compile(
    r"[°º] ?[CFС]\b|µ[NmP]|Pa·s|[mt][²³]|osität|osité|pérature|"
    r"сдвига|[Вв]язкость|[Тт]емпература|\bПа\b|Расход|Давление|Напор|Отметка|"
    r"桩号|里程|标高|高程|流量|压力|扬程|时间|剪切|[粘黏温]度"
)
# Turkish and Polish letters, as they look when they are read as Western ones.
_MISREAD_WORD = re.compile(
    r"\w*(?:[þýðÞÝÐ]|(?<=[A-Za-z])(?<![mMt])[³¹¿](?=[a-z])|[£¯](?=[a-zó]{2}))\w*"
)
_SAMPLE_BYTES = 200_000
_LONGEST_LINE = 2_000_000
_NUMBER = re.compile(r'\s*"?[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?"?\s*')
_BATCH_ROWS = 2000
SPACES = " "
Rows = Iterable[tuple[int, Sequence[str | float]]]


class RowBatch(NamedTuple):
    """Some rows: the line number and the number of cells of each, and all the cells in a run."""

    lines: Ints
    lengths: Ints
    cells: Sequence[str | float]


def in_batches(rows: Rows) -> Iterator[RowBatch]:
    source = iter(rows)
    while batch := list(islice(source, _BATCH_ROWS)):
        lines, cells = zip(*batch, strict=True)
        lengths = np.fromiter(map(len, cells), np.intp, len(cells))
        yield RowBatch(np.array(lines, dtype=np.intp), lengths, list(chain.from_iterable(cells)))


def find_encoding(content: bytes, given: str | None = None) -> tuple[str, list[Notice]]:
    """By byte-order mark, then by known words. Statistics come last: short files fool them."""
    head = content[:_SAMPLE_BYTES]
    marked = given or next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 4:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if marked:
        if not _decodes(content, marked):
            raise InputError(
                say(
                    "The file is not {encoding} text throughout. Name its encoding with "
                    "{flag.encoding}.",
                    encoding=marked,
                )
            )
        return marked, []
    if 0 in head:
        raise InputError(
            "The file is neither text nor a workbook. Export it as CSV, text or Excel."
        )
    if _decodes(content, "utf-8"):
        return "utf-8", []
    encoding = "cp1252" if _decodes(content, "cp1252") else "latin-1"
    # A unit sign or a known word, in its place, tells the code page better than statistics can.
    telling = b"\n".join(line for line in head.splitlines() if not line.isascii())
    scores = {
        name: len(_TELLTALES.findall(telling.decode(name, "replace")))
        for name in (encoding, *_TOLD_BY_WORDS)
    }
    evident = max(scores, key=scores.__getitem__)
    if evident != encoding and _decodes(content, evident):
        return evident, [_assumed(evident)]
    runs = re.findall(r"[^\x00-\x7f]+", telling.decode(encoding, "replace"))
    letters = [run for run in runs if run not in _UNIT_SIGNS]
    # Western words hold few accents in a row; another alphabet read as cp1252 is all accents.
    if encoding == "latin-1" or any(len(run) > 3 for run in letters):
        from charset_normalizer import from_bytes

        best = from_bytes(head, cp_isolation=_CODE_PAGES).best()
        if best and _decodes(content, best.encoding):
            encoding = best.encoding
    if encoding == "cp1252" and (odd := _MISREAD_WORD.search(telling.decode(encoding))):
        return encoding, [_assumed(encoding, odd[0])]
    return encoding, [_assumed(encoding)] if letters else []


def _assumed(encoding: str, odd_word: str = "") -> Notice:
    message = sentences(
        f"The text is not UTF-8, and was read as {encoding}.",
        odd_word and f"'{odd_word}' may be misread: Polish is cp1250, and Turkish is cp1254.",
        remedy("If names look wrong, give the right encoding with {flag.encoding}."),
    )
    return Notice("encoding-assumed", message, CAUTION if odd_word else NOTE)


def decode(content: bytes) -> str:
    """A small text file, with Unix line ends."""
    text = content.decode(find_encoding(content)[0]).removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding)
        while stream.read(1 << 20):
            pass
    except LookupError:
        raise InputError(f"'{encoding}' is not a known encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        return False
    return True


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), encoding)
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(
                "The file has a line of over 2 million characters, so it is not a table."
            )
        yield line


def find_separator(content: bytes, encoding: str) -> str:
    """The separator that cuts most lines into most numbers, with the fewest scraps left."""
    lines = [line.rstrip("\n") for line in islice(_lines(content, encoding), 3000)]
    if lines and re.fullmatch(r'\ufeff?"?sep=(.)"?', lines[0]):
        return lines[0].rstrip('"')[-1]
    sample = [line[:2000] for line in lines if re.search(r"\d", line)]
    sample = sample[:: len(sample) // 300 + 1]
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    share = {mark: sum(mark in line for line in unquoted) for mark in "\t;,|"}
    # Commas may be decimal marks and bars may be RheoWin's, so the others win where common.
    for mark in "\t;":
        cut = sum(any(map(_NUMBER.fullmatch, row.split(mark))) for row in unquoted if mark in row)
        if cut and cut * 2 >= max(share.values()):
            return mark
    spaced = sum(len(row) > 1 and all(map(_NUMBER.fullmatch, row)) and not row[0].endswith(",")
                 for row in map(str.split, sample))  # fmt: skip
    if spaced * 2 > len(sample):
        return SPACES
    widths = Counter(line.count("|") for line in unquoted if "|" in line)
    is_index = all(re.match(r"\s*\d+ ?\| ?\d+,", line) for line in unquoted if "|" in line) and (
        set(widths) == {1} and all(line.count(",") > 1 for line in unquoted if "|" in line)
    )
    if (
        not is_index
        and widths
        and widths.most_common(1)[0][1] * 1.1 >= max(share[","], len(sample) / 2)
    ):
        return "|"
    return "," if share[","] else max("\t;,", key=lambda mark: sum(mark in x for x in lines))


def batches(content: bytes, encoding: str, separator: str) -> Iterator[RowBatch]:
    """The rows of the text, a batch at a time."""
    if separator == SPACES or b'"' in content or not _has_short_lines(content):
        return in_batches(_checked_rows(_lines(content, encoding), separator))
    return _unquoted_batches(io.TextIOWrapper(io.BytesIO(content), encoding), separator)


def _unquoted_batches(stream: Iterator[str], separator: str) -> Iterator[RowBatch]:
    """With no quotes, a line is a row and every separator ends a cell, so one split cuts many."""
    first = 1
    while lines := list(islice(stream, _BATCH_ROWS)):
        run = "".join(lines).removesuffix("\n").replace("\n", separator).lstrip(" ")
        if separator + " " in run:  # as the csv module's `skipinitialspace` does
            run = re.sub(f"(?<={re.escape(separator)}) +", "", run)
        lengths = np.fromiter(map(str.count, lines, repeat(separator)), np.intp, len(lines)) + 1
        yield RowBatch(np.arange(first, first + len(lines)), lengths, run.split(separator))
        first += len(lines)


def _has_short_lines(content: bytes) -> bool:
    step = csv.field_size_limit() // 4
    return all(
        content.find(b"\n", start, start + step) >= 0
        for start in range(0, len(content) - step, step)
    )


def _checked_rows(lines: Iterator[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == SPACES:
        for number, commented in enumerate(lines, 1):
            line = re.sub(r"^\s*(?:#+|%+|//|!)\s+(?=[^\d\s])", "", commented)  # or it is a cell
            wide = re.split(r"\s{2,}", line.strip())
            numbers = all(map(_NUMBER.fullmatch, line.split()))
            if numbers or len(wide) > 1:
                yield number, line.split() if numbers else wide
            else:
                yield number, _cut_at_units(line)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # An unclosed quote would silently swallow the rows after it.
            if reader.line_num > start and any(_swallows_rows(cell, separator) for cell in row):
                raise csv.Error("a quotation mark is never closed")
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"The row at line {start} cannot be read: {error}.") from None


def _cut_at_units(line: str) -> list[str]:
    """With single spaces, 'Shear rate (1/s) Shear stress (Pa)' is still two cells."""
    if re.fullmatch(r"(?:\s*[^\W\d][^\[\]()]*[\[(][^\[\]()]+[\])]){2,}\s*", line):
        return re.split(r"(?<=[\])])\s+", line.strip())
    return line.split()


def _swallows_rows(cell: str, separator: str) -> bool:
    later = [line.split(separator) for line in cell.split("\n")[1:]]
    return any(sum(bool(_NUMBER.fullmatch(part)) for part in row) > 1 for row in later)
