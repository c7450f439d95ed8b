"""Getting Windows' Python from conda-forge, and Windows' wheels from PyPI, on Linux.

Run this file to pin the newest wheels in wheels.txt.
"""

import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

from packaging.utils import canonicalize_name

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
WHEEL_PINS = HERE / "wheels.txt"
PYTHON_VERSION = "3.12"
_FOR_WINDOWS = (
    "--python-platform=x86_64-pc-windows-msvc",
    f"--python-version={PYTHON_VERSION}",
    "--only-binary=:all:",
)
_ALSO_PINNED = (
    "plotly",  # for the chart script
    "distlib",  # for the launchers' stub
    # Under Wine, numpy 2.5.5's OpenBLAS 0.3.34 crashed in the kernel for AVX2 processors, which
    # most PCs use. Before lifting these, see docs/windows.md.
    "numpy<2.5",
    "scipy<1.18",
)


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text().splitlines() if line and not line.startswith("#")]


def conda_pins() -> list[str]:
    return _lines(HERE / "python.txt")


def conda(prefix: Path, *arguments: str) -> Path:
    if not shutil.which("micromamba"):
        sys.exit("This needs micromamba, which fetches Python for Windows. Put it on the PATH.")
    options = ["--yes", "--quiet", "--always-copy", "--override-channels", "-c", "conda-forge"]
    subprocess.run(["micromamba", "create", "-p", prefix, *options, *arguments], check=True)
    return prefix


def _uv(*arguments: str | Path, given: str = "") -> str:
    command = (sys.executable, "-m", "uv", "--quiet", *arguments, "--python", sys.executable)
    return subprocess.check_output(command, input=given, text=True)


def build_wheel(folder: Path) -> Path:
    _uv("build", "--build-constraints", WHEEL_PINS, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def install_wheels(target: Path, *requirements: str | Path) -> None:
    options = ("--link-mode=copy", f"--constraints={WHEEL_PINS}", f"--target={target}")
    _uv("pip", "install", *_FOR_WINDOWS, *options, *requirements)


def check_all_pinned(target: Path) -> None:
    installed = {canonicalize_name(found.name) for found in distributions(path=[str(target)])}
    unpinned = installed - {line.partition("==")[0] for line in _lines(WHEEL_PINS)} - {"srdb"}
    if unpinned:
        sys.exit(f"{', '.join(sorted(unpinned))}: not pinned. Run: make windows-pins")


def pin_newest_wheels() -> None:
    options = (*_FOR_WINDOWS, "--no-annotate", "--no-header")
    pins = _uv(
        "pip", "compile", *options, ROOT / "pyproject.toml", "-", given="\n".join(_ALSO_PINNED)
    )
    WHEEL_PINS.write_text(f"# The download's wheels. Written by: make windows-pins\n{pins}")


if __name__ == "__main__":
    pin_newest_wheels()
