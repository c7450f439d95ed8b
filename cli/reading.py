"""The flags that say how to read a lab file."""

from typing import Any

import click

import srdb
from srdb_cli.options import choice, flag, group, number, rate_window, together

_COLUMN = "by heading, letter or number. May be repeated."
_flags = together(
    *(
        click.option(
            f"--{role}-column",
            multiple=True,
            metavar="COLUMN",
            help=f"The column of {what}, {_COLUMN}",
        )
        for role, what in {
            "rate": "shear rate",
            "stress": "shear stress",
            "viscosity": "viscosity",
            "speed": "rotational speed",
            "torque": "torque or dial reading",
            "temperature": "temperature",
            "flow": "a tube's flow",
            "pressure": "a tube's pressure drop",
            "group": "labels that tell the curves apart",
        }.items()
    ),
    *(
        click.option(
            f"--{role}-unit", metavar="UNIT", help=f"The {role}'s unit, such as {example}."
        )
        for role, example in {
            "rate": "1/s",
            "stress": "mPa",
            "viscosity": "cP",
            "speed": "rad/s",
            "torque": "mNm",
            "flow": "l/min",
            "pressure": "kPa",
        }.items()
    ),
    flag("--pairs", "Read the columns in pairs: rate, stress, rate, stress, ..."),
    click.option("--header-row", type=int, help="The line that holds the headings."),
    click.option("--sheet", multiple=True, help="Only this sheet of a workbook. May be repeated."),
    click.option(
        "--curve",
        multiple=True,
        type=int,
        help="Only this curve, as `read` numbers them. May be repeated.",
    ),
    choice("--decimal", ("point", "comma"), "The decimal mark that the file uses."),
    click.option("--encoding", help="The text's encoding, such as cp1250."),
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
