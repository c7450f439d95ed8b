"""Messages as data: a template, with its quantities and the settings that it names.

    say("The line needs {head:length} at {flow:flow}. Give {key.max_speed}.", head=27, flow=0.02)

A quantity is in SI, and its kind is one of `KINDS`; `{flow:flow.3}` asks for three digits. A
setting is `{flag.NAME}` of a command, `{key.NAME}` of a job file, or `{table.NAME}`, and may have a
value, as in `{key.damped:true}`. Any other field is formatted as `str.format` would.

The terminal, a page and a report each `render` a message in their own way, and in the user's
units. A message is also a plain `str`, as the terminal shows it in SI. An f-string or `str.join`
keeps only that, so build on a message with `say`, `sentences` or `joined`.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from string import Formatter
from typing import Any, Literal, NamedTuple, TypeVar

from srdb.common.labels import label_of
from srdb.common.measures import Measure, digits

Payload = TypeVar("Payload")
Medium = Literal["terminal", "page", "report"]
MEDIA: tuple[Medium, ...] = ("terminal", "page", "report")
# The unit in which each kind is printed, and how many of those make one SI unit.
KINDS = {
    "length": ("m", 1.0),
    "bore": ("mm", 1e3),
    "flow": ("l/s", 1e3),
    "velocity": ("m/s", 1.0),
    "pressure": ("kPa", 1e-3),
    "stress": ("Pa", 1.0),
    "consistency": ("Pa·sⁿ", 1.0),
    "viscosity": ("Pa·s", 1.0),
    "density": ("kg/m³", 1.0),
    "power": ("kW", 1e-3),
    "volume": ("m³", 1.0),
    "inertia": ("kg·m²", 1.0),
    "temperature": ("°C", 1.0),
    "temperature_change": ("°C", 1.0),
}
SETTINGS = ("flag", "key", "table")
_BY_MEDIUM, _JOINED = "{by medium}", "{joined}"  # templates that `str.format` could not mean


class Span(NamedTuple):
    """A range of values, in place of one."""

    low: float
    high: float


class Text(str):
    """A message. `say` makes one."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, values: dict[str, Any]) -> "Text":
        text = super().__new__(cls, _filled(template, values, "terminal", "si"))
        text.template, text.values = template, values
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.template, self.values)

    def __str__(self) -> str:
        """Itself, so that `str(error)` keeps the template."""
        return self

    def __add__(self, other: str) -> str:
        return joined([self, other], "")

    def __radd__(self, other: str) -> str:
        return joined([other, self], "")


def say(template: str, /, **values: Any) -> str:
    return Text(template, values)


def joined(parts: Iterable[object], separator: str = ", ") -> str:
    """A part that is empty, in the medium at hand, is left out."""
    return Text(_JOINED, {"parts": [str(part) for part in parts], "separator": separator})


def sentences(*parts: str) -> str:
    return joined(parts, " ")


def by_medium(terminal: str, page: str, report: str = "") -> str:
    """For words that differ by more than a setting's name, such as a command and a page's tab."""
    return Text(_BY_MEDIUM, {"terminal": terminal, "page": page, "report": report})


def remedy(template: str, /, **values: Any) -> str:
    """What to change in srdb. A report leaves it out, since its reader does not run the program."""
    text = say(template, **values)
    return by_medium(text, text)


def carrying(text: str, payload: object) -> str:
    """The same message, with unseen data that `carried` finds in whatever is built on it."""
    return Text("{text}", {"text": text, "payload": payload})


def carried(text: object, kind: type[Payload]) -> Iterator[Payload]:
    if isinstance(text, kind):
        yield text
    elif isinstance(text, Text | list):
        for part in text.values.values() if isinstance(text, Text) else text:
            yield from carried(part, kind)


def names_flag(text: str, name: str) -> bool:
    return _setting(f"flag.{name}", "", "terminal") in text


def with_keys(text: Any) -> Any:
    """The same message for a job file, where each setting is a key in place of a flag."""
    if isinstance(text, Text):
        values = {name: with_keys(value) for name, value in text.values.items()}
        return Text(text.template.replace("{flag.", "{key."), values)
    return [with_keys(part) for part in text] if isinstance(text, list) else text


def figure(number: float | Span, unit: str, precision: int = 4) -> str:
    """A number that is already in its printed unit, as a check's value is."""
    for kind, (own, factor) in KINDS.items():
        if own == unit:
            in_si = (
                Span(*(end / factor for end in number))
                if isinstance(number, Span)
                else number / factor
            )
            return say(f"{{value:{kind}.{precision}}}", value=in_si)
    return sentences(say(f"{{value:number.{precision}}}", value=number), unit)


