"""Correlations given as coefficients: the published ones, and a user's own."""

from dataclasses import dataclass, replace

from srdb.common.errors import InputError, Notice, about
from srdb.common.messages import say
from srdb.hydraulics.fluid import Fluid
from srdb.picker.picked import Pick, check_conditions, picked_density
from srdb.picker.settings import PickSettings
from srdb.store.correlation_file import CorrelationSpec

NO_LIMITS = Notice(
    "no-prediction-limits",
    "A ready-made correlation has no prediction limits: your sludge may lie far from this.",
)


@dataclass(frozen=True)
class PublishedCorrelation:
    spec: CorrelationSpec
    settings: PickSettings

    @property
    def ds_range(self) -> tuple[float, float]:
        return self.spec.ds_range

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
            notices.append(
                Notice("no-temperature-effect", "This correlation takes no account of temperature.")
            )
        with about(
            say(
                "{name} at {ds:g}% DS and {temperature:temperature}",
                name=spec.name,
                ds=ds,
                temperature=temperature,
            )
        ):
            fluid = Fluid(
                "herschel-bulkley" if spec.yield_stress else "power-law",
                yield_stress=spec.yield_stress.at(ds, temperature) if spec.yield_stress else 0.0,
                consistency=spec.consistency.at(ds, temperature),
                flow_index=spec.flow_index.at(ds, temperature),
                density=density,
                name=f"{spec.name}, {ds:g}% DS",
                temperature=temperature,
                shear_rate_range=spec.shear_rate_range,
                warnings=tuple(notices),
            )
        basis = f"{spec.source}; for {spec.ds_range[0]:g}-{spec.ds_range[1]:g}% DS."
        return Pick(spec.name, ds, temperature, self.settings, basis, (fluid,))


def published(spec: CorrelationSpec, settings: PickSettings) -> PublishedCorrelation:
    if replace(settings, extrapolate=False, density=None) != PickSettings():
        raise InputError(
            f"{spec.name} is a ready-made correlation, with no samples behind it. Of the pick "
            "settings, only density and extrapolate apply."
        )
    return PublishedCorrelation(spec, settings)
