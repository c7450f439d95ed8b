"""Viscous derating of radial centrifugal pumps, by ANSI/HI 9.6.7 (second-hand)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import remedy, say, sentences
from srdb.common.units import require_all_positive
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump, through

TOO_THICK = "too-thick-to-derate"
_LARGEST_B = 40
_SCREENING_RATE = 100.0  # 1/s; only to decide whether to warn
_NOTABLE_EFFICIENCY = 0.95


class TooThickError(InputError):
    """The fluid is past the end of the method."""


@dataclass(frozen=True)
class Derating:
    """The parameter B, and the factors on flow (and head at best efficiency) and efficiency."""

    b: float
    flow_factor: float
    efficiency_factor: float


def viscous_derating(
    *, flow: float, head: float, speed: float, kinematic_viscosity: float
) -> Derating:
    """For the best-efficiency flow (m³/s) and head (m) on water, rpm, and m²/s.

    >>> found = viscous_derating(flow=110 / 3600, head=77, speed=2950, kinematic_viscosity=120e-6)
    >>> round(found.b, 2), round(found.flow_factor, 3), round(found.efficiency_factor, 3)
    (5.52, 0.938, 0.738)
    """
    require_all_positive(flow=flow, head=head, speed=speed, viscosity=kinematic_viscosity)
    b = (
        16.5
        * (kinematic_viscosity * 1e6) ** 0.5
        * head**0.0625
        / ((flow * 3600) ** 0.375 * speed**0.25)
    )
    if b >= _LARGEST_B:
        raise TooThickError(
            f"The derating parameter B is {b:.3g}, and the method ends at {_LARGEST_B}. The fluid "
            "is too thick for a centrifugal pump: consider a positive-displacement one."
        )
    if b <= 1:
        return Derating(b, 1.0, 1.0)
    return Derating(b, 2.71 ** (-0.165 * math.log10(b) ** 3.15), b ** (-0.0547 * b**0.69))


def _for_pump(pump: Pump, rated_flow: float, fluid: Fluid, shear_rate: float) -> Derating:
    return viscous_derating(
        flow=rated_flow * pump.ratio,
        head=float(through(pump.curve)(rated_flow)) * pump.ratio**2,
        speed=pump.running_speed or 0,
        kinematic_viscosity=float(fluid.stress(shear_rate)) / shear_rate / fluid.density,
    )


def derated(pump: Pump, fluid: Fluid, shear_rate: float | None) -> Pump:
    """The pump as it would run on this fluid. Only a centrifugal one changes."""
    if pump.type != "centrifugal":
        message = f"'{pump.name}' is not derated: the method is for centrifugal pumps."
        return replace(pump, warnings=(*pump.warnings, Notice("not-derated", message)))
    best = pump.rated_best_flow
    if best is None or pump.rated_speed is None:
        raise InputError(
            say(
                "Derating '{name}' needs its {key.rated_speed}, and its "
                "{key.best_efficiency_flow} or an efficiency curve that shows the peak.",
                name=pump.name,
            )
        )
    if shear_rate is None and fluid.model != "newtonian":
        raise InputError(
            say(
                "Derating for sludge needs the shear rate of its viscosity: give "
                "{key.derate_shear_rate} ({flag.derate_shear_rate})."
            )
        )
    factors = _for_pump(pump, best, fluid, shear_rate or 1.0)
    if factors.b <= 1:
        return pump
    flows = np.linspace(pump.curve[0][0], pump.curve[-1][0], 61)
    heads = through(pump.curve)(flows) * (1 - (1 - factors.flow_factor) * (flows / best) ** 0.75)
    efficiency = pump.efficiency
    if isinstance(efficiency, tuple):
        efficiency = tuple(
            (q * factors.flow_factor, e * factors.efficiency_factor) for q, e in efficiency
        )
    elif efficiency:
        efficiency *= factors.efficiency_factor
    message = (
        f"Derated with B {factors.b:.3g}: flow × {factors.flow_factor:.3f}, efficiency × "
        f"{factors.efficiency_factor:.3f}."
    )
    if fluid.model != "newtonian":
        message += (
            f" For sludge this is an estimate, by the apparent viscosity at {shear_rate:g} 1/s."
        )
    return replace(
        pump,
        curve=tuple(zip((flows * factors.flow_factor).tolist(), heads.tolist(), strict=True)),
        efficiency=efficiency,
        best_efficiency_flow=best * factors.flow_factor,
        warnings=(*pump.warnings, Notice("derated", message)),
    )


def water_curve_notices(pump: Pump, fluid: Fluid, rated_flow: float) -> list[Notice]:
    """Warn where derating would cost over 5% of the efficiency."""
    if pump.displaces:
        return []
    # Without a speed, a four-pole motor's stands in: B hardly depends on it.
    screened = (
        pump
        if pump.rated_speed
        else replace(pump, rated_speed=1450, min_speed=None, max_speed=None)
    )
    try:
        factors = _for_pump(screened, pump.rated_best_flow or rated_flow, fluid, _SCREENING_RATE)
        matters = factors.efficiency_factor < _NOTABLE_EFFICIENCY
    except InputError:
        matters = float(fluid.stress(_SCREENING_RATE)) / _SCREENING_RATE > 0.01
    message = sentences(
        (
            "The pump's curve is for water, and this fluid is thick enough to lower its head "
            "and efficiency."
        ),
        remedy("Ask the maker, or estimate it with {flag.derate}."),
    )
    return [Notice("water-curve", message)] if matters else []
