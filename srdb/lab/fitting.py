"""A curve's fits side by side, with their intervals and the rank of their models."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from srdb.common.choices import FIT_METHODS, MODELS
from srdb.common.errors import NOTE, Notice, about, choose
from srdb.common.records import Curve, Progress, Reported, no_progress
from srdb_fitting.flow_curves import FlowCurveFit, fit_flow_curves, rates_needed, usable
from srdb_fitting.noise_weighted import noise_weighted

__all__ = ["CurveFit", "FlowCurveFit", "fit", "fit_flow_curves"]

_CURVES_A_BATCH = 1000
_NO_INTERVALS = Notice(
    "no-intervals",
    "The curve has too few points, or is too flat, to give confidence intervals.",
    NOTE,
)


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
    """Fit a flow model to each curve.

    Args:
        curves: As `read` finds them, or the `curve` of each stored rheogram.
        method: One fit method, such as "relative". By default, all three.
        model: "herschel-bulkley", "bingham", "power-law", "newtonian" or "all".
        shear_rate_range: Fit only the points between these shear rates, in 1/s.
        progress: Called with the stage, the steps done and the steps in all.

    Returns:
        A fit for each curve, method and model, with the yield stress in Pa and K in Pa·sⁿ.
        Reported coefficients come back as they are, with the method "reported" and no statistics.

    >>> curve = srdb.read("synthetic-rheograms.csv").curves[0]
    >>> (result,) = srdb.fit([curve], method="relative")
    >>> result.fit.model, round(result.fit.yield_stress, 1)
    ('herschel-bulkley', 0.6)
    """
    methods = [choose(method, FIT_METHODS, "fit method")] if method else FIT_METHODS
    model = choose(model, (*MODELS, "all"), "model")
    if not all(curve.is_vane_only for curve in curves):
        curves = [curve for curve in curves if not curve.is_vane_only]
    measured = [curve for curve in curves if not curve.reported]
    fitted: dict[int, list[CurveFit]] = {}
    for start in range(0, len(measured), _CURVES_A_BATCH):
        progress("Fitting", start, len(measured))
        batch = _Batch(measured[start : start + _CURVES_A_BATCH], methods, model, shear_rate_range)
        fitted |= {id(curve): list(batch.results(n)) for n, curve in enumerate(batch.curves)}
    results = []
    for curve in curves:
        results += [_as_reported(curve, curve.reported)] if curve.reported else fitted[id(curve)]
    return results


def fits_where_possible(curves: Sequence[Curve]) -> list[FlowCurveFit | None]:
    """The default fit of each curve; None for one that is too short."""
    points = [(curve.shear_rate, curve.shear_stress) for curve in curves]
    enough = [np.unique(rate[usable(rate, stress)]).size >= 3 for rate, stress in points]
    fits = iter(fit_flow_curves(compress(points, enough)))
    fitted = [next(fits) if can else None for can in enough]
    return [
        _as_reported(curve, curve.reported).fit if curve.reported else curve_fit
        for curve, curve_fit in zip(curves, fitted, strict=True)
    ]


def _as_reported(curve: Curve, reported: Reported) -> CurveFit:
    message = (
        "These are reported coefficients, with no measured points to fit. Their source is "
        f"'{reported.source}'."
    )
    notice = Notice("reported", message, NOTE)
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


class _Batch:
    """Curves fitted together. Every model that a curve has the points for is ranked."""

    def __init__(
        self,
        curves: Sequence[Curve],
        methods: Sequence[str],
        model: str,
        window: tuple[float, float] | None,
    ) -> None:
        self.curves, self.methods = curves, methods
        self.shown = MODELS if model == "all" else (model,)
        whole = [(curve.shear_rate, curve.shear_stress) for curve in curves]
        kept = [usable(rate, stress, window) for rate, stress in whole]
        self.points = [(x[keep], y[keep]) for (x, y), keep in zip(whole, kept, strict=True)]
        rates = [len(set(rate.tolist())) for rate, _ in self.points]
        self.fits: dict[tuple[str, str], dict[int, FlowCurveFit]] = {}
        for name in MODELS:
            able = [n for n, count in enumerate(rates) if count >= rates_needed(name)]
            if name in self.shown and len(able) < len(curves):
                short = next(n for n in range(len(curves)) if n not in able)
                with about(f"'{curves[short].label}'"):
                    fit_flow_curves([whole[short]], model=name, shear_rate_range=window)  # refuses
            for method in methods:
                fittable = (whole[n] for n in able)
                fits = fit_flow_curves(fittable, method, model=name, shear_rate_range=window)
                self.fits[method, name] = dict(zip(able, fits, strict=True))
        self.best = {name: noise_weighted(self.points, name) for name in self.shown}

    def results(self, number: int) -> Iterator[CurveFit]:
        from srdb_fitting.uncertainty import corrected_aic, parameter_intervals  # loads scipy

        curve, (rate, stress) = self.curves[number], self.points[number]
        for method in self.methods:
            fits = {name: self.fits[method, name].get(number) for name in MODELS}
            scores = {
                name: corrected_aic(model_fit, rate, stress)
                for name, model_fit in fits.items()
                if model_fit
            }
            known = {name: score for name, score in scores.items() if score is not None}
            ranking = tuple(sorted(known, key=known.__getitem__))
            for name in self.shown:
                model_fit = self.fits[method, name][number]
                intervals = parameter_intervals(model_fit, stress, self.best[name][number])
                notices = [*curve.warnings, *curve.flags, *model_fit.warnings]
                notices += [] if intervals else [_NO_INTERVALS]
                yield CurveFit(
                    curve, model_fit, intervals, known.get(name), ranking, tuple(notices)
                )
