"""Sludge categories."""

from dataclasses import dataclass, replace
from sqlite3 import Connection

from srdb.common.category_names import category_key, category_name
from srdb.common.errors import InputError, choose, fold, suggestion
from srdb.common.messages import by_medium, say, sentences
from srdb.common.units import counted
from srdb.store.built_in import BuiltInCategory, built_in_categories, built_in_correlations
from srdb.store.connection import reading, tables, writing
from srdb.store.handle import Store
from srdb_fitting.choices import FEWEST_SAMPLES

_IS_A_CURVE_IN_USE = (
    "r.excluded_because IS NULL AND EXISTS (SELECT 1 FROM points WHERE rheogram_id = r.id)"
)
OVERWRITE_OR_RENAME = by_medium(
    "Choose another name, or give --replace to overwrite it.", "Choose another name."
)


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
    built_in_samples: int = 0  # those of `samples` that ship with srdb

    @property
    def own_samples(self) -> int:
        return self.samples - self.built_in_samples


def categories(store: Store) -> list[Category]:
    """List every category that can be loaded into or picked from.

    Args:
        store: The database.

    Returns:
        The categories of rheograms and then the correlations, each with its range of DS in %.

    >>> {c.name: c.samples for c in srdb.categories(srdb.Store())}["demo/primary"]
    21
    """
    from srdb.store.correlation_file import parse_correlation  # pydantic is slow to load

    with reading(store) as db:
        rows = db.execute(
            f"""SELECT c.name, c.description, count(DISTINCT s.id), count(r.id),
                      min(s.ds_percent) FILTER (WHERE {_IS_A_CURVE_IN_USE}),
                      max(s.ds_percent) FILTER (WHERE {_IS_A_CURVE_IN_USE}),
                      max(s.origin = 'synthetic')
               FROM categories c LEFT JOIN samples s ON s.category = c.name
               LEFT JOIN rheograms r ON r.sample_id = s.id GROUP BY c.name ORDER BY c.rowid"""
        ).fetchall()
        added = [parse_correlation(text) for (text,) in db.execute("SELECT toml FROM correlations")]
    stored = {}
    for *described, lowest, highest, synthetic in rows:
        name, description, samples, rheograms = described
        ds_range = (lowest, highest) if lowest else None
        stored[name] = Category(
            name, description, "rheograms", samples, rheograms, ds_range, bool(synthetic)
        )
    for name, shipped in built_in_categories().items():
        if all(correlation.name != name for correlation in added):
            stored[name] = _with_built_in(shipped, stored.get(name))
    return [*stored.values()] + [
        Category(
            correlation.name,
            correlation.description,
            "correlation",
            0,
            0,
            correlation.ds_range,
            False,
        )
        for correlation in [*map(parse_correlation, built_in_correlations().values()), *added]
    ]


def loadable_categories(store: Store) -> list[str]:
    with reading(store) as db:
        return category_names(db)


def _with_built_in(shipped: BuiltInCategory, stored: Category | None) -> Category:
    stored = stored or Category(shipped.name, shipped.description, "rheograms", 0, 0, None, False)
    ds = [*(rheogram.sample.ds for rheogram in shipped.rheograms), *(stored.ds_range or ())]
    count = len(shipped.rheograms)
    return replace(
        stored,
        samples=stored.samples + count,
        rheograms=stored.rheograms + count,
        ds_range=(min(ds), max(ds)),
        built_in_samples=count,
    )


def pickable_first(listing: list[Category]) -> list[Category]:
    """The user's fullest categories, built-in samples, ready-made correlations, then the rest."""

    def order(category: Category) -> tuple[bool, bool, bool, int]:
        return (
            category.own_samples < FEWEST_SAMPLES,
            not category.built_in_samples,
            category.kind == "rheograms",
            -category.own_samples,
        )

    return sorted(listing, key=order)


def add_category(store: Store, name: str, description: str = "") -> bool:
    """Add a category for your own rheograms.

    Args:
        store: The database.
        name: Written as group/name, without spaces.
        description: What belongs in it.

    Returns:
        True if it was added, or False if it was there already.

    >>> srdb.add_category(srdb.Store(), "trade/dairy-waste", "From the creamery")
    True
    """
    name = category_name(name)
    _refuse_taken(name, list(built_in_correlations()))
    if name in built_in_categories():
        return False
    with writing(store, create=True) as db:
        return insert_category(db, name, description)


