"""A plant's log of flow and pressure, as its historian saves it."""

from dataclasses import dataclass, field

import numpy as np

from srdb.common.errors import SERIOUS, InputError, Notice, about, listed
from srdb.common.files import PathLike, read_bytes
from srdb.common.messages import remedy, say, sentences
from srdb.readers.sheets.gauges import SAME_MOMENT, GaugeTable, bad_quality, gauge_table, seconds_of
from srdb.readers.sheets.grid import grids
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions, flag_named
from srdb.readers.sheets.vocabulary import BY_HAND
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
    """Each field is the flag of the same name. A column is a heading, a tag or a letter."""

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


def read_log(path: PathLike, options: LogOptions | None = None) -> PlantLog:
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


def parse_log(content: bytes, name: str, options: LogOptions | None = None) -> PlantLog:
    options = options or LogOptions()
    how = ReadOptions(
        sheet=(options.sheet,) if options.sheet else (),
        decimal=options.decimal,
        encoding=options.encoding,
    )
    roles = ("flow", "pressure", "ds", "temperature", "level")
    columns = {role: getattr(options, f"{role}_column") for role in roles}
    units = {"flow": options.flow_unit, "pressure": options.pressure_unit}
    tables = list[GaugeTable]()
    refusals = list[InputError]()
    notices = list[Notice]()
    with about(name):
        for grid in grids(content, how, notices):
            try:
                tables += filter(None, [gauge_table(grid, columns, units)])
            except InputError as error:
                refusals.append(error)
        if len(tables) > 1:
            sheets = listed(table.grid.sheet for table in tables)
            raise InputError(
                say(
                    "The workbook has readings on the sheets {sheets}. Choose one with "
                    "{flag.sheet}.",
                    sheets=sheets,
                )
            )
        if not tables:
            raise (
                refusals[0]
                if refusals
                else InputError("The file has no rows of flow and pressure.")
            )
        return _log(tables[0], name, how.decimal, notices)


def _log(table: GaugeTable, name: str, decimal: str | None, notices: list[Notice]) -> PlantLog:
    _refuse_two_clocks(table)
    notices += _interval_notices(table)
    used = {
        "flow": table.only("flow"),
        "pressure": table.only("pressure", _without(table, "pressure", "before_pump")),
        "ds": table.only("ds", _own_solids(table, notices)),
        "temperature": table.only("temperature"),
        "outlet_level": table.only("level", _outlet_levels(table, notices)),
    }
    if used["pressure"] is None:
        raise InputError(
            say(
                "The only pressure in the file seems to be on the pump's suction. If it is on "
                "the discharge, name it with {flag.pressure_column}."
            )
        )
    gauge = table.headings[used["pressure"]]
    if table.says(used["pressure"], "drop"):
        doubt = f"'{gauge.text}' looks like a difference of pressures, and not one gauge's reading."
        if gauge.certainty != BY_HAND:
            raise InputError(
                say(
                    "{doubt} If it is one gauge's reading, name it with {flag.pressure_column}.",
                    doubt=doubt,
                )
            )
        notices.append(
            Notice(
                "differential-pressure", f"{doubt} If so, the calibration factor is wrong.", SERIOUS
            )
        )
    if is_absolute := table.says(used["pressure"], "absolute"):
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
    for column in table.columns("quality"):
        values["pressure"][bad_quality(table, column)] = np.nan
    headings = {key: table.headings[used[key] or 0].text for key in values}
    return PlantLog(
        **values, name=name, columns=headings, warnings=tuple(notices), is_absolute=is_absolute
    )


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
