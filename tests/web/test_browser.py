from pathlib import Path

import pytest
from playwright.sync_api import expect

import srdb
from tests import plant, support
from tests.support import CASES, CATEGORY, write
from tests.web.pages import (
    download,
    fill,
    in_us_units,
    message,
    open_file,
    order,
    paste,
    press,
    row,
    settled,
    visit,
)

ATTACK = "<img src=x onerror=alert(1)>"


def test_the_manuals_case_and_every_result(page):
    results = open_file(page, CASES / "transfer-main.toml")
    expect(results.locator("tbody tr").first).to_contain_text("62.98")
    expect(page.locator("#drawing svg").first).to_be_visible()
    lines = results.locator(".scatterlayer .trace")
    before = lines.count()
    results.get_by_label("Slowed").uncheck()
    expect(lines).to_have_count(before - 3)  # its curve, and its duty point with each fluid
    results.locator(".point").first.hover(force=True)
    expect(results.locator(".hoverlayer")).to_contain_text("62.98")
    for tab, text in {"Analysis": "17.51", "Profile": "Hydraulic grade", "Fluids": "0.71"}.items():
        press(page, tab)
        expect(settled(page)).to_contain_text(text)
    press(page, "Studies")
    page.get_by_label("Question").select_option("sweep")
    expect(page.locator("#study-settings .problem")).to_have_text("This is needed.")
    press(page, "Add a variable")
    fill(page.locator("#study-settings"), {"Variable": "flow", "From": 15, "To": 30, "Step": 15})
    expect(settled(page)).to_contain_text("17.51")
    assert (
        Path(download(page, "Download TOML")).read_text()
        == (CASES / "transfer-main.toml").read_text()
    )


def test_drag_copy_and_delete(page):
    open_file(page, write("job.toml", support.job_text()))
    row(page, 2).locator(".handle").drag_to(row(page, 4).locator(".handle"))
    assert order(page) == ["tank", "pump", "pipe", "pipe", "tank"]
    expect(row(page, 4).get_by_label("Length")).to_have_value("5")
    press(page, "Copy component 4")
    press(page, "Delete component 2")
    assert order(page) == ["tank", "pipe", "pipe", "pipe", "tank"]
    row(page, 3).get_by_label("Rise (m)").fill("7")
    expect(row(page, 3).get_by_label("Rise (m)")).to_have_attribute("aria-invalid", "true")
    expect(settled(page)).to_contain_text("longer than its pipe")
    expect(page.locator("#results table")).to_have_count(0)


def test_unsaved_work_is_kept_or_asked_about(page):
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.dismiss()))
    open_file(page, write("job.toml", support.job_text()))
    page.get_by_label("Flow (l/s)").first.fill("21")
    visit(page, "Stock")
    visit(page, "Job")
    expect(page.get_by_label("Flow (l/s)").first).to_have_value("21")
    press(page, "New")
    with page.expect_event("dialog"):
        page.close(run_before_unload=True)
    assert questions == ["confirm", "beforeunload"]
    expect(page.get_by_label("Flow (l/s)").first).to_have_value("21")


def test_a_stale_tab_overwrites_nothing(page, store):
    srdb.save_job(store, support.job_text(name="Main"))
    tabs = [page, page.context.new_page()]
    for tab, flow in zip(tabs, ("21", "22"), strict=True):
        tab.goto("/jobs")
        tab.get_by_role("link", name="Main").click()
        expect(row(tab, 2)).to_be_visible()
        tab.get_by_label("Flow (l/s)").first.fill(flow)
    for tab, said in zip(tabs, ("Saved 'Main'", "changed or removed elsewhere"), strict=True):
        press(tab, "Save")
        message(tab).to_contain_text(said)
    assert srdb.read_job("Main", store).flow == 0.021


