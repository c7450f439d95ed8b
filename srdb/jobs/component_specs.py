"""The components of a job file, and how they join into a line."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from srdb.documents import (
    NOT_NEGATIVE,
    POSITIVE,
    Count,
    Diameter,
    Flow,
    Length,
    Number,
    Problem,
    Spec,
    checked,
    measured_in,
    one_of,
)
from srdb.errors import InputError, Notice, choose
from srdb.hydraulics.components import (
    ENTRANCES,
    SIZE_CHANGE_STYLES,
    Component,
    material_name,
    material_roughness,
    styles,
)
from srdb.hydraulics.friction import ASSUMED_ROUGHNESS, DEFAULT_ROUGHNESS, check_bore
from srdb.hydraulics.straight_pipe import check_run

_SAME_BORE = 1e-4
Coefficient = Annotated[Number, NOT_NEGATIVE]
Millimetres = Annotated[float, measured_in("diameter"), NOT_NEGATIVE]


class Part(Spec):
    type: str
    name: str | None = None
    notes: str | None = None
    count: Count = 1
    diameter: Diameter | None = None
    roughness: Millimetres | None = None
    material: Annotated[str, BeforeValidator(lambda text: material_name(str(text)))] | None = None


class Tank(Part):
    level: Annotated[Length, NOT_NEGATIVE] = 0
    pressure: Annotated[float, measured_in("pressure")] = 0
    entrance: Annotated[str, one_of(ENTRANCES, "entrance")] | None = None
    radius_ratio: Coefficient | None = None
    k: Coefficient | None = None


class Pipe(Part):
    length: Annotated[Length, POSITIVE]
    rise: Length = 0


class Bend(Part):
    style: Annotated[str, one_of(styles("bend"), "bend style")]


class Tee(Part):
    style: Annotated[str, one_of(styles("tee"), "tee style")]
    added_flow: Flow = 0


class Valve(Part):
    style: Annotated[str, one_of(styles("valve"), "valve style")]


class SizeChange(Part):
    to: Diameter
    style: Annotated[str, one_of(SIZE_CHANGE_STYLES, "style")] = "sudden"
    angle: Annotated[float, measured_in("angle"), Field(gt=0, le=180)] | None = None


class Orifice(Part):
    bore: Diameter
    thickness: Millimetres = 0


class PumpPosition(Part):
    to: Diameter | None = None
    head: Annotated[Length, NOT_NEGATIVE] = 0


class Fitting(Part):
    k: Coefficient | None = None
    k1: Coefficient | None = None
    equivalent_diameters: Coefficient | None = None
    to: Diameter | None = None


COMPONENT_SPECS: dict[str, type[Part]] = {
    "tank": Tank,
    "pipe": Pipe,
    "bend": Bend,
    "tee": Tee,
    "valve": Valve,
    "reducer": SizeChange,
    "expander": SizeChange,
    "orifice": Orifice,
    "pump": PumpPosition,
    "fitting": Fitting,
}


def checked_part(
    table: Mapping[str, Any], place: tuple[str | int, ...], problems: list[Problem]
) -> Part | None:
    try:
        kind = choose(str(table.get("type", "")), COMPONENT_SPECS, "component type")
    except InputError as error:
        problems.append(Problem((*place, "type"), str(error)))
        return None
    part = checked(COMPONENT_SPECS[kind], {**table, "type": kind}, place, problems)
    if part:
        problems += [Problem((*place, key), message) for key, message in _own_faults(part).items()]
    return part


def _own_faults(part: Part) -> dict[str, str]:
    """The faults that need no neighbour to show, by key."""
    faults = {}
    if part.count > 1 and isinstance(part, Tank | PumpPosition):
        faults["count"] = "This stands once. For several pumps, give count under [[pumps]]."
    if part.material and part.roughness is not None and part.material != "concrete":
        faults["material"] = "Give the roughness or the material, not both."
    if isinstance(part, Tank):
        if part.entrance and part.k is not None:
            faults["k"] = "Give the entrance or its k, not both."
        if (part.entrance == "rounded") != (part.radius_ratio is not None):
            faults["radius_ratio"] = "A rounded entrance needs this, and no other takes it."
    if isinstance(part, SizeChange) and (part.style == "tapered") != (part.angle is not None):
        faults["angle"] = "A tapered one needs its included angle, and no other takes it."
    if isinstance(part, Fitting) and (part.k, part.k1, part.equivalent_diameters) == (None,) * 3:
        faults["k"] = "Give k, k1 or equivalent_diameters."
    if isinstance(part, Pipe):
        try:
            check_run(part.length, part.rise)
        except InputError as error:
            faults["rise"] = str(error)
    return faults


def join(
    parts: Sequence[Part | None], atmosphere: float, problems: list[Problem]
) -> tuple[list[Component], list[Notice]]:
    """Hand each bore and roughness on to the next. None stands for a part that was refused."""
    components, notices = [], []
    bore: float | None = None
    roughness: float | None = None
    for number, part in enumerate(parts):
        if part is None:
            bore = None  # unknown from here, so that one fault does not raise many
            continue
        faults = _position_faults(part, number, parts, atmosphere)
        if bore and part.diameter and abs(part.diameter / bore - 1) > _SAME_BORE:
            faults["diameter"] = (
                f"{part.diameter * 1e3:g} mm does not match the {bore * 1e3:g} mm before it. "
                "Put a reducer or an expander between them."
            )
            bore = None
        bore = bore or part.diameter
        try:
            if part.roughness is not None or part.material:
                roughness = (
                    material_roughness(part.material or "")
                    if part.roughness is None
                    else part.roughness
                )
            if bore:
                check_bore(bore, roughness or 0)
        except InputError as error:
            faults["material" if part.material else "roughness"], roughness = str(error), 0
        if roughness is None and (
            isinstance(part, Pipe | SizeChange)
            or (isinstance(part, Fitting) and part.equivalent_diameters)
        ):
            notices = [ASSUMED_ROUGHNESS]
        if bore:
            faults |= _bore_faults(part, bore)
            components.append(
                _component(
                    part, bore, DEFAULT_ROUGHNESS if roughness is None else roughness, number == 0
                )
            )
        problems += [Problem(("components", number, key), text) for key, text in faults.items()]
        bore = getattr(part, "to", None) or bore
    if parts and parts[0] and parts[0].type != "tank":
        message = (
            "The line starts with no tank: it is fed as from an open one at level zero, with no "
            "entrance loss."
        )
        notices.append(Notice("no-inlet-tank", message))
    return components, notices


def _position_faults(
    part: Part, number: int, parts: Sequence[Part | None], atmosphere: float
) -> dict[str, str]:
    faults = {}
    if number == 0 and part.diameter is None:
        faults["diameter"] = "The first component needs the pipe's diameter."
    if isinstance(part, PumpPosition) and any(
        isinstance(other, PumpPosition) for other in parts[:number]
    ):
        faults["type"] = "A line has one pump position. Put pumps in series under [[pumps]]."
    if isinstance(part, Tank):
        if 0 < number < len(parts) - 1:
            faults["type"] = "A tank must be first or last."
        elif number and (part.entrance or part.k is not None):
            faults["entrance" if part.entrance else "k"] = "Only the first tank has an entrance."
        if part.pressure <= -atmosphere:
            faults["pressure"] = "This gauge pressure is below a perfect vacuum."
    return faults


def _bore_faults(part: Part, bore: float) -> dict[str, str]:
    inlet = f"the {bore * 1e3:g} mm before it"
    if isinstance(part, Orifice) and part.bore >= bore:
        return {"bore": f"This must be smaller than {inlet}."}
    if isinstance(part, SizeChange) and not (
        part.to < bore if part.type == "reducer" else part.to > bore
    ):
        return {
            "to": f"This must be {'smaller' if part.type == 'reducer' else 'larger'} than {inlet}."
        }
    return {}


def _component(part: Part, bore: float, roughness: float, is_first: bool) -> Component:
    values = {key: value for key, value in vars(part).items() if value is not None}
    values.pop("material", None)
    if isinstance(part, Tank) and is_first and part.k is None:
        values["style"] = values.pop("entrance", "flush")
    values.pop("entrance", None)
    values |= {"diameter": bore, "outlet_diameter": values.pop("to", bore), "roughness": roughness}
    return Component(**values)
