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
    """Keep the text of a job or a network in the database.

    Args:
        store: The database.
        text: As in its file.
        name: By default, the job's own.
        label: The client. By default, the job's own.
        replace: Whether to overwrite a saved job of that name.
        previous_text: If given, the save is refused unless the saved job still has this text.
        folder: Where to look for a route's file, whose points are then written into the job.

    Returns:
        The job as it was saved.

    >>> store, text = srdb.Store(), srdb.read_job("job.toml").text
    >>> srdb.save_job(store, text, name="Transfer").revision
    1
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
    """Save a job again, under another name.

    Args:
        store: The database.
        name: Of the saved job.
        new_name: Of its copy.
        label: The copy's client. By default, the same.

    Returns:
        The copy.

    >>> store, text = srdb.Store(), srdb.read_job("job.toml").text
    >>> saved = srdb.save_job(store, text, name="Transfer")
    >>> srdb.copy_job(store, "Transfer", "Option B").name
    'Option B'
    """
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
