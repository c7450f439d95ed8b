"""A pump curve from a CSV file, a workbook, pasted cells or an EPANET input file."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, about, choose, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import joined, remedy, say, sentences
from srdb.readers.pumps import duties, epanet
from srdb.readers.pumps.columns import Points, PumpColumns
from srdb.readers.pumps.speeds import refuse_other_speed
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, classify, filled_down
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions, flag_named, given_options
from srdb.readers.sheets.own_tables import OwnTable, TableKind
from srdb.readers.sheets.questions import Question, asking
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.titles import refuse_rescaling
from srdb_fitting.arrays import Ints

_HEADS = ("head", "pressure")
_PUMP_TABLE = TableKind(
    vocabulary.pump_heading,
    (("flow",), _HEADS),
    dict.fromkeys(_HEADS, _HEADS),
    "'Flow (l/s)' and 'Head (m)' or 'Pressure (bar)'",
    ("flow", "length", "pressure"),
)


def read_pump_curve(
    path: PathLike,
    options: ReadOptions | None = None,
    *,
    decimal: str | None = None,
    pump: str | None = None,
    rated_speed: float | None = None,
) -> tuple[Points, list[Notice]]:
    """Read a pump's head, efficiency and NPSH curves from a maker's table or an EPANET file.

    Args:
        path: A CSV file, a workbook or an EPANET input file.
        options: The sheet, columns and units, where the file leaves them in doubt.
        decimal: "point" or "comma", where the decimal mark is in doubt.
        pump: The pump's name where an EPANET file has several, or the curve's where a table has.
        rated_speed: In rpm. A curve that the table gives at another speed is refused.

    Returns:
        The curves under their job-file keys (in l/s, m and %), and any warnings. A pressure is
        not turned into a head: it comes back as text, with its unit.

    >>> from pathlib import Path
    >>> rows = ["Flow (m3/h),Head (m)", "0,30", "36,26", "72,15"]
    >>> _ = Path("pump.csv").write_text("\\n".join(rows))
    >>> srdb.read_pump_curve("pump.csv")
    ({'curve': [[0.0, 30.0], [10.0, 26.0], [20.0, 15.0]]}, [])
    """
    options = options or ReadOptions()
    options = replace(options, decimal=decimal or options.decimal, pump=pump or options.pump)
    return parse_pump_curve(read_bytes(path), str(path), options, rated_speed)


def parse_pump_curve(
    content: bytes, name: str, options: ReadOptions | None = None, rated_speed: float | None = None
) -> tuple[Points, list[Notice]]:
    source = Source(content)
    read = (
        _from_epanet
        if epanet.is_input_file(content)
        else partial(_from_table, rated_speed=rated_speed)
    )
    with about(name):
        return asking("pump curve", name, lambda own: read(source, own), options)


def _from_epanet(source: Source, options: ReadOptions) -> tuple[Points, list[Notice]]:
    if unused := [name for name in given_options(options) if name not in ("pump", "decimal")]:
        flags = joined(map(flag_named, unused))
        raise InputError(say("An EPANET file has its own layout. Leave out {flags}.", flags=flags))
    return epanet.pump_curves(source.content, options.pump)


def _from_table(
    source: Source, options: ReadOptions, rated_speed: float | None
) -> tuple[Points, list[Notice]]:
    notices = list[Notice]()
    table, *others = _PUMP_TABLE.tables(source, options, notices)
    grid = table.grid
    refuse_rescaling(table.headings, table.titles, options)
    table, lone_duties = duties.without_duties(table, lone_only=True)
    labels = [] if _stacked(table) else _label_columns(table)
    table, chosen = _one_curve(table, options)
    table, other_duties = duties.without_duties(table)
    duties.refuse_strays(table)
    numbers = Numbers(grid, table.rows, options.decimal)
    points, of_columns = PumpColumns(numbers, table, labels).curves()
    notices += of_columns + chosen + lone_duties + other_duties
    refuse_other_speed(table, options.pump or "", rated_speed)
    if others:
        message = sentences(
            f"The sheet '{grid.sheet}' is read, not {listed(own.grid.sheet for own in others)}.",
            remedy("To read another, name it with {flag.sheet}."),
        )
        notices.append(Notice("sheet-ignored", message))
    return points, notices


def _one_curve(table: OwnTable, options: ReadOptions) -> tuple[OwnTable, list[Notice]]:
    """The rows of one speed and one impeller. Of several, the user chooses."""
    table = _up_to_other_headings(table, options)
    curves = _stacked(table) or _labelled(table)
    if not curves:
        if options.pump is not None:
            message = say(
                "The table has no curves one under another, so {flag.pump} is not used. Curves "
                "side by side are chosen with {flag.head_column}."
            )
            return table, [Notice("flags-unused", message)]
        return table, []
    if options.pump is None:
        message = say(
            "The table has several curves: {names}. A pump has one speed and one impeller. "
            "Choose one with {flag.pump}.",
            names=listed(map(repr, curves), 8),
        )
        raise Question(message, *({"pump": name} for name in reversed(curves)))
    name = choose(options.pump, curves, "curve")
    titles = tuple(title for title in table.titles if title not in curves)
    chosen = replace(table, rows=curves[name], titles=titles)
    return chosen, [Notice("curve-chosen", f"The curve '{name}' is read.", NOTE)]


def _blocks(table: OwnTable) -> list[Ints]:
    """The runs of rows with numbers, unless they are one curve with a remark in it."""
    grid, roles = table.grid, [heading.role for heading in table.headings]
    used = [number for number, role in enumerate(roles) if role]
    data = table.rows[(grid.kinds[grid.codes[table.rows][:, used]] >= PLAIN).any(axis=1)]
    blocks = np.split(data, np.flatnonzero(np.diff(data) > 1) + 1)
    flows = grid.values[grid.codes[:, roles.index("flow")]]
    rises_on = all(flows[first].max() < flows[second].min() for first, second in pairwise(blocks))
    return [] if rises_on or min(map(len, blocks)) < 2 else blocks


def _up_to_other_headings(table: OwnTable, options: ReadOptions) -> OwnTable:
    """A second table may have other units or columns, so its rows are never read as the first's."""
    grid = table.grid
    own = [] if table.header is None else grid.row(table.header)
    for before, block in pairwise(_blocks(table)):
        rows = [n for n in range(before[-1] + 1, block[0]) if sum(map(bool, grid.row(n))) > 1]
        if not rows or grid.row(rows[0]) == own:
            continue
        if options.header_row is not None:
            return replace(table, rows=table.rows[table.rows <= before[-1]])
        message = say(
            "{place}: Another table starts here, under other headings. A pump has one speed and "
            "one impeller. Choose its table with {flag.header_row}.",
            place=grid.place(rows[0]),
        )
        lines = grid.lines[[table.header or 0, rows[0]]].tolist()
        raise Question(message, *({"header_row": line} for line in lines))
    return table


