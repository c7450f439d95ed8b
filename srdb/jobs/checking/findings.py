"""What a check finds at one operating point, and the row that the worst of them becomes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from srdb.common.errors import Notice
from srdb.common.messages import by_medium, remedy, sentences
from srdb.hydraulics.pumps import Pump

PASS, FAIL, REVIEW, NOT_CHECKED = "pass", "fail", "review", "not-checked"
WHOLE_NETWORK = "Whole network"  # in place of a pump
_GRAVEST_LAST = (PASS, NOT_CHECKED, REVIEW, FAIL)


@dataclass(frozen=True)
class Finding:
    """`value` and `allowed` are in `unit`. `usage` is the share of the allowance that is used.

    Of those with one result, the highest `priority` is shown, and then the highest usage.
    `cause` tells apart the ways in which one check can fail.
    """

    result: str
    detail: str
    value: float | None = None
    allowed: float | None = None
    unit: str | None = None
    usage: float = 0.0
    priority: float = 0.0
    cause: str | None = None

    @property
    def severity(self) -> tuple[int, float, float]:
        return _GRAVEST_LAST.index(self.result), self.priority, self.usage

    @property
    def figures(self) -> dict[str, Any]:
        """What a `Check` takes from it."""
        figures = {
            key: getattr(self, key) for key in ("result", "detail", "value", "allowed", "unit")
        }
        return figures | {"usage": self.usage if math.isfinite(self.usage) else 0.0}


# Of the points that are not checked, one that names missing data is shown before this.
NO_DUTY = Finding(NOT_CHECKED, "There is no steady duty to check.", usage=-math.inf)
ADD_PUMP = Finding(
    NOT_CHECKED, sentences("No pump has been chosen.", remedy("Add one under {table.pumps}."))
)
MARK_PUMP = Finding(
    NOT_CHECKED,
    sentences(
        "Nothing marks where the pump stands.",
        by_medium('Add the component { type = "pump" }.', "Add a Pump row to the pipeline."),
    ),
)


@dataclass(frozen=True, kw_only=True)
class Check:
    """One check of one pump, at the case and fluid that govern it. No `case` is the job as given.

    `result` is pass, fail, review or not-checked. `value` and `allowed` are in `unit`, which is
    the customary one, and `usage` is the share of the allowance that is used.
    `pumps_running` is given where only part of a set governs.
    """

    check: str
    pump: str
    result: str
    value: float | None
    allowed: float | None
    unit: str | None
    usage: float
    case: str | None
    fluid: str
    detail: str
    remedies: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    pumps_running: int | None = None


def at_speed(pump: Pump | None) -> str:
    return f" at {pump.running_speed:.4g} rpm" if pump and pump.running_speed else ""


def at_most(value: float, allowed: float, unit: str, detail: str, otherwise: str = FAIL) -> Finding:
    result = PASS if value <= allowed + 1e-9 * abs(allowed) else otherwise
    return Finding(result, detail, value, allowed, unit, _share(value, allowed))


def at_least(
    value: float, allowed: float, unit: str, detail: str, otherwise: str = FAIL
) -> Finding:
    result = PASS if value >= allowed - 1e-6 * abs(allowed) else otherwise
    return Finding(result, detail, value, allowed, unit, _share(allowed, value))


def _share(used: float, whole: float) -> float:
    if whole > 0:
        return used / whole
    # With nothing to use, the shortfall itself ranks the points.
    return 1e6 * (1 + used - whole) if used > whole else -math.inf


def gravest(findings: Sequence[Finding]) -> Finding:
    return max(findings, key=lambda finding: finding.severity)


def verdict(results: Sequence[str]) -> str:
    return max(results, key=_GRAVEST_LAST.index)
