"""The rheograms behind a correlation, brought to common shear rates and one temperature."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.category_names import category_key
from srdb.common.errors import (
    CAUTION,
    NOTE,
    SYNTHETIC,
    InputError,
    Notice,
    by_effect,
    fold,
    listed,
    suggestion,
)
from srdb.common.messages import Span, by_medium, remedy, say, sentences
from srdb.common.records import Rheogram, Sample
from srdb.common.units import counted
from srdb.picker.settings import PickSettings
from srdb.store.built_in import built_in_categories
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.temperature import (
    REFERENCE_TEMPERATURE,
    SMALLEST_SPAN,
    TemperatureFit,
    fit_exponent,
    log_water_ratio,
)

RATE_COUNT = 16
_ASK_A_LAB = (
    "Ask a lab for 3 samples from each of 3 sites or more, across your range of DS. Have them "
    "measured from 1 to 300 1/s at your coldest temperature, with a vane test for the static "
    "yield stress."
)
_CLEAR_DIFFERENCE = 0.3  # in the exponent, where two temperatures give it no interval
# The share of samples whose temperature may be unknown: 30% on each moves the mean by 10%.
_MOST_UNKNOWN = 1 / 3


@dataclass(frozen=True, eq=False)
class Evidence:
    """`measured` is ln τ by (rheogram, rate), and `owner` each rheogram's place in `samples`.

    An unknown temperature is NaN. `reported_by` gives the source of each reported sample.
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

    @cached_property
    def ds(self) -> Floats:
        return np.array([sample.ds for sample in self.samples])

    @cached_property
    def site_names(self) -> list[str]:
        return list({fold(s.site): s.site for s in self.samples if s.site}.values())

    @cached_property
    def site(self) -> Ints:
        """Each sample's place in `site_names`. One with no site is a site of its own, past them."""
        places = {fold(name): number for number, name in enumerate(self.site_names)}
        return np.array(
            [
                places[fold(sample.site)] if sample.site else len(places) + number
                for number, sample in enumerate(self.samples)
            ]
        )

    @property
    def is_one_site(self) -> bool:
        return bool(self.site_names) and not self.site.any()

    @property
    def is_all_built_in(self) -> bool:
        return {sample.name for sample in self.samples} <= _cautioned_samples()

    @cached_property
    def own_site(self) -> int | None:
        """The site that the answer is for."""
        wanted = self.settings.for_site
        names = [fold(name) for name in self.site_names]
        if wanted is None:
            return None
        if fold(wanted) not in names:
            nearest = suggestion(wanted, self.site_names) if names else "No sample names its site."
            raise InputError(
                sentences(
                    f"None of the samples of {self.name} in use is from '{wanted}'. {nearest}",
                    remedy(
                        "If that site's samples are in another category, add it with "
                        "{flag.pool}. For a site that gave no sample, leave out {flag.for_site}."
                    ),
                )
            )
        return names.index(fold(wanted))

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

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.notices, *self.model_notices())


def common_temperature(temperatures: Floats) -> float:
    """The temperature at which samples are compared.

    Those of unknown temperature cannot be corrected, so among them it is the others' median.
    """
    known = temperatures[~np.isnan(temperatures)]
    return float(np.median(known)) if 0 < known.size < temperatures.size else REFERENCE_TEMPERATURE


def gather(store: Store, category: str, settings: PickSettings) -> Evidence:
    names = list(dict.fromkeys(category_key(name) for name in (category, *settings.pool)))
    stored = rheograms(
        store, category=names, site=settings.site, since=settings.since, until=settings.until
    )
    name = " + ".join(names) + (f" at {settings.site}" if settings.site else "")
    return evidence_from(name, stored, settings)


