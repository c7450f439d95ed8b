"""A command as the user would type it."""

import re
import shlex
import sys
from collections.abc import Iterable


def as_typed(words: Iterable[str]) -> str:
    return " ".join(map(_for_cmd if sys.platform == "win32" else shlex.quote, words))


def _for_cmd(word: str) -> str:
    """subprocess.list2cmdline would leave R&D.csv bare, and cmd would end the command at the &."""
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    # Backslashes count only before a quote. A quote is doubled, which keeps cmd inside the word.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
