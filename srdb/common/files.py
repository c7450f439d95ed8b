"""Reading a user's file within the limits, and writing one whole or not at all."""

import glob
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from srdb.common import limits
from srdb.common.errors import InputError

PathLike = str | os.PathLike[str]
_SQLITE_MAGIC = b"SQLite format 3\0"


def read_bytes(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limits.FILE_BYTES
            content = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if too_large or len(content) > limits.FILE_BYTES:
        raise InputError(f"{path}: is over the limit of 100 MB a file. Split it.")
    return content


def matching(paths: Iterable[PathLike]) -> list[Path]:
    """With ~ and wildcards expanded, as Windows' shells do not, less Office's lock files."""
    found = []
    for path in map(Path, paths):
        own = path if path.exists() or not re.match(r"~([/\\]|$)", str(path)) else path.expanduser()
        if not own.exists() and re.search(r"[*?]", str(own)):
            found += sorted(map(Path, glob.glob(str(own)))) or [own]  # noqa: PTH207
        else:
            found.append(own)
    return [path for path in found if not path.name.startswith("~$")] or found


def refuse_overwrite(target: PathLike, inputs: Iterable[PathLike]) -> None:
    path = Path(target)
    for source in map(Path, inputs):
        same_file = path.exists() and source.exists() and path.samefile(source)
        if same_file or path.resolve() == source.resolve():
            raise InputError(f"{path}: is an input of this command. Choose another name.")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC:
                raise InputError(f"{path}: is a database, so it is not overwritten.")


@contextmanager
def whole_file(target: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """Yield a scratch path that replaces the target only once it is complete."""
    path = Path(target).resolve()
    scratch = path.parent / f".srdb-{secrets.token_hex(6)}{path.suffix}"
    try:
        refuse_overwrite(target, inputs)
        if Path(target).exists() and not Path(target).is_file():
            raise InputError(f"{target}: is a folder or a device. Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"{target}: its folder does not exist. Create it first.")
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror or error}).") from None


def write_whole(target: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    with whole_file(target, inputs) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
