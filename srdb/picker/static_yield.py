"""A pick's static yield stress. It is measured apart, and never inferred from a flow curve."""

from itertools import compress

import numpy as np

from srdb.common.errors import Notice
from srdb.picker.evidence import Evidence
from srdb.picker.limits import band_of
from srdb_fitting.bands import Band

_UNKNOWN: list[float | None] = [None] * 3


def static_band(evidence: Evidence, form: str, temperature: float) -> Band:
    """A site that measured none is a new site, as far as this stress goes."""
    log_static = evidence.log_static_at(temperature)
    measured = np.isfinite(log_static)
    anchored = evidence.own_site in evidence.site[measured]
    return band_of(evidence, form, log_static[:, None], anchored=anchored)


def static_limits(
    evidence: Evidence, band: Band, ds: float, *, by_site: bool
) -> tuple[list[float | None], list[Notice]]:
    """At the three limits. `by_site` is the kind of limit that the flow curves have."""
    settings, notices = evidence.settings, []
    if not band.columns.size:
        return _UNKNOWN, []
    measured = [sample.ds for sample in evidence.samples if sample.static_yield_stress]
    if not min(measured) <= ds <= max(measured):
        outcome = "extrapolated" if settings.extrapolate else "left unknown"
        message = (
            f"Static yield stress was measured at {min(measured):g}-{max(measured):g}% DS only, "
            f"so it is {outcome}."
        )
        notices.append(Notice("static-yield-range", message))
        if not settings.extrapolate:
            return _UNKNOWN, notices
    if by_site and not band.by_site:
        message = (
            "Too few sites measured the static yield stress, so its limits hold only for those."
        )
        notices.append(Notice("static-yield-sites", message))
    own = evidence.site == evidence.own_site
    if (
        band.by_site
        and own.any()
        and not any(s.static_yield_stress for s in compress(evidence.samples, own))
    ):
        message = f"{settings.for_site} measured no static yield stress, so that is a new site's."
        notices.append(Notice("static-yield-sites", message))
    return [*band.limits(ds, settings.level).ravel().tolist()], notices
