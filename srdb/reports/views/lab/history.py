"""The edits, exclusions and removals of stored data."""

from collections.abc import Sequence
from dataclasses import asdict

from srdb.common.units import counted
from srdb.reports.view import Table, View
from srdb.store.history import Change


def history_view(changes: Sequence[Change]) -> View:
    rows = [asdict(change) for change in changes]
    shown = [row | {"time": _in_words(row["time"])} for row in rows]
    answer = "No edit, exclusion or removal is on record."
    if rows:
        answer = f"The history holds {counted(len(rows), 'change')}, the oldest first."
    return View("History", rows, [Table(shown, "time sample change reason")], answer=answer)


def _in_words(time: str | None) -> str:
    return f"{time[:10]} {time[11:16]} UTC" if time else "Not recorded"
