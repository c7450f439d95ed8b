"""What a column heading means. The words themselves are data, in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise
from typing import Self, TypeVar

import numpy as np

import srdb_data
from srdb.common.errors import InputError, listed
from srdb.common.messages import say, sentences
from srdb.common.unit_table import UNITS
from srdb.common.unit_table import is_unit as is_unit
from srdb.common.unit_table import unit_size as unit_size
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Answer, Question
from srdb_fitting.arrays import Floats

WORDS = tomllib.loads(srdb_data.text("vocabulary.toml"))
SHEAR_ROLES = ("rate", "stress", "viscosity")
MEASURED_ROLES = (*SHEAR_ROLES, "speed", "torque", "reading", "temperature", "time", "oscillation")
BY_UNIT, BY_PART, BY_NAME, BY_HAND = range(4)  # how sure a role is
# A power of ten may scale the unit or the number: labs write it both ways.
_FACTOR = re.compile(
    r"(?:[×*·/]|\bx)\s*10|\b10\s*[\^⁻²³⁴⁵⁶]|[(\[]\s*(?:10+(?:-\d|\s)|1?e[-+]?\d)", re.IGNORECASE
)
_MULTIPLE = re.compile(r"(\d*\.?\d+(?:e[-+]?\d{1,2})?)\s+(.+)")
# Quantities that are given in one another's units, as a head is in bar.
_AKIN = (("length", "size", "distance", "pressure", "stress"), ("rate", "speed"))
_AT_A_SPEED = re.compile(r"(?i).*\b\d{2,} ?(hz|rpm)")
_SPLITS = (
    re.compile(r"(.*?)\s*[\[({]([^\[\]()]*)[\])}]"),
    re.compile(r"(.*?)(?:\s+(?:in|en|/)\s+|\s*,\s*|\s*/\s*)(.+)", re.IGNORECASE),
)


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """A name without case, accents or punctuation. The dot of γ̇ is kept: γ is strain."""
    text = text.replace("″", "''").replace('"', "''").replace("′", "'").replace("’", "'")
    text = unicodedata.normalize("NFKD", text).casefold().replace("ɣ", "γ").replace("\u0307", "dot")
    return "".join(c for c in text if c.isalnum() or c in "'*")


def _roles_by(kind: str) -> dict[str, list[str]]:
    roles: dict[str, list[str]] = {}
    for role, entry in WORDS["roles"].items():
        for name in entry.get(kind, ()):
            roles.setdefault(name_key(name), []).append(role)
    return roles


_NAMES, _SYMBOLS = _roles_by("names"), _roles_by("symbols")
_SUMMARIES = set(map(name_key, WORDS["summary_rows"]))
_OWN_NAMES = {kind: _roles_by(kind) for kind in ("coefficients", "route", "route_also")}


def is_missing(word: str) -> bool:
    return (
        word.casefold() in WORDS["missing"]
        or bool(re.fullmatch(r"[-–—_.,*#?x/]+|E[E.]+|#[A-ZА-Я/0]+[!?]?|[<>] ?[\w.,]+", word))
        or names_gel_strength(word)
    )


def is_summary(word: str) -> bool:
    """Whether a row's label makes it a mean, a total or the like."""
    return name_key(word) in _SUMMARIES


def roles_among(text: str) -> set[str]:
    """The roles that any one or two of its words name, as 'Bath temperature' does."""
    words = re.findall(r"[^\W_]+", text)
    keys = map(name_key, [*words, *map("".join, pairwise(words))])
    return {role for key in keys for role in _NAMES.get(key, ())}


def names_gel_strength(word: str) -> bool:
    return bool(re.search(WORDS["gel_strength"], word.casefold()))


@lru_cache(maxsize=1024)
def meaning(word: str, group: str) -> str | None:
    """Which entry of a group, such as the ramps, a word stands for."""
    key = name_key(word)
    return next((entry for entry, names in _keys(group).items() if key in names), None)


