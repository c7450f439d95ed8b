"""A flow curve's stress at chosen shear rates."""

import numpy as np

from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import usable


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
