"""The loss along one straight pipe."""

import math
from dataclasses import dataclass

from srdb.common.errors import SERIOUS, InputError, Notice
from srdb.common.messages import say
from srdb.common.units import GRAVITY, require_positive
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD, check_bore, pipe_flow, transition_velocity
from srdb.hydraulics.rules_of_thumb import compared, hazen_williams_term, water_beside

_FASTEST_LIKELY = 10.0  # m/s


@dataclass(frozen=True)
class PipeLoss:
    """In SI. The losses are friction alone; the totals add the rise. Heads are of the fluid.

    `water_head_loss` is water's at the same flow, where that is the greater. `ratio_to_water` is
    the head loss over water's, and `hazen_williams_c` is the C that would give it at this flow.
    """

    fluid: Fluid
    velocity: float
    reynolds: float
    regime: str
    fanning_f: float | None
    wall_stress: float
    wall_shear_rate: float
    pressure_loss: float
    head_loss: float
    total_pressure: float
    total_head: float
    transition_velocity: float | None
    warnings: tuple[Notice, ...]
    water_head_loss: float | None = None
    ratio_to_water: float | None = None
    hazen_williams_c: float | None = None


def area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def check_run(length: float, rise: float) -> None:
    require_positive("length", length)
    if not abs(rise) <= length * (1 + 1e-9):
        raise InputError(
            say(
                "A rise of {rise:length} is longer than its pipe of {length:length}.",
                rise=rise,
                length=length,
            )
        )


def oddities(diameter: float, roughness: float, velocity: float) -> list[Notice]:
    """Inputs that are possible, but more likely a slip of units."""
    notices = []
    if diameter < 2e-3:
        message = say(
            "The bore is only {diameter:bore}. A number with no unit is read as millimetres: did "
            "you mean metres?",
            diameter=diameter,
        )
        notices.append(Notice("odd-diameter", message, SERIOUS))
    if roughness > 0.05 * diameter:
        message = "The roughness is over 5% of the bore, beyond what the friction formula covers."
        notices.append(Notice("odd-roughness", message, SERIOUS))
    if velocity > _FASTEST_LIKELY:
        message = say(
            "The velocity reaches {velocity:velocity.3}. Check the flow and the diameter.",
            velocity=velocity,
        )
        notices.append(Notice("odd-velocity", message, SERIOUS))
    return notices


def pipe_loss(
    fluid: Fluid,
    *,
    flow: float,
    diameter: float,
    length: float,
    roughness: float | None = None,
    rise: float = 0.0,
    turbulent_method: str = DEFAULT_METHOD,
) -> PipeLoss:
    """Find the loss along one straight pipe: ΔP = 4 L τw/D.

    Args:
        fluid: The fluid.
        flow: In m³/s.
        diameter: The bore, in m.
        length: In m.
        roughness: Of the wall, in m. By default, that of new commercial steel.
        rise: Of the outlet above the inlet, in m.
        turbulent_method: "wilson-thomas", "wilson-thomas-nominal" or "dodge-metzner".

    Returns:
        The losses, as pressures in Pa and as heads in m of the fluid.

    >>> oil = srdb.Fluid.newtonian(viscosity=0.1, density=1000)
    >>> round(srdb.pipe_loss(oil, flow=0.005, diameter=0.1, length=100).pressure_loss)
    20372
    """
    require_positive("flow", flow, or_zero=True)
    check_bore(diameter, roughness or 0)
    check_run(length, rise)
    velocity = flow / area(diameter)
    wall = pipe_flow(fluid, velocity, diameter, roughness, turbulent_method=turbulent_method)
    pressure = 4 * length * float(wall.wall_stress) / diameter
    weight = fluid.density * GRAVITY
    water, head_loss = water_beside(fluid), pressure / weight
    water_stress = float(pipe_flow(water, velocity, diameter, roughness).wall_stress)
    water_loss = 4 * length * water_stress / diameter / (water.density * GRAVITY)
    term = float(hazen_williams_term(length, flow, diameter))
    is_below_water = any(notice.code == "below-water" for notice in wall.warnings)
    return PipeLoss(
        fluid=fluid,
        velocity=velocity,
        reynolds=float(wall.reynolds),
        regime=str(wall.regime),
        fanning_f=None if math.isnan(wall.fanning_f) else float(wall.fanning_f),
        wall_stress=float(wall.wall_stress),
        wall_shear_rate=float(wall.wall_shear_rate),
        pressure_loss=pressure,
        head_loss=head_loss,
        total_pressure=pressure + weight * rise,
        total_head=pressure / weight + rise,
        transition_velocity=transition_velocity(fluid, diameter),
        warnings=(*wall.warnings, *oddities(diameter, roughness or 0, velocity)),
        water_head_loss=water_loss if is_below_water else None,
        **compared(head_loss, water_loss, head_loss, term)._asdict(),
    )
