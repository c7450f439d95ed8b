"""Why a lab file gave no flow curve, and which options might find one."""

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import joined, names_flag, remedy, render, say, sentences
from srdb.readers.lab.curves import SETTINGS, Skipped
from srdb.readers.sheets import naming
from srdb.readers.sheets.grid import Grid
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.own_tables import above_the_numbers
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.tables import Table, headings_at, unknown_columns
from srdb.readers.sheets.vocabulary import Heading, heading, which_geometry

_MOST_SAMPLES = 40
_NO_HEADINGS = (
    "The file has no headings that name a shear rate and a stress{among}. Name the columns with "
    "{flag.rate_column} and {flag.stress_column} (or {flag.viscosity_column}), or give "
    "{flag.pairs} for rate and stress side by side (and {flag.header_row:1} if the first row "
    "holds labels). Flows and pressure drops need {flag.geometry:tube}."
)


def with_full_stop(text: str) -> str:
    return text if text.endswith(".") else text + "."


def no_curve(
    source: Source,
    tables: list[Table],
    skipped: tuple[Skipped, ...],
    options: ReadOptions,
    hidden: list[str],
) -> InputError:
    """`hidden` are the messages on the sheets that were not read."""
    if tables and (unknown := unknown_columns(tables, options)):
        return InputError(sentences(unknown, *hidden))
    if options.is_tube:
        cause = "The file has no rows of flow and pressure drop under their headings."
        return InputError(sentences(cause, *hidden))
    by_columns, headings = _guessed_columns(source, options)
    if not tables:
        for grid in () if options.transpose or options.columns else source.grids(options, []):
            if refusal := _rates_across(grid):
                return refusal
        cause = say(_NO_HEADINGS, among=naming.its_headings(headings))
        guesses = naming.with_blanks_last(by_columns, options)
        return Question(sentences(cause, *hidden), *guesses, last_resort=True)
    reasons = dict.fromkeys(p.reason for p in skipped if p.points and p.reason != SETTINGS)
    contents = joined(list(reasons)[:4], "; ") or SETTINGS
    cause = with_full_stop("The file holds no flow curve, but " + contents)
    if render(cause, "report") == cause:  # no reason has a remedy of its own
        advice = remedy(
            "To read its rates and stresses whatever they look like, give {flag.as_is}."
        )
        cause = sentences(cause, advice)
    message = sentences(cause, *hidden)
    if names_flag(cause, "geometry"):
        return which_geometry(message)
    offered: dict[str, list[Answer]] = {
        "step_ends": [{"step_ends": True}],
        "as_is": [{"as_is": True}],
        "rate_column": by_columns,
    }
    answers = (answer for flag, own in offered.items() if names_flag(cause, flag) for answer in own)
    return Question(message, *answers, last_resort=True)


def _rates_across(grid: Grid) -> InputError | None:
    """The refusal of a row for each sample, under headings that end in a run of rising rates."""
    if not 1 < grid.lines.size <= _MOST_SAMPLES or heading(grid.row(0)[0]).role != "sample":
        return None
    rates = grid.values[grid.codes[0]]
    start = int(np.isnan(rates).argmin())
    if rates.size - start < 4 or not (np.diff(rates[start:]) > 0).all():
        return None
    cause = "The file seems to have a row for each sample, with shear rates for headings."
    if start > 1:  # turned, a column of details would be a row among the points
        return InputError(
            f"{cause} srdb cannot read '{grid.row(0)[1]}' in that layout. Give each point a row "
            "of its own, under 'Sample', the other details, 'Shear rate (1/s)' and 'Shear stress "
            "(Pa)'."
        )
    advice = say(
        "If its numbers are stresses, give {flag.transpose}, and name the rows with "
        "{flag.rate_column} and {flag.stress_column}."
    )
    first, *rest = map(str, grid.lines.tolist())
    answer = {"transpose": True, "rate_column": first, "stress_column": tuple(rest)}
    return Question(
        sentences(cause, advice), answer | ({"sheet": grid.sheet} if grid.sheet else {})
    )


def _guessed_columns(source: Source, options: ReadOptions) -> tuple[list[Answer], list[Heading]]:
    """For the first block of numbers on each sheet, with the headings above those blocks."""
    answers, seen = list[Answer](), list[Heading]()
    for grid in source.grids(options, []):
        if grid.lines.size and not options.columns:
            header = above_the_numbers(grid)
            blank = [Heading("")] * grid.codes.shape[1]
            headings = blank if header is None else headings_at(grid, header)[0]
            answers += naming.guess_columns(grid, headings, [("rate",), ("stress", "viscosity")])
            seen += headings
    return answers, seen