def test_edit_exclude_and_filter(page, filled):
    page.goto("/")
    page.get_by_role("link", name="S3", exact=True).click()
    page.get_by_label("Site").fill("North")
    press(page, "Save changes")
    message(page).to_contain_text("Saved")
    page.get_by_label("Reason to exclude").fill("Settled")
    press(page, "Exclude")
    expect(page.get_by_text("Excluded: Settled")).to_be_visible()
    page.goto("/?state=excluded")
    expect(page.locator("tbody tr")).to_have_count(1)
    (found,) = srdb.rheograms(filled, sample="S3")
    assert (found.sample.site, found.curve.excluded) == ("North", "Settled")
    assert found.sample.static_yield_stress


def test_stock_from_a_pasted_curve(page, store):
    page.goto("/stock?kind=pump")
    page.get_by_label("Name").fill("Spare")
    paste(page, "Q (m3/h)\tH (m)\tEfficiency (%)\n0\t40,5\t0\n72\t36\t60\n144\t26\t55\n")
    expect(page.get_by_label("Head at point 1")).to_have_value("40.5")
    page.get_by_label("Rated speed").fill("-1")
    press(page, "Save to stock")
    expect(page.locator("[data-key=rated_speed] .problem")).to_contain_text("above zero")
    page.get_by_label("Rated speed").fill("1450")
    press(page, "Save to stock")
    expect(page.get_by_role("heading", name="Spare")).to_be_visible()
    assert srdb.stock(store, "pump")[0].definition["curve"] == [[0, 40.5], [20, 36], [40, 26]]


def test_the_demo_stays_out_of_the_users_database(page, store):
    page.goto("/")
    press(page, "Open the demo set")
    expect(settled(page, "result")).to_contain_text("Synthetic data")
    visit(page, "Job")
    expect(page.locator("#results")).to_contain_text("Digested, synthetic (upper)")
    assert not store.path.exists()


def test_markup_in_a_name_is_text_everywhere(page, store):
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))

    def check(where="main"):
        expect(page.locator(where)).to_contain_text(ATTACK)
        assert not page.locator("img").count()

    page.goto("/")
    lab_file = {
        "name": f"{ATTACK}.csv",
        "mimeType": "text/csv",
        "buffer": support.table(prefix=ATTACK, site=ATTACK).encode(),
    }
    page.get_by_label("Lab files").set_input_files(lab_file)
    check("#found .legend")
    press(page, "Store in the library")
    check("#stored")
    page.get_by_role("link", name=f"{ATTACK}0").click()
    check(".legend >> nth=0")
    page.goto("/picker")
    page.get_by_label("Fluid name").fill(ATTACK)
    press(page, "Save to stock")
    check("#message")
    check("#result")
    page.locator("#result .plot").nth(1).locator(".point").first.hover(force=True)
    check("#result .hoverlayer >> nth=1")
    page.goto("/stock")
    page.get_by_role("link", name=ATTACK).click()
    check(".legend >> nth=0")
    bold = {**support.PUMP, "name": "<b>P</b><a href='https://example.org'>x</a>"}
    results = open_file(
        page,
        write("job.toml", support.job_text(fluids=[{"stock": ATTACK}], pumps=[bold], name=ATTACK)),
    )
    check("#results .legend")
    expect(results.locator(".legend")).to_contain_text(bold["name"])
    press(page, "Save")
    message(page).to_contain_text("Saved")
    visit(page, "Saved jobs")
    check()
    assert not dialogs


def test_a_typed_curve_is_the_one_saved_and_a_study_survives_a_visit(page, store):
    open_file(page, write("job.toml", support.job_text(name="Main")))
    press(page, "Studies")
    page.get_by_label("Bores").fill("100, 200")
    press(page, "Delete point 2")
    press(page, "Delete point 2")
    fill(page, {"Head at point 1": "100 ft", "Flow at point 2": "180 m3/h"})
    page.evaluate("document.getElementById('save').click()")
    message(page).to_contain_text("Saved")
    assert srdb.read_job("Main", store).pumps[0].curve == ((0, 30.48), (0.05, 10))
    page.get_by_label("Question").select_option("speed")
    visit(page, "Stock")
    page.go_back()
    press(page, "Studies")
    expect(page.get_by_label("Question")).to_have_value("size")
    expect(page.get_by_label("Bores")).to_have_value("100, 200")


