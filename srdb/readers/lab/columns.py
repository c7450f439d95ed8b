"""Which of a table's columns make up its curves, and their values in SI."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, about, listed
from srdb.common.messages import remedy, say, sentences
from srdb.common.records import quality_flag
from srdb.readers.sheets.fitness import against_their_words
from srdb.readers.sheets.grid import PLAIN, TEXT
from srdb.readers.sheets.leftovers import leftovers, unread_columns
from srdb.readers.sheets.naming import name_of, overruled, refuse_unit_in_title
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.tables import Table
from srdb.readers.sheets.vocabulary import (
    BY_HAND,
    BY_NAME,
    BY_PART,
    BY_UNIT,
    MEASURED_ROLES,
    SHEAR_ROLES,
    WORDS,
    Heading,
    meaning,
    name_key,
    names_gel_strength,
    roles_among,
    unit_size,
)
from srdb_fitting.arrays import Floats, Ints, Mask

_AGREE, _DISAGREE = 1.05, 1.25
_WORTH_A_CAUTION = {"temperature": "temperature", "ds": "DS%", "density": "density"}
_ASSUMED_UNITS = {"rate": "1/s", "stress": "Pa", "speed": "rpm"}


@dataclass(frozen=True, eq=False)
class Block:
    """One pair of columns that gives curves, with the columns that go with it, by role."""

    caption: str
    driver: str  # rate or speed
    response: str  # stress, viscosity, torque or reading
    columns: dict[str, int]
    notices: list[Notice] = field(default_factory=list)


def find_blocks(table: Table, options: ReadOptions) -> list[Block]:
    """Pair each response column with its rates. Pairs stand side by side, or share their rates."""
    by_hand = options.viscosity_column and not options.stress_column
    responses = ("viscosity",) if by_hand else ("stress", "viscosity")
    driver = "speed" if options.geometry or not table.columns("rate") else "rate"
    if options.geometry:
        responses = ("torque", "reading")
    elif driver == "speed" and not (table.columns("stress") and table.columns("viscosity")):
        return []
    # A named column comes before one that is known only by its unit.
    offered = [role for role in responses if _filled(table, role)]
    named = [
        role for role in offered if table.headings[_filled(table, role)[0]].certainty > BY_UNIT
    ]
    response = next(iter(named or offered), None)
    drivers = _filled(table, driver)
    if response is None or not drivers:
        return []
    headings = table.headings
    response_columns = _filled(table, response)
    if table.columns("time") == sorted(n - 1 for n in drivers + response_columns):
        return []  # transients, each against its own time
    if len(drivers) == 1:  # the same quantity again, in another unit
        response_columns = [
            response_column
            for response_column in response_columns
            if headings[response_column].unit == headings[response_columns[0]].unit
            or headings[response_column].qualifier
        ]
    means = [
        response_column for response_column in response_columns if _is_mean(table, response_column)
    ]
    if len(drivers) == 1 and 0 < len(means) < len(response_columns) - 1:
        response_columns = [
            response_column for response_column in response_columns if response_column not in means
        ]
    in_doubt = headings[response_columns[0]].certainty == BY_UNIT and len(response_columns) != len(
        drivers
    )
    if (
        in_doubt
        or len(drivers) > len(response_columns)
        or (len(response_columns) > len(drivers) > 1 and response_columns[0] < drivers[0])
    ):
        driver_option, response_option = option_of(driver, "column"), option_of(response, "column")
        message = say(
            "{place}: srdb cannot tell which of the columns {headings} belong together. Name "
            "them with {driver_flag} and {response_flag}.",
            place=table.place,
            headings=listed(repr(headings[n].text) for n in drivers + response_columns),
            driver_flag=flag_named(driver_option),
            response_flag=flag_named(response_option),
        )
        answers = (
            {driver_option: name_of(x, headings), response_option: name_of(y, headings)}
            for y in response_columns
            for x in sorted(drivers, key=lambda x: (x > y, abs(x - y)))
        )
        raise Question(message, *answers)
    blocks = []
    for number, response_column in enumerate(response_columns):
        driver_column = drivers[number] if len(drivers) == len(response_columns) else max(
            (n for n in drivers if n < response_column), default=drivers[0]
        )  # fmt: skip
        columns = {}
        for role in MEASURED_ROLES:
            candidates = _filled(table, role)
            shared = len(response_columns) == 1 or (
                len(candidates) == 1 and role in ("temperature", "time")
            )
            if candidates and (shared or len(candidates) == len(response_columns)):
                columns[role] = candidates[0 if shared else number]
        columns |= {driver: driver_column, response: response_column}
        caption = (
            _caption(table, driver_column, response_column, number, len(drivers) > 1)
            if len(response_columns) > 1
            else ""
        )
        if response == "viscosity" and "stress" in offered:
            columns.pop("stress", None)
        blocks.append(
            Block(
                caption, driver, response, columns, _doubts(table, driver_column, response_column)
            )
        )
    return blocks


def _is_mean(table: Table, column: int) -> bool:
    texts = [table.headings[column].qualifier, *(row[column] for row in table.captions)]
    return any(name_key(text) in WORDS["mean_columns"] for text in texts)


def evidence(
    table: Table, block: Block, roles: Iterable[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The columns behind a block's curves, and why each was taken."""
    how = {
        BY_UNIT: "its unit alone",
        BY_PART: "part of its heading",
        BY_NAME: "its heading",
        BY_HAND: "your reading options",
    }
    columns, reasons = [], []
    for role in roles:
        if role in block.columns:
            heading = table.headings[block.columns[role]]
            name = table.grid.column_name(block.columns[role])
            columns.append(f"{role}: {name}, '{heading.text}'")
            reasons.append(
                f"The {role} is known by {how[heading.certainty]}, in "
                f"{heading.unit or 'an assumed unit'}."
            )
    return tuple(columns), tuple(reasons)


