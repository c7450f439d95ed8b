"""Which of a pump table's columns give its head, efficiency and NPSH, and against which flows."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, listed
from srdb.common.messages import say, sentences
from srdb.readers.pumps.impellers import of_the_chosen_impeller
from srdb.readers.sheets import fitness, naming
from srdb.readers.sheets.grid import PLAIN
from srdb.readers.sheets.leftovers import leftovers, unknown_words, unread_columns, word_doubts
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import flag_named, option_of
from srdb.readers.sheets.own_tables import OwnTable
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.vocabulary import BY_HAND, WORDS, Heading, unit_size
from srdb_fitting.arrays import Floats

Points = dict[str, list[list[Any]]]
_BARE_UNITS = {"flow": "l/s", "head": "m", "npsh": "m"}
_US_UNITS = {"flow": "gpm", "head": "ft", "npsh": "ft"}
_US_SIGNS = {"flow": ("gpm", "igpm", "mgd", "cfs"), "length": ("ft",), "pressure": ("psi",)}
_AGREE = 0.02  # of the largest value: the rounding of one curve in two units
_METRE_OF_WATER = 9806.65  # Pa


def says(text: str, words: str) -> bool:
    return bool(re.search(WORDS["gauge_words"][words], text.casefold()))


class PumpColumns:
    """Pairs each column with the nearest flow column on its left, or warns that it is not used."""

    def __init__(self, numbers: Numbers, table: OwnTable, labels: Collection[int]) -> None:
        """`labels` are the columns by which the curve was chosen."""
        self.numbers, self.titles = numbers, table.titles
        headings, self.notices = of_the_chosen_impeller(table.headings)
        self.headings = headings
        grid = numbers.grid
        codes = grid.codes[numbers.rows]
        # '44%' is text until its column is read.
        percents = [
            n for n in np.unique(codes).tolist() if re.fullmatch(r"[\d.,]+ ?%", grid.word(n))
        ]
        filled = np.flatnonzero(
            ((grid.kinds[codes] >= PLAIN) | np.isin(codes, percents)).any(axis=0)
        )
        self.values: dict[int, Floats] = {}
        for column in filled.tolist():
            if headings[column].role:
                self._read(column)
            elif not headings[column].displaced and column not in labels:
                self._ignore(column, "It is not a pump's flow, head, efficiency or NPSH required.")
        read = [headings[column] for column in self.values]
        words = [(own, _unknown_words(own)) for own in read if own.certainty != BY_HAND]
        named = [n for n in filled.tolist() if not headings[n].displaced]
        others = unread_columns(grid, headings, numbers.rows, [*named, *labels])
        self.notices += fitness.against_their_words(own for own in read if own.certainty == BY_HAND)
        of_curve = [own for own in read if own.role in ("flow", "head", "pressure")]
        self.notices += _not_one_pump([*(own.text for own in of_curve), *table.titles])
        self.notices += word_doubts(
            (own, unknown)
            for own, unknown in words
            if own in of_curve and not _not_one_pump([own.text])
        )
        self.notices += naming.overruled(read) + leftovers(others, words, table.titles)

    def _ignore(self, column: int, why: str) -> None:
        name = self.headings[column].text or self.numbers.grid.column_name(column)
        message = sentences(f"'{name}' is not used.", why)
        notice = Notice("column-ignored", message)
        self.notices.append(
            replace(notice, grade=NOTE) if _is_power(self.headings[column]) else notice
        )

    def _read(self, column: int) -> None:
        heading = self.headings[column]
        if heading.role == "pressure" and not heading.unit:
            raise heading.unit_question(f"'{heading.text}' has no unit.")
        if not heading.unit and heading.role in _BARE_UNITS:
            self._refuse_unknown_words(heading)
        if heading.role in ("head", "pressure") and says(heading.text, "outlet"):
            has_suction = any(says(own.text, "before_pump") for own in self.headings if own.unit)
            if has_suction and heading.certainty != BY_HAND:
                raise InputError(
                    f"'{heading.text}' is measured at the outlet, so it is not the pump's own "
                    "rise. Subtract the suction's reading, and give the result under "
                    "'Differential pressure' or 'Head'."
                )
            message = (
                f"'{heading.text}' is taken as the pump's own rise, which assumes zero gauge "
                "pressure at its inlet."
            )
            self.notices.append(Notice("outlet-as-rise", message))
        try:
            values = self.numbers.column(column, heading)
        except InputError as error:
            is_optional = heading.role in ("efficiency", "npsh") and "unit" in str(error)
            if not is_optional or heading.certainty == BY_HAND:
                raise
            self._ignore(column, str(error))
            return
        if heading.role == "flow" and heading.unit:
            values = values * 1000
        if heading.role == "efficiency" and np.nanmax(values) <= 1 and heading.multiple == 1:
            values = values * 100
            message = (
                f"'{heading.text}' is read as a fraction, so the best efficiency is "
                f"{np.nanmax(values):g}%."
            )
            self.notices.append(Notice("efficiency-as-fraction", message, NOTE))
        if not heading.unit and heading.role in _BARE_UNITS:
            message = f"'{heading.text}' has no unit, so {_BARE_UNITS[heading.role]} is assumed."
            self.notices.append(Notice("units-assumed", message))
        self.values[column] = values

    def _refuse_unknown_words(self, heading: Heading) -> None:
        assumed = _BARE_UNITS[heading.role or ""]
        if unknown := [word for word in _unknown_words(heading) if word != assumed]:
            cause = f"'{heading.text}' has no unit that srdb knows, and '{unknown[-1]}' may be one."
            raise heading.unit_question(cause, unknown[-1])
        naming.refuse_unit_in_title(heading, self.titles)
        if other := next(filter(_is_in_us_units, self.headings), None):
            cause = f"'{other.text}' is in {other.unit}, but '{heading.text}' has no unit."
            raise heading.unit_question(cause, _US_UNITS[heading.role or ""])

    def _with_role(self, *roles: str) -> list[int]:
        return [column for column in self.values if self.headings[column].role in roles]

    def _flows_of(self, column: int) -> int:
        flows = self._with_role("flow")
        return max((n for n in flows if n < column), default=flows[0])

    def _pairs(self, column: int, flow_column: int | None = None) -> Floats:
        flows_at = self._flows_of(column) if flow_column is None else flow_column
        flow, value = self.values[flows_at], self.values[column]
        if self.headings[column].role == "pressure":
            value = value / _METRE_OF_WATER
        lone = np.isnan(flow) & ~np.isnan(value)
        if lone.any():
            place = self.numbers.grid.place(self.numbers.rows[lone.argmax()])
            message = f"{place}: '{self.headings[column].text}' has no flow beside it."
            raise Question(message, *self.numbers.without_rows(lone))
        pairs = np.column_stack([flow, value])[~np.isnan(value)]
        return pairs[np.argsort(pairs[:, 0], kind="stable")]

    def _refuse_others(self, chosen: int, columns: list[int], others: list[Floats]) -> None:
        pairs = self._pairs(chosen)
        slack = _AGREE * np.abs(pairs).max(axis=0)
        if any(o.shape != pairs.shape or (np.abs(o - pairs) > slack).any() for o in others):
            role = self.headings[columns[0]].role or ""
            message = say(
                "The table has the columns {names}, which are not one curve in different units. "
                "A pump has one speed and one impeller. Choose its column with {flag}.",
                names=listed(repr(self.headings[column].text) for column in columns),
                flag=flag_named(option_of(role, "column")),
            )
            turned = {"transpose": True} if self.numbers.grid.turned_from else {}
            raise naming.which_column(role, columns, self.headings, message, turned)

    def curves(self) -> tuple[Points, list[Notice]]:
        if not (self._with_role("flow") and self._with_role("head", "pressure")):
            message = "The table has headings for flow and head, but no numbers under them."
            raise Question(message, {"transpose": True}, last_resort=True)
        points: Points = {}
        roles = {"curve": ("head", "pressure"), "efficiency": ("efficiency",)}
        for key, curve_roles in (roles | {"npsh_required": ("npsh",)}).items():
            if columns := self._with_role(*curve_roles):
                chosen = columns[0]
                self._refuse_others(chosen, columns, [self._pairs(n) for n in columns])
                is_pressure = self.headings[chosen].role == "pressure"
                points[key] = [
                    [_tidy(flow), _as_bar(value) if is_pressure else _tidy(value)]
                    for flow, value in self._pairs(chosen).tolist()
                ]
        self._account_for_flows()
        return points, self.notices

    def _account_for_flows(self) -> None:
        head = self._with_role("head", "pressure")[0]
        flows = self._with_role("flow")
        used = {n: self._flows_of(n) for n in self.values if n not in flows}
        followers = [n + 1 for n in flows if n + 1 < len(self.headings)]
        # Flows just before a column that is not used are that column's own.
        of_ignored = [n - 1 for n in followers if n not in self.values and self.headings[n].text]
        spare = [n for n in flows if n not in used.values() and n not in of_ignored]
        self._refuse_others(head, flows, [self._pairs(head, n) for n in spare])
        served = [self.values[n] for n, flow in used.items() if flow == used[head]]
        idle = ~np.isnan(self.values[used[head]]) & np.isnan(served).all(axis=0)
        # A catalogue marks with a dash the flows that a pump does not reach.
        idle &= self.numbers.grid.codes[self.numbers.rows, head] == 0
        if idle.any() and self.headings[head].certainty != BY_HAND:  # a small impeller ends sooner
            place = self.numbers.grid.place(self.numbers.rows[idle.argmax()])
            message = f"{place}: This row has only a flow. Give a flow and a head."
            raise Question(message, *self.numbers.without_rows(idle))


def _is_power(heading: Heading) -> bool:
    is_called_so = re.search(WORDS["pump_power"], heading.text.casefold())
    return not heading.role and bool(is_called_so or unit_size(heading.unit, "power"))


def _not_one_pump(texts: list[str]) -> list[Notice]:
    return [
        Notice(
            "column-doubtful",
            f"'{text}' suggests a curve of one stage, or of a set of pumps, but it is read as the "
            "curve of one whole pump. Check that its flows and heads are that pump's.",
        )
        for text in texts
        if re.search(WORDS["not_one_pump"], text.casefold().replace("_", " "))
    ]


def _is_in_us_units(heading: Heading) -> bool:
    sizes = [
        unit_size(own, heading.dimension) for own in _US_SIGNS.get(heading.dimension or "", ())
    ]
    return unit_size(heading.unit, heading.dimension) in sizes


def _unknown_words(heading: Heading) -> list[str]:
    words = unknown_words(heading, WORDS["pump_words"])
    return [word for word in words if word not in heading.caption.split()]


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _as_bar(head: float) -> str:
    return f"{head * _METRE_OF_WATER / 1e5:.10g} bar"
