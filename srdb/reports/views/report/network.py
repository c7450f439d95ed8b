"""All that a checking engineer needs of a network, in the order of a job's report."""

from collections.abc import Sequence
from dataclasses import replace

from srdb.common.errors import listed
from srdb.common.measures import Measure
from srdb.hydraulics.analysis import analyse_line
from srdb.hydraulics.pipeline import Pipeline
from srdb.jobs.checking.design import checks_at
from srdb.jobs.checking.network_points import NetworkPoint, network_points, pump_names
from srdb.jobs.network.document import Network
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.network import network_view
from srdb.reports.views.jobs.design_check import check_view
from srdb.reports.views.jobs.stock import fluids_view, pumps_view
from srdb.reports.views.report.inputs import component_tables, conditions_row, settings_row
from srdb.reports.views.report.job import source_view, span, summary_view
from srdb.reports.views.report.workings import assumptions_view, methods_view

_EQUATIONS = {
    "Network": (
        "Total head is continuous at a junction, and the flows there balance. A line loses its "
        "friction, a flush entrance from a tank, and its velocity head into one. Past a crest that "
        "takes more head than all beyond it, a line runs part full."
    ),
    "Stalled line": "No flow while its ends differ by less than Σ 4Lτy/(ρgD), with its fittings.",
}


def network_report_views(network: Network, units: str = "si") -> list[View]:
    network = network.for_units(units)
    every_point = list(network_points(network))
    points = [point for point in every_point if not point.fewer]
    states = [point.state for point in points]
    notices = [notice for point in points for notice in point.warnings]
    checks = check_view(checks_at(every_point, filter(None, pump_names(network.pipework))), units)
    return [
        summary_view(checks, _duty_band(points), network.label, network.notes),
        _inputs_view(network, units),
        pumps_view(network.pumps),
        assumptions_view(network.top, notices),
        _methods_view(points),
        fluids_view(network.entries),
        network_view(states),
        replace(network_view(states, by_node=True), draw=tuple, answer=""),
        source_view(network.text),
    ]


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
    return Table(rows, " ".join(rows[0]) if rows else "", "Duty band, over every case and limit")


def _methods_view(points: Sequence[NetworkPoint]) -> View:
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
    left_out = ("System head",)
    return methods_view(work.turbulent_method, lines, _EQUATIONS, left_out, of)


def _inputs_view(network: Network, units: str) -> View:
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
                (f"{name} {Measure(level, 'm').to(units)}" for name, level in case.level.items()),
                99,
            ),
            "required_flows": listed(
                (f"{name} {Measure(q * 1e3, 'l/s').to(units)}" for name, q in case.flow.items()), 99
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
