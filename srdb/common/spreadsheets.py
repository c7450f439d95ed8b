"""Keeping a user's text as it is when a CSV file is opened: no formula, and no garbled letters."""

from collections.abc import Iterable

_RISKY_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def inert(text: str) -> str:
    return f"'{text}" if text.startswith(_RISKY_STARTS) else text


def restored(text: str) -> str:
    """The inverse of `inert`."""
    return text[1:] if text[:1] == "'" and text[1:2] in _RISKY_STARTS else text


def excel_mark(texts: Iterable[str]) -> str:
    """Excel reads UTF-8 only after a byte-order mark. Plain ASCII needs none."""
    return "" if all(text.isascii() for text in texts) else "\ufeff"
