"""What a user can settle by hand where a file leaves doubt. It is the same for every kind."""

from dataclasses import dataclass, fields

from srdb.common.choices import FILE_KINDS
from srdb.common.errors import InputError, choose
from srdb.common.messages import joined, say

# The roles that answer to another's flags.
_FLAG_OF_ROLE = {
    "step": "group",
    "reading": "torque",
    "pipe_level": "elevation",
    "ground_level": "elevation",
}


def flag_named(name: str) -> str:
    """`{flag.NAME}` as a message, where the name is known only at run time."""
    return say(f"{{flag.{name}}}")


def option_of(role: str | None, what: str) -> str:
    """The field that gives a role's "column" or "unit"."""
    return f"{_FLAG_OF_ROLE.get(role or '', role)}_{what}"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a lab file, a pump curve, a route or a log. It overrides what srdb would guess.

    Each field is the flag of the same name. A column is a heading, a letter or a number. A unit
    may have a multiple, as in "1000 gpm".
    """

    rate_column: tuple[str, ...] = ()
    stress_column: tuple[str, ...] = ()
    viscosity_column: tuple[str, ...] = ()
    speed_column: tuple[str, ...] = ()
    torque_column: tuple[str, ...] = ()
    temperature_column: tuple[str, ...] = ()
    group_column: tuple[str, ...] = ()
    flow_column: tuple[str, ...] = ()
    pressure_column: tuple[str, ...] = ()
    ds_column: tuple[str, ...] = ()
    level_column: tuple[str, ...] = ()
    head_column: tuple[str, ...] = ()
    efficiency_column: tuple[str, ...] = ()
    npsh_column: tuple[str, ...] = ()
    chainage_column: tuple[str, ...] = ()
    leg_column: tuple[str, ...] = ()
    elevation_column: tuple[str, ...] = ()
    easting_column: tuple[str, ...] = ()
    northing_column: tuple[str, ...] = ()
    longitude_column: tuple[str, ...] = ()
    latitude_column: tuple[str, ...] = ()
    flow_unit: str | None = None
    pressure_unit: str | None = None
    rate_unit: str | None = None
    stress_unit: str | None = None
    viscosity_unit: str | None = None
    speed_unit: str | None = None
    torque_unit: str | None = None
    temperature_unit: str | None = None
    ds_unit: str | None = None
    level_unit: str | None = None
    head_unit: str | None = None
    efficiency_unit: str | None = None
    npsh_unit: str | None = None
    chainage_unit: str | None = None
    leg_unit: str | None = None
    elevation_unit: str | None = None
    easting_unit: str | None = None
    northing_unit: str | None = None
    pairs: bool = False
    header_row: int | None = None
    skip_row: tuple[int, ...] = ()
    transpose: bool = False
    sheet: tuple[str, ...] = ()
    curve: tuple[int, ...] = ()
    pump: str | None = None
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
            if name.endswith("_column") or name in ("sheet", "curve", "skip_row"):
                given = (value,) if isinstance(value, str | int) else tuple(value)
                kind = int if name in ("curve", "skip_row") else str
                object.__setattr__(self, name, tuple(map(kind, given)))
        for name, valid in (("decimal", ("point", "comma")), ("date_order", ("dmy", "mdy"))):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, choose(getattr(self, name), valid, name))
        if self.wide_gap and not self.geometry:
            raise InputError(
                say("{flag.wide_gap} needs the sizes of the cylinders. Give {flag.geometry} too.")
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


def given_options(options: ReadOptions) -> dict[str, object]:
    return {
        field.name: getattr(options, field.name)
        for field in fields(options)
        if getattr(options, field.name) != field.default
    }


def refuse_foreign(options: ReadOptions, kind: str) -> None:
    """An option that a kind of file has no use for must not be dropped in silence."""
    given = given_options(options)
    if foreign := [name for name in given if name not in FILE_KINDS[kind]]:
        raise InputError(
            say(
                "A {kind} has no use for {flags}.",
                kind=kind,
                flags=joined(map(flag_named, foreign)),
            )
        )
    several = [name for name, own in given.items() if name.endswith("_column") and own[1:]]  # type: ignore[index]
    if several and kind != "lab file":
        raise InputError(say("Give {flag} only once.", flag=flag_named(several[0])))
