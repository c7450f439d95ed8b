"""Lab files, stored rheograms and categories."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from srdb.common.choices import UNKNOWN
from srdb.common.errors import SYNTHETIC
from srdb.common.records import READINGS, TURBULENT, Curve, Rheogram, reported_row
from srdb.readers.lab.lab_file import LabFile
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import PARAMETER_KEYS, RATE_AXIS, STRESS_AXIS
from srdb.reports.views.lab.tubes import with_turbulent_checks
from srdb_fitting.flow_curves import usable

if TYPE_CHECKING:
    from srdb.lab.loading import LoadReport
    from srdb.store.categories import Category

MOST_CURVES = 60  # in one chart


def _curve_row(curve: Curve) -> Row:
    rates = curve.shear_rate
    return {
        "label": curve.label,
        "temperature_c": curve.temperature,
        "ramp": curve.ramp,
        "points": curve.measured_points,
        "reported": bool(curve.reported),
        **reported_row(curve.reported),
        "shear_rate_range_1_s": (float(rates.min()), float(rates.max())) if rates.size else None,
        "points_left_out": curve.points_left_out or None,
        "instrument": curve.instrument,
        "geometry": curve.geometry,
        "flags": [flag.code for flag in curve.flags],
    }


def _points(curve: Curve) -> Row:
    return {
        "shear_rate_1_s": curve.shear_rate,
        "shear_stress_pa": curve.shear_stress,
        **curve.readings,
    }


def rheogram_row(rheogram: Rheogram) -> Row:
    sample, curve = rheogram.sample, rheogram.curve
    return {
        "id": rheogram.id,
        "sample": sample.name,
        "category": sample.category,
        "ds_percent": sample.ds,
        **_curve_row(curve),
        "site": sample.site,
        "date": sample.date,
        "density_kg_m3": sample.density,
        "static_yield_stress_pa": sample.static_yield_stress,
        "notes": sample.notes,
        "synthetic": sample.synthetic,
        "credit": sample.credit,
        "licence": sample.licence,
        "excluded": curve.excluded,
        "source_file": curve.source_file,
        "source_sha256": curve.source_sha256,
        "warnings": rheogram.warnings,
    }


def _listing(rows: Sequence[Row], keys: str, *, stored: bool = True) -> Table:
    """In a table, words say what a missing number would not."""
    shown = [
        row
        | ({"points": "reported" if row["reported"] else "vane"} if row.get("points") == 0 else {})
        | ({"temperature_c": UNKNOWN} if stored and row.get("temperature_c", 0) is None else {})
        for row in rows
    ]
    is_changed = any(row.get("points") == 0 or row.get("temperature_c", 0) is None for row in rows)
    return Table(shown if is_changed else rows, keys)


def curves_chart(curves: Sequence[Curve]) -> list[Chart]:
    curves = [curve for curve in curves if not curve.is_vane_only]
    series = [
        Series(c.label, c.shear_rate, c.shear_stress, "dashed" if c.reported else "points", n)
        for n, c in enumerate(curves[:MOST_CURVES])
    ]
    for curve in curves[:MOST_CURVES]:
        whole = curve.all_points
        if by_hand := [n for n, why in enumerate(whole.left_out) if why not in (None, TURBULENT)]:
            rate, stress = whole.shear_rate[by_hand], whole.shear_stress[by_hand]
            is_first = all(one.label != "Left out" for one in series)
            series.append(Series("Left out", rate, stress, "points", None, in_legend=is_first))
    title = "Measured flow curves"
    if any(curve.reported for curve in curves):
        title = "Flow curves (dashed: reported coefficients)"
    if len(curves) > MOST_CURVES:
        title += f", the first {MOST_CURVES}"
    positive = all(usable(curve.shear_rate, curve.shear_stress).size for curve in curves)
    return [Chart(title, RATE_AXIS, STRESS_AXIS, series, positive, positive)]


def read_view(files: Sequence[LabFile]) -> View:
    rows = [
        {
            "file": file.name,
            "curve": number,
            "sample": curve.details.get("sample"),
            **_curve_row(curve),
            **_points(curve),
            "warnings": (*curve.flags, *curve.warnings),
        }
        for file in files
        for number, curve in enumerate(file.curves, 1)
    ]
    name = "file " if len(files) > 1 else ""
    keys = (
        f"{name}curve label temperature_c ramp points shear_rate_range_1_s flags {PARAMETER_KEYS}"
    )
    notices = [notice for file in files for notice in file.warnings]
    curves = [curve for file in files for curve in file.curves]
    tables = [_listing(rows, keys, stored=False)]
    flagged = sum(bool(curve.flags) for curve in curves)
    answer = f"{len(curves)} curve(s) found, {flagged or 'none'} flagged."
    view = View("Curves found", rows, tables, (), lambda: curves_chart(curves), notices, answer)
    return with_turbulent_checks(view, curves)


def load_view(report: "LoadReport") -> View:
    rows = [
        {
            **(rheogram_row(e.rheogram) if e.rheogram else {"sample": None}),
            "file": e.file,
            "status": e.status,
            "warnings": e.warnings,
        }
        for e in report.entries
    ]
    counts = Counter(entry.status for entry in report.entries)
    words = {
        "added": "rheogram(s) added",
        "would-add": "rheogram(s) would be added; nothing was stored",
        "unchanged": "already stored",
        "skipped": "file(s) skipped",
    }
    summary = ", ".join(
        f"{counts[status]} {text}" for status, text in words.items() if counts[status]
    )
    shown = rows if len(rows) <= 20 or counts["would-add"] else []
    name = "file " if counts["skipped"] else ""
    table = _listing(shown, f"{name}id sample category ds_percent temperature_c ramp points status")
    return View("Loaded", rows, [table], notices=report.warnings, answer=f"{summary}.")


def list_view(rheograms: Sequence[Rheogram]) -> View:
    rows = [rheogram_row(rheogram) for rheogram in rheograms]
    table = _listing(
        rows,
        "id sample category ds_percent temperature_c ramp points points_left_out site date flags "
        "excluded",
    )
    count = f"{len(rows)} rheogram(s) of {len({r.sample.name for r in rheograms})} sample(s)."
    note = (
        count
        if rows
        else "No rheograms match. `srdb load FILE` stores some; `srdb demo` shows how."
    )
    return View(
        "Rheograms",
        rows,
        [table],
        draw=lambda: curves_chart([r.curve for r in rheograms]),
        answer=note,
    )


def show_view(rheograms: Sequence[Rheogram]) -> View:
    rows = [{**rheogram_row(rheogram), **_points(rheogram.curve)} for rheogram in rheograms]
    details = (
        "id sample category ds_percent site date density_kg_m3 static_yield_stress_pa notes "
        "synthetic credit "
        "licence label temperature_c ramp instrument geometry source_file source_sha256 "
        "flags excluded"
    )
    reported = f"points {PARAMETER_KEYS} shear_rate_range_1_s fit_error_percent source"
    tables = []
    for row, rheogram in zip(rows, rheograms, strict=True):
        if rheogram.curve.reported:
            tables.append(replace(_listing([row], f"{details} {reported}"), sideways=True))
            continue
        whole = rheogram.curve.all_points
        columns = {"shear_rate_1_s": whole.shear_rate, "shear_stress_pa": whole.shear_stress}
        columns |= whole.readings
        points = [
            {key: float(values[number]) for key, values in columns.items()} | {"left_out": why}
            for number, why in enumerate(whole.left_out)
        ]
        row["left_out"] = [point for point in points if point["left_out"]]
        tables += [
            replace(_listing([row], details), sideways=True),
            Table(points, f"shear_rate_1_s shear_stress_pa {' '.join(READINGS)} left_out"),
        ]
    curves = [rheogram.curve for rheogram in rheograms]
    return with_turbulent_checks(
        View("Rheograms", rows, tables, (), lambda: curves_chart(curves)), curves
    )


def categories_view(categories: Sequence["Category"]) -> View:
    rows = [
        {
            "category": found.name,
            "kind": found.kind,
            "samples": found.samples,
            "rheograms": found.rheograms,
            "ds_range_percent": found.ds_range,
            "description": found.description,
            "synthetic": found.synthetic,
            "warnings": (SYNTHETIC,) if found.synthetic else (),
        }
        for found in categories
    ]
    ready = ", ".join(found.name for found in categories if found.kind == "correlation")
    shipped = ", ".join(found.name for found in categories if found.built_in_samples)
    note = f"With samples built in: {shipped}. Ready-made correlations, which need none: {ready}."
    return View(
        "Categories", rows, [Table(rows, "category samples ds_range_percent description")], [note]
    )
