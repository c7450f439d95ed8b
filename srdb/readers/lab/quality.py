"""Flags on a measured curve. They inform: only a person excludes a rheogram."""

from collections import Counter

import numpy as np

from srdb.common.errors import Notice
from srdb.common.messages import say
from srdb.common.records import Curve, quality_flag
from srdb.common.units import counted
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
_CLEAR_STEP = 0.06  # in ln γ̇; five such steps span too wide a range to be a hold
SHAPE_FLAGS = ("too-few-points", "odd-stress", "stress-falls", "high-rate-upturn", "stress-ceiling")


def shape_flags(rate: Floats, stress: Floats) -> list[Notice]:
    keep = usable(rate, stress)
    ceiling = _ceiling_flags(rate[keep], stress[keep])
    keep = keep[np.argsort(rate[keep], kind="stable")]
    rate, stress, flags = rate[keep], stress[keep], []
    if rate.size < _FEW_POINTS:
        message = say(
            "The curve has only {points}, and a fit needs {fewest} to be trusted.",
            points=counted(rate.size, "usable point"),
            fewest=_FEW_POINTS,
        )
        flags.append(quality_flag("too-few-points", message))
    if stress.max(initial=0) > _STIFFEST:
        message = say(
            "The stress reaches {highest:stress.3}, which is too high for a sludge. Check its "
            "unit.",
            highest=float(stress.max()),
        )
        flags.append(quality_flag("odd-stress", message))
    if rate.size < 3:
        return flags
    # Two points in a row must lie low, so that one noisy point raises no flag.
    peak = np.maximum.accumulate(stress)[:-2]
    fall = 1 - np.maximum(stress[1:-1], stress[2:]) / peak
    if fall.max() > _FALL:
        message = say(
            "The stress falls by {fall:.0%} as the shear rate rises to {rate:.3g} 1/s. The cause "
            "may be wall slip, settling, fracture or structure breaking down.",
            fall=float(fall.max()),
            rate=float(rate[fall.argmax() + 2]),
        )
        flags.append(quality_flag("stress-falls", message))
    # Compare the log-log slope over the last doubling of rate with that of the two before it.
    top = min(int(np.searchsorted(rate, rate[-1] / 2)), rate.size - 3)
    below = min(int(np.searchsorted(rate, rate[top] / 4)), top - 2)
    if below >= 0 and rate[below] < rate[top] < rate[-1]:
        early, late = np.diff(np.log(stress[[below, top, -1]])) / np.diff(
            np.log(rate[[below, top, -1]])
        )
        if late > _UPTURN_SLOPE and late > early + _UPTURN_RISE:
            message = say(
                "The curve turns up above about {rate:.3g} 1/s, probably because of secondary "
                "flow in the instrument. Fit only the points below that rate.",
                rate=float(rate[top]),
            )
            flags.append(quality_flag("high-rate-upturn", message))
    return flags + ceiling


def _ceiling_flags(rate: Floats, stress: Floats) -> list[Notice]:
    """Flag a stress that rises steadily and then stays flat, as a saturated sensor's does."""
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
    message = say(
        "From {rate:.3g} 1/s upwards the stress stays at {ceiling:stress}, which is probably the "
        "most that the instrument can measure. Leave those points out.",
        rate=float(rate[first:].min()),
        ceiling=float(stress.max()),
    )
    return [quality_flag("stress-ceiling", message)]


def repeat_flags(runs: list[Curve]) -> list[list[Notice]]:
    """Flag runs of one sample that share points. Only coarse readings repeat by chance."""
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
    return [
        [_repeat_flag(shared[n])] if shared[n] >= _FEWEST_REPEATED else [] for n in range(len(runs))
    ]


def _repeat_flag(count: int) -> Notice:
    message = say(
        "{points} are the same in another run, to the last digit. Check that they were measured, "
        "and not copied.",
        points=counted(count, "point"),
    )
    return quality_flag("repeated-points", message)


def drift_flags(temperature: Floats) -> list[Notice]:
    spread = float(temperature.max() - temperature.min()) if temperature.size > 1 else 0.0
    if spread > _DRIFT:
        message = say(
            "The temperature drifts by {drift:temperature_change.2} while the curve is measured, "
            "which changes the stress along it.",
            drift=spread,
        )
        return [quality_flag("temperature-drift", message)]
    return []


def range_flags(torque: Floats, valid: tuple[float, float], unit: str) -> list[Notice]:
    outside = np.count_nonzero((np.abs(torque) < valid[0]) | (np.abs(torque) > valid[1]))
    if not outside:
        return []
    message = say(
        "The curve has {points} outside the instrument's range of '{valid_range}', where its "
        "readings are unreliable.",
        points=counted(int(outside), "point"),
        valid_range=f"{valid[0]:g}-{valid[1]:g} {unit}",
    )
    return [quality_flag("torque-out-of-range", message)]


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
    message = say(
        "The up and down ramps differ by {gap:.0%} on average. The cause may be thixotropy or "
        "settling.",
        gap=gap,
    )
    return [quality_flag("hysteresis", message)] if gap > _HYSTERESIS else []


def are_plain_sweeps(rate: Floats, stress: Floats) -> Mask:
    """For each row of the arrays: whether it is one ramp in clear steps that needs no flag.

    This is a fast, vectorised screen. `shape_flags` is too slow to run on thousands of curves.
    """
    if rate.shape[1] < _FEW_POINTS:
        return np.zeros(len(rate), dtype=bool)
    falls = rate[:, :1] > rate[:, -1:]
    rate, stress = (np.where(falls, values[:, ::-1], values) for values in (rate, stress))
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
