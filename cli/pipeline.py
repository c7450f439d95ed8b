"""Commands on a whole pipeline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

import click

import srdb
from srdb_cli import options
from srdb_cli.printing import show, warn, working

Design = TypeVar("Design", bound="srdb.Job | srdb.Network")
_FAILED_CHECK = 3
_OVERRIDES = ("turbulent_method", "derate", "derate_shear_rate")
case = click.option("--case", metavar="NAME", help="As one of the job's [[cases]] has it.")
job = options.together(click.argument("job"), case, options.turbulent_method)
derating = options.together(
    options.flag("--derate", "Derate centrifugal pumps for viscosity."),
    options.number(
        "--derate-shear-rate", "shear rate", "Where to take a sludge's apparent viscosity, in 1/s."
    ),
)


def open_job(source: str, flags: options.Flags) -> "srdb.Job":
    return _opened(srdb.read_job, source, flags)


def open_design(source: str, flags: options.Flags) -> "srdb.Job | srdb.Network":
    from srdb.jobs.designs import read_design

    return _opened(read_design, source, flags)


def _opened(read: Callable[..., Design], source: str, flags: options.Flags) -> Design:
    overrides = options.take(flags, *_OVERRIDES)
    if "derate_shear_rate" in overrides:
        overrides["derate"] = True
    opened: Any = read(source, options.store(), **overrides).for_units(options.chosen_units())
    name = options.take(flags, "case").get("case")
    return cast(Design, opened.in_case(name) if name else opened)


@click.command()
@job
@options.number("--flow", "flow", "In l/s, in place of the job's.")
@options.flag("--full", "Add each side of the pump, and the heads up and down stream.")
@options.flag("--components", "With --json or --csv: a row for each component.")
@options.charted
def analyse(job: str, flow: float | None, full: bool, components: bool, **flags: Any) -> None:
    """The losses of each component, and the system head.

    JOB is a TOML file, or the name of a saved job. Also spelt analyze.
    """
    from srdb.reports.views.pipeline import analysis_view

    opened = open_job(job, flags)
    view = analysis_view(srdb.analyse(opened, flow), full=full, by_component=components)
    show(replace(view, notes=[*view.notes, *opened.scope_notes]), job)


@click.command()
@job
@derating
@options.charted
def duty(job: str, **flags: Any) -> None:
    """The duty point of every fluid with every pump, or by gravity."""
    from srdb.reports.views.duty import duty_view

    opened = open_job(job, flags)
    show(duty_view(opened, srdb.duty(opened)), job)


@click.command()
@job
@options.number("--flow", "flow", "At this flow in l/s, with the head that balances the line.")
@derating
@options.charted
def profile(job: str, flow: float | None, **flags: Any) -> None:
    """The hydraulic grade line and the pressures at each duty point."""
    from srdb.reports.views.profile import profile_view

    show(profile_view(srdb.profile(open_job(job, flags), flow)), job)


@click.command()
@options.together(click.argument("file"), case, options.turbulent_method)
@options.flag("--nodes", "A row for each tank and junction, with its head and pressure.")
@derating
@options.charted
def network(file: str, nodes: bool, **flags: Any) -> None:
    """The flows in a branched or looped network, and which lines stall.

    FILE is a TOML file, or the name of a saved network. --plot draws it.
    """
    from srdb.jobs.job import limits_notes
    from srdb.reports.views.network import network_view

    opened = _opened(srdb.read_network, file, flags)
    view = network_view(srdb.solve_network(opened), options.chosen_units(), by_node=nodes)
    show(replace(view, notes=[*view.notes, *limits_notes(opened.entries)]), file)


@click.command()
@job
@options.flag("--strict", "Exit with status 3 if a check fails.")
@derating
@options.output
def check(job: str, strict: bool, **flags: Any) -> None:
    """Check a job or network: every case, fluid limit and pump, and clean water."""
    from srdb.reports.views.design_check import check_view

    checks = srdb.check(open_design(job, flags))
    show(check_view(checks, options.chosen_units()), job)
    if strict and any(found.result == "fail" for found in checks):
        raise click.exceptions.Exit(_FAILED_CHECK)


@click.command()
@job
@click.option("-o", "--output", required=True, metavar="FILE", help="Ends in .xlsx or .html.")
@derating
@options.together(options.units, options.database)
def report(job: str, output: str, **flags: Any) -> None:
    """Write the report of a job or network, in Excel or as one HTML page."""
    with working("Writing the report"):
        notices = srdb.report(
            open_design(job, flags),
            output,
            options.store(),
            units=options.chosen_units(),
            inputs=[job],
        )
    warn({notice.code: notice for notice in notices}.values())
    click.echo(f"Wrote {output}, which sets each warning beside its numbers.")
