"""Flags on a measured curve. They inform: only a person excludes a rheogram."""

from collections import Counter

import numpy as np

from srdb.common.errors import SERIOUS, Notice
from srdb.common.records import Curve
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.flow_curves import usable
from srdb_fitting.resampling import log_stress_at

_FEW_POINTS = 6
_STIFFEST = 1e6  # Pa
_FALL = 0.10
_UPTURN_SLOPE, _UPTURN_RISE = 1.15, 0.35
_HYSTERESIS = 0.10
_DRIFT = 1.0  # °C
_CEILING_BAND, _CEILING_RISE, _CEILING_POINTS = 0.012, 0.08, 3
_FEWEST_REPEATED = 4
_CLEAR_STEP = 0.06  # of ln γ̇; five of them span more than a hold does
SHAPE_FLAGS = ("too-few-points", "odd-stress", "stress-falls", "high-rate-upturn", "stress-ceiling")


def shape_flags(rate: Floats, stress: Floats) -> list[Notice]:
    keep = usable(rate, stress)
    ceiling = _ceiling_flags(rate[keep], stress[keep])
    keep = keep[np.argsort(rate[keep], kind="stable")]
    rate, stress, flags = rate[keep], stress[keep], []
    if rate.size < _FEW_POINTS:
        message = f"Only {rate.size} usable points: a fit needs {_FEW_POINTS} to be trusted."
        flags.append(Notice("too-few-points", message))
    if stress.max(initial=0) > _STIFFEST:
        flags.append(
            Notice(
                "odd-stress", f"The stress reaches {stress.max():.3g} Pa. Check its unit.", SERIOUS
            )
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
    return flags + ceiling


def _ceiling_flags(rate: Floats, stress: Floats) -> list[Notice]:
    """A stress that was rising step by step, and stops dead. The rate may then wander."""
    if rate.size <= _CEILING_POINTS + 2:
        return []
    if rate[0] > rate[-1]:
        rate, stress = rate[::-1], stress[::-1]
    floor = (1 - _CEILING_BAND) * stress.max()
    if stress[-_CEILING_POINTS] < floor:
        return []
    first = 1 + int(np.flatnonzero(stress < floor).max(initial=-1))
    if not 3 <= first <= rate.size - _CEILING_POINTS or np.ptp(np.log(rate[first:])) < 0.1:
        return []
    before = np.log(stress[max(first - 5, 0) : first + 1])
    step, level = np.polyfit(np.arange(before.size), before, 1)
    scatter = (before - level - step * np.arange(before.size)).std()
    if step * (rate.size - first - 1) < max(_CEILING_RISE, 4 * scatter):
        return []
    message = (
        f"From {rate[first:].min():.3g} 1/s the stress stays at {stress.max():.4g} Pa: likely the "
        "instrument's ceiling. Leave those points out, with `srdb exclude --min-rate`."
    )
    return [Notice("stress-ceiling", message)]


def repeat_flags(runs: list[Curve]) -> list[list[Notice]]:
    """For each run of one sample. Real repeats differ, unless they are as coarse as a dial."""
    owners: dict[tuple[float, float], list[int]] = {}
    for number, run in enumerate(runs):
        if "instrument_reading" not in run.readings:
            for point in set(zip(run.shear_rate.tolist(), run.shear_stress.tolist(), strict=True)):
                owners.setdefault(point, []).append(number)
    shared = Counter(
        number
        for (_, stress), numbers in owners.items()
        if len(numbers) > 1 and float(f"{stress:.2g}") != stress
        for number in numbers
    )
    message = "{} points are the same in another run, to the last digit: copied, and not measured?"
    return [
        [Notice("repeated-points", message.format(shared[n]))]
        if shared[n] >= _FEWEST_REPEATED
        else []
        for n in range(len(runs))
    ]


def drift_flags(temperature: Floats) -> list[Notice]:
    spread = float(temperature.max() - temperature.min()) if temperature.size > 1 else 0.0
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


def are_plain_sweeps(rate: Floats, stress: Floats) -> Mask:
    """By row: one ramp in clear steps, on which `shape_flags` would surely find nothing.

    It only spares such curves the closer look, which costs too much for thousands of them.
    """
    if rate.shape[1] < _FEW_POINTS:
        return np.zeros(len(rate), dtype=bool)
    falls = rate[:, :1] > rate[:, -1:]
    rate, stress = (np.where(falls, own[:, ::-1], own) for own in (rate, stress))
    with np.errstate(all="ignore"):  # NaN, from a blank or a value below zero, fails each test
        steps, rises = np.diff(np.log(rate)), np.diff(np.log(stress))
        peak = np.maximum.accumulate(stress, axis=1)
        tests = [
            ((steps > _CLEAR_STEP) & (steps < np.inf)).all(axis=1),
            (np.abs(rises) < _UPTURN_SLOPE * steps).all(axis=1),
            (np.maximum(stress[:, 1:-1], stress[:, 2:]) > (1 - _FALL) * peak[:, :-2]).all(axis=1),
            stress[:, -_CEILING_POINTS] < (1 - _CEILING_BAND) * peak[:, -1],
            peak[:, -1] < _STIFFEST,
        ]
    return np.asarray(np.all(tests, axis=0))
