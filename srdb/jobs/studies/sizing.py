"""Which bore."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, listed
from srdb.common.messages import Span, say
from srdb.common.units import require_positive
from srdb.hydraulics import sizes
from srdb.hydraulics.analysis import balanced_line
from srdb.hydraulics.components import Component
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.sizes import PipeSize
from srdb.hydraulics.straight_pipe import area
from srdb.jobs.changes import PipeRun, pipe_run
from srdb.jobs.checking.judging import Judgement, judge
from srdb.jobs.job import Job
from srdb.jobs.solving import drivers
from srdb.jobs.studies.costs import Costs, Running, ranked
from srdb.jobs.studies.trials import cases_without, trial_job

_BORE_FAULTS = {"pressure": "over-rating", "npsh": "low-npsh-margin", "restart": "cannot-restart"}
_HYDRAULIC = Notice(
    "hydraulic-energy",
    "No pump efficiency was given, so the energy is only that put into the fluid. The bill will "
    "be higher.",
    NOTE,
)


@dataclass(frozen=True)
class BoreOption:
    """`recommended` marks the best rank among those inside the velocity range that fail no check.

    `binding` is a check that fails with this bore, and `unchecked` are those that lacked data.
    """

    fluid: Fluid
    diameter: float
    warnings: tuple[Notice, ...]
    velocity: float | None = None
    regime: str | None = None
    system_head: float | None = None
    velocity_ok: bool = False
    running: Running = field(default_factory=Running)
    rank: int | None = None
    recommended: bool = False
    size: str | None = None
    rating: float | None = None
    water_head: float | None = None
    binding: str | None = None
    unchecked: tuple[str, ...] = ()


def size(
    job: Job,
    flow: float | None = None,
    *,
    bores: Sequence[float] | None = None,
    run: str = "discharge",
    velocity_range: tuple[float, float] | None = None,
    costs: Costs | None = None,
    pipe_prices: Mapping[float, float] | None = None,
    catalogue: str | None = None,
) -> list[BoreOption]:
    """Compare bores for a job's pipe, and recommend the best that fails no check.

    Args:
        job: The job, from `read_job` or `parse_job`.
        flow: Into the line, in m³/s. By default, the job's.
        bores: In m. By default those that are priced, or else those of schedule 40 steel.
        run: The pipe whose bore is varied: "discharge", "suction" or "all".
        velocity_range: The lowest and highest velocity wanted, in m/s. By default, the job's.
        costs: For a whole-life cost. Without them, bores are ranked by energy.
        pipe_prices: The price of a metre of pipe, by bore in m.
        catalogue: A series of sizes, such as "PE100 SDR17". `bores` and `pipe_prices` then name
            its sizes by their nominal diameters.

    Returns:
        An option for each fluid and bore.

    >>> job = srdb.read_job("job.toml")
    >>> {option.diameter for option in srdb.size(job, bores=[0.05, 0.15]) if option.recommended}
    {0.15}
    """
    wanted, costs, prices = job.design_flow(flow), costs or Costs(), pipe_prices or {}
    require_positive("flow", wanted)
    for price in prices.values():
        require_positive("pipe price", price, or_zero=True)
    varied, velocities = pipe_run(job.pipeline, run), velocity_range or job.top.velocity_range
    candidates = _candidates(sorted(set(bores or prices)), catalogue, wanted, velocities)
    results = []
    for entry in job.entries:
        for limit in range(len(entry.fluids)):
            trial = trial_job(job, entry, limit, None, wanted + job.pipeline.added_before_pump)
            trial = replace(trial, pumps=job.pumps)
            options = [
                _bore_option(trial, varied, candidate, velocities, costs, prices)
                for candidate in candidates
            ]
            ranks, notices = ranked([option.running for option in options], "a price for each bore")
            notices += [varied.notice, *([] if costs.efficiency else [_HYDRAULIC])]
            best = min(
                (rank for rank, o in zip(ranks, options, strict=True) if rank and _is_fit(o)),
                default=0,
            )
            results += [
                replace(
                    option,
                    rank=rank,
                    recommended=rank == best,
                    warnings=(*notices, *option.warnings),
                )
                for option, rank in zip(options, ranks, strict=True)
            ]
    return results


def _is_fit(option: BoreOption) -> bool:
    return option.velocity_ok and option.binding is None


def _candidates(
    named: list[float], series: str | None, flow: float, velocities: tuple[float, float]
) -> list[float] | list[PipeSize]:
    if named and not series:
        return named
    every = sizes.catalogue(series or "steel sch40")
    if named:
        by_nominal = {round(size.nominal, 6): size for size in every}
        if unknown := [bore for bore in named if round(bore, 6) not in by_nominal]:
            raise InputError(
                say(
                    "{series} has no size with a nominal diameter of {bores:bore}.",
                    series=series,
                    bores=unknown,
                )
            )
        return [by_nominal[round(bore, 6)] for bore in named]
    near = [s for s in every if velocities[0] / 2.5 <= flow / area(s.bore) <= velocities[1] * 2]
    if not near:
        raise InputError(say("No standard bore suits this flow. List some with {flag.bores}."))
    return near if series else [size.bore for size in near]


def _judged_bore(job: Job) -> tuple[Judgement, list[Notice]]:
    """With whatever head the flow needs, and then with the job's own pump: any one of them."""
    sizing = judge(_with_pump_to_choose(job))
    if sizing.failure:
        return sizing, [Notice(_BORE_FAULTS[sizing.failure.check], (sizing.failure_text), SERIOUS)]
    is_driven = job.pumps or job.pipeline.fixed_head or _may_run_by_gravity(job)
    trials = [
        judge(replace(job, pumps=(pump,) if pump else ())) for pump in drivers(job) if is_driven
    ]
    best = next((trial for trial in trials if not trial.failure), trials[0] if trials else sizing)
    starves = (
        [Notice("low-npsh-margin", best.failure_text, SERIOUS)] if best.binding == "npsh" else []
    )
    passing = [
        repr(pump.name) for pump, trial in zip(job.pumps, trials, strict=False) if not trial.failure
    ]
    if 0 < len(passing) < len(job.pumps):
        message = (
            f"This bore works only with {listed(passing)}. The job's other pumps fail a check."
        )
        return best, [Notice("some-pumps-fail", message), *best.notices]
    return best, starves or best.notices


