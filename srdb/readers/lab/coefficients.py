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
from srdb.readers.sheets.options import ReadOptions, flag_named
from srdb.readers.sheets.questions import Question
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
    """`own_rows` are the rows that no other table needs, with its headings unless shared."""

    grid: Grid
    header: int
    headings: list[Heading]
    columns: dict[str, int]
    rows: Ints
    own_rows: Ints

    @property
    def stands_alone(self) -> bool:
        """Whether it gives its own range and source, unlike the fits printed beside points."""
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
        named = {heading.role for heading in map(vocabulary.coefficient_heading, texts)}
        if named & set(_SLOPES) and named & {"yield_stress", "flow_index"}:
            return _table_under(grid, header)
    return None


def _table_under(grid: Grid, header: int) -> CoefficientTable | None:
    general, start = headings_at(grid, header)
    units = grid.row(start - 1) if start > header + 1 else [""] * len(general)
    as_coefficients = map(vocabulary.coefficient_heading, grid.row(header), units)
    headings = [
        coefficient if coefficient.role else other
        for coefficient, other in zip(as_coefficients, general, strict=True)
    ]
    columns: dict[str, int] = {}
    repeated = []
    for number, heading in enumerate(headings):
        named = heading.role and heading.certainty == BY_NAME
        if named and columns.setdefault(heading.role or "", number) != number:
            repeated.append(heading)
    kinds = grid.kinds[grid.codes[start:]]
    rate_columns = [n for n, heading in enumerate(general) if heading.role in ("rate", "speed")]
    rate_columns = [
        n for n in rate_columns if not headings[n].role or headings[n].role == general[n].role
    ]
    if rate_columns:  # as `export` writes it: points and coefficients, each in rows of their own
        slopes = [columns[role] for role in _SLOPES if role in columns]
        rows = start + np.flatnonzero(
            kinds[:, slopes].any(axis=1) & ~kinds[:, rate_columns].any(axis=1)
        )
        own_rows = rows
    else:
        end = start + _rows_before_other_headings(grid, start, grid.row(header))
        rows = start + np.flatnonzero((kinds[: end - start] >= PLAIN).any(axis=1))
        own_rows = np.arange(header, end)
    table = CoefficientTable(grid, header, headings, columns, rows, own_rows)
    if not rows.size or (rate_columns and not table.stands_alone):
        return None
    if repeated and table.stands_alone:
        raise InputError(
            say(
                "{place}: Two columns give the {quantity}. Keep one.",
                place=grid.place(header),
                quantity=(repeated[0].role or "").replace("_", " "),
            )
        )
    return table


def _rows_before_other_headings(grid: Grid, start: int, header_cells: list[str]) -> int:
    """A subheading, or the same headings again, does not end the table."""
    is_text = ~(grid.kinds[grid.codes[start:]] >= PLAIN).any(axis=1)
    for number in np.flatnonzero(is_text).tolist():
        cells = grid.row(start + number)
        roles = [
            vocabulary.heading(c).role or vocabulary.coefficient_heading(c).role for c in cells
        ]
        if (
            cells != header_cells
            and sum(role in (*MEASURED_ROLES, *_NUMBERS) for role in roles) > 1
        ):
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
                f"No column is known to be the {role.replace('_', ' ')}, and srdb does not "
                f"recognise {listed(unread)}. If that is the {role.replace('_', ' ')}, head it "
                f"'{name}'. If not, add a column 'model' that names each row's model."
            )
    if "sample" not in columns and table.rows.size > 1 and {"ds", "moisture"} & set(columns):
        raise InputError("Each row needs its sample's name. Head that column 'sample'.")
    if unread:
        message = f"srdb does not recognise these columns, and did not read them: {listed(unread)}."
        notices.append(Notice("column-ignored", message))
    for number, heading in enumerate(table.headings):
        if heading.role in _NUMBERS and table.columns[heading.role] != number:
            raise InputError(f"Two columns give the {heading.role.replace('_', ' ')}. Keep one.")
        if heading.role == "plastic_viscosity" and not heading.unit:
            raise InputError(f"'{heading.text}' has no unit. Add (cP) or (Pa s) to the heading.")
        if heading.role in _ASSUMED_UNITS and not heading.unit:
            message = (
                f"'{heading.text}' has no unit, and is taken as {_ASSUMED_UNITS[heading.role]}."
            )
            notices.append(Notice("units-assumed", message))
    return notices


