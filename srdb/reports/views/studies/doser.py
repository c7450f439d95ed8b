"""A gravity doser's flow."""

from collections.abc import Sequence

import numpy as np

from srdb.jobs.studies.doser import DoserAnswer
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import for_each_subject
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.fluids import named


def doser_view(answers: Sequence[DoserAnswer]) -> View:
    rows = [
        {
            **named(found.fluid),
            "highest_flow_l_s": scaled(found.flows[-1], 1e3),
            "lowest_flow_l_s": scaled(found.flows[0], 1e3),
            "middle_flow_l_s": scaled(found.middle_flow, 1e3),
            "spread": found.spread,
            "band": found.band,
            "within_band": None if found.spread is None else found.spread <= found.band,
            "stock_strength_g_l": found.stock_strength,
            "warnings": found.warnings,
        }
        for found in answers
    ]
    series = []
    for colour, found in enumerate(answers):
        levels, flows = np.array(found.levels), np.array(found.flows, dtype=float) * 1e6
        if found.middle_flow:
            low, high = (
                np.full(levels.size, found.middle_flow * 1e6 * (1 + side * found.band))
                for side in (-1, 1)
            )
            series.append(Series(f"Allowed, ±{found.band:.0%}", levels, low, "band", colour, high))
        series.append(Series(found.fluid.label, levels, flows, "solid", colour))
    table = Table(
        rows, " ".join(key for key in rows[0] if key not in ("limit", "warnings")), sideways=True
    )
    note = "The spread is ± about the middle flow, for which the stock strength is given."
    return View(
        "Doser",
        rows,
        [table],
        [note],
        lambda: [Chart("Flow as the tank empties", "Tank level (m)", "Flow (ml/s)", series)],
        answer=for_each_subject(rows, _say),
    )


def _say(rows: list[Row]) -> str:
    if any(row["spread"] is None for row in rows):
        return "the flow is not steady at every level"
    worst = max(rows, key=lambda row: row["spread"])
    side = "inside" if worst["within_band"] else "outside"
    return f"the flow varies by ±{worst['spread']:.0%}, {side} the ±{worst['band']:.0%} allowed"
