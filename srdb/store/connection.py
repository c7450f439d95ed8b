"""Opening the database safely: one transaction a task, and a refusal that changes nothing."""

import os
import secrets
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from srdb.common.errors import InputError, StoreError
from srdb.common.files import PathLike, whole_file
from srdb.common.messages import by_medium, say
from srdb.store.handle import APPLICATION_ID, SCHEMA_VERSION, Store

if TYPE_CHECKING:
    from sqlite_utils import Database

_NAME_ANOTHER = by_medium(". Name another file with --db", "")
_CAUSES = {
    "SQLITE_BUSY": "is locked by another program. Close that, or try again",
    "SQLITE_LOCKED": "is locked by another program. Close that, or try again",
    "SQLITE_READONLY": "is read-only. Work on a copy, or change its permissions",
    "SQLITE_FULL": "cannot grow: the disk is full. Free some space, and try again",
    "SQLITE_IOERR": "cannot be read or written: the disk is full or failing",
    "SQLITE_CORRUPT": "is corrupt. Restore a backup",
    "SQLITE_NOTADB": "is not an srdb database, or is corrupt" + _NAME_ANOTHER,
    "SQLITE_CANTOPEN": "cannot be opened. Check that its folder exists, is connected, "
    "and may be written",
}


def _refusal(store: Store, cause: str) -> StoreError:
    return StoreError(
        say(
            "The database {path} {cause}. Nothing was changed.",
            path=str(store.path),
            cause=_CAUSES.get(cause, cause),
        )
    )


@contextmanager
def _explained(store: Store) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        raise _refusal(store, code if code in _CAUSES else f"is damaged ({error})") from None
    except OSError as error:
        raise _refusal(store, f"cannot be used ({error.strerror})") from None


@contextmanager
def reading(store: Store) -> Iterator[sqlite3.Connection]:
    """One consistent view of the database."""
    with _explained(store), closing(_open(store, to_write=False)) as connection:
        connection.execute("BEGIN")
        yield connection


