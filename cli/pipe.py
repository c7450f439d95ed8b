"""The loss in one straight pipe."""

from typing import Any

import click

import srdb
from srdb.choices import MODELS
from srdb.errors import InputError, listed
from srdb_cli import options
from srdb_cli.printing import show

parameters = options.together(
    options.choice("--model", MODELS, "The flow model of a fluid given by its parameters."),
    options.number("--yield-stress", "stress", "In Pa."),
    options.number("--consistency", "number", "K, in Pa·sⁿ; for Bingham, the plastic viscosity."),
    options.number("--flow-index", "number", "n."),
    options.number("--viscosity", "viscosity", "In Pa·s."),
)


@click.command()
@options.number("--flow", "flow", "In l/s.", required=True)
@options.number("--diameter", "diameter", "The bore, in mm.", required=True)
@options.number("--length", "length", "In m.", required=True)
@options.number("--roughness", "diameter", "In mm. Default: 0.045.")
@click.option("--material", help="In place of --roughness, such as cast-iron.")
@options.number("--rise", "length", "The outlet's height above the inlet, in m.")
@options.turbulent_method
@click.option("--fluid", help="A stock fluid, such as water.")
@click.option("--category", help="Pick the fluid from this category.")
@parameters
@options.picking
@options.charted
def pipe(flow: float, material: str | None, **flags: Any) -> None:
    """The loss in one straight pipe.

    Give the fluid by --fluid, by --category and --ds, or by --model and its parameters.
    """
    from srdb.hydraulics.components import material_roughness
    from srdb.reports.views.fluids import pipe_view

    run = options.take(flags, "diameter", "length", "roughness", "rise", "turbulent_method")
    if material:
        if "roughness" in run:
            raise click.UsageError("Give --roughness or --material, not both.")
        run["roughness"] = material_roughness(material)
    fluids, notes = _fluids(flags)
    if unused := options.given(flags):
        raise InputError(
            f"This fluid takes no {listed('--' + name.replace('_', '-') for name in unused)}."
        )

    def loss_at(fluid: srdb.Fluid, rate: float) -> srdb.PipeLoss:
        return srdb.pipe_loss(fluid, flow=rate, **run)

    show(pipe_view([loss_at(fluid, flow) for fluid in fluids], flow, loss_at, notes))


def _fluids(flags: options.Flags) -> tuple[tuple["srdb.Fluid", ...], list[str]]:
    """Takes the flags that it uses."""
    source = options.take(flags, "fluid", "category", "model")
    if len(source) != 1:
        raise click.UsageError("Give the fluid one way: --fluid, --category or --model.")
    if "category" in source:
        conditions = options.take(flags, "ds", "moisture", "temperature")
        found = srdb.pick(
            options.store(), source["category"], settings=options.pick_settings(flags), **conditions
        )
        return found.fluids, [f"{found.mean.name}, {found.temperature:g} °C. From {found.basis}"]
    if "fluid" in source:
        return srdb.stock_fluids(
            options.store(), source["fluid"], **options.take(flags, "temperature", "density")
        ), []
    from srdb.hydraulics.fluid import from_parameters

    values = options.take(
        flags, "density", "viscosity", "yield_stress", "consistency", "flow_index"
    )
    return (
        from_parameters(
            source["model"], values, name=source["model"], **options.take(flags, "temperature")
        ),
    ), []
