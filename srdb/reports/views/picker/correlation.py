"""A category's stress against dry solids."""

from typing import TYPE_CHECKING

import numpy as np

from srdb.common.messages import say
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import over
from srdb.reports.view import Table, View
from srdb.reports.views.hydraulics.fluids import STRESS_AXIS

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
    growth = "as DS to the power" if found.form == "power-law" else "exponentially with DS, with b"
    answer = say(
        "Stress changes {growth} {b}, on {count} samples.",
        growth=growth,
        b=over(rows, "b"),
        count=len(found.evidence.samples),
    )
    return View(
        "Correlation",
        rows,
        [Table(rows, "shear_rate_1_s a b r_squared samples")],
        notes,
        lambda: [solids_chart(found)],
        answer=answer,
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
    heat = (
        say(" at {temperature:temperature}", temperature=temperature)
        if evidence.known_temperatures.size
        else ""
    )
    return Chart(f"{evidence.name}{heat}", DS_AXIS, STRESS_AXIS, series, log_y=True)