def _filled(table: Table, role: str) -> list[int]:
    columns = table.columns(role)
    return [n for n in columns if _holds_numbers(table, n)] or (
        columns if table.columns("sample") and role in ("rate", "stress") else []
    )


def _caption(table: Table, x: int, y: int, number: int, paired: bool) -> str:
    columns = sorted((x, y)) if paired else [y]
    texts = [table.headings[n].qualifier for n in columns]
    texts += [
        row[n] for row in reversed(table.captions) for n in columns if sum(map(bool, row)) > 1
    ]
    return next(filter(None, texts), f"column pair {number + 1}")


def _doubts(table: Table, x: int, y: int) -> list[Notice]:
    notices = []
    for heading in (table.headings[x], table.headings[y]):
        role = heading.role or ""
        if not heading.unit:
            with about(table.place):
                _question_the_unit(table, heading)
        if not heading.unit and role in _ASSUMED_UNITS and heading.text.casefold() != "rpm":
            named = f", '{heading.text}'," if heading.certainty != BY_NAME and heading.text else ""
            message = sentences(
                f"The {role}{named} has no unit, and is taken as {_ASSUMED_UNITS[role]}.",
                remedy("If that is wrong, give {unit_flag}.", unit_flag=flag_named(f"{role}_unit")),
            )
            notices.append(Notice("units-assumed", message))
        if heading.certainty == BY_UNIT:
            message = (
                f"'{heading.text}' is taken as the shear {role}, only because its unit is "
                f"{heading.unit}. Check that this is right."
            )
            notices.append(Notice("column-by-unit", message))
        others = [
            repr(other.text)
            for other in table.headings
            if other.role == role and other.certainty == BY_PART < heading.certainty < BY_HAND
        ]
        if others:
            message = sentences(
                f"The column '{heading.text}' is read, not {listed(others)}.",
                remedy("To read another, give {flag}.", flag=flag_named(f"{role}_column")),
            )
            notices.append(Notice("column-ignored", message))
    return notices


def _question_the_unit(table: Table, heading: Heading) -> None:
    """Of a heading that gives none, unless the usual one can be assumed."""
    role = heading.role or ""
    if role in ("viscosity", "torque"):
        raise heading.unit_question(
            f"'{heading.text or role}' has no unit, and {role} is measured in too many units for "
            "srdb to assume one."
        )
    if unit := _other_unit_in_cells(table, role):
        cause = (
            f"A column gives '{unit}' as a unit, but srdb reads units from headings only. Each "
            "unit needs a table of its own."
        )
        raise heading.unit_question(cause, unit)
    if word := _possible_unit(table, heading):
        cause = f"'{heading.text}' has no unit that srdb knows, and '{word}' may be one."
        raise heading.unit_question(cause, word)
    if role == "stress":
        refuse_unit_in_title(heading, [table.preamble])


