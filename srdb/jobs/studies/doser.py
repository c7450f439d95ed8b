"""A gravity doser: how its flow falls as its tank empties."""

from dataclasses import dataclass

import numpy as np

from srdb.common.errors import InputError, Notice, distinct
from srdb.common.messages import say
from srdb.common.units import require_all_positive
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.changes import with_tank
from srdb.jobs.job import Job

_LEVELS = 21


@dataclass(frozen=True)
class DoserAnswer:
    """`spread` is ± that fraction about `middle_flow`. `stock_strength` is in kg/m³ (g/l)."""

    fluid: Fluid
    levels: tuple[float, ...]
    flows: tuple[float | None, ...]
    band: float
    middle_flow: float | None
    spread: float | None
    stock_strength: float | None
    warnings: tuple[Notice, ...]


def doser(
    job: Job,
    *,
    lowest_level: float = 0.0,
    band: float = 0.2,
    dose: float | None = None,
    water_flow: float | None = None,
) -> list[DoserAnswer]:
    """Find how the flow of a gravity doser varies as its tank empties.

    Args:
        job: A job with no pump, whose first component is the tank.
        lowest_level: Down to which the tank empties, in m.
        band: The variation that is allowed, as a share on each side of the middle flow.
        dose: Of the chemical, in kg for each m³ of water.
        water_flow: That is dosed, in m³/s. With `dose`, it gives the strength of the stock.

    Returns:
        An answer for each fluid.

    >>> tank = {"type": "tank", "diameter": 3, "level": 0.6}
    >>> tube = {"type": "pipe", "length": 5, "roughness": 0}
    >>> job = srdb.parse_job("", components=[tank, tube], fluids=[{"stock": "Water"}])
    >>> (answer,) = srdb.doser(job, lowest_level=0.5)
    >>> answer.spread < answer.band
    True
    """
    require_all_positive(band=band, dose=dose, water_flow=water_flow)
    if (dose is None) != (water_flow is None):
        raise InputError("A stock strength needs both the dose and the water flow.")
    if job.pumps:
        raise InputError(
            "A doser runs by gravity, but this job has a pump. Remove the pump to size a doser."
        )
    full = with_tank(job.pipeline, first=True).components[0].level
    if lowest_level >= full:
        raise InputError(
            say("The lowest level must lie below the first tank's level, {full:length}.", full=full)
        )
    levels = np.linspace(lowest_level, full, _LEVELS).tolist()
    answers = []
    for fluid in job.fluids:
        lines = [with_tank(job.pipeline, first=True, level=level) for level in levels]
        duties = [duty_point(SystemCurve(line, fluid), None, job.settings) for line in lines]
        notices = list(
            distinct(notice for found in (duties[0], duties[-1]) for notice in found.warnings)
        )
        low, high = (
            0.0 if found.status == "no-flow" else found.flow for found in (duties[0], duties[-1])
        )
        middle = spread = strength = None
        if low is not None and high:
            middle, spread = (high + low) / 2, abs(high - low) / (high + low)
            strength = dose * water_flow / middle if dose and water_flow else None
            if spread > band:
                notices.append(
                    Notice(
                        "outside-band",
                        f"The flow varies by ±{spread:.0%}, outside the ±{band:.0%} allowed.",
                    )
                )
        flows = tuple(found.flow for found in duties)
        answers.append(
            DoserAnswer(fluid, tuple(levels), flows, band, middle, spread, strength, tuple(notices))
        )
    return answers
