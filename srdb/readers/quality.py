"""Flags on a measured curve. They inform: only a person excludes a rheogram."""

import numpy as np

from srdb.errors import Notice
from srdb.records import Curve
from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import usable
from srdb_fitting.resampling import log_stress_at

_FEW_POINTS = 6
_STIFFEST = 1e6  # Pa
_FALL = 0.10
_UPTURN_SLOPE, _UPTURN_RISE = 1.15, 0.35
_HYSTERESIS = 0.10
_DRIFT = 1.0  # °C


def shape_flags(rate: Floats, stress: Floats) -> list[Notice]:
    keep = usable(rate, stress)
    keep = keep[np.argsort(rate[keep], kind="stable")]
    rate, stress, flags = rate[keep], stress[keep], []
    if rate.size < _FEW_POINTS:
        message = f"Only {rate.size} usable points: a fit needs {_FEW_POINTS} to be trusted."
        flags.append(Notice("too-few-points", message))
    if stress.max(initial=0) > _STIFFEST:
        flags.append(
            Notice("odd-stress", f"The stress reaches {stress.max():.3g} Pa. Check its unit.")
        )
    if rate.size < 3:
        return flags
    # Two points in a row must lie low, so that one noisy point raises no flag.
    peak = np.maximum.accumulate(stress)[:-2]
    fall = 1 - np.maximum(stress[1:-1], stress[2:]) / peak
    if fall.max() > _FALL:
        message = (
            f"Stress falls by {fall.max():.0%} as the rate rises to {rate[fall.argmax() + 2]:.3g} "
            "1/s: slip, settling, fracture or structure breaking down."
        )
        flags.append(Notice("stress-falls", message))
    top = min(int(np.searchsorted(rate, rate[-1] / 2)), rate.size - 3)
    below = min(int(np.searchsorted(rate, rate[top] / 4)), top - 2)
    if below >= 0 and rate[below] < rate[top] < rate[-1]:
        early, late = np.diff(np.log(stress[[below, top, -1]])) / np.diff(
            np.log(rate[[below, top, -1]])
        )
        if late > _UPTURN_SLOPE and late > early + _UPTURN_RISE:
            message = (
                f"The curve turns up above about {rate[top]:.3g} 1/s: likely secondary flow. "
                "Fit below that rate."
            )
            flags.append(Notice("high-rate-upturn", message))
    return flags


def drift_flags(temperature: Floats) -> list[Notice]:
    spread = float(temperature.max() - temperature.min()) if temperature.size else 0.0
    message = f"The temperature drifts by {spread:.1f} °C along the curve."
    return [Notice("temperature-drift", message)] if spread > _DRIFT else []


def range_flags(torque: Floats, valid: tuple[float, float], unit: str) -> list[Notice]:
    outside = np.count_nonzero((np.abs(torque) < valid[0]) | (np.abs(torque) > valid[1]))
    message = f"{outside} point(s) lie outside the instrument's {valid[0]:g}-{valid[1]:g} {unit}."
    return [Notice("torque-out-of-range", message)] if outside else []


def hysteresis_flags(first: Curve, second: Curve) -> list[Notice]:
    """For neighbouring ramps, one up and one down, of one sample at one temperature."""
    if {first.ramp, second.ramp} != {"up", "down"}:
        return []
    if first.details.get("sample") != second.details.get("sample"):
        return []
    if abs((first.temperature or 0) - (second.temperature or 0)) > _DRIFT:
        return []
    rates = first.shear_rate[first.shear_rate > 0]
    one, other = (log_stress_at(c.shear_rate, c.shear_stress, rates) for c in (first, second))
    gaps = np.abs(one - other)[np.isfinite(one - other)]
    gap = float(np.expm1(np.mean(gaps))) if gaps.size else 0.0
    message = f"The up and down ramps differ by {gap:.0%} on average: thixotropy or settling."
    return [Notice("hysteresis", message)] if gap > _HYSTERESIS else []
