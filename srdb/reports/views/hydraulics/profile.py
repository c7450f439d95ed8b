"""Levels and pressures along a line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.common.messages import say, sentences
from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.pipeline import Pipeline
from srdb.jobs.solving import Profile
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.sentences import between, for_each_subject, with_exceptions
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.analysis import DISTANCE_AXIS, crest_row
from srdb.reports.views.hydraulics.fluids import banded, named
from srdb_fitting.arrays import Floats

_MOST_VALVES_LISTED = 12
_LEVELS = ("elevation_m", "hydraulic_grade_m", "energy_grade_m")
_PART_FULL_COLOUR, _VALVE_COLOUR = 4, 3


def _stations(line: Analysis) -> list[Row]:
    grade, stations, parts = line.grade, line.pipeline.stations, line.pipeline.components
    columns = {
        "position": np.append(0, stations.owner[1:] + 1),
        "distance_m": stations.distance,
        "elevation_m": grade.potential,
        "survey_level_m": grade.potential + line.pipeline.datum,
        "hydraulic_grade_m": grade.piezometric,
        "energy_grade_m": grade.total,
        "pressure_pa": np.round(grade.internal * line.weight, 6),
        "air_valve": stations.vented,
    }
    rows = [
        dict(zip(columns, row, strict=True))
        for row in zip(*(c.tolist() for c in columns.values()), strict=True)
    ]
    return [
        row | {"after": parts[row["position"] - 1].type if row["position"] else "start"}
        for row in rows
    ]


def _notable(line: Analysis, rows: list[Row]) -> list[Row]:
    """Each component's outlet; and of a route's points, the air valves and the extremes."""
    stations, pressures = line.pipeline.stations, line.grade.internal
    valves = np.flatnonzero(stations.vented)[:_MOST_VALVES_LISTED].tolist()
    extremes = [int(pressures.argmin()), int(pressures.argmax()), line.grade.crest or 0]
    chosen = sorted({0, *stations.outlets.tolist(), *valves, *extremes})
    return [
        rows[n]
        | {key: rows[n][key] + line.pipeline.datum for key in _LEVELS}
        | {"air_valve": rows[n]["air_valve"] or None}
        for n in chosen
    ]


def levels_note(datum: float) -> str:
    if not datum:
        return "Levels are above the line's inlet."
    return say(
        "Levels are on the survey's datum, on which the line's inlet is at {datum:length.6}.",
        datum=datum,
    )


def profile_view(profiles: Sequence[Profile]) -> View:
    rows, tables = [], []
    keys = (
        "position after distance_m elevation_m hydraulic_grade_m energy_grade_m "
        "pressure_pa air_valve"
    )
    for found in profiles:
        line = found.analysis
        stations = _stations(line) if line else []
        in_pipe = stations[1 : -1 if line and line.pipeline.destination else None]
        pressures = [station["pressure_pa"] for station in in_pipe]
        rows.append(
            {
                **named(found.fluid),
                "pump": found.pump_name,
                "status": found.status,
                "flow_l_s": line and scaled(line.flow + line.pipeline.added_before_pump, 1e3),
                "head_m": line and line.system_head,
                "lowest_pressure_pa": min(pressures, default=None),
                "highest_pressure_pa": max(pressures, default=None),
                **crest_row(line),
                "part_full_m": [(leg.start, leg.end) for leg in line.grade.part_full]
                if line
                else [],
                "datum_m": line and line.pipeline.datum,
                "stations": stations,
                "warnings": found.warnings,
            }
        )
        if line:
            tables.append(
                Table(
                    _notable(line, stations),
                    keys,
                    f"{found.fluid.label}, {found.pump_name}",
                    is_long=True,
                )
            )
    datum = next((row["datum_m"] for row in rows if row["datum_m"]), 0.0)
    summary = "fluid pump status flow_l_s head_m lowest_pressure_pa highest_pressure_pa"
    if any(row["crest"] for row in rows):
        summary += " part_full_length_m"
    return View(
        "Profile",
        rows,
        [Table(rows, summary), *tables],
        [sentences("Pressures are gauge, and include the pump's head.", levels_note(datum))],
        lambda: _profile_charts(profiles),
        answer=for_each_subject(rows, lambda own: with_exceptions(own, _say, "no steady duty")),
    )


def _say(rows: list[Row]) -> str:
    ends = [row[f"{end}_pressure_pa"] for row in rows for end in ("lowest", "highest")]
    pressures = between([end for end in ends if end is not None] or [0], "kPa", 1e-3)
    slack = [row["part_full_length_m"] for row in rows if row["part_full_length_m"]]
    part_full = say(", and {slack} runs part full", slack=between(slack, "m")) if slack else ""
    return "the pressure along the line is " + pressures + part_full


def _pipe_series(pipeline: Pipeline) -> list[Series]:
    stations = pipeline.stations
    series = [Series("Pipe", stations.distance, stations.elevation, "solid", None)]
    if stations.vented.any():
        x, y = stations.distance[stations.vented], stations.elevation[stations.vented]
        style = "marks" if x.size <= _MOST_VALVES_LISTED else "points"
        series.append(Series("Air valves", x, y, style, _VALVE_COLOUR))
    return series


def _grade(line: Analysis, bends: Floats) -> tuple[Floats, Floats]:
    """The hydraulic grade at the stations, and at `bends`, where some part-full leg ends."""
    stations, legs = line.pipeline.stations, line.grade.part_full
    own = np.array([end for leg in legs for end in (leg.start, leg.end)])
    cavity = np.repeat([leg.pressure_head for leg in legs], 2)
    between = ~np.isin(own, stations.distance)
    places = np.searchsorted(stations.distance, own[between])
    levels = np.interp(own, stations.distance, stations.elevation) + cavity
    x = np.insert(stations.distance, places, own[between])
    y = np.insert(line.grade.piezometric, places, levels[between])
    others = np.setdiff1d(bends, x)
    places = np.searchsorted(x, others)
    return np.insert(x, places, others), np.insert(y, places, np.interp(others, x, y))


def _part_full_series(lines: Sequence[Analysis]) -> list[Series]:
    """Along the pipe, for the duty that leaves most of it part full."""
    line = max(lines, key=lambda one: one.grade.part_full_length)
    stations, x = line.pipeline.stations, list[float]()
    for leg in line.grade.part_full:
        inside = stations.distance[(stations.distance > leg.start) & (stations.distance < leg.end)]
        x += [leg.start, *inside.tolist(), leg.end, np.nan]
    y = np.interp(x, stations.distance, stations.elevation)
    label = "Part full" if len(lines) == 1 else "Part full, at most"
    return [Series(label, x, y, "thick", _PART_FULL_COLOUR)] if x else []


def _profile_charts(profiles: Sequence[Profile]) -> list[Chart]:
    lines = [(found.pump_name, found.analysis) for found in profiles if found.analysis]
    if not lines:
        return []
    pumps = list(dict.fromkeys(name for name, _ in lines))
    fluids = list(dict.fromkeys(line.fluid.name for _, line in lines))
    legs = [leg for _, line in lines for leg in line.grade.part_full]
    bends = np.array([end for leg in legs for end in (leg.start, leg.end)])
    series = [*_part_full_series([line for _, line in lines]), *_pipe_series(lines[0][1].pipeline)]
    for order, pump in enumerate(pumps):
        grades = [(line.fluid, *_grade(line, bends)) for name, line in lines if name == pump]
        series += [
            replace(
                one,
                label=f"{one.label}, {pump}" if len(pumps) > 1 else one.label,
                style=PATTERNS[(order + 3) % 4] if one.is_line else one.style,
                colour=fluids.index(one.groups[0]),
                groups=(*one.groups, pump),
            )
            for one in banded(grades)
        ]
    series = on_datum(series, lines[0][1].pipeline.datum)
    return [Chart("Hydraulic grade line at the duty point", DISTANCE_AXIS, "Level (m)", series)]


def on_datum(series: Sequence[Series], datum: float) -> list[Series]:
    """Levels above the line's inlet, as levels on the survey."""
    return [
        replace(
            one,
            y=np.asarray(one.y) + datum,
            upper=None if one.upper is None else np.asarray(one.upper) + datum,
        )
        for one in series
    ]


def sketch_chart(pipeline: Pipeline) -> Chart:
    """The line's elevation, with a mark for each fitting."""
    stations, series = pipeline.stations, _pipe_series(pipeline)
    kinds = {"tank": "Tanks", "pump": "Pump"}
    for colour, label in enumerate(("Tanks", "Pump", "Fittings")):
        parts = {
            number: f"{number + 1} {part.name or part.type}"
            for number, part in enumerate(pipeline.components)
            if kinds.get(part.type, "Fittings") == label
            and not part.length
            and part.type != "air-valve"
        }
        if parts:
            at, style = stations.outlets[[*parts]], "points" if label == "Fittings" else "marks"
            x, y = stations.distance[at], stations.elevation[at]
            series.append(Series(label, x, y, style, colour, hover=[*parts.values()]))
    return Chart(
        "Elevation", DISTANCE_AXIS, "Level (m)", on_datum(series, pipeline.datum), short=True
    )
