"""A plant's log of flow and pressure, as its historian saves it."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from srdb.common.errors import SERIOUS, InputError, Notice, about, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import remedy, say, sentences
from srdb.readers.sheets.gauges import SAME_MOMENT, GaugeTable, bad_quality, gauge_table, seconds_of
from srdb.readers.sheets.leftovers import unknown_words, word_doubts
from srdb.readers.sheets.naming import name_of, refuse_unit_in_title, which_column
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions, flag_named
from srdb.readers.sheets.questions import Question, asking
from srdb.readers.sheets.source import Source, which_sheet
from srdb.readers.sheets.titles import says_absolute
from srdb.readers.sheets.vocabulary import BY_HAND, WORDS, Heading
from srdb_fitting.arrays import Floats

_LONG_INTERVAL, _FEWEST_STEPS = 900.0, 11  # s, and steps: a few readings are taken by hand


@dataclass(frozen=True, eq=False)
class PlantLog:
    """Readings in the order of time: m³/s, Pa gauge, %, °C and m. NaN marks one that is missing.

    `outlet_level` is that of the tank at the end of the line, above the pipe's end. With
    `is_absolute` the pressures are not gauge, and the job's atmosphere is taken off them.
    """

    flow: Floats
    pressure: Floats
    ds: Floats | None = None
    temperature: Floats | None = None
    outlet_level: Floats | None = None
    name: str = "typed readings"
    columns: dict[str, str] = field(default_factory=dict)  # the heading that gave each
    warnings: tuple[Notice, ...] = ()
    is_absolute: bool = False

    def __post_init__(self) -> None:
        for key in ("flow", "pressure", "ds", "temperature", "outlet_level"):
            if getattr(self, key) is not None:
                object.__setattr__(self, key, np.asarray(getattr(self, key), dtype=float))
                if getattr(self, key).shape != (self.flow.size,):
                    raise InputError(f"A log needs one {key.replace('_', ' ')} for each flow.")


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """Some of the fields of `ReadOptions`, which serves a log too. A column may be a tag."""

    flow_column: str | None = None
    pressure_column: str | None = None
    ds_column: str | None = None
    temperature_column: str | None = None
    level_column: str | None = None
    flow_unit: str | None = None
    pressure_unit: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def read_log(path: PathLike, options: ReadOptions | LogOptions | None = None) -> PlantLog:
    """Find the flows and pressures in a plant's log, with a column or a row for each tag.

    Args:
        path: A CSV file or a workbook.
        options: The columns and units, where the file leaves them in doubt.

    Returns:
        The flows in m³/s and the pressures in Pa, with any DS (%), temperature (°C) and level (m).

    >>> from pathlib import Path
    >>> rows = ["Flow (l/s),Pressure (bar)", "10,1.5", "20,1.8"]
    >>> _ = Path("log.csv").write_text("\\n".join(rows))
    >>> srdb.read_log("log.csv").pressure.tolist()
    [150000.0, 180000.0]
    """
    return parse_log(read_bytes(path), str(path), options)


def parse_log(
    content: bytes, name: str, options: ReadOptions | LogOptions | None = None
) -> PlantLog:
    if isinstance(options, LogOptions):
        options = ReadOptions(**{key: own for key, own in vars(options).items() if own})
    source = Source(content)

    def read(options: ReadOptions) -> PlantLog:
        notices = list[Notice]()
        tables = source.tables(options, notices, lambda grid: gauge_table(grid, options))
        if len(tables) > 1:
            raise which_sheet("readings", [table.grid for table in tables])
        if not tables:
            raise InputError("The file has no rows of flow and pressure.")
        return _log(tables[0], name, options.decimal, notices)

    with about(name):
        return asking("log", name, read, options)


def _gauge(table: GaugeTable, notices: list[Notice]) -> int:
    """The column of the pressure after the pump."""
    column = table.only("pressure", _without(table, "pressure", "before_pump"))
    if column is None:
        message = say(
            "The only pressure in the file, '{heading}', seems to be on the pump's suction. If it "
            "is on the discharge, name it with {flag.pressure_column}.",
            heading=table.headings[table.columns("pressure")[0]].text,
        )
        raise which_column("pressure", table.columns("pressure"), table.headings, message)
    gauge = table.headings[column]
    if table.says(column, "drop"):
        doubt = f"'{gauge.text}' looks like a difference of pressures, and not one gauge's reading."
        if gauge.certainty != BY_HAND:
            advice = say("If it is one gauge's reading, name it with {flag.pressure_column}.")
            raise which_column("pressure", [column], table.headings, sentences(doubt, advice))
        message = f"{doubt} If so, the calibration factor is wrong."
        notices.append(Notice("differential-pressure", message, SERIOUS))
    return column


def _log(table: GaugeTable, name: str, decimal: str | None, notices: list[Notice]) -> PlantLog:
    _refuse_two_clocks(table)
    notices += _interval_notices(table)
    used = {
        "flow": table.only("flow"),
        "pressure": (gauge_column := _gauge(table, notices)),
        "ds": table.only("ds", _own_solids(table, notices)),
        "temperature": table.only("temperature"),
        "outlet_level": table.only("level", _outlet_levels(table, notices)),
    }
    gauge = table.headings[gauge_column]
    said = () if table.says(gauge_column, "gauge") else [*filter(says_absolute, table.titles)]
    table = replace(table, titles=tuple(title for title in table.titles if title not in said))
    if is_absolute := bool(said) or table.says(gauge_column, "absolute"):
        message = (
            f"'{gauge.text}' is read as an absolute pressure, so the job's atmospheric pressure "
            "is subtracted from it."
        )
        notices.append(Notice("absolute-pressure", message))
    numbers = Numbers(table.grid, table.rows, decimal)
    values = dict[str, Floats]()
    for key, column in used.items():
        if column is None:
            continue
        heading = table.with_unit(column) if key in ("flow", "pressure") else table.headings[column]
        if not heading.unit:
            _question_the_unit(heading, table.titles)
        try:
            values[key] = numbers.column(column, heading, lenient=True)
        except InputError as error:
            if (
                key in ("flow", "pressure")
                or heading.certainty == BY_HAND
                or flag_named("decimal") in str(error)
            ):
                raise
            message = say("A column is not used. {refusal}", refusal=str(error))
            notices.append(Notice("column-ignored", message))
        if key in values and not heading.unit and key != "ds":
            unit = "°C" if key == "temperature" else "m"
            message = f"'{heading.text}' has no unit, and is taken to be in {unit}."
            notices.append(Notice("units-assumed", message))
    _refuse_steady_flow(table, used["flow"] or 0, values["flow"])
    gauges = (table.headings[used[key] or 0] for key in ("flow", "pressure"))
    notices += word_doubts(
        (own, unknown_words(own, WORDS["gauge_heading_words"]))
        for own in gauges
        if own.certainty != BY_HAND
    )
    for column in table.columns("quality"):
        values["pressure"][bad_quality(table, column)] = np.nan
    headings = {key: table.headings[used[key] or 0].text for key in values}
    named = [n for n, own in enumerate(table.headings) if _is_named(own.text, notices)]
    notices += table.passed_over([used[key] or 0 for key in values], named)
    return PlantLog(
        **values, name=name, columns=headings, warnings=tuple(notices), is_absolute=is_absolute
    )


def _refuse_steady_flow(table: GaugeTable, column: int, flow: Floats) -> None:
    """A flow that never varies, beside another that does, may be a setpoint."""
    heading, grid = table.headings[column], table.grid
    if heading.certainty == BY_HAND or flow.size < 2 or _varies(flow):
        return
    others = [
        n
        for n, own in enumerate(table.headings)
        if not own.role
        and table.says(n, "flow_tag")
        and not re.search(WORDS["gauges"]["other"], own.text.casefold())
        and _varies(grid.values[grid.codes[table.rows, n]])
    ]
    if others:
        message = say(
            "'{heading}' never varies, so it may be a setpoint, and {others} may be the measured "
            "flow. Name the flow with {flag.flow_column}.",
            heading=heading.text,
            others=listed(repr(table.headings[n].text) for n in others),
        )
        answers = (
            {"flow_column": name_of(n, table.headings)}
            | ({} if table.headings[n].unit else {"flow_unit": heading.unit})
            for n in (*others, column)
        )
        raise Question(message, *answers)


def _varies(values: Floats) -> bool:
    values = values[~np.isnan(values)]
    return bool((values != values[:1]).any())


def _question_the_unit(heading: Heading, titles: tuple[str, ...]) -> None:
    """Of a heading that gives none. Its last word may be one, unless it is a tag such as TT101."""
    unknown = unknown_words(heading, WORDS["gauge_heading_words"] + r"|[a-z]*\d{2,}[a-z]?|\d")
    if unknown and heading.text.endswith(unknown[-1]) and heading.certainty != BY_HAND:
        cause = f"'{heading.text}' has no unit that srdb knows, and '{unknown[-1]}' may be one."
        raise heading.unit_question(cause, unknown[-1])
    refuse_unit_in_title(heading, titles)


def _is_named(heading: str, notices: list[Notice]) -> bool:
    return any(f"'{heading}'" in notice.message for notice in notices)


def _without(table: GaugeTable, role: str, words: str) -> list[int]:
    """The columns of a role, less those whose headings say these words and were not chosen."""
    return [
        n
        for n in table.columns(role)
        if table.headings[n].certainty == BY_HAND or not table.says(n, words)
    ]


def _own_solids(table: GaugeTable, notices: list[Notice]) -> list[int]:
    """The DS columns of the pumped sludge, and not those of a press's cake or the like."""
    pumped = _without(table, "ds", "other_solids")
    for name in (table.headings[n].text for n in table.columns("ds") if n not in pumped):
        message = sentences(
            f"'{name}' is not used, since it seems to be the solids of another stream.",
            remedy("If it is this sludge's DS%, name it with {flag.ds_column}."),
        )
        notices.append(Notice("column-ignored", message))
    return pumped


