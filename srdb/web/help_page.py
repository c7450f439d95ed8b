"""The manual, offline."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import srdb_docs
from flask import Blueprint, abort, render_template
from markupsafe import Markup

routes = Blueprint("help", __name__)

_FIRST = ("workbench", "no-data", "lab-files", "picker", "job-files", "networks", "checking")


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
@routes.get("/help/", defaults={"name": _FIRST[0]})
def page(name: str) -> str:
    if name not in _pages():
        abort(404, "The manual has no such page.")
    titles = {own: text.partition("\n")[0].lstrip("# ") for own, text in _pages().items()}
    return render_template("help.html", titles=titles, name=name, text=_html(name))
