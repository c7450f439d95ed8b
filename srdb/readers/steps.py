"""Sorting a table's rows into steps, and telling the flow curves from the rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srdb.choices import UNKNOWN
from srdb.errors import Notice
from srdb.readers import ramps
from srdb.readers.grid import TEXT
from srdb.readers.tables import Table
from srdb.readers.vocabulary import WORDS
from srdb_fitting.arrays import Floats, Ints

_SAME_TEMPERATURE = 1.5  # °C; a log in whole degrees steps by one
_TEMPERATURE_RAMP = 5.0
_NARROWEST_SPAN, _SPIN_UP_SPAN, _SPIN_UP_POINTS = 1.3, 4, 15


@dataclass(frozen=True, eq=False)
class Steps:
    """`of_row` gives each row's step; `names` gives each step's texts, by role."""

    of_row: Ints
    names: list[dict[str, str]]
    notices: list[Notice]


@dataclass(frozen=True, eq=False)
class Piece:
    """Positions within a step: a ramp, or with a `reason`, something else."""

    positions: Ints
    ramp: str | None = None
    reason: str | None = None


def find_steps(table: Table) -> Steps:
    """Rows belong together while every naming column agrees."""
    keys: list[tuple[str, Ints, list[str]]] = []
    notices = []
    for role in ("sample", "label", "step", "ramp"):
        for column in table.columns(role) + (_unnamed_ids(table) if role == "step" else []):
            ids, texts = table.grid.labels(table.rows, column)
            if role == "step" and (
                len(texts) > max(2, ids.size / 1.5) or _a_step_a_rate(table, ids)
            ):
                continue  # it numbers the points
            if role in ("sample", "step") or not table.columns("label"):
                filled = ids[np.maximum.accumulate(np.where(ids > 0, np.arange(ids.size), 0))]
                if role == "sample" and (filled != ids).any():
                    place = table.grid.place(table.rows[(filled != ids).argmax()])
                    message = f"Blank sample cells, from {place}, take the name above them."
                    notices.append(Notice("names-filled-down", message))
                ids = filled
            name = table.headings[column].text
            texts = [f"{name} {t}" if role == "step" and t.isdigit() else t for t in texts]
            keys.append((role, ids, texts))
    keys += _segments(table)
    for column in table.columns("temperature")[:1]:
        # Such rows must never take the temperature of the rows above them.
        unknown = table.grid.says_unknown(table.rows, column)
        if unknown.any():
            keys.append(("temperature", unknown.astype(np.intp), ["", UNKNOWN]))
    if not table.columns("sample"):
        keys.append(("section", table.sections, table.section_titles))
    combined = np.zeros(table.rows.size, dtype=np.intp)
    for _, ids, texts in keys:
        combined = np.unique(combined * len(texts) + ids, return_inverse=True)[1]
    firsts = np.unique(combined, return_index=True)[1]
    names: list[dict[str, str]] = [{} for _ in firsts]
    for role, ids, texts in keys:
        for found, number in zip(names, ids[np.sort(firsts)].tolist(), strict=True):
            if texts[number] and (role != "section" or len(texts) > 1):
                found[role] = ", ".join(filter(None, [found.get(role), texts[number]]))
    return Steps(np.argsort(np.argsort(firsts))[combined], names, notices)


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


def _unnamed_ids(table: Table) -> list[int]:
    """Columns of text, under any heading, whose every value has the same rates as the others."""
    if table.columns("sample") or table.columns("label"):
        return []
    grid, found = table.grid, []
    for column, heading in enumerate(table.headings):
        if heading.role is None and (grid.kinds[grid.codes[table.rows, column]] == TEXT).all():
            ids, texts = grid.labels(table.rows, column)
            if 2 < len(texts) <= 1 + min(ids.size / ramps.FEWEST_POINTS, 200):
                levels = np.round(_log_rates(table) * 5)
                groups = [set(levels[ids == number].tolist()) for number in range(1, len(texts))]
                shared = len(set.intersection(*groups))
                found += [column] * (
                    shared >= max(ramps.FEWEST_POINTS, 0.7 * max(map(len, groups)))
                )
    return found


def _segments(table: Table) -> list[tuple[str, Ints, list[str]]]:
    """RheoWin numbers its rows 'segment|point'."""
    grid = table.grid
    first = grid.codes[table.rows[0], 0]
    if grid.kinds[first] != TEXT or not re.fullmatch(r"\d+\s*\|\s*\d+", grid.word(first)):
        return []
    ids, texts = grid.labels(table.rows, 0)
    names, numbers = np.unique([text.split("|")[0].strip() for text in texts], return_inverse=True)
    return [("step", numbers[ids], [f"segment {name}" for name in names])]


def named_as_other(name: str) -> bool:
    text = name.casefold().replace("é", "e")
    return bool(re.search(WORDS["other_steps"], text) and not re.search(WORDS["flow_steps"], text))


def by_temperature(rate: Floats, temperature: Floats | None) -> list[Ints]:
    """Part the points by temperature, where each temperature has a curve of its own."""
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


def pieces(
    rate: Floats, stress: Floats, temperature: Floats | None, *, timed: bool, step_ends: bool
) -> Iterator[Piece]:
    """Cut an instrument's step at its holds and turning points."""
    positions = np.arange(rate.size)
    held = ramps.holds(rate, stress)
    changes = np.abs(np.diff(rate)) > 0.03 * np.abs(rate[1:])
    if step_ends and ramps.FEWEST_POINTS <= changes.sum() + 1 <= rate.size / 2 and not held:
        positions = np.flatnonzero(np.append(changes, True))
    if len(held) >= ramps.FEWEST_POINTS and sum(hold.size for hold in held) > rate.size / 2:
        levels = np.array([rate[hold[-1]] for hold in held])
        if np.unique(np.round(np.log(np.abs(levels) + 1e-9), 1)).size >= ramps.FEWEST_POINTS:
            if step_ends:
                positions = np.array([hold[-1] for hold in held])
            elif timed:
                yield Piece(positions, reason="a time series of rate steps (--step-ends reads it)")
                return
            held = []
    start = 0
    for hold in [*held, None]:
        stop = positions.size if hold is None else int(hold[0])
        # A hold's first point ends the ramp that rose to it.
        stop += hold is not None and stop - start >= ramps.FEWEST_POINTS
        run = positions[start:stop]
        if run.size:
            for part, ramp in ramps.split_ramps(rate[run], stress[run]):
                where = run[part]
                heat = None if temperature is None else temperature[where]
                reason = _not_a_curve(rate[where], heat)
                is_slight = (
                    where.size <= _SPIN_UP_POINTS
                    and rate[where].max() < _SPIN_UP_SPAN * rate[where].min()
                )
                if not reason and held and is_slight:
                    reason = "the spin-up to a hold, or down from one"
                if not reason and timed and np.ptp(stress[where]) < 2e-3 * stress[where].max():
                    reason = "a creep test, at one stress"
                yield Piece(where, ramp, reason)
        if hold is not None:
            heat = None if temperature is None else temperature[hold]
            yield Piece(hold[hold >= stop], reason=_not_a_curve(np.full(3, rate[hold].min()), heat))
            start = int(hold[-1]) + 1


def _not_a_curve(rate: Floats, temperature: Floats | None) -> str | None:
    known = np.empty(0) if temperature is None else temperature[~np.isnan(temperature)]
    if known.size and np.ptp(known) > _TEMPERATURE_RAMP:
        return f"a temperature ramp, {known.min():.3g}-{known.max():.3g} °C"
    if rate.size < ramps.FEWEST_POINTS:
        return "too few points for a curve"
    if rate.max() <= 0:
        return "a rest, or a run in reverse: no rate is above zero"
    if rate.max() < _NARROWEST_SPAN * rate.min():
        return "a hold or pre-shear at one rate"
    return None
