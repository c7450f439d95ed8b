"""A tube viscometer or pipe loop: from flows and pressure drops to a true flow curve.

τw = ΔP D/4L, and γ̇w = (8V/D)(3n′ + 1)/4n′ (Rabinowitsch and Mooney). n′ comes from a
Herschel-Bulkley fit through the laminar pipe-flow equation, to the laminar points alone.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from srdb.common.choices import TURBULENT_METHODS
from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.hydraulics import laminar
from srdb.hydraulics.fluid import Fluid
from srdb.hydraulics.friction import solve_wall
from srdb_fitting.arrays import Floats, Mask
from srdb_fitting.choices import FLOW_INDEX_RANGE
from srdb_fitting.flow_curves import fit_flow_curves
from srdb_fitting.resampling import log_stress_at

_SURELY_LAMINAR = 1000  # 8ρV²/τw; turbulent flow gives more, but in the roughest pipes
_EARLY_TRANSITION = 0.10  # above the laminar stress
_FEWEST_LAMINAR = 3
_SLIP, _POOR_FIT = 0.05, 0.10


@dataclass(frozen=True, eq=False)
class TubeReadings:
    """In SI, by reading. The pressure drop is friction alone."""

    flow: Floats
    pressure_drop: Floats
    diameter: Floats
    length: Floats

    @property
    def velocity(self) -> Floats:
        return self.flow / (np.pi / 4 * self.diameter**2)

    @property
    def wall_stress(self) -> Floats:
        return self.pressure_drop * self.diameter / (4 * self.length)

    @property
    def nominal_rate(self) -> Floats:
        return 8 * self.velocity / self.diameter


@dataclass(frozen=True, eq=False)
class TubeFit:
    """A turbulent point has no wall rate that the readings could give: it keeps its 8V/D."""

    fluid: Fluid
    wall_shear_rate: Floats
    turbulent: Mask
    misses: Floats  # measured over fitted stress, less 1
    flags: list[Notice]


def fit_tube(readings: TubeReadings, density: float) -> TubeFit:
    """Fit a fluid to pipe-viscometer readings of flow and pressure drop."""
    velocity, stress = readings.velocity, readings.wall_stress
    sure = in_use = 8 * density * velocity**2 / stress < _SURELY_LAMINAR
    for _ in range(10):
        if np.unique(readings.nominal_rate[in_use]).size < _FEWEST_LAMINAR:
            raise InputError(
                f"There are fewer than {_FEWEST_LAMINAR} flows that are surely laminar, and only "
                "laminar flow tells the rheology. Measure at lower flows, and check the tube's "
                "size."
            )
        fluid = _through_pipe_flow(readings, in_use, density)
        fitted_to = in_use
        s = laminar.log_excess_stress(fluid, velocity, readings.diameter)
        misses = stress / (fluid.yield_stress + np.exp(s)) - 1
        reynolds = laminar.reynolds_number(fluid, velocity, readings.diameter, s)
        is_slow = reynolds < laminar.critical_reynolds(fluid, readings.diameter)
        allowed = max(_EARLY_TRANSITION, 3 * float(misses[in_use].std()))
        in_use = is_slow & (sure | (misses < allowed))
        if (in_use == fitted_to).all():
            break
    index = laminar.local_flow_index(fluid, s)
    rate = readings.nominal_rate * np.where(fitted_to, (3 * index + 1) / (4 * index), 1)
    flags = _slip_flags(readings, fitted_to)
    if (worst := float(np.abs(misses[fitted_to]).max())) > _POOR_FIT and not flags:
        message = f"No one fluid fits these readings: the best misses by up to {worst:.0%}."
        flags.append(Notice("poor-tube-fit", message))
    return TubeFit(fluid, rate, ~fitted_to, misses, flags)


def _through_pipe_flow(readings: TubeReadings, used: Mask, density: float) -> Fluid:
    """The Herschel-Bulkley fluid whose laminar wall stresses best match the readings, by
    nonlinear least squares on their logarithms.
    """
    from scipy.optimize import least_squares

    velocity, bore, stress = (
        values[used] for values in (readings.velocity, readings.diameter, readings.wall_stress)
    )
    middle = float(np.exp(np.log(8 * velocity / bore).mean()))

    def fluid_of(x: Floats) -> Fluid:
        """Each unknown is of order 1: K is set by the viscous stress at the middle rate."""
        yield_share, log_viscous_share, flow_index = x
        return Fluid.herschel_bulkley(
            yield_stress=float(yield_share * stress.min()),
            consistency=float(np.exp(log_viscous_share) * stress.min() / middle**flow_index),
            flow_index=float(flow_index),
            density=density,
        )

    def misses(x: Floats) -> Floats:
        fluid = fluid_of(x)
        excess = np.exp(laminar.log_excess_stress(fluid, velocity, bore))
        return np.asarray(np.log((fluid.yield_stress + excess) / stress))

    (rough,) = fit_flow_curves([(8 * velocity / bore, stress)])
    viscous = max(rough.consistency * middle**rough.flow_index / stress.min(), 1e-3)
    bounds = np.array([[0, -15, FLOW_INDEX_RANGE[0]], [2, 25, FLOW_INDEX_RANGE[1]]])
    start = [0.9 * rough.yield_stress / stress.min(), np.log(viscous), rough.flow_index]
    start = np.clip(start, bounds[0] + 1e-3, bounds[1] - 1e-3).tolist()
    return fluid_of(least_squares(misses, start, bounds=tuple(bounds), ftol=1e-12, gtol=1e-12).x)


def _slip_flags(readings: TubeReadings, used: Mask) -> list[Notice]:
    """Flag wall slip. Without it, laminar flow gives one curve of τw against 8V/D in every bore."""
    rate, stress = readings.nominal_rate, readings.wall_stress
    bores = np.unique(readings.diameter[used]).tolist()
    gaps = {}
    for narrow, wide in combinations(bores, 2):
        first, second = (used & (readings.diameter == bore) for bore in (narrow, wide))
        gap = np.subtract(
            *(
                log_stress_at(rate[own], stress[own], rate[first | second])
                for own in (first, second)
            )
        )
        gap = gap[np.isfinite(gap)]
        if gap.size > 1:
            # Interpolation shares each point's noise with its neighbours.
            is_clear = abs(gap.mean()) > 4 * gap.std(ddof=1) / np.sqrt(gap.size)
            gaps[narrow, wide] = float(np.expm1(gap.mean())) if is_clear else 0.0
    if len(bores) > 1 and not gaps:
        message = (
            "Wall slip could not be checked, because the tubes share no range of the nominal "
            "shear rate, 8V/D."
        )
        return [Notice("slip-not-checked", message)]
    (narrow, wide), worst = max(gaps.items(), key=lambda pair: abs(pair[1]), default=((0, 0), 0))
    if abs(worst) <= _SLIP:
        return []
    cause = (
        "wall slip, which would make a wider pipe lose more than this curve says"
        if worst < 0
        else "end losses, a wrong bore or a changing sample, since wall slip would give less"
    )
    message = say(
        "At the same nominal shear rate (8V/D), the stress in the {narrow:bore} tube differs by "
        "{worst:+.0%} from that in the {wide:bore} one. That suggests {cause}.",
        narrow=narrow,
        worst=worst,
        wide=wide,
        cause=cause,
    )
    return [Notice("wall-slip" if worst < 0 else "bores-disagree", message)]


def turbulent_stresses(fluid: Fluid, readings: TubeReadings, roughness: float) -> dict[str, Floats]:
    """The wall stress of each reading, by each method."""
    walls = np.full(readings.diameter.shape, roughness)
    return {
        method: solve_wall(fluid, readings.velocity, readings.diameter, walls, method).wall_stress
        for method in TURBULENT_METHODS
    }
