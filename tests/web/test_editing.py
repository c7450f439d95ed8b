"""The drawing, the grids, the verdict, and what is kept between pages."""

import re

import pytest
from playwright.sync_api import expect

import srdb
from srdb.web.app import create_app
from tests import plant, support
from tests.support import CATEGORY, write
from tests.web.pages import (
    download,
    fill,
    open_file,
    order,
    paste,
    press,
    row,
    settled,
    verdict,
    visit,
)

HILL = {"type": "route", "points": [[1000, 50], [1300, 62], [1500, 55], [1800, 60]]}
ATTACK = "<img src=x onerror=alert(1)>"


def surveyed(page, **keys):
    parts = [*support.LINE[:3], HILL | keys, support.LINE[4]]
    return open_file(page, write("job.toml", support.job_text(parts)))


def drawn(page, name):
    return page.locator("#drawing").get_by_role("button", name=name)


def test_a_line_is_drawn_on_its_datum_before_it_solves(page):
    surveyed(page, name=ATTACK)
    press(page, "Delete fluid 1")
    press(page, "Add fluid: Bingham")
    expect(settled(page).locator("ul.to-do")).to_be_visible()
    expect(page.locator("#drawing")).to_contain_text("1,400")
    expect(page.locator("#drawing text", has_text=re.compile("^60$"))).to_be_visible()
    expect(drawn(page, ATTACK)).to_be_attached()
    assert not page.locator("img").count()
    drawn(page, "3 pump").click()
    expect(row(page, 3)).to_have_class("selected")
    press(page, "Add component: Valve")
    press(page, "Add component: Bend")
    assert order(page)[2:5] == ["pump", "valve", "bend"]


