"""A job: a pipeline, its fluids and its pumps, read from a TOML file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field

from srdb import limits
from srdb.choices import TURBULENT_METHODS
from srdb.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    RISING,
    DocumentError,
    Flow,
    Length,
    Number,
    Place,
    Problem,
    Spec,
    Temperature,
    checked,
    one_of,
    parse_toml,
    read_text,
    with_plain_keys,
)
from srdb.errors import InputError, about, suggestion
from srdb.files import PathLike
from srdb.hydraulics.drive import DRIVERS, MOTOR_STANDARDS
from srdb.hydraulics.duty import DutySettings
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import DEFAULT_METHOD
from srdb.hydraulics.pipeline import Pipeline, atmosphere_at
from srdb.hydraulics.pumps import Pump
from srdb.jobs.component_specs import Part, checked_part, join
from srdb.jobs.fluid_spec import FluidSpec, JobFluid
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.stock import from_stock, stock_item
from srdb.jobs.study_specs import STUDY_SPECS
from srdb.store.handle import Store

LISTS = {"components": "component", "fluids": "fluid", "pumps": "pump"}
Entry = TypeVar("Entry")


class JobSpec(Spec):
    name: str = "Job"
    notes: str | None = None
    label: str | None = None
    flow: Annotated[Flow, NOT_NEGATIVE] | None = None
    flow_range: Annotated[tuple[Flow, Flow], RISING] | None = None
    temperature: Annotated[Temperature, Field(ge=0, le=100)] | None = None
    altitude: Annotated[Length, Field(ge=-500, le=6000)] = 0
    ambient_temperature: Annotated[Temperature, Field(ge=-60, le=70)] | None = None
    turbulent_method: Annotated[str, one_of(TURBULENT_METHODS, "turbulent method")] = DEFAULT_METHOD
    driver: Annotated[str, one_of(DRIVERS, "driver")] = "motor"
    motor_standard: Annotated[str, one_of(MOTOR_STANDARDS, "motor standard")] = "iec"
    npsh_margin: Annotated[Length, NOT_NEGATIVE] = DutySettings.npsh_margin
    derate: bool = False
    derate_shear_rate: Annotated[Number, POSITIVE] | None = None
    components: Any = None
    fluids: Any = None
    pumps: Any = None
    studies: Any = None


@dataclass(frozen=True)
class Job:
    """In SI. `entries` are the file's fluids, and `studies` its [studies] tables, as written."""

    name: str
    pipeline: Pipeline
    entries: tuple[JobFluid, ...]
    pumps: tuple[Pump, ...]
    flow: float | None
    flow_range: tuple[float, float] | None
    settings: DutySettings
    studies: Mapping[str, Mapping[str, Any]]
    label: str | None
    notes: str | None
    text: str
    stock_used: tuple[tuple[str, str], ...]

    @property
    def fluids(self) -> tuple[Fluid, ...]:
        return tuple(fluid for entry in self.entries for fluid in entry.fluids)

    @property
    def limit_notes(self) -> list[str]:
        """Whom each picked fluid's limits are for."""
        return [f"{entry.name}: {entry.limits_note}" for entry in self.entries if entry.limits_note]

    def design_flow(self, flow: float | None = None) -> float:
        if flow is None and self.flow is None:
            raise InputError("The job gives no flow. Add `flow = ...` to it, or give --flow.")
        return (self.flow or 0.0) if flow is None else flow

    def pumped_flow(self, flow: float | None = None) -> float:
        """Through the pump: `flow`, or else the job's with what the suction tees add."""
        added = self.pipeline.added_before_pump
        flow = self.design_flow() + added if flow is None else flow
        least = self.pipeline.least_flow + added
        if not (flow > 0 and flow >= least):
            raise InputError(f"The flow through the pump must be above {least * 1e3:g} l/s.")
        return flow


def read_job(source: PathLike, store: Store | None = None, **overrides: Any) -> Job:
    """A job from a file, or else the saved job of that name. `overrides` replace top-level keys."""
    store = store or Store()
    if Path(source).exists() or Path(source).suffix.lower() == ".toml":
        text = read_text(source)
    else:
        from srdb.store.saved import saved_job

        with about(f"There is no file {source}"):
            text = saved_job(store, str(source)).text
    with about(source):
        return parse_job(text, store, **overrides)


