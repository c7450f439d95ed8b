"""A curve's fits side by side, with their intervals and the rank of their models."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from srdb.choices import FIT_METHODS, MODELS
from srdb.errors import InputError, Notice, about, choose
from srdb.records import Curve, Progress, Reported, no_progress
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves, usable

__all__ = ["CurveFit", "FlowCurveFit", "fit", "fit_flow_curves"]


@dataclass(frozen=True)
class CurveFit:
    """`intervals` are 95% ones, by parameter. `ranking` lists the models by AICc, best first."""

    curve: Curve
    fit: FlowCurveFit
    intervals: dict[str, tuple[float, float]]
    aicc: float | None
    ranking: tuple[str, ...]
    warnings: tuple[Notice, ...]


def fit(
    curves: Sequence[Curve],
    *,
    method: str | None = None,
    model: str = "herschel-bulkley",
    shear_rate_range: tuple[float, float] | None = None,
    progress: Progress = no_progress,
) -> list[CurveFit]:
    """Fit each curve by one method, or all three. `model` may be "all".

    Reported coefficients come back as they are, with the method "reported" and no statistics.
    """
    methods = [choose(method, FIT_METHODS, "fit method")] if method else FIT_METHODS
    model = choose(model, (*MODELS, "all"), "model")
    results = []
    for done, curve in enumerate(curves):
        progress("Fitting", done, len(curves))
        if curve.reported:
            results.append(_as_reported(curve, curve.reported))
            continue
        if curve.is_vane_only and not all(other.is_vane_only for other in curves):
            continue
        with about(f"'{curve.label}'"):
            for name in methods:
                results += _fit_models(curve, name, model, shear_rate_range)
    return results


def fits_where_possible(curves: Sequence[Curve]) -> list[FlowCurveFit | None]:
    """The default fit of each curve; None for one that is too short."""
    points = [(curve.shear_rate, curve.shear_stress) for curve in curves]
    enough = [np.unique(rate[usable(rate, stress)]).size >= 3 for rate, stress in points]
    fits = iter(fit_flow_curves(compress(points, enough)))
    found = [next(fits) if can else None for can in enough]
    return [
        _as_reported(curve, curve.reported).fit if curve.reported else own
        for curve, own in zip(curves, found, strict=True)
    ]


def _as_reported(curve: Curve, reported: Reported) -> CurveFit:
    notice = Notice("reported", f"Reported coefficients, with no points to fit: {reported.source}.")
    given = FlowCurveFit(
        model="herschel-bulkley",
        method="reported",
        yield_stress=reported.yield_stress,
        consistency=reported.consistency,
        flow_index=reported.flow_index,
        r_squared=None,
        rmse=math.nan,
        worst_error=math.nan,
        points=0,
        shear_rate_range=reported.shear_rate_range,
        warnings=(notice,),
    )
    return CurveFit(curve, given, {}, None, (), (*curve.warnings, notice))


def _fit_models(
    curve: Curve, method: str, model: str, window: tuple[float, float] | None
) -> list[CurveFit]:
    from srdb_fitting.uncertainty import corrected_aic, parameter_intervals  # lmfit is slow to load

    points = [(curve.shear_rate, curve.shear_stress)]
    keep = usable(*points[0], window)
    rate, stress = curve.shear_rate[keep], curve.shear_stress[keep]
    fits = {}
    for name in MODELS:
        try:
            fits[name] = fit_flow_curves(points, method, model=name, shear_rate_range=window)[0]
        except InputError:
            if model in (name, "all"):
                raise
    scores = {name: corrected_aic(found, rate, stress) for name, found in fits.items()}
    known = {name: score for name, score in scores.items() if score is not None}
    ranking = tuple(sorted(known, key=known.__getitem__))
    results = []
    for name in fits if model == "all" else [model]:
        intervals = parameter_intervals(fits[name], rate, stress)
        notices = [*curve.warnings, *curve.flags, *fits[name].warnings]
        if not intervals:
            notices.append(
                Notice("no-intervals", "The points are too few or too flat to give intervals.")
            )
        results.append(
            CurveFit(curve, fits[name], intervals, scores[name], ranking, tuple(notices))
        )
    return results
