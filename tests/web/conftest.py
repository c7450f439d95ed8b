import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from waitress import wasyncore

from srdb.web.server import listen


@pytest.fixture
def address(store):
    server = listen(store, 0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield f"http://127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
    thread.join(10)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, address):
    """Fails the test on any console error, and on any request that leaves the workbench."""
    context = browser.new_context(base_url=address, viewport={"width": 1280, "height": 900})
    faults = []
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda fault: faults.append(str(fault.error)))
    context.on("request", lambda sent: address not in sent.url and faults.append(sent.url))
    yield context.new_page()
    context.close()
    assert not faults
