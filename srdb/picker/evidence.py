"""The rheograms behind a correlation, brought to common shear rates and one temperature."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from srdb.common.category_names import category_key
from srdb.common.choices import GRIPPING_SURFACES
from srdb.common.errors import (
    CAUTION,
    NOTE,
    InputError,
    Notice,
    by_effect,
    fold,
    suggestion,
)
from srdb.common.messages import remedy, say, sentences
from srdb.common.records import Rheogram, Sample
from srdb.picker.left_out import LeftOut
from srdb.picker.settings import PickSettings
from srdb.store.built_in import built_in_categories
from srdb_fitting.arrays import Floats, Ints, Mask
from srdb_fitting.density import fit_solids_density
from srdb_fitting.sites import FEWEST_REPEATS, Sampling
from srdb_fitting.temperature import (
    REFERENCE_TEMPERATURE,
    SMALLEST_SPAN,
    TemperatureFit,
    fit_exponent,
    log_water_ratio,
)

_FAR_TEMPERATURE = 10.0
_CLEAR_DIFFERENCE = 0.3  # in the exponent, where two temperatures give it no interval


@dataclass(frozen=True, eq=False)
class Evidence:
    """`measured` is ln τ by (rheogram, rate), and `owner` each rheogram's place in `samples`.

    An unknown temperature is NaN. `reported_by` gives the source of each reported sample.
    `samples` includes those that another category lends.
    """

    name: str
    settings: PickSettings
    samples: tuple[Sample, ...]
    shear_rates: Floats
    owner: Ints
    temperatures: Floats
    measured: Floats
    notices: tuple[Notice, ...]
    reported_by: dict[str, str]
    vanes: tuple[Rheogram, ...] = ()  # of other samples, which have no flow curve
    left_out: tuple[LeftOut, ...] = ()

    @cached_property
    def ds(self) -> Floats:
        return np.array([sample.ds for sample in self.samples])

    @cached_property
    def lent(self) -> Mask | None:
        """The samples that give only their trend with DS and their scatter; None if none do."""
        like = self.settings.like and fold(category_key(self.settings.like))
        is_lent = np.array([fold(sample.category) == like for sample in self.samples])
        return is_lent if is_lent.any() else None

    @cached_property
    def is_own(self) -> Mask:
        return np.ones(len(self.samples), dtype=bool) if self.lent is None else ~self.lent

    @cached_property
    def _places(self) -> list[str]:
        """Each sample's site. The source of reported coefficients stands in where there is none."""
        return [s.site or self.reported_by.get(s.name) or "" for s in self.samples]

    @cached_property
    def site_names(self) -> list[str]:
        own = compress(self._places, self.is_own)
        return list({fold(place): place for place in own if place}.values())

    @cached_property
    def site(self) -> Ints:
        """Each sample's place in `site_names`. One with no site is a site of its own, past them.

        Where samples are lent, each category's samples with no site share one instead, so that
        all their scatter counts as scatter within a site. The lent samples' sites come last.
        """
        numbers = {fold(name): number for number, name in enumerate(self.site_names)}
        site = np.array([numbers.get(fold(place), -1) for place in self._places])
        if self.lent is None:
            return np.where(site < 0, len(numbers) + np.arange(site.size), site)
        site[site < 0] = len(numbers)
        lent_sites, lent_site = np.unique(
            [fold(place) for place in compress(self._places, self.lent)], return_inverse=True
        )
        has_repeats = lent_site.size - lent_sites.size >= FEWEST_REPEATS
        site[self.lent] = len(numbers) + 1 + lent_site * has_repeats
        return site

    @property
    def is_one_site(self) -> bool:
        return bool(self.site_names) and not self.site.any()

    @cached_property
    def fingerprint(self) -> str:
        """Identifies every figure that a pick takes from the samples, in any order of loading."""
        # Single precision, so that another machine's last digits make no difference.
        curves = np.column_stack([self.temperatures, self.measured]).astype("<f4")
        curves[np.isnan(curves)] = -np.inf
        every = self.with_vanes.samples
        details = [
            json.dumps([s.name, s.ds, place, s.density, s.static_yield_stress])
            for s, place in zip(every, self.with_vanes._places, strict=True)
        ]
        rows = [
            details[owner] + curve.tobytes().hex()
            for owner, curve in zip(self.owner.tolist(), curves, strict=True)
        ]
        return hashlib.sha256("".join(sorted(rows + details)).encode()).hexdigest()[:16]

    @cached_property
    def solids_density(self) -> float | None:
        density = np.array([sample.density or 0 for sample in self.samples]) * self.is_own
        return fit_solids_density(self.ds[density > 0], density[density > 0])

    @cached_property
    def rules_out_slip(self) -> bool:
        return all(s.surface in GRIPPING_SURFACES for s in compress(self.samples, self.is_own))

    @property
    def is_all_built_in(self) -> bool:
        return {sample.name for sample in self.samples} <= cautioned_samples()

    @cached_property
    def own_site(self) -> int | None:
        """The site that the answer is for."""
        wanted = self.settings.for_site
        names = [fold(name) for name in self.site_names]
        if wanted is None:
            own = np.unique(self.site[self.is_own])
            return int(own[0]) if self.lent is not None and own.size == 1 else None
        if fold(wanted) not in names:
            nearest = suggestion(wanted, self.site_names) if names else "No sample names its site."
            raise InputError(
                sentences(
                    f"None of the samples of {self.name} in use is from '{wanted}'. {nearest}",
                    remedy(
                        "If that site's samples are in another category, add it with "
                        "{flag.pool}. If they were measured at other shear rates, take those in "
                        "with {flag.min_rate} and {flag.max_rate}. For a site that gave no "
                        "sample, leave out {flag.for_site}."
                    ),
                )
            )
        return names.index(fold(wanted))

    @property
    def own_site_name(self) -> str:
        number = self.own_site
        is_named = number is not None and number < len(self.site_names)
        return self.site_names[number or 0] if is_named else "the site that was sampled"

    def sampling(self, form: str, *, anchored: bool = True) -> Sampling:
        """With the kind of limits that the settings ask for."""
        site = self.site if self.settings.limits == "sites" else None
        return Sampling(self.ds, form, site, self.own_site if anchored else None, self.lent)

    @cached_property
    def known_temperatures(self) -> Floats:
        return self.temperatures[~np.isnan(self.temperatures)]

    @property
    def common_temperature(self) -> float:
        return common_temperature(self.temperatures)

    @cached_property
    def log_water_ratios(self) -> Floats:
        return log_water_ratio(self.temperatures)

    @cached_property
    def temperature_fit(self) -> TemperatureFit | None:
        return fit_exponent(self.owner, self.temperatures, self.measured)

    def require_temperature_fit(self) -> TemperatureFit:
        if self.temperature_fit is None:
            raise InputError(
                say(
                    "No sample of {name} was measured at temperatures "
                    "{smallest_span:temperature_change} or more apart, so the effect of "
                    "temperature cannot be fitted. Measure one sample at several temperatures.",
                    name=self.name,
                    smallest_span=SMALLEST_SPAN,
                )
            )
        return self.temperature_fit

    @property
    def exponent(self) -> float:
        """e of τ ∝ μwᵉ."""
        if self.settings.temperature_model == "fitted":
            return self.require_temperature_fit().exponent
        return 1.0 if self.settings.temperature_model == "water" else 0.0

    def _corrections(self, temperature: float) -> Floats:
        """What each rheogram's ln τ gains. One of unknown temperature enters as it is."""
        steps = log_water_ratio(temperature) - self.log_water_ratios
        return self.exponent * np.nan_to_num(steps)

    def log_stress_at(self, temperature: float) -> Floats:
        """ln τ by (sample, rate): the mean of a sample's rheograms."""
        corrected = self.measured + self._corrections(temperature)[:, None]
        return np.column_stack([self._by_sample(column) for column in corrected.T])

    @cached_property
    def log_stress(self) -> Floats:
        return self.log_stress_at(REFERENCE_TEMPERATURE)

    @cached_property
    def with_vanes(self) -> "Evidence":
        """The evidence for the static yield stress."""
        count = len(self.vanes)
        heat = [vane.curve.temperature for vane in self.vanes]
        return replace(
            self,
            samples=(*self.samples, *(vane.sample for vane in self.vanes)),
            owner=np.append(self.owner, len(self.samples) + np.arange(count)),
            temperatures=np.append(self.temperatures, np.array(heat, dtype=float)),
            measured=np.vstack([self.measured, np.full((count, self.shear_rates.size), np.nan)]),
            vanes=(),
        )

    @property
    def of_lender(self) -> "Evidence":
        """The lent samples, as a category by themselves."""
        is_lent = ~self.is_own
        rows = is_lent[self.owner]
        return replace(
            self,
            name=self.settings.like or self.name,
            settings=replace(self.settings, like=None, for_site=None, pool=()),
            samples=tuple(compress(self.samples, is_lent)),
            owner=(np.cumsum(is_lent) - 1)[self.owner[rows]],
            temperatures=self.temperatures[rows],
            measured=self.measured[rows],
            vanes=(),
        )

    def log_static_at(self, temperature: float) -> Floats:
        """ln of each sample's static yield stress, taken as measured when its rheograms were."""
        static = np.array([sample.static_yield_stress or np.nan for sample in self.samples])
        return np.asarray(np.log(static) + self._by_sample(self._corrections(temperature)))

    def _by_sample(self, values: Floats) -> Floats:
        known = np.isfinite(values)
        count = np.bincount(self.owner, known)
        return np.bincount(self.owner, np.where(known, values, 0)) / np.where(count, count, np.nan)

    @property
    def _exponent_interval(self) -> tuple[float, float] | None:
        fit = self.temperature_fit
        if fit is None:
            return None
        return fit.interval or (fit.exponent - _CLEAR_DIFFERENCE, fit.exponent + _CLEAR_DIFFERENCE)

    @property
    def tests_correction(self) -> bool:
        """Whether the data support the correction in use: the exponent's interval is above 0."""
        interval = self._exponent_interval
        if self.settings.temperature_model != "water":
            return True
        return interval is not None and interval[0] > 0

    def _worst_change(self, exponent: float, temperature: float) -> float:
        """The largest fraction by which this exponent moves a sample's stress to `temperature`."""
        steps = self._by_sample(np.nan_to_num(log_water_ratio(temperature) - self.log_water_ratios))
        return float(np.abs(np.expm1(exponent * steps)).max())

    def water_ratio_notices(self, temperature: float | None = None) -> list[Notice]:
        """Given a pick's temperature, the warning is graded by its effect there."""
        interval = self._exponent_interval
        if interval is None or interval[0] - 0.02 <= 1 <= interval[1] + 0.02:
            return []
        exponent = self.require_temperature_fit().exponent
        size = ""
        grade = CAUTION
        if temperature is not None:
            change = self._worst_change(exponent - 1, temperature)
            grade = by_effect(change)
            size = say(
                "At {temperature:temperature}, that changes a sample's stress by up to "
                "{change:.0%}.",
                temperature=temperature,
                change=change,
            )
        message = sentences(
            say(
                "The samples contradict the default correction for temperature. Their stress "
                "follows the viscosity of water to the power {exponent:.2f}, where the "
                "correction assumes 1.",
                exponent=exponent,
            ),
            size,
            remedy("Use {flag.temperature_model:fitted}."),
        )
        return [Notice("water-ratio-contradicted", message, grade)]

    def model_notices(self, temperature: float | None = None) -> list[Notice]:
        """On the temperature model. With no `temperature`, the samples' own median is taken."""
        if self.settings.temperature_model == "fitted":
            return []
        if self.settings.temperature_model == "water":
            return self.water_ratio_notices(temperature)
        message, change = "The stresses are as measured, with no correction for temperature.", 0.0
        if self.known_temperatures.size:
            if temperature is None:
                temperature = float(np.median(self.known_temperatures))
            change = self._worst_change(1, temperature)
        if change >= 0.005:
            message = say(
                "{cause} If they follow the viscosity of water, they differ by up to "
                "{change:.0%} at {temperature:temperature}.",
                cause=message,
                change=change,
                temperature=temperature,
            )
        return [Notice("no-temperature-effect", message, by_effect(change))]

    def far_temperature_notices(self, temperature: float, *, is_untested: bool) -> list[Notice]:
        measured = self.known_temperatures
        if not measured.size:
            return []
        nearest = float(measured[np.abs(measured - temperature).argmin()])
        if abs(nearest - temperature) <= _FAR_TEMPERATURE:
            return []
        step = float(log_water_ratio(temperature) - log_water_ratio(nearest))
        if self.settings.temperature_model == "none":
            effect = (
                "No correction is made, but a stress that followed the viscosity of water would "
                f"change by {math.expm1(step):+.0%} between them."
            )
        else:
            change = math.expm1(self.exponent * step)
            effect = f"The correction between them changes the stress by {change:+.0%}."
        message = say(
            "The nearest measured temperature is {nearest:temperature}, which is far from the "
            "{temperature:temperature} asked for. {effect} The limits do not cover the error in "
            "that step. Measure a sample near {temperature:temperature}.",
            nearest=nearest,
            temperature=temperature,
            effect=effect,
        )
        series = self.temperature_fit
        is_interpolated = (
            series is not None
            and self.settings.temperature_model != "none"
            and not is_untested
            and series.temperatures.min() < temperature < series.temperatures.max()
        )
        return [Notice("far-temperature", message, NOTE if is_interpolated else CAUTION)]

    def temperature_notices(self, temperature: float) -> list[Notice]:
        """For a pick that gives no uncorrected fluid to compare with."""
        notices = [*self.model_notices(temperature)]
        notices += self.far_temperature_notices(temperature, is_untested=not self.tests_correction)
        change = self._worst_change(self.exponent, temperature)
        if not self.tests_correction and by_effect(change) == CAUTION:
            message = say(
                "The correction to {temperature:temperature} changes a sample's stress by up to "
                "{change:.0%}, and no sample here confirms it.",
                temperature=temperature,
                change=change,
            )
            notices.append(Notice("untested-temperature-correction", message))
        return notices

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.notices, *self.model_notices())


def common_temperature(temperatures: Floats) -> float:
    """The temperature at which samples are compared.

    Those of unknown temperature cannot be corrected, so among them it is the others' median.
    """
    known = temperatures[~np.isnan(temperatures)]
    return float(np.median(known)) if 0 < known.size < temperatures.size else REFERENCE_TEMPERATURE


def cautioned_samples() -> set[str]:
    """The built-in samples whose source has its own caution on their site and temperature."""
    return {
        rheogram.sample.name
        for shipped in built_in_categories().values()
        if shipped.cautions
        for rheogram in shipped.rheograms
    }
