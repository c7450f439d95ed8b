"""What a lab measures: samples, and the flow curves taken on them."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from srdb.common.choices import SURFACES, UNKNOWN
from srdb.common.errors import (
    CAUTION,
    NOTE,
    SERIOUS,
    SYNTHETIC,
    InputError,
    Notice,
    choose,
    fold,
    listed,
)
from srdb.common.messages import by_medium, remedy, render, say, sentences
from srdb.common.units import counted, require_positive
from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.resampling import log_stress_at

Progress = Callable[[str, int, int], None]  # the stage, steps done, steps in all
TUBE_READINGS = ("tube_flow_l_s", "tube_pressure_drop_pa", "tube_diameter_mm", "tube_length_mm")
READINGS = ("speed_rpm", "torque_n_m", "instrument_reading", *TUBE_READINGS)
TURBULENT = "turbulent flow"  # why a tube's point is left out; it cannot be put back
NO_WORDS = ("no", "n", "false", "0", "measured", "nein", "falsch", "non", "faux")
CELSIUS = "°C"  # in a curve's label, which is stored and so is the same in any units
_LIKELY_FRACTION = 0.2
_REPORTED_POINTS = 25
# A stored quality flag keeps only its code and its words. Any code not here is a caution.
_FLAG_GRADES = {
    **dict.fromkeys(("odd-stress", "geometry-disagrees", "speeds-as-rates"), SERIOUS),
    **dict.fromkeys(("temperature-drift", "partly-sheared", "slip-not-checked"), NOTE),
}
_FLAG_REMEDIES = {
    "stress-ceiling": by_medium(
        "To do so, use `srdb exclude --min-rate`.",
        "To do so, open the rheogram's page in the Library.",
    ),
    "wide-gap": remedy("To apply it, read the file with {flag.wide_gap}."),
    "speeds-as-rates": remedy(
        "If so, read the file with {flag.speed_column}, {flag.torque_column} and "
        "{flag.geometry:fann-r1b1}."
    ),
}
# Older databases and packs have the terminal's remedies among a flag's words.
_STORED_REMEDY = re.compile(r",\swith\s`srdb[^`]*`|\sIf\sso,\sgive\s-{2}speed-column.*")
_STORED_WIDE_GAP = re.compile(r"-{2}wide-gap(?=\swould)")
_QUOTED_OR_FIGURE = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|(\d[\d.,e+]*\s(?:kPa|Pa|mm|m/s|l/s|m|°C))(?![\w/³²·])"
)


def no_progress(stage: str, done: int, total: int) -> None:
    """The progress callback of a caller who wants none."""


def quality_flag(code: str, message: str) -> Notice:
    """A fault of a measurement, with the grade and the remedy that go with its code."""
    if code in _FLAG_REMEDIES:
        message = sentences(message, _FLAG_REMEDIES[code])
    return Notice(code, message, _FLAG_GRADES.get(code, CAUTION))


def storable(message: str) -> str:
    """A flag's words with no remedy. Stored figures cannot change units, so they are quoted."""
    words = _STORED_REMEDY.sub("", render(message, "report"))
    words = _STORED_WIDE_GAP.sub("The wide-gap correction", words)
    return _QUOTED_OR_FIGURE.sub(lambda match: f"'{match[1]}'" if match[1] else match[0], words)


def stored_flags(text: str) -> tuple[Notice, ...]:
    """Quality flags from the JSON that a database or a pack holds."""
    return tuple(
        quality_flag(code, storable(str(words))) for code, words in json.loads(text).items()
    )


def check_ds(ds: float) -> list[Notice]:
    if not 0 < ds < 100:
        raise InputError(f"DS must lie between 0 and 100%, not {ds:g}.")
    if ds >= _LIKELY_FRACTION:
        return []
    message = say(
        "The dry solids content (DS) is only {ds:g}%. If that is a fraction, or a cell formatted "
        "as a percentage, write {percent:g}.",
        ds=float(ds),
        percent=ds * 100.0,
    )
    return [Notice("odd-ds", message, SERIOUS)]


def check_name(name: str, what: str) -> str:
    if not name.strip() or not name.isprintable() or len(name) > 200:
        raise InputError(f"A {what} needs a name of 1-200 printable characters, not {name!r:.60}.")
    return name.strip()


