"""The flags that commands share, and the library objects that they stand for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from srdb import choices
from srdb.errors import about, choose

if TYPE_CHECKING:
    from srdb import PickSettings, ReadOptions, Store

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]
Flags = dict[str, Any]


class Quantity(click.ParamType):  # type: ignore[type-arg]
    """A number with an optional unit. A bad one is refused input, not a usage error."""

    def __init__(self, kind: str) -> None:
        self.kind, self.name = kind, kind.replace(" ", "-")

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        from srdb.units import quantity

        with about(param.opts[0] if param else self.name):
            return quantity(value, self.kind)


class LabTemperature(Quantity):
    """A measurement's temperature, which may be unknown."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).strip().casefold() == choices.UNKNOWN:
            return choices.UNKNOWN
        return super().convert(value, param, ctx)


class Choice(click.Choice):  # type: ignore[type-arg]
    """A mistyped name is a usage error that gets the nearest valid ones."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return choose(str(value), self.choices, "choice")
        except ValueError as error:
            self.fail(str(error), param, ctx)


def together(*decorators: Decorator[Any]) -> Decorator[Any]:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def number(name: str, kind: str, text: str, **more: Any) -> Decorator[Any]:
    return click.option(name, type=Quantity(kind), help=text, **more)


def choice(name: str, valid: tuple[str, ...], text: str, **more: Any) -> Decorator[Any]:
    return click.option(name, type=Choice(valid), help=text, **more)


def flag(name: str, text: str) -> Decorator[Any]:
    return click.option(name, is_flag=True, help=text)


def _remember(context: click.Context, parameter: click.Parameter, value: Any) -> None:
    if value:
        context.meta[f"srdb.{parameter.name}"] = value


def _shared(name: str, text: str, **more: Any) -> Decorator[Any]:
    """Kept in the context, so that it may stand before the command or after it."""
    return click.option(name, help=text, expose_value=False, callback=_remember, **more)


def setting(name: str) -> Any:
    return click.get_current_context().meta.get(f"srdb.{name}")


def chosen_units() -> str:
    return str(setting("units") or "si")


def store() -> "Store":
    from srdb import Store

    return Store(setting("db"))


database = _shared("--db", "The database. Default: $SRDB_DB, else sludge.db.", metavar="PATH")
units = _shared("--units", "The units of tables and charts.", type=Choice(("si", "us")))
output = together(
    _shared("--json", "Print the rows as JSON, at full precision.", is_flag=True),
    _shared("--csv", "Print the rows as CSV.", is_flag=True),
    units,
    database,
)
charted = together(
    _shared("--plot", "Save the chart, as .png, .svg or .pdf.", metavar="FILE"), output
)

rate_window = together(
    number("--min-rate", "shear rate", "The lowest shear rate to use, in 1/s."),
    number("--max-rate", "shear rate", "The highest shear rate to use, in 1/s."),
)
dates = together(
    click.option("--since", metavar="YYYY-MM-DD", help="Only samples from this date on."),
    click.option("--until", metavar="YYYY-MM-DD", help="Only samples up to this date."),
)
site = click.option("--site", help="Only samples from this site.")
evidence = together(
    rate_window,
    choice("--ramp", choices.RAMP_CHOICES, "Which to use where a sample has both. Default: down."),
    dates,
)
temperature_model = choice(
    "--temperature-model", choices.TEMPERATURE_MODELS, "The temperature correction. Default: water."
)
selection = together(
    click.option(
        "--pool", multiple=True, metavar="CATEGORY", help="Add another category's samples."
    ),
    site,
    evidence,
)
level = number("--level", "number", "The level of the prediction limits. Default: 0.95.")
form = choice("--form", choices.PICK_FORMS, "How stress follows DS%. Default: power-law.")
solids = together(
    number("--ds", "percent", "Dry solids, in %."),
    number("--moisture", "percent", "Moisture in %, in place of --ds."),
)
lab_temperature = click.option(
    "--temperature", type=LabTemperature("temperature"), help="In °C, or the word unknown."
)
whose_limits = together(
    choice(
        "--limits",
        choices.LIMIT_KINDS,
        "sites (the default) hold at a site that gave no sample; samples, only at those sampled.",
    ),
    click.option(
        "--for-site", metavar="NAME", help="Answer for this site: its own samples anchor the rest."
    ),
)
picking = together(
    solids,
    number("--temperature", "temperature", "In °C."),
    number("--density", "density", "In kg/m³."),
    choice("--method", choices.FIT_METHODS, "How the coefficients are fitted. Default: relative."),
    form,
    temperature_model,
    level,
    whose_limits,
    flag("--extrapolate", "Go outside the measured DS range, or 5-85 °C."),
    selection,
)
turbulent_method = choice(
    "--turbulent-method", choices.TURBULENT_METHODS, "Default: the job's, else wilson-thomas."
)


def given(flags: Flags) -> Flags:
    return {
        name: value
        for name, value in flags.items()
        if value not in (None, ()) and value is not False
    }


def take(flags: Flags, *names: str) -> Flags:
    """Remove these flags, and return those of them that were given."""
    return given({name: flags.pop(name) for name in names if name in flags})


def window(flags: Flags, default: tuple[float, float]) -> tuple[float, float]:
    ends = take(flags, "min_rate", "max_rate")
    return ends.get("min_rate", default[0]), ends.get("max_rate", default[1])


def pick_settings(flags: Flags) -> "PickSettings":
    from srdb import PickSettings

    rates = window(flags, PickSettings.shear_rate_range)
    return PickSettings(shear_rate_range=rates, **take(flags, *vars(PickSettings())))


_COLUMN = "by heading, letter or number. May be repeated."
reading = together(
    *(
        click.option(
            f"--{role}-column", multiple=True, metavar="COLUMN", help=f"The {what}, {_COLUMN}"
        )
        for role, what in {
            "rate": "shear rate",
            "stress": "shear stress",
            "viscosity": "viscosity",
            "speed": "rotational speed",
            "torque": "torque or dial reading",
            "temperature": "temperature",
            "flow": "tube's flow",
            "pressure": "tube's pressure drop",
            "group": "column that tells the curves apart",
        }.items()
    ),
    *(
        click.option(
            f"--{role}-unit", metavar="UNIT", help=f"The {role}'s unit, such as {example}."
        )
        for role, example in {
            "rate": "1/s",
            "stress": "mPa",
            "viscosity": "cP",
            "speed": "rad/s",
            "torque": "mNm",
            "flow": "l/min",
            "pressure": "kPa",
        }.items()
    ),
    flag("--pairs", "The columns are rate, stress, rate, stress, ..."),
    click.option("--header-row", type=int, help="The line that holds the headings."),
    click.option("--sheet", multiple=True, help="Only this sheet of a workbook. May be repeated."),
    click.option(
        "--curve",
        multiple=True,
        type=int,
        help="Only this curve, as `read` numbers them. May be repeated.",
    ),
    choice("--decimal", ("point", "comma"), "The decimal mark."),
    click.option("--encoding", help="The text's encoding, such as cp1250."),
    choice("--date-order", ("dmy", "mdy"), "How to read 03/04/2026."),
    click.option(
        "--geometry",
        help=(
            "Convert speed and torque: fann-r1b1, cc27, brookfield-lv-sc4-18, "
            "'cone:diameter=50,angle=1', ...; or flow and pressure: 'tube:diameter=25,length=2000'."
        ),
    ),
    flag("--wide-gap", "Correct the rates for a yield stress between cylinders."),
    number(
        "--torque-range", "torque", "The instrument's lowest and highest torque, in N·m.", nargs=2
    ),
    flag("--step-ends", "From a time series of rate steps, take the last point of each."),
    flag("--as-is", "Skip no step, and split no ramps."),
)
source = click.option("--source", help="For a coefficient table with none: the paper or report.")
reported = together(
    number("--min-rate", "shear rate", "For a coefficient table with none: its lowest rate."),
    number("--max-rate", "shear rate", "For a coefficient table with none: its highest rate."),
    source,
)


def read_options(flags: Flags) -> "ReadOptions":
    from srdb import ReadOptions

    return ReadOptions(**take(flags, *vars(ReadOptions())))


destination = together(
    click.argument("file", required=False),
    click.option("-o", "--output", metavar="FILE", help="The same as FILE."),
)
replace = flag("--replace", "Overwrite one of the same name.")
yes = click.option("-y", "--yes", is_flag=True, help="Do not ask.")


def confirm(already: bool, question: str) -> None:
    if not already:
        click.confirm(question, abort=True, err=True)
