"""Commands on job files and saved jobs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import srdb
from srdb.common.errors import InputError, about
from srdb.common.messages import say
from srdb_cli import options
from srdb_cli.printing import show
from srdb_cli.reading import route_keys

label = click.option("--label", help="The client.")


def _write(text: str, target: str | None, replace: bool) -> None:
    from srdb.common.files import write_whole

    if target is None:
        click.echo(text, nl=False)
    elif Path(target).exists() and not replace:
        raise InputError(
            say("{file} exists already. Choose another name, or give {flag.replace}.", file=target)
        )
    else:
        write_whole(target, text, [options.store().path])
        click.echo(f"Wrote {target}.")


@click.group()
@options.database
def job() -> None:
    """Start a job file, or keep jobs in the database."""


@job.command()
@options.destination
@options.flag("--network", "A network, in place of one line.")
@options.replace
def new(file: str | None, output: str | None, network: bool, replace: bool) -> None:
    """Write a commented starter job, to FILE or stdout."""
    import srdb_data

    _write(
        srdb_data.text(f"starter-{'network' if network else 'job'}.toml"), output or file, replace
    )


@job.command()
@click.argument("file")
@click.option("--name", help="Default: the job's own name.")
@label
@options.replace
@options.database
def save(file: str, name: str | None, label: str | None, replace: bool) -> None:
    """Keep a job file in the database. Its name then serves as JOB."""
    from srdb.common.documents import read_text

    text = read_text(file)
    with about(file):
        saved = srdb.save_job(
            options.store(), text, name=name, label=label, replace=replace, folder=Path(file).parent
        )
    click.echo(f"Saved '{saved.name}'.")


@job.command()
@click.argument("job_file", metavar="JOB")
@click.argument("file")
@route_keys
@options.charted
def route(job_file: str, file: str, keys: Mapping[str, Any]) -> None:
    """Show how a job reads a route's FILE. Any flags are written into the job, as its keys."""
    from srdb.common.documents import read_text
    from srdb.common.files import write_whole
    from srdb.jobs.editing import route_of, with_route_options
    from srdb.reports.views.jobs.route import route_view

    keys = {key: list(own) if isinstance(own, tuple) else own for key, own in keys.items()}
    with about(job_file):
        text = with_route_options(read_text(job_file), file, keys)
        points, notices = route_of(text, file, Path(job_file).parent)
    if keys:
        write_whole(job_file, text, [options.store().path])
    show(route_view(points, notices, kept_in=job_file if keys else None), job_file)


@job.command("list")
@label
@options.output
def list_jobs(label: str | None) -> None:
    """List the saved jobs."""
    from srdb.reports.views.jobs.stock import jobs_view

    show(jobs_view(srdb.saved_jobs(options.store(), label=label)))


@job.command()
@click.argument("name")
@click.argument("new_name")
@label
@options.database
def copy(name: str, new_name: str, label: str | None) -> None:
    """Copy a saved job."""
    click.echo(f"Saved '{srdb.copy_job(options.store(), name, new_name, label=label).name}'.")


@job.command()
@click.argument("name")
@options.destination
@options.flag("--frozen", "Write its data and stock into it, so that it needs no database.")
@options.replace
@options.database
def export(name: str, file: str | None, output: str | None, frozen: bool, replace: bool) -> None:
    """Write a saved job as it was saved, to FILE or stdout.

    With --frozen, NAME may also be a job file or a network file.
    """
    from srdb.jobs.designs import parse_design
    from srdb.jobs.job import source_text

    store = options.store()
    if not frozen:
        _write(srdb.saved_job(store, name).text, output or file, replace)
        return
    text, folder = source_text(name, store)
    with about(name):
        design = parse_design(text, store, folder)
    _write(design.frozen(), output or file, replace)


@job.command()
@click.argument("name")
@options.yes
@options.database
def remove(name: str, yes: bool) -> None:
    """Delete a saved job. Asks first."""
    found = srdb.saved_job(options.store(), name)
    options.confirm(yes, f"Delete the job '{found.name}'?")
    srdb.remove_job(options.store(), name)
    click.echo(f"Removed '{found.name}'.")
