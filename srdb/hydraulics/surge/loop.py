"""The method of characteristics, with discrete gas cavities. All of it is compiled.

Each node holds a trace of free gas, which grows into a cavity as the pressure nears vapour
pressure. Its continuity is taken over two steps, and fully implicit.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from srdb.hydraulics.surge import boundaries
from srdb.hydraulics.surge.boundaries import Record
from srdb.hydraulics.surge.compiling import cached, compiled, digest_of_sources, inlined
from srdb.hydraulics.surge.records import DISPLACEMENT, KNOTS, ROTODYNAMIC

_TOLERANCE = 1e-10
_NEWTON_STEPS, _MOST_STEPS = 12, 200


class Moment(NamedTuple):
    """`atmosphere` and `vapour` are absolute heads."""

    parity: int
    time: float
    step: float
    atmosphere: float
    vapour: float


@compiled
def _liquid_inflow(
    node: Record, reaches: Any, ends: Any, margin: float, now: Moment
) -> tuple[float, float]:
    """From its reaches and its vessel, less its draw. Each reach notes its own share."""
    inflow = slope = 0.0
    for place in range(node.first_end, node.last_end):
        reach, side = reaches[ends[place] // 2], ends[place] % 2
        flow, own_slope = boundaries.from_reach(reach, side, node.floor + margin)
        reach.delivered[side] = flow
        inflow, slope = inflow + flow, slope + own_slope
    if node.vessel_constant > 0:
        flow, own_slope = boundaries.from_vessel(node, now.parity, margin + now.vapour, now.step)
        inflow, slope = inflow + flow, slope + own_slope
    if node.draw != 0:
        flow, own_slope = boundaries.drawn_off(node, margin + now.vapour - now.atmosphere)
        inflow, slope = inflow - flow, slope - own_slope
    return inflow, slope


@compiled
def _air_held(node: Record, margin: float, now: Moment) -> tuple[float, float]:
    before = node.air[now.parity]
    if node.inlet == 0 or (before == 0 and margin + now.vapour >= now.atmosphere):
        return 0.0, 0.0
    entering, slope = boundaries.through_air_valve(node, margin, now.atmosphere, now.vapour)
    held = before + 2 * now.step * entering
    return (held, 2 * now.step * slope) if held > 0 else (0.0, 0.0)


@compiled
def _void(node: Record, parity: int) -> float:
    return (node.gas + node.air[parity]) / node.margin[parity]  # type: ignore[no-any-return]


@compiled
def _margin(node: Record, reaches: Any, ends: Any, supply: float, now: Moment) -> float:
    """The margin at which the void takes up just what the node's flows leave over.

    It is Newton's method within a bracket, but with the gas's own hyperbola solved exactly.
    """
    margin = node.margin[now.parity]
    if node.is_fixed:
        return margin  # type: ignore[no-any-return]
    span, void = 2 * now.step, _void(node, now.parity)
    low, high = 0.0, math.inf
    for attempt in range(_MOST_STEPS):
        inflow, slope = _liquid_inflow(node, reaches, ends, margin, now)
        air, air_slope = _air_held(node, margin, now)
        if (node.gas + air) / margin - void + span * (inflow + supply) > 0:
            low = margin
        else:
            high = margin
        # a m² − b m − c = 0
        a = -span * slope
        b = span * (inflow + supply) + a * margin + air_slope - void
        c = node.gas + air - air_slope * margin
        root = math.sqrt(b * b + 4 * a * c)
        better = 2 * c / (root - b) if b < 0 else (b + root) / (2 * a) if a > 0 else math.inf
        if abs(better - margin) <= _TOLERANCE * margin or high - low <= _TOLERANCE * margin:
            break
        if not low < better < high or (attempt > _NEWTON_STEPS and attempt % 2):
            better = (low + high) / 2 if high < math.inf else 2 * low + 1
        margin = better
    return min(margin, node.relief)  # type: ignore[no-any-return]


@inlined
def _note(node: Record, margin: float, parity: int) -> None:
    node.margin[parity], node.head = margin, node.floor + margin
    node.highest, node.lowest = max(node.highest, margin), min(node.lowest, margin)


@compiled
def _settle(node: Record, reaches: Any, ends: Any, supply: float, now: Moment) -> None:
    """Solve a node of any kind, and keep its new state. `supply` comes from a device."""
    parity, void = now.parity, _void(node, now.parity)
    margin = _margin(node, reaches, ends, supply, now)
    inflow, slope = _liquid_inflow(node, reaches, ends, margin, now)
    if node.is_fixed:
        return
    air = _air_held(node, margin, now)[0]
    # Each of the two interleaved grids accounts for half of a total.
    node.admitted += max(air - node.air[parity], 0.0) / now.atmosphere / 2
    if margin == node.relief:
        node.spilled += ((node.gas + air) / margin - void) / 2 + now.step * (inflow + supply)
    if node.vessel_constant > 0:
        outflow = boundaries.from_vessel(node, parity, margin + now.vapour, now.step)[0]
        node.vessel_gas[parity] += now.step * (node.vessel_outflow[parity] + outflow)
        node.vessel_outflow[parity] = outflow
        node.vessel_least = min(node.vessel_least, node.vessel_gas[parity])
        node.vessel_most = max(node.vessel_most, node.vessel_gas[parity])
    node.air[parity] = air
    node.holds_air = node.air[0] > 0 or node.air[1] > 0
    _note(node, margin, parity)
    node.largest_void = max(node.largest_void, _void(node, parity))
    if slope == 0 and supply == 0:
        _share_between_grids(node)


@compiled
def _share_between_grids(node: Record) -> None:
    """At rest the two grids could each lock in their own pressure, and the trace would zigzag."""
    void, air = (_void(node, 0) + _void(node, 1)) / 2, (node.air[0] + node.air[1]) / 2
    node.air[0] = node.air[1] = air
    node.margin[0] = node.margin[1] = (node.gas + air) / void
    node.head = node.floor + node.margin[0]


@compiled
def _find_piece(before: Record, after: Record, size: float) -> None:
    """Where a push of this size lies in the two reaches' tables. Below them, nothing moves."""
    piece, impedance, flows = before.through, before.impedance + after.impedance, before.flows
    held = before.losses[0] + after.losses[0]
    if size <= held:
        piece.low, piece.high, piece.flow, piece.flow_slope = 0.0, held, 0.0, 0.0
        return
    cell = before.cell[1]
    while True:
        low = impedance * flows[cell] + before.losses[cell] + after.losses[cell]
        high = impedance * flows[cell + 1] + before.losses[cell + 1] + after.losses[cell + 1]
        if size < low:
            cell -= 1
        elif size > high and cell < KNOTS - 2:
            cell += 1
        else:
            break
    before.cell[1], piece.low, piece.high = cell, low, high
    piece.flow, piece.flow_slope = flows[cell], (flows[cell + 1] - flows[cell]) / (high - low)
    piece.drop = before.impedance * flows[cell] + before.losses[cell]
    loss_slope = (before.losses[cell + 1] - before.losses[cell]) / (high - low)
    piece.drop_slope = before.impedance * piece.flow_slope + loss_slope


