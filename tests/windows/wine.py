"""A Windows PC, as Wine imitates one, with the download extracted on it."""

import os
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager

import pytest

from tests.support import ROOT

DOWNLOAD = ROOT / "dist" / "srdb-windows.zip"
BUILDER = ROOT / ".ci" / "windows"
# A space, an accent, and in the folder also an & and letters that code page 1252 lacks.
USER, FOLDER = "Labo Genève", "Outils d'été & Łódź"
# Wine 8 has no ProcessPrng, which the wheels that are written in Rust import.
FORWARDER = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
OVERRIDES = (
    "ucrtbase=n,b",  # Microsoft's C runtime: Wine's own lacks functions that numpy calls
    "_wmi.pyd=d",  # Python's query of the system, which Wine cannot answer
    "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d",  # extras that would wait for a user
)
# root may write anywhere, so it gives that right up, or no folder would be read-only.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"]


def builder(function, *arguments):
    """Call one of the builder's functions that fetch things for Windows."""
    script = (
        "import pathlib, sys, fetching; "
        f"fetching.{function}(pathlib.Path(sys.argv[1]), *sys.argv[2:])"
    )
    subprocess.run([sys.executable, "-B", "-c", script, *arguments], cwd=BUILDER, check=True)


class Pc:
    def __init__(self, root):
        for program in ("wine", "ld"):
            if not shutil.which(program):
                pytest.fail(f"There is no {program} on the PATH. See docs/windows.md.")
        self.root, self.drive = root, root / "prefix" / "drive_c"
        self.home = self.drive / "users" / USER
        self.data = self.home / "Documents" / "srdb-data"
        self.environment = os.environ | {
            "WINEPREFIX": str(root / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": ";".join(OVERRIDES),
            "LC_ALL": "C.UTF-8",
            "USER": USER,
            # Wine links Documents and the desktop into HOME, which must not be the real one.
            "HOME": str(root / "home"),
            "XDG_CONFIG_HOME": str(root / "home"),
            "PATH": f"{root / 'home'}{os.pathsep}{os.environ['PATH']}",
        }
        for name in ("SRDB_DB", "BROWSER", "DISPLAY", "NUMBA_CACHE_DIR"):
            self.environment.pop(name, None)
        self._boot()
        self._mend_wine()
        self.program = self.extract(FOLDER)
        subprocess.run(["chmod", "-R", "a-w", self.program], check=True)

    def _boot(self):
        (self.root / "home").mkdir()
        # The default browser: Wine hands an address to xdg-open, and this one writes it down.
        self.opened = self.root / "home" / "opened.txt"
        recorder = self.root / "home" / "xdg-open"
        recorder.write_text(f'#!/bin/sh\necho "$1" >> "{self.opened}"\n')
        recorder.chmod(0o755)
        # Wine's services must not inherit a pipe, or whoever reads it would wait for them to end.
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        (self.root / "prefix").mkdir()
        for command in (["wineserver", "-p"], ["wine", "wineboot", "-i"]):
            subprocess.run(self._as_a_user(command), env=self.environment, check=True, **quiet)
        self.run("winecfg", "-v", "win10")
        for folder in (self.home / "Documents", self.home / "Desktop"):
            if folder.is_symlink():
                folder.unlink()
            folder.mkdir(exist_ok=True)

    def _mend_wine(self):
        """What Windows 10 has and Wine 8 lacks goes into Wine's system folder."""
        system = self.drive / "windows" / "system32"
        builder("conda", self.root / "ucrt", "--platform", "win-64", "ucrt")
        shutil.copy(self.root / "ucrt" / "ucrtbase.dll", system)
        (self.root / "forwarder.def").write_text(FORWARDER)
        link = ["ld", "-m", "i386pep", "--shared", "-e", "0", self.root / "forwarder.def"]
        subprocess.run([*link, "-o", system / "bcryptprimitives.dll"], check=True)

    @staticmethod
    def _as_a_user(command):
        return [*(AS_A_USER if os.geteuid() == 0 else ()), *map(str, command)]

    def extract(self, folder):
        with zipfile.ZipFile(DOWNLOAD) as archive:
            archive.extractall(self.drive / folder)
        return self.drive / folder / DOWNLOAD.stem

    def windows_path(self, path):
        return "C:\\" + "\\".join(path.relative_to(self.drive).parts)

    @contextmanager
    def start(self, *command, environment=(), cwd=None):
        """Python under Wine needs pipes for all three streams."""
        with subprocess.Popen(
            self._as_a_user(["wine", *command]),
            env=self.environment | dict(environment),
            cwd=cwd,
            encoding="utf-8",
            errors="replace",
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, *command, status=0, typed="", timeout=600, **settings):
        with self.start(*command, **settings) as process:
            printed, errors = process.communicate(typed, timeout)
        assert process.returncode == status, printed + errors
        return subprocess.CompletedProcess(command, status, printed, errors)

    def srdb(self, *arguments, **settings):
        return self.run(self.program / "bin" / "srdb.exe", *arguments, **settings)

    def shut_down(self):
        subprocess.run(["wineserver", "-k"], env=self.environment, check=False)
        subprocess.run(["wineserver", "-w"], env=self.environment, check=False)
        subprocess.run(["chmod", "-R", "u+w", self.root], check=True)
        shutil.rmtree(self.root)
