"""Viscous derating of radial centrifugal pumps, by ANSI/HI 9.6.7 (second-hand)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import CAUTION, NOTE, InputError, Notice, by_effect
from srdb.common.messages import by_medium, remedy, say, sentences
from srdb.common.units import require_all_positive
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump, through

TOO_THICK = "too-thick-to-derate"
_LARGEST_B = 40
_SCREENING_RATE = 100.0  # 1/s; for warnings and reviews, and never for a duty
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
    """Find how much a viscous fluid takes from a centrifugal pump, by ANSI/HI 9.6.7.

    Args:
        flow: At best efficiency on water, in m³/s.
        head: At that flow, in m.
        speed: In rpm.
        kinematic_viscosity: In m²/s.

    Returns:
        The parameter B, and the factors on flow and efficiency.

    >>> duty = {"flow": 110 / 3600, "head": 77, "speed": 2950}
    >>> cut = srdb.viscous_derating(**duty, kinematic_viscosity=120e-6)
    >>> round(cut.b, 2), round(cut.flow_factor, 3), round(cut.efficiency_factor, 3)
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
            f"The fluid is too thick for a centrifugal pump: its derating parameter B is {b:.3g}, "
            f"and the method ends at {_LARGEST_B}. Consider a positive-displacement pump."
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
        return replace(pump, warnings=(*pump.warnings, Notice("not-derated", message, NOTE)))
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
            sentences(
                "To derate a pump for sludge, srdb needs the shear rate at which to take its "
                "viscosity.",
                by_medium(
                    say("Give {key.derate_shear_rate}, or {flag.derate_shear_rate}."),
                    say("Give {key.derate_shear_rate}."),
                ),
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
    message = say(
        "The pump's curve is corrected for this fluid's viscosity, by the Hydraulic Institute's "
        "method (its parameter B is {b:.3g}). The flow is multiplied by {flow:.3f}, and the "
        "efficiency by {efficiency:.3f}.",
        b=float(factors.b),
        flow=float(factors.flow_factor),
        efficiency=float(factors.efficiency_factor),
    )
    grade = NOTE
    if fluid.model != "newtonian":
        message += f" For sludge that is only an estimate, by its viscosity at {shear_rate:g} 1/s."
        grade = by_effect(1 - factors.efficiency_factor)
    return replace(
        pump,
        curve=tuple(zip((flows * factors.flow_factor).tolist(), heads.tolist(), strict=True)),
        efficiency=efficiency,
        best_efficiency_flow=best * factors.flow_factor,
        warnings=(*pump.warnings, Notice("derated", message, grade)),
    )


def likely_derating(pump: Pump, fluid: Fluid, rated_flow: float) -> Derating | None:
    """Estimate what a pump that is taken on its water curve would lose on this fluid.

    It is None where the fluid is too thick for the method, or there is no curve to apply it to.
    """
    # Without a speed, a four-pole motor's stands in: B hardly depends on it.
    screened = (
        pump
        if pump.rated_speed
        else replace(pump, rated_speed=1450, min_speed=None, max_speed=None)
    )
    try:
        return _for_pump(screened, pump.rated_best_flow or rated_flow, fluid, _SCREENING_RATE)
    except InputError:
        return None


def water_curve_notices(pump: Pump, fluid: Fluid, rated_flow: float) -> list[Notice]:
    """Warn where derating would cost over 5% of the efficiency."""
    if pump.displaces:
        return []
    if (factors := likely_derating(pump, fluid, rated_flow)) is None:
        if float(fluid.stress(_SCREENING_RATE)) / _SCREENING_RATE <= 0.01:
            return []
        effect = "It will lower the pump's flow and efficiency, by more than can be estimated."
        grade = CAUTION
    else:
        if factors.efficiency_factor >= _NOTABLE_EFFICIENCY:
            return []
        losses = {"flow": 1 - factors.flow_factor, "efficiency": 1 - factors.efficiency_factor}
        effect = say(
            "The pump may lose roughly {flow:.0%} of its flow, and {efficiency:.0%} of its "
            "efficiency.",
            **{k: float(v) for k, v in losses.items()},
        )
        grade = by_effect(losses["efficiency"])
    message = sentences(
        "The pump's curve is for water, and this fluid is much thicker.",
        effect,
        remedy("Ask its maker, or use {flag.derate} for an estimate."),
    )
    return [Notice("water-curve", message, grade)]