def parse_job(text: str, store: Store | None = None, **overrides: Any) -> Job:
    """A job from TOML text. A refusal lists every fault at once."""
    document = parse_toml(text) | {
        key: value for key, value in overrides.items() if value is not None
    }
    reader = _Reader(document, store or Store())
    top = checked(JobSpec, document, (), reader.problems) or JobSpec()
    atmosphere = atmosphere_at(top.altitude)
    parts = reader.each("components", reader.component)
    components, notices = join(parts, atmosphere, reader.problems)
    entries = reader.each(
        "fluids", lambda table, place: reader.fluid(table, place, top.temperature)
    )
    pumps = reader.each("pumps", reader.pump)
    studies = reader.studies()
    for key, found in (("components", parts), ("fluids", entries)):
        if not found and not any(problem.place == (key,) for problem in reader.problems):
            reader.problems.append(Problem((key,), f"A job needs at least one {LISTS[key]}."))
    for key, named in (("fluids", entries), ("pumps", pumps)):
        names = [entry.name if entry else None for entry in named]
        reader.problems += [
            Problem((key, n, "name"), f"'{name}' is used twice. Give each its own name.")
            for n, name in enumerate(names)
            if name and name in names[:n]
        ]
    if reader.problems:
        raise DocumentError(sorted(reader.problems, key=_reading_order))
    return Job(
        top.name,
        Pipeline(tuple(components), atmosphere, top.turbulent_method, tuple(notices)),
        tuple(filter(None, entries)),
        tuple(filter(None, pumps)),
        top.flow,
        top.flow_range,
        DutySettings(**{name: getattr(top, name) for name in vars(DutySettings())}),
        studies,
        top.label,
        top.notes,
        text,
        tuple(reader.stock_used),
    )


def _reading_order(problem: Problem) -> tuple[int, int]:
    section, number = (*problem.place, 0, 0)[:2]
    return [*LISTS].index(str(section)) if section in LISTS else -1, number if isinstance(
        number, int
    ) else 0


class _Reader:
    """Builds each entry, and gathers the problems of them all."""

    def __init__(self, document: dict[str, Any], store: Store) -> None:
        self.document, self.store = document, store
        self.problems: list[Problem] = []
        self.stock_used: dict[tuple[str, str], Any] = {}

    def each(
        self, key: str, build: Callable[[dict[str, Any], Place], Entry | None]
    ) -> list[Entry | None]:
        tables = self.document.get(key, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            self.problems.append(
                Problem((key,), f"This must be a list of tables: write [[{key}]].")
            )
            return []
        if len(tables) > limits.COMPONENTS:
            raise InputError(f"has {len(tables):,} {key}, over the limit of {limits.COMPONENTS:,}.")
        entries = []
        for number, table in enumerate(tables):
            try:
                entries.append(build(with_plain_keys(table), (key, number)))
            except InputError as error:
                self.problems.append(Problem((key, number), str(error)))
                entries.append(None)
        return entries

    def _stock(self, kind: str, table: dict[str, Any]) -> Any:
        if "stock" not in table:
            return None
        key = kind, str(table.pop("stock"))
        if key not in self.stock_used:
            self.stock_used[key] = stock_item(self.store, key[1], kind)
        return self.stock_used[key]

    def _with_stock(self, kind: str, table: dict[str, Any]) -> dict[str, Any]:
        item = self._stock(kind, table)
        return {"name": item.name, **item.definition, **table} if item else table

    def component(self, table: dict[str, Any], place: Place) -> Part | None:
        return checked_part(self._with_stock("component", table), place, self.problems)

    def pump(self, table: dict[str, Any], place: Place) -> Pump | None:
        spec = checked(PumpSpec, self._with_stock("pump", table), place, self.problems)
        return spec.pump(f"Pump {int(place[1]) + 1}") if spec else None

    def fluid(
        self, table: dict[str, Any], place: Place, temperature: float | None
    ) -> JobFluid | None:
        item = self._stock("fluid", table)
        spec = checked(FluidSpec, table, place, self.problems)
        if spec and item:
            return from_stock(self.store, item, spec, temperature)
        return spec.resolve(self.store, f"Fluid {int(place[1]) + 1}", temperature) if spec else None

    def studies(self) -> dict[str, dict[str, Any]]:
        tables = self.document.get("studies", {})
        if not isinstance(tables, dict):
            self.problems.append(Problem(("studies",), "Write each study as [studies.NAME]."))
            return {}
        found = {}
        for name, table in with_plain_keys(tables).items():
            if name not in STUDY_SPECS:
                self.problems.append(
                    Problem(("studies", name), f"Unknown study. {suggestion(name, STUDY_SPECS)}")
                )
            elif checked(STUDY_SPECS[name], table, ("studies", name), self.problems):
                found[name] = with_plain_keys(table)
        return found
