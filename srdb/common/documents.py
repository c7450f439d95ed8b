"""What job files and correlation files share: TOML, typed quantities, and all errors at once."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from srdb.common.errors import InputError, about, choose, suggestion
from srdb.common.files import BACKSLASH_ADVICE, PathLike, read_bytes
from srdb.common.messages import joined, say
from srdb.common.units import quantity
from srdb.readers.sheets.text import decode

_LONGEST_TEXT = 5_000_000
_MOST_PROBLEMS = 40
_PLAIN_MESSAGES = {
    "missing": "This is needed.",
    "string_type": "This must be text, in quotes.",
    "bool_type": "This must be true or false.",
    "bool_parsing": "This must be true or false.",
    "int_from_float": "This must be a whole number.",
    "int_parsing": "This must be a whole number.",
    "list_type": "This must be a list, in square brackets.",
    "tuple_type": "This must be a list, in square brackets.",
    "model_type": "This must be a table of keys and values.",
    "dict_type": "This must be a table of keys and values.",
}
LISTS = ("tanks", "junctions", "lines", "components", "fluids", "pumps", "cases")
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault. `place` is its path of keys, with list positions counted from 0."""

    place: Place
    message: str

    def __str__(self) -> str:
        words: list[str] = []
        for part in self.place:
            if isinstance(part, str):
                words.append(part)
            elif words and words[-1] in LISTS:
                words[-1] = f"{words[-1][:-1]} {part + 1}"
            else:
                words.append(f"item {part + 1}")
        if not words:
            return self.message
        return say("{place}: {fault}", place=", ".join(words), fault=self.message)


class DocumentError(InputError):
    """A job or correlation was refused. `problems` holds every fault found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS]]
        count = len(self.problems)
        super().__init__(lines[0] if count == 1 else joined([f"{count} problems", *lines], "\n  "))


def plain_key(key: object) -> str:
    return str(key).strip().casefold().replace("-", "_").replace(" ", "_")


def with_plain_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    plain = {plain_key(key): value for key, value in table.items()}
    if len(plain) < len(table):
        raise InputError("A key is given twice, in different letter case.")
    return plain


class Spec(BaseModel):
    """A table of a document. Keys match without regard to case, and an unknown one is an error."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _plain_keys(cls, table: Any) -> Any:
        return with_plain_keys(table) if isinstance(table, Mapping) else table


AnySpec = TypeVar("AnySpec", bound=Spec)


def checked(
    spec: type[AnySpec], table: object, place: Place, problems: list[Problem]
) -> AnySpec | None:
    """The validated table; or None, with its faults added to `problems`."""
    try:
        return spec.model_validate(table)
    except ValidationError as error:
        for fault in error.errors():
            from_pydantic = (
                fault["msg"].removeprefix("Value error, ").replace("Input should", "This must")
            )
            message = _PLAIN_MESSAGES.get(fault["type"], from_pydantic)
            if isinstance(refusal := fault.get("ctx", {}).get("error"), InputError):
                message = str(refusal)
            if fault["type"] == "extra_forbidden":
                message = f"Unknown key. {suggestion(str(fault['loc'][-1]), keys_of(spec))}"
            problems.append(Problem((*place, *fault["loc"]), message))
        return None


def keys_of(spec: type[Spec]) -> list[str]:
    return [found.alias or name for name, found in spec.model_fields.items()]


def measured_in(kind: str) -> BeforeValidator:
    return BeforeValidator(lambda value: quantity(value, kind))


def one_of(valid: Iterable[str], what: str) -> BeforeValidator:
    return BeforeValidator(lambda value: choose(str(value), valid, what))


def _above_zero(value: float) -> float:
    if value <= 0:
        raise InputError("This must be above zero.")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise InputError("This cannot be negative.")
    return value


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= ends[0] < ends[1]:
        raise InputError("Write a range as [lowest, highest], with neither below zero.")
    return ends


POSITIVE, NOT_NEGATIVE = AfterValidator(_above_zero), AfterValidator(_not_negative)
RISING = AfterValidator(_rising)
Number = Annotated[float, measured_in("number")]
Percent = Annotated[float, measured_in("percent")]
Temperature = Annotated[float, measured_in("temperature")]
Length = Annotated[float, measured_in("length")]
Flow = Annotated[float, measured_in("flow")]
Diameter = Annotated[float, measured_in("diameter"), POSITIVE]
Count = Annotated[int, Field(ge=1, le=10_000)]
Density = Annotated[float, measured_in("density"), POSITIVE]


def read_text(path: PathLike) -> str:
    content = read_bytes(path)
    with about(path):
        return decode(content)


def parse_toml(text: str) -> dict[str, Any]:
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            "The file is over 5 MB, the most that srdb reads. A job may have up to 5,000 "
            "components."
        )
    try:
        return with_plain_keys(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        hint = " Use straight quotation marks." if set(text) & set("“”‘’") else ""
        if "\xa0" in text:
            hint += " It holds a no-break space: retype it."
        if re.search(r"hex value|Unescaped '\\'", str(error)):
            hint += BACKSLASH_ADVICE
        raise InputError(
            say(
                "The text is not valid TOML: {syntax_error}. Put text, and values with units, in "
                "quotes. Write decimals with a decimal point.{hint}",
                syntax_error=str(error),
                hint=hint,
            )
        ) from None


def is_network(text: str) -> bool:
    return bool(re.search(r"""(?im)^\s*(\[\[\s*)?["']?lines["']?\s*(=|\]\])""", text))