def _ways_forward(category: str) -> str:
    return by_medium(
        f"""You can go on in four ways, from the least effort to the most:
  1. Load coefficients from a paper or a report: srdb load TABLE --category {category}
  2. Calibrate on a running line's flows and pressures: srdb calibrate JOB --log FILE --save NAME
  3. Fit one sample that a lab has measured: srdb fit FILE --save NAME
  4. Load a sampling campaign: srdb load FOLDER --samples SHEET
A correlation needs 3 samples, at two or more DS values. {_ASK_A_LAB} docs/no-data.md says more.""",
        f"""You can go on in four ways, from the least effort to the most:
  1. Type in coefficients from a paper or a report, in the Library.
  2. Calibrate on a running line's flows and pressures, in the Calibrate tab of a job.
  3. Add one sample that a lab has measured in the Library, open it, and save its fit.
  4. Add the files of a sampling campaign in the Library.
A correlation needs 3 samples, at two or more DS values. {_ASK_A_LAB}""",
    )


def evidence_from(name: str, stored: list[Rheogram], settings: PickSettings) -> Evidence:
    included = [r for r in stored if not (r.curve.excluded or r.curve.is_vane_only)]
    if not included:
        filtered = settings.site or settings.since or settings.until
        state = "has only excluded rheograms or vane tests" if stored else "has no rheograms"
        raise InputError(
            sentences(
                f"{name} {state}{' that match the filters' if filtered else ''}.",
                _ways_forward(name.split()[0]),
            )
        )
    chosen = _one_ramp(included, settings.ramp)
    rates = np.geomspace(*settings.shear_rate_range, RATE_COUNT)
    measured = np.array([rheogram.curve.log_stress_at(rates) for rheogram in chosen])
    in_range = np.isfinite(measured).any(axis=1)
    used = [rheogram for rheogram, inside in zip(chosen, in_range, strict=True) if inside]
    if not used:
        raise InputError(
            sentences(
                say(
                    "No rheogram of {name} has any shear rate in the range {rates:g} 1/s.",
                    name=name,
                    rates=Span(rates[0], rates[-1]),
                ),
                remedy(
                    "Choose rates that were measured, with {flag.min_rate} and {flag.max_rate}."
                ),
            )
        )
    samples = {rheogram.sample.name: rheogram.sample for rheogram in used}
    place = {key: number for number, key in enumerate(samples)}
    notices = _notices(used, len(included) - len(chosen), len(chosen) - len(used), settings)
    vanes = {
        r.sample.name: r
        for r in stored
        if r.curve.is_vane_only and not r.curve.excluded and r.sample.name not in samples
    }
    notices += _vane_notices(list(vanes.values()))
    return Evidence(
        name,
        settings,
        tuple(samples.values()),
        rates,
        np.array([place[rheogram.sample.name] for rheogram in used]),
        np.array([rheogram.curve.temperature for rheogram in used], dtype=float),
        measured[in_range],
        (*notices, *_origin_notices(used, settings)),
        {r.sample.name: r.curve.reported.source for r in used if r.curve.reported},
        tuple(vanes.values()),
    )


def _vane_notices(vanes: list[Rheogram]) -> list[Notice]:
    message = (
        f"The static yield stress also draws on {counted(len(vanes), 'sample')} with a vane test "
        "but no flow curve."
    )
    synthetic = [SYNTHETIC] if any(vane.sample.synthetic for vane in vanes) else []
    return [Notice("vane-samples", message, NOTE), *synthetic] if vanes else []


def _one_ramp(included: list[Rheogram], ramp: str) -> list[Rheogram]:
    """Where a sample has ramps both ways at one temperature, keep those of one way."""

    def test(rheogram: Rheogram) -> tuple[str, int | None]:
        heat = rheogram.curve.temperature
        return rheogram.sample.name, None if heat is None else round(heat / SMALLEST_SPAN)

    ramped = {way: [r for r in included if r.curve.ramp == way] for way in ("up", "down")}
    both = (
        set()
        if ramp == "both"
        else set.intersection(*({test(r) for r in ramps} for ramps in ramped.values()))
    )
    spans: dict[tuple[object, str | None], float] = {}
    for rheogram in (r for r in included if test(r) in both):
        rates = rheogram.curve.shear_rate[rheogram.curve.shear_rate > 0]
        key = test(rheogram), rheogram.curve.ramp
        spans[key] = max(spans.get(key, 0), float(np.ptp(np.log(rates))) if rates.size else 0)
    other = "up" if ramp == "down" else "down"
    # A ramp that spans few rates, such as a motor slowing, must not displace a full one.
    chosen = {key: ramp if spans[key, ramp] >= spans[key, other] / 3 else other for key in both}
    return [r for r in included if chosen.get(test(r), r.curve.ramp) == r.curve.ramp]


