"""The report of a network."""

from collections.abc import Sequence
from dataclasses import replace

from srdb.common.errors import listed
from srdb.common.messages import figure
from srdb.hydraulics.analysis import Analysis, analyse_line
from srdb.hydraulics.pipeline import Pipeline
from srdb.jobs.checking.design import checks_at
from srdb.jobs.checking.network_points import NetworkPoint, network_points, pump_names
from srdb.jobs.network.document import Network
from srdb.reports.document import Report
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.network import network_view
from srdb.reports.views.jobs.design_check import check_view
from srdb.reports.views.jobs.stock import pumps_view
from srdb.reports.views.report.inputs import (
    component_tables,
    conditions_row,
    evidence_view,
    settings_row,
)
from srdb.reports.views.report.summary import span, summary_view
from srdb.reports.views.report.surge import surge_sections
from srdb.reports.views.report.workings import defaults_taken, methods_view


def network_report(network: Network, units: str = "si", *, appendix: bool = True) -> Report:
    network = network.for_units(units)
    every_point = list(network_points(network))
    points = [point for point in every_point if not point.fewer]
    states = [point.state for point in points]
    rows = checks_at(every_point, filter(None, pump_names(network.pipework)))
    checks = check_view(rows, units)
    # The body shows the sludge in the case that governs the flow, and the appendix shows them all.
    governing = next(row for row in checks.rows if row["check"] == "flow")
    shown = min(
        states,
        key=lambda own: (
            own.case != governing["case"],
            own.fluid.is_water,
            own.fluid.label != governing["fluid"],
        ),
    )
    flows, (lines, of) = network_view([shown]), _line_to_work(points)
    return Report(
        network.name,
        summary_view(network.top, checks, every_point, flows.draw),
        defaults_taken(network.top, points, lines),
        [
            _inputs_view(network),
            *([pumps_view(network.pumps)] if network.pumps else []),
            evidence_view(network.entries),
            replace(flows, title="Results", tables=[*flows.tables, _duty_band(points)], draw=tuple),
            *surge_sections(rows, every_point),
            methods_view(network.top, points, lines, units, next(iter(lines), None), of),
        ],
        [network_view(states), replace(network_view(states, by_node=True), draw=tuple, answer="")],
        network.text,
        network.frozen,
        appendix,
    )


def _duty_band(points: Sequence[NetworkPoint]) -> Table:
    rows: list[Row] = []
    for number, line in enumerate(points[0].state.pipework.lines):
        for is_water in (False, True) if line.pump else ():
            own = [point.state for point in points if point.state.fluid.is_water == is_water]
            own = [state for state in own if not state.pipework.lines[number].closed]
            duties = [state.lines[number].duty for state in own if state.status == "ok"]
            steady = [duty for duty in duties if duty and duty.status == "ok"]
            if own and line.pump:
                rows.append(
                    {
                        "line": line.name,
                        "pump": line.pump.name,
                        "fluid": list(dict.fromkeys(state.fluid.name for state in own)),
                        "flow_range_l_s": span([scaled(duty.flow, 1e3) for duty in steady]),
                        "head_range_m": span([duty.head for duty in steady]),
                        "shaft_power_range_kw": span([scaled(d.shaft_power, 1e-3) for d in steady]),
                        "steady_duties": f"{len(steady)} of {len(own)}",
                    }
                )
    return Table(
        rows, " ".join(rows[0]) if rows else "", "The range of duties, over every case and limit"
    )


def _line_to_work(points: Sequence[NetworkPoint]) -> tuple[list[Analysis], str]:
    """The line that loses most, on sludge if there is any, is the one worked through."""
    flowing = [
        (point.state, number)
        for point in points
        for number, line in enumerate(point.state.lines)
        if line.flow and point.state.status == "ok"
    ]
    work, lines, of = points[0].state.pipework, [], ""
    if flowing:
        state, number = max(
            flowing, key=lambda pair: (not pair[0].fluid.is_water, pair[0].lines[pair[1]].loss)
        )
        line, flow = state.pipework.lines[number], abs(state.lines[number].flow or 0)
        alone = Pipeline(
            line.components, work.atmosphere, work.turbulent_method, (), work.fitting_reynolds
        )
        lines, of = [analyse_line(alone, state.fluid, flow)], f" of '{line.name}'"
        of += f" in the case '{state.case}'" if state.case else ""
    return lines, of


def _inputs_view(network: Network) -> View:
    work = network.pipework
    details = settings_row(network.top, network.case, work.atmosphere)
    nodes = [
        {
            "node": node.name,
            "kind": "tank" if node.is_tank else "junction",
            "elevation_m": node.elevation,
            "level_m": node.level if node.is_tank else None,
            "pressure_pa": node.pressure or None,
            "draw_l_s": scaled(node.draw, 1e3) or None,
        }
        for node in work.nodes
    ]
    lines = [
        {
            "line": line.name,
            "from": work.nodes[line.start].name,
            "to": work.nodes[line.end].name,
            "pump": line.pump and line.pump.name,
            "required_flow_l_s": scaled(line.required_flow, 1e3),
            "closed": line.closed or None,
        }
        for line in work.lines
    ]
    cases = [
        {
            **conditions_row(case),
            "closed": case.closed,
            "levels": listed(
                (f"{name} " + figure(level, "m") for name, level in case.level.items()),
                99,
            ),
            "required_flows": listed(
                (f"{name} " + figure(q * 1e3, "l/s") for name, q in case.flow.items()), 99
            ),
            "speeds": listed((f"{name} {speed:g} rpm" for name, speed in case.speed.items()), 99),
        }
        for case in network.cases
    ]
    tables = [
        Table([details], " ".join(details)),
        Table(nodes, " ".join(nodes[0]), "Tanks and junctions"),
        Table(lines, " ".join(lines[0]), "Lines"),
        *component_tables({line.name: line.components for line in work.lines}),
        Table(cases, " ".join(cases[0]) if cases else "", "Cases"),
    ]
    return View("Inputs", (), tables)