@lru_cache
def _keys(group: str) -> dict[str, set[str]]:
    return {entry: set(map(name_key, names)) for entry, names in WORDS[group].items()}


@dataclass(frozen=True)
class Heading:
    """`qualifier` is what a heading says beside its role, as in 'Stress, sample A'.

    The rest come from the user's options: the `multiple` of the unit, the file's own unit where
    theirs differs, and the role from which a column that they named has `displaced` this one.
    `caption` is a name above it, such as a pump's model, that tells it from others like it.
    """

    text: str
    role: str | None = None
    unit: str = ""
    certainty: int = BY_NAME
    qualifier: str = ""
    multiple: float = 1.0
    overruled_unit: str = ""
    displaced: str | None = None
    caption: str = ""

    @property
    def dimension(self) -> str | None:
        dimension: str | None = WORDS["roles"].get(self.role, {}).get("dimension")
        return dimension

    @property
    def label(self) -> str:
        """With a unit that stands on a row of its own."""
        return self.text if self.unit in self.text else f"{self.text} ({self.unit})".strip()

    @property
    def has_known_unit(self) -> bool:
        return unit_size(self.unit, self.dimension) is not None

    @property
    def is_base_unit(self) -> bool:
        return not self.unit or (
            unit_size(self.unit, self.dimension) == (1, 0) and self.multiple == 1
        )

    @property
    def unit_with_multiple(self) -> str:
        return self.unit if self.multiple == 1 else f"'{self.multiple:g} {self.unit}'"

    def by_hand(self, role: str) -> Self:
        named = replace(self, role=role, certainty=BY_HAND, qualifier=self.text)
        if role not in MEASURED_ROLES and not self.unit:  # a heading of unknown words may have one
            named = replace(named, unit=name_and_unit(self.text)[1])
        return doubting_factor(named)

    def in_unit(self, given: str) -> Self:
        """With the unit that the user gives, in place of any that the file does."""
        match = None if is_unit(given) else _MULTIPLE.fullmatch(given.strip())
        multiple, unit = (float(match[1]), match[2]) if match else (1.0, given)
        if not multiple:
            raise InputError(f"'{given}' is no unit, since its multiple is zero.")
        agrees = name_key(given) == name_key(self.unit) and not self.has_known_unit
        if self.has_known_unit and multiple == 1:
            agrees = unit_size(unit, self.dimension) == unit_size(self.unit, self.dimension)
        if agrees and self.has_known_unit:
            return self
        is_as_written = multiple != 1 and f"({given})" in self.text
        overruled = "" if agrees or is_as_written else self.unit
        return replace(self, unit=unit, multiple=multiple, overruled_unit=overruled)

    def likely_units(self, written: str = "") -> list[str]:
        """The usual units of its quantity, after any that is spelt much like the written one."""
        written = written or self.unit
        if written == self.text and (in_brackets := _SPLITS[0].fullmatch(written)):
            written = in_brackets[2]
        near = _misspelt(written, self.dimension)
        if (match := _MULTIPLE.fullmatch(written)) and unit_size(match[2], self.dimension):
            near = [written]
        exact = [written] if unit_size(written, self.dimension) else near
        return list(dict.fromkeys([*exact, *WORDS["usual_units"].get(self.dimension, ())]))

    def unit_question(self, cause: str, written: str = "") -> InputError:
        option = option_of(self.role, "unit")
        if not hasattr(ReadOptions, option):
            known = listed(UNITS[self.dimension or ""], 8)
            return InputError(sentences(cause, f"Write the heading with one of: {known}."))
        advice = say(
            "Give {flag}, the unit of the numbers as they stand, such as {units}.",
            flag=flag_named(option),
            units=listed(WORDS["usual_units"][self.dimension], 8),
        )
        units, written = self.likely_units(written), written or self.unit
        # A real unit that srdb cannot use here is no hint of any other.
        is_real = written != self.text and (is_unit(written) or "/" in written)
        is_other = is_real and units[0] != written and not _misspelt(written, self.dimension)
        blanks = (option,) if is_other else ()
        return Question(sentences(cause, advice), *({option: own} for own in units), blanks=blanks)

    def to_si(self, values: Floats) -> Floats:
        if self.is_base_unit:
            return values
        size = unit_size(self.unit, self.dimension)
        if size is None:
            if self.role == "rate" and unit_size(self.unit, "speed"):
                message = say(
                    "'{heading}' holds speeds, not shear rates. Give {flag.speed_column} and "
                    "{flag.geometry}.",
                    heading=self.text,
                )
                named = {"speed_column": self.text, "speed_unit": self.unit}
                raise which_geometry(message, named)
            cause = (
                f"The unit '{self.unit}' of '{self.text}' is unknown, unclear, or not a unit of "
                f"{self.dimension}."
            )
            if self.unit == self.text:
                cause = f"'{self.text}' has a factor or a unit that is unclear."
            raise self.unit_question(cause)
        scaled = values * (size[0] * self.multiple)
        return np.round(scaled + size[1], 10) if size[1] else scaled


