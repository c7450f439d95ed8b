"""From one fitted curve to a stock fluid."""

from srdb.common.errors import InputError, Notice, distinct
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
    """Keep a fit as a stock fluid, with its range of rates. The curve's own details fill gaps."""
    curve, fit, notices = found.curve, found.fit, list(found.warnings)
    if fit.consistency <= 0:
        raise InputError("The stress does not rise with shear rate, so no fluid fits this curve.")
    if curve.temperature is not None:
        if temperature is not None and abs(temperature - curve.temperature) > 1:
            raise InputError(
                say(
                    "It was measured at {temperature:temperature}. Drop {flag.temperature}.",
                    temperature=curve.temperature,
                )
            )
        temperature = curve.temperature
    if temperature is None:
        message = "The curve's temperature is unknown, so it is used as it is at any."
        notices.append(Notice("unknown-temperature", message))
    density = density or curve.details.get("density")
    if density is None:
        heat = DEFAULT_TEMPERATURE if temperature is None else temperature
        density = mixture_density(curve.details.get("ds", 0), DEFAULT_SOLIDS_DENSITY, heat)
        message = sentences(
            say("No density was measured: {density:density} is assumed.", density=density),
            remedy("Give {flag.density}."),
        )
        notices.append(Notice("density-assumed", message))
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
    )
    low, high = fit.shear_rate_range
    basis = f"the {fit.method} fit to '{curve.label}', over {low:.3g}-{high:.3g} 1/s."
    return save_fluid(store, name, fluid, basis, replace=replace)