def _stacked(table: OwnTable) -> dict[str, Ints]:
    """Curves that stand one under another, each below a line of text, by their titles."""
    blocks, curves = _blocks(table), dict[str, Ints]()
    for number, block in enumerate(blocks):
        start = int(blocks[number - 1][-1]) + 1 if number else max(int(block[0]) - 3, 0)
        lines = [list(filter(None, table.grid.row(row))) for row in range(start, int(block[0]))]
        titles = [line[0] for line in lines if len(line) == 1]
        title = titles[-1] if titles and titles[-1] not in curves else f"table {number + 1}"
        curves[title] = block
    return curves


def _label_columns(table: OwnTable) -> list[int]:
    """Columns such as the speed and the impeller, where they tell curves apart."""
    columns = []
    for column, heading in enumerate(table.headings):
        texts, name = table.grid.labels(table.rows, column)[1][1:], heading.text.casefold()
        is_label = re.search(vocabulary.WORDS["pump_labels"], name)
        if heading.role or heading.displaced or not is_label or len(texts) < 2:
            continue
        values = [float(text) for text in texts if text.isdecimal()]
        is_steady = len(values) == len(texts) and max(values) < 1.03 * min(values)
        # A label is repeated for each point. The heads under '45 Hz' or 'Curve B' are not.
        is_numeric = all(classify(text)[0] >= PLAIN for text in texts)
        is_speed = re.match(r"speed|rpm|drehzahl|vitesse", name) and not re.search(r"\d\d", name)
        holds_heads = is_numeric and 2 * len(texts) > table.rows.size and not is_speed
        if not (is_steady or holds_heads):
            columns.append(column)
    return columns


def _labelled(table: OwnTable) -> dict[str, Ints]:
    """The curves that such columns tell apart, by those cells."""
    labels, rows = [], table.rows
    for column in _label_columns(table):
        ids, texts = table.grid.labels(rows, column)
        labels.append([texts[number] for number in filled_down(ids).tolist()])
    names = np.array([" ".join(cells).strip() for cells in zip(*labels, strict=True)])
    return {name: rows[names == name] for name in dict.fromkeys(names.tolist())}
