"""What a reader passed over: words of the headings that it used, columns, and titles."""

import re
from collections.abc import Collection, Iterable, Sequence

from srdb.common.errors import NOTE, Notice, listed
from srdb.common.messages import say
from srdb.readers.sheets.grid import Grid
from srdb.readers.sheets.options import flag_named, option_of
from srdb.readers.sheets.vocabulary import WORDS, Heading, is_unit, name_key
from srdb_fitting.arrays import Ints

_MOST_NAMED, _ROWS_TO_JUDGE = 30, 20_000
_NO_BEARING = set(map(name_key, WORDS["no_bearing"]))
# PT102 or FIT-101A, with any path that leads to it, as in 'Works.PS1.PT102'.
_TAG = re.compile(r"(?:\S*[./\\:])?(?:[A-Z]{1,5}[-_ ]|[A-Za-z]+)\d+[A-Za-z]?(?![^\W_])")


def unknown_words(heading: Heading, known: str) -> list[str]:
    """The words of a heading that are neither its unit nor matched by the pattern `known`."""
    text = heading.text.replace("_per_", "/")
    for unit in filter(None, (heading.overruled_unit, heading.unit)):
        text = re.sub(rf"(?<![^\W_]){re.escape(unit)}(?![^\W_])", " ", text)
    words = re.findall(r"[^\W_]+", text)
    return [word for word in words if not re.fullmatch(known, word.casefold())]


def word_doubts(words: Iterable[tuple[Heading, list[str]]]) -> list[Notice]:
    """A caution for words that are neither tags nor everyday ones: they may say 'absolute'."""
    notices = []
    for heading, unknown in words:
        untagged = _TAG.sub(" ", heading.text)
        # 'SludgeFlow' is two words.
        parts = (own for word in unknown for own in re.split(r"(?<=[a-z])(?=[A-Z][a-z])", word))
        harmless = "|".join(WORDS[key] for key in ("harmless", "gauge_heading_words"))
        odd = [
            own for own in parts if own in untagged and not re.fullmatch(harmless, own.casefold())
        ]
        if odd:
            message = say(
                "srdb does not know '{words}' in the heading '{heading}', and reads the column as "
                "the plain {quantity}. If that is right, name it with {flag}.",
                words=" ".join(odd),
                heading=heading.text,
                quantity=heading.role,
                flag=flag_named(option_of(heading.role, "column")),
            )
            notices.append(Notice("column-doubtful", message))
    return notices


def unread_columns(
    grid: Grid, headings: Sequence[Heading], rows: Ints, used: Collection[int]
) -> list[str]:
    """The names of the columns that hold something, and that srdb does not know."""
    filled = grid.codes[rows[:_ROWS_TO_JUDGE]].max(axis=0, initial=0)
    return [
        f"'{heading.label}'" if heading.label else grid.column_name(column)
        for column, heading in enumerate(headings)
        if filled[column] and column not in used and not _has_no_bearing(heading)
    ]


def _has_no_bearing(heading: Heading) -> bool:
    name, _, rest = re.sub(r"\s*[\[(]| in ", "|", heading.text, count=1).partition("|")
    unit = rest.strip(" ])")
    return name_key(name) in _NO_BEARING and (len(unit) < 4 or is_unit(unit))


def leftovers(
    columns: Iterable[str] = (),
    words: Iterable[tuple[Heading, list[str]]] = (),
    titles: Iterable[str] = (),
) -> list[Notice]:
    """One note of them all. `words` are the unknown ones of each heading that was used."""
    parts = [f"'{' '.join(own)}' in the heading '{heading.text}'" for heading, own in words if own]
    parts += [name if name[0] != "'" else f"the column {name}" for name in columns]
    parts += [f"the text '{title[:80]}'" for title in titles]
    if not parts:
        return []
    message = f"srdb takes no account of {listed(dict.fromkeys(parts), _MOST_NAMED)}."
    return [Notice("not-understood", message, NOTE)]
