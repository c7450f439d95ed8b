"""Whom a correlation's limits are for, and how that is said."""

from dataclasses import dataclass

import numpy as np

from srdb.common.errors import Notice
from srdb.common.messages import say
from srdb.picker.evidence import Evidence
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.bands import Band, fit_band
from srdb_fitting.sites import FEWEST_REPEATS, FEWEST_SITES

_FEW_SITES = 3
_NEEDS = f"{FEWEST_SITES} sites, and {FEWEST_REPEATS} samples more than sites"


def band_of(
    evidence: Evidence, form: str, log_stress: Floats, rows: Mask | None = None, *, anchored: bool
) -> Band:
    """The kind of limits that the settings ask for, where these samples allow it."""
    kept = slice(None) if rows is None else rows
    site = evidence.site[kept] if evidence.settings.limits == "sites" else None
    for_site = evidence.own_site if anchored else None
    return fit_band(evidence.ds[kept], log_stress[kept], form, site, for_site)


@dataclass(frozen=True)
class Scope:
    """`kind` is new-site, named-site or sites-sampled."""

    kind: str
    sentence: str
    warnings: tuple[Notice, ...] = ()


def scope_of(evidence: Evidence, band: Band) -> Scope:
    named, own = evidence.site_names, evidence.own_site
    if own is not None and (band.by_site or (evidence.site == own).all()):
        count = np.count_nonzero(evidence.site == own)
        sentence = f"The limits are for a new sample at {named[own]}, which gave {count}."
        return Scope("named-site", sentence)
    if band.by_site:
        sentence = "The limits are for a new site: one that gave no sample."
        message = f"Only {len(named)} site(s) are known, so how far sites differ is very uncertain."
        few = np.unique(evidence.site).size < _FEW_SITES
        return Scope("new-site", sentence, (Notice("few-sites", message),) if few else ())
    if evidence.settings.limits == "samples":
        why = say("{flag.limits:sites} widens them for another, where the samples allow.")
    elif not named:
        why = "No sample names its site."
    else:
        why = f"Limits by site need {_NEEDS}."
    where = f"{named[0]}, the one site sampled" if evidence.is_one_site else "the sites sampled"
    sentence = f"The limits hold only for {where}."
    notices = [Notice("sites-sampled-only", f"{sentence} Another may lie outside them. {why}")]
    if own is not None:
        message = (
            f"The answer is not anchored to {named[own]}: that needs {_NEEDS}, at 3 shear rates "
            "that its samples reach. They count like any others."
        )
        notices.append(Notice("site-not-anchored", message))
    return Scope("sites-sampled", sentence, tuple(notices))
