"""A transient: its extremes, its envelope over the profile, and a trace."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from srdb.common.messages import Span, joined, say, sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.surge.envelopes import Envelope
from srdb.hydraulics.surge.result import Surge
from srdb.jobs.job import Job
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.sentences import between, for_each_subject, with_exceptions
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.analysis import DISTANCE_AXIS
from srdb.reports.views.hydraulics.fluids import named

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network

_METRE_OF_WATER = 1000 * GRAVITY
_MOST_CHARTS, _MOST_LISTED = 3, 6
_LIMIT_COLOUR = 6
_KEYS = "case fluid pump status flow_l_s max_pressure_pa min_pressure_pa cavitates spilled_m3"


def _row(found: Surge) -> Row:
    return {
        **named(found.fluid),
        "case": found.case,
        "pump": found.pump_name,
        "status": found.status,
        "event": found.event,
        "flow_l_s": scaled(found.flow, 1e3),
        "max_pressure_pa": found.max_pressure,
        "max_at": found.max_at,
        "min_pressure_pa": found.min_pressure,
        "min_at": found.min_at,
        "cavitates": found.cavitates,
        "spilled_m3": found.spilled or None,
        "has_settled": found.has_settled,
        "time_step_s": found.time_step,
        "reaches": found.reaches,
        "wave_speed_range_m_s": found.wave_speeds,
        "wave_speed_change": found.wave_speed_change,
        "cavities": [
            {"place": own.place, "length_m": own.length, "volume_m3": own.volume}
            for own in sorted(found.cavities, key=lambda own: -own.volume)
        ],
        "air_valves": [
            {
                "place": own.place,
                "air_admitted_m3": own.admitted,
                "largest_pocket_m3": own.largest_pocket,
                "inlet_bore_mm": scaled(own.inlet_bore, 1e3),
                "outlet_bore_mm": scaled(own.outlet_bore, 1e3),
            }
            for own in sorted(found.air_valves, key=lambda own: -own.admitted)
        ],
        "vessels": [
            {
                "place": own.place,
                "least_gas_m3": own.least_gas,
                "most_gas_m3": own.most_gas,
                "volume_m3": own.volume,
                "drains": own.drains,
            }
            for own in found.vessels
        ],
        "remedies": list(found.remedies),
        "traced_at": found.traced_at,
        "time_s": found.time,
        "pressure_pa": found.pressure,
        "envelopes": [
            {
                "line": own.name,
                "distance_m": own.distance,
                "elevation_m": own.elevation,
                "highest_pressure_pa": own.highest,
                "lowest_pressure_pa": own.lowest,
            }
            for own in found.envelopes
        ],
        "warnings": found.warnings,
    }


def design_surge_view(design: "Job | Network", surges: Sequence[Surge]) -> View:
    if not isinstance(design, Job):
        return surge_view(surges, is_network=True)
    view = surge_view(surges, design.pipeline.datum)
    return replace(view, notes=[*view.notes, *design.scope_notes])


def surge_view(surges: Sequence[Surge], datum: float = 0.0, *, is_network: bool = False) -> View:
    """`datum` is the level of a job's inlet on its survey."""
    rows = [_row(found) for found in surges]
    # A network's pumps share one transient, so what is not a trace is given once.
    keys = [(own.case, own.fluid.label, is_network or own.pump_name) for own in surges]
    firsts = [keys.index(key) for key in dict.fromkeys(keys)]
    each = [rows[number] | ({"pump": ""} if is_network else {}) for number in firsts]
    simulated = [surges[number] for number in firsts if surges[number].status == "ok"]
    tables = [
        Table(rows, _KEYS),
        Table(each, "case fluid pump max_at min_at", "Where the pressure is highest and lowest"),
        _details(each, "cavities", "Where the column parts", "length_m volume_m3"),
        _details(each, "air_valves", "Air valves that open", "air_admitted_m3 largest_pocket_m3"),
        _details(each, "vessels", "Air vessels", "least_gas_m3 most_gas_m3 volume_m3 drains"),
    ]
    events = joined(dict.fromkeys(own.event for own in simulated))
    remedies = dict.fromkeys(
        (row["pump"], tuple(row["remedies"])) for row in each if row["remedies"]
    )
    return View(
        "Surge",
        rows,
        [table for table in tables if table.rows and (simulated or table is tables[0])],
        [
            *dict.fromkeys(own for found in simulated for own in found.assumptions),
            *_grid(simulated),
        ],
        lambda: [*_envelope_charts(simulated, datum, is_network), *_trace_chart(surges)],
        answer=sentences(
            say("After {events}.", events=events) if simulated else "",
            _highest_of_all(simulated),
            for_each_subject(each, lambda own: with_exceptions(own, _say, "no transient")),
            *(_mends(pump, own, len(remedies) > 1) for pump, own in remedies),
        ),
        named_by=("fluid", "case"),
    )


def _highest_of_all(surges: Sequence[Surge]) -> str:
    """The sentences after it have room for only the first few fluids."""
    if len({own.fluid.name for own in surges}) <= 2:
        return ""
    top = max(surges, key=lambda own: own.max_pressure or 0)
    return say(
        "The highest pressure is {peak:pressure.3}, with {fluid}.",
        peak=top.max_pressure,
        fluid=top.fluid.label,
    )


