"""What a user can settle by hand where a file leaves doubt."""

from dataclasses import dataclass

from srdb.common.errors import InputError, choose
from srdb.common.messages import say


def flag_named(name: str) -> str:
    """`{flag.NAME}` as a message, where the name is known only at run time."""
    return say(f"{{flag.{name}}}")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the flag of the same name. A column is a heading, a letter or a number."""

    rate_column: tuple[str, ...] = ()
    stress_column: tuple[str, ...] = ()
    viscosity_column: tuple[str, ...] = ()
    speed_column: tuple[str, ...] = ()
    torque_column: tuple[str, ...] = ()
    temperature_column: tuple[str, ...] = ()
    group_column: tuple[str, ...] = ()
    flow_column: tuple[str, ...] = ()  # this and the next, with their units, are for a tube
    pressure_column: tuple[str, ...] = ()
    flow_unit: str | None = None
    pressure_unit: str | None = None
    rate_unit: str | None = None
    stress_unit: str | None = None
    viscosity_unit: str | None = None
    speed_unit: str | None = None
    torque_unit: str | None = None
    pairs: bool = False
    header_row: int | None = None
    sheet: tuple[str, ...] = ()
    curve: tuple[int, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    geometry: str | None = None
    wide_gap: bool = False
    torque_range: tuple[float, float] | None = None
    step_ends: bool = False
    as_is: bool = False
    min_rate: float | None = None  # these three are for coefficient tables that lack them
    max_rate: float | None = None
    source: str | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.endswith("_column") or name in ("sheet", "curve"):
                given = (value,) if isinstance(value, str | int) else tuple(value)
                object.__setattr__(self, name, tuple(map(int if name == "curve" else str, given)))
        for name, valid in (("decimal", ("point", "comma")), ("date_order", ("dmy", "mdy"))):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, choose(getattr(self, name), valid, name))
        if self.wide_gap and not self.geometry:
            raise InputError(
                say("{flag.wide_gap} needs the sizes of the cylinders. Give {flag.geometry} too.")
            )
        if (self.flow_column or self.pressure_column) and not self.is_tube:
            raise InputError(
                say(
                    "Flows and pressures need the tube that they were measured in. Give "
                    "{flag.geometry:tube}, with its diameter and length."
                )
            )
        if self.torque_range and not 0 <= self.torque_range[0] < self.torque_range[1]:
            raise InputError("The torque range must run from a lower to a higher torque.")

    @property
    def is_tube(self) -> bool:
        return (self.geometry or "").partition(":")[0].strip().casefold() == "tube"

    @property
    def columns(self) -> dict[str, tuple[str, ...]]:
        """The columns that were mapped by hand, by role."""
        named = {key.removesuffix("_column"): value for key, value in vars(self).items()}
        return {
            "step" if role == "group" else role: columns
            for role, columns in named.items()
            if columns and hasattr(self, f"{role}_column")
        }