@dataclass(frozen=True)
class Sample:
    """One batch of sludge. `ds` is in %, `date` is YYYY-MM-DD, and the rest is SI.

    `surface` is that of the rheometer's geometry: smooth, roughened or vane.
    """

    name: str
    category: str
    ds: float
    site: str | None = None
    date: str | None = None
    density: float | None = None
    static_yield_stress: float | None = None
    notes: str | None = None
    synthetic: bool = False
    credit: str | None = None
    licence: str | None = None
    surface: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", check_name(self.name, "sample"))
        check_ds(self.ds)
        if self.density is not None and not 100 <= self.density <= 10_000:
            raise InputError(
                say(
                    "A density of {density:density} is not plausible for a sludge. Check the "
                    "value, and give its unit.",
                    density=self.density,
                )
            )
        require_positive("static yield stress", self.static_yield_stress or 0, or_zero=True)
        if self.date is not None:
            object.__setattr__(self, "date", iso_date(self.date))
        if self.surface is not None:
            object.__setattr__(self, "surface", choose(self.surface, SURFACES, "surface"))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*check_ds(self.ds), *([SYNTHETIC] if self.synthetic else []))

    def merged(self, other: Self) -> Self:
        """Fill blanks from another record of the same sample, and refuse a contradiction."""
        filled = {}
        for name in _MERGED_FIELDS:
            mine, theirs = getattr(self, name), getattr(other, name)
            if mine is None and theirs is not None:
                filled[name] = theirs
            elif theirs is not None and not same_detail(mine, theirs):
                raise InputError(
                    say(
                        "Sample '{sample}' already has {detail} {stored}, not {given}. Use "
                        "another sample name, or correct the stored sample {how}.",
                        sample=self.name,
                        detail=name.replace("_", " "),
                        stored=detail_text(name, mine),
                        given=detail_text(name, theirs),
                        how=by_medium("with `srdb edit`", "in the Library"),
                    )
                )
        return replace(self, **filled) if filled else self


SAMPLE_FIELDS = tuple(item.name for item in fields(Sample))
# A sample keeps the credit and the licence that it came with.
_MERGED_FIELDS = tuple(own for own in SAMPLE_FIELDS if own not in ("name", "credit", "licence"))


def same_detail(first: object, second: object) -> bool:
    if isinstance(first, int | float) and isinstance(second, int | float):
        return abs(first - second) <= 1e-9 * abs(first)
    return fold(str(first)) == fold(str(second))


def detail_text(name: str, value: object) -> str:
    """A detail of a sample, for a message: with its unit, where it has one."""
    kind = {"density": "density", "static_yield_stress": "stress", "temperature": "temperature"}
    if name in kind and isinstance(value, int | float):
        return say(f"{{value:{kind[name]}.6}}", value=value)
    return str(value)


def iso_date(text: str) -> str:
    try:
        return date.fromisoformat(str(text).strip()).isoformat()
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it as YYYY-MM-DD.") from None


def is_unknown(value: object) -> bool:
    return isinstance(value, str) and value.strip().casefold() == UNKNOWN


def temperature_text(temperature: float | None) -> str:
    return (
        "an unknown temperature"
        if temperature is None
        else say("{temperature:temperature}", temperature=temperature)
    )


@dataclass(frozen=True, kw_only=True)
class Reported:
    """Coefficients from a paper or a lab's report, in SI. `fit_error` is its RMS, as a fraction."""

    yield_stress: float
    consistency: float
    flow_index: float
    shear_rate_range: tuple[float, float]
    source: str
    fit_error: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "shear_rate_range", tuple(self.shear_rate_range))
        require_positive("yield stress", self.yield_stress, or_zero=True)
        require_positive("consistency", self.consistency)
        require_positive("fit error", self.fit_error or 0, or_zero=True)
        if not FLOW_INDEX_RANGE[0] <= self.flow_index <= FLOW_INDEX_RANGE[1]:
            raise InputError(f"The flow index must lie from 0.05 to 2, not {self.flow_index:g}.")
        if not 0 < self.shear_rate_range[0] < self.shear_rate_range[1] < 1e9:
            raise InputError(
                "The range of shear rates must rise, and start above zero. Give the lowest and "
                "the highest rates that were measured."
            )

    def stress(self, shear_rate: Floats) -> Floats:
        return self.yield_stress + self.consistency * shear_rate**self.flow_index

    def curve(self, label: str, temperature: float | None) -> "Curve":
        rates = np.geomspace(*self.shear_rate_range, _REPORTED_POINTS)
        return Curve(label, rates, self.stress(rates), temperature, reported=self)


class Origin(NamedTuple):
    """The cells behind a curve that was just read, and why they were taken."""

    place: str
    columns: tuple[str, ...]
    evidence: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Points:
    """Every point of a curve, each with the reason why it is left out, or None."""

    shear_rate: Floats
    shear_stress: Floats
    readings: Mapping[str, Floats]
    left_out: tuple[str | None, ...]


