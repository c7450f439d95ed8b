"""Wall stress and regime in a straight pipe, on arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srdb.common.choices import TURBULENT_METHODS
from srdb.common.errors import CAUTION, NOTE, InputError, Notice, by_effect, choose
from srdb.common.messages import figure, say, sentences
from srdb.hydraulics import laminar
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.loss_limits import limit_notice, limit_wall_stress
from srdb.hydraulics.turbulent import turbulent_log_excess
from srdb_fitting.arrays import Floats, Mask

DEFAULT_ROUGHNESS = 0.045e-3
DEFAULT_METHOD = "wilson-thomas"
ASSUMED_ROUGHNESS = Notice(
    "default-roughness",
    say(
        "No roughness was given, so that of new commercial steel, {roughness:bore}, is assumed.",
        roughness=DEFAULT_ROUGHNESS,
    ),
    NOTE,
)
_NEGLIGIBLE_YIELD = 0.02  # of the stress at the lowest shear rate that was measured
_NEAR_LOWEST_RATE = 3.0  # times the lowest shear rate that was measured
_BLOCK = 8192  # points solved together; more would spill out of the processor's cache
_STILL = 1e-30  # m/s; stands in for zero, so that the limits at rest come out of the same code
_NEAR_TRANSITION = 0.1
_SAME_STRESS = 1e-6
# Over this factor in shear rate, an error of 0.14 in the flow index moves the stress by 10%.
_SAFE_EXTRAPOLATION = 2.0
_RUSTED = 1e-3  # m: the roughness of heavy rust, by Idelchik and Miller
_MODEL_DIFFERENCE = 0.05
_DODGE_METZNER_INDICES = (0.3, 1.0)


@dataclass(frozen=True, eq=False)
class WallFlow:
    """The solution at each point. `viscous_stress` is ρV²/(2 Re), which is finite at rest.

    `limit_on_loss` is where the wall stress is a limit that the coefficients do not give.
    """

    velocity: Floats
    wall_stress: Floats
    wall_shear_rate: Floats
    reynolds: Floats
    viscous_stress: Floats
    turbulent: Mask
    near_transition: Mask
    limit_on_loss: Mask


@dataclass(frozen=True, eq=False)
class PipeFlow:
    """Scalars for scalar input, else arrays of the broadcast shape, in SI.

    `fanning_f` is NaN at rest, where it has no meaning.
    """

    wall_stress: Any
    wall_shear_rate: Any
    reynolds: Any
    fanning_f: Any
    turbulent: Any
    warnings: tuple[Notice, ...]

    @property
    def regime(self) -> Any:
        return np.where(self.turbulent, "turbulent", "laminar")[()]


def pipe_flow(
    fluid: Fluid,
    velocity: ArrayLike,
    diameter: ArrayLike,
    roughness: ArrayLike | None = None,
    *,
    turbulent_method: str = DEFAULT_METHOD,
) -> PipeFlow:
    """Find the wall stress of fully developed flow in a straight pipe.

    Args:
        fluid: The fluid.
        velocity: The mean velocity, in m/s. Each of these three may be an array.
        diameter: The bore, in m.
        roughness: Of the wall, in m. By default, that of new commercial steel.
        turbulent_method: "wilson-thomas", "wilson-thomas-nominal" or "dodge-metzner".

    Returns:
        The wall stress in Pa, the wall shear rate in 1/s, the Reynolds number and the regime.

    The example is from Chhabra and Richardson, Non-Newtonian Flow and Applied Rheology.

    >>> mud = srdb.Fluid.herschel_bulkley(
    ...     yield_stress=17, consistency=0.83, flow_index=0.5, density=1000
    ... )
    >>> round(float(srdb.pipe_flow(mud, velocity=0.5, diameter=0.04).wall_stress), 1)
    29.3
    """
    method = choose(turbulent_method, TURBULENT_METHODS, "turbulent method")
    given = velocity, diameter, DEFAULT_ROUGHNESS if roughness is None else roughness
    try:
        speed, bore, wall = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in given))
    except (TypeError, ValueError):
        raise InputError("Velocity, diameter and roughness must be numbers of one shape.") from None
    check_bore(bore, wall)
    if not ((speed >= 0) & (speed < 1e6)).all():
        raise InputError(
            "A velocity cannot be negative, or far beyond any real flow. Check its value and its "
            "unit."
        )
    flow = solve_wall(fluid, speed, bore, wall, method)
    notices = [*fluid.warnings, *flow_notices(fluid, flow, bore, wall, method)]
    if fluid.model == "bingham":
        other = solve_wall(as_herschel_bulkley(fluid), speed, bore, wall, method)
        notices += bingham_notices(flow.wall_stress, other.wall_stress, "wall stress", "Pa")
    if (below := below_water(fluid, flow, bore, wall)).any():
        notices.append(_below_water_notice(fluid, flow, bore, wall, below))
    if roughness is None:
        notices.append(assumed_roughness(fluid, flow, bore, method))
    return PipeFlow(
        flow.wall_stress[()],
        flow.wall_shear_rate[()],
        flow.reynolds[()],
        fanning_factor(fluid, flow)[()],
        flow.turbulent[()],
        tuple(notices),
    )


def assumed_roughness(
    fluid: Fluid, flow: WallFlow, diameter: Floats, method: str, friction_share: float = 1.0
) -> Notice:
    """The warning that no roughness was given, graded by what rust would add at the fastest
    flow.

    Laminar flow ignores the wall. `friction_share` is the part of the answer that is friction.
    """
    fastest = int(np.argmax(flow.velocity * flow.turbulent)) if flow.turbulent.any() else None
    if fastest is None:
        return ASSUMED_ROUGHNESS
    speed, bore = (np.ravel(own)[[fastest]] for own in (flow.velocity, diameter))
    rusted = solve_wall(fluid, speed, bore, np.minimum(_RUSTED, bore / 20), method)
    more = float(rusted.wall_stress[0] / np.ravel(flow.wall_stress)[fastest]) - 1
    if by_effect(more * friction_share) == NOTE:
        return ASSUMED_ROUGHNESS
    effect = say("A badly rusted pipe would have {more:.0%} more friction.", more=more)
    return Notice(ASSUMED_ROUGHNESS.code, sentences(ASSUMED_ROUGHNESS.message, effect))


def check_bore(diameter: ArrayLike, roughness: ArrayLike) -> None:
    bore, wall = np.asarray(diameter), np.asarray(roughness)
    if not ((bore >= 1e-6) & (bore <= 1e3)).all():
        raise InputError(
            "This diameter is zero, negative or far from any real pipe's. Check its value and "
            "its unit."
        )
    if not ((wall >= 0) & (wall < bore / 2)).all():
        raise InputError("A roughness must be zero or more, and less than the pipe's radius.")


def transition_velocity(fluid: Fluid, diameter: float) -> float | None:
    """Find the mean velocity at which laminar flow ends.

    Args:
        fluid: The fluid.
        diameter: The bore, in m.

    Returns:
        The velocity in m/s, or None if the regime never changes.

    >>> oil = srdb.Fluid.newtonian(viscosity=0.1, density=1000)
    >>> round(srdb.transition_velocity(oil, diameter=0.1), 2)
    2.1
    """
    check_bore(diameter, 0)
    bore = np.array([diameter], dtype=float)
    found = laminar.velocity_at_reynolds(fluid, bore, laminar.critical_reynolds(fluid, bore))[0]
    return None if np.isnan(found) else float(found)


def solve_wall(
    fluid: Fluid, velocity: Floats, diameter: Floats, roughness: Floats, method: str
) -> WallFlow:
    """The wall stress at each velocity: laminar, or turbulent past the critical Reynolds number.

    The arrays have one shape, and have been checked.
    """
    speed = np.maximum(velocity.ravel(), _STILL)
    bore = diameter.ravel()
    wall = roughness.ravel()
    log_excess, if_laminar, reynolds = np.empty((3, speed.size))
    turbulent, near = np.empty((2, speed.size), dtype=bool)
    for start in range(0, speed.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        if_laminar[block] = laminar.log_excess_stress(fluid, speed[block], bore[block])
        log_excess[block] = if_laminar[block]
        reynolds[block] = laminar.reynolds_number(
            fluid, speed[block], bore[block], log_excess[block]
        )
        ratio = reynolds[block] / laminar.critical_reynolds(fluid, bore[block])
        turbulent[block], near[block] = ratio >= 1, np.abs(ratio - 1) < _NEAR_TRANSITION
        fast = start + np.flatnonzero(turbulent[block])
        if fast.size:
            raised = turbulent_log_excess(
                fluid, speed[fast], bore[fast], wall[fast], log_excess[fast], method
            )
            near[fast] |= raised <= log_excess[fast]
            log_excess[fast] = raised
    moving = velocity.ravel() > 0
    stress = fluid.yield_stress + np.exp(log_excess) * moving
    on_loss = np.zeros(speed.size, dtype=bool)
    if fluid.scatter:
        limit = limit_wall_stress(fluid, speed, bore, wall, method, stress)
        # No flow loses less than laminar flow would, and there the limits on stress hold.
        limit = np.maximum(limit, fluid.yield_stress + np.exp(if_laminar) * moving)
        on_loss, stress = np.abs(limit - stress) > _SAME_STRESS * stress, limit
    rate = np.exp((log_excess - np.log(fluid.consistency)) / fluid.flow_index) * moving
    viscous = fluid.density * speed**2 / (2 * reynolds) * (moving | (fluid.yield_stress > 0))
    shape = velocity.shape
    return WallFlow(
        velocity,
        stress.reshape(shape),
        rate.reshape(shape),
        (reynolds * moving).reshape(shape),
        viscous.reshape(shape),
        (turbulent & moving).reshape(shape),
        (near & moving).reshape(shape),
        on_loss.reshape(shape),
    )


def fanning_factor(fluid: Fluid, flow: WallFlow) -> Floats:
    dynamic = fluid.density * np.where(flow.velocity > _STILL, flow.velocity, np.nan) ** 2 / 2
    return np.asarray(flow.wall_stress / dynamic)


def flow_notices(
    fluid: Fluid, flow: WallFlow, diameter: Floats, roughness: Floats, method: str
) -> list[Notice]:
    """What an engineer should know before trusting these wall stresses."""
    notices = []
    if flow.near_transition.any():
        message = (
            "The flow is close to turning turbulent, where the loss is uncertain and can jump. "
            "Once it is turbulent, the larger of the laminar and turbulent losses is used."
        )
        notices.append(Notice("near-transition", message))
    if fluid.scatter and (flow.limit_on_loss | flow.turbulent).any():
        notices.append(limit_notice(fluid.scatter))
    rates = flow.wall_shear_rate[flow.velocity > 0]
    if fluid.shear_rate_range and rates.size:
        low, high = fluid.shear_rate_range
        beyond = max(rates.max() / high, low / rates.min())
        if beyond > 1:
            message = say(
                "The shear rate at the pipe's wall is {rate:number.3} 1/s, but the fluid was "
                "measured only from {low:.3g} to {high:.3g} 1/s. Its stress there is "
                "extrapolated.",
                rate=float(rates.max() if rates.max() / high == beyond else rates.min()),
                low=low,
                high=high,
            )
            grade = CAUTION if beyond > _SAFE_EXTRAPOLATION else NOTE
            notices.append(Notice("outside-fitted-range", message, grade))
        notices += _missing_yield_stress(fluid, flow, lowest_measured=low)
    if method == "dodge-metzner":
        notices += _dodge_metzner_notices(fluid, flow, diameter, roughness)
    return notices


def _missing_yield_stress(fluid: Fluid, flow: WallFlow, lowest_measured: float) -> list[Notice]:
    """Warn where a fit found no yield stress, and the pipe's friction relies on that.

    Slip at a rheometer's wall hides a yield stress, and the curve's shape does not show it.
    """
    rates = flow.wall_shear_rate[(flow.velocity > 0) & ~flow.turbulent]
    least = _NEGLIGIBLE_YIELD * float(fluid.stress(lowest_measured))
    has_none = fluid.model == "herschel-bulkley" and fluid.yield_stress <= least
    if not (has_none and rates.size) or fluid.limit == "lower" or fluid.no_slip:
        return []
    if fluid.static_yield_stress:
        doubt = "though the sludge has one at rest"
    elif rates.min() < _NEAR_LOWEST_RATE * lowest_measured:
        doubt = "and this pipe runs slowly enough for one to govern its friction"
    else:
        return []
    message = (
        f"The fit found next to no yield stress, {doubt}. Slip in a smooth rheometer cup can hide "
        "it, and the true head would then be higher. Measure with a vane or a roughened "
        "geometry, and record that as the sample's surface."
    )
    return [Notice("no-yield-stress", message, CAUTION)]


def _dodge_metzner_notices(
    fluid: Fluid, flow: WallFlow, diameter: Floats, roughness: Floats
) -> list[Notice]:
    """Warn where the Dodge-Metzner method is used on a rough wall, or outside its range."""
    notices, fast = [], flow.turbulent
    if (fast & (roughness > 0)).any():
        message = (
            "The Dodge-Metzner method is for smooth walls, so the pipe's roughness is ignored."
        )
        notices.append(Notice("roughness-ignored", message))
    log_excess = laminar.log_excess_stress(
        fluid, flow.velocity[fast], np.broadcast_to(diameter, fast.shape)[fast]
    )
    index = laminar.local_flow_index(fluid, log_excess)
    if ((index < _DODGE_METZNER_INDICES[0]) | (index > _DODGE_METZNER_INDICES[1] + 1e-9)).any():
        message = (
            "Dodge-Metzner is an empirical fit, and doubtful for a local flow index outside "
            "{:g}-{:g}."
        )
        notices.append(Notice("outside-method-range", message.format(*_DODGE_METZNER_INDICES)))
    return notices


def below_water(fluid: Fluid, flow: WallFlow, diameter: Floats, roughness: Floats) -> Mask:
    """Where the fluid's friction head is less than water's at the same velocity.

    That is where water would flow slower at this friction head. Colebrook's equation gives a
    velocity from a head explicitly, so nothing has to be solved.
    """
    if fluid.model == "newtonian":
        return np.zeros(flow.velocity.shape, dtype=bool)
    water = Fluid.water(fluid.working_temperature)
    kinematic = water.consistency / water.density
    friction_velocity = np.sqrt(np.maximum(flow.wall_stress, _STILL) / fluid.density)
    scale = np.sqrt(8) * friction_velocity
    colebrook = -2 * scale * np.log10((roughness / 3.7 + 2.51 * kinematic / scale) / diameter)
    poiseuille = friction_velocity**2 * diameter / (8 * kinematic)
    speed = np.where(flow.velocity * diameter >= 2100 * kinematic, colebrook, poiseuille)
    return np.asarray(speed < flow.velocity * (1 - 1e-3))


def _below_water_notice(
    fluid: Fluid, flow: WallFlow, diameter: Floats, roughness: Floats, below: Mask
) -> Notice:
    """Say how much more water would lose, at the fastest flow where it loses more."""
    fastest = np.argmax(flow.velocity * below)
    speed, bore, wall = (np.ravel(at)[[fastest]] for at in (flow.velocity, diameter, roughness))
    water = Fluid.water(fluid.working_temperature)
    theirs = solve_wall(water, speed, bore, wall, DEFAULT_METHOD).wall_stress[0] / water.density
    ratio = theirs / (np.ravel(flow.wall_stress)[fastest] / fluid.density)
    message = say(
        "Clean water would lose {ratio:.3g} times this friction head. To be safe, size the pump "
        "for water too.",
        ratio=float(ratio),
    )
    return Notice("below-water", message, by_effect(ratio - 1))


def as_herschel_bulkley(fluid: Fluid) -> Fluid:
    return replace(fluid, model="herschel-bulkley")


def bingham_notices(own: ArrayLike, other: ArrayLike, what: str, unit: str) -> list[Notice]:
    """Warn where the same fluid, entered as Herschel-Bulkley with n = 1, gives another answer."""
    mine, theirs = np.ravel(own), np.ravel(other)
    difference = np.abs(theirs - mine) / np.maximum(np.abs(mine), _STILL)
    if difference.max(initial=0) <= _MODEL_DIFFERENCE:
        return []
    worst = difference.argmax()
    message = say(
        "The Bingham model's Reynolds number ignores the yield stress. Entered as "
        "Herschel-Bulkley with n = 1, the same fluid gives a {what} of {other} in place of "
        "{own}.",
        what=what,
        other=figure(float(theirs[worst]), unit),
        own=figure(float(mine[worst]), unit),
    )
    return [Notice("bingham-reynolds", message, by_effect(difference[worst]))]
