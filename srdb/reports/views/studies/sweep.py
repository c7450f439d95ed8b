"""A sweep's cases."""

from collections.abc import Sequence

from srdb.common.messages import say, sentences
from srdb.jobs.solving import NO_PUMP
from srdb.jobs.studies.sweep import SweepCase
from srdb.reports.chart import Chart, Series
from srdb.reports.columns import column
from srdb.reports.sentences import over
from srdb.reports.view import Row, Table, View, scaled

# Each variable's suffix, and its size in SI.
_UNITS = {
    "ds": ("_percent", 1),
    "moisture": ("_percent", 1),
    "temperature": ("_c", 1),
    "flow": ("_l_s", 1e3),
    "diameter": ("_mm", 1e3),
    "speed": ("_rpm", 1),
    "level": ("_m", 1),
    "outlet_level": ("_m", 1),
}
_MOST_LINES = 40
_LIMIT_STYLES = {"lower": "dotted", "upper": "dashed"}


def sweep_view(cases: Sequence[SweepCase]) -> View:
    rows = []
    for case in cases:
        row: Row = {"flow_l_s": scaled(case.flow, 1e3)}
        for name, value in case.values.items():
            row[name] = row[name + _UNITS[name][0]] = scaled(value, _UNITS[name][1])
        rows.append(
            row
            | {
                "fluid": f"{case.fluid_name} ({case.limit})" if case.limit else case.fluid_name,
                "limit": case.limit,
                "system_head_m": case.system_head,
                "pressure_pa": case.pressure,
                "hydraulic_power_kw": scaled(case.hydraulic_power, 1e-3),
                "pump": case.pump_name,
                "status": case.status,
                "duty_flow_l_s": scaled(case.duty_flow, 1e3),
                "duty_head_m": case.duty_head,
                "shaft_power_kw": scaled(case.shaft_power, 1e-3),
                "warnings": case.warnings,
            }
        )
    varied = [name + _UNITS[name][0] for name in cases[0].values]
    drivers = {row["pump"] for row in rows}
    pumped = bool(drivers - {"Gravity", NO_PUMP})
    duty = (
        "pump status duty_flow_l_s duty_head_m shaft_power_kw" if pumped else "status duty_flow_l_s"
    )
    table = Table(
        rows, f"{' '.join(varied)} fluid system_head_m pressure_pa hydraulic_power_kw {duty}"
    )
    flow = "the varied flow" if "flow" in cases[0].values else "the job's flow"
    duties = f"The status and duty are {'the pump' if pumped else 'gravity'}'s."
    if NO_PUMP in drivers:
        duties = "The job has no pump: where no duty flow is shown, one must give this head."
    note = f"System head, pressure and hydraulic power are at {flow}. {duties}"
    said = []
    if any(row["system_head_m"] is not None for row in rows):
        said.append(
            say(
                "Over {count:,} cases, the system head is {heads}.",
                count=len(rows),
                heads=over(rows, "system_head_m", "m"),
            )
        )
    if steady := [row for row in rows if row["status"] == "ok" and row["duty_flow_l_s"]]:
        said.append(
            say(
                "{count:,} of them have a steady duty, of {flows}.",
                count=len(steady),
                flows=over(steady, "duty_flow_l_s", "l/s"),
            )
        )
    return View(
        "Sweep",
        rows,
        [table],
        [note],
        lambda: [_chart(rows, varied, key) for key in ("system_head_m", "duty_flow_l_s")],
        answer=sentences(*said) or f"None of the {len(rows):,} cases could be solved.",
    )


def _chart(rows: Sequence[Row], varied: list[str], key: str) -> Chart:
    across = max(varied, key=lambda name: len({row[name] for row in rows}))
    subjects = ["fluid"] if key == "system_head_m" else ["fluid", "pump"]
    several = [name for name in subjects if len({row[name] for row in rows}) > 1]
    lines: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        others = [
            f"{column(name).text(row[name])} {column(name).unit}"
            for name in varied
            if name != across
        ]
        lines.setdefault((*others, *(row[name] for name in several)), []).append(row)
    series, colours = [], dict[str, int]()
    for names, members in list(lines.items())[:_MOST_LINES]:
        label, limit = ", ".join(names) or members[0]["fluid"], members[0]["limit"]
        colour = colours.setdefault(label.replace(f" ({limit})", ""), len(colours))
        members.sort(key=lambda row: row[across])
        x, y = ([row[name] for row in members] for name in (across, key))
        if any(value is not None for value in y):
            series.append(Series(label, x, y, _LIMIT_STYLES.get(limit, "solid"), colour))
            series.append(Series(label, x, y, "points", colour, in_legend=False))
    title = column(key).name
    if len(lines) > _MOST_LINES:
        title += f", the first {_MOST_LINES} lines"
    return Chart(title, column(across).heading, column(key).heading, series)
