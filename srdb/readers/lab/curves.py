"""From one table to its flow curves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from srdb.common.errors import InputError, Notice, about, fold, listed
from srdb.common.messages import remedy, say
from srdb.common.records import CELSIUS, NO_WORDS, READINGS, TUBE_READINGS, Curve, Origin, Progress
from srdb.common.units import counted
from srdb.readers.lab import judging, quality, ramps, steps
from srdb.readers.lab.columns import (
    Block,
    check_geometry,
    check_viscosity,
    evidence,
    find_blocks,
    gel_strengths,
    oscillating,
    passed_over,
    read_block,
)
from srdb.readers.lab.details import CURVE_TEXTS, DETAILS, details_by_group
from srdb.readers.lab.geometry import find_geometry, shear_rates
from srdb.readers.sheets import titles, vocabulary
from srdb.readers.sheets.grid import PLAIN
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import Table, refuse_extra_cells
from srdb_fitting.arrays import Floats, Ints

SETTINGS = "a row or two of settings"
OTHER_COLUMN = "a column that is not the measured shear stress" + remedy(
    " (to read it, give {flag.stress_column})"
)
READ_ANYWAY = remedy(" (to read it anyway, give {flag.as_is})")
NAME_THE_COLUMNS = remedy(" (name the columns with {flag.rate_column} and {flag.stress_column})")
_NO_VALUES = np.empty(0)
_RAW = dict(zip(("speed", "torque", "reading"), READINGS, strict=False))


@dataclass(frozen=True)
class Skipped:
    """A part of a file that is not a flow curve. `reason` says what it is, as a noun phrase."""

    label: str
    reason: str
    points: int
    place: str = ""


def curves_in(
    table: Table, options: ReadOptions, progress: Progress, passed: list[Notice]
) -> Iterator[Curve | Skipped]:
    """What is said of the words and columns that are not used is added to `passed`."""
    blocks = find_blocks(table, options)
    if table.summary_rows.size:
        where = table.grid.place(int(table.summary_rows[0]), int(table.summary_rows[-1]))
        yield Skipped(where, "a summary row, such as a mean", table.summary_rows.size, where)
    if not blocks:
        is_setting = table.rows.size < ramps.FEWEST_POINTS and table.grid.lines.size > 20
        reason = SETTINGS if is_setting else _held_instead(table)
        yield Skipped(table.title or table.place, reason, table.rows.size, table.place)
        return
    refuse_extra_cells(table.grid, table.headings, table.rows)
    read = (
        table.headings[own.columns[role]] for own in blocks for role in (own.response, own.driver)
    )
    titles.refuse_rescaling(read, (*table.titles, *table.footnotes), options)
    numbers = Numbers(table.grid, table.rows, options.decimal)
    table_steps = steps.find_steps(table, as_is=options.as_is)
    columns = {role: table.columns(role)[0] for role in DETAILS if table.columns(role)}
    if len(blocks) > 1 and any(len(table.columns(role)) > 1 for role in columns):
        raise InputError(
            f"{table.place}: srdb cannot read the details of several samples side by side. Put "
            "the samples one below another."
        )
    columns.pop("sample", None)  # `find_steps` gives the name, with blank cells filled down
    details = details_by_group(
        numbers, columns, table.headings, table_steps.of_row, options.date_order
    )
    order = np.argsort(table_steps.of_row, kind="stable")
    starts = (np.flatnonzero(np.diff(table_steps.of_row[order])) + 1).tolist()
    rows_by_step = [order[start:end] for start, end in pairwise([0, *starts, order.size])]
    unused = dict(_unused_columns(table, blocks))
    yield from unused.values()
    passed += passed_over(table, blocks, [*table_steps.columns, *unused])
    for block in blocks:
        reader = _BlockReader(table, block, options, read_block(table, block, numbers, options))
        block.notices.extend(table_steps.notices)
        plain = reader.plain_sweeps(rows_by_step)
        for number, rows in enumerate(rows_by_step):
            progress("Finding curves", number + 1, len(rows_by_step))
            yield from reader.step(
                rows, table_steps.names[number], details[number], number in plain
            )


def _unused_columns(table: Table, blocks: list[Block]) -> Iterator[tuple[int, Skipped]]:
    """Columns of numbers in a unit of stress or viscosity, which someone might expect read."""
    used = {column for block in blocks for column in block.columns.values()}
    for column, heading in enumerate(table.headings):
        alike = heading.role in ("stress", "viscosity") or vocabulary.unit_size(
            heading.unit, "stress"
        )
        count = int((table.grid.kinds[table.grid.codes[table.rows, column]] >= PLAIN).sum())
        if alike and count and column not in used and heading.role in (None, "stress", "viscosity"):
            place = f"{table.place}, {table.grid.column_name(column)}"
            yield column, Skipped(f"'{heading.text}'", OTHER_COLUMN, count, place)


def _held_instead(table: Table) -> str:
    roles = {heading.role for heading in table.headings}
    if oscillating(table).any():
        return "an oscillation test (moduli or frequency)"
    if "speed" in roles and roles & {"torque", "reading"} and "rate" not in roles:
        return "speeds with torque or dial readings" + remedy(
            " (to convert them, give {flag.geometry})"
        )
    names = listed(repr(heading.text) for heading in table.headings if heading.text)
    return f"the columns {names}, with no pair of shear rate and stress" + NAME_THE_COLUMNS


@lru_cache(maxsize=256)
def _named_ramp(caption: str, *names: str) -> str | None:
    """A sheet may list a down ramp by rising rate, and say so only in its name."""
    words = [*re.findall(r"\w+", caption), *names]
    # German "ab" would also be a sample called AB.
    said = {vocabulary.meaning(word, "ramps") for word in words if word.casefold() != "ab"} - {None}
    return said.pop() if len(said) == 1 else None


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
        numbers = Numbers(table.grid, table.rows, options.decimal)
        self.tube = {
            name: numbers.column(column, table.headings[column])
            for name in TUBE_READINGS
            for column in table.columns(name)
        }
        self.raw = {name: values[role] for role, name in _RAW.items() if role in values} | self.tube
        self.headings = [table.headings[block.columns[r]] for r in (block.driver, block.response)]
        self.in_a_pipe = any("m/s" in heading.text for heading in table.headings)
        self.place = table.place
        self.left_out_columns = table.columns("left_out")
        self.has_flags = bool(table.columns("flags"))
        self.has_ramps = bool(table.columns("ramp"))
        self.evidence = evidence(
            table, block, dict.fromkeys([block.driver, block.response, *values])
        )

    def _skipped(self, label: str, reason: str, rows: Ints) -> Skipped:
        return Skipped(label, reason, rows.size, self._place(rows))

    def _place(self, rows: Ints) -> str:
        grid_rows = (self.table.rows[rows] if rows.size else self.table.rows).tolist()
        return self.table.grid.place(min(grid_rows), max(grid_rows))

    def plain_sweeps(self, members: list[Ints]) -> set[int]:
        """The steps that are one faultless ramp at one temperature. Vectorised, for speed."""
        if self.geometry or "time" in self.block.columns or self.block.response == "reading":
            return set()
        sizes, plain = np.array([rows.size for rows in members]), set()
        for size in np.unique(sizes).tolist():
            numbers = np.flatnonzero(sizes == size)
            rows = np.array([members[number] for number in numbers.tolist()])
            is_plain = quality.are_plain_sweeps(self.x[rows], self.y[rows])
            is_plain &= ~self.oscillating[rows].any(axis=1)
            if "temperature" in self.values:
                is_plain &= np.ptp(self.values["temperature"][rows], axis=1) == 0
            plain.update(numbers[is_plain].tolist())
        return plain

    def step(
        self, rows: Ints, names: dict[str, str], details: dict[str, Any], is_sweep: bool
    ) -> Iterator[Curve | Skipped]:
        title = "" if "sample" in names or "section" in names else self.table.title
        parts = [title, self.block.caption, *(names[key] for key in names if key != "temperature")]
        label = names.get("label") or ", ".join(filter(None, parts))
        details = details | {key: names[key] for key in ("sample", "temperature") if key in names}
        if not self.options.as_is:
            name = names.get("step") or names.get("section") or self.table.step_name
            if not is_sweep and self.oscillating[rows].any():
                oscillation_rows = rows[self.oscillating[rows]]
                yield self._skipped(
                    label, "an oscillation test (moduli or frequency)", oscillation_rows
                )
                rows = rows[~self.oscillating[rows]]
            elif name and not self.as_is and steps.named_as_other(name):
                reason = "a step that is not a flow curve, by its name" + READ_ANYWAY
                yield self._skipped(label, reason, rows)
                return
            elif not self.as_is and self._is_computed(name):
                reason = "values that are computed or for calibration, by their name" + READ_ANYWAY
                yield self._skipped(label, reason, rows)
                return
        if (
            self.block.response == "reading"
            and (gels := gel_strengths(self.table, rows) & (self.x[rows] <= 3)).any()
        ):
            yield self._skipped(label, "gel strengths", rows[gels])
            rows = rows[~gels]
        notices = list(self.block.notices)
        if is_sweep:
            pieces = [steps.Piece(rows, "up" if self.x[rows[-1]] > self.x[rows[0]] else "down")]
        else:
            whole = ~np.isnan(self.x[rows] + self.y[rows])
            lost, rows = rows[~whole & self.written[rows]], rows[whole]
            if lost.size and not rows.size:
                yield self._skipped(
                    label, "rows in which no point has both a rate and a stress", lost
                )
            elif lost.size:
                place = self.table.grid.place(self.table.rows[lost[0]])
                message = say(
                    "The curve leaves out {points} with a missing value, starting at {place}.",
                    points=counted(lost.size, "point"),
                    place=place,
                )
                notices.append(Notice("missing-values", message))
            pieces = list(self._pieces(rows)) if rows.size else []
        several = len(pieces) > 1 and sum(piece.reason is None for piece in pieces) > 1
        named_ramp = _named_ramp(
            self.block.caption, self.table.title, names.get("step", ""), names.get("section", "")
        )
        for piece in pieces:
            if piece.reason:
                yield self._skipped(label, piece.reason, piece.positions)
                continue
            ramp = (None if several else named_ramp) or piece.ramp
            if "ramp" in names or (self.as_is and self.has_ramps):
                ramp = vocabulary.meaning(names.get("ramp", ""), "ramps")
            curve = self._curve(piece.positions, label, ramp, details, notices, several, is_sweep)
            if curve.temperature is None and "temperature" not in details:
                curve = self._at_stated_temperature(curve, names)
            if not (self.geometry or self.has_flags or self.block.driver != "rate"):
                curve = self._questioned(curve)
            yield curve

    def _at_stated_temperature(self, curve: Curve, names: dict[str, str]) -> Curve:
        """A caption or a title may be just a temperature. The nearest to the numbers counts."""
        texts = (self.block.caption, names.get("section"), names.get("step"), self.table.title)
        for text in filter(None, texts):
            if (temperature := titles.temperature_in(text)) is not None:
                return replace(curve, temperature=temperature)
        return curve

    def _questioned(self, curve: Curve) -> Curve:
        x, y = self.headings
        try:
            return judging.questioned(curve, x, y, self.table.preamble, self.in_a_pipe)
        except InputError:  # entering `about` for every curve would be slow
            with about(self.place):
                raise

    def _is_computed(self, step: str) -> bool:
        sheet = "" if self.options.sheet else self.table.grid.sheet
        is_model = re.fullmatch(vocabulary.WORDS["model_names"], self.block.caption.casefold())
        is_named = self.headings[1].certainty == vocabulary.BY_HAND
        return bool(is_model and not is_named) or any(
            steps.named_as_computed(name) for name in (step, self.block.caption, sheet) if name
        )

    def _pieces(self, rows: Ints) -> Iterator[steps.Piece]:
        """The ramps and other parts of one step. Their positions are in the whole table."""
        temperature = self.values.get("temperature")
        temperatures = None if temperature is None else temperature[rows]
        for part in steps.by_temperature(
            self.x[rows], None if self.options.as_is else temperatures
        ):
            where = rows[part]
            x, y = self.x[where], self.y[where]
            if self.as_is:
                split = ramps.split_ramps(x, y)
                yield steps.Piece(where, split[0][1] if len(split) == 1 else None)
                continue
            time = self.values.get("time")
            run = steps.Run(
                x,
                y,
                None if temperatures is None else temperatures[part],
                None if time is None else time[where],
                "time" in self.block.columns,
            )
            # Someone who typed two points for a sample meant them as its curve.
            fewest = 2 if self.is_plain else ramps.FEWEST_POINTS
            for piece in steps.pieces(run, step_ends=self.options.step_ends, fewest=fewest):
                yield steps.Piece(where[piece.positions], piece.ramp, piece.reason)

    def _curve(
        self,
        rows: Ints,
        label: str,
        ramp: str | None,
        details: dict[str, Any],
        notices: list[Notice],
        several: bool,
        is_sweep: bool,
    ) -> Curve:
        values = {role: column[rows] for role, column in self.values.items()}
        temperatures = values.get("temperature", _NO_VALUES)
        temperatures = temperatures[:1] if is_sweep else temperatures[~np.isnan(temperatures)]
        temperature = None
        if temperatures.size:
            steady = is_sweep or (temperatures == temperatures[0]).all()
            temperature = float(temperatures[0]) if steady else round(float(temperatures.mean()), 2)
        if several:
            degrees = "" if temperature is None else f"{temperature:.3g} {CELSIUS}"
            label = ", ".join(filter(None, [label, degrees, ramp]))
        flags = quality.drift_flags(temperatures) + self._range_flags(values)
        stated = {role: details[role] for role in CURVE_TEXTS if role in details}
        if self.geometry:
            with about(f"'{label}'" if label else self.table.place):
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
            if "viscosity" in values:
                notices = notices + check_viscosity(self.table, self.block, values)
        if not self.has_flags:
            stated["flags"] = (*([] if is_sweep else quality.shape_flags(rate, stress)), *flags)
        raw = self.raw if "geometry" in stated else self.tube
        readings = {name: column[rows] for name, column in raw.items()}
        curve = Curve(
            label,
            rate,
            stress,
            temperature,
            ramp,
            readings={name: own for name, own in readings.items() if not np.isnan(own).any()},
            details={role: value for role, value in details.items() if role not in CURVE_TEXTS},
            warnings=tuple(notices),
            origin=Origin(self._place(rows), *self.evidence),
            **{"instrument": self.table.instrument, **stated},
        )
        for column in self.left_out_columns:
            ids, texts = self.table.grid.labels(self.table.rows[rows], column)
            reasons = [
                None if fold(texts[n]) in ("", *NO_WORDS) else texts[n] for n in ids.tolist()
            ]
            if all(reasons):
                raise InputError(
                    f"{self._place(rows)}: The file marks every point of '{label}' as left out. "
                    "Keep some of them, or remove the curve."
                )
            curve = curve.leaving_out(reasons)
        return curve

    def _range_flags(self, values: dict[str, Floats]) -> list[Notice]:
        if self.options.torque_range:
            if "torque" not in values:
                raise InputError(
                    say("{flag.torque_range} needs a column of torque, with its unit.")
                )
            return quality.range_flags(values["torque"], self.options.torque_range, "N·m")
        if "reading" not in values:
            return []
        is_percent = self.table.headings[self.block.columns["reading"]].unit == "%"
        usual = (10.0, 100.0) if is_percent else None
        valid = self.geometry.reading_range if self.geometry else usual
        return quality.range_flags(values["reading"], valid, "% torque") if valid else []
