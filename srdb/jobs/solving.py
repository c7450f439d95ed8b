"""A job's losses, duty points and pressure profiles."""

from dataclasses import dataclass, replace

import numpy as np

from srdb.common.choices import TURBULENT_METHODS
from srdb.common.errors import SERIOUS, InputError, Notice, about, distinct
from srdb.common.messages import by_medium, say, sentences
from srdb.hydraulics.analysis import Analysis, analyse_line, balanced_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.derating import TOO_THICK
from srdb.hydraulics.duty import Duty, delivers, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.jobs.job import Job
from srdb_fitting.arrays import Floats

NO_PUMP, SHORT_OF_FLOW = "Not chosen", "short-of-flow"
_CURVE_POINTS = 200


def analyse(job: Job, flow: float | None = None) -> list[Analysis]:
    """Find the loss in each component of a job, and its system head, at one flow.

    Args:
        job: The job, from `read_job` or `parse_job`.
        flow: Into the line, in m³/s. By default, the job's own.

    Returns:
        An analysis for each fluid, and each limit of a picked one. Heads are in m of the fluid.

    >>> job = srdb.read_job("job.toml")
    >>> [(line.fluid.limit, line.whole.static) for line in srdb.analyse(job, flow=0.015)]
    [('lower', 7.5), ('mean', 7.5), ('upper', 7.5)]
    """
    return [analyse_line(job.pipeline, fluid, job.design_flow(flow)) for fluid in job.fluids]


def drivers(job: Job) -> tuple[Pump | None, ...]:
    """The job's pumps; or None, for gravity."""
    return job.pumps or (None,)


def lacks_pump(job: Job) -> bool:
    """Whether it marks a pump's position, but gives neither a pump nor a head."""
    position = job.pipeline.pump_position
    return position is not None and not job.pumps and not job.pipeline.components[position].head


def duty(job: Job) -> list[Duty]:
    """Find where each pump's curve meets each fluid's system curve.

    Args:
        job: The job, from `read_job` or `parse_job`.

    Returns:
        A duty for each fluid and pump, with its flow in m³/s and its head in m. With no pump, it is
        the flow by gravity.

    >>> job = srdb.read_job("job.toml")
    >>> [duty.status for duty in srdb.duty(job)]
    ['ok', 'ok', 'ok']
    """
    duties = []
    for fluid in job.fluids:
        system = SystemCurve(job.pipeline, fluid)
        with about(fluid.label):
            duties += [duty_point(system, pump, job.settings) for pump in drivers(job)]
    refusals = [n.message for found in duties for n in found.warnings if n.code == TOO_THICK]
    if len(refusals) == len(duties):
        raise InputError(refusals[0])
    return [replace(own, warnings=(*_shortfall(job, own), *own.warnings)) for own in duties]


def _shortfall(job: Job, found: Duty) -> list[Notice]:
    is_known = found.flow is not None or found.status == "no-flow"
    if not job.flow or not is_known or delivers(found, job.pumped_flow()):
        return []
    if found.pump is None and (lacks_pump(job) or found.status == "no-flow"):
        return []  # it is waiting for its pump
    driver, pump = "The pump" if found.pump else "The line", found.pump
    message = say(
        "{driver} delivers {flow:flow}, and the job needs {wanted:flow}.",
        driver=driver,
        flow=found.flow or 0.0,
        wanted=job.pumped_flow(),
    )
    if pump and (pump.top_speed or 0) > (pump.running_speed or 0):
        message += " It is set below its top speed."
        advice = by_medium(
            "`srdb speed` finds the speed that it needs.",
            "The Speed study finds the speed that it needs.",
        )
        message = sentences(message, advice)
    return [Notice(SHORT_OF_FLOW, message, SERIOUS)]


