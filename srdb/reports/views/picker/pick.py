"""A picked fluid."""

from collections.abc import Sequence

from srdb.common.measures import digits
from srdb.common.messages import say
from srdb.picker.picked import Pick
from srdb.reports.chart import Chart
from srdb.reports.view import Row, Table, View
from srdb.reports.views.hydraulics.fluids import (
    PARAMETER_KEYS,
    flow_curve_charts,
    fluid_row,
)

_LIMITS_FOR = {"new-site": "a new site", "named-site": "{}", "sites-sampled": "the sites sampled"}


def limits_row(pick: Pick) -> Row:
    return {
        "limits_for": pick.limits_for,
        "for_site": pick.settings.for_site,
        "like": pick.settings.like,
        "fingerprint": pick.fingerprint,
        "limit_ratio": pick.limit_ratio,
        "limit_ratio_without_site": pick.limit_ratio_without_site,
    }


def pick_view(pick: Pick, more_charts: Sequence[Chart] = ()) -> View:
    rows = [
        {
            **fluid_row(fluid),
            "limit": fluid.limit or "mean",
            "category": pick.category,
            "ds_percent": pick.ds,
            "form": pick.form,
            "method": pick.settings.method if pick.form else None,
            "samples": len(pick.samples),
            "fit_error": pick.fit_errors[number] if pick.form else None,
            "shear_rate_1_s": pick.shear_rates,
            "stress_pa": pick.stresses[number] if pick.form else (),
            "basis": pick.basis,
            **limits_row(pick),
            "untested_correction": pick.untested_correction,
        }
        for number, fluid in enumerate(pick.fluids)
    ]
    keys = f"limit {PARAMETER_KEYS} density_kg_m3 static_yield_stress_pa fit_error"
    table = Table(
        rows,
        keys,
        say("{name}, {temperature:temperature}", name=pick.mean.name, temperature=pick.temperature),
    )
    credits = dict.fromkeys(
        f"{s.credit} ({s.licence})" if s.licence else s.credit for s in pick.samples if s.credit
    )
    return View(
        "Picked fluid",
        rows,
        [table],
        [pick.basis, *(f"Data: {credit}." for credit in credits)],
        lambda: [flow_curve_charts(pick.fluids)[0], *more_charts],
        answer=_answer(pick),
    )


def _answer(pick: Pick) -> str:
    mean = pick.mean
    spread = "it has no prediction limits"
    if pick.limit_ratio is not None:
        whom = _LIMITS_FOR[pick.limits_for or ""].format(
            pick.settings.for_site or "the site that was sampled"
        )
        spread = f"for {whom}, the upper limit is {digits(pick.limit_ratio, 3)} times the lower"
    return say(
        "At {ds:g}% DS and {temperature:temperature}, the fluid has a yield stress of "
        "{yield_stress:stress.3}, K = {consistency:consistency.3} and n = {flow_index:.3g}; "
        "{spread}.",
        ds=pick.ds,
        temperature=pick.temperature,
        yield_stress=mean.yield_stress,
        consistency=mean.consistency,
        flow_index=mean.flow_index,
        spread=spread,
    )