@inlined
def _pass_through(node: Record, before: Record, after: Record, now: Moment) -> bool:
    """The quick way, for one flow through a node whose gas is of no account. False if it is not."""
    if node.margin[now.parity] < node.quick_above or node.holds_air:
        return False
    push, piece = before.wave[1] - after.wave[0], before.through
    if not piece.low < abs(push) <= piece.high:
        _find_piece(before, after, abs(push))
    beyond = abs(push) - piece.low
    flow = math.copysign(piece.flow + piece.flow_slope * beyond, push)
    if flow == 0:
        # Stuck, it keeps its pressure for as long as the yield stress on each side can hold it.
        lowest = max(before.wave[1] - before.losses[0], after.wave[0] - after.losses[0])
        highest = min(before.wave[1] + before.losses[0], after.wave[0] + after.losses[0])
        head = min(max(node.head, lowest), highest)
    else:
        head = before.wave[1] - math.copysign(piece.drop + piece.drop_slope * beyond, push)
    if head - node.floor < node.quick_above:
        return False
    before.delivered[1], after.delivered[0] = flow, -flow
    _note(node, head - node.floor, now.parity)
    return True


@compiled
def _surplus(
    device: Record, nodes: Any, reaches: Any, ends: Any, way: float, size: float, now: Moment
) -> float:
    """Above zero where the device would pass more than a flow of this `size`, in this `way`."""
    inlet, outlet, flow = nodes[device.inlet], nodes[device.outlet], way * size
    delivery = outlet.floor + _margin(outlet, reaches, ends, flow, now)
    drive = inlet.floor + _margin(inlet, reaches, ends, -flow, now) - delivery
    drive -= device.inertance * (flow - device.flow[now.parity]) / (2 * now.step)
    drive = way * drive - boundaries.interpolated(device.flows, device.losses, size)
    speed = boundaries.speed_share(device, now.time)
    unrelieved = device.relief - delivery
    if device.kind == DISPLACEMENT:
        return min(boundaries.displaced(device, -drive, speed) - size, unrelieved)
    if device.kind == ROTODYNAMIC:
        return min(drive + boundaries.pump_head(device, size, speed), unrelieved)  # type: ignore[no-any-return]
    return drive - boundaries.closing_resistance(device, now.time) * size**2  # type: ignore[no-any-return]


