"""Keeping jobs in the database."""

from srdb.common.errors import InputError
from srdb.common.files import PathLike
from srdb.jobs.designs import parse_design
from srdb.jobs.editing import with_routes_inline
from srdb.store.handle import Store
from srdb.store.saved import SavedJob, put_job, saved_job


def save_job(
    store: Store,
    text: str,
    *,
    name: str | None = None,
    label: str | None = None,
    replace: bool = False,
    previous_text: str | None = None,
    folder: PathLike | None = ".",
) -> SavedJob:
    """Keep the text of a job or a network, by default under its own name.

    With `previous_text`, the save is refused unless the saved job still has that text. The points
    of a route's file, which is looked for from `folder`, are written into it.
    """
    job = parse_design(text, store, folder)
    text = with_routes_inline(text, folder)
    label = job.label if label is None else label
    return put_job(
        store,
        name or job.name,
        label,
        text,
        job.stock_used,
        replace=replace,
        previous_text=previous_text,
    )


def copy_job(store: Store, name: str, new_name: str, *, label: str | None = None) -> SavedJob:
    """Save a job again, under another name."""
    import tomlkit

    original = saved_job(store, name)
    document = tomlkit.parse(original.text)
    document[next((key for key in document if key.casefold() == "name"), "name")] = new_name
    return save_job(store, tomlkit.dumps(document), label=label or original.label)


def restore_job(store: Store, job: SavedJob) -> None:
    """Put a deleted one back, even if the stock or the data that it names have since gone."""
    try:
        stock = parse_design(job.text, store, None).stock_used
    except InputError:
        stock = ()
    put_job(store, job.name, job.label, job.text, stock, replace=False, previous_text=None)