def _mends(pump: str, remedies: Sequence[str], names_pump: bool) -> str:
    subject = f"With {pump}, it" if names_pump else "It"
    return say("{subject} would pass with {any}.", subject=subject, any=joined(remedies, ", or "))


def _say(rows: list[Row]) -> str:
    lowest = min(row["min_pressure_pa"] for row in rows)
    highest = max(row["max_pressure_pa"] for row in rows)
    parts = ", and the column parts" if any(row["cavitates"] for row in rows) else ""
    return "the pressure ranges from " + between([lowest, highest], "kPa", 1e-3) + parts


def _details(rows: Sequence[Row], key: str, title: str, columns: str) -> Table:
    """Each fluid's largest few. --json has them all."""
    own = [
        {name: row[name] for name in ("case", "fluid")} | {"pump": row["pump"], **item}
        for row in rows
        for item in row[key][:_MOST_LISTED]
    ]
    is_cut = any(len(row[key]) > _MOST_LISTED for row in rows)
    title += (
        f": the {_MOST_LISTED} largest"
        if is_cut
        else ", the largest first" * (len(own) > len(rows))
    )
    return Table(own, f"case fluid pump place {columns}", title, is_long=len(own) > 12)


def _grid(surges: Sequence[Surge]) -> list[str]:
    if not surges:
        return []
    speeds = [speed for own in surges for speed in own.wave_speeds or ()]
    moved = max(own.wave_speed_change or 0 for own in surges)
    return [
        say(
            "The wave speed is {speeds:velocity.3}. It was run for {duration:number.3} s at most, "
            "on up to {reaches:,} reaches. To fit that grid, wave speeds were moved by "
            "{moved:.1%} at most.",
            speeds=Span(min(speeds), max(speeds)),
            duration=max(float(own.time[-1]) for own in surges),
            reaches=max(own.reaches or 0 for own in surges),
            moved=moved,
        )
    ]


def _styled(surges: Sequence[Surge]) -> list[tuple[Surge, Series]]:
    """A colour for each fluid, and a place in the legend for only the first of its limits."""
    fluids, seen, styled = list(dict.fromkeys(own.fluid.name for own in surges)), set(), []
    for own in surges:
        name = own.fluid.name
        series = Series(name, (), (), "solid", fluids.index(name), groups=(name,))
        styled.append((own, replace(series, in_legend=name not in seen)))
        seen.add(name)
    return styled


def _envelope_charts(surges: Sequence[Surge], datum: float, is_network: bool) -> list[Chart]:
    """One for each pump of a job. In a network, one for each of the mains that swing most."""
    groups: dict[str, list[tuple[Surge, Envelope]]] = {}
    for found in surges:
        for own in found.envelopes:
            groups.setdefault(own.name if is_network else found.pump_name, []).append((found, own))

    def swing(name: str) -> float:
        return max(
            float((own.highest - own.lowest).max() * own.distance[-1]) for _, own in groups[name]
        )

    chosen = sorted(groups, key=swing, reverse=True)[:_MOST_CHARTS] if is_network else groups
    is_named = is_network or len(groups) > 1
    return [_envelope_chart(groups[name], f", {name}" * is_named, datum) for name in chosen]


def _envelope_chart(members: list[tuple[Surge, Envelope]], suffix: str, datum: float) -> Chart:
    def level(own: Envelope, pressure: object) -> object:
        return datum + own.elevation + np.asarray(pressure) / _METRE_OF_WATER

    found, pipe = max(members, key=lambda member: member[1].distance[-1])
    rating = np.where(np.isfinite(pipe.rating), pipe.rating, np.nan)
    series = [Series("Pipe", pipe.distance, level(pipe, 0), "solid", None)]
    for (_, own), (_, style) in zip(members, _styled([one for one, _ in members]), strict=True):
        for word, pressure, pattern in (
            ("highest", own.highest, "solid"),
            ("lowest", own.lowest, "dashed"),
        ):
            label = f"{style.label}, {word}"
            series.append(
                replace(style, label=label, x=own.distance, y=level(own, pressure), style=pattern)
            )
    if not np.isnan(rating).all():
        series.append(
            Series("Rating", pipe.distance, level(pipe, rating), "dashdot", _LIMIT_COLOUR)
        )
    vapour = level(pipe, found.vapour_pressure)
    series.append(Series("Vapour pressure", pipe.distance, vapour, "dotted", None))
    return Chart(
        f"Surge envelope{suffix}", DISTANCE_AXIS, "Level, plus pressure as water (m)", series
    )


def _trace_chart(surges: Sequence[Surge]) -> list[Chart]:
    traced = [own for own in surges if own.time.size]
    if not traced:
        return []
    pumps, series = list(dict.fromkeys(own.pump_name for own in traced)), []
    places = list(dict.fromkeys(own.traced_at for own in traced))
    for number, pump in enumerate(pumps):
        for own, style in _styled([one for one in traced if one.pump_name == pump]):
            label = f"{style.label}, {pump}" if len(pumps) > 1 else style.label
            pattern = PATTERNS[(number + 3) % 4]
            series.append(
                replace(style, label=label, x=own.time, y=own.pressure / 1e3, style=pattern)
            )
    where = say("at {place}", place=places[0]) if len(places) == 1 else "after each pump"
    return [Chart("Pressure " + where, "Time (s)", "Pressure (kPa)", series)]
