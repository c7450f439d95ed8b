"""All that a checking engineer needs of a job."""

from dataclasses import replace
from datetime import date
from functools import partial

from srdb.jobs import solving
from srdb.jobs.job import Job
from srdb.reports.view import Row, Table, View, scaled, view_or_refusal
from srdb.reports.views.duty import curves_table, duty_view
from srdb.reports.views.pipeline import analysis_view
from srdb.reports.views.profile import profile_view
from srdb.reports.views.stock import fluids_view, pumps_view
from srdb.reports.views.studies import study_view
from srdb.store.handle import Store
from srdb.version import VERSION

_METHODS = (
    "Fluids follow τ = τy + K·γ̇ⁿ. Laminar wall stress is the exact solution for that model.",
    (
        "Reynolds numbers and transitions: Newtonian, 2100; power law, Metzner-Reed with Ryan "
        "and Johnson; Bingham, Hedström number; Herschel-Bulkley, Slatter at 2100."
    ),
    (
        "Turbulent wall stress is by {method}, and never below the laminar one. No turbulent "
        "prediction for a yield-stress fluid has been checked against measurements here."
    ),
    (
        "Fittings follow Hooper's two-K method and his size changes (1988), on the inlet "
        "velocity. f is the Fanning factor."
    ),
    (
        "System head is friction, rise, the difference of tank levels and pressures, and the "
        "velocity head of an open end."
    ),
    (
        "Pump curves are monotone cubics, never extrapolated. Speed follows the affinity laws, "
        "or constant slip for a displacement pump."
    ),
    (
        "NPSH available is the absolute total head at the pump's inlet, less water's vapour "
        "pressure (IAPWS)."
    ),
    (
        "A picked fluid's limits are prediction limits for a new sample, from a regression of "
        "stress on dry solids at each shear rate. They cover neither the temperature correction "
        "nor the pipe-flow methods."
    ),
)
_SIZES = {
    "diameter": "mm",
    "outlet_diameter": "mm",
    "roughness": "mm",
    "bore": "mm",
    "thickness": "mm",
    "length": "m",
    "rise": "m",
    "level": "m",
    "head": "m",
    "pressure": "pa",
    "added_flow": "l_s",
}


def report_views(job: Job, store: Store) -> list[View]:
    points = solving.duty(job)
    duties = duty_view(job, points)
    details = {
        "job": job.name,
        "customer_or_project": job.label,
        "notes": job.notes,
        "flow_l_s": scaled(job.flow, 1e3),
        "altitude_m": job.settings.altitude,
        "atmospheric_pressure_pa": job.pipeline.atmosphere,
        "turbulent_method": job.pipeline.turbulent_method,
        "program": f"srdb {VERSION}",
        "date": date.today().isoformat(),
    }
    views = [
        replace(
            duties,
            title="Summary",
            tables=[*duties.tables, Table([details], " ".join(details), sideways=True)],
            draw=tuple,
        ),
        View(
            "Curves",
            (),
            [Table((), ""), curves_table(job, points)],
            draw=duties.draw,
            notices=[w.notice for w in duties.warnings if w.notice.code == "synthetic-data"],
        ),
        view_or_refusal("Components", lambda: analysis_view(solving.analyse(job), full=True)),
        view_or_refusal("Profile", lambda: profile_view(solving.profile(job))),
        fluids_view(job.entries),
        pumps_view(job.pumps),
    ]
    for name in dict.fromkeys([*job.studies, "spread"]):
        views.append(view_or_refusal(f"The {name} study", partial(study_view, job, store, name)))
    methods = [text.format(method=job.pipeline.turbulent_method) for text in _METHODS]
    return [
        *views,
        _inputs(job),
        View("Methods", (), (), methods),
        View("Job file", (), (), job.text.splitlines()),
    ]


def _inputs(job: Job) -> View:
    rows = []
    for position, part in enumerate(job.pipeline.components, 1):
        row: Row = {
            "position": position,
            **vars(part),
            "angle_deg": part.angle if part.style == "tapered" else None,
        }
        for name, unit in _SIZES.items():
            row[f"{name}_{unit}"] = (
                scaled(getattr(part, name), 1e3 if unit in ("mm", "l_s") else 1) or None
            )
        row["roughness_mm"] = scaled(part.roughness, 1e3) if part.length else None
        rows.append(
            row
            | {name: row[name] or None for name in ("k1", "equivalent_diameters", "radius_ratio")}
        )
    sizes = " ".join(f"{name}_{unit}" for name, unit in _SIZES.items())
    return View(
        "Inputs",
        (),
        [
            Table(
                rows,
                (
                    f"position type name style count {sizes} angle_deg radius_ratio k k1 "
                    "equivalent_diameters notes"
                ),
            )
        ],
    )
