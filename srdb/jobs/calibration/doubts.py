"""What in a plant's log could make a calibration wrong, though it fits."""

import math
from collections.abc import Callable

import numpy as np

from srdb.common.errors import CAUTION, NOTE, SERIOUS, Notice, by_effect, listed
from srdb.common.messages import say
from srdb.common.units import counted
from srdb.jobs.calibration.screening import STOPPED, Screen, long_runs
from srdb_fitting.arrays import Floats
from srdb_fitting.blocks import BlockFit

_ZERO_ERROR = 1e4  # Pa
_MOST_DROPPED = 0.2  # of the readings with the pump running
_SPELL_TRIALS = np.linspace(-3, 3, 25)  # in ln of the factor, about the log's own
_FEWEST_FOR_A_STEP = 12
# d ln friction/d ln flow. Means of a pump that starts and stops give 1, and a sludge far less.
_AS_MEANS, _AS_SLUDGE = 0.8, 0.6


def gauge_step(pressures: Floats) -> float:
    """The step in which a gauge reads; 0 where the readings show none."""
    levels = np.unique(pressures)
    is_stepped = pressures.size >= max(_FEWEST_FOR_A_STEP, 3 * levels.size) and levels.size > 1
    steps = np.diff(levels)
    # A made-up or filtered log may hold a few values that are no steps of a gauge.
    return float(steps.min()) if is_stepped and np.median(steps) < 1.5 * steps.min() else 0.0


def zero_notice(pressure_per_log_factor: float) -> Notice:
    change = math.expm1(min(_ZERO_ERROR / pressure_per_log_factor, 50))
    message = say(
        "An error of {error:pressure} in the gauge's zero would move the factor by {change:.0%}. "
        "A stopped line cannot show that error, since sludge locks pressure in. Check the zero "
        "with the gauge open to the air.",
        error=_ZERO_ERROR,
        change=change,
    )
    return Notice("gauge-zero", message, by_effect(change))


def set_spells_apart(
    fit: BlockFit, measured: Floats, pressure_at: Callable[[float], Floats], factor: float
) -> tuple[Floats, list[Notice]]:
    """The runs of readings far above or below the fit, which are the sludge and not spikes.

    Returns +1 for each reading of a thick spell and −1 for each of a thin one, and the warnings.
    """
    kinds, notices = np.zeros(measured.size), []
    for sign, kind in ((1, "thick"), (-1, "thin")):
        if not (runs := long_runs(fit.outliers & (sign * fit.misses > 0))):
            continue
        trials = math.log(factor) + _SPELL_TRIALS
        predicted = np.array([pressure_at(trial) for trial in trials])
        factors = []
        for run in runs:
            kinds[run] = sign
            excess = np.median(predicted[:, run] - measured[run], axis=1)
            factors.append(math.exp(np.interp(0, np.maximum.accumulate(excess), trials)))
        message = say(
            "The sludge was {kind}er for {readings}, in {spells}, and its factor then reached "
            "{extreme:.2g}. The factor of {factor:.3g} leaves that out.{advice}",
            kind=kind,
            spells=counted(len(runs), "spell"),
            readings=counted(sum(run.stop - run.start for run in runs), "reading"),
            extreme=max(factors) if sign > 0 else min(factors),
            factor=factor,
            advice=" Such a spell is often the case to design for." if sign > 0 else "",
        )
        notices.append(Notice(f"{kind}-spell", message, CAUTION if sign > 0 else NOTE))
    return kinds, notices


def dropped_notices(screen: Screen) -> list[Notice]:
    dropped = {reason: count for reason, count in screen.dropped.items() if reason != STOPPED}
    share = sum(dropped.values()) / (sum(dropped.values()) + int(screen.kept.sum()))
    message = (
        f"{share:.0%} of the readings with the pump running are left out "
        f"({listed(f'{count} {reason}' for reason, count in dropped.items())}). The rest may not "
        "stand for this sludge. If the line or the sludge changed, calibrate each period apart."
    )
    return [Notice("many-dropped", message, SERIOUS)] if share > _MOST_DROPPED else []


def averaging_notices(flow: Floats, friction: Floats, expected: Floats) -> list[Notice]:
    """`friction` is as measured, and `expected` is that of the job's fluid, at each flow."""
    known = (friction > 0) & (expected > 0)
    if known.sum() < _FEWEST_FOR_A_STEP:
        return []
    log_flow = np.log(flow[known])
    if np.subtract(*np.percentile(log_flow, [90, 10])) < math.log(1.5):
        return []
    slope, of_sludge = (
        np.polyfit(log_flow, np.log(own[known]), 1)[0] for own in (friction, expected)
    )
    message = (
        "The friction rises in proportion to the flow, as no sludge's does. These look like means "
        "over times when the pump started and stopped, and then the factor is far too low. Export "
        "the readings as they were taken."
    )
    is_averaged = slope > _AS_MEANS and of_sludge < _AS_SLUDGE
    return [Notice("averaged-readings", message, SERIOUS)] if is_averaged else []
