"""Which of a log's readings can be used, and why the others cannot."""

from dataclasses import dataclass, field

import numpy as np

from srdb.common.limits import TEMPERATURE_RANGE
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.straight_pipe import area
from srdb.readers.logs.plant_log import PlantLog
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.blocks import FEWEST_FOR_OUTLIERS

SPIKE, STOPPED, TURBULENT = "spike", "pump stopped", "turbulent"
LONGEST_SPIKE = 2  # readings in a row; a longer run is real
# A meter at rest reads less than this share of the running flow, and than this velocity in m/s.
_REST_SHARE, _REST_VELOCITY = 0.15, 0.05
_CREEP = 0.01  # m/s; a flow meter's noise about zero
_STOPPED, _SPIKE = 0.05, 5.0  # of the usual flow
_FASTEST = 15.0  # m/s


@dataclass
class Screen:
    """`kept` marks the readings still in use, and `dropped` counts the others by reason."""

    kept: Mask
    dropped: dict[str, int] = field(default_factory=dict)

    def drop(self, reason: str, where: Mask) -> None:
        """`where` covers the whole log, or else the readings still kept."""
        if where.size != self.kept.size:
            where, among_kept = np.zeros_like(self.kept), where
            where[self.kept] = among_kept
        if count := int((where & self.kept).sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
            self.kept = self.kept & ~where


def long_runs(marked: Mask) -> list[slice]:
    """The runs of marked readings that are too long to be spikes."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return [slice(*ends) for ends in edges[np.diff(edges)[:, 0] > LONGEST_SPIKE].tolist()]


def in_long_runs(marked: Mask) -> Mask:
    inside = np.zeros(marked.size, dtype=bool)
    for run in long_runs(marked):
        inside[run] = True
    return inside


def _meter_at_rest(flows: Floats, bore_area: float) -> float:
    """The most that the meter reads with the pump stopped, which is seldom zero.

    Those readings form a group of their own, with a gap between it and the running flows.
    """
    if flows.size <= 2 * LONGEST_SPIKE:
        return 0.0
    sustained = np.lib.stride_tricks.sliding_window_view(flows, LONGEST_SPIKE + 1).min(axis=1)
    running = max(float(sustained.max()), float(np.percentile(flows, 85)))
    low = flows[flows < min(_REST_SHARE * running, _REST_VELOCITY * bore_area)]
    if low.size <= LONGEST_SPIKE:
        return 0.0
    most = 2 * float(np.median(low))
    in_gap = np.count_nonzero((flows > most) & (flows < 2.5 * most))
    return most if in_gap < 0.2 * np.count_nonzero(flows <= most) else 0.0


def screened(
    log: PlantLog, pipeline: Pipeline, ds_range: tuple[float, float] | None, follows_heat: bool
) -> Screen:
    screen, flow = Screen(np.ones(log.flow.size, dtype=bool)), log.flow
    pushed = pipeline.components[pipeline.pump_position or 0 :]
    bore = area(min((part.diameter for part in pushed if part.length), default=pushed[-1].diameter))
    least = pipeline.least_flow + pipeline.added_before_pump
    screen.drop(STOPPED, flow <= max(_CREEP * bore, least))
    screen.drop(SPIKE, flow > _FASTEST * bore)
    screen.drop(STOPPED, flow <= _meter_at_rest(flow[screen.kept & ~np.isnan(flow)], bore))
    screen.drop("blank, text or bad quality", np.isnan(flow) | np.isnan(log.pressure))
    if screen.kept.sum() >= FEWEST_FOR_OUTLIERS:
        usual = float(np.median(flow[screen.kept]))
        screen.drop(STOPPED, flow < _STOPPED * usual)
        is_high = flow[screen.kept] > _SPIKE * usual
        screen.drop(SPIKE, is_high & ~in_long_runs(is_high))
    conditions: list[tuple[str, Floats | None, tuple[float, float] | None]] = [
        ("DS%", log.ds, ds_range),
        ("temperature", log.temperature, TEMPERATURE_RANGE if follows_heat else None),
        ("level", log.outlet_level, (-1, 100)),
    ]
    for name, values, valid in conditions:
        if values is not None and valid is not None:
            screen.drop(f"no {name}", np.isnan(values))
            outside = (values < valid[0]) | (values > valid[1])
            screen.drop(f"{name} outside {valid[0]:g}-{valid[1]:g}", outside)
    return screen
