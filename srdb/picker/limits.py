"""Whom a correlation's limits are for, and how that is said."""

from dataclasses import dataclass

import numpy as np

from srdb.common.errors import CAUTION, NOTE, Notice
from srdb.common.messages import remedy, sentences
from srdb.common.units import counted
from srdb.picker.evidence import Evidence
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.bands import Band, fit_band
from srdb_fitting.sites import FEWEST_REPEATS, FEWEST_SITES, Sampling

_FEW_SITES = 3
_BORROWED_SHAPE = (
    "That site's data cover few shear rates, so they set only the level of the curve. Its shape "
    "is the other samples', and the limits allow for how shapes differ."
)
_NEEDS = f"at least {FEWEST_SITES} sites, and {FEWEST_REPEATS} more samples than there are sites"


def band_of(
    evidence: Evidence, form: str, log_stress: Floats, rows: Mask | None = None, *, anchored: bool
) -> Band:
    """The kind of limits that the settings ask for, where these samples allow it."""
    sampling = evidence.sampling(form, anchored=anchored)
    if rows is None:
        return fit_band(sampling, log_stress)
    if evidence.lent is not None and not (
        evidence.lent[rows].any() and evidence.is_own[rows].any()
    ):
        return Band(np.zeros(0, dtype=np.intp), False, ())
    return fit_band(sampling.of(rows), log_stress[rows])


@dataclass(frozen=True)
class Scope:
    """`kind` is new-site, named-site or sites-sampled."""

    kind: str
    sentence: str
    warnings: tuple[Notice, ...] = ()


def scope_of(evidence: Evidence, form: str, band: Band) -> Scope:
    names, wanted = evidence.site_names, evidence.own_site
    if wanted is not None and (band.by_site or (evidence.site[evidence.is_own] == wanted).all()):
        samples = counted(int(np.count_nonzero(evidence.site == wanted)), "sample")
        return Scope(
            "named-site",
            sentences(
                f"The limits are for a new sample at {evidence.own_site_name}, which gave "
                f"{samples}.",
                _BORROWED_SHAPE if band.shape else "",
            ),
        )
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
            f"An answer for one site needs {_NEEDS}."
        )
        notices.append(Notice("site-not-anchored", message))
    return Scope("sites-sampled", sentence, tuple(notices))


def _by_site_advice(evidence: Evidence, form: str, band: Band) -> str:
    """How much wider the limits by site would be, in the middle of the DS range."""
    sampling = Sampling(evidence.ds, form, evidence.site, lent=evidence.lent)
    by_site = fit_band(sampling, evidence.log_stress)
    if not by_site.by_site:
        return f"Limits for a new site need {_NEEDS}."
    ds = float(np.median(evidence.ds))
    level = evidence.settings.level
    return sentences(
        f"At {ds:.3g}% DS the upper limit is {band.ratio(ds, level):.3g} times the lower, and for "
        f"a new site it would be {by_site.ratio(ds, level):.3g} times.",
        remedy("For those limits, use {flag.limits:sites}."),
    )
