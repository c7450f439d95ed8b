"""An estimate of head, for a user with no data."""

import click

import srdb
from srdb_cli import options, pipe
from srdb_cli.printing import show, working


@click.command()
@click.argument("job", required=False)
@options.number("--ds", "percent", "The sludge's dry solids, in %.", required=True)
@options.number("--flow", "flow", "In l/s. With a JOB, in place of its own.")
@pipe.bore
@options.number("--length", "length", "In m.")
@pipe.rise
@options.group(
    "known",
    dict,
    options.number("--temperature", "temperature", "In °C. Default: the job's, else 20."),
    options.number("--density", "density", "In kg/m³. Default: worked out from the DS."),
    options.number("--stress", "stress", "A viscometer's reading, in Pa."),
    options.number("--viscosity", "viscosity", "The same as an apparent viscosity, in Pa·s."),
    options.number(
        "--shear-rate", "shear rate", "The reading's, in 1/s. Default: the one that srdb names."
    ),
)
@options.charted
def estimate(
    job: str | None,
    ds: float,
    flow: float | None,
    bore: pipe.Bore,
    length: float | None,
    rise: float | None,
    known: dict[str, float],
) -> None:
    """What can be said of the head with no data, or with one viscometer reading.

    Give a JOB, whose own fluids are not used; or one pipe, by --flow, --diameter and --length.
    """
    from srdb.reports.views.jobs.estimate import estimate_view

    if job:
        if bore != pipe.Bore() or length is not None or rise is not None:
            raise click.UsageError("Give a JOB or one pipe's sizes, not both.")
        with working("Estimating"):
            found = srdb.estimate(job, options.store(), ds=ds, flow=flow, **known)
        show(estimate_view(found), job)
        return
    if flow is None or length is None:
        raise click.UsageError("Give a JOB; or give --flow, --diameter and --length.")
    diameter, roughness = bore.resolved()
    found = srdb.estimate_pipe(
        ds=ds,
        flow=flow,
        diameter=diameter,
        length=length,
        rise=rise or 0,
        roughness=roughness,
        **known,
    )
    show(estimate_view(found))
