"""The form field for each key of a job file. The keys themselves come from its specs."""

from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import Any

from srdb.common import choices
from srdb.common.documents import Spec
from srdb.common.labels import code_in_words, label_of
from srdb.common.measures import Measure
from srdb.hydraulics.components import ENTRANCES, SIZE_CHANGE_STYLES, materials, styles
from srdb.hydraulics.drive import DRIVERS, MOTOR_STANDARDS
from srdb.hydraulics.fluid import PARAMETERS
from srdb.hydraulics.sizes import catalogue
from srdb.jobs.cases import CaseSpec
from srdb.jobs.component_specs import COMPONENT_SPECS
from srdb.jobs.document import JobSpec
from srdb.jobs.fluid_spec import FluidSpec
from srdb.jobs.network.specs import JunctionSpec, LineSpec, NetworkCase, NetworkSpec, TankSpec
from srdb.jobs.pump_spec import ARRANGEMENTS, PUMP_TYPES, PumpSpec
from srdb.jobs.stock import stock
from srdb.jobs.study_specs import RUNS, STUDY_SPECS, VARIABLES
from srdb.store.browsing import sites_by_category
from srdb.store.categories import categories, pickable_first
from srdb.store.handle import Store

Field = dict[str, Any]

_UNITS = {
    "mm": "wall diameter roughness to bore thickness nozzle air_line bores inlet_bore outlet_bore",
    "m": "elevation end_elevation outlet_level level lowest_level length rise head altitude "
    "npsh_margin npsh_required air_valves",
    "l/s": "draw flow flow_range added_flow best_efficiency_flow pump_speed water_flow "
    "required_flow",
    "°C": "temperature ambient_temperature",
    "%": "stress_margin ds moisture from_ds efficiency band discount_rate",
    "Pa": "yield_stress static_yield_stress",
    "1/s": "shear_rate_range derate_shear_rate",
    "rpm": "speed rated_speed min_speed max_speed base_speed",
    "kg/m³": "density",
    "Pa·s": "viscosity",
    "Pa·sⁿ": "consistency",
    "°": "angle",
    "m/s": "velocity_range wave_speed",
    "m³": "tank_volume gas_volume volume",
    "s": "stop_time closing_time time duration",
    "kg·m²": "inertia",
    "gauge": "pressure",
    "with unit": "dose rating modulus motor_power relief_pressure",
    "a year": "hours",
    "per kWh": "energy_price",
    "kg/kWh": "carbon",
}
_KINDS = {
    "text": "size catalogue name notes label document revision manufacturer model site "
    "for_site since until",
    "values": "bores air_valves",
    "variations": "vary",
    "prices": "pipe_prices",
    "tick": "derate extrapolate blow damped continues rise_from_nodes follow_temperature",
    "range": "flow_range shear_rate_range velocity_range",
    "ticks": "pool",
    "curve": "curve",
    "points": "points",
}
_HINTS = {
    "pressure": "e.g. -60 kPa",
    "size": "e.g. PE100 180 SDR17",
    "catalogue": "e.g. PE100 SDR17",
    "rating": "e.g. 10 bar",
    "motor_power": "e.g. 11 kW",
    "dose": "e.g. 1.5 mg/l",
    "bores": (100, 150, 200),
    "tank_volume": "e.g. 100 l",
    "gas_volume": "at the duty",
    "inertia": "for surge",
    "since": "YYYY-MM-DD",
    "until": "YYYY-MM-DD",
    "limit": "all",
}
_CHOICES: dict[str, Iterable[str]] = {
    "material": materials(),
    "entrance": ENTRANCES,
    "limit": choices.LIMITS,
    "limits": choices.LIMIT_KINDS,
    "method": choices.FIT_METHODS,
    "form": choices.PICK_FORMS,
    "temperature_model": choices.TEMPERATURE_MODELS,
    "ramp": choices.RAMP_CHOICES,
    "surface": choices.SURFACES,
    "turbulent_method": choices.TURBULENT_METHODS,
    "fitting_reynolds": choices.FITTING_REYNOLDS,
    "vented": ("true", "false"),
    "check_as_given": ("true", "false"),
    "decimal": ("point", "comma"),
    "driver": DRIVERS,
    "motor_standard": MOTOR_STANDARDS,
    "arrangement": ARRANGEMENTS,
    "run": RUNS,
}
# The keys in view at first. The rest are one click away.
_MAIN = {
    "tank": "elevation level",
    "pipe": "length rise end_elevation diameter size material",
    "route": "diameter size material points",
    "air-valve": "inlet_bore outlet_bore",
    "vessel": "gas_volume volume",
    "bend": "style count",
    "valve": "style count",
    "tee": "style added_flow",
    "reducer": "to style",
    "expander": "to style",
    "orifice": "bore thickness count",
    "pump": "to",
    "fitting": "name k count",
}
_MAIN_IN_STUDY = {"size": "flow bores catalogue", "pumps": "flow hours energy_price"}
# Their choices are names, which are shown as they are. Any other's are codes.
_OWN_NAMES = ("stock", "category", "pool", "like", "site", "for_site", "size", "catalogue")
_ANY_FLUID = ["name", "density", "temperature", "static_yield_stress", "shear_rate_range", "notes"]
_PARAMETER_KEYS = {"model", *(key for keys in PARAMETERS.values() for key in keys)}


