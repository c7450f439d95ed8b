"""A pump curve from a CSV file, a workbook, pasted cells or an EPANET input file."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, about, choose, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import by_medium, sentences
from srdb.readers.pumps import epanet
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid, filled_down, grids
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import own_table
from srdb.readers.sheets.vocabulary import Heading
from srdb_fitting.arrays import Floats, Ints

Points = dict[str, list[list[Any]]]
_BARE_UNITS = {"flow": "l/s", "head": "m", "npsh": "m"}
_AGREE = 0.02  # of the largest value: the rounding of one curve in two units
_METRE_OF_WATER = 9806.65  # Pa


def read_pump_curve(
    path: PathLike, *, decimal: str | None = None, pump: str | None = None
) -> tuple[Points, list[Notice]]:
    """Read a pump's head, efficiency and NPSH curves from a maker's table or an EPANET file.

    Args:
        path: A CSV file, a workbook or an EPANET input file.
        decimal: "point" or "comma", where the decimal mark is in doubt.
        pump: The pump's name where an EPANET file has several, or the curve's where a table has.

    Returns:
        The curves under their job-file keys (in l/s, m and %), and any warnings. A pressure is
        not turned into a head: it comes back as text, with its unit.

    >>> from pathlib import Path
    >>> rows = ["Flow (m3/h),Head (m)", "0,30", "36,26", "72,15"]
    >>> _ = Path("pump.csv").write_text("\\n".join(rows))
    >>> srdb.read_pump_curve("pump.csv")
    ({'curve': [[0.0, 30.0], [10.0, 26.0], [20.0, 15.0]]}, [])
    """
    content = read_bytes(path)
    with about(path):
        return parse_pump_curve(content, decimal=decimal, pump=pump)


def parse_pump_curve(
    content: bytes, *, decimal: str | None = None, pump: str | None = None
) -> tuple[Points, list[Notice]]:
    if epanet.is_input_file(content):
        return epanet.pump_curves(content, pump)
    tables = [
        (grid, table) for grid in grids(content, ReadOptions(), []) if (table := _table(grid))
    ]
    if not tables:
        raise InputError(
            "The table has no rows under headings such as 'Flow (l/s)' and 'Head (m)' or "
            "'Pressure (bar)'. Give each a column. 'Efficiency (%)' and 'NPSHr (m)' may follow."
        )
    grid, (headings, rows) = tables[0]
    rows, chosen = _one_curve(grid, headings, rows, pump)
    duties = [row for row in rows.tolist() if _says(" ".join(grid.row(row)), "duty")]
    duties = duties if len(duties) < rows.size / 2 else []
    rows = np.setdiff1d(rows, np.array(duties, dtype=np.intp))
    points, notices = _Columns(Numbers(grid, rows, decimal), headings).curves()
    notices += chosen
    for row in duties:
        message = (
            f"The required duty on {grid.place(row)} is not a point of the pump's curve, and is "
            "left out."
        )
        notices.append(Notice("row-ignored", message))
    if len(tables) > 1:
        others = listed(other.sheet for other, _ in tables[1:])
        notices.append(Notice("sheet-ignored", f"The sheet '{grid.sheet}' is read, not {others}."))
    return points, notices


def _says(text: str, words: str) -> bool:
    return bool(re.search(vocabulary.WORDS["gauge_words"][words], text.casefold()))


def _table(grid: Grid) -> tuple[list[Heading], Ints] | None:
    def suffices(roles: set[str | None]) -> bool:
        return "flow" in roles and bool(roles & {"head", "pressure"})

    return own_table(grid, vocabulary.pump_heading, suffices, ("flow", "head"))


def _one_curve(
    grid: Grid, headings: list[Heading], rows: Ints, wanted: str | None
) -> tuple[Ints, list[Notice]]:
    """The rows of one speed and one impeller. Of several, the user chooses."""
    curves = _stacked(grid, headings, rows) or _labelled(grid, headings, rows)
    if not curves:
        return rows, []
    if wanted is None:
        raise InputError(
            sentences(
                f"The table has several curves: {listed(map(repr, curves), 8)}. A pump has one "
                "speed and one impeller.",
                by_medium(
                    f"Choose one, as with --pump '{[*curves][-1]}'.", "Paste the rows of one."
                ),
            )
        )
    name = choose(wanted, curves, "curve")
    return curves[name], [Notice("curve-chosen", f"The curve '{name}' is read.", NOTE)]


def _stacked(grid: Grid, headings: list[Heading], rows: Ints) -> dict[str, Ints]:
    """Curves that stand one under another, each below a line of text, by their titles."""
    used = [number for number, heading in enumerate(headings) if heading.role]
    has_numbers = (grid.kinds[grid.codes[rows][:, used]] >= PLAIN).any(axis=1)
    data = rows[has_numbers]
    blocks = np.split(data, np.flatnonzero(np.diff(data) > 1) + 1)
    if len(blocks) < 2 or min(map(len, blocks)) < 2:
        return {}
    flows = grid.values[grid.codes[:, [heading.role for heading in headings].index("flow")]]
    if all(flows[first].max() < flows[second].min() for first, second in pairwise(blocks)):
        return {}  # one curve, with a remark in it
    curves: dict[str, Ints] = {}
    for number, block in enumerate(blocks):
        start = int(blocks[number - 1][-1]) + 1 if number else max(int(block[0]) - 3, 0)
        lines = [grid.row(row) for row in range(start, int(block[0]))]
        own = [line for line in lines if sum(map(bool, line)) > 1]
        if number and own and [cell.text for cell in headings] != own[0]:
            raise InputError(
                f"{grid.place(start)}: Another table starts here, under other headings. Keep the "
                "rows of one speed and one impeller."
            )
        titles = [next(filter(None, line)) for line in lines if line not in own]
        title = titles[-1] if titles and titles[-1] not in curves else f"table {number + 1}"
        curves[title] = block
    return curves


def _labelled(grid: Grid, headings: list[Heading], rows: Ints) -> dict[str, Ints]:
    """Curves that columns such as the speed and the impeller tell apart, by those cells."""
    labels = []
    for column, heading in enumerate(headings):
        ids, texts = grid.labels(rows, column)
        is_label = re.search(vocabulary.WORDS["pump_labels"], heading.text.casefold())
        values = [float(text) for text in texts[1:] if text.isdecimal()]
        is_steady = len(values) == len(texts) - 1 > 0 and max(values) < 1.03 * min(values)
        if not heading.role and is_label and len(texts) > 2 and not is_steady:
            labels.append([texts[number] for number in filled_down(ids).tolist()])
    names = np.array([" ".join(cells).strip() for cells in zip(*labels, strict=True)])
    return {name: rows[names == name] for name in dict.fromkeys(names.tolist())}


class _Columns:
    """Pairs each column with the nearest flow column on its left, or warns that it is not used."""

    def __init__(self, numbers: Numbers, headings: list[Heading]) -> None:
        self.numbers = numbers
        self.headings = headings
        self.notices = list[Notice]()
        grid = numbers.grid
        codes = grid.codes[numbers.rows]
        # '44%' is text until its column is read.
        percents = [
            n for n in np.unique(codes).tolist() if re.fullmatch(r"[\d.,]+ ?%", grid.word(n))
        ]
        filled = np.flatnonzero(
            ((grid.kinds[codes] >= PLAIN) | np.isin(codes, percents)).any(axis=0)
        )
        self.values: dict[int, Floats] = {}
        for column in filled.tolist():
            if headings[column].role:
                self._read(column)
            else:
                self._ignore(column, "It is not a pump's flow, head, efficiency or NPSH required.")

    def _ignore(self, column: int, why: str) -> None:
        name = self.headings[column].text or self.numbers.grid.column_name(column)
        message = sentences(f"'{name}' is not used.", why)
        self.notices.append(Notice("column-ignored", message))

    def _read(self, column: int) -> None:
        heading = self.headings[column]
        if heading.role == "pressure" and not heading.unit:
            raise InputError(f"'{heading.text}' has no unit. Add one, such as (bar) or (psi).")
        if not heading.unit and heading.role in _BARE_UNITS:
            self._refuse_unknown_words(heading)
        if heading.role in ("head", "pressure") and _says(heading.text, "outlet"):
            if any(_says(other.text, "before_pump") for other in self.headings if other.unit):
                raise InputError(
                    f"'{heading.text}' is measured at the outlet, so it is not the pump's own "
                    "rise. Subtract the suction's reading, and give the result under "
                    "'Differential pressure' or 'Head'."
                )
            message = (
                f"'{heading.text}' is taken as the pump's own rise, which assumes zero gauge "
                "pressure at its inlet."
            )
            self.notices.append(Notice("outlet-as-rise", message))
        try:
            values = self.numbers.column(column, heading)
        except InputError as error:
            is_optional = heading.role in ("efficiency", "npsh") and "unit" in str(error)
            if not is_optional:
                raise
            self._ignore(column, str(error))
            return
        if heading.role == "flow" and heading.unit:
            values = values * 1000
        if heading.role == "efficiency" and np.nanmax(values) <= 1:
            values = values * 100
            message = (
                f"'{heading.text}' is read as a fraction, so the best efficiency is "
                f"{np.nanmax(values):g}%."
            )
            self.notices.append(Notice("efficiency-as-fraction", message, NOTE))
        if not heading.unit and heading.role in _BARE_UNITS:
            message = f"The {heading.role} has no unit, so {_BARE_UNITS[heading.role]} is assumed."
            self.notices.append(Notice("units-assumed", message))
        self.values[column] = values

    def _refuse_unknown_words(self, heading: Heading) -> None:
        words = re.findall(r"[^\W_]+", heading.text.casefold())
        assumed = _BARE_UNITS[heading.role or ""]
        known = f"{vocabulary.WORDS['pump_words']}|{assumed}"
        if unknown := [word for word in words if not re.fullmatch(known, word)]:
            raise InputError(
                f"'{heading.text}' has no unit that srdb knows, and '{unknown[-1]}' may be one. "
                "Write the unit in brackets, as in 'Flow (m3/h)' or 'Head (m)'."
            )

    def _with_role(self, *roles: str) -> list[int]:
        return [column for column in self.values if self.headings[column].role in roles]

    def _flows_of(self, column: int) -> int:
        flows = self._with_role("flow")
        return max((n for n in flows if n < column), default=flows[0])

    def _pairs(self, column: int, flow_column: int | None = None) -> Floats:
        flows_at = self._flows_of(column) if flow_column is None else flow_column
        flow, value = self.values[flows_at], self.values[column]
        if self.headings[column].role == "pressure":
            value = value / _METRE_OF_WATER
        lone = np.isnan(flow) & ~np.isnan(value)
        if lone.any():
            place = self.numbers.grid.place(self.numbers.rows[lone.argmax()])
            raise InputError(f"{place}: '{self.headings[column].text}' has no flow beside it.")
        pairs = np.column_stack([flow, value])[~np.isnan(value)]
        return pairs[np.argsort(pairs[:, 0], kind="stable")]

    def _refuse_others(self, chosen: int, columns: list[int], others: list[Floats]) -> None:
        pairs = self._pairs(chosen)
        slack = _AGREE * np.abs(pairs).max(axis=0)
        if any(o.shape != pairs.shape or (np.abs(o - pairs) > slack).any() for o in others):
            names = listed(repr(self.headings[column].text) for column in columns)
            raise InputError(
                f"The table has the columns {names}, which are not one curve in different units. "
                "Keep those of one speed and one impeller."
            )

    def curves(self) -> tuple[Points, list[Notice]]:
        if not (self._with_role("flow") and self._with_role("head", "pressure")):
            raise InputError("The table has headings for flow and head, but no numbers under them.")
        points: Points = {}
        roles = {"curve": ("head", "pressure"), "efficiency": ("efficiency",)}
        for key, curve_roles in (roles | {"npsh_required": ("npsh",)}).items():
            if columns := self._with_role(*curve_roles):
                chosen = columns[0]
                self._refuse_others(chosen, columns, [self._pairs(n) for n in columns])
                is_pressure = self.headings[chosen].role == "pressure"
                points[key] = [
                    [_tidy(flow), _as_bar(value) if is_pressure else _tidy(value)]
                    for flow, value in self._pairs(chosen).tolist()
                ]
        self._account_for_flows()
        return points, self.notices

    def _account_for_flows(self) -> None:
        head = self._with_role("head", "pressure")[0]
        flows = self._with_role("flow")
        used = {n: self._flows_of(n) for n in self.values if n not in flows}
        followers = [n + 1 for n in flows if n + 1 < len(self.headings)]
        # Flows just before a column that is not used are that column's own.
        of_ignored = [n - 1 for n in followers if n not in self.values and self.headings[n].text]
        spare = [n for n in flows if n not in used.values() and n not in of_ignored]
        self._refuse_others(head, flows, [self._pairs(head, n) for n in spare])
        served = [self.values[n] for n, flow in used.items() if flow == used[head]]
        idle = ~np.isnan(self.values[used[head]]) & np.isnan(served).all(axis=0)
        if idle.any():
            place = self.numbers.grid.place(self.numbers.rows[idle.argmax()])
            raise InputError(f"{place}: This row has only a flow. Give a flow and a head.")


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _as_bar(head: float) -> str:
    return f"{head * _METRE_OF_WATER / 1e5:.10g} bar"
