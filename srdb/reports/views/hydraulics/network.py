"""A network's flows, heads and pump duties."""

import math
from collections import Counter
from collections.abc import Sequence

from srdb.common.errors import listed
from srdb.common.messages import say, sentences
from srdb.hydraulics.network.state import LineFlow, NetworkState, NodeHead
from srdb.reports.chart import Chart
from srdb.reports.sentences import between
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.duty import duty_row
from srdb.reports.views.hydraulics.fluids import named
from srdb.reports.views.hydraulics.network_drawing import network_chart

_MOST_DRAWN = 12
_DUTY_KEYS = (
    "pump head_m speed_rpm hydraulic_power_kw efficiency shaft_power_kw npsh_available_m "
    "npsh_required_m npsh_margin_m drive_rating_kw motor_size can_restart"
)
_LINE_COLUMNS = (
    "line status flow_l_s velocity_m_s regime loss_m part_full_length_m head_to_move_m "
    "ratio_to_water hazen_williams_c"
)
_NODE_COLUMNS = "node kind head_m lowest_head_m highest_head_m pressure_pa outflow_l_s"
_PUMP_COLUMNS = (
    "case fluid line pump flow_l_s head_m hydraulic_power_kw shaft_power_kw npsh_available_m "
    "npsh_margin_m can_restart validity"
)


def _of_state(state: NetworkState) -> Row:
    return {"case": state.case, **named(state.fluid), "valid": state.status == "ok"}


def _line_row(state: NetworkState, line: LineFlow) -> Row:
    duty = duty_row(line.duty) if line.duty else {}
    return {
        **_of_state(state),
        "line": line.name,
        "status": line.status,
        "flow_l_s": scaled(line.flow, 1e3),
        "velocity_m_s": line.velocity,
        "regime": line.regime,
        "loss_m": line.loss,
        "ratio_to_water": line.ratio_to_water,
        "hazen_williams_c": line.hazen_williams_c,
        "part_full_length_m": line.part_full_length or None,
        "head_to_move_m": line.head_to_move,
        **{key: duty.get(key) for key in _DUTY_KEYS.split()},
        "warnings": (*state.warnings, *line.warnings),
    }


def _node_row(state: NetworkState, node: NodeHead, is_tank: bool) -> Row:
    low, high = (end if math.isfinite(end) else None for end in node.head_range or (math.inf,) * 2)
    return {
        **_of_state(state),
        "node": node.name,
        "kind": "tank" if is_tank else "junction",
        "head_m": node.head,
        "lowest_head_m": low,
        "highest_head_m": high,
        "pressure_pa": node.pressure,
        "outflow_l_s": scaled(node.outflow, 1e3),
        "warnings": state.warnings,
    }


def _node_rows(state: NetworkState) -> list[Row]:
    pairs = zip(state.nodes, state.pipework.nodes, strict=True)
    return [_node_row(state, found, node.is_tank) for found, node in pairs]


def _title(state: NetworkState) -> str:
    title = ", ".join(filter(None, [state.case, state.fluid.label]))
    return title if state.status == "ok" else f"{title}: {state.status.replace('-', ' ').upper()}"


def network_view(states: Sequence[NetworkState], *, by_node: bool = False) -> View:
    """A row for each line of each state; or with `by_node`, for each node."""
    lines = [[_line_row(state, line) for line in state.lines] for state in states]
    groups = [_node_rows(state) for state in states] if by_node else lines
    tables = [
        Table(rows, _NODE_COLUMNS if by_node else _LINE_COLUMNS, _title(state))
        for state, rows in zip(states, groups, strict=True)
    ]
    pumps = [
        {**row, "validity": None if row["valid"] else "not valid"}
        for rows in lines
        for row in rows
        if row["pump"]
    ]
    if not by_node:
        tables.append(Table(pumps, _PUMP_COLUMNS, "Pumps"))
    notes = []
    if len(states) > _MOST_DRAWN:
        notes.append(
            say(
                "The first {most_drawn} of {count} are drawn. {flag.case} chooses others.",
                most_drawn=_MOST_DRAWN,
                count=len(states),
            )
        )

    def draw() -> list[Chart]:
        return [network_chart(state, _title(state)) for state in states[:_MOST_DRAWN]]

    rows = [row for group in groups for row in group]
    title = "Heads" if by_node else "Flows"
    return View(
        title, rows, tables, notes, draw, answer=_answer(states), named_by=("fluid", "case")
    )


def _answer(states: Sequence[NetworkState]) -> str:
    valid, said = [state for state in states if state.status == "ok"], []
    if bad := [state for state in states if state.status != "ok"]:
        which = f"{len(bad)} of {len(states)} results are" if len(states) > 1 else "The result is"
        said.append(f"{which} not valid, or could not be solved: see the warnings.")
    if valid:
        totals = [1e3 * sum(max(node.outflow or 0, 0) for node in state.nodes) for state in valid]
        largest = [1e3 * max(abs(line.flow or 0) for line in state.lines) for state in valid]
        if max(totals) < 1e-6 * max(largest):
            said.append(say("The network circulates {flows}.", flows=between(largest, "l/s")))
        else:
            said.append(say("The network delivers {flows}.", flows=between(totals, "l/s")))
    stalls = [(state, line) for state in valid for line in state.lines if line.is_held_back]
    if stalls:
        counts = Counter(line.name for _, line in stalls)
        names = [repr(name) for name in counts]
        if len(states) > 1:
            names = [
                f"{name!r} in {count} of {len(states)} results" for name, count in counts.items()
            ]
        fluids = listed(dict.fromkeys(state.fluid.label for state, _ in stalls), 3)
        said.append(f"Stalled, with no flow: {listed(names, 4)} (on {fluids}).")
    elif valid:
        said.append("No open line is stalled.")
    return sentences(*said)