def test_what_was_typed_outlasts_a_change_of_reading_options(page):
    page.goto("/")
    page.get_by_label("Lab files").set_input_files(write("two.csv", support.table(2)))
    page.get_by_label("Store curve 2").uncheck()
    page.get_by_label("Sample of curve 1").fill("Mine")
    page.get_by_text("Reading options, and").click()
    page.get_by_label("Date order").select_option("dmy")
    settled(page, "found")
    expect(page.get_by_label("Store curve 2")).not_to_be_checked()
    expect(page.get_by_label("Sample of curve 1")).to_have_value("Mine")


def test_undo_and_redo_follow_edits_and_deletions(page):
    open_file(page, write("job.toml", support.job_text()))
    length = row(page, 4).get_by_label("Length")
    length.clear()
    length.press_sequentially("350")
    press(page, "Delete component 2")
    assert order(page) == ["tank", "pump", "pipe", "tank"]
    press(page, "Undo")
    expect(length).to_have_value("350")
    page.keyboard.press("ControlOrMeta+Z")
    expect(length).to_have_value("200")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    press(page, "Redo")
    expect(length).to_have_value("350")
    press(page, "Calibrate")
    page.get_by_text("Or type readings").click()
    fill(page, {"Gauge pressure 1": 300})
    in_us_units(page)
    expect(page.get_by_label("Gauge pressure 1")).to_have_value("300 kPa")
    press(page, "Undo")
    expect(length).to_have_value("656.2")


def test_on_a_page_in_us_units_no_paste_is_taken_as_si(page):
    open_file(page, write("job.toml", support.job_text([*support.LINE[:3], support.LINE[4]])))
    in_us_units(page)
    paste(page, "Flow\tHead\n0\t160\n300\t130")
    expect(page.get_by_text("Give each heading its unit")).to_be_visible()
    press(page, "Add component: Route")
    for heading in ("", "Chainage\tLevel\n"):
        paste(page, f"{heading}0\t100\n1000\t110", "Chainage at point 1")
        expect(page.get_by_label("Elevation at point 2")).to_have_value("110")
        job = srdb.read_job(download(page, "Download TOML"))
        assert sum(part.rise for part in job.pipeline.components) == pytest.approx(3.048)
        assert job.pumps[0].curve[0] == (0, 40)


def test_a_paste_with_no_headings_leaves_the_grids_other_cells(page):
    pump = support.PUMP | {"efficiency": [[20, 55], [40, 65]]}
    open_file(page, write("job.toml", support.job_text(pumps=[pump])))
    paste(page, "0\t44\n20\t39")
    expect(page.get_by_text("Pasted over")).to_be_visible()
    (found,) = srdb.read_job(download(page, "Download TOML")).pumps
    assert ([head for _, head in found.curve], len(found.efficiency)) == ([44, 39, 26, 10], 2)


def test_each_row_shows_the_bore_that_it_inherits(page):
    line = [*support.LINE[:2], {"type": "pump", "to": 100}, *support.LINE[3:]]
    open_file(page, write("job.toml", support.job_text(line)))
    expect(page.locator(".bore")).to_have_text(
        ["150 mm", "150 mm", "150 → 100 mm", "100 mm", "100 mm"]
    )


def test_us_units_are_shown_and_typed_and_leave_the_rest_exact(page):
    open_file(page, write("job.toml", support.job_text(fluids=[support.SLUDGE])))
    in_us_units(page)
    expect(row(page, 1).get_by_label("Pipe bore (in)")).to_have_value("5.906")
    expect(row(page, 1, "fluids").get_by_label("Temperature (°F)")).to_have_value("68")
    fill(row(page, 4), {"Length (ft)": 1000})
    fill(row(page, 1, "fluids"), {"Yield stress (lbf": 100, "Density (lb": 64})
    paste(page, "0\t100\n500\t80\n1000\t20\n1100\t5")
    expect(page.get_by_label("Head at point 4")).to_have_value("5")
    expect(settled(page).locator(".xtitle")).to_contain_text("gpm")
    job = srdb.read_job(download(page, "Download TOML"))
    assert (job.pipeline.components[0].diameter, job.pipeline.components[3].length) == (0.15, 304.8)
    assert (job.fluids[0].yield_stress, job.fluids[0].density) == pytest.approx(
        (47.880, 1025.18), rel=1e-5
    )
    assert job.pumps[0].curve[1] == pytest.approx((0.031545, 24.384), rel=1e-5)


