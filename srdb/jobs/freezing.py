"""Writing a job or a network so that it needs no database and no other file."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from srdb.common.files import PathLike
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.routes import with_points
from srdb.jobs.stock import StockItem


@dataclass(frozen=True, eq=False)
class Reading:
    """How a job or a network was read. `stock` is by kind, and by the name as it was written."""

    text: str
    overrides: Mapping[str, Any]
    folder: PathLike | None
    stock: Mapping[tuple[str, str], StockItem]
    entries: Sequence[JobFluid]

    def frozen(self) -> str:
        from srdb.jobs.editing import document_of, text_of  # tomlkit is slow to load

        given = {key: value for key, value in self.overrides.items() if value is not None}
        document = document_of(text_of(document_of(self.text) | given, self.text))
        for line in document.get("lines", [document]):
            parts = (self._unstocked("component", table) for table in line["components"])
            line["components"] = [with_points(table, self.folder)[0] for table in parts]
        document["pumps"] = [self._unstocked("pump", table) for table in document["pumps"]]
        # The data can be large, so they go in after the TOML is written.
        data = {}
        for table, entry in zip(document["fluids"], self.entries, strict=True):
            if entry.freeze:
                table["frozen"] = secrets.token_hex()
                data[table["frozen"]] = entry.freeze()
        text = text_of(document, self.text)
        for marker, own in data.items():
            text = text.replace(f'"{marker}"', f"'''\n{own}\n'''")
        return text

    def _unstocked(self, kind: str, table: dict[str, Any]) -> dict[str, Any]:
        if "stock" not in table:
            return table
        own = dict(table)
        return self.stock[kind, str(own.pop("stock"))].with_keys(own)
