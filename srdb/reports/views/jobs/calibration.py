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


def _row(calibration: Calibration) -> Row:
    fluid, (low, high) = calibration.fluid, calibration.interval or (None, None)
    return {
        "fluid": calibration.given.name,
        "limit": calibration.limit,
        "stress_factor": calibration.stress_factor,
        "stress_factor_low": low,
        "stress_factor_high": high,
        "yield_stress_factor": calibration.yield_stress_factor,
        "consistency_factor": calibration.consistency_factor,
        "yield_stress_pa": fluid and fluid.yield_stress,
        "consistency_pa_sn": fluid and fluid.consistency,
        "flow_index": fluid and fluid.flow_index,
        "density_kg_m3": calibration.given.density,
        "ds_percent": calibration.ds,
        "temperature_c": calibration.given.temperature,
        "shear_rate_range_1_s": fluid and fluid.shear_rate_range,
        "readings": calibration.readings,
        "dropped": calibration.dropped,
        "miss_before": _miss(calibration.before, calibration.measured),
        "miss_after": _miss(calibration.after, calibration.measured),
        "warnings": calibration.warnings,
    }


def _answer(calibration: Calibration) -> str:
    if calibration.stress_factor is None or calibration.interval is None:
        return f"These readings cannot tell the rheology of {calibration.given.name}."
    low, high = calibration.interval
    given = calibration.given.name
    if calibration.follows_log_ds:
        given = f"{calibration.category} at the log's {calibration.ds:.3g}% DS"
    if calibration.limit in ("lower", "upper"):
        given = f"the {calibration.limit} limit of {given}"
    return (
        f"The plant's sludge has {calibration.stress_factor:.3g} times the stress of {given} "
        f"(95% interval: {low:.3g} to {high:.3g}), from {calibration.readings:,} readings."
    )


def calibration_view(results: Sequence[Calibration], log: PlantLog) -> View:
    rows = [_row(calibration) for calibration in results]
    keys = (
        "fluid limit stress_factor stress_factor_low stress_factor_high yield_stress_factor "
        f"consistency_factor {PARAMETER_KEYS} ds_percent temperature_c shear_rate_range_1_s "
        "readings miss_before miss_after"
    )
    dropped = [
        {
            "fluid": calibration.given.name if len(results) > 1 else None,
            "reason": reason,
            "readings": count,
        }
        for calibration in results
        for reason, count in calibration.dropped.items()
    ]
    tables = [
        Table(rows, keys, sideways=True),
        Table(dropped, "fluid reason readings", "Readings left out"),
    ]
    read = [f"{key.replace('_', ' ')} from '{heading}'" for key, heading in log.columns.items()]
    notes = [f"The log's columns were read as follows: {', '.join(read)}."] if read else []
    if any(calibration.fluid for calibration in results):
        notes.append(
            f"The 95% interval allows for an error of {GAUGE_ERROR:.0%} in the gauge itself. The "
            "flow index n is kept from the job's fluid. A running line says nothing about the "
            "static yield stress."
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


def _charts(calibration: Calibration) -> list[Chart]:
    shown = slice(None, None, calibration.readings // _MOST_POINTS + 1)
    measured, flow = calibration.measured[shown] / 1e3, calibration.flow[shown] * 1e3
    predictions = {"The job's fluid": calibration.before, "Calibrated": calibration.after}
    known = {
        name: predicted[shown] / 1e3
        for name, predicted in predictions.items()
        if predicted is not None
    }
    ends = np.percentile(np.concatenate([measured, *known.values()]), [0, 100])
    against = [
        Series(name, predicted, measured, "points", 1 - n)
        for n, (name, predicted) in enumerate(known.items())
    ]
    by_flow = [
        Series(name, flow, predicted, "points", 1 - n)
        for n, (name, predicted) in enumerate(known.items())
    ]
    return [
        Chart(
            f"Measured against predicted: {calibration.given.name}",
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
