"""What passes each kind of boundary at a given head. All of it is compiled.

Each function that gives a flow also gives its slope against the node's head.
"""

import math
from typing import Any

from srdb.hydraulics import air
from srdb.hydraulics.surge.compiling import compiled
from srdb.hydraulics.surge.records import COASTS, KEEPS_RUNNING, KNOTS, POLYTROPIC

Record = Any
_outflow_function = compiled(air.outflow_function)
# Within this share of atmospheric pressure, a nozzle's flow is taken as linear. Its true slope is
# infinite where the flow turns, which would stall Newton's method.
_LINEAR_NOZZLE = 1e-3


@compiled
def interpolated(xs: Any, ys: Any, x: float) -> float:
    """Along straight lines, which run on past the table's ends."""
    low, high = 0, KNOTS - 1
    while high - low > 1:
        middle = (low + high) // 2
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    return ys[low] + (ys[high] - ys[low]) * (x - xs[low]) / (xs[high] - xs[low])  # type: ignore[no-any-return]


@compiled
def from_reach(reach: Record, side: int, head: float) -> tuple[float, float]:
    """Solve B q + loss(q) = wave − head, with friction at the new flow.

    A push that the yield stress can hold moves nothing, so friction never reverses a flow.
    """
    push = reach.wave[side] - head
    size, flows, losses = abs(push), reach.flows, reach.losses
    if size <= losses[0]:
        return 0.0, 0.0
    cell = reach.cell[side]
    while cell < KNOTS - 2 and size > reach.impedance * flows[cell + 1] + losses[cell + 1]:
        cell += 1
    while size < reach.impedance * flows[cell] + losses[cell]:
        cell -= 1
    reach.cell[side] = cell
    width = flows[cell + 1] - flows[cell]
    slope = width / (reach.impedance * width + losses[cell + 1] - losses[cell])
    flow = flows[cell] + (size - reach.impedance * flows[cell] - losses[cell]) * slope
    return math.copysign(flow, push), -slope


@compiled
def through_air_valve(
    node: Record, margin: float, atmosphere: float, vapour: float
) -> tuple[float, float]:
    """The air that enters each second, as its volume times its absolute head."""
    inside = margin + vapour
    upstream = max(inside, atmosphere)
    drop = abs(inside - atmosphere)
    sure_drop = max(drop, _LINEAR_NOZZLE * upstream)
    bore = node.inlet if inside < atmosphere else node.outlet
    conductance = bore * upstream * _outflow_function(1 - sure_drop / upstream) / sure_drop
    slope = conductance if drop < sure_drop else conductance / 2
    return conductance * (atmosphere - inside), -slope


@compiled
def from_vessel(node: Record, parity: int, inside: float, step: float) -> tuple[float, float]:
    """At an absolute head of `inside` in the pipe. Its gas volume follows the trapezoidal rule."""
    start = node.vessel_gas[parity] + step * node.vessel_outflow[parity]
    unhindered = ((node.vessel_constant / inside) ** (1 / POLYTROPIC) - start) / step
    loss = node.vessel_losses[1 if unhindered > 0 else 0]
    outflow, stiffness = unhindered, POLYTROPIC * inside * step / (start + step * unhindered)
    if loss > 0:
        # The root lies between no flow and that with no loss: Newton's method, kept within them.
        low, high = min(unhindered, 0.0), max(unhindered, 0.0)
        outflow = min(max(node.vessel_outflow[parity], low), high)
        for _ in range(60):
            volume = max(start + step * outflow, 1e-12)
            in_gas = node.vessel_constant / volume**POLYTROPIC
            surplus = in_gas - loss * outflow * abs(outflow) - inside
            stiffness = POLYTROPIC * in_gas * step / volume + 2 * loss * abs(outflow)
            if abs(surplus) < 1e-11 * inside:
                break
            low, high = (outflow, high) if surplus > 0 else (low, outflow)
            outflow += surplus / stiffness
            outflow = outflow if low < outflow < high else (low + high) / 2
    most = max((node.vessel_size - start) / step, 0.0)
    return (most, 0.0) if outflow > most else (outflow, -1 / stiffness)


@compiled
def drawn_off(node: Record, gauge: float) -> tuple[float, float]:
    """A draw goes as the root of its pressure, as through an orifice. An inflow stays as it is."""
    if node.draw_head == 0:
        return node.draw, 0.0
    if gauge <= 0:
        return 0.0, 0.0
    flow = node.draw * math.sqrt(gauge / node.draw_head)
    return flow, flow / (2 * gauge)


@compiled
def speed_share(pump: Record, time: float) -> float:
    """Coasting, its torque goes as the square of its speed."""
    if pump.run_down == KEEPS_RUNNING:
        return 1.0
    if pump.run_down == COASTS:
        return 1 / (1 + time / pump.run_down_time)  # type: ignore[no-any-return]
    return 1 - time / pump.run_down_time if time < pump.run_down_time else 0.0


@compiled
def pump_head(pump: Record, flow: float, speed: float) -> float:
    """By the affinity laws. It is never negative, so a stopped pump passes a flow freely."""
    if speed == 0:
        return 0.0
    return speed**2 * max(interpolated(pump.curve_x, pump.curve_y, flow / speed), 0.0)


@compiled
def displaced(pump: Record, head: float, speed: float) -> float:
    """The swept flow falls with the speed, and the slip at each head stays as it is."""
    at_full_speed = interpolated(pump.curve_x, pump.curve_y, max(head, 0.0))
    return max(at_full_speed - (1 - speed) * pump.curve_y[0], 0.0)


@compiled
def closing_resistance(valve: Record, time: float) -> float:
    """k₀ (1/τ² − 1), with the opening τ falling linearly. Shut, it is infinite."""
    if valve.resistance == 0:
        return 0.0
    if time >= valve.closing_time:
        return math.inf
    return valve.resistance * (1 / (1 - time / valve.closing_time) ** 2 - 1)  # type: ignore[no-any-return]
