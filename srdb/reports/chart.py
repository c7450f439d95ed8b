"""What a chart shows. matplotlib, Plotly and Excel each draw from this."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from srdb.common.measures import Measure
from srdb.common.messages import render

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
    style: str = "solid"  # one of PATTERNS, or thick, points, marks, band, or labels (of `hover`)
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
        return self.style in (*PATTERNS, "thick")

    @property
    def pattern(self) -> str:
        return self.style if self.style in PATTERNS else "solid"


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
    bare: bool = False  # a drawing, with no axes

    def in_units(self, units: str) -> "Chart":
        """Each axis is converted from the unit that its label ends with."""
        if units == "si":
            return self
        x, y = _Axis(self.x_label, units), _Axis(self.y_label, units)
        series = [
            replace(
                one,
                label=render(one.label, "report", units),
                hover=[render(text, "report", units) for text in one.hover],
                x=x.values(one.x),
                y=y.values(one.y),
                upper=y.values(one.upper),
            )
            for one in self.series
        ]
        y_range = self.y_range and tuple(y.values(self.y_range).tolist())
        title = render(self.title, "report", units)
        return replace(
            self, title=title, x_label=x.label, y_label=y.label, series=series, y_range=y_range
        )


class _Axis:
    def __init__(self, label: str, units: str) -> None:
        label = render(label, "report", units)
        found = re.search(r"\(([^()]*)\)$", label)
        self.unit, self.units, self.label = found[1] if found else "", units, label
        if found:
            self.label = f"{label[: found.start()]}({Measure(None, self.unit).to(units).unit})"

    def values(self, raw: Any) -> Any:
        numbers = None if raw is None else np.asarray(raw, dtype=float)
        return Measure(numbers, self.unit).to(self.units).number


def log_ticks(low: float, high: float) -> list[float]:
    """Round values for a logarithmic axis: the wider its range, the fewer to a decade."""
    first, last = math.log10(low), math.log10(high)
    span = last - first
    steps: tuple[float, ...] = (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    if span > 0.9:
        steps = (1,) if span > 3 else (1, 2, 5)
    decades = range(math.floor(first), math.ceil(last) + 1, int(span // 10) + 1)
    return [float(f"{step}e{decade}") for decade in decades for step in steps]