@compiled
def _device_flow(device: Record, nodes: Any, reaches: Any, ends: Any, now: Moment) -> float:
    """By the Illinois method, from a bracket that is sought beside the last flow."""
    if boundaries.closing_resistance(device, now.time) == math.inf:
        return 0.0
    way, at_low = 1.0, _surplus(device, nodes, reaches, ends, 1.0, 0.0, now)
    if at_low <= 0 and not device.is_one_way:
        way, at_low = -1.0, _surplus(device, nodes, reaches, ends, -1.0, 0.0, now)
    if at_low <= 0:
        return 0.0
    low, high, stride = 0.0, abs(device.flow[now.parity]), 0.01 * device.scale
    at_high = _surplus(device, nodes, reaches, ends, way, high, now)
    for _ in range(_MOST_STEPS):
        if at_high <= 0:
            break
        low, at_low, high, stride = high, at_high, high + stride, 2 * stride
        at_high = _surplus(device, nodes, reaches, ends, way, high, now)
    size, kept = high, 0
    for _ in range(_MOST_STEPS):
        last, size = size, (low * at_high - high * at_low) / (at_high - at_low)
        if abs(size - last) <= _TOLERANCE * device.scale:
            break
        surplus = _surplus(device, nodes, reaches, ends, way, size, now)
        if surplus > 0:
            low, at_low, at_high, kept = size, surplus, at_high / 2 if kept > 0 else at_high, 1
        else:
            high, at_high, at_low, kept = size, surplus, at_low / 2 if kept < 0 else at_low, -1
    return way * size  # type: ignore[no-any-return]


@compiled
def _note_spill(pump: Record, inlet: float, outlet: float, now: Moment) -> None:
    """What a displacement pump gives at its relief pressure, and the main does not take."""
    if pump.kind == DISPLACEMENT and outlet > pump.relief - 1e-6:
        speed = boundaries.speed_share(pump, now.time)
        given = boundaries.displaced(pump, pump.relief - inlet, speed)
        pump.spilled += now.step * max(given - pump.flow[now.parity], 0.0)


@inlined
def _reflect(reach: Record) -> None:
    """The wave that leaves each end arrives at the other in the next step."""
    to_outlet = reach.wave[0] - 2 * reach.impedance * reach.delivered[0]
    to_inlet = reach.wave[1] - 2 * reach.impedance * reach.delivered[1]
    if reach.delivered[0] == 0 and reach.delivered[1] == 0:
        # Held at both ends, it would ring for ever. In truth its own wall holds it still.
        to_outlet = to_inlet = (to_outlet + to_inlet) / 2
    reach.wave[0], reach.wave[1] = to_inlet, to_outlet


def _entry(sources: int) -> Callable[..., int]:
    """`sources` becomes part of the key under which numba keeps the compiled code."""

    def advance(
        nodes: Any,
        reaches: Any,
        devices: Any,
        ends: Any,
        free_nodes: Any,
        probes: Any,
        traces: Any,
        done: int,
        step: float,
        atmosphere: float,
        vapour: float,
    ) -> int:
        """Take a step for each row of `traces`. `free_nodes` are neither plain nor at a device."""
        for row in range(traces.shape[0]):
            count = done + row + 1
            now = Moment(count % 2, count * step, step, atmosphere, vapour)
            for number in free_nodes:
                _settle(nodes[number], reaches, ends, 0.0, now)
            for number in range(devices.size):
                device = devices[number]
                flow = _device_flow(device, nodes, reaches, ends, now)
                _settle(nodes[device.inlet], reaches, ends, -flow, now)
                _settle(nodes[device.outlet], reaches, ends, flow, now)
                device.flow[now.parity] = flow
                _note_spill(device, nodes[device.inlet].head, nodes[device.outlet].head, now)
            for number in range(reaches.size):
                reach = reaches[number]
                if reach.plain_outlet >= 0:
                    node = nodes[reach.plain_outlet]
                    if not _pass_through(node, reach, reaches[number + 1], now):
                        _settle(node, reaches, ends, 0.0, now)
                _reflect(reach)
            for number in range(probes.size):
                probe = probes[number]
                before, after = nodes[probe.before].head, nodes[probe.after].head
                traces[row, number] = before + probe.share * (after - before)
        return sources

    return cached(advance)


advance = _entry(digest_of_sources())
