"""A fluid from a plant's own readings."""

from dataclasses import replace
from typing import Any

import click

import srdb
from srdb.errors import InputError, about, choose
from srdb_cli import options, pipeline
from srdb_cli.printing import show

_COLUMNS = {
    "flow": "flow through the pump",
    "pressure": "gauge's pressure",
    "ds": "DS%",
    "temperature": "temperature",
    "level": "receiving tank's level",
}
log_options = options.together(
    *(
        click.option(
            f"--{role}-column", metavar="COLUMN", help=f"The {what}, by heading or letter."
        )
        for role, what in _COLUMNS.items()
    ),
    click.option("--flow-unit", metavar="UNIT", help="Where the log gives none, such as m3/h."),
    click.option("--pressure-unit", metavar="UNIT", help="Where the log gives none, such as bar."),
    click.option("--sheet", help="The sheet of a workbook."),
    options.choice("--decimal", ("point", "comma"), "The decimal mark."),
    click.option("--encoding", help="The text's encoding, such as cp1250."),
)


@click.command()
@pipeline.job
@click.option("--log", metavar="FILE", help="A historian's export, or a table typed by hand.")
@click.option(
    "--reading",
    nargs=2,
    multiple=True,
    metavar="FLOW PRESSURE",
    help="In place of --log, three times or more: --reading 12 '2.1 bar'",
)
@click.option("--at", metavar="COMPONENT", help="The gauge is at its outlet. Default: the pump.")
@click.option("--fluid", help="Only this one of the job's fluids.")
@click.option("--save", metavar="NAME", help="Keep the calibrated fluid in stock.")
@options.replace
@click.option("--sample", metavar="NAME", help="Store it as a reported sample of --site.")
@click.option("--site", help="For --sample: the works that the log is from.")
@click.option("--category", help="For --sample. Default: that of the job's fluid.")
@options.number("--ds", "percent", "For --sample. Default: the log's, else the job's.")
@log_options
@options.charted
def calibrate(
    job: str,
    log: str | None,
    reading: tuple[tuple[str, str], ...],
    at: str | None,
    fluid: str | None,
    **flags: Any,
) -> None:
    """Calibrate a job's fluid on the flows and pressures of the running line."""
    from srdb.reports.views.calibration import calibration_view

    if bool(log) == bool(reading):
        raise click.UsageError("Give --log or --reading: one of the two.")
    save, sample = flags.pop("save"), flags.pop("sample")
    details = options.take(flags, "site", "category", "ds")
    if (details and not sample) or (sample and "site" not in details):
        raise click.UsageError("--sample and --site go together, with any --category and --ds.")
    opened = pipeline.open_job(job, flags)
    if fluid:
        name = choose(fluid, [entry.name for entry in opened.entries], "fluid")
        opened = replace(opened, entries=tuple(e for e in opened.entries if e.name == name))
    how = srdb.LogOptions(**options.take(flags, *vars(srdb.LogOptions())))
    readings = srdb.read_log(log, how) if log else _typed(reading)
    results = srdb.calibrate(opened, readings, at=at)
    view = calibration_view(results, readings)
    if (save or sample) and len(results) > 1:
        raise InputError("The job has several fluids. Choose the one to keep with --fluid.")
    if sample:
        stored = srdb.store_calibration(options.store(), sample, results[0], **details)
        said = f"Stored as a sample. To use it, pick with --for-site '{stored.sample.site}'."
        view = replace(view, answer=f"{view.answer} {said}", notices=stored.warnings)
    if save:
        item = srdb.save_calibration(options.store(), save, results[0], replace=flags["replace"])
        view = replace(view, answer=f'{view.answer} Saved. In a job, write: stock = "{item.name}"')
    show(view, *filter(None, [job, log]))


def _typed(readings: tuple[tuple[str, str], ...]) -> "srdb.PlantLog":
    import numpy as np

    from srdb.units import quantity

    with about("--reading"):
        pairs = [(quantity(flow, "flow"), quantity(gauge, "pressure")) for flow, gauge in readings]
    flows, pressures = np.array(pairs).T
    return srdb.PlantLog(flows, pressures)
