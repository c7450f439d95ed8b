"""Which database to use. Light to import, since many commands never open it."""

from dataclasses import dataclass
from pathlib import Path

from srdb.common.files import PathLike
from srdb.common.folders import database_in_environment, default_database

APPLICATION_ID = 0x53524442  # "SRDB"
SCHEMA_VERSION = 4  # kept in PRAGMA user_version: the number of migrations in schema.py


@dataclass(frozen=True, init=False)
class Store:
    """A database file: `path`, else $SRDB_DB, else sludge.db in the working folder.

    It holds no connection, so it needs no closing and threads may share it. A file that does
    not exist reads as empty, and the first write creates it; its folder must exist. `wait` is how
    many seconds to wait for another writer. Where the working folder has no sludge.db, the Windows
    download takes the one in Documents/srdb-data.
    """

    path: Path
    wait: float

    def __init__(self, path: PathLike | None = None, *, wait: float = 20.0) -> None:
        chosen = Path(path or database_in_environment() or default_database()).expanduser()
        object.__setattr__(self, "path", chosen)
        object.__setattr__(self, "wait", wait)
