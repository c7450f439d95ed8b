"""A pump curve from a CSV file, a workbook or pasted cells."""

import numpy as np

from srdb.errors import InputError, Notice, about
from srdb.files import PathLike, read_bytes
from srdb.readers.grid import PLAIN, Grid, grids
from srdb.readers.numbers import Numbers
from srdb.readers.options import ReadOptions
from srdb.readers.tables import simple_table
from srdb.readers.vocabulary import Heading
from srdb_fitting.arrays import Ints

Points = dict[str, list[list[float]]]
_KEYS = {"head": "curve", "efficiency": "efficiency", "npsh": "npsh_required"}
_BARE_UNITS = {"flow": "l/s", "head": "m", "efficiency": "%", "npsh": "m"}


def read_pump_curve(path: PathLike, *, decimal: str | None = None) -> tuple[Points, list[Notice]]:
    """The curves under their job-file keys (in l/s, m and %), and any warnings."""
    content = read_bytes(path)
    with about(path):
        return parse_pump_curve(content, decimal=decimal)


def parse_pump_curve(content: bytes, *, decimal: str | None = None) -> tuple[Points, list[Notice]]:
    for grid in grids(content, ReadOptions(), []):
        columns, headings, rows = simple_table(grid, ("flow", "head"))
        if not columns and grid.lines.size and _is_bare(grid):
            columns, rows = {"flow": 0, "head": 1}, np.arange(grid.lines.size)
            headings = [Heading(role, role) for role in columns]
        if rows.size:
            return _points(Numbers(grid, rows, decimal), columns, headings, rows)
    raise InputError(
        "has no rows under headings such as 'Flow (l/s)' and 'Head (m)'. 'Efficiency (%)' and "
        "'NPSHr (m)' may follow."
    )


def _is_bare(grid: Grid) -> bool:
    return grid.codes.shape[1] == 2 and bool((grid.kinds[grid.codes] >= PLAIN).all())


def _points(
    numbers: Numbers, columns: dict[str, int], headings: list[Heading], rows: Ints
) -> tuple[Points, list[Notice]]:
    values, notices = {}, []
    for role, unit in _BARE_UNITS.items():
        if role in columns:
            found = headings[columns[role]]
            values[role] = numbers.column(columns[role], found)
            if role == "flow" and found.unit:
                values[role] *= 1000
            if not found.unit:
                notices.append(
                    Notice("units-assumed", f"The {role} has no unit: {unit} is assumed.")
                )
    blank = np.isnan(values["flow"] + values["head"])
    if blank.any():
        raise InputError(f"{numbers.grid.place(rows[blank.argmax()])}: give a flow and a head.")
    order = np.argsort(values["flow"], kind="stable")
    points = {
        key: [
            [float(f"{values[name][n]:.12g}") for name in ("flow", role)]
            for n in order
            if not np.isnan(values[role][n])
        ]
        for role, key in _KEYS.items()
        if role in values
    }
    return {key: pairs for key, pairs in points.items() if pairs}, notices
