"""Whom a correlation's limits are for, and how that is said."""

from dataclasses import dataclass

import numpy as np

from srdb.common.errors import CAUTION, NOTE, Notice
from srdb.common.messages import remedy, sentences
from srdb.common.units import counted
from srdb.picker.evidence import Evidence
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.bands import Band, fit_band
from srdb_fitting.sites import FEWEST_REPEATS, FEWEST_SITES

_FEW_SITES = 3
_NEEDS = f"at least {FEWEST_SITES} sites, and {FEWEST_REPEATS} more samples than there are sites"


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


def scope_of(evidence: Evidence, form: str, band: Band) -> Scope:
    names, wanted = evidence.site_names, evidence.own_site
    if wanted is not None and (band.by_site or (evidence.site == wanted).all()):
        samples = counted(int(np.count_nonzero(evidence.site == wanted)), "sample")
        sentence = f"The limits are for a new sample at {names[wanted]}, which gave {samples}."
        return Scope("named-site", sentence)
    if band.by_site:
        sentence = "The limits are for a new site, meaning one that gave no sample."
        message = (
            f"The samples name only {counted(len(names), 'site')}, so the difference between "
            "sites is very uncertain. The limits are widened to allow for that, and samples from "
            "a further site would usually narrow them."
        )
        few = np.unique(evidence.site).size < _FEW_SITES
        return Scope("new-site", sentence, (Notice("few-sites", message, NOTE),) if few else ())
    if evidence.settings.limits == "samples":
        advice = _by_site_advice(evidence, form, band)
    elif not names:
        advice = "No sample names its site, so limits for a new site cannot be worked out."
    else:
        advice = f"Limits for a new site need {_NEEDS}."
    where = f"{names[0]}, the one site sampled" if evidence.is_one_site else "the sites sampled"
    sentence = f"The limits hold only for {where}."
    message = sentences(sentence, "Sludge from another site may lie far outside them.", advice)
    # A named site is among those sampled, and a built-in source's own caution says this already.
    grade = NOTE if wanted is not None or evidence.is_all_built_in else CAUTION
    notices = [Notice("sites-sampled-only", message, grade)]
    if wanted is not None:
        message = (
            f"The answer is not specific to {names[wanted]}: its samples count like any others. "
            f"An answer for one site needs {_NEEDS}, at 3 shear rates that the site's own "
            "samples reach."
        )
        notices.append(Notice("site-not-anchored", message))
    return Scope("sites-sampled", sentence, tuple(notices))


def _by_site_advice(evidence: Evidence, form: str, band: Band) -> str:
    """How much wider the limits by site would be, in the middle of the DS range."""
    by_site = fit_band(evidence.ds, evidence.log_stress, form, evidence.site)
    if not by_site.by_site:
        return f"Limits for a new site need {_NEEDS}."
    ds = float(np.median(evidence.ds))
    level = evidence.settings.level
    return sentences(
        f"At {ds:.3g}% DS the upper limit is {band.ratio(ds, level):.3g} times the lower, and for "
        f"a new site it would be {by_site.ratio(ds, level):.3g} times.",
        remedy("For those limits, use {flag.limits:sites}."),
    )
