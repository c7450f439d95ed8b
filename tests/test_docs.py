"""The manual is true: its commands and examples run as printed."""

import doctest
import importlib
import os
import pkgutil
import re
import shlex

import pytest

import srdb
import srdb_fitting
from tests import published, surface
from tests.support import ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "".join(page.read_text(encoding="utf-8") for page in PAGES)
# A block is a file where the line before it ends with the file's name and a colon.
BLOCK = re.compile(r"(?:`([\w./-]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_page_runs_as_printed(page, run, monkeypatch):
    text, names, printed = page.read_text(encoding="utf-8"), {}, ""
    for name, language, body in BLOCK.findall(text):
        if name and language != "sh":
            write(name, body)
        elif language == "python":
            exec(body, names)
        elif language == "text":
            assert re.sub(r"\s", "", body) in re.sub(r"\s", "", printed)
        for line in body.replace("\\\n", "").splitlines() if language == "sh" else ():
            match shlex.split(line, comments=True):
                case ["cd", folder]:
                    os.chdir(folder)
                case ["export", setting]:
                    monkeypatch.setenv(*setting.split("="))
                case ["srdb", *words] if words[0] != "serve":
                    printed = run(shlex.join(words)).stdout
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_every_command_and_public_function_is_in_the_manual():
    missing = [path for path, _ in surface.commands() if path not in MANUAL]
    assert not missing + [name for name in srdb.__all__ if not re.search(rf"[`.]{name}\b", MANUAL)]


def test_every_flag_in_the_manual_exists():
    flags = {
        flag for _, command in surface.commands() for found in command.params for flag in found.opts
    }
    assert set(re.findall(r"(?<![-\w!])--[a-z][a-z-]+", MANUAL)) - flags <= {"--help"}


def test_the_validation_page_is_current():
    assert published.PAGE.read_text(encoding="utf-8") == published.page(), (
        "python -m tests.published"
    )


def test_a_figure_said_to_agree_does():
    for rows in published.SOURCES.values():
        for what, theirs, ours, why in rows():
            if why.startswith(("Agrees", "Within")):
                assert float(ours) == pytest.approx(
                    float(theirs), rel=0.01 if "Within" in why else 2e-3
                ), what


def test_the_docstrings_examples():
    names = [
        found.name
        for package in (srdb, srdb_fitting)
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    ]
    public = {getattr(srdb, name).__doc__ for name in srdb.__all__ if name.islower()}
    found = (doctest.DocTestFinder().find(importlib.import_module(name)) for name in names)
    # Those of the public functions need the demo, and are run by test_api.py.
    examples = [own for tests in found for own in tests if own.docstring not in public]
    results = [doctest.DocTestRunner().run(own) for own in examples]
    assert sum(result.attempted for result in results) > 0
    assert not any(result.failed for result in results)
