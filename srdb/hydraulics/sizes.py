"""Pipes as they are bought: 'PE100 180 SDR17', 'steel 6 in sch40'."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

import srdb_data
from srdb.common.errors import InputError, listed
from srdb.common.messages import say
from srdb.hydraulics.components import material_roughness

_EXAMPLES = "'PE100 180 SDR17', 'PVC 160 SDR26', 'steel 6 in sch40' or 'PE 6 in DR11'"
_MATERIALS = {
    r"(?:hd|md)?pe ?-?(?P<grade>100|80)?(?:-rc)?(?!\d)": "pe",
    r"u?pvc(?:-u)?": "pvc",
    r"(?:carbon )?steel": "commercial-steel",
    r"stainless(?: steel)?": "stainless-steel",
}
_SERIES = re.compile(
    r"(?P<kind>s?dr|pn|sch(?:edule)?\.?) ?-?(?P<value>\d+\.?\d*s?)|\b(std|xxs|xs)\b"
)
_INCHES = re.compile(r'(?:nps ?)?(?:(\d+\.?\d*)[ -]?)??(?:(\d)/(\d))? ?(?:in|inch|"|″)')
_MILLIMETRES = re.compile(r"(?:od|dn|d)? ?(\d+) ?(?:mm)?")
_USUAL_RATIOS = (6, 7.4, 9, 11, 13.6, 17, 21, 26, 33, 41)


@dataclass(frozen=True)
class PipeSize:
    """In m and Pa. `nominal` is the diameter in its name, and `rating` is at 20 °C, if known."""

    name: str
    material: str
    nominal: float
    bore: float
    wall: float
    rating: float | None = None


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(srdb_data.text("pipe-sizes.toml"))


def names_a_size(value: object) -> bool:
    return isinstance(value, str) and value.strip()[:1].isalpha()


def pipe_size(text: str) -> PipeSize:
    """The standard pipe that a name stands for.

    >>> found = pipe_size("PE100 180 SDR17")
    >>> round(found.bore, 4), found.rating
    (0.1588, 1000000.0)
    """
    sizes, nominal = _parse(text)
    if nominal is None:
        raise InputError(f"'{text}' gives no diameter. Write it like {_EXAMPLES}.")
    nearest = sorted(sizes, key=lambda size: abs(size.nominal - nominal))
    if abs(nearest[0].nominal - nominal) > 1e-6:
        raise InputError(
            say(
                "'{text}' is not a standard size. The nearest are {sizes}.",
                text=text,
                sizes=listed(
                    say("{name} (bore {bore:bore})", name=size.name, bore=size.bore)
                    for size in nearest[:2]
                ),
            )
        )
    return nearest[0]


def catalogue(text: str) -> list[PipeSize]:
    """Every size of a series: a size's name without its diameter, as 'PE100 SDR17'."""
    sizes, nominal = _parse(text)
    if nominal is not None:
        raise InputError(
            f"Name a range of pipe sizes without a diameter, like 'PE100 SDR17', and not '{text}'."
        )
    return sizes


def _parse(text: str) -> tuple[list[PipeSize], float | None]:
    """Read a name such as 'PE100 180 SDR17': all the sizes of its series, and the nominal
    diameter that it gives, if any, in m.
    """
    words = " ".join(text.casefold().split())
    found = [(m, name) for form, name in _MATERIALS.items() if (m := re.match(form, words))]
    series = _SERIES.search(words)
    if not found or not series:
        raise InputError(f"'{text}' is not a pipe size. Write it like {_EXAMPLES}.")
    start, material = found[0]
    grade = start.groupdict().get("grade")
    diameter = f"{words[start.end() : series.start()]} {words[series.end() :]}".strip(" ,")
    kind, value = series["kind"] or "sch", series["value"] or series[0]
    inches = _INCHES.fullmatch(diameter)
    millimetres = _MILLIMETRES.fullmatch(diameter)
    # Schedules, such as 'sch 40' or '10S', are of pipes sized in inches.
    is_metric = material in ("pe", "pvc") and not kind.startswith("sch") and value[-1] != "s"
    if millimetres and is_metric:
        return _metric(material, grade, kind, float(value)), int(millimetres[1]) / 1000
    if not diameter and is_metric and kind != "dr":
        return _metric(material, grade, kind, float(value)), None
    if diameter and not inches:
        raise InputError(f"The diameter in '{text}' is unclear. Write it like {_EXAMPLES}.")
    nominal = None
    whole, numerator, denominator = inches.group(1, 2, 3) if inches else (None, None, None)
    if whole or numerator:
        fraction = int(numerator or 0) / max(int(denominator or 1), 1)
        nominal = 0.0254 * (float(whole or 0) + fraction)
    return _inch(material, kind, value), nominal


