"""A command as the user would type it."""

import re
import shlex
import sys
from collections.abc import Iterable


def as_typed(words: Iterable[str]) -> str:
    return " ".join(map(_for_cmd if sys.platform == "win32" else shlex.quote, words))


def has_lost_a_quote() -> bool:
    """Windows hands on 0.06" as 0.06, which would be read as millimetres."""
    if sys.platform == "win32":
        import ctypes

        as_given = ctypes.WINFUNCTYPE(ctypes.c_wchar_p)(("GetCommandLineW", ctypes.windll.kernel32))
        return re.sub(r'\\[\\"]', "", as_given()).count('"') % 2 == 1
    return False


def _for_cmd(word: str) -> str:
    """subprocess.list2cmdline would leave R&D.csv bare, and cmd would end the command at the &."""
    if re.fullmatch(r"[\w./\\:=+-]+", word):
        return word
    # Backslashes count only before a quote. A quote is doubled, which keeps cmd inside the word.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
