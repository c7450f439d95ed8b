"""A line that is still being drafted: where its rows lie, and placing a part by chainage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from srdb.common.documents import Problem, checked
from srdb.common.errors import InputError, fold
from srdb.common.messages import Span, say
from srdb.hydraulics.high_points import with_air_valves
from srdb.jobs.air_valves import Points, at_chainages
from srdb.jobs.component_specs import Part, Pipe, Route
from srdb.jobs.document import Reader
from srdb.jobs.joining import CARRIED_KEYS, join
from srdb.jobs.levels import Ends, inlet_elevation, rise_of, with_rises
from srdb.jobs.network.specs import JunctionSpec, TankSpec
from srdb.store.handle import Store
from srdb_fitting.water import STANDARD_ATMOSPHERE

Table = dict[str, Any]
_AT_AN_END = 0.01  # m


@dataclass(frozen=True)
class Drafted:
    """One row. `points` are its chainages and levels: a single one, if it takes no length.

    `part` is None where the row is refused. `bores` are its inlet and outlet in m, and
    `air_valves` the places of a route's own, as far as the line can be followed.
    """

    part: Part | None
    points: Points
    bores: tuple[float, float] | None
    air_valves: Points


def drafted(components: Sequence[Table], store: Store, ends: Ends | None = None) -> list[Drafted]:
    """Chainage and level are those of the first survey. With none, chainage starts at the pump."""
    reader = Reader(store, None)
    plain = [{key: own[key] for key in own if key != "pump"} for own in components]
    parts = with_rises(reader.each({"rows": plain}, "rows", reader.component), [], ends=ends)
    whole = parts[: parts.index(None)] if None in parts else parts
    joined = join(whole, STANDARD_ATMOSPHERE, [])[0]
    joined = list(with_air_valves([joined])[0]) if len(joined) == len(whole) else []
    rows, reached = [], _start(parts, ends)
    for number, part in enumerate(parts):
        own, shift = _own_points(part), reached - _own_points(part)[0]
        bores, valves = None, np.empty((0, 2))
        if number < len(joined):
            built = joined[number]
            bores = built.diameter, built.outlet_diameter
            valves = np.array([built.points[n] for n in built.air_valves]).reshape(-1, 2)
        rows.append(Drafted(part, _as_points(own + shift), bores, _as_points(valves + shift)))
        reached = own[-1] + shift
    return rows


def _as_points(values: Any) -> Points:
    return tuple(map(tuple, np.round(values, 6).tolist()))


def _own_points(part: Part | None) -> Any:
    if isinstance(part, Route) and part.points:
        return np.array(part.points)
    if isinstance(part, Pipe):
        return np.array([(0, 0), (part.length * part.count, rise_of(part))])
    return np.zeros((1, 2))


def _start(parts: Sequence[Part | None], ends: Ends | None) -> Any:
    types = [part and part.type for part in parts]
    anchor = next((types.index(kind) for kind in ("route", "pump") if kind in types), None)
    before = np.zeros(2)
    for part in parts[: anchor or 0]:
        before += _own_points(part)[-1]
    start = -before * (1, 0)
    if anchor is not None and types[anchor] == "route":
        start = _own_points(parts[anchor])[0] - before
    level = ends[0] if ends else inlet_elevation(parts)
    return start if level is None else np.array([start[0], level])


def node_elevations(network: Mapping[str, Any]) -> dict[str, float]:
    """Of a draft's nodes that are not refused, by folded name. A job has none."""
    elevations, ignored = {}, list[Problem]()
    for key, spec in (("tanks", TankSpec), ("junctions", JunctionSpec)):
        for table in network.get(key, []):
            if node := checked(spec, table, (), ignored):
                elevations[fold(node.name)] = node.elevation  # type: ignore[attr-defined]
    return elevations


def ends_of(line: Mapping[str, Any], elevations: Mapping[str, float]) -> Ends | None:
    """The elevations of a draft line's nodes, once both are known."""
    start, end = (elevations.get(fold(str(line.get(key, "")))) for key in ("from", "to"))
    return None if start is None or end is None else (start, end)


