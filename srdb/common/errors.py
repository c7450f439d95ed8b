"""Errors and warnings. They start in the fitting layer, which may not import srdb."""

from collections.abc import Iterator
from contextlib import contextmanager

from srdb.common.messages import say
from srdb_fitting.errors import (
    CAUTION,
    GRADES,
    NOTE,
    SERIOUS,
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
    "CAUTION",
    "GRADES",
    "LARGE_EFFECT",
    "NOTE",
    "SERIOUS",
    "SYNTHETIC",
    "InputError",
    "Notice",
    "SrdbError",
    "StoreError",
    "about",
    "by_effect",
    "choose",
    "distinct",
    "fold",
    "listed",
    "suggestion",
]

SYNTHETIC = Notice(
    "synthetic-data", "This rests on synthetic data. Do not design with it.", SERIOUS
)

LARGE_EFFECT = 0.10  # a change in the answer above this share of it is a caution


def by_effect(share: float) -> str:
    """The grade of a matter that could move the answer by this share of it."""
    return CAUTION if abs(share) > LARGE_EFFECT else NOTE


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Put the file, row or field in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (say("{subject}: {refusal}", subject=str(subject), refusal=str(error)),)
        raise