def _curve(
    given: dict[str, float], details: dict[str, Any], options: ReadOptions, notices: list[Notice]
) -> Curve:
    slopes = [given[role] for role in _SLOPES if role in given]
    if len(slopes) != 1:
        raise InputError("Give either the consistency K or the plastic viscosity: one of the two.")
    rates = _rate_range(given, options)
    source = details.pop("source", options.source)
    if not source:
        message = say(
            "Reported coefficients need their source, such as a paper or a lab report. Add a "
            "column 'source', or give {flag.source}."
        )
        raise Question(message, {"source": "any"}, blanks=("source",))
    assumed = _check_model(given, details.pop("model", None))
    settings = {
        "min_rate": ("lowest shear rate", options.min_rate, rates[0]),
        "max_rate": ("highest shear rate", options.max_rate, rates[1]),
        "source": ("source", options.source, source),
    }
    for name, (what, asked, used) in settings.items():
        if asked not in (None, used):
            message = say(
                "The table gives its own {what}, which is used in place of {setting}.",
                what=what,
                setting=flag_named(name),
            )
            assumed.append(Notice("flags-unused", message))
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
        raise InputError(f"Write the range of shear rates like 3-200, not '{text}'.")
    return [float(match[1]), float(match[2])]


def _rate_range(given: dict[str, float], options: ReadOptions) -> tuple[float, float]:
    low = given.get("min_rate", options.min_rate)
    high = given.get("max_rate", options.max_rate)
    if low is None or high is None:
        message = say(
            "Reported coefficients hold only over the shear rates that were measured. Add the "
            "columns 'min_rate_1_s' and 'max_rate_1_s', or give {flag.min_rate} and "
            "{flag.max_rate}."
        )
        ends = {"min_rate": low, "max_rate": high}
        lacking = {
            key: trial for key, trial in zip(ends, (1e-3, 1e4), strict=True) if ends[key] is None
        }
        raise Question(message, lacking, blanks=tuple(lacking))
    return low, high


def _check_model(given: dict[str, float], stated: str | None) -> list[Notice]:
    """A blank τy or n may mean a simpler model, or a mistake. Warn unless the row names a model."""
    has_yield = bool(given.get("yield_stress"))
    index = given.get("flow_index")
    if "plastic_viscosity" in given and index not in (None, 1):
        raise InputError(f"A plastic viscosity goes with n = 1, not {index:g}. Give K instead.")
    if stated:
        model = choose("-".join(re.split(r"[\s_–-]+", stated)), MODELS, "model")
        needs_yield, needs_index = model in MODELS[2:], model in ("power-law", "herschel-bulkley")
        if (needs_yield and "yield_stress" not in given) or (needs_index and index is None):
            raise InputError(f"A coefficient of the {model} model is blank. Fill it in.")
        if (has_yield and not needs_yield) or (index not in (None, 1) and not needs_index):
            raise InputError(
                f"These are not the coefficients of a {model} fluid. Correct them, or the model."
            )
        return []
    if "yield_stress" not in given and index is None:
        raise InputError("Give the yield stress, the flow index n, or both.")
    if "yield_stress" not in given:
        message = "The row gives no yield stress, so the fluid is taken as a power law."
        return [Notice("model-assumed", message)]
    if index is None and "consistency" in given:
        message = "The row gives no flow index, so the fluid is taken as a Bingham plastic (n = 1)."
        return [Notice("model-assumed", message)]
    return []
