"""Reading and changing the stored samples and rheograms."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from itertools import chain, pairwise
from operator import attrgetter
from sqlite3 import Connection
from typing import Any

import numpy as np

from srdb.common.errors import InputError, choose, fold, listed, suggestion
from srdb.common.messages import by_medium, sentences
from srdb.common.records import (
    READINGS,
    SAMPLE_FIELDS,
    Curve,
    Points,
    Reported,
    Rheogram,
    Sample,
    check_name,
    is_unknown,
    iso_date,
    same_detail,
    storable,
    stored_flags,
)
from srdb.store.built_in import built_in_rheograms
from srdb.store.categories import ensure_row, find_category
from srdb.store.connection import reading, tables, writing
from srdb.store.handle import Store
from srdb.store.history import differences, record, record_removal, release_id, sample_id_of
from srdb.store.inserting import insert_rows
from srdb_fitting import water

# In the order of the fields of Sample, and of Curve.
_SAMPLE = (
    "name, category, ds_percent, site, date, density_kg_m3, static_yield_stress_pa, notes, "
    "origin, credit, licence, surface"
)
_CURVE = "temperature_c, ramp, instrument, source_file, source_sha256, geometry"
JOINED = "rheograms r JOIN samples s ON s.id = r.sample_id"
CURVE_FIELDS = {
    "label": "label",
    "temperature": "temperature_c",
    "ramp": "ramp",
    "instrument": "instrument",
}
# What is stored of a curve with no conversion, and in which column.
_AS_THEY_ARE = {
    **CURVE_FIELDS,
    "excluded": "excluded_because",
    "fingerprint": "points_hash",
    "source_file": "source_file",
    "source_sha256": "source_sha256",
    "geometry": "geometry",
}


def rheograms(
    store: Store,
    *,
    category: str | Sequence[str] | None = None,
    sample: str | None = None,
    site: str | None = None,
    since: str | None = None,
    until: str | None = None,
    ids: Iterable[int] | None = None,
) -> list[Rheogram]:
    """List the stored rheograms that match every filter given, excluded ones too.

    Args:
        store: The database.
        category: One category or several, as group/name.
        sample: A sample's name.
        site: Where the samples came from.
        since: The earliest sampling date, as YYYY-MM-DD.
        until: The latest sampling date, as YYYY-MM-DD.
        ids: The rheograms' numbers.

    Returns:
        The rheograms, in 1/s, Pa and °C. Built-in ones are among them only where their category
        or sample is named.

    >>> first = srdb.rheograms(srdb.Store(), category="demo/primary")[0]
    >>> first.id, first.sample.name, first.sample.ds
    (1, 'synthetic-primary-01', 2.0)
    """
    with reading(store) as db:
        tests: dict[str, object] = {}
        shipped = built_in_rheograms() if (category or sample) and ids is None else []
        if category is not None:
            names = [category] if isinstance(category, str) else category
            wanted = [find_category(db, name) for name in names]
            tests["s.category IN (SELECT value FROM json_each(?))"] = json.dumps(wanted)
            shipped = [rheogram for rheogram in shipped if rheogram.sample.category in wanted]
        if sample is not None:
            shipped = [
                rheogram
                for rheogram in shipped
                if same_detail(rheogram.sample.name, sample.strip())
            ]
            if shipped:
                tests["s.name = ?"] = sample.strip()
            else:
                tests["s.id = ?"] = _sample_id(db, sample)
        if site is not None:
            sites = [name for (name,) in db.execute("SELECT DISTINCT site FROM samples") if name]
            choose(
                site,
                sites + [rheogram.sample.site or "" for rheogram in shipped],
                "site",
                alike_are_one=True,
            )
            spellings = [name for name in sites if fold(name) == fold(site)]
            tests["s.site IN (SELECT value FROM json_each(?))"] = json.dumps(spellings)
            shipped = [rheogram for rheogram in shipped if same_detail(rheogram.sample.site, site)]
        if since is not None:
            tests["s.date >= ?"] = iso_date(since)
            shipped = [
                rheogram for rheogram in shipped if str(rheogram.sample.date) >= iso_date(since)
            ]
        if until is not None:
            tests["s.date <= ?"] = iso_date(until)
            shipped = [
                rheogram for rheogram in shipped if str(rheogram.sample.date) <= iso_date(until)
            ]
        if ids is not None:
            tests["r.id IN (SELECT value FROM json_each(?))"] = json.dumps(known_ids(db, ids))
        stored = select(db, " AND ".join(tests) or "1", list(tests.values()))
    return _not_stored(shipped, stored) + stored


def _not_stored(shipped: list[Rheogram], stored: list[Rheogram]) -> list[Rheogram]:
    """A stored copy of a built-in sample takes its place, so that it never counts twice."""
    if not shipped:
        return []
    names = {fold(rheogram.sample.name) for rheogram in stored}
    copies = {rheogram.curve.fingerprint for rheogram in stored if rheogram.curve.reported}
    return [
        rheogram
        for rheogram in shipped
        if fold(rheogram.sample.name) not in names and rheogram.curve.fingerprint not in copies
    ]


def select(db: Connection, where: str, values: list[object]) -> list[Rheogram]:
    query = (
        f"SELECT s.id, {_SAMPLE} FROM samples s WHERE s.id IN (SELECT s.id FROM {JOINED} WHERE "
        f"{where})"
    )
    samples = {row[0]: _sample(row[1:]) for row in db.execute(query, values)}
    chosen = f"FROM points WHERE rheogram_id IN (SELECT r.id FROM {JOINED} WHERE {where})"
    order = "ORDER BY rheogram_id, position"
    cursor = db.execute(
        f"SELECT rheogram_id, shear_rate_1_s, shear_stress_pa {chosen} {order}", values
    )
    rheogram_ids, rate, stress = (
        np.fromiter(chain.from_iterable(cursor), float).reshape(-1, 3).T.copy()
    )
    rows = db.execute(
        f"SELECT r.id, sample_id, label, quality_flags, excluded_because, reported, {_CURVE} "
        f"FROM {JOINED} WHERE {where} ORDER BY r.id",
        values,
    ).fetchall()
    ends = np.searchsorted(rheogram_ids, [row[0] for row in rows], side="right").tolist()
    query = "SELECT DISTINCT rheogram_id FROM points WHERE left_out_because IS NOT NULL"
    selected, partly_used = [], {number for (number,) in db.execute(query).fetchall()}
    for (start, end), row in zip(pairwise([0, *ends]), rows, strict=True):
        number, sample, label, flags, excluded, reported, *rest = row
        geometry = rest[-1]  # only a curve with a geometry has raw readings
        curve = Curve(
            label,
            rate[start:end],
            stress[start:end],
            *rest,
            readings=_readings(db, number) if geometry else {},
            flags=stored_flags(flags),
            excluded=excluded,
            reported=Reported(**json.loads(reported)) if reported else None,
        )  # type: ignore[misc]
        if number in partly_used:
            query = "SELECT left_out_because FROM points WHERE rheogram_id = ? ORDER BY position"
            curve = curve.leaving_out([why for (why,) in db.execute(query, [number]).fetchall()])
        selected.append(Rheogram(samples[sample], curve, number))
    return selected


def _readings(db: Connection, number: int) -> dict[str, Any]:
    query = f"SELECT {', '.join(READINGS)} FROM points WHERE rheogram_id = ? ORDER BY position"
    columns = np.array(db.execute(query, [number]).fetchall(), dtype=float).T
    return {n: c for n, c in zip(READINGS, columns, strict=False) if not np.isnan(c).any()}


def _sample(row: Sequence[Any]) -> Sample:
    details = dict(zip(SAMPLE_FIELDS, row, strict=True))
    details["synthetic"] = details["synthetic"] == "synthetic"
    return Sample(**details)


def _sample_columns(samples: Sequence[Sample]) -> dict[str, list[object]]:
    columns = {
        column: list(map(attrgetter(name), samples))
        for column, name in zip(_SAMPLE.split(", "), SAMPLE_FIELDS, strict=True)
    }
    columns["origin"] = [
        ("synthetic" if value else "measured") if isinstance(value, bool) else value
        for value in columns["origin"]
    ]
    return columns


def _sample_id(db: Connection, name: str) -> int:
    ids = dict(db.execute("SELECT name, id FROM samples WHERE name = ?", [name.strip()]).fetchall())
    ids = ids or dict(db.execute("SELECT name, id FROM samples").fetchall())
    if fold(name) not in map(fold, ids):
        raise InputError(f"Unknown sample '{name}'. {suggestion(name, list(ids)[:5000])}")
    return int(ids[choose(name.strip(), ids, "sample")])


def known_ids(db: Connection, ids: Iterable[int]) -> list[int]:
    wanted = [int(number) for number in ids]
    query = "SELECT value FROM json_each(?) WHERE value NOT IN (SELECT id FROM rheograms)"
    if unknown := [number for (number,) in db.execute(query, [json.dumps(wanted)])]:
        raise InputError(
            sentences(
                f"There is no rheogram {listed(unknown)}.",
                by_medium("`srdb list` shows their numbers.", "It may have been deleted."),
            )
        )
    return wanted


def stored_samples(db: Connection) -> dict[str, tuple[int, Sample]]:
    """Every sample with its id, by its name."""
    rows = db.execute(f"SELECT id, {_SAMPLE} FROM samples")
    return {row[1]: (row[0], _sample(row[1:])) for row in rows}


def stored_fingerprints(db: Connection) -> Iterable[tuple[str, str, float | None, int, str | None]]:
    """Each rheogram's fingerprint, sample, temperature, id and reason for exclusion."""
    return db.execute(
        f"SELECT points_hash, name, temperature_c, r.id, excluded_because FROM {JOINED}"
    )