def _outlet_levels(table: GaugeTable, notices: list[Notice]) -> list[int]:
    """The receiving tank's level columns. A wet well's level does not affect a discharge gauge."""
    levels = _without(table, "level", "before_pump")
    known = [
        n for n in levels if table.headings[n].certainty == BY_HAND or table.says(n, "after_pump")
    ]
    if levels and not known:
        names = listed(repr(table.headings[n].text) for n in levels)
        message = sentences(
            f"{names} is not used, since the heading does not say which tank it is in.",
            remedy("If it is the receiving tank's level, name it with {flag.level_column}."),
        )
        notices.append(Notice("column-ignored", message))
    return known


def _are_close(clocks: list[tuple[str, ...]]) -> bool:
    seconds = seconds_of([stamp for clock in clocks for stamp in clock]).reshape(len(clocks), -1)
    return bool(np.mean(np.ptp(seconds, axis=0) <= SAME_MOMENT) > 0.95)


def _interval_notices(table: GaugeTable) -> list[Notice]:
    """A historian gives means, and not readings, when it is asked for a long interval."""
    grid, clock = table.grid, table.columns("time")
    cells = grid.codes[table.rows[:200]][:, clock].tolist()
    steps = np.abs(np.diff(seconds_of([" ".join(map(grid.word, row)) for row in cells])))
    steps = steps[steps > 0]
    if steps.size < _FEWEST_STEPS or np.median(steps) < _LONG_INTERVAL:
        return []
    message = (
        "The readings are 15 minutes or more apart. If each is a mean over its interval, and "
        "the pump starts and stops, the factor comes out far too low. Then export the readings "
        "as they were taken."
    )
    return [Notice("long-interval", message)]


def _refuse_two_clocks(table: GaugeTable) -> None:
    """Some exports give each tag its own times, so that a row's values are not simultaneous."""
    grid, sample = table.grid, table.rows[:: table.rows.size // 500 + 1]
    gauges = [*table.columns("flow"), *table.columns("pressure")]
    clocks = {max((t for t in table.columns("time") if t < n), default=-1) for n in gauges} - {-1}
    stamps = {tuple(grid.word(code) for code in grid.codes[sample, n].tolist()) for n in clocks}
    if len(stamps) > 1 and not _are_close([*stamps]):
        raise InputError(
            "The file gives flow and pressure at different times. Export them at one interval, "
            "on the same time stamps."
        )
