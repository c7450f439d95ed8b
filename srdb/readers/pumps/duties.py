"""Rows of a pump's table that are not points of its curve, such as the required duty."""

from dataclasses import replace

import numpy as np

from srdb.common.errors import Notice
from srdb.common.messages import say
from srdb.readers.pumps.columns import says
from srdb.readers.sheets.grid import PLAIN, TEXT
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.own_tables import OwnTable
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.titles import line_of
from srdb_fitting.arrays import Ints


def without_duties(table: OwnTable, *, lone_only: bool = False) -> tuple[OwnTable, list[Notice]]:
    """With `lone_only`, just single points under a label: more may be a curve to choose."""
    grid, rows = table.grid, table.rows
    duties = [row for row in rows.tolist() if says(line_of(grid, row), "duty")]
    duties = duties if len(duties) < rows.size / 2 and not lone_only else []
    for label, under in _under_labels(table).items():
        if says(line_of(grid, label), "duty") and not (lone_only and under.size > 1):
            duties += [label, *under.tolist()]
    notices = [
        Notice(
            "row-ignored",
            f"The required duty on {grid.place(row)} is not a point of the pump's curve, and is "
            "left out.",
        )
        for row in sorted(set(duties))
        if any(map(str.isdigit, line_of(grid, row)))
    ]
    rows = rows[~np.isin(rows, duties)]
    # The curve's own label may now come first, and is then only a title.
    first = int((grid.kinds[grid.codes[rows]] >= PLAIN).any(axis=1).argmax()) if rows.size else 0
    titles = (*table.titles, *(line_of(grid, row) for row in rows[:first].tolist()))
    return replace(table, rows=rows[first:], titles=titles), notices


def refuse_strays(table: OwnTable) -> None:
    """Points under a label of their own, which go back among the curve's flows."""
    grid = table.grid
    flows = grid.values[grid.codes[:, [own.role for own in table.headings].index("flow")]]
    for label, under in _under_labels(table).items():
        before = flows[table.rows[table.rows < label]]
        if (before <= flows[under[0]]).any() and (before >= flows[under[0]]).any():
            message = say(
                "{place}: The points under '{label}' do not carry on from the curve above. Leave "
                "them out with {flag.skip_row}, or else the label's line if they are part of it.",
                place=grid.place(label),
                label=line_of(grid, label),
            )
            answers = Numbers(grid, under, None).without_rows(under >= 0)
            raise Question(message, *answers, {"skip_row": (int(grid.lines[label]),)})


def _under_labels(table: OwnTable) -> dict[int, Ints]:
    """The rows of numbers under each label that is alone on its line, unless they are all."""
    grid, rows = table.grid, table.rows
    kinds = grid.kinds[grid.codes]
    data = rows[(kinds[rows] >= PLAIN).any(axis=1)]
    is_label = ((kinds > 0).sum(axis=1) == 1) & (kinds == TEXT).any(axis=1)
    blocks = np.split(data, np.flatnonzero(np.diff(data) > 1) + 1)
    return {
        int(block[0]) - 1: block
        for block in blocks
        if len(blocks) > 1 and block[0] - 1 > (table.header or 0) and is_label[block[0] - 1]
    }
