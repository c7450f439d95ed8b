"""Density of a suspension: 1/ρ = w/ρs + (1 − w)/ρw, with w the mass fraction of solids."""

from srdb_fitting import water
from srdb_fitting.arrays import Floats

DEFAULT_SOLIDS_DENSITY = 1400.0
_WEIGHING_TEMPERATURE = 20.0
_DENSEST_SOLIDS = 8000.0


def mixture_density(ds: float, solids_density: float, temperature: float) -> float:
    return 1 / (ds / 100 / solids_density + (1 - ds / 100) / water.density(temperature))


def fit_solids_density(ds: Floats, density: Floats) -> float | None:
    """ρs by least squares on 1/ρ; None without data, or where no real solid would explain them."""
    if not ds.size:
        return None
    fraction = ds / 100
    solids_volume = 1 / density - (1 - fraction) / water.density(_WEIGHING_TEMPERATURE)
    specific_volume = float(fraction @ solids_volume / (fraction @ fraction))
    return 1 / specific_volume if specific_volume > 1 / _DENSEST_SOLIDS else None


def ds_from_concentration(concentration: float, density: float | None) -> float:
    """DS% from kg of solids per m³ (g/l), by the measured density if there is one."""
    water_density = water.density(_WEIGHING_TEMPERATURE)
    assumed = water_density + concentration * (1 - water_density / DEFAULT_SOLIDS_DENSITY)
    return 100 * concentration / (density or assumed)
