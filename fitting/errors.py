"""How srdb refuses and how it warns. Every layer builds on these."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import reduce


class SrdbError(Exception):
    """The base of every error that srdb raises on purpose."""


class InputError(SrdbError, ValueError):
    """An input was refused. The message gives the cause and the remedy."""


class StoreError(SrdbError):
    """The database could not be used, and was left as it was."""


SERIOUS, CAUTION, NOTE = GRADES = ("serious", "caution", "note")


@dataclass(frozen=True)
class Notice:
    """A warning that travels with a result. The code is stable; the message is for people.

    The grade is by effect:

    - serious: the figure will not happen, or must not be designed on.
    - caution: it could move this answer by over 10%.
    - note: anything else, such as an assumption that matters little here.
    """

    code: str
    message: str
    grade: str = field(default=CAUTION, compare=False)


def fold(name: str) -> str:
    """What two spellings of one name share, whatever their case or Unicode form."""
    if name.isascii():
        return name.strip().lower()
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return folded.strip().replace("i\u0307", "i").replace("ı", "i")  # Turkish İ and ı


def distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys(notices))


def listed(names: Iterable[object], most: int = 6) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(name) for name in names]
    # Added one by one, since `str.join` would flatten a name that is itself a message.
    shown = reduce(lambda so_far, word: so_far + ", " + word, words[:most]) if words else ""
    return shown + f" and {len(words) - most} more" if len(words) > most else shown


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence with the valid names nearest to a mistyped one."""
    by_key = {fold(option): option for option in valid}
    key = fold(name)
    near = get_close_matches(key, by_key, n=3) or [k for k in by_key if key and key in k][:5]
    if near:
        return f"Did you mean {' or '.join(by_key[k] for k in near)}?"
    return f"Choose from {listed(by_key.values(), 20)}." if by_key else "There are none yet."


def choose(name: str, valid: Iterable[str], what: str, *, alike_are_one: bool = False) -> str:
    """Match a name without regard to case, or refuse with the nearest valid ones.

    An old database may hold two things whose names now fold alike: each answers to its own.
    """
    options = list(valid)
    if name in options:
        return name
    if alike := [option for option in options if fold(option) == fold(name)]:
        if len(set(alike)) > 1 and not alike_are_one:
            raise InputError(
                f"'{name}' could be the {what} {' or '.join(map(ascii, alike))}. Spell it exactly."
            )
        return alike[0]
    raise InputError(f"Unknown {what} '{name}'. {suggestion(name, options)}")
