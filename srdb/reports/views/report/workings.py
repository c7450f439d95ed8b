"""What a report rests on: the defaults that were taken, the equations, and one pipe in numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from srdb.common.labels import code_in_words
from srdb.common.measures import digits
from srdb.common.messages import Span, say
from srdb.common.units import GRAVITY
from srdb.hydraulics import laminar
from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.friction import pipe_flow
from srdb.jobs.checking.findings import WHOLE_NETWORK
from srdb.jobs.checking.network_points import NetworkPoint
from srdb.jobs.checking.points import Point
from srdb.jobs.document import SharedSpec
from srdb.reports.view import Row, Table, View

_REYNOLDS = {
    "newtonian": "ρVD/μ, turbulent from 2100.",
    "power-law": "Metzner and Reed's, with the transition of Ryan and Johnson.",
    "bingham": "ρVD/μp, turbulent from 1500 (1 + √(1 + He/4500)).",
    "herschel-bulkley": (
        "Slatter's 8ρVa²/(τy + K(8Va/Da)ⁿ), on the sheared annulus. The flow is turbulent from "
        "2100."
    ),
}
_EQUATIONS = {
    "Fluid": (
        "τ = τy + K·γ̇ⁿ, where τ is the shear stress, τy the yield stress and γ̇ the shear rate."
    ),
    "Laminar wall stress": (
        "8V/D = (4n/τw³) ((τw − τy)/K)^(1/n) (τw − τy) [(τw − τy)²/(1 + 3n) + "
        "2τy(τw − τy)/(1 + 2n) + τy²/(1 + n)]"
    ),
    "Reynolds number": "{reynolds}",
    "Turbulent wall stress": (
        "{turbulent} It is never taken below the laminar one. No turbulent prediction for a "
        "yield-stress fluid has been checked against measurements here."
    ),
    "Clean water": "The friction factor of Colebrook and White.",
    "Pipe": "The friction head is h = 4 L τw/(ρ g D), and the Fanning factor is f = 2τw/(ρV²).",
    "Fittings": (
        "h = k V²/2g on the inlet velocity, with Hooper's k = k₁/Re + k∞(1 + 1 in/D), and his "
        "coefficients for changes of size (1988)."
    ),
    "System head": (
        "The sum of the friction, the rise, the difference in the tanks' levels and pressures, "
        "and the velocity head of an open end. Where a high point needs more, less the vacuum "
        "that it can hold, that governs."
    ),
    "Network": (
        "The total head is the same in every line at a junction, and the flows there balance. A "
        "line does not flow until its ends differ by more than its yield stress holds."
    ),
    "Pumps": (
        "Curves are interpolated by monotone cubics, and never extrapolated. Speed follows the "
        "affinity laws, or constant slip for a displacement pump. Shaft power = ρgQH/η."
    ),
    "NPSH available": "(Absolute total pressure at the pump's inlet − water's vapour pressure)/ρg.",
    "Restart": (
        "The system head at zero flow, on each side of the pump: Σ 4Lτ₀/D with the fittings' "
        "share and the lift, where τ₀ is the static yield stress."
    ),
    "Surge": (
        "The method of characteristics, from the steady duty, with the steady friction at each "
        "moment's velocity and discrete gas cavities. The wave speed is a = √(Kw/ρ)/√(1 + Kw "
        "D/(E e)). It has been checked against measurements on water only."
    ),
    "Limits of a fluid": (
        "Prediction limits, from a regression of stress on dry solids at each shear rate. In "
        "turbulent flow, the same regression is applied to each sample's wall stress. The limits "
        "cover neither the temperature correction nor the pipe-flow methods."
    ),
}
_WILSON_THOMAS = (
    "Wilson and Thomas: V/u* = −2√8 log₁₀(ε/3.7D + 2.51μ/(√8 ρDu*)) + 11.6(α − 1) − 2.5 ln α + "
    "2.5 ln(1 − x) + 2.5x(1 + x/2), with u* = √(τw/ρ), x = τy/τw, α = 2(1 + nx)/(1 + n), and "
)
_TURBULENT = {
    "wilson-thomas": f"{_WILSON_THOMAS}μ = τw/γ̇w.",
    "wilson-thomas-nominal": f"{_WILSON_THOMAS}μ = τw/γ̇w, but at 8V/D for a power law.",
    "dodge-metzner": "Dodge and Metzner: 1/√f = (4/n′^0.75) log₁₀(Re f^(1 − n′/2)) − 0.4/n′^1.2.",
}


def is_turbulent(lines: Sequence[Analysis]) -> bool:
    """Whether any fluid but water flows so, anywhere."""
    sludge = (line for line in lines if not line.fluid.is_water)
    return any(loss.regime == "turbulent" for line in sludge for loss in line.components)


def _has_turbulent_sludge(points: Sequence[Point], lines: Sequence[Analysis]) -> bool:
    states = (point.state for point in points if isinstance(point, NetworkPoint))
    flows = (line for state in states if not state.fluid.is_water for line in state.lines)
    return is_turbulent(lines) or any(
        line.regime in ("turbulent", "transitional") for line in flows
    )


def defaults_taken(
    top: SharedSpec, points: Sequence[Point], lines: Sequence[Analysis]
) -> list[str]:
    """Of those that bear on this design."""
    has_pump, fluids = any(point.pumps for point in points), [point.fluid for point in points]
    has_sludge = not all(fluid.is_water for fluid in fluids)
    defaults = {
        "altitude": "The site is taken to be at sea level.",
        "turbulent_method": _has_turbulent_sludge(points, lines)
        and "Turbulent losses are by the method of Wilson and Thomas.",
        "fitting_reynolds": any(fluid.model == "bingham" for fluid in fluids)
        and "A Bingham fluid's fittings take Slatter's Reynolds number.",
        "stress_margin": has_sludge and "No margin is added to the fluid's stresses.",
        "npsh_margin": has_pump
        and say(
            "The NPSH available must exceed that required by a margin of {margin:length}.",
            margin=top.npsh_margin,
        ),
        "velocity_range": say(
            "The velocity should be from {wanted:velocity.3}.", wanted=Span(*top.velocity_range)
        ),
        "derate": has_pump and has_sludge and "Pump curves are used as measured on water.",
        "driver": has_pump and "The drive is an electric motor, with 20% allowed for ageing.",
        "cases": "Only the levels, temperature and speed that are given here were checked.",
    }
    return [text for key, text in defaults.items() if text and key not in top.model_fields_set]


def methods_view(
    top: SharedSpec,
    points: Sequence[Point],
    lines: Sequence[Analysis],
    units: str,
    to_work: Analysis | None,
    of: str,
) -> View:
    """The equations that apply, and one pipe worked through. `of` follows that pipe's number."""
    sludges = [point.fluid for point in points if not point.fluid.is_water]
    has_pump, is_network = any(point.pumps for point in points), points[0].subject == WHOLE_NETWORK
    applies = {
        "Fluid": bool(sludges),
        "Laminar wall stress": bool(sludges),
        "Turbulent wall stress": _has_turbulent_sludge(points, lines),
        "Network": is_network,
        "Pumps": has_pump,
        "NPSH available": has_pump,
        "Limits of a fluid": any(fluid.limit for fluid in sludges),
    }
    models = dict.fromkeys(fluid.model for fluid in sludges) or ["newtonian"]
    reynolds = " ".join(f"{code_in_words(model)} fluid: {_REYNOLDS[model]}" for model in models)
    turbulent = _TURBULENT[top.turbulent_method]
    rows = [
        {"for": name, "equation": text.format(turbulent=turbulent, reynolds=reynolds)}
        for name, text in _EQUATIONS.items()
        if applies.get(name, True)
    ]
    has_pipe = to_work and any(loss.component.length for loss in to_work.components)
    worked = [_worked(to_work, of, units)] if to_work and has_pipe else []
    return View("Methods", (), [Table(rows, "for equation"), *worked])


