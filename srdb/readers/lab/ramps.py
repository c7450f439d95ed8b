"""Cutting a run of points into its ramps, and finding the holds between them."""

from itertools import pairwise

import numpy as np

from srdb_fitting.arrays import Floats, Ints, Mask

FEWEST_POINTS = 3
_HOLD_POINTS = 5
_HOLD_TOLERANCES = (2e-4, 5e-3, 0.03)  # from a set rate to a controlled one with its noise
WOBBLE = 0.12  # the most by which a poorly controlled rate varies in a hold
_HOLD_CONTRAST, _LUCKY_POINTS = 10, 15
_REVERSAL = 0.2  # of the whole range of ln γ̇


def holds(rate: Floats, stress: Floats) -> list[Ints]:
    """Runs of points at one rate."""
    size = np.abs(rate)
    still = np.maximum(size, 1e-5 * size.max() * (rate <= 0))
    step = np.abs(np.diff(rate)) / (np.maximum(still[1:], still[:-1]) + 1e-300)
    held = _resting(rate, stress)
    for tolerance in _HOLD_TOLERANCES:
        if np.count_nonzero(step < tolerance) < FEWEST_POINTS - 1:
            continue
        runs = _runs(step < tolerance)
        for start, stop in runs:
            values = rate[start : stop + 1]
            # A short run counts as a pre-shear only if it comes first and is at a high rate.
            is_slow = np.abs(values).max() < size.max() / 20
            fewest = (
                FEWEST_POINTS if start == 0 and len(runs) == 1 and not is_slow else _HOLD_POINTS
            )
            if values.size < fewest or np.ptp(values) > 3 * tolerance * np.abs(values).max():
                continue
            creeps = is_slow and np.ptp(values) and _creeps(values, stress[start : stop + 1])
            held[start:stop] |= _stands_out(rate, start, stop + 1) and not creeps
    for start, stop in _runs(step < WOBBLE):
        held[start:stop] |= _wobbles(rate, start, stop + 1)
    return [np.arange(start, stop + 1) for start, stop in _runs(held)] if held.any() else []


def _wobbles(rate: Floats, start: int, end: int) -> bool:
    """Whether a run goes up and down about one rate, with no trend, and is left by a jump."""
    values = rate[start:end]
    if values.size < _HOLD_POINTS or values.min() <= 0 or np.ptp(values) > WOBBLE * values.max():
        return False
    beside = rate[[n for n in (start - 1, end) if 0 <= n < rate.size]]
    is_apart = (np.abs(beside - values.mean()) > 2 * np.ptp(values)).all()
    return bool(is_apart and np.ptp(values) < np.abs(np.diff(values)).sum() / 2)


def _resting(rate: Floats, stress: Floats) -> Mask:
    """The steps within runs of noise about zero, unless the stress is being driven up or down."""
    resting = np.zeros(rate.size - 1, dtype=bool)
    if np.count_nonzero(rate < 0) > 1:
        for start, stop in _runs(np.abs(rate) <= -4 * rate.min()):
            backward = np.mean(rate[start:stop] < 0)
            load = np.abs(stress[start:stop])
            is_driven = load.max() > 2 * load.min() and _direction_changes(load) <= 1
            resting[start : stop - 1] = (
                stop - start >= _HOLD_POINTS and 0.2 < backward < 0.8 and not is_driven
            )
    return resting


def _stands_out(rate: Floats, start: int, end: int) -> bool:
    """Whether a run is much flatter than its neighbours, unlike a part of a noisy ramp."""
    length = end - start
    around = rate[max(start - length, 0) : end + length]
    spread = np.ptp(rate[start:end])
    if spread and length < _LUCKY_POINTS:  # a few noisy points may agree by chance
        wider = rate[max(start - _LUCKY_POINTS, 0) : end + _LUCKY_POINTS]
        spread = max(spread, min(2 * np.median(np.abs(np.diff(wider, 2))), 0.05 * abs(rate[start])))
    return around.size == length or bool(np.ptp(around) >= _HOLD_CONTRAST * spread)


def _creeps(rate: Floats, stress: Floats) -> bool:
    """Whether this is the start of a stress ramp, where the rate barely moves below yield."""
    step = np.diff(stress) * np.sign(stress[-1] - stress[0])
    one_way = abs(rate[-1] - rate[0]) > 0.75 * np.abs(np.diff(rate)).sum()
    return bool(step.min() > 0.6 * step.max() or (one_way and step.min() > 0))


def _runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """Run-length encoding: the start and the stop of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def split_ramps(rate: Floats, stress: Floats) -> list[tuple[Ints, str | None]]:
    """The positions and direction of each ramp. Unordered points are one curve, with None."""
    everything = np.arange(rate.size)
    turns = _direction_changes(rate)
    if not turns:
        return [(everything, _direction(rate))]
    # Under stress control it is the rate that is noisy.
    driver = stress if turns > 2 * _direction_changes(stress) + 2 else rate
    if not (driver > 0).any():
        return [(everything, None)]
    level = np.log(np.maximum(driver, driver[driver > 0].min()))
    apexes = [0, *_apexes(level.tolist()), rate.size - 1]
    # A leg of one step is a jump back to the start of the next curve, not a ramp.
    cuts = {b + 1 for a, b in pairwise(apexes[:-1]) if b - a > 1}
    pieces = np.split(everything, sorted(cuts))
    if min(piece.size for piece in pieces) < FEWEST_POINTS:
        return [(everything, None)]
    return [(piece, _direction(driver[piece])) for piece in pieces]


def _direction(values: Floats) -> str | None:
    if values[-1] == values[0]:
        return None
    return "up" if values[-1] > values[0] else "down"


def _direction_changes(values: Floats) -> int:
    step = values[1:] - values[:-1]
    rising = step[step != 0] > 0
    return int(np.count_nonzero(rising[1:] != rising[:-1]))


def _apexes(level: list[float]) -> list[int]:
    """Peak and valley detection with hysteresis: a turn counts once it passes a threshold."""
    threshold = _REVERSAL * (max(level) - min(level))
    apexes, extreme, sign = [], 0, 0
    for position, value in enumerate(level):
        move = value - level[extreme]
        if not sign:
            if abs(move) > threshold:
                extreme, sign = position, 1 if move > 0 else -1
        elif move * sign > 0:
            extreme = position
        elif abs(move) > threshold:
            # An apex measured twice gives one point to each ramp.
            last, before = (abs(level[extreme - n] - level[extreme - n - 1]) for n in (0, 1))
            apexes.append(extreme - 1 if extreme > 1 and last < before / 20 else extreme)
            rest = range(extreme + 1, position + 1)
            extreme, sign = min(rest, key=lambda n: level[n] * sign), -sign
    return apexes
