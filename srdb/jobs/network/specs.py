"""The tables of a network file, each on its own."""

from typing import Annotated, Any

from pydantic import Field

from srdb.common.documents import Flow, Length, Spec, measured_in
from srdb.jobs.cases import Conditions, Level
from srdb.jobs.document import SharedSpec
from srdb.jobs.pump_spec import Speed


class NetworkSpec(SharedSpec):
    name: str = "Network"
    check_as_given: bool = True
    tanks: Any = None
    junctions: Any = None
    lines: Any = None


class Named(Spec):
    name: str
    notes: str | None = None


class TankSpec(Named):
    elevation: Length = 0
    level: Level = 0
    pressure: Annotated[float, measured_in("pressure")] = 0


class JunctionSpec(Named):
    elevation: Length = 0
    draw: Flow = 0


class LineSpec(Named):
    start: str = Field(alias="from")
    end: str = Field(alias="to")
    required_flow: Flow | None = None
    components: Any = None


class NetworkCase(Conditions):
    closed: tuple[str, ...] = ()
    level: dict[str, Level] = Field(default_factory=dict)
    flow: dict[str, Flow] = Field(default_factory=dict)
    speed: dict[str, Speed] = Field(default_factory=dict)
