"""How soon the workbench shows the result of an edit, timed in the browser."""

import shutil
import statistics
import threading

from playwright.sync_api import sync_playwright

import srdb
from srdb.web.server import listen
from tests.benchmarks.processes import SRDB, measured
from tests.support import CASES
from tests.web.pages import open_file, verdict

# From the keystroke to the first frame after the results are drawn, in seconds.
TIMED_EDIT = """(length) => new Promise((resolve) => {
    const input = document.querySelector("[data-key=length] input");
    const results = document.getElementById("results"), started = performance.now();
    input.value = length;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    const done = () => resolve((performance.now() - started) / 1000);
    new MutationObserver(() => results.ariaBusy === "false" && requestAnimationFrame(done))
        .observe(results, { attributes: true });
})"""


def edit():
    server, job = listen(srdb.Store("edit.db"), 0), CASES / "transfer-main.toml"
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=f"http://127.0.0.1:{server.effective_port}")
        open_file(page, job)
        pairs = []
        for length in range(3, 12):
            verdict(page)
            pairs.append((measured(SRDB, "duty", str(job))[0], page.evaluate(TIMED_EDIT, length)))
    duty, ours = map(statistics.median, zip(*pairs, strict=True))
    yield (
        "An edit in the workbench, until its duty is drawn",
        f"{ours:.2f} s",
        f"`srdb duty`, {duty:.2f} s",
        f"{ours / duty:.2f}× the time",
        "≤ 0.5×",
    )
