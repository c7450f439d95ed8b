"""The whole job, command by command."""

from contextlib import chdir

import click

import srdb
from srdb.common.shell import as_typed

STEPS = (
    "load synthetic-rheograms.csv",
    "fit --sample synthetic-digested-08 --plot fit.png",
    "correlate demo/digested --plot correlation.png",
    "pick demo/digested --ds 5 --temperature 15 --plot pick.png",
    "pick demo/digested --ds 5 --temperature 15 --for-site Harbour --plot pick-for-site.png",
    "pipe --category demo/digested --ds 5 --temperature 15 --flow 15 --diameter 150 --length 250",
    "duty job.toml --plot duty.png",
    "check job.toml",
    "report job.toml -o report.xlsx",
    "report job.toml -o report.html",
    "pick faecal/vip-latrine-durban --ds 13 --temperature 20",
    "duty latrine.toml --plot latrine.png",
)


@click.command()
@click.argument("folder", default="srdb-demo")
@click.pass_context
def demo(context: click.Context, folder: str) -> None:
    """Walk from rheograms to a duty point, on synthetic and measured sludge.

    It works in FOLDER (default: srdb-demo), with a database of its own.
    """
    from srdb.jobs.demo_set import DATABASE

    path, root = srdb.write_demo(folder), context.find_root().command
    click.secho(f"$ {as_typed(['cd', str(path)])}", bold=True)
    with chdir(path):
        for step in STEPS:
            click.secho(f"\n$ srdb {step} --db {DATABASE}\n", bold=True)
            root.main([*step.split(), "--db", DATABASE], "srdb", standalone_mode=False)
    click.echo(f"\nThe charts, reports and input files are in {path}. Open report.html first.")
