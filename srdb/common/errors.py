"""Errors and warnings. They start in the fitting layer, which may not import srdb."""

from collections.abc import Iterator
from contextlib import contextmanager

from srdb_fitting.errors import (
    InputError,
    Notice,
    SrdbError,
    StoreError,
    choose,
    distinct,
    fold,
    listed,
    suggestion,
)

__all__ = [
    "SYNTHETIC",
    "InputError",
    "Notice",
    "SrdbError",
    "StoreError",
    "about",
    "choose",
    "distinct",
    "fold",
    "listed",
    "suggestion",
]

SYNTHETIC = Notice("synthetic-data", "This rests on synthetic data. Do not design with it.")


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put the file, row or field in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{subject}: {error}",)
        raise
