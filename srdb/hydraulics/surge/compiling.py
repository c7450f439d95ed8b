"""How the transient's loop is compiled, and kept for the next run."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

from srdb.common.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# Nothing in the loop allocates, so counting references to its arrays would only slow it.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}


def compiled(function: Function) -> Function:
    return numba.njit(**_OPTIONS)(function)  # type: ignore[no-any-return]


def inlined(function: Function) -> Function:
    """For the few that run at every node of every step."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)  # type: ignore[no-any-return]


def cached(function: Function) -> Function:
    """Kept in the user's cache folder, unless NUMBA_CACHE_DIR names another.

    Left alone, numba tries the program's folder first. Where Windows denies it that, Python's
    tempfile takes the refusal for a clash of names, and goes on trying others.
    """
    chosen = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = chosen or str(cache_folder())
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)  # type: ignore[no-any-return]
    except RuntimeError:  # no folder can be written, so it is compiled in each run
        return compiled(function)
    finally:
        numba.config.CACHE_DIR = chosen


def digest_of_sources() -> int:
    """numba sees a change only in the cached function's own file, not in those that it calls."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return int(hashlib.sha256(b"".join(sources)).hexdigest()[:12], 16)
