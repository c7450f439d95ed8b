"""Choosing the rheograms behind a correlation, and bringing them to common shear rates."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import compress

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
)
from srdb.common.measures import digits
from srdb.common.messages import Span, by_medium, remedy, say, sentences
from srdb.common.records import Rheogram, Sample
from srdb.common.units import counted
from srdb.picker.evidence import Evidence, cautioned_samples
from srdb.picker.left_out import LeftOut, left_out_notices, left_out_of, unused
from srdb.picker.settings import PickSettings
from srdb.store.built_in import built_in_categories
from srdb.store.handle import Store
from srdb.store.history import Change, changes_behind
from srdb.store.measurements import rheograms
from srdb_fitting.arrays import Floats
from srdb_fitting.resampling import log_stresses_at
from srdb_fitting.solids import can_regress
from srdb_fitting.temperature import SMALLEST_SPAN

RATE_COUNT = 16
_REPEATS_APART = math.log(1.5)
_SAID_APART = ("hysteresis", "poor-calibration")  # quality flags that have warnings of their own
_TO_INCLUDE = by_medium(
    "`srdb include` brings back an excluded one.", "The Library can include an excluded one again."
)
_TO_UNFILTER = say(
    "Widen or leave out {flag.site}, {flag.since} and {flag.until}. A filter by date passes over "
    "any sample that has no date."
)
_ASK_A_LAB = (
    "Ask a lab for 3 samples from each of 3 sites or more, across your range of DS. Have them "
    "measured from 1 to 300 1/s at your coldest temperature, with a vane test for the static "
    "yield stress."
)
# The share of samples whose temperature may be unknown: 30% on each moves the mean by 10%.
_MOST_UNKNOWN = 1 / 3


def gather(store: Store, category: str, settings: PickSettings) -> Evidence:
    names = list(dict.fromkeys(category_key(name) for name in (category, *settings.pool)))
    stored = rheograms(
        store, category=names, site=settings.site, since=settings.since, until=settings.until
    )
    name = " + ".join(names) + (f" at {settings.site}" if settings.site else "")
    lent = []
    if settings.like:
        if fold(category_key(settings.like)) in map(fold, names):
            raise InputError(
                say("{flag.like} must name another category than those whose samples are used.")
            )
        lent = rheograms(store, category=settings.like)
        names.append(category_key(settings.like))
    return evidence_from(name, stored, settings, lent, changes_behind(store, names))


def _ways_forward(category: str) -> str:
    return by_medium(
        f"""You can go on in five ways, from the least effort to the most:
  1. See what the head depends on, with no data: srdb estimate --ds DS --flow Q --diameter D --length L
  2. Load coefficients from a paper or a report: srdb load TABLE --category {category}
  3. Calibrate on a running line's flows and pressures: srdb calibrate JOB --log FILE --save NAME
  4. Fit one sample that a lab has measured: srdb fit FILE --save NAME. Or load it, and pick with --like CATEGORY
  5. Load a sampling campaign: srdb load FOLDER --samples SHEET
A correlation needs 3 samples, at two or more DS values. {_ASK_A_LAB} docs/no-data.md says more.""",  # noqa: E501
        f"""You can go on in five ways, from the least effort to the most:
  1. See what the head depends on, with no data, under Estimate.
  2. Type in coefficients from a paper or a report, in the Library.
  3. Calibrate on a running line's flows and pressures, in the Calibrate tab of a job.
  4. Add one sample that a lab has measured in the Library, and save its fit or borrow a trend.
  5. Add the files of a sampling campaign in the Library.
