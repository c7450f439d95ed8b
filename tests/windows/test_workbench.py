"""The workbench, started as a double-click starts it, in Chromium."""

import re
import socket
import time
import urllib.request
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import srdb
from tests.support import load, table
from tests.web import conftest, test_action_counts
from tests.web.pages import visit

browser, page, user = conftest.browser, conftest.page, test_action_counts.user


@contextmanager
def double_clicked(pc, *flags):
    with pc.start(pc.program / "srdb workbench.exe", *flags, cwd=pc.program) as window:
        said = window.stdout.readline() + window.stdout.readline()
        found = re.search(r"http://[\d.:]+", said)
        assert found, said + window.communicate("\n", 60)[1]
        yield found[0]
    # Closing the window must stop the workbench, which takes a moment.
    deadline = time.monotonic() + 30
    while is_listening(int(found[0].rpartition(":")[2])):
        assert time.monotonic() < deadline, "The workbench outlived its window."
        time.sleep(0.1)


def is_listening(port):
    with socket.socket() as caller:
        return caller.connect_ex(("127.0.0.1", port)) == 0


def opened_in_the_browser(pc, times):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        addresses = pc.opened.read_text().split() if pc.opened.exists() else []
        if len(addresses) >= times:
            break
        time.sleep(0.2)
    return addresses


@pytest.fixture
def address(pc):
    with double_clicked(pc) as found:
        yield found


def test_it_opens_the_browser_and_a_second_click_opens_the_same_workbench(pc, address):
    assert opened_in_the_browser(pc, 1) == [f"{address}/start"]
    pc.run(pc.program / "srdb workbench.exe", cwd=pc.program)
    assert opened_in_the_browser(pc, 2) == [f"{address}/start"] * 2


def test_it_takes_another_port_where_a_program_holds_the_usual_one(pc):
    with socket.socket() as other:
        other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        other.bind(("127.0.0.1", 8765))
        other.listen()
        with double_clicked(pc) as address:
            assert not address.endswith(":8765")


def test_a_database_that_a_shortcut_names_is_in_the_data_folder(pc):
    with double_clicked(pc, "--db", "lab.db") as address:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert pc.windows_path(pc.data / "lab.db") in direct.open(address).read().decode()


def test_every_page_opens_and_charts_are_drawn(pc, page):
    load(srdb.Store(pc.data / "sludge.db"), table())
    page.goto("/start")
    names = page.get_by_role("navigation", name="Pages").get_by_role("link").all_inner_texts()
    assert len(names) >= 9
    for name in names:
        visit(page, name)
        expect(page.locator(".refusal")).to_have_count(0)
    page.goto("/rheograms/1")
    expect(page.locator(".plot .main-svg").first).to_be_visible()
    page.goto("/help/windows.md")
    expect(page.get_by_role("heading", name="Windows", exact=True)).to_be_visible()


def test_the_demo_set_is_kept_beside_the_users_database(pc, page):
    page.goto("/")
    with page.expect_navigation(url="**/demo/picker", timeout=120_000):
        page.get_by_role("button", name="Open the demo set").first.click()
    assert srdb.rheograms(srdb.Store(pc.data / "sludge.demo.db"))


def test_lab_files_become_a_checked_report(pc, user, page):
    store = srdb.Store(pc.data / "sludge.db")
    test_action_counts.test_three_lab_files_to_a_checked_report(user, page, store)
    assert len(srdb.rheograms(store)) == 3


test_a_network = test_action_counts.test_two_stations_into_one_main
test_a_surge = test_action_counts.test_a_surveyed_main_through_a_failing_surge_to_a_vessel
