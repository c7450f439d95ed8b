"""The thickest sludge that a pump can still deliver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from srdb.errors import InputError, Notice, listed
from srdb.hydraulics.crossing import SystemCurve
from srdb.hydraulics.duty import Duty, duty_point
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pumps import Pump
from srdb.jobs.job import Job
from srdb.jobs.solving import drivers
from srdb.records import check_ds
from srdb_fitting import water

_SCAN_POINTS = 17
_HALVINGS = 26


@dataclass(frozen=True)
class ThickestAnswer:
    """`binding` is the check that fails next, or measured-range.

    `ds` is None where even the thinnest fails. `dilution` is m³ of water for each m³ of sludge.
    `trend` is the duty flow along the DS range.
    """

    fluid_name: str
    limit: str | None
    pump_name: str
    flow: float
    ds: float | None
    binding: str
    unchecked: tuple[str, ...]
    duty: Duty
    dilution: float | None
    trend: tuple[tuple[float, float | None], ...]
    warnings: tuple[Notice, ...]


def thickest(
    job: Job, flow: float | None = None, *, from_ds: float | None = None
) -> list[ThickestAnswer]:
    """The highest DS% at which each pump gives `flow`, can restart and keeps its NPSH margin."""
    wanted = job.pumped_flow(flow)
    if from_ds is not None:
        check_ds(from_ds)
    answers = []
    for entry in job.entries:
        if entry.repick and entry.ds_range:
            for limit in range(len(entry.fluids)):
                for pump in drivers(job):
                    search = _Search(job, pump, wanted, entry.repick, limit)
                    answers.append(
                        search.answer(np.linspace(*entry.ds_range, _SCAN_POINTS).tolist(), from_ds)
                    )
    if not answers:
        raise InputError(
            "No fluid of this job can follow DS%: their parameters are fixed. Give one by category."
        )
    return answers


@dataclass(frozen=True)
class _Search:
    job: Job
    pump: Pump | None
    flow: float
    repick: Callable[[float | None, float | None], tuple[Fluid, ...]]
    limit: int

    def check(self, ds: float) -> tuple[str | None, Duty]:
        """What fails at this DS%, if anything."""
        system = SystemCurve(self.job.pipeline, self.repick(ds, None)[self.limit])
        found = duty_point(system, self.pump, self.job.settings)
        codes = {notice.code for notice in found.warnings}
        if found.status == "beyond-curve":
            return "pump-curve", found
        if (found.flow or 0) < self.flow:
            return "flow", found
        if found.status == "transitional":
            return "transition", found
        if found.status == "cavitating":
            return "npsh" if "no-npsh" in codes else "vapour-pressure", found
        if "relief-lifts" in codes:
            return "relief", found
        if found.can_restart is False:
            return "restart", found
        if self.pump and "cannot-fill" in codes:
            return "filling", found
        return "npsh" if "low-npsh-margin" in codes else None, found

    def answer(self, grid: list[float], from_ds: float | None) -> ThickestAnswer:
        checks = [self.check(ds) for ds in grid]
        passing = [n for n, (fault, _) in enumerate(checks) if fault is None]
        ds, notices = None, []
        if not passing:
            binding, found = next((c for c in checks if not c[1].runs_out), checks[0])
            faults = listed(dict.fromkeys(fault for fault, _ in checks))
            notices.append(
                Notice(
                    "none-works",
                    f"No DS from {grid[0]:g} to {grid[-1]:g}% works. What fails: {faults}.",
                )
            )
        elif passing[-1] == len(grid) - 1:
            ds, binding, found = grid[-1], "measured-range", checks[-1][1]
            notices.append(
                Notice(
                    "measured-range",
                    f"{ds:g}% DS is the end of the measured range, not the pump's limit.",
                )
            )
        else:
            last = passing[-1]
            ds, binding, found = self._narrow(
                grid[last], grid[last + 1], checks[last][1], checks[last + 1][0]
            )
        if thinner := {fault: 0 for fault, _ in checks[: max(passing, default=0)] if fault}:
            notices.append(
                Notice("thinner-fails", f"Some thinner sludge fails too: {listed(thinner)}.")
            )
        unchecked = [
            name
            for name, value in (("restart", found.can_restart), ("npsh", found.npsh_margin))
            if value is None
        ]
        if unchecked and ds is not None:
            needs = {
                "restart": "restart (no static yield stress)",
                "npsh": "NPSH (no required figure at this duty)",
            }
            notices.append(
                Notice(
                    "not-checked",
                    f"Not checked: {' and '.join(needs[name] for name in unchecked)}.",
                )
            )
        return ThickestAnswer(
            found.fluid.name,
            found.fluid.limit,
            found.pump_name,
            self.flow,
            ds,
            binding or "flow",
            tuple(unchecked),
            found,
            None if ds is None or from_ds is None else _dilution(from_ds, ds, found.fluid),
            tuple((at, check[1].flow) for at, check in zip(grid, checks, strict=True)),
            (*found.warnings, *notices),
        )

    def _narrow(
        self, good: float, bad: float, found: Duty, binding: str | None
    ) -> tuple[float, str | None, Duty]:
        for _ in range(_HALVINGS):
            middle = (good + bad) / 2
            fault, trial = self.check(middle)
            if fault is None:
                good, found = middle, trial
            else:
                bad, binding = middle, fault
        return good, binding, found


def _dilution(from_ds: float, ds: float, diluted: Fluid) -> float:
    """Volumes add, so the sludge's own follows from the diluted fluid's."""
    added = max(100 / ds - 100 / from_ds, 0) / water.density(diluted.working_temperature)
    sludge = 100 / ds / diluted.density - added
    if sludge <= 0:
        raise InputError(
            f"The fluid's density cannot come from diluting {from_ds:g}% DS with water."
        )
    return added / sludge
