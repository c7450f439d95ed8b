"""Rows of text among a route's points."""

import re

import numpy as np

from srdb.common.messages import say
from srdb.readers.sheets.grid import Grid
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.titles import line_of
from srdb.readers.sheets.vocabulary import WORDS
from srdb_fitting.arrays import Ints


def among(grid: Grid, rows: Ints, points: Ints) -> list[str]:
    """The text of the rows that are no points. One that may start another pipe is a question."""
    remarks = {row: line_of(grid, row) for row in np.setdiff1d(rows, points).tolist()}
    for row, text in remarks.items():
        if re.search(WORDS["branch_words"], text.casefold()):
            message = say(
                "{place}: The points under '{text}' may belong to another pipe. If so, leave them "
                "out with {flag.skip_row}. If the route runs on through them, leave out this line "
                "instead.",
                place=grid.place(row),
                text=text,
            )
            raise Question(message, {"skip_row": None})
    return list(filter(None, remarks.values()))
