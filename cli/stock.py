"""Commands on the stock of fluids, pumps and components."""

from collections.abc import Mapping
from typing import cast

import click

import srdb
from srdb.common.choices import STOCK_KINDS
from srdb_cli import options
from srdb_cli.pipe import Parameters, parameters
from srdb_cli.printing import show
from srdb_cli.reading import reading_a_pump

kind = options.choice("--kind", STOCK_KINDS, "Fluid, pump or component.")
adding = options.together(options.replace, options.database)


def _list(kind: str | None) -> None:
    from srdb.reports.views.jobs.stock import stock_view

    show(stock_view(options.store(), srdb.stock(options.store(), kind)))


def _add(kind: str, name: str, replace: bool, definition: Mapping[str, object]) -> None:
    item = srdb.add_stock(options.store(), kind, name, options.given(definition), replace=replace)
    click.echo(f'Saved. In a job, write: stock = "{item.name}"')


@click.group(invoke_without_command=True)
@options.output
@click.pass_context
def stock(context: click.Context) -> None:
    """Named fluids, pumps and components, for any job."""
    if context.invoked_subcommand is None:
        _list(None)


@stock.command("list")
@kind
@options.output
def list_stock(kind: str | None) -> None:
    """List the stock, and how far later data would move a picked fluid."""
    _list(kind)


@stock.command("show")
@click.argument("name")
@kind
@options.charted
def show_item(name: str, kind: str | None) -> None:
    """Show one item, with what it rests on."""
    from srdb.jobs.stock import stock_item
    from srdb.reports.views.jobs.stock import item_view

    show(item_view(options.store(), stock_item(options.store(), name, kind)))


@stock.command("add-fluid")
@click.argument("name")
@parameters
@options.group(
    "keys",
    dict,
    options.number("--density", "density", "In kg/m³."),
    options.number("--static-yield-stress", "stress", "In Pa."),
    options.number(
        "--temperature", "temperature", "The temperature at which the parameters hold, in °C."
    ),
    options.number(
        "--shear-rate-range",
        "shear rate",
        "The shear rates over which it was measured, in 1/s.",
        nargs=2,
    ),
)
@adding
def add_fluid(name: str, parameters: Parameters, keys: Mapping[str, object], replace: bool) -> None:
    """Keep a fluid given by its parameters. `pick --save` keeps a picked one."""
    _add("fluid", name, replace, {**vars(parameters), **keys})


@stock.command("add-pump")
@click.argument("name")
@click.option(
    "--curve",
    required=True,
    metavar="FILE",
    help="A file of flow against head or pressure. It may have efficiency and NPSH required too.",
)
@options.group(
    "keys",
    dict,
    click.option("--type", required=True, help="centrifugal, progressive-cavity, lobe, ..."),
    click.option("--manufacturer", help="Who makes it."),
    click.option("--model", help="The maker's name for it."),
    options.number("--rated-speed", "speed", "The speed at which the curve was measured, in rpm."),
    options.number("--min-speed", "speed", "In rpm."),
    options.number("--max-speed", "speed", "In rpm."),
    click.option("--motor-power", help="The motor's power, such as '11 kW'."),
    options.number("--price", "number", "The price of one pump, for whole-life costs."),
)
@reading_a_pump
@options.replace
@options.charted
def add_pump(
    name: str,
    curve: str,
    how: "srdb.ReadOptions",
    replace: bool,
    keys: Mapping[str, object],
) -> None:
    """Keep a pump, with its curve from a CSV file, a workbook or an EPANET file."""
    from srdb.reports.views.jobs.stock import added_pump_view

    store = options.store()
    rated_speed = cast("float | None", keys.get("rated_speed"))
    points, notices = srdb.read_pump_curve(curve, how, rated_speed=rated_speed)
    item = srdb.add_stock(store, "pump", name, {**keys, **options.given(points)}, replace=replace)
    show(added_pump_view(store, item, notices), curve)


@stock.command("add-component")
@click.argument("name")
@click.argument("settings", nargs=-1, required=True, metavar="KEY=VALUE...")
@adding
def add_component(name: str, settings: tuple[str, ...], replace: bool) -> None:
    """Keep a component, with a job file's keys: type=fitting k=2.5"""
    if not all("=" in setting for setting in settings):
        raise click.UsageError("Write each setting as KEY=VALUE, such as type=fitting k=2.5")
    _add("component", name, replace, dict(setting.split("=", 1) for setting in settings))


@stock.command()
@click.argument("name")
@kind
@options.flag("--force", "Delete it even if a saved job uses it.")
@options.yes
@options.database
def remove(name: str, kind: str | None, force: bool, yes: bool) -> None:
    """Delete an item. Asks first."""
    options.confirm(yes, f"Delete '{name}' from stock?")
    srdb.remove_stock(options.store(), name, kind, force=force)
    click.echo(f"Removed '{name}'.")
