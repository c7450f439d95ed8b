"""What a user does on a page."""

from playwright.sync_api import expect

CURVE = """Flow (l/s)\tHead (m)\tEfficiency (%)\tNPSHr (m)
0\t40\t0\t1
20\t36\t55\t2
40\t26\t65\t3
60\t10\t40\t5
"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def visit(page, name):
    page.get_by_role("navigation", name="Pages").get_by_role("link", name=name, exact=True).click()
    expect(page.get_by_role("link", name=name, exact=True).first).to_have_attribute(
        "aria-current", "page"
    )
    page.wait_for_load_state()


def rows(page, kind="components"):
    return page.locator(f"#{kind} > div > table > tbody > tr")


def row(page, number, kind="components"):
    return rows(page, kind).nth(number - 1)


def order(page):
    return [found.get_attribute("data-variant") for found in rows(page).all()]


def fill(where, values):
    """By the start of each label."""
    for label, value in values.items():
        control = where.get_by_label(label).locator("visible=true").first
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(str(value))


def settled(page, name="results"):
    found = page.locator(f"#{name}")
    expect(found).to_have_attribute("aria-busy", "false")
    return found


def verdict(page):
    return settled(page, "verdict")


def message(page):
    return expect(page.get_by_role("status"))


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


def paste(where, text, label="Flow at point 1"):
    cell = where.get_by_label(label, exact=True)
    cell.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cell.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    cell.press("ControlOrMeta+V")


def in_us_units(page):
    with page.expect_navigation():
        page.get_by_label("Units", exact=True).select_option("us")
