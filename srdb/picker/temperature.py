"""How a category's stress follows temperature."""

from dataclasses import dataclass

from srdb.common.errors import Notice
from srdb.picker.evidence import Evidence
from srdb.picker.gathering import gather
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
    """Fit the exponent e of τ ∝ μwᵉ, where μw is the viscosity of water.

    Only samples that were measured at several temperatures count. The default correction for
    temperature assumes e = 1.

    Args:
        store: The database.
        category: The category whose samples are used.
        settings: Which samples and shear rates count. By default, all samples at 3 to 200 1/s.

    Returns:
        The exponent with its 95% interval, and the temperatures behind it, in °C.

    >>> effect = srdb.temperature_effect(srdb.Store("sludge.db"), "demo/primary")
    >>> round(effect.fit.exponent, 1)
    1.0
    """
    return effect_in(gather(store, category, settings or PickSettings()))


def effect_in(evidence: Evidence) -> TemperatureEffect:
    fit = evidence.require_temperature_fit()
    notices = [*evidence.notices, *evidence.water_ratio_notices()]
    if fit.samples == 1:
        message = (
            "Only one sample was measured at several temperatures, so the exponent's interval "
            "does not show how samples differ. Measure a second sample at several temperatures."
        )
        notices.append(Notice("one-temperature-series", message))
    return TemperatureEffect(evidence.name, fit, tuple(notices))
