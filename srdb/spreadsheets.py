"""Keeping a user's text from becoming a formula when a CSV file is opened."""

_RISKY_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def inert(text: str) -> str:
    return f"'{text}" if text.startswith(_RISKY_STARTS) else text


def restored(text: str) -> str:
    """The inverse of `inert`."""
    return text[1:] if text[:1] == "'" and text[1:2] in _RISKY_STARTS else text
