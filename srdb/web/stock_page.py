"""The stock of fluids, pumps and components."""

from functools import partial
from typing import Any

from flask import Blueprint, render_template, request, url_for

from srdb.common.choices import STOCK_KINDS
from srdb.common.errors import choose
from srdb.jobs.stock import StockItem, add_stock, remove_stock, stock, stock_item
from srdb.readers.pumps.pump_curve import parse_pump_curve
from srdb.reports.views.jobs.stock import item_view, stock_row
from srdb.store.saved import put_stock
from srdb.web.fields import form_fields
from srdb.web.read_options import read_points
from srdb.web.requests import refuse_stale, sent, sent_fields, stamp, store, uploads
from srdb.web.undoing import undone_by

routes = Blueprint("stock", __name__)


@routes.get("/stock")
def page() -> str:
    kind = choose(request.args.get("kind", "fluid"), STOCK_KINDS, "kind of stock")
    name = request.args.get("name")
    item = stock_item(store(), name, kind) if name else None
    return render_template(
        "stock.html",
        kind=kind,
        rows=[stock_row(store(), found) for found in stock(store(), kind)],
        item=item,
        view=item and item_view(store(), item),
        stamp=item and _stamp(item),
        fields=form_fields(store())[kind],
    )


def _stamp(item: StockItem) -> str:
    return stamp(item.definition, item.saved_at)


@routes.post("/stock/save")
def save() -> dict[str, str]:
    kind, name, is_edit = sent("kind", ""), sent("name", ""), bool(sent("stamp", ""))
    if is_edit:
        refuse_stale(_stamp(stock_item(store(), name, kind)), f"'{name}'")
    item = add_stock(store(), kind, name, sent("definition", {}), replace=is_edit, folder=None)
    return {
        "go": url_for(".page", kind=item.kind, name=item.name),
        "message": f"Saved '{item.name}'.",
    }


@routes.post("/stock/remove")
def remove() -> dict[str, str]:
    item = stock_item(store(), sent("name", ""), sent("kind", ""))
    refuse_stale(_stamp(item), f"'{item.name}'")
    remove_stock(store(), item.name, item.kind)
    undo = undone_by(
        partial(
            put_stock,
            store(),
            item.kind,
            item.name,
            item.definition,
            item.provenance,
            replace=False,
        )
    )
    return {
        "go": url_for(".page", kind=item.kind),
        "message": f"Removed '{item.name}'.",
        "undo": undo,
    }


@routes.post("/stock/curve")
def curve() -> dict[str, Any]:
    heading, *lines = sent("text", "").strip().splitlines() or [""]
    if heading == "Flow; Head":  # each value has its own unit, as a job file may give it
        pairs = [[cell.strip() for cell in line.split(";")] for line in lines if line.strip()]
        return {"points": {"curve": pairs}, "message": ""}
    name, content = next(
        iter(uploads("file")), ("The curve", sent("text", "").encode(errors="replace"))
    )
    speed = sent_fields({"rated_speed": "speed"})
    return read_points("pump curve", content, partial(parse_pump_curve, content, name, **speed))
