"""Pipe flow a point at a time, with quadrature and a scalar root-finder.

It shares no code with the product. The tests use it as an oracle, and the benchmarks as what
a user would otherwise write. Equation numbers are those of the SLOT 2.0 User Manual.
"""

import math

from scipy.integrate import quad
from scipy.optimize import brentq


def shear_rate(fluid, stress):
    return (max(stress - fluid.yield_stress, 0) / fluid.consistency) ** (1 / fluid.flow_index)


def velocity_by_quadrature(fluid, wall, diameter):
    """Rabinowitsch and Mooney."""
    integral = quad(lambda t: t**2 * shear_rate(fluid, t), fluid.yield_stress, wall, epsabs=0)[0]
    return diameter / (2 * wall**3) * integral


def laminar_velocity(fluid, wall, diameter):
    """(20)."""
    n, tau_y, excess = fluid.flow_index, fluid.yield_stress, wall - fluid.yield_stress
    bracket = excess**2 / (1 + 3 * n) + 2 * tau_y * excess / (1 + 2 * n) + tau_y**2 / (1 + n)
    return diameter * n / (2 * wall**3) * shear_rate(fluid, wall) * excess * bracket


def _root(function, low):
    high = 2 * low + 1
    while function(high) < 0:
        high *= 4
    return brentq(function, low, high, xtol=1e-300, rtol=1e-11, maxiter=500)


def laminar_stress(fluid, velocity, diameter):
    return _root(
        lambda wall: laminar_velocity(fluid, wall, diameter) - velocity, fluid.yield_stress + 1e-30
    )


def reynolds(fluid, velocity, diameter, wall):
    """The model's own, and the value at which laminar flow ends."""
    rho, tau_y, k, n = fluid.density, fluid.yield_stress, fluid.consistency, fluid.flow_index
    if fluid.model == "newtonian":
        return rho * velocity * diameter / k, 2100
    if fluid.model == "bingham":
        hedstrom = rho * diameter**2 * tau_y / k**2
        return rho * velocity * diameter / k, 1500 * (1 + math.sqrt(1 + hedstrom / 4500))
    if fluid.model == "power-law":
        number = (
            rho
            * velocity ** (2 - n)
            * diameter**n
            / (k * 8 ** (n - 1) * ((3 * n + 1) / (4 * n)) ** n)
        )
        return number, 6464 * n * (2 + n) ** ((2 + n) / (1 + n)) / (1 + 3 * n) ** 2
    x = tau_y / wall
    plug = diameter / (2 * wall) * n / (n + 1) * shear_rate(fluid, wall) * (wall - tau_y)
    annulus = (velocity - plug * x**2) / (1 - x**2)
    return 8 * rho * annulus**2 / (tau_y + k * (8 * annulus / (diameter * (1 - x))) ** n), 2100


def wilson_thomas_velocity(fluid, wall, diameter, roughness, viscosity=None):
    x, n, shear = fluid.yield_stress / wall, fluid.flow_index, math.sqrt(wall / fluid.density)
    viscosity = viscosity or wall / shear_rate(fluid, wall)
    alpha = 2 * (1 + n * x) / (1 + n)
    smooth = 2.51 * viscosity / (math.sqrt(8) * fluid.density * diameter * shear)
    newtonian = -2 * math.sqrt(8) * math.log10(roughness / (3.7 * diameter) + smooth)
    plug = 2.5 * math.log(1 - x) + 2.5 * x * (1 + x / 2)
    return shear * (newtonian + 11.6 * (alpha - 1) - 2.5 * math.log(alpha) + plug)


def wall_flow(fluid, velocity, diameter, roughness):
    """The wall stress and the Reynolds number."""
    wall = laminar_stress(fluid, velocity, diameter)
    number, critical = reynolds(fluid, velocity, diameter, wall)

    def surplus(stress):
        return wilson_thomas_velocity(fluid, stress, diameter, roughness) - velocity

    return (_root(surplus, wall) if number >= critical and surplus(wall) < 0 else wall), number


def fitting_at_rest(k1, yield_stress, flow_index):
    """Pa: what a fitting's 1/Re term comes to as the flow tends to zero."""
    return k1 * yield_stress * ((2 * flow_index + 1) / (flow_index + 1)) ** 2 / 16
