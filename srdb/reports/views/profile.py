"""Levels and pressures along a line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.pipeline import Pipeline
from srdb.jobs.solving import Profile
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.fluids import banded, named
from srdb.reports.views.pipeline import DISTANCE_AXIS, distances


def _stations(line: Analysis) -> list[Row]:
    heads = [line.components[0].upstream, *(loss.downstream for loss in line.components)]
    types = ["start", *(part.type for part in line.pipeline.components)]
    return [
        {
            "position": number,
            "after": kind,
            "distance_m": distance,
            "elevation_m": at.potential,
            "hydraulic_grade_m": at.piezometric,
            "energy_grade_m": at.total,
            "pressure_pa": round(at.internal * line.weight, 6),
        }
        for number, (kind, distance, at) in enumerate(
            zip(types, distances(line.pipeline).tolist(), heads, strict=True)
        )
    ]


def profile_view(profiles: Sequence[Profile]) -> View:
    rows = []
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
                "stations": stations,
                "warnings": found.warnings,
            }
        )
    tables = [
        Table(rows, "fluid pump status flow_l_s head_m lowest_pressure_pa highest_pressure_pa")
    ]
    keys = "position after distance_m elevation_m hydraulic_grade_m energy_grade_m pressure_pa"
    tables += [Table(row["stations"], keys, f"{row['fluid']}, {row['pump']}") for row in rows]
    return View(
        "Profile",
        rows,
        tables,
        ["Pressures are gauge. Levels are above the line's inlet."],
        lambda: _profile_charts(profiles),
    )


def _elevation(pipeline: Pipeline) -> Series:
    return Series("Pipe", distances(pipeline), np.append(0, pipeline.elevations), "solid", None)


def _profile_charts(profiles: Sequence[Profile]) -> list[Chart]:
    lines = [(found.pump_name, found.analysis) for found in profiles if found.analysis]
    if not lines:
        return []
    pumps, fluids = (
        [*dict.fromkeys(name for name, _ in lines)],
        [*dict.fromkeys(line.fluid.name for _, line in lines)],
    )
    series = [_elevation(lines[0][1].pipeline)]
    for order, pump in enumerate(pumps):
        grades = [
            (
                line.fluid,
                distances(line.pipeline),
                np.array([s["hydraulic_grade_m"] for s in _stations(line)]),
            )
            for name, line in lines
            if name == pump
        ]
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
    return [Chart("Hydraulic grade line at the duty point", DISTANCE_AXIS, "Level (m)", series)]


def sketch_chart(pipeline: Pipeline) -> Chart:
    """The line's elevation, with a mark for each fitting."""
    line, series = _elevation(pipeline), []
    for colour, (label, kinds) in enumerate(
        (("Tanks", {"tank"}), ("Pump", {"pump"}), ("Fittings", None))
    ):
        parts = {
            n: f"{n} {part.name or part.type}"
            for n, part in enumerate(pipeline.components, 1)
            if (part.type in kinds if kinds else part.type not in ("tank", "pump", "pipe"))
        }
        if parts:
            style = "marks" if kinds else "points"
            series.append(
                Series(
                    label,
                    line.x[[*parts]],
                    line.y[[*parts]],
                    style,
                    colour,
                    hover=[*parts.values()],
                )
            )
    return Chart("Elevation", DISTANCE_AXIS, "Level (m)", [line, *series], short=True)
