"""Sludge categories."""

import re
from dataclasses import dataclass

from sqlite_utils import Database

from srdb.errors import InputError, suggestion
from srdb.picker.correlation_file import built_in_correlations, parse_correlation
from srdb.picker.settings import category_name
from srdb.store.connection import reading, writing
from srdb.store.handle import Store
from srdb_fitting.choices import FEWEST_SAMPLES


@dataclass(frozen=True)
class Category:
    """`kind` is rheograms, or correlation where coefficients stand in for data."""

    name: str
    description: str
    kind: str
    samples: int
    rheograms: int
    ds_range: tuple[float, float] | None
    synthetic: bool


def categories(store: Store) -> list[Category]:
    """Every category that can be loaded into or picked from."""
    with reading(store) as db:
        rows = db.execute(
            """SELECT c.name, c.description, count(DISTINCT s.id), count(r.id),
                      min(s.ds_percent) FILTER (WHERE r.excluded_because IS NULL),
                      max(s.ds_percent) FILTER (WHERE r.excluded_because IS NULL),
                      max(s.origin = 'synthetic')
               FROM categories c LEFT JOIN samples s ON s.category = c.name
               LEFT JOIN rheograms r ON r.sample_id = s.id GROUP BY c.name ORDER BY c.rowid"""
        ).fetchall()
        own = [parse_correlation(row["toml"]) for row in db.table("correlations").rows]
    return [
        Category(name, text, "rheograms", count, curves, (low, high) if low else None, bool(fake))
        for name, text, count, curves, low, high, fake in rows
    ] + [
        Category(found.name, found.description, "correlation", 0, 0, found.ds_range, False)
        for found in [*built_in_correlations().values(), *own]
    ]


def pickable_first(found: list[Category]) -> list[Category]:
    """The fullest categories, then the ready-made ones, then those too thin to pick from."""
    return sorted(
        found, key=lambda c: -(c.samples if c.kind == "rheograms" else FEWEST_SAMPLES - 0.5)
    )


def add_category(store: Store, name: str, description: str = "") -> bool:
    """Add a category, named group/name. False if it was there already."""
    name = category_name(name)
    _refuse_taken(name, list(built_in_correlations()))
    with writing(store, create=True) as db:
        return insert_category(db, name, description)


def insert_category(db: Database, name: str, description: str) -> bool:
    _refuse_taken(name, _correlation_names(db))
    return bool(
        db.execute("INSERT OR IGNORE INTO categories VALUES (?, ?)", [name, description]).rowcount
    )


def remove_category(store: Store, name: str) -> None:
    """Remove a category that holds no samples, or a correlation that the user added."""
    with writing(store) as db:
        if db.execute("DELETE FROM correlations WHERE name = ?", [name.strip()]).rowcount:
            return
        name = find_category(db, name)
        if count := db.table("samples").count_where("category = ?", [name]):
            raise InputError(f"{name} holds {count} sample(s). Move or remove them first.")
        if not store.path.exists():
            raise InputError(f"There is no database {store.path} to remove it from.")
        db.execute("DELETE FROM categories WHERE name = ?", [name])


def add_correlation(store: Store, text: str, *, replace: bool = False) -> str:
    """Keep a correlation, given as the text of its TOML file, and return its name."""
    name = parse_correlation(text).name
    _refuse_taken(name, list(built_in_correlations()))
    with reading(store) as db:
        if name in category_names(db):
            raise InputError(f"{name} is a category of rheograms. Choose another name.")
    with writing(store, create=True) as db:
        if not replace and _correlation_text(db, name) not in (None, text):
            raise InputError(f"There is a correlation {name} already. --replace overwrites it.")
        db.execute("INSERT OR REPLACE INTO correlations VALUES (?, ?)", [name, text])
    return name


def correlation_text(store: Store, name: str) -> str | None:
    with reading(store) as db:
        return _correlation_text(db, name)


def _correlation_text(db: Database, name: str) -> str | None:
    row = db.execute("SELECT toml FROM correlations WHERE name = ?", [name.strip()]).fetchone()
    return str(row[0]) if row else None


def _correlation_names(db: Database) -> list[str]:
    return [*built_in_correlations(), *(row["name"] for row in db.table("correlations").rows)]


def _refuse_taken(name: str, correlations: list[str]) -> None:
    if name in correlations:
        raise InputError(
            f"{name} is a ready-made correlation, and holds no rheograms: `srdb pick` and "
            "`srdb pipe` use it as it is. For anything else, use a category of your own."
        )


def category_names(db: Database) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM categories ORDER BY rowid")]


def find_category(db: Database, name: str) -> str:
    key, names = re.sub(r"\s*/\s*", "/", name.strip().casefold()), category_names(db)
    if key in names:
        return key
    _refuse_taken(key, _correlation_names(db))
    raise InputError(
        f"Unknown category '{name}'. {suggestion(name, names + _correlation_names(db))} "
        f"To make it: srdb categories add {key if '/' in key else 'GROUP/NAME'}"
    )