def insert_samples(db: Connection, samples: Sequence[Sample]) -> range:
    """Add samples, and return their ids."""
    for category in dict.fromkeys(sample.category for sample in samples):
        ensure_row(db, category)
    return insert_rows(db, "samples", _sample_columns(samples))


def change_sample(db: Connection, sample: Sample, number: int, reason: str | None) -> None:
    """Change a stored sample, and record the change."""
    ensure_row(db, sample.category)
    row = [value for (value,) in _sample_columns([sample]).values()]
    marks = ", ".join("?" * len(row))
    stored = _sample(db.execute(f"SELECT {_SAMPLE} FROM samples WHERE id = ?", [number]).fetchone())
    if change := differences(vars(stored), vars(sample)):
        record(db, number, "edit" if stored.category == sample.category else "move", change, reason)
    db.execute(f"UPDATE samples SET ({_SAMPLE}) = ({marks}) WHERE id = ?", [*row, number])


def insert_curves(db: Connection, curves: Sequence[Curve], sample_ids: Sequence[int]) -> range:
    """Add curves with their points, and return their ids."""
    columns: dict[str, Sequence[object]] = {
        "sample_id": sample_ids,
        "quality_flags": list(map(flags_text, curves)),
        "reported": [
            json.dumps(asdict(curve.reported), ensure_ascii=False) if curve.reported else None
            for curve in curves
        ],
        **{column: list(map(attrgetter(name), curves)) for name, column in _AS_THEY_ARE.items()},
    }
    ids = insert_rows(db, "rheograms", columns)
    if curves:
        insert_rows(db, "points", _point_columns(curves, ids))
    return ids


