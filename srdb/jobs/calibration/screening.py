"""Which of a log's readings can be used, and why the others cannot."""

from dataclasses import dataclass, field

import numpy as np

from srdb.common.limits import TEMPERATURE_RANGE
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.straight_pipe import area
from srdb.readers.logs.plant_log import PlantLog
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.blocks import FEWEST_FOR_OUTLIERS

SPIKE, TURBULENT = "spike", "turbulent"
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


def screened(
    log: PlantLog, pipeline: Pipeline, ds_range: tuple[float, float] | None, follows_heat: bool
) -> Screen:
    screen, flow = Screen(np.ones(log.flow.size, dtype=bool)), log.flow
    screen.drop("blank, text or bad quality", np.isnan(flow) | np.isnan(log.pressure))
    pushed = pipeline.components[pipeline.pump_position or 0 :]
    bore = area(min((part.diameter for part in pushed if part.length), default=pushed[-1].diameter))
    least = pipeline.least_flow + pipeline.added_before_pump
    screen.drop("pump stopped", flow <= max(_CREEP * bore, least))
    screen.drop(SPIKE, flow > _FASTEST * bore)
    if screen.kept.sum() >= FEWEST_FOR_OUTLIERS:
        usual = float(np.median(flow[screen.kept]))
        screen.drop("pump stopped", flow < _STOPPED * usual)
        screen.drop(SPIKE, flow > _SPIKE * usual)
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
