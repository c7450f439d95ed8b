"""What a report rests on: the defaults that were taken, the equations, and one pipe in numbers."""

from collections.abc import Mapping, Sequence

import numpy as np

from srdb.common.errors import Notice
from srdb.common.measures import digits
from srdb.common.units import GRAVITY
from srdb.hydraulics import laminar
from srdb.hydraulics.analysis import Analysis
from srdb.hydraulics.friction import pipe_flow
from srdb.jobs.document import SharedSpec
from srdb.reports.view import Row, Table, View

_ASSUMPTION_CODES = (
    "default-roughness",
    "default-temperature",
    "solids-density-assumed",
    "no-inlet-tank",
    "affinity-assumed",
    "units-assumed",
    "ground-levels",
    "air-valves-assumed",
    "no-ambient-temperature",
)
_EQUATIONS = {
    "Fluid": "τ = τy + K·γ̇ⁿ",
    "Laminar wall stress": (
        "8V/D = (4n/τw³) ((τw − τy)/K)^(1/n) (τw − τy) [(τw − τy)²/(1 + 3n) + "
        "2τy(τw − τy)/(1 + 2n) + τy²/(1 + n)]"
    ),
    "Reynolds number": (
        "Newtonian: ρVD/μ, turbulent from 2100. Power law: Metzner-Reed, with Ryan and Johnson's "
        "transition. Bingham: ρVD/μp, from 1500 (1 + √(1 + He/4500)). Herschel-Bulkley: Slatter's "
        "8ρVa²/(τy + K(8Va/Da)ⁿ) on the sheared annulus, from 2100."
    ),
    "Turbulent wall stress": (
        "{turbulent} It is never taken below the laminar one. No turbulent prediction for a "
        "yield-stress fluid has been checked against measurements here."
    ),
    "Pipe": "h = 4 L τw/(ρ g D), and Fanning f = 2τw/(ρV²).",
    "Fittings": (
        "h = k V²/2g on the inlet velocity, with Hooper's k = k₁/Re + k∞(1 + 1 in/D), and his size "
        "changes (1988)."
    ),
    "System head": (
        "Friction + rise + tank levels and pressures + the velocity head of an open end; or what "
        "any point after the pump needs, less the vacuum that it may hold, if that is more."
    ),
    "Pumps": (
        "Curves are monotone cubics, never extrapolated. Speed follows the affinity laws, or "
        "constant slip for a displacement pump. Shaft power = ρgQH/η."
    ),
    "NPSH available": "(Absolute total pressure at the inlet − water's vapour pressure)/ρg.",
    "Restart": (
        "The system head at zero flow, on each side of the pump: Σ 4Lτ₀/D with the fittings' share "
        "and the lift, τ₀ being the static yield stress."
    ),
    "Surge": "Δp = ρaV, with a = √(Kw/ρ)/√(1 + Kw D/(E e)). It is a screen, not a simulation.",
    "Limits of a picked fluid": (
        "Prediction limits, from a regression of stress on dry solids at each shear rate. They "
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


def assumptions_view(top: SharedSpec, notices: Sequence[Notice]) -> View:
    low, high = top.velocity_range
    defaults = {
        "altitude": "Sea level, with the standard atmosphere.",
        "turbulent_method": "Wilson-Thomas.",
        "fitting_reynolds": "A Bingham fluid's fittings take Slatter's Reynolds number.",
        "stress_margin": "No margin on the fluids' stresses.",
        "npsh_margin": f"{top.npsh_margin:g} m above the NPSH required.",
        "velocity_range": f"{low:g} to {high:g} m/s.",
        "derate": "The pump curves are for water, and are not derated.",
        "driver": "An electric motor, with 20% for ageing.",
        "cases": "None: only the levels, temperature and speed as given are checked.",
    }
    rows = [
        {"key": key, "assumed": text}
        for key, text in defaults.items()
        if key not in top.model_fields_set
    ]
    said = dict.fromkeys(notice for notice in notices if notice.code in _ASSUMPTION_CODES)
    rows += [{"key": "", "assumed": notice.message} for notice in said]
    return View("Assumptions", (), [Table(rows, "key assumed", "Defaults that were taken")])


def methods_view(
    turbulent_method: str,
    lines: Sequence[Analysis],
    more: Mapping[str, str] | None = None,
    left_out: Sequence[str] = (),
    of: str = "",
) -> View:
    """`more` and `left_out` are equations. `of` follows the number of the pipe that is worked."""
    rows = [
        {"for": name, "equation": text.format(turbulent=_TURBULENT[turbulent_method])}
        for name, text in {**_EQUATIONS, **(more or {})}.items()
        if name not in left_out
    ]
    # The sludge that needs most head shows most of the method.
    flowing = [
        line for line in lines if any(c.component.length and c.velocity for c in line.components)
    ]
    line = max(flowing, key=lambda one: (not one.fluid.is_water, one.system_head), default=None)
    return View(
        "Methods", (), [Table(rows, "for equation"), *([_worked(line, of)] if line else [])]
    )


def _worked(line: Analysis, of: str) -> Table:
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
    steps = [
        ("Velocity", f"4Q/(πD²) = 4 × {digits(loss.flow)}/(π × {d}²)", f"{v} m/s"),
        ("Nominal shear rate", f"8V/D = 8 × {v}/{d}", f"{digits(8 * speed / pipe.diameter)} 1/s"),
        (
            "Laminar wall stress",
            f"The laminar equation, solved with {given}",
            f"{digits(fluid.yield_stress + float(excess))} Pa",
        ),
        (
            "Reynolds number",
            f"{fluid.model}, turbulent from {critical}",
            f"{digits(loss.reynolds)}: {loss.regime}",
        ),
    ]
    if loss.regime == "turbulent":
        steps.append(
            (
                "Turbulent wall stress",
                f"{method}, with ε {digits(pipe.roughness)} m",
                f"{stress} Pa",
            )
        )
    steps += [
        ("Fanning f", f"2τw/(ρV²) = 2 × {stress}/({rho} × {v}²)", digits(loss.fanning_f or 0)),
        (
            "Friction head",
            f"4Lτw/(ρgD) = 4 × {digits(length)} × {stress}/({rho} × {GRAVITY:.4g} × {d})",
            f"{digits(loss.friction_head)} m",
        ),
    ]
    rows: list[Row] = [dict(zip(("step", "working", "gives"), step, strict=True)) for step in steps]
    flow = f"{loss.flow * 1e3:.4g} l/s"
    title = f"Component {number}{of} worked through in SI: {fluid.label} at {flow}"
    return Table(rows, "step working gives", title)
