"""How a category's stress follows temperature."""

from typing import TYPE_CHECKING

import numpy as np

from srdb.common.messages import say
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View

if TYPE_CHECKING:
    from srdb.picker.temperature import TemperatureEffect


def temperature_view(effect: "TemperatureEffect") -> View:
    from srdb_fitting.temperature import log_water_ratio

    fit = effect.fit
    span = (float(fit.temperatures.min()), float(fit.temperatures.max()))
    row = {
        "category": effect.category,
        "exponent": fit.exponent,
        "exponent_interval": fit.interval,
        "samples": fit.samples,
        "temperature_range_c": span,
        "warnings": effect.warnings,
    }
    heat = np.linspace(*span, 60)
    ratio = np.exp(log_water_ratio(heat))
    series = [
        Series("Measured", fit.temperatures, fit.relative_stress, "points", None),
        Series(f"Fitted, e = {fit.exponent:.2f}", heat, ratio**fit.exponent),
        Series("Default correction, e = 1", heat, ratio, "dashed", 1),
    ]
    if fit.interval:
        low, high = (ratio**end for end in fit.interval)
        series.insert(0, Series("95% interval", heat, low, "band", 0, high))
    chart = Chart(
        effect.category,
        "Temperature (°C)",
        say("Stress relative to that at {temperature:temperature}", temperature=10),
        series,
    )
    note = (
        "The stress is taken to follow the viscosity of water, raised to the exponent e. The "
        "default correction for temperature assumes e = 1. The interval is a 95% confidence "
        "interval."
    )
    share = float(np.exp(fit.exponent * log_water_ratio(np.array([span[1]]))[0]))
    answer = say(
        "The stress follows the viscosity of water with an exponent of {exponent:.2f}, so at "
        "{warmest:temperature} it is {share:.0%} of the stress at {reference:temperature}.",
        exponent=fit.exponent,
        warmest=span[1],
        share=share,
        reference=10,
    )
    return View(
        "Temperature",
        [row],
        [Table([row], "category exponent exponent_interval samples temperature_range_c")],
        [note],
        lambda: [chart],
        answer=answer,
    )
