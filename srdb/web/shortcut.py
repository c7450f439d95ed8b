"""A launcher for the workbench, so that the terminal is needed once."""

import shlex
import sys
from pathlib import Path

from srdb.common.errors import InputError
from srdb.common.files import PathLike, write_whole
from srdb.store.handle import Store

_MARK = "Made by srdb shortcut"


def shortcut(store: Store, folder: PathLike | None = None, *, port: int | None = None) -> Path:
    """Write a launcher that opens the workbench on a database.

    Args:
        store: The database.
        folder: Where to put the launcher. By default, the desktop.
        port: On which the workbench will listen. By default 8765, or the next that is free.

    Returns:
        The launcher's path.

    >>> srdb.shortcut(srdb.Store(), ".").is_file()
    True
    """
    from platformdirs import user_desktop_path

    place, database = Path(folder or user_desktop_path()), store.path.resolve()
    if not place.is_dir():
        raise InputError(f"There is no folder {place}. Name another: srdb shortcut FOLDER")
    # -P keeps a module that lies in the launcher's folder from being imported.
    words = [sys.executable, "-P", "-m", "srdb", "serve", "--db", str(database)]
    if port is not None:
        words += ["--port", str(port)]
    write = {"win32": _for_windows, "darwin": _for_macos}.get(sys.platform, _for_linux)
    suffix, text = write(words, f"srdb ({database.stem})")
    path = place / f"srdb ({database.stem}){suffix}"
    if path.exists() and _MARK.encode() not in path.read_bytes():
        raise InputError(f"{path}: This file exists already, and is not a launcher of ours.")
    write_whole(path, text.encode(), [store.path])
    path.chmod(0o755)
    return path


def _for_windows(words: list[str], name: str) -> tuple[str, str]:
    command = " ".join(f'"{word.replace("%", "%%")}"' for word in words)
    lines = ["@echo off", f"rem {_MARK}", "chcp 65001 >nul", command, "if errorlevel 1 pause", ""]
    return ".bat", "\r\n".join(lines)


def _for_macos(words: list[str], name: str) -> tuple[str, str]:
    return ".command", f"#!/bin/sh\n# {_MARK}\nexec {shlex.join(words)}\n"


def _for_linux(words: list[str], name: str) -> tuple[str, str]:
    """A desktop entry's Exec is escaped twice: as an argument, and then as a value."""
    escapes = str.maketrans({"\\": "\\" * 4, '"': '\\\\"', "`": "\\\\`", "$": "\\\\$", "%": "%%"})
    command = " ".join(f'"{word.translate(escapes)}"' for word in words)
    keys = {
        "Type": "Application",
        "Name": name,
        "Comment": _MARK,
        "Exec": command,
        "Icon": Path(__file__).with_name("static") / "icon.svg",
        "Terminal": "true",
    }
    return ".desktop", "[Desktop Entry]\n" + "".join(f"{k}={v}\n" for k, v in keys.items())
