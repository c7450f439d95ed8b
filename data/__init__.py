"""The tables and examples that ship with srdb. Each row names its source."""

import csv
import io
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent


def text(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    return tuple(csv.DictReader(io.StringIO(text(f"{name}.csv"))))