_SERIES = ("PE100 SDR17", "PE100 SDR11", "PVC SDR26", "steel sch40", "steel sch80")
_US_SUFFIXES = {
    "mm": "in",
    "m": "ft",
    "l/s": "gpm",
    "°C": "F",
    "kg/m³": "lb/ft3",
    "m/s": "ft/s",
    "Pa·s": "cP",
    "kPa": "psi",
    "m³": "gal",
    "kg·m²": "lb ft2",
    "Pa": None,  # a job file has no spelling for these two, so they are written in SI
    "Pa·sⁿ": None,
}


def us_units() -> dict[str, dict[str, Any]]:
    """By SI unit: its US label, how a job file spells that, and the conversion."""
    found = {}
    for unit, suffix in _US_SUFFIXES.items():
        zero, one = (Measure(number, unit).to("us") for number in (0.0, 1.0))
        factor = one.number - zero.number
        found[unit] = {"label": one.unit, "suffix": suffix, "factor": factor, "offset": zero.number}
    return found


@cache
def _sizes() -> dict[str, list[str]]:
    sizes = [
        size.name for series in _SERIES for size in catalogue(series) if 0.04 < size.bore < 0.5
    ]
    return {"catalogue": list(_SERIES), "size": sizes}


def choices_in(key: str) -> list[str]:
    return list(_CHOICES[key])


def _unit(key: str) -> str:
    return next((unit for unit, named in _UNITS.items() if key in named.split()), "")


def _fields(
    spec: type[Spec], keys: Iterable[str], main: str | None, **own_choices: Iterable[str]
) -> list[Field]:
    """Choices for a key that is free text are only suggestions."""
    first = list(keys) if main is None else main.split()
    fields = []
    for key in dict.fromkeys([*first, *keys]):
        options = own_choices.get(key, _CHOICES.get(key, _sizes().get(key)))
        kind = next((kind for kind, named in _KINDS.items() if key in named.split()), "number")
        known = spec.model_fields.get(key)
        has_default = known and not known.is_required() and not known.default_factory
        default = known.default if known and has_default else None
        fields.append(
            {
                "key": key,
                "label": label_of(key),
                "unit": _unit(key),
                "kind": "choice" if options is not None and kind == "number" else kind,
                "choices": list(options or ()),
                "words": {
                    own: code_in_words(own) for own in options or () if key not in _OWN_NAMES
                },
                "hint": _HINTS.get(key, default),
                "main": key in first,
            }
            | ({"variables": {name: _unit(name) for name in VARIABLES}} if key == "vary" else {})
        )
    return fields


