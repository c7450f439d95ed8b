"""Which efficiency and NPSH belong to the chosen head, where a table has several impellers."""

import re
from dataclasses import replace

from srdb.common.errors import Notice
from srdb.common.messages import remedy, sentences
from srdb.readers.sheets.leftovers import unknown_words
from srdb.readers.sheets.options import flag_named
from srdb.readers.sheets.vocabulary import BY_HAND, WORDS, Heading, is_unit


def of_the_chosen_impeller(headings: list[Heading]) -> tuple[list[Heading], list[Notice]]:
    """The headings, with those of other impellers displaced."""
    heads = [
        n for n, own in enumerate(headings) if (own.displaced or own.role) in ("head", "pressure")
    ]
    chosen = [column for column in heads if headings[column].role]
    kept, notices = list(headings), list[Notice]()
    for role in ("efficiency", "npsh") if len(chosen) == 1 else ():
        columns = [n for n, heading in enumerate(headings) if heading.role == role]
        if any(headings[column].certainty == BY_HAND for column in columns):
            continue
        belonging = _belonging(columns, chosen[0], heads, headings)
        for column in set(columns) - set(belonging):
            kept[column] = replace(headings[column], role=None, displaced=role)
        for column in () if belonging else columns:
            message = sentences(
                f"'{headings[column].text}' is not used, since nothing shows that it belongs to "
                f"'{headings[chosen[0]].text}'.",
                remedy("If it does, name it with {flag}.", flag=flag_named(f"{role}_column")),
            )
            notices.append(Notice("column-ignored", message))
    return kept, notices


def _belonging(
    columns: list[int], chosen: int, heads: list[int], headings: list[Heading]
) -> list[int]:
    labels = {column: _labels(headings[column]) for column in (*heads, *columns)}
    of_heads = [labels[head] for head in heads]
    telling = set.union(*of_heads) - set.intersection(*of_heads)
    sizes = _sizes(labels[chosen])
    possible = [n for n in columns if not (sizes and _sizes(labels[n]) - sizes)]
    if any(labels[column] & telling for column in columns):
        return [n for n in possible if set() < labels[n] & telling <= labels[chosen]]
    if not telling and len({headings[head].unit for head in heads}) == len(heads):
        return possible  # there is one head, though perhaps in several units
    if len({frozenset(labels[column]) for column in columns}) > 1 and telling:
        return possible if len(possible) > 1 else []  # labelled in another way, so it is asked
    if len(columns) == len(heads):
        return [n for n in possible if n == columns[heads.index(chosen)]]
    return possible if len(possible) > 1 else []


def _labels(heading: Heading) -> set[str]:
    """The numbers and words of a heading, other than its quantity and its unit."""
    text = re.sub(r"(?i)npsh\W?r?\W?3\b|h2o", "", heading.text)
    parts = re.findall(r"\d+|[^\W\d_]+", " ".join(unknown_words(replace(heading, text=text), "")))
    return {
        part
        for part in map(str.casefold, parts)
        if part.isdecimal()
        or not (re.fullmatch(WORDS["pump_words"], part) or (part[1:] and is_unit(part)))
    }


def _sizes(labels: set[str]) -> set[str]:
    """Those that could be a diameter or a speed."""
    return {label for label in labels if label.isdecimal() and label[1:]}
