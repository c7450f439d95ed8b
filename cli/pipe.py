"""The loss in one straight pipe."""

from dataclasses import replace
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
@options.number("--diameter", "diameter", "The bore, in mm.")
@click.option("--size", help="In place of --diameter, such as 'PE100 180 SDR17'.")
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
def pipe(flow: float, size: str | None, material: str | None, **flags: Any) -> None:
    """The loss in one straight pipe.

    Give the fluid by --fluid, by --category and --ds, or by --model and its parameters.
    """
    from srdb.hydraulics.components import material_roughness
    from srdb.hydraulics.sizes import pipe_size
    from srdb.reports.views.fluids import pipe_view
    from srdb.reports.views.picker import limits_row

    run = options.take(flags, "diameter", "length", "roughness", "rise", "turbulent_method")
    if ("diameter" in run) == bool(size):
        raise click.UsageError("Give --diameter or --size: one of the two.")
    if size:
        bought = pipe_size(size)
        run["diameter"] = bought.bore
        material = material or (None if "roughness" in run else bought.material)
    if material:
        if "roughness" in run:
            raise click.UsageError("Give --roughness or --material, not both.")
        run["roughness"] = material_roughness(material)
    source = options.take(flags, "fluid", "category", "model")
    if len(source) != 1:
        raise click.UsageError("Give the fluid one way: --fluid, --category or --model.")
    notes, details = list[str](), None
    uncorrected: tuple[srdb.Fluid, ...] = ()
    if "category" in source:
        found, uncorrected = _picked(source["category"], flags)
        fluids, details = found.fluids, limits_row(found)
        notes = [f"{found.mean.name}, {found.temperature:g} °C. From {found.basis}"]
    elif "fluid" in source:
        fluids, notes = _from_stock(source["fluid"], flags)
    else:
        fluids = (_given(source["model"], flags),)
    if unused := options.given(flags):
        raise InputError(
            f"This fluid takes no {listed('--' + name.replace('_', '-') for name in unused)}."
        )

    def loss_at(fluid: srdb.Fluid, rate: float) -> srdb.PipeLoss:
        return srdb.pipe_loss(fluid, flow=rate, **run)

    losses, plain = ([loss_at(fluid, flow) for fluid in some] for some in (fluids, uncorrected))
    show(pipe_view(losses, flow, loss_at, notes, details, plain))


def _picked(category: str, flags: options.Flags) -> tuple["srdb.Pick", tuple["srdb.Fluid", ...]]:
    """The pick, and its fluids with no temperature correction where that is untested."""
    conditions = options.take(flags, "ds", "moisture", "temperature")
    settings = options.pick_settings(flags)
    found = srdb.pick(options.store(), category, settings=settings, **conditions)
    if not found.untested_correction:
        return found, ()
    plain = replace(settings, temperature_model="none")
    return found, srdb.pick(options.store(), category, settings=plain, **conditions).fluids


def _from_stock(name: str, flags: options.Flags) -> tuple[tuple["srdb.Fluid", ...], list[str]]:
    from srdb.jobs.stock import stock_entry

    entry = stock_entry(options.store(), name, **options.take(flags, "temperature", "density"))
    return entry.fluids, [entry.limits_note] if entry.limits_note else []


def _given(model: str, flags: options.Flags) -> "srdb.Fluid":
    from srdb.hydraulics.fluid import from_parameters

    values = options.take(
        flags, "density", "viscosity", "yield_stress", "consistency", "flow_index"
    )
    return from_parameters(model, values, name=model, **options.take(flags, "temperature"))
