"""A fluid calibrated on a plant's log."""

from collections.abc import Sequence

import numpy as np

from srdb.jobs.calibration.factor import GAUGE_ERROR, Calibration
from srdb.readers.logs.plant_log import PlantLog
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, PARAMETER_KEYS
from srdb_fitting.arrays import Floats

_MOST_POINTS = 600


def _miss(predicted: Floats | None, measured: Floats) -> float | None:
    if predicted is None:
        return None
    return float(np.median(np.abs(predicted - measured) / np.maximum(np.abs(measured), 1)))


def _row(found: Calibration) -> Row:
    fluid, (low, high) = found.fluid, found.interval or (None, None)
    return {
        "fluid": found.given.name,
        "limit": found.limit,
        "stress_factor": found.stress_factor,
        "stress_factor_low": low,
        "stress_factor_high": high,
        "yield_stress_factor": found.yield_stress_factor,
        "consistency_factor": found.consistency_factor,
        "yield_stress_pa": fluid and fluid.yield_stress,
        "consistency_pa_sn": fluid and fluid.consistency,
        "flow_index": fluid and fluid.flow_index,
        "density_kg_m3": found.given.density,
        "ds_percent": found.ds,
        "temperature_c": found.given.temperature,
        "shear_rate_range_1_s": fluid and fluid.shear_rate_range,
        "readings": found.readings,
        "dropped": found.dropped,
        "miss_before": _miss(found.before, found.measured),
        "miss_after": _miss(found.after, found.measured),
        "warnings": found.warnings,
    }


def _answer(found: Calibration) -> str:
    if found.stress_factor is None or found.interval is None:
        return f"No factor for {found.given.name}: these readings cannot tell the rheology."
    low, high = found.interval
    given = found.given.name
    if found.follows_log_ds:
        given = f"{found.category} at the log's {found.ds:.3g}% DS"
    if found.limit in ("lower", "upper"):
        given = f"the {found.limit} limit of {given}"
    return (
        f"The plant's sludge has {found.stress_factor:.3g} times the stress of {given} "
        f"({low:.3g} to {high:.3g}), from {found.readings:,} readings."
    )


def calibration_view(results: Sequence[Calibration], log: PlantLog) -> View:
    rows = [_row(found) for found in results]
    keys = (
        "fluid limit stress_factor stress_factor_low stress_factor_high yield_stress_factor "
        f"consistency_factor {PARAMETER_KEYS} ds_percent temperature_c shear_rate_range_1_s "
        "readings miss_before miss_after"
    )
    dropped = [
        {
            "fluid": found.given.name if len(results) > 1 else None,
            "reason": reason,
            "readings": count,
        }
        for found in results
        for reason, count in found.dropped.items()
    ]
    tables = [Table(rows, keys, sideways=True), Table(dropped, "fluid reason readings", "Dropped")]
    read = [f"{key.replace('_', ' ')} from '{heading}'" for key, heading in log.columns.items()]
    notes = [f"Read: {', '.join(read)}."] if read else []
    if any(found.fluid for found in results):
        notes.append(
            f"The 95% interval allows {GAUGE_ERROR:.0%} for the gauge itself. The flow index stays "
            "the job's, and a running line says nothing of the static yield stress."
        )
    answer = " ".join(map(_answer, results))
    return View(
        "Calibration",
        rows,
        tables,
        notes,
        lambda: [c for r in results for c in _charts(r)],
        answer=answer,
    )


def _charts(found: Calibration) -> list[Chart]:
    shown = slice(None, None, found.readings // _MOST_POINTS + 1)
    measured, flow = found.measured[shown] / 1e3, found.flow[shown] * 1e3
    predictions = {"The job's fluid": found.before, "Calibrated": found.after}
    known = {name: own[shown] / 1e3 for name, own in predictions.items() if own is not None}
    ends = np.percentile(np.concatenate([measured, *known.values()]), [0, 100])
    against = [
        Series(name, own, measured, "points", 1 - n) for n, (name, own) in enumerate(known.items())
    ]
    by_flow = [
        Series(name, flow, own, "points", 1 - n) for n, (name, own) in enumerate(known.items())
    ]
    return [
        Chart(
            f"Measured against predicted: {found.given.name}",
            "Predicted pressure (kPa)",
            "Measured pressure (kPa)",
            [*against, Series("Equal", ends, ends, "dashed", None)],
        ),
        Chart(
            "Pressure against flow",
            FLOW_AXIS,
            "Gauge pressure (kPa)",
            [Series("Measured", flow, measured, "points", None), *by_flow],
        ),
    ]
