"""Where a pump's curve meets a system's. The system curve may jump, and may fall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from srdb.common.messages import say
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.pipeline import Pipeline
from srdb.hydraulics.pumps import Pump
from srdb.hydraulics.straight_pipe import area
from srdb_fitting.arrays import Floats

_SCAN_POINTS = 200
_BESIDE_STEP = 1e-9
_FASTEST_FALL = 300.0  # m/s


@dataclass(frozen=True)
class Crossing:
    """`reason` explains a status other than ok. A transitional one has the flow of its jump."""

    status: str
    flow: float | None = None
    head: float | None = None
    reason: str = ""
    crossings: tuple[float, ...] = ()
    runs_out: bool = False  # the pump would deliver more than its curve shows


class SystemCurve:
    """A fluid in a pipeline, against the flow through the pump."""

    def __init__(self, pipeline: Pipeline, fluid: Fluid) -> None:
        self.pipeline, self.fluid, self.offset = pipeline, fluid, pipeline.added_before_pump
        self.least = pipeline.least_flow + self.offset
        self.steps = pipeline.step_flows(fluid) + self.offset

    def head(self, flows: Floats) -> Floats:
        return self.pipeline.system_head(self.fluid, flows - self.offset)

    def with_steps(self, flows: Floats) -> Floats:
        """The flows, with one more on each side of every jump among them."""
        steps = self.steps[(self.steps > flows[0]) & (self.steps < flows[-1])]
        sides = np.concatenate([steps * (1 - _BESIDE_STEP), steps * (1 + _BESIDE_STEP)])
        return np.union1d(flows, np.clip(sides, flows[0], flows[-1]))

    def meet_head(self, head: float) -> Crossing:
        """Gravity flow, helped by a fixed head."""
        layout = self.pipeline.layout
        most = _FASTEST_FALL * area(float(layout.diameter.min()))
        flows = self.least + np.append(0, np.geomspace(most * 1e-9, most, _SCAN_POINTS))
        return self._search(flows, lambda _, needed: head - needed, "The driving head")

    def meet(self, pump: Pump) -> Crossing:
        """Find where the pump's curve meets the system curve, or say why it does not."""
        low, high = (0, pump.flow_range[1] * 1.001) if pump.displaces else pump.flow_range
        if high <= self.least:
            return Crossing(
                "beyond-curve",
                reason="The pump's curve ends at less than the flow that the tees draw off.",
            )
        found = self._search(
            np.linspace(max(low, self.least), high, _SCAN_POINTS), pump.surplus, "The pump's head"
        )
        lowest, highest = pump.working_range
        if (
            not pump.displaces
            or found.head is None
            or lowest - 1e-9 <= found.head <= highest + 1e-9
        ):
            return found
        side, end = ("more", highest) if found.head > highest else ("less", lowest)
        reason = say(
            "The line needs {side} head than the {end:length} at which the pump's curve ends.",
            side=side,
            end=end,
        )
        return Crossing("beyond-curve", reason=reason, runs_out=found.head < lowest)

    def _search(
        self, flows: Floats, surplus: Callable[[Floats, Floats], Floats], drive: str
    ) -> Crossing:
        """The lowest flow at which `surplus`, of flow and system head, changes sign.

        The flows are scanned for sign changes, and each is refined by Brent's method. A change
        across a jump in the system curve is no root: it is reported as transitional.
        """
        from scipy.optimize import brentq

        def gap(flow: float) -> float:
            at = np.array([flow])
            return float(surplus(at, self.head(at))[0])

        flows = self.with_steps(flows)
        heads = self.head(flows)
        ahead = surplus(flows, heads) > 0
        found: list[tuple[float, bool]] = []
        for n in np.flatnonzero(ahead[1:] != ahead[:-1]).tolist():
            low, high = float(flows[n]), float(flows[n + 1])
            if high - low > 3 * _BESIDE_STEP * high and gap(low) * gap(high) <= 0:
                found.append(
                    (
                        brentq(gap, low, high, xtol=1e-300, rtol=1e-12, maxiter=500, disp=False),
                        False,
                    )
                )
            elif abs(heads[n + 1] - heads[n]) <= 1e-7 * abs(heads[n]):
                found.append((low, False))
            elif ahead[n]:
                found.append((low, True))
        crossings = tuple(flow for flow, _ in found)
        if not ahead[0]:
            if flows[0] > self.least:
                reason = say(
                    "The duty would be less than {flow:flow}, which is where the pump's curve "
                    "starts.",
                    flow=flows[0],
                )
                return Crossing("beyond-curve", reason=reason, crossings=crossings)
            needs = "to feed its tees" if self.least else "to start moving"
            reason = say(
                "{drive} is too low: the line needs {head:length} {purpose}.",
                drive=drive,
                head=max(heads[0], 0),
                purpose=needs,
            )
            return Crossing("no-flow", reason=reason, crossings=crossings)
        if not found:
            reason = say(
                "The flow would run past the end of the curve, at {flow:flow}. {drive} is still "
                "above the {head:length} that the line needs there.",
                drive=drive,
                head=heads[-1],
                flow=flows[-1],
            )
            return Crossing("beyond-curve", reason=reason, runs_out=True)
        flow, in_jump = found[0]
        if in_jump:
            below, above = self.head(flow * np.array([1, 1 + 1e3 * _BESIDE_STEP]))
            reason = say(
                "There is no steady duty. At {flow:flow} the flow turns turbulent, and the head "
                "that the line needs jumps from {below:length} to {above:length}. {drive} lies "
                "between those, so the flow will swing about that value.",
                drive=drive,
                below=below,
                above=above,
                flow=flow,
            )
            from_pump = brentq(
                lambda head: float(surplus(np.array(flow), np.array(head))), below, above
            )
            return Crossing("transitional", flow, from_pump, reason, crossings)
        return Crossing("ok", flow, float(self.head(np.array(flow))), crossings=crossings)
