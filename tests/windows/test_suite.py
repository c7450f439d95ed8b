"""The ordinary tests, run by the download's own Python on the srdb that is in it."""

import shutil

from tests.support import ROOT
from tests.windows.wine import builder

CHOSEN = "tests/store tests/readers tests/test_platforms.py tests/test_promises.py"
RUN_PYTEST = "import sys; sys.path.append('C:/tools'); import pytest; sys.exit(pytest.main())"


def test_the_store_the_readers_and_the_platforms(pc, capsys):
    builder("install_wheels", pc.drive / "tools", "pytest", "pytest-xdist", "openpyxl")
    # Without the source beside them, the tests can import only the download's srdb.
    checkout = pc.drive / "checkout" / "main"
    shutil.copytree(ROOT / "tests", checkout / "tests", ignore=shutil.ignore_patterns("*.pyc"))
    shutil.copytree(ROOT / ".ci", checkout / ".ci")
    shutil.copy(ROOT / "pyproject.toml", checkout)
    if (ROOT.parent / "shared").is_dir():
        checkout.with_name("shared").symlink_to(ROOT.parent / "shared")
    python = pc.program / "python" / "python.exe"
    options = ["-q", "-n", "auto", "--color=no", "--tb=short", *CHOSEN.split()]
    printed = pc.run(python, "-c", RUN_PYTEST, *options, cwd=checkout, timeout=1800).stdout
    with capsys.disabled():
        print(f"\n{printed}")
    assert not pc.data.exists()
