"""What it takes to start a line that has stood full, and to fill one that is empty."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from srdb.common.errors import SERIOUS, Notice
from srdb.common.messages import say
from srdb.common.units import GRAVITY
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.path import Path
from srdb.hydraulics.pumps import Pump
from srdb_fitting.arrays import Floats

_SAME_HEAD = 1e-9  # m


def gelled(fluid: Fluid) -> Fluid:
    """The fluid after standing, with its static yield stress. It is never below the dynamic one."""
    if (fluid.static_yield_stress or 0) <= fluid.yield_stress:
        return fluid
    model = fluid.model if fluid.yield_stress else "herschel-bulkley"
    return replace(fluid, model=model, yield_stress=fluid.static_yield_stress or 0)


@dataclass(frozen=True, eq=False)
class Restart:
    """In Pa. With no static yield stress the dynamic one stands in, and these are lower bounds.

    `path` has the heads of the gelled fluid at zero flow. The suction figures are for its tightest
    point, and None where the line marks no pump.
    """

    fluid: Fluid
    path: Path = field(repr=False)

    @property
    def _weight(self) -> float:
        return self.fluid.density * GRAVITY

    @property
    def is_lower_bound(self) -> bool:
        return self.fluid.static_yield_stress is None

    @property
    def rests_on_dynamic(self) -> bool:
        """Also where the static yield stress is given, but is the lower."""
        return (
            self.is_lower_bound or (self.fluid.static_yield_stress or 0) < self.fluid.yield_stress
        )

    @property
    def pressure(self) -> float:
        """What the pump must add: for the pipes, the fittings and the lift."""
        return self.path.system_head * self._weight

    @property
    def yield_pressure(self) -> float:
        """Σ 4Lτ/D, over the pipes and any equivalent lengths."""
        runs = self.path.runs
        parts = (runs.components[n] for n in np.unique(runs.stations.owner[self.path.stations]))
        bores = sum((p.length / p.diameter + p.equivalent_diameters) * p.count for p in parts)
        return 4 * gelled(self.fluid).yield_stress * bores

    @property
    def suction_needs(self) -> float | None:
        place = self.path.tightest_suction
        return None if place is None else float(self.path.lost[place]) * self._weight

    @property
    def suction_has(self) -> float | None:
        path, place = self.path, self.path.tightest_suction
        return None if place is None else float(path.lost[place] - path.need[place]) * self._weight

    @cached_property
    def station_pressures(self) -> Floats:
        """Gauge, at each place of the path, as the line breaks free."""
        return self.path.pressure_heads(self.path.system_head) * self._weight

    @property
    def suction_fails(self) -> bool:
        return (self.suction_needs or 0) > (self.suction_has or 0)

    def available_from(self, pump: Pump, flow: float = 0.0) -> float:
        """What a pump can add while it passes this flow, up to its relief valve."""
        pressure = pump.most_head(flow) * self._weight
        if pump.relief_pressure is None:
            return pressure
        at_inlet = -float(self.path.unaided[self.path.first_pushed]) * self._weight
        return min(pressure, pump.relief_pressure - at_inlet)

    def verdict(self, available: float) -> bool | None:
        """With a pump that gives this pressure. A lower bound can prove only a failure."""
        if self.suction_fails or self.pressure > available:
            return False
        return None if self.rests_on_dynamic else True

    def notices(self, available: float | None = None) -> list[Notice]:
        needs, notices = "needs at least" if self.is_lower_bound else "needs", []
        if self.suction_fails:
            message = say(
                "The suction will not restart after a stop. It {needs} {suction_needs:pressure}, "
                "and its tank gives only {suction_has:pressure}. No pump can make that up: "
                "shorten or widen the suction.",
                needs=needs,
                suction_needs=self.suction_needs or 0,
                suction_has=self.suction_has or 0,
            )
            notices.append(Notice("cannot-restart", message, SERIOUS))
        if available is not None and self.pressure > available:
            message = say(
                "The line will not restart after a stop. It {needs} {pressure:pressure}, and "
                "only {available:pressure} is available.",
                needs=needs,
                pressure=self.pressure,
                available=available,
            )
            notices.append(Notice("cannot-restart", message, SERIOUS))
        return notices


@dataclass(frozen=True, eq=False)
class Start:
    """A restart, against the pressure that is `available` from its pump, if it has one."""

    restart: Restart
    pump: Pump | None
    available: float

    @property
    def available_head(self) -> float:
        return self.available / (self.restart.fluid.density * GRAVITY)


def filling_head(empty: Path) -> float | None:
    """The head that fills an empty line, where a point on the way takes more than its end.

    `empty` has the heads at zero flow with no siphon, since an empty pipe holds no vacuum.
    """
    is_crest = empty.system_head > max(empty.need[-1], empty.need[empty.first_pushed]) + _SAME_HEAD
    return empty.system_head if is_crest else None


def filling_notices(empty: Path, available: float) -> list[Notice]:
    """Warn where the pump cannot fill the empty line over its high point.

    `available` is the head that the pump gives against a line at rest.
    """
    needed = filling_head(empty)
    if needed is None or needed <= available:
        return []
    crest = empty.first_pushed + int(empty.need[empty.first_pushed :].argmax())
    message = say(
        "The empty line cannot fill. To reach its high point, at {place}, takes {needed:length} "
        "of head, and only {available:length} is available.",
        place=empty.place(crest),
        needed=needed,
        available=available,
    )
    return [Notice("cannot-fill", message, SERIOUS)]