@contextmanager
def writing(store: Store, *, create: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. Without `create`, a missing file is not made, and reads as empty."""
    with (
        _explained(store),
        closing(_open(store, to_write=create or store.path.exists())) as connection,
    ):
        connection.execute("BEGIN IMMEDIATE")
        yield connection
        connection.execute("COMMIT")  # closing without it rolls back


def tables(connection: sqlite3.Connection) -> "Database":
    """sqlite-utils on this connection. It loads pandas, which a plain query need not wait for."""
    from sqlite_utils import Database

    return Database(connection, execute_plugins=False)


def _migrate(connection: sqlite3.Connection) -> None:
    from srdb.store import schema

    schema.migrate(tables(connection))


def _connect(store: Store, mode: str) -> sqlite3.Connection:
    address = f"{address_of(store.path.resolve())}?{mode}"
    connection = sqlite3.connect(address, uri=True, timeout=store.wait, isolation_level=None)
    connection.execute("PRAGMA foreign_keys = ON")
    return connection


def address_of(path: PurePath) -> str:
    """SQLite refuses a host in a file's URI: a share's server belongs in the path."""
    uri = path.as_uri()
    return uri.replace("file://", "file:////", 1) if _is_on_a_share(path) else uri


def _is_on_a_share(path: PurePath) -> bool:
    return not path.as_uri().startswith("file:///")


def _may_write(path: Path) -> bool:
    if sys.platform == "win32" and path.is_dir():
        # Windows keeps a folder's rights in its access list, which os.access does not read.
        trial = path / f".srdb-{secrets.token_hex(6)}"
        try:
            os.close(os.open(trial, os.O_CREAT | os.O_EXCL | os.O_WRONLY | os.O_TEMPORARY))
        except OSError:  # also a full quota, or protection against ransomware
            return False
        return True
    # The mode bits count even for an administrator, whom the system would let through.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def _is_writable(path: Path) -> bool:
    return _may_write(path.parent) and (not path.exists() or _may_write(path))


def _reading_mode(path: Path) -> str:
    """Where no write-ahead log can be made beside it, open the file as immutable.

    That takes no locks, so it is not for a file on a share that a colleague may be writing.
    """
    needs_no_log = _is_on_a_share(path) and not _is_in_wal_mode(path)
    can_lock = needs_no_log or _is_writable(path) or Path(f"{path}-wal").exists()
    return "mode=ro" if can_lock else "immutable=1"


def _is_in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(20)[18:] == b"\2\2"  # the header's write and read versions


def _open(store: Store, *, to_write: bool) -> sqlite3.Connection:
    path = store.path.resolve()
    # A drive that is not connected must not read as a database that is empty.
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise _refusal(store, "SQLITE_CANTOPEN")
    if not path.exists() and not to_write:
        return _in_memory()
    writable = _is_writable(path)
    if to_write and not writable:
        raise _refusal(store, "SQLITE_READONLY")
    connection = _connect(store, "mode=rwc" if writable else _reading_mode(path))
    try:
        version = _version(store, connection)
        if to_write and connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise _refusal(store, "SQLITE_CORRUPT")
        if version < SCHEMA_VERSION:
            if not to_write:  # a reader upgrades a copy, and leaves the file alone
                with closing(connection):
                    return _in_memory(connection if version else None)
            _upgrade(store, connection)
        if to_write:
            # WAL mode keeps readers from blocking a load, but is safe only on one machine.
            # The mode stays with the file, so one that was copied to a share must leave it.
            _use_journal(store, connection, "DELETE" if _is_on_a_share(path) else "WAL")
    except BaseException:
        connection.close()
        raise
    return connection


def _version(store: Store, connection: sqlite3.Connection) -> int:
    """The schema version; 0 for an empty file."""
    application, version, tables = connection.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if application != APPLICATION_ID and (application or version or tables):
        raise _refusal(store, "belongs to another program" + _NAME_ANOTHER)
    if version > SCHEMA_VERSION:
        raise _refusal(store, f"is from a newer srdb (format {version}). Upgrade srdb")
    return int(version)


def _in_memory(source: sqlite3.Connection | None = None) -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:", isolation_level=None)
    if source:
        source.backup(connection)
    _migrate(connection)
    connection.execute("PRAGMA foreign_keys = ON")
    return connection


def _upgrade(store: Store, connection: sqlite3.Connection) -> None:
    connection.execute("BEGIN IMMEDIATE")
    version = _version(store, connection)  # another process may have got here first
    if 0 < version < SCHEMA_VERSION:
        _copy(store, _unused_name(store, f"format-{version}"))
    if version < SCHEMA_VERSION:
        _migrate(connection)
    connection.execute("COMMIT")


def _use_journal(store: Store, connection: sqlite3.Connection, mode: str) -> None:
    """The switch ignores the timeout, so retry."""
    deadline = time.monotonic() + store.wait
    while True:
        try:
            connection.execute(f"PRAGMA journal_mode = {mode}")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _unused_name(store: Store, tag: str) -> Path:
    names = (f"{store.path.name}.{tag}{f'-{n}' if n > 1 else ''}.bak" for n in range(1, 10**6))
    return next(path for name in names if not (path := store.path.with_name(name)).exists())


def _copy(store: Store, target: PathLike) -> None:
    with (
        whole_file(target, [store.path]) as scratch,
        closing(_connect(store, _reading_mode(store.path.resolve()))) as source,
    ):
        source.execute("VACUUM INTO ?", [str(scratch)])


def backup(store: Store, target: PathLike | None = None) -> Path:
    """Copy the database, safely even while it is in use. No file is overwritten.

    Args:
        store: The database.
        target: The file to write. By default it is beside the database, named with today's date.

    Returns:
        The path of the copy.

    >>> srdb.backup(srdb.Store(), "copy.db").name
    'copy.db'
    """
    if not store.path.exists():
        raise InputError(f"There is no database {store.path} to back up.")
    path = Path(target) if target else _unused_name(store, f"{datetime.now():%Y-%m-%d}")
    if not target and not _may_write(path.resolve().parent):
        raise InputError(f"The folder of {store.path} is read-only. Name a file elsewhere.")
    if path.exists():
        raise InputError(
            f"{path}: This file exists already, and a backup never overwrites one. Choose another "
            "name."
        )
    with reading(store):
        _copy(store, path)
    return path


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
