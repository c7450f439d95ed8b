"""The published sludges that ship with srdb, near one DS%."""

import tomllib
from dataclasses import replace
from typing import Any, NamedTuple

import srdb_data
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.stock import stock_entry
from srdb.picker.picking import pick
from srdb.store.built_in import built_in_categories, built_in_correlations
from srdb.store.correlation_file import parse_correlation
from srdb.store.handle import Store

NEAR = 2.0  # a single published sample counts within this factor of the DS%


class Published(NamedTuple):
    """`table` is the entry that puts it in a job."""

    fluid: Fluid
    source: str
    table: dict[str, Any]


def published_near(ds: float, temperature: float) -> list[Published]:
    """A correlation counts only where it covers these conditions."""
    fluids = []
    for name, entry in tomllib.loads(srdb_data.text("fluids.toml")).items():
        if 1 / NEAR <= entry.get("ds", 0) / ds <= NEAR:
            (fluid,) = stock_entry(Store(), name, temperature=temperature).fluids
            fluids.append(Published(fluid, entry["source"], {"stock": name}))
    for name, text in built_in_correlations().items():
        spec = parse_correlation(text)
        if _covers(spec.ds_range, ds) and _covers(spec.temperature_range, temperature):
            mean = pick(Store(), name, ds=ds, temperature=temperature).mean
            fluids.append(Published(mean, spec.source, {"category": name, "ds": ds}))
    for name, category in built_in_categories().items():
        solids = [rheogram.sample.ds for rheogram in category.rheograms]
        if _covers((min(solids), max(solids)), ds):
            table = {"category": name, "ds": ds, "extrapolate": True}
            fluids.append(Published(*_as_shipped(name, ds, temperature), table))
    return fluids


def _covers(span: tuple[float, float], value: float) -> bool:
    return span[0] <= value <= span[1]


def _as_shipped(name: str, ds: float, temperature: float) -> tuple[Fluid, str]:
    """From the samples that ship, and none that a user has added to the category."""
    from srdb.picker.correlation import correlation_from  # these load scipy
    from srdb.picker.gathering import evidence_from
    from srdb.picker.settings import PickSettings

    shipped = built_in_categories()[name].rheograms
    evidence = evidence_from(name, shipped, PickSettings(extrapolate=True))
    mean = correlation_from(evidence).pick(ds, temperature).mean
    return replace(mean, limit=None), "; ".join(dict.fromkeys(evidence.reported_by.values()))
