"""Borrowing the trend with dry solids, for a category that has only a sample or two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import InputError, Notice, by_effect
from srdb.common.limits import TEMPERATURE_RANGE
from srdb.common.messages import Span, say, sentences
from srdb.common.units import counted
from srdb.hydraulics.fluid import Fluid
from srdb.picker.evidence import Evidence
from srdb.picker.named_site import DISAGREEMENT
from srdb.picker.picked import GO_ON, Pick, check_conditions, picked_density
from srdb.picker.published import PublishedCorrelation
from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.bands import FEWEST_RATES
from srdb_fitting.flow_curves import fit_flow_curves
from srdb_fitting.solids import SolidsRegression, predictor, regress_on_solids

_FURTHEST_OUTSIDE = 1.25  # a sample's DS may lie this factor outside the lender's range
_DEVIATIONS_APART = 4.0


def lent_line(ds: Floats, log_stress: Floats, lent: Mask, form: str) -> SolidsRegression:
    """The lent samples' line, moved to pass through the others."""
    line = regress_on_solids(ds[lent], log_stress[lent], form)
    levels = log_stress[~lent] - line.b * predictor(ds[~lent], form)
    return replace(line, log_a=float(levels.mean()))


def borrowing_notices(
    evidence: Evidence, lines: Sequence[SolidsRegression], columns: Ints
) -> list[Notice]:
    if evidence.lent is None:
        return []
    message = (
        f"The trend with DS and the scatter are borrowed from {evidence.settings.like}. The "
        "limits hold only if the two sludges thicken alike. Measure a sample near the design DS."
    )
    ends = [end for line in lines for end in line.ds_range]
    slope = float(np.median([line.b for line in lines]))
    notices = [Notice("borrowed-trend", message), *_own_disagreement(evidence, lines, columns)]
    for ds, nearest, words in _outside(evidence, (min(ends), max(ends))):
        start, end = predictor(np.array([nearest, ds]), lines[0].form)
        notices.append(Notice("extrapolated", words, by_effect(math.expm1(slope * (end - start)))))
    return notices


def _own_disagreement(
    evidence: Evidence, lines: Sequence[SolidsRegression], columns: Ints
) -> list[Notice]:
    """Samples of two sites may differ by any amount, so only those of one are compared."""
    rows = evidence.site == evidence.own_site
    if rows.sum() < 2:
        return []
    x = predictor(evidence.ds[rows], lines[0].form)
    trend = np.column_stack([line.log_a + line.b * x for line in lines])
    residuals = evidence.log_stress_at(evidence.common_temperature)[rows][:, columns] - trend
    levels = np.nanmean(residuals[np.isfinite(residuals).any(axis=1)], axis=1)
    scatter = math.sqrt(float(np.median([line.residual_variance for line in lines])))
    return _disagreement(levels, evidence.settings.like or "", _DEVIATIONS_APART * scatter)


def _outside(evidence: Evidence, covered: tuple[float, float]) -> list[tuple[float, float, str]]:
    """The DS of the sample that lies furthest outside the lender's range, if any does; the
    nearest DS inside it; and that in words.
    """
    own = evidence.ds[evidence.is_own]
    nearest = np.clip(own, *covered)
    distance = np.abs(np.log(own / nearest))
    furthest = int(distance.argmax())
    words = say(
        "{name} has a sample at {ds:g}% DS, but the trend that it borrows covers only "
        "{covered:g}% DS.",
        name=evidence.name,
        ds=float(own[furthest]),
        covered=Span(*covered),
    )
    if distance[furthest] > math.log(_FURTHEST_OUTSIDE) and not evidence.settings.extrapolate:
        raise InputError(sentences(words, GO_ON))
    is_outside = distance[furthest] > 1e-9
    return [(float(own[furthest]), float(nearest[furthest]), words)] if is_outside else []


