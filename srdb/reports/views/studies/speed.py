"""The speed that gives a flow."""

from collections.abc import Sequence
from dataclasses import replace

from srdb.common.messages import say
from srdb.jobs.checking.catalogue import NAMES
from srdb.jobs.job import Job
from srdb.jobs.studies.speed import SpeedAnswer
from srdb.reports.chart import Chart
from srdb.reports.sentences import for_each_subject, over, with_exceptions
from srdb.reports.view import Row, Table, View, scaled
from srdb.reports.views.hydraulics.duty import duty_chart, named_by_speed
from srdb.reports.views.hydraulics.fluids import named

_COLUMNS = "fluid pump status binding speed_rpm flow_l_s head_m shaft_power_kw npsh_margin_m"


def speed_view(job: Job, answers: Sequence[SpeedAnswer]) -> View:
    rows = [
        {
            **named(found.fluid),
            "pump": found.pump.name,
            "status": found.status,
            "speed_rpm": found.speed,
            "flow_l_s": scaled(found.flow, 1e3),
            "head_m": found.system_head,
            "shaft_power_kw": found.duty and scaled(found.duty.shaft_power, 1e-3),
            "npsh_margin_m": found.duty and found.duty.npsh_margin,
            "binding": found.binding,
            "unchecked": found.unchecked,
            "warnings": found.warnings,
        }
        for found in answers
    ]

    def draw() -> list[Chart]:
        duties = [named_by_speed(found.duty) for found in answers if found.duty]
        pumps = tuple({duty.pump_name: duty.pump for duty in duties if duty.pump}.values())
        return [duty_chart(replace(job, pumps=pumps or job.pumps), duties)]

    return View(
        "Speed",
        rows,
        [Table(rows, _COLUMNS)],
        (),
        draw,
        answer=for_each_subject(rows, _answer),
    )


def _answer(rows: list[Row]) -> str:
    failing = [row["binding"] for row in rows if row["status"] == "fails-check"]
    with_speed = [{**row, "status": "ok"} if row["speed_rpm"] else row for row in rows]
    said = with_exceptions(with_speed, _say, "no speed gives this flow")
    checks = " and ".join(NAMES[check] for check in dict.fromkeys(failing))
    return said + f", but the design then fails the {checks} check" if failing else said


def _say(rows: list[Row]) -> str:
    return say(
        "{speed} gives {flow}",
        speed=over(rows, "speed_rpm", "rpm"),
        flow=over(rows, "flow_l_s", "l/s"),
    )
