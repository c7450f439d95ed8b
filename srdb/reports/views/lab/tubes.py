"""A tube's turbulent points, beside what each turbulent method predicts from its laminar ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.common.records import TURBULENT, Curve
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_ROUGHNESS
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.view import Row, Table, View
from srdb_fitting.flow_curves import fit_flow_curves

_MOST_CHARTS = 4


def with_turbulent_checks(view: View, curves: Sequence[Curve]) -> View:
    """`curves` has one for each of the view's rows."""
    fast = {id(c): c for c in curves if c.points_left_out and TURBULENT in c.all_points.left_out}
    checks = {key: check for key, curve in fast.items() if (check := _check(curve))}
    if not checks:
        return view
    for row, curve in zip(view.rows, curves, strict=True):
        row["turbulent_errors"] = checks[id(curve)][0] if id(curve) in checks else []
    table = Table(
        [row for rows, _ in checks.values() for row in rows],
        "label turbulent_method points bias typical_error roughness_mm",
        "Turbulent points: each method's prediction against the measured wall stress",
    )
    charts = [chart for _, chart in checks.values()][:_MOST_CHARTS]
    return replace(view, tables=[*view.tables, table], draw=lambda: [*view.draw(), *charts])


def _check(curve: Curve) -> tuple[list[Row], Chart] | None:
    from srdb.hydraulics.tube import turbulent_stresses
    from srdb.readers.lab.tubes import ASSUMED_DENSITY, tube_readings, tube_settings

    readings, settings = tube_readings(curve), tube_settings(curve.geometry or "")
    if readings is None or np.unique(curve.shear_rate).size < 3:
        return None
    (fit,) = fit_flow_curves([(curve.shear_rate, curve.shear_stress)])
    if fit.consistency <= 0:
        return None
    has_yield = fit.yield_stress > 1e-3 * curve.shear_stress.min()
    fluid = Fluid(
        "herschel-bulkley" if has_yield else "power-law",
        density=settings.get("density", ASSUMED_DENSITY),
        yield_stress=fit.yield_stress if has_yield else 0,
        consistency=fit.consistency,
        flow_index=fit.flow_index,
    )
    roughness = settings.get("roughness", DEFAULT_ROUGHNESS)
    fast = np.array([why == TURBULENT for why in curve.all_points.left_out])
    speed, measured, rows = readings.velocity, readings.wall_stress, []
    series = [
        Series("Laminar points", speed[~fast], measured[~fast], "points", None),
        Series("Turbulent points", speed[fast], measured[fast], "marks", None),
    ]
    for number, (method, stress) in enumerate(
        turbulent_stresses(fluid, readings, roughness).items()
    ):
        errors = stress[fast] / measured[fast] - 1
        rows.append(
            {
                "label": curve.label,
                "turbulent_method": method,
                "points": int(fast.sum()),
                "bias": float(errors.mean()),
                "typical_error": float(np.sqrt(np.mean(errors**2))),
                "roughness_mm": roughness * 1e3,
            }
        )
        for order, bore in enumerate(np.unique(readings.diameter).tolist()):
            of_bore = np.flatnonzero(readings.diameter == bore)
            of_bore = of_bore[np.argsort(speed[of_bore])]
            label = f"{method}, {errors.mean():+.0%}"
            series.append(
                Series(
                    label,
                    speed[of_bore],
                    stress[of_bore],
                    PATTERNS[number],
                    number,
                    in_legend=not order,
                )
            )
    title = f"Turbulent methods: {curve.label}"
    return rows, Chart(title, "Velocity (m/s)", "Wall stress (Pa)", series, True, True)
