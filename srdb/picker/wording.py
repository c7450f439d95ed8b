"""What the picker's messages share: how an effect is graded, and the usual remedies."""

from srdb.common.errors import CAUTION, NOTE
from srdb.common.messages import by_medium

LARGE_EFFECT = 0.10  # a change in the answer above this is a caution
LOAD_MORE = by_medium("Load more samples with `srdb load`.", "Add more samples in the Library.")


def grade_of(change: float) -> str:
    """The grade of a matter that could move the answer by this fraction, either way."""
    return CAUTION if abs(change) > LARGE_EFFECT else NOTE


def counted(count: int, noun: str) -> str:
    """'1 sample' or '3 samples'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