def _misspelt(written: str, dimension: str | None) -> list[str]:
    """The unit that was meant. A letter's change makes another unit of 'm3' or 'ml/h'."""
    units, key = UNITS.get(dimension or "", {}), name_key(written)
    if is_unit(written):
        return [unit for unit in units if unit.casefold() == written.casefold()][:1]
    if same := [unit for unit in units if name_key(unit) == key]:
        return same[:1]
    if "/" in written or len(key) < 4:
        return []
    likeness = {unit: SequenceMatcher(None, unit, written.casefold()).ratio() for unit in units}
    best = [unit for unit, own in likeness.items() if own == max(likeness.values()) >= 0.7]
    return best[:1] if len({unit_size(unit, dimension) for unit in best}) == 1 else []


def has_foreign_unit(found: Heading) -> bool:
    """Whether its unit is a known one that its role cannot have, as kW is for a pressure."""
    akin = next((own for own in _AKIN if found.dimension in own), (found.dimension,))
    # In 'Head H' and 'Head 250 mm', the last word is a symbol or part of a label.
    is_label = re.search(r"\d ?[^\W\d_]+$|\s[^\W\d_]$", found.text) and found.unit in found.text
    fits = any(unit_size(found.unit, dimension) for dimension in akin)
    is_milli_or_mega = found.unit.casefold().startswith("mpa")
    return (
        bool(found.dimension) and is_unit(found.unit) and not (fits or is_label or is_milli_or_mega)
    )


def which_geometry(message: str, also: Answer | None = None) -> Question:
    answers = ({**(also or {}), "geometry": own} for own in ("fann-r1b1", "cc27"))
    return Question(message, *answers, last_resort=True, blanks=("geometry",))


AnyHeading = TypeVar("AnyHeading", bound=Heading)


def doubting_factor(found: AnyHeading) -> AnyHeading:
    """A heading such as 'Flow ×10 (l/s)' gets a unit that does not exist, and so is questioned."""
    rest = found.text.replace(found.unit, "") if found.unit else found.text
    has_factor = found.dimension not in (None, "time") and _FACTOR.search(rest)
    return replace(found, unit=found.text) if has_factor else found


@lru_cache(maxsize=8192)
def heading(text: str, unit_below: str = "") -> Heading:
    """Read a heading, with the unit that may stand in a row below it."""
    text = " ".join(text.removeprefix("#").split())
    if len(text) > 80 or "√" in text:
        return Heading(text)
    found = _heading(text, unit_below)
    rest = text.replace(found.unit, "") if found.unit else text
    unread_unit = not found.unit and found.certainty == BY_PART and re.search("/|dyn|lbf", rest)
    if found.role not in (*SHEAR_ROLES, "torque"):
        return found
    return replace(found, unit=text) if unread_unit else doubting_factor(found)


