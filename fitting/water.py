"""Properties of liquid water at atmospheric pressure, by IAPWS. Temperatures are in °C."""

from functools import lru_cache

from chemicals.iapws import iapws95_Psat, iapws97_region1_rho
from chemicals.viscosity import mu_IAPWS

from srdb_fitting.errors import InputError

KELVIN = 273.15
STANDARD_ATMOSPHERE = 101_325.0


def _kelvin(temperature: float) -> float:
    if not 0 <= temperature <= 100:
        raise InputError(
            f"{temperature:g} °C is outside 0-100 °C, where water is liquid. "
            "If it is in kelvin or °F, give the unit."
        )
    return temperature + KELVIN


def density(temperature: float) -> float:
    return float(iapws97_region1_rho(_kelvin(temperature), STANDARD_ATMOSPHERE))


@lru_cache(maxsize=4096)
def viscosity(temperature: float) -> float:
    """Dynamic viscosity in Pa·s (IAPWS 2008).

    >>> round(viscosity(20) * 1000, 3)
    1.002
    """
    return float(mu_IAPWS(_kelvin(temperature), density(temperature)))


@lru_cache(maxsize=4096)
def vapour_pressure(temperature: float) -> float:
    return float(iapws95_Psat(_kelvin(temperature)))
