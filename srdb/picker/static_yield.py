"""A pick's static yield stress. It is measured apart, and never inferred from a flow curve."""

import math
from dataclasses import replace
from itertools import compress

import numpy as np

from srdb.common.errors import CAUTION, NOTE, Notice, by_effect
from srdb.common.measures import digits
from srdb.common.messages import sentences
from srdb.picker.evidence import Evidence
from srdb.picker.limits import band_of
from srdb_fitting.bands import Band, fit_band
from srdb_fitting.screening import FEWEST_TO_SCREEN, repeated_median_line

_OUT_OF_STEP, _MEDIAN_MISSES = 2.2, 8.0  # a sample that is named lies beyond both
_UNKNOWN: list[float | None] = [None] * 3


def static_band(evidence: Evidence, form: str, temperature: float) -> Band:
    """A site that measured none is a new site, as far as this stress goes."""
    log_static = evidence.log_static_at(temperature)
    measured = np.isfinite(log_static)
    if evidence.lent is not None and not measured[evidence.lent].any():
        # The lender has none, so the category's own samples must give the trend.
        return fit_band(
            replace(evidence.sampling(form, anchored=False), lent=None), log_static[:, None]
        )
    anchored = evidence.own_site in evidence.site[measured]
    return band_of(evidence, form, log_static[:, None], anchored=anchored)


def vane_notices(evidence: Evidence) -> list[Notice]:
    """Name a sample whose static yield stress is out of step with its own flow curve.

    The ratio of the two is much the same among a category's samples, whatever their site.
    """
    temperature = evidence.common_temperature
    log_stress, log_static = (
        evidence.log_stress_at(temperature),
        evidence.log_static_at(temperature),
    )
    with_both = np.isfinite(log_stress) & (np.isfinite(log_static) & evidence.is_own)[:, None]
    slowest = int(with_both.sum(axis=0).argmax())  # the first of the rates that most have
    rows = np.flatnonzero(with_both[:, slowest])
    if rows.size < FEWEST_TO_SCREEN or not np.ptp(evidence.ds[rows]):
        return []
    ds, ratios = evidence.ds[rows], log_static[rows] - log_stress[rows, slowest]
    misses = repeated_median_line(ds, ratios).miss(ds, ratios)
    furthest = int(np.abs(misses).argmax())
    miss, usual = float(misses[furthest]), float(np.median(np.abs(misses)))
    if abs(miss) <= max(math.log(_OUT_OF_STEP), _MEDIAN_MISSES * usual):
        return []
    message = (
        f"The static yield stress of '{evidence.samples[rows[furthest]].name}' is "
        f"{digits(math.exp(abs(miss)), 2)} times {'higher' if miss > 0 else 'lower'} than its flow "
        "curve suggests, going by the other samples. One of the two may be mistyped, or the "
        "sample may have slipped in the cup."
    )
    return [Notice("vane-disagrees", message)]


def static_limits(
    evidence: Evidence, band: Band, ds: float, *, by_site: bool, thicker: float | None
) -> tuple[list[float | None], list[Notice]]:
    """At the three limits. `by_site` is the kind of limit that the flow curves have.

    `thicker` is the named site's flowing stress over that of the other sites, if known.
    """
    settings, notices = evidence.settings, []
    if not band.columns.size:
        return _UNKNOWN, []
    measured = [sample.ds for sample in evidence.samples if sample.static_yield_stress]
    if not min(measured) <= ds <= max(measured):
        outcome = "extrapolated" if settings.extrapolate else "left unknown"
        message = (
            f"The static yield stress was measured only at {min(measured):g}-{max(measured):g}% "
            f"DS, so at {ds:g}% DS it is {outcome}."
        )
        # An unknown stress gives no wrong figure: a restart is then reported as not checked.
        # Where the flow curves end at the same DS, their own warning gives the extrapolation.
        nearest = min(max(ds, min(measured)), max(measured))
        is_said = nearest == min(max(ds, evidence.ds.min()), evidence.ds.max())
        grade = CAUTION if settings.extrapolate and not is_said else NOTE
        notices.append(Notice("static-yield-range", message, grade))
        if not settings.extrapolate:
            return _UNKNOWN, notices
    if by_site and not band.by_site:
        message = (
            "The static yield stress was measured at too few sites, so its limits hold only for "
            "those sites. At another, the pressure to restart a line may lie outside them."
        )
        notices.append(Notice("static-yield-sites", message))
    at_site = evidence.site == evidence.own_site
    if (
        band.by_site
        and at_site.any()
        and not any(s.static_yield_stress for s in compress(evidence.samples, at_site))
    ):
        message = sentences(
            f"No sample from {evidence.own_site_name} has a static yield stress, so that stress, "
            "and any restart, are those of the other sites.",
            f"When flowing, its sludge has {digits(thicker, 2)} times their stress."
            if thicker
            else "",
            "Have a vane test made there.",
        )
        grade = by_effect(max(thicker - 1, 0)) if thicker else NOTE
        notices.append(Notice("static-yield-sites", message, grade))
    return [*band.limits(ds, settings.level).ravel().tolist()], notices
