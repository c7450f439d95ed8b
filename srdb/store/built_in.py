"""The categories that ship: with their own samples, or as published correlations."""

import tomllib
from dataclasses import dataclass
from functools import cache

import srdb_data
from srdb.common.records import Reported, Rheogram, Sample


@dataclass(frozen=True)
class BuiltInCategory:
    name: str
    description: str
    cautions: tuple[str, ...]
    rheograms: tuple[Rheogram, ...]


@cache
def built_in_categories() -> dict[str, BuiltInCategory]:
    return {
        name: BuiltInCategory(
            name,
            entry["description"],
            tuple(entry["cautions"]),
            tuple(map(_rheogram, srdb_data.table(entry["table"]))),
        )
        for name, entry in tomllib.loads(srdb_data.text("built-in-categories.toml")).items()
    }


@cache
def built_in_correlations() -> dict[str, str]:
    """The text of each published correlation's file, by its name."""
    files = sorted((srdb_data.FOLDER / "correlations").glob("*.toml"))
    texts = [file.read_text(encoding="utf-8") for file in files]
    return {tomllib.loads(text)["name"]: text for text in texts}


def built_in_rheograms() -> list[Rheogram]:
    return [
        rheogram for category in built_in_categories().values() for rheogram in category.rheograms
    ]


def _rheogram(row: dict[str, str]) -> Rheogram:
    reported = Reported(
        yield_stress=float(row["yield_stress_pa"]),
        consistency=float(row["consistency_pa_sn"]),
        flow_index=float(row["flow_index"]),
        shear_rate_range=(float(row["min_rate_1_s"]), float(row["max_rate_1_s"])),
        source=row["source"],
        fit_error=round(float(row["fit_error_percent"]) / 100, 12),
    )
    sample = Sample(
        row["sample"],
        row["category"],
        float(row["ds_percent"]),
        site=row["site"],
        date=row["date"],
        notes=row["notes"],
        credit=row["credit"],
        licence=row["licence"],
    )
    temperature = None if row["temperature_c"] == "unknown" else float(row["temperature_c"])
    return Rheogram(sample, reported.curve(sample.name, temperature))