def coefficient_heading(text: str, unit_below: str = "") -> Heading:
    return _own_heading("coefficients", text, unit_below)


def route_heading(text: str, unit_below: str = "") -> Heading:
    if re.search(r"(?i)[^\W_][ _]in$", text) or unit_below in ("In", "IN"):
        return Heading(text, unit=text)  # a manhole's 'Invert in' is not in inches
    found = _own_heading("route", text, unit_below)
    if found.role:
        return found
    plain = re.sub(rf"(?i)\(?\b({WORDS['level_qualifiers']})\b[.)]?", "", text)
    of_reach = re.sub(rf"(?i)\b({WORDS['reach_start']})\b", "", text.replace("_", " "))
    for name, roles in (
        (text, WORDS["roles"]),
        (plain, ("pipe_level", "ground_level")),
        (of_reach, ("chainage", "pipe_level", "elevation", "ground_level")),
    ):
        for kind in ("route", "route_also"):
            if (own := _own_heading(kind, name, unit_below)).role in roles:
                return replace(own, text=found.text, certainty=BY_PART)
    return replace(found, unit=name_and_unit(text, unit_below)[1])


def name_and_unit(text: str, unit_below: str = "") -> tuple[str, str]:
    """A heading's words in lower case, and its unit. One in brackets is kept, even if unknown."""
    text = " ".join(text.removeprefix("#").replace("_per_", "/").split())[:200]
    known = [(name, unit) for name, unit in _splits(text) if is_unit(unit)]
    # '50 Hz' names a curve, and is not the unit of its heads. Nor is 'm3/h' a time in hours.
    if _AT_A_SPEED.fullmatch(text) or ("/" in text and unit_size(text, "flow")):
        known = []
    in_brackets = _SPLITS[0].fullmatch(text)
    if in_brackets and not re.search(r",|^in ", in_brackets[2]) and not is_unit(in_brackets[2]):
        # '(t/h)' is not hours, and '(1000 gpm)' is not gpm.
        known = [split for split in known if len(split[0]) <= len(in_brackets[1])]
    name, unit = text, unit_below
    if known and not is_unit(unit_below):
        name, unit = max(known, key=lambda split: len(split[1].strip("[]() ")))
    elif in_brackets and not unit_below:
        name, unit = in_brackets.groups()
    elif (after_comma := re.fullmatch(r"(.+), ?([^\s,]+/[^\s,]+)", text)) and not unit_below:
        name, unit = after_comma.groups()
    elif is_unit(text) and len(text) > 1 and not unit_below:
        name, unit = "", text
    gallons = re.fullmatch(r"(?:(?:uk|imp\w*)\W*)?(gpm|mgd)", unit.strip("[]() ").casefold())
    if gallons and re.search(r"(?i)(?<![a-z])(uk|imp|imperial)(?![a-z])", f"{text} {unit}"):
        unit = f"i{gallons[1]}"
    return name.casefold().replace("_", " "), unit.strip("[]() ")


def pump_heading(text: str, unit_below: str = "") -> Heading:
    return doubting_factor(_pump_heading(text, unit_below))


def _pump_heading(text: str, unit_below: str) -> Heading:
    name, unit = name_and_unit(text, unit_below)
    if unit_size(unit, "flow"):
        return Heading(text, "flow", unit)
    role = next((role for role, words in WORDS["pump"].items() if re.search(words, name)), None)
    if role == "head" and unit_size(unit, "pressure"):
        return (
            Heading(text, "head", "m")
            if _is_water_column(unit)
            else Heading(text, "pressure", unit)
        )
    if role == "efficiency" and unit.casefold() in ("-", "–", "1", "fraction", "0-1"):
        return Heading(text, role)
    found = Heading(text, None if role == "other" else role, unit)
    return replace(found, role=None) if has_foreign_unit(found) else found


