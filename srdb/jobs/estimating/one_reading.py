"""The fluids that agree with one viscometer reading, and the range of heads that they need.

In laminar flow, the wall stress of any shear-thinning Herschel-Bulkley fluid is 1.00 to 1.19 times
its stress at the shear rate 8V/D. So a reading at that rate nearly settles a pipe's loss. Solving
the line for fluids of every shape extends that to fittings, other bores and other rates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from srdb.hydraulics.fluid import Fluid
from srdb_fitting.choices import FLOW_INDEX_RANGE

# A shape is the yield stress's share of the reading, and the flow index.
Shape = tuple[float, float]
_ALL_YIELD = 1 - 1e-7
# The fluid that needs most head is one of these Bingham plastics, whatever the reading's rate.
_STRAIGHT = tuple(
    (share, 1.0) for share in (0, 0.25, 0.5, 0.7, 0.83, 0.92, 0.97, 0.992, _ALL_YIELD)
)
_SHAPES = (*_STRAIGHT, *product((0, 0.4, 0.8, _ALL_YIELD), (FLOW_INDEX_RANGE[0], 0.3, 0.6)))
BETWEEN_SHAPES = 0.01  # of the friction: what a shape between those tried could add or save


class LineHead(NamedTuple):
    """In m of the fluid."""

    total: float
    friction: float
    is_turbulent: bool


HeadOf = Callable[[Fluid], LineHead]


@dataclass(frozen=True)
class Reading:
    """A stress in Pa at a shear rate in 1/s, of a sludge of this density and temperature."""

    stress: float
    shear_rate: float
    density: float
    temperature: float

    def fluids(self, shapes: Sequence[Shape] = _SHAPES) -> list[Fluid]:
        return [
            Fluid.herschel_bulkley(
                yield_stress=share * self.stress,
                consistency=(1 - share) * self.stress / self.shear_rate**flow_index,
                flow_index=flow_index,
                density=self.density,
                temperature=self.temperature,
                name=f"Sludge of shape {number}",
            )
            for number, (share, flow_index) in enumerate(shapes, 1)
        ]

    def hardest_to_pump(self, head_of: HeadOf) -> list[Fluid]:
        """The fluid that needs most head, and those thickest at far higher and far lower rates."""
        fluids = self.fluids(_STRAIGHT)
        return list(dict.fromkeys([max(fluids, key=head_of), fluids[0], fluids[-1]]))

    def heads(self, head_of: HeadOf) -> tuple[LineHead, LineHead]:
        """The least and the most. Both are marked as turbulent if any shape is."""
        heads = [head_of(fluid) for fluid in self.fluids()]
        is_turbulent = any(head.is_turbulent for head in heads)

        def moved(head: LineHead, share: float) -> LineHead:
            return LineHead(
                head.total + share * head.friction, (1 + share) * head.friction, is_turbulent
            )

        return moved(min(heads), -BETWEEN_SHAPES), moved(max(heads), BETWEEN_SHAPES)
