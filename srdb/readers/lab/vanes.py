"""Samples that have only a vane's static yield stress, and no flow curve."""

from dataclasses import replace

import numpy as np

from srdb.common.choices import UNKNOWN
from srdb.common.errors import InputError
from srdb.common.records import Curve, Origin
from srdb.readers.lab.details import CURVE_TEXTS, DETAILS, details_by_group
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid, filled_down
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import FIRST_ROWS, headings_at, refuse_extra_cells
from srdb.readers.sheets.vocabulary import BY_NAME, SHEAR_ROLES

_OF_A_CURVE = (*SHEAR_ROLES, "speed", "torque", "reading", "consistency", "plastic_viscosity")
_SOLIDS = {"ds", "moisture", "solids_concentration"}


def vane_test(label: str, details: dict[str, object], temperature: float | None = None) -> Curve:
    return Curve(label, np.empty(0), np.empty(0), temperature, details=details)


def take_vanes(grid: Grid, options: ReadOptions) -> tuple[list[Curve], Grid]:
    """Rows with a static yield stress whose rheogram has no points; and the rest of the grid."""
    for header, cells in grid.texts(FIRST_ROWS):
        if any("yield" in cell.casefold() for cell in cells):
            headings, start = headings_at(grid, header)
            columns = {
                h.role: n for n, h in enumerate(headings) if h.role and h.certainty == BY_NAME
            }
            if {"static_yield_stress", "sample"} <= set(columns) and _SOLIDS & set(columns):
                break
    else:
        return [], grid
    of_curves = [
        number
        for number, heading in enumerate(headings)
        if (vocabulary.coefficient_heading(heading.text).role or heading.role) in _OF_A_CURVE
    ]
    is_number = grid.kinds[grid.codes[start:]] >= PLAIN
    has_curve = is_number[:, of_curves].any(axis=1)
    is_vane = is_number[:, columns["static_yield_stress"]] & ~has_curve
    if is_vane.any() and has_curve.any():  # a curve's details may stand on a row of their own
        body = np.arange(start, len(grid.lines))
        names = [
            grid.labels(body, columns[role])[0] for role in ("sample", "label") if role in columns
        ]
        samples = filled_down(names[0])
        rheogram_ids = samples * (names[1].max() + 1) + names[1] if len(names) > 1 else samples
        is_vane &= ~np.isin(rheogram_ids, rheogram_ids[has_curve])
    rows = start + np.flatnonzero(is_vane)
    if not rows.size:
        return [], grid
    refuse_extra_cells(grid, headings, rows)
    wanted = {role: n for role, n in columns.items() if role in (*DETAILS, "temperature", "label")}
    numbers, curves = Numbers(grid, rows, options.decimal), []
    details_by_row = details_by_group(
        numbers, wanted, headings, np.arange(rows.size), options.date_order
    )
    for row, details in zip(rows.tolist(), details_by_row, strict=True):
        if "sample" not in details:
            raise InputError(f"{grid.place(row)}: A vane test needs its sample's name.")
        temperature = (
            None if details.get("temperature") == UNKNOWN else details.pop("temperature", None)
        )
        texts = {role: details.pop(role) for role in CURVE_TEXTS if role in details}
        curve = vane_test(details.pop("label", details["sample"]), details, temperature)
        column = grid.column_name(columns["static_yield_stress"])
        origin = Origin(grid.place(row), (column,), ("A static yield stress, with no flow curve.",))
        curves.append(replace(curve, origin=origin, **texts))
    return curves, grid.without(rows if of_curves else np.append(np.arange(header, start), rows))
