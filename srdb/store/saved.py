"""Stock and saved jobs, as rows. What they mean is for `srdb.jobs`."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from sqlite3 import Connection
from typing import Any

from srdb.common.errors import InputError, choose, fold, listed
from srdb.common.messages import by_medium, say, sentences
from srdb.common.records import check_name
from srdb.store.categories import OVERWRITE_OR_RENAME
from srdb.store.connection import now, reading, tables, writing
from srdb.store.handle import Store


class StaleError(InputError):
    """What is stored changed after this copy of it was opened."""


@dataclass(frozen=True)
class SavedJob:
    """`text` is the job file. `revision` rises with each save."""

    name: str
    label: str | None
    text: str
    revision: int
    saved_at: str


def stock_rows(store: Store) -> list[dict[str, Any]]:
    with reading(store) as db:
        return [
            {
                **row,
                "definition": json.loads(row["definition"]),
                "provenance": json.loads(row["provenance"] or "null"),
                "used_by": _users(db, row["id"]),
            }
            for row in tables(db).table("stock").rows_where(order_by="kind, name")
        ]


def _users(db: Connection, stock_id: int) -> tuple[str, ...]:
    query = "SELECT name FROM jobs JOIN job_stock ON job_id = id WHERE stock_id = ? ORDER BY name"
    return tuple(name for (name,) in db.execute(query, [stock_id]))


def _stock_id(db: Connection, kind: str, name: str) -> int | None:
    ids = dict(db.execute("SELECT name, id FROM stock WHERE kind = ?", [kind]).fetchall())
    known = _spelling(name, ids, f"stock {kind}")
    return None if known is None else int(ids[known])


def _spelling(name: str, stored: Collection[str], what: str) -> str | None:
    return choose(name.strip(), stored, what) if fold(name) in map(fold, stored) else None


def put_stock(
    store: Store, kind: str, name: str, definition: object, provenance: object, *, replace: bool
) -> None:
    name = check_name(name, f"stock {kind}")
    row = {
        "kind": kind,
        "name": name,
        "definition": json.dumps(definition, ensure_ascii=False),
        "provenance": json.dumps(provenance, ensure_ascii=False) if provenance else None,
        "saved_at": now(),
    }
    with writing(store, create=True) as db:
        number = _stock_id(db, kind, name)
        if number is None:
            tables(db).table("stock").insert(row)
        elif replace:
            tables(db).table("stock").update(number, row)
        else:
            raise InputError(
                sentences(f"There is a stock {kind} '{name}' already.", OVERWRITE_OR_RENAME)
            )


def delete_stock(store: Store, kind: str, name: str, *, force: bool) -> None:
    with writing(store) as db:
        number = _stock_id(db, kind, name) or 0
        if (users := _users(db, number)) and not force:
            raise InputError(
                say(
                    "'{name}' is used by the saved {jobs} {job_names}. Change or remove {them} "
                    "first{or_force}.",
                    name=name,
                    jobs="job" if len(users) == 1 else "jobs",
                    job_names=listed(users),
                    them="that job" if len(users) == 1 else "them",
                    or_force=by_medium(", or give --force", ""),
                )
            )
        db.execute("DELETE FROM stock WHERE id = ?", [number])


def saved_jobs(store: Store, *, label: str | None = None) -> list[SavedJob]:
    """List the jobs that are saved in the database.

    Args:
        store: The database.
        label: Only the jobs of this customer or project.

    Returns:
        The jobs in order of name, each with the text of its job file.

    >>> from pathlib import Path
    >>> store = srdb.Store()
    >>> _ = srdb.save_job(store, Path("job.toml").read_text("utf-8"), name="Main", label="Acme")
    >>> [job.name for job in srdb.saved_jobs(store, label="Acme")]
    ['Main']
    """
    with reading(store) as db:
        rows = db.execute("SELECT name, label, toml, revision, saved_at FROM jobs ORDER BY name")
        jobs = [SavedJob(*row) for row in rows]
    return [j for j in jobs if label is None or fold(j.label or "") == fold(label)]


def saved_job(store: Store, name: str) -> SavedJob:
    """Fetch one saved job.

    Args:
        store: The database.
        name: The job's name, in any letter case.

    Returns:
        The job, with the text of its job file and its revision.

    >>> from pathlib import Path
    >>> store = srdb.Store()
    >>> _ = srdb.save_job(store, Path("job.toml").read_text("utf-8"), name="Main")
    >>> srdb.saved_job(store, "main").revision
    1
    """
    jobs = {job.name: job for job in saved_jobs(store)}
    return jobs[choose(name, jobs, "saved job")]


def put_job(
    store: Store,
    name: str,
    label: str | None,
    text: str,
    stock: Iterable[tuple[str, str]],
    *,
    replace: bool,
    previous_text: str | None,
) -> SavedJob:
    name = check_name(name, "job")
    with writing(store, create=True) as db:
        known = _spelling(
            name, [row[0] for row in db.execute("SELECT name FROM jobs")], "saved job"
        )
        old = next(iter(tables(db).table("jobs").rows_where("name = ?", [known])), None)
        if previous_text is not None and (old is None or old["toml"] != previous_text):
            raise StaleError(
                f"'{name}' was changed or removed elsewhere since you opened it. Save yours under "
                "another name, or open it again."
            )
        if old and not replace and previous_text is None:
            raise InputError(
                sentences(f"There is a saved job '{name}' already.", OVERWRITE_OR_RENAME)
            )
        if old:
            db.execute("DELETE FROM jobs WHERE id = ?", [old["id"]])
            label = old["label"] if label is None else label
        job = SavedJob(name, label or None, text, old["revision"] + 1 if old else 1, now())
        query = "INSERT INTO jobs (name, label, toml, revision, saved_at) VALUES (?, ?, ?, ?, ?)"
        number = db.execute(query, list(vars(job).values())).lastrowid
        for used in {_stock_id(db, kind, item) for kind, item in stock} - {None}:
            db.execute("INSERT INTO job_stock VALUES (?, ?)", [number, used])
    return job


def remove_job(store: Store, name: str) -> None:
    """Delete a saved job.

    Args:
        store: The database.
        name: The job's name, in any letter case.

    >>> from pathlib import Path
    >>> store = srdb.Store()
    >>> _ = srdb.save_job(store, Path("job.toml").read_text("utf-8"), name="Main")
    >>> srdb.remove_job(store, "Main")
    >>> srdb.saved_jobs(store)
    []
    """
    job = saved_job(store, name)
    with writing(store) as db:
        db.execute("DELETE FROM jobs WHERE name = ?", [job.name])
