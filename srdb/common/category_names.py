"""How a category is named."""

import re
import unicodedata

from srdb.common.errors import InputError


def category_key(text: str) -> str:
    """A typed category as it is stored."""
    return re.sub(r"\s*/\s*", "/", unicodedata.normalize("NFC", text.strip().casefold()))


def category_name(text: str) -> str:
    name = category_key(text)
    if not re.fullmatch(r"\w[\w.-]{0,59}/\w[\w.+-]{0,59}", name):
        raise InputError(f"A category is named group/name, without spaces, not '{text}'.")
    return name