def passed_over(table: Table, blocks: list[Block], accounted_for: list[int]) -> list[Notice]:
    """What a table that gave curves has beside them. A caption's words label its curve."""
    used = [table.headings[n] for block in blocks for n in block.columns.values()]
    words = [
        (table.headings[column], table.headings[column].qualifier.split())
        for block in blocks
        for role, column in block.columns.items()
        if table.headings[column].certainty == BY_PART
        and (role != block.response or not block.caption)
    ]
    known = [n for n, heading in enumerate(table.headings) if heading.role] + accounted_for
    notices = overruled(dict.fromkeys(used))
    notices += against_their_words(own for own in dict.fromkeys(used) if own.certainty == BY_HAND)
    for column, heading in enumerate(table.headings):
        lacking = [role for role in _WORTH_A_CAUTION if not table.columns(role)]
        resembles = [role for role in lacking if role in roles_among(heading.text)]
        if column not in known and resembles and _holds_numbers(table, column):
            known.append(column)
            message = sentences(
                f"The column '{heading.label}' is not used, since srdb is not sure that it is the "
                f"sample's {_WORTH_A_CAUTION[resembles[0]]}.",
                remedy("If it is, name it with {flag}.", flag=flag_named(f"{resembles[0]}_column"))
                if resembles[0] != "density"
                else "",
            )
            notices.append(Notice("column-ignored", message))
    unread = unread_columns(table.grid, table.headings, table.rows, known)
    return notices + leftovers(unread, words, table.footnotes)


def _holds_numbers(table: Table, column: int) -> bool:
    return bool((table.grid.kinds[table.grid.codes[table.rows, column]] >= PLAIN).any())


def _possible_unit(table: Table, heading: Heading) -> str | None:
    """A word that is left over in a heading, unless it tells that column from others like it."""
    if heading.certainty != BY_PART:
        return None
    words = heading.qualifier.split()
    says_base_unit = any(unit_size(word, heading.dimension) == (1, 0) for word in words)
    if says_base_unit or (words and meaning(words[0], "keys")):  # such as 'sample A'
        return None
    alike = [set(table.headings[n].qualifier.split()) for n in table.columns(heading.role or "")]
    shared = [word for word in heading.qualifier.split() if all(word in own for own in alike)]
    unknown = [word for word in shared if not (word.isdigit() or meaning(word, "ramps"))]
    # Words that label several columns, as in 'Stress, sample A', come before the label itself.
    is_last = bool(unknown) and heading.qualifier.endswith(unknown[-1])
    return unknown[-1] if is_last or (unknown and len(alike) == 1) else None


def _other_unit_in_cells(table: Table, role: str) -> str | None:
    grid = table.grid
    codes = np.unique(grid.codes[table.rows[:20_000]])
    words = map(grid.word, codes[grid.kinds[codes] == TEXT].tolist())
    return next((word for word in words if unit_size(word, role) not in (None, (1, 0))), None)


def read_block(
    table: Table, block: Block, numbers: Numbers, options: ReadOptions
) -> dict[str, Floats]:
    """Each needed column's values. Without a geometry, `rate` and `stress` are always there."""
    needed = {block.driver, block.response}
    strict = bool(table.columns("sample") and table.columns("category"))
    if strict or options.temperature_column:
        needed.add("temperature")
    if block.driver == "speed" and not options.geometry:
        needed.add("viscosity")
    optional = {"viscosity", "reading", "stress", "temperature"}
    if options.torque_range or table.columns("label"):
        optional |= {"torque", "speed"}
    values = {}
    for role, column in block.columns.items():
        heading = table.headings[column]
        if role in needed:
            values[role] = numbers.column(column, heading, strict=strict)
        elif role == "time" and heading.unit:
            with suppress(InputError):  # a clock time: it only helps to tell a transient
                values[role] = numbers.column(column, heading)
        elif role in optional and (heading.unit or role != "torque"):
            try:
                values[role] = numbers.column(column, heading)
            except InputError as error:
                message = say("A column is not used. {refusal}", refusal=str(error))
                block.notices.append(Notice("column-ignored", message))
    if "temperature" in values:
        heading = table.headings[block.columns["temperature"]]
        if heading.certainty == BY_UNIT or (
            not heading.unit and (values["temperature"] > 50).any()
        ):
            message = (
                f"'{heading.text}' is taken as the sample's temperature, in {heading.unit or '°C'}."
            )
            block.notices.append(Notice("temperature-assumed", message))
    if not options.geometry:
        if block.driver == "speed":
            viscosity = values.pop("viscosity")
            values["rate"] = values["stress"] / np.where(viscosity > 0, viscosity, np.nan)
            message = "The file has no shear rate, so it is worked out as stress over viscosity."
            block.notices.append(Notice("rate-from-viscosity", message, NOTE))
        if block.response == "viscosity":
            values["stress"] = values.pop("viscosity") * values["rate"]
    return values


