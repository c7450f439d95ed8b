"""Four journeys from an empty folder. A field filled, a click, a key or a paste is one action."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import srdb
from tests import support
from tests.support import write
from tests.web.pages import CURVE, download, order, paste, press, row, settled, verdict, visit


class User:
    def __init__(self, page):
        self.page, self.actions = page, 0
        page.goto("/start")

    def does(self, action, *arguments):
        self.actions += 1
        return action(*arguments)

    def presses(self, name):
        self.does(press, self.page, name)

    def visits(self, name):
        self.does(visit, self.page, name)

    def pastes(self, text, label, where=None):
        self.does(paste, where or self.page, text, label)

    def fills(self, values, where=None):
        for label, value in values.items():
            control = (where or self.page).get_by_label(label).locator("visible=true").first
            is_choice = control.evaluate("control => control.tagName") == "SELECT"
            self.does(control.select_option if is_choice else control.fill, str(value))


@pytest.fixture
def user(page):
    return User(page)


def test_the_first_question_and_its_job(user, page):
    user.fills({"Sludge": "digested/thickened", "Dry solids": 4, "Flow": 15})
    user.fills({"Bore": 150, "Length": 800, "Lift": 6})
    found = srdb.estimate_pipe(ds=4, flow=0.015, diameter=0.15, length=800, rise=6)
    heads = [own.total_head for own in found.heads if own.basis == "published"]
    expect(settled(page).locator(".answer")).to_contain_text(f"{max(heads):.3g} m")
    user.presses("Carry on in a job")
    assert user.actions <= 7
    expect(verdict(page)).to_contain_text("Ask for a pump that gives 15 l/s")
    expect(page.locator("#results .is-serious, #results .fault")).to_have_count(0)
    sheet = Path(download(page, "Enquiry sheet")).read_text(encoding="utf-8")
    assert "Not your sludge" in sheet
    assert "800 m long, in bores of 150 mm. It ends 6 m above" in sheet
    press(page, "Add a pump station")
    assert order(page) == ["tank", "pipe", "valve", "pump", "valve", "valve", "pipe"]


def test_three_lab_files_to_a_checked_report(user, page, store):
    files = []
    for ds, scatter in ((2, 1), (4, 1.1), (8, 1)):
        points = zip(support.RATES, support.stress(ds) * scatter, strict=True)
        cells = "".join(f"{rate:.6f},{stress:.6f}\n" for rate, stress in points)
        files.append(write(f"run {ds}.csv", "Shear rate (1/s),Shear stress (Pa)\n" + cells))
    user.visits("Library")
    user.does(page.get_by_label("Lab files").set_input_files, files)
    user.fills({"Category of curve 1": "digested/thickened"})
    user.does(page.keyboard.press, "ControlOrMeta+D")
    user.pastes("2\t15\n4\t15\n8\t15\n", "DS of curve 1 of run 2.csv")
    user.presses("Store in the library")
    expect(page.get_by_role("status")).to_contain_text("3 rheograms added")
    user.visits("Start")
    user.fills({"Sludge": "digested/thickened", "Dry solids": 4, "Flow": 15, "Bore": 150})
    user.fills({"Length": 200, "Lift": 10, "Temperature": 15})
    expect(settled(page).locator(".answer")).to_contain_text("between its limits")
    user.presses("Carry on in a job")
    user.presses("Add pump: By its curve")
    user.pastes(CURVE, "Flow at point 1")
    expect(page.get_by_text("4 points read")).to_be_visible()
    expect(verdict(page)).to_contain_text("at 15 l/s")
    report = user.does(download, page, "HTML report")
    assert user.actions <= 25
    assert verdict(page).inner_text() in Path(report).read_text(encoding="utf-8")


def test_two_stations_into_one_main(user, page):
    user.visits("Network")
    page.evaluate(
        """new MutationObserver(() => {
            window.errors ||= document.querySelector(".problem, .refusal, .failed")?.textContent;
        }).observe(document.body, { subtree: true, childList: true, attributes: true })"""
    )

    def step(action, *arguments):
        action(*arguments)
        settled(page)

    step(user.presses, "Add a pump station")
    step(user.presses, "Add a pump station")
    for number, (length, bore) in enumerate([(40, 150), (600, 200), (90, 150)], 1):
        pipe = row(page, number, "lines").locator("tr[data-variant=pipe]").last
        step(user.fills, {"Length": length}, pipe)
        step(user.fills, {"Pipe bore": bore}, pipe)
    step(user.fills, {"Elevation": 12}, row(page, 2, "tanks"))
    for number in (1, 2):
        step(user.fills, {"Level": 2}, row(page, 2 * number - 1, "tanks"))
        step(user.pastes, CURVE, "Flow at point 1", row(page, number, "pumps"))
    step(user.presses, "Add fluid: Bingham")
    for values in ({"Density": 1020}, {"Yield stress": 3}, {"K (Pa": 0.02}):
        step(user.fills, values, row(page, 1, "fluids"))
    assert user.actions <= 25
    assert not page.evaluate("window.errors")
    (state,) = srdb.solve_network(srdb.read_network(download(page, "Download TOML")))
    first, main, second = (line.flow for line in state.lines)
    assert main == pytest.approx(first + second)
    assert first > second > 0.01
    expect(settled(page)).to_contain_text(f"{main * 1e3:.4g}")


def test_a_surveyed_main_through_a_failing_surge_to_a_vessel(user, page):
    user.visits("Job")
    user.presses("Add a pump station")
    user.presses("Add component: Route")
    survey = "Chainage (m)\tLevel (m)\n0\t100\n200\t104\n400\t112\n600\t126\n"
    user.pastes(survey, "Chainage at point 1")
    user.fills({"Or its size": "steel 6 in sch40"}, row(page, 7).locator("[data-key=size]"))
    user.presses("More settings of component 7")
    user.fills({"Rating": "4.5 bar"}, row(page, 7))
    user.presses("Add pump: By its curve")
    user.pastes(CURVE, "Flow at point 1")
    user.fills({"Rated speed": 1450, "Inertia": 0.05})
    expect(verdict(page)).to_contain_text("Fails: surge")
    user.presses("Place a vessel")
    expect(row(page, 7)).to_have_attribute("data-variant", "vessel")
    user.fills({"Gas volume": 0.5}, row(page, 7))
    user.fills({"Volume": 1.5}, row(page, 7).locator("[data-key=volume]"))
    assert user.actions <= 15
    expect(verdict(page)).to_contain_text("No failures")
    assert order(page)[-2:] == ["vessel", "route"]
    checks = srdb.check(srdb.read_job(download(page, "Download TOML")))
    assert [own.result for own in checks if own.check == "surge"] == ["pass"]
