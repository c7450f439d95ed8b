"""The manual, offline."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import srdb_docs
from flask import Blueprint, abort, render_template, url_for
from markupsafe import Markup

routes = Blueprint("help", __name__)

_FIRST = ("workbench", "no-data", "lab-files", "picker", "job-files", "networks", "checking")
# By a page's endpoint, or by a tab of the job page: the manual's page and heading.
_TASKS = {
    "start.page": "workbench#the-first-question",
    "library.page": "workbench#lab-files",
    "library.rheogram": "picker#fit-one-curve",
    "picker.page": "picker#correlate-and-pick",
    "pipe.page": "methods",
    "job.page": "workbench#a-job",
    "job.network_page": "workbench#a-network",
    "job.saved_page": "job-files#stock-and-saved-jobs",
    "stock.page": "job-files#stock-and-saved-jobs",
    "sharing.page": "record",
    "check": "checking",
    "surge": "surge",
    "studies": "design-studies",
    "calibrate": "no-data#from-a-plants-log",
}


def help_on(task: str | None) -> str:
    name, _, heading = _TASKS.get(task or "", _FIRST[0]).partition("#")
    return url_for("help.page", name=name, _anchor=heading or None)


@cache
def _pages() -> dict[str, str]:
    """Those that a user of the workbench needs come first."""
    files = sorted(Path(srdb_docs.__file__).parent.glob("*.md"))
    texts = {file.stem: file.read_text(encoding="utf-8") for file in files}
    return {name: texts[name] for name in dict.fromkeys([*_FIRST, *texts])}


@cache
def _html(name: str) -> Markup:
    from markdown_it import MarkdownIt

    def heading(renderer: Any, tokens: Any, place: int, options: Any, env: Any) -> Any:
        words = re.sub(r"[^\w\s-]", "", tokens[place + 1].content.casefold())
        tokens[place].attrSet("id", words.replace(" ", "-"))
        return renderer.renderToken(tokens, place, options, env)

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.add_render_rule("heading_open", heading)
    return Markup(markdown.render(_pages()[name]).replace("<th></th>", "<td></td>"))


@routes.get("/help/<name>.md")
@routes.get("/help/")
def page(name: str = _FIRST[0]) -> str:
    if name not in _pages():
        abort(404, "The manual has no such page.")
    titles = {own: text.partition("\n")[0].lstrip("# ") for own, text in _pages().items()}
    return render_template("help.html", titles=titles, name=name, text=_html(name))
