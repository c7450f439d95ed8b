"""Running a design study by name, from a job's own settings and any given beside them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from srdb.common.documents import DocumentError, Problem, checked
from srdb.common.records import Progress, no_progress
from srdb.jobs import solving
from srdb.jobs.job import Job
from srdb.jobs.studies.costs import Costs
from srdb.jobs.studies.doser import doser
from srdb.jobs.studies.pump_ranking import rank_pumps
from srdb.jobs.studies.sizing import size
from srdb.jobs.studies.speed import speed
from srdb.jobs.studies.sweep import sweep
from srdb.jobs.studies.thickest import thickest
from srdb.jobs.studies.vacuum import vacuum
from srdb.jobs.study_specs import STUDY_SPECS
from srdb.reports.view import View, scaled
from srdb.reports.views.studies.doser import doser_view
from srdb.reports.views.studies.sizing import pump_ranking_view, size_view
from srdb.reports.views.studies.speed import speed_view
from srdb.reports.views.studies.spread import spread_view
from srdb.reports.views.studies.sweep import sweep_view
from srdb.reports.views.studies.thickest import thickest_view
from srdb.reports.views.studies.vacuum import vacuum_view
from srdb.store.handle import Store


def study_view(
    job: Job,
    store: Store,
    name: str,
    given: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> View:
    view = _run(job, store, name, given, progress)
    return replace(view, notes=[*view.notes, *job.scope_notes])


def _run(
    job: Job, store: Store, name: str, given: Mapping[str, Any] | None, progress: Progress
) -> View:
    problems: list[Problem] = []
    own = dict(job.studies.get(name, {}))
    if given and given.get("catalogue", own.get("catalogue")) != own.get("catalogue"):
        own = {
            key: own[key] for key in own if key not in ("bores", "pipe_prices")
        }  # another pipe's
    spec = checked(STUDY_SPECS[name], {**own, **(given or {})}, (), problems)
    if spec is None:
        raise DocumentError(problems)
    settings = dict(vars(spec))
    if name in ("size", "pumps"):
        prices = {key: settings.pop(key) for key in vars(Costs())}
        fractions = {key: scaled(prices[key], 0.01) for key in ("efficiency", "discount_rate")}
        settings["costs"] = Costs(**prices | fractions)
    match name:
        case "sweep":
            return sweep_view(sweep(job, **settings, progress=progress))
        case "speed":
            return speed_view(job, speed(job, **settings))
        case "thickest":
            return thickest_view(thickest(job, **settings))
        case "size":
            return size_view(size(job, **settings))
        case "pumps":
            return pump_ranking_view(rank_pumps(job, store, **settings))
        case "vacuum":
            return vacuum_view(job, vacuum(job, **settings), settings["blow"])
        case "doser":
            return doser_view(doser(job, **settings | {"band": settings["band"] / 100}))
    return spread_view(solving.spread(job))
