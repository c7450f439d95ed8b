"""The checks of a design, and their verdict."""

from collections.abc import Sequence
from dataclasses import asdict

from srdb.common.errors import listed
from srdb.jobs.checking.catalogue import CAN_FAIL
from srdb.jobs.checking.findings import FAIL, NOT_CHECKED, PASS, REVIEW, WHOLE_NETWORK, Check
from srdb.reports.columns import Measure
from srdb.reports.prose import with_units
from srdb.reports.view import Row, Table, View

AS_GIVEN = "as given"
_KEYS = "check result value allowed unit case fluid finding"


def check_view(checks: Sequence[Check], units: str = "si") -> View:
    rows = [
        {**asdict(found), "remedies": found.remedies, "warnings": found.warnings}
        for found in checks
    ]
    has_cases = any(found.case for found in checks)
    if any(found.pump == WHOLE_NETWORK for found in checks):
        shown = [_shown(found, units, has_cases) for found in checks]
        table = Table(shown, _KEYS.replace("check", "check pump"))
        return View("Checks", rows, [table], answer=verdict_text(checks, units))
    pumps = list(dict.fromkeys(found.pump for found in checks))
    tables = [
        Table(
            [_shown(found, units, has_cases) for found in checks if found.pump == pump],
            _KEYS,
            pump if len(pumps) > 1 else "",
        )
        for pump in pumps
    ]
    answers = [
        (f"{pump}: " if len(pumps) > 1 else "")
        + verdict_text([found for found in checks if found.pump == pump], units)
        for pump in pumps
    ]
    return View("Checks", rows, tables, answer=" ".join(answers))


def _shown(found: Check, units: str, has_cases: bool) -> Row:
    value, allowed = (
        Measure(number, found.unit or "").to(units) for number in (found.value, found.allowed)
    )
    mend = f" In this case, {', or '.join(found.remedies)} would mend it." if found.remedies else ""
    return {
        "check": found.check,
        "pump": "" if found.pump == WHOLE_NETWORK else found.pump,
        "result": found.result,
        "value": value.number,
        "allowed": allowed.number,
        "unit": value.unit,
        "case": found.case or (AS_GIVEN if has_cases else None),
        "fluid": found.fluid,
        "finding": with_units(found.detail + mend, units),
    }


def _figures(found: Check, units: str, with_pump: bool) -> str:
    pump = found.pump if with_pump and found.pump != WHOLE_NETWORK else None
    running = found.pumps_running and f"{found.pumps_running} running"
    where = ", ".join(filter(None, [pump, running or None, found.fluid, found.case]))
    if found.value is None or not found.allowed or found.check == "curve":
        return f"{found.check} ({where})"
    value, allowed = (
        Measure(number, found.unit or "").to(units) for number in (found.value, found.allowed)
    )
    return f"{found.check}, {value.text} against {allowed} ({where})"


def verdict_text(checks: Sequence[Check], units: str) -> str:
    """Never a bare pass while something is unchecked or wants review."""
    by_result = {
        result: [found for found in checks if found.result == result]
        for result in (FAIL, REVIEW, NOT_CHECKED, PASS)
    }
    several = len({found.pump for found in checks}) > 1
    flow = next((found for found in checks if found.check == "flow"), None)
    is_one_flow = flow and flow.allowed and flow.pump != WHOLE_NETWORK
    at = f" at {Measure(flow.allowed, 'l/s').to(units)}" if flow and is_one_flow else ""
    if by_result[FAIL]:
        sentences = [
            f"Fails{at}: {'; '.join(_figures(found, units, several) for found in by_result[FAIL])}."
        ]
    else:
        sentences = [f"Passes{at}."]
        if any(found.check in (*CAN_FAIL, "slack-flow") for found in by_result[REVIEW]):
            sentences = [f"Nothing fails outright{at}, but it cannot be passed without a review."]
        elif by_result[NOT_CHECKED]:
            sentences = [f"Nothing that could be checked fails{at}."]
        if measured := [found for found in by_result[PASS] if found.allowed and found.value]:
            closest = max(measured, key=lambda found: (found.check != "curve", found.usage))
            sentences.append(f"Closest: {_figures(closest, units, several)}.")
    for result, words in ((REVIEW, "To review"), (NOT_CHECKED, "Not checked")):
        if by_result[result]:
            names = dict.fromkeys(found.check for found in by_result[result])
            sentences.append(f"{words}: {listed(names, 10)}.")
    return " ".join(sentences)
