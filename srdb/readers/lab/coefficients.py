"""Tables of reported coefficients. Each row stands for its curve, over its range of rates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srdb.common.choices import MODELS, UNKNOWN
from srdb.common.errors import InputError, Notice, about, choose, listed
from srdb.common.messages import say
from srdb.common.records import Curve, Origin, Reported
from srdb.readers.lab.details import CURVE_TEXTS, DETAILS, details_by_group
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import FIRST_ROWS, headings_at, refuse_extra_cells
from srdb.readers.sheets.vocabulary import BY_NAME, MEASURED_ROLES, Heading
from srdb_fitting.arrays import Ints

_SLOPES = ("consistency", "plastic_viscosity")
_NUMBERS = ("yield_stress", *_SLOPES, "flow_index", "min_rate", "max_rate", "fit_error")
_TEXTS = ("source", "model", "rate_range", "label", "ramp", "temperature")
_READ = (*_NUMBERS, *_TEXTS, *DETAILS)
_ASSUMED_UNITS = {"yield_stress": "Pa", "consistency": "Pa·sⁿ"}
_RANGE = re.compile(r"(\d+\.?\d*)\s*(?:-|–|—|to|\.\.)\s*(\d+\.?\d*)")


@dataclass(frozen=True, eq=False)
class CoefficientTable:
    """`own_rows` are all the grid's rows that no other table needs: its headings too, if alone."""

    grid: Grid
    header: int
    headings: list[Heading]
    columns: dict[str, int]
    rows: Ints
    own_rows: Ints

    @property
    def stands_alone(self) -> bool:
        """With its own range and source, it is more than the fits that a lab prints with points."""
        return "source" in self.columns and bool({"min_rate", "rate_range"} & set(self.columns))


def take_coefficients(grid: Grid) -> tuple[list[CoefficientTable], Grid]:
    """The grid's coefficient tables, and what is left of it."""
    tables = []
    while table := _first_table(grid):
        tables.append(table)
        grid = grid.without(table.own_rows)
    return tables, grid


def _first_table(grid: Grid) -> CoefficientTable | None:
    for header, texts in grid.texts(FIRST_ROWS):
        named = {found.role for found in map(vocabulary.coefficient_heading, texts)}
        if named & set(_SLOPES) and named & {"yield_stress", "flow_index"}:
            return _table_under(grid, header)
    return None


def _table_under(grid: Grid, header: int) -> CoefficientTable | None:
    general, start = headings_at(grid, header)
    units = grid.row(start - 1) if start > header + 1 else [""] * len(general)
    own = map(vocabulary.coefficient_heading, grid.row(header), units)
    headings = [mine if mine.role else other for mine, other in zip(own, general, strict=True)]
    columns: dict[str, int] = {}
    twice = []
    for number, found in enumerate(headings):
        named = found.role and found.certainty == BY_NAME
        if named and columns.setdefault(found.role or "", number) != number:
            twice.append(found)
    kinds = grid.kinds[grid.codes[start:]]
    drivers = [n for n, found in enumerate(general) if found.role in ("rate", "speed")]
    drivers = [n for n in drivers if not headings[n].role or headings[n].role == general[n].role]
    if drivers:  # as `export` writes it: points and coefficients, each in rows of their own
        slopes = [columns[role] for role in _SLOPES if role in columns]
        rows = start + np.flatnonzero(kinds[:, slopes].any(axis=1) & ~kinds[:, drivers].any(axis=1))
        own_rows = rows
    else:
        end = start + _rows_before_other_headings(grid, start, grid.row(header))
        rows = start + np.flatnonzero((kinds[: end - start] >= PLAIN).any(axis=1))
        own_rows = np.arange(header, end)
    table = CoefficientTable(grid, header, headings, columns, rows, own_rows)
    if not rows.size or (drivers and not table.stands_alone):
        return None
    if twice and table.stands_alone:
        raise InputError(
            say(
                "{place}: two columns give the {role}. Keep one.",
                place=grid.place(header),
                role=twice[0].role,
            )
        )
    return table


