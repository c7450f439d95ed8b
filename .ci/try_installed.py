"""Run the installed srdb's demo and workbench, beside modules that share its folders' names."""

import contextlib
import re
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

SRDB = Path(sys.executable).with_name("srdb")

with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    for name in ("fitting.py", "cli.py", "data.py"):
        Path(name).write_text("raise SystemExit('srdb imported a module of the user')\n")
    subprocess.run([SRDB, "demo"], check=True, stdout=subprocess.DEVNULL)
    script = "import srdb; srdb.pick(srdb.Store(), 'manure/dairy', ds=5); srdb.serve"
    subprocess.run([sys.executable, "-c", script], check=True)
    command = [SRDB, "serve", "--no-browser", "--port", "0", "--db", "srdb-demo/demo.db"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            browser = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in (
                "",
                "picker",
                "stock",
                "job",
                "help/",
                "rheograms/1",
                "static/job.js",
                "plotly.js",
            ):
                assert browser.open(address + path).read(), path
        finally:
            server.terminate()
print("The installed demo and workbench run.")
