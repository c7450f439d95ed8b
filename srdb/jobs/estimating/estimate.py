"""An estimate of head for a user with no data. It invents no coefficient."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from srdb.common.documents import parse_toml, with_plain_keys
from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, about, distinct
from srdb.common.files import PathLike
from srdb.common.messages import say
from srdb.common.records import check_ds
from srdb.common.units import require_positive
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, DEFAULT_TEMPERATURE, Fluid
from srdb.hydraulics.straight_pipe import pipe_loss
from srdb.jobs.estimating.first_failure import FirstFailure, first_failures
from srdb.jobs.estimating.one_reading import HeadOf, LineHead, Reading
from srdb.jobs.estimating.published import published_near
from srdb.jobs.job import Job, parse_job, source_text
from srdb.jobs.studies.trials import cases_without
from srdb.picker.picked import picked_density
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store

_WIDE = 1.35  # the most friction over the least: a reading at the right rate leaves 1.2
_THINNEST = 3.0  # times water's stress: from there a pump's first failure is looked for
_MOST_TURBULENT = 0.1  # of the pipes' friction, in a line that counts as laminar
# A reading is odd at this many times the thickest published fluid, or with none, at this many Pa.
_ODD_RATIO, _ODD_STRESS = 30.0, 2000.0
_SAME_AS_WATER = 0.9  # of its viscosity: a reading below this is not of a sludge
_NOT_YOURS = Notice(
    "not-your-sludge",
    "The published fluids are not your sludge. Sludges of one DS can differ many times over, "
    "so those heads are examples and not limits. Do not choose a pump on them.",
)
_ONE_SAMPLE = Notice(
    "no-prediction-limits",
    "The range covers any shear-thinning sludge that gives this reading. It does not cover the "
    "reading's own error, how the sludge varies from day to day, or restarting the line.",
)
_FIXED_IN_CASES = Notice(
    "fixed-in-case",
    "The job's cases change the DS or the temperature, but an estimate cannot follow that: it "
    "takes the same stress in every case. Take the reading on the thickest and coldest sludge.",
)
_TURBULENT = Notice(
    "reading-turbulent",
    "A sludge this thin may flow turbulent here, and then one reading does not settle the head: "
    "it may lie outside this range. Size the pump for water too, and measure a whole flow curve.",
)


@dataclass(frozen=True)
class EstimatedHead:
    """`basis` is water, published or reading. A reading has a lower and an upper `limit`.

    `stress` is the fluid's, in Pa, at the estimate's shear rate. Heads are in m of the fluid.
    """

    basis: str
    fluid: str
    source: str
    stress: float
    total_head: float
    friction_head: float
    is_turbulent: bool
    density: float
    limit: str | None = None
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """`shear_rate`, in 1/s, is the one at which the stresses are given.

    That is `best_shear_rate`, the 8V/D of the pipe with most friction, unless a reading was taken
    at another. `failures` has the stress at which each of a job's pumps first fails a check.
    That allows for the job's `stress_margin`, in %, but the heads do not.
    """

    ds: float
    temperature: float
    flow: float
    shear_rate: float
    best_shear_rate: float
    heads: tuple[EstimatedHead, ...]
    failures: tuple[FirstFailure, ...]
    stress_margin: float
    warnings: tuple[Notice, ...]
    _heads_at: Callable[[float], tuple[LineHead, LineHead]] = field(repr=False, compare=False)

    def head_range(self, stress: float) -> tuple[float, float]:
        """The least and the most total head, in m, of a sludge with this stress in Pa."""
        least, most = self._heads_at(stress)
        return least.total, most.total


@dataclass(frozen=True)
class _Sludge:
    """What the user knows."""

    ds: float
    temperature: float | None
    density: float | None
    stress: float | None
    viscosity: float | None
    shear_rate: float | None

    def __post_init__(self) -> None:
        for name in ("density", "stress", "viscosity", "shear_rate"):
            if getattr(self, name) is not None:
                require_positive(name.replace("_", " "), getattr(self, name))
        if self.stress and self.viscosity:
            raise InputError(
                say("Give the reading as {flag.stress} or {flag.viscosity}, not both.")
            )
        if self.shear_rate and not (self.stress or self.viscosity):
            raise InputError(
                say(
                    "{flag.shear_rate} is that of a reading. Give {flag.stress} or "
                    "{flag.viscosity} too."
                )
            )

    @property
    def working_temperature(self) -> float:
        return DEFAULT_TEMPERATURE if self.temperature is None else self.temperature


def estimate_pipe(
    *,
    ds: float,
    flow: float,
    diameter: float,
    length: float,
    rise: float = 0.0,
    roughness: float | None = None,
    temperature: float | None = None,
    density: float | None = None,
    stress: float | None = None,
    viscosity: float | None = None,
    shear_rate: float | None = None,
) -> Estimate:
    """Say what is known of one straight pipe's head, with no data or with one reading.

    Args:
        ds: The sludge's dry solids content, in %.
        flow: In m³/s.
        diameter: The bore, in m.
        length: In m.
        rise: Of the outlet above the inlet, in m.
        roughness: Of the wall, in m. By default, that of new commercial steel.
        temperature: In °C. Without it, 20 °C is assumed.
        density: In kg/m³. By default it is worked out from the DS.
        stress: A viscometer's reading, in Pa.
        viscosity: In place of `stress`: the apparent viscosity, in Pa·s.
        shear_rate: Of the reading, in 1/s. By default, the pipe's 8V/D.

    Returns:
        The heads of water and of the published sludges near that DS; and, given a reading, the
        least and the most head that it allows.

    >>> found = srdb.estimate_pipe(ds=4, flow=0.015, diameter=0.15, length=800, stress=12)
    >>> round(found.shear_rate, 1), [round(head.total_head) for head in found.heads[-2:]]
    (45.3, [26, 31])
    """
    sludge = _Sludge(ds, temperature, density, stress, viscosity, shear_rate)
    require_positive("flow", flow)
    loss_of = partial(
        pipe_loss, flow=flow, diameter=diameter, length=length, rise=rise, roughness=roughness
    )

    def head_of(fluid: Fluid) -> LineHead:
        loss = loss_of(fluid)
        return LineHead(loss.total_head, loss.head_loss, loss.regime == "turbulent")

    water = loss_of(Fluid.water(sludge.working_temperature))
    return _estimate(sludge, flow, 8 * water.velocity / diameter, head_of, water.warnings)


def estimate(
    job: Job | PathLike,
    store: Store | None = None,
    *,
    ds: float,
    flow: float | None = None,
    temperature: float | None = None,
    density: float | None = None,
    stress: float | None = None,
    viscosity: float | None = None,
    shear_rate: float | None = None,
) -> Estimate:
    """Say what is known of a job's head, with no data or with one reading.

    Args:
        job: A job, its file or its saved name. Its fluids are not used, and a file needs none.
        store: The database of its stock. By default, `Store()`.
        ds: The sludge's dry solids content, in %.
        flow: In m³/s. By default, the job's own.
        temperature: In °C. By default the job's, or else 20 °C.
        density: In kg/m³. By default it is worked out from the DS.
        stress: A viscometer's reading, in Pa.
        viscosity: In place of `stress`: the apparent viscosity, in Pa·s.
        shear_rate: Of the reading, in 1/s. By default, the 8V/D of the pipe with most friction.

    Returns:
        The heads as `estimate_pipe` gives them, and the stress at which each pump first fails.

    >>> [head.basis for head in srdb.estimate("job.toml", ds=4).heads]
    ['water', 'published', 'published', 'published']
    """
    if isinstance(job, Job):
        sets_ds, job = any(case.ds for case in job.cases), cases_without(job, "ds")
    else:
        sets_ds, job = _without_fluids(job, store)
    heat = job.top.temperature if temperature is None else temperature
    sludge = _Sludge(ds, heat, density, stress, viscosity, shear_rate)
    job = replace(job, flow=job.design_flow(flow))
    job.pumped_flow()  # refuses a flow of zero
    rate = job.design_flow()

    def head_of(fluid: Fluid) -> LineHead:
        line = analyse_line(job.pipeline, fluid, rate)
        pipes = [loss for loss in line.components if loss.component.length]
        turbulent = sum(loss.friction_head for loss in pipes if loss.regime == "turbulent")
        is_turbulent = turbulent > _MOST_TURBULENT * sum(loss.friction_head for loss in pipes)
        return LineHead(line.system_head, line.whole.friction, is_turbulent)

    water = analyse_line(job.pipeline, Fluid.water(sludge.working_temperature), rate)
    diameters = defaultdict[float, float](float)  # the length in diameters, at each 8V/D
    for loss in water.components:
        part = loss.component
        diameters[8 * loss.velocity / part.diameter] += part.length * part.count / part.diameter
    best_rate, most = max(diameters.items(), key=lambda pair: pair[1] * bool(pair[0]))
    if not (best_rate and most):
        raise InputError("The job has no pipe that carries a flow, so no one shear rate matters.")
    found = _estimate(sludge, rate, best_rate, head_of, water.warnings, job)
    if sets_ds or any(case.temperature is not None for case in job.cases):
        return replace(found, warnings=(_FIXED_IN_CASES, *found.warnings))
    return found


def _without_fluids(source: PathLike, store: Store | None) -> tuple[bool, Job]:
    """Whether a case set the DS, and the job on water: its own fluids may have no data yet."""
    store = store or Store()
    text, folder = source_text(source, store)
    with about(source):
        cases, sets_ds = parse_toml(text).get("cases"), False
        if isinstance(cases, list) and all(isinstance(case, dict) for case in cases):
            cases = [with_plain_keys(case) for case in cases]
            sets_ds = bool([case.pop("ds") for case in cases if "ds" in case])
        water = [{"stock": "Water"}]
        return sets_ds, parse_job(text, store, folder=folder, fluids=water, cases=cases)


def _estimate(
    sludge: _Sludge,
    flow: float,
    best_rate: float,
    head_of: HeadOf,
    of_the_line: tuple[Notice, ...],
    job: Job | None = None,
) -> Estimate:
    temperature, rate = sludge.working_temperature, sludge.shear_rate or best_rate
    notices = [*check_ds(sludge.ds), *([ASSUMED_TEMPERATURE] if sludge.temperature is None else [])]
    density, assumed = picked_density(
        sludge.ds, temperature, None, PickSettings(density=sludge.density)
    )

    def row(basis: str, fluid: Fluid, source: str, warnings: tuple[Notice, ...]) -> EstimatedHead:
        stress = float(fluid.stress(rate))
        return EstimatedHead(
            basis, fluid.name, source, stress, *head_of(fluid), fluid.density, None, warnings
        )

    def reading(stress: float) -> Reading:
        return Reading(stress, rate, density, temperature)

    stress = sludge.stress or (sludge.viscosity and sludge.viscosity * rate)
    # A sludge is seldom turbulent where water is, so the roughness matters only to water's row.
    of_water = tuple(
        replace(own, grade=NOTE) if own.code == "default-roughness" else own for own in of_the_line
    )
    water = Fluid.water(temperature)
    heads = [row("water", water, "IAPWS", of_water)]
    for fluid, source, _ in published_near(sludge.ds, temperature):
        as_notes = (replace(own, grade=NOTE) for own in fluid.warnings)
        heads.append(row("published", fluid, source, tuple(as_notes)))
    if len(heads) > 1:
        notices.append(replace(_NOT_YOURS, grade=NOTE) if stress else _NOT_YOURS)
    if stress:
        if stress < _SAME_AS_WATER * heads[0].stress:
            raise InputError(
                say(
                    "A stress of {stress:stress.3} at {rate:number.3} 1/s is less than water's. "
                    "Check the reading and its unit.",
                    stress=stress,
                    rate=rate,
                )
            )
        notices += _odd_reading(stress, rate, heads[1:])
        heads += _reading_rows(reading(stress), head_of)
        notices += _reading_notices(heads[-2:], rate, best_rate, of_the_line)
    failures = first_failures(job, reading(_THINNEST * heads[0].stress), head_of) if job else []
    return Estimate(
        ds=sludge.ds,
        temperature=temperature,
        flow=flow,
        shear_rate=rate,
        best_shear_rate=best_rate,
        heads=tuple(heads),
        failures=tuple(failures),
        stress_margin=job.top.stress_margin if job else 0,
        warnings=distinct([*notices, *assumed]),
        _heads_at=lambda own: reading(own).heads(head_of),
    )


def _odd_reading(stress: float, rate: float, published: list[EstimatedHead]) -> list[Notice]:
    likely = _ODD_RATIO * max((head.stress for head in published), default=_ODD_STRESS / _ODD_RATIO)
    message = say(
        "The reading is a stress of {stress:stress.3} at {rate:number.3} 1/s, which is very high "
        "for this DS. Check its unit: a viscometer often shows centipoise, written as '250 cP'.",
        stress=stress,
        rate=rate,
    )
    return [Notice("odd-stress", message, SERIOUS)] if stress > likely else []


def _reading_rows(reading: Reading, head_of: HeadOf) -> list[EstimatedHead]:
    return [
        EstimatedHead(
            "reading",
            "Your reading",
            "Your viscometer",
            reading.stress,
            *head,
            reading.density,
            limit,
        )
        for limit, head in zip(("lower", "upper"), reading.heads(head_of), strict=True)
    ]


def _reading_notices(
    limits: list[EstimatedHead], rate: float, best_rate: float, of_the_line: tuple[Notice, ...]
) -> list[Notice]:
    least, most = limits
    if most.is_turbulent:
        return [_TURBULENT, _ONE_SAMPLE, *(n for n in of_the_line if n.code == "default-roughness")]
    message = say(
        "The range is wide because the reading is not at the line's own shear rate. One at "
        "{rate:number.3} 1/s would narrow it.",
        rate=best_rate,
    )
    is_wide = most.friction_head > _WIDE * least.friction_head and rate != best_rate
    return [_ONE_SAMPLE, *([Notice("reading-at-other-rate", message, NOTE)] if is_wide else [])]
