"""An operating point: a design in one case, on one fluid, with one set of pumps running.

The checks read only this, so they are the same for a job and a network. The two differ in how
they find their flows.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from srdb.common.errors import Notice
from srdb.hydraulics.duty import Duty, DutySettings
from srdb.hydraulics.fluid import DEFAULT_TEMPERATURE, Fluid
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.restart import Start
from srdb.hydraulics.runs import Runs
from srdb.hydraulics.shut_in import ShutIn
from srdb.hydraulics.surge.system import SteadySystem
from srdb.jobs.document import SharedSpec
from srdb.jobs.fluid_spec import JobFluid
from srdb_fitting.arrays import Floats


class Delivery(NamedTuple):
    """A flow that is asked for, and the one that passes, in m³/s. `line` is a network's."""

    wanted: float
    delivered: float
    line: str | None = None


class Flowing(NamedTuple):
    """By station: the gauge pressure in Pa, and the velocity. NaN where nothing flows."""

    pressure: Floats
    velocity: Floats
    part_full_length: float


class FewerPumps(NamedTuple):
    """Some of a set. In a network, `line` is its line's place, and `others` are any other sets
    that run only in part at the same time."""

    running: int
    pump: Pump
    line: int = 0
    others: tuple["FewerPumps", ...] = ()

    @property
    def sets(self) -> tuple["FewerPumps", ...]:
        return (self, *self.others)

    @property
    def is_in_series(self) -> bool:
        return any(own.pump.arrangement == "series" for own in self.sets)

    @property
    def words(self) -> str:
        each = [f"{own.running} of the {own.pump.count} '{own.pump.name}'" for own in self.sets]
        return f"{' and '.join(each)} pumps running"


def fewer_pumps(pump: Pump | None, line: int = 0) -> list[FewerPumps]:
    return [FewerPumps(running, pump, line) for running in range(1, pump.count)] if pump else []


@dataclass(frozen=True, eq=False, kw_only=True)
class Point(ABC):
    """With `fewer`, part of a set runs, at the full set's speed, and no flow is asked of it."""

    top: SharedSpec
    settings: DutySettings
    case: str | None
    entry: JobFluid
    fluid: Fluid
    fewer: FewerPumps | None = None

    @property
    @abstractmethod
    def subject(self) -> str:
        """What heads the rows that are about the whole design."""

    @property
    @abstractmethod
    def runs(self) -> Runs: ...

    @property
    @abstractmethod
    def duties(self) -> dict[str, Duty | None]:
        """Of each pump that is to run, by the name that heads its rows. None is unsolved."""

    @property
    @abstractmethod
    def stoppage(self) -> str | None:
        """Why the flows cannot be relied on, if they cannot."""

    @property
    @abstractmethod
    def deliveries(self) -> list[Delivery] | None:
        """None where the design must state a flow, and does not."""

    @property
    @abstractmethod
    def flowing(self) -> Flowing | None:
        """None where there is no steady flow."""

    @property
    @abstractmethod
    def steady_system(self) -> SteadySystem | None:
        """What a transient starts from. None where there is no steady flow."""

    @property
    @abstractmethod
    def starts(self) -> list[Start]:
        """The ways that must break free after a stop, each with all else still."""

    @property
    @abstractmethod
    def shut_in(self) -> ShutIn: ...

    @property
    @abstractmethod
    def warnings(self) -> tuple[Notice, ...]: ...

    @abstractmethod
    def at_speeds_of(self, other: Self) -> "Point":
        """With its pumps held at the speeds of another point of the same case."""

    @abstractmethod
    def with_siphon_lost(self) -> "Point": ...

    @abstractmethod
    def air_locked(self, earlier: "Point | None") -> "Point":
        """With the air compressed as in an earlier such point; or with None, as at rest."""

    # What only some designs have.

    @property
    def lacks_pump(self) -> bool:
        """Whether its pump is yet to be chosen."""
        return False

    @property
    def is_pump_placed(self) -> bool:
        return True

    @property
    def is_sped_up(self) -> bool:
        """Whether a pump runs faster than it is set to, since the flow needs that."""
        return False

    @property
    def pumps(self) -> list[Pump]:
        return [duty.pump for duty in self.duties.values() if duty and duty.pump]

    @property
    def total_speed(self) -> float:
        """Of all its pumps, to tell which of two points runs the faster."""
        return sum(pump.running_speed or 0 for pump in self.pumps)

    @property
    def stalled_lines(self) -> list[str]:
        """A sentence on each."""
        return []

    @property
    def unfed_tanks(self) -> list[str]:
        """Those that a flow should reach, and that none does."""
        return []

    @property
    def inflows(self) -> list[str]:
        return []

    @property
    def has_too_many_branches(self) -> bool:
        return False

    @property
    def left_plugged(self) -> Start | None:
        """A way that would restart alone, but does not while other flows run."""
        return None

    def said(self, *codes: str) -> list[str]:
        return [notice.message for notice in self.warnings if notice.code in codes]

    @property
    def is_idle(self) -> bool:
        """Whether it is part of a set in series, which alone moves nothing and is not meant to."""
        if self.fewer is None or not self.fewer.is_in_series:
            return False
        duties = (duty for duty in self.duties.values() if duty)
        is_overrun = any(duty.runs_out or duty.status == "cavitating" for duty in duties)
        return self.stoppage is not None and not is_overrun


def with_water(entries: tuple[JobFluid, ...], temperature: float | None) -> tuple[JobFluid, ...]:
    """A line is commissioned and flushed on clean water."""
    if any(entry.fluids[0].is_water for entry in entries):
        return entries
    if temperature is None:
        temperature = entries[0].fluids[0].temperature
    name = "Clean water" if any(entry.name == "Water" for entry in entries) else "Water"
    water = replace(
        Fluid.water(DEFAULT_TEMPERATURE if temperature is None else temperature), name=name
    )
    return *entries, JobFluid(name, (water,), "Clean water, with the properties given by IAPWS.")
