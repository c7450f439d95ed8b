"""A job file, read and checked. No fluid is picked here: that is for `srdb.jobs.job`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import Field

from srdb.common import limits
from srdb.common.choices import FITTING_REYNOLDS, TURBULENT_METHODS
from srdb.common.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    RISING,
    Flow,
    Length,
    Number,
    Place,
    Problem,
    Spec,
    Temperature,
    checked,
    one_of,
    with_plain_keys,
)
from srdb.common.errors import NOTE, InputError, Notice, suggestion
from srdb.common.files import PathLike
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.components import Component
from srdb.hydraulics.drive import DRIVERS, MOTOR_STANDARDS
from srdb.hydraulics.duty import DutySettings
from srdb.hydraulics.friction import DEFAULT_METHOD
from srdb.hydraulics.high_points import with_air_valves
from srdb.hydraulics.pipeline import Pipeline, atmosphere_at
from srdb.hydraulics.pumps import Pump
from srdb.jobs.cases import CaseSpec
from srdb.jobs.component_specs import Part, Route, checked_part
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.joining import join
from srdb.jobs.levels import SAME_LEVEL, inlet_elevation, with_rises
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.routes import with_points
from srdb.jobs.stock import StockItem, stock_item, thaw_stock
from srdb.jobs.study_specs import STUDY_SPECS, Margin, VelocityRange
from srdb.store.handle import Store

Entry = TypeVar("Entry")
_NO_INLET_TANK = Notice(
    "no-inlet-tank",
    "The line starts with no tank, so it is taken to be fed at atmospheric pressure, with no "
    "entrance loss.",
    NOTE,
)


class SharedSpec(Spec):
    """The top-level keys of a job, and of a network."""

    name: str = "Job"
    notes: str | None = None
    label: str | None = None
    temperature: Annotated[Temperature, Field(ge=0, le=100)] | None = None
    altitude: Annotated[Length, Field(ge=-500, le=6000)] = 0
    ambient_temperature: Annotated[Temperature, Field(ge=-60, le=70)] | None = None
    turbulent_method: Annotated[str, one_of(TURBULENT_METHODS, "turbulent method")] = DEFAULT_METHOD
    fitting_reynolds: Annotated[str, one_of(FITTING_REYNOLDS, "Reynolds number")] = "slatter"
    driver: Annotated[str, one_of(DRIVERS, "driver")] = "motor"
    motor_standard: Annotated[str, one_of(MOTOR_STANDARDS, "motor standard")] = "iec"
    npsh_margin: Annotated[Length, NOT_NEGATIVE] = DutySettings.npsh_margin
    stress_margin: Margin = 0
    velocity_range: VelocityRange = (0.7, 2.3)
    derate: bool = False
    derate_shear_rate: Annotated[Number, POSITIVE] | None = None
    document: str | None = None
    revision: str | None = None
    fluids: Any = None
    pumps: Any = None
    cases: Any = None

    @property
    def duty_settings(self) -> DutySettings:
        return DutySettings(**{name: getattr(self, name) for name in vars(DutySettings())})

    def in_units(self, settings: DutySettings, units: str) -> DutySettings:
        """US tables go with NEMA motors, unless the file names a standard."""
        if units != "us" or "motor_standard" in self.model_fields_set:
            return settings
        return replace(settings, motor_standard="nema")


class JobSpec(SharedSpec):
    flow: Annotated[Flow, NOT_NEGATIVE] | None = None
    flow_range: Annotated[tuple[Flow, Flow], RISING] | None = None
    components: Any = None
    studies: Any = None


class FluidEntry(NamedTuple):
    spec: FluidSpec
    stock: StockItem | None


@dataclass(frozen=True)
class JobDocument:
    """None stands for an entry that was refused, and `problems` says why."""

    top: JobSpec
    pipeline: Pipeline
    fluids: list[FluidEntry | None]
    pumps: list[Pump | None]
    cases: list[CaseSpec | None]
    studies: dict[str, dict[str, Any]]
    stock_used: dict[tuple[str, str], StockItem]
    problems: list[Problem]


def read_document(tables: dict[str, Any], store: Store, folder: PathLike | None) -> JobDocument:
    """`store` gives the stock that the job names, and `folder` its routes' files."""
    reader = Reader(store, folder)
    top = checked(JobSpec, tables, (), reader.problems) or JobSpec()
    atmosphere = atmosphere_at(top.altitude)
    parts = reader.each(tables, "components", reader.component, needed=True)
    parts = with_rises(parts, reader.problems)
    joined, notices = join(parts, atmosphere, reader.problems)
    (components,) = with_air_valves([joined])
    if parts and parts[0] and parts[0].type != "tank":
        notices.append(_NO_INLET_TANK)
    notices += [*reader.notices, *assumed_valves(parts, components)]
    fluids = reader.each(tables, "fluids", reader.fluid, needed=True)
    pumps = reader.each(tables, "pumps", reader.pump)
    cases = reader.each(tables, "cases", reader.case, most=limits.JOB_CASES)
    pipeline = Pipeline(components, atmosphere, top.turbulent_method, (), top.fitting_reynolds)
    notices += [] if reader.problems else _levels_that_disagree(pipeline)
    return JobDocument(
        top,
        replace(pipeline, warnings=tuple(notices), inlet_elevation=inlet_elevation(parts)),
        fluids,
        pumps,
        cases,
        _studies(tables.get("studies", {}), reader.problems),
        reader.stock_used,
        reader.problems,
    )


