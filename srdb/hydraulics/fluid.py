"""A fluid: one of the four flow models, a density, and where its numbers came from."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, choose, listed
from srdb.common.messages import say
from srdb.common.units import require_positive
from srdb.hydraulics.scatter import Coefficients, Scatter
from srdb_fitting import water
from srdb_fitting.arrays import Floats
from srdb_fitting.choices import FLOW_INDEX_RANGE, MODELS

DEFAULT_TEMPERATURE = 20.0
_THICKEST_WATER = 1.8e-3  # Pa·s
ASSUMED_TEMPERATURE = Notice(
    "default-temperature",
    say("No temperature was given: {temperature:temperature} is assumed.", temperature=20),
    NOTE,
)
_STATIC_BELOW_DYNAMIC = Notice(
    "static-below-dynamic",
    "The static yield stress is lower than the dynamic one, but a sludge stiffens when it "
    "stands. Check both.",
)


class Rheology(Protocol):
    """A `Fluid`; or several of one model and density, with their coefficients as arrays."""

    @property
    def model(self) -> str: ...

    @property
    def density(self) -> float: ...

    @property
    def yield_stress(self) -> Any: ...

    @property
    def consistency(self) -> Any: ...

    @property
    def flow_index(self) -> Any: ...


@dataclass(frozen=True)
class Fluid:
    """τ = yield_stress + consistency · γ̇^flow_index, in SI, with the temperature in °C.

    The model also chooses the Reynolds number and the transition. `shear_rate_range` is where
    the fluid was measured. `limit` is lower, mean or upper for a picked fluid. The lower and the
    upper carry the `scatter` of the samples, which sets their loss in turbulent flow. `no_slip`
    is true where it was measured with a vane or a roughened geometry.
    """

    model: str
    _: KW_ONLY
    density: float
    consistency: float
    yield_stress: float = 0.0
    flow_index: float = 1.0
    name: str = "Fluid"
    static_yield_stress: float | None = None
    temperature: float | None = None
    shear_rate_range: tuple[float, float] | None = None
    limit: str | None = None
    warnings: tuple[Notice, ...] = ()
    no_slip: bool = False
    scatter: Scatter | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", choose(self.model, MODELS, "model"))
        require_positive("density", self.density)
        require_positive("consistency or viscosity", self.consistency)
        require_positive("yield stress", self.yield_stress, or_zero=True)
        require_positive("static yield stress", self.static_yield_stress or 0, or_zero=True)
        if not FLOW_INDEX_RANGE[0] <= self.flow_index <= FLOW_INDEX_RANGE[1]:
            raise InputError(f"The flow index must lie from 0.05 to 2, not {self.flow_index:g}.")
        if self.yield_stress and self.model in ("newtonian", "power-law"):
            raise InputError(f"A {self.model} fluid has no yield stress: use herschel-bulkley.")
        if self.flow_index != 1 and self.model in ("newtonian", "bingham"):
            raise InputError(f"A {self.model} fluid has no flow index: use herschel-bulkley.")
        if self.temperature is not None:
            water.density(self.temperature)  # refuses ice and steam
        if self.shear_rate_range and not 0 <= self.shear_rate_range[0] < self.shear_rate_range[1]:
            raise InputError("The shear-rate range must run from a lower to a higher rate.")
        if not 500 <= self.density <= 3000:
            odd = Notice(
                "odd-density",
                say(
                    "A density of {density:density} is unlikely. Check it, and its unit.",
                    density=self.density,
                ),
                SERIOUS,
            )
            if odd not in self.warnings:
                object.__setattr__(self, "warnings", (*self.warnings, odd))
        # A copy with other coefficients is no longer that limit.
        if self.scatter and not (self.model == "herschel-bulkley" and self._is_limit(self.scatter)):
            object.__setattr__(self, "scatter", None)
        # A copy may have another static yield stress, so the warning is made anew.
        notices = [notice for notice in self.warnings if notice != _STATIC_BELOW_DYNAMIC]
        # Two lower limits may cross simply because one is wider.
        static = None if self.limit == "lower" else self.static_yield_stress
        if static is not None and static < self.yield_stress:
            notices.append(_STATIC_BELOW_DYNAMIC)
        object.__setattr__(self, "warnings", tuple(notices))

    def _is_limit(self, scatter: Scatter) -> bool:
        place = {"lower": 0, "upper": -1}.get(self.limit or "")
        own = Coefficients(self.yield_stress, self.consistency, self.flow_index)
        return place is not None and scatter.limits[place] == own

    @classmethod
    def newtonian(cls, *, viscosity: float, density: float, **details: Any) -> Self:
        return cls("newtonian", consistency=viscosity, density=density, **details)

    @classmethod
    def power_law(
        cls, *, consistency: float, flow_index: float, density: float, **details: Any
    ) -> Self:
        return cls(
            "power-law", consistency=consistency, flow_index=flow_index, density=density, **details
        )

    @classmethod
    def bingham(
        cls, *, yield_stress: float, consistency: float, density: float, **details: Any
    ) -> Self:
        """`consistency` is the plastic viscosity."""
        details |= {"yield_stress": yield_stress, "consistency": consistency}
        return cls("bingham", density=density, **details)

    @classmethod
    def herschel_bulkley(
        cls,
        *,
        yield_stress: float,
        consistency: float,
        flow_index: float,
        density: float,
        **details: Any,
    ) -> Self:
        details |= {"yield_stress": yield_stress, "consistency": consistency}
        return cls("herschel-bulkley", flow_index=flow_index, density=density, **details)

    @classmethod
    def water(cls, temperature: float = DEFAULT_TEMPERATURE) -> Self:
        return cls.newtonian(
            viscosity=water.viscosity(temperature),
            density=water.density(temperature),
            name="Water",
            temperature=temperature,
            static_yield_stress=0.0,
        )

    @property
    def label(self) -> str:
        return f"{self.name} ({self.limit})" if self.limit else self.name

    @property
    def working_temperature(self) -> float:
        return DEFAULT_TEMPERATURE if self.temperature is None else self.temperature

    @property
    def is_water(self) -> bool:
        """Whatever its name: a Newtonian fluid no thicker than water near freezing."""
        return self.model == "newtonian" and self.consistency < _THICKEST_WATER

    def scaled(self, factor: float) -> Self:
        """A copy of the fluid, with every stress multiplied."""
        static = self.static_yield_stress
        return replace(
            self,
            yield_stress=self.yield_stress * factor,
            consistency=self.consistency * factor,
            static_yield_stress=static and static * factor,
            scatter=self.scatter and self.scatter.scaled(factor),
        )

    def stress(self, shear_rate: ArrayLike) -> Floats:
        rate = np.asarray(shear_rate, dtype=float)
        stress: Floats = self.yield_stress + self.consistency * rate**self.flow_index
        return stress

    def warned(self, *notices: Notice) -> Self:
        return replace(self, warnings=(*self.warnings, *notices))


PARAMETERS = {
    "newtonian": ("viscosity",),
    "power-law": ("consistency", "flow_index"),
    "bingham": ("yield_stress", "consistency"),
    "herschel-bulkley": ("yield_stress", "consistency", "flow_index"),
}


def from_parameters(model: str, given: dict[str, float], **details: Any) -> Fluid:
    """A fluid from just the parameters of its model, and its density."""
    needed = ["density", *PARAMETERS[model]]
    if model in ("newtonian", "bingham"):  # their consistency is a viscosity, by either name
        needed[-1] = next(
            (name for name in ("viscosity", "consistency") if name in given), needed[-1]
        )
    for verb, names in (
        ("needs", set(needed) - set(given)),
        ("takes no", set(given) - set(needed)),
    ):
        if names:
            raise InputError(
                say(
                    "A {model} fluid {verb} {names}.",
                    model=model,
                    verb=verb,
                    names=listed(say(f"{{key.{name}}}") for name in sorted(names)),
                )
            )
    values = {
        "consistency" if name == "viscosity" else name: value for name, value in given.items()
    }
    return Fluid(model, **{**values, **details})
