"""What the lines of text above and below a table say about its numbers."""

import re
from collections.abc import Iterable, Sequence

from srdb.common.messages import say
from srdb.readers.sheets import title_units
from srdb.readers.sheets.grid import Grid, classify
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import WORDS, Heading, unit_size

_LONGEST = 400
# Neither '4 x 100', which is a size, nor 'X100', which is a model.
_FACTOR = re.compile(
    r"(?<![\d.])(?<!\d )(?:(?:[×÷]|\bx|\bX(?= )|(?<=\w )\*) ?(?:10+|0[.,]0*1|1e[-+]?\d)(?!\d|\.\d))"
    r"|(?i:\b(?:multipl\w+|divide\w*|scaled?)\b.{0,30}\bby \d|\bscale factor\W+(?!1\b(?!\.\d))\d"
    r"|\bin (?:tens|tenths|hundred(?:th)?s|thousand(?:th)?s)\b)"
)
_OF_ALL = re.compile(r"(?i)\b(values|readings|numbers|figures|data|results)\b|^\W*(notes?\W*)?$")
_TEMPERATURE = re.compile(
    r"(?i)(?:(?:t|temp\w*\.?|at)\s*[=:]?\s*)?(-?\d+(?:[.,]\d+)?)"
    r"(\s*(?:[°º˚]|deg\.?)\s*[cf]|\s*℃|\s+[cf]|(?<=[23]\d\d)\s+k|(?<=[23]\d\d\.15)\s*k)"
)


def line_of(grid: Grid, row: int) -> str:
    return " ".join(filter(None, grid.row(row)))[:_LONGEST]


def refuse_rescaling(
    headings: Iterable[Heading], lines: Sequence[str], options: ReadOptions
) -> None:
    """Question a line that gives a column a factor or another unit. A unit by hand settles it."""
    open_to_doubt = [
        (heading, option)
        for heading in headings
        if getattr(options, option := option_of(heading.role, "unit"), "") is None
    ]
    _refuse_factor(open_to_doubt, lines)
    title_units.refuse_others([heading for heading, _ in open_to_doubt], lines)


def _refuse_factor(open_to_doubt: list[tuple[Heading, str]], lines: Iterable[str]) -> None:
    """'Stresses are x 10' may mean that they were multiplied, or are to be."""
    for line in lines:
        if not (factor := _FACTOR.search(line)):
            continue
        spoken_of = [
            f"{role}_unit"
            for role, words in WORDS["spoken_of"].items()
            if role != "other" and re.search(words, line, re.IGNORECASE)
        ]
        is_of_all = not spoken_of and _OF_ALL.search(line.replace(factor[0], ""))
        for heading, option in open_to_doubt:
            if is_of_all or option in spoken_of:
                unit = heading.likely_units()[0]
                message = say(
                    "The line '{line}' gives a factor that may apply to '{heading}'. Give {flag}, "
                    "the unit of the numbers as they stand, such as '{unit}' or '10 {unit}'.",
                    line=line,
                    heading=heading.text,
                    flag=flag_named(option),
                    unit=unit,
                )
                raise Question(message, {option: unit}, blanks=(option,))


def temperature_in(text: str) -> float | None:
    """In °C, where a caption or a title is just a temperature."""
    match = _TEMPERATURE.fullmatch(text.strip("()[] "))
    size = match and unit_size(match[2], "temperature")
    return round(classify(match[1])[1] * size[0] + size[1], 2) if match and size else None


def says_absolute(line: str) -> bool:
    """Whether a line says that the pressures after the pump are absolute."""
    words = WORDS["gauge_words"]
    text = re.sub(r"\b(not|never|rather than) (in )?\w+", "", line.casefold())
    is_of_suction = re.search(words["before_pump"], text) and not re.search(words["outlet"], text)
    is_of_pressure = re.search(r"press|presi|druc?k|давлен|压|bar|psi|kpa|^\W*\w+\W*$", text)
    return bool(re.search(words["absolute"], text) and is_of_pressure and not is_of_suction)
