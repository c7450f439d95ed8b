"""Charts as image files, by matplotlib."""

import io
import threading
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter

from srdb.common.errors import NOTE, InputError, Notice
from srdb.common.files import PathLike, write_whole
from srdb.reports.chart import Chart, Series, log_ticks

_FORMATS = ("png", "svg", "pdf")
_MOST_IN_LEGEND = 16
_FONT = "DejaVu Sans"  # ships with matplotlib
_STYLE: Any = {
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.fonttype": "none",
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E2E5E9",
}
_DRAWING = threading.Lock()  # the style is global to matplotlib


def save_charts(
    charts: Sequence[Chart], target: PathLike, inputs: Iterable[PathLike] = ()
) -> list[Notice]:
    kind = Path(target).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{target}: A chart's name must end in .png, .svg or .pdf.")
    if not charts:
        raise InputError("This result has nothing to draw.")
    write_whole(target, image(charts, kind), inputs)
    missing = "" if kind == "svg" else _fonts_for(charts)[1]
    message = f"No font here has {missing[:20]}, so the chart shows boxes. An .svg keeps the text."
    return [Notice("missing-glyphs", message, NOTE)] if missing else []


def _fonts_for(charts: Sequence[Chart]) -> tuple[list[str], str]:
    """The default font, then any of the machine's that have its missing letters; and those left."""
    series = [one for chart in charts for one in chart.series]
    texts = [chart.title for chart in charts] + [one.label for one in series]
    texts += [text for one in series if one.style == "labels" for text in one.hover]
    default = font_manager.get_font(font_manager.findfont(_FONT))
    missing = {c for c in "".join(texts) if c.isprintable() and not default.get_char_index(ord(c))}
    families = [_FONT]
    for entry in font_manager.fontManager.ttflist if missing else ():
        if entry.style != "normal" or "Last Resort" in entry.name:
            continue
        with suppress(OSError, RuntimeError):
            font = font_manager.get_font(entry.fname)
            if has := {letter for letter in missing if font.get_char_index(ord(letter))}:
                families.append(entry.name)
                missing -= has
    return families, "".join(sorted(missing))


def image(charts: Sequence[Chart], kind: str) -> bytes:
    heights = [2.0 if chart.short else 4.3 for chart in charts]
    content = io.BytesIO()
    style = _STYLE if kind == "svg" else _STYLE | {"font.family": _fonts_for(charts)[0]}
    with _DRAWING, matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # save_charts tells of missing glyphs
        figure = Figure(figsize=(9, sum(heights)), layout="constrained")
        panels = figure.subplots(len(charts), 1, squeeze=False, height_ratios=heights)
        for axes, chart in zip(panels[:, 0], charts, strict=True):
            _draw(axes, chart)
        figure.savefig(content, format=kind, dpi=130, metadata=_no_metadata(kind))
    return content.getvalue()


def _no_metadata(kind: str) -> dict[str, None] | None:
    return dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None


def _draw(axes: Axes, chart: Chart) -> None:
    handles = [(_plot(axes, series), series) for series in chart.series]
    axes.set_title(chart.title, loc="left", fontweight="bold")
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.bare:
        axes.set_axis_off()
        axes.margins(0.08, 0.12)
    if chart.log_x:
        axes.set_xscale("log", nonpositive="mask")
    if chart.log_y:
        axes.set_yscale("log", nonpositive="mask")
    for axis, is_log in ((axes.xaxis, chart.log_x), (axes.yaxis, chart.log_y)):
        if is_log:
            axis.set_major_locator(FixedLocator(log_ticks(*axis.get_view_interval())))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    if chart.y_range:
        axes.set_ylim(*chart.y_range)
    named = [(handle, series.label) for handle, series in handles if series.in_legend]
    if named:
        cut = [
            (h, text if len(text) < 46 else f"{text[:24]}…{text[-20:]}")
            for h, text in named[:_MOST_IN_LEGEND]
        ]
        more = f"First {_MOST_IN_LEGEND} of {len(named)}" if len(named) > _MOST_IN_LEGEND else None
        axes.legend(
            *zip(*cut, strict=True),
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=8.5,
            title=more,
        )


def _plot(axes: Axes, series: Series) -> Any:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    if series.style == "band":
        return axes.fill_between(x, y, series.upper, color=series.hex, alpha=0.18, linewidth=0)
    if series.style == "labels":
        paper = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
        for across, up, text in zip(x, y, series.hover, strict=True):
            axes.text(
                across, up, text, color=series.hex, size=8, ha="center", va="center", bbox=paper
            )
        return axes.plot(x, y, linestyle="none")[0]  # so that the axes take them in
    if series.is_line:
        return axes.plot(
            x,
            y,
            color=series.hex,
            linestyle=series.pattern,
            linewidth=6 if series.style == "thick" else 1.6,
            marker="o" if x.size == 1 else "",
        )[0]
    if series.style == "marks":
        return axes.plot(
            x, y, "D", color=series.hex, markeredgecolor="white", markersize=7, zorder=5
        )[0]
    return axes.plot(x, y, "o", color=series.hex, markersize=3.5, alpha=0.8, zorder=6)[0]