def test_a_form_in_us_units_stores_si(page, filled):
    page.goto("/rheograms/1")
    (before,) = srdb.rheograms(filled, ids=[1])
    in_us_units(page)
    expect(page.get_by_label("Temperature (°F)")).to_have_value("50")
    page.get_by_label("Temperature (°F)").fill("86")
    press(page, "Save changes")
    message(page).to_contain_text("Saved")
    (after,) = srdb.rheograms(filled, ids=[1])
    assert (after.curve.temperature, after.sample) == (30, before.sample)


def test_one_pipe_needs_no_job(page):
    page.goto("/pipe")
    fill(
        page,
        {
            "Given by": "newtonian",
            "Density": 1000,
            "Viscosity": 1,
            "Flow": 2,
            "Diameter": 100,
            "Length": -1,
        },
    )
    expect(page.locator("[data-key=length] .problem")).to_contain_text("above zero")
    fill(page, {"Length": 50})
    # Hagen-Poiseuille: 128 μ L Q / (π D⁴ ρ g) = 4.155 m
    expect(settled(page).locator(".answer")).to_contain_text("4.15 m")


def test_the_first_question_is_answered_with_no_data(page):
    page.goto("/estimate")
    fill(page, {"Dry solids": 4, "Flow": 15, "Bore": 150, "Length": 800})
    expect(settled(page).locator(".answer")).to_contain_text("not your sludge")
    page.get_by_text("One viscometer reading, if").click()
    fill(page, {"Stress": 12})
    # 4 L τ/(ρ g D) is 25.9 m, and the wall stress is 1.00 to 1.19 times the reading.
    expect(settled(page).locator(".answer")).to_contain_text("25.6 to 30.9")


def test_the_library_names_an_outlier_and_a_sample_shows_its_history(page, store):
    srdb.load(store, support.CASES / "evidence" / "mistyped-ds.csv")
    page.goto("/")
    expect(page.get_by_role("list", name="Warnings")).to_contain_text("'A2'")
    page.get_by_role("link", name="A2", exact=True).click()
    fill(page, {"DS": 3.5, "Reason for the change": "A slip of the pen"})
    press(page, "Save changes")
    expect(page.get_by_role("row", name="A slip of the pen")).to_contain_text("'35%' to '3.5%'")
    page.goto("/")
    expect(page.get_by_role("list", name="Warnings")).to_have_count(0)


def test_the_picker_borrows_a_trend_for_one_sample(page, filled):
    support.load(filled, support.table(1, category="potable/thickened", prefix="Ours", ds=(3, 3)))
    page.goto("/picker?category=potable/thickened")
    expect(settled(page, "result")).to_contain_text("Borrow the trend of")
    fill(page, {"Borrow the trend of": CATEGORY, "Dry solids": 6})
    expect(settled(page, "result").locator(".answer")).to_contain_text("At 6% DS")


def test_the_picker_opens_on_measured_sludge_then_on_own_data_as_it_was_left(page, store):
    page.goto("/picker")
    expect(settled(page, "result")).to_contain_text("vip-latrine-durban")
    support.load(store, support.table(site=lambda ds: "North" if ds < 4 else "South"))
    page.reload()
    expect(page.get_by_label("Category").first).to_have_value(CATEGORY)
    fill(page, {"Dry solids": 3.3, "For site": "South"})
    shown = settled(page, "result").locator(".answer").inner_text()
    assert "South" in shown
    page.reload()
    expect(settled(page, "result").locator(".answer")).to_have_text(shown)


