"""A fluid in a job file or in stock: by its parameters, or by category."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import lru_cache, partial
from typing import Annotated, Any

from pydantic import BeforeValidator

from srdb.common.choices import (
    FIT_METHODS,
    LIMIT_KINDS,
    LIMITS,
    MODELS,
    PICK_FORMS,
    RAMP_CHOICES,
    TEMPERATURE_MODELS,
)
from srdb.common.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    RISING,
    Density,
    Number,
    Percent,
    Spec,
    Temperature,
    measured_in,
    one_of,
)
from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import say, sentences
from srdb.hydraulics.fluid import Fluid, from_parameters
from srdb.picker.picked import Pick
from srdb.picker.settings import PickSettings, solids
from srdb.store.handle import Store

_PARAMETERS = ("viscosity", "yield_stress", "consistency", "flow_index")
_SETTINGS = tuple(item.name for item in fields(PickSettings))
_LOWER_ALONE = Notice(
    "lower-limit-alone",
    "Only the lower limit of this fluid is used, and nearly every sample is thicker than that.",
    NOTE,
)
Stress = Annotated[float, measured_in("stress"), NOT_NEGATIVE]
Day = Annotated[str, BeforeValidator(str)]


@dataclass(frozen=True)
class JobFluid:
    """One entry under [[fluids]]: a fluid at each of its limits, and what they rest on.

    `repick` gives them at another DS% and temperature, where their source can; `ds_range` is
    None where only the temperature can change. `left_out` and `fingerprint` are a pick's, and
    `freeze` writes whatever the fluid took from the database.
    """

    name: str
    fluids: tuple[Fluid, ...]
    basis: str
    ds: float | None = None
    samples: tuple[dict[str, Any], ...] = ()
    ds_range: tuple[float, float] | None = None
    repick: Callable[[float | None, float | None], tuple[Fluid, ...]] | None = None
    limits_note: str = ""
    category: str | None = None
    left_out: tuple[dict[str, str], ...] = ()
    fingerprint: str | None = None
    freeze: Callable[[], str] | None = None

    def at(self, ds: float | None, temperature: float | None) -> "JobFluid":
        """Picked again, where its source can. None leaves that condition as the job has it."""
        if self.repick is None:
            return self
        repick, own_ds = self.repick, ds if self.ds_range and ds is not None else self.ds

        def again(new_ds: float | None, heat: float | None) -> tuple[Fluid, ...]:
            return repick(ds if new_ds is None else new_ds, temperature if heat is None else heat)

        fluids = again(None, None)
        name = self.name
        if own_ds != self.ds and name != fluids[0].name:  # a name made from the pick gives its DS%
            name = f"{fluids[0].name}, {own_ds:g}% DS"
        fluids = tuple(replace(fluid, name=name) for fluid in fluids)
        return replace(self, name=name, fluids=fluids, ds=own_ds, repick=again)

    def at_limit(self, number: int) -> "JobFluid":
        """With just one of its fluids, wherever it is picked again."""
        repick, own = self.repick, slice(number, number + 1)
        again = (lambda ds, temperature: repick(ds, temperature)[own]) if repick else None
        return replace(self, fluids=self.fluids[own], repick=again)

    def with_margin(self, percent: float) -> "JobFluid":
        """With every stress raised, unless it is water."""
        if not percent or self.fluids[0].is_water:
            return self
        repick = self.repick
        note = say(
            "Its stresses are raised by the {key.stress_margin} of {percent:g}%.",
            percent=percent,
        )

        def raised(fluids: tuple[Fluid, ...]) -> tuple[Fluid, ...]:
            return tuple(fluid.scaled(1 + percent / 100) for fluid in fluids)

        return replace(
            self,
            fluids=raised(self.fluids),
            basis=sentences(self.basis, note),
            limits_note=sentences(self.limits_note, note),
            repick=(lambda ds, temperature: raised(repick(ds, temperature))) if repick else None,
        )


class FluidSpec(Spec):
    name: str | None = None
    notes: str | None = None
    model: Annotated[str, one_of(MODELS, "model")] | None = None
    density: Density | None = None
    viscosity: Annotated[float, measured_in("viscosity"), POSITIVE] | None = None
    yield_stress: Stress | None = None
    consistency: Annotated[Number, POSITIVE] | None = None
    flow_index: Annotated[Number, POSITIVE] | None = None
    static_yield_stress: Stress | None = None
    temperature: Temperature | None = None
    shear_rate_range: Annotated[tuple[Number, Number], RISING] | None = None
    category: str | None = None
    ds: Percent | None = None
    moisture: Percent | None = None
    limit: Annotated[str, one_of((*LIMITS, "all"), "limit")] | None = None
    method: Annotated[str, one_of(FIT_METHODS, "fit method")] | None = None
    form: Annotated[str, one_of(PICK_FORMS, "form")] | None = None
    temperature_model: Annotated[str, one_of(TEMPERATURE_MODELS, "temperature model")] | None = None
    level: Number | None = None
    ramp: Annotated[str, one_of(RAMP_CHOICES, "ramp")] | None = None
    pool: tuple[str, ...] | None = None
    site: str | None = None
    since: Day | None = None
    until: Day | None = None
    extrapolate: bool | None = None
    limits: Annotated[str, one_of(LIMIT_KINDS, "kind of limits")] | None = None
    for_site: str | None = None
    like: str | None = None
    frozen: str | None = None
    follow_temperature: bool | None = None

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def allow_only(self, names: tuple[str, ...], what: str) -> None:
        general = (
            "name",
            "notes",
            "density",
            "temperature",
            "static_yield_stress",
            "shear_rate_range",
        )
        if extra := [
            name for name in self.given(*type(self).model_fields) if name not in names + general
        ]:
            raise InputError(f"{what} takes no {listed(extra)}.")

    def resolve(self, store: Store, default_name: str, temperature: float | None) -> JobFluid:
        """`temperature` is the job's, for a fluid that gives none."""
        temperature = temperature if self.temperature is None else self.temperature
        if self.category:
            return self._picked(store, self.category, temperature)
        if self.model is None:
            raise InputError("Give a model with its parameters, a category, or a stock fluid.")
        name = self.name or default_name
        ds = None if self.ds is None and self.moisture is None else solids(self.ds, self.moisture)
        return JobFluid(
            name,
            (self._from_parameters(self.model, name, temperature),),
            "Its parameters are as given in the job.",
            ds,
        )

    def _from_parameters(self, model: str, name: str, temperature: float | None) -> Fluid:
        self.allow_only(("model", "ds", "moisture", *_PARAMETERS), "A fluid given by its model")
        details = self.given("static_yield_stress", "shear_rate_range")
        values = self.given("density", *_PARAMETERS)
        return from_parameters(model, values, name=name, temperature=temperature, **details)

    def _picked(self, store: Store, category: str, temperature: float | None) -> JobFluid:
        from srdb.jobs.frozen import freeze_grounds, thaw_grounds
        from srdb.picker.picking import find_grounds

        self.allow_only(
            ("category", "ds", "moisture", "limit", "frozen", *_SETTINGS), "A fluid by category"
        )
        ds = solids(self.ds, self.moisture)
        settings = PickSettings(**self.given(*_SETTINGS))
        if self.frozen is None:
            grounds = find_grounds(store, category, settings)
        else:
            grounds = thaw_grounds(self.frozen, category, settings)
        source = grounds.source(settings)
        first = source.pick(ds, temperature)
        name = self.name or first.mean.name

        @lru_cache(maxsize=1024)
        def repick(new_ds: float | None, new_temperature: float | None) -> tuple[Fluid, ...]:
            picked = source.pick(
                ds if new_ds is None else new_ds,
                temperature if new_temperature is None else new_temperature,
            )
            fixed = [] if new_ds is None else list(self.given("density", "static_yield_stress"))
            message = (
                f"The {' and '.join(fixed).replace('_', ' ')} that you gave is kept at every DS%, "
                "though it would change."
            )
            notices = [Notice("fixed-with-ds", message)] if fixed else []
            return self.at_limits(
                tuple(fluid.warned(*notices) for fluid in picked.fluids),
                self.name or picked.category,
            )

        fluids = self.at_limits(first.fluids, name)
        return JobFluid(
            name,
            fluids,
            first.basis,
            ds,
            sample_rows(first),
            source.ds_range,
            repick,
            first.limits_note,
            first.category,
            tuple(own.row for own in first.left_out),
            first.fingerprint,
            partial(freeze_grounds, grounds, category, settings),
        )

    def at_limits(self, fluids: tuple[Fluid, ...], name: str) -> tuple[Fluid, ...]:
        """The limits asked for, under this entry's name and with its own details."""
        chosen = [f for f in fluids if self.limit in (None, "all", f.limit or "mean")]
        if not chosen:
            raise InputError(f"This fluid has no prediction limits, so no {self.limit} one.")
        if self.limit == "lower":
            chosen = [fluid.warned(_LOWER_ALONE) for fluid in chosen]
        details = self.given("density", "static_yield_stress")
        return tuple(replace(fluid, name=name, **details) for fluid in chosen)


def sample_rows(pick: Pick) -> tuple[dict[str, Any], ...]:
    return tuple(
        {
            "sample": sample.name,
            "category": sample.category,
            "ds_percent": sample.ds,
            "site": sample.site,
            "date": sample.date,
            "synthetic": sample.synthetic,
            "credit": sample.credit,
            "licence": sample.licence,
            "reported_by": pick.reported_by.get(sample.name),
        }
        for sample in pick.samples
    )
