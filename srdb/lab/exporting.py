"""Rheograms as the plain table, which `load` reads back with nothing lost."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from srdb.common.choices import UNKNOWN
from srdb.common.errors import InputError
from srdb.common.files import PathLike, whole_file
from srdb.common.messages import say
from srdb.common.records import (
    READINGS,
    TUBE_READINGS,
    Curve,
    Points,
    Progress,
    Rheogram,
    no_progress,
    reported_row,
)
from srdb.common.spreadsheets import excel_mark, inert
from srdb.lab.describing import PACK_FORMATS
from srdb.store.categories import categories
from srdb.store.handle import Store
from srdb.store.measurements import flags_text

_ON_EVERY_ROW = ["sample", "category", "ds_percent", "temperature_c", "rheogram", "ramp"]
_POINTS = ["shear_rate_1_s", "shear_stress_pa"]
_CHUNK = 2000


def export(
    store: Store,
    rheograms: Sequence[Rheogram],
    target: PathLike,
    *,
    pack: bool = False,
    credit: str | None = None,
    licence: str | None = None,
    progress: Progress = no_progress,
) -> None:
    """Write rheograms as a CSV file, which `load` reads back with nothing lost.

    Args:
        store: The database, which supplies a pack's category descriptions.
        rheograms: Those to write, as `rheograms` returns them.
        target: The file to write.
        pack: Add the credit, the licence and the categories, for another lab.
        credit: Whose data a pack holds. A sample that came with a credit keeps it.
        licence: A pack's terms, such as "CC-BY-4.0". A sample that came with one keeps it.
        progress: Called with the stage, the steps done and the steps in all.

    >>> store = srdb.Store()
    >>> srdb.export(store, srdb.rheograms(store, ids=[1, 2]), "two.csv")
    >>> len(srdb.read("two.csv").curves)
    2
    """
    chunks = export_text(
        store, rheograms, pack=pack, credit=credit, licence=licence, progress=progress
    )
    with (
        whole_file(target, [store.path]) as scratch,
        scratch.open("w", encoding="utf-8", newline="") as file,
    ):
        file.writelines(chunks)


def export_text(
    store: Store,
    rheograms: Sequence[Rheogram],
    *,
    pack: bool = False,
    credit: str | None = None,
    licence: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[str]:
    if not rheograms:
        raise InputError("There are no rheograms to export.")
    table = pd.DataFrame(_details(rheograms), dtype=object)
    if pack:
        for column, value in (("credit", credit), ("licence", licence)):
            table[column] = [existing or inert((value or "").strip()) for existing in table[column]]
            if not table[column].all():
                raise InputError(
                    say(
                        "A pack must say whose data it holds, and on what terms. Give "
                        "{flag.credit} (such as 'Our lab') and {flag.licence} (such as "
                        "CC-BY-4.0)."
                    )
                )
        descriptions = {
            category.name: inert(category.description) for category in categories(store)
        }
        table["category_description"] = table["category"].map(descriptions)
        # The oldest format that holds them, so that more labs can load it.
        table["pack_format"] = max(map(_format_needed, rheograms))
    elif credit or licence:
        raise InputError(
            say("{flag.credit} and {flag.licence} apply only to a pack. Give {flag.pack} too.")
        )
    raw = [name for name in READINGS if any(name in r.curve.readings for r in rheograms)]
    once = [c for c in table if c not in _ON_EVERY_ROW and (table[c].notna().any())]
    points = _POINTS if any(r.curve.measured_points for r in rheograms) else []
    reasons = {
        why for r in rheograms if r.curve.points_left_out for why in r.curve.all_points.left_out
    }
    mark = excel_mark(cell for cell in (*table.to_numpy().flat, *reasons) if isinstance(cell, str))
    for start in range(0, len(rheograms), _CHUNK):
        progress("Writing", start, len(rheograms))
        curves = [_as_rows(rheogram.curve) for rheogram in rheograms[start : start + _CHUNK]]
        rows = table.iloc[
            start + np.repeat(np.arange(len(curves)), [c.shear_rate.size for c in curves])
        ]
        repeated = rows.index.duplicated()
        rows = rows.reset_index(drop=True)
        rows.loc[repeated, [c for c in once if c != "synthetic"]] = None
        rows[_POINTS[0]] = np.concatenate([curve.shear_rate for curve in curves])
        rows[_POINTS[1]] = np.concatenate([curve.shear_stress for curve in curves])
        for name in raw:
            rows[name] = np.concatenate(
                [c.readings.get(name, c.shear_rate * np.nan) for c in curves]
            )
        left_out = ["point_left_out"] if reasons else []
        for name in left_out:
            rows[name] = [why and inert(why) for curve in curves for why in curve.left_out]
        order = [*_ON_EVERY_ROW[:4], *points, *_ON_EVERY_ROW[4:], *raw, *left_out, *once]
        text = rows[order].to_csv(index=False, header=not start, lineterminator="\n")
        yield text if start else mark + text


def _format_needed(rheogram: Rheogram) -> str:
    curve = rheogram.curve
    if rheogram.sample.surface:
        return PACK_FORMATS[2]
    is_plain = curve.measured_points and not curve.points_left_out
    is_newer = not is_plain or curve.temperature is None or TUBE_READINGS[0] in curve.readings
    return PACK_FORMATS[1] if is_newer else PACK_FORMATS[0]


def _as_rows(curve: Curve) -> Points:
    """Reported coefficients, or a vane test, take one row with no point."""
    blank = np.array([np.nan])
    return curve.all_points if curve.measured_points else Points(blank, blank, {}, (None,))


def _details(rheograms: Sequence[Rheogram]) -> Iterator[dict[str, object]]:
    seen = Counter[tuple[str, str]]()
    for rheogram in rheograms:
        sample, curve = rheogram.sample, rheogram.curve
        label = curve.label
        while seen[sample.name, label]:  # the label is what tells a sample's rheograms apart
            seen[sample.name, label] += 1
            label = f"{label} ({seen[sample.name, label]})"
        seen[sample.name, label] = 1
        row = {
            "sample": sample.name,
            "category": sample.category,
            "ds_percent": sample.ds,
            "temperature_c": UNKNOWN if curve.temperature is None else curve.temperature,
            "rheogram": label,
            "ramp": curve.ramp,
            **reported_row(curve.reported),
            "site": sample.site,
            "date": sample.date,
            "density_kg_m3": sample.density,
            "static_yield_stress_pa": sample.static_yield_stress,
            "notes": sample.notes,
            "surface": sample.surface,
            "synthetic": "yes" if sample.synthetic else None,
            "excluded": curve.excluded,
            "instrument": curve.instrument,
            "source_file": curve.source_file,
            "source_sha256": curve.source_sha256,
            "geometry": curve.geometry,
            "quality_flags": flags_text(curve),
            "credit": sample.credit,
            "licence": sample.licence,
        }
        yield {key: inert(value) if isinstance(value, str) else value for key, value in row.items()}
