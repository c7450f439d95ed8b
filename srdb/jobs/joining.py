"""How a job's components join into a line: each takes its bore and its pipe from the one before."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.documents import Place, Problem
from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.hydraulics.components import Component, material_modulus, material_roughness
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS, DEFAULT_ROUGHNESS, check_bore
from srdb.hydraulics.sizes import PipeSize
from srdb.jobs.air_valves import at_chainages
from srdb.jobs.component_specs import (
    Fitting,
    Orifice,
    Part,
    Pipe,
    PumpPosition,
    Route,
    SizeChange,
    Tank,
)

_SAME_BORE = 1e-4
_ROUNDED_BORE = 5e-3  # a size's bore, as someone would type it
_WALL_KEYS = ("rating", "wall", "modulus", "wave_speed")
CARRIED_KEYS = ("diameter", "size", "material", "roughness", *_WALL_KEYS)


@dataclass(frozen=True)
class _Carried:
    """What one component hands on. None is unknown."""

    bore: float | None = None
    roughness: float | None = None
    size: PipeSize | None = None
    rating: float | None = None
    wall: float | None = None
    modulus: float | None = None
    wave_speed: float | None = None
    rating_is_a_fittings: bool = False  # lent to the pipe after it, which had none

    def sized(self, size: PipeSize) -> "_Carried":
        if size == self.size:
            return replace(self, rating=min(filter(None, [self.rating, size.rating]), default=None))
        roughness, modulus = material_roughness(size.material), material_modulus(size.material)
        return _Carried(size.bore, roughness, size, size.rating, size.wall, modulus)

    def unsized(self) -> "_Carried":
        """A size's wall and rating do not pass to another pipe, as those given outright do."""
        if self.size is None:
            return self
        rating = None if self.rating == self.size.rating else self.rating
        wall = None if self.wall == self.size.wall else self.wall
        return replace(self, size=None, rating=rating, wall=wall)

    def entering(self, part: Part) -> "_Carried":
        pipe = self.sized(part.size) if part.size else self
        if part.material:
            pipe = pipe.own_rating_only()
            is_other = not part.size and pipe.size and pipe.size.material != part.material
            pipe = replace(
                pipe.unsized() if is_other else pipe, modulus=material_modulus(part.material)
            )
        if part.roughness is not None:
            pipe = replace(pipe, roughness=part.roughness)
        elif part.material:
            pipe = replace(pipe, roughness=material_roughness(part.material))
        given = {key: getattr(part, key) for key in _WALL_KEYS if getattr(part, key) is not None}
        if part.wall or part.modulus or (self.modulus and pipe.modulus != self.modulus):
            pipe = replace(pipe, wave_speed=None)  # it was another pipe's
        if part.rating:
            given["rating_is_a_fittings"] = False
        return replace(pipe, bore=pipe.bore or part.diameter, **given)

    def own_rating_only(self) -> "_Carried":
        return replace(self, rating=None) if self.rating_is_a_fittings else self

    def leaving(self, part: Part, before: "_Carried") -> "_Carried":
        """A valve's or a pump's rating never raises that of the pipe."""
        pipe = self
        if part.rating and not isinstance(part, Tank | Pipe | Route | SizeChange):
            own = before.sized(part.size) if part.size else before
            lent = own.rating is None or own.rating_is_a_fittings
            rating = min(part.rating, own.rating or part.rating)
            pipe = replace(pipe, rating=rating, rating_is_a_fittings=lent)
        outlet = getattr(part, "to", None)
        if isinstance(outlet, PipeSize):
            return pipe.sized(outlet)
        if outlet in (None, pipe.bore):
            return pipe
        if isinstance(part, SizeChange):
            pipe = pipe.own_rating_only()
        return replace(pipe.unsized(), bore=outlet)


def join(
    parts: Sequence[Part | None],
    atmosphere: float,
    problems: list[Problem],
    place: Place = ("components",),
) -> tuple[list[Component], list[Notice]]:
    """None stands for a part that was refused."""
    components, notices = list[Component](), list[Notice]()
    pipe = _at_inlet(parts, problems, place)
    for number, part in enumerate(parts):
        if part is None:
            pipe = replace(pipe, bore=None)  # so that one fault does not raise many
            continue
        faults = _position_faults(part, number, parts, atmosphere)
        own = part.size.bore if part.size else part.diameter
        if pipe.bore and own:
            if abs(own / pipe.bore - 1) > (_ROUNDED_BORE if part.size or pipe.size else _SAME_BORE):
                faults["size" if part.size else "diameter"] = say(
                    "{own:bore.5} does not match the {bore:bore.5} before it. Put a reducer "
                    "or an expander between them.",
                    own=own,
                    bore=pipe.bore,
                )
                pipe = replace(pipe, bore=own)
            elif part.size and pipe.bore:
                _take_exact_bore(components, pipe.bore, own)
        before = pipe
        try:
            pipe = pipe.entering(part)
            if pipe.bore:
                check_bore(pipe.bore, pipe.roughness or 0)
        except InputError as error:
            faults["material" if part.material else "roughness"] = str(error)
            pipe = replace(pipe, bore=pipe.bore or own, roughness=0)
        is_rough = isinstance(part, Pipe | Route | SizeChange) or (
            isinstance(part, Fitting) and part.equivalent_diameters
        )
        if pipe.roughness is None and is_rough:
            notices = [ASSUMED_ROUGHNESS]
        after = pipe.leaving(part, before)
        if pipe.bore and after.bore:
            faults |= _bore_faults(part, pipe.bore, after.bore)
            components.append(_component(part, pipe, after.bore, number == 0))
        problems += [Problem((*place, number, key), text) for key, text in faults.items()]
        pipe = after
    return components, notices


