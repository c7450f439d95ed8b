"""The start page: one pipe's head from whatever is known, and the user's recent work."""

from typing import Any

from flask import Blueprint, render_template

from srdb.jobs.editing import document_of, text_of
from srdb.jobs.estimating.estimate import Estimate
from srdb.jobs.estimating.first_answer import first_answer
from srdb.reports.views.hydraulics.pipe import pipe_view
from srdb.reports.views.jobs.estimate import estimate_view
from srdb.store.categories import categories, pickable_first
from srdb.web.job_page import saved_rows
from srdb.web.requests import sent, sent_fields, shown, store

routes = Blueprint("start", __name__)

_MOST_RECENT = 6
_FIELDS = {
    "ds": "percent",
    "flow": "flow",
    "diameter": "diameter",
    "length": "length",
    "rise": "length",
    "roughness": "diameter",
    "temperature": "temperature",
    "density": "density",
    "stress": "stress",
    "viscosity": "viscosity",
    "shear_rate": "shear rate",
}


@routes.get("/estimate")
@routes.get("/start")
def page() -> str:
    recent = sorted(saved_rows(), key=lambda job: str(job["saved_at"]), reverse=True)
    return render_template(
        "start.html", categories=pickable_first(categories(store())), recent=recent[:_MOST_RECENT]
    )


@routes.post("/estimate/results")
def results() -> dict[str, Any]:
    given = sent_fields(_FIELDS, "ds", "flow", "diameter", "length")
    answer = first_answer(store(), sent("category", ""), given)
    if isinstance(answer.found, Estimate):
        view = estimate_view(answer.found)
    else:
        losses = [answer.loss_at(fluid, given["flow"]) for fluid in answer.found.fluids]
        view = pipe_view(losses, given["flow"], answer.loss_at, [answer.found.basis])
    return {"html": shown(view), "job": document_of(text_of(answer.job))}
