"""Commands on a whole pipeline."""

from dataclasses import dataclass, replace
from typing import Any

import click

import srdb
from srdb_cli import options
from srdb_cli.printing import progress_bar, show, warn, working

_FAILED_CHECK = 3


@dataclass(frozen=True)
class JobChoice:
    """A file or a saved name, and what the flags change in it."""

    source: str
    case: str | None = None
    turbulent_method: str | None = None
    derate: bool = False
    derate_shear_rate: float | None = None

    @property
    def _overrides(self) -> dict[str, Any]:
        return {
            "turbulent_method": self.turbulent_method,
            "derate": self.derate or self.derate_shear_rate is not None or None,
            "derate_shear_rate": self.derate_shear_rate,
        }

    def job(self) -> "srdb.Job":
        job = srdb.read_job(self.source, options.store(), **self._overrides)
        job = job.for_units(options.chosen_units())
        return job.in_case(self.case) if self.case else job

    def network(self) -> "srdb.Network":
        network = srdb.read_network(self.source, options.store(), **self._overrides)
        network = network.for_units(options.chosen_units())
        return network.in_case(self.case) if self.case else network

    def either(self) -> "srdb.Job | srdb.Network":
        from srdb.common.documents import is_network
        from srdb.jobs.job import source_text

        text, _ = source_text(self.source, options.store())
        return self.network() if is_network(text) else self.job()


def job_flags(*flags: options.Decorator[Any], metavar: str = "JOB") -> options.Decorator[Any]:
    case = click.option("--case", metavar="NAME", help="Run this one of the job's cases.")
    return options.group(
        "chosen", JobChoice, click.argument("source", metavar=metavar), case, *flags
    )


derating = options.together(
    options.flag("--derate", "Derate centrifugal pumps for viscosity."),
    options.number(
        "--derate-shear-rate",
        "shear rate",
        "The shear rate at which to take a sludge's viscosity for derating, in 1/s.",
    ),
)
job = job_flags(options.turbulent_method)
job_with_pumps = job_flags(options.turbulent_method, derating)


@click.command()
@job
@options.number("--flow", "flow", "The flow in l/s, in place of the job's.")
@options.flag(
    "--full", "Also show each side of the pump, and the heads before and after each component."
)
@options.flag("--components", "With --json or --csv: a row for each component.")
@options.charted
def analyse(chosen: JobChoice, flow: float | None, full: bool, components: bool) -> None:
    """The losses of each component, and the system head.

    JOB is a TOML file, or the name of a saved job. Also spelt analyze.
    """
    from srdb.reports.views.hydraulics.analysis import analysis_view

    opened = chosen.job()
    view = analysis_view(srdb.analyse(opened, flow), full=full, by_component=components)
    show(replace(view, notes=[*view.notes, *opened.scope_notes]), chosen.source)


@click.command()
@job_with_pumps
@options.charted
def duty(chosen: JobChoice) -> None:
    """The duty point of every fluid with every pump, or by gravity."""
    from srdb.reports.views.hydraulics.duty import duty_view

    opened = chosen.job()
    show(duty_view(opened, srdb.duty(opened)), chosen.source)


@click.command()
@job_with_pumps
@options.number(
    "--flow", "flow", "Draw it at this flow in l/s, with just the head that the flow needs."
)
@options.charted
def profile(chosen: JobChoice, flow: float | None) -> None:
    """The hydraulic grade line and the pressures at each duty point."""
    from srdb.reports.views.hydraulics.profile import profile_view

    show(profile_view(srdb.profile(chosen.job(), flow)), chosen.source)


@click.command()
@job_flags(options.turbulent_method, derating, metavar="FILE")
@options.flag("--nodes", "A row for each tank and junction, with its head and pressure.")
@options.charted
def network(chosen: JobChoice, nodes: bool) -> None:
    """The flows in a branched or looped network, and which lines stall.

    FILE is a TOML file, or the name of a saved network. --plot draws it.
    """
    from srdb.jobs.job import limits_notes
    from srdb.reports.views.hydraulics.network import network_view

    opened = chosen.network()
    view = network_view(srdb.solve_network(opened), by_node=nodes)
    show(replace(view, notes=[*view.notes, *limits_notes(opened.entries)]), chosen.source)


@click.command()
@job_with_pumps
@click.option(
    "--close",
    metavar="COMPONENT",
    help="The valve that closes, by name or number. Default: a power cut.",
)
@options.number(
    "--time", "time", "How long it takes to close, in s. Default: its own closing time."
)
@click.option("--trip", metavar="PUMP", help="In a network, cut the power to this pump alone.")
@click.option("--at", metavar="COMPONENT", help="Trace the pressure at this one's outlet.")
@options.number(
    "--duration", "time", "How long to run, in s. Default: until the surge has died away."
)
@options.flag("--remedies", "Find the least vessel, inertia or closing time that would pass.")
@options.charted
def surge(
    chosen: JobChoice,
    close: str | None,
    time: float | None,
    trip: str | None,
    at: str | None,
    duration: float | None,
    remedies: bool,
) -> None:
    """The highest and lowest pressures after a power cut, or as a valve closes.

    JOB may be a network. There, a component's number follows its line's name, as in Main:3.
    """
    from srdb.reports.views.hydraulics.surge import design_surge_view

    design = chosen.either()
    with progress_bar() as progress:
        surges = srdb.surge(
            design,
            close=close,
            time=time,
            trip=trip,
            at=at,
            duration=duration,
            remedies=remedies,
            progress=progress,
        )
    show(design_surge_view(design, surges), chosen.source)


@click.command()
@job_with_pumps
@options.flag("--strict", "Exit with status 3 if a check fails.")
@options.output
def check(chosen: JobChoice, strict: bool) -> None:
    """Check a job or network: every case, fluid limit and pump, and clean water."""
    from srdb.reports.views.jobs.design_check import check_view

    checks = srdb.check(chosen.either())
    show(check_view(checks, options.chosen_units()), chosen.source)
    if strict and any(found.result == "fail" for found in checks):
        raise click.exceptions.Exit(_FAILED_CHECK)


@click.command()
@job_with_pumps
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    help="The file to write. Its name ends in .xlsx or .html.",
)
@options.flag("--no-appendix", "Leave out the long tables, the studies and the job file.")
@options.flag("--enquiry", "Write instead one HTML page, with the duty to ask a pump supplier for.")
@options.together(options.units, options.verbose, options.database)
def report(chosen: JobChoice, output: str, no_appendix: bool, enquiry: bool) -> None:
    """Write the report of a job or network, in Excel or as one HTML page."""
    from srdb.reports.warnings import once_each

    with working("Writing the report"):
        notices = srdb.report(
            chosen.either(),
            output,
            options.store(),
            units=options.chosen_units(),
            inputs=[chosen.source],
            appendix=not no_appendix,
            enquiry=enquiry,
        )
    warn(once_each(notices))
    click.echo(f"Wrote {output}.")