A correlation needs 3 samples, at two or more DS values. {_ASK_A_LAB}""",
    )


def _is_in_use(rheogram: Rheogram) -> bool:
    return not (rheogram.curve.excluded or rheogram.curve.is_vane_only)


def _log_stresses(chosen: list[Rheogram], rates: Floats, settings: PickSettings) -> Floats:
    """ln τ by (rheogram, rate). Nothing is extrapolated, except to let a narrow log set a level."""
    curves = [rheogram.curve for rheogram in chosen]
    measured = log_stresses_at([(own.shear_rate, own.shear_stress) for own in curves], rates)
    for row, rheogram in zip(measured, chosen, strict=True):
        if reported := rheogram.curve.reported:
            inside, (low, high) = np.isfinite(row), reported.shear_rate_range
            at_site = settings.for_site and fold(rheogram.sample.site or "") == fold(
                settings.for_site
            )
            if (
                (at_site or settings.like)
                and not inside.any()
                and low < rates[-1]
                and high > rates[0]
            ):
                # It lies between two of the rates, so it is within half a step of one.
                inside[np.abs(np.log(rates**2 / (low * high))).argmin()] = True
            row[inside] = np.log(reported.stress(rates[inside]))
    return measured


def _check_lender(evidence: Evidence, like: str) -> None:
    if evidence.lent is None or not can_regress(evidence.ds[evidence.lent]):
        raise InputError(
            say(
                "{like} has no trend to lend. That takes 3 samples at two or more DS values, "
                "within the range of shear rates. Give {flag.like} a category that has them, or "
                "a ready-made correlation.",
                like=like,
            )
        )


def evidence_from(
    name: str,
    stored: Sequence[Rheogram],
    settings: PickSettings,
    lent: Sequence[Rheogram] = (),
    changes: Sequence[Change] = (),
) -> Evidence:
    """`lent` are the rheograms of `settings.like`, and `changes` the history that bears on them."""
    if not any(map(_is_in_use, stored)):
        filtered = settings.site or settings.since or settings.until
        state = "has only excluded rheograms or vane tests" if stored else "has no rheograms"
        raise InputError(
            sentences(
                f"{name} {state}{' that match the filters' if filtered else ''}.",
                _TO_INCLUDE if any(rheogram.curve.excluded for rheogram in stored) else "",
                _TO_UNFILTER if filtered else _ways_forward(name.split()[0]),
            )
        )
    every = [*stored, *lent]
    included = list(filter(_is_in_use, every))
    chosen = _one_ramp(included, settings.ramp)
    rates = np.geomspace(*settings.shear_rate_range, RATE_COUNT)
    measured = _log_stresses(chosen, rates, settings)
    in_range = np.isfinite(measured).any(axis=1)
    used = list(compress(chosen, np.ravel(in_range)))
    if not set(used) - set(lent):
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
    notices = _notices(
        used, len(included) - len(chosen), list(compress(chosen, np.ravel(~in_range))), settings
    )
    vanes = {
        r.sample.name: r
        for r in every
        if r.curve.is_vane_only and not r.curve.excluded and r.sample.name not in samples
    }
    notices += _repeat_notices(used, measured[in_range], settings)
    notices += _vane_notices(list(vanes.values()))
    by_hand = [
        *left_out_of(every),
        *(LeftOut(own.sample, own.change, own.reason) for own in changes),
    ]
    notices += left_out_notices(by_hand)
    evidence = Evidence(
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
        (*by_hand, *unused(included, chosen, used, settings)),
    )
    if settings.like:
        _check_lender(evidence, settings.like)
    return evidence


def _repeat_notices(used: list[Rheogram], measured: Floats, settings: PickSettings) -> list[Notice]:
    """A sample counts as the mean of its rheograms, which would hide a slip in one of them."""
    if len({rheogram.sample.name for rheogram in used}) == len(used):
        return []
    repeats: dict[tuple[object, ...], list[int]] = {}
    for number, rheogram in enumerate(used):
        heat = rheogram.curve.temperature
        test = rheogram.sample.name, rheogram.curve.ramp, heat and round(heat / SMALLEST_SPAN)
        repeats.setdefault(test, []).append(number)
    spreads = {}  # in ln τ, by sample
    for rows in (rows for rows in repeats.values() if len(rows) > 1):
        shared = measured[rows][:, np.isfinite(measured[rows]).all(axis=0)]
        if shared.size and (spread := float(np.ptp(shared.mean(axis=1)))) > _REPEATS_APART:
            spreads[used[rows[0]].sample] = spread
    if not spreads:
        return []
    samples = {rheogram.sample for rheogram in used}
    in_category = Counter(sample.category for sample in samples)
    at_site = Counter(fold(sample.site or "") for sample in samples)

    def effect(sample: Sample) -> float:
        """On the mean ln τ. The samples of a named site, or a borrower's, set it by themselves."""
        if settings.like:
            peers = in_category[sample.category]
        elif settings.for_site and fold(sample.site or "") == fold(settings.for_site):
            peers = at_site[fold(settings.for_site)]
        else:
            peers = len(samples)
        return spreads[sample] / 2 / peers

    worst = max(spreads, key=effect)
    message = (
        f"Rheograms of '{worst.name}' that repeat one test differ by a factor of "
        f"{digits(math.exp(spreads[worst]), 2)}, and their mean is used. Check their units, and "
        "exclude any that is wrong."
    )
    return [Notice("repeats-disagree", message, by_effect(math.expm1(effect(worst))))]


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
    if ramp == "both" or not all(ramped.values()):
        return included
    both = set.intersection(*({test(r) for r in ramps} for ramps in ramped.values()))
    spans: dict[tuple[object, str | None], float] = {}
    for rheogram in (r for r in included if test(r) in both):
        rates = rheogram.curve.shear_rate[rheogram.curve.shear_rate > 0]
        key = test(rheogram), rheogram.curve.ramp
        spans[key] = max(spans.get(key, 0), float(np.ptp(np.log(rates))) if rates.size else 0)
    other = "up" if ramp == "down" else "down"
    # A ramp that spans few rates, such as a motor slowing, must not displace a full one.
    chosen = {key: ramp if spans[key, ramp] >= spans[key, other] / 3 else other for key in both}
    return [r for r in included if chosen.get(test(r), r.curve.ramp) == r.curve.ramp]


