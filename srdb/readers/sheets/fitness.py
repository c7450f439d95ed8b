"""How well a column's heading fits a role: which to guess first, and which never to guess."""

import re
from collections.abc import Iterable, Sequence

from srdb.common.errors import Notice
from srdb.readers.sheets.options import option_of
from srdb.readers.sheets.vocabulary import WORDS, Heading, has_foreign_unit


def _quantity(role: str | None) -> str:
    return option_of(role, "column").removesuffix("_column")


def _word(heading: Heading, role: str | None, group: str) -> str:
    pattern = WORDS[group].get(_quantity(role))
    found = pattern and re.search(pattern, heading.text.replace("_", " "), re.IGNORECASE)
    return found[0] if found else ""


def ruling_word(heading: Heading, role: str | None) -> str:
    """The word of a heading that says it holds something else, as 'Depth' does of a level."""
    return _word(heading, role, "ruled_out")


def is_favoured(heading: Heading, role: str) -> bool:
    return bool(_word(heading, role, "favoured"))


def ranked(role: str, columns: Iterable[int], headings: Sequence[Heading]) -> list[int]:
    """The columns that could hold the role, the likeliest first."""
    named = {column: headings[column].by_hand(role) for column in columns}
    fit = [n for n, own in named.items() if not (ruling_word(own, role) or has_foreign_unit(own))]
    return sorted(fit, key=lambda n: (not named[n].has_known_unit, not is_favoured(named[n], role)))


def against_their_words(headings: Iterable[Heading]) -> list[Notice]:
    """A caution for each column that is read as something that its heading rules out."""
    return [
        Notice(
            "column-doubtful",
            f"'{heading.text}' is read as the {_quantity(heading.role)}, though '{word}' suggests "
            "that it holds something else. Check that this is the right column.",
        )
        for heading in headings
        if (word := ruling_word(heading, heading.role))
    ]