def _may_run_by_gravity(job: Job) -> bool:
    """A line that climbs, and marks no pump, is taken to be waiting for one."""
    return job.pipeline.pump_position is None and job.pipeline.static_head(job.fluids[0]) < 0


def _with_pump_to_choose(job: Job) -> Job:
    parts = [replace(part, head=0.0) for part in job.pipeline.components]
    if job.pipeline.pump_position is None:
        bore, roughness = parts[0].diameter, parts[0].roughness
        inlet = Component(type="pump", diameter=bore, outlet_diameter=bore, roughness=roughness)
        parts.insert(1 if job.pipeline.source else 0, inlet)
    pipeline = replace(job.pipeline, components=tuple(parts))
    return replace(cases_without(job, "speed", "count"), pipeline=pipeline, pumps=())


def _bore_option(
    job: Job,
    run: PipeRun,
    candidate: float | PipeSize,
    velocities: tuple[float, float],
    costs: Costs,
    prices: Mapping[float, float],
) -> BoreOption:
    """Of a job with one fluid. A bare bore keeps the ratings of the job's pipe."""
    fluid, ds, flow = job.fluids[0], job.entries[0].ds, job.design_flow()
    if isinstance(candidate, PipeSize):
        size, bore, priced_as = candidate, candidate.bore, candidate.nominal
    else:
        size, bore, priced_as = None, candidate, candidate
    try:
        line = balanced_line(run.with_size(size) if size else run.with_bore(bore), fluid, flow)
        judged, faults = _judged_bore(replace(job, pipeline=line.pipeline))
    except InputError as error:
        return BoreOption(
            fluid,
            bore,
            (Notice("no-solution", str(error), SERIOUS),),
            size=size.name if size else None,
        )
    # Tees give the run several velocities. One that is out of range is the one to show.
    pipes, notices = [line.components[n] for n in run.pipes], [*faults, *line.warnings]
    outside = [one for one in pipes if not velocities[0] <= one.velocity <= velocities[1]]
    pipe, in_range = (outside or pipes)[0], not outside
    if not in_range:
        notices.append(
            Notice(
                "velocity-out-of-range",
                (
                    say(
                        "The velocity is outside the range wanted, {wanted:velocity}.",
                        wanted=Span(*velocities),
                    )
                ),
                NOTE,
            )
        )
    capital = next(
        (
            price * run.length
            for known, price in prices.items()
            if abs(known / priced_as - 1) < 1e-4
        ),
        None,
    )
    pumped = flow + line.pipeline.added_before_pump
    running = costs.running(fluid, ds, pumped, line.system_head, costs.efficiency or 1, capital)
    return BoreOption(
        fluid,
        bore,
        tuple(notices),
        pipe.velocity,
        pipe.regime,
        line.system_head,
        in_range,
        running,
        size=size.name if size else None,
        rating=size.rating if size else None,
        water_head=line.water_head,
        binding=judged.binding,
        unchecked=judged.unchecked,
    )