def _notices(
    used: list[Rheogram], other_ramp: int, out_of_range: int, settings: PickSettings
) -> list[Notice]:
    notices = []
    synthetic = [rheogram.sample.synthetic for rheogram in used]
    if any(synthetic):
        notices.append(SYNTHETIC)
        if not all(synthetic):
            message = "Synthetic and measured samples are mixed in this result."
            notices.append(Notice("mixed-origins", message, NOTE))  # SYNTHETIC is the warning
    if other_ramp:
        message = (
            f"Where a sample was measured on both an up and a down ramp, the {settings.ramp} ramp "
            f"is used. That leaves out {counted(other_ramp, 'rheogram')}."
        )
        notices.append(Notice("ramp-chosen", message, NOTE))
    if out_of_range:
        message = (
            f"The range of shear rates leaves out {counted(out_of_range, 'rheogram')} that "
            "measured none of them."
        )
        notices.append(Notice("rheograms-unused", message, NOTE))
    flagged = [r for r in used if any(flag.code != "hysteresis" for flag in r.curve.flags)]
    if flagged:
        names = listed(dict.fromkeys(rheogram.sample.name for rheogram in flagged), 3)
        message = sentences(
            f"This result uses {counted(len(flagged), 'rheogram')} with quality flags ({names}), "
            "and a faulty curve would distort it.",
            by_medium("Read the flags with `srdb list`.", "Read the flags in the Library."),
        )
        grades = {f.grade for r in flagged for f in r.curve.flags if f.code != "hysteresis"}
        notices.append(Notice("flagged-rheograms", message, NOTE if grades == {NOTE} else CAUTION))
    return notices


def _cautioned_samples() -> set[str]:
    """The built-in samples whose source has its own caution on their site and temperature."""
    return {
        rheogram.sample.name
        for shipped in built_in_categories().values()
        if shipped.cautions
        for rheogram in shipped.rheograms
    }


def _origin_notices(used: list[Rheogram], settings: PickSettings) -> list[Notice]:
    names, notices = {rheogram.sample.name for rheogram in used}, []
    for shipped in built_in_categories().values():
        if any(rheogram.sample.name in names for rheogram in shipped.rheograms):
            notices += [Notice("source-caution", text) for text in shipped.cautions]
    if reported := {r.sample.name for r in used if r.curve.reported}:
        message = (
            f"For {len(reported)} of the {len(names)} samples, the data are reported "
            "coefficients, not measured points."
        )
        notices.append(Notice("reported-coefficients", message, NOTE))
    if unknown := {r.sample.name: r.sample for r in used if r.curve.temperature is None}:
        message = say(
            "The temperature of {count} of the {total} samples is unknown, so their stresses are "
            "not corrected to the temperature asked for. A difference of "
            "{difference:temperature_change} would change them by 20 to 30%, if they follow the "
            "viscosity of water.",
            count=len(unknown),
            total=len(names),
            difference=10,
        )
        unsaid = [unknown[name] for name in unknown.keys() - _cautioned_samples()]
        at_named_site = settings.for_site and any(
            fold(sample.site or "") == fold(settings.for_site) for sample in unsaid
        )
        matters = at_named_site or len(unsaid) >= _MOST_UNKNOWN * len(names)
        notices.append(Notice("unknown-temperature", message, CAUTION if matters else NOTE))
    return notices
