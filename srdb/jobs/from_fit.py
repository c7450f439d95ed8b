"""From one fitted curve to a stock fluid."""

from srdb.common.choices import GRIPPING_SURFACES
from srdb.common.errors import NOTE, InputError, Notice, distinct
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.fluid import DEFAULT_TEMPERATURE, Fluid
from srdb.jobs.stock import StockItem, save_fluid
from srdb.lab.fitting import CurveFit
from srdb.store.handle import Store
from srdb_fitting.density import DEFAULT_SOLIDS_DENSITY, mixture_density


def save_fit(
    store: Store,
    name: str,
    found: CurveFit,
    *,
    density: float | None = None,
    temperature: float | None = None,
    replace: bool = False,
) -> StockItem:
    """Keep one curve's fit as a stock fluid, with its range of shear rates.

    Args:
        store: The database.
        name: The name by which a job will take the fluid from stock.
        found: One result of `fit`.
        density: In kg/m³. By default the curve's own, or else an estimate from its DS.
        temperature: In °C, for a curve that does not record its own.
        replace: Whether to overwrite a stock fluid of that name.

    Returns:
        The stock item.

    >>> store = srdb.Store("sludge.db")
    >>> curve = srdb.rheograms(store, sample="synthetic-primary-03")[0].curve
    >>> (fitted,) = srdb.fit([curve], method="relative")
    >>> srdb.save_fit(store, "Lab sample", fitted, density=1020).definition["density"]
    1020
    """
    curve, fit, notices = found.curve, found.fit, list(found.warnings)
    if fit.consistency <= 0:
        raise InputError("The stress does not rise with shear rate, so no fluid fits this curve.")
    if curve.temperature is not None:
        if temperature is not None and abs(temperature - curve.temperature) > 1:
            raise InputError(
                say(
                    "The curve was measured at {temperature:temperature}, and its fit holds only "
                    "there. Leave out {flag.temperature}.",
                    temperature=curve.temperature,
                )
            )
        temperature = curve.temperature
    if temperature is None:
        message = say(
            "The curve's temperature is unknown, so its stresses are used uncorrected at every "
            "temperature. A difference of {difference:temperature_change} would change them by 20 "
            "to 30%, if they follow the viscosity of water.",
            difference=10,
        )
        notices.append(Notice("unknown-temperature", message))
    density = density or curve.details.get("density")
    if density is None:
        heat = DEFAULT_TEMPERATURE if temperature is None else temperature
        density = mixture_density(curve.details.get("ds", 0), DEFAULT_SOLIDS_DENSITY, heat)
        message = sentences(
            say("No density was measured, so {density:density} is assumed.", density=density),
            remedy("If you know it, give it with {flag.density}."),
        )
        notices.append(Notice("density-assumed", message, NOTE))
    fluid = Fluid(
        fit.model,
        density=density,
        yield_stress=fit.yield_stress,
        consistency=fit.consistency,
        flow_index=fit.flow_index,
        static_yield_stress=curve.details.get("static_yield_stress"),
        temperature=temperature,
        shear_rate_range=fit.shear_rate_range,
        warnings=distinct(notices),
        no_slip=curve.details.get("surface") in GRIPPING_SURFACES,
    )
    low, high = fit.shear_rate_range
    basis = f"the {fit.method} fit to '{curve.label}', over {low:.3g}-{high:.3g} 1/s."
    return save_fluid(store, name, fluid, basis, replace=replace)
