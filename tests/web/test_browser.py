import re
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import srdb
from tests import support
from tests.support import CASES, CATEGORY, write

ATTACK = "<img src=x onerror=alert(1)>"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def row(page, number, kind="components"):
    return page.locator(f"#{kind} > tr").nth(number - 1)


def order(page):
    return [found.get_attribute("data-variant") for found in page.locator("#components > tr").all()]


def settled(page, name="results"):
    found = page.locator(f"#{name}")
    expect(found).to_have_attribute("aria-busy", "false")
    return found


def download(page, button):
    with page.expect_download() as started:
        press(page, button)
    started.value.save_as(started.value.suggested_filename)
    return started.value.suggested_filename


def open_file(page, path):
    page.goto("/job")
    settled(page)
    page.locator("#open").set_input_files(path)
    expect(row(page, 2)).to_be_visible()
    return settled(page)


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.locator("textarea").press("ControlOrMeta+V")
    expect(page.get_by_text("points read")).to_be_visible()


def test_from_an_empty_database_to_the_excel_report(page, store, run):
    page.goto("/")
    expect(page.get_by_text("Your library is empty")).to_be_visible()
    files = []
    for ds in (2, 4, 6, 8):
        points = zip(support.RATES, support.stress(ds) * (1.1 if ds == 4 else 1), strict=True)
        rows = "".join(f"{rate:.6f};{stress:.6f}\n" for rate, stress in points)
        files.append(
            write(f"run {ds}.csv", "Scherrate [1/s];Schubspannung [Pa]\n" + rows.replace(".", ","))
        )
    page.get_by_label("Lab files").set_input_files(files)
    for number, ds in enumerate((2, 4, 6, 8)):
        form = page.locator("#found fieldset").nth(number)
        form.get_by_label("Category").select_option(CATEGORY)
        form.get_by_label("DS (%)").fill(str(ds))
        form.get_by_label("Temperature (°C)").fill("10")
    assert not store.path.exists()
    press(page, "Store in the library")
    expect(page.get_by_role("status")).to_contain_text("4 rheogram(s) added")

    page.get_by_role("link", name="Picker").click()
    page.get_by_label("Dry solids").fill("4.5")
    page.get_by_label("Temperature (°C)").fill("15")
    mean = srdb.pick(store, CATEGORY, ds=4.5, temperature=15).mean
    expect(settled(page, "result")).to_contain_text(f"{mean.yield_stress:.4g}")
    expect(page.get_by_text("How well it predicts")).to_be_visible()
    page.get_by_label("Fluid name").fill("Design sludge")
    press(page, "Save to stock")
    expect(page.get_by_role("status")).to_contain_text("Saved 'Design sludge'")

    page.get_by_role("link", name="Job and results").click()
    page.get_by_label("Flow (l/s)").first.fill("15")
    for kind in ("Tank", "Tank", "Pipe", "Pump"):
        press(page, f"Add component: {kind}")
    expect(row(page, 1).locator(".problem")).to_contain_text("needs the pipe's diameter")
    row(page, 1).get_by_label("Diameter").fill("6 in")
    row(page, 2).get_by_label("Length").fill("200")
    row(page, 2).get_by_label("Rise").fill("10")
    row(page, 3).locator(".handle").press("ArrowUp")
    assert order(page) == ["tank", "pump", "pipe", "tank"]
    row(page, 1, "fluids").get_by_label("From stock").select_option("Design sludge")
    press(page, "Add pump: By its curve")
    paste(page, "Flow (l/s)\tHead (m)\n0\t40\n20\t36\n40\t26\n60\t10\n")

    shown = settled(page).inner_text()
    duties = run.json(f"duty '{download(page, 'Download TOML')}'")
    assert [duty["status"] for duty in duties] == ["ok"] * 3
    assert all(f"{duty['flow_l_s']:.4g}" in shown for duty in duties)
    summary = openpyxl.load_workbook(download(page, "Excel report"))["Summary"]
    assert any(pytest.approx(duties[1]["flow_l_s"]) in cells for cells in summary.values)


def test_the_manuals_case_and_every_result(page):
    results = open_file(page, CASES / "transfer-main.toml")
    expect(results.locator("tbody tr").first).to_contain_text("62.98")
    expect(page.locator("#sketch .main-svg").first).to_be_visible()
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
    page.get_by_label("Vary").fill("flow=15,30")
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
    row(page, 3).get_by_label("Rise").fill("7")
    expect(row(page, 3).get_by_label("Rise")).to_have_attribute("aria-invalid", "true")
    expect(settled(page)).to_contain_text("longer than its pipe")
    expect(page.locator("#results table")).to_have_count(0)


def test_unsaved_work_is_kept_or_asked_about(page):
    questions = []
    page.on("dialog", lambda dialog: (questions.append(dialog.type), dialog.dismiss()))
    open_file(page, write("job.toml", support.job_text()))
    page.get_by_label("Flow (l/s)").first.fill("21")
    page.get_by_role("link", name="Stock").click()
    page.get_by_role("link", name="Job and results").click()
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
        tab.goto("/job")
        tab.get_by_label("Open a saved job").select_option("Main")
        expect(row(tab, 2)).to_be_visible()
        tab.get_by_label("Flow (l/s)").first.fill(flow)
    for tab, message in zip(tabs, ("Saved 'Main'", "changed or removed elsewhere"), strict=True):
        press(tab, "Save")
        expect(tab.get_by_role("status")).to_contain_text(message)
    assert srdb.read_job("Main", store).flow == 0.021


def test_edit_exclude_and_filter(page, filled):
    page.goto("/")
    page.get_by_role("link", name="S3", exact=True).click()
    page.get_by_label("Site").fill("North")
    press(page, "Save changes")
    expect(page.get_by_role("status")).to_contain_text("Saved")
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
    page.get_by_role("link", name="Job and results").click()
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
    check("tbody")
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
    check("#saved")
    assert not dialogs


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


def test_a_typed_curve_is_the_one_saved_and_a_study_survives_a_visit(page, store):
    open_file(page, write("job.toml", support.job_text(name="Main")))
    press(page, "Studies")
    page.get_by_label("Bores").fill("100, 200")
    page.locator("textarea").fill("Flow; Head\n0; 100 ft\n180 m3/h; 10")
    page.evaluate("document.getElementById('save').click()")
    expect(page.get_by_role("status")).to_contain_text("Saved")
    assert srdb.read_job("Main", store).pumps[0].curve == ((0, 30.48), (0.05, 10))
    page.get_by_label("Question").select_option("speed")
    page.get_by_role("link", name="Stock").click()
    page.go_back()
    press(page, "Studies")
    expect(page.get_by_label("Question")).to_have_value("size")
    expect(page.get_by_label("Bores")).to_have_value("100, 200")


def test_what_was_typed_outlasts_a_change_of_reading_options(page):
    page.goto("/")
    page.get_by_label("Lab files").set_input_files(write("two.csv", support.table(2)))
    page.get_by_label("Store curve 2").uncheck()
    page.get_by_label("Sample of curve 1").fill("Mine")
    page.get_by_text("Reading options, for").click()
    page.get_by_label("Date order").select_option("dmy")
    settled(page, "found")
    expect(page.get_by_label("Store curve 2")).not_to_be_checked()
    expect(page.get_by_label("Sample of curve 1")).to_have_value("Mine")