def test_the_library_sorts_overlays_and_changes_in_bulk_and_a_deletion_is_undone(page, filled):
    page.goto("/?sort=ds_percent&order=down")
    expect(page.locator("tbody tr").first).to_contain_text("S7")

    def choose(*numbers):
        for number in numbers:
            page.get_by_label(f"Choose rheogram {number}").check()

    choose(1, 2)
    press(page, "Overlay")
    expect(page.locator("#overlaid .scatterlayer .trace")).to_have_count(2)
    fill(page, {"New site": "North"})
    press(page, "Change them")
    message(page).to_contain_text("2 rheograms changed")
    choose(3, 4)
    fill(page, {"New DS": 9})
    press(page, "Change them")
    expect(page.locator("tbody tr").first).to_contain_text("S2")
    press(page, "Undo")
    expect(page.locator("tbody tr").first).to_contain_text("S7")
    choose(2, 3)
    press(page, "Exclude")
    expect(page.get_by_label("Reason to exclude")).to_have_attribute("aria-invalid", "true")
    fill(page, {"Reason to exclude": "Settled"})
    press(page, "Exclude")
    expect(page.locator("tr.excluded")).to_have_count(2)
    choose(2)
    press(page, "Delete")
    expect(page.locator("tbody tr")).to_have_count(7)
    press(page, "Undo")
    expect(page.locator("tbody tr")).to_have_count(8)
    (back,) = srdb.rheograms(filled, sample="S1")
    assert (back.sample.site, back.curve.excluded) == ("North", "Settled")


def test_each_file_has_its_own_options_and_its_columns_are_chosen_in_the_preview(page, store):
    odd = write("odd.csv", "a,b,c\n" + "".join(f"{n},{n + 2},{10 * n}\n" for n in range(1, 7)))
    page.goto("/")
    page.get_by_label("Lab files").set_input_files([odd, write("plain.csv", support.table(1))])
    form = page.locator("#found fieldset").first
    expect(form.locator(".refusal")).to_be_visible()
    fill(
        form, {"What column C holds": "rate", "What column B holds": "stress", "Stress unit": "kPa"}
    )
    settled(page, "found")
    fill(form, {"Category": CATEGORY, "DS (%)": 3, "Temperature (°C)": "unknown"})
    press(page, "Store in the library")
    message(page).to_contain_text("2 rheograms added")
    first, second = (found.curve for found in srdb.rheograms(store))
    assert (first.shear_rate[0], first.shear_stress[0], first.temperature) == (10, 3000, None)
    assert second.shear_stress.max() < 10


def test_a_files_questions_are_one_form_over_its_cells(page):
    open_file(page, write("job.toml", support.job_text([*support.LINE[:3], support.LINE[4]])))
    press(page, "Add component: Route")
    survey = write("survey.csv", "Chainage (zork),Level (fett)\n0,100\n0.5,120\n1.2,110\n")
    page.get_by_label("Read a survey's file").set_input_files(survey)
    questions = page.get_by_role("group", name="Open questions")
    expect(questions.get_by_role("combobox")).to_have_count(2)
    fill(questions, {"Chainage unit": "km"})
    expect(questions.get_by_role("combobox")).to_have_count(1)
    press(page, "Use these guesses")
    expect(page.get_by_label("Elevation at point 3")).to_have_value("33.528")
    expect(page.get_by_label("Chainage at point 3")).to_have_value("1200")

    page.goto("/")
    lab = write("lab.csv", "Rate (1/s);Stress psff\n1;1,100\n2;1,200\n5;1,500\n9;1,900")
    page.get_by_label("Lab files").set_input_files(lab)
    expect(page.locator(".refusal")).to_contain_text("2 things to settle")
    press(page, "Use these guesses")
    expect(page.get_by_label("Store this file")).to_be_checked()
    expect(page.get_by_label("Stress unit")).to_have_value("psf")