def _metric(material: str, grade: str | None, kind: str, value: float) -> list[PipeSize]:
    """The metric plastic pipes of one standard dimension ratio (SDR), or one pressure class
    (PN).

    The bore is the outside diameter × (1 − 2/SDR). For PE, the class in bar is 16 × the grade's
    minimum required strength in MPa, over (SDR − 1).
    """
    strength = _tables()["strength"].get(f"{material}{grade}")
    ratio, rating = value, None
    if kind == "pn":
        if not strength:
            raise InputError(
                "A pressure class (PN) gives the wall thickness only for PE80 and PE100. Give "
                "the SDR."
            )
        ratio = min(_USUAL_RATIOS, key=lambda usual: abs(16 * strength / (usual - 1) - value))
        if abs(16 * strength / (ratio - 1) - value) > 0.07 * value:
            raise InputError(f"No usual SDR of PE{grade} gives PN{value:g}. Give the SDR.")
    if not 5 <= ratio <= 65:
        raise InputError(f"No pipe has an SDR of {ratio:g}. Check the size.")
    if strength:
        rating = 16e5 * strength / (ratio - 1)
        rating = min(rating, value * 1e5) if kind == "pn" else rating
    return [
        PipeSize(
            f"{material.upper()}{grade or ''} {outside} SDR{ratio:g}",
            material,
            outside / 1000,
            outside / 1000 * (1 - 2 / ratio),
            outside / 1000 / ratio,
            rating,
        )
        for outside in _tables()["metric"]["outside"]
    ]


def _inch(material: str, kind: str, value: str) -> list[PipeSize]:
    """Iron pipe sizes (IPS), in every material."""
    from fluids.piping import schedule_lookup

    by_schedule = kind.startswith("sch")
    digits = value.replace(".", "").upper()
    if material == "pe":
        key = None if by_schedule else f"DR{digits}F2619IPS"
    elif material == "pvc":
        key = f"{digits}D1785" if by_schedule else f"DR{digits}D2241"
    else:
        key = digits if by_schedule else None
    series = f"sch{value.upper()}" if by_schedule else f"DR{value}"
    label = material.removeprefix("commercial-").removesuffix("-steel")
    label = label.upper() if material in ("pe", "pvc") else label
    if kind == "pn" or key not in schedule_lookup:
        raise InputError(f"No inch sizes of {label} {kind}{value} are known. Give the diameter.")
    inches, bores, _, walls = schedule_lookup[key]
    return [
        PipeSize(f"{label} {size:g} in {series}", material, size * 0.0254, bore / 1e3, wall / 1e3)
        for size, bore, wall in zip(inches, bores, walls, strict=True)
    ]


def bore_and_roughness(
    diameter: float | None, size: str | None, roughness: float | None, material: str | None
) -> tuple[float, float | None]:
    """The bore and roughness of a pipe that is given by its bore or its size. A roughness or a
    material overrides the size's own.
    """
    if size:
        bought = pipe_size(size)
        diameter, material = bought.bore, material or bought.material
    if roughness is None and material:
        roughness = material_roughness(material)
    return diameter or 0.0, roughness