def _point_columns(curves: Sequence[Curve], ids: range) -> dict[str, list[object]]:
    wholes = [curve.all_points if curve.points_left_out else curve for curve in curves]
    sizes = np.array([whole.shear_rate.size for whole in wholes])
    starts = np.cumsum(sizes) - sizes
    columns = {
        "rheogram_id": np.repeat(ids, sizes),
        "position": np.arange(1, sizes.sum() + 1) - np.repeat(starts, sizes),
        "shear_rate_1_s": np.concatenate([whole.shear_rate for whole in wholes]),
        "shear_stress_pa": np.concatenate([whole.shear_stress for whole in wholes]),
    }
    # Only some curves have these. They stay null for the others.
    for whole, start in zip(wholes, starts.tolist(), strict=True):
        extras: dict[str, Any] = {n: v for n, v in whole.readings.items() if n in READINGS}
        if isinstance(whole, Points):
            extras["left_out_because"] = whole.left_out
        for name, values in extras.items():
            if name not in columns:
                columns[name] = np.full(sizes.sum(), None)
            columns[name][start : start + len(values)] = values
    return {name: column.tolist() for name, column in columns.items()}


def flags_text(curve: Curve) -> str:
    if not curve.flags:
        return "{}"
    words = {flag.code: storable(flag.message) for flag in curve.flags}
    return json.dumps(words, ensure_ascii=False)


