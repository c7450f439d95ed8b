"""A network, drawn in columns from its source tanks, with the flows on its lines."""

from functools import lru_cache

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.network.model import Pipework
from srdb.hydraulics.network.state import LineFlow, NetworkState
from srdb.reports.chart import Chart, Series
from srdb.reports.plan import plan_of
from srdb_fitting.arrays import Floats

_MOST_LABELLED = 40
_GAP = np.full((1, 2), np.nan)
# status: legend, style, colour
_LOOKS = {
    "flowing": ("Flowing", "solid", 0),
    "transitional": ("Transitional", "dashdot", 3),
    "stalled": ("Stalled", "dashed", 1),
    "closed": ("Closed", "dotted", None),
    "not-solved": ("Not solved", "dotted", None),
}


@lru_cache(maxsize=1)
def _layout(pipework: Pipework) -> tuple[Floats, list[Floats]]:
    links = [(line.start, line.end) for line in pipework.lines]
    return plan_of([node.is_tank for node in pipework.nodes], links)


def _caption(line: LineFlow, path: Floats) -> str:
    name = f"{line.name} ({line.duty.pump_name})" if line.duty else line.name
    if not line.flow:
        return f"{name}\n{line.status}"
    across, up = (path[-1] - path[0]) * np.sign(line.flow)
    arrows = {(1, 0): "→", (-1, 0): "←", (0, 1): "↑", (0, -1): "↓"}
    arrow = arrows[(int(np.sign(across)), 0) if across else (0, int(np.sign(up)))]
    return say("{name}\n{arrow} {flow:flow.3}", name=name, arrow=arrow, flow=abs(line.flow))


def network_chart(state: NetworkState, title: str) -> Chart:
    places, paths = _layout(state.pipework)
    is_small, series = len(paths) <= _MOST_LABELLED, []
    for status, (label, style, colour) in _LOOKS.items():
        own = [pair for pair in zip(state.lines, paths, strict=True) if pair[0].status == status]
        if not own:
            continue
        x, y = np.vstack([part for _, path in own for part in (path, _GAP)]).T
        series.append(Series(label, x, y, style, colour))
        x, y = np.array([path[len(path) // 2] for _, path in own]).T
        captions = [_caption(*pair) for pair in own]
        if is_small:
            series.append(Series(label, x, y, "labels", colour, hover=captions, in_legend=False))
    nodes = state.pipework.nodes
    names = [
        say("{name}\ndraw {draw:flow.3}", name=n.name, draw=n.draw) if n.draw else n.name
        for n in nodes
    ]
    for label, style, colour, is_tank in (
        ("Tank", "marks", 2, True),
        ("Junction", "points", None, False),
    ):
        if own_nodes := [number for number, node in enumerate(nodes) if node.is_tank == is_tank]:
            x, y = places[own_nodes].T
            texts = [names[number] for number in own_nodes]
            series.append(Series(label, x, y, style, colour, hover=texts))
            if is_small or is_tank:
                beside = y + np.where(y > 0, 0.08, -0.08) * max(np.ptp(places[:, 1]), 1)
                series.append(
                    Series(label, x, beside, "labels", None, hover=texts, in_legend=False)
                )
    return Chart(title, "", "", series, bare=True)
