"""The result of a pick, and the checks that every source of one shares."""

from dataclasses import dataclass, field
from typing import Protocol

from srdb.common.errors import NOTE, InputError, Notice, distinct
from srdb.common.messages import say
from srdb.common.records import Sample, check_ds
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, DEFAULT_TEMPERATURE, Fluid
from srdb.picker.settings import PickSettings
from srdb_fitting.density import DEFAULT_SOLIDS_DENSITY, mixture_density


@dataclass(frozen=True)
class Pick:
    """Fluids at the lower, mean and upper limits; a published correlation has the mean alone.

    `stresses` are the predicted ones at `shear_rates`, and `fit_errors` the largest fraction by
    which each fluid misses them; both follow the order of `fluids`.

    `limits_for` is new-site, named-site or sites-sampled, and `limits_note` says so in words.
    A limit ratio is upper over lower. `untested_correction` is the factor that the temperature
    correction put on the stress, where that is large and no sample tests it.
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
) -> tuple[float, list[Notice]]:
    """The temperature to use. Outside either range, refuse unless told to extrapolate."""
    notices = [*check_ds(ds), *([ASSUMED_TEMPERATURE] if temperature is None else [])]
    temperature = DEFAULT_TEMPERATURE if temperature is None else temperature
    for value, (low, high), unit in (
        (ds, ds_range, "% DS"),
        (temperature, temperature_range, " °C"),
    ):
        if not low - 1e-9 <= value <= high + 1e-9:
            outside = (
                f"{value:g}{unit} is outside the {low:g}-{high:g}{unit} that the correlation covers"
            )
            if not settings.extrapolate:
                raise InputError(
                    say("{outside}. {flag.extrapolate} goes on regardless.", outside=outside)
                )
            notices.append(Notice("extrapolated", f"{outside}: this is an extrapolation."))
    return temperature, notices


def picked_density(
    ds: float, temperature: float, solids_density: float | None, settings: PickSettings
) -> tuple[float, list[Notice]]:
    if settings.density is not None:
        return settings.density, []
    density = mixture_density(ds, solids_density or DEFAULT_SOLIDS_DENSITY, temperature)
    message = say(
        "No measured density fits, so solids of {default_solids_density:density} are "
        "assumed. Give the density if you know it.",
        default_solids_density=DEFAULT_SOLIDS_DENSITY,
    )
    return density, [] if solids_density else [Notice("solids-density-assumed", message, NOTE)]
