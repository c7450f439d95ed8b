"""What the check of surge makes of one transient."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import remedy, say, sentences
from srdb.hydraulics.surge import result
from srdb.hydraulics.surge.events import Event
from srdb.hydraulics.surge.outcome import PARTED, DrainedLow, Extreme, Outcome
from srdb.hydraulics.surge.transient import Refined, Transient
from srdb.jobs.checking.findings import FAIL, NOT_CHECKED, PASS, REVIEW, Finding, at_most, gravest

# A finer grid may raise a peak by a tenth, or turn a deep vacuum into a cavity.
_NEAR_RATING, _NEAR_VAPOUR = 0.85, 0.5
_CUSHIONED = 5e3  # Pa; the model's free gas can hold a dip this far above vapour pressure


@dataclass(frozen=True, eq=False)
class Trial:
    """One event on one steady state. It is run on a coarse grid, and refined only if need be."""

    transient: Transient
    event: Event

    @cached_property
    def coarse(self) -> Outcome:
        return self.transient.run(self.event)

    @cached_property
    def refined(self) -> Refined:
        return self.transient.refined(self.event, coarsest=self.coarse)

    @cached_property
    def rough_finding(self) -> Finding:
        try:
            return self._finding(Refined(self.coarse, 0.0, True))
        except InputError as error:
            return Finding(NOT_CHECKED, str(error), cause="not-simulated")

    @cached_property
    def finding(self) -> Finding:
        try:
            return self._finding(self.refined)
        except InputError as error:
            return Finding(NOT_CHECKED, str(error), cause="not-simulated")

    def finding_beyond(self, so_far: str) -> Finding:
        """The refined finding, only where that could be graver than this result."""
        return self.finding if self.could_be_worse_than(so_far) else self.rough_finding

    def could_be_worse_than(self, so_far: str) -> bool:
        """Whether a finer grid might give a graver result than the one `so_far`."""
        if so_far == FAIL or self.rough_finding.cause == "not-simulated":
            return False
        tightest = self.coarse.tightest
        if tightest and tightest.pressure > _NEAR_RATING * tightest.rating:
            return so_far != REVIEW or not self._is_assumed(self.coarse)
        has_plastic = any(own.plastic.any() for own in self.coarse.envelopes)
        near = result.VACUUM if has_plastic else _NEAR_VAPOUR * self.coarse.vapour_pressure
        return so_far != REVIEW and self.coarse.trough.pressure < near

    def _is_assumed(self, outcome: Outcome) -> bool:
        is_sudden = result.stopping_at_once(self.transient.system, self.event)
        return bool(is_sudden or result.assumed_bores_words(outcome))

    def _finding(self, refined: Refined) -> Finding:
        system, outcome = self.transient.system, refined.outcome
        is_sudden = result.stopping_at_once(system, self.event)
        sudden = result.sudden_stop_words(is_sudden) if is_sudden else ""
        bores = result.assumed_bores_words(outcome)
        findings = [*_against_rating(outcome, is_assumed=bool(sudden or bores)), *_low(outcome)]
        found = gravest(findings)
        doubts = (
            result.drained_vessel_words(outcome),
            result.emptied_words(self.transient),
            result.unsettled_words(refined),
            result.long_stop_words(system, self.event),
            *(result.drained_words(low) for low in outcome.drained if _is_harmful(low, outcome)),
        )
        if (doubt := next(filter(None, doubts), "")) and found.result in (PASS, NOT_CHECKED):
            found = replace(found, result=REVIEW, detail=sentences(found.detail, doubt))
        unsized = _unsized_vessel_words(outcome)
        if (bores or unsized) and found.result == PASS:
            found = replace(found, result=NOT_CHECKED)
        event = result.event_in_words(system, self.event)
        return replace(
            found,
            detail=sentences(
                say("After {event}, {detail}", event=event, detail=found.detail),
                sudden if found.result != PASS else "",
                bores,
                unsized,
                result.left_out_words(self.transient),
            ),
        )


def _is_harmful(low: DrainedLow, outcome: Outcome) -> bool:
    parts = low.pressure < outcome.vapour_pressure + PARTED * outcome.weight
    return parts or (low.is_plastic and low.pressure < -result.VACUUM)


def _unsized_vessel_words(outcome: Outcome) -> str:
    for vessel in (own for own in outcome.vessels if own.volume is None):
        return say(
            "Add the {key.volume} of the vessel at {place}, which must be over {gas:volume.3}.",
            place=vessel.place,
            gas=vessel.most_gas,
        )
    return ""


def _against_rating(outcome: Outcome, *, is_assumed: bool) -> list[Finding]:
    findings = []
    if tightest := outcome.tightest:
        was_within = all((own.steady <= own.rating).all() for own in outcome.envelopes)
        detail = say("this is the peak at {place}, against its rating.", place=tightest.place)
        value, allowed = tightest.pressure / 1e3, tightest.rating / 1e3
        found = at_most(
            value, allowed, "kPa", detail, REVIEW if is_assumed and was_within else FAIL
        )
        # A burst is graver than a cavity, by however little.
        findings.append(replace(found, priority=2 * (found.result != PASS)))
    unrated = [own for own in outcome.envelopes if own.unrated.any()]
    if unrated or not findings:
        pipe = unrated[0].component(int(unrated[0].unrated.argmax())) if unrated else "the line"
        detail = sentences(
            "this is the highest pressure.", say("Add the pressure rating of {pipe}.", pipe=pipe)
        )
        highest = outcome.peak.pressure / 1e3
        findings.append(Finding(NOT_CHECKED, detail, highest, None, "kPa", highest))
    return findings


def _low(outcome: Outcome) -> list[Finding]:
    trough, vapour = outcome.trough, outcome.vapour_pressure
    if outcome.cavitates:
        largest = max(outcome.cavities, key=lambda cavity: cavity.volume, default=None)
        detail = say(
            "the pressure falls to vapour pressure, and the column parts at {place}. It then "
            "peaks at {peak:pressure}.",
            place=largest.place if largest else trough.place,
            peak=outcome.peak.pressure,
        )
        usage = 1 + outcome.peak.pressure / 1e6
        return [Finding(REVIEW, detail, trough.pressure / 1e3, vapour / 1e3, "kPa", usage, 1)]
    if trough.pressure < vapour + _CUSHIONED:
        detail = say("the column all but parts, at {place}.", place=trough.place)
        usage = trough.pressure / vapour
        return [Finding(REVIEW, detail, trough.pressure / 1e3, vapour / 1e3, "kPa", usage, 1)]
    in_plastic = [
        Extreme(float(own.lowest[point]), own, point)
        for own in outcome.envelopes
        if own.plastic[point := int(np.where(own.plastic, own.lowest, np.inf).argmin())]
    ]
    deepest = min(in_plastic, key=lambda own: own.pressure, default=None)
    if deepest and deepest.pressure < -result.VACUUM:
        detail = sentences(
            say("a plastic pipe meets a vacuum at {place}, and could buckle.", place=deepest.place),
            remedy("Ask its maker what it can bear."),
        )
        return [
            Finding(REVIEW, detail, deepest.pressure / 1e3, 0.0, "kPa", deepest.pressure / vapour)
        ]
    detail = say("this is the lowest, at {place}, against vapour pressure.", place=trough.place)
    return [
        Finding(PASS, detail, trough.pressure / 1e3, vapour / 1e3, "kPa", trough.pressure / vapour)
    ]
