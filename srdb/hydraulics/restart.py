"""What it takes to start a line that has stood full, on each side of the pump."""

from dataclasses import dataclass

import numpy as np

from srdb.errors import Notice
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.units import GRAVITY
from srdb_fitting.arrays import Floats


@dataclass(frozen=True, eq=False)
class Restart:
    """In Pa. With no static yield stress the dynamic one stands in, and these are lower bounds.

    `yield_pressure` is Σ 4Lτ/D. `pressure` is what the pump must add, with the lift. The suction
    figures are for its tightest point, and None where the line marks no pump.
    """

    is_lower_bound: bool
    yield_pressure: float
    pressure: float
    suction_needs: float | None
    suction_has: float | None
    station_pressures: Floats  # gauge, as the line breaks free
    rests_on_dynamic: bool  # also where the static yield stress is given, but is the lower

    @property
    def suction_fails(self) -> bool:
        return (self.suction_needs or 0) > (self.suction_has or 0)

    def verdict(self, available: float) -> bool | None:
        """With a pump that gives this pressure. A lower bound can prove only a failure."""
        if self.suction_fails or self.pressure > available:
            return False
        return None if self.rests_on_dynamic else True

    def notices(self, available: float | None = None) -> list[Notice]:
        needs, notices = "needs at least" if self.is_lower_bound else "needs", []
        if self.suction_fails:
            message = (
                f"After a stop the suction side {needs} {(self.suction_needs or 0) / 1e3:.4g} kPa "
                f"to restart, and its tank gives {(self.suction_has or 0) / 1e3:.4g} kPa. No pump "
                "can make that up: shorten or widen the suction."
            )
            notices.append(Notice("cannot-restart", message))
        if available is not None and self.pressure > available:
            message = (
                f"After a stop the line {needs} {self.pressure / 1e3:.4g} kPa to restart, and "
                f"{available / 1e3:.4g} kPa is there."
            )
            notices.append(Notice("cannot-restart", message))
        return notices


def restart(pipeline: Pipeline, fluid: Fluid) -> Restart:
    # Whatever was measured at rest, the flow needs the dynamic yield stress.
    stress = max(fluid.static_yield_stress or 0, fluid.yield_stress)
    weight, first = fluid.density * GRAVITY, pipeline.first_pushed
    held = 4 * stress * pipeline.slenderness()
    unaided = held + weight * pipeline.lifts(fluid)
    need = unaided - weight * pipeline.vacuums(fluid)
    pressure = float(need[first:].max())
    suction_needs = suction_has = None
    if pipeline.pump_position is not None:
        tightest = int(need[:first].argmax())
        suction_needs, suction_has = float(held[tightest]), float(held[tightest] - need[tightest])
    return Restart(
        fluid.static_yield_stress is None,
        float(held[-1]),
        pressure,
        suction_needs,
        suction_has,
        pressure * (np.arange(need.size) >= first) - unaided,
        fluid.static_yield_stress is None or fluid.static_yield_stress < fluid.yield_stress,
    )
