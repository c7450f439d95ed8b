"""Leaving a rheogram, or some of its points, out of fits and correlations; and undoing that."""

from collections.abc import Iterable
from dataclasses import replace
from sqlite3 import Connection

from srdb.common.errors import InputError, fold
from srdb.common.records import NO_WORDS, TURBULENT, Rheogram
from srdb.readers.lab.quality import SHAPE_FLAGS, shape_flags
from srdb.store.connection import writing
from srdb.store.handle import Store
from srdb.store.measurements import flags_text, known_ids, select

Rates = tuple[float, float]


def exclude(
    store: Store, ids: Iterable[int], reason: str, *, shear_rate_range: Rates | None = None
) -> None:
    """Keep rheograms, but leave them out of every correlation.

    With a `shear_rate_range`, only the points inside it are left out, of fits too.
    """
    if fold(reason) in ("", *NO_WORDS):  # exported, "no" would read as included
        raise InputError("An exclusion needs a reason, for whoever meets it later.")
    if fold(reason) == TURBULENT:  # the mark of points that no one can put back
        reason = f"{reason.strip()}, by judgement"
    with writing(store) as db:
        chosen = _chosen(db, ids)
        if shear_rate_range is None:
            _set_exclusion(db, chosen, reason.strip())
        elif not sum(_mark(db, found, shear_rate_range, reason.strip()) for found in chosen):
            raise InputError("No measured point in use lies in that range of shear rates.")


def include(store: Store, ids: Iterable[int], *, shear_rate_range: Rates | None = None) -> None:
    """Undo every exclusion of these rheograms, or that of the points in a range of rates."""
    with writing(store) as db:
        chosen = _chosen(db, ids)
        everywhere = -float("inf"), float("inf")
        restored = sum(_mark(db, found, shear_rate_range or everywhere, None) for found in chosen)
        if shear_rate_range is None:
            _set_exclusion(db, chosen, None)
        elif not restored:
            raise InputError("No point in that range of shear rates was excluded.")


def _chosen(db: Connection, ids: Iterable[int]) -> list[Rheogram]:
    return [select(db, "r.id = ?", [number])[0] for number in known_ids(db, ids)]


def _set_exclusion(db: Connection, chosen: list[Rheogram], reason: str | None) -> None:
    for found in chosen:
        db.execute("UPDATE rheograms SET excluded_because = ? WHERE id = ?", [reason, found.id])


def _mark(db: Connection, rheogram: Rheogram, rates: Rates, reason: str | None) -> int:
    """Give the points in the range this reason. Returns how many changed."""
    points = rheogram.curve.all_points
    reasons, changed = list(points.left_out), []
    for position, rate in enumerate([] if rheogram.curve.reported else points.shear_rate.tolist()):
        own = reasons[position]
        if rates[0] <= rate <= rates[1] and own != TURBULENT and bool(own) != bool(reason):
            reasons[position] = reason
            changed.append((reason, rheogram.id, position + 1))
    if not changed:
        return 0
    if all(reasons):
        raise InputError(
            f"That would leave no point of '{rheogram.described.label}'. Exclude it whole: give "
            "no range."
        )
    db.executemany(
        "UPDATE points SET left_out_because = ? WHERE rheogram_id = ? AND position = ?", changed
    )
    curve = rheogram.curve.leaving_out(reasons)
    others = [flag for flag in curve.flags if flag.code not in SHAPE_FLAGS]
    curve = replace(curve, flags=(*shape_flags(curve.shear_rate, curve.shear_stress), *others))
    query = "UPDATE rheograms SET quality_flags = ? WHERE id = ?"
    db.execute(query, [flags_text(curve), rheogram.id])
    return len(changed)
