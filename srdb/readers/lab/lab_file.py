"""Reading a whole lab file."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from srdb.common import limits
from srdb.common.errors import NOTE, InputError, Notice, about, distinct, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import remedy, say
from srdb.common.records import Curve, Progress, no_progress
from srdb.common.units import counted
from srdb.readers.lab.coefficients import CoefficientTable, reported_curves, take_coefficients
from srdb.readers.lab.curves import NAME_THE_COLUMNS, READ_ANYWAY, SETTINGS, Skipped, curves_in
from srdb.readers.lab.judging import computed_copies, means_of_others
from srdb.readers.lab.no_curve import no_curve, with_full_stop
from srdb.readers.lab.ramps import FEWEST_POINTS
from srdb.readers.lab.together import with_hysteresis, with_repeats, with_source
from srdb.readers.lab.vanes import take_vanes
from srdb.readers.sheets.grid import PLAIN, TOO_MANY_POINTS, Grid
from srdb.readers.sheets.layout import panels, with_printed_rows
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.questions import asking
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.tables import Table, find_tables


@dataclass(frozen=True)
class LabFile:
    """The flow curves in a file, and what else it held."""

    name: str
    curves: tuple[Curve, ...]
    skipped: tuple[Skipped, ...]
    notes: tuple[Notice, ...] = ()  # on the words and columns that were passed over

    @property
    def warnings(self) -> tuple[Notice, ...]:
        notices = []
        for reason in dict.fromkeys(
            part.reason for part in self.skipped if part.reason != SETTINGS
        ):
            parts = [part for part in self.skipped if part.reason == reason]
            names = list(dict.fromkeys(_name_of(part) for part in parts if part.label))
            if unnamed := sum(part.points for part in parts if not part.label):
                names.append(counted(unnamed, "point"))
            message = say(
                "{file}: srdb skipped {parts}, where it found {reason}",
                file=self.name,
                parts=listed(names, 3),
                reason=with_full_stop(reason),
            )
            notices.append(Notice("step-skipped", message, NOTE))
        return (*notices, *self.notes)


def _name_of(part: Skipped) -> str:
    """A label from the file is quoted, so that it stands apart from the sentence."""
    return part.label if part.label == part.place or "'" in part.label else f"'{part.label}'"


def read(
    path: PathLike, options: ReadOptions | None = None, *, progress: Progress = no_progress
) -> LabFile:
    """Find the flow curves in an export, a sheet or a coefficient table. Nothing is stored.

    Args:
        path: A text file or a workbook.
        options: The columns, units or geometry, where the file leaves them in doubt.
        progress: Called with the stage, the steps done and the steps in all.

    Returns:
        The curves, in 1/s, Pa and °C, and each part that was skipped, with the reason.

    >>> curve = srdb.read("synthetic-rheograms.csv").curves[0]
    >>> curve.label, curve.temperature, curve.measured_points
    ('synthetic-primary-01', 20.0, 18)
    """
    return read_content(read_bytes(path), str(path), options, progress=progress)


def read_content(
    content: bytes,
    name: str,
    options: ReadOptions | None = None,
    *,
    progress: Progress = no_progress,
) -> LabFile:
    """As `read`, for a file that is already in memory."""
    source = Source(content, progress)
    with about(name):
        return asking("lab file", name, lambda own: _read(source, name, own), options)


def _read(source: Source, name: str, options: ReadOptions) -> LabFile:
    if (options.flow_column or options.pressure_column) and not options.is_tube:
        raise InputError(
            say(
                "Flows and pressures need the tube that they were measured in. Give "
                "{flag.geometry:tube}, with its diameter and length."
            )
        )
    progress = source.progress
    notices: list[Notice] = []
    parts: list[Curve | Skipped] = []
    tables: list[Table] = []
    coefficients: list[CoefficientTable] = []
    refusals: list[InputError] = []
    passed: list[Notice] = []
    has_numbers = False
    for grid in map(with_printed_rows, source.grids(options, notices)):
        has_numbers |= bool((grid.kinds >= PLAIN).any())
        try:
            parts += _read_sheet(grid, options, progress, tables, coefficients, passed)
        except InputError as error:
            if not grid.sheet or str(error) == TOO_MANY_POINTS:
                raise
            refusals.append(error)
            where = f"sheet '{grid.sheet}'"
            reason = say("a table that is unclear: {refusal}", refusal=str(error))
            parts.append(Skipped(where, reason, grid.lines.size, where))
    parts = _without_computed(parts) if not options.as_is else parts
    has_points = any(isinstance(part, Curve) and not part.is_vane_only for part in parts)
    parts = [_unless_a_summary(part) for part in parts] if has_points else parts
    for coefficient_table in coefficients:
        if has_points and not coefficient_table.stands_alone:
            reason = "fitted coefficients, in a file that also has measured points"
            where = coefficient_table.grid.place(coefficient_table.header)
            parts.append(Skipped(where, reason, coefficient_table.rows.size, where))
        else:
            parts += reported_curves(coefficient_table, options)
    curves = [part for part in parts if isinstance(part, Curve)]
    skipped = tuple(part for part in parts if isinstance(part, Skipped))
    if sum(curve.shear_rate.size for curve in curves) > limits.POINTS:
        raise InputError(TOO_MANY_POINTS)
    if not has_numbers:
        raise InputError("The file holds no numbers, so it has no flow curve.")
    if not curves and refusals:
        raise refusals[0]
    if not curves:
        hidden = [notice.message for notice in notices if notice.code == "hidden-sheet"]
        raise no_curve(source, tables, skipped, options, hidden)
    notices += [notice for notice in passed if notice.grade != NOTE]
    if not any(table.columns("flags") for table in tables):
        curves = with_repeats(with_hysteresis(curves))
    curves = with_source(curves, name, hashlib.sha256(source.content).hexdigest(), notices)
    for number in options.curve:
        if not 1 <= number <= len(curves):
            raise InputError(
                say(
                    "The file has {curves}, so there is no {flag.curve} {number}.",
                    curves=counted(len(curves), "curve"),
                    number=number,
                )
            )
    chosen = [curve for n, curve in enumerate(curves, 1) if n in options.curve or not options.curve]
    notes = (
        replace(note, message=f"{name}: {note.message}") for note in passed if note.grade == NOTE
    )
    return LabFile(name, tuple(chosen), skipped, distinct(notes))


def _read_sheet(
    grid: Grid,
    options: ReadOptions,
    progress: Progress,
    tables: list[Table],
    coefficients: list[CoefficientTable],
    passed: list[Notice],
) -> list[Curve | Skipped]:
    """The sheet's curves and skipped parts. Its tables and notices are added to the lists."""
    if options.is_tube:
        from srdb.readers.lab.tubes import tube_curves  # it brings the hydraulics with it

        return [*tube_curves(grid, options)]
    by_hand = options.columns or options.pairs
    vanes, grid = ([], grid) if by_hand else take_vanes(grid, options)
    reported, grid = ([], grid) if by_hand else take_coefficients(grid)
    coefficients += reported
    parts: list[Curve | Skipped] = [*vanes]
    for panel in (
        [grid] if options.pairs or options.header_row else panels(grid, whole=bool(by_hand))
    ):
        panel_tables = list(find_tables(panel, options))
        if sum(table.rows.size for table in panel_tables) > limits.POINTS:
            raise InputError(TOO_MANY_POINTS)
        tables += panel_tables
        for table in panel_tables:
            parts += curves_in(table, options, progress, passed)
        parts += _unheaded(panel, panel_tables)
    if grid.sheet and not parts and not reported:
        parts.append(Skipped(f"sheet '{grid.sheet}'", "no table of measurements", 0))
    return parts


