"""Sorting a table's rows into steps, and telling the flow curves from the rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srdb.common.choices import UNKNOWN
from srdb.common.errors import NOTE, Notice, fold, listed
from srdb.common.messages import remedy, say, sentences
from srdb.readers.lab import ramps
from srdb.readers.lab.judging import not_a_curve
from srdb.readers.sheets.grid import TEXT, filled_down
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.tables import Table
from srdb.readers.sheets.vocabulary import WORDS
from srdb.readers.sheets.workbook import column_letters
from srdb_fitting.arrays import Floats, Ints, Mask

_SAME_TEMPERATURE = 1.5  # °C; a log in whole degrees steps by one
_SPIN_UP_SPAN, _SPIN_UP_POINTS = 4, 15
_SAME_RATE = 0.03
_GEL_RISE = 1.2
_MOST_GROUPS = 200
_FEWEST_EVEN_STEPS, _FEWEST_IN_TIME_SERIES = 4, 5
_INDEX = re.compile(r"(\d+)\s*[|:_-]\s*(\d+)")


@dataclass(frozen=True, eq=False)
class Steps:
    """`of_row` gives each row's step; `names` gives each step's texts, by role.

    `columns` are those with unknown headings that part the rows, or that a notice names.
    """

    of_row: Ints
    names: list[dict[str, str]]
    notices: list[Notice]
    columns: list[int]


@dataclass(frozen=True, eq=False)
class Piece:
    """Positions within a step: a ramp, or with a `reason`, something else."""

    positions: Ints
    ramp: str | None = None
    reason: str | None = None


def find_steps(table: Table, *, as_is: bool) -> Steps:
    """Rows belong together while every naming column agrees."""
    keys: list[tuple[str, Ints, list[str]]] = []
    notices = []
    parting, doubtful = _label_columns(table, as_is)
    for column in doubtful:
        message = sentences(
            f"'{table.headings[column].text}' ({table.grid.column_name(column)}) may tell one "
            "sample's rows from another's, but is not used.",
            remedy("To split the rows by it, give {flag.group_column}."),
        )
        notices.append(Notice("column-could-group", message))
    for role in ("sample", "label", "step", "ramp"):
        for column in table.columns(role) + (parting if role == "step" else []):
            ids, texts = table.grid.labels(table.rows, column)
            if role != "label" and not table.columns("label"):
                ids = _one_spelling(ids, texts, notices)
            if role == "step" and (
                len(texts) > max(2, ids.size / 1.5) or _a_step_a_rate(table, ids)
            ):
                continue  # it numbers the points
            if role in ("sample", "step") or not table.columns("label"):
                filled = filled_down(ids)
                if role == "sample" and (filled != ids).any():
                    place = table.grid.place(table.rows[(filled != ids).argmax()])
                    message = f"Blank sample cells, starting at {place}, take the name above them."
                    notices.append(Notice("names-filled-down", message, NOTE))
                ids = filled
            name = table.headings[column].text
            texts = [f"{name} {t}" if role == "step" and t[:1].isdigit() else t for t in texts]
            keys.append((role, ids, texts))
    segments = _segments(table)
    keys += segments.values()
    for column in table.columns("temperature")[:1]:
        # Such rows must never take the temperature of the rows above them.
        unknown = table.grid.says_unknown(table.rows, column)
        if unknown.any():
            keys.append(("temperature", unknown.astype(np.intp), ["", UNKNOWN]))
    if not table.columns("sample"):
        keys.append(("section", table.sections, table.section_titles))
    # Number each distinct combination of keys, and then renumber in order of first appearance.
    combined = np.zeros(table.rows.size, dtype=np.intp)
    for _, ids, texts in keys:
        combined = np.unique(combined * len(texts) + ids, return_inverse=True)[1]
    first_rows = np.unique(combined, return_index=True)[1]
    names: list[dict[str, str]] = [{} for _ in first_rows]
    for role, ids, texts in keys:
        for step_names, number in zip(names, ids[np.sort(first_rows)].tolist(), strict=True):
            if texts[number] and (role != "section" or len(texts) > 1):
                step_names[role] = ", ".join(filter(None, [step_names.get(role), texts[number]]))
    rank_by_first_row = np.argsort(np.argsort(first_rows))
    return Steps(rank_by_first_row[combined], names, notices, [*parting, *doubtful, *segments])


def _log_rates(table: Table) -> Floats:
    column = (table.columns("rate") or table.columns("speed"))[0]
    rates = np.nan_to_num(table.grid.values[table.grid.codes[table.rows, column]])
    return np.asarray(np.log(np.maximum(rates, 1e-9)))


def _a_step_a_rate(table: Table, ids: Ints) -> bool:
    """A Brookfield program has a step for each speed, and together they are one curve."""
    steps = np.split(_log_rates(table), np.flatnonzero(np.diff(ids)) + 1)
    if len(steps) < 4 or any(np.ptp(step) > 0.05 for step in steps):
        return False
    rises = np.diff([step[0] for step in steps]) > 0
    return bool(rises[:3].all() or not rises[:3].any())


def _one_spelling(ids: Ints, texts: list[str], notices: list[Notice]) -> Ints:
    first: dict[str, int] = {}
    same = np.array([first.setdefault(fold(text), number) for number, text in enumerate(texts)])
    if respelt := [
        f"'{texts[n]}' and '{texts[same[n]]}'" for n in np.flatnonzero(same != np.arange(same.size))
    ]:
        message = (
            f"{listed(respelt, 3)} differ only in letter case or spelling form, and are "
            f"taken as one."
        )
        notices.append(Notice("names-joined", message))
    return np.asarray(same[ids])


def _label_columns(table: Table, as_is: bool) -> tuple[list[int], list[int]]:
    """The columns that do split the rows into curves, whatever their heading; and those that might.

    Each value in such a column spans the range of rates, which a status column's values do not.
    """
    parting, doubtful, grid = list[int](), list[int](), table.grid
    if table.columns("label") or table.rows.size < 2 * ramps.FEWEST_POINTS:
        return parting, doubtful
    for column, heading in enumerate(table.headings):
        if heading.role not in (None, "notes"):
            continue
        ids, texts = grid.labels(table.rows, column)
        if (
            not 2 < len(texts) <= 1 + min(ids.size / ramps.FEWEST_POINTS, _MOST_GROUPS)
            or not ids[0]
        ):
            continue
        ids = filled_down(ids)
        log_rates = _log_rates(table)
        groups = [log_rates[ids == number] for number in range(1, len(texts))]
        levels = [set(np.round(group * 5).tolist()) for group in groups]
        overlap = min(map(np.max, groups)) - max(map(np.min, groups))
        in_runs = np.count_nonzero(np.diff(ids)) == len(groups) - 1
        if min(map(len, levels)) < ramps.FEWEST_POINTS:
            continue
        if overlap < min(map(np.ptp, groups)) / 2:
            is_text = grid.kinds[grid.codes[table.rows[0], column]] == TEXT
            is_named = table.columns("sample") or table.columns("step")
            if heading.role is None and in_runs and is_text and not (as_is or is_named):
                letter = column_letters(column + 1)
                message = say(
                    "{place}: The column '{heading}' divides the rows into {values}. If each is a "
                    "curve of its own, give {flag.group_column} {letter}. If they are one curve, "
                    "give {flag.as_is}.",
                    place=table.place,
                    heading=heading.text,
                    values=listed(map(repr, texts[1:]), 3),
                    letter=letter,
                )
                raise Question(message, {"group_column": letter}, {"as_is": True})
            continue
        shared = len(set.intersection(*levels)) >= max(
            ramps.FEWEST_POINTS, 0.7 * max(map(len, levels))
        )
        if heading.role is None and (shared or in_runs):
            parting.append(column)
        elif heading.role is None or shared:
            doubtful.append(column)
    return parting, doubtful


def _segments(table: Table) -> dict[int, tuple[str, Ints, list[str]]]:
    """RheoWin numbers its rows 'segment|point', or 'segment-point'."""
    grid = table.grid
    for column, code in enumerate(grid.codes[table.rows[0]].tolist()):
        if grid.kinds[code] != TEXT or not _INDEX.fullmatch(grid.word(code)):
            continue
        ids, texts = grid.labels(table.rows, column)
        pairs = np.array(
            [match.groups() if (match := _INDEX.fullmatch(text)) else (0, 0) for text in texts],
            dtype=float,
        )
        segment, point = pairs[ids].T
        # Unlike a date or a clock, the points count up by one, and start again in each segment.
        if (
            table.headings[column].role != "time"
            and ((np.diff(point) == 1) | (np.diff(segment) != 0)).all()
        ):
            names, numbers = np.unique(segment, return_inverse=True)
            return {column: ("step", numbers, [f"segment {name:g}" for name in names])}
    return {}


def named_as_computed(name: str) -> bool:
    return bool(re.search(WORDS["computed"], name.casefold()))


def named_as_other(name: str) -> bool:
    text = name.casefold().replace("é", "e")
    return bool(re.search(WORDS["other_steps"], text) and not re.search(WORDS["flow_steps"], text))


def by_temperature(rate: Floats, temperature: Floats | None) -> list[Ints]:
    """Split the points by temperature, if each temperature has a curve of its own."""
    whole = [np.arange(rate.size)]
    if temperature is None or (temperature == temperature[0]).all() or np.isnan(temperature).all():
        return whole
    known = np.flatnonzero(~np.isnan(temperature))
    filled = temperature[known[np.maximum(np.searchsorted(known, whole[0], "right") - 1, 0)]]
    order = np.argsort(filled, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(filled[order]) >= _SAME_TEMPERATURE) + 1)
    if any(np.unique(rate[part]).size < ramps.FEWEST_POINTS for part in parts):
        return whole
    return sorted(map(np.sort, parts), key=lambda part: int(part[0]))


@dataclass(frozen=True, eq=False)
class Run:
    """The points of one step. `time` is in s; with `timed`, there is a clock of some kind."""

    rate: Floats
    stress: Floats
    temperature: Floats | None
    time: Floats | None
    timed: bool

    def judged(self, where: Ints, fewest: int) -> str | None:
        temperatures = None if self.temperature is None else self.temperature[where]
        clock = self.time[where] if self.time is not None else None
        if clock is None and self.timed:
            clock = np.full(where.size, np.nan)
        return not_a_curve(self.rate[where], self.stress[where], temperatures, clock, fewest)


def pieces(run: Run, *, step_ends: bool, fewest: int = ramps.FEWEST_POINTS) -> Iterator[Piece]:
    """Cut an instrument's step at its holds and turning points."""
    rate, positions = run.rate, np.arange(run.rate.size)
    changes = np.abs(np.diff(rate)) > _SAME_RATE * np.abs(rate[1:])
    is_brisk = (np.abs(np.diff(rate)) > ramps.WOBBLE * np.abs(rate[1:])).all()
    held = [] if is_brisk and rate.min() > 0 else ramps.holds(rate, run.stress)
    repeats = _repeats(rate, changes) if held else 1
    if (
        step_ends
        and ramps.FEWEST_POINTS <= changes.sum() + 1 <= rate.size / 2
        and (repeats > 1 or not held)
    ):
        positions, held = np.flatnonzero(np.append(changes, True)), []
    elif repeats > 1 and not (run.timed and repeats >= _FEWEST_IN_TIME_SERIES):
        held = [hold for hold in held if hold.size > 4 * repeats]
    elif _is_series_of_steps(rate, held):
        if run.timed and not step_ends:
            time_series = "a time series of rate steps" + remedy(
                " (to read the last point of each step, give {flag.step_ends})"
            )
            yield Piece(positions, reason=time_series)
            return
        positions = np.array([hold[-1] for hold in held]) if step_ends else positions
        held = []
    if positions.size == rate.size and (gels := _trailing_gels(rate, run.stress, changes)):
        held = [hold for hold in held if hold[-1] < rate.size - 1]
        yield Piece(positions[-gels:], reason="gel strengths, after the lowest rate")
        positions = positions[:-gels]
    start = 0
    for hold in [*held, None]:
        stop = positions.size if hold is None else int(hold[0])
        # A hold's first point ends the ramp that rose to it.
        stop += hold is not None and stop - start >= ramps.FEWEST_POINTS
        between = positions[start:stop]
        if between.size:
            for part, ramp in ramps.split_ramps(rate[between], run.stress[between]):
                where = between[part]
                reason = run.judged(where, fewest)
                if not reason and held and _is_spin_up(rate[where]):
                    reason = "the spin-up to a hold, or down from one"
                yield Piece(where, ramp, reason)
        if hold is not None:
            temperatures = None if run.temperature is None else run.temperature[hold]
            steady = np.full(ramps.FEWEST_POINTS, rate[hold].min())
            yield Piece(hold[hold >= stop], reason=not_a_curve(steady, steady, temperatures, None))
            start = int(hold[-1]) + 1


