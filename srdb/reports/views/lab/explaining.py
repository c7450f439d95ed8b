"""How a lab file was read: the cells behind each curve, and all that was left."""

from collections.abc import Sequence
from dataclasses import replace

from srdb.readers.lab.lab_file import LabFile
from srdb.reports.view import Row, Table, View


def explained(view: View, files: Sequence[LabFile]) -> View:
    """`view` is that of these files' curves."""
    curves = [curve for file in files for curve in file.curves]
    rows: list[Row] = [
        {
            **row,
            "place": curve.origin and curve.origin.place,
            "columns": curve.origin and curve.origin.columns,
            "evidence": curve.origin and curve.origin.evidence,
        }
        for row, curve in zip(view.rows, curves, strict=True)
    ]
    skipped = [
        {
            "file": file.name,
            "part": part.label,
            "place": part.place,
            "rows": part.points,
            "reason": part.reason,
        }
        for file in files
        for part in file.skipped
    ]
    name = "file " if len(files) > 1 else ""
    lines = [
        {
            **row,
            "columns": "; ".join(row["columns"] or ()),
            "evidence": " ".join(row["evidence"] or ()),
        }
        for row in rows
    ]
    tables = [
        *view.tables,
        Table(lines, f"{name}curve place columns evidence", "The cells behind each curve"),
        Table(skipped, f"{name}part place rows reason", "Skipped parts of the file"),
    ]
    return replace(view, rows=rows, tables=tables)
