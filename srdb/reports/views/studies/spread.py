"""How far the turbulent methods disagree."""

from collections.abc import Sequence

from srdb.jobs.solving import MethodSpread
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Table, View
from srdb.reports.views.hydraulics.duty import duty_row
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, HEAD_AXIS

_DUTY_KEYS = ("fluid", "limit", "pump", "status", "flow_l_s", "head_m", "warnings")


def spread_view(spreads: Sequence[MethodSpread]) -> View:
    rows = [
        {
            **{key: value for key, value in duty_row(duty).items() if key in _DUTY_KEYS},
            "turbulent_method": method,
            "method_spread": found.method_spread,
            "sample_spread": found.sample_spread,
        }
        for found in spreads
        for method, duty in found.duties.items()
    ]
    series = []
    for colour, method in enumerate(spreads[0].duties):
        own = [row for row in rows if row["turbulent_method"] == method]
        flows, heads = ([row[key] for row in own] for key in ("flow_l_s", "head_m"))
        hover = [f"{row['fluid']}, {row['pump']}" for row in own]
        series.append(
            Series(method, flows, heads, "points" if colour else "marks", colour, hover=hover)
        )
    notes = [
        (
            "A spread is the range of the duty flow over its mean: between the turbulent "
            "methods, or between a picked fluid's limits."
        ),
        (
            "The methods agree where the flow is laminar throughout. In a rough pipe, part of "
            "their spread is Dodge-Metzner's smooth wall."
        ),
    ]
    table = Table(
        rows, "fluid pump turbulent_method status flow_l_s head_m method_spread sample_spread"
    )
    chart = Chart("Duty points by turbulent method", FLOW_AXIS, HEAD_AXIS, series)
    known = [found.method_spread for found in spreads if found.method_spread is not None]
    answer = "No duty is steady by every turbulent method."
    if known:
        some = "" if len(known) == len(spreads) else ", where each gives one"
        answer = f"The turbulent methods move the duty flow by {max(known):.1%} at most{some}."
    return View("Method spread", rows, [table], notes, lambda: [chart], answer=answer)
