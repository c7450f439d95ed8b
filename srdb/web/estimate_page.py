"""An estimate of one pipe's head, for a user with no data."""

from flask import Blueprint, render_template

from srdb.jobs.estimating.estimate import estimate_pipe
from srdb.reports.views.jobs.estimate import estimate_view
from srdb.web.requests import sent_fields, shown

routes = Blueprint("estimate", __name__)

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
def page() -> str:
    return render_template("estimate.html")


@routes.post("/estimate/results")
def results() -> dict[str, str]:
    given = sent_fields(_FIELDS, "ds", "flow", "diameter", "length")
    return {"html": shown(estimate_view(estimate_pipe(**given)))}
