"""The flags that say how to read a file. They are alike for every kind."""

from typing import Any

import click

import srdb
from srdb.common.choices import FILE_KINDS
from srdb_cli.options import Decorator, choice, flag, group, number, rate_window, together

# What each role's column holds, and a unit that it may have.
_ROLES = {
    "rate": ("shear rate", "1/s"),
    "stress": ("shear stress", "mPa"),
    "viscosity": ("viscosity", "cP"),
    "speed": ("rotational speed", "rad/s"),
    "torque": ("torque or dial reading", "mNm"),
    "temperature": ("temperature", "°F"),
    "ds": ("dry solids", "g/kg"),
    "flow": ("flow", "m3/h"),
    "pressure": ("pressure", "kPa"),
    "group": ("labels that tell the curves apart", ""),
    "level": ("receiving tank's level", "mm"),
    "head": ("head", "ft"),
    "efficiency": ("efficiency", "%"),
    "npsh": ("NPSH required", "ft"),
    "chainage": ("chainage", "km"),
    "leg": ("distance from the point before", "ft"),
    "elevation": ("pipe's level", "ft"),
    "easting": ("easting", "ft"),
    "northing": ("northing", "ft"),
    "longitude": ("longitude", ""),
    "latitude": ("latitude", ""),
}


def _flags_of(kind: str) -> Decorator[Any]:
    """Those that every kind has. A lab file may have several columns of a role, or sheets."""
    several = kind == "lab file"
    repeat = " May be repeated." if several else ""
    flags = []
    for name in FILE_KINDS[kind]:
        role, _, what = name.partition("_")
        if what == "column":
            text = f"The column of the {_ROLES[role][0]}, by heading, letter or number.{repeat}"
            flags.append(
                click.option(f"--{role}-column", multiple=several, metavar="COLUMN", help=text)
            )
        elif what == "unit":
            text = "The unit of the {}, such as {}.".format(*_ROLES[role])
            flags.append(click.option(f"--{role}-unit", metavar="UNIT", help=text))
    return together(
        *flags,
        click.option("--sheet", multiple=several, help=f"Only this sheet of a workbook.{repeat}"),
        click.option("--header-row", type=int, help="The line that holds the headings."),
        click.option(
            "--skip-row", multiple=True, type=int, help="Leave this line out. May be repeated."
        ),
        flag("--transpose", "Read along the rows, which then stand for columns."),
        choice("--decimal", ("point", "comma"), "The decimal mark that the file uses."),
        click.option("--encoding", help="The text's encoding, such as cp1250."),
    )


_flags = together(
    _flags_of("lab file"),
    flag("--pairs", "Read the columns in pairs: rate, stress, rate, stress, ..."),
    click.option(
        "--curve",
        multiple=True,
        type=int,
        help="Only this curve, as `read` numbers them. May be repeated.",
    ),
    choice("--date-order", ("dmy", "mdy"), "Whether 03/04/2026 has the day or the month first."),
    click.option(
        "--geometry",
        help=(
            "The viscometer's geometry, which converts speed and torque: fann-r1b1, cc27, "
            "brookfield-lv-sc4-18, 'cone:diameter=50,angle=1', ... For flow and pressure drop, "
            "give the tube, in mm: 'tube:diameter=25,length=2000'."
        ),
    ),
    flag("--wide-gap", "Correct the shear rates between cylinders for the sludge's yield stress."),
    number(
        "--torque-range", "torque", "The instrument's lowest and highest torque, in N·m.", nargs=2
    ),
    flag("--step-ends", "From a time series of rate steps, take the last point of each."),
    flag("--as-is", "Read every step as a flow curve, and do not split up and down ramps."),
)
_source = click.option("--source", help="The paper or report, if a coefficient table names none.")
_reported = together(
    number("--min-rate", "shear rate", "The lowest rate, if a coefficient table has none, in 1/s."),
    number(
        "--max-rate", "shear rate", "The highest rate, if a coefficient table has none, in 1/s."
    ),
    _source,
)


def _options(**given: Any) -> "srdb.ReadOptions":
    return srdb.ReadOptions(**given)


reading = group("how", _options, _flags, _reported)
# Its window is also the range of a coefficient table that has none.
reading_to_fit = group("how", _options, rate_window, _flags, _source)
reading_a_log = group("how", _options, _flags_of("log"))
reading_a_pump = group(
    "how",
    _options,
    _flags_of("pump curve"),
    click.option(
        "--pump", metavar="ID", help="Which to take, where the file has several pumps or curves."
    ),
)
route_keys = group(
    "keys",
    dict,
    _flags_of("route"),
    flag("--as-is", "Take every row as a point, in the order of flow, whatever it looks like."),
)