def _worked(line: Analysis, of: str, units: str) -> Table:
    number, loss = max(
        enumerate(line.components, 1),
        key=lambda pair: pair[1].friction_head if pair[1].component.length else -1,
    )
    fluid, pipe, speed = line.fluid, loss.component, loss.velocity
    bore, length = np.array([pipe.diameter]), pipe.length * pipe.count
    excess = np.exp(laminar.log_excess_stress(fluid, np.array([speed]), bore))[0]
    method = line.pipeline.turbulent_method
    wall = pipe_flow(fluid, speed, pipe.diameter, pipe.roughness, turbulent_method=method)
    d, v, rho, stress = map(digits, (pipe.diameter, speed, fluid.density, float(wall.wall_stress)))
    given = ", ".join(
        f"{name} {digits(value)}"
        for name, value in (
            ("τy", fluid.yield_stress),
            ("K", fluid.consistency),
            ("n", fluid.flow_index),
        )
    )
    critical = digits(float(laminar.critical_reynolds(fluid, bore)[0]))

    def gives(value: float, kind: str) -> str:
        """In US units, with the SI number that the next step uses."""
        shown = say(f"{{value:{kind}}}", value=value)
        return shown + f" ({digits(value)} in SI)" if units == "us" else shown

    laminar_stress = gives(fluid.yield_stress + float(excess), "stress")
    steps = [
        ("Velocity", f"4Q/(πD²) = 4 × {digits(loss.flow)}/(π × {d}²)", gives(speed, "velocity")),
        ("Nominal shear rate", f"8V/D = 8 × {v}/{d}", f"{digits(8 * speed / pipe.diameter)} 1/s"),
        ("Laminar wall stress", f"The laminar equation, solved with {given}", laminar_stress),
        (
            "Reynolds number",
            f"Turbulent from {critical}",
            f"{digits(loss.reynolds)}: {loss.regime}",
        ),
    ]
    own = pipe_flow(
        replace(fluid, scatter=None), speed, pipe.diameter, pipe.roughness, turbulent_method=method
    )
    if loss.regime == "turbulent":
        name = "Colebrook-White" if fluid.model == "newtonian" else code_in_words(method)
        working = f"{name}, with ε = {digits(pipe.roughness)}"
        steps.append(("Turbulent wall stress", working, gives(float(own.wall_stress), "stress")))
    if not np.isclose(wall.wall_stress, own.wall_stress):
        working = f"The {fluid.limit} prediction limit of the samples' own wall stresses"
        steps.append(("Wall stress used", working, gives(float(wall.wall_stress), "stress")))
    steps += [
        ("Fanning f", f"2τw/(ρV²) = 2 × {stress}/({rho} × {v}²)", digits(loss.fanning_f or 0)),
        (
            "Friction head",
            f"4Lτw/(ρgD) = 4 × {digits(length)} × {stress}/({rho} × {GRAVITY:.4g} × {d})",
            gives(loss.friction_head, "length"),
        ),
    ]
    keys = "step", "working_in_si", "gives"
    rows: list[Row] = [dict(zip(keys, step, strict=True)) for step in steps]
    title = say(
        "Component {number}{of}, worked through for {fluid} at {flow:flow}",
        number=number,
        of=of,
        fluid=fluid.label,
        flow=loss.flow,
    )
    return Table(rows, " ".join(keys), title)
