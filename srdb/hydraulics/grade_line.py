"""The heads at every station of a line, at one flow."""

from dataclasses import dataclass

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.part_full import PartFull
from srdb.hydraulics.path import Path
from srdb.hydraulics.pipeline import Pipeline, tank_head
from srdb.hydraulics.siphons import siphons
from srdb_fitting.arrays import Floats


@dataclass(frozen=True, eq=False)
class GradeLine:
    """In m of the fluid above the inlet, by station. At a tank, they are its surface's.

    `crest` is the station that sets the system head, where the end does not. `starved` is one
    before the pump that the flow cannot reach. `siphon` is an unvented high point that holds a
    vacuum, and `vented_head` the system head if it held none. `suction_siphon` is such a point
    before the pump.
    """

    total: Floats
    potential: Floats
    dynamic: Floats
    part_full: tuple[PartFull, ...]
    part_full_head: float
    crest: int | None
    starved: int | None
    siphon: int | None
    vented_head: float
    suction_siphon: int | None
    unfed_draws: tuple[int, ...]  # the tees that draw off where the pressure is below atmospheric

    @property
    def piezometric(self) -> Floats:
        return self.total - self.dynamic

    @property
    def internal(self) -> Floats:
        """The gauge pressure head."""
        return self.piezometric - self.potential

    @property
    def part_full_length(self) -> float:
        return sum((leg.end - leg.start for leg in self.part_full), 0.0)


def grade_line(pipeline: Pipeline, fluid: Fluid, path: Path, pump_head: float) -> GradeLine:
    """The hydraulic and energy grade lines along a path, with the pump's head added."""
    first, (given_up, legs) = path.first_pushed, path.part_full
    total = tank_head(pipeline.source, fluid) - path.lost - given_up
    total[first:] += pump_head
    potential = pipeline.stations.elevation.copy()
    for end, tank in ((0, pipeline.source), (-1, pipeline.destination)):
        if tank:
            potential[end] += tank.level
    tightest = path.tightest_suction
    driven = path.pressure_heads(max(path.system_head, pump_head))
    is_siphon = siphons(pipeline.runs, fluid, driven)
    is_suction = pipeline.runs.is_suction
    highest, on_suction = (
        int(np.where(side, path.unaided, -np.inf).argmax()) if side.any() else None
        for side in (is_siphon & ~is_suction, is_siphon & is_suction)
    )
    draws = pipeline.stations.outlets[[part.added_flow < 0 for part in pipeline.components]]
    return GradeLine(
        total=total,
        potential=potential,
        dynamic=path.dynamic,
        part_full=tuple(legs),
        part_full_head=float(given_up[-1]),
        crest=first + int(path.need[first:].argmax()) if given_up[-1] > 0 else None,
        starved=tightest if tightest is not None and path.need[tightest] > 0 else None,
        siphon=highest,
        vented_head=float(path.unaided[first:].max()),
        suction_siphon=on_suction,
        unfed_draws=tuple(draws[driven[draws] + path.dynamic[draws] < -1e-3].tolist()),
    )