def system_curves(job: Job, duties: list[Duty]) -> list[tuple[Fluid, Floats, Floats]]:
    """Each fluid's system head against the pump's flow, on flows that all share."""
    systems = [SystemCurve(job.pipeline, fluid) for fluid in job.fluids]
    reach = [pump.flow_range[1] * (1.3 if pump.displaces else 1) for pump in job.pumps]
    found = [1.6 * (point.flow or 0) for point in duties]
    widest = (
        min(max(reach), 1.5 * max(found)) if reach and all(found) else max(reach or found or [0])
    )
    low, high = job.flow_range or (0, widest or 2 * (job.flow or 0.01))
    low = max(low, systems[0].least)
    flows = np.linspace(low, high if high > low else 2 * low, _CURVE_POINTS)
    for system in systems:
        flows = system.with_steps(flows)
    return [(system.fluid, flows, system.head(flows)) for system in systems]


@dataclass(frozen=True)
class Profile:
    """The line at a duty point. `analysis` is None where there is no duty point."""

    fluid: Fluid
    pump_name: str
    status: str
    analysis: Analysis | None
    warnings: tuple[Notice, ...]


def profile(job: Job, flow: float | None = None) -> list[Profile]:
    """Find the heads and pressures along a job's line.

    Args:
        job: The job, from `read_job` or `parse_job`.
        flow: In m³/s, with just the head that it needs. By default, each duty's flow and head.

    Returns:
        A profile for each fluid and pump.

    >>> job = srdb.read_job("job.toml")
    >>> len(srdb.profile(job)[0].analysis.components)
    9
    """
    return profiles_at(job, duty(job) if flow is None else [], flow)


def profiles_at(job: Job, duties: list[Duty], flow: float | None = None) -> list[Profile]:
    if job.pipeline.pump_position is None and (job.pumps or flow is not None):
        raise InputError(
            sentences(
                "A profile needs to know where the pump stands.",
                by_medium(
                    'Add the component { type = "pump" }.', "Add a Pump row to the pipeline."
                ),
            )
        )
    if flow is None and lacks_pump(job) and job.flow:
        flow = job.flow if all(found.status == "no-flow" for found in duties) else None
    if flow is None:
        found = [Profile(d.fluid, d.pump_name, d.status, d.analysis, d.warnings) for d in duties]
    else:
        lines = [balanced_line(job.pipeline, fluid, flow) for fluid in job.fluids]
        found = [
            Profile(
                line.fluid,
                "Balancing head",
                "ok" if line.grade.starved is None else "cavitating",
                line,
                line.warnings,
            )
            for line in lines
        ]
    return [
        replace(one, warnings=distinct([*one.warnings, *one.analysis.pressure_notices()]))
        if one.analysis
        else one
        for one in found
    ]


@dataclass(frozen=True)
class MethodSpread:
    """One duty point by each turbulent method. A spread is a range of flow over its mean.

    `sample_spread` is between a picked fluid's limits, by the job's own method.
    """

    duties: dict[str, Duty]
    method_spread: float | None
    sample_spread: float | None


def spread(job: Job) -> list[MethodSpread]:
    """Find how far the choice of turbulent method moves each duty.

    Args:
        job: The job, from `read_job` or `parse_job`.

    Returns:
        For each fluid and pump, its duty by each method, and their range over their mean.

    >>> job = srdb.read_job("job.toml")
    >>> sorted(srdb.spread(job)[0].duties)
    ['dodge-metzner', 'wilson-thomas', 'wilson-thomas-nominal']
    """
    runs = {
        method: duty(replace(job, pipeline=replace(job.pipeline, turbulent_method=method)))
        for method in TURBULENT_METHODS
    }
    own, results = runs[job.pipeline.turbulent_method], []
    for number, point in enumerate(own):
        methods = {method: duties[number] for method, duties in runs.items()}
        limits = [
            d for d in own if (d.fluid.name, d.pump_name) == (point.fluid.name, point.pump_name)
        ]
        results.append(MethodSpread(methods, _spread([*methods.values()]), _spread(limits)))
    return results


def _spread(duties: list[Duty]) -> float | None:
    flows = [found.flow for found in duties if found.flow]
    return float(np.ptp(flows) / np.mean(flows)) if len(flows) == len(duties) > 1 else None
