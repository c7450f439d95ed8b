import shutil

import pytest

from tests.windows.wine import Pc


@pytest.fixture(scope="session")
def booted(tmp_path_factory):
    pc = Pc(tmp_path_factory.mktemp("wine"))
    yield pc
    pc.shut_down()


@pytest.fixture
def pc(booted):
    """Its user has no data yet."""
    shutil.rmtree(booted.data, ignore_errors=True)
    booted.opened.unlink(missing_ok=True)
    return booted
