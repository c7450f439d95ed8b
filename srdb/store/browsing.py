"""One page of the stored rheograms, filtered and sorted in SQL."""

import json
from collections.abc import Collection
from dataclasses import dataclass

from srdb.common.errors import choose, fold
from srdb.common.records import Rheogram
from srdb.store.categories import find_category
from srdb.store.connection import reading
from srdb.store.handle import Store
from srdb.store.measurements import JOINED, select

PAGE_ROWS = 100
SORTS = {
    "id": "r.id",
    "sample": "s.name",
    "category": "s.category",
    "ds_percent": "s.ds_percent",
    "temperature_c": "r.temperature_c",
    "ramp": "r.ramp",
    "site": "s.site COLLATE NOCASE",
    "date": "s.date",
}
_TEXT = " || ' ' || ".join(f"ifnull({c}, '')" for c in ("s.name", "site", "date", "notes", "label"))
_AMONG = "r.id IN (SELECT value FROM json_each(?))"


@dataclass(frozen=True)
class Page:
    rheograms: list[Rheogram]
    count: int
    number: int
    pages: int


def page_of(
    store: Store,
    number: int,
    *,
    category: str = "",
    search: str = "",
    state: str = "",
    also_flagged: Collection[int] = (),
    sort: str = "id",
    descending: bool = False,
) -> Page:
    """`state` is included, excluded or flagged. `also_flagged` have flags that are not stored."""
    with reading(store) as db:
        db.create_function("fold", 1, fold, deterministic=True)
        tests: dict[str, list[object]] = {}
        if category:
            tests["s.category = ?"] = [find_category(db, category)]
        if search:
            tests[f"instr(fold({_TEXT}), ?)"] = [fold(search)]
        if state in ("included", "excluded"):
            tests[f"excluded_because IS {'NULL' if state == 'included' else 'NOT NULL'}"] = []
        if state == "flagged":
            tests[f"(quality_flags != '{{}}' OR {_AMONG})"] = [json.dumps([*also_flagged])]
        chosen = f"{JOINED} WHERE {' AND '.join(tests)}" if tests else JOINED
        values = [value for parameters in tests.values() for value in parameters]
        (count,) = db.execute(
            f"SELECT count(*) FROM {chosen if tests else 'rheograms'}", values
        ).fetchone()
        pages = max(-(-count // PAGE_ROWS), 1)
        number = min(max(number, 1), pages)
        order = f"{SORTS[choose(sort, SORTS, 'column')]} {'DESC' if descending else ''} NULLS LAST"
        query = f"SELECT r.id FROM {chosen} ORDER BY {order}, r.id LIMIT ? OFFSET ?"
        ids = [
            row_id
            for (row_id,) in db.execute(query, [*values, PAGE_ROWS, (number - 1) * PAGE_ROWS])
        ]
        by_id = {rheogram.id: rheogram for rheogram in select(db, _AMONG, [json.dumps(ids)])}
    return Page([by_id[row_id] for row_id in ids], count, number, pages)


def used_categories(store: Store) -> list[str]:
    query = (
        "SELECT name FROM categories "
        "WHERE EXISTS (SELECT 1 FROM samples WHERE category = categories.name)"
    )
    with reading(store) as db:
        return [name for (name,) in db.execute(query)]


def category_states(store: Store, most: int) -> dict[str, object]:
    """For each category of up to `most` rheograms, a value that changes when its data do."""
    states: dict[str, object] = {}
    with reading(store) as db:
        (last_change,) = db.execute("SELECT max(id) FROM history").fetchone()
        for (name,) in db.execute("SELECT name FROM categories").fetchall():
            ids = f"SELECT r.id AS id FROM {JOINED} WHERE s.category = ? LIMIT ?"
            count, last = db.execute(
                f"SELECT count(*), max(id) FROM ({ids})", [name, most + 1]
            ).fetchone()
            if 0 < count <= most:
                states[name] = count, last, last_change
    return states


def some_of(store: Store, category: str, skipped: Collection[int], most: int) -> list[Rheogram]:
    """Up to `most` of a category's rheograms, taken evenly from those that are not `skipped`."""
    with reading(store) as db:
        query = f"SELECT r.id FROM {JOINED} WHERE s.category = ? ORDER BY r.id"
        ids = [own for (own,) in db.execute(query, [category]) if own not in skipped]
        return select(db, _AMONG, [json.dumps(ids[:: len(ids) // most + 1])])


def sites_by_category(store: Store) -> dict[str, list[str]]:
    sites: dict[str, list[str]] = {}
    query = "SELECT DISTINCT category, site FROM samples WHERE site IS NOT NULL ORDER BY site"
    with reading(store) as db:
        for category, site in db.execute(query):
            sites.setdefault(category, []).append(site)
    return sites


def points_in_use(store: Store) -> dict[int, str]:
    """For each rheogram, a text that changes when its points in use do."""
    query = """SELECT id, points_hash || ifnull(positions, '') FROM rheograms LEFT JOIN (
                 SELECT rheogram_id, group_concat(position) AS positions FROM points
                 WHERE left_out_because IS NOT NULL GROUP BY rheogram_id) ON rheogram_id = id"""
    with reading(store) as db:
        return dict(db.execute(query).fetchall())
