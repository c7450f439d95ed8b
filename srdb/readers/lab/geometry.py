"""Viscometer geometries: from speed and torque to shear rate and stress."""

import math
import re
from dataclasses import dataclass

import numpy as np

import srdb_data
from srdb.common.errors import InputError, Notice, about, choose, suggestion
from srdb.common.messages import say
from srdb.common.records import quality_flag
from srdb.common.units import counted, quantity, require_positive
from srdb_fitting.arrays import Floats
from srdb_fitting.flow_curves import usable

RADIANS_PER_RPM = 2 * math.pi / 60
DIMENSIONS = {
    "coaxial": ("bob", "cup", "length", "end-factor"),
    "coaxial-iso": ("bob", "cup", "length", "end-factor"),
    "vane": ("diameter", "height", "cup"),
    "cone": ("diameter", "angle"),
    "plates": ("diameter", "gap"),
}


@dataclass(frozen=True)
class Geometry:
    """Newtonian conversion constants. A reading is a dial degree or a percent of full torque."""

    name: str
    rate_per_rpm: float
    stress_per_torque: float | None = None
    stress_per_reading: float | None = None
    radius_ratio: float | None = None  # cup over bob, where the wide-gap correction applies
    reading_range: tuple[float, float] | None = None
    is_plates: bool = False

    def stress(self, speed: Floats, load: Floats, *, is_reading: bool) -> Floats:
        factor = self.stress_per_reading if is_reading else self.stress_per_torque
        if factor is None:
            held, needed = (
                ("dial or % readings", "torque") if is_reading else ("torque", "% torque")
            )
            raise InputError(f"The file holds {held}, but the geometry {self.name} needs {needed}.")
        if not self.is_plates:
            return load * factor
        # Parallel plates need the Weissenberg-Rabinowitsch correction: τ ∝ 3 + d ln M / d ln Ω.
        keep = usable(speed, load)
        levels, group = np.unique(np.log(speed[keep]), return_inverse=True)
        if levels.size < 2:
            raise InputError(
                "Parallel plates need readings at two speeds or more, because the stress depends "
                "on the slope of torque against speed."
            )
        slope = np.ones(speed.size)
        log_torque = np.bincount(group, np.log(load[keep])) / np.bincount(group)
        slope[keep] = np.gradient(log_torque, levels)[group]
        return load * factor * (3 + slope)


def _spindles() -> dict[str, tuple[dict[str, str], dict[str, str]]]:
    return {
        f"brookfield-{spring['model']}-{row['spindle']}": (spring, row)
        for spring in srdb_data.table("springs")
        for row in srdb_data.table("spindles")
    }


def named_geometries() -> list[str]:
    return [*(row["name"] for row in srdb_data.table("cylinders")), *_spindles()]


def find_geometry(text: str) -> Geometry:
    """A named geometry, or a custom one such as 'cone:diameter=50,angle=1' (mm, degrees)."""
    name = text.strip().casefold()
    kind, _, sizes = name.partition(":")
    if kind in DIMENSIONS:
        with about(f"Geometry '{text}'"):
            return _custom(name, kind, sizes)
    for row in srdb_data.table("cylinders"):
        if row["name"] == name:
            bob, gap, length = (
                float(row[f"{k}_mm"]) / 1e3 for k in ("bob_radius", "gap", "length")
            )
            dial = float(row["pa_per_degree"]) if row["pa_per_degree"] else None
            return _cylinders(name, bob, bob + gap, length * float(row["end_factor"]), dial)
    if re.fullmatch(r"brookfield-(\w\w-)?(lv|rv|ha|hb)-?\d+", name):
        raise InputError(
            "A Brookfield disc spindle has no defined shear rate, so it gives no flow curve. "
            "Measure with a small-sample (SC4) or UL adapter."
        )
    spindles = _spindles()
    if name not in spindles:
        names = [*named_geometries(), *DIMENSIONS, "tube"]
        raise InputError(f"Unknown geometry '{text}'. {suggestion(name, names)}")
    spring, row = spindles[name]
    rate = float(row["shear_rate_constant"])
    # cP = % × TK × SMC × 100/rpm, and τ = viscosity × SRC × rpm.
    stress = 0.1 * float(spring["torque_constant"]) * float(row["multiplier"]) * rate
    return Geometry(name, rate, stress_per_reading=stress, reading_range=(10, 100))


