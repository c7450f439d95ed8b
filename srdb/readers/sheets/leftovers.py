"""What a reader passed over: words of the headings that it used, columns, and titles."""

import re
from collections.abc import Collection, Iterable, Sequence

from srdb.common.errors import NOTE, Notice, listed
from srdb.readers.sheets.grid import Grid
from srdb.readers.sheets.vocabulary import WORDS, Heading, is_unit, name_key
from srdb_fitting.arrays import Ints

_MOST_NAMED, _ROWS_TO_JUDGE = 30, 20_000
_NO_BEARING = set(map(name_key, WORDS["no_bearing"]))


def unknown_words(heading: Heading, known: str) -> list[str]:
    """The words of a heading that are neither its unit nor matched by the pattern `known`."""
    text = heading.text.replace("_per_", "/")
    for unit in filter(None, (heading.overruled_unit, heading.unit)):
        text = re.sub(rf"(?<![^\W_]){re.escape(unit)}(?![^\W_])", " ", text)
    words = re.findall(r"[^\W_]+", text)
    return [word for word in words if not re.fullmatch(known, word.casefold())]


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
