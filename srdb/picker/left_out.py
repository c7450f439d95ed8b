"""What was changed or left out of the data behind a pick, and why."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from srdb.common.errors import NOTE, Notice, listed
from srdb.common.records import Rheogram
from srdb.common.units import counted
from srdb.picker.settings import PickSettings


class LeftOut(NamedTuple):
    sample: str
    what: str
    reason: str | None

    @property
    def row(self) -> dict[str, str]:
        return {"sample": self.sample, "what": self.what, "reason": self.reason or "None was given"}


def left_out_of(stored: Sequence[Rheogram]) -> Iterator[LeftOut]:
    """The rheograms and the points that are excluded."""
    for rheogram in stored:
        name, curve = rheogram.sample.name, rheogram.curve
        if curve.excluded:
            yield LeftOut(name, f"Excluded the rheogram '{curve.label}'.", curve.excluded)
        elif curve.points_left_out:
            whole = curve.all_points
            for why in dict.fromkeys(filter(None, whole.left_out)):
                rates = whole.shear_rate[[own == why for own in whole.left_out]]
                span = f"{rates.min():.3g} to {rates.max():.3g} 1/s"
                points = f"{counted(rates.size, 'point')}, at {span},"
                yield LeftOut(name, f"Excluded {points} of the rheogram '{curve.label}'.", why)


def left_out_notices(left_out: Sequence[LeftOut]) -> list[Notice]:
    names = listed(dict.fromkeys(own.sample for own in left_out), 3)
    message = (
        f"Data of {names} were edited, excluded or removed. A report lists them, with the reasons."
    )
    return [Notice("data-left-out", message, NOTE)] if left_out else []


def unused(
    included: Sequence[Rheogram],
    of_one_ramp: Sequence[Rheogram],
    used: Sequence[Rheogram],
    settings: PickSettings,
) -> Iterator[LeftOut]:
    """What the pick's settings leave out."""
    low, high = settings.shear_rate_range
    for before, after, reason in (
        (included, of_one_ramp, f"Where a sample has both ramps, the {settings.ramp} one is used"),
        (of_one_ramp, used, f"No point lies in the range of {low:g} to {high:g} 1/s"),
    ):
        kept = set(after)
        if names := [rheogram.sample.name for rheogram in before if rheogram not in kept]:
            what = f"Did not use {counted(len(names), 'rheogram')}."
            yield LeftOut(listed(dict.fromkeys(names), 6), what, reason)
    for value, samples in (
        (settings.site, "Any that are not from {}"),
        (settings.since, "Any with no date, or dated before {}"),
        (settings.until, "Any with no date, or dated after {}"),
    ):
        if value:
            yield LeftOut(samples.format(value), "Did not use them.", "The pick's settings")
