"""The loss in one pipe, with no job."""

from typing import Any

from flask import Blueprint, render_template

from srdb.common.documents import DocumentError, Problem
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS
from srdb.hydraulics.straight_pipe import PipeLoss, pipe_loss
from srdb.jobs.editing import text_of
from srdb.jobs.job import parse_job
from srdb.reports.views.hydraulics.pipe import pipe_view
from srdb.web.fields import form_fields
from srdb.web.requests import sent, shown, store

routes = Blueprint("pipe", __name__)

_OF_A_JOB = ("flow", "turbulent_method")


@routes.get("/pipe")
def page() -> str:
    return render_template("pipe.html", fields=form_fields(store()))


@routes.post("/pipe/results")
def results() -> dict[str, str]:
    """It is read as a job of one pipe, so that it is refused in the same words."""
    given: dict[str, Any] = sent("pipe", {})
    top = {key: given[key] for key in _OF_A_JOB if key in given}
    part = {key: value for key, value in given.items() if key not in _OF_A_JOB} | {"type": "pipe"}
    problems = [] if "flow" in given else [Problem(("flow",), "This is needed.")]
    try:
        text = text_of({**top, "components": [part], "fluids": [sent("fluid", {})]})
        job = parse_job(text, store(), folder=None)
    except DocumentError as error:
        problems += error.problems
    if problems:
        raise DocumentError(problems)
    (pipe,), flow = job.pipeline.components, job.design_flow()

    def loss_at(fluid: Fluid, rate: float) -> PipeLoss:
        return pipe_loss(
            fluid,
            flow=rate,
            diameter=pipe.diameter,
            length=pipe.length * pipe.count,
            rise=pipe.rise * pipe.count,
            roughness=None if ASSUMED_ROUGHNESS in job.pipeline.warnings else pipe.roughness,
            turbulent_method=job.pipeline.turbulent_method,
        )

    losses = [loss_at(fluid, flow) for fluid in job.fluids]
    return {"html": shown(pipe_view(losses, flow, loss_at, [job.entries[0].basis]))}
