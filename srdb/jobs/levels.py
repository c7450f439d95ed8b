"""The rises of pipes that give an elevation instead."""

import math
from collections.abc import Sequence

from srdb.common.documents import Place, Problem
from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.hydraulics.straight_pipe import check_run
from srdb.jobs.component_specs import Part, Pipe, Route, Tank

SAME_LEVEL = 0.3  # m
_SAME_POINT = 0.05  # m
Ends = tuple[float, float]  # the elevations of a network line's nodes


def rise_of(part: Part | None) -> float:
    if isinstance(part, Route) and part.points:
        return part.points[-1][1] - part.points[0][1]
    return part.rise * part.count if isinstance(part, Pipe) else 0.0


def inlet_elevation(parts: Sequence[Part | None]) -> float | None:
    """That of a job's first tank, if it gives one."""
    return parts[0].elevation if parts and isinstance(parts[0], Tank) else None


def with_rises(
    parts: Sequence[Part | None],
    problems: list[Problem],
    place: Place = ("components",),
    ends: Ends | None = None,
) -> list[Part | None]:
    """The parts, with a rise for each pipe that says where it ends. None is a refused part."""
    level = ends[0] if ends else inlet_elevation(parts)
    must_meet_survey = not ends and level is not None
    settled = list(parts)
    for number, part in enumerate(parts):
        if part is None:
            break  # no later level is known, and one fault must not raise many
        key = "elevation"
        try:
            if isinstance(part, Pipe) and (part.rise_from_nodes or part.end_elevation is not None):
                key = "rise_from_nodes" if part.rise_from_nodes else "end_elevation"
                rise = _rise(part, level, parts[number + 1 :], ends) / part.count
                check_run(part.length, rise)
                settled[number] = part.model_copy(update={"rise": rise})
            elif isinstance(part, Route) and part.points:
                key, surveyed = "points", part.points[0][1]
                if part.continues:
                    _check_continues(part.points[0], parts[:number])
                level = surveyed if level is None else level
                if must_meet_survey:
                    _check_step("The survey starts", surveyed, level)
                must_meet_survey = False
            elif isinstance(part, Tank) and part.elevation is not None:
                _check_step("This tank is", part.elevation, _known(level))
        except InputError as error:
            problems.append(Problem((*place, number, key), str(error)))
            break
        if level is not None:
            level += rise_of(settled[number])
    return settled


def _known(level: float | None) -> float:
    if level is None:
        raise InputError(
            say("The line's own level is not known. Give its first tank an {key.elevation}.")
        )
    return level


def _rise(
    pipe: Pipe, level: float | None, later: Sequence[Part | None], ends: Ends | None
) -> float:
    if pipe.end_elevation is not None:
        return pipe.end_elevation - _known(level)
    if ends is None:
        raise InputError("Only a network's lines have nodes. Give this pipe its rise.")
    if any(
        isinstance(part, Pipe) and (part.rise_from_nodes or part.end_elevation is not None)
        for part in later
    ):
        raise InputError(
            "This pipe takes whatever rise the others leave, so each pipe after it must give its "
            "own rise."
        )
    return ends[1] - _known(level) - sum(map(rise_of, later))


def _check_continues(start: tuple[float, float], before: Sequence[Part | None]) -> None:
    ends = [part.points[-1] for part in before if isinstance(part, Route) and part.points]
    if ends and math.dist(start, ends[-1]) > _SAME_POINT:
        raise InputError(
            say(
                "This route continues the one before it, which ends at chainage "
                "{chainage:length.6} and a level of {level:length.6}. Make it start there. If the "
                "survey before it is now the whole main, delete this route, and the air valve or "
                "vessel that stood between them. Then place that again.",
                chainage=ends[-1][0],
                level=ends[-1][1],
            )
        )


def _check_step(what: str, stated: float, reached: float) -> None:
    if abs(stated - reached) > SAME_LEVEL:
        raise InputError(
            say(
                "{what} at {stated:length.5}, but the line is then at {reached:length.5}. Give a "
                "pipe before it the rise between them, or correct the first tank's elevation.",
                what=what,
                stated=stated,
                reached=reached,
            )
        )
