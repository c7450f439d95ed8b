"""A fluid from a plant's own readings."""

import dataclasses

import click

import srdb
from srdb.common.errors import InputError, about, choose
from srdb.common.messages import by_medium, say, sentences
from srdb_cli import options, pipeline
from srdb_cli.printing import show
from srdb_cli.reading import reading_a_log


@click.command()
@pipeline.job
@click.option("--log", metavar="FILE", help="A table of flows and pressures, exported or typed.")
@click.option(
    "--reading",
    nargs=2,
    multiple=True,
    metavar="FLOW PRESSURE",
    help="One reading, in place of --log. Give three or more, as in: --reading 12 '2.1 bar'",
)
@click.option(
    "--at",
    metavar="COMPONENT",
    help="The component at whose outlet the gauge is. Default: the pump.",
)
@click.option("--fluid", help="Calibrate only this one of the job's fluids.")
@click.option("--save", metavar="NAME", help="Keep the calibrated fluid in stock.")
@options.replace
@click.option("--sample", metavar="NAME", help="Store the result as a reported sample of --site.")
@click.option("--site", help="For --sample: the works that the log is from.")
@click.option("--category", help="The category for --sample. Default: that of the job's fluid.")
@options.number("--ds", "percent", "The DS for --sample. Default: the log's, else the job's.")
@reading_a_log
@options.charted
def calibrate(
    chosen: pipeline.JobChoice,
    log: str | None,
    reading: tuple[tuple[str, str], ...],
    at: str | None,
    fluid: str | None,
    save: str | None,
    replace: bool,
    sample: str | None,
    site: str | None,
    category: str | None,
    ds: float | None,
    how: "srdb.ReadOptions",
) -> None:
    """Calibrate a job's fluid on the flows and pressures of the running line."""
    from srdb.reports.views.jobs.calibration import calibration_view

    if bool(log) == bool(reading):
        raise click.UsageError("Give --log or --reading: one of the two.")
    if bool(sample) != bool(site) or (not sample and (category or ds)):
        raise click.UsageError("--sample and --site go together, with any --category and --ds.")
    opened = chosen.job()
    if fluid:
        name = choose(fluid, [entry.name for entry in opened.entries], "fluid")
        opened = dataclasses.replace(
            opened, entries=tuple(e for e in opened.entries if e.name == name)
        )
    readings = srdb.read_log(log, how) if log else _typed(reading)
    results = srdb.calibrate(opened, readings, at=at)
    view = calibration_view(results, readings)
    if (save or sample) and len(results) > 1:
        raise InputError(
            say("The job has several fluids. Choose the one to keep with {flag.fluid}.")
        )
    if sample and site:
        stored = srdb.store_calibration(
            options.store(), sample, results[0], site=site, category=category, ds=ds
        )
        said = say(
            "It is stored as a sample. To use it, pick with {flag.for_site} '{site}'.",
            site=stored.sample.site,
        )
        answer = sentences(view.answer, said)
        view = dataclasses.replace(view, answer=answer, notices=stored.warnings)
    if save:
        item = srdb.save_calibration(options.store(), save, results[0], replace=replace)
        said = by_medium(f'Saved. In a job, write: stock = "{item.name}"', "Saved.")
        view = dataclasses.replace(view, answer=sentences(view.answer, said))
    show(view, *filter(None, [chosen.source, log]))


def _typed(readings: tuple[tuple[str, str], ...]) -> "srdb.PlantLog":
    import numpy as np

    from srdb.common.units import quantity

    with about(say("{flag.reading}")):
        pairs = [(quantity(flow, "flow"), quantity(gauge, "pressure")) for flow, gauge in readings]
    flows, pressures = np.array(pairs).T
    return srdb.PlantLog(flows, pressures)
