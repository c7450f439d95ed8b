"""The result of a pick, and the checks that every source of one shares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from srdb.common.errors import CAUTION, NOTE, InputError, Notice, by_effect, distinct
from srdb.common.messages import Span, by_medium, remedy, say, sentences
from srdb.common.records import Sample, check_ds
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, DEFAULT_TEMPERATURE, Fluid
from srdb.picker.left_out import LeftOut
from srdb.picker.settings import PickSettings
from srdb_fitting.density import DEFAULT_SOLIDS_DENSITY, mixture_density

GO_ON = by_medium(
    say("Add {flag.extrapolate} to go on regardless."),
    say("Tick {flag.extrapolate} to go on regardless."),
)


@dataclass(frozen=True)
class Pick:
    """Fluids at the lower, mean and upper limits; a published correlation has the mean alone.

    `stresses` are the predicted ones at `shear_rates`, and `fit_errors` the largest fraction by
    which each fluid misses them; both follow the order of `fluids`.

    `limits_for` is new-site, named-site or sites-sampled, and `limits_note` says so in words.
    A limit ratio is upper over lower. `untested_correction` is the factor that the temperature
    correction put on the stress, where that is large and no sample tests it. `left_out` is
    what was edited, excluded or removed, or is not used, and `fingerprint` identifies the data
    that are.
    """

    category: str
    ds: float
    temperature: float
    settings: PickSettings
    basis: str
    fluids: tuple[Fluid, ...]
    form: str | None = None
    samples: tuple[Sample, ...] = ()
    shear_rates: tuple[float, ...] = ()
    stresses: tuple[tuple[float, ...], ...] = ()
    fit_errors: tuple[float, ...] = ()
    limits_for: str | None = None
    limits_note: str = ""
    limit_ratio: float | None = None
    limit_ratio_without_site: float | None = None
    untested_correction: float | None = None
    reported_by: dict[str, str] = field(default_factory=dict, hash=False)  # source, by sample
    left_out: tuple[LeftOut, ...] = ()
    fingerprint: str | None = None

    @property
    def mean(self) -> Fluid:
        return self.fluids[len(self.fluids) // 2]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return distinct(notice for fluid in self.fluids for notice in fluid.warnings)


class Source(Protocol):
    """What a fluid can be picked from."""

    @property
    def ds_range(self) -> tuple[float, float]: ...

    def pick(self, ds: float, temperature: float | None = None) -> Pick: ...


def check_conditions(
    ds: float,
    temperature: float | None,
    ds_range: tuple[float, float],
    temperature_range: tuple[float, float],
    settings: PickSettings,
    mean_stress: Callable[[float, float], float] | None = None,
) -> tuple[float, list[Notice]]:
    """The temperature to use. Outside either range, refuse unless told to extrapolate.

    `mean_stress`, at a DS% and a temperature, lets the warning say how far an extrapolation goes.
    """
    notices = [*check_ds(ds), *([ASSUMED_TEMPERATURE] if temperature is None else [])]
    temperature = DEFAULT_TEMPERATURE if temperature is None else temperature

    def allow(outside: str) -> str:
        if not settings.extrapolate:
            raise InputError(sentences(outside, GO_ON))
        return sentences(outside, "This is an extrapolation, which no measurement supports.")

    low, high = ds_range
    if not low - 1e-9 <= ds <= high + 1e-9:
        message = allow(
            f"{ds:g}% DS is outside the {low:g}-{high:g}% DS that the correlation covers."
        )
        grade, nearest = CAUTION, min(max(ds, low), high)
        if mean_stress:
            ratio = mean_stress(ds, temperature) / mean_stress(nearest, temperature)
            size = f"It puts the mean stress at {ratio:.3g} times its value at {nearest:g}% DS."
            message, grade = sentences(message, size), by_effect(ratio - 1)
        notices.append(Notice("extrapolated", message, grade))
    low, high = temperature_range
    if not low - 1e-9 <= temperature <= high + 1e-9:
        outside = say(
            "{temperature:temperature} is outside the {covered:temperature} that the correlation "
            "covers.",
            temperature=temperature,
            covered=Span(low, high),
        )
        notices.append(Notice("extrapolated", allow(outside)))
    return temperature, notices


def picked_density(
    ds: float, temperature: float, solids_density: float | None, settings: PickSettings
) -> tuple[float, list[Notice]]:
    if settings.density is not None:
        return settings.density, []
    density = mixture_density(ds, solids_density or DEFAULT_SOLIDS_DENSITY, temperature)
    message = sentences(
        say(
            "There is no usable measured density, so the density is worked out from the DS, "
            "assuming solids of {solids_density:density}.",
            solids_density=DEFAULT_SOLIDS_DENSITY,
        ),
        remedy("If you know the sludge's density, give it with {flag.density}."),
    )
    return density, [] if solids_density else [Notice("solids-density-assumed", message, NOTE)]