def with_part_placed(
    components: Sequence[Table], rows: Sequence[Drafted], new: Table, chainage: float | None
) -> tuple[list[Table], int, float]:
    """The components with one more, its position, and its chainage. A pipe is cut to take it.

    With no chainage, an air valve goes to the highest point that has none, and anything else to
    the start of the delivery pipe.
    """
    if any(row.part is None for row in rows):
        raise InputError("Complete the line's rows first. Until then its chainages are not known.")
    runs = [number for number, row in enumerate(rows) if len(row.points) > 1]
    if not runs:
        raise InputError("Add a pipe or a route first.")
    if chainage is None:
        chainage = _usual_chainage(rows, runs, new["type"])
    first, last = rows[runs[0]].points[0][0], rows[runs[-1]].points[-1][0]
    if not first - _AT_AN_END <= chainage <= last + _AT_AN_END:
        raise InputError(
            say("The line runs from chainage {ends:length.6}.", ends=Span(first, last))
        )
    number = next((n for n in runs if chainage < rows[n].points[-1][0] - _AT_AN_END), runs[-1])
    before, after = _cut(components[number], rows[number], chainage)
    tables = [*components[:number], *before, new, *after, *components[number + 1 :]]
    return tables, number + len(before), chainage


def _usual_chainage(rows: Sequence[Drafted], runs: list[int], kind: str) -> float:
    types = [row.part and row.part.type for row in rows]
    pump = types.index("pump") if "pump" in types else -1
    delivery = [point for n in runs if n > pump for point in rows[n].points]
    if not delivery:
        raise InputError("Add a pipe or a route after the pump first.")
    if kind != "air-valve":
        return delivery[0][0]
    taken = {row.points[0] for row, own in zip(rows, types, strict=True) if own == kind}
    free = [point for point in delivery if point not in taken]
    peaks = [b for a, b, c in zip(free, free[1:], free[2:], strict=False) if a[1] < b[1] >= c[1]]
    return max(peaks or free or delivery, key=lambda point: point[1])[0]


def _cut(table: Table, row: Drafted, chainage: float) -> tuple[list[Table], list[Table]]:
    """What stands before the new part, and after it. The second piece inherits from the first."""
    along, length = chainage - row.points[0][0], row.points[-1][0] - row.points[0][0]
    if along <= _AT_AN_END:
        return [], [table]
    if along >= length - _AT_AN_END:
        return [table], []
    first = dict(table)
    second = {key: table[key] for key in table if key not in CARRIED_KEYS}
    if isinstance(row.part, Route) and row.part.points:
        points, (at,) = at_chainages(row.part.points, [row.part.points[0][0] + along])
        if at in (0, len(points) - 1):
            return ([], [table]) if at == 0 else ([table], [])
        first["points"], second["points"] = (
            [list(point) for point in own] for own in (points[: at + 1], points[at:])
        )
        second["continues"] = True
        if (valves := row.part.air_valves) is not None:
            first["air_valves"] = [own for own in valves if own <= points[at][0]]
            second["air_valves"] = [own for own in valves if own > points[at][0]]
    elif isinstance(row.part, Pipe):
        _share_pipe(row.part, first, second, along / length, row.points[0][1])
    return [first], [second]


def _share_pipe(pipe: Pipe, first: Table, second: Table, share: float, level: float) -> None:
    length, rise = pipe.length * pipe.count, rise_of(pipe)
    first["length"] = round(length * share, 4)
    second["length"] = round(length - first["length"], 4)
    if pipe.count > 1:
        first["count"] = second["count"] = 1
    if pipe.end_elevation is not None:
        first["end_elevation"] = round(level + rise * share, 4)
    elif pipe.rise_from_nodes:
        first |= {"rise_from_nodes": False, "rise": round(rise * share, 4)}
    elif rise:
        first["rise"] = round(rise * share, 4)
        second["rise"] = round(rise - first["rise"], 4)
