"""Which bore, and which pump."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from srdb.errors import InputError, Notice
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.straight_pipe import area
from srdb.jobs.job import Job
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.stock import stock
from srdb.jobs.studies.changes import PipeRun, pipe_run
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


def size(
    job: Job,
    flow: float | None = None,
    *,
    bores: Sequence[float] | None = None,
    run: str = "discharge",
    velocity_range: tuple[float, float] = (0.7, 2.3),
    costs: Costs | None = None,
    pipe_prices: Mapping[float, float] | None = None,
) -> list[BoreOption]:
    """Compare bores (m): those given, else those priced (a metre), else schedule 40 steel's."""
    wanted, costs, prices = job.design_flow(flow), costs or Costs(), pipe_prices or {}
    require_positive("flow", wanted)
    for price in prices.values():
        require_positive("pipe price", price, or_zero=True)
    varied = pipe_run(job.pipeline, run)
    bores = sorted(set(bores or prices or _standard_bores(wanted, velocity_range)))
    results = []
    for entry in job.entries:
        for fluid in entry.fluids:
            options = [
                _bore_option(varied, fluid, entry.ds, wanted, bore, velocity_range, costs, prices)
                for bore in bores
            ]
            ranks, notices = ranked([option.running for option in options], "a price for each bore")
            notices += [varied.notice, *([] if costs.efficiency else [_HYDRAULIC])]
            best = min(
                (rank for rank, o in zip(ranks, options, strict=True) if rank and o.velocity_ok),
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


def _standard_bores(flow: float, velocities: tuple[float, float]) -> list[float]:
    from fluids.piping import schedule_lookup

    bores = [millimetres / 1000 for millimetres in schedule_lookup["40"][1]]
    near = [bore for bore in bores if velocities[0] / 2.5 <= flow / area(bore) <= velocities[1] * 2]
    if not near:
        raise InputError("No standard bore suits this flow. List some with --bores.")
    return near


def _bore_option(
    run: PipeRun,
    fluid: Fluid,
    ds: float | None,
    flow: float,
    bore: float,
    velocities: tuple[float, float],
    costs: Costs,
    prices: Mapping[float, float],
) -> BoreOption:
    try:
        line = analyse_line(run.with_bore(bore), fluid, flow)
    except InputError as error:
        return BoreOption(fluid, bore, (Notice("no-solution", str(error)),))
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
    capital = next(
        (price * run.length for known, price in prices.items() if abs(known / bore - 1) < 1e-4),
        None,
    )
    pumped = flow + line.pipeline.added_before_pump
    running = costs.running(fluid, ds, pumped, line.system_head, costs.efficiency or 1, capital)
    return BoreOption(
        fluid, bore, tuple(notices), pipe.velocity, pipe.regime, line.system_head, in_range, running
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
    if found.status != "ok" or found.head is None or (found.flow or 0) < flow * (1 - 1e-6):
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
