"""The flags that commands share, and the library objects that they stand for."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import click

from srdb.common import choices
from srdb.common.errors import about, choose

if TYPE_CHECKING:
    from srdb import Pick, PickSettings, Store

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]


@dataclass(frozen=True)
class Window:
    """Of shear rates."""

    min_rate: float | None = None
    max_rate: float | None = None

    def within(self, default: tuple[float, float]) -> tuple[float, float]:
        low = default[0] if self.min_rate is None else self.min_rate
        return low, default[1] if self.max_rate is None else self.max_rate


@dataclass(frozen=True)
class Conditions:
    """At which a fluid is picked."""

    ds: float | None = None
    moisture: float | None = None
    temperature: float | None = None

    def pick(self, category: str, settings: "PickSettings") -> "Pick":
        from srdb import pick

        return pick(
            store(),
            category,
            ds=self.ds,
            moisture=self.moisture,
            temperature=self.temperature,
            settings=settings,
        )


class Quantity(click.ParamType):  # type: ignore[type-arg]
    """A number with an optional unit. A bad one is refused input, not a usage error."""

    def __init__(self, kind: str) -> None:
        self.kind, self.name = kind, kind.replace(" ", "-")

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        from srdb.common.units import quantity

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


def group(name: str, build: Callable[..., object], *flags: Decorator[Any]) -> Decorator[Any]:
    """Hand a command these flags as one typed object: `build` takes those that were given."""
    keys = [found.name or "" for found in click.command()(together(*flags)(lambda: None)).params]

    def apply(command: Callable[..., None]) -> Any:
        @functools.wraps(command)
        def grouped(**arguments: object) -> None:
            own = given({key: arguments.pop(key) for key in keys})
            command(**arguments, **{name: build(**own)})

        return together(*flags)(grouped)

    return apply


def given(flags: Mapping[str, object]) -> dict[str, Any]:
    return {
        name: value
        for name, value in flags.items()
        if value not in (None, ()) and value is not False
    }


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

    click.get_current_context().meta["srdb.used_store"] = True
    return Store(setting("db"))


database = _shared("--db", "The database. Default: $SRDB_DB, else sludge.db.", metavar="PATH")
units = _shared("--units", "The units of tables, charts and messages.", type=Choice(("si", "us")))
verbose = _shared("--verbose", "Show the notes, as well as the warnings.", is_flag=True)
output = together(
    _shared("--json", "Print the rows as JSON, at full precision.", is_flag=True),
    _shared("--csv", "Print the rows as CSV.", is_flag=True),
    units,
    verbose,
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
    click.option(
        "--like",
        metavar="CATEGORY",
        help="For one or two samples: borrow this category's trend with DS, and its scatter.",
    ),
)
turbulent_method = choice(
    "--turbulent-method", choices.TURBULENT_METHODS, "Default: the job's, else wilson-thomas."
)


def _pick_settings(
    min_rate: float | None = None, max_rate: float | None = None, **others: Any
) -> "PickSettings":
    from srdb import PickSettings

    rates = Window(min_rate, max_rate).within(PickSettings.shear_rate_range)
    return PickSettings(shear_rate_range=rates, **others)


def pick_settings(*flags: Decorator[Any]) -> Decorator[Any]:
    return group("settings", _pick_settings, *flags)


picking = together(
    group("conditions", Conditions, solids, number("--temperature", "temperature", "In °C.")),
    pick_settings(
        number("--density", "density", "In kg/m³."),
        choice(
            "--method", choices.FIT_METHODS, "How the coefficients are fitted. Default: relative."
        ),
        form,
        temperature_model,
        level,
        whose_limits,
        flag("--extrapolate", "Go outside the measured DS range, or 5-85 °C."),
        selection,
    ),
)


destination = together(
    click.argument("file", required=False),
    click.option("-o", "--output", metavar="FILE", help="The same as FILE."),
)
replace = flag("--replace", "Overwrite one of the same name.")
yes = click.option("-y", "--yes", is_flag=True, help="Do not ask.")


def confirm(already: bool, question: str) -> None:
    if not already:
        click.confirm(question, abort=True, err=True)
