"""From one table to its flow curves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from srdb.errors import InputError, Notice, about, listed
from srdb.readers import quality, ramps, steps, vocabulary
from srdb.readers.columns import (
    Block,
    check_geometry,
    check_viscosity,
    find_blocks,
    gel_strengths,
    oscillating,
    read_block,
)
from srdb.readers.details import CURVE_TEXTS, DETAILS, details_by_group
from srdb.readers.geometry import find_geometry, shear_rates
from srdb.readers.numbers import Numbers
from srdb.readers.options import ReadOptions
from srdb.readers.tables import Table, refuse_extra_cells
from srdb.records import READINGS, Curve, Progress
from srdb_fitting.arrays import Floats, Ints

_RAW = dict(zip(("speed", "torque", "reading"), READINGS, strict=True))


@dataclass(frozen=True)
class Skipped:
    """A part of a file that is no flow curve."""

    label: str
    reason: str
    points: int


def curves_in(table: Table, options: ReadOptions, progress: Progress) -> Iterator[Curve | Skipped]:
    blocks = find_blocks(table, options)
    if not blocks:
        is_setting = table.rows.size < ramps.FEWEST_POINTS and table.grid.lines.size > 20
        if not is_setting:
            yield Skipped(table.title or table.place, _held_instead(table), table.rows.size)
        return
    refuse_extra_cells(table.grid, table.headings, table.rows)
    numbers = Numbers(table.grid, table.rows, options.decimal)
    found = steps.find_steps(table)
    columns = {role: table.columns(role)[0] for role in DETAILS if table.columns(role)}
    if len(blocks) > 1 and any(len(table.columns(role)) > 1 for role in columns):
        raise InputError(f"{table.place}: sample details side by side are not read. Stack them.")
    columns.pop("sample", None)  # a name that was filled down is the step's, not the cell's
    details = details_by_group(numbers, columns, table.headings, found.of_row, options.date_order)
    order = np.argsort(found.of_row, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(found.of_row[order])) + 1)
    for block in blocks:
        reader = _BlockReader(table, block, options, read_block(table, block, numbers, options))
        block.notices.extend(found.notices)
        for number, rows in enumerate(members):
            progress("Finding curves", number + 1, len(members))
            yield from reader.step(rows, found.names[number], details[number])


def _held_instead(table: Table) -> str:
    roles = {found.role for found in table.headings}
    if oscillating(table).any():
        return "an oscillation test (moduli or frequency)"
    if "speed" in roles and roles & {"torque", "reading"} and "rate" not in roles:
        return "speeds with torque or dial readings (--geometry converts them)"
    names = listed(repr(found.text) for found in table.headings if found.text)
    return (
        f"columns {names}, with no pair of shear rate and stress (--rate-column and "
        "--stress-column name them)"
    )


class _BlockReader:
    """Turns the steps of one pair of columns into curves."""

    def __init__(
        self, table: Table, block: Block, options: ReadOptions, values: dict[str, Floats]
    ) -> None:
        self.table, self.block, self.options, self.values = table, block, options, values
        self.geometry = find_geometry(options.geometry) if options.geometry else None
        self.x = values["speed" if self.geometry else "rate"]
        self.y = values[block.response if self.geometry else "stress"]
        self.oscillating = oscillating(table)
        cells = table.grid.codes[
            table.rows[:, None], [block.columns[block.driver], block.columns[block.response]]
        ]
        self.written = (cells[:, 1] if block.caption else cells.max(axis=1)) > 0
        # Our own exports name each rheogram, and are never cut or thinned again.
        self.as_is = options.as_is or bool(table.columns("label"))
        self.is_plain = bool(table.columns("sample")) and "time" not in block.columns
        self.has_flags = bool(table.columns("flags"))

    def step(
        self, rows: Ints, names: dict[str, str], details: dict[str, Any]
    ) -> Iterator[Curve | Skipped]:
        title = "" if "sample" in names or "section" in names else self.table.title
        parts = [title, self.block.caption, *(names[key] for key in names if key != "temperature")]
        label = names.get("label") or ", ".join(filter(None, parts))
        details = details | {key: names[key] for key in ("sample", "temperature") if key in names}
        if not self.options.as_is:
            name = names.get("step") or names.get("section") or self.table.step_name
            if swinging := np.count_nonzero(self.oscillating[rows]):
                yield Skipped(label, "an oscillation test (moduli or frequency)", int(swinging))
                rows = rows[~self.oscillating[rows]]
            elif name and not self.is_plain and steps.named_as_other(name):
                yield Skipped(label, "not a flow curve, by its name (--as-is reads it)", rows.size)
                return
        if (
            self.block.response == "reading"
            and (gels := gel_strengths(self.table, rows) & (self.x[rows] <= 3)).any()
        ):
            yield Skipped(label, "gel strengths", int(gels.sum()))
            rows = rows[~gels]
        whole = ~np.isnan(self.x[rows] + self.y[rows])
        lost, notices = rows[~whole & self.written[rows]], list(self.block.notices)
        if lost.size:
            place = self.table.grid.place(self.table.rows[lost[0]])
            message = f"{lost.size} point(s) with a missing value were left out, from {place}."
            notices.append(Notice("missing-values", message))
        rows = rows[whole]
        if not rows.size:
            if lost.size:
                yield Skipped(label, "no point has both a rate and a stress", lost.size)
            return
        found = list(self._pieces(rows))
        several = sum(piece.reason is None for piece in found) > 1
        for piece in found:
            if piece.reason:
                yield Skipped(label, piece.reason, piece.positions.size)
                continue
            ramp = (None if several else self._named_ramp(names)) or piece.ramp
            if "ramp" in names or (self.as_is and self.table.columns("ramp")):
                ramp = vocabulary.meaning(names.get("ramp", ""), "ramps")
            yield self._curve(piece.positions, label, ramp, details, notices, several)

    def _named_ramp(self, names: dict[str, str]) -> str | None:
        """A sheet may list a down ramp by rising rate, and say so only in its name."""
        words = [
            *re.findall(r"\w+", self.block.caption),
            self.table.title,
            *(names.get(role, "") for role in ("step", "section")),
        ]
        # German "ab" would also be a sample called AB.
        said = {vocabulary.meaning(word, "ramps") for word in words if word.casefold() != "ab"} - {
            None
        }
        return said.pop() if len(said) == 1 else None

    def _pieces(self, rows: Ints) -> Iterator[steps.Piece]:
        """With positions in the whole table."""
        temperature = self.values.get("temperature")
        heat = None if temperature is None else temperature[rows]
        for part in steps.by_temperature(self.x[rows], None if self.options.as_is else heat):
            where = rows[part]
            x, y = self.x[where], self.y[where]
            if self.as_is or self.is_plain:
                found = ramps.split_ramps(x, y)
                if self.as_is and len(found) > 1:
                    found = [(np.arange(x.size), None)]
                yield from (steps.Piece(where[positions], ramp) for positions, ramp in found)
                continue
            timed, ends = "time" in self.block.columns, self.options.step_ends
            for piece in steps.pieces(
                x, y, None if heat is None else heat[part], timed=timed, step_ends=ends
            ):
                yield steps.Piece(where[piece.positions], piece.ramp, piece.reason)

    def _curve(
        self,
        rows: Ints,
        label: str,
        ramp: str | None,
        details: dict[str, Any],
        notices: list[Notice],
        several: bool,
    ) -> Curve:
        values = {role: column[rows] for role, column in self.values.items()}
        known = values.get("temperature", np.empty(0))
        known = known[~np.isnan(known)]
        temperature = None
        if known.size:
            steady = (known == known[0]).all()
            temperature = float(known[0]) if steady else round(float(known.mean()), 2)
        if several:
            heat = "" if temperature is None else f"{temperature:.3g} °C"
            label = ", ".join(filter(None, [label, heat, ramp]))
        flags = quality.drift_flags(known) + self._range_flags(values)
        stated = {role: details[role] for role in CURVE_TEXTS if role in details}
        if self.geometry:
            with about(label or self.table.place):
                is_reading, wide_gap = self.block.response == "reading", self.options.wide_gap
                stress = self.geometry.stress(self.x[rows], self.y[rows], is_reading=is_reading)
                rate, gap_flags = shear_rates(
                    self.geometry, self.x[rows], stress, wide_gap=wide_gap
                )
            flags += gap_flags + check_geometry(
                self.geometry.name, label, stress, values.get("stress")
            )
            stated["geometry"] = self.geometry.name + (" (wide gap)" if wide_gap else "")
        else:
            rate, stress = values["rate"], values["stress"]
            notices = notices + check_viscosity(self.table, self.block, values)
        if not self.has_flags:
            stated["flags"] = (*quality.shape_flags(rate, stress), *flags)
        raw = {
            name: values[role]
            for role, name in _RAW.items()
            if role in values and "geometry" in stated
        }
        return Curve(
            label,
            rate,
            stress,
            temperature,
            ramp,
            readings={name: column for name, column in raw.items() if not np.isnan(column).any()},
            details={role: value for role, value in details.items() if role not in CURVE_TEXTS},
            warnings=tuple(notices),
            **{"instrument": self.table.instrument, **stated},
        )

    def _range_flags(self, values: dict[str, Floats]) -> list[Notice]:
        if self.options.torque_range:
            if "torque" not in values:
                raise InputError("--torque-range needs a column of torque, with its unit.")
            return quality.range_flags(values["torque"], self.options.torque_range, "N·m")
        if "reading" not in values:
            return []
        is_percent = self.table.headings[self.block.columns["reading"]].unit == "%"
        valid = self.geometry.reading_range if self.geometry else (10, 100) if is_percent else None
        return quality.range_flags(values["reading"], valid, "% torque") if valid else []
