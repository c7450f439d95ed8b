"""Lab files, stored rheograms and categories."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from srdb.common.choices import UNKNOWN
from srdb.common.errors import SYNTHETIC
from srdb.common.messages import by_medium, sentences
from srdb.common.records import READINGS, TURBULENT, Curve, Rheogram, reported_row
from srdb.common.units import counted
from srdb.readers.lab.lab_file import LabFile
from srdb.reports.chart import Chart, Series
from srdb.reports.view import LazyRows, Row, Table, View
from srdb.reports.views.hydraulics.fluids import PARAMETER_KEYS, RATE_AXIS, STRESS_AXIS
from srdb.reports.views.lab.tubes import with_turbulent_checks
from srdb_fitting.flow_curves import usable

if TYPE_CHECKING:
    from srdb.lab.loading import LoadReport
    from srdb.store.categories import Category

MOST_CURVES = 60  # in one chart


def _curve_row(curve: Curve) -> Row:
    rates = curve.shear_rate.tolist()  # for so few values, numpy is the slower
    return {
        "label": curve.label,
        "temperature_c": curve.temperature,
        "ramp": curve.ramp,
        "points": curve.measured_points,
        "reported": bool(curve.reported),
        **reported_row(curve.reported),
        "shear_rate_range_1_s": (float(min(rates)), float(max(rates))) if rates else None,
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
        "surface": sample.surface,
        "synthetic": sample.synthetic,
        "credit": sample.credit,
        "licence": sample.licence,
        "excluded": curve.excluded,
        "source_file": curve.source_file,
        "source_sha256": curve.source_sha256,
        "warnings": rheogram.warnings,
    }


def _listing(rows: Sequence[Row], keys: str, *, stored: bool = True) -> Table:
    """A table that writes 'reported', 'vane' or 'unknown' where there is no number to show."""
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
    with_flags = f"{flagged} with a quality flag" if flagged else "with no quality flags"
    answer = f"Found {counted(len(curves), 'curve')}, {with_flags}."
    view = View("Curves found", rows, tables, (), lambda: curves_chart(curves), notices, answer)
    return with_turbulent_checks(view, curves)


def load_view(report: "LoadReport") -> View:
    def row(number: int) -> Row:
        entry = report.entries[number]
        details = rheogram_row(entry.rheogram) if entry.rheogram else {"sample": None}
        return details | {"file": entry.file, "status": entry.status}

    rows = LazyRows([entry.warnings for entry in report.entries], row)
    counts = Counter(entry.status for entry in report.entries)
    outcomes = {
        "added": f"{counted(counts['added'], 'rheogram')} added",
        "would-add": f"{counted(counts['would-add'], 'rheogram')} would be added",
        "unchanged": f"{counted(counts['unchanged'], 'rheogram')} already stored",
        "skipped": f"{counted(counts['skipped'], 'file')} skipped",
    }
    summary = ", ".join(text for status, text in outcomes.items() if counts[status])
    if counts["would-add"]:
        summary += "; nothing was stored, since this is a dry run"
    shown = list(rows) if len(rows) <= 20 or counts["would-add"] else []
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
    answer = f"{_how_many(rheograms)}."
    if not rows:
        answer = sentences(
            "No rheograms match.",
            by_medium(
                "To store some, run `srdb load FILE`. For an example, run `srdb demo`.",
                "Add some in the Library.",
            ),
        )
    return View(
        "Rheograms",
        rows,
        [table],
        draw=lambda: curves_chart([r.curve for r in rheograms]),
        answer=answer,
    )


def _how_many(rheograms: Sequence[Rheogram]) -> str:
    samples = {rheogram.sample.name for rheogram in rheograms}
    return f"{counted(len(rheograms), 'rheogram')} of {counted(len(samples), 'sample')}"


def _shown(rheograms: Sequence[Rheogram]) -> str:
    samples = {rheogram.sample for rheogram in rheograms}
    if len(samples) != 1:
        return f"{_how_many(rheograms)}."
    (sample,) = samples
    flags = dict.fromkeys(flag.code for rheogram in rheograms for flag in rheogram.curve.flags)
    return (
        f"This shows {counted(len(rheograms), 'rheogram')} of '{sample.name}' "
        f"({sample.category}, {sample.ds:.3g}% DS), with {counted(len(flags), 'quality flag')}."
    )


def show_view(rheograms: Sequence[Rheogram]) -> View:
    rows = [{**rheogram_row(rheogram), **_points(rheogram.curve)} for rheogram in rheograms]
    details = (
        "id sample category ds_percent site date density_kg_m3 static_yield_stress_pa notes "
        "synthetic credit "
        "licence label temperature_c ramp instrument geometry surface source_file source_sha256 "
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
    view = View(
        "Rheograms", rows, tables, (), lambda: curves_chart(curves), answer=_shown(rheograms)
    )
    return with_turbulent_checks(view, curves)


def categories_view(categories: Sequence["Category"]) -> View:
    rows = [
        {
            "category": category.name,
            "kind": category.kind,
            "samples": category.samples,
            "rheograms": category.rheograms,
            "ds_range_percent": category.ds_range,
            "description": category.description,
            "synthetic": category.synthetic,
            "warnings": (SYNTHETIC,) if category.synthetic else (),
        }
        for category in categories
    ]
    ready = ", ".join(category.name for category in categories if category.kind == "correlation")
    shipped = ", ".join(category.name for category in categories if category.built_in_samples)
    note = (
        f"These categories have samples built in: {shipped}. These are ready-made correlations, "
        f"which need no samples: {ready}."
    )
    with_data = sum(bool(category.ds_range) for category in categories)
    answer = (
        f"There are {len(categories)} categories, with samples or a correlation in {with_data} of "
        "them."
    )
    table = Table(rows, "category samples ds_range_percent description")
    return View("Categories", rows, [table], [note], answer=answer)