def edit(
    store: Store, ids: Iterable[int], *, reason: str | None = None, **changes: Any
) -> list[Rheogram]:
    """Correct the details of rheograms, or of their samples.

    Args:
        store: The database.
        ids: The rheograms' numbers.
        reason: Why, for the history.
        **changes: A rheogram's label, temperature (°C, or "unknown"), ramp or instrument. Or any
            field of its `Sample`, such as ds (%), density (kg/m³) or site, which changes for all
            that sample's rheograms. None clears a detail.

    Returns:
        The rheograms as they now are.

    >>> srdb.edit(srdb.Store(), [1], site="East")[0].sample.site
    'East'
    """
    for name in changes:
        choose(name, [*SAMPLE_FIELDS, *CURVE_FIELDS], "detail")
    for name in ("name", "category", "ds", "label", "temperature", "synthetic"):
        if changes.get(name, "") is None:
            raise InputError(f"The {name} cannot be cleared.")
    if is_unknown(changes.get("temperature")):
        changes["temperature"] = None
    elif "temperature" in changes:
        water.density(changes["temperature"])  # refuses kelvin
    check_name(changes.get("label", "-"), "rheogram")
    if changes.get("ramp") is not None:
        changes["ramp"] = choose(changes["ramp"], ("up", "down"), "ramp")
    with writing(store) as db:
        wanted = known_ids(db, ids)
        if "category" in changes:
            changes["category"] = find_category(db, changes["category"])
        _edit_curves(db, wanted, {k: v for k, v in changes.items() if k in CURVE_FIELDS}, reason)
        _edit_samples(db, wanted, {k: v for k, v in changes.items() if k in SAMPLE_FIELDS}, reason)
    return rheograms(store, ids=wanted)


def _edit_curves(
    db: Connection, ids: list[int], changes: dict[str, Any], reason: str | None
) -> None:
    query = f"SELECT {', '.join(CURVE_FIELDS.values())} FROM rheograms WHERE id = ?"
    for number in ids if changes else ():
        stored = dict(zip(CURVE_FIELDS, db.execute(query, [number]).fetchone(), strict=True))
        if change := differences(stored, changes, f" of the rheogram '{stored['label']}'"):
            record(db, sample_id_of(db, number), "edit", change, reason)
            row = {CURVE_FIELDS[name]: value for name, value in changes.items()}
            tables(db).table("rheograms").update(number, row)


def _edit_samples(
    db: Connection, ids: list[int], changes: dict[str, Any], reason: str | None
) -> None:
    query = (
        f"SELECT DISTINCT s.id, {_SAMPLE} FROM {JOINED} WHERE r.id IN (SELECT value FROM "
        "json_each(?))"
    )
    for number, *row in db.execute(query, [json.dumps(ids)]).fetchall():
        sample = replace(_sample(row), **changes)
        others = db.execute("SELECT name FROM samples WHERE id != ?", [number]).fetchall()
        if sample.name != row[0] and fold(sample.name) in (fold(name) for (name,) in others):
            raise InputError(f"There is a sample '{sample.name}' already. Choose another name.")
        change_sample(db, sample, number, reason)


def remove(store: Store, ids: Iterable[int], *, reason: str | None = None) -> None:
    """Delete rheograms for good, and any sample that is left with none. The history keeps that.

    Args:
        store: The database.
        ids: The rheograms' numbers.
        reason: Why, for the history and for reports.

    >>> store = srdb.Store()
    >>> srdb.remove(store, [1, 2])
    >>> srdb.rheograms(store)[0].id
    3
    """
    with writing(store) as db:
        for number in dict.fromkeys(known_ids(db, ids)):
            record_removal(db, select(db, "r.id = ?", [number])[0], reason)
            db.execute("DELETE FROM rheograms WHERE id = ?", [number])
        emptied = "FROM samples WHERE id NOT IN (SELECT sample_id FROM rheograms)"
        for (sample_id,) in db.execute(f"SELECT id {emptied}").fetchall():
            release_id(db, sample_id)
        db.execute(f"DELETE {emptied}")
