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

    found = effect.fit
    span = (float(found.temperatures.min()), float(found.temperatures.max()))
    row = {
        "category": effect.category,
        "exponent": found.exponent,
        "exponent_interval": found.interval,
        "samples": found.samples,
        "temperature_range_c": span,
        "warnings": effect.warnings,
    }
    heat = np.linspace(*span, 60)
    ratio = np.exp(log_water_ratio(heat))
    series = [
        Series("Measured", found.temperatures, found.relative_stress, "points", None),
        Series(f"Fitted, e = {found.exponent:.2f}", heat, ratio**found.exponent),
        Series("Water ratio, e = 1", heat, ratio, "dashed", 1),
    ]
    if found.interval:
        low, high = (ratio**end for end in found.interval)
        series.insert(0, Series("95% interval", heat, low, "band", 0, high))
    chart = Chart(
        effect.category,
        "Temperature (°C)",
        say("Stress over that at {temperature:temperature}", temperature=10),
        series,
    )
    note = (
        "Stress ∝ water's viscosity to the power of the exponent; the interval is a 95% one. The "
        "default correction takes 1."
    )
    warmest = float(np.exp(found.exponent * log_water_ratio(np.array([span[1]]))[0]))
    answer = say(
        "The exponent is {exponent:.2f}: at {span:temperature} the stress is {warmest:.0%} "
        "of that at {temperature:temperature}.",
        exponent=found.exponent,
        span=span[1],
        warmest=warmest,
        temperature=10,
    )
    return View(
        "Temperature",
        [row],
        [Table([row], "category exponent exponent_interval samples temperature_range_c")],
        [note],
        lambda: [chart],
        answer=answer,
    )
