"""The checks of a network: of the whole, and of each pump, in every case and on every fluid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from srdb.errors import Notice, distinct, listed
from srdb.hydraulics.network.along import along
from srdb.hydraulics.network.shut_in import shut_in
from srdb.hydraulics.network.state import NOT_SOLVED, NOT_VALID, NetworkState
from srdb.hydraulics.straight_pipe import area
from srdb.jobs.checking import line_checks, pump_checks
from srdb.jobs.checking.findings import (
    FAIL,
    NOT_CHECKED,
    PASS,
    REVIEW,
    WHOLE_NETWORK,
    Check,
    Finding,
    at_most,
    gravest,
)
from srdb.jobs.checking.points import with_water
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.network.document import Network
from srdb.jobs.network.solving import solve_network
from srdb.units import GRAVITY

_DOUBTS = ("transitional", "draw-below-atmospheric", "tank-runs-back", "cannot-fill")
_NO_FLOWS = Finding(NOT_CHECKED, "There are no valid flows to check.")
_AS_A_JOB = Finding(NOT_CHECKED, "Not made for a network: write its main as a job, and check that.")


@dataclass(frozen=True)
class NetworkPoint:
    """`network` is in its case. `on_water` is the same case on clean water."""

    network: Network
    entry: JobFluid
    state: NetworkState
    on_water: NetworkState

    @property
    def warnings(self) -> tuple[Notice, ...]:
        own = (notice for line in self.state.lines for notice in line.warnings)
        return distinct([*self.state.warnings, *own])


def network_points(network: Network) -> list[NetworkPoint]:
    points = []
    for own in network.each_case():
        entries = with_water(own.entries, own.top.temperature)
        states = solve_network(replace(own, entries=entries))
        on_water = next(state for state in states if state.fluid.is_water)
        owners = [entry for entry in entries for _ in entry.fluids]
        points += [NetworkPoint(own, *pair, on_water) for pair in zip(owners, states, strict=True)]
    return points


def network_checks(points: Sequence[NetworkPoint]) -> list[Check]:
    rows = [_worst(points, name, WHOLE_NETWORK, test) for name, test in _OF_THE_WHOLE.items()]
    lines = points[0].state.pipework.lines
    names = [line.pump.name for line in lines if line.pump]
    for number, line in enumerate(lines):
        if line.pump is None:
            continue
        pump = line.pump.name + (f" in {line.name}" if names.count(line.pump.name) > 1 else "")
        running = [point for point in points if not point.state.pipework.lines[number].closed]
        for name in ("curve", "npsh", "drive"):
            rows.append(_worst(running or points, name, pump, partial(_of_pump, name, number)))
    return rows


def _worst(
    points: Sequence[NetworkPoint], name: str, pump: str, test: Callable[[NetworkPoint], Finding]
) -> Check:
    found, point = max(((test(one), one) for one in points), key=lambda pair: pair[0].gravity)
    return Check(
        check=name,
        pump=pump,
        case=point.state.case,
        fluid=point.state.fluid.label,
        warnings=point.warnings,
        **found.figures,
    )


def _of_pump(name: str, number: int, point: NetworkPoint) -> Finding:
    line, duty = point.state.lines[number], point.state.lines[number].duty
    if point.state.pipework.lines[number].closed:
        return Finding(NOT_CHECKED, "Its line is closed in every case.")
    if line.status in (NOT_SOLVED, "stalled", "transitional") and line.warnings and name == "curve":
        return Finding(FAIL, line.warnings[0].message, unit="l/s")
    if duty is None:
        return _NO_FLOWS
    if duty.analysis is None or duty.analysis.npsh_available is None:
        return replace(pump_checks.NO_DUTY, usage=-np.inf)  # a lack of data is shown first
    if name == "npsh":
        available, settings = duty.analysis.npsh_available, point.network.settings
        found = pump_checks.npsh_finding(available, duty.npsh_required, duty.pump, settings)
    elif name == "drive":
        found = pump_checks.drive_finding(duty)
    else:
        found = pump_checks.steady_on_curve(duty)
    return _NO_FLOWS if point.state.status == NOT_VALID and found.result == PASS else found


def _fed_tanks(state: NetworkState) -> set[int]:
    """Those that any line flows into, whatever leaves them."""
    pairs = zip(state.pipework.lines, state.lines, strict=True)
    ends = {line.end if found.flow > 0 else line.start for line, found in pairs if found.flow}
    return {number for number in ends if state.pipework.nodes[number].is_tank}


def _flow(point: NetworkPoint) -> Finding:
    state = point.state
    if state.status != "ok":
        return Finding(FAIL, state.warnings[0].message, usage=1e6)
    stalled = [line for line in state.lines if line.is_held_back]
    nodes = state.pipework.nodes
    unfed = [repr(nodes[n].name) for n in sorted(_fed_tanks(point.on_water) - _fed_tanks(state))]
    said = [line.warnings[0].message for line in stalled[:3]]
    said += [notice.message for notice in point.warnings if notice.code in _DOUBTS][:3]
    # With no pump, a siphon is meant to be primed.
    fatal = ("relief-lifts", "cannot-fill") if any(line.duty for line in state.lines) else ()
    if stopped := [notice.message for notice in point.warnings if notice.code in fatal]:
        return Finding(FAIL, stopped[0], usage=1e5)
    if not any(line.flow for line in state.lines):
        return Finding(FAIL, " ".join(["Nothing flows.", *said]), usage=1e5)
    if unfed:
        detail = " ".join([f"Water would reach {listed(unfed)}, and this fluid does not.", *said])
        return Finding(FAIL, detail, len(stalled), 0, "stalled", len(stalled))
    if said:
        return Finding(REVIEW, " ".join(said), len(stalled), 0, "stalled", len(stalled))
    return Finding(PASS, "Every draw is met, and no open line is held back.", 0, 0, "stalled")


def _velocity(point: NetworkPoint) -> Finding:
    """Of the lines that flow. A suction pipe is meant to be slow."""
    if point.state.status != "ok":
        return _NO_FLOWS
    work, pipes, pushed = point.state.pipework, [], []
    for number, (line, found) in enumerate(zip(work.lines, point.state.lines, strict=True)):
        is_suction = number in work.suction_lines
        for part in line.components if found.flow else ():
            is_suction &= part.type != "pump"
            if part.length:
                pipes.append((abs(found.flow or 0) / area(part.diameter), repr(line.name)))
                pushed += [] if is_suction else pipes[-1:]
    if not pipes:
        return Finding(NOT_CHECKED, "No pipe carries a flow.")
    least, most = point.network.top.velocity_range
    findings = [line_checks.not_too_fast(max(pipes)[0], most, max(pipes)[1])]
    if pushed:
        findings.append(line_checks.not_too_slow(min(pushed)[0], least, min(pushed)[1]))
    return gravest(findings)


def _pressure(point: NetworkPoint) -> Finding:
    state, points = point.state, along(point.state.pipework)
    weight = state.fluid.density * GRAVITY
    shut = shut_in(state.pipework, state.fluid, [node.head for node in state.nodes])
    # A pump inherits its suction's rating, which is not its outlet's.
    own = [part.casing_rating if part.type == "pump" else part.rating for part in points.parts]
    ratings = np.array(own, dtype=float)[points.owner]
    findings = [] if state.status == "ok" else [_NO_FLOWS]
    if inflows := [repr(node.name) for node in state.pipework.nodes if node.draw < 0]:
        detail = f"Nothing bounds the inflow at {listed(inflows, 3)} if shut in. Give it as a pump."
        findings.append(Finding(NOT_CHECKED, detail))
    loads = [("Shut in, at top speed", shut.pressure_heads, REVIEW if shut.is_loose else FAIL)]
    if state.pressure_heads is not None:
        loads.append(("Running", state.pressure_heads, FAIL))
    for when, heads, otherwise in loads:
        shares = np.nan_to_num(heads * weight / ratings, nan=-np.inf, neginf=-np.inf)
        worst = int(shares.argmax())
        if shares[worst] > -np.inf:
            detail = f"{when}, at {points.place(worst)}, against its rating."
            if otherwise == REVIEW:
                detail += " Pumps in a loop are all added up, so this may be too high."
            value, allowed = float(heads[worst]) * weight / 1e3, float(ratings[worst]) / 1e3
            findings.append(at_most(value, allowed, "kPa", detail, otherwise))
    lengths = np.array([part.length for part in points.parts])[points.owner]
    unrated = points.line[(lengths > 0) & np.isnan(ratings) & ~points.is_suction]
    if unrated.size or not findings:
        names = (repr(state.pipework.lines[number].name) for number in np.unique(unrated))
        detail = f"Add the rating of {listed(names, 3) or 'the lines'}. The value is the highest."
        highest = max(np.nan_to_num(heads).max() for _, heads, _ in loads) * weight / 1e3
        findings.append(Finding(NOT_CHECKED, detail, float(highest), None, "kPa", highest))
    found = gravest([*findings, *_at_the_pumps(state)])
    return line_checks.with_heat_doubt(found, points.parts, state.fluid)


def _at_the_pumps(state: NetworkState) -> list[Finding]:
    points, findings = along(state.pipework), []
    pumps = points.is_pump[points.owner]
    for outlet in np.flatnonzero(pumps & (points.share > 0)).tolist():
        line = state.pipework.lines[points.line[outlet]]
        if line.pump is None or line.closed:
            continue
        if line.pump.displaces:
            head = 0 if state.pressure_heads is None else state.pressure_heads[outlet]
            working = float(np.nan_to_num(head)) * state.fluid.density * GRAVITY
            findings.append(line_checks.against_relief(working, line.pump, f"in '{line.name}'"))
        elif line.pump.flow_range[0] > 0:
            findings.append(
                Finding(NOT_CHECKED, f"Extend the curve of '{line.pump.name}' to zero flow.")
            )
    return findings


def _slack_flow(point: NetworkPoint) -> Finding:
    if point.state.status == NOT_SOLVED:
        return _NO_FLOWS
    said = " ".join(n.message for n in point.warnings if n.code in (NOT_VALID, "siphon"))
    return Finding(REVIEW if said else PASS, said or "The flowing lines run full.")


def _evidence(point: NetworkPoint) -> Finding:
    return line_checks.evidence_finding(point.warnings, point.state.fluid, point.entry.basis)


_OF_THE_WHOLE: dict[str, Callable[[NetworkPoint], Finding]] = {
    "flow": _flow,
    "restart": lambda _: _AS_A_JOB,
    "velocity": _velocity,
    "pressure": _pressure,
    "surge": lambda _: _AS_A_JOB,
    "slack-flow": _slack_flow,
    "evidence": _evidence,
}
