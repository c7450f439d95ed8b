"""The record of every edit, exclusion and removal. Nothing in srdb rewords or deletes it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from sqlite3 import Connection

from srdb.common.errors import InputError, fold, suggestion
from srdb.store.connection import now, reading
from srdb.store.handle import Store

_FIELDS = "time, sample, category, kind, change, reason"
# Stored words cannot change their units, so each figure is quoted with its own.
_DETAILS = {
    "ds": ("DS", "%"),
    "density": ("density", " kg/m³"),
    "static_yield_stress": ("static yield stress", " Pa"),
    "temperature": ("temperature", " °C"),
}


@dataclass(frozen=True)
class Change:
    """`kind` is edit, move (to another category), exclusion, inclusion, removal or reload.

    `sample` and `category` are as they were before it. `time` is in UTC, and is None for an
    exclusion that was made before the database kept a history.
    """

    time: str | None
    sample: str
    category: str
    kind: str
    change: str
    reason: str | None


def history(store: Store, sample: str | None = None) -> list[Change]:
    """List the edits, exclusions and removals of stored data, the oldest first.

    Args:
        store: The database.
        sample: A sample's name, now or in the past. By default, all samples.

    Returns:
        The changes, each with its time and its reason.

    >>> store = srdb.Store()
    >>> srdb.exclude(store, [1], "Settled in the cup")
    >>> [(change.kind, change.reason) for change in srdb.history(store, "synthetic-primary-01")]
    [('exclusion', 'Settled in the cup')]
    """
    with reading(store) as db:
        rows = db.execute(f"SELECT sample_id, {_FIELDS} FROM history ORDER BY id").fetchall()
        if sample is not None:
            stored = db.execute("SELECT id, name FROM samples").fetchall()
            known = [*stored, *((row[0], row[2]) for row in rows)]
            ids = {number for number, name in known if fold(name) == fold(sample)}
            if not ids:
                names = list(dict.fromkeys(name for _, name in known))[:5000]
                raise InputError(f"Unknown sample '{sample}'. {suggestion(sample, names)}")
            rows = [row for row in rows if row[0] in ids]
    return [Change(*row[1:]) for row in rows]


def gone_from(store: Store, categories: Sequence[str]) -> list[Change]:
    """The removals and the moves that took data out of these categories, and were not undone."""
    held = "SELECT {} FROM rheograms r JOIN samples s ON s.id = r.sample_id WHERE s.category IN own"
    with reading(store) as db:
        rows = db.execute(
            f"""WITH own AS (SELECT value COLLATE NOCASE FROM json_each(?))
                SELECT {_FIELDS} FROM history WHERE category IN own AND (
                  (kind = 'removal' AND points_hash NOT IN ({held.format("r.points_hash")})) OR
                  (kind = 'move' AND sample_id NOT IN ({held.format("s.id")}))
                ) ORDER BY id""",
            [json.dumps(categories)],
        )
        return [Change(*row) for row in rows]


def record(
    db: Connection,
    sample_id: int,
    kind: str,
    change: str,
    reason: str | None,
    points_hash: str | None = None,
) -> None:
    """Call it before the change, in the same transaction."""
    db.execute(
        f"INSERT INTO history (sample_id, points_hash, {_FIELDS}) "
        "SELECT id, ?, ?, name, category, ?, ?, ? FROM samples WHERE id = ?",
        [points_hash, now(), kind, change, (reason or "").strip() or None, sample_id],
    )


def release_id(db: Connection, sample_id: int) -> None:
    """Keep a removed sample's changes together, and apart from a later sample with its id."""
    (last,) = db.execute("SELECT max(id) FROM history WHERE sample_id = ?", [sample_id]).fetchone()
    db.execute("UPDATE history SET sample_id = ? WHERE sample_id = ?", [-(last or 0), sample_id])


def sample_id_of(db: Connection, rheogram_id: int | None) -> int:
    query = "SELECT sample_id FROM rheograms WHERE id = ?"
    return int(db.execute(query, [rheogram_id]).fetchone()[0])


def removed_points(db: Connection) -> set[str]:
    return {own for (own,) in db.execute("SELECT points_hash FROM history WHERE kind = 'removal'")}


def differences(before: Mapping[str, object], after: Mapping[str, object], of: str = "") -> str:
    """What an edit changes, in words; empty if it changes nothing."""
    said = []
    for key, new in after.items():
        name, unit = _DETAILS.get(key, (key, ""))
        if new != before[key]:
            old_text, new_text = (_quoted(value, unit) for value in (before[key], new))
            said.append(f"Changed the {name}{of} from {old_text} to {new_text}.")
    return " ".join(said)


def _quoted(value: object, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "none"
    return f"'{value:.10g}{unit}'" if isinstance(value, int | float) else f"'{value}'"
