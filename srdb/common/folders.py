"""Where srdb keeps a user's things, when the user has not said."""

import os
import sys
from contextlib import suppress
from pathlib import Path

DATABASE_NAME = "sludge.db"
DOWNLOAD_MARK = "srdb-download.txt"  # beside the Python of the Windows download, and no other


def is_download() -> bool:
    return Path(sys.prefix, DOWNLOAD_MARK).exists()


def database_in_environment() -> str:
    """cmd keeps the quotes of set SRDB_DB="my lab.db", and any space after them."""
    return os.environ.get("SRDB_DB", "").strip().strip('"')


def default_database() -> Path:
    """The one in the working folder. The Windows download falls back on the user's own.

    Its working folder is often the program's, which may be read-only and which an update replaces.
    """
    here = Path(DATABASE_NAME)
    if here.exists() or not is_download():
        return here
    with suppress(OSError):  # a command that needs the database is then refused
        data_folder().mkdir(parents=True, exist_ok=True)
    return data_folder() / DATABASE_NAME


def data_folder() -> Path:
    """In Documents, since that is the folder that a managed PC backs up."""
    from platformdirs import user_documents_path

    return user_documents_path() / "srdb-data"


def cache_folder() -> Path:
    """For what srdb can make again."""
    from platformdirs import user_cache_path

    return user_cache_path("srdb", appauthor=False)