def _custom(name: str, kind: str, text: str) -> Geometry:
    size = {"end-factor": 1.0}
    for part in filter(None, text.split(",")):
        key, _, value = part.partition("=")
        key = choose(key, DIMENSIONS[kind], "dimension")
        size[key] = quantity(value, {"angle": "angle", "end-factor": "number"}.get(key, "diameter"))
        require_positive(key, size[key])
    if missing := [key for key in DIMENSIONS[kind] if key not in size]:
        raise InputError(
            f"Give {', '.join(f'{key}=…' for key in missing)}. Sizes are in mm, and those of a "
            "bob or a cup are diameters."
        )
    radius = size.get("bob", size.get("diameter", 0)) / 2
    if kind == "cone":
        rate = RADIANS_PER_RPM / math.radians(size["angle"])
        return Geometry(name, rate, 3 / (2 * math.pi * radius**3))
    if kind == "plates":
        rate = RADIANS_PER_RPM * radius / size["gap"]
        return Geometry(name, rate, 1 / (2 * math.pi * radius**3), is_plates=True)
    if size["cup"] <= 2 * radius:
        raise InputError("The cup must be wider than the bob or vane that turns in it.")
    if kind == "vane":
        # τ = 2M/(πD³(H/D + 1/3)) is a cylinder that is longer by D/3.
        return _cylinders(name, radius, size["cup"] / 2, size["height"] + size["diameter"] / 3)
    at_bob = _cylinders(name, radius, size["cup"] / 2, size["length"] * size["end-factor"])
    if kind == "coaxial":
        return at_bob
    scale = (1 + (2 * radius / size["cup"]) ** 2) / 2
    return Geometry(name, at_bob.rate_per_rpm * scale, (at_bob.stress_per_torque or 0) * scale)


def _cylinders(
    name: str, bob: float, cup: float, length: float, dial: float | None = None
) -> Geometry:
    rate = 2 * RADIANS_PER_RPM / (1 - (bob / cup) ** 2)
    return Geometry(name, rate, 1 / (2 * math.pi * bob**2 * length), dial, cup / bob)


def shear_rates(
    geometry: Geometry, speed: Floats, stress: Floats, *, wide_gap: bool
) -> tuple[Floats, list[Notice]]:
    """Newtonian rates, or with `wide_gap` those of the Herschel-Bulkley fluid that fits."""
    rate = speed * geometry.rate_per_rpm
    keep = usable(speed, stress)
    if geometry.radius_ratio is None or np.unique(speed[keep]).size < 4:
        if wide_gap:
            raise InputError(
                say(
                    "{flag.wide_gap} needs coaxial cylinders or a vane, and readings at four "
                    "speeds or more."
                )
            )
        return rate, []
    from srdb_fitting.wide_gap import bob_shear_rates

    exact, partly = bob_shear_rates(
        speed[keep] * RADIANS_PER_RPM, stress[keep], geometry.radius_ratio
    )
    notices = []
    change = float(np.abs(exact / rate[keep] - 1).max())
    if wide_gap:
        rate[keep] = exact
    elif change > 0.1:
        message = say(
            "These shear rates assume a Newtonian fluid. The wide-gap correction, which allows "
            "for the yield stress, would change them by up to {change:.0%}.",
            change=change,
        )
        notices.append(quality_flag("wide-gap", message))
    if partly:
        message = say(
            "At {speeds} the gap is only partly sheared: the sludge next to the cup stays below "
            "its yield stress.",
            speeds=counted(partly, "speed"),
        )
        notices.append(quality_flag("partly-sheared", message))
    return rate, notices
