"""A result opens with its answer, and its warnings point at the right rows."""

import re
from pathlib import Path

import pytest

import srdb
from srdb.common.errors import NOTE, SERIOUS, Notice
from srdb.common.messages import render
from srdb.reports.sentences import between
from srdb.reports.view import View
from srdb.reports.views.studies.sizing import size_view
from tests import support
from tests.support import CASES, CATEGORY, write


@pytest.mark.parametrize(
    ("line", "figure"),
    [
        (f"duty {CASES / 'transfer-main.toml'}", "63 l/s"),  # the SLOT 2.0 manual's 62.98
        (f"pick {CATEGORY} --ds 4 --temperature 10", "yield stress of 3 Pa"),
        ("size job.toml --bores 300,150,50", "best bore is 150 mm"),
    ],
)
def test_a_command_opens_with_the_number_that_matters(run, store, line, figure):
    support.load(store, support.table(scatter=1e-6))
    write("job.toml", support.job_text())
    assert figure in " ".join(run(line).stdout.partition("\n\n")[0].split())


def test_a_warning_numbers_the_rows_as_they_are_printed():
    view = size_view(srdb.size(support.job(), bores=[0.3, 0.15, 0.05]))
    assert [row["diameter_mm"] for row in view.tables[0].rows] == [150, 300, 50]
    assert [own.subject for own in view.warnings if "velocity" in str(own)] == ["Rows 2, 3"]


def test_warnings_come_once_each_and_the_gravest_first():
    small, grave = Notice("default-roughness", "a", NOTE), Notice("stalled", "b", SERIOUS)
    view = View("", [{"warnings": [small, grave]}, {"warnings": [small, grave]}], ())
    assert [(own.grade, own.notice) for own in view.warnings] == [
        ("serious", grave),
        ("note", small),
    ]


def test_a_sweeps_step_in_fahrenheit_is_a_difference(run, filled):
    write("job.toml", support.job_text(fluids=[{"category": CATEGORY, "ds": 4, "limit": "mean"}]))
    rows = run.json("sweep job.toml --vary 'temperature=50 F:86 F:18 F'")
    assert [row["temperature_c"] for row in rows] == pytest.approx([10, 20, 30])


def test_a_figure_is_rounded_once_in_either_units():
    said = between([12.74], "m")
    assert (said, render(said, units="us")) == ("12.7 m", "41.8 ft")


def test_a_reports_verdict_in_us_units_keeps_the_pumps_names(run):
    pumps = [support.PUMP | {"name": name} for name in ("'A 7.5 kW'", "'B 11 kW'")]
    write("job.toml", support.job_text(pumps=pumps))
    run("report job.toml --units us -o report.html")
    verdict = re.search(r'class="answer">(.*)', Path("report.html").read_text(encoding="utf-8"))[1]
    assert verdict.startswith("&#39;A 7.5 kW&#39;: ")
