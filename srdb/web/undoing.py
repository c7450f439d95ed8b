"""Putting back what was just deleted. It is kept in memory, until the workbench stops."""

import secrets
from collections.abc import Callable

from flask import Blueprint, current_app

from srdb.common.errors import InputError
from srdb.web.requests import sent

routes = Blueprint("undoing", __name__)

_MOST_KEPT = 50


def _kept() -> dict[str, Callable[[], object]]:
    kept: dict[str, Callable[[], object]] = current_app.extensions.setdefault("undoing", {})
    return kept


def undone_by(restore: Callable[[], object]) -> str:
    """The ticket that a page sends back to have this run."""
    kept, ticket = _kept(), secrets.token_urlsafe(8)
    kept[ticket] = restore
    for old in list(kept)[:-_MOST_KEPT]:
        kept.pop(old, None)
    return ticket


@routes.post("/undo")
def undo() -> dict[str, str]:
    ticket = sent("undo", "")
    if ticket not in _kept():
        raise InputError("That can no longer be undone.")
    _kept()[ticket]()
    _kept().pop(ticket, None)
    return {"message": "The change is undone."}
