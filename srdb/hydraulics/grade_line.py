"""The heads at every station of a line, at one flow."""

from dataclasses import dataclass

import numpy as np

from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.layout import Solution
from srdb.hydraulics.part_full import PartFull, head_lost_part_full
from srdb.hydraulics.pipeline import Pipeline, tank_head
from srdb_fitting.arrays import Floats

_NOTABLE_SUCTION = 0.1  # m


@dataclass(frozen=True, eq=False)
class GradeLine:
    """In m of the fluid above the inlet, by station. At a tank, they are its surface's.

    `crest` is the station that sets the system head, where the end does not. `starved` is one
    before the pump that the flow cannot reach. `siphon` is an unvented high point that holds a
    vacuum, and `vented_head` the system head if it held none.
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


def grade_line(pipeline: Pipeline, fluid: Fluid, solution: Solution, pump_head: float) -> GradeLine:
    stations, first = pipeline.stations, pipeline.first_pushed
    unaided, vacuum = pipeline.unaided_heads(fluid, solution)[:, 0], pipeline.vacuums(fluid)
    need = unaided - vacuum
    lost, legs = head_lost_part_full(stations.distance, unaided, vacuum, first)
    total = tank_head(pipeline.source, fluid) - stations.reached(solution.friction[:, 0]) - lost
    total[first:] += pump_head
    potential = stations.elevation.copy()
    for end, tank in ((0, pipeline.source), (-1, pipeline.destination)):
        if tank:
            potential[end] += tank.level
    starved = None
    if pipeline.pump_position is not None and need[:first].max() > 0:
        starved = int(need[:first].argmax())
    # A low point may lie under a vacuum tank's suction, but only a high one is a siphon.
    is_high = (stations.elevation > stations.elevation[-1]) & (np.arange(need.size) >= first)
    highest = int(np.where(is_high, unaided, -np.inf).argmax())
    driving = max(need[first:].max(), pump_head, 0)
    is_siphon = is_high[highest] and unaided[highest] > driving + _NOTABLE_SUCTION
    return GradeLine(
        total=total,
        potential=potential,
        dynamic=pipeline.velocity_heads(solution)[:, 0],
        part_full=tuple(legs),
        part_full_head=float(lost[-1]),
        crest=first + int(need[first:].argmax()) if lost[-1] > 0 else None,
        starved=starved,
        siphon=highest if is_siphon else None,
        vented_head=float(unaided[highest]),
    )
