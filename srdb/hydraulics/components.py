"""The parts of a pipeline, and each one's loss coefficient."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

import srdb_data
from srdb.common.errors import InputError, choose
from srdb.common.messages import Span, say

_INCH = 0.0254
_ENTRANCE_K1 = 160.0
_LONGEST_ORIFICE = 5.0  # bores; past this it is a pipe
ENTRANCES = ("flush", "borda", "rounded")
SIZE_CHANGE_STYLES = ("sudden", "rounded", "tapered")
STEEL_MODULUS = 200e9  # Pa; the stiffest wall, so it stands in for an unknown one
_PLASTIC_MODULUS = 10e9  # Pa; any wall softer than this is a plastic
_SPELLINGS = {"hdpe": "pe", "mdpe": "pe", "upvc": "pvc", "pvc-u": "pvc"}


@dataclass(frozen=True, kw_only=True)
class Component:
    """One row of a pipeline, in SI, with its bores and roughness settled.

    A first tank has a `style` (its entrance) or a `k`; a last tank has neither. A route has
    `points` of (chainage, elevation), from which its `length` and `rise` follow.
    """

    type: str
    diameter: float
    outlet_diameter: float
    roughness: float
    name: str | None = None
    notes: str | None = None
    count: int = 1
    style: str | None = None
    length: float = 0.0
    rise: float = 0.0
    level: float = 0.0
    pressure: float = 0.0
    radius_ratio: float = 0.0
    added_flow: float = 0.0
    angle: float = 180.0
    bore: float = 0.0
    thickness: float = 0.0
    head: float = 0.0
    k: float | None = None
    k1: float = 0.0
    equivalent_diameters: float = 0.0
    points: tuple[tuple[float, float], ...] = field(default=(), repr=False, hash=False)
    vented: bool = False  # a route that has an air valve at each high point
    air_valves: tuple[int, ...] = ()  # a route's, by their places among its points
    size: str | None = None
    casing_rating: float | None = None  # a pump's own, where it gives one
    rating: float | None = None
    wall: float | None = None
    modulus: float | None = None
    wave_speed: float | None = None
    closing_time: float | None = None
    inlet_bore: float | None = None  # of an air valve, or of each of a route's
    outlet_bore: float | None = None
    gas_volume: float = 0.0  # a vessel's, at the duty
    volume: float | None = None
    k_in: float = 0.0
    k_out: float = 0.0

    @property
    def is_plastic(self) -> bool:
        return (self.modulus or math.inf) < _PLASTIC_MODULUS

    @property
    def is_check_valve(self) -> bool:
        return (self.style or "").startswith("check")


class Coefficient(NamedTuple):
    """k = constant + per_reynolds / Re + per_darcy · f_Darcy."""

    constant: float = 0.0
    per_reynolds: float = 0.0
    per_darcy: float = 0.0

    def times(self, factor: float) -> "Coefficient":
        return Coefficient(*(value * factor for value in self))


class Loss(NamedTuple):
    """k on the velocity in `diameter`: `below` up to the Reynolds number `step`, then `above`."""

    diameter: float
    below: Coefficient
    above: Coefficient = Coefficient()
    step: float = math.inf

    def times(self, factor: float) -> "Loss":
        return self._replace(below=self.below.times(factor), above=self.above.times(factor))


def styles(kind: str) -> list[str]:
    return [row["style"] for row in srdb_data.table("fittings") if row["type"] == kind]


def materials() -> dict[str, str]:
    return {row["material"]: row["roughness_mm"] for row in srdb_data.table("roughness")}


def material_name(text: str) -> str:
    spelt = "-".join(text.casefold().replace("_", " ").split()).replace("galvanized", "galvanised")
    return choose(_SPELLINGS.get(spelt, spelt), materials(), "material")


def material_roughness(material: str) -> float:
    millimetres = materials()[material_name(material)]
    if not millimetres:
        raise InputError(
            say(
                "The roughness of concrete runs from {roughness:bore}, so give it as a number.",
                roughness=Span(0.9e-3, 9e-3),
            )
        )
    return float(millimetres) / 1000


def material_modulus(material: str) -> float | None:
    row = next(row for row in srdb_data.table("roughness") if row["material"] == material)
    return float(row["modulus_gpa"]) * 1e9 if row["modulus_gpa"] else None


def losses(part: Component) -> Iterator[Loss]:
    """The losses of one such component, the inlet's first."""
    bore = part.diameter
    if part.type == "tank":
        yield Loss(bore, _tank(part))
    elif part.type in ("pipe", "route"):
        yield Loss(bore, Coefficient(per_darcy=part.length / bore))
    elif part.type in ("bend", "tee", "valve"):
        # Hooper's two-K method: k = k₁/Re + k∞ (1 + 1 inch/D).
        rows = srdb_data.table("fittings")
        row = next(row for row in rows if (row["type"], row["style"]) == (part.type, part.style))
        yield Loss(
            bore, Coefficient(float(row["k_infinity"]) * (1 + _INCH / bore), float(row["k1"]))
        )
    elif part.type in ("reducer", "expander"):
        yield _size_change(bore, part.outlet_diameter, part.style, part.angle)
    elif part.type == "orifice":
        yield from _orifice(part)
    else:
        yield Loss(bore, Coefficient(part.k or 0.0, part.k1, part.equivalent_diameters))


def _tank(part: Component) -> Coefficient:
    if part.style is None:
        return Coefficient(1.0 if part.k is None else part.k)
    rows = [row for row in srdb_data.table("entrances") if row["entrance"] == part.style]
    ratios, values = (
        [float(row[key] or 0) for row in rows] for key in ("radius_ratio", "k_infinity")
    )
    return Coefficient(float(np.interp(part.radius_ratio, ratios, values)), _ENTRANCE_K1)


def _size_change(inlet: float, outlet: float, style: str | None, angle: float) -> Loss:
    """Hooper (1988), on the inlet velocity."""
    ratio = (inlet / outlet) ** 2
    sine = math.sin(math.radians(angle) / 2)
    if outlet >= inlet:
        below = Coefficient(2 * (1 - ratio**2))
        sudden = Loss(inlet, below, Coefficient(1, 0, 0.8).times((1 - ratio) ** 2), 4000)
        return sudden.times(2.6 * sine if style == "tapered" and angle <= 45 else 1)
    if style == "rounded":
        return Loss(inlet, Coefficient(0.1, 50).times(ratio**2 - 1))
    below = Coefficient(1.2, 160).times(ratio**2 - 1)
    sudden = Loss(inlet, below, Coefficient(0.6, 0, 0.48).times(ratio * (ratio - 1)), 2500)
    if style != "tapered":
        return sudden
    return sudden.times(1.6 * sine if angle < 45 else math.sqrt(sine))


def _orifice(part: Component) -> Iterator[Loss]:
    """Hooper (1988), on the pipe's velocity."""
    if part.bore >= part.diameter:
        raise InputError("An orifice's bore must be smaller than its pipe.")
    b, slenderness = (part.bore / part.diameter) ** 2, part.thickness / part.bore
    if slenderness > _LONGEST_ORIFICE:
        yield _size_change(part.diameter, part.bore, "sudden", 180)
        yield Loss(part.bore, Coefficient(per_darcy=slenderness))
        yield _size_change(part.bore, part.diameter, "sudden", 180)
        return
    thin = Loss(part.diameter, Coefficient(2.72 - b, 120 * b), Coefficient(2.72, -4000 * b), 2500)
    thickness = 0.584 + 0.0936 / (slenderness**1.5 + 0.225) if slenderness else 1
    yield thin.times((1 - b) * (b**-2 - 1) * thickness)