def test_a_surge_is_run_on_a_power_cut_and_on_a_valve(page):
    parts = [*support.LINE[:4], {"type": "valve", "style": "plug"}, support.LINE[4]]
    open_file(page, write("job.toml", support.job_text(parts)))
    press(page, "Surge")
    results = page.locator("#results")
    expect(results).to_contain_text("It would pass with an air vessel", timeout=60_000)
    fill(page.locator("#surge"), {"Event": "5", "Closing time": "soon"})
    expect(page.get_by_label("Closing time").last).to_have_attribute("aria-invalid", "true")
    fill(page.locator("#surge"), {"Closing time": 20})
    expect(results).to_contain_text("component 5 (valve) closing in 20 s", timeout=60_000)


def test_a_route_a_case_and_a_catalogue(page):
    open_file(page, write("job.toml", support.job_text([*support.LINE[:3], support.LINE[4]])))
    press(page, "Add component: Route")
    survey = write("survey.csv", "Chainage (ft),Level (ft)\n0,100\n500,120\n1000,110\n")
    page.get_by_label("Read a survey's file").set_input_files(survey)
    expect(page.get_by_text("3 points read")).to_be_visible()
    press(page, "Add a case")
    fill(row(page, 1, "cases"), {"Name": "Well low", "Level": 0.2})
    page.locator("#case").select_option("Well low")
    shown = settled(page).inner_text()
    job = srdb.read_job(download(page, "Download TOML"))
    assert job.pipeline.components[-1].rise == 0
    assert sum(part.rise for part in job.pipeline.components) == pytest.approx(3.048)
    assert f"{srdb.duty(job.in_case('Well low'))[0].flow * 1000:.4g}" in shown
    press(page, "Studies")
    fill(page, {"Catalogue": "PE100 SDR17"})
    expect(settled(page).locator(".answer")).to_contain_text("SDR17")


def test_a_backup_and_a_pack_are_downloaded(page, filled):
    page.goto("/data")
    assert len(srdb.rheograms(srdb.Store(download(page, "Download a backup")))) == 8
    page.get_by_label("Pack, for").check()
    fill(page, {"Credit": "Our lab", "Licence": "CC0-1.0"})
    other = srdb.Store("other.db")
    srdb.load(other, download(page, "Export"))
    assert [found.sample.credit for found in srdb.rheograms(other)] == ["Our lab"] * 8


def test_a_gauge_stays_with_its_component_and_readings_with_their_job(page):
    line = [*plant.MAIN[:2], {"type": "pipe", "length": 300, "rise": 9}, plant.MAIN[2]]
    open_file(page, write("job.toml", support.job_text(line, [support.SLUDGE])))
    press(page, "Calibrate")
    page.get_by_text("Or type readings").click()
    for n, flow in enumerate((6, 9, 11), 1):
        pressure = plant.gauge(plant.GIVEN.scaled(2), flow / 1e3) / 1e3
        fill(page, {f"Flow {n}": flow, f"Gauge pressure {n}": pressure})
    fill(page, {"Gauge at": "3"})
    expect(settled(page)).to_contain_text("has 2 times")
    visit(page, "Stock")
    visit(page, "Job")
    press(page, "Copy component 2")
    press(page, "Delete component 2")
    expect(settled(page)).to_contain_text("has 2 times")
    press(page, "Delete component 3")
    expect(settled(page)).to_contain_text("component is gone")
    press(page, "Undo")
    expect(settled(page)).to_contain_text("has 2 times")
    press(page, "Example")
    expect(settled(page)).to_contain_text("Describe the running line")


def test_a_renamed_case_stays_chosen(page):
    open_file(page, write("job.toml", support.job_text(cases=[{"name": "Low", "level": 0}])))
    page.locator("#case").select_option("Low")
    shown = settled(page).locator(".answer").inner_text()
    name = row(page, 1, "cases").get_by_label("Name")
    name.clear()
    name.press_sequentially("Well low")
    expect(settled(page).locator(".answer")).to_have_text(shown)
    press(page, "Delete case 1")
    message(page).to_contain_text("'Well low' is gone")
