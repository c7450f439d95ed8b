"""A job's losses, duty points and profiles."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from srdb.hydraulics.analysis import Analysis, ComponentLoss, Heads
from srdb.hydraulics.duty import Duty
from srdb.hydraulics.pipeline import Pipeline
from srdb.jobs.job import Job
from srdb.jobs.solving import Profile, system_curves
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.fluids import FLOW_AXIS, HEAD_AXIS, banded, named
from srdb_fitting.arrays import Floats

DISTANCE_AXIS = "Distance along the line (m)"
_SPLIT = ("friction", "static", "dynamic", "total")
_SUMMARY = (
    "fluid flow_l_s system_head_m system_pressure_pa friction_head_m static_head_m dynamic_head_m "
    "suction_total_head_m discharge_total_head_m npsh_available_m startup_pressure_pa "
    "startup_with_lift_pressure_pa diameter_range_mm reynolds_range regimes"
)
_LOSSES = "position type name count diameter_mm velocity_m_s reynolds regime fanning_f loss_coefficient friction_head_m"


def component_row(position: int, loss: ComponentLoss) -> Row:
    part = loss.component
    row = {
        "position": position,
        "type": part.type,
        "name": part.name,
        "style": part.style,
        "count": part.count if part.count > 1 else None,
        "diameter_mm": scaled(part.diameter, 1e3),
        "flow_l_s": scaled(loss.flow, 1e3),
        "velocity_m_s": loss.velocity,
        "reynolds": loss.reynolds,
        "reynolds_downstream": loss.reynolds_downstream,
        "regime": loss.regime,
        "fanning_f": loss.fanning_f,
        "loss_coefficient": loss.loss_coefficient,
        "friction_head_m": loss.friction_head,
    }
    for name, before, after in zip(Heads._fields, loss.upstream, loss.downstream, strict=True):
        row |= {
            f"upstream_{name}_m": before,
            f"downstream_{name}_m": after,
            f"change_{name}_m": after - before,
        }
    return row


def _analysis_row(found: Analysis) -> Row:
    parts = [component_row(number, loss) for number, loss in enumerate(found.components, 1)]
    bores = [
        bore for part in found.pipeline.components for bore in (part.diameter, part.outlet_diameter)
    ]
    row = {
        **named(found.fluid),
        "flow_l_s": scaled(found.flow, 1e3),
        "system_head_m": found.system_head,
        "system_pressure_pa": found.system_head * found.weight,
        **{f"{name}_head_m": getattr(found.whole, name) for name in _SPLIT[:3]},
    }
    for side, split in (("suction", found.suction), ("discharge", found.discharge)):
        row |= {f"{side}_{name}_head_m": split and getattr(split, name) for name in _SPLIT}
    return row | {
        "npsh_available_m": found.npsh_available,
        "startup_pressure_pa": found.startup_pressure,
        "startup_with_lift_pressure_pa": scaled(found.startup_head, found.weight),
        "diameter_range_mm": (scaled(min(bores), 1e3), scaled(max(bores), 1e3)),
        "reynolds_range": tuple(end(part["reynolds"] for part in parts) for end in (min, max)),
        "regimes": sorted({part["regime"] for part in parts}),
        "components": parts,
        "warnings": found.warnings,
    }


def analysis_view(
    analyses: Sequence[Analysis], *, full: bool = False, by_component: bool = False
) -> View:
    rows = [_analysis_row(found) for found in analyses]
    tables = [Table(rows, _SUMMARY, sideways=True)]
    if full:
        sides = [
            {
                "fluid": row["fluid"],
                "side": side,
                **{f"{n}_head_m": row[f"{side}_{n}_head_m"] for n in _SPLIT},
            }
            for row in rows
            for side in ("suction", "discharge")
            if row["suction_total_head_m"] is not None
        ]
        tables.append(
            Table(
                sides,
                f"fluid side {' '.join(f'{n}_head_m' for n in _SPLIT)}",
                "Each side of the pump",
            )
        )
    for row in rows:
        more = " reynolds_downstream change_internal_m change_potential_m change_dynamic_m" * full
        tables.append(Table(row["components"], _LOSSES + more, row["fluid"]))
        if full:
            heads = " ".join(
                f"{side}_{name}_m" for side in ("upstream", "downstream") for name in Heads._fields
            )
            tables.append(
                Table(
                    row["components"],
                    f"position type {heads}",
                    f"{row['fluid']}: heads above the inlet",
                )
            )
    notes = ["Heads are in metres of the fluid. k is on the inlet velocity."]
    if any(found.startup_pressure is None for found in analyses):
        notes.append("The start-up pressure is unknown for a fluid with no static yield stress.")
    if by_component:
        rows = [
            {"fluid": row["fluid"], "limit": row["limit"], **part, "warnings": row["warnings"]}
            for row in rows
            for part in row["components"]
        ]
    series = [
        Series(
            found.fluid.label,
            distances(found.pipeline),
            np.cumsum([0, *(c.friction_head for c in found.components)]),
            "solid",
            n,
        )
        for n, found in enumerate(analyses)
    ]
    return View(
        "Components",
        rows,
        tables,
        notes,
        lambda: [Chart("Friction along the line", DISTANCE_AXIS, HEAD_AXIS, series)],
    )


def distances(pipeline: Pipeline) -> Floats:
    return np.cumsum([0, *(part.length * part.count for part in pipeline.components)], dtype=float)


def duty_row(found: Duty) -> Row:
    drive = found.drive
    allowances = ("temperature", "altitude", "ageing")
    return {
        **named(found.fluid),
        "pump": found.pump_name,
        "status": found.status,
        "flow_l_s": scaled(found.flow, 1e3),
        "head_m": found.head,
        "speed_rpm": found.pump.running_speed if found.pump else None,
        "hydraulic_power_kw": scaled(found.hydraulic_power, 1e-3),
        "efficiency": found.efficiency,
        "shaft_power_kw": scaled(found.shaft_power, 1e-3),
        "best_efficiency_ratio": found.best_efficiency_ratio,
        "npsh_available_m": found.analysis.npsh_available if found.analysis else None,
        "npsh_required_m": found.npsh_required,
        "npsh_margin_m": found.npsh_margin,
        "can_restart": found.can_restart,
        "driver": drive.driver if drive else None,
        **{
            f"{name}_allowance_kw": drive and scaled(getattr(drive, f"{name}_allowance"), 1e-3)
            for name in allowances
        },
        "drive_rating_kw": scaled(drive.rating, 1e-3) if drive else None,
        "motor_size": drive.motor_size if drive else None,
        "crossings": [scaled(flow, 1e3) for flow in found.crossings],
        "notes": found.notes,
        "warnings": found.warnings,
    }


def duty_view(job: Job, duties: Sequence[Duty]) -> View:
    rows = [duty_row(found) for found in duties]
    driven = [row for row in rows if row["shaft_power_kw"] is not None]
    engine = " temperature_allowance_kw altitude_allowance_kw ageing_allowance_kw" * any(
        r["driver"] == "engine" for r in driven
    )
    tables = [
        Table(
            rows,
            f"fluid pump status flow_l_s head_m {'hydraulic_power_kw' * bool(job.pumps)} npsh_available_m npsh_margin_m",
        ),
        Table(
            driven,
            f"fluid pump efficiency best_efficiency_ratio shaft_power_kw{engine} drive_rating_kw motor_size",
            "Power of the set, and the drive for each pump",
        ),
    ]
    checks = View("", [{**row, "warnings": row["notes"]} for row in rows], ())
    notes = [f"Note: {note}" for note in checks.warnings]
    return View("Duty points", rows, tables, notes, lambda: [duty_chart(job, duties)])


def duty_chart(job: Job, duties: Sequence[Duty]) -> Chart:
    curves = system_curves(job, list(duties))
    series = banded([(fluid, flows * 1e3, heads) for fluid, flows, heads in curves])
    colours = {entry.name: number for number, entry in enumerate(job.entries)}
    reach = curves[0][1][-1]
    tops = [found.head for found in duties if found.head]
    for number, pump in enumerate(job.pumps):
        versions = {pump.name: (pump, None)} | {
            f"{pump.name}, derated for {d.fluid.label}": (d.pump, colours[d.fluid.name])
            for d in duties
            if d.pump and d.pump.name == pump.name and d.pump.curve != pump.curve
        }
        for label, (version, colour) in versions.items():
            flows, heads = version.outline()
            keep = flows <= max(reach, flows.min())
            series.append(
                Series(
                    label,
                    flows[keep] * 1e3,
                    heads[keep],
                    PATTERNS[number % 4],
                    colour,
                    groups=(pump.name,),
                )
            )
            tops.append(float(heads.max()))
    met = [found for found in duties if found.status == "ok"]
    for order, ((fluid, pump_name), group) in enumerate(
        groupby(met, lambda d: (d.fluid.name, d.pump_name))
    ):
        points = list(group)
        flows_l_s = [1e3 * (d.flow or 0) for d in points]
        hover = [f"{d.fluid.label}, {d.pump_name}" for d in points]
        groups = (fluid, pump_name) if job.pumps else (fluid,)
        series.append(
            Series(
                "Duty points",
                flows_l_s,
                [d.head for d in points],
                "marks",
                colours[fluid],
                hover=hover,
                groups=groups,
                in_legend=not order,
            )
        )
    # The system curves must show where they start, and need not show where they leave.
    starts = [float(heads[0]) for _, _, heads in curves]
    y_range = (min(0, *starts), 1.12 * max(*tops, *starts)) if job.pumps else None
    return Chart("System and pump curves", FLOW_AXIS, HEAD_AXIS, series, y_range=y_range)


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
            "pressure_pa": at.internal * line.weight,
        }
        for number, (kind, distance, at) in enumerate(
            zip(types, distances(line.pipeline).tolist(), heads, strict=True)
        )
    ]


def profile_view(profiles: Sequence[Profile], *, full: bool = True) -> View:
    rows = []
    for found in profiles:
        line = found.analysis
        stations = _stations(line) if line else []
        pressures = [station["pressure_pa"] for station in stations[1:]]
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
    tables += [
        Table(row["stations"], keys, f"{row['fluid']}, {row['pump']}") for row in rows if full
    ]
    return View(
        "Profile",
        rows,
        tables,
        ["Pressures are gauge. Levels are above the line's inlet."],
        lambda: _profile_charts(profiles),
    )


def elevation_series(pipeline: Pipeline) -> Series:
    return Series("Pipe", distances(pipeline), np.append(0, pipeline.elevations), "solid", None)


def _profile_charts(profiles: Sequence[Profile]) -> list[Chart]:
    lines = [(found.pump_name, found.analysis) for found in profiles if found.analysis]
    if not lines:
        return []
    pumps, fluids = (
        [*dict.fromkeys(name for name, _ in lines)],
        [*dict.fromkeys(line.fluid.name for _, line in lines)],
    )
    series = [elevation_series(lines[0][1].pipeline)]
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
