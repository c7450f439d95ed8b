"""Whether a run of points is a flow curve, and whether its rates are what they are headed."""

import re
from dataclasses import replace

import numpy as np

from srdb.common.messages import say
from srdb.common.records import Curve, quality_flag
from srdb.readers.lab.ramps import FEWEST_POINTS
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import BY_HAND, WORDS, Heading
from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import fit_flow_curves, usable

_TEMPERATURE_RAMP = 5.0
_NARROWEST_SPAN = 1.3
_TRANSIENT_SECONDS = 1.0
_STILL_RATE = 1e-3  # 1/s; below this, rates of both signs are a sensor's noise
_EXACT_FIT, _FEWEST_COMPUTED = 1e-3, 8
_MOST_TO_COMPARE = 40
_ROUNDING, _LAST_DIGIT = 0.005, 0.005  # a share, and Pa
_CLOSER_THAN_CHANCE = 15  # a further replicate misses the mean by more than their scatter
_DIAL_SPEEDS = {600, 300, 200, 100, 60, 30, 20, 10, 6, 3, 2, 1}  # rpm, of oilfield viscometers


def not_a_curve(
    rate: Floats,
    stress: Floats,
    temperature: Floats | None,
    time: Floats | None,
    fewest: int = FEWEST_POINTS,
) -> str | None:
    """What the points are instead, or None for a flow curve."""
    known = np.empty(0) if temperature is None else temperature[~np.isnan(temperature)]
    if known.size and known.max() - known.min() > _TEMPERATURE_RAMP:
        return say(
            "a temperature ramp, {coldest:temperature.3} to {warmest:temperature.3}",
            coldest=known.min(),
            warmest=known.max(),
        )
    if rate.size < fewest:
        return "too few points for a curve"
    lowest, highest = rate.min(), rate.max()
    if highest <= 0:
        return "a rest, or a run in reverse: no rate is above zero"
    if highest < _NARROWEST_SPAN * lowest:
        return "a hold or pre-shear at one rate"
    if lowest <= 0 or stress.min() <= 0:
        if usable(rate, stress).size < fewest:
            return "a rest: too few points have a rate and a stress above zero"
        if lowest < 0 and highest < max(_STILL_RATE, -4 * lowest) and _is_disordered(stress):
            return "a rest: its rates are noise about zero"
    if time is not None:
        if np.ptp(stress) < 2e-3 * stress.max():
            return "a creep test, at one stress"
        if _is_transient(rate, time):
            return "a transient after a jump in rate"
    return None


def _is_disordered(values: Floats) -> bool:
    return bool(abs(values[-1] - values[0]) <= np.abs(np.diff(values)).sum() / 2)


def _is_transient(rate: Floats, time: Floats) -> bool:
    """The rate crosses most of its range too fast for any stress to be a steady one."""
    keep = (rate > 0) & np.isfinite(time)
    level, when = np.log(rate[keep]), time[keep]
    if level.size < FEWEST_POINTS or not (np.diff(when) > 0).all():
        return False
    middle = np.abs(level - (level.min() + level.max()) / 2) <= 0.4 * np.ptp(level)
    return middle.sum() > 1 and bool(np.ptp(when[middle]) < _TRANSIENT_SECONDS)


def computed_copies(curves: list[Curve]) -> list[int]:
    """The curves that a model fits exactly, and that follow another curve with real scatter."""
    fitted = [
        n
        for n, c in enumerate(curves)
        if not c.reported and np.unique(c.shear_rate[usable(c.shear_rate, c.shear_stress)]).size > 4
    ]
    if not 1 < len(fitted) <= _MOST_TO_COMPARE:
        return []
    fits = dict(
        zip(
            fitted,
            fit_flow_curves((curves[n].shear_rate, curves[n].shear_stress) for n in fitted),
            strict=True,
        )
    )

    def copies(number: int, other: int) -> bool:
        keep = usable(curves[other].shear_rate, curves[other].shear_stress)
        rate, stress = curves[other].shear_rate[keep], curves[other].shear_stress[keep]
        scatter, miss = (np.abs(fits[n].stress(rate) / stress - 1).mean() for n in (other, number))
        return bool(scatter > 3 * _EXACT_FIT and miss < 2 * scatter)

    exact = [
        n
        for n, fit in fits.items()
        if fit.worst_error < _EXACT_FIT and fit.points >= _FEWEST_COMPUTED
    ]
    return [n for n in exact if any(copies(n, other) for other in fitted if other not in exact)]


def means_of_others(curves: list[Curve]) -> list[int]:
    """The curves that are, to their last digits, the mean of two or more just before or after."""

    def is_mean(curve: Curve, others: list[Curve]) -> bool:
        if any(not np.array_equal(own.shear_rate, curve.shear_rate) for own in others):
            return False
        stresses = np.array([own.shear_stress for own in others])
        miss = np.abs(stresses.mean(axis=0) - curve.shear_stress)
        is_close = (miss <= _ROUNDING * np.abs(curve.shear_stress) + _LAST_DIGIT).all()
        return bool(is_close and miss.mean() < stresses.std(axis=0).mean() / _CLOSER_THAN_CHANCE)

    return [
        number
        for number, curve in enumerate(curves if len(curves) <= _MOST_TO_COMPARE else ())
        if curve.measured_points >= FEWEST_POINTS
        and (
            any(is_mean(curve, curves[first:number]) for first in range(number - 1))
            or any(
                is_mean(curve, curves[number + 1 : end])
                for end in range(number + 3, len(curves) + 1)
            )
        )
    ]


def questioned(
    curve: Curve, rate: Heading, stress: Heading, preamble: str, in_a_pipe: bool
) -> Curve:
    """Flag, or refuse, rates that look like speeds or like a tube's 8V/D."""
    flags = []
    if rate.certainty != BY_HAND or not rate.unit:
        rates = set(curve.shear_rate.tolist()) if curve.shear_rate.size <= 48 else set()
        is_dial = {600, 300} < rates <= _DIAL_SPEEDS and bool(rates & {6, 3})
        said = not rate.unit and re.search(WORDS["dial_words"], preamble.casefold())
        if not rate.unit and (is_dial or said):
            message = say(
                "'{heading}' has no unit, and looks like a viscometer's speeds in rpm. If so, "
                "give {flag.geometry}, such as fann-r1b1. If they are shear rates, give "
                "{flag.rate_unit:1/s}.",
                heading=rate.text,
            )
            raise Question(message, {"geometry": "fann-r1b1"}, {"rate_unit": "1/s"})
        if is_dial and (curve.shear_stress * 2 == np.round(curve.shear_stress * 2)).all():
            message = (
                f"The shear rates match a Fann viscometer's speeds in rpm, and '{stress.text}' "
                "looks like dial readings, so they may not be rates and stresses at all."
            )
            flags.append(quality_flag("speeds-as-rates", message))
    if re.search(WORDS["apparent_rate"], rate.text.casefold()):
        message = (
            f"'{rate.text}' is an apparent shear rate, and is not corrected. A tube's 8V/D lies "
            "below the true wall shear rate (Rabinowitsch-Mooney), so the stress at each rate "
            "reads too high."
        )
        flags.append(quality_flag("apparent-rate", message))
    elif in_a_pipe:
        message = (
            "The table also has velocities in m/s, so its shear rates may be a pipe's apparent "
            "rates (8V/D), and not measured ones. Check where they came from."
        )
        flags.append(quality_flag("apparent-rate", message))
    return replace(curve, flags=(*curve.flags, *flags)) if flags else curve
