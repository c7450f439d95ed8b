"""Warnings on evidence that would mislead a pick. Nothing is left out without the user's word."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srdb.common.choices import FORMS
from srdb.common.errors import CAUTION, LARGE_EFFECT, SERIOUS, Notice
from srdb.common.measures import digits
from srdb.common.messages import by_medium, remedy, say, sentences
from srdb.picker.evidence import Evidence
from srdb.picker.limits import band_of
from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.bands import Band
from srdb_fitting.screening import (
    FEWEST_TO_SCREEN,
    ISOLATED_FACTOR,
    RobustLine,
    isolated,
    other_form_p_value,
    outlying,
    repeated_median_line,
    sample_levels,
)

_MOST_NAMED = 3
_EXPLAINED = math.log(3)  # a slip explains a sample if mending it brings it this near the line
_SIGNIFICANT, _FORM_EFFECT = 0.03, 0.15
_EXCLUDE = by_medium(
    "Check the lab's record. `srdb edit` corrects a DS, and `srdb exclude` leaves a sample out.",
    "Check the lab's record. A sample can be corrected or excluded in the Library.",
)


@dataclass(frozen=True, eq=False)
class Screen:
    """Of the evidence at the shear rates, `columns`, that a correlation in this form uses."""

    evidence: Evidence
    form: str
    columns: Ints

    def notices(self, ds: float) -> list[Notice]:
        """An outlying sample bends any form, so the form is judged only where there is none."""
        return self._outlier_notices(ds) if self._outliers.size else self._form_notices(ds)

    def outlier_notices(self) -> list[Notice]:
        """With no DS% to pick at, the effect is given at the worse end of the other samples'."""
        if not self._outliers.size:
            return []
        sound = self.evidence.ds[self._kept] if self._kept.any() else self.evidence.ds

        def effect(ds: float) -> float:
            return abs(math.log1p(max(self._change(self._without_outliers, ds) or 0, -1 + 1e-12)))

        return self._outlier_notices(max(float(sound.min()), float(sound.max()), key=effect))

    @cached_property
    def _log_stress(self) -> Floats:
        evidence = self.evidence
        return evidence.log_stress_at(evidence.common_temperature)[:, self.columns]

    @cached_property
    def _used(self) -> Ints:
        """The samples that reach any of those rates."""
        return np.flatnonzero(np.isfinite(self._log_stress).any(axis=1))

    @cached_property
    def _levels(self) -> Floats:
        return sample_levels(self._log_stress[self._used])

    @cached_property
    def _line(self) -> RobustLine:
        return repeated_median_line(self.evidence.ds[self._used], self._levels)

    @cached_property
    def _off_the_line(self) -> list[int]:
        if self._used.size < FEWEST_TO_SCREEN:
            return []
        return list(outlying(self._line, self.evidence.ds[self._used], self._levels))

    @cached_property
    def _outliers(self) -> Ints:
        """Places among the samples that are used."""
        places = [*self._off_the_line, *isolated(self.evidence.ds[self._used])]
        return np.array(list(dict.fromkeys(places)), dtype=np.intp)

    @cached_property
    def _with_all(self) -> Band:
        return band_of(self.evidence, self.form, self._log_stress, anchored=True)

    @cached_property
    def _kept(self) -> Mask:
        return ~np.isin(np.arange(self.evidence.ds.size), self._used[self._outliers])

    @cached_property
    def _without_outliers(self) -> Band:
        kept = self._kept
        is_anchored = self.evidence.own_site in self.evidence.site[kept]
        return band_of(self.evidence, self.form, self._log_stress, kept, anchored=is_anchored)

    def _change(self, other: Band, ds: float) -> float | None:
        """The share by which another band would move the mean stress, at the rates both have."""
        _, own_rates, other_rates = np.intersect1d(
            self._with_all.columns, other.columns, return_indices=True
        )
        if not own_rates.size:
            return None
        level = self.evidence.settings.level
        own, theirs = (band.limits(ds, level)[1, 0] for band in (self._with_all, other))
        log_ratio = np.log(theirs[other_rates]) - np.log(own[own_rates])
        return math.expm1(min(float(log_ratio.mean()), 700))

    def _outlier_notices(self, ds: float) -> list[Notice]:
        count = self._outliers.size
        said = [self._describe(place) for place in self._outliers[:_MOST_NAMED].tolist()]
        if count > _MOST_NAMED:
            said.append(f"In all, {count} samples lie that far off.")
        change = self._change(self._without_outliers, ds)
        if change is not None:
            effect = say(
                "Without {them}, the mean stress at {ds:.3g}% DS would be {ratio:number.3} times "
                "as high.",
                them="it" if count == 1 else "them",
                ds=float(ds),
                ratio=change + 1,
            )
            said.append(effect)
        at_site = np.flatnonzero(self.evidence.site == self.evidence.own_site)
        if at_site.size and np.isin(at_site, self._used[self._outliers]).all():
            said.append(f"There is no other sample from {self.evidence.own_site_name}.")
        grade = CAUTION if change is not None and abs(change) <= LARGE_EFFECT else SERIOUS
        return [Notice("outlying-sample", sentences(*said, _EXCLUDE), grade)]

    def _describe(self, place: int) -> str:
        sample, level = self.evidence.samples[self._used[place]], float(self._levels[place])
        if place not in self._off_the_line:
            return (
                f"The sample '{sample.name}' has {sample.ds:g}% DS, which differs from every other "
                f"sample's by a factor of over {ISOLATED_FACTOR:g}. The trend with DS rests on it "
                "alone, so a misplaced decimal point there would not show."
            )
        miss = float(self._line.miss(sample.ds, level))
        return sentences(
            f"The sample '{sample.name}' is {digits(math.exp(abs(miss)), 2)} times "
            f"{'thicker' if miss > 0 else 'thinner'} than the others suggest for {sample.ds:g}% "
            "DS.",
            self._likely_slip(sample.ds, level),
        )

    def _likely_slip(self, ds: float, level: float) -> str:
        """The common mistakes that would each bring the sample back to the line."""
        others = np.delete(self.evidence.ds[self._used], self._outliers)
        unit = "its stresses were measured in {}, but read as Pa"
        mended = {
            f"its DS were {ds / 10:g}% (a misplaced decimal point, or g/l)": (ds / 10, level),
            f"its DS were {ds * 10:g}% (a misplaced decimal point)": (ds * 10, level),
            f"its DS were {ds * 100:g}% (a fraction taken for a percentage)": (ds * 100, level),
            unit.format("mPa"): (ds, level - math.log(1000)),
            unit.format("kPa"): (ds, level + math.log(1000)),
            unit.format("dyn/cm²"): (ds, level - math.log(10)),
        }
        # A mended DS must be like the others'.
        least, most = others.min(initial=np.inf) / 2, others.max(initial=0) * 2
        fitting = [
            words
            for words, (own_ds, own_level) in mended.items()
            if least < own_ds < most and abs(self._line.miss(own_ds, own_level)) < _EXPLAINED
        ]
        return f"It would fit if {', or if '.join(fitting)}." if fitting else ""

    @property
    def _other_form(self) -> str:
        return next(form for form in FORMS if form != self.form)

    @cached_property
    def _in_better_form(self) -> Band | None:
        """None unless the other form's term is significant."""
        evidence = self.evidence
        # Samples that name no site share one intercept.
        most = len(evidence.site_names) if evidence.lent is None else None
        site = evidence.site.clip(0, most)[self._used]
        p_value = other_form_p_value(
            evidence.ds[self._used], self._levels, site, self.form, self._other_form
        )
        if p_value >= _SIGNIFICANT:
            return None
        return band_of(evidence, self._other_form, self._log_stress, anchored=True)

    def _form_notices(self, ds: float) -> list[Notice]:
        change = self._change(self._in_better_form, ds) if self._in_better_form else None
        if change is None or abs(change) <= _FORM_EFFECT:
            return []
        message = sentences(
            say(
                "The {form} form does not follow how these samples thicken with dry solids. The "
                "{other} form would change the stress at {ds:g}% DS by {change:+.0%}.",
                form=self.form,
                other=self._other_form,
                ds=float(ds),
                change=change,
            ),
            remedy(f"To compare them, use {{flag.form:{self._other_form}}}."),
        )
        return [Notice("form-misfits", message, CAUTION)]
