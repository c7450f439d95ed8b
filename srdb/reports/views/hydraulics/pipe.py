"""The loss in one straight pipe."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.straight_pipe import PipeLoss
from srdb.reports.chart import Chart, Series
from srdb.reports.sentences import over
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import FLOW_AXIS, HEAD_AXIS, banded, fluid_row


def pipe_view(
    losses: Sequence[PipeLoss],
    flow: float,
    loss_at: Callable[[Fluid, float], PipeLoss],
    notes: Sequence[str] = (),
    details: Row | None = None,
    uncorrected: Sequence[PipeLoss] = (),
) -> View:
    """`uncorrected` are the same losses with no temperature correction, where that is in doubt."""
    rows = [
        {
            **fluid_row(loss.fluid),
            "velocity_m_s": loss.velocity,
            "reynolds": loss.reynolds,
            "regime": loss.regime,
            "fanning_f": loss.fanning_f,
            "wall_stress_pa": loss.wall_stress,
            "wall_shear_rate_1_s": loss.wall_shear_rate,
            "pressure_loss_pa": loss.pressure_loss,
            "head_loss_m": loss.head_loss,
            "total_pressure_pa": loss.total_pressure,
            "total_head_m": loss.total_head,
            "transition_velocity_m_s": loss.transition_velocity,
            "ratio_to_water": loss.ratio_to_water,
            "hazen_williams_c": loss.hazen_williams_c,
            "water_head_loss_m": loss.water_head_loss,
            "uncorrected_head_loss_m": plain and plain.head_loss,
            **(details or {}),
            "warnings": loss.warnings,
        }
        for loss, plain in zip_longest(losses, uncorrected)
    ]

    def draw() -> list[Chart]:
        flows = np.linspace(0, 2 * flow or 0.01, 121)
        curves = [
            (one.fluid, flows * 1e3, np.array([loss_at(one.fluid, q).head_loss for q in flows]))
            for one in losses
        ]
        marks = Series(
            "This flow",
            [flow * 1e3] * len(losses),
            [one.head_loss for one in losses],
            "marks",
            None,
        )
        return [Chart("Friction in the pipe", FLOW_AXIS, HEAD_AXIS, [*banded(curves), marks])]

    keys = (
        f"{'limit' if losses[0].fluid.limit else 'fluid'} velocity_m_s reynolds regime "
        "transition_velocity_m_s "
        "fanning_f wall_stress_pa wall_shear_rate_1_s pressure_loss_pa head_loss_m "
        "ratio_to_water hazen_williams_c water_head_loss_m uncorrected_head_loss_m"
    )
    with_rise = (
        " total_pressure_pa total_head_m" if losses[0].total_head != losses[0].head_loss else ""
    )
    return View(
        "Pipe",
        rows,
        [Table(rows, keys + with_rise, sideways=True)],
        notes,
        draw,
        answer=_answer(rows),
    )


def _answer(rows: Sequence[Row]) -> str:
    mean = rows[len(rows) // 2]
    limits = say(" ({heads} between its limits)", heads=over(rows, "head_loss_m", "m"))
    with_rise = say("; with the rise, {heads}", heads=over(rows, "total_head_m", "m"))
    return say(
        "Friction takes {head:length.3} of head{limits}, or {pressure:pressure.3}, in {regime} "
        "flow at {velocity:velocity.3}{with_rise}.",
        head=mean["head_loss_m"],
        limits=limits if len(rows) > 1 else "",
        pressure=mean["pressure_loss_pa"],
        regime=mean["regime"],
        velocity=mean["velocity_m_s"],
        with_rise=with_rise if mean["total_head_m"] != mean["head_loss_m"] else "",
    )
