"""Which bore, and which pump."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from srdb.errors import InputError, Notice, listed
from srdb.hydraulics import sizes
from srdb.hydraulics.analysis import Analysis, balanced_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, duty_point, npsh_notices
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.sizes import PipeSize
from srdb.hydraulics.straight_pipe import area
from srdb.jobs.changes import PipeRun, pipe_run
from srdb.jobs.checking.findings import FAIL
from srdb.jobs.checking.line_checks import against_rating
from srdb.jobs.job import Job
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.stock import stock
from srdb.jobs.studies.costs import Costs, Running, ranked
from srdb.jobs.studies.speed import speed_for
from srdb.store.handle import Store
from srdb.units import require_positive

_HYDRAULIC = Notice(
    "hydraulic-energy",
    "No efficiency was given: the energy is hydraulic, and the bill will be higher.",
)


@dataclass(frozen=True)
class BoreOption:
    """`recommended` marks the best rank among those inside the velocity range."""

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
    """Compare bores (m): those given, else those priced (a metre), else schedule 40 steel's.

    With a `catalogue`, such as "PE100 SDR17", they are its sizes, and `bores` and `pipe_prices`
    name them by their nominal diameters. The velocity range is the job's unless given.
    """
    wanted, costs, prices = job.design_flow(flow), costs or Costs(), pipe_prices or {}
    require_positive("flow", wanted)
    for price in prices.values():
        require_positive("pipe price", price, or_zero=True)
    varied, velocities = pipe_run(job.pipeline, run), velocity_range or job.top.velocity_range
    candidates = _candidates(sorted(set(bores or prices)), catalogue, wanted, velocities)
    results = []
    for entry in job.entries:
        for fluid in entry.fluids:
            options = [
                _bore_option(
                    job, varied, fluid, entry.ds, wanted, candidate, velocities, costs, prices
                )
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
    faults = {"below-vapour-pressure", "air-in-suction", "over-rating", "low-npsh-margin"}
    return option.velocity_ok and not any(notice.code in faults for notice in option.warnings)


def _candidates(
    named: list[float], series: str | None, flow: float, velocities: tuple[float, float]
) -> list[float] | list[PipeSize]:
    if named and not series:
        return named
    every = sizes.catalogue(series or "steel sch40")
    if named:
        by_nominal = {round(size.nominal, 6): size for size in every}
        if unknown := [f"{bore * 1e3:g}" for bore in named if round(bore, 6) not in by_nominal]:
            raise InputError(f"{series} has no size of {listed(unknown)} mm nominal.")
        return [by_nominal[round(bore, 6)] for bore in named]
    near = [s for s in every if velocities[0] / 2.5 <= flow / area(s.bore) <= velocities[1] * 2]
    if not near:
        raise InputError("No standard bore suits this flow. List some with --bores.")
    return near if series else [size.bore for size in near]


def _npsh_notices(job: Job, line: Analysis) -> list[Notice]:
    """Where the suction leaves none of the job's pumps its margin, at their set speeds."""
    pumped = line.flow + line.pipeline.added_before_pump
    pumps = [pump.at_density(line.fluid.density) for pump in job.pumps]
    needs = [pump.npsh_at(pump.rated_flow(pumped, line.system_head)) for pump in pumps]
    known = [need for need in needs if need is not None]
    if not known or line.npsh_available is None:
        return []
    return npsh_notices(line.npsh_available - min(known), job.settings)