def _unused_notice(unused: list[Rheogram], used: list[Rheogram], settings: PickSettings) -> Notice:
    """It matters where that loses a whole site, or anything from the site that is asked for."""
    sites = {fold(own.sample.site or "") for own in used} - {fold(settings.for_site or "")}
    matters = any(own.sample.site and fold(own.sample.site) not in sites for own in unused)
    message = sentences(
        f"The range of shear rates leaves out {counted(len(unused), 'rheogram')} that measured "
        f"none of them ({listed(dict.fromkeys(own.sample.name for own in unused), 3)}).",
        remedy("To take them in, widen it with {flag.min_rate} or {flag.max_rate}."),
    )
    return Notice("rheograms-unused", message, CAUTION if matters else NOTE)


def _notices(
    used: list[Rheogram], other_ramp: int, out_of_range: list[Rheogram], settings: PickSettings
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
        notices.append(_unused_notice(out_of_range, used, settings))
    if poor := [
        r.sample.name for r in used if "poor-calibration" in (f.code for f in r.curve.flags)
    ]:
        message = (
            f"The calibration behind {listed(poor, 3)} missed its own log by far, so it may have "
            "the wrong level and shape. Calibrate again from a better guess, or exclude it."
        )
        notices.append(Notice("poor-calibration", message))
    flagged = [r for r in used if any(flag.code not in _SAID_APART for flag in r.curve.flags)]
    if flagged:
        names = listed(dict.fromkeys(rheogram.sample.name for rheogram in flagged), 3)
        message = sentences(
            f"This result uses {counted(len(flagged), 'rheogram')} with quality flags ({names}), "
            "and a faulty curve would distort it.",
            by_medium("Read the flags with `srdb list`.", "Read the flags in the Library."),
        )
        grades = {f.grade for r in flagged for f in r.curve.flags if f.code not in _SAID_APART}
        notices.append(Notice("flagged-rheograms", message, NOTE if grades == {NOTE} else CAUTION))
    return notices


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
        unsaid = [unknown[name] for name in unknown.keys() - cautioned_samples()]
        at_named_site = settings.for_site and any(
            fold(sample.site or "") == fold(settings.for_site) for sample in unsaid
        )
        matters = at_named_site or len(unsaid) >= _MOST_UNKNOWN * len(names)
        notices.append(Notice("unknown-temperature", message, CAUTION if matters else NOTE))
    return notices
