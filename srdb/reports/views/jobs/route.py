"""A survey as srdb read it."""

from collections.abc import Sequence

import numpy as np

from srdb.common.errors import Notice
from srdb.common.messages import say, sentences
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View

_MOST_LISTED = 40


def route_view(
    points: Sequence[Sequence[float]], notices: Sequence[Notice], kept_in: str | None = None
) -> View:
    chainage, level = np.array(points).T
    rows = [{"chainage_m": x, "elevation_m": y, "warnings": ()} for x, y in points]
    listed = np.unique(np.linspace(0, len(rows) - 1, _MOST_LISTED).round().astype(int))
    answer = say(
        "The route has {count:,} points. It is {length:length} long on plan, and runs from a "
        "level of {first:length.5} to {last:length.5}.",
        count=len(rows),
        length=float(chainage[-1] - chainage[0]),
        first=float(level[0]),
        last=float(level[-1]),
    )
    pipe = Series("Pipe", chainage, level, "solid", None)
    return View(
        "Route",
        rows,
        [Table([rows[number] for number in listed], "chainage_m elevation_m")],
        [f"Only {listed.size} of the points are listed."] if listed.size < len(rows) else [],
        lambda: [Chart("The surveyed route", "Chainage (m)", "Level (m)", [pipe])],
        notices,
        sentences(answer, f"How to read it is now written in {kept_in}." if kept_in else ""),
    )
