import json
import shlex

import pytest
from click.testing import CliRunner

import srdb
from srdb_cli.main import main
from tests import support


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SRDB_DB", raising=False)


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
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False, **settings)
        assert result.exit_code == status, result.output
        return result

    def json(self, line):
        return json.loads(self(f"{line} --json").stdout)

    def refusal(self, line):
        return self(line, status=1).stderr


@pytest.fixture
def run():
    return Commands()
