"""The flags that say how to read a lab file."""

from typing import Any

import click

import srdb
from srdb_cli.options import choice, flag, group, number, rate_window, together

_COLUMN = "by heading, letter or number. May be repeated."
_flags = together(
    *(
        click.option(
            f"--{role}-column", multiple=True, metavar="COLUMN", help=f"The {what}, {_COLUMN}"
        )
        for role, what in {
            "rate": "shear rate",
            "stress": "shear stress",
            "viscosity": "viscosity",
            "speed": "rotational speed",
            "torque": "torque or dial reading",
            "temperature": "temperature",
            "flow": "tube's flow",
            "pressure": "tube's pressure drop",
            "group": "column that tells the curves apart",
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
    flag("--pairs", "The columns are rate, stress, rate, stress, ..."),
    click.option("--header-row", type=int, help="The line that holds the headings."),
    click.option("--sheet", multiple=True, help="Only this sheet of a workbook. May be repeated."),
    click.option(
        "--curve",
        multiple=True,
        type=int,
        help="Only this curve, as `read` numbers them. May be repeated.",
    ),
    choice("--decimal", ("point", "comma"), "The decimal mark."),
    click.option("--encoding", help="The text's encoding, such as cp1250."),
    choice("--date-order", ("dmy", "mdy"), "How to read 03/04/2026."),
    click.option(
        "--geometry",
        help=(
            "Convert speed and torque: fann-r1b1, cc27, brookfield-lv-sc4-18, "
            "'cone:diameter=50,angle=1', ...; or flow and pressure: 'tube:diameter=25,length=2000'."
        ),
    ),
    flag("--wide-gap", "Correct the rates for a yield stress between cylinders."),
    number(
        "--torque-range", "torque", "The instrument's lowest and highest torque, in N·m.", nargs=2
    ),
    flag("--step-ends", "From a time series of rate steps, take the last point of each."),
    flag("--as-is", "Skip no step, and split no ramps."),
)
_source = click.option("--source", help="For a coefficient table with none: the paper or report.")
_reported = together(
    number("--min-rate", "shear rate", "For a coefficient table with none: its lowest rate."),
    number("--max-rate", "shear rate", "For a coefficient table with none: its highest rate."),
    _source,
)


def _options(**given: Any) -> "srdb.ReadOptions":
    return srdb.ReadOptions(**given)


reading = group("how", _options, _flags, _reported)
# Its window is also the range of a coefficient table that has none.
reading_to_fit = group("how", _options, rate_window, _flags, _source)
