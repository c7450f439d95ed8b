"""Parts of the sentence that a result opens with. `View.answer_in` finishes its figures."""

from collections.abc import Callable, Iterable, Sequence

from srdb.reports.prose import SENTENCE_UNITS, short, unrounded
from srdb.reports.view import Row

_MOST_SUBJECTS = 2


def between(values: Iterable[float | None], unit: str = "", factor: float = 1) -> str:
    """'12.1 to 14 l/s', or one figure where they all print alike."""
    known = [value * factor for value in values if value is not None]
    if not known:
        return "unknown"
    ends = {short(end): end for end in (min(known), max(known))}
    figures = map(unrounded, ends.values()) if unit in SENTENCE_UNITS else ends
    return f"{' to '.join(figures)} {unit}".strip()


def over(rows: Sequence[Row], key: str, unit: str = "", factor: float = 1) -> str:
    return between((row[key] for row in rows), unit, factor)


def for_each_subject(rows: Sequence[Row], say: Callable[[list[Row]], str]) -> str:
    """A sentence for each fluid and pump, over its limits. Those with a fault come first."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        fluid = row["fluid"].removesuffix(f" ({row.get('limit')})")
        groups.setdefault((fluid, row.get("pump", "")), []).append(row)
    several_pumps = len({pump for _, pump in groups}) > 1
    order = sorted(groups, key=lambda key: all(r.get("status", "ok") == "ok" for r in groups[key]))
    sentences = []
    for fluid, pump in order[:_MOST_SUBJECTS]:
        subject = f"{fluid}, {pump}" if several_pumps else fluid
        sentences.append(f"{subject}: {say(groups[fluid, pump])}.")
    if len(order) > _MOST_SUBJECTS:
        sentences.append(f"{len(order) - _MOST_SUBJECTS} more below.")
    return " ".join(sentences)


def with_exceptions(rows: Sequence[Row], say: Callable[[list[Row]], str], lack: str) -> str:
    """What the rows whose status is ok give, and which limits have `lack` instead."""
    good = [row for row in rows if row["status"] == "ok"]
    bad = [row for row in rows if row["status"] != "ok"]
    why = ", ".join(dict.fromkeys(row["status"] for row in bad))
    if not good:
        return f"{lack} ({why})"
    limits = " or ".join(str(row["limit"]) for row in bad)
    return f"{say(good)}, but {lack} at its {limits} limit ({why})" if bad else say(good)
