"""Properties of liquid water at atmospheric pressure, by IAPWS. Temperatures are in °C.

chemicals is imported where it is used, since reading a file should not wait for it.
"""

from functools import lru_cache

from srdb_fitting.errors import InputError

KELVIN = 273.15
STANDARD_ATMOSPHERE = 101_325.0


def _kelvin(temperature: float) -> float:
    if not 0 <= temperature <= 100:
        raise InputError(
            f"The temperature '{temperature:g} °C' is outside '0-100 °C', where water is liquid. "
            "If it is in kelvin or °F, give the unit."
        )
    return temperature + KELVIN


@lru_cache(maxsize=4096)
def density(temperature: float) -> float:
    from chemicals.iapws import iapws97_region1_rho

    return float(iapws97_region1_rho(_kelvin(temperature), STANDARD_ATMOSPHERE))


@lru_cache(maxsize=4096)
def viscosity(temperature: float) -> float:
    """Dynamic viscosity in Pa·s (IAPWS 2008).

    >>> round(viscosity(20) * 1000, 3)
    1.002
    """
    from chemicals.viscosity import mu_IAPWS

    return float(mu_IAPWS(_kelvin(temperature), density(temperature)))


@lru_cache(maxsize=4096)
def vapour_pressure(temperature: float) -> float:
    from chemicals.iapws import iapws95_Psat

    return float(iapws95_Psat(_kelvin(temperature)))
