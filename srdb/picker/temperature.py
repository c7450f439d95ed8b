"""How a category's stress follows temperature."""

from dataclasses import dataclass

from srdb.common.errors import Notice
from srdb.picker.evidence import Evidence, gather
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store
from srdb_fitting.temperature import TemperatureFit


@dataclass(frozen=True)
class TemperatureEffect:
    category: str
    fit: TemperatureFit
    warnings: tuple[Notice, ...]


def temperature_effect(
    store: Store, category: str, settings: PickSettings | None = None
) -> TemperatureEffect:
    """Fit e of τ ∝ μwᵉ within the samples that were measured at several temperatures."""
    return effect_in(gather(store, category, settings or PickSettings()))


def effect_in(evidence: Evidence) -> TemperatureEffect:
    found = evidence.require_temperature_fit()
    notices = [*evidence.notices, *evidence.water_ratio_notices]
    if found.samples == 1:
        message = "One sample gives the exponent, so its interval says nothing of other samples."
        notices.append(Notice("one-temperature-series", message))
    return TemperatureEffect(evidence.name, found, tuple(notices))