def _is_water_column(unit: str) -> bool:
    return unit_size(unit, "pressure") == (9806.65, 0)


@lru_cache(maxsize=8192)
def _own_heading(kind: str, text: str, unit_below: str) -> Heading:
    """By the words of one kind of table. A unit in brackets is kept, to be refused if odd."""
    text = " ".join(text.removeprefix("#").split())
    if len(text) > 80:
        return Heading(text)
    in_brackets = _SPLITS[0].fullmatch(text)
    for name, written in [(text, unit_below), *_splits(text)]:
        unit = written.strip("[]() -–")
        for role in _OWN_NAMES[kind].get(name_key(name), ()):
            dimension = WORDS["roles"][role].get("dimension")
            marked = name == text or (in_brackets and name == in_brackets[1])
            if unit in ("", "1") or (dimension and (marked or unit_size(unit, dimension))):
                return Heading(text, role, "" if unit == "1" else unit)
    return Heading(text)


def _heading(text: str, unit_below: str) -> Heading:
    below = unit_below.strip("[]() ")
    below = "" if below in ("-", "1") else below
    splits = list(_splits(text))
    with_unit = [(name, unit) for name, unit in splits if is_unit(unit)]
    for name, unit in [*with_unit, (text, below)]:
        if role := _role(name, unit):
            return Heading(text, role, unit)
    name, unit = with_unit[0] if with_unit else (text, below)
    words = re.findall(r"[^\W_]+", name)
    if any(name_key(word) in WORDS["decoys"] for word in words) or re.search(r"[*'′″]$", name):
        return Heading(text, None, unit)
    # A known name with an unknown or wrong unit keeps its role, so that it is refused when read.
    marked = [match.groups() for pattern in _SPLITS if (match := pattern.fullmatch(text))]
    for stem, odd_unit in [*marked, *with_unit, (text, below)]:
        if name_key(stem) in _NAMES and (stem == name or not unit):
            role = _NAMES[name_key(stem)][0]
            if role in MEASURED_ROLES or (is_unit(odd_unit) or "(" in text or "[" in text):
                return Heading(text, role, odd_unit)
    for length in (4, 3, 2, 1):
        for start in range(len(words) - length + 1):
            role = _role("".join(words[start : start + length]), unit, symbols=False)
            if role in SHEAR_ROLES:
                rest = " ".join(words[:start] + words[start + length :])
                return Heading(text, role, unit, BY_NAME if rest.isdigit() else BY_PART, rest)
    for role in (*SHEAR_ROLES, "temperature"):
        is_value = bool(re.fullmatch(r"[-+\d.,]+", name)) and not below
        if unit_size(unit, role) and not is_value and _is_evidence(unit, role):
            return Heading(text, role, unit, BY_UNIT, name)
    return Heading(text, None, unit)


def _is_evidence(unit: str, role: str) -> bool:
    """Alone, a C or a K says little; and kPa or psi is more likely a pressure than a stress."""
    size = unit_size(unit, role)
    return "°" in unit if role == "temperature" else bool(size and size[0] < 100)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a name and a unit, the most explicit first."""
    for pattern in _SPLITS:
        if match := pattern.fullmatch(text):
            yield match[1], match[2]
    if text.startswith("%"):
        yield text[1:], "%"
    for gap in re.finditer(r"[ _]+|(?=[%°])", text):
        yield text[: gap.start()], text[gap.end() :]


def _role(name: str, unit: str, *, symbols: bool = True) -> str | None:
    key = name_key(name)
    if not unit and name == "T":
        return "temperature"
    for role in _NAMES.get(key, []) + (_SYMBOLS.get(key, []) if unit and symbols else []):
        dimension = WORDS["roles"][role].get("dimension")
        if not unit or dimension is None or unit_size(unit, dimension):
            return role
    return None
