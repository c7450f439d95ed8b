"""The pump speed that delivers a flow."""

import math
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import SERIOUS, InputError, Notice
from srdb.common.messages import say
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, DutySettings, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.speed import speed_giving
from srdb.jobs.checking.judging import judge
from srdb.jobs.job import Job
from srdb.jobs.studies.trials import trial_job

_BINDING = {"cavitating": "npsh", "beyond-curve": "curve", "unstable": "curve", "gravity": "curve"}


@dataclass(frozen=True)
class SpeedAnswer:
    """`status` is ok, fails-check, out-of-range, beyond-curve, unstable, cavitating, relief-lifts
    or gravity.

    Only the first two have a speed. `binding` is the check that fails, and `unchecked` are those
    that lacked data.
    """

    fluid: Fluid
    pump: Pump
    flow: float
    system_head: float
    status: str
    warnings: tuple[Notice, ...]
    speed: float | None = None
    duty: Duty | None = None
    binding: str | None = None
    unchecked: tuple[str, ...] = ()


def speed(job: Job, flow: float | None = None) -> list[SpeedAnswer]:
    """Find the speed at which each pump delivers a flow, and check the design at it.

    Args:
        job: The job, from `read_job` or `parse_job`.
        flow: Through the pump, in m³/s. By default, the job's.

    Returns:
        An answer for each fluid and pump, with the speed in rpm or the reason why there is none.

    >>> job = srdb.read_job("job.toml")
    >>> round(srdb.speed(job, flow=0.015)[1].duty.flow, 6)
    0.015
    """
    wanted = job.pumped_flow(flow)
    if not job.pumps:
        raise InputError(say("The job has no pump. Add one under {table.pumps}."))
    return [
        _checked(trial_job(job, entry, limit, pump, wanted), wanted)
        for entry in job.entries
        for limit in range(len(entry.fluids))
        for pump in job.pumps
    ]


def _checked(job: Job, flow: float) -> SpeedAnswer:
    """Of a job with one fluid and one pump."""
    answer = speed_for(SystemCurve(job.pipeline, job.fluids[0]), job.pumps[0], flow, job.settings)
    if answer.speed is None:
        return answer
    judged = judge(replace(job, pumps=(replace(answer.pump, speed=answer.speed),)))
    return replace(
        answer,
        status="fails-check" if judged.failure else "ok",
        binding=judged.binding,
        unchecked=judged.unchecked,
        warnings=(*judged.notices, *answer.warnings),
    )


def speed_for(system: SystemCurve, pump: Pump, flow: float, settings: DutySettings) -> SpeedAnswer:
    if pump.rated_speed is None:
        raise InputError(
            say(
                "'{name}' needs the {key.rated_speed} at which its curve was measured.",
                name=pump.name,
            )
        )
    head = float(system.head(np.array(flow)))

    def refusal(status: str, message: str) -> SpeedAnswer:
        notices = (*system.fluid.warnings, Notice(status, message, SERIOUS))
        binding = _BINDING.get(status, "flow")
        return SpeedAnswer(system.fluid, pump, flow, head, status, notices, binding=binding)

    if system.pipeline.pump_position is not None and (
        system.pipeline.suction_shortfall(system.fluid, flow - system.offset) > 0
    ):
        return refusal(
            "cavitating", "At no speed can the suction side bring this flow to the pump."
        )
    if head <= 0 and not pump.displaces:
        return refusal("gravity", "The line carries this flow by gravity.")
    needed = speed_giving(system, pump, flow, settings)
    if needed is None:
        return refusal(
            "beyond-curve",
            say(
                "At no speed does the pump's curve reach {flow:flow} at {head:length}.",
                flow=flow,
                head=head,
            ),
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
                f"At {needed:.4g} rpm the pump's curve passes through this duty. But the curves "
                "also cross at a lower flow, and from rest the pump would settle there."
            ),
        )
    if lifting := found.warning("relief-lifts"):
        return refusal(lifting.code, lifting.message)
    notices = list(found.warnings)
    if pump.max_speed is None and needed > pump.rated_speed * (1 + 1e-6):
        notices.append(
            Notice(
                "above-rated-speed",
                say(
                    "This is faster than the pump's rated speed, and it gives no "
                    "{key.max_speed}. Ask its maker whether it may run so fast."
                ),
            )
        )
    return SpeedAnswer(system.fluid, pump, flow, head, "ok", tuple(notices), in_range, found)
