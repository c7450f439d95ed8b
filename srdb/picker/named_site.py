"""Doubts about the samples that set a named site's level. The whole answer rests on them."""

import math
from itertools import compress

import numpy as np

from srdb.common.errors import NOTE, Notice
from srdb.common.measures import digits
from srdb.picker.evidence import Evidence
from srdb.picker.limits import band_of
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.bands import Band, with_borrowed_shape

DISAGREEMENT = 1.5  # between the levels of one site's samples, once the trend is taken out
# How far a site that lies outside the others' limits must be from their mean. Thinner is unsafe.
_THINNER, _THICKER = 1.5, 3.0
_DEVIATIONS = 3.5  # of the scatter within the other sites


def named_site_notices(evidence: Evidence, form: str, band: Band) -> list[Notice]:
    notices = [_borrowed_shape(evidence)] if band.shape else []
    at_site = evidence.site == evidence.own_site
    if evidence.lent is not None or at_site.all() or not at_site.any():
        return notices
    log_stress = evidence.log_stress_at(evidence.common_temperature)
    others = band_of(evidence, form, log_stress, ~at_site, anchored=False)
    completed = with_borrowed_shape(evidence.sampling(form), log_stress)[0][:, others.columns]
    used = np.asarray(np.isfinite(completed).any(axis=1))
    if not (used & at_site).any():
        return notices
    trend = others.trend(evidence.ds[used], form)
    levels = np.full(used.size, np.nan)
    levels[used] = np.nanmean(completed[used] - trend, axis=1)
    return [
        *_unlike_others(evidence, others, levels, at_site & used),
        *_disagreeing(evidence, levels, at_site & used, ~at_site & used),
        *notices,
    ]


def _borrowed_shape(evidence: Evidence) -> Notice:
    message = (
        f"The data from {evidence.own_site_name} cover few shear rates, so the shape of the curve "
        "is that of the other samples. Far from those rates, a sludge of an unusual shape may lie "
        "outside the limits. One flow curve from that site would settle it."
    )
    return Notice("borrowed-shape", message, NOTE)


def _unlike_others(evidence: Evidence, others: Band, levels: Floats, own: Mask) -> list[Notice]:
    level = float(levels[own].mean())
    reach = math.log(others.ratio(float(np.median(evidence.ds[own])), evidence.settings.level)) / 2
    message = (
        f"The sludge from {evidence.own_site_name} is {digits(math.exp(abs(level)), 2)} times "
        f"{'thicker' if level > 0 else 'thinner'} than the other sites' at the same DS, and the "
        "answer rests on it. Check its samples' DS and units, or confirm it with "
        "another sample."
    )
    is_unlike = abs(level) > max(reach, math.log(_THICKER if level > 0 else _THINNER))
    return [Notice("site-unlike-others", message)] if is_unlike else []


def _disagreeing(evidence: Evidence, levels: Floats, own: Mask, others: Mask) -> list[Notice]:
    """The site's sample that lies furthest from its others, if that is more than sites allow."""
    count = int(own.sum())
    if count < 2:
        return []
    furthest = int(np.abs(levels[own] - np.median(levels[own])).argmax())
    miss = float(levels[own][furthest] - np.median(np.delete(levels[own], furthest)))
    _, site, sizes = np.unique(evidence.site[others], return_inverse=True, return_counts=True)
    within = levels[others] - (np.bincount(site, levels[others]) / sizes)[site]
    scatter = math.sqrt(within @ within / max(site.size - sizes.size, 1))
    # Among many samples, the furthest lies further out by chance.
    deviations = max(_DEVIATIONS, 2 + math.sqrt(2 * math.log(count)))
    name = list(compress(evidence.samples, own))[furthest].name
    message = (
        f"'{name}' is {digits(math.exp(abs(miss)), 2)} times "
        f"{'thicker' if miss > 0 else 'thinner'} "
        f"than the other data from {evidence.own_site_name} suggest, and the answer lies between "
        "them. Find out which is right: a line's log and a lab's sample can differ."
    )
    disagrees = abs(miss) > max(math.log(DISAGREEMENT), deviations * scatter)
    return [Notice("samples-disagree", message)] if disagrees else []
