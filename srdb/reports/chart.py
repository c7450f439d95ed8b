"""What a chart shows. matplotlib, Plotly and Excel each draw from this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# Okabe and Ito's palette, which survives colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7A5C00")
INK = "#3A4048"
PATTERNS = ("dashed", "dashdot", "dotted", "solid")


@dataclass(frozen=True)
class Series:
    """A band lies between `y` and `upper`. Series of one `group` are shown or hidden together."""

    label: str
    x: Any
    y: Any
    style: str = "solid"  # one of PATTERNS, or points, marks or band
    colour: int | None = 0  # None is ink
    upper: Any = None
    hover: Sequence[str] = ()
    groups: tuple[str, ...] = ()
    in_legend: bool = True

    @property
    def hex(self) -> str:
        return INK if self.colour is None else PALETTE[self.colour % len(PALETTE)]

    @property
    def is_line(self) -> bool:
        return self.style in PATTERNS


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    short: bool = False  # a strip, such as residuals


def log_ticks(low: float, high: float) -> list[float]:
    """Round values for a logarithmic axis: the wider its range, the fewer to a decade."""
    first, last = math.log10(low), math.log10(high)
    span = last - first
    steps = (1,) if span > 3 else (1, 2, 5) if span > 0.9 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    decades = range(math.floor(first), math.ceil(last) + 1, int(span // 10) + 1)
    return [float(f"{step}e{decade}") for decade in decades for step in steps]
