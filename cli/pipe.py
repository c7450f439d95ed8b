"""The loss in one straight pipe."""

from dataclasses import dataclass, replace

import click

import srdb
from srdb.common.choices import MODELS
from srdb.common.errors import InputError, listed
from srdb.common.messages import by_medium, say, sentences
from srdb_cli import options
from srdb_cli.printing import show


@dataclass(frozen=True)
class Parameters:
    model: str | None = None
    yield_stress: float | None = None
    consistency: float | None = None
    flow_index: float | None = None
    viscosity: float | None = None


parameters = options.group(
    "parameters",
    Parameters,
    options.choice("--model", MODELS, "The flow model of a fluid given by its parameters."),
    options.number("--yield-stress", "stress", "In Pa."),
    options.number("--consistency", "number", "K, in Pa·sⁿ; for Bingham, the plastic viscosity."),
    options.number("--flow-index", "number", "n."),
    options.number("--viscosity", "viscosity", "In Pa·s."),
)


@dataclass(frozen=True)
class Bore:
    diameter: float | None = None
    size: str | None = None
    roughness: float | None = None
    material: str | None = None

    def resolved(self) -> tuple[float, float | None]:
        """The bore and the roughness, in m."""
        from srdb.hydraulics.sizes import bore_and_roughness

        if (self.diameter is not None) == bool(self.size):
            raise click.UsageError("Give --diameter or --size: one of the two.")
        if self.material and self.roughness is not None:
            raise click.UsageError("Give --roughness or --material, not both.")
        return bore_and_roughness(self.diameter, self.size, self.roughness, self.material)


bore = options.group(
    "bore",
    Bore,
    options.number("--diameter", "diameter", "The bore, in mm."),
    click.option("--size", help="A pipe size in place of --diameter, such as 'PE100 180 SDR17'."),
    options.number("--roughness", "diameter", "The wall's roughness, in mm. Default: 0.045."),
    click.option("--material", help="A material in place of --roughness, such as cast-iron."),
)
rise = options.number("--rise", "length", "The outlet's height above the inlet, in m.")


@click.command()
@options.number("--flow", "flow", "In l/s.", required=True)
@bore
@options.number("--length", "length", "In m.", required=True)
@rise
@options.turbulent_method
@click.option("--fluid", help="A stock fluid, such as water.")
@click.option("--category", help="Pick the fluid from this category.")
@parameters
@options.picking
@options.charted
def pipe(
    flow: float,
    bore: Bore,
    length: float,
    rise: float | None,
    turbulent_method: str | None,
    fluid: str | None,
    category: str | None,
    parameters: Parameters,
    conditions: options.Conditions,
    settings: "srdb.PickSettings",
) -> None:
    """The loss in one straight pipe.

    Give the fluid by --fluid, by --category and --ds, or by --model and its parameters.
    """
    from srdb.reports.views.hydraulics.pipe import pipe_view
    from srdb.reports.views.picker.pick import limits_row

    diameter, roughness = bore.resolved()
    if sum(map(bool, (fluid, category, parameters.model))) != 1:
        raise click.UsageError("Give the fluid one way: --fluid, --category or --model.")
    more = options.given(
        {"roughness": roughness, "rise": rise, "turbulent_method": turbulent_method}
    )
    notes, details = list[str](), None
    uncorrected: tuple[srdb.Fluid, ...] = ()
    if category:
        _refuse_unused(set(vars(parameters)))
        found = conditions.pick(category, settings)
        if found.untested_correction:
            plain_settings = replace(settings, temperature_model="none")
            uncorrected = conditions.pick(category, plain_settings).fluids
        fluids, details = found.fluids, limits_row(found)
        notes = [
            sentences(
                say(
                    "{name}, {temperature:temperature}.",
                    name=found.mean.name,
                    temperature=found.temperature,
                ),
                found.basis,
            )
        ]
    else:
        of_a_pick = {"ds", "moisture", "min_rate", "max_rate", *vars(settings)} - {"density"}
        _refuse_unused(of_a_pick | (set(vars(parameters)) if fluid else set()))
        fluids, notes = _unpicked(fluid, parameters, conditions.temperature, settings.density)

    def loss_at(own: srdb.Fluid, rate: float) -> srdb.PipeLoss:
        return srdb.pipe_loss(own, flow=rate, diameter=diameter, length=length, **more)

    losses, plain = ([loss_at(own, flow) for own in some] for some in (fluids, uncorrected))
    show(pipe_view(losses, flow, loss_at, notes, details, plain))


def _refuse_unused(names: set[str]) -> None:
    typed = options.given(click.get_current_context().params)
    if unused := [f"--{name.replace('_', '-')}" for name in typed if name in names]:
        raise InputError(by_medium(f"This fluid takes no {listed(unused)}.", ""))


def _unpicked(
    stock: str | None, parameters: Parameters, temperature: float | None, density: float | None
) -> tuple[tuple["srdb.Fluid", ...], list[str]]:
    from srdb.hydraulics.fluid import from_parameters

    heat, dense = (
        options.given(own) for own in ({"temperature": temperature}, {"density": density})
    )
    if stock:
        from srdb.jobs.stock import stock_entry

        entry = stock_entry(options.store(), stock, **heat, **dense)
        return entry.fluids, [entry.limits_note] if entry.limits_note else []
    values = options.given(vars(parameters)) | dense
    model = values.pop("model")
    return (from_parameters(model, values, name=model, **heat),), []
