"""From an empty database to an answer, with the page's own controls alone."""

from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import srdb
from tests import plant, support
from tests.support import write
from tests.web.pages import (
    CURVE,
    download,
    fill,
    message,
    order,
    paste,
    press,
    row,
    settled,
    verdict,
    visit,
)


def add_pump(page):
    press(page, "Add pump: By its curve")
    paste(page, CURVE)
    expect(page.get_by_text("4 points read")).to_be_visible()


def add_sludge(page):
    press(page, "Add fluid: Herschel-Bulkley")
    fill(row(page, 1, "fluids"), {"Density": 1020, "Yield stress": 5, "K (Pa": 0.8})
    row(page, 1, "fluids").get_by_label("n", exact=True).fill("0.5")


def test_a_lab_file_to_a_checked_design_and_its_report(page, store, run):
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
    press(page, "Store in the library")
    expect(page.locator("#found .problem")).to_have_count(3 * 4)
    for number, ds in enumerate((2, 4, 6, 8)):
        details = {"Category of": "works/digested", "DS of": ds, "Temperature of": 10}
        fill(page.locator(".samples tbody tr").nth(number), details)
    page.get_by_label("Create any category").check()
    assert not store.path.exists()
    press(page, "Store in the library")
    message(page).to_contain_text("4 rheograms added")

    visit(page, "Picker")
    fill(page, {"Dry solids": 4.5, "Temperature (°C)": 15})
    mean = srdb.pick(store, "works/digested", ds=4.5, temperature=15).mean
    answer = settled(page, "result").locator(".answer")
    expect(answer).to_contain_text(f"{mean.yield_stress:.3g} Pa")
    expect(answer).to_be_in_viewport()
    expect(page.locator("#result")).to_contain_text(f"{mean.yield_stress:.4g}")
    expect(page.get_by_text("How well it predicts")).to_be_visible()
    fill(page, {"Fluid name": "Design sludge"})
    press(page, "Save to stock")
    message(page).to_contain_text("Saved 'Design sludge'")

    visit(page, "Job")
    fill(page, {"Flow (l/s)": 15})
    for kind in ("Tank", "Tank", "Pipe"):
        press(page, f"Add component: {kind}")
    fill(row(page, 2), {"Length": 200, "Rise": 10})
    press(page, "Add component: Pump")
    expect(row(page, 3).locator(".to-do")).to_contain_text("needs the pipe's diameter")
    fill(row(page, 3), {"Pipe bore": "6 in"})
    assert order(page) == ["tank", "pump", "pipe", "tank"]
    fill(row(page, 1, "fluids"), {"From stock": "Design sludge"})
    add_pump(page)

    shown = settled(page).inner_text()
    duties = run.json(f"duty '{download(page, 'Download TOML')}'")
    assert [duty["status"] for duty in duties] == ["ok"] * 3
    assert all(f"{duty['flow_l_s']:.4g}" in shown for duty in duties)
    summary = openpyxl.load_workbook(download(page, "Excel report"))["Summary"]
    assert any(pytest.approx(duties[1]["flow_l_s"]) in cells for cells in summary.values)

    press(page, "Check")
    expect(verdict(page)).to_contain_text("Not checked: restart, drive, pressure")
    press(page, "More settings of component 3")
    fill(row(page, 3), {"Rating": "2 bar"})
    expect(verdict(page)).to_contain_text("Fails")
    fill(row(page, 3), {"Rating": "16 bar"})
    press(page, "More settings of pump 1")
    fill(page, {"Motor power": "30 kW"})
    press(page, "More settings of fluid 1")
    fill(row(page, 1, "fluids"), {"Static yield stress": 9})
    expect(verdict(page)).to_contain_text("cannot be passed without a review")  # of its surge
    press(page, "Place a vessel")
    fill(row(page, 3), {"Gas volume": 1})
    fill(row(page, 3).locator("[data-key=volume]"), {"Volume": 3})
    said = verdict(page).inner_text()
    assert said.startswith("Passes at 15 l/s")
    assert said in Path(download(page, "HTML report")).read_text(encoding="utf-8")


def test_a_plant_log_to_a_calibrated_duty(page):
    page.goto("/job")
    for kind in ("Tank", "Pump", "Pipe"):
        press(page, f"Add component: {kind}")
    fill(row(page, 1), {"Level": 2})
    fill(row(page, 3), {"Pipe bore": 150, "Length": plant.LENGTH, "Rise": plant.RISE})
    add_sludge(page)
    add_pump(page)
    press(page, "Calibrate")
    page.get_by_label("Plant log").set_input_files(
        write("log.csv", plant.historian_text(plant.logged(1, 1.8)))
    )
    expect(settled(page).locator(".answer")).to_contain_text("1.8")
    press(page, "Use in job")
    expect(page.get_by_role("button", name="Duty")).to_have_attribute("aria-pressed", "true")
    expect(settled(page).locator(".answer")).to_contain_text("Calibrated sludge")

    truth = support.SLUDGE | {"yield_stress": 5 * 1.8, "consistency": 0.8 * 1.8}
    (expected,) = srdb.duty(support.job(plant.MAIN, [truth]))
    flows = [
        duty.flow
        for duty in srdb.duty(srdb.read_job(download(page, "Download TOML"), srdb.Store()))
    ]
    assert flows == pytest.approx([expected.flow] * len(flows), rel=0.03)


def test_a_network_with_a_stalled_line(page):
    page.goto("/")
    visit(page, "Network")
    for number, (name, level) in enumerate({"Well": 4, "Near": 1, "Far": 3}.items(), 1):
        press(page, "Add a tank")
        fill(row(page, number, "tanks"), {"Name": name, "Level": level})
    for number, (end, length) in enumerate({"Near": 20, "Far": 300}.items(), 1):
        press(page, "Add a line")
        line = {"Name": f"To {end}", "From": "Well", "To": end, "Pipe bore": 100, "Length": length}
        fill(row(page, number, "lines"), line)
    add_sludge(page)
    results = settled(page)
    expect(results.locator(".answer")).to_contain_text("Stalled, with no flow: 'To Far'")
    # 4 τy L / (D ρ g) = 6.00 m, of which the levels give 1.
    expect(results.get_by_role("row", name="To Far")).to_contain_text("5.0")
    expect(results.locator(".annotation", has_text="stalled")).to_be_visible()

    # A new name is followed, even as the typing passes through another tank's.
    name = row(page, 3, "tanks").get_by_label("Name")
    name.clear()
    name.press_sequentially("Near")
    name.blur()
    name.press("End")
    name.press_sequentially(" east")
    expect(page.locator("#lines [data-key=to].choice option:checked")).to_have_text(
        ["Near", "Near east"]
    )
    press(page, "Add a case")
    fill(row(page, 1, "cases"), {"Name": "Well full"})
    press(page, "More settings of case 1")
    fill(page, {"Level of Well": 12})
    expect(settled(page).get_by_role("row", name="To Far")).to_contain_text("flowing")
    press(page, "Save")
    message(page).to_contain_text("Saved")
