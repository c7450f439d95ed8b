"""Correlations and picks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srdb.picker.picked import Pick
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View
from srdb.reports.views.fluids import PARAMETER_KEYS, STRESS_AXIS, flow_curve_charts, fluid_row

if TYPE_CHECKING:
    from srdb.picker.correlation import Correlation

DS_AXIS = "Dry solids (%)"


def correlation_view(found: "Correlation") -> View:
    rows = [
        {
            "shear_rate_1_s": rate,
            "a": regression.a,
            "b": regression.b,
            "r_squared": regression.r_squared,
            "samples": regression.samples,
            "form": found.form,
            "ds_range_percent": regression.ds_range,
            "warnings": found.warnings,
        }
        for rate, regression in zip(found.shear_rates.tolist(), found.regressions, strict=True)
    ]
    law = "a · DS^b" if found.form == "power-law" else "a · exp(b · DS)"
    notes = [f"Stress at 10 °C, in Pa = {law}, with DS in %.", found.basis]
    return View(
        "Correlation",
        rows,
        [Table(rows, "shear_rate_1_s a b r_squared samples")],
        notes,
        lambda: [solids_chart(found)],
    )


def solids_chart(
    found: "Correlation", temperature: float = 10.0, picked_ds: float | None = None
) -> Chart:
    """The samples and the band, at the lowest and the highest shear rate."""
    evidence, scale, series = found.evidence, found.scale_to(temperature), []
    names = [sample.name for sample in evidence.samples]
    for colour, number in enumerate(sorted({0, len(found.regressions) - 1})):
        regression, rate = found.regressions[number], f"{found.shear_rates[number]:.3g} 1/s"
        ds = np.linspace(*regression.ds_range, 80)
        lower, mean, upper = regression.limits(ds, evidence.settings.level) * scale
        measured = np.exp(evidence.log_stress[:, found.columns[number]]) * scale
        series += [
            Series(
                f"{evidence.settings.level * 100:g}% limits, {rate}",
                ds,
                lower,
                "band",
                colour,
                upper,
            ),
            Series(f"Mean, {rate}", ds, mean, "solid", colour),
            Series(f"Samples, {rate}", evidence.ds, measured, "points", colour, hover=names),
        ]
        if picked_ds is not None:
            picked = regression.limits([picked_ds], evidence.settings.level)[1] * scale
            series.append(
                Series("This pick", [picked_ds], picked, "marks", None, in_legend=not colour)
            )
    return Chart(f"{evidence.name} at {temperature:g} °C", DS_AXIS, STRESS_AXIS, series, log_y=True)


def pick_view(pick: Pick, more_charts: Sequence[Chart] = ()) -> View:
    rows = [
        {
            **fluid_row(fluid),
            "limit": fluid.limit or "mean",
            "category": pick.category,
            "ds_percent": pick.ds,
            "form": pick.form,
            "method": pick.settings.method if pick.form else None,
            "samples": len(pick.samples),
            "fit_error": pick.fit_errors[number] if pick.form else None,
            "shear_rate_1_s": pick.shear_rates,
            "stress_pa": pick.stresses[number] if pick.form else (),
            "basis": pick.basis,
        }
        for number, fluid in enumerate(pick.fluids)
    ]
    keys = f"limit {PARAMETER_KEYS} density_kg_m3 static_yield_stress_pa fit_error"
    table = Table(rows, keys, f"{pick.mean.name}, {pick.temperature:g} °C")
    return View(
        "Picked fluid",
        rows,
        [table],
        [f"From {pick.basis}"],
        lambda: [flow_curve_charts(pick.fluids)[0], *more_charts],
    )
