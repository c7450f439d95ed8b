"""Correlations and picks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from srdb.picker.picked import Pick
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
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
    heat = " at 10 °C" if found.evidence.known_temperatures.size else ""
    notes = [f"Stress{heat}, in Pa = {law}, with DS in %.", found.basis]
    if found.band().by_site:
        notes.append("a and b weigh all samples alike. The chart and a pick allow for their sites.")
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
    evidence, band, series = found.evidence, found.band(temperature), []
    level, log_stress = evidence.settings.level, evidence.log_stress_at(temperature)
    names = np.array([sample.name for sample in evidence.samples])
    own = evidence.site == evidence.own_site
    ds = np.linspace(*found.ds_range, 30)
    limits = band.limits(ds, level)
    for colour, number in enumerate(sorted({0, len(found.regressions) - 1})):
        rate = f"{found.shear_rates[number]:.3g} 1/s"
        lower, mean, upper = limits[:, :, number]
        measured = np.exp(log_stress[:, found.columns[number]])
        series += [
            Series(f"{level * 100:g}% limits, {rate}", ds, lower, "band", colour, upper),
            Series(f"Mean, {rate}", ds, mean, "solid", colour),
        ]
        for label, rows, style in (
            ("Samples", ~own, "points"),
            (evidence.settings.for_site, own, "marks"),
        ):
            if rows.any():
                x, y, hover = evidence.ds[rows], measured[rows], names[rows].tolist()
                series.append(Series(f"{label}, {rate}", x, y, style, colour, hover=hover))
        if picked_ds is not None:
            picked = band.limits(picked_ds, level)[1, :, number]
            series.append(
                Series("This pick", [picked_ds], picked, "marks", None, in_legend=not colour)
            )
    heat = f" at {temperature:g} °C" if evidence.known_temperatures.size else ""
    return Chart(f"{evidence.name}{heat}", DS_AXIS, STRESS_AXIS, series, log_y=True)


def limits_row(pick: Pick) -> Row:
    return {
        "limits_for": pick.limits_for,
        "for_site": pick.settings.for_site,
        "limit_ratio": pick.limit_ratio,
        "limit_ratio_without_site": pick.limit_ratio_without_site,
    }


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
            **limits_row(pick),
            "untested_correction": pick.untested_correction,
        }
        for number, fluid in enumerate(pick.fluids)
    ]
    keys = f"limit {PARAMETER_KEYS} density_kg_m3 static_yield_stress_pa fit_error"
    table = Table(rows, keys, f"{pick.mean.name}, {pick.temperature:g} °C")
    credits = dict.fromkeys(
        f"{s.credit} ({s.licence})" if s.licence else s.credit for s in pick.samples if s.credit
    )
    return View(
        "Picked fluid",
        rows,
        [table],
        [f"From {pick.basis}", *(f"Data: {credit}." for credit in credits)],
        lambda: [flow_curve_charts(pick.fluids)[0], *more_charts],
    )