def _bore_option(
    job: Job,
    run: PipeRun,
    fluid: Fluid,
    ds: float | None,
    flow: float,
    candidate: float | PipeSize,
    velocities: tuple[float, float],
    costs: Costs,
    prices: Mapping[float, float],
) -> BoreOption:
    if isinstance(candidate, PipeSize):
        size, bore, priced_as = candidate, candidate.bore, candidate.nominal
    else:
        size, bore, priced_as = None, candidate, candidate
    try:
        line = balanced_line(run.with_size(size) if size else run.with_bore(bore), fluid, flow)
    except InputError as error:
        return BoreOption(
            fluid, bore, (Notice("no-solution", str(error)),), size=size.name if size else None
        )
    # Tees give the run several velocities. One that is out of range is the one to show.
    pipes, notices = [line.components[n] for n in run.pipes], list(line.warnings)
    outside = [one for one in pipes if not velocities[0] <= one.velocity <= velocities[1]]
    pipe, in_range = (outside or pipes)[0], not outside
    if not in_range:
        notices.append(
            Notice(
                "velocity-out-of-range",
                f"The velocity lies outside {velocities[0]:g}-{velocities[1]:g} m/s.",
            )
        )
    if min(run.pipes) < (line.pipeline.pump_position or 0):
        notices += _npsh_notices(job, line)
    # A bare bore keeps the ratings of the job's pipe.
    pressures = line.grade.internal * line.weight
    for found in against_rating(line.pipeline, pressures, line.pipeline.first_pushed, "Running"):
        if found.result == FAIL:
            message = f"{found.detail[:-1]}: {found.value:.4g} kPa, over {found.allowed:.4g} kPa."
            notices.append(Notice("over-rating", message))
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
    )


@dataclass(frozen=True)
class PumpOption:
    """Only a pump that delivers the flow, and whose efficiency is known, has a rank."""

    duty: Duty
    delivers: bool
    running: Running
    warnings: tuple[Notice, ...]
    rank: int | None = None


def rank_pumps(
    job: Job, store: Store, flow: float | None = None, *, costs: Costs | None = None
) -> list[PumpOption]:
    """Rank the job's pumps and the stock pumps for a flow. Each moves the same yearly volume.

    A pump with a speed range runs at the speed that gives the flow; any other at its own.
    """
    wanted, costs = job.pumped_flow(flow), costs or Costs()
    stocked = [
        PumpSpec.model_validate(item.definition).pump(item.name) for item in stock(store, "pump")
    ]
    pumps = list({pump.name: pump for pump in (*stocked, *job.pumps)}.values())
    if not pumps:
        raise InputError("There is no pump to rank. Add some with `srdb stock add-pump`.")
    results = []
    for entry in job.entries:
        for fluid in entry.fluids:
            system = SystemCurve(job.pipeline, fluid)
            options = [_pump_option(job, system, pump, entry.ds, wanted, costs) for pump in pumps]
            ranks, notices = ranked([option.running for option in options], "each pump's price")
            options = [
                replace(o, rank=r, warnings=(*notices, *o.warnings))
                for o, r in zip(options, ranks, strict=True)
            ]
            results += sorted(options, key=lambda option: option.rank or len(pumps) + 1)
    return results


def _pump_option(
    job: Job, system: SystemCurve, pump: Pump, ds: float | None, flow: float, costs: Costs
) -> PumpOption:
    adjustable = pump.rated_speed and (pump.min_speed is not None or pump.max_speed)
    found = speed_for(system, pump, flow, job.settings).duty if adjustable else None
    if found is None and adjustable and pump.min_speed:
        slowest = duty_point(system, replace(pump, speed=pump.min_speed), job.settings)
        found = slowest if (slowest.flow or 0) >= flow else None
    found = found or duty_point(system, pump, job.settings)
    falls_short = (found.flow or 0) < flow * (1 - 1e-6)
    is_stopped = found.warning("relief-lifts")
    if not is_stopped and found.warning("cannot-fill"):  # it may be run faster to fill the line
        fastest = replace(pump, speed=pump.max_speed or pump.speed)
        is_stopped = duty_point(system, fastest, job.settings).warning("cannot-fill")
    if found.status != "ok" or found.head is None or falls_short or is_stopped:
        return PumpOption(found, False, Running(), found.warnings)
    efficiency = found.efficiency or costs.efficiency
    if efficiency is None:
        notice = Notice(
            "no-efficiency", "Not ranked: its efficiency is unknown. Give a curve, or --efficiency."
        )
        return PumpOption(found, True, Running(), (*found.warnings, notice))
    capital = None if pump.price is None else pump.price * pump.count
    return PumpOption(
        found,
        True,
        costs.running(system.fluid, ds, flow, found.head, efficiency, capital),
        found.warnings,
    )
