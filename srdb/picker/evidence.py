"""The rheograms behind a correlation, brought to common shear rates and one temperature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from srdb.errors import SYNTHETIC, InputError, Notice, listed
from srdb.picker.settings import PickSettings
from srdb.records import Rheogram, Sample
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats, Ints
from srdb_fitting.resampling import log_stress_at
from srdb_fitting.temperature import SMALLEST_SPAN, TemperatureFit, fit_exponent, log_water_ratio

RATE_COUNT = 16
_CLEAR_DIFFERENCE = 0.3  # in the exponent, where two temperatures give it no interval


@dataclass(frozen=True, eq=False)
class Evidence:
    """`measured` is ln τ by (rheogram, rate), and `owner` each rheogram's place in `samples`."""

    name: str
    settings: PickSettings
    samples: tuple[Sample, ...]
    shear_rates: Floats
    owner: Ints
    temperatures: Floats
    measured: Floats
    notices: tuple[Notice, ...]

    @cached_property
    def ds(self) -> Floats:
        return np.array([sample.ds for sample in self.samples])

    @cached_property
    def temperature_fit(self) -> TemperatureFit | None:
        return fit_exponent(self.owner, self.temperatures, self.measured)

    def require_temperature_fit(self) -> TemperatureFit:
        if self.temperature_fit is None:
            raise InputError(
                f"No sample of {self.name} was measured at temperatures {SMALLEST_SPAN:g} °C or "
                "more apart, so no exponent can be fitted. Load one sample at several."
            )
        return self.temperature_fit

    @property
    def exponent(self) -> float:
        """e of τ ∝ μwᵉ."""
        fitted = self.settings.temperature_model == "fitted"
        return self.require_temperature_fit().exponent if fitted else 1.0

    @cached_property
    def log_stress(self) -> Floats:
        """ln τ at 10 °C by (sample, rate): the mean of a sample's rheograms."""
        corrected = self.measured - self.exponent * log_water_ratio(self.temperatures)[:, None]
        return pd.DataFrame(corrected).groupby(self.owner).mean().to_numpy()

    @property
    def water_ratio_notices(self) -> list[Notice]:
        found = self.temperature_fit
        if found is None:
            return []
        low, high = found.interval or (
            found.exponent - _CLEAR_DIFFERENCE,
            found.exponent + _CLEAR_DIFFERENCE,
        )
        message = (
            f"The data contradict the water-ratio correction: stress follows water's viscosity to "
            f"the power {found.exponent:.2f}, not 1. Use --temperature-model fitted."
        )
        return (
            [] if low - 0.02 <= 1 <= high + 0.02 else [Notice("water-ratio-contradicted", message)]
        )

    @property
    def warnings(self) -> tuple[Notice, ...]:
        fitted = self.settings.temperature_model == "fitted"
        return (*self.notices, *([] if fitted else self.water_ratio_notices))


def gather(store: Store, category: str, settings: PickSettings) -> Evidence:
    names = list(dict.fromkeys(name.strip().casefold() for name in (category, *settings.pool)))
    stored = rheograms(
        store, category=names, site=settings.site, since=settings.since, until=settings.until
    )
    name = " + ".join(names) + (f" at {settings.site}" if settings.site else "")
    return evidence_from(name, stored, settings)


def evidence_from(name: str, stored: list[Rheogram], settings: PickSettings) -> Evidence:
    included = [rheogram for rheogram in stored if not rheogram.curve.excluded]
    if not included:
        filtered = settings.site or settings.since or settings.until
        state = "has only excluded rheograms" if stored else "has no rheograms"
        raise InputError(
            f"{name} {state}{' that match the filters' if filtered else ''}. A correlation needs 3 "
            f"samples, at two DS% or more. Load them with: srdb load FILE --category "
            f"{name.split()[0]} --ds X --temperature T --sample NAME"
        )
    chosen = _one_ramp(included, settings.ramp)
    rates = np.geomspace(*settings.shear_rate_range, RATE_COUNT)
    measured = np.array(
        [log_stress_at(r.curve.shear_rate, r.curve.shear_stress, rates) for r in chosen]
    )
    in_range = np.isfinite(measured).any(axis=1)
    used = [rheogram for rheogram, inside in zip(chosen, in_range, strict=True) if inside]
    if not used:
        raise InputError(
            f"No rheogram of {name} reaches into {rates[0]:g}-{rates[-1]:g} 1/s. Choose the rates "
            "with --min-rate and --max-rate."
        )
    samples = {rheogram.sample.name: rheogram.sample for rheogram in used}
    place = {key: number for number, key in enumerate(samples)}
    notices = _notices(used, len(included) - len(chosen), len(chosen) - len(used), settings)
    return Evidence(
        name,
        settings,
        tuple(samples.values()),
        rates,
        np.array([place[rheogram.sample.name] for rheogram in used]),
        np.array([rheogram.curve.temperature for rheogram in used], dtype=float),
        measured[in_range],
        tuple(notices),
    )


def _one_ramp(included: list[Rheogram], ramp: str) -> list[Rheogram]:
    """Where a sample has ramps both ways at one temperature, keep those of one way."""

    def test(rheogram: Rheogram) -> tuple[str, int]:
        return rheogram.sample.name, round((rheogram.curve.temperature or 0) / SMALLEST_SPAN)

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
        notices.append(Notice("ramp-chosen", message))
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
