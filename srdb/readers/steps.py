"""Sorting a table's rows into steps, and telling the flow curves from the rest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srdb.errors import Notice
from srdb.readers import ramps
from srdb.readers.grid import TEXT
from srdb.readers.tables import Table
from srdb.readers.vocabulary import WORDS
from srdb_fitting.arrays import Floats, Ints

_SAME_TEMPERATURE = 1.0  # °C
_TEMPERATURE_RAMP = 5.0
_NARROWEST_SPAN = 1.3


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
        for column in table.columns(role):
            ids, texts = table.grid.labels(table.rows, column)
            if role == "step" and len(texts) > max(2, ids.size / 1.5):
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
                yield Piece(where, ramp, _not_a_curve(rate[where], heat))
        if hold is not None:
            heat = None if temperature is None else temperature[hold]
            yield Piece(hold[hold >= stop], reason=_not_a_curve(rate[hold][:1].repeat(3), heat))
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
