"""Inserting many rows at once, which is several times as fast as a statement for each."""

from collections.abc import Mapping, Sequence
from sqlite3 import Connection

_MOST_VALUES = 999  # in one statement: the limit of SQLite before 3.32


def insert_rows(db: Connection, table: str, columns: Mapping[str, Sequence[object]]) -> range:
    """Insert rows that are given by column. Returns their ids, in a table that gives any."""
    count = len(next(iter(columns.values())))
    # sqlite3 is slow to bind None, and a column that is left out is null anyway.
    filled = {
        name: column for name, column in columns.items() if any(v is not None for v in column)
    }
    if not filled:
        return range(0)
    width, last = len(filled), 0
    values: list[object] = [None] * (count * width)
    for place, column in enumerate(filled.values()):
        values[place::width] = column
    head, marks = f"INSERT INTO {table} ({', '.join(filled)})", f"({', '.join('?' * width)})"
    step = _MOST_VALUES // width * width
    for start in range(0, len(values), step):
        some = values[start : start + step]
        statement = f"{head} VALUES {', '.join([marks] * (len(some) // width))}"
        last = db.execute(statement, some).lastrowid or 0
    # Each new id is one above the highest so far, and the transaction keeps other writers out.
    return range(last - count + 1, last + 1)
