"""Fits to flow curves, and their residuals."""

from collections.abc import Sequence

import numpy as np

from srdb.common.choices import FIT_METHODS
from srdb.common.messages import say
from srdb.lab.fitting import CurveFit
from srdb.reports.chart import PATTERNS, Chart, Series
from srdb.reports.sentences import over
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import PARAMETER_KEYS, RATE_AXIS, STRESS_AXIS
from srdb.reports.views.lab.rheograms import MOST_CURVES
from srdb.reports.views.lab.tubes import with_turbulent_checks
from srdb_fitting.flow_curves import usable

_PARAMETERS = {"yield_stress": "_pa", "consistency": "_pa_sn", "flow_index": ""}


def fit_view(fits: Sequence[CurveFit]) -> View:
    rows = []
    for result in fits:
        fit = result.fit
        row: Row = {"label": result.curve.label, "method": fit.method, "model": fit.model}
        row |= {name + unit: getattr(fit, name) for name, unit in _PARAMETERS.items()}
        row |= {
            f"{name}_interval{unit}": result.intervals.get(name)
            for name, unit in _PARAMETERS.items()
        }
        row |= {
            "r_squared": fit.r_squared,
            "rmse_pa": None if result.curve.reported else fit.rmse,
            "points": fit.points,
            "shear_rate_range_1_s": fit.shear_rate_range,
            "aicc": result.aicc,
            "rank": result.ranking.index(fit.model) + 1 if fit.model in result.ranking else None,
            "model_ranking": result.ranking,
            "warnings": result.warnings,
        }
        rows.append(row)
    several_models = len({row["model"] for row in rows}) > 1
    name = "label method model" if several_models else "label method"
    ranks = "aicc rank" if several_models else ""
    tables = [
        Table(rows, f"{name} {PARAMETER_KEYS} r_squared rmse_pa {ranks}"),
        Table(
            [row for row in rows if row["method"] != "reported"],
            f"{name} yield_stress_interval_pa consistency_interval_pa_sn flow_index_interval",
            "95% confidence intervals",
        ),
    ]
    measured = [row["method"] for row in rows if row["method"] != "reported"]
    if measured and not several_models:
        last = {
            id(result.curve): row for result, row in zip(fits, rows, strict=True) if result.ranking
        }
        tables.append(
            Table(
                [*last.values()],
                "label model_ranking",
                "Models ranked by the corrected Akaike criterion (AICc), best first "
                f"({measured[-1]} method)",
            )
        )
    view = View("Fits", rows, tables, (), lambda: _fit_charts(fits), answer=_answer(rows))
    return with_turbulent_checks(view, [result.curve for result in fits])


def _answer(rows: Sequence[Row]) -> str:
    """Quotes the relative method and the Herschel-Bulkley model, where there is a choice."""
    if not rows:
        return ""
    chosen = [row for row in rows if row["method"] in ("relative", "reported")] or rows
    chosen = [row for row in chosen if row["model"] == "herschel-bulkley"] or chosen
    method, model = chosen[0]["method"], chosen[0]["model"]
    source = "reported coefficients" if method == "reported" else f"{method} {model} fit"
    return say(
        "{opening} yield stress is {yield_stress}, the consistency K is {consistency} and the "
        "flow index n is {flow_index} ({source}).",
        opening=f"Over {len(chosen)} curves, the" if len(chosen) > 1 else "The",
        yield_stress=over(chosen, "yield_stress_pa", "Pa"),
        consistency=over(chosen, "consistency_pa_sn", "Pa·sⁿ"),
        flow_index=over(chosen, "flow_index"),
        source=source,
    )


def _fit_charts(fits: Sequence[CurveFit]) -> list[Chart]:
    curves = list({id(result.curve): result.curve for result in fits}.values())[:MOST_CURVES]
    alone = len(curves) == 1
    lines, residuals = [], []
    for number, curve in enumerate(curves):
        if curve.reported:
            label = f"{curve.label}, reported"
            lines.append(Series(label, curve.shear_rate, curve.shear_stress, "dashed", number))
            continue
        lines.append(
            Series(
                curve.label,
                curve.shear_rate,
                curve.shear_stress,
                "points",
                None if alone else number,
            )
        )
        for order, fit in enumerate(result.fit for result in fits if result.curve is curve):
            label, colour = f"{fit.model}, {fit.method}", order if alone else number
            pattern = PATTERNS[FIT_METHODS.index(fit.method) + 1]
            rates = np.geomspace(*fit.shear_rate_range, 80)
            lines.append(
                Series(label, rates, fit.stress(rates), pattern, colour, in_legend=number == 0)
            )
            keep = usable(curve.shear_rate, curve.shear_stress, fit.shear_rate_range)
            keep = keep[np.argsort(curve.shear_rate[keep])]
            miss = 100 * (curve.shear_stress[keep] / fit.stress(curve.shear_rate[keep]) - 1)
            residuals.append(
                Series(label, curve.shear_rate[keep], miss, pattern, colour, in_legend=False)
            )
    return [
        Chart("Fitted flow curves", RATE_AXIS, STRESS_AXIS, lines, True, True),
        Chart("Residuals", RATE_AXIS, "Measured − fit (%)", residuals, True, short=True),
    ]
