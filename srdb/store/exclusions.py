"""Leaving a rheogram, or some of its points, out of fits and correlations; and undoing that."""

from collections.abc import Iterable
from dataclasses import replace
from sqlite3 import Connection

from srdb.common.errors import InputError, fold
from srdb.common.records import NO_WORDS, TURBULENT, Rheogram
from srdb.common.units import counted
from srdb.readers.lab.quality import SHAPE_FLAGS, shape_flags
from srdb.store.connection import writing
from srdb.store.handle import Store
from srdb.store.history import record, sample_id_of
from srdb.store.measurements import flags_text, known_ids, select

Rates = tuple[float, float]


def exclude(
    store: Store, ids: Iterable[int], reason: str, *, shear_rate_range: Rates | None = None
) -> None:
    """Keep rheograms in the database, but leave them out of every correlation.

    Args:
        store: The database.
        ids: The rheograms' numbers.
        reason: Why, for whoever uses the data later.
        shear_rate_range: Leave out only the points between these shear rates, in 1/s. Those
            points are left out of fits too.

    >>> store = srdb.Store()
    >>> srdb.exclude(store, [1], "Settled in the cup")
    >>> srdb.rheograms(store, ids=[1])[0].curve.excluded
    'Settled in the cup'
    """
    if fold(reason) in ("", *NO_WORDS):  # exported, "no" would read as included
        raise InputError("An exclusion needs a reason, for whoever uses the data later.")
    if fold(reason) == TURBULENT:  # reserved for a tube's points, which `include` never restores
        reason = f"{reason.strip()}, by judgement"
    with writing(store) as db:
        chosen = _chosen(db, ids)
        if shear_rate_range is None:
            _set_exclusion(db, chosen, reason.strip(), reason)
        elif not sum(_mark(db, own, shear_rate_range, reason.strip(), reason) for own in chosen):
            raise InputError(
                "There is nothing to exclude: no point that is still in use lies in that range "
                "of shear rates."
            )


def include(
    store: Store,
    ids: Iterable[int],
    *,
    shear_rate_range: Rates | None = None,
    reason: str | None = None,
) -> None:
    """Undo the exclusion of rheograms, and of any of their points.

    Args:
        store: The database.
        ids: The rheograms' numbers.
        shear_rate_range: Put back only the points between these shear rates, in 1/s.
        reason: Why, for the history.

    >>> store = srdb.Store()
    >>> srdb.exclude(store, [1], "Creep", shear_rate_range=(0, 2))
    >>> srdb.include(store, [1])
    >>> srdb.rheograms(store, ids=[1])[0].curve.points_left_out
    0
    """
    with writing(store) as db:
        chosen = _chosen(db, ids)
        everywhere = -float("inf"), float("inf")
        restored = sum(
            _mark(db, rheogram, shear_rate_range or everywhere, None, reason) for rheogram in chosen
        )
        if shear_rate_range is None:
            _set_exclusion(db, chosen, None, reason)
        elif not restored:
            raise InputError(
                "There is nothing to bring back: no point in that range of shear rates was "
                "excluded."
            )


def _chosen(db: Connection, ids: Iterable[int]) -> list[Rheogram]:
    return [select(db, "r.id = ?", [number])[0] for number in dict.fromkeys(known_ids(db, ids))]


def _record(
    db: Connection, rheogram: Rheogram, what: str, reason: str | None, why: str | None
) -> None:
    kind, verb = ("exclusion", "Excluded") if reason else ("inclusion", "Brought back")
    change = f"{verb} {what} '{rheogram.curve.label}'."
    record(db, sample_id_of(db, rheogram.id), kind, change, why)


def _set_exclusion(
    db: Connection, chosen: list[Rheogram], reason: str | None, why: str | None
) -> None:
    """A `reason` of None brings them back. `why` is for the history, either way."""
    for rheogram in chosen:
        if rheogram.curve.excluded != reason:
            _record(db, rheogram, "the rheogram", reason, why)
        db.execute("UPDATE rheograms SET excluded_because = ? WHERE id = ?", [reason, rheogram.id])


def _mark(
    db: Connection, rheogram: Rheogram, rates: Rates, reason: str | None, why: str | None
) -> int:
    """Give the points in the range this reason. Returns how many changed."""
    points = rheogram.curve.all_points
    reasons, changed = list(points.left_out), []
    for position, rate in enumerate([] if rheogram.curve.reported else points.shear_rate.tolist()):
        current = reasons[position]
        if rates[0] <= rate <= rates[1] and current != TURBULENT and bool(current) != bool(reason):
            reasons[position] = reason
            changed.append((reason, rheogram.id, position + 1))
    if not changed:
        return 0
    if all(reasons):
        raise InputError(
            f"That would leave no point of '{rheogram.described.label}'. To exclude the whole "
            "rheogram, give no range of shear rates."
        )
    moved = points.shear_rate[[position - 1 for _, _, position in changed]]
    span = f"{counted(moved.size, 'point')}, at {moved.min():.3g} to {moved.max():.3g} 1/s,"
    _record(db, rheogram, f"{span} of the rheogram", reason, why)
    db.executemany(
        "UPDATE points SET left_out_because = ? WHERE rheogram_id = ? AND position = ?", changed
    )
    curve = rheogram.curve.leaving_out(reasons)
    others = [flag for flag in curve.flags if flag.code not in SHAPE_FLAGS]
    curve = replace(curve, flags=(*shape_flags(curve.shear_rate, curve.shear_stress), *others))
    query = "UPDATE rheograms SET quality_flags = ? WHERE id = ?"
    db.execute(query, [flags_text(curve), rheogram.id])
    return len(changed)