def _at_inlet(parts: Sequence[Part | None], problems: list[Problem], place: Place) -> _Carried:
    """The components before the first that gives a bore or a size take it from that one."""
    lengths = []
    for part in parts:
        if part is None:
            return _Carried()
        if part.size or part.diameter:
            return _Carried().sized(part.size) if part.size else _Carried(part.diameter)
        lengths.append(np.inf if isinstance(part, Route) else getattr(part, "length", 0))
        if getattr(part, "to", None):
            break
    if lengths:
        message = "The line needs the pipe's diameter, or its size."
        problems.append(Problem((*place, int(np.argmax(lengths)), "diameter"), message))
    return _Carried()


def _take_exact_bore(components: list[Component], typed: float, exact: float) -> None:
    """Back along the run that was given a size's bore in round figures."""
    for number in reversed(range(len(components))):
        part = components[number]
        inlet = exact if part.diameter == typed else part.diameter
        components[number] = replace(part, diameter=inlet, outlet_diameter=exact)
        if part.diameter != typed:
            return


def _position_faults(
    part: Part, number: int, parts: Sequence[Part | None], atmosphere: float
) -> dict[str, str]:
    faults = {}
    if isinstance(part, PumpPosition) and any(
        isinstance(other, PumpPosition) for other in parts[:number]
    ):
        faults["type"] = say(
            "A line has one pump position. Put pumps in series under {table.pumps}."
        )
    if isinstance(part, Tank):
        if 0 < number < len(parts) - 1:
            faults["type"] = "A tank must be first or last."
        elif number and (part.entrance or part.k is not None):
            faults["entrance" if part.entrance else "k"] = "Only the first tank has an entrance."
        if part.pressure <= -atmosphere:
            faults["pressure"] = "This gauge pressure is below a perfect vacuum."
    return faults


def _bore_faults(part: Part, bore: float, outlet: float) -> dict[str, str]:
    inlet = say("the {bore:bore} before it", bore=bore)
    if isinstance(part, Orifice) and part.bore >= bore:
        return {"bore": say("This must be smaller than {inlet}.", inlet=inlet)}
    for key in ("inlet_bore", "outlet_bore"):
        if (getattr(part, key, None) or 0) > bore:
            return {key: say("This cannot be larger than the pipe's {bore:bore}.", bore=bore)}
    if part.type == "reducer" and outlet >= bore:
        return {"to": say("This must be smaller than {inlet}.", inlet=inlet)}
    if part.type == "expander" and outlet <= bore:
        return {"to": say("This must be larger than {inlet}.", inlet=inlet)}
    return {}


def _component(part: Part, pipe: _Carried, outlet: float, is_first: bool) -> Component:
    values = {key: value for key, value in vars(part).items() if value is not None}
    if isinstance(part, Tank) and is_first and part.k is None:
        values["style"] = part.entrance or "flush"
    if isinstance(part, Route) and part.points:
        if part.air_valves is not None:
            points, valves = at_chainages(part.points, part.air_valves)
            values |= {"points": points, "air_valves": valves, "vented": False}
        across, up = np.diff(np.array(part.points), axis=0).T
        values |= {"length": float(np.hypot(across, up).sum()), "rise": float(up.sum())}
    if isinstance(part, PumpPosition):
        values["casing_rating"] = part.rating
    levels = ("elevation", "end_elevation", "rise_from_nodes", "continues")
    for key in ("material", "entrance", "to", "file", "decimal", *levels):
        values.pop(key, None)
    values |= {key: getattr(pipe, key) for key in _WALL_KEYS}
    values |= {
        "diameter": pipe.bore,
        "outlet_diameter": outlet,
        "roughness": DEFAULT_ROUGHNESS if pipe.roughness is None else pipe.roughness,
        "size": pipe.size and pipe.size.name,
    }
    return Component(**values)
