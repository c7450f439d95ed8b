"""The pump speed that delivers a flow."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from srdb.errors import InputError, Notice
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.derating import TooThickError
from srdb.hydraulics.duty import Duty, DutySettings, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.jobs.job import Job

_RATIOS = np.geomspace(0.01, 10, 121)  # of the rated speed


@dataclass(frozen=True)
class SpeedAnswer:
    """`status` is ok, out-of-range, beyond-curve, unstable, cavitating, relief-lifts or gravity.

    Only ok has a speed.
    """

    fluid: Fluid
    pump: Pump
    flow: float
    system_head: float
    status: str
    warnings: tuple[Notice, ...]
    speed: float | None = None
    duty: Duty | None = None


def speed(job: Job, flow: float | None = None) -> list[SpeedAnswer]:
    """For each fluid and pump, the rpm at which the duty point lies at `flow` (m³/s)."""
    wanted = job.pumped_flow(flow)
    if not job.pumps:
        raise InputError("The job has no pump. Add one under [[pumps]].")
    systems = [SystemCurve(job.pipeline, fluid) for fluid in job.fluids]
    return [
        speed_for(system, pump, wanted, job.settings) for system in systems for pump in job.pumps
    ]


def speed_for(system: SystemCurve, pump: Pump, flow: float, settings: DutySettings) -> SpeedAnswer:
    if pump.rated_speed is None:
        raise InputError(f"'{pump.name}' needs the rated_speed at which its curve was measured.")
    head = float(system.head(np.array(flow)))

    def refusal(status: str, message: str) -> SpeedAnswer:
        notices = (*system.fluid.warnings, Notice(status, message))
        return SpeedAnswer(system.fluid, pump, flow, head, status, notices)

    if system.pipeline.pump_position is not None and (
        system.pipeline.suction_shortfall(system.fluid, flow - system.offset) > 0
    ):
        return refusal(
            "cavitating", "At no speed can the suction side bring this flow to the pump."
        )
    if head <= 0 and not pump.displaces:
        return refusal("gravity", "The line carries this flow by gravity.")
    needed = _solve(pump, system.fluid, flow, head, settings)
    if needed is None:
        return refusal(
            "beyond-curve",
            f"At no speed does the pump's curve reach {flow * 1e3:.4g} l/s at {head:.4g} m.",
        )
    in_range = min(max(needed, pump.min_speed or 0), pump.max_speed or math.inf)
    if abs(in_range / needed - 1) > 1e-8:
        return refusal(
            "out-of-range",
            f"It would take {needed:.4g} rpm, outside the pump's range, {pump.speed_range}.",
        )
    found = duty_point(system, replace(pump, speed=in_range), settings)
    if found.status != "ok" or abs((found.flow or 0) / flow - 1) > 1e-5:
        return refusal(
            "unstable",
            (
                f"The curves meet there at {needed:.4g} rpm, but from rest the pump would stall "
                "at a lower flow."
            ),
        )
    if lifting := found.warning("relief-lifts"):
        return refusal(lifting.code, lifting.message)
    notices = list(found.warnings)
    if pump.max_speed is None and needed > pump.rated_speed * (1 + 1e-6):
        notices.append(
            Notice(
                "above-rated-speed",
                "This is above the rated speed, and the pump gives no max_speed. Ask its maker.",
            )
        )
    return SpeedAnswer(system.fluid, pump, flow, head, "ok", tuple(notices), in_range, found)


def _solve(
    pump: Pump, fluid: Fluid, flow: float, head: float, settings: DutySettings
) -> float | None:
    rated, pump = pump.rated_speed or 0, pump.at_density(fluid.density)
    if pump.displaces and not pump.working_range[0] <= head <= pump.working_range[1]:
        return None

    def surplus(rpm: float) -> float:
        at_speed = replace(pump, speed=rpm, min_speed=None, max_speed=None)
        try:
            running = settings.running(at_speed, fluid)
        except TooThickError:
            return math.nan
        return float(running.surplus(np.array(flow), np.array(head)))

    # The speeds at which the flow lies on an end of the curve bound the search.
    ends = [flow / (q * pump.abreast) for q, _ in (pump.curve[0], pump.curve[-1]) if q]
    speeds = rated * np.union1d(_RATIOS, ends)
    if pump.displaces or settings.derate:
        gaps = np.array([surplus(rpm) for rpm in speeds])
    else:  # the affinity laws give every speed at once
        ratios, as_rated = speeds / rated, replace(pump, speed=None, min_speed=None, max_speed=None)
        gaps = as_rated.head(flow / ratios) * ratios**2 - head
    rising = np.flatnonzero((gaps[:-1] <= 0) & (gaps[1:] > 0))
    if not rising.size:
        return None
    # A hair faster, so that rounding never leaves the flow short.
    return float(brentq(surplus, speeds[rising[0]], speeds[rising[0] + 1], rtol=1e-13)) * (
        1 + 1e-10
    )