def _unless_a_summary(part: Curve | Skipped) -> Curve | Skipped:
    """Beside flow curves, a table of static yield stresses with no category only sums them up."""
    if isinstance(part, Skipped) or not part.is_vane_only or "category" in part.details:
        return part
    reason = "a static yield stress" + remedy(" (to store it, list it under {flag.samples})")
    return Skipped(part.label, reason, 1)


def _unheaded(grid: Grid, tables: list[Table]) -> Iterator[Skipped]:
    """Blocks of numbers that belong to no table."""
    loose = (grid.kinds[grid.codes] >= PLAIN).sum(axis=1) > 1
    for table in tables:
        loose[table.rows] = loose[table.summary_rows] = False
    rows = np.flatnonzero(loose)
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        if run.size >= FEWEST_POINTS:
            where = grid.place(int(run[0]), int(run[-1]))
            reason = "numbers under no heading of rate and stress" + NAME_THE_COLUMNS
            yield Skipped(where, reason, run.size, where)


def _without_computed(parts: list[Curve | Skipped]) -> list[Curve | Skipped]:
    places = [
        n
        for n, part in enumerate(parts)
        if isinstance(part, Curve) and "category" not in part.details
    ]
    curves = [part for part in (parts[n] for n in places) if isinstance(part, Curve)]
    kept = list(parts)
    computed = dict.fromkeys(means_of_others(curves), "the mean of other curves")
    computed |= dict.fromkeys(computed_copies(curves), "a model drawn through another curve")
    for number, what in computed.items():
        curve, reason = curves[number], what + READ_ANYWAY
        where = curve.origin.place if curve.origin else ""
        kept[places[number]] = Skipped(curve.label or where, reason, curve.shear_rate.size, where)
    return kept
