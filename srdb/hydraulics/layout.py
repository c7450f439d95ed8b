"""The losses of a line, or of all a network's lines, as arrays that are solved together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.common.errors import InputError
from srdb.common.units import GRAVITY
from srdb.hydraulics import laminar
from srdb.hydraulics.components import Component, losses
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import WallFlow, as_herschel_bulkley, check_bore, solve_wall
from srdb.hydraulics.loss_limits import jump_velocities
from srdb_fitting.arrays import Floats, Ints

_FASTEST = 1e5  # m/s


@dataclass(frozen=True, eq=False)
class Solution:
    """At several flows."""

    wall: WallFlow  # by (section, flow)
    fitting_reynolds: Floats
    friction: Floats  # m, by (component, flow)


def fitting_fluid(fluid: Fluid, fitting_reynolds: str) -> Fluid:
    """Whose Reynolds number the fittings take: Bingham's own ignores the yield stress."""
    by_slatter = fluid.model == "bingham" and fitting_reynolds == "slatter"
    return as_herschel_bulkley(fluid) if by_slatter else fluid


@dataclass(frozen=True, eq=False)
class Layout:
    """Components that share a bore, roughness and flow form a section, which is solved once.

    Each component has one loss or more. A loss has the three terms of a `Coefficient`: those in
    `below` up to its Reynolds number `step`, and those in `above` past it.
    """

    line: Ints  # by section
    diameter: Floats
    roughness: Floats
    added_flow: Floats
    section: Ints  # by loss
    owner: Ints
    below: Floats
    above: Floats
    step: Floats
    added_after: Floats  # by component: what the tees have added by its outlet
    outlet_section: Ints

    @cached_property
    def first_loss(self) -> Ints:
        """By component."""
        return np.searchsorted(self.owner, np.arange(self.outlet_section.size))

    def solve(self, fluid: Fluid, flows: Floats, method: str, fitting_reynolds: str) -> Solution:
        """The wall stress in every section, and the friction head of every component.

        `flows` are those that enter the line: one list for every section, or a row for each.
        """
        bore = self.diameter[:, None]
        velocity = np.maximum(flows + self.added_flow[:, None], 0) / (math.pi / 4 * bore**2)
        if velocity.max(initial=0) > _FASTEST:
            raise InputError("That flow is not physically possible in this bore. Check the units.")
        bores, walls, _ = np.broadcast_arrays(bore, self.roughness[:, None], velocity)
        flow = in_fittings = solve_wall(fluid, velocity, bores, walls, method)
        if (other := fitting_fluid(fluid, fitting_reynolds)) is not fluid:
            in_fittings = solve_wall(other, velocity, bores, walls, method)
        pressures = np.stack(
            [fluid.density * velocity**2 / 2, in_fittings.viscous_stress, 4 * flow.wall_stress], 1
        )[self.section]
        below, above = (np.einsum("lk,lkf->lf", k, pressures) for k in (self.below, self.above))
        past_step = in_fittings.reynolds[self.section] > self.step[:, None]
        heads = np.where(past_step, above, below) / (fluid.density * GRAVITY)
        return Solution(flow, in_fittings.reynolds, np.add.reduceat(heads, self.first_loss))

    def steps(self, fluid: Fluid, fitting_reynolds: str) -> tuple[Ints, Floats]:
        """The lines and flows at which a loss can jump: a transition, or a fitting's Re limit."""
        in_pipes = jump_velocities(fluid, self.diameter)
        stepped = np.isfinite(self.step)
        in_fittings = laminar.velocity_at_reynolds(
            fitting_fluid(fluid, fitting_reynolds),
            self.diameter[self.section[stepped]],
            self.step[stepped],
        )
        pipes = np.tile(np.arange(self.diameter.size), len(in_pipes))
        sections = np.append(pipes, self.section[stepped])
        velocity, bore = np.append(in_pipes, in_fittings), self.diameter[sections]
        return self.line[sections], velocity * math.pi / 4 * bore**2 - self.added_flow[sections]


def layout_of(lines: Sequence[Sequence[Component]]) -> Layout:
    """Gather the lines' losses into arrays, so that all are solved at once."""
    sections: dict[tuple[int, float, float, float], int] = {}
    rows, after, outlets = [], list[float](), []
    for line, parts in enumerate(lines):
        added = 0.0
        for part in parts:
            repeats = part.count if part.added_flow else 1
            for _ in range(repeats):
                before = added
                added = round(added + part.added_flow, 15) if part.added_flow else added
                for loss in losses(part):
                    key = line, loss.diameter, part.roughness, min(before, added)
                    scaled = loss if part.count == repeats else loss.times(part.count)
                    place = sections.setdefault(key, len(sections))
                    rows.append((place, len(after), *scaled.below, *scaled.above, scaled.step))
            after.append(added)
            key = line, part.outlet_diameter, part.roughness, added
            outlets.append(sections.setdefault(key, len(sections)))
    by_section, by_loss = np.array(list(sections)).T, np.array(rows)
    check_bore(by_section[1], by_section[2])
    return Layout(
        line=by_section[0].astype(np.intp),
        diameter=by_section[1],
        roughness=by_section[2],
        added_flow=by_section[3],
        section=by_loss[:, 0].astype(np.intp),
        owner=by_loss[:, 1].astype(np.intp),
        below=by_loss[:, 2:5],
        above=by_loss[:, 5:8],
        step=by_loss[:, 8],
        added_after=np.array(after),
        outlet_section=np.array(outlets),
    )