def insert_category(db: Connection, name: str, description: str) -> bool:
    _refuse_taken(name, _correlation_names(db))
    stored = [known for (known,) in db.execute("SELECT name FROM categories")]
    return fold(name) not in map(fold, stored) and bool(
        db.execute("INSERT OR IGNORE INTO categories VALUES (?, ?)", [name, description]).rowcount
    )


def ensure_row(db: Connection, name: str) -> None:
    """A built-in category gets its row when a user first puts a sample in it."""
    if shipped := built_in_categories().get(name):
        insert_category(db, name, shipped.description)


def remove_category(store: Store, name: str) -> None:
    """Remove a category that holds no samples, or a correlation that you added.

    Args:
        store: The database.
        name: The category or correlation, as group/name.

    >>> srdb.remove_category(srdb.Store(), "hydrolysed/alpha")
    >>> "hydrolysed/alpha" in [category.name for category in srdb.categories(srdb.Store())]
    False
    """
    with writing(store) as db:
        if db.execute("DELETE FROM correlations WHERE name = ?", [category_key(name)]).rowcount:
            return
        name = find_category(db, name)
        if name in built_in_categories():
            raise InputError(f"{name} is built in, and cannot be removed.")
        if count := tables(db).table("samples").count_where("category = ?", [name]):
            raise InputError(
                f"{name} holds {counted(count, 'sample')}. Move or remove "
                f"{'it' if count == 1 else 'them'} first."
            )
        if not store.path.exists():
            raise InputError(f"There is no database {store.path} to remove it from.")
        db.execute("DELETE FROM categories WHERE name = ?", [name])


def add_correlation(store: Store, text: str, *, replace: bool = False) -> str:
    """Store a correlation of your own, so that fluids can be picked from it.

    Args:
        store: The database.
        text: The text of its TOML file, with DS in %, the yield stress in Pa and K in Pa·sⁿ.
        replace: Overwrite a different correlation of the same name.

    Returns:
        Its name.

    >>> text = '''
    ... name = "acme/digested"
    ... source = "Made up, to show the form"
    ... ds_range = [2, 8]
    ... consistency = { form = "exponential", a = 0.05, b = 0.6 }
    ... flow_index = { form = "constant", a = 0.5 }
    ... '''
    >>> srdb.add_correlation(srdb.Store(), text)
    'acme/digested'
    """
    from srdb.store.correlation_file import parse_correlation

    name = parse_correlation(text).name
    _refuse_taken(name, list(built_in_correlations()))
    with reading(store) as db:
        if name in category_names(db):
            raise InputError(f"{name} is a category of rheograms. Choose another name.")
    with writing(store, create=True) as db:
        if not replace and _correlation_text(db, name) not in (None, text):
            raise InputError(
                sentences(f"There is a correlation {name} already.", OVERWRITE_OR_RENAME)
            )
        db.execute("INSERT OR REPLACE INTO correlations VALUES (?, ?)", [name, text])
    return name


def correlation_text(store: Store, name: str) -> str | None:
    with reading(store) as db:
        return _correlation_text(db, name)


def _correlation_text(db: Connection, name: str) -> str | None:
    row = db.execute(
        "SELECT toml FROM correlations WHERE name = ?", [category_key(name)]
    ).fetchone()
    return str(row[0]) if row else None


def _correlation_names(db: Connection) -> list[str]:
    return [
        *built_in_correlations(),
        *(name for (name,) in db.execute("SELECT name FROM correlations")),
    ]


def _refuse_taken(name: str, correlations: list[str]) -> None:
    if name in correlations:
        raise InputError(
            say(
                "{name} is a ready-made correlation, and holds no rheograms: {users} it as it "
                "is. For anything else, use a category of your own.",
                name=name,
                users=by_medium("`srdb pick` and `srdb pipe` use", "the Picker uses", "srdb uses"),
            )
        )


def category_names(db: Connection) -> list[str]:
    stored = [name for (name,) in db.execute("SELECT name FROM categories ORDER BY rowid")]
    # A user's own correlation keeps its name, even if a built-in category later takes it too.
    shipped = [name for name in built_in_categories() if _correlation_text(db, name) is None]
    return list(dict.fromkeys(stored + shipped))


def find_category(db: Connection, name: str) -> str:
    key, names = category_key(name), category_names(db)
    if fold(key) in map(fold, names):
        return choose(key, names, "category")
    _refuse_taken(key, _correlation_names(db))
    raise InputError(
        sentences(
            f"Unknown category '{name}'. {suggestion(name, names + _correlation_names(db))}",
            by_medium(
                f"To make it: srdb categories add {key if '/' in key else 'GROUP/NAME'}",
                "To make it, enter it under 'New category' when you add a file.",
            ),
        )
    )
