"""Reading a user's file if it is not too large, and writing one whole or not at all."""

import glob
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from srdb.common import limits
from srdb.common.errors import InputError

PathLike = str | os.PathLike[str]
BACKSLASH_ADVICE = (
    " In a job file, write a Windows path with / in place of each backslash, or in single quotes."
)
_WINDOWS_OWN_FILES = ("desktop.ini", "thumbs.db")
_SQLITE_MAGIC = b"SQLite format 3\0"


def read_bytes(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
            content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        if re.search(r"[*?]", str(path)):
            raise InputError(f"{path}: No file matches this.") from None
        advice = "" if str(path).isprintable() else BACKSLASH_ADVICE
        raise InputError(f"{path}: The file cannot be read ({error.strerror}).{advice}") from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: The file is over 100 MB, the most that srdb reads. Split it.")
    return content


def matching(paths: Iterable[PathLike]) -> list[Path]:
    """Expand ~ and wildcards, which Windows' shells do not, and drop Office's lock files."""
    matches = []
    for path in map(Path, paths):
        expanded = (
            path if path.exists() or not re.match(r"~([/\\]|$)", str(path)) else path.expanduser()
        )
        if not expanded.exists() and re.search(r"[*?]", str(expanded)):
            matches += _matches_of(str(expanded)) or [expanded]
        else:
            matches.append(expanded)
    return [path for path in matches if not path.name.startswith("~$")] or matches


def _matches_of(pattern: str) -> list[Path]:
    """To a user of Windows, the brackets of "Run [2]" are only a part of its name."""
    names = glob.glob(pattern.replace("[", "[[]")) or glob.glob(pattern)  # noqa: PTH207
    return [
        path for path in sorted(map(Path, names)) if path.name.lower() not in _WINDOWS_OWN_FILES
    ]


def refuse_overwrite(target: PathLike, inputs: Iterable[PathLike]) -> None:
    path = Path(target)
    for source in map(Path, inputs):
        same_file = path.exists() and source.exists() and path.samefile(source)
        if same_file or path.resolve() == source.resolve():
            raise InputError(f"{path}: This file is an input of this command. Choose another name.")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC:
                raise InputError(
                    f"{path}: This file is a database, so it is not overwritten. Choose another "
                    "name."
                )


@contextmanager
def whole_file(target: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a scratch path that replaces the target only once it is complete."""
    path = Path(target).resolve()
    scratch = path.parent / f".srdb-{secrets.token_hex(6)}{path.suffix}"
    try:
        refuse_overwrite(target, inputs)
        if Path(target).exists() and not Path(target).is_file():
            raise InputError(f"{target}: This is a folder or a device. Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"{target}: Its folder does not exist. Create it first.")
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            _replace(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        advice = ""
        if isinstance(error, PermissionError):
            # Windows gives the same error for a file that another program has open.
            advice = (
                " If it is open in another program, such as Excel, close it there."
                if os.path.lexists(path)
                else " Choose a folder that you may write in."
            )
        raise InputError(
            f"{target}: The file cannot be written ({error.strerror or error}).{advice}"
        ) from None


def _replace(scratch: Path, path: Path) -> None:
    """On Windows, antivirus and OneDrive hold a new file for a moment, and it cannot be renamed."""
    for pause in (0.1, 0.4, 1.5) if sys.platform == "win32" else ():
        try:
            scratch.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    scratch.replace(path)


def write_whole(target: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    with whole_file(target, inputs) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
