"""A launcher for the workbench, so that the terminal is needed once."""

import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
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
    system = {"win32": _WINDOWS, "darwin": _MACOS}.get(sys.platform, _LINUX)
    path = _path_for(place, database, system)
    text = system.text(system.command(words), path.stem)
    write_whole(path, text.encode(), [store.path])
    path.chmod(0o755)
    return path


@dataclass(frozen=True)
class _System:
    suffix: str
    quoted: Callable[[str], str]
    text: Callable[[str, str], str]  # of a launcher, from its command and its name

    def command(self, words: list[str]) -> str:
        return " ".join(map(self.quoted, words))


def _path_for(place: Path, database: Path, system: _System) -> Path:
    """Most databases are called sludge.db, and one's launcher must not replace another's."""
    own = system.command(["--db", str(database)]).encode()
    for number in count(1):
        name = database.stem if number == 1 else f"{database.stem} {number}"
        path = place / f"srdb ({name}){system.suffix}"
        if not path.exists():
            break
        if _MARK.encode() not in path.read_bytes():
            raise InputError(f"{path}: This file exists already, and is not a launcher of ours.")
        if own in path.read_bytes():
            break
    return path


def _batch_file(command: str, name: str) -> str:
    lines = ["@echo off", f"rem {_MARK}", "chcp 65001 >nul", command, "if errorlevel 1 pause", ""]
    return "\r\n".join(lines)


def _shell_script(command: str, name: str) -> str:
    return f"#!/bin/sh\n# {_MARK}\nexec {command}\n"


def _desktop_entry(command: str, name: str) -> str:
    keys = {
        "Type": "Application",
        "Name": name,
        "Comment": _MARK,
        "Exec": command,
        "Icon": Path(__file__).with_name("static") / "icon.svg",
        "Terminal": "true",
    }
    return "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in keys.items())


# A desktop entry's Exec is escaped twice: as an argument, and then as a value.
_EXEC_ESCAPES = str.maketrans({"\\": "\\" * 4, '"': '\\\\"', "`": "\\\\`", "$": "\\\\$", "%": "%%"})
_WINDOWS = _System(".bat", lambda word: f'"{word.replace("%", "%%")}"', _batch_file)
_MACOS = _System(".command", shlex.quote, _shell_script)
_LINUX = _System(".desktop", lambda word: f'"{word.translate(_EXEC_ESCAPES)}"', _desktop_entry)
