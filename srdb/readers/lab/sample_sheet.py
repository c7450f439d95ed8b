"""The sheet that gives each lab file's sample details."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from srdb.common.errors import InputError, Notice, about, fold
from srdb.common.files import PathLike, read_bytes
from srdb.readers.lab.details import NUMBER_DETAILS, SAMPLE_TEXTS, details_by_group
from srdb.readers.sheets.grid import grids
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.tables import simple_table

_ROLES = (*NUMBER_DETAILS, *SAMPLE_TEXTS, "file", "curve_number", "temperature", "instrument")


@dataclass(frozen=True)
class SheetRow:
    place: str
    details: dict[str, Any]

    def names_file(self, path: Path) -> bool:
        """A row gives a file's name, its stem, or the end of its path."""
        parts = tuple(fold(self.details.get("file", "")).replace("\\", "/").split("/"))
        parts = tuple(part for part in parts if part not in (".", ""))
        path_parts = tuple(fold(part) for part in path.absolute().parts)
        return bool(parts) and parts in (path_parts[-len(parts) :], (fold(path.stem),))


def read_sample_sheet(
    path: PathLike, options: ReadOptions, notices: list[Notice]
) -> list[SheetRow]:
    return parse_sample_sheet(read_bytes(path), str(path), options, notices)


def parse_sample_sheet(
    content: bytes, path: str, options: ReadOptions, notices: list[Notice]
) -> list[SheetRow]:
    with about(path):
        for grid in grids(content, ReadOptions(encoding=options.encoding), notices):
            for key in ("file", "sample"):
                columns, headings, rows = simple_table(grid, (key,))
                if not rows.size:
                    continue
                for column, heading in enumerate(headings):
                    if heading.role == "step" and heading.text.casefold() == "curve":
                        columns["curve_number"] = column
                wanted = {role: column for role, column in columns.items() if role in _ROLES}
                numbers = Numbers(grid, rows, options.decimal)
                details = details_by_group(
                    numbers, wanted, headings, np.arange(rows.size), options.date_order
                )
                return [
                    SheetRow(f"{path}, {grid.place(row)}", row_details)
                    for row, row_details in zip(rows, details, strict=True)
                    if row_details
                ]
        raise InputError(
            "The sheet has no rows under a heading 'file' or 'sample'. A sample sheet's columns "
            "are: file, sample, category, DS (%), temperature (°C), site, date."
        )
