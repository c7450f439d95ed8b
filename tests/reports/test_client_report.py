"""The report is fit to send to a client."""

import html
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

import srdb
from tests import messages, networks
from tests.support import CASES, SLUDGE, case, job

CODES = r"herschel-bulkley|wilson-thomas|beyond-curve|no-flow|not-checked|slack-flow|check-swing"


@pytest.fixture
def demo(store):
    folder = srdb.write_demo("demo")
    srdb.load(store, folder / "synthetic-rheograms.csv")
    return srdb.read_job(
        folder / "job.toml", store, label="Acme Water", document="H-7", revision="C"
    )


def written(design, **settings):
    srdb.report(design, "report.html", **settings)
    return Path("report.html").read_text(encoding="utf-8")


def words_of(page):
    bare = re.sub(r"(?s)<(style|svg|head)\b.*?</\1>", " ", page)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", bare)).split())


def test_page_one_has_the_title_block_verdict_chart_checks_and_signatures(demo):
    first = written(demo).partition('id="assumptions"')[0].partition("<body>")[2]
    marks = ("Acme Water", demo.name, "H-7", ">C<", 'class="answer"', "<svg", "Approved", "NPSH")
    assert sorted(marks, key=first.index) == list(marks)


@pytest.mark.parametrize("units", ["si", "us"])
@pytest.mark.parametrize("name", ["demo", "hill", "station"])
def test_the_body_has_no_flag_key_or_code_and_no_warning_twice(demo, name, units):
    designs = {"demo": demo, "hill": case("design/hill")}
    design = designs.get(name) or srdb.read_network(CASES / "design" / "station.toml")
    page = written(design, units=units, appendix=False)
    body = words_of(page).replace("'", "")
    assert not re.search(CODES, body) and "Appendix" not in body
    assert not [fault[:60] for fault in messages.faults(body) if fault.startswith("report, si")]
    assert units == "si" or not messages.faults(body.replace("1 in/D", ""))
    for warning in re.findall(r"(?s)<li class=\"is-.*?</strong>(.*?)</li>", page):
        assert body.count(words_of(warning).replace("'", "")) == 1
    assert page.count('class="warnings"') == 1


def test_what_does_not_apply_is_left_out():
    laminar, turbulent = (
        words_of(
            written(job(fluids=[SLUDGE | {"yield_stress": stress, "consistency": stress / 5}]))
        )
        for stress in (40, 0.2)
    )
    assert ["Wilson" in text for text in (laminar, turbulent)] == [False, True]
    assert "Prediction limits" not in laminar


def test_the_appendix_has_the_long_tables_and_the_job_file(demo):
    body, _, appendix = words_of(written(demo)).rpartition("Appendix")
    for words in ("The samples behind", "Every duty that was checked", "[[pumps]]"):
        assert (words in body, words in appendix) == (False, True)


@pytest.mark.skipif(not shutil.which("chromium"), reason="there is no Chromium to print with")
def test_the_demo_prints_on_six_pages_before_its_appendix(demo):
    written(demo, appendix=False)
    flags = "--headless --no-sandbox --user-data-dir=profile --print-to-pdf=report.pdf report.html"
    subprocess.run(["chromium", *flags.split()], check=True, capture_output=True, timeout=120)
    assert (
        2 <= Counter(re.findall(rb"/Type /(Page)\b", Path("report.pdf").read_bytes()))[b"Page"] <= 6
    )


def test_a_warning_is_not_lost_because_a_check_gives_another_of_its_kind():
    """The flow check names three stalled lines at most."""
    names = [f"Spur {number}" for number in range(4)]
    document = {
        "tanks": [{"name": "High", "level": 1}, {"name": "Low"}],
        "lines": [networks.line(name, "High", "Low", networks.pipe(100, 500)) for name in names],
        "fluids": [SLUDGE],
    }
    body = words_of(written(srdb.parse_network(networks.text_of(document)), appendix=False))
    assert [body.count(f"'{name}' is stalled") for name in names] == [1] * 4
