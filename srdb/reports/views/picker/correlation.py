"""A category's stress against dry solids."""

from typing import TYPE_CHECKING

import numpy as np

from srdb.common.messages import joined, say
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import over
from srdb.reports.view import Table, View
from srdb.reports.views.hydraulics.fluids import STRESS_AXIS

if TYPE_CHECKING:
    from srdb.picker.correlation import Correlation

DS_AXIS = "Dry solids (%)"


def correlation_view(correlation: "Correlation") -> View:
    rows = [
        {
            "shear_rate_1_s": rate,
            "a": regression.a,
            "b": regression.b,
            "r_squared": regression.r_squared,
            "samples": regression.samples,
            "form": correlation.form,
            "ds_range_percent": regression.ds_range,
            "warnings": correlation.warnings,
        }
        for rate, regression in zip(
            correlation.shear_rates.tolist(), correlation.regressions, strict=True
        )
    ]
    law = "a · DS^b" if correlation.form == "power-law" else "a · exp(b · DS)"
    heat = _at_temperature(correlation, 10)
    equation = say("The stress{heat} is {law}, in Pa, with DS in %.", heat=heat, law=law)
    notes = [equation, correlation.basis]
    if correlation.band().by_site:
        notes.append(
            "The coefficients a and b give every sample the same weight. The chart and a pick "
            "also allow for samples from one site being alike, so they can differ from this line."
        )
    growth = (
        "as DS to the power"
        if correlation.form == "power-law"
        else "exponentially with DS, with b ="
    )
    answer = say(
        "Across {count} samples, the stress changes {growth} {b}.",
        growth=growth,
        b=over(rows, "b"),
        count=len(correlation.evidence.samples),
    )
    return View(
        "Correlation",
        rows,
        [Table(rows, "shear_rate_1_s a b r_squared samples")],
        notes,
        lambda: [solids_chart(correlation)],
        answer=answer,
    )


def _at_temperature(correlation: "Correlation", temperature: float) -> str:
    if not correlation.evidence.known_temperatures.size:
        return ""
    return say(" at {temperature:temperature}", temperature=temperature)


def solids_chart(
    correlation: "Correlation", temperature: float = 10.0, picked_ds: float | None = None
) -> Chart:
    """The samples and the band, at the lowest and the highest shear rate."""
    evidence, band, series = correlation.evidence, correlation.band(temperature), []
    level, log_stress = evidence.settings.level, evidence.log_stress_at(temperature)
    names = np.array([sample.name for sample in evidence.samples])
    at_site = evidence.site == evidence.own_site
    if evidence.lent is not None and evidence.settings.for_site is None:
        at_site = evidence.is_own
    ds = np.linspace(*correlation.ds_range, 30)
    limits = band.limits(ds, level)
    for colour, number in enumerate(sorted({0, len(correlation.regressions) - 1})):
        rate = f"{correlation.shear_rates[number]:.3g} 1/s"
        lower, mean, upper = limits[:, :, number]
        measured = np.exp(log_stress[:, correlation.columns[number]])
        series += [
            Series(f"{level * 100:g}% limits, {rate}", ds, lower, "band", colour, upper),
            Series(f"Mean, {rate}", ds, mean, "solid", colour),
        ]
        for label, rows, style in (
            (evidence.settings.like or "Samples", ~at_site, "points"),
            (evidence.settings.for_site or evidence.name, at_site, "marks"),
        ):
            if rows.any():
                x, y, hover = evidence.ds[rows], measured[rows], names[rows].tolist()
                series.append(Series(f"{label}, {rate}", x, y, style, colour, hover=hover))
        if picked_ds is not None:
            picked = band.limits(picked_ds, level)[1, :, number]
            series.append(
                Series("This pick", [picked_ds], picked, "marks", None, in_legend=not colour)
            )
    title = joined([evidence.name, _at_temperature(correlation, temperature)], "")
    return Chart(title, DS_AXIS, STRESS_AXIS, series, log_y=True)
