"""The Flask application: one for the user's database, and one under /demo for the demo set."""

import mimetypes
import os
import secrets
from pathlib import Path
from typing import Any

from flask import Flask, Response, render_template, request, send_file
from jinja2 import ChoiceLoader, PackageLoader
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from srdb.common.documents import DocumentError
from srdb.common.errors import SrdbError
from srdb.common.labels import code_in_words, label_of
from srdb.jobs.demo_set import fill_demo
from srdb.reports import html
from srdb.store.handle import Store
from srdb.store.saved import StaleError
from srdb.web import (
    calibrating,
    drafting,
    guards,
    help_page,
    job_page,
    job_results,
    library_page,
    picker_page,
    pipe_page,
    sharing_page,
    start_page,
    stock_page,
    undoing,
    upload,
)
from srdb.web.fields import choices_in, us_units
from srdb.web.plots import plot
from srdb.web.requests import problem_rows, stamp, units, words

_PAGES = (
    library_page,
    upload,
    picker_page,
    pipe_page,
    stock_page,
    job_page,
    job_results,
    calibrating,
    sharing_page,
    start_page,
    drafting,
    help_page,
    undoing,
)
CHART_SCRIPT = Path(__file__).with_name("vendor") / "plotly.min.js"  # srdb/_build.py puts it there
_A_DAY = 86_400
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def identity(store: Store) -> str:
    """Tells a second launch that this is its own database and its own srdb, and gives away no path.

    After an update, the older srdb may still be running.
    """
    program = Path(__file__).resolve()
    return stamp(os.path.normcase(f"{store.path.resolve()} {program} {program.stat().st_mtime}"))


def create_app(store: Store) -> Flask:
    # Python takes these from the Windows registry, where other programs leave wrong ones.
    for suffix, kind in _STATIC_TYPES.items():
        mimetypes.add_type(kind, suffix)
    token, demo = secrets.token_urlsafe(), Store(store.path.with_name(f"{store.path.stem}.demo.db"))
    app = _app(store, token, is_demo=False)
    app.wsgi_app = DispatcherMiddleware(app.wsgi_app, {"/demo": _app(demo, token, is_demo=True)})  # type: ignore[method-assign]

    @app.post("/demo-set")
    def make_demo() -> dict[str, str]:
        fill_demo(demo)
        return {"go": "/demo/picker"}

    as_started = identity(store)

    @app.get("/running")
    def running() -> dict[str, str]:
        return {"srdb": as_started}

    @app.get("/plotly.js")
    def plotly() -> Response:
        return send_file(CHART_SCRIPT, "text/javascript", max_age=_A_DAY)

    return app


def _app(store: Store, token: str, *, is_demo: bool) -> Flask:
    app = Flask(__name__)
    app.config.update(
        STORE=store,
        TOKEN=token,
        MAX_CONTENT_LENGTH=guards.LARGEST_REQUEST,
        MAX_FORM_MEMORY_SIZE=5_000_000,
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_options = {
        "loader": ChoiceLoader([PackageLoader("srdb.web"), html.LOADER]),
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    app.jinja_env.policies["json.dumps_kwargs"] = {}
    app.jinja_env.globals.update(
        html.HELPERS,
        plot=plot,
        words=words,
        label_of=label_of,
        code_in_words=code_in_words,
        help_on=help_page.help_on,
        choices_in=choices_in,
        us_units=us_units(),
        typed_readings=calibrating.TYPED_READINGS,
        token=token,
        is_demo=is_demo,
        database=store.path.name,
        database_path=store.path.resolve(),
    )
    app.context_processor(lambda: {"units": units()})
    app.before_request(guards.check_request)
    app.after_request(guards.add_headers)
    for refusal in (SrdbError, HTTPException):
        app.register_error_handler(refusal, _refuse)
    for module in _PAGES:
        app.register_blueprint(module.routes)
    return app


def _refuse(error: Exception) -> Any:
    """A refused input is an answer, not a fault, so a script gets it with status 200."""
    status, message = 200, words(error)
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or error.name
    if status == 403:  # no page, since a page holds the token
        return {"error": message}, status
    if request.method == "GET":
        return render_template("refusal.html", message=message), 400 if status == 200 else status
    problems = problem_rows(error) if isinstance(error, DocumentError) else []
    return {"error": message, "problems": problems, "stale": isinstance(error, StaleError)}, status
