"""The checks of a design, and their verdict."""

from collections.abc import Sequence
from dataclasses import fields

from srdb.common.errors import listed
from srdb.common.measures import Measure
from srdb.common.messages import figure, joined, say, sentences
from srdb.jobs.checking.catalogue import CAN_FAIL, NAMES
from srdb.jobs.checking.findings import (
    FAIL,
    NOT_CHECKED,
    PASS,
    REVIEW,
    WHOLE_NETWORK,
    Check,
    verdict,
)
from srdb.jobs.stock import OTHER_TEMPERATURE
from srdb.reports.view import Row, Table, View

AS_GIVEN = "as given"
_KEYS = "check result value allowed unit case fluid finding"
_RESULTS = {PASS: "pass", FAIL: "fail", REVIEW: "review", NOT_CHECKED: "not checked"}
_OPENINGS = {
    PASS: "Passes{at}.",
    FAIL: "Fails{at}: {checks}.",
    REVIEW: "No failures{at}, but it cannot be passed without a review.",
    NOT_CHECKED: "No failures{at}, but some checks need more data.",
}


def check_view(checks: Sequence[Check], units: str = "si") -> View:
    rows = [{own.name: getattr(found, own.name) for own in fields(found)} for found in checks]
    has_cases = any(found.case for found in checks)
    if any(found.pump == WHOLE_NETWORK for found in checks):
        shown = [_shown(found, units, has_cases) for found in checks]
        table = Table(shown, _KEYS.replace("check", "check pump"))
        return View("Checks", rows, [table], answer=verdict_text(checks), named_by=("fluid",))
    pumps = list(dict.fromkeys(found.pump for found in checks))
    tables, answers = [], []
    for pump in pumps:
        own, heading = [found for found in checks if found.pump == pump], pump * (len(pumps) > 1)
        tables.append(Table([_shown(found, units, has_cases) for found in own], _KEYS, heading))
        answers.append(joined([heading, verdict_text(own)], ": "))
    return View("Checks", rows, tables, answer=sentences(*answers), named_by=("fluid",))


def _shown(found: Check, units: str, has_cases: bool) -> Row:
    value, allowed = (
        Measure(number, found.unit or "").to(units) for number in (found.value, found.allowed)
    )
    mend = say("In this case, {changes} would mend it.", changes=joined(found.remedies, ", or "))
    return {
        "check": NAMES[found.check],
        "pump": "" if found.pump == WHOLE_NETWORK else found.pump,
        "result": _RESULTS[found.result],
        "value": value.number,
        "allowed": allowed.number,
        "unit": value.unit if found.value is not None or found.allowed is not None else None,
        "case": found.case or (AS_GIVEN if has_cases else None),
        "fluid": found.fluid,
        "finding": sentences(found.detail, mend if found.remedies else ""),
    }


def _figures(found: Check, with_pump: bool) -> str:
    pump = found.pump if with_pump and found.pump != WHOLE_NETWORK else ""
    running = f"{found.pumps_running} running" if found.pumps_running else ""
    where = joined([pump, running, found.fluid, found.case or ""])
    if found.value is None or not found.allowed or found.check == "curve":
        return say("{check} ({where})", check=NAMES[found.check], where=where)
    return say(
        "{check}, {value} against {allowed} ({where})",
        check=NAMES[found.check],
        value=figure(found.value, found.unit or ""),
        allowed=figure(found.allowed, found.unit or ""),
        where=where,
    )


def _other_temperatures(checks: Sequence[Check]) -> list[str]:
    notices = (notice for found in checks for notice in found.warnings)
    return [notice.message for notice in notices if notice.code == OTHER_TEMPERATURE]


def standing(checks: Sequence[Check]) -> str:
    """The result of them all. It is never a pass while something that can fail is in doubt."""
    grave = (*CAN_FAIL, "slack-flow")
    results = [own.result for own in checks if own.result != REVIEW or own.check in grave]
    return verdict([PASS, *results, *([REVIEW] if _other_temperatures(checks) else [])])


def verdict_text(checks: Sequence[Check]) -> str:
    by_result = {
        result: [found for found in checks if found.result == result] for result in _RESULTS
    }
    several = len({found.pump for found in checks}) > 1
    flow = next((found for found in checks if found.check == "flow"), None)
    at = ""
    if flow and flow.allowed and flow.pump != WHOLE_NETWORK:
        at = " at " + figure(flow.allowed, "l/s")
    failed = [_figures(found, several) for found in by_result[FAIL]]
    opening = say(_OPENINGS[standing(checks)], at=at, checks=joined(failed, "; "))
    said = [opening, *_other_temperatures(checks)[:1]]
    beyond = [
        _figures(found, several)
        for found in by_result[REVIEW]
        if found.check in CAN_FAIL
        and (found.allowed or 0) > 0
        and found.usage > 1
        and found.unit == "kPa"
    ]
    if beyond:
        said.append(say("It may well fail: {checks}.", checks=joined(beyond, "; ")))
    elif not failed and (measured := [f for f in by_result[PASS] if f.allowed and f.value]):
        closest = max(measured, key=lambda found: (found.check != "curve", found.usage))
        said.append(say("Closest: {check}.", check=_figures(closest, several)))
    for result, heading in ((REVIEW, "To review"), (NOT_CHECKED, "Not checked")):
        if names := dict.fromkeys(NAMES[found.check] for found in by_result[result]):
            said.append(f"{heading}: {listed(names, len(NAMES))}.")
    return sentences(*said)