@dataclass(frozen=True)
class PublishedTrend:
    """The samples' own curve, moved in DS as a ready-made correlation's curve moves."""

    evidence: Evidence
    lender: PublishedCorrelation

    @property
    def ds_range(self) -> tuple[float, float]:
        ends = [*self.lender.ds_range, *self.evidence.ds.tolist()]
        return min(ends), max(ends)

    def pick(self, ds: float, temperature: float | None = None) -> Pick:
        evidence, spec = self.evidence, self.lender.spec
        settings = evidence.settings
        temperature, notices = check_conditions(
            ds, temperature, self.ds_range, TEMPERATURE_RANGE, settings
        )
        notices += [Notice("extrapolated", own[2]) for own in _outside(evidence, spec.ds_range)]
        rates, log_stress = self._moved_to(ds, temperature)
        (fit,) = fit_flow_curves([(rates, np.exp(np.nanmean(log_stress, axis=0)))], settings.method)
        density, assumed = picked_density(ds, temperature, evidence.solids_density, settings)
        message = (
            f"The trend with DS is borrowed from {spec.name}, a ready-made correlation, so there "
            "are no prediction limits. Measure a sample near the design DS."
        )
        notices += [
            Notice("no-prediction-limits", message),
            *_disagreement(log_stress.mean(axis=1), spec.name, 0),
            *(Notice("source-caution", text) for text in spec.cautions),
            *evidence.notices,
            *evidence.temperature_notices(temperature),
            *assumed,
            *fit.warnings,
        ]
        fluid = Fluid.herschel_bulkley(
            yield_stress=fit.yield_stress,
            consistency=fit.consistency,
            flow_index=fit.flow_index,
            density=density,
            name=f"{evidence.name}, {ds:g}% DS",
            temperature=temperature,
            shear_rate_range=fit.shear_rate_range,
            warnings=tuple(notices),
            no_slip=evidence.rules_out_slip,
        )
        return Pick(
            evidence.name.split()[0],
            ds,
            temperature,
            replace(settings, like=spec.name),
            f"The fluid's level and shape are those of {counted(evidence.ds.size, 'sample')} of "
            f"{evidence.name}. Its trend with dry solids (DS) is that of {spec.name}, whose source "
            f"is: {spec.source.rstrip('.')}.",
            (fluid,),
            samples=evidence.samples,
            reported_by=evidence.reported_by,
            left_out=evidence.left_out,
            fingerprint=evidence.fingerprint,
        )

    def _moved_to(self, ds: float, temperature: float) -> tuple[Floats, Floats]:
        """The shear rates that all the samples reach, and each sample's ln τ there."""
        evidence = self.evidence
        log_stress = evidence.log_stress_at(temperature)
        shared = np.isfinite(log_stress).all(axis=0)
        if 2 * shared.sum() <= shared.size or shared.sum() < FEWEST_RATES:
            raise InputError(
                say(
                    "The samples of {name} cover too few shear rates to give the shape of a "
                    "curve. Give {flag.like} a category that has samples, which lends its shape "
                    "too; or narrow the range with {flag.min_rate} and {flag.max_rate}.",
                    name=evidence.name,
                )
            )
        rates = evidence.shear_rates[shared]
        wanted, *of_samples = (
            np.log(self.lender.fluid_at(float(own), temperature).stress(rates))
            for own in (ds, *evidence.ds)
        )
        return rates, log_stress[:, shared] + wanted - np.array(of_samples)


def _disagreement(levels: Floats, lender: str, usual: float) -> list[Notice]:
    """`levels` are the samples' ln τ at one DS, and `usual` how far apart the lender's may lie."""
    ratio = math.exp(float(np.ptp(levels))) if levels.size else 1
    message = say(
        "Brought to one DS along the trend of {lender}, the samples differ by a factor of "
        "{ratio:number.2}. That trend may not suit this sludge, or a sample's DS may be wrong.",
        lender=lender,
        ratio=ratio,
    )
    return (
        [Notice("samples-disagree", message)] if ratio > max(DISAGREEMENT, math.exp(usual)) else []
    )
