"""The record of every edit, exclusion and removal. Nothing in srdb rewords or deletes it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from sqlite3 import Connection
from typing import Any

from srdb.common.errors import InputError, fold, suggestion
from srdb.common.records import Rheogram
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
    """`kind` is edit, move (to another category), exclusion, inclusion or removal. A load that
    follows a removal is a restoration if all is as it was, and otherwise a replacement.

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
            links = db.execute(
                "SELECT removal.sample_id, later.sample_id FROM history later "
                "JOIN history removal ON removal.id = later.removal_id ORDER BY later.id"
            )
            for pair in links.fetchall():
                ids |= set(pair) if ids & set(pair) else set()
            rows = [row for row in rows if row[0] in ids]
    return [Change(*row[1:]) for row in rows]


def changes_behind(store: Store, categories: Sequence[str]) -> list[Change]:
    """The changes that still bear on these categories, other than exclusions.

    They are the edits of their samples, and the moves and removals that were not undone. A sample
    that has since been renamed is given under both names.
    """
    with reading(store) as db:
        rows = db.execute(
            """WITH own AS (SELECT value COLLATE NOCASE FROM json_each(?))
               SELECT time, h.sample, s.name, h.category, kind, change, reason
               FROM history h LEFT JOIN samples s ON s.id = h.sample_id
               WHERE (kind IN ('edit', 'replacement') AND s.category IN own)
                 OR (kind = 'move' AND h.category IN own AND ifnull(s.category, '') NOT IN own)
                 OR (kind = 'move' AND h.category NOT IN own AND s.category IN own)
                 OR (kind = 'removal' AND h.category IN own AND h.id NOT IN (
                   SELECT removal_id FROM history WHERE kind = 'restoration'))
               ORDER BY h.id""",
            [json.dumps(categories)],
        ).fetchall()
    return [
        Change(time, then if today in (None, then) else f"{then} (now {today})", *rest)
        for time, then, today, *rest in rows
    ]


def record(
    db: Connection,
    sample_id: int,
    kind: str,
    change: str,
    reason: str | None,
    *,
    details: Mapping[str, object] | None = None,
    removal_id: int | None = None,
) -> None:
    """Call it before the change, in the same transaction."""
    db.execute(
        f"INSERT INTO history (sample_id, details, removal_id, {_FIELDS}) "
        "SELECT id, ?, ?, ?, name, category, ?, ?, ? FROM samples WHERE id = ?",
        [
            *(details and json.dumps(details), removal_id, now(), kind, change),
            *((reason or "").strip() or None, sample_id),
        ],
    )


def record_removal(db: Connection, rheogram: Rheogram, reason: str | None) -> None:
    change = f"Removed the rheogram '{rheogram.curve.label}', at {rheogram.sample.ds:g}% DS."
    sample_id = sample_id_of(db, rheogram.id)
    record(db, sample_id, "removal", change, reason, details=_details_of(rheogram))


def _details_of(rheogram: Rheogram) -> dict[str, Any]:
    """Whatever a pick takes from it."""
    sample, curve = rheogram.sample, rheogram.curve
    names = "name", "category", "ds", "site", "date", "density", "static_yield_stress", "surface"
    return {name: getattr(sample, name) for name in names} | {
        "temperature": curve.temperature,
        "ramp": curve.ramp,
        "points": None if curve.is_vane_only else curve.fingerprint,
    }


class Removals:
    """Those that no load has yet followed, to be matched by their points or else their sample."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        rows = db.execute(
            "SELECT id, details FROM history WHERE kind = 'removal' AND id NOT IN "
            "(SELECT removal_id FROM history WHERE removal_id IS NOT NULL) ORDER BY id DESC"
        )
        self.open = {number: json.loads(details) for number, details in rows}
        self.by_key: dict[tuple[str, str], list[int]] = {}
        for number, details in self.open.items():
            for key in self._keys(details):
                self.by_key.setdefault(key, []).append(number)

    @staticmethod
    def _keys(details: Mapping[str, Any]) -> list[tuple[str, str]]:
        by_points = [("points", details["points"])] if details["points"] else []
        return [*by_points, ("name", fold(details["name"]))]

    def record_load(self, rheogram: Rheogram, sample_id: int) -> None:
        if not self.open:
            return
        new = _details_of(rheogram)
        matches = [n for key in self._keys(new) for n in self.by_key.get(key, ()) if n in self.open]
        if not matches:
            return
        number = next((n for n in matches if self.open[n] == new), matches[0])
        old, label = self.open.pop(number), rheogram.curve.label
        kind, change = "restoration", f"Loaded the rheogram '{label}' again, as it was."
        if old != new:
            points = "the same" if old.pop("points") == new.pop("points") else "other"
            kind = "replacement"
            change = (
                f"Loaded the rheogram '{label}' in place of a removed one, with {points} points."
            )
            change = f"{change} {differences(old, new)}".strip()
        record(self.db, sample_id, kind, change, None, removal_id=number)


def release_id(db: Connection, sample_id: int) -> None:
    """Keep a removed sample's changes together, and apart from a later sample with its id."""
    (last,) = db.execute("SELECT max(id) FROM history WHERE sample_id = ?", [sample_id]).fetchone()
    db.execute("UPDATE history SET sample_id = ? WHERE sample_id = ?", [-(last or 0), sample_id])


def sample_id_of(db: Connection, rheogram_id: int | None) -> int:
    query = "SELECT sample_id FROM rheograms WHERE id = ?"
    return int(db.execute(query, [rheogram_id]).fetchone()[0])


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
