"""Every page, for a keyboard, a screen reader and a small screen."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests import support
from tests.support import CASES, ROOT, write
from tests.web.pages import fill, open_file, press, settled

AXE = ROOT / ".venv/axe/node_modules/axe-core/axe.min.js"
SERIOUS = """axe.run().then((found) => found.violations
    .filter((own) => ["serious", "critical"].includes(own.impact))
    .map((own) => [own.id, own.nodes[0].html]))"""
TOO_WIDE = """[...document.querySelectorAll("html, .card, .scroll, .tall")]
    .filter((own) => own.scrollWidth > own.clientWidth + 1)
    .map((own) => own.innerText.slice(0, 80))"""
PATHS = (
    "/start / /rheograms/1 /picker /jobs /stock /stock?kind=pump /data /help/ /help/job-files.md"
)


def every_page(page):
    for path in PATHS.split():
        page.goto(path)
        yield path
    page.goto("/")
    page.get_by_label("Choose all").check()
    page.get_by_label("Lab files").set_input_files(write("two.csv", support.table(2, prefix="T")))
    page.get_by_text("Reading options, and").click()
    yield "upload"
    page.goto("/start")
    fill(page, {"Dry solids": 4, "Flow": 5, "Bore": 100, "Length": 50})
    yield "estimate"
    press(page, "Carry on in a job")
    page.wait_for_url("**/job")
    yield "enquiry"
    page.evaluate("sessionStorage.clear()")
    page.goto("/pipe")
    fill(page, {"Flow": 5, "Diameter": 100, "Length": 50, "DS": 4})
    yield "pipe"
    open_file(page, CASES / "transfer-main.toml")
    for tab in ("Duty", "Check", "Analysis", "Profile", "Fluids", "Studies", "Calibrate"):
        press(page, tab)
        yield tab
    page.locator("#open").set_input_files(CASES / "design/station.toml")
    page.wait_for_url("**/network")
    for tab in ("Flows", "Heads", "Check"):
        press(page, tab)
        yield f"network {tab}"


def faults(page, script):
    found = {}
    for name in every_page(page):
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        page.evaluate("Promise.allSettled(document.getAnimations().map((own) => own.finished))")
        found[name] = page.evaluate(script)
    return {name: own for name, own in found.items() if own}


def test_axe_finds_nothing_serious(page, filled):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("axe-core is absent: make axe")
    page.add_init_script(path=AXE)
    assert not faults(page, SERIOUS)


@pytest.mark.parametrize("width", [1024, 1280, 1920])
def test_nothing_needs_a_sideways_scroll(page, filled, width):
    page.set_viewport_size({"width": width, "height": 1000})
    assert not faults(page, TOO_WIDE)


def test_a_column_that_does_not_fit_is_still_shown(page):
    results = open_file(page, CASES / "transfer-main.toml")
    press(page, "Check")
    expect(settled(page).locator(".continued").first).to_contain_text("The pump would cavitate")
    press(page, "Results only")
    expect(results.get_by_role("columnheader", name="Finding").first).to_be_visible()


def test_the_results_are_two_keys_away(page):
    open_file(page, CASES / "every-fitting.toml")
    page.reload()
    settled(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#outputs")).to_be_focused()


@pytest.mark.parametrize("width", [768, 1280])
def test_every_control_has_a_name_and_no_page_scrolls_sideways(page, filled, width):
    page.set_viewport_size({"width": width, "height": 1000})
    for path in ("/", "/rheograms/1", "/picker", "/stock", "/stock?kind=pump", "/job"):
        if path == "/job":
            open_file(page, CASES / "every-fitting.toml")
        else:
            page.goto(path)
        expect(page.locator("[aria-busy=true]")).to_have_count(0)
        controls = page.locator("main").aria_snapshot()
        assert not re.findall(
            r"- (?:textbox|combobox|checkbox|slider|button)(?::|$| \[)", controls, re.MULTILINE
        ), path
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
