"""A flow curve's stress at chosen shear rates."""

from collections.abc import Sequence

import numpy as np

from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import usable

_WORTH_SHARING = 50  # curves with the same rates


def log_stresses_at(curves: Sequence[tuple[Floats, Floats]], wanted: Floats) -> Floats:
    """`log_stress_at` for each curve. A campaign's curves often have the same rates."""
    by_rates: dict[bytes, list[int]] = {}
    for number, (rate, _) in enumerate(curves):
        by_rates.setdefault(rate.tobytes(), []).append(number)
    log_stress = np.empty((len(curves), wanted.size))
    for numbers in by_rates.values():
        rate, members = curves[numbers[0]][0], np.array(numbers)
        if members.size >= max(_WORTH_SHARING, rate.size) and rate.size:
            # The result is linear in ln τ, so each point's weight is found once.
            stress = np.array([curves[number][1] for number in numbers])
            is_whole = ((stress > 0) & np.isfinite(stress)).all(axis=1)
            weights = [log_stress_at(rate, np.exp(unit), wanted) for unit in np.eye(rate.size)]
            log_stress[members[is_whole]] = np.log(stress[is_whole]) @ np.array(weights)
            members = members[~is_whole]
        for number in members.tolist():
            log_stress[number] = log_stress_at(rate, curves[number][1], wanted)
    return log_stress


def log_stress_at(rate: Floats, stress: Floats, wanted: Floats) -> Floats:
    """ln τ at the wanted rates by log-log interpolation; NaN outside the measured rates."""
    keep = usable(rate, stress)
    if not keep.size:
        return np.full(wanted.size, np.nan)
    keep = keep[np.argsort(rate[keep], kind="stable")]
    log_rate, log_stress = np.log(rate[keep]), np.log(stress[keep])
    if (log_rate[1:] == log_rate[:-1]).any():
        log_rate, group = np.unique(log_rate, return_inverse=True)
        log_stress = np.bincount(group, log_stress) / np.bincount(group)
    # Rounding must not put a rate that was measured just outside the measured range.
    log_rate[0] -= 1e-9
    log_rate[-1] += 1e-9
    return np.interp(np.log(wanted), log_rate, log_stress, left=np.nan, right=np.nan)
