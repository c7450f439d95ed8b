"""Calibrating a job's fluid on an uploaded log or typed readings, and keeping the result."""

from dataclasses import replace
from typing import Any

import numpy as np
from flask import Blueprint

from srdb.common.documents import DocumentError, Problem
from srdb.common.errors import InputError, choose
from srdb.common.messages import say
from srdb.jobs.calibration.factor import Calibration, calibrate
from srdb.jobs.calibration.keeping import save_calibration, store_calibration
from srdb.jobs.job import Job, parse_job
from srdb.readers.logs.plant_log import PlantLog, parse_log
from srdb.reports.views.jobs.calibration import calibration_view
from srdb.web.job_page import draft_text
from srdb.web.read_options import read_options, reading_form
from srdb.web.requests import problem_rows, sent, sent_fields, shown, store, typed, uploads, words

routes = Blueprint("calibrating", __name__)

TYPED_READINGS = 5
_INVITATION = (
    '<p class="note">Describe the running line, with any fluid that is roughly right. Then choose '
    "its log of flow and pressure, or type three readings or more.</p>"
)


def _form() -> dict[str, Any]:
    return sent("calibration", {})


def _log() -> PlantLog | None:
    for name, content in uploads("log"):
        return parse_log(content, name, read_options(_form(), "log"))
    kinds = {f"{key}_{n}": key for n in range(TYPED_READINGS) for key in ("flow", "pressure")}
    values = typed(_form(), kinds)
    rows = sorted({key[-1] for key in values})
    names = [f"{key}_{n}" for n in rows for key in ("flow", "pressure")]
    if lacking := [
        Problem((name,), "Enter both the flow and the pressure of this reading.")
        for name in names
        if name not in values
    ]:
        raise DocumentError(lacking)
    flows, pressures = np.array([values[name] for name in names]).reshape(-1, 2).T
    return PlantLog(flows, pressures) if rows else None


def _calibrated(job: Job, log: PlantLog) -> list[Calibration]:
    given = typed(_form(), dict.fromkeys(("at", "fluid")))
    if given.get("at") == "(deleted)":
        raise InputError(say("The gauge's component is gone. Choose another under {flag.at}."))
    if "fluid" in given:
        name = choose(given["fluid"], [entry.name for entry in job.entries], "fluid")
        job = replace(job, entries=tuple(entry for entry in job.entries if entry.name == name))
    return calibrate(job, log, at=given.get("at"))


def calibration_answer(job: Job) -> dict[str, Any]:
    """With the names that its form offers, even where it is refused."""
    answer: dict[str, Any] = {"fluidNames": [entry.name for entry in job.entries]}

    def form(refusal: object = "") -> dict[str, str]:
        logs = uploads("log")
        return {"form": reading_form("log", logs[0][1], _form(), refusal)} if logs else {}

    try:
        if (log := _log()) is None:
            return answer | {"html": _INVITATION}
        found = _calibrated(job, log)
    except InputError as error:
        problems = problem_rows(error) if isinstance(error, DocumentError) else []
        refusal = "Complete the marked readings." if problems else words(error)
        return answer | form(error) | {"refusal": refusal, "formProblems": problems}
    can_keep = any(calibration.fluid for calibration in found)
    return answer | form() | {"html": shown(calibration_view(found, log)), "canKeep": can_keep}


@routes.post("/job/calibration/<any(stock, sample):where>")
def keep(where: str) -> dict[str, Any]:
    job, log = parse_job(draft_text(), store(), folder=None), _log()
    if log is None:
        raise InputError("Choose a log first.")
    job = job.in_case(case) if (case := sent("case", "")) else job
    found = _calibrated(job, log)
    if len(found) > 1:
        raise InputError(
            say("The job has several fluids. Choose the one to keep with {flag.fluid}.")
        )
    if where == "stock":
        item = save_calibration(store(), sent_fields({"name": None}, "name")["name"], found[0])
        place = [entry.name for entry in job.entries].index(found[0].given.name)
        message = f"Saved '{item.name}' to stock. It is now this job's fluid, at its temperature."
        return {"stock": item.name, "place": place, "message": message}
    kinds = {**dict.fromkeys(("sample", "site", "category")), "ds": "percent"}
    given = sent_fields(kinds, "sample", "site")
    stored = store_calibration(store(), given.pop("sample"), found[0], **given)
    said = [f"Stored. In the Picker, choose the site '{stored.sample.site}'."]
    return {"message": " ".join([*said, *(words(n.message) for n in stored.curve.warnings)])}
