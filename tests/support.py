"""Builders that the tests share. Every number made here is synthetic."""

import ctypes
import shlex
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import tomlkit

import srdb

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SRDB = [sys.executable, "-c", "from srdb_cli.main import run; run()"]
ON_WINDOWS = sys.platform == "win32"
windows_only = pytest.mark.skipif(not ON_WINDOWS, reason="make windows-test runs it")
CATEGORY = "digested/thickened"
HEADER = "sample,category,ds_percent,temperature_c,shear_rate_1_s,shear_stress_pa"
RATES = np.geomspace(1, 400, 12)
PUMP = {
    "name": "P",
    "type": "centrifugal",
    "rated_speed": 1450,
    "curve": [[0, 40], [20, 36], [40, 26], [60, 10]],
}
WATER = {"name": "W", "model": "newtonian", "density": 1000, "viscosity": 0.001, "temperature": 20}
SLUDGE = {
    "name": "S",
    "model": "herschel-bulkley",
    "density": 1020,
    "yield_stress": 5,
    "consistency": 0.8,
    "flow_index": 0.5,
    "temperature": 20,
}
LINE = [
    {"type": "tank", "diameter": 150, "level": 2},
    {"type": "pipe", "length": 5, "roughness": 0.045},
    {"type": "pump"},
    {"type": "pipe", "length": 200, "rise": 10},
    {"type": "tank", "level": 1},
]


def stress(ds, rates=RATES):
    """At 10 °C. It follows DS% exactly as a power law, so a pick's right answer is known."""
    return (ds / 4) ** 2.5 * (3 + 0.6 * rates**0.5)


def table(
    samples=8,
    *,
    category=CATEGORY,
    prefix="S",
    scatter=0.1,
    factor=1.0,
    ds=(2, 8),
    seed=1,
    **details,
):
    """A plain table. `details` are further columns: one value, or a function of the sample."""
    random = np.random.default_rng(seed)
    lines = [",".join([HEADER, *details])]
    for number, solids in enumerate(np.geomspace(*ds, samples).round(3)):
        stresses = stress(solids) * factor * random.lognormal(0, scatter)
        more = "".join(
            f",{value(solids) if callable(value) else value}" for value in details.values()
        )
        lines += [
            f"{prefix}{number},{category},{solids},10,{x:.8g},{y:.8g}{more}"
            for x, y in zip(RATES, stresses, strict=True)
        ]
    return "\n".join(lines) + "\n"


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def load(store, text, **settings):
    return srdb.load(store, write(store.path.parent / "table.csv", text), **settings)


def job_text(components=LINE, fluids=(WATER,), pumps=(PUMP,), **top):
    lists = {"components": list(components), "fluids": list(fluids), "pumps": list(pumps)}
    return tomlkit.dumps({"flow": 15, **top, **lists})


def job(*parts, store=None, **keys):
    return srdb.parse_job(job_text(*parts, **keys), store)


def case(name, **overrides):
    return srdb.read_job(CASES / f"{name}.toml", **overrides)


def codes(result):
    notices = (
        result["warnings"] if isinstance(result, dict) else getattr(result, "warnings", result)
    )
    return {notice["code"] if isinstance(notice, dict) else notice.code for notice in notices}


def process(*arguments, **settings):
    return subprocess.run(
        [*SRDB, *map(str, arguments)], capture_output=True, text=True, check=False, **settings
    )


def words_of(line):
    """Split as a POSIX shell would, but for the backslashes of Windows' paths."""
    splitter = shlex.shlex(line, posix=True)
    splitter.whitespace_split, splitter.commenters = True, ""
    if ON_WINDOWS:
        splitter.escape = ""
    return list(splitter)


@contextmanager
def read_only(folder):
    """On Windows that takes an access list: a folder's read-only attribute forbids nothing."""

    def allow(mode, rights):
        if not ON_WINDOWS:
            return Path(folder).chmod(mode)
        security, descriptor, dacl_only = ctypes.windll.advapi32, ctypes.c_void_p(), 4
        assert security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
            f"D:P(A;;{rights};;;WD)", 1, ctypes.byref(descriptor), None
        )
        assert security.SetFileSecurityW(str(folder), dacl_only, descriptor)
        return None

    allow(0o555, "FRFX")
    try:
        yield
    finally:
        allow(0o755, "FA")
