"""Parts of the sentence that a result opens with."""

from collections.abc import Callable, Iterable, Sequence

from srdb.common.errors import SERIOUS, SYNTHETIC
from srdb.common.labels import code_in_words
from srdb.common.messages import Span, figure, say, sentences
from srdb.reports.view import Row

_MOST_SUBJECTS = 2


def between(values: Iterable[float | None], unit: str = "", factor: float = 1) -> str:
    """'12.1 to 14 l/s', or one figure where they all print alike."""
    known = [value * factor for value in values if value is not None]
    if not known:
        return "unknown"
    return figure(Span(min(known), max(known)), unit, 3)


def over(rows: Sequence[Row], key: str, unit: str = "", factor: float = 1) -> str:
    return between((row[key] for row in rows), unit, factor)


def for_each_subject(rows: Sequence[Row], words: Callable[[list[Row]], str]) -> str:
    """A sentence for each fluid and pump, over its limits. Those with a fault come first."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        fluid = row["fluid"].removesuffix(f" ({row.get('limit')})")
        groups.setdefault((fluid, row.get("pump", "")), []).append(row)
    several_pumps = len({pump for _, pump in groups}) > 1
    order = sorted(groups, key=lambda key: all(map(_is_sound, groups[key])))
    said: list[str] = [
        say(
            "{subject}: {answer}.",
            subject=f"{fluid}, {pump}" if several_pumps else fluid,
            answer=words(groups[fluid, pump]),
        )
        for fluid, pump in order[:_MOST_SUBJECTS]
    ]
    if len(order) > _MOST_SUBJECTS:
        said.append(f"The table has {len(order) - _MOST_SUBJECTS} more.")
    return sentences(*said)


def _is_sound(row: Row) -> bool:
    faults = [own for own in row.get("warnings", ()) if own.grade == SERIOUS and own != SYNTHETIC]
    return row.get("status", "ok") == "ok" and not faults


def with_exceptions(rows: Sequence[Row], words: Callable[[list[Row]], str], lack: str) -> str:
    """What the rows whose status is ok give, and which limits have `lack` instead."""
    good = [row for row in rows if row["status"] == "ok"]
    bad = [row for row in rows if row["status"] != "ok"]
    why = ", ".join(dict.fromkeys(code_in_words(row["status"]) for row in bad))
    if not good:
        return f"{lack} ({why})"
    limits = " or ".join(str(row["limit"]) for row in bad)
    return words(good) + f", but {lack} at its {limits} limit ({why})" if bad else words(good)
