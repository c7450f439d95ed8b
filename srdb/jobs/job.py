"""A job: a pipeline, its fluids and its pumps, with every fluid picked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from srdb.common.documents import LISTS, DocumentError, Problem, parse_toml, read_text
from srdb.common.errors import InputError, about, choose
from srdb.common.files import PathLike
from srdb.common.messages import by_medium, joined, say, sentences
from srdb.hydraulics.duty import DutySettings
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.jobs.cases import CaseSpec
from srdb.jobs.document import FluidEntry, JobDocument, JobSpec, read_document
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.freezing import Reading
from srdb.jobs.stock import from_stock
from srdb.store.handle import Store


@dataclass(frozen=True)
class Job:
    """In SI. `entries` are the file's fluids, and `studies` its [studies] tables, as written.

    `case` names the one of `cases` that has been applied, if any.
    """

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
    cases: tuple[CaseSpec, ...] = ()
    case: str | None = None
    _top: JobSpec | None = None
    _reading: Reading | None = field(default=None, repr=False, compare=False)

    def frozen(self) -> str:
        """The job's text, holding all that it took from the database and from other files."""
        return self._reading.frozen() if self._reading else self.text

    @property
    def top(self) -> JobSpec:
        """The top-level keys, and which of them the file gave."""
        return self._top or JobSpec()

    @property
    def fluids(self) -> tuple[Fluid, ...]:
        return tuple(fluid for entry in self.entries for fluid in entry.fluids)

    @property
    def scope_notes(self) -> list[str]:
        """Whom each picked fluid's limits are for, and which case is shown."""
        notes = limits_notes(self.entries)
        if self.case:
            notes.append(f"This is the case '{self.case}'.")
        elif self.cases:
            notes.append(
                sentences(
                    "This is the job as given, and not one of its cases.",
                    by_medium(
                        "--case shows one, and `srdb check` runs them all.",
                        "The Check tab runs them all.",
                    ),
                )
            )
        return notes

    def in_case(self, name: str) -> "Job":
        """The job as one of its cases has it. Nothing is read again."""
        cases = {case.name: case for case in self.cases}
        case = cases[choose(name, cases, "case")]
        return replace(
            self,
            pipeline=case.pipeline(self.pipeline),
            entries=case.fluids(self.entries),
            pumps=case.pumps(self.pumps),
            flow=case.flow or self.flow,
            cases=(),
            case=case.name,
            _top=case.at_its_temperature(self.top),
        )

    def for_units(self, units: str) -> "Job":
        return replace(self, settings=self.top.in_units(self.settings, units))

    def design_flow(self, flow: float | None = None) -> float:
        if flow is None and self.flow is None:
            raise InputError(
                by_medium(
                    "The job gives no flow. Add `flow = ...` to it, or give --flow.",
                    "The job gives no flow. Enter one.",
                    "The job gives no flow.",
                )
            )
        return (self.flow or 0.0) if flow is None else flow

    def pumped_flow(self, flow: float | None = None) -> float:
        """Through the pump: `flow`, or else the job's with what the suction tees add."""
        added = self.pipeline.added_before_pump
        flow = self.design_flow() + added if flow is None else flow
        least = self.pipeline.least_flow + added
        if not (flow > 0 and flow >= least):
            raise InputError(
                say("The flow through the pump must be above {least:flow}.", least=least)
            )
        return flow


def limits_notes(entries: Sequence[JobFluid]) -> list[str]:
    return [joined([entry.name, entry.limits_note], ": ") for entry in entries if entry.limits_note]


def source_text(source: PathLike, store: Store) -> tuple[str, Path]:
    """The text of a file, or else of the saved job of that name, and the folder that it is in."""
    if Path(source).exists() or Path(source).suffix.lower() == ".toml":
        return read_text(source), Path(source).parent
    from srdb.store.saved import saved_job

    with about(f"There is no file {source}"):
        return saved_job(store, str(source)).text, Path()


