"""Text is cut and encoded a batch of rows at a time."""

import csv
import io

import pytest

from srdb.readers.sheets import text
from srdb.readers.sheets.grid import grid_of, grids
from srdb.readers.sheets.options import ReadOptions


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("last", ["", "\n", "\n\n"])
def test_unquoted_text_is_cut_as_the_csv_module_cuts_it(end, last):
    shapes = ["S{},1.5,2", " S{},  1.5 , 2,", "", ",,", "Wörks {}", "{},,3,4,5"]
    content = end.join(shapes[n % 6].format(n) for n in range(4100)) + last
    expected = [
        (line, row or [""])
        for line, row in enumerate(csv.reader(io.StringIO(content, None), skipinitialspace=True), 1)
    ]
    cut = []
    for batch in text.batches(content.encode(), "utf-8", ","):
        cells = iter(batch.cells)
        for line, length in zip(batch.lines, batch.lengths, strict=True):
            cut.append((line, [next(cells) for _ in range(length)] or [""]))
        assert next(cells, None) is None
    assert cut == expected


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], []),
        ([[]], []),
        ([["a"]], [["a"]]),
        ([["a", " "], ["", ""], ["b", ""]], [["a"], ["b"]]),
        ([["a"], ["b", 2.0]], [["a", ""], ["b", "2"]]),
    ],
)
def test_a_grid_is_as_wide_as_its_last_filled_cell(rows, expected):
    grid = grid_of("", None, enumerate(rows, 1))
    assert [grid.row(n) for n in range(grid.lines.size)] == expected


def test_cells_keep_their_words_once_the_earlier_ones_are_forgotten():
    rows = [["same", "", f"{n}.5", f"{n}.25"] for n in range(60_000)]
    (grid,) = grids("\n".join(map(",".join, rows)).encode(), ReadOptions(), [])
    assert [grid.row(n) for n in range(grid.lines.size)] == rows
