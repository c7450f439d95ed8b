"""Tables that have words of their own, as a route or a pump curve has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import InputError, Notice, listed
from srdb.common.messages import say, sentences
from srdb.readers.sheets import cell_units, naming, vocabulary
from srdb.readers.sheets.grid import PLAIN, TEXT, Grid
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Answer, Question
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.tables import FIRST_ROWS, headings_at, refuse_extra_cells
from srdb.readers.sheets.titles import line_of
from srdb.readers.sheets.vocabulary import BY_HAND, Heading
from srdb_fitting.arrays import Ints

Roles = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class OwnTable:
    """`titles` are the lines of text above and below it."""

    grid: Grid
    headings: list[Heading]
    rows: Ints
    header: int | None = None
    titles: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableKind:
    """`needs` lists, for each quantity, the roles that could give it.

    A table of only numbers has the first of each. A column that the user names takes the place
    of those that srdb found for its `rivals`. Cells may have units of the `dimensions`.
    """

    read_heading: Callable[[str, str], Heading]
    needs: tuple[Roles, Roles]
    rivals: dict[str, Roles]
    example: str
    dimensions: Roles
    prepare: Callable[[Grid], Grid] = lambda grid: grid

    def tables(self, source: Source, options: ReadOptions, notices: list[Notice]) -> list[OwnTable]:
        """One for each sheet that has one. With none, the columns are asked for."""
        found = source.tables(options, notices, lambda grid: self._find(self._ready(grid), options))
        if not found:
            raise self._no_table([*map(self._ready, source.grids(options, []))], options)
        return found

    def _ready(self, grid: Grid) -> Grid:
        return cell_units.with_quantities_as_numbers(self.prepare(grid), self.dimensions)

    def _find(self, grid: Grid, options: ReadOptions) -> OwnTable | None:
        numeric = grid.kinds[grid.codes] >= PLAIN
        for header in self._header_rows(grid, options):
            found, start = self._headings_at(grid, header)
            headings = self._as_named(found, options)
            roles = {heading.role for heading in headings or ()}
            if headings is None or not all(roles & set(need) for need in self.needs):
                continue
            used = [number for number, heading in enumerate(headings) if heading.role]
            with_numbers = start + np.flatnonzero(numeric[start:, used].any(axis=1))
            if with_numbers.size:
                found = [
                    self._in_cells_unit(grid, start, n, own, headings[n].role) if n in used else own
                    for n, own in enumerate(found)
                ]
                headings = self._as_named(found, options) or headings
                rows = np.arange(with_numbers[0], with_numbers[-1] + 1)
                refuse_extra_cells(grid, headings, rows)
                beside = [*range(header or 0), *range(start, rows[0])]
                beside += range(rows[-1] + 1, min(grid.lines.size, rows[-1] + FIRST_ROWS))
                titles = (line_of(grid, row) for row in beside)
                return OwnTable(grid, headings, rows, header, tuple(titles))
        return None

    def _in_cells_unit(
        self, grid: Grid, start: int, column: int, heading: Heading, role: str | None
    ) -> Heading:
        units = cell_units.units_in_cells(grid, start, column)
        unit = next(filter(None, units), "")
        if not unit:
            return heading
        if heading.unit:
            units.pop("", None)
        else:  # the unit may make a pressure of a head
            role_by_unit = self.read_heading(heading.text, unit).role if heading.role else None
            heading = replace(heading, role=role_by_unit or heading.role, unit=unit)
        cell_units.refuse_mixed(grid, column, replace(heading, role=heading.role or role), units)
        return heading

    def _header_rows(self, grid: Grid, options: ReadOptions) -> list[int | None]:
        if options.header_row is not None:
            return [*np.flatnonzero(grid.lines == options.header_row).tolist()]
        by_words: list[int | None] = [*range(min(grid.lines.size, FIRST_ROWS))]
        if not options.columns:
            is_bare = grid.codes.shape[1] == 2 and (grid.kinds[grid.codes] >= PLAIN).all()
            return [None] if is_bare else by_words
        # A letter would match on any row, so the row above the numbers comes first.
        return [above_the_numbers(grid), *by_words]

    def _headings_at(self, grid: Grid, header: int | None) -> tuple[list[Heading], int]:
        """And the first row after them. A merged heading runs on over the captions below it."""
        width = grid.codes.shape[1]
        if header is None:
            bare = [Heading(need[0], need[0]) for need in self.needs]
            return bare if width == len(bare) else [Heading("")] * width, 0
        start = headings_at(grid, header)[1]
        names = grid.row(header)
        units = grid.row(start - 1) if start > header + 1 else [""] * width
        if any(
            own and not name and not _is_unit(own) for name, own in zip(names, units, strict=True)
        ):
            start, units = header + 1, [""] * width  # they are captions, with units among them
        headings = list(map(self.read_heading, names, units))
        below = grid.row(start) if start < grid.lines.size else [""] * width
        merged = [n for n in range(1, width) if not names[n] and below[n] and below[n - 1]]
        role = next((heading.role for heading in headings if heading.role), None)
        first = [n for n, heading in enumerate(headings) if heading.role == role] if role else [0]
        if not merged or (grid.kinds[grid.codes[start, first]] >= PLAIN).any():
            return _told_apart(grid, header, headings), start
        for column in merged:
            headings[column] = headings[column - 1]
        headings, start = list(map(self._captioned, headings, below)), start + 1
        units = grid.row(start) if start < grid.lines.size else []
        if any(units) and all(map(_is_unit, filter(None, units))):
            return list(map(self._with_unit_below, headings, units)), start + 1
        return headings, start

    def _with_unit_below(self, heading: Heading, unit: str) -> Heading:
        if heading.unit or not unit:
            return heading
        own = self.read_heading(heading.text, unit)
        return replace(heading, role=own.role or heading.role, unit=own.unit)

    def _captioned(self, heading: Heading, caption: str) -> Heading:
        """A caption may be the unit, or say which of several levels the column holds."""
        text = f"{heading.text} {caption}".strip()
        if _is_unit(caption) and not heading.unit:
            return replace(self.read_heading(heading.text, caption), text=text)
        own = self.read_heading(caption, "")
        if own.role in self.rivals.get(heading.role or "", ()):
            heading = replace(heading, role=own.role, unit=own.unit or heading.unit)
        return replace(heading, text=text)

    def _as_named(self, found: list[Heading], options: ReadOptions) -> list[Heading] | None:
        """None where a column that was named is not among them."""
        headings = list(found)
        for role, (name,) in options.columns.items():
            if (column := naming.find_column(name, found)) is None:
                return None
            rivals = self.rivals.get(role, (role,))
            headings = [
                replace(own, role=None, displaced=own.role)
                if own.role in rivals and own.certainty != BY_HAND
                else own
                for own in headings
            ]
            headings[column] = found[column].by_hand(role)
        if vocabulary.unit_size(options.head_unit or "", "pressure"):
            headings = [replace(h, role="pressure") if h.role == "head" else h for h in headings]
            options = replace(options, pressure_unit=options.head_unit)
        return naming.with_named_units(headings, options)

    def _no_table(self, grids: Sequence[Grid], options: ReadOptions) -> InputError:
        answers, texts, hints = [], list[Heading](), list[str]()
        for grid in (grid for grid in grids if grid.lines.size):
            headings = self._headings_at(grid, self._likely_header(grid, options))[0]
            named = self._as_named(headings, options) or headings
            guesses = naming.guess_columns(grid, named, self.needs)
            answers += guesses
            hints += (hint for guess in guesses for hint in self._candidates(grid, named, guess))
            texts += headings
        for (name,) in options.columns.values():
            if naming.find_column(name, texts) is None:
                return InputError(naming.no_such_column(name, texts))
        first, second = (flag_named(option_of(need[0], "column")) for need in self.needs)
        message = say(
            "The table has no rows under headings such as {example}{among}. Name its columns "
            "with {first} and {second}.",
            example=self.example,
            among=naming.its_headings(texts),
            first=first,
            second=second,
        )
        # Legs are guessed only by their heading, so any fault in them is worth telling.
        is_vague = not (answers and answers[0].get("leg_column"))
        if is_vague and answers and None not in answers[0].values():  # in case it is disproved
            answers.append({option_of(need[0], "column"): None for need in self.needs})
        return Question(
            sentences(message, *hints),
            *naming.with_blanks_last(answers, options),
            last_resort=is_vague,
            is_guess=True,
        )

    def _candidates(self, grid: Grid, headings: list[Heading], guess: Answer) -> Iterator[str]:
        """A sentence for each column that the guess leaves blank, though some could be it."""
        free = [
            n
            for n in naming.number_columns(grid)[0]
            if not headings[n].role and naming.name_of(n, headings) not in guess.values()
        ]
        for role, *_ in self.needs:
            fit = naming.candidates(grid, headings, role, free)
            if fit and guess.get(option_of(role, "column"), "") is None:
                names = listed(repr(naming.name_of(n, headings)) for n in fit)
                yield f"The {role} may be any one of {names}."

    def _likely_header(self, grid: Grid, options: ReadOptions) -> int | None:
        chosen = np.flatnonzero(grid.lines == options.header_row)
        return int(chosen[0]) if chosen.size else above_the_numbers(grid)


def _is_unit(cell: str) -> bool:
    return vocabulary.is_unit(cell) or cell == "-" or cell.startswith(("(", "["))


def _told_apart(grid: Grid, header: int, headings: list[Heading]) -> list[Heading]:
    """Headings that are alike, or one that is merged, take the names that stand above them."""
    for row in range(min(header, FIRST_ROWS)):
        names, is_name = grid.row(row), grid.kinds[grid.codes[row]] == TEXT
        spread = list(headings)
        for n in range(1, len(spread)):
            if not spread[n].text and spread[n - 1].role == "head" and is_name[n - 1 : n + 1].all():
                spread[n] = spread[n - 1]
        alike = [n for n, own in enumerate(spread) if own.role and spread.count(own) > 1]
        if (
            alike
            and is_name[alike].all()
            and len({(names[n], spread[n]) for n in alike}) == len(alike)
        ):
            return [
                replace(own, text=f"{own.text} {names[n]}", caption=names[n]) if n in alike else own
                for n, own in enumerate(spread)
            ]
    return headings


def above_the_numbers(grid: Grid) -> int | None:
    first = naming.number_columns(grid)[1]
    if first > 1 and headings_at(grid, first - 2)[1] == first:  # a row of units lies between
        return first - 2
    return first - 1 if first else None
