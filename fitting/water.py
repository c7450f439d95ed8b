"""Properties of liquid water at atmospheric pressure. Temperatures are in °C.

The equations and coefficients are those of the International Association for the Properties of
Water and Steam (IAPWS). They are written out here because the library that has them is 73 MB.
The tests compare them with it.
"""

import math
from functools import lru_cache

from srdb_fitting.errors import InputError

KELVIN = 273.15
STANDARD_ATMOSPHERE = 101_325.0

_CRITICAL_TEMPERATURE = 647.096  # K
_CRITICAL_PRESSURE = 22.064e6  # Pa
_CRITICAL_DENSITY = 322.0  # kg/m³
_GAS_CONSTANT = 461.526  # J/(kg·K)

# I, J and n of region 1. Its first eight terms do not depend on pressure, so density needs none.
_GIBBS_TERMS = (
    (1, -9, 0.28319080123804e-3),
    (1, -7, -0.60706301565874e-3),
    (1, -1, -0.18990068218419e-1),
    (1, 0, -0.32529748770505e-1),
    (1, 1, -0.21841717175414e-1),
    (1, 3, -0.52838357969930e-4),
    (2, -3, -0.47184321073267e-3),
    (2, 0, -0.30001780793026e-3),
    (2, 1, 0.47661393906987e-4),
    (2, 3, -0.44141845330846e-5),
    (2, 17, -0.72694996297594e-15),
    (3, -4, -0.31679644845054e-4),
    (3, 0, -0.28270797985312e-5),
    (3, 6, -0.85205128120103e-9),
    (4, -5, -0.22425281908000e-5),
    (4, -2, -0.65171222895601e-6),
    (4, 10, -0.14341729937924e-12),
    (5, -8, -0.40516996860117e-6),
    (8, -11, -0.12734301741641e-8),
    (8, -6, -0.17424871230634e-9),
    (21, -29, -0.68762131295531e-18),
    (23, -31, 0.14478307828521e-19),
    (29, -38, 0.26335781662795e-22),
    (30, -39, -0.11947622640071e-22),
    (31, -40, 0.18228094581404e-23),
    (32, -41, -0.93537087292458e-25),
)
_DILUTE_GAS_TERMS = (1.67752, 2.20462, 0.6366564, -0.241605)
# H(i, j): a row for each power i of the temperature's term, a column for each j of the density's.
_FINITE_DENSITY_TERMS = (
    (0.520094, 0.222531, -0.281378, 0.161913, -0.0325372),
    (0.0850895, 0.999115, -0.906851, 0.257399),
    (-1.08374, 1.88797, -0.772479),
    (-0.289555, 1.26613, -0.489837, 0, 0.0698452, 0, -0.00435673),
    (0, 0, -0.257040, 0, 0, 0.00872102),
    (0, 0.120573, 0, 0, 0, 0, -0.000593264),
)
# Each coefficient, and its power of 1 − T/Tc.
_SATURATION_TERMS = (
    (-7.85951783, 1),
    (1.84408259, 1.5),
    (-11.7866497, 3),
    (22.6807411, 3.5),
    (-15.9618719, 4),
    (1.80122502, 7.5),
)


def _kelvin(temperature: float) -> float:
    if not 0 <= temperature <= 100:
        raise InputError(
            f"The temperature '{temperature:g} °C' is outside '0-100 °C', where water is liquid. "
            "If it is in kelvin or °F, give the unit."
        )
    return temperature + KELVIN


@lru_cache(maxsize=4096)
def density(temperature: float) -> float:
    """In kg/m³, from the Gibbs energy of the Industrial Formulation 1997, region 1."""
    kelvin, reducing_pressure = _kelvin(float(temperature)), 16.53e6
    pi, tau = STANDARD_ATMOSPHERE / reducing_pressure, 1386 / kelvin
    slope = -sum(n * i * (7.1 - pi) ** (i - 1) * (tau - 1.222) ** j for i, j, n in _GIBBS_TERMS)
    return reducing_pressure / (_GAS_CONSTANT * kelvin * slope)


@lru_cache(maxsize=4096)
def viscosity(temperature: float) -> float:
    """In Pa·s, by the Formulation 2008. Its critical enhancement is 1 at these temperatures.

    >>> round(viscosity(20) * 1000, 3)
    1.002
    """
    t = _kelvin(temperature) / _CRITICAL_TEMPERATURE
    rho = density(temperature) / _CRITICAL_DENSITY
    dilute_gas = 100 * math.sqrt(t) / sum(h / t**i for i, h in enumerate(_DILUTE_GAS_TERMS))
    exponent = rho * sum(
        h * (1 / t - 1) ** i * (rho - 1) ** j
        for i, row in enumerate(_FINITE_DENSITY_TERMS)
        for j, h in enumerate(row)
    )
    return float(1e-6 * dilute_gas * math.exp(exponent))


@lru_cache(maxsize=4096)
def vapour_pressure(temperature: float) -> float:
    """In Pa, by Wagner and Pruss's equation, of the 1992 release on saturation properties."""
    t = _kelvin(temperature) / _CRITICAL_TEMPERATURE
    exponent = sum(a * (1 - t) ** power for a, power in _SATURATION_TERMS) / t
    return _CRITICAL_PRESSURE * math.exp(exponent)
