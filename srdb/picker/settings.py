"""The choices behind a pick."""

from dataclasses import dataclass

from srdb.common.choices import (
    FIT_METHODS,
    LIMIT_KINDS,
    PICK_FORMS,
    RAMP_CHOICES,
    TEMPERATURE_MODELS,
)
from srdb.common.errors import InputError, choose
from srdb.common.messages import say
from srdb.common.records import iso_date
from srdb.common.units import require_positive

_CHOICES = {
    "method": FIT_METHODS,
    "form": PICK_FORMS,
    "temperature_model": TEMPERATURE_MODELS,
    "ramp": RAMP_CHOICES,
    "limits": LIMIT_KINDS,
}


@dataclass(frozen=True, kw_only=True)
class PickSettings:
    """`pool` names further categories. `ramp` is the one used where a sample has both.

    With `site`, only that site's samples count. With `for_site`, all count, and the answer is for
    that site. `like` names a category that lends its trend with DS, and its scatter.
    """

    method: str = "relative"
    form: str = "power-law"
    temperature_model: str = "water"
    level: float = 0.95
    shear_rate_range: tuple[float, float] = (3.0, 200.0)
    ramp: str = "down"
    pool: tuple[str, ...] = ()
    site: str | None = None
    since: str | None = None
    until: str | None = None
    extrapolate: bool = False
    density: float | None = None
    limits: str = "sites"
    for_site: str | None = None
    like: str | None = None

    def __post_init__(self) -> None:
        def put(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        for name, valid in _CHOICES.items():
            put(name, choose(getattr(self, name), valid, name.replace("_", " ")))
        put("level", self.level / 100 if self.level >= 50 else self.level)
        if not 0.5 <= self.level < 1:
            raise InputError(
                "The level of the prediction limits must be at least 0.5 and below 1, or at least "
                "50% and below 100%."
            )
        put("shear_rate_range", tuple(self.shear_rate_range))
        if not 0 < self.shear_rate_range[0] < self.shear_rate_range[1] < 1e9:
            raise InputError("The lowest shear rate must be above zero, and below the highest.")
        put("pool", (self.pool,) if isinstance(self.pool, str) else tuple(self.pool))
        for name in ("since", "until"):
            put(name, getattr(self, name) and iso_date(getattr(self, name)))
        if self.density is not None:
            require_positive("density", self.density)
        if self.for_site is not None and self.limits == "samples":
            raise InputError(
                say(
                    "{flag.for_site} needs limits by site, so it cannot go with "
                    "{flag.limits:samples}. Leave out one of the two."
                )
            )


def solids(ds: float | None, moisture: float | None) -> float:
    """DS% from whichever of the two was given."""
    if ds is not None and moisture is None:
        return ds
    if moisture is not None and ds is None:
        return round(100 - moisture, 10)
    raise InputError("Give either the dry solids content (DS) or the moisture content, in %.")
