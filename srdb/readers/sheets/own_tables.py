"""Tables that have words of their own, as a route or a pump curve has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import say
from srdb.readers.sheets import naming, vocabulary
from srdb.readers.sheets.grid import PLAIN, Grid
from srdb.readers.sheets.options import ReadOptions, flag_named, option_of
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.source import Source
from srdb.readers.sheets.tables import FIRST_ROWS, headings_at, refuse_extra_cells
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
    of those that srdb found for its `rivals`.
    """

    read_heading: Callable[[str, str], Heading]
    needs: tuple[Roles, Roles]
    rivals: dict[str, Roles]
    example: str
    prepare: Callable[[Grid], Grid] = lambda grid: grid

    def tables(self, source: Source, options: ReadOptions, notices: list[Notice]) -> list[OwnTable]:
        """One for each sheet that has one. With none, the columns are asked for."""
        found = source.tables(
            options, notices, lambda grid: self._find(self.prepare(grid), options)
        )
        if not found:
            raise self._no_table([*map(self.prepare, source.grids(options, []))], options)
        return found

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
                rows = np.arange(with_numbers[0], with_numbers[-1] + 1)
                refuse_extra_cells(grid, headings, rows)
                beside = [*range(header or 0), *range(start, rows[0])]
                beside += range(rows[-1] + 1, min(grid.lines.size, rows[-1] + FIRST_ROWS))
                titles = (" ".join(filter(None, grid.row(row)))[:80] for row in beside)
                return OwnTable(grid, headings, rows, header, tuple(titles))
        return None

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
        headings = list(map(self.read_heading, names, units))
        below = grid.row(start) if start < grid.lines.size else [""] * width
        merged = [n for n in range(1, width) if not names[n] and below[n] and below[n - 1]]
        first = next((n for n, heading in enumerate(headings) if heading.role), 0)
        if not merged or grid.kinds[grid.codes[start, first]] >= PLAIN:
            return headings, start
        for column in merged:
            headings[column] = headings[column - 1]
        return [
            replace(heading, text=f"{heading.text} {caption}".strip())
            for heading, caption in zip(headings, below, strict=True)
        ], start + 1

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
        answers, texts = [], list[Heading]()
        for grid in (grid for grid in grids if grid.lines.size):
            headings = self._headings_at(grid, self._likely_header(grid, options))[0]
            answers += naming.guess_columns(
                grid, self._as_named(headings, options) or headings, self.needs
            )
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
        turned = [] if options.transpose else [{"transpose": True}]
        return Question(message, *answers, *turned, last_resort=True)

    def _likely_header(self, grid: Grid, options: ReadOptions) -> int | None:
        chosen = np.flatnonzero(grid.lines == options.header_row)
        return int(chosen[0]) if chosen.size else above_the_numbers(grid)


def above_the_numbers(grid: Grid) -> int | None:
    first = naming.number_columns(grid)[1]
    if first > 1 and headings_at(grid, first - 2)[1] == first:  # a row of units lies between
        return first - 2
    return first - 1 if first else None
