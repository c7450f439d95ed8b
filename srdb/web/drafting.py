"""The drawing of a draft, and the edits that are made through it."""

from collections.abc import Sequence
from typing import Any

from flask import Blueprint, abort

from srdb.common.errors import choose, fold
from srdb.common.labels import code_in_words
from srdb.common.messages import say
from srdb.jobs.drafting import Drafted, Table, drafted, ends_of, node_elevations, with_part_placed
from srdb.jobs.editing import document_of
from srdb.reports.plan import plan_of
from srdb.web.job_page import draft_text
from srdb.web.requests import sent, sent_fields, store, words

routes = Blueprint("drafting", __name__)


def drawing_answer(document: Table) -> dict[str, Any]:
    """Whatever of the draft can be followed, though it may not solve."""
    elevations = node_elevations(document)
    lines = [
        drafted(line["components"], store(), ends_of(line, elevations))
        for line in document.get("lines", [document])
    ]
    outline = _plan(document) if "lines" in document else _profile(document["components"], lines[0])
    return {
        "outline": outline,
        "bores": [[row.bores for row in rows if row.bores] for rows in lines],
    }


def _profile(tables: Sequence[Table], rows: Sequence[Drafted]) -> list[Table]:
    found = []
    for table, row in zip(tables, rows, strict=True):
        kind = row.part.type if row.part else str(table.get("type", "fitting"))
        label = str(table.get("name") or table.get("stock") or code_in_words(kind))
        found.append(
            {"type": kind, "label": label, "points": row.points, "airValves": row.air_valves}
        )
    return found


def _plan(network: Table) -> Table:
    nodes = [
        {"key": f"{kind} {number}", "type": kind, "name": str(table.get("name", ""))}
        for kind in ("tank", "junction")
        for number, table in enumerate(network[f"{kind}s"])
    ]
    places = {fold(node["name"]): number for number, node in enumerate(nodes)}
    lines, links = [], []
    for number, line in enumerate(network["lines"]):
        start, end = (places.get(fold(str(line.get(key)))) for key in ("from", "to"))
        if start is not None and end is not None:
            has_pump = any(part.get("type") == "pump" for part in line["components"])
            name = str(line.get("name", ""))
            lines.append({"key": f"line {number}", "name": name, "hasPump": has_pump})
            links.append((start, end))
    spots, paths = plan_of([node["type"] == "tank" for node in nodes], links)
    return {
        "nodes": [own | {"place": spot} for own, spot in zip(nodes, spots.tolist(), strict=True)],
        "lines": [own | {"path": path.tolist()} for own, path in zip(lines, paths, strict=True)],
    }


@routes.post("/job/place")
def place() -> dict[str, Any]:
    document = document_of(draft_text())
    lines, number = document.get("lines", [document]), sent("line", 0)
    if not 0 <= number < len(lines):
        abort(400, "The request's 'line' is malformed.")
    kind = choose(sent("type", ""), ("air-valve", "vessel"), "component type")
    components, ends = (
        lines[number]["components"],
        ends_of(lines[number], node_elevations(document)),
    )
    tables, position, chainage = with_part_placed(
        components,
        drafted(components, store(), ends),
        {"type": kind},
        sent_fields({"chainage": "length"}).get("chainage"),
    )
    placed = drafted(tables, store(), ends)[position]
    message = say(
        "The {kind} is at chainage {at:length.6}. Its level is {level:length.5}, and stays so if "
        "you move the line's end.",
        kind=code_in_words(kind),
        at=chainage,
        level=placed.points[0][1],
    )
    if "lines" in document:
        message = say("In '{line}': {placed}", line=str(lines[number].get("name")), placed=message)
    return {"components": tables, "position": position, "message": words(message)}
