"""Charts as Plotly figures."""

import html
import json
from typing import Any

import numpy as np
from markupsafe import Markup

from srdb.reports.chart import INK, Chart, Series, log_ticks

_DASHES = {"solid": "solid", "dashed": "dash", "dashdot": "dashdot", "dotted": "dot"}
_MOST_IN_LEGEND = 12


def plot(chart: Chart) -> Markup:
    """An element that charts.js draws into."""
    element = Markup('<div class="plot{}" data-title="{}" data-figure="{}"></div>')
    size = " short" if chart.short else ""
    return element.format(size, chart.title, json.dumps(figure(chart)))


def figure(chart: Chart) -> dict[str, Any]:
    y_range = {"range": chart.y_range} if chart.y_range else {}
    traces = [_trace(chart, series) for series in chart.series if series.style != "labels"]
    x_axis = _axis(chart.x_label, chart.log_x, [trace["x"] for trace in traces])
    y_axis = _axis(chart.y_label, chart.log_y, [trace["y"] for trace in traces]) | y_range
    labels = [series for series in chart.series if series.style == "labels"]
    return {
        "data": traces,
        "layout": {
            "xaxis": x_axis | {"visible": not chart.bare},
            "yaxis": y_axis | {"visible": not chart.bare},
            "annotations": [note for series in labels for note in _annotations(series)],
            "showlegend": sum(series.in_legend for series in chart.series) <= _MOST_IN_LEGEND,
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "margin": {"l": 58, "r": 12, "t": 12, "b": 44},
            "font": {"family": "system-ui, Segoe UI, Roboto, Arial, sans-serif", "color": INK},
            "hovermode": "closest",
        },
    }


def _annotations(series: Series) -> list[dict[str, Any]]:
    look = {"showarrow": False, "bgcolor": "#FFFFFFD9", "font": {"color": series.hex, "size": 12}}
    return [
        {"x": x, "y": y, "text": _as_text(text).replace("\n", "<br>"), **look}
        for x, y, text in zip(_numbers(series.x), _numbers(series.y), series.hover, strict=True)
    ]


def _as_text(label: str) -> str:
    """Plotly reads tags and links in any label."""
    return html.escape(label, quote=False)


def _axis(label: str, is_log: bool, values: list[Any]) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "title": {"text": _as_text(label)},
        "gridcolor": "#E2E5E9",
        "zerolinecolor": "#B9C0C8",
    }
    positive = [value for part in values for value in part if value and value > 0]
    if not (is_log and positive and max(positive) > 1.01 * min(positive)):
        return axis | {"type": "linear", "exponentformat": "power"}
    ticks = log_ticks(min(positive), max(positive))
    return axis | {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def _numbers(values: Any) -> list[float | None]:
    return [float(f"{v:.7g}") if np.isfinite(v) else None for v in np.asarray(values, dtype=float)]


def _trace(chart: Chart, series: Series) -> dict[str, Any]:
    x, y = _numbers(series.x), _numbers(series.y)
    trace: dict[str, Any] = {
        "name": _as_text(series.label),
        "showlegend": series.in_legend,
        "meta": {"groups": series.groups},
        "x": x,
        "y": y,
    }
    if series.style == "band":
        known = [
            (a, b, c)
            for a, b, c in zip(x, y, _numbers(series.upper), strict=True)
            if None not in (b, c)
        ]
        outline = [(a, b) for a, b, _ in known] + [(a, c) for a, _, c in reversed(known)]
        return trace | {
            "x": [point[0] for point in outline],
            "y": [point[1] for point in outline],
            "mode": "none",
            "fill": "toself",
            "fillcolor": f"{series.hex}2E",
            "hoverinfo": "skip",
        }
    trace["text"] = [_as_text(text) for text in series.hover] or [trace["name"]] * len(x)
    values = f"{_as_text(chart.x_label)}: %{{x:.4~r}}<br>{_as_text(chart.y_label)}: %{{y:.5~r}}"
    if chart.bare and series.hover:
        trace["hovertemplate"] = "%{text}<extra></extra>"
    elif series.is_line and any(other.hover for other in chart.series):
        trace["hoverinfo"] = "skip"  # or it would steal the pointer from a point that lies on it
    else:
        trace["hovertemplate"] = f"%{{text}}<br>{values}<extra></extra>"
    if series.is_line:
        return trace | {
            "mode": "lines",
            "line": {
                "color": series.hex,
                "dash": _DASHES[series.pattern],
                "width": 7 if series.style == "thick" else 2,
            },
        }
    shape = {"symbol": "diamond", "size": 12, "line": {"color": "white", "width": 1}}
    return trace | {
        "mode": "markers",
        "marker": {"color": series.hex, **(shape if series.style == "marks" else {"size": 6})},
    }
