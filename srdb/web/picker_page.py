"""Picking a fluid, beside the evidence for it."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, render_template, request

from srdb.jobs.fluid_spec import sample_rows
from srdb.jobs.stock import save_pick
from srdb.picker.comparison import compare
from srdb.picker.correlation import Correlation
from srdb.picker.picked import Pick, Source
from srdb.picker.picking import find_source
from srdb.picker.settings import PickSettings
from srdb.picker.temperature import effect_in
from srdb.picker.validation import validate_evidence
from srdb.reports.view import Table, view_or_refusal
from srdb.reports.views.picker.comparison import comparison_view
from srdb.reports.views.picker.correlation import correlation_view, solids_chart
from srdb.reports.views.picker.pick import pick_view
from srdb.reports.views.picker.temperature import temperature_view
from srdb.reports.views.picker.validation import validation_view
from srdb.store.browsing import sites_by_category
from srdb.store.categories import categories, pickable_first
from srdb.web.requests import sent, sent_fields, shown, store

routes = Blueprint("picker", __name__)

_FIELDS = {
    **dict.fromkeys(
        (
            "category",
            "method",
            "form",
            "temperature_model",
            "ramp",
            "pool",
            "like",
            "site",
            "for_site",
            "limits",
            "since",
            "until",
        )
    ),
    "ds": "percent",
    "temperature": "temperature",
    "density": "density",
    "level": "percent",
    "min_rate": "shear rate",
    "max_rate": "shear rate",
}


@routes.get("/picker")
def page() -> str:
    found = categories(store())
    return render_template(
        "picker.html",
        ready=[c for c in pickable_first(found) if c.ds_range],
        empty=[c for c in found if not c.ds_range],
        chosen=request.args.get("category"),
        sites=sites_by_category(store()),
        defaults=PickSettings(),
    )


def _pick() -> tuple[Source, Pick]:
    given = sent_fields(_FIELDS, "category", "ds")
    category = given.pop("category")
    ds = given.pop("ds")
    temperature = given.pop("temperature", None)
    low, high = PickSettings.shear_rate_range
    rates = given.pop("min_rate", low), given.pop("max_rate", high)
    settings = PickSettings(shear_rate_range=rates, extrapolate=sent("extrapolate", False), **given)
    source = find_source(store(), category, settings)
    return source, source.pick(ds, temperature)


@routes.post("/picker/pick")
def pick() -> dict[str, str]:
    source, found = _pick()
    evidence: dict[str, Any] = {"view": pick_view(found)}
    if isinstance(source, Correlation):
        evidence = {
            "view": pick_view(found, [solids_chart(source, found.temperature, found.ds)]),
            "validation": view_or_refusal(
                "Validation", lambda: validation_view(validate_evidence(source.evidence))
            ),
            "correlation": correlation_view(source),
            "samples": Table(
                sample_rows(found),
                "sample category ds_percent site date synthetic reported_by credit",
            ),
        }
        if source.evidence.temperature_fit:
            evidence["temperature"] = temperature_view(effect_in(source.evidence))
        # The pick has graded the evidence's warnings at its own temperature.
        said = {*found.warnings, *source.evidence.warnings}
        for name in evidence.keys() & {"validation", "temperature"}:
            evidence[name] = evidence[name].without(said)
    return {"html": render_template("pick.html", **evidence)}


@routes.post("/picker/save")
def save() -> dict[str, str]:
    item = save_pick(store(), sent_fields({"name": None}, "name")["name"], _pick()[1])
    return {"message": f"Saved '{item.name}'. A job can now take it from stock."}


@routes.post("/picker/use")
def use() -> dict[str, Any]:
    """The pick as a job's fluid. It gives no temperature, so it follows the job's."""
    found, usual = _pick()[1], asdict(PickSettings())
    settings = {key: own for key, own in asdict(found.settings).items() if own != usual[key]}
    fluid = {"category": found.category, "ds": found.ds, **settings}
    return {"fluid": fluid, "temperature": found.temperature if sent("temperature", "") else None}


@routes.post("/picker/compare")
def compare_two() -> dict[str, str]:
    kinds = dict.fromkeys(("first", "first_site", "second", "second_site"))
    given = sent_fields(kinds, "first", "second")
    first, second = (
        "@".join(filter(None, [given[key], given.get(f"{key}_site")]))
        for key in ("first", "second")
    )
    return {"html": shown(comparison_view(compare(store(), first, second)))}
