"""Which bore, and which pump."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from srdb.common.errors import listed
from srdb.common.messages import joined, say
from srdb.jobs.checking.catalogue import NAMES
from srdb.jobs.studies.costs import Running
from srdb.jobs.studies.pump_ranking import PumpOption
from srdb.jobs.studies.sizing import BoreOption
from srdb.reports.chart import Chart, Series
from srdb.reports.columns import column
from srdb.reports.sentences import between, for_each_subject
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.duty import duty_row
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, banded, named

_BORE_FIGURES = {"velocity_m_s": "m/s", "system_head_m": "m"}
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
            "binding": option.binding,
            "unchecked": option.unchecked,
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

    fluids = list(dict.fromkeys(row["fluid"] for row in rows))
    best_first = sorted(
        rows,
        key=lambda row: (
            not row["recommended"],
            fluids.index(row["fluid"]),
            not row["velocity_ok"],
            row["binding"] is not None,
            row["rank"] or np.inf,
        ),
    )
    keys = (
        "fluid size diameter_mm velocity_m_s velocity_ok binding regime system_head_m "
        "water_system_head_m energy_kwh_per_m3 energy_kwh_per_tonne"
    )
    tables = [Table(best_first, keys), _yearly(best_first, "diameter_mm")]
    note = (
        "Best first: the bores inside the velocity range that fail no check, by whole-life cost or "
        "else by energy."
    )
    return View(
        "Pipe size",
        rows,
        tables,
        [note],
        draw,
        answer=for_each_subject(rows, _best_bore),
        is_offered=lambda row: row["recommended"],
    )


def _best_bore(rows: list[Row]) -> str:
    best = [row for row in rows if row["recommended"]]
    if not best:
        failing = dict.fromkeys(
            NAMES[row["binding"]] for row in rows if row["velocity_ok"] and row["binding"]
        )
        why = f" (those in range fail {' or '.join(failing)})" if failing else ""
        return f"no bore both works and keeps the velocity in range{why}"
    names = dict.fromkeys(
        row["size"] or say("{bore:bore}", bore=row["diameter_mm"] / 1e3) for row in best
    )
    speeds, heads = (between((row[k] for row in best), u) for k, u in _BORE_FIGURES.items())
    said = say(
        "the best bore is {bores}, at {speeds} and {heads} of head",
        bores=joined(names, " or "),
        speeds=speeds,
        heads=heads,
    )
    if all(row["whole_life_cost"] for row in best):
        said += say(
            ", for a whole-life cost of {value}",
            value=between(row["whole_life_cost"] for row in best),
        )
    is_whole = len(best) == len({row["fluid"] for row in rows})
    return said if is_whole else said + ", but at some of its limits none works"


def _best_pump(rows: list[Row]) -> str:
    limits = len({row["fluid"] for row in rows})
    ranks: dict[str, list[Row]] = {}
    for row in rows:
        if row["rank"]:
            ranks.setdefault(row["name"], []).append(row)
    able = [own for own in ranks.values() if len(own) == limits]
    delivering = Counter(row["name"] for row in rows if row["delivers"] and not row["binding"])
    if not able and (unranked := [name for name, count in delivering.items() if count == limits]):
        return f"{listed(unranked, 3)} can deliver the flow, but an efficiency is needed for a rank"
    if not able:
        return "no pump delivers the flow and passes its checks" + (
            " at every limit" if limits > 1 else ""
        )
    best = min(able, key=lambda own: sum(row["rank"] for row in own))
    return f"the best pump is {best[0]['name']}, of {len(able)} that deliver the flow and pass"


def pump_ranking_view(options: Sequence[PumpOption]) -> View:
    rows = [
        {
            **duty_row(option.duty),
            "delivers": option.delivers,
            "binding": option.binding,
            "unchecked": option.unchecked,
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
        sorted(rows, key=lambda row: row["rank"] or np.inf),
        "fluid rank pump status delivers binding speed_rpm flow_l_s head_m efficiency "
        "energy_kwh_per_m3",
    )
    chart = Chart("Pumps that deliver the flow", FLOW_AXIS, "Energy (kWh/m³)", series)
    by_fluid = [{**row, "name": row["pump"], "pump": "", "status": "ok"} for row in rows]
    answer = for_each_subject(by_fluid, _best_pump)
    tables = [table, _yearly(rows, "pump")]
    return View(
        "Pump ranking",
        rows,
        tables,
        (),
        lambda: [chart],
        answer=answer,
        is_offered=lambda row: row["rank"] == 1,
    )
