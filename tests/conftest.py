import json
import sys

import pytest
from click.testing import CliRunner

import srdb
from srdb.common.documents import Problem
from srdb.common.folders import is_download
from srdb.jobs.checking.findings import Finding
from srdb.reports.view import View
from srdb_cli.main import main
from tests import messages, support

LISTINGS = "Job file", "Frozen job"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SRDB_DB", raising=False)
    if is_download():  # or the tests would fill the user's own database
        monkeypatch.setenv("SRDB_DB", "sludge.db")


@pytest.fixture(autouse=True)
def every_message_suits_every_medium(monkeypatch):
    """Whatever warning, refusal, finding or answer a test brings about is shown in every way."""
    said = {}

    def watch(kind, texts):
        original = kind.__init__

        def init(self, *arguments, **named):
            original(self, *arguments, **named)
            if sys._getframe(1).f_globals["__name__"].startswith(("srdb", "dataclasses")):
                said.update({id(text): text for text in texts(self) if len(said) < 500})

        monkeypatch.setattr(kind, "__init__", init)

    watch(srdb.Notice, lambda notice: [notice.message])
    watch(srdb.InputError, lambda error: [] if hasattr(error, "problems") else error.args[:1])
    watch(Problem, lambda problem: [problem.message])
    watch(Finding, lambda finding: [finding.detail])
    watch(View, lambda view: [view.answer, *(view.notes if view.title not in LISTINGS else ())])
    yield
    monkeypatch.undo()
    assert not [fault for text in said.values() for fault in messages.faults(text)[:1]]


@pytest.fixture
def shared():
    folder = support.ROOT.parent / "shared"
    if not (folder / "measured").is_dir():
        pytest.skip("the reference data, which are not ours to ship, are not in ../shared")
    return folder


@pytest.fixture
def store(tmp_path):
    """The database that the commands use by default."""
    return srdb.Store(tmp_path / "sludge.db")


@pytest.fixture
def filled(store):
    support.load(
        store, support.table(static_yield_stress_pa=lambda ds: round(4 * (ds / 4) ** 2.5, 6))
    )
    return store


class Commands:
    def __call__(self, line, status=0, **settings):
        result = CliRunner().invoke(
            main, support.words_of(line), catch_exceptions=False, **settings
        )
        assert result.exit_code == status, result.output
        return result

    def json(self, line):
        return json.loads(self(f"{line} --json").stdout)

    def refusal(self, line):
        return self(line, status=1).stderr


@pytest.fixture
def run():
    return Commands()