def _rows_before_other_headings(grid: Grid, start: int, own: list[str]) -> int:
    """A subheading, or the same headings again, does not end the table."""
    is_text = ~(grid.kinds[grid.codes[start:]] >= PLAIN).any(axis=1)
    for number in np.flatnonzero(is_text).tolist():
        cells = grid.row(start + number)
        roles = [
            vocabulary.heading(c).role or vocabulary.coefficient_heading(c).role for c in cells
        ]
        if cells != own and sum(role in (*MEASURED_ROLES, *_NUMBERS) for role in roles) > 1:
            return number
    return is_text.size


def reported_curves(table: CoefficientTable, options: ReadOptions) -> Iterator[Curve]:
    units = {"yield_stress": options.stress_unit, "plastic_viscosity": options.viscosity_unit}
    units |= dict.fromkeys(("min_rate", "max_rate", "rate_range"), options.rate_unit)
    headings = [replace(h, unit=units.get(h.role or "") or h.unit) for h in table.headings]
    table = replace(table, headings=headings)
    grid, columns = table.grid, table.columns
    refuse_extra_cells(grid, headings, table.rows)
    with about(grid.place(table.header)):
        notices = _heading_doubts(table)
    numbers = Numbers(grid, table.rows, options.decimal)
    values = {
        role: numbers.column(columns[role], headings[columns[role]])
        for role in _NUMBERS
        if role in columns
    }
    described = {role: columns[role] for role in (*DETAILS, *_TEXTS) if role in columns}
    used = tuple(
        f"{grid.column_name(columns[role])}, '{headings[columns[role]].text}'" for role in values
    )
    each_row = np.arange(table.rows.size)
    details = details_by_group(numbers, described, headings, each_row, options.date_order)
    for number, row in enumerate(table.rows.tolist()):
        if written := details[number].pop("rate_range", None):
            with about(grid.place(row)):
                ends = headings[columns["rate_range"]].to_si(np.array(_written_range(written)))
            for role, end in zip(("min_rate", "max_rate"), ends.tolist(), strict=True):
                values.setdefault(role, np.full(each_row.size, np.nan))[number] = end
        given = {role: float(column[number]) for role, column in values.items()}
        given = {role: value for role, value in given.items() if not np.isnan(value)}
        with about(grid.place(row)):
            curve = _curve(given, details[number], options, notices)
        yield replace(
            curve, origin=Origin(grid.place(row), used, ("The headings name coefficients.",))
        )


def _heading_doubts(table: CoefficientTable) -> list[Notice]:
    notices, grid, columns = [], table.grid, table.columns
    filled = np.asarray((grid.kinds[grid.codes[table.rows]] >= PLAIN).any(axis=0))
    unread = [
        repr(h.text)
        for h, used in zip(table.headings, filled, strict=True)
        if used and h.role not in _READ
    ]
    lacking = {"yield_stress": "yield stress (Pa)"}
    if "plastic_viscosity" not in columns:
        lacking["flow_index"] = "n"
    for role, name in lacking.items():
        if unread and role not in columns and "model" not in columns:
            raise InputError(
                f"no column is known to be the {role.replace('_', ' ')}, and {listed(unread)} is "
                f"not understood. If it is that, head it '{name}'; if not, add a column 'model'."
            )
    if "sample" not in columns and table.rows.size > 1 and {"ds", "moisture"} & set(columns):
        raise InputError("each row needs its sample's name. Head that column 'sample'.")
    if unread:
        notices.append(Notice("column-ignored", f"Not read: {listed(unread)}."))
    for number, found in enumerate(table.headings):
        if found.role in _NUMBERS and table.columns[found.role] != number:
            raise InputError(f"two columns give the {found.role.replace('_', ' ')}. Keep one.")
        if found.role == "plastic_viscosity" and not found.unit:
            raise InputError(f"'{found.text}' has no unit. Add its own: (cP) or (Pa s).")
        if found.role in _ASSUMED_UNITS and not found.unit:
            message = f"'{found.text}' has no unit, and is taken as {_ASSUMED_UNITS[found.role]}."
            notices.append(Notice("units-assumed", message))
    return notices


