"""Which bore, and which pump."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from srdb.jobs.studies.costs import Running
from srdb.jobs.studies.sizing import BoreOption, PumpOption
from srdb.reports.chart import Chart, Series
from srdb.reports.columns import column
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.duty import duty_row
from srdb.reports.views.fluids import FLOW_AXIS, banded, named

_YEARLY = "energy_kwh_per_year cost_per_year carbon_kg_per_year whole_life_cost"


def _running(running: Running) -> Row:
    return {
        "energy_kwh_per_m3": running.kwh_per_m3,
        "energy_kwh_per_tonne": running.kwh_per_tonne,
        "energy_kwh_per_year": running.kwh_per_year,
        "cost_per_year": running.cost_per_year,
        "carbon_kg_per_year": running.carbon_per_year,
        "whole_life_cost": running.whole_life_cost,
    }


def _yearly(rows: Sequence[Row], name: str) -> Table:
    return Table(
        [row for row in rows if row["energy_kwh_per_year"] is not None],
        f"fluid {name} {_YEARLY}",
        "Costs, in the currency of your prices",
    )


def size_view(options: Sequence[BoreOption]) -> View:
    rows = [
        {
            **named(option.fluid),
            "diameter_mm": scaled(option.diameter, 1e3),
            "size": option.size,
            "rating_pressure_pa": option.rating,
            "water_system_head_m": option.water_head,
            "velocity_m_s": option.velocity,
            "velocity_ok": option.velocity_ok,
            "regime": option.regime,
            "system_head_m": option.system_head,
            **_running(option.running),
            "rank": option.rank,
            "recommended": option.recommended,
            "warnings": option.warnings,
        }
        for option in options
    ]
    key = "whole_life_cost" if all(row["whole_life_cost"] for row in rows) else "energy_kwh_per_m3"

    def draw() -> list[Chart]:
        curves = [
            (fluid, *np.array([(row["diameter_mm"], row[key]) for _, row in pairs], dtype=float).T)
            for fluid, pairs in groupby(zip(options, rows, strict=True), lambda pair: pair[0].fluid)
        ]
        series = banded(curves)
        for label, test, style in (
            ("Velocity in range", "velocity_ok", "points"),
            ("Recommended", "recommended", "marks"),
        ):
            x, y = ([row[name] for row in rows if row[test]] for name in ("diameter_mm", key))
            series.append(Series(label, x, y, style, None))
        return [Chart("Pipe sizes", "Bore (mm)", column(key).heading, series)]

    table = Table(
        rows,
        (
            "fluid size diameter_mm velocity_m_s velocity_ok regime system_head_m "
            "water_system_head_m energy_kwh_per_m3 "
            "energy_kwh_per_tonne rank"
        ),
    )
    best = [
        f"{one.fluid.label}: {one.size or f'{one.diameter * 1e3:.4g} mm'}"
        for one in options
        if one.recommended
    ]
    note = (
        f"Best rank inside the velocity range. {'; '.join(best)}."
        if best
        else "No bore both works and keeps the velocity in range."
    )
    return View("Pipe size", rows, [table, _yearly(rows, "diameter_mm")], [note], draw)


def pump_ranking_view(options: Sequence[PumpOption]) -> View:
    rows = [
        {
            **duty_row(option.duty),
            "delivers": option.delivers,
            **_running(option.running),
            "rank": option.rank,
            "warnings": option.warnings,
        }
        for option in options
    ]
    series = [
        Series(
            pump,
            [round(row["flow_l_s"] or 0, 6) for row in rows if row["pump"] == pump],
            [row["energy_kwh_per_m3"] for row in rows if row["pump"] == pump],
            "marks",
            colour,
        )
        for colour, pump in enumerate(dict.fromkeys(row["pump"] for row in rows if row["rank"]))
    ]
    table = Table(
        rows,
        "fluid rank pump status delivers speed_rpm flow_l_s head_m efficiency energy_kwh_per_m3",
    )
    chart = Chart("Pumps that deliver the flow", FLOW_AXIS, "Energy (kWh/m³)", series)
    return View("Pump ranking", rows, [table, _yearly(rows, "pump")], (), lambda: [chart])
