"""The records of a transient, filled in with the steady state that it starts from."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from srdb.common.errors import InputError
from srdb.common.units import GRAVITY
from srdb.hydraulics.air import nozzle_capacity
from srdb.hydraulics.components import Component
from srdb.hydraulics.heads import head_above_vapour
from srdb.hydraulics.surge import records
from srdb.hydraulics.surge.cutting import Plan
from srdb.hydraulics.surge.events import Event, curve_table, run_down
from srdb.hydraulics.surge.mains import read_rows
from srdb.hydraulics.surge.system import SteadySystem
from srdb_fitting.arrays import Floats, Ints, Mask

VOID_FRACTION = 1e-7  # of free gas, at atmospheric pressure
ASSUMED_AIR_BORE = 1 / 3  # of the pipe's
_LEAST_MARGIN = 0.02  # m; a steady siphon may stand at vapour pressure itself
_GAS_MATTERS = 2.0  # m of margin; above it, the gas changes the wave speed by about 1%
_LEAST_DRAW_HEAD = 0.1  # m


@dataclass(frozen=True, eq=False)
class Placed:
    """A main on the grid. `nodes` stand at `positions`, and `is_device` is for each gap.

    `vessels` and `air_valves` give the node of each such station that has one.
    """

    plan: Plan
    positions: Floats
    nodes: Ints
    devices: list[int | None]
    vessels: dict[int, int]
    air_valves: dict[int, int]


def air_valve_bores(part: Component) -> tuple[float, float]:
    inlet = part.inlet_bore or ASSUMED_AIR_BORE * part.diameter
    return inlet, inlet if part.outlet_bore is None else part.outlet_bore


class Grid:
    """The system's own nodes come first among `nodes`."""

    def __init__(self, system: SteadySystem, plans: list[Plan], event: Event, step: float) -> None:
        self.system, self.event, self.step = system, event, step
        self.weight = system.fluid.density * GRAVITY
        self.atmosphere = system.runs.atmosphere / self.weight
        self.depth = head_above_vapour(system.runs.atmosphere, system.fluid)
        cuts = [plan.cuts(step) for plan in plans]
        gaps = [own for _, between in cuts for own in between]
        self.reaches: Any = np.zeros(gaps.count(None), records.REACH)
        self.devices: Any = np.zeros(len(gaps) - self.reaches.size, records.DEVICE)
        # Each main has its own node at a tank, since their outlets may lie at different levels.
        self.nodes: Any = np.zeros(system.heads.size + len(gaps) + len(plans), records.NODE)
        self.nodes["relief"] = self.nodes["vessel_size"] = self.devices["relief"] = np.inf
        self.nodes["draw"][: system.heads.size] = system.draws * ~system.is_tank
        self._reach_nodes = np.zeros((self.reaches.size, 2), dtype=np.intp)
        self._next_node, self._next_reach, self._next_device = system.heads.size, 0, 0
        self.mains = [self._place(plan, *own) for plan, own in zip(plans, cuts, strict=True)]
        self._finish()

    def _place(self, plan: Plan, positions: Floats, between: list[int | None]) -> Placed:
        course, main, system = plan.course, plan.course.main, self.system
        numbers = self._next_node + np.arange(positions.size)
        self._next_node += positions.size
        for end, node in ((0, main.start), (-1, main.end)):
            if node is None or system.is_tank[node]:
                self.nodes["is_fixed"][numbers[end]] = True
            else:
                numbers[end] = node
        is_reach = np.array([own is None for own in between])
        middles = np.ceil((positions[:-1] + positions[1:]) / 2).astype(np.intp)
        middles[~is_reach] = [own for own in between if own is not None]
        flows, losses = course.flow[middles], course.losses_between(positions)
        losses, drops = self._balanced(plan, between, flows, losses)
        heads = system.heads[main.start] - np.append(0, np.cumsum(drops))
        self.nodes["head"][numbers] = heads
        self.nodes["floor"][numbers] = course.at(positions, course.elevation) - self.depth
        self.nodes["draw"][numbers[1:-1]] = -np.diff(flows)
        self._fill_reaches(plan, positions, numbers, is_reach, middles, losses)
        for gap in np.flatnonzero(~is_reach).tolist():
            ends = slice(gap, gap + 2)
            self._fill_device(plan, middles[gap], positions[ends], numbers[ends], losses[gap])
        placed = Placed(plan, positions, numbers, between, {}, {})
        self._attach(placed)
        return placed

    def _balanced(
        self, plan: Plan, between: list[int | None], flows: Floats, losses: Floats
    ) -> tuple[Floats, Floats]:
        """The tables, and the steady drop in head across each gap, which add up to the main's."""
        main, system = plan.course.main, self.system
        drops, gains = read_rows(plan.course.knots, losses, flows), np.zeros(flows.size)
        one_way = None
        for gap, station in enumerate(between):
            if station is None:
                continue
            if driver := system.drivers.get(main.stations[station]):
                at_rest = driver.pump.restart_head if driver.pump else driver.head
                gains[gap] = driver.head if driver.flow else at_rest
            if driver or plan.course.part_at(station).is_check_valve:
                one_way = gap
        if main.end is None:
            return losses, drops - gains
        available = system.heads[main.start] + gains.sum() - system.heads[main.end]
        share = available / drops.sum() if drops.sum() else 1.0
        if flows.any():
            # It is 1 but for rounding, unless the flow is in the laminar-turbulent jump, or a
            # displacement pump holds it back.
            share = share if share < 2 else 1.0
            losses = losses * share
        else:
            share = float(np.clip(share, -1 if one_way is None else 0, 1))
        drops = drops * share - gains
        if one_way is not None:
            drops[one_way] += available - (drops + gains).sum()
        return losses, drops

    def _fill_reaches(
        self,
        plan: Plan,
        positions: Floats,
        numbers: Ints,
        is_reach: Mask,
        middles: Ints,
        losses: Floats,
    ) -> None:
        course, own = plan.course, slice(self._next_reach, self._next_reach + is_reach.sum())
        self._next_reach = own.stop
        inertance, capacitance = (
            np.diff(course.at(positions, by_station))[is_reach]
            for by_station in (course.inertance, course.capacitance)
        )
        middles = middles[is_reach]
        impedance = course.speed[middles] / (GRAVITY * course.area[middles])
        has_length = capacitance > 1e-9 * self.step / impedance
        impedance[has_length] = np.sqrt(inertance[has_length] / capacitance[has_length])
        ends = np.column_stack([numbers[:-1], numbers[1:]])[is_reach]
        # A pipe at a tank that is shorter than one step keeps its inertia, not its impedance.
        is_stub = has_length & self.nodes["is_fixed"][ends].any(axis=1) & self._is_alone(is_reach)
        impedance[is_stub] = np.minimum(impedance, inertance / self.step)[is_stub]
        head, flows = self.nodes["head"][ends].mean(axis=1), course.flow[middles]
        reaches = self.reaches[own]
        reaches["impedance"], reaches["flows"] = impedance, course.knots
        reaches["losses"] = losses[is_reach] / 2
        reaches["delivered"] = np.column_stack([-flows, flows])
        reaches["wave"] = head[:, None] + impedance[:, None] * reaches["delivered"]
        self._reach_nodes[own] = ends
        leads_on = np.append(is_reach[1:], False)[is_reach]
        reaches["plain_outlet"] = np.where(leads_on, ends[:, 1], -1)
        volumes = course.area[middles] * course.speed[middles] * self.step
        np.add.at(self.nodes["gas"], ends, (VOID_FRACTION * self.depth * volumes / 2)[:, None])

    @staticmethod
    def _is_alone(is_reach: Mask) -> Mask:
        """By reach: whether it lies beside a device, with no reach on either side of it."""
        beside = np.pad(is_reach, 1)
        return np.asarray(~(beside[:-2] | beside[2:]) & (is_reach.size > 1))[is_reach]

    def _fill_device(
        self, plan: Plan, station: int, positions: Floats, numbers: Ints, losses: Floats
    ) -> None:
        course, device = plan.course, self.devices[self._next_device]
        self._next_device += 1
        flow, own = float(course.flow[station]), int(course.main.stations[station])
        device["inlet"], device["outlet"] = numbers
        device["flow"], device["scale"] = flow, flow or course.area[station]
        device["flows"], device["losses"] = course.knots, losses
        device["inertance"] = np.diff(course.at(positions, course.inertance))[0]
        device["is_one_way"] = course.part_at(station).is_check_valve
        if driver := self.system.drivers.get(own):
            device["kind"], device["curve_x"], device["curve_y"] = curve_table(driver)
            device["run_down"], device["run_down_time"], _ = run_down(driver, self.event)
            device["is_one_way"], outlet = True, self.nodes[numbers[1]]
            if driver.pump and driver.pump.relief_pressure:
                margin = driver.pump.relief_pressure / self.weight + self.depth
                if outlet["head"] - outlet["floor"] > margin:
                    raise InputError("A relief valve lifts at the duty, so no flow is steady.")
                if station in plan.guarded:
                    device["relief"] = outlet["floor"] + margin
                else:
                    outlet["relief"] = margin
            if self.event.vessel and driver.flow:
                self._add_vessel(outlet, self.event.vessel, math.inf, (0.0, 0.0))
        elif own == self.event.valve:
            loss = course.steady_loss[station] - course.steady_loss[station - 1]
            device["resistance"] = loss / flow**2
            device["closing_time"] = self.event.closing_time

    def _attach(self, placed: Placed) -> None:
        """Each vessel and air valve goes to the nearest node on its own side of any device."""
        plan, positions = placed.plan, placed.positions
        course = plan.course
        distances = course.at(positions, course.distance)
        stations = np.array([*plan.vessels, *plan.air_valves], dtype=np.intp)
        after = np.clip(np.searchsorted(positions, stations), 1, positions.size - 1)
        gaps = np.abs(distances[[after - 1, after]] - course.distance[stations])
        is_at_node = positions[after] == stations
        nearest = np.where(is_at_node | (gaps[1] < gaps[0]), after, after - 1)
        for count, (station, place) in enumerate(
            zip(stations.tolist(), nearest.tolist(), strict=True)
        ):
            is_vessel = count < len(plan.vessels)
            if not is_vessel and abs(distances[place] - course.distance[station]) > 1:
                continue  # a higher air valve close by has its node
            number, part = int(placed.nodes[place]), course.part_at(station)
            node = self.nodes[number]
            if node["is_fixed"]:
                continue
            if is_vessel:
                size = part.count * self.event.vessel_scale
                per_k = 1 / (2 * GRAVITY * (course.area[station] * part.count) ** 2)
                losses = part.k_in * per_k, part.k_out * per_k
                self._add_vessel(
                    node, part.gas_volume * size, (part.volume or math.inf) * size, losses
                )
                placed.vessels[station] = number
            else:
                inlet, outlet = air_valve_bores(part)
                node["inlet"] += nozzle_capacity(inlet) * part.count
                node["outlet"] += nozzle_capacity(outlet) * part.count
                placed.air_valves[station] = number

    def _add_vessel(self, node: Any, gas: float, size: float, losses: tuple[float, float]) -> None:
        """Two at one node act as one, through the freer of their throats."""
        if node["vessel_gas"][0]:
            gas, size = gas + node["vessel_gas"][0], size + node["vessel_size"]
            losses = np.minimum(losses, node["vessel_losses"])
        absolute = node["head"] - node["floor"] + self.atmosphere - self.depth
        node["vessel_constant"] = absolute * gas**records.POLYTROPIC
        node["vessel_gas"] = node["vessel_least"] = node["vessel_most"] = gas
        node["vessel_size"], node["vessel_losses"] = size, losses

    def _finish(self) -> None:
        nodes = self.nodes
        margin = nodes["head"] - nodes["floor"]
        gauge = margin - self.depth
        # The steady flow is found with no air in the pipe, so no valve may be open at the start.
        nodes["floor"] -= np.where(nodes["inlet"] > 0, np.maximum(-gauge, 0), 0)
        nodes["floor"] = np.minimum(nodes["floor"], nodes["head"] - _LEAST_MARGIN)
        margin = nodes["head"] - nodes["floor"]
        nodes["margin"], nodes["highest"], nodes["lowest"] = margin[:, None], margin, margin
        nodes["draw_head"] = np.where((nodes["draw"] > 0) & (gauge > _LEAST_DRAW_HEAD), gauge, 0)
        nodes["quick_above"] = np.where(nodes["inlet"] > 0, self.depth, _GAS_MATTERS)
        plain = self.reaches["plain_outlet"]
        plain[((nodes["draw"] != 0) | (nodes["vessel_constant"] > 0))[plain]] = -1
        self.ends = np.argsort(self._reach_nodes.ravel(), kind="stable")
        counts = np.bincount(self._reach_nodes.ravel(), minlength=nodes.size)
        nodes["last_end"] = np.cumsum(counts)
        nodes["first_end"] = nodes["last_end"] - counts
        is_free = counts > 0
        is_free[self.devices["inlet"]] = is_free[self.devices["outlet"]] = False
        is_free[plain[plain >= 0]] = False
        self.free_nodes = np.flatnonzero(is_free)
