import csv
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import srdb
from srdb.reports.views.hydraulics.duty import duty_chart
from srdb.reports.views.report.job import job_report
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, case, job, job_text, load, table, write

HOSTILE = ("=1+1", "<b>$x^$</b>")


@pytest.fixture
def hostile(store):
    load(store, table(prefix=HOSTILE[1], site=HOSTILE[0], synthetic="yes"))
    fluids = [{"category": CATEGORY, "ds": 4, "name": HOSTILE[0]}, SLUDGE | {"name": HOSTILE[1]}]
    studies = {
        "speed": {},
        "thickest": {},
        "size": {},
        "sweep": {"vary": {"flow": [5, 10]}},
        "doser": {},
    }
    parts = [part | {"name": HOSTILE[0], "notes": HOSTILE[1]} for part in LINE]
    return write(
        "job.toml",
        job_text(parts, fluids, [PUMP | {"name": "@SUM(A1)"}], name=HOSTILE[0], studies=studies),
    )


def test_the_workbook_has_its_sheets_numbers_and_native_charts():
    srdb.report(case("transfer-main"), "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert {
        "Summary",
        "Components",
        "Curves",
        "Profile",
        "Fluids",
        "Pumps",
        "Inputs",
        "Methods",
    } <= set(book.sheetnames)
    assert ("Water", "Rated", "ok", approx(62.98, abs=0.005)) in [
        row[:4] for row in book["Duty points"].values
    ]
    assert ("Water", 0, 9) in [row[:3] for row in book["Curves"].values]
    assert any(f"srdb {srdb.__version__}" in str(row) for row in book["Summary"].values)
    with zipfile.ZipFile("r.xlsx") as archive:
        assert sum("xl/charts/" in name for name in archive.namelist()) >= 5


def test_a_users_text_stays_text_in_excel(run, hostile):
    run(f"report {hostile} -o r.xlsx")
    cells = [
        cell
        for sheet in openpyxl.load_workbook("r.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert {*HOSTILE, f"{HOSTILE[1]}7"} <= {cell.value for cell in cells}


def test_the_page_is_self_contained_escaped_and_complete(run, hostile):
    run(f"report {hostile} -o r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert not re.search(r"<b>|<script|<link|<img|src=|href=\"(?!#|data:)", page)
    for text in (
        "&lt;b&gt;$x^$&lt;/b&gt;7",
        "Synthetic data",
        "<svg",
        "Thickest",
        "Pipe size",
        "Sweep",
        "Hooper",
        "doser study could not be computed",
    ):
        assert text in page


def test_a_users_text_stays_text_in_csv(run, hostile):
    for line in (f"duty {hostile} --csv", "list --csv", "export"):
        cells = [cell for row in csv.reader(io.StringIO(run(line).stdout)) for cell in row]
        assert any(cell.startswith("'=1+1") for cell in cells)
        assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_the_band_holds_the_three_duty_points(filled):
    built = job(fluids=[{"category": CATEGORY, "ds": 6}], store=filled)
    series = {one.style: one for one in duty_chart(built, srdb.duty(built)).series}
    band, marks = series["band"], series["marks"]
    for edge, number in ((band.y, 0), (band.upper, 2)):
        assert edge[abs(band.x - marks.x[number]).argmin()] == approx(marks.y[number], rel=0.01)


def test_a_refused_study_gets_a_sheet_of_its_own():
    notices = srdb.report(job(pumps=[], studies={"pumps": {}}), "r.xlsx")
    assert "not-computed" in {notice.code for notice in notices}


def test_page_one_has_the_verdict_and_the_heads_include_the_pumps():
    document = job_report(case("design/hill"), srdb.Store())
    summary, others = document.summary, document.sections
    assert summary.answer.startswith("No failures at 20 l/s, but it cannot be passed")
    assert [row["role"] for row in summary.tables[-1].rows] == ["Prepared", "Checked", "Approved"]
    (profile,) = (view for view in others if view.title == "Profile")
    assert min(row["hydraulic_grade_m"] for row in profile.rows[0]["stations"]) > 0
    assert {"Air valves", "Part full"} <= {series.label for series in profile.charts[0].series}


def test_charts_and_motors_follow_us_units(run):
    built = job(pumps=[PUMP | {"efficiency": 60}])
    chart = duty_chart(built, srdb.duty(built))
    us = chart.in_units("us")
    assert (us.x_label, us.y_label) == ("Flow (gpm)", "Head (ft of the fluid)")
    assert us.series[-1].x[0] == approx(chart.series[-1].x[0] * 60 / 3.785411784)
    assert us.series[-1].y[0] == approx(chart.series[-1].y[0] / 0.3048)
    write("job.toml", built.text)
    write("iec.toml", f'motor_standard = "iec"\n{built.text}')
    sizes = [run.json(f"duty {name}.toml --units us")[0]["motor_size"] for name in ("job", "iec")]
    assert [size.split()[1] for size in sizes] == ["hp", "kW"]
