"""The TOML format of a correlation."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from srdb.common.category_names import category_name
from srdb.common.documents import (
    RISING,
    Density,
    DocumentError,
    Number,
    Percent,
    Problem,
    Spec,
    Temperature,
    checked,
    one_of,
    parse_toml,
)
from srdb.common.errors import InputError
from srdb.common.limits import TEMPERATURE_RANGE
from srdb.common.messages import say
from srdb_fitting import water

_FORMS = ("constant", "linear", "power", "exponential")


class Relation(Spec):
    """(f(x) + per_degree·(T − T₀)) · exp(activation / T in K) · (μw(T)/μw(T₀))^water_exponent."""

    form: Annotated[str, one_of(_FORMS, "form")]
    of: Annotated[str, one_of(("ds", "moisture"), "variable")] = "ds"
    a: float
    b: float | None = None
    per_degree: Number = 0
    activation: Number = 0
    water_exponent: Number = 0
    reference_temperature: Temperature = 20

    @model_validator(mode="after")
    def _has_its_coefficients(self) -> Self:
        if (self.b is None) != (self.form == "constant"):
            raise InputError("The constant form takes only 'a'. The other forms need 'a' and 'b'.")
        if not math.isfinite(self.a + (self.b or 0)):
            raise InputError("The coefficients must be finite numbers.")
        return self

    def at(self, ds: float, temperature: float) -> float:
        x, b = ds if self.of == "ds" else 100 - ds, self.b or 0
        try:
            if self.form in ("constant", "linear"):
                value = self.a + b * x
            else:
                value = self.a * math.exp(b * (math.log(x) if self.form == "power" else x))
            value += self.per_degree * (temperature - self.reference_temperature)
            if self.water_exponent:
                ratio = water.viscosity(temperature) / water.viscosity(self.reference_temperature)
                value *= ratio**self.water_exponent
            return value * math.exp(self.activation / (temperature + water.KELVIN))
        except OverflowError:
            raise InputError(
                "A coefficient is so large that no stress can be worked out. Check the "
                "coefficients and their units."
            ) from None


class CorrelationSpec(Spec):
    name: Annotated[str, AfterValidator(category_name)]
    description: str = ""
    source: str
    ds_range: Annotated[tuple[Percent, Percent], RISING]
    temperature_range: Annotated[tuple[Temperature, Temperature], RISING] = TEMPERATURE_RANGE
    shear_rate_range: Annotated[tuple[Number, Number], RISING] | None = None
    solids_density: Density | None = None
    cautions: Annotated[
        tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)
    ] = ()
    yield_stress: Relation | None = None
    consistency: Relation
    flow_index: Relation

    @property
    def depends_on_temperature(self) -> bool:
        relations = filter(None, (self.yield_stress, self.consistency, self.flow_index))
        return any(r.per_degree or r.activation or r.water_exponent for r in relations)

    @model_validator(mode="after")
    def _gives_a_fluid(self) -> Self:
        if self.ds_range[0] <= 0 or self.ds_range[1] >= 100:
            raise InputError("'ds_range' must lie between 0 and 100%.")
        middle = sum(self.temperature_range) / 2
        for ds in self.ds_range:
            tau_y = self.yield_stress.at(ds, middle) if self.yield_stress else 0
            k, n = self.consistency.at(ds, middle), self.flow_index.at(ds, middle)
            if not (tau_y >= 0 and k > 0 and 0.05 <= n <= 2):
                raise InputError(
                    say(
                        "At {ds:g}% DS and {temperature:temperature} this gives τy "
                        "{yield_stress:stress.3}, K {consistency:consistency.3} and n "
                        "{flow_index:.3g}, which no fluid has. Check the coefficients and "
                        "'ds_range'.",
                        ds=ds,
                        temperature=middle,
                        yield_stress=tau_y,
                        consistency=k,
                        flow_index=n,
                    )
                )
        return self


def parse_correlation(text: str) -> CorrelationSpec:
    problems: list[Problem] = []
    spec = checked(CorrelationSpec, parse_toml(text), (), problems)
    if spec is None:
        raise DocumentError(problems)
    return spec
