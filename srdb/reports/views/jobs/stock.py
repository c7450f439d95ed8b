"""Stock and saved jobs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from srdb.common.errors import Notice
from srdb.common.messages import by_medium, joined, say, sentences
from srdb.common.units import GRAVITY
from srdb.hydraulics.pumps import Pump
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.stock import StockItem, drift, from_stock
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.fluids import (
    FLOW_AXIS,
    PARAMETER_KEYS,
    flow_curve_charts,
    fluid_row,
)
from srdb.store.handle import Store

if TYPE_CHECKING:
    from srdb.jobs.fluid_spec import JobFluid
    from srdb.store.saved import SavedJob

_MOST_SAMPLES = 500
_MOST_LEFT_OUT_IN_BODY = 20


def _summary(item: StockItem) -> str:
    if item.provenance and not item.pick_record:
        return str(item.provenance["basis"])
    if record := item.pick_record:
        return say(
            "picked from {category} at {ds:g}% DS, {temperature:temperature}",
            category=record["category"],
            ds=record["ds"],
            temperature=record["temperature"],
        )
    keys = ("model", "type", "manufacturer", "style")
    words = dict.fromkeys(str(item.definition[key]) for key in keys if key in item.definition)
    return ", ".join([*words, *([f"built in: {item.source}"] if item.source else [])])


def stock_row(store: Store, item: StockItem) -> Row:
    change, notices = drift(store, item)
    return {
        "name": item.name,
        "kind": item.kind,
        "summary": _summary(item),
        "built_in": bool(item.source),
        "saved_at": item.saved_at,
        "used_by": item.used_by,
        "stress_change": change,
        "definition": item.definition,
        "provenance": item.provenance,
        "warnings": (*(n for n in item.warnings if n.code == "synthetic-data"), *notices),
    }


def stock_view(store: Store, items: Sequence[StockItem]) -> View:
    rows = [stock_row(store, item) for item in items]
    notes = (
        []
        if rows
        else [sentences("There is no such stock yet.", by_medium("See `srdb stock --help`.", ""))]
    )
    return View("Stock", rows, [Table(rows, "name kind summary used_by stress_change")], notes)


def item_view(store: Store, item: StockItem) -> View:
    row = stock_row(store, item)
    if item.kind == "fluid":
        view = fluids_view([from_stock(store, item, FluidSpec(), None)])
    elif item.kind == "pump":
        view = pumps_view([PumpSpec.model_validate(item.definition).pump(item.name)])
    else:
        pairs = [{"key": key, "value": value} for key, value in item.definition.items()]
        view = View("Component", [], [Table(pairs, "key value")])
    row["warnings"] = (*row["warnings"], *(warning.notice for warning in view.warnings))
    return replace(view, rows=[row])


def added_pump_view(store: Store, item: StockItem, notices: Sequence[Notice]) -> View:
    answer = f'Saved. In a job, write: stock = "{item.name}"'
    return replace(item_view(store, item), answer=answer, notices=notices)


def _record_of(entry: "JobFluid") -> str:
    if entry.fingerprint is None:
        return "It was saved with no record of what was left out." if entry.samples else ""
    left_out = (
        "A table lists what was changed or left out."
        if entry.left_out
        else "No data were left out."
    )
    return f"The fingerprint of its data is {entry.fingerprint}. {left_out}"


def fluids_view(entries: Sequence["JobFluid"]) -> View:
    fluids = [fluid for entry in entries for fluid in entry.fluids]
    rows = [{**fluid_row(own), "ds_percent": entry.ds} for entry in entries for own in entry.fluids]
    keys = (
        f"fluid ds_percent model {PARAMETER_KEYS} density_kg_m3 static_yield_stress_pa "
        "temperature_c shear_rate_range_1_s"
    )
    tables, notes = [Table(rows, keys)], []
    for entry in entries:
        title = f"The samples behind {entry.name}"
        if len(entry.samples) > _MOST_SAMPLES:
            title += f": the first {_MOST_SAMPLES} of {len(entry.samples):,}"
        keys = "sample category ds_percent site date synthetic credit licence"
        tables.append(Table(entry.samples[:_MOST_SAMPLES], keys, title, is_long=True))
        title = f"Changed or left out of the data behind {entry.name}"
        is_long = len(entry.left_out) > _MOST_LEFT_OUT_IN_BODY
        tables.append(Table(entry.left_out, "sample what reason", title, is_long=is_long))
        sources = dict.fromkeys(filter(None, (row.get("reported_by") for row in entry.samples)))
        notes += [
            joined([entry.name, sentences(entry.basis, _record_of(entry))], ": "),
            *(f"Reported coefficients: {s}." for s in sources),
        ]
    return View("Fluids", rows, tables, notes, lambda: flow_curve_charts(fluids))


def pumps_view(pumps: Sequence[Pump]) -> View:
    rows = [
        {
            "pump": pump.name,
            **{
                key: getattr(pump, key)
                for key in ("type", "manufacturer", "model", "arrangement", "count", "warnings")
            },
            **{
                f"{key}_rpm": getattr(pump, key)
                for key in ("rated_speed", "speed", "min_speed", "max_speed")
            },
            "base_speed_rpm": pump.base_speed,
            "damped": pump.damped or None,
            "motor_power_kw": scaled(pump.motor_power, 1e-3),
            "relief_pressure_pa": pump.relief_pressure,
            "inertia_kg_m2": pump.inertia,
            "stop_time_s": pump.stop_time,
        }
        for pump in pumps
    ]
    tables = [
        Table(
            rows,
            (
                "pump type manufacturer model arrangement count rated_speed_rpm speed_rpm "
                "min_speed_rpm max_speed_rpm base_speed_rpm motor_power_kw relief_pressure_pa "
                "inertia_kg_m2 stop_time_s damped"
            ),
        )
    ]
    for pump in pumps:
        curves = {
            "head_m": pump.curve,
            "efficiency": pump.efficiency,
            "npsh_required_m": pump.npsh_required,
        }
        points = [{"flow_l_s": scaled(flow, 1e3), "head_m": head} for flow, head in pump.curve]
        for point in points:
            weight = pump.curve_density and pump.curve_density * GRAVITY
            point["pressure_pa"] = weight and weight * (point["head_m"] or 0)
        for key, curve in list(curves.items())[1:]:
            for flow, value in (
                curve if isinstance(curve, tuple) else [(q, curve) for q, _ in pump.curve]
            ):
                same = [point for point in points if point["flow_l_s"] == scaled(flow, 1e3)]
                if not same:
                    points.append({"flow_l_s": scaled(flow, 1e3), key: value})
                for point in same:
                    point[key] = value
        tables.append(
            Table(
                sorted(points, key=lambda p: p["flow_l_s"] or 0),
                f"flow_l_s {'pressure_pa' if pump.curve_density else 'head_m'} efficiency "
                "npsh_required_m",
                f"{pump.name}: one pump, at its rated speed",
            )
        )
    series = [
        Series(pump.name, pump.outline()[0] * 1e3, pump.outline()[1], "solid", n)
        for n, pump in enumerate(pumps)
    ]
    notes = [] if pumps else ["The job has no pump: its duty is the gravity flow."]
    return View(
        "Pumps",
        rows,
        tables,
        notes,
        lambda: [Chart("Pump curves on water, as run", FLOW_AXIS, "Head (m)", series)],
    )


def jobs_view(jobs: Sequence["SavedJob"]) -> View:
    rows = [
        {key: getattr(job, key) for key in ("name", "label", "revision", "saved_at")}
        for job in jobs
    ]
    notes = (
        []
        if rows
        else [sentences("No saved job matches.", by_medium("`srdb job save FILE` keeps one.", ""))]
    )
    return View("Saved jobs", rows, [Table(rows, "name label revision saved_at")], notes)
