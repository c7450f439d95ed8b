"""Put an unknown word into a heading of each kind of file. No number may change in silence."""

import numpy as np
import pytest

import srdb
from srdb.readers.lab.lab_file import read_content
from srdb.readers.logs.plant_log import parse_log
from srdb.readers.pumps.pump_curve import parse_pump_curve
from srdb.readers.routes.route import parse_route

RATES = np.geomspace(2, 400, 6).round(1)
STRESSES = (4 + 0.9 * RATES**0.5).round(2)
FLOWS = np.array([10, 40, 90, 130, 160, 200])
PLACES = np.array([0, 120, 310, 420, 700, 950])
LEVELS = np.array([52.1, 53.4, 57.9, 55.0, 58.2, 61.3])
# Each column is a name, a unit and its values. None is in the unit that would be assumed.
TABLES = {
    "lab": [
        ("Shear rate", "1/s", RATES),
        ("Shear stress", "psf", STRESSES),
        ("Temperature", "°F", [59] * 6),
        ("DS", "g/kg", [42] * 6),
    ],
    "lab, by viscosity": [
        ("Shear rate", "1/s", RATES),
        ("Viscosity", "cP", (STRESSES / RATES * 1e3).round(1)),
        ("Density", "g/cm3", [1.02] * 6),
    ],
    "pump": [
        ("Flow", "gpm", FLOWS),
        ("Head", "ft", [90, 88, 80, 70, 60, 41]),
        ("Efficiency", "%", [20, 45, 66, 72, 70, 58]),
        ("NPSHr", "ft", [4, 5, 7, 9, 12, 17]),
    ],
    "route": [("Chainage", "ft", PLACES), ("Invert", "ft", LEVELS), ("Ground", "ft", LEVELS + 4)],
    "route, by coordinates": [
        ("Easting", "ft", PLACES + 5000),
        ("Northing", "ft", PLACES[::-1] + 7000),
        ("Elevation", "ft", LEVELS),
    ],
    "log": [
        ("Flow", "m3/h", FLOWS),
        ("Pressure", "psi", [21, 24, 29, 33, 38, 44]),
        ("Temperature", "°F", [59] * 6),
        ("DS", "g/kg", [42] * 6),
        ("Receiving level", "ft", [9] * 6),
    ],
}
NO_UNIT = ["{word} {name}", "{word}", "{word} ({unit})"]
SHAPES = [
    "{name} {word} ({unit})",
    "{word} {name} ({unit})",
    "{name} ({unit}) {word}",
    "{name} ({word} {unit})",
    "{name} ({unit} {word})",
    "{name} ({unit}/{word})",
    "{name} ({word}/{unit})",
    "{name} ({unit}, {word})",
    "{name} ({unit}) [{word}]",
    "{name} [{word}] ({unit})",
    "{name} ({word})",
    "{name} [{word}]",
    "{name} {word}",
    "{name}_{word}",
    "{name}, {word}",
    "{name} in {word}",
    "{name} / {word}",
    "{name}_{unit}_{word}",
    "{name} {unit} {word}",
    *NO_UNIT,
    "{name}\n{word}",
    "{name}\n({word})",
    "{name} {word}\n{unit}",
    "{name}\n{unit} {word}",
]


def read(kind, content):
    """The numbers as text, and all that the user is told."""
    if kind.startswith("lab"):
        file = read_content(content, "file")
        curves = file.curves
        numbers = [(c.shear_rate, c.shear_stress, c.temperature, c.details) for c in curves]
        return repr(numbers), [*file.warnings, *(own for c in curves for own in c.warnings)]
    if kind == "log":
        log = parse_log(content, "file")
        numbers = (log.flow, log.pressure, log.temperature, log.ds, log.outlet_level)
        return repr(numbers), log.warnings
    points, notices = parse_pump_curve(content, "file") if kind == "pump" else parse_route(content)
    return repr(points), notices


def content_of(columns, headings):
    """A heading with a line break has its second line in a row of units."""
    if any("\n" in heading for heading in headings):
        plain = [f"{name}\n{unit}" for name, unit, _ in columns]
        lines = [
            (own if "\n" in own else usual) for own, usual in zip(headings, plain, strict=True)
        ]
        top = zip(*(line.split("\n") for line in lines), strict=True)
    else:
        top = [headings]
    rows = [*top, *zip(*(values for _, _, values in columns), strict=True)]
    return "\n".join("\t".join(map(str, row)) for row in rows).encode()


@pytest.mark.parametrize("kind", TABLES)
def test_an_unknown_word_is_always_named(kind):
    random, columns = np.random.default_rng(22), TABLES[kind]
    plain = [f"{name} ({unit})" for name, unit, _ in columns]
    right, changed, unnamed = read(kind, content_of(columns, plain))[0], 0, []
    for shape in SHAPES:
        for number, (name, unit, _) in enumerate(columns):
            word = "".join(random.choice(list("bjkvwz"), random.integers(3, 6)))
            headings = list(plain)
            headings[number] = shape.format(name=name, unit=unit, word=word)
            try:
                numbers, notices = read(kind, content_of(columns, headings))
                # The terminal only counts notes, so one will not do for a word that may be a unit.
                note_will_do = numbers == right or shape in NO_UNIT
                heard = [own for own in notices if note_will_do or own.grade != "note"]
                said = " ".join(own.message for own in heard)
            except srdb.InputError as error:
                numbers, said = None, str(error)
            changed += numbers != right
            if word not in said:
                unnamed.append((headings[number], "the same" if numbers == right else said))
    assert not unnamed
    assert changed > len(SHAPES)