def _trailing_gels(rate: Floats, stress: Floats, changes: Mask) -> int:
    """Count the gel strengths after a down ramp: its last rate repeated, at rising stresses."""
    last = int(np.flatnonzero(changes).max(initial=0)) + 1
    if last >= rate.size - 1 or not changes[:last].all() or rate[-1] > 1.1 * rate.min():
        return 0
    is_gel = (np.diff(stress[last:]) > 0).all() and stress[-1] > _GEL_RISE * stress[last]
    return rate.size - 1 - last if is_gel and last >= ramps.FEWEST_POINTS else 0


def _repeats(rate: Floats, changes: Mask) -> float:
    """How often each rate is usually read, where most are read more than once; else 1."""
    levels = np.split(rate, np.flatnonzero(changes) + 1)
    is_steady = [
        np.ptp(readings) <= 3 * _SAME_RATE * np.abs(readings).max() and readings.size > 1
        for readings in levels
    ]
    is_repeated = len(levels) > ramps.FEWEST_POINTS and np.mean(is_steady) >= 0.7
    return float(np.median([readings.size for readings in levels])) if is_repeated else 1


def _is_series_of_steps(rate: Floats, held: list[Ints]) -> bool:
    levels = np.round(np.log(np.abs([rate[hold[-1]] for hold in held]) + 1e-9), 1)
    mostly_held = sum(hold.size for hold in held) > rate.size / 2
    return mostly_held and np.unique(levels).size >= ramps.FEWEST_POINTS


def _is_spin_up(rate: Floats) -> bool:
    """Whether a short run is the motor gaining speed. A programmed sweep has even steps."""
    if rate.size > _SPIN_UP_POINTS or rate.max() >= _SPIN_UP_SPAN * rate.min():
        return False
    return rate.size <= _FEWEST_EVEN_STEPS or not any(
        np.abs(step / np.median(step) - 1).max() < 0.6
        for step in (np.diff(rate), np.diff(np.log(rate)))
        if np.median(step)
    )
