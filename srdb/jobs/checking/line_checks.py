"""The checks of the line and its fluid that ask for judgement: velocity, slack flow, evidence."""

import numpy as np

from srdb.common.errors import NOTE
from srdb.common.messages import say, sentences
from srdb.jobs.checking.findings import (
    NO_DUTY,
    NOT_CHECKED,
    PASS,
    REVIEW,
    Finding,
    at_least,
    at_most,
    gravest,
)
from srdb.jobs.checking.points import Point
from srdb.jobs.stock import OTHER_TEMPERATURE

_WEAK_EVIDENCE = {
    "synthetic-data": "synthetic data",
    "outlying-sample": "an outlying sample",
    "form-misfits": "a form that misfits the samples",
    "no-yield-stress": "a fit with no yield stress",
    "borrowed-trend": "a trend borrowed from another category",
    "samples-disagree": "samples of the site that disagree",
    "site-unlike-others": "a site that is far from every other",
    "rheograms-unused": "a site's data that lie outside the shear rates used",
    "repeats-disagree": "repeated tests that disagree",
    "static-yield-sites": "a static yield stress from other sites",
    "vane-disagrees": "a static yield stress that disagrees with its flow curve",
    "lower-limit-alone": "the lower limit alone, which most samples exceed",
    "borrowed-shape": "a shape of curve that was not measured at the site",
    "poor-calibration": "a calibration that misses its log",
    "limits-on-stress-only": "limits that do not hold in turbulent flow",
    "extrapolated": "extrapolated",
    "extrapolated-at-some-rates": "extrapolated",
    "outside-fitted-range": "wall shear rates outside those measured",
    "sites-sampled-only": "limits that hold only at the sites sampled",
    "samples-change-with-rate": "samples that cover different shear rates",
    "pick-fit-error": "coefficients that fit the data poorly",
    "few-sites": "few sites",
    "few-samples": "few samples",
    "no-prediction-limits": "no prediction limits",
    "source-caution": "a source that carries a caution",
    "pooled-categories-differ": "pooled categories that differ",
    "default-temperature": "an assumed temperature",
    "unknown-temperature": "samples of unknown temperature",
    "untested-temperature-correction": "an untested temperature correction",
    "water-ratio-contradicted": "a temperature correction that its data contradict",
    "far-temperature": "a temperature far from those measured",
    "stock-temperature": "coefficients for another temperature",
    "fixed-in-case": "coefficients that do not follow the case",
    "static-below-dynamic": "a static yield stress below the dynamic one",
    "stock-outdated": "a saved pick that today's data would move",
}
# These are notes only where their effect is known to be small.
_HARMLESS_AS_NOTES = ("pick-fit-error", "rheograms-unused", "repeats-disagree")


def velocity(point: Point) -> Finding:
    """A suction pipe is meant to be slow, so the least velocity is for the others."""
    if point.flowing is None:
        return NO_DUTY
    runs, (least, most) = point.runs, point.top.velocity_range
    speeds = np.where(runs.stations.length > 0, point.flowing.velocity, np.nan)
    if np.isnan(speeds).all():
        return Finding(NOT_CHECKED, "No pipe carries a flow.")
    fastest = int(np.nanargmax(speeds))
    detail = say(
        "The highest velocity, in {place}. Too fast wears the pipe.",
        place=runs.component_at(fastest),
    )
    findings = [at_most(float(speeds[fastest]), most, "m/s", detail, REVIEW)]
    speeds[runs.is_suction] = np.nan
    if not np.isnan(speeds).all():
        slowest = int(np.nanargmin(speeds))
        detail = say(
            "The lowest velocity, in {place}. Too slow lets solids settle.",
            place=runs.component_at(slowest),
        )
        findings.append(at_least(float(speeds[slowest]), least, "m/s", detail, REVIEW))
    if point.stalled_lines:
        detail = sentences(point.stalled_lines[0], "Solids settle in a line that stands still.")
        findings.append(Finding(REVIEW, detail, 0.0, least, "m/s"))
    return gravest(findings)


def slack_flow(point: Point) -> Finding:
    if point.flowing is None:
        return NO_DUTY
    length, said = point.flowing.part_full_length, point.said("part-full", "siphon", "cannot-fill")
    detail = sentences(*said[:4]) or "The line runs full."
    return Finding(REVIEW if said else PASS, detail, length, 0.0, "m", length)


def evidence(point: Point) -> Finding:
    weak = (
        _WEAK_EVIDENCE[notice.code]
        for notice in point.warnings
        if notice.code in _WEAK_EVIDENCE
        and not (notice.code in _HARMLESS_AS_NOTES and notice.grade == NOTE)
    )
    if doubts := list(dict.fromkeys(weak)):
        detail = f"The fluid's figures rest on: {'; '.join(doubts)}."
        # The verdict quotes this one, so its fluid must be the one that is shown.
        is_first = any(notice.code == OTHER_TEMPERATURE for notice in point.warnings)
        return Finding(REVIEW, detail, usage=len(doubts), priority=is_first)
    usage = -1 if point.fluid.is_water else 0
    return Finding(PASS, "Nothing is flagged in what the fluid's figures rest on.", usage=usage)
