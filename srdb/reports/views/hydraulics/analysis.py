"""A job's losses, component by component."""

from collections.abc import Sequence

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.analysis import Analysis, ComponentLoss, Heads
from srdb.hydraulics.rules_of_thumb import Comparison, compared, hazen_williams_term, water_beside
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import for_each_subject, over
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.fluids import HEAD_AXIS, named

DISTANCE_AXIS = "Distance along the line (m)"
_SPLIT = ("friction", "static", "dynamic", "total")
_SUMMARY = (
    "fluid flow_l_s system_head_m water_system_head_m system_pressure_pa friction_head_m "
    "ratio_to_water hazen_williams_c static_head_m dynamic_head_m{crest} suction_total_head_m "
    "discharge_total_head_m npsh_available_m startup_pressure_pa startup_with_lift_pressure_pa "
    "least_startup_with_lift_pressure_pa suction_restart_needs_pressure_pa "
    "suction_restart_has_pressure_pa diameter_range_mm reynolds_range regimes"
)
_LOSSES = (
    "position type name count diameter_mm velocity_m_s reynolds regime fanning_f "
    "loss_coefficient friction_head_m"
)
_ALL_LOSSES = f"{_LOSSES} reynolds_downstream change_internal_m change_potential_m change_dynamic_m"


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


def crest_row(line: Analysis | None) -> Row:
    """The high point that sets the head, if one does."""
    crest = line.grade.crest if line else None
    return {
        "crest": line.pipeline.place(crest) if line and crest is not None else None,
        "part_full_length_m": line and line.grade.part_full_length,
    }


def _restart_row(found: Analysis) -> Row:
    at_rest = found.restart
    is_bound = at_rest.is_lower_bound and at_rest.yield_pressure > 0
    is_known = is_bound or not at_rest.is_lower_bound
    return {
        "startup_pressure_pa": found.startup_pressure,
        "startup_with_lift_pressure_pa": scaled(found.startup_head, found.weight),
        "least_startup_pressure_pa": at_rest.yield_pressure if is_bound else None,
        "least_startup_with_lift_pressure_pa": at_rest.pressure if is_bound else None,
        "suction_restart_needs_pressure_pa": at_rest.suction_needs if is_known else None,
        "suction_restart_has_pressure_pa": at_rest.suction_has if is_known else None,
    }


def _comparison(line: Analysis) -> Comparison:
    pipes = [loss for loss in line.components if loss.component.length]
    term = sum(
        float(
            hazen_williams_term(
                pipe.component.length * pipe.component.count, pipe.flow, pipe.component.diameter
            )
        )
        for pipe in pipes
    )
    on_water = float(line.pipeline.path_at(water_beside(line.fluid), line.flow).lost[-1])
    return compared(line.whole.friction, on_water, sum(pipe.friction_head for pipe in pipes), term)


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
        "water_system_head_m": found.water_head,
        **_comparison(found)._asdict(),
        "part_full_head_m": found.whole.part_full,
        **crest_row(found),
        **_restart_row(found),
        "diameter_range_mm": (scaled(min(bores), 1e3), scaled(max(bores), 1e3)),
        "reynolds_range": tuple(end(part["reynolds"] for part in parts) for end in (min, max)),
        "regimes": sorted({part["regime"] for part in parts}),
        "components": parts,
        "warnings": (*found.warnings, *found.restart.notices()),
    }


def analysis_view(
    analyses: Sequence[Analysis], *, full: bool = False, by_component: bool = False
) -> View:
    rows = [_analysis_row(found) for found in analyses]
    crest = " part_full_head_m part_full_length_m" if any(row["crest"] for row in rows) else ""
    tables = [Table(rows, _SUMMARY.format(crest=crest), sideways=True)]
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
        tables.append(
            Table(row["components"], _ALL_LOSSES if full else _LOSSES, row["fluid"], is_long=True)
        )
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
    notes = [
        "Heads are heights of the fluid, and not of water. Each loss coefficient k is on the "
        "velocity at the component's inlet."
    ]
    if any(found.startup_pressure is None for found in analyses):
        notes.append(
            "No static yield stress is known, so the pressure to restart is a lower bound, from "
            "the dynamic one."
        )
    answer = for_each_subject(
        rows,
        lambda own: say(
            "{flow} needs {head} of head",
            flow=over(own, "flow_l_s", "l/s"),
            head=over(own, "system_head_m", "m"),
        ),
    )
    if by_component:
        rows = [
            {"fluid": row["fluid"], "limit": row["limit"], **part, "warnings": row["warnings"]}
            for row in rows
            for part in row["components"]
        ]
    series = [
        Series(
            found.fluid.label,
            found.pipeline.stations.distance[[0, *found.pipeline.stations.outlets]],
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
        answer=answer,
    )
