"""The components of a job file, each on its own."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from srdb.common import limits
from srdb.common.documents import (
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
from srdb.common.errors import InputError, about, choose
from srdb.common.messages import Span, by_medium, say
from srdb.common.units import quantity
from srdb.hydraulics.components import (
    ENTRANCES,
    SIZE_CHANGE_STYLES,
    material_name,
    styles,
)
from srdb.hydraulics.sizes import PipeSize, names_a_size, pipe_size
from srdb.hydraulics.straight_pipe import check_run
from srdb.jobs.air_valves import is_on_route

Coefficient = Annotated[Number, NOT_NEGATIVE]
Millimetres = Annotated[float, measured_in("diameter"), NOT_NEGATIVE]
Pressure = Annotated[float, measured_in("pressure"), POSITIVE]
Volume = Annotated[float, measured_in("volume"), POSITIVE]
Seconds = Annotated[float, measured_in("time"), NOT_NEGATIVE]
Size = Annotated[PipeSize, PlainValidator(lambda text: pipe_size(str(text)))]


def _outlet(given: Any) -> float | PipeSize:
    if names_a_size(given):
        return pipe_size(given)
    if (bore := quantity(given, "diameter")) <= 0:
        raise InputError("This must be above zero.")
    return bore


def _points(given: Any) -> tuple[tuple[float, float], ...]:
    from srdb.readers.routes.route import checked_points

    if not isinstance(given, list) or any(not isinstance(p, list) or len(p) != 2 for p in given):
        raise InputError("Give them as [[chainage, elevation], [chainage, elevation], ...].")
    points = []
    for number, point in enumerate(given[: limits.ROUTE_POINTS + 1], 1):
        with about(f"row {number}"):
            points.append([quantity(value, "length") for value in point])
    return checked_points(points + given[len(points) :], lambda number: f"row {number + 1}")


Outlet = Annotated[float | PipeSize, PlainValidator(_outlet)]


class Part(Spec):
    type: str
    name: str | None = None
    notes: str | None = None
    count: Count = 1
    diameter: Diameter | None = None
    roughness: Millimetres | None = None
    material: Annotated[str, BeforeValidator(lambda text: material_name(str(text)))] | None = None
    size: Size | None = None
    rating: Pressure | None = None
    wall: Diameter | None = None
    modulus: Annotated[Pressure, Field(ge=1e6)] | None = None
    wave_speed: Annotated[float, measured_in("velocity"), POSITIVE] | None = None


class Tank(Part):
    elevation: Length | None = None
    level: Annotated[Length, NOT_NEGATIVE] = 0
    pressure: Annotated[float, measured_in("pressure")] = 0
    entrance: Annotated[str, one_of(ENTRANCES, "entrance")] | None = None
    radius_ratio: Coefficient | None = None
    k: Coefficient | None = None


class Pipe(Part):
    length: Annotated[Length, POSITIVE]
    rise: Length = 0
    end_elevation: Length | None = None
    rise_from_nodes: bool = False


class AirValve(Part):
    inlet_bore: Diameter | None = None
    outlet_bore: Millimetres | None = None


class Vessel(Part):
    gas_volume: Volume
    volume: Volume | None = None
    k_in: Coefficient = 0
    k_out: Coefficient = 0


class Route(AirValve):
    """By the time that it is checked, `with_points` has read any `file` into `points`."""

    points: Annotated[tuple[tuple[float, float], ...], PlainValidator(_points)] | None = None
    file: str | None = None
    decimal: str | None = None
    vented: bool = True
    continues: bool = False
    air_valves: tuple[Length, ...] | None = None


class Bend(Part):
    style: Annotated[str, one_of(styles("bend"), "bend style")]


class Tee(Part):
    style: Annotated[str, one_of(styles("tee"), "tee style")]
    added_flow: Flow = 0


class Valve(Part):
    style: Annotated[str, one_of(styles("valve"), "valve style")]
    closing_time: Seconds | None = None


class SizeChange(Part):
    to: Outlet
    style: Annotated[str, one_of(SIZE_CHANGE_STYLES, "style")] = "sudden"
    angle: Annotated[float, measured_in("angle"), Field(gt=0, le=180)] | None = None


class Orifice(Part):
    bore: Diameter
    thickness: Millimetres = 0


class PumpPosition(Part):
    to: Outlet | None = None
    head: Annotated[Length, NOT_NEGATIVE] = 0


class Fitting(Part):
    k: Coefficient | None = None
    k1: Coefficient | None = None
    equivalent_diameters: Coefficient | None = None
    to: Outlet | None = None
    closing_time: Seconds | None = None


COMPONENT_SPECS: dict[str, type[Part]] = {
    "tank": Tank,
    "pipe": Pipe,
    "route": Route,
    "bend": Bend,
    "tee": Tee,
    "valve": Valve,
    "air-valve": AirValve,
    "vessel": Vessel,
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
        faults["count"] = say(
            "A line has only one of these. For several pumps, give their count under {table.pumps}."
        )
    if part.size and part.diameter:
        faults["size"] = "Give the diameter or the size, not both."
    if isinstance(part, Route):
        if part.count > 1:
            faults["count"] = "A route cannot be repeated. Remove its count."
        if not part.points:
            faults["points"] = by_medium(
                "Give the points, as [[chainage, elevation], ...], or a file.",
                "Give the survey's chainages and elevations.",
            )
        elif off := [c for c in part.air_valves or () if not is_on_route(part.points, c)]:
            faults["air_valves"] = say(
                "The route runs from chainage {ends:length.6}, so it cannot have an air valve at "
                "{chainages:length.6}.",
                ends=Span(part.points[0][0], part.points[-1][0]),
                chainages=off,
            )
    if part.material and part.roughness is not None and part.material != "concrete":
        faults["material"] = "Give the roughness or the material, not both."
    if isinstance(part, Tank):
        if part.entrance and part.k is not None:
            faults["k"] = "Give the entrance or its k, not both."
        if (part.entrance == "rounded") != (part.radius_ratio is not None):
            faults["radius_ratio"] = "Give this for a rounded entrance, and for no other kind."
    if isinstance(part, SizeChange) and (part.style == "tapered") != (part.angle is not None):
        faults["angle"] = "Give the included angle for the tapered style, and for no other."
    if isinstance(part, Fitting) and (part.k, part.k1, part.equivalent_diameters) == (None,) * 3:
        faults["k"] = say("Give k, k1 or {key.equivalent_diameters}.")
    if isinstance(part, Vessel) and part.volume and part.volume <= part.gas_volume:
        faults["volume"] = say(
            "This is the whole vessel, so it must be larger than its {key.gas_volume}."
        )
    if isinstance(part, Pipe):
        has_rise, has_end = "rise" in part.model_fields_set, part.end_elevation is not None
        if has_rise + has_end + part.rise_from_nodes > 1:
            faults["rise" if has_rise else "end_elevation"] = say(
                "Give only one of {key.rise}, {key.end_elevation} and {key.rise_from_nodes}."
            )
        try:
            check_run(part.length, part.rise)
        except InputError as error:
            faults["rise"] = str(error)
    return faults
