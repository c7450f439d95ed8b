"""An estimate of head, with no data or with one reading."""

from typing import TYPE_CHECKING

import numpy as np

from srdb.common.messages import Span, by_medium, joined, say, sentences
from srdb.jobs.checking.catalogue import NAMES
from srdb.reports.chart import Chart, Series
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import HEAD_AXIS

if TYPE_CHECKING:
    from srdb.jobs.estimating.estimate import Estimate, EstimatedHead
    from srdb.jobs.estimating.first_failure import FirstFailure

_WHAT = {"water": "Clean water", "published": "Not your sludge", "reading": "Your sludge"}
_CHART_POINTS = 30
_TABLE_STRESSES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


def estimate_view(estimate: "Estimate") -> View:
    first = min((own.stress for own in estimate.failures if own.stress is not None), default=None)
    rows: list[Row] = [
        {
            "basis": head.basis,
            "fluid": f"{head.fluid} ({head.limit})" if head.limit else head.fluid,
            "limit": head.limit,
            "meaning": _WHAT[head.basis],
            "source": head.source,
            "shear_rate_1_s": estimate.shear_rate,
            "stress_pa": head.stress,
            "regime": "turbulent" if head.is_turbulent else "laminar",
            "density_kg_m3": head.density,
            "head_loss_m": head.friction_head,
            "total_head_m": head.total_head,
            "best_shear_rate_1_s": estimate.best_shear_rate,
            "failing_stress_pa": first,
            "failures": [_failure_row(own) for own in estimate.failures],
            "warnings": head.warnings,
        }
        for head in estimate.heads
    ]
    title = say("At a shear rate of {rate:number.3} 1/s", rate=estimate.shear_rate)
    tables = [
        Table(rows, "fluid meaning stress_pa density_kg_m3 regime total_head_m", title),
        Table(rows[0]["failures"], "pump stress_pa case detail", "Where each pump first fails"),
        _by_stress(estimate),
    ]
    sources = [
        f"{head.fluid}: {head.source.rstrip('.')}."
        for head in estimate.heads
        if head.basis == "published"
    ]
    return View(
        "Estimate",
        rows,
        tables,
        [*sources, _next_step(estimate)],
        lambda: [_chart(estimate)],
        estimate.warnings,
        sentences(_answer(estimate), *(_failure(estimate, own) for own in estimate.failures)),
    )


def _failure_row(failure: "FirstFailure") -> Row:
    return {
        "pump": failure.pump,
        "stress_pa": failure.stress,
        "check": failure.check,
        "case": failure.case,
        "detail": failure.detail,
    }


def _of_basis(estimate: "Estimate", basis: str) -> list["EstimatedHead"]:
    return [head for head in estimate.heads if head.basis == basis]


def _answer(estimate: "Estimate") -> str:
    on_water = say(
        "Water needs {head:length.3} at {flow:flow}.",
        head=estimate.heads[0].total_head,
        flow=estimate.flow,
    )
    if reading := _of_basis(estimate, "reading"):
        heads = Span(*(head.total_head for head in reading))
        return sentences(
            say("A sludge that gives your reading needs {heads:length.3} of head.", heads=heads),
            on_water,
        )
    published = [head.total_head for head in _of_basis(estimate, "published")]
    examples = f"No published sludge that srdb holds is near {estimate.ds:g}% DS."
    if published:
        examples = say(
            "Published fluids near {ds:g}% DS need {heads:length.3}, but they are not your sludge.",
            ds=estimate.ds,
            heads=Span(min(published), max(published)) if len(published) > 1 else published[0],
        )
    return sentences("With no measurement, your sludge's head is unknown.", on_water, examples)


def _failure(estimate: "Estimate", failure: "FirstFailure") -> str:
    if failure.stress is None:
        return f"No stress makes {failure.pump} fail the checks that its data allow."
    check = f"the {NAMES[failure.check or '']} check"
    check += f" in the case '{failure.case}'" if failure.case else ""
    if not failure.stress:
        return f"{failure.pump} fails {check} even on water."
    found = say(
        "As the sludge thickens, {pump} first fails {check} at a stress of {stress:stress.3}",
        pump=failure.pump,
        check=check,
        stress=failure.stress,
    )
    if estimate.stress_margin:
        found = joined(
            [
                found,
                f" (with the job's margin of {estimate.stress_margin:g}% on top, which the "
                "heads leave out)",
            ],
            "",
        )
    if not (reading := _of_basis(estimate, "reading")):
        return joined([found, "."], "")
    if reading[0].stress > failure.stress:
        return joined([found, ", and your reading is above that."], "")
    return joined(
        [found, ". Your reading is below that, but that is no pass: thin sludge can fail too."], ""
    )


def _next_step(estimate: "Estimate") -> str:
    if _of_basis(estimate, "reading"):
        return (
            "To sign a design, measure flow curves on several samples, and check the job on them."
        )
    return sentences(
        say(
            "One viscometer reading would settle it, if the flow is laminar: your thickest "
            "sludge's stress at {rate:number.3} 1/s and {temperature:temperature}.",
            rate=estimate.best_shear_rate,
            temperature=estimate.temperature,
        ),
        by_medium(
            say(
                "Give it with {flag.stress}, or give the apparent viscosity with {flag.viscosity}."
            ),
            "Enter it as a stress, or as an apparent viscosity.",
        ),
    )


def _span_of_stress(estimate: "Estimate") -> tuple[float, float]:
    """From a sludge that is nearly water, to beyond every stress that is marked."""
    marked = [head.stress for head in estimate.heads[1:]]
    marked += [own.stress for own in estimate.failures if own.stress]
    return min(0.5, min(marked, default=1) / 1.5), max(50, 1.5 * max(marked, default=0))


def _by_stress(estimate: "Estimate") -> Table:
    if _of_basis(estimate, "reading"):
        return Table([], "")
    highest = _span_of_stress(estimate)[1]
    rows = [
        {"stress_pa": stress, "total_head_range_m": estimate.head_range(stress)}
        for stress in _TABLE_STRESSES
        if stress <= highest
    ]
    return Table(
        rows, "stress_pa total_head_range_m", "The head, by your sludge's stress at that rate"
    )


def _chart(estimate: "Estimate") -> Chart:
    stresses = np.geomspace(*_span_of_stress(estimate), _CHART_POINTS)
    least, most = np.array([estimate.head_range(stress) for stress in stresses]).T
    water = estimate.heads[0].total_head
    series = [
        Series("Any sludge with that stress", stresses, least, "band", 0, most),
        Series("Water", stresses[[0, -1]], [water] * 2, "dashed", 0),
    ]
    colours = iter(range(1, 10_000))
    for head in _of_basis(estimate, "published"):
        label = f"Not yours: {head.fluid}"
        series.append(Series(label, [head.stress], [head.total_head], "marks", next(colours)))
    if reading := _of_basis(estimate, "reading"):
        x, y = zip(*((head.stress, head.total_head) for head in reading), strict=True)
        series.append(Series("Your reading", x, y, "thick", None))
    heights = [min(water, float(least.min())), float(most.max())]
    series += [
        Series(f"{own.pump} first fails", [own.stress] * 2, heights, "dotted", next(colours))
        for own in estimate.failures
        if own.stress
    ]
    return Chart(
        say("Head at {flow:flow}, against the sludge's stress", flow=estimate.flow),
        say("Stress at {rate:number.3} 1/s (Pa)", rate=estimate.shear_rate),
        HEAD_AXIS,
        series,
        log_x=True,
        log_y=heights[0] > 0,
    )