@dataclass(frozen=True, eq=False)
class Curve:
    """Shear stress (Pa) against shear rate (1/s), in the order measured.

    `readings` holds the raw speed and torque, where a `geometry` converted them. `flags` are
    faults of the measurement, and are stored. `details` is what the file says of the sample.
    A `reported` curve has no measured points: its own are computed. Once stored, a `temperature`
    of None is one that the user gave as unknown.

    The arrays hold the points in use, and `all_points` also those left out. A curve with no
    points stands for a vane test, which gives its sample only a static yield stress.
    """

    label: str
    shear_rate: Floats
    shear_stress: Floats
    temperature: float | None = None
    ramp: str | None = None
    instrument: str | None = None
    source_file: str | None = None
    source_sha256: str | None = None
    geometry: str | None = None
    readings: Mapping[str, Floats] = field(default_factory=dict)
    flags: tuple[Notice, ...] = ()
    excluded: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    reported: Reported | None = None
    origin: Origin | None = None
    _whole: Points | None = field(default=None, repr=False)

    @property
    def all_points(self) -> Points:
        in_use = (None,) * self.shear_rate.size
        return self._whole or Points(self.shear_rate, self.shear_stress, self.readings, in_use)

    def leaving_out(self, reasons: Sequence[str | None]) -> Self:
        """With a reason, or None, for each of `all_points`."""
        whole = replace(self.all_points, left_out=tuple(reasons))
        keep = np.array([not reason for reason in reasons], dtype=bool)
        return replace(
            self,
            shear_rate=whole.shear_rate[keep],
            shear_stress=whole.shear_stress[keep],
            readings={name: values[keep] for name, values in whole.readings.items()},
            _whole=None if keep.all() else whole,
        )

    @property
    def points_left_out(self) -> int:
        return self._whole.shear_rate.size - self.shear_rate.size if self._whole else 0

    @property
    def is_vane_only(self) -> bool:
        return not self.shear_rate.size

    @property
    def measured_points(self) -> int:
        return 0 if self.reported else self.shear_rate.size

    def log_stress_at(self, rates: Floats) -> Floats:
        """ln τ at these rates; NaN outside the curve's own."""
        between = log_stress_at(self.shear_rate, self.shear_stress, rates)
        if self.reported is None:
            return between
        return np.where(np.isnan(between), np.nan, np.log(self.reported.stress(rates)))

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the points, in single precision so that a spreadsheet's re-save matches."""
        return _fingerprints([self._whole or self])[0]


def _fingerprints(curves: Sequence[Curve | Points]) -> list[str]:
    """Of curves that have the same number of points."""
    values = [[own.shear_rate for own in curves], [own.shear_stress for own in curves]]
    with np.errstate(over="ignore"):
        points = np.array(values, dtype="<f4") + np.float32(0)
    in_order = np.take_along_axis(points, np.lexsort(points)[None], axis=2).swapaxes(0, 1)
    return [hashlib.sha256(own.tobytes()).hexdigest()[:32] for own in in_order]


def take_fingerprints(curves: Iterable[Curve]) -> None:
    """Fill in each curve's cached `fingerprint`. Together, they take a fraction of the time."""
    by_size: dict[int, list[Curve]] = {}
    for curve in curves:
        by_size.setdefault((curve._whole or curve).shear_rate.size, []).append(curve)
    for alike in by_size.values():
        fingerprints = _fingerprints([curve._whole or curve for curve in alike])
        for curve, fingerprint in zip(alike, fingerprints, strict=True):
            vars(curve)["fingerprint"] = fingerprint


def relabelled(curve: Curve, **changes: object) -> Curve:
    """As `replace`, for changes to anything but the points, in a quarter of the time.

    A curve checks nothing as it is made, so its fields can simply be copied.
    """
    copy = object.__new__(Curve)
    vars(copy).update(vars(curve), **changes)
    return copy


@dataclass(frozen=True, eq=False)
class Rheogram:
    """A curve of a known sample. `id` is its number in the database; a built-in one has none."""

    sample: Sample
    curve: Curve
    id: int | None = None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.sample.warnings, *self.curve.flags, *self.curve.warnings)

    @property
    def described(self) -> Curve:
        """The curve, with the name, details and warnings of its sample."""
        label, name = self.curve.label, self.sample.name
        notices = [*self.sample.warnings, *self.curve.warnings]
        if self.curve.excluded:
            message = f"This rheogram is excluded from correlations: '{self.curve.excluded}'."
            notices.append(Notice("excluded", message))
        if by_hand := [
            why for why in self.curve.all_points.left_out if why not in (None, TURBULENT)
        ]:
            message = say(
                "Fits leave out {points} of this rheogram: {reasons}.",
                points=counted(len(by_hand), "point"),
                reasons=listed(f"'{why}'" for why in dict.fromkeys(by_hand)),
            )
            notices.append(Notice("points-left-out", message, NOTE))
        return replace(
            self.curve,
            label=label if name in label else f"{name}, {label}",
            details={key: value for key, value in vars(self.sample).items() if value is not None},
            warnings=tuple(notices),
        )


def reported_row(reported: Reported | None) -> dict[str, object]:
    """The columns of a coefficient table."""
    return {
        "yield_stress_pa": reported and reported.yield_stress,
        "consistency_pa_sn": reported and reported.consistency,
        "flow_index": reported and reported.flow_index,
        "min_rate_1_s": reported and reported.shear_rate_range[0],
        "max_rate_1_s": reported and reported.shear_rate_range[1],
        "fit_error_percent": reported
        and reported.fit_error
        and round(reported.fit_error * 100, 10),
        "source": reported and reported.source,
    }
