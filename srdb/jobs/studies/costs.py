"""Energy, carbon and whole-life cost. Every price is the user's: none is assumed."""

from collections.abc import Sequence
from dataclasses import dataclass

from srdb.common.errors import NOTE, InputError, Notice
from srdb.common.units import GRAVITY, require_positive
from srdb.hydraulics.fluid import Fluid

_JOULES_PER_KWH = 3.6e6


@dataclass(frozen=True)
class Running:
    """What a duty uses, in kWh, kg of CO₂ and the user's currency. None where unknown."""

    kwh_per_m3: float | None = None
    kwh_per_tonne: float | None = None
    kwh_per_year: float | None = None
    cost_per_year: float | None = None
    carbon_per_year: float | None = None
    whole_life_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Costs:
    """`efficiency` and `discount_rate` are fractions; `hours` a year; the rest are per kWh."""

    efficiency: float | None = None
    hours: float | None = None
    energy_price: float | None = None
    carbon: float | None = None
    years: float | None = None
    discount_rate: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(name.replace("_", " "), value or 0, or_zero=True)
        if self.efficiency is not None and not 0 < self.efficiency <= 1:
            raise InputError("The efficiency must be a fraction above 0 and up to 1, such as 0.6.")

    def running(
        self,
        fluid: Fluid,
        ds: float | None,
        flow: float,
        head: float,
        efficiency: float,
        capital: float | None,
    ) -> Running:
        """For `hours` of pumping at `flow`."""
        per_m3 = fluid.density * GRAVITY * max(head, 0) / efficiency / _JOULES_PER_KWH
        yearly = None if self.hours is None else per_m3 * flow * 3600 * self.hours
        cost, carbon = (
            None if yearly is None or rate is None else yearly * rate
            for rate in (self.energy_price, self.carbon)
        )
        whole_life = None
        if (
            cost is not None
            and capital is not None
            and self.years
            and self.discount_rate is not None
        ):
            rate = self.discount_rate  # each year's energy is paid at its end
            whole_life = capital + cost * (
                (1 - (1 + rate) ** -self.years) / rate if rate else self.years
            )
        per_tonne = per_m3 / (fluid.density * ds / 1e5) if ds else None
        return Running(per_m3, per_tonne, yearly, cost, carbon, whole_life)


def ranked(options: Sequence[Running], capital: str) -> tuple[list[int | None], list[Notice]]:
    """Ranks from 1: by whole-life cost where every option has one, else by energy."""
    known = [n for n, option in enumerate(options) if option.kwh_per_m3 is not None]
    priced = all(options[n].whole_life_cost is not None for n in known)
    order = sorted(
        known, key=lambda n: (options[n].whole_life_cost if priced else options[n].kwh_per_m3) or 0
    )
    message = (
        "Ranked by energy. A whole-life cost needs hours, energy price, years, discount rate and "
        f"{capital}."
    )
    ranks = [order.index(n) + 1 if n in known else None for n in range(len(options))]
    return ranks, [] if priced else [Notice("ranked-by-energy", message, NOTE)]