def oscillating(table: Table) -> Mask:
    """Rows with a modulus or a frequency: they may fill the rate and stress columns too."""
    codes = table.grid.codes[np.ix_(table.rows, np.array(table.columns("oscillation"), dtype=int))]
    mask: Mask = (np.abs(table.grid.values[codes]) > 0).any(axis=1)
    if mask.any() and table.columns("rate"):
        # One ramp that ends before the moduli do, or after, is another table beside theirs.
        rates = table.grid.values[table.grid.codes[table.rows, table.columns("rate")[0]]]
        steps = np.diff(rates[~np.isnan(rates)])
        is_longer = not mask.all() and not np.isnan(rates[mask]).any()
        is_shorter = (
            mask.all() and np.isnan(rates[-1]) and not np.isnan(rates[: steps.size + 1]).any()
        )
        if (is_longer or is_shorter) and ((steps > 0).all() or (steps < 0).all()):
            return np.zeros_like(mask)
    return mask


def gel_strengths(table: Table, rows: Ints) -> Mask:
    """Which of these rows have a note that calls them a gel strength."""
    notes = [n for n, heading in enumerate(table.headings) if heading.role in (None, "notes")]
    codes = table.grid.codes[np.ix_(table.rows[rows], np.array(notes, dtype=int))]
    noted = [
        code for code in np.unique(codes).tolist() if names_gel_strength(table.grid.word(code))
    ]
    return np.asarray(np.isin(codes, noted).any(axis=1))


def check_geometry(
    name: str, label: str, stress: Floats, file_stress: Floats | None
) -> list[Notice]:
    """Flag a geometry that disagrees with the spindle, or the stresses, that the file gives."""
    spindle = re.search(r"sc4-?(\d\d)", label.casefold())
    if spindle and not name.endswith(f"sc4-{spindle[1]}"):
        message = (
            f"The file names the spindle SC4-{spindle[1]}, but the geometry {name} is used. Check "
            "the geometry."
        )
        return [quality_flag("geometry-disagrees", message)]
    if file_stress is not None and (keep := (file_stress > 0) & (stress > 0)).any():
        ratio = float(np.median(stress[keep] / file_stress[keep]))
        if not 1 / _DISAGREE < ratio < _DISAGREE:
            message = say(
                "The geometry {geometry} gives {ratio:.3g} times the file's own stresses. Check "
                "the geometry.",
                geometry=name,
                ratio=ratio,
            )
            return [quality_flag("geometry-disagrees", message)]
    return []


def check_viscosity(table: Table, block: Block, values: dict[str, Floats]) -> list[Notice]:
    """Stress over rate must be the viscosity; if not, a column is swapped or mislabelled."""
    if not all(role in values for role in SHEAR_ROLES):
        return []
    rate, stress, viscosity = (values[role] for role in SHEAR_ROLES)
    keep = (rate > 0) & (stress > 0) & (viscosity > 0)
    if not keep.any():
        return []
    ratio = np.log10(stress[keep]) - np.log10(rate[keep]) - np.log10(viscosity[keep])
    headings = [table.headings[block.columns[role]] for role in SHEAR_ROLES]
    if not headings[2].unit:
        ratio += 3 * (np.median(ratio) < -1.5)  # a bare viscosity may be in mPa·s
    factor = float(10 ** min(np.median(np.abs(ratio)), 99))
    message = say(
        "'{stress}' divided by '{rate}' differs from '{viscosity}' by a factor of {factor:.3g}, "
        "so a column is swapped or has the wrong unit.",
        stress=headings[1].text,
        rate=headings[0].text,
        viscosity=headings[2].text,
        factor=factor,
    )
    if factor > _DISAGREE and all(heading.certainty != BY_HAND for heading in headings):
        advice = say(
            "Correct the file, or name the columns to trust with {flag.rate_column} and "
            "{flag.stress_column} or {flag.viscosity_column}."
        )
        names = {f"{r}_column": name_of(block.columns[r], table.headings) for r in SHEAR_ROLES}
        answers = ({key: names[key] for key in ("rate_column", own)} for own in [*names][1:])
        with about(table.place):
            raise Question(sentences(message, advice), *answers)
    return [Notice("columns-disagree", message, SERIOUS)] if factor > _AGREE else []