def _curve(
    given: dict[str, float], details: dict[str, Any], options: ReadOptions, notices: list[Notice]
) -> Curve:
    slopes = [given[role] for role in _SLOPES if role in given]
    if len(slopes) != 1:
        raise InputError("give the consistency K or the plastic viscosity: one of the two.")
    rates = _rate_range(given, options)
    source = details.pop("source", options.source)
    if not source:
        raise InputError(
            say(
                "reported coefficients need their source. Add a column 'source', or give "
                "{flag.source}."
            )
        )
    assumed = _check_model(given, details.pop("model", None))
    flags = {"min-rate": (options.min_rate, rates[0]), "max-rate": (options.max_rate, rates[1])}
    for name, (flag, used) in {**flags, "source": (options.source, source)}.items():
        if flag not in (None, used):
            assumed.append(Notice("flags-unused", f"The table's own {name} stands, not --{name}."))
    reported = Reported(
        yield_stress=given.get("yield_stress", 0.0),
        consistency=slopes[0],
        flow_index=given.get("flow_index", 1.0),
        shear_rate_range=rates,
        source=source,
        fit_error=round(given["fit_error"] / 100, 12) if "fit_error" in given else None,
    )
    temperature = (
        None if details.get("temperature") == UNKNOWN else details.pop("temperature", None)
    )
    curve = reported.curve(details.pop("label", details.get("sample", "")), temperature)
    return replace(
        curve,
        ramp=vocabulary.meaning(details.pop("ramp", ""), "ramps"),
        details={role: value for role, value in details.items() if role not in CURVE_TEXTS},
        warnings=(*notices, *assumed),
        **{role: details[role] for role in CURVE_TEXTS if role in details},
    )


def _written_range(text: str) -> list[float]:
    if not (match := _RANGE.fullmatch(text)):
        raise InputError(f"write the range of rates like 3-200, not '{text}'.")
    return [float(match[1]), float(match[2])]


def _rate_range(given: dict[str, float], options: ReadOptions) -> tuple[float, float]:
    low, high = given.get("min_rate", options.min_rate), given.get("max_rate", options.max_rate)
    if low is None or high is None:
        raise InputError(
            say(
                "reported coefficients hold only over the shear rates that were measured. Add "
                "the columns min_rate_1_s and max_rate_1_s, or give {flag.min_rate} and "
                "{flag.max_rate}."
            )
        )
    return low, high


def _check_model(given: dict[str, float], stated: str | None) -> list[Notice]:
    """A blank τy or n may be a simpler model, or a slip: it is said unless the row settles it."""
    has_yield, index = bool(given.get("yield_stress")), given.get("flow_index")
    if "plastic_viscosity" in given and index not in (None, 1):
        raise InputError(f"a plastic viscosity goes with n = 1, not {index:g}. Give K instead.")
    if stated:
        model = choose("-".join(re.split(r"[\s_–-]+", stated)), MODELS, "model")
        needs_yield, needs_index = model in MODELS[2:], model in ("power-law", "herschel-bulkley")
        if (needs_yield and "yield_stress" not in given) or (needs_index and index is None):
            raise InputError(f"a coefficient of the {model} model is blank.")
        if (has_yield and not needs_yield) or (index not in (None, 1) and not needs_index):
            raise InputError(f"these are not the coefficients of a {model} fluid.")
        return []
    if "yield_stress" not in given and index is None:
        raise InputError("give the yield stress, the flow index n, or both.")
    if "yield_stress" not in given:
        return [Notice("model-assumed", "With no yield stress, it is taken as a power law.")]
    if index is None and "consistency" in given:
        return [Notice("model-assumed", "With no flow index, it is taken as Bingham: n = 1.")]
    return []
