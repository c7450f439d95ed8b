"""A text that may hold either a job or a network."""

from typing import TYPE_CHECKING, Any

from srdb.common.documents import is_network
from srdb.common.files import PathLike
from srdb.jobs.job import Job, parse_job
from srdb.store.handle import Store

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network


def parse_design(
    text: str, store: Store, folder: PathLike | None, **overrides: Any
) -> "Job | Network":
    if not is_network(text):
        return parse_job(text, store, folder=folder, **overrides)
    from srdb.jobs.network.document import parse_network

    return parse_network(text, store, folder=folder, **overrides)
