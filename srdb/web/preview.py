"""The first cells of an uploaded sheet, in which a user can point at columns."""

from dataclasses import dataclass, field

from srdb.common.errors import InputError, fold
from srdb.readers.sheets.grid import PLAIN, TEXT
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.workbook import column_letters, is_workbook

_TEXT_BYTES = 300_000
_ROWS, _ABOVE, _COLUMNS = 14, 6, 40


@dataclass(frozen=True)
class Preview:
    """`rows` are by line number. `words` are the texts that might head a column or name a tag."""

    sheets: list[str] = field(default_factory=list)
    letters: list[str] = field(default_factory=list)
    rows: dict[int, list[str]] = field(default_factory=dict)
    words: list[str] = field(default_factory=list)


def preview(content: bytes, options: ReadOptions) -> Preview:
    """Of the chosen sheet or the first, from just above its numbers. Empty if it cannot be read."""
    if len(content) > _TEXT_BYTES and not is_workbook(content) and 0 not in content[:100]:
        content = content[: content.rfind(b"\n", 0, _TEXT_BYTES)]
    try:
        how = ReadOptions(encoding=options.encoding, transpose=options.transpose)
        sheets = [sheet for sheet in Source(content).grids(how, []) if sheet.lines.size]
    except InputError:
        return Preview()
    if not sheets:
        return Preview()
    grid = next(
        (sheet for sheet in sheets if fold(sheet.sheet) in map(fold, options.sheet)), sheets[0]
    )
    kinds = grid.kinds[grid.codes[:2000, :_COLUMNS]]
    numeric = (kinds >= PLAIN).sum(axis=1) > 1
    first = max(int((numeric[:-1] & numeric[1:]).argmax() if numeric.size > 1 else 0) - _ABOVE, 0)
    rows = range(first, min(first + _ROWS, grid.lines.size))
    texts = grid.codes[: first + 50, :_COLUMNS][kinds[: first + 50] == TEXT].tolist()
    return Preview(
        [sheet.sheet for sheet in sheets if sheet.sheet],
        [column_letters(n + 1) for n in range(kinds.shape[1])],
        {int(grid.lines[row]): grid.row(row)[:_COLUMNS] for row in rows},
        [word for word in dict.fromkeys(map(grid.word, texts)) if not word[:1].isdigit()][:100],
    )
