"""The first question: what head does this sludge need in this pipe? And the job that follows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.straight_pipe import PipeLoss, pipe_loss
from srdb.jobs.estimating.estimate import Estimate, estimate_pipe
from srdb.jobs.estimating.one_reading import LineHead, Reading
from srdb.jobs.estimating.published import published_near
from srdb.picker.picked import Pick
from srdb.picker.picking import pick
from srdb.store.categories import categories
from srdb.store.handle import Store

Table = dict[str, Any]
_OF_THE_PIPE = ("diameter", "length", "rise", "roughness")


@dataclass(frozen=True)
class FirstAnswer:
    """`found` is a pick where the category has data, and otherwise an estimate.

    `loss_at` gives the pipe's loss for a fluid and a flow. `job` is a job file's tables.
    """

    found: Pick | Estimate
    loss_at: Callable[[Fluid, float], PipeLoss]
    job: Table


def first_answer(store: Store, category: str | None, given: dict[str, float]) -> FirstAnswer:
    """`given` are the arguments of `estimate_pipe`. A viscometer's reading overrules the data."""
    of_pipe: Table = {key: given[key] for key in _OF_THE_PIPE if key in given}

    def loss_at(fluid: Fluid, flow: float) -> PipeLoss:
        return pipe_loss(fluid, flow=flow, **of_pipe)

    notices = []
    has_data = any(own.name == category and own.ds_range for own in categories(store))
    if category and has_data and not given.keys() & {"stress", "viscosity"}:
        conditions: Table = {key: given[key] for key in ("ds", "density") if key in given}
        try:
            picked = pick(store, category, temperature=given.get("temperature"), **conditions)
            return FirstAnswer(
                picked, loss_at, _job(given, category, [{"category": category, **conditions}])
            )
        except InputError as error:
            message = say(
                "This is an estimate, since the data of '{category}' cannot answer. {error}",
                category=category,
                error=str(error),
            )
            notices.append(Notice("no-pick", message))
    estimate = estimate_pipe(**given)
    estimate = replace(estimate, warnings=(*notices, *estimate.warnings))
    return FirstAnswer(estimate, loss_at, _job(given, category, _stand_ins(estimate, loss_at)))


def _stand_ins(estimate: Estimate, loss_at: Callable[[Fluid, float], PipeLoss]) -> list[Table]:
    """The fluids that the estimate rests on. With none, one that waits for its coefficients."""
    last = estimate.heads[-1]
    if last.basis != "reading":
        published = [
            {**own.table, "name": f"Not your sludge: {own.fluid.name}"}
            for own in published_near(estimate.ds, estimate.temperature)
        ]
        return published or [{"model": "herschel-bulkley", "ds": estimate.ds}]

    def head_of(fluid: Fluid) -> LineHead:
        loss = loss_at(fluid, estimate.flow)
        return LineHead(loss.total_head, loss.head_loss, loss.regime == "turbulent")

    reading = Reading(last.stress, estimate.shear_rate, last.density, estimate.temperature)
    return [
        {
            "name": f"One reading, {fluid.yield_stress / last.stress:.0%} of it yield stress",
            "model": "herschel-bulkley",
            **{
                key: float(f"{getattr(fluid, key):.5g}")
                for key in ("density", "yield_stress", "consistency", "flow_index")
            },
        }
        for fluid in reading.hardest_to_pump(head_of)
    ]


def _job(given: dict[str, float], category: str | None, fluids: list[Table]) -> Table:
    def in_file_units(*keys: str) -> Table:
        thousandths = ("flow", "diameter", "roughness")
        return {
            key: float(f"{given[key] * (1e3 if key in thousandths else 1):.10g}")
            for key in keys
            if key in given
        }

    main = {"type": "pipe", **in_file_units(*_OF_THE_PIPE)}
    return {
        "name": f"{given['ds']:g}% {category or 'sludge'} main",
        **in_file_units("flow", "temperature"),
        "components": [{"type": "tank"}, {"type": "pump"}, main],
        "fluids": fluids,
    }
