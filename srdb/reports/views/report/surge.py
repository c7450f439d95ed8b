"""The transients that a report shows: those of the case that governs each pump's check of surge."""

from collections.abc import Sequence
from dataclasses import replace

from srdb.common.errors import SYNTHETIC, InputError
from srdb.common.messages import sentences
from srdb.hydraulics.surge.result import Surge, surges_of
from srdb.jobs.checking.findings import WHOLE_NETWORK, Check, Finding
from srdb.jobs.checking.points import Point
from srdb.jobs.checking.surge_check import trials_at
from srdb.reports.view import View
from srdb.reports.views.hydraulics.surge import surge_view


def surge_sections(
    checks: Sequence[Check], points: Sequence[Point], datum: float = 0
) -> list[View]:
    """One for each event. The check's own row gives their warnings."""
    governing = {(row.pump, row.case, row.pumps_running) for row in checks if row.check == "surge"}
    by_event: dict[str, list[Surge]] = {}
    for point in points:
        if (point.subject, point.case, point.fewer and point.fewer.running) in governing:
            for found in _surges_at(point):
                labels = tuple(own for own in found.warnings if own == SYNTHETIC)
                by_event.setdefault(found.event, []).append(replace(found, warnings=labels))
    is_network = points[0].subject == WHOLE_NETWORK
    views = [_brief(surge_view(own, datum, is_network=is_network)) for own in by_event.values()]
    if len(views) > 1:
        return [replace(view, title=f"Surge {number}") for number, view in enumerate(views, 1)]
    return views


def _brief(view: View) -> View:
    """The envelope and the assumptions. Its further tables go to the appendix, with no trace."""
    tables = [replace(table, is_long=True) for table in view.tables]
    return replace(
        view, tables=tables, notes=[sentences(*view.notes)], draw=lambda: view.draw()[:-1]
    )


def _surges_at(point: Point) -> list[Surge]:
    trials, found = trials_at(point), []
    name = "" if point.subject == WHOLE_NETWORK else point.subject
    bare = Surge(
        fluid=point.fluid,
        case=point.case,
        pump_name=name,
        status="ok",
        warnings=point.fluid.warnings,
    )
    for trial in () if isinstance(trials, Finding) else trials:
        event = trial.event.traced(trial.transient.system)
        try:
            found += surges_of(bare, trial.transient, event, trial.transient.refined(event))
        except InputError:  # the check's row says why
            continue
    return found