def _levels_that_disagree(pipeline: Pipeline) -> list[Notice]:
    """Only a route's rises count, so a step between two surveys would be lost in silence."""
    if sum(bool(part.points) for part in pipeline.components) < 2:
        return []
    surveyed = [
        (number, datum)
        for number, datum in pipeline.survey_datums.items()
        if pipeline.components[number].points[0][1]  # one that starts at zero has no datum
    ]
    notices = []
    for (_, before), (number, datum) in pairwise(surveyed):
        if abs(datum - before) > SAME_LEVEL:
            start = pipeline.components[number].points[0][1]
            message = say(
                "The survey of component {number} starts at a level of {start:length.5}, but by "
                "the survey before it the line is then at {reached:length.5}. The step between "
                "them is not counted. If it is real, add a pipe that has that rise.",
                number=number + 1,
                start=start,
                reached=start + before - datum,
            )
            notices.append(Notice("surveys-disagree", message))
    return notices


def assumed_valves(parts: Sequence[Part | None], components: Sequence[Component]) -> list[Notice]:
    """Where a route that says nothing of air valves has been given some."""
    said = {"vented", "air_valves"}
    if not any(
        isinstance(part, Route) and not said & part.model_fields_set and component.air_valves
        for part, component in zip(parts, components, strict=False)
    ):
        return []
    message = sentences(
        "Each high point of a route is taken to have an air valve.",
        remedy("To settle that, give {key.vented} or {key.air_valves}."),
    )
    return [Notice("air-valves-assumed", message, NOTE)]


class Reader:
    """Builds each entry, and gathers the problems of them all."""

    def __init__(self, store: Store, folder: PathLike | None) -> None:
        self.store, self.folder = store, folder
        self.problems: list[Problem] = []
        self.notices: list[Notice] = []
        self.stock_used: dict[tuple[str, str], StockItem] = {}

    def each(
        self,
        parent: Mapping[str, Any],
        key: str,
        build: Callable[[dict[str, Any], Place], Entry | None],
        *,
        within: Place = (),
        needed: bool = False,
        most: int = limits.COMPONENTS,
    ) -> list[Entry | None]:
        tables, place = parent.get(key, []), (*within, key)
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            self.problems.append(Problem(place, f"This must be a list of tables: write [[{key}]]."))
            return []
        if len(tables) > most:
            raise InputError(f"There are {len(tables):,} {key}, over the limit of {most:,}.")
        if needed and not tables:
            self.problems.append(Problem(place, f"This needs at least one {key[:-1]}."))
        entries = []
        for number, table in enumerate(tables):
            try:
                entries.append(build(with_plain_keys(table), (*place, number)))
            except InputError as error:
                self.problems.append(Problem((*place, number), str(error)))
                entries.append(None)
        return entries

    def _stock(self, kind: str, table: dict[str, Any]) -> StockItem | None:
        if "stock" not in table:
            return None
        key = kind, str(table.pop("stock"))
        if key not in self.stock_used:
            self.stock_used[key] = stock_item(self.store, key[1], kind)
        return self.stock_used[key]

    def _with_stock(self, kind: str, table: dict[str, Any]) -> dict[str, Any]:
        item = self._stock(kind, table)
        return item.with_keys(table) if item else table

    def component(self, table: dict[str, Any], place: Place) -> Part | None:
        table, notices = with_points(self._with_stock("component", table), self.folder)
        self.notices += notices
        return checked_part(table, place, self.problems)

    def pump(self, table: dict[str, Any], place: Place) -> Pump | None:
        spec = checked(PumpSpec, self._with_stock("pump", table), place, self.problems)
        return spec.pump(f"Pump {int(place[1]) + 1}") if spec else None

    def fluid(self, table: dict[str, Any], place: Place) -> FluidEntry | None:
        if "frozen" in table and "stock" in table:
            item: StockItem | None = thaw_stock(table["frozen"], str(table.pop("stock")))
        else:
            item = self._stock("fluid", table)
        spec = checked(FluidSpec, table, place, self.problems)
        return FluidEntry(spec, item) if spec else None

    def case(self, table: dict[str, Any], place: Place) -> CaseSpec | None:
        return checked(CaseSpec, table, place, self.problems)


def _studies(tables: object, problems: list[Problem]) -> dict[str, dict[str, Any]]:
    if not isinstance(tables, dict):
        problems.append(Problem(("studies",), "Write each study as [studies.NAME]."))
        return {}
    found = {}
    for name, table in with_plain_keys(tables).items():
        if name not in STUDY_SPECS:
            message = f"Unknown study. {suggestion(name, STUDY_SPECS)}"
            problems.append(Problem(("studies", name), message))
        elif checked(STUDY_SPECS[name], table, ("studies", name), problems):
            found[name] = with_plain_keys(table)
    return found
