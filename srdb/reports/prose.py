"""The figures in a sentence. They are written in SI, and converted as it is shown."""

import math
import re
from collections.abc import Iterable

from srdb.reports.columns import Measure, digits

SENTENCE_UNITS = ("kPa", "l/s", "m/s", "kW", "mm", "m", "Pa·sⁿ", "Pa", "°C")
_UNROUNDED = 12  # decimals, which no other figure of a sentence has
_NUMBER = r"-?\d[\d,]*(?:\.\d+)?"
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_FIGURE = re.compile(
    rf"(?<![\w.,+-])(?:({_NUMBER}) to )?({_NUMBER}) ({'|'.join(SENTENCE_UNITS)})(?![\w/³²·])"
)


def short(number: float) -> str:
    """Three figures, but a whole number in full."""
    return digits(number if abs(number) >= 1000 else float(f"{number:.3g}"))


def unrounded(number: float) -> str:
    """For `with_units` to shorten once its unit is known, so that it agrees with its table."""
    return f"{number:z.{_UNROUNDED}f}" if math.isfinite(number) else digits(number)


def with_units(text: str, units: str, *, alone: bool = False, names: Iterable[str] = ()) -> str:
    """Each figure gets its conversion, to as many digits as it had.

    That stands beside it, or `alone` in a sentence where every figure has its own unit. Whatever is
    quoted, or is one of the `names`, is left as it is.
    """

    if units != "us" and not alone:
        return text

    def converted(figure: str, unit: str) -> str:
        number = Measure(float(figure.replace(",", "")), unit).to(units).number
        if len(figure.partition(".")[2]) == _UNROUNDED:
            return short(number)
        places = max(len(re.sub(r"\D", "", figure).strip("0")), 3)
        return digits(float(f"{number:.{places}g}")) if units == "us" else figure

    def shown(match: re.Match[str]) -> str:
        if not any(match.groups()):
            return match[0]
        *figures, unit = filter(None, match.groups())
        ends = " to ".join(converted(figure, unit) for figure in figures)
        said = f"{ends} {Measure(None, unit).to(units).unit}"
        if alone:
            return said
        # In a warning, a temperature may be a difference.
        return f"{match[0]} ({said})" if unit != "°C" else match[0]

    left = [
        re.escape(name) for name in sorted(names, key=len, reverse=True) if _FIGURE.search(name)
    ]
    return re.sub("|".join([*left, _QUOTED, _FIGURE.pattern]), shown, text)