def render(text: object, medium: Medium = "terminal", units: str = "si") -> str:
    """Of a message, a refusal, or any plain text."""
    words = str(text)
    return (
        _filled(words.template, words.values, medium, units) if isinstance(words, Text) else words
    )


@cache
def fields_of(template: str) -> list[tuple[str, str | None, str]]:
    """Each run of literal text, with the name and format of the field after it."""
    return [(text, name, spec or "") for text, name, spec, _ in Formatter().parse(template)]


def _filled(template: str, values: dict[str, Any], medium: Medium, units: str) -> str:
    if template == _BY_MEDIUM:
        return render(values[medium], medium, units)
    if template == _JOINED:
        parts = (render(part, medium, units) for part in values["parts"])
        return str.join(values["separator"], filter(None, parts))
    words = []
    for literal, name, spec in fields_of(template):
        words.append(literal)
        if name is not None and name.partition(".")[0] in SETTINGS and "." in name:
            words.append(_setting(name, spec, medium))
        elif name is not None:
            words.append(_value(values[name], spec, medium, units))
    return "".join(words)


def _setting(field: str, value: str, medium: Medium) -> str:
    kind, _, name = field.partition(".")
    if medium == "terminal":
        if kind == "flag":
            return f"--{name.replace('_', '-')} {value}".strip()
        if kind == "table":
            return f"[[{name}]]"
        written = value if value in ("true", "false") else f'"{value}"'
        return f"{name} = {written}" if value else name
    label = label_of(name)
    if medium == "report":
        label = label if label[:2].isupper() else label[0].lower() + label[1:]
    elif kind != "table":
        label = f"'{label}'"
    return f"{label} set to {value}" if value else label


def _value(value: Any, spec: str, medium: Medium, units: str) -> str:
    kind, _, precision = spec.partition(".")
    if kind not in KINDS and kind != "number":
        if isinstance(value, Span):
            return " to ".join(dict.fromkeys(format(end, spec) for end in value))
        return format(value, spec) if spec else render(value, medium, units)
    unit, factor = KINDS.get(kind, ("", 1.0))
    numbers = value if isinstance(value, Sequence) else [value]
    shown = [Measure(number * factor, unit).to(units) for number in numbers]
    origin = Measure(0.0, unit).to(units).number if kind == "temperature_change" else 0.0
    texts = [digits(one.number - origin, int(precision or 4)) for one in shown]
    listing = " to ".join(dict.fromkeys(texts)) if isinstance(value, Span) else ", ".join(texts)
    return f"{listing} {Measure(None, unit).to(units).unit}".strip()


def shape_of(value: Any) -> Hashable:
    """What messages share if they differ only in their figures."""
    if isinstance(value, Text):
        return value.template, tuple((name, shape_of(own)) for name, own in value.values.items())
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return tuple(map(shape_of, value))
    return float if isinstance(value, float) else repr(value)


def merged(values: Sequence[Any]) -> Any:
    """One message for several of the same shape. Each figure that differs becomes a range."""
    first = values[0]
    if isinstance(first, Text):
        filled = {name: merged([text.values[name] for text in values]) for name in first.values}
        return Text(first.template, filled)
    if isinstance(first, list) and all(isinstance(part, str) for part in first):
        return [merged(parts) for parts in zip(*values, strict=True)]
    if isinstance(first, float) and min(values) < max(values):
        return Span(min(values), max(values))
    return first


def to_data(value: Any) -> Any:
    """A message, as JSON can hold it."""
    if isinstance(value, Text):
        return {"template": value.template, "values": to_data(value.values)}
    if isinstance(value, Span):
        return {"span": [float(end) for end in value]}
    if isinstance(value, dict):
        return {name: to_data(own) for name, own in value.items()}
    if isinstance(value, list | tuple):
        return [to_data(own) for own in value]
    plain = value.item() if hasattr(value, "item") else value
    return plain if isinstance(plain, int | float | None) else str(plain)


def from_data(data: Any) -> Any:
    if isinstance(data, list):
        return [from_data(own) for own in data]
    if not isinstance(data, dict):
        return data
    if "span" in data:
        return Span(*data["span"])
    return Text(data["template"], {name: from_data(own) for name, own in data["values"].items()})
