"""Giving the download every DLL that it needs and that a bare Windows lacks.

Wine cannot show that one is missing: it has its own msvcp140.dll, for example, and Windows has not.
"""

import shutil
import sys
from pathlib import Path

import pefile

# Those that come with Windows 10, of the ones that the download asks for.
_PART_OF_WINDOWS = {
    *("advapi32", "bcrypt", "bcryptprimitives", "comctl32", "crypt32", "gdi32"),
    *("iphlpapi", "kernel32", "ntdll", "ole32", "oleaut32", "propsys", "psapi", "rpcrt4"),
    *("shell32", "shlwapi", "user32", "version", "winmm", "ws2_32"),
}


def _imports(binary: Path) -> list[str]:
    with pefile.PE(binary, fast_load=True) as image:
        table = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
        image.parse_data_directories([table], import_dllnames_only=True)
        return [
            entry.dll.decode().lower() for entry in getattr(image, "DIRECTORY_ENTRY_IMPORT", [])
        ]


def _is_part_of_windows(name: str) -> bool:
    return name.startswith("api-ms-win-") or name.removesuffix(".dll") in _PART_OF_WINDOWS


def _dlls_in(*folders: Path) -> dict[str, Path]:
    return {path.name.lower(): path for folder in folders for path in folder.glob("*.dll")}


def add_needed(download: Path, python: Path, sources: list[Path]) -> None:
    """Copy each from `sources` to beside python.exe. Stop the build if one is nowhere."""
    on_offer = _dlls_in(*sources)
    # A wheel's own DLLs are in NAME.libs, which it adds to the search when it is imported.
    in_wheels = _dlls_in(*python.rglob("*.libs"))
    waiting = [path for path in download.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
    missing = []
    while waiting:
        binary = waiting.pop()
        present = in_wheels | _dlls_in(python, binary.parent)
        for name in _imports(binary):
            if name in present or _is_part_of_windows(name):
                continue
            if name in on_offer:
                waiting.append(Path(shutil.copy(on_offer[name], python)))
            else:
                missing.append(f"{binary.name} needs {name}, which the download does not have.")
    if missing:
        sys.exit("\n".join(missing))