def read_job(source: PathLike, store: Store | None = None, **overrides: Any) -> Job:
    """Read a job from its file, and pick its fluids.

    Args:
        source: The path of a TOML file, or the name of a saved job.
        store: The database of its categories and stock. By default, `Store()`.
        **overrides: Top-level keys that replace the file's, written as a file would have them.

    Returns:
        The job, in SI.

    >>> srdb.read_job("job.toml", flow="72 m3/h").flow
    0.02
    """
    store = store or Store()
    text, folder = source_text(source, store)
    with about(source):
        return parse_job(text, store, folder=folder, **overrides)


def parse_job(
    text: str, store: Store | None = None, *, folder: PathLike | None = ".", **overrides: Any
) -> Job:
    """Read a job from TOML text, and pick its fluids. A refusal lists every fault at once.

    Args:
        text: As in a job file.
        store: The database of its categories and stock. By default, `Store()`.
        folder: Where to look for a route's file. With None, no file is opened.
        **overrides: Top-level keys that replace the file's, written as a file would have them.

    Returns:
        The job, in SI.

    >>> line = 'components = [{ type = "pipe", diameter = 150, length = 80 }]'
    >>> job = srdb.parse_job(line, fluids=[{"stock": "Water"}])
    >>> job.pipeline.components[0].diameter
    0.15
    """
    store = store or Store()
    tables = parse_toml(text) | {
        key: value for key, value in overrides.items() if value is not None
    }
    if "lines" in tables:
        raise InputError(
            by_medium(
                "is a network, and this command takes a job. Use `srdb network`, `check` or "
                "`report`.",
                "is a network. Open it under Network.",
            )
        )
    document = read_document(tables, store, folder)
    job = _resolve(document, store, text)
    return replace(job, _reading=Reading(text, overrides, folder, document.stock_used, job.entries))


def _resolve(document: JobDocument, store: Store, text: str) -> Job:
    top, problems = document.top, list(document.problems)
    entries = resolve_fluids(document.fluids, store, top.temperature, top.stress_margin, problems)
    for key, named in (("fluids", entries), ("pumps", document.pumps), ("cases", document.cases)):
        problems += names_used_twice(key, [entry.name if entry else None for entry in named])
    refuse_all(problems)
    job = Job(
        name=top.name,
        pipeline=document.pipeline,
        entries=tuple(filter(None, entries)),
        pumps=tuple(filter(None, document.pumps)),
        flow=top.flow,
        flow_range=top.flow_range,
        settings=top.duty_settings,
        studies=document.studies,
        label=top.label,
        notes=top.notes,
        text=text,
        stock_used=tuple(document.stock_used),
        cases=tuple(filter(None, document.cases)),
        _top=top,
    )
    for number, case in enumerate(job.cases):
        try:
            in_case = job.in_case(case.name)
            if case.flow:
                in_case.pumped_flow()
        except InputError as error:
            problems.append(Problem(("cases", number), str(error)))
    refuse_all(problems)
    return job


def resolve_fluids(
    fluids: Sequence[FluidEntry | None],
    store: Store,
    temperature: float | None,
    stress_margin: float,
    problems: list[Problem],
) -> list[JobFluid | None]:
    """Pick each fluid, or take it from stock. None stands for one that was refused."""
    entries: list[JobFluid | None] = []
    for number, fluid in enumerate(fluids):
        entry = None
        try:
            if fluid and fluid.stock:
                entry = from_stock(store, fluid.stock, fluid.spec, temperature)
            elif fluid:
                entry = fluid.spec.resolve(store, f"Fluid {number + 1}", temperature)
        except InputError as error:
            problems.append(Problem(("fluids", number), str(error)))
        entries.append(entry and entry.with_margin(stress_margin))
    return entries


def names_used_twice(key: str, names: Sequence[str | None]) -> list[Problem]:
    first: dict[str | None, int] = {}
    return [
        Problem((key, number, "name"), f"'{name}' is used twice. Give each its own name.")
        for number, name in enumerate(names)
        if name and first.setdefault(name, number) != number
    ]


def refuse_all(problems: list[Problem]) -> None:
    def reading_order(problem: Problem) -> tuple[int, int]:
        section, number = (*problem.place, 0, 0)[:2]
        position = LISTS.index(str(section)) if section in LISTS else -1
        return position, number if isinstance(number, int) else 0

    if problems:
        raise DocumentError(sorted(problems, key=reading_order))
