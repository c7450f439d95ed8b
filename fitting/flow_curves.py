"""Fits of the four flow models to measured curves."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from srdb_fitting import scans
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.choices import FIT_METHODS, FLOW_INDEX_RANGE, MODELS
from srdb_fitting.errors import CAUTION, NOTE, InputError, Notice, choose

FREE_PARAMETERS = {
    "newtonian": ("consistency",),
    "power-law": ("consistency", "flow_index"),
    "bingham": ("yield_stress", "consistency"),
    "herschel-bulkley": ("yield_stress", "consistency", "flow_index"),
}
_CELLS_PER_BATCH = 32_768  # keeps a batch's arrays in the processor's cache
_FLAT_RISE = 0.05
_POOR_FIT = 0.10
_LARGEST = 1e30


@dataclass(frozen=True)
class FlowCurveFit:
    """τ = yield_stress + consistency · γ̇^flow_index, in Pa and 1/s.

    R² and RMSE are on the stresses, whatever the method, so that methods can be compared.
    `worst_error` is the largest residual as a fraction of its stress.
    """

    model: str
    method: str
    yield_stress: float
    consistency: float
    flow_index: float
    r_squared: float | None
    rmse: float
    worst_error: float
    points: int
    shear_rate_range: tuple[float, float]
    warnings: tuple[Notice, ...] = ()

    def stress(self, shear_rate: ArrayLike) -> Floats:
        rate = np.asarray(shear_rate, dtype=float)
        stress: Floats = self.yield_stress + self.consistency * rate**self.flow_index
        return stress


def usable(rate: Floats, stress: Floats, window: tuple[float, float] | None = None) -> Ints:
    """Positions of the points that a fit may use: positive, and inside the window."""
    keep = (rate > 0) & (stress > 0)
    if window is not None:
        if not window[0] < window[1]:
            raise InputError("The shear-rate window must run from a lower to a higher rate.")
        keep &= (rate >= window[0]) & (rate <= window[1])
    return np.flatnonzero(keep)


def fit_flow_curves(
    curves: Iterable[tuple[ArrayLike, ArrayLike]],
    method: str = "relative",
    *,
    model: str = "herschel-bulkley",
    shear_rate_range: tuple[float, float] | None = None,
) -> list[FlowCurveFit]:
    """Fit a flow model to each curve, at the global optimum and with no first guess.

    τy ≥ 0, K ≥ 0 and 0.05 ≤ n ≤ 2. Points with a rate or stress ≤ 0 are left out and counted.

    Args:
        curves: Pairs of (shear rates in 1/s, shear stresses in Pa).
        method: "relative" minimises the squared relative errors in stress, and "unweighted" the
            squared errors in Pa. "weighted" makes ln(τ − τy) against ln γ̇ as straight as it can.
        model: "herschel-bulkley", "bingham", "power-law" or "newtonian".
        shear_rate_range: The lowest and highest rate to use, in 1/s. By default, all.

    Returns:
        One fit for each curve, in order, with τy in Pa and K in Pa·sⁿ.

    >>> fit = srdb.fit_flow_curves([([1, 4, 9, 16], [7, 9, 11, 13])])[0]
    >>> [round(v, 4) for v in (fit.yield_stress, fit.consistency, fit.flow_index)]
    [5.0, 2.0, 0.5]
    """
    method = choose(method, FIT_METHODS, "fit method")
    model = choose(model, MODELS, "model")
    pairs = [_as_arrays(curve, number) for number, curve in enumerate(curves, 1)]
    if not pairs:
        return []
    rate, stress = (np.concatenate(column) for column in zip(*pairs, strict=True))
    owner = np.repeat(np.arange(len(pairs)), [pair[0].size for pair in pairs])
    unreal = ~((np.abs(rate) < _LARGEST) & (np.abs(stress) < _LARGEST))
    if unreal.any():
        raise InputError(f"Curve {owner[unreal][0] + 1} holds NaN or an infinite value: remove it.")
    dropped = np.bincount(owner[(rate <= 0) | (stress <= 0)], minlength=len(pairs))
    kept = usable(rate, stress, shear_rate_range)
    rate, stress, owner = rate[kept], stress[kept], owner[kept]
    sizes = np.bincount(owner, minlength=len(pairs))
    _require_rates(sizes, np.arange(len(pairs)), model, len(pairs))
    starts = np.cumsum(sizes) - sizes

    fits: dict[int, FlowCurveFit] = {}
    waiting = np.argsort(-sizes, kind="stable")
    while waiting.size:
        longest = int(sizes[waiting[0]])
        members, waiting = np.split(waiting, [max(1, _CELLS_PER_BATCH // longest)])
        # Shorter curves are padded with their last point, to which `real` gives no weight.
        position = np.arange(longest)[:, None]
        cells = starts[members] + np.minimum(position, sizes[members] - 1)
        different = 1 + np.count_nonzero(np.diff(np.sort(rate[cells], axis=0), axis=0), axis=0)
        _require_rates(different, members, model, len(pairs))
        real = (position < sizes[members]).astype(float)
        batch = _fit_batch(rate[cells], stress[cells], real, dropped[members], method, model)
        fits.update(zip(members.tolist(), batch, strict=True))
    return [fits[number] for number in range(len(pairs))]


def _as_arrays(curve: tuple[ArrayLike, ArrayLike], number: int) -> tuple[Floats, Floats]:
    try:
        rates, stresses = curve
        rate = np.asarray(rates, dtype=float)
        stress = np.asarray(stresses, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Curve {number} must be a pair: (shear rates, stresses).") from None
    if rate.ndim != 1 or rate.shape != stress.shape:
        raise InputError(f"Curve {number} needs one stress for each shear rate, in flat lists.")
    return rate, stress


def rates_needed(model: str) -> int:
    return max(2, len(FREE_PARAMETERS[model]))


def _require_rates(counts: Ints, numbers: Ints, model: str, curves: int) -> None:
    needed = rates_needed(model)
    short = np.flatnonzero(counts < needed)
    if short.size:
        which = f"Curve {numbers[short[0]] + 1}" if curves > 1 else "The curve"
        raise InputError(
            f"{which} has {counts[short[0]]} usable shear rates, and a {model} fit needs {needed}. "
            "Points at or below zero, or outside the shear-rate window, do not count."
        )


def _fit_batch(
    rate: Floats, stress: Floats, real: Floats, dropped: Ints, method: str, model: str
) -> list[FlowCurveFit]:
    free = FREE_PARAMETERS[model]
    low_rate = rate.min(axis=0)
    top_rate = rate.max(axis=0)
    top_stress = stress.max(axis=0)
    log_rate, scaled = np.log(rate / top_rate), stress / top_stress
    weight = real * (scaled.min(axis=0) / scaled) ** 2 if method == "relative" else real
    solve = scans.straightest_line if method == "weighted" else scans.least_squares
    intercept, slope, index = solve(
        scans.Batch(log_rate, scaled, weight / weight.sum(axis=0)),
        "yield_stress" in free,
        FLOW_INDEX_RANGE if "flow_index" in free else (1.0, 1.0),
    )
    fitted = intercept + slope * np.exp(log_rate * index)
    residual = (scaled - fitted) * real
    points = real.sum(axis=0)
    squares = scans.column_dot(residual, residual)
    spread = (scaled - scans.column_dot(real, scaled) / points) * real
    total = scans.column_dot(spread, spread)
    r_squared = 1 - squares / np.where(total > 1e-24, total, np.nan)
    figures = {
        "yield_stress": intercept * top_stress,
        "consistency": slope * top_stress / top_rate**index,
        "flow_index": index,
        "r_squared": np.where(np.isnan(r_squared), None, r_squared),  # type: ignore[call-overload]
        "rmse": np.sqrt(squares / points) * top_stress,
        "worst_error": np.abs(residual / scaled).max(axis=0),
        "points": points.astype(int),
    }
    rise = 1 - fitted.min(axis=0) / fitted.max(axis=0)
    rise = np.where(r_squared > 0.5, rise, np.minimum(rise, 0))
    typical = np.sqrt(((residual / scaled) ** 2).sum(axis=0) / points)
    quality = (array.tolist() for array in (index, rise, typical, figures["points"], dropped))
    columns = {name: array.tolist() for name, array in figures.items()}
    columns["shear_rate_range"] = list(zip(low_rate.tolist(), top_rate.tolist(), strict=True))
    columns["warnings"] = list(map(partial(_notices, free), *quality))
    # The columns are in the order of the fit's fields.
    return list(map(partial(FlowCurveFit, model, method), *columns.values()))


def _notices(
    free: tuple[str, ...], index: float, rise: float, error: float, points: int, dropped: int
) -> tuple[Notice, ...]:
    notices = []
    if dropped:
        which = "1 point was" if dropped == 1 else f"{dropped} points were"
        message = f"{which} left out for having a shear rate or stress at or below zero."
        notices.append(Notice("points-dropped", message, NOTE))
    if "flow_index" in free:
        is_flat = rise < _FLAT_RISE
        if is_flat:
            message = (
                "The curve is too flat or too scattered to determine the flow index n. Do not "
                "rely on n, or on the fit outside the measured shear rates."
            )
            notices.append(Notice("flat-curve", message))
        if not FLOW_INDEX_RANGE[0] + 1e-5 < index < FLOW_INDEX_RANGE[1] - 1e-5:
            message = (
                f"The flow index n stopped at {index:.2g}, the end of its allowed range, so the "
                "model does not suit this curve."
            )
            # On a flat curve this is a symptom of what has just been said.
            notices.append(Notice("flow-index-at-bound", message, NOTE if is_flat else CAUTION))
    if points <= len(free):
        message = (
            f"The curve has only {points} points for {len(free)} coefficients, so nothing checks "
            "the fit. Measure more shear rates."
        )
        notices.append(Notice("too-few-points", message))
    if error > _POOR_FIT:
        message = (
            f"The fit misses the stresses by {error:.0%} (RMS). Try a narrower range of "
            "shear rates."
        )
        notices.append(Notice("poor-fit", message))
    return tuple(notices)
