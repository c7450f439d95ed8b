"""The rheograms behind a correlation, brought to common shear rates and one temperature."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.category_names import category_key
from srdb.common.errors import NOTE, SYNTHETIC, InputError, Notice, fold, listed, suggestion
from srdb.common.messages import remedy, say, sentences
from srdb.common.records import Rheogram, Sample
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
WAYS_FORWARD = """The ways forward, from the least effort up:
  1. Coefficients from a paper or a report: srdb load TABLE --category {category}
  2. A running line's flows and pressures: srdb calibrate JOB --log FILE --save NAME
  3. One sample, measured by a lab: srdb fit FILE --save NAME
  4. A campaign: srdb load FOLDER --samples SHEET. A correlation needs 3 samples at two DS%.
Ask a lab for 3 samples at each of 3 sites or more, across your range of DS%: from 1 to 300 1/s, \
at your coldest temperature, with a vane's static yield stress. docs/no-data.md says more."""
_CLEAR_DIFFERENCE = 0.3  # in the exponent, where two temperatures give it no interval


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

    @cached_property
    def own_site(self) -> int | None:
        """The site that the answer is for."""
        wanted, names = self.settings.for_site, [fold(name) for name in self.site_names]
        if wanted is None:
            return None
        if fold(wanted) not in names:
            nearest = suggestion(wanted, self.site_names) if names else "No sample names its site."
            raise InputError(
                say(
                    "No sample in use of {name} is from '{wanted}'. {nearest} If its samples "
                    "are in another category, add that with {flag.pool}. For a site that gave "
                    "none, leave out {flag.for_site}.",
                    name=self.name,
                    wanted=wanted,
                    nearest=nearest,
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
                    "{smallest_span:temperature} or more apart, so no exponent can be fitted. "
                    "Load one sample at several.",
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
        count, heat = len(self.vanes), [vane.curve.temperature for vane in self.vanes]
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
        found = self.temperature_fit
        if found is None:
            return None
        rough = found.exponent - _CLEAR_DIFFERENCE, found.exponent + _CLEAR_DIFFERENCE
        return found.interval or rough

    @property
    def tests_correction(self) -> bool:
        """Whether the correction in use has evidence behind it: data that rule out none at all."""
        interval = self._exponent_interval
        if self.settings.temperature_model != "water":
            return True
        return interval is not None and interval[0] > 0

    @property
    def water_ratio_notices(self) -> list[Notice]:
        interval = self._exponent_interval
        if interval is None or interval[0] - 0.02 <= 1 <= interval[1] + 0.02:
            return []
        message = sentences(
            say(
                "The data contradict the water-ratio correction: stress follows water's "
                "viscosity to the power {exponent:.2f}, not 1.",
                exponent=self.require_temperature_fit().exponent,
            ),
            remedy("Use {flag.temperature_model:fitted}."),
        )
        return [Notice("water-ratio-contradicted", message)]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        if self.settings.temperature_model == "none":
            message = "Stresses are as measured, with no correction for temperature."
            return (*self.notices, Notice("no-temperature-effect", message))
        fitted = self.settings.temperature_model == "fitted"
        return (*self.notices, *([] if fitted else self.water_ratio_notices))


def common_temperature(temperatures: Floats) -> float:
    """Where to set samples side by side. Those of unknown temperature suit the usual one best."""
    known = temperatures[~np.isnan(temperatures)]
    return float(np.median(known)) if 0 < known.size < temperatures.size else REFERENCE_TEMPERATURE


def gather(store: Store, category: str, settings: PickSettings) -> Evidence:
    names = list(dict.fromkeys(category_key(name) for name in (category, *settings.pool)))
    stored = rheograms(
        store, category=names, site=settings.site, since=settings.since, until=settings.until
    )
    name = " + ".join(names) + (f" at {settings.site}" if settings.site else "")
    return evidence_from(name, stored, settings)


def evidence_from(name: str, stored: list[Rheogram], settings: PickSettings) -> Evidence:
    included = [r for r in stored if not (r.curve.excluded or r.curve.is_vane_only)]
    if not included:
        filtered = settings.site or settings.since or settings.until
        state = "has only excluded rheograms or vane tests" if stored else "has no rheograms"
        raise InputError(
            f"{name} {state}{' that match the filters' if filtered else ''}. "
            + WAYS_FORWARD.format(category=name.split()[0])
        )
    chosen = _one_ramp(included, settings.ramp)
    rates = np.geomspace(*settings.shear_rate_range, RATE_COUNT)
    measured = np.array([rheogram.curve.log_stress_at(rates) for rheogram in chosen])
    in_range = np.isfinite(measured).any(axis=1)
    used = [rheogram for rheogram, inside in zip(chosen, in_range, strict=True) if inside]
    if not used:
        raise InputError(
            say(
                "No rheogram of {name} reaches into {rates:g}-{other_rates:g} 1/s. Choose the "
                "rates with {flag.min_rate} and {flag.max_rate}.",
                name=name,
                rates=rates[0],
                other_rates=rates[-1],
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
        (*notices, *_origin_notices(used)),
        {r.sample.name: r.curve.reported.source for r in used if r.curve.reported},
        tuple(vanes.values()),
    )


def _vane_notices(vanes: list[Rheogram]) -> list[Notice]:
    message = f"{len(vanes)} sample(s) with only a vane test count towards the static yield stress."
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
        else set.intersection(*({test(r) for r in found} for found in ramped.values()))
    )
    spans: dict[tuple[object, str | None], float] = {}
    for found in (r for r in included if test(r) in both):
        rates = found.curve.shear_rate[found.curve.shear_rate > 0]
        key = test(found), found.curve.ramp
        spans[key] = max(spans.get(key, 0), float(np.ptp(np.log(rates))) if rates.size else 0)
    other = "up" if ramp == "down" else "down"
    # A stub of a ramp, such as a motor slowing, must not push out a whole one.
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
            notices.append(Notice("mixed-origins", "Synthetic and measured samples are mixed."))
    if other_ramp:
        message = (
            f"Where there are both, {settings.ramp} ramps are used: {other_ramp} rheogram(s) "
            "are not."
        )
        notices.append(Notice("ramp-chosen", message, NOTE))
    if out_of_range:
        message = (
            f"{out_of_range} rheogram(s) lie wholly outside the shear-rate range, and are not used."
        )
        notices.append(Notice("rheograms-unused", message))
    flagged = [r for r in used if any(flag.code != "hysteresis" for flag in r.curve.flags)]
    if flagged:
        names = listed(dict.fromkeys(rheogram.sample.name for rheogram in flagged), 3)
        message = (
            f"{len(flagged)} rheogram(s) with quality flags are used ({names}). See `srdb list`."
        )
        notices.append(Notice("flagged-rheograms", message))
    return notices


def _origin_notices(used: list[Rheogram]) -> list[Notice]:
    names, notices = {rheogram.sample.name for rheogram in used}, []
    for shipped in built_in_categories().values():
        if any(rheogram.sample.name in names for rheogram in shipped.rheograms):
            notices += [Notice("source-caution", text) for text in shipped.cautions]
    if reported := {r.sample.name for r in used if r.curve.reported}:
        message = (
            f"{len(reported)} of the {len(names)} samples enter as reported coefficients, not as "
            "measured points."
        )
        notices.append(Notice("reported-coefficients", message, NOTE))
    if unknown := {r.sample.name for r in used if r.curve.temperature is None}:
        message = (
            f"{len(unknown)} sample(s) of unknown temperature enter uncorrected, whatever "
            "temperature is asked for."
        )
        notices.append(Notice("unknown-temperature", message))
    return notices
