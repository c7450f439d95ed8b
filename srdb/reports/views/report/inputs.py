"""A job's inputs, as the solver took them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from srdb.hydraulics.components import Component
from srdb.jobs.cases import CaseSpec, Conditions
from srdb.jobs.document import SharedSpec
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.jobs.stock import fluids_view

_MAIN = (
    "position type name style count size diameter_mm outlet_diameter_mm length_m rise_m "
    "roughness_mm"
)
_OTHER = (
    "level_m pressure_pa head_m added_flow_l_s bore_mm thickness_mm angle_deg radius_ratio k k1 "
    "equivalent_diameters points air_valves closing_time_s inlet_bore_mm outlet_bore_mm "
    "gas_volume_m3 volume_m3 k_in k_out"
)
_MOST_IN_BODY = 40
_WALL = "rating_pressure_pa wall_mm modulus_gpa wave_speed_m_s notes"


def _component_row(position: int, part: Component) -> Row:
    is_pipe = bool(part.length)
    return {
        "position": position,
        **{key: getattr(part, key) for key in ("type", "name", "style", "k", "notes")},
        **{
            key: getattr(part, key) or None
            for key in ("radius_ratio", "k1", "equivalent_diameters", "k_in", "k_out")
        },
        **{f"{key}_m": getattr(part, key) or None for key in ("length", "rise", "level", "head")},
        **{
            f"{key}_mm": scaled(getattr(part, key), 1e3) or None
            for key in ("diameter", "bore", "thickness")
        },
        "count": part.count if part.count > 1 else None,
        "size": part.size if is_pipe else None,
        "outlet_diameter_mm": scaled(part.outlet_diameter, 1e3)
        if part.outlet_diameter != part.diameter
        else None,
        "roughness_mm": scaled(part.roughness, 1e3) if is_pipe else None,
        "pressure_pa": part.pressure or None,
        "added_flow_l_s": scaled(part.added_flow, 1e3) or None,
        "angle_deg": part.angle if part.style == "tapered" else None,
        **{f"{key}_m3": getattr(part, key) or None for key in ("gas_volume", "volume")},
        **{f"{key}_mm": scaled(getattr(part, key), 1e3) for key in ("inlet_bore", "outlet_bore")},
        "closing_time_s": part.closing_time,
        "points": len(part.points) or None,
        "air_valves": len(part.air_valves) if part.points else None,
        "rating_pressure_pa": part.rating if is_pipe else None,
        "wall_mm": scaled(part.wall, 1e3) if is_pipe else None,
        "modulus_gpa": scaled(part.modulus, 1e-9) if is_pipe and part.wall else None,
        "wave_speed_m_s": part.wave_speed if is_pipe else None,
    }


def component_tables(lines: Mapping[str, Sequence[Component]]) -> list[Table]:
    """By the name of their line, if it has one. In three tables, so that each fits a page."""
    rows = [
        {"line": name, **_component_row(number, part)}
        for name, components in lines.items()
        for number, part in enumerate(components, 1)
    ]

    def with_any(keys: str, heading: str) -> Table:
        own = [row for row in rows if any(row[key] is not None for key in keys.split())]
        return Table(own, f"line position type {keys}", heading, is_long=len(own) > _MOST_IN_BODY)

    return [
        Table(rows, f"line {_MAIN}", "Components", is_long=len(rows) > _MOST_IN_BODY),
        with_any(_OTHER, "Components: other settings"),
        with_any(_WALL, "Components: walls and notes"),
    ]


def conditions_row(case: Conditions) -> Row:
    return {
        "case": case.name,
        "temperature_c": case.temperature,
        "ds_percent": case.ds,
        "roughness_mm": scaled(case.roughness, 1e3),
        "notes": case.notes,
    }


def _case_row(case: CaseSpec) -> Row:
    return {
        **conditions_row(case),
        "flow_l_s": scaled(case.flow, 1e3),
        "level_m": case.level,
        "outlet_level_m": case.outlet_level,
        "speed_rpm": case.speed,
        "count": case.count,
    }


def settings_row(top: SharedSpec, case: str | None, atmosphere: float) -> Row:
    return {
        "case": case,
        "temperature_c": top.temperature,
        "stress_margin_percent": top.stress_margin or None,
        "altitude_m": top.altitude,
        "atmospheric_pressure_pa": atmosphere,
    }


def evidence_view(entries: Sequence[JobFluid]) -> View:
    """The fluids and what they rest on, with their flow curves alone for a chart."""
    view = fluids_view(entries)
    return replace(view, draw=lambda: view.draw()[:1])


def inputs_view(job: Job) -> View:
    details = {
        "flow_l_s": scaled(job.flow, 1e3),
        **settings_row(job.top, job.case, job.pipeline.atmosphere),
    }
    cases = [_case_row(case) for case in job.cases]
    tables = [
        Table([details], " ".join(details)),
        *component_tables({"": job.pipeline.components}),
        Table(cases, " ".join(cases[0]) if cases else "", "Cases"),
    ]
    return View("Inputs", (), tables)
