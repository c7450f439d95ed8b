"""The design studies. Flags pass as typed, to be checked as a job's [studies] tables are."""

from collections.abc import Mapping
from typing import Any

import click

from srdb_cli import options, pipeline
from srdb_cli.pipeline import JobChoice
from srdb_cli.printing import progress_bar, show

Settings = Mapping[str, object]  # as typed: the study's own spec gives them their types


def _text(name: str, text: str) -> options.Decorator[Any]:
    return click.option(name, metavar="VALUE", help=text)


flow = _text("--flow", "The flow, in l/s. Default: the job's.")
run = options.choice(
    "--run",
    ("discharge", "suction", "all"),
    "The side of the pump whose bore is varied. Default: discharge.",
)


def _settings(*flags: options.Decorator[Any]) -> options.Decorator[Any]:
    return options.group("settings", dict, *flags)


def _study(name: str, chosen: JobChoice, settings: Settings) -> None:
    from srdb.reports.views.studies.by_name import study_view

    opened = chosen.job()
    with progress_bar() as progress:
        view = study_view(opened, options.store(), name, settings, progress)
    show(view, chosen.source)


@click.command()
@pipeline.job_with_pumps
@_settings(
    click.option(
        "--vary",
        multiple=True,
        metavar="NAME=A,B,...",
        help=(
            "What to vary, as NAME=A,B,... or NAME=FIRST:LAST:STEP. NAME is ds, moisture, "
            "temperature, flow, diameter, speed, level or outlet_level. Repeat it for a grid."
        ),
    ),
    run,
)
@options.charted
def sweep(chosen: JobChoice, settings: Settings) -> None:
    """Head, pressure, power and duty over a grid of cases."""
    _study("sweep", chosen, settings)


@click.command()
@pipeline.job_with_pumps
@_settings(
    flow,
    _text(
        "--bores", "The bores to compare, in mm. Default: those priced, or else schedule 40 steel."
    ),
    _text("--catalogue", "Rank a series as it is bought, such as 'PE100 SDR17' or 'steel sch80'."),
    run,
    _text(
        "--velocity-range",
        "The velocities wanted, as LOW,HIGH in m/s. Default: the job's, or else 0.7,2.3.",
    ),
    _text("--efficiency", "The efficiency of the pump and its drive, in %."),
    _text("--hours", "The hours of pumping in a year."),
    _text("--energy-price", "The price of a kWh."),
    _text("--carbon", "The kg of CO₂ emitted for each kWh."),
    _text("--years", "The life."),
    _text("--discount-rate", "The discount rate, in % a year."),
    _text("--pipe-prices", "The price of a metre of pipe as laid, as BORE=PRICE,..."),
)
@options.flag("--pumps", "Rank the job's pumps and the stock pumps, in place of bores.")
@options.charted
def size(chosen: JobChoice, pumps: bool, settings: Settings) -> None:
    """Rank pipe bores, or pumps, by energy or whole-life cost."""
    _study("pumps" if pumps else "size", chosen, settings)


@click.command()
@pipeline.job_with_pumps
@_settings(flow)
@options.charted
def speed(chosen: JobChoice, settings: Settings) -> None:
    """The pump speed that delivers a flow."""
    _study("speed", chosen, settings)


@click.command()
@pipeline.job_with_pumps
@_settings(
    flow, _text("--from-ds", "The sludge's DS% before dilution, to work out the water to add.")
)
@options.charted
def thickest(chosen: JobChoice, settings: Settings) -> None:
    """The highest DS% at which a pump still delivers a flow."""
    _study("thickest", chosen, settings)


@click.command()
@pipeline.job_flags(pipeline.derating)
@options.charted
def spread(chosen: JobChoice) -> None:
    """How far the turbulent methods move each duty point."""
    _study("spread", chosen, {})


@click.command()
@pipeline.job
@_settings(
    _text("--tank-volume", "The tank's volume, such as '100 l'. A bare number is m³."),
    options.flag(
        "--blow", "Empty the first tank by pressure, in place of filling the last by vacuum."
    ),
    flow,
    _text("--pressure", "The gauge pressure that the tanker can hold, such as '-60 kPa'."),
    _text("--nozzle", "The air nozzle's bore, in mm."),
    _text("--air-line", "The air line's bore, in mm."),
    _text("--pump-speed", "The air pump's swept flow, in l/s."),
)
@options.charted
def vacuum(chosen: JobChoice, settings: Settings) -> None:
    """A pit-emptying tanker's pressure, fill time and deepest lift."""
    _study("vacuum", chosen, settings)


@click.command()
@pipeline.job
@_settings(
    _text("--lowest-level", "The level to which the first tank drains, in m. Default: 0."),
    _text("--band", "How far the flow may vary each way, in %. Default: 20."),
    _text("--dose", "The dose of chemical, such as '1.5 mg/l'."),
    _text("--water-flow", "The flow that is dosed, in l/s."),
)
@options.charted
def doser(chosen: JobChoice, settings: Settings) -> None:
    """A gravity doser's spread of flow, and its stock strength."""
    _study("doser", chosen, settings)