def _components(stocked: list[str]) -> dict[str, list[Field]]:
    found = {}
    for kind, spec in COMPONENT_SPECS.items():
        keys = [key for key in spec.model_fields if key not in ("type", "file")]
        found[kind] = _fields(spec, keys, _MAIN[kind], style=styles(kind) or SIZE_CHANGE_STYLES)
        by_key = {field["key"]: field for field in found[kind]}
        by_key["material"]["hint"] = "as before"
        by_key.get("rise", {})["hint"] = None  # an elevation may give it
        by_key["diameter"]["label"], by_key["size"]["label"] = "Pipe bore", "Or its size"
    return found | {
        "stock": _fields(
            COMPONENT_SPECS["fitting"], ["name", "diameter", "notes"], "stock count", stock=stocked
        )
    }


def _fluids(stocked: list[str], pickable: list[str], sites: list[str]) -> dict[str, list[Field]]:
    picking = [
        key
        for key in FluidSpec.model_fields
        if key not in {*_PARAMETER_KEYS, "frozen", "follow_temperature"}
    ]
    by_category = _fields(
        FluidSpec,
        picking,
        "category ds temperature limit for_site",
        category=pickable,
        pool=pickable,
        like=pickable,
        site=sites,
        for_site=sites,
    )
    level = next(field for field in by_category if field["key"] == "level")  # not a tank's
    level |= {"label": "Level of the limits", "unit": "%", "hint": 95}
    return {
        "stock": _fields(
            FluidSpec, ["limit", "follow_temperature", *_ANY_FLUID], "stock", stock=stocked
        ),
        "category": by_category,
        **{
            model: _fields(FluidSpec, [*_ANY_FLUID, "ds"], " ".join(["name", "density", *keys]))
            for model, keys in PARAMETERS.items()
        },
    }


def form_fields(store: Store) -> dict[str, Any]:
    """For each kind of table, the fields of each of its variants."""
    items = stock(store)
    stocked = {
        kind: [item.name for item in items if item.kind == kind] for kind in choices.STOCK_KINDS
    }
    pickable = [found.name for found in pickable_first(categories(store)) if found.ds_range]
    top = [
        key
        for key in JobSpec.model_fields
        if key not in ("components", "fluids", "pumps", "cases", "studies")
    ]
    sites = sorted({*chain(*sites_by_category(store).values())})
    running = ["name", "arrangement", "count", "driver", "notes"]
    return {
        "job": _fields(JobSpec, top, "name label flow temperature"),
        "component": _components(stocked["component"]),
        "fluid": _fluids(stocked["fluid"], pickable, sites),
        "pump": {
            "curve": _fields(
                PumpSpec,
                PumpSpec.model_fields,
                "name type rated_speed speed motor_power inertia curve",
                type=PUMP_TYPES,
            ),
            "stock": _fields(PumpSpec, running, "stock speed", stock=stocked["pump"]),
        },
        "case": {"case": _fields(CaseSpec, CaseSpec.model_fields, "name level ds temperature")},
        "network": _fields(
            NetworkSpec,
            [key for key in [*top, "check_as_given"] if key in NetworkSpec.model_fields],
            "name label temperature",
        ),
        "tank": {"tank": _fields(TankSpec, TankSpec.model_fields, "name elevation level")},
        "junction": {"junction": _fields(JunctionSpec, ["notes"], "name elevation draw")},
        "line": {"line": _fields(LineSpec, ["required_flow", "notes"], "name from to")},
        "networkCase": {"case": _fields(NetworkCase, NetworkCase.model_fields, "name closed")},
        "pipe": [
            *_fields(JobSpec, [], "flow"),
            *_fields(COMPONENT_SPECS["pipe"], [], "diameter size length rise material roughness"),
            *_fields(JobSpec, [], "turbulent_method"),
        ],
        "study": {
            name: _fields(spec, spec.model_fields, _MAIN_IN_STUDY.get(name))
            for name, spec in STUDY_SPECS.items()
        },
    }