def test_an_air_valve_goes_to_the_summit_and_a_vessel_to_its_chainage_by_keyboard(page):
    surveyed(page, vented=False)
    press(page, "Add component: Air valve")
    expect(page.get_by_role("status")).to_contain_text("chainage 1,300 m")
    page.get_by_label("At chainage").focus()
    page.keyboard.type("1650")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(row(page, 7).get_by_label("Gas volume")).to_be_focused()
    page.keyboard.type("1")
    parts = srdb.read_job(download(page, "Download TOML")).pipeline.components
    assert [part.points[-1] for part in parts if part.points] == [
        (1300, 62),
        (1650, 57.5),
        (1800, 60),
    ]
    settled(page)
    drawn(page, "7 vessel").focus()
    for key in ("ArrowLeft", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(row(page, 5)).to_have_class("selected")
    for _ in range(3):
        press(page, "Undo")
    assert order(page) == ["tank", "pipe", "pump", "route", "tank"]


def test_nodes_are_joined_by_keyboard_and_a_pump_goes_before_the_main(page):
    page.goto("/network")
    press(page, "Add a tank")
    press(page, "Add a tank")
    fill(row(page, 2, "tanks"), {"Elevation": -4})
    drawn(page, "Tank 2").wait_for()
    settled(page)
    drawn(page, "Tank 1").press("Enter")
    page.get_by_role("button", name="Join").press("Enter")
    for key in ("ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(row(page, 1, "lines").get_by_label("Length")).to_be_focused()
    fill(row(page, 1, "lines"), {"Length": 300, "Pipe bore": 100})
    (line,) = srdb.read_network(download(page, "Download TOML")).pipework.lines
    assert (line.start, line.end, line.components[0].rise) == (0, 1, -4)
    page.get_by_role("button", name="Add component of line 1: Pump").click()
    expect(page.locator("#lines .parts .parts tr[data-variant]").first).to_have_attribute(
        "data-variant", "pump"
    )


def test_an_elevation_takes_the_place_of_a_rise(page):
    open_file(page, write("job.toml", support.job_text()))
    fill(row(page, 1), {"Elevation": 80})
    fill(row(page, 4), {"End elevation": 93})
    expect(row(page, 4).get_by_label("Rise (m)")).to_have_value("")
    pipeline = srdb.read_job(download(page, "Download TOML")).pipeline
    assert (pipeline.datum, pipeline.elevations[-1]) == (80, 13)


def test_a_grid_moves_fills_pastes_and_removes_as_a_spreadsheet_does(page):
    surveyed(page)
    page.get_by_label("Chainage at point 4").focus()
    page.keyboard.press("Enter")
    page.keyboard.type("2000")
    page.keyboard.press("ArrowRight")
    page.keyboard.type("61")
    paste(page, "2100\n2200", "Chainage at point 6")
    page.get_by_label("Elevation at point 5").press("ControlOrMeta+D")
    page.get_by_label("Elevation at point 3").press("ControlOrMeta+Delete")
    route = srdb.read_job(download(page, "Download TOML")).pipeline.components[3]
    assert route.points[1:] == ((1300, 62), (1800, 60), (2000, 61), (2100, 61), (2200, 61))


def test_a_long_survey_is_paged_and_kept_whole(page):
    surveyed(page, points=[[10 * n, n / 50] for n in range(250)])
    row(page, 4).get_by_label("Points shown").select_option("200")
    page.get_by_label("Elevation at point 250").fill("7")
    route = srdb.read_job(download(page, "Download TOML")).pipeline.components[3]
    assert (len(route.points), route.points[-1]) == (250, (2490, 7))


def test_typed_details_survive_a_change_of_columns(page):
    cells = "".join(f"{n},{n + 2},{2 * n + 5}\n" for n in range(1, 7))
    page.goto("/")
    lab = write("lab.csv", "Shear rate (1/s),Shear stress (Pa),Other (Pa)\n" + cells)
    page.get_by_label("Lab files").set_input_files(lab)
    fill(page, {"DS of curve 1": 3.5})
    page.get_by_text("Reading options, and").click()
    fill(page, {"What column C holds": "stress"})
    settled(page, "found")
    expect(page.get_by_label("DS of curve 1")).to_have_value("3.5")


def test_a_pick_that_is_used_in_a_job_follows_its_temperature(page, filled):
    open_file(
        page, write("job.toml", support.job_text(fluids=[{"stock": "Water"}], temperature=12))
    )
    visit(page, "Picker")
    fill(page, {"Dry solids": 4.5})
    press(page, "Use in job")
    expect(settled(page)).to_contain_text(CATEGORY)
    job = srdb.read_job(download(page, "Download TOML"), filled)
    cold = srdb.pick(filled, CATEGORY, ds=4.5, temperature=12)
    assert [own.yield_stress for own in job.fluids] == [own.yield_stress for own in cold.fluids]


def test_the_verdict_stands_on_every_tab_and_is_withdrawn_by_an_edit(page):
    open_file(page, write("job.toml", support.job_text()))
    said = verdict(page).inner_text()
    for tab in ("Profile", "Check", "Fluids"):
        press(page, tab)
        expect(settled(page).locator(".plot").first).to_be_in_viewport()
        expect(verdict(page)).to_have_text(said)
    fill(row(page, 4), {"Rise": 60})
    expect(verdict(page)).to_contain_text("Fails")


def test_a_log_stays_chosen_with_its_units(page):
    open_file(page, write("job.toml", support.job_text(plant.MAIN, [support.SLUDGE])))
    press(page, "Calibrate")
    log = write("log.csv", plant.historian_text(plant.logged(1, 1.8)))
    page.get_by_label("Plant log").set_input_files(log)
    page.get_by_text("Reading options, and").click()
    usual = settled(page).inner_text()
    fill(page, {"Flow unit": "gpm"})
    expect(page.locator("#results")).not_to_have_text(usual, use_inner_text=True)
    said = settled(page).inner_text()
    visit(page, "Stock")
    visit(page, "Job")
    expect(settled(page)).to_have_text(said, use_inner_text=True)


@pytest.mark.parametrize(
    ("path", "tab", "heading"), [("/start", None, "The first question"), ("/job", "Surge", "Surge")]
)
def test_help_opens_on_the_pages_own_task(page, path, tab, heading):
    page.goto(path)
    if tab:
        press(page, tab)
    visit(page, "Help")
    expect(page.get_by_role("heading", name=heading).first).to_be_in_viewport()


def test_a_draft_and_its_undo_outlast_a_restart(page, store):
    open_file(page, write("job.toml", support.job_text()))
    fill(row(page, 4), {"Length": 333})
    verdict(page)
    # A new run of the workbench has a new token, and knows nothing of the last.
    client = create_app(store).test_client()

    def from_the_new_run(route):
        sent = route.request
        answer = client.open(
            sent.url, method=sent.method, headers=sent.headers, data=sent.post_data
        )
        route.fulfill(status=answer.status_code, headers=dict(answer.headers), body=answer.data)

    page.on("dialog", lambda dialog: dialog.accept())
    page.route(re.compile("/job(/[a-z]+)?$"), from_the_new_run)
    page.reload()
    expect(settled(page).locator(".answer")).to_contain_text("delivers")
    expect(row(page, 4).get_by_label("Length")).to_have_value("333")
    press(page, "Undo")
    expect(row(page, 4).get_by_label("Length")).to_have_value("200")
    verdict(page)
