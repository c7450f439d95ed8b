"""Correlations given as coefficients: the published ones, and a user's own."""

from dataclasses import dataclass, replace

from srdb.common.errors import InputError, Notice, about, by_effect
from srdb.common.messages import say
from srdb.hydraulics.fluid import DEFAULT_TEMPERATURE, Fluid
from srdb.picker.picked import Pick, check_conditions, picked_density
from srdb.picker.settings import PickSettings
from srdb.store.correlation_file import CorrelationSpec
from srdb_fitting import water

NO_LIMITS = Notice(
    "no-prediction-limits",
    "A ready-made correlation has no prediction limits, and your sludge may be far thicker or "
    "thinner than it predicts. Measure a sample to find out.",
)


@dataclass(frozen=True)
class PublishedCorrelation:
    spec: CorrelationSpec
    settings: PickSettings

    @property
    def ds_range(self) -> tuple[float, float]:
        return self.spec.ds_range

    def fluid_at(self, ds: float, temperature: float) -> Fluid:
        """With no check of the range, and the density of water."""
        spec = self.spec
        with about(
            say(
                "{name} at {ds:g}% DS and {temperature:temperature}",
                name=spec.name,
                ds=ds,
                temperature=temperature,
            )
        ):
            return Fluid(
                "herschel-bulkley" if spec.yield_stress else "power-law",
                yield_stress=spec.yield_stress.at(ds, temperature) if spec.yield_stress else 0.0,
                consistency=spec.consistency.at(ds, temperature),
                flow_index=spec.flow_index.at(ds, temperature),
                density=water.density(temperature),
                name=f"{spec.name}, {ds:g}% DS",
                temperature=temperature,
                shear_rate_range=spec.shear_rate_range,
            )

    def pick(self, ds: float, temperature: float | None = None) -> Pick:
        spec = self.spec
        temperature, notices = check_conditions(
            ds, temperature, spec.ds_range, spec.temperature_range, self.settings
        )
        density, assumed = picked_density(ds, temperature, spec.solids_density, self.settings)
        notices += [
            NO_LIMITS,
            *(Notice("source-caution", text) for text in spec.cautions),
            *assumed,
        ]
        if not spec.depends_on_temperature:
            notices.append(_no_temperature_notice(temperature))
        fluid = replace(self.fluid_at(ds, temperature), density=density, warnings=tuple(notices))
        low, high = spec.ds_range
        basis = (
            f"The fluid is predicted by a ready-made correlation for {low:g} to {high:g}% dry "
            f"solids (DS). Its source is: {spec.source.rstrip('.')}."
        )
        return Pick(spec.name, ds, temperature, self.settings, basis, (fluid,))


def _no_temperature_notice(temperature: float) -> Notice:
    """Such a correlation does not say at what temperature it holds: a room's is the likeliest."""
    change = water.viscosity(temperature) / water.viscosity(DEFAULT_TEMPERATURE) - 1
    message = "This correlation takes no account of temperature."
    if abs(change) >= 0.005:
        message = say(
            "{cause} If it was measured at {room:temperature} and the stress follows the "
            "viscosity of water, the stress at {temperature:temperature} differs by {change:+.0%}.",
            cause=message,
            room=DEFAULT_TEMPERATURE,
            temperature=temperature,
            change=change,
        )
    return Notice("no-temperature-effect", message, by_effect(change))


def published(spec: CorrelationSpec, settings: PickSettings) -> PublishedCorrelation:
    if replace(settings, extrapolate=False, density=None) != PickSettings():
        raise InputError(
            say(
                "{name} is a ready-made correlation, with no samples behind it. Of the pick "
                "settings, only {flag.density} and {flag.extrapolate} apply: leave out the others.",
                name=spec.name,
            )
        )
    return PublishedCorrelation(spec, settings)
