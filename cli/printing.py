"""Results to stdout; warnings and progress to stderr."""

import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from srdb.common.errors import CAUTION, NOTE, SERIOUS, SYNTHETIC, Notice
from srdb.common.folders import DATABASE_NAME, data_folder, database_in_environment, is_download
from srdb.common.messages import render, say
from srdb.reports.columns import column
from srdb_cli.options import chosen_units, setting, store

if TYPE_CHECKING:
    from srdb.common.records import Progress
    from srdb.reports.view import Table, View

_LABELS = {SERIOUS: ("Serious", "red"), CAUTION: ("Caution", "yellow"), NOTE: ("Note", "cyan")}
_WIDTH = 100
_MOST_ROWS = 1000
_QUIET_SECONDS = 1.0


def show(view: "View", *inputs: Any) -> None:
    """Print a view as the flags ask. `inputs` are the files that a chart must not replace."""
    if setting("json") and setting("csv"):
        raise click.UsageError("Give --json or --csv, not both.")
    if setting("plot"):
        from srdb.reports.figures import save_charts

        charts = [chart.in_units(chosen_units()) for chart in view.charts]
        warn(save_charts(charts, setting("plot"), [*inputs, store().path]))
    notices = [replace(warning.notice, message=str(warning)) for warning in view.warnings]
    if setting("json") or setting("csv"):
        click.echo(view.json() + "\n" if setting("json") else view.csv(), nl=False)
        warn(notices)
        return
    if view.synthetic:
        click.echo("Synthetic data: do not design with this.\n")
    if view.answer:
        click.secho(f"{_wrapped(view.answer)}\n", bold=True)
    if warn(notice for notice in notices if notice != SYNTHETIC):
        click.echo(err=True)
    for table in view.tables:
        _print_table(table)
    for note in view.notes:
        click.echo(_wrapped(note))


def words(text: object) -> str:
    """A message as the terminal shows it, in the units that were chosen."""
    return printable(render(text, "terminal", chosen_units()))


def _wrapped(text: str) -> str:
    return textwrap.fill(words(text), _width(), break_on_hyphens=False, break_long_words=False)


def warn(notices: Iterable[Notice]) -> bool:
    """Notes are only counted, unless --verbose is given. Returns whether anything was printed."""
    every = list(notices)
    shown = [notice for notice in every if notice.grade != NOTE or setting("verbose")]
    for notice in shown:
        label, colour = _LABELS[notice.grade]
        label = click.style(f"{label} [{notice.code}]:", fg=colour)
        click.echo(f"{label} {words(notice.message)}", err=True)
    if hidden := len(every) - len(shown):
        counted = (
            "1 note: --verbose shows it."
            if hidden == 1
            else f"{hidden} notes: --verbose shows them."
        )
        click.secho(counted, dim=True, err=True)
    return bool(every)


def name_the_database() -> None:
    """Wherever the user could take it for another, since the answer may rest on it.

    A missing file reads as an empty database, and a built-in category then still gives an answer.
    """
    if not setting("used_store"):
        return
    named, path = setting("db") or database_in_environment(), store().path.resolve()
    if named and not path.exists():
        message = f"There is no database {path}, so srdb has used none of your stored data."
        warn([Notice("no-database", message, CAUTION)])
    if named or not is_download():
        return
    own = (data_folder() / DATABASE_NAME).resolve()
    if path != own and own.exists():
        message = say(
            "srdb has used {path}, which is in the working folder, and not the workbench's "
            "database, {own}. Name the one that you mean with {flag.db}.",
            path=str(path),
            own=str(own),
        )
        warn([Notice("other-database", message, CAUTION)])
    elif not path.exists():
        click.secho(f"No data of your own were used: there is no {path}.", dim=True, err=True)


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    )


def _width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH


def _print_table(table: "Table") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    columns = [column(key, chosen_units()) for key in table.shown]
    if not columns:
        return
    rows = table.rows[:_MOST_ROWS]
    cells = [[words(found.text(row.get(found.key))) for row in rows] for found in columns]
    headings = [f"{found.name}\n{found.unit}".strip() for found in columns]
    numeric = [
        not any(isinstance(row.get(found.key), str | list | tuple) for row in rows)
        for found in columns
    ]
    if table.sideways:
        cells = [[found.heading for found in columns], *map(list, zip(*cells, strict=True))]
        headings, numeric = [""] * len(cells), [False, *[len(rows) > 1] * len(rows)]
    widths = _widths(cells, headings, _width())
    grid = Grid(
        box=box.SIMPLE_HEAD,
        show_header=not table.sideways,
        show_edge=False,
        padding=(0, 1, 0, 0),
        pad_edge=False,
    )
    for heading, right, width in zip(headings, numeric, widths, strict=True):
        grid.add_column(
            Text(heading), justify="right" if right else "left", width=width, overflow="fold"
        )
    for row in zip(*cells, strict=True):
        grid.add_row(*map(Text, row))
    console = Console(width=sum(widths) + 2 * len(widths), force_terminal=sys.stdout.isatty())
    with console.capture() as captured:
        console.print(grid)
    lines = [words(table.title)] if table.title else []
    lines += [line.rstrip() for line in captured.get().splitlines()]
    if len(table.rows) > _MOST_ROWS:
        lines.append(f"The first {_MOST_ROWS} of {len(table.rows)} rows. --csv prints them all.")
    click.echo("\n".join(lines) + "\n")


def _widths(cells: list[list[str]], headings: list[str], available: int) -> list[int]:
    """Text wraps between words to fit. A number is never cut, even if the table then overflows."""
    from rich.cells import cell_len

    least, widths = [], []
    for texts, heading in zip(cells, headings, strict=True):
        unbroken = [word for text in (*texts, heading) for word in text.split()]
        least.append(max(map(cell_len, unbroken), default=1))
        widths.append(max(least[-1], cell_len(heading.partition("\n")[2]), *map(cell_len, texts)))
    while sum(widths) + 2 * (len(widths) - 1) > available and widths != least:
        widths[max(range(len(widths)), key=lambda n: widths[n] - least[n])] -= 1
    return widths


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """A bar on stderr, once the work has taken a second. In a log it is a line for each stage."""
    stages, started = (
        dict[str, Any](),
        cache(time.monotonic),
    )  # at the first report, after the imports
    bars: list[Any] = []

    def report(stage: str, done: int, total: int) -> None:
        if time.monotonic() < started() + _QUIET_SECONDS:
            return
        if not sys.stderr.isatty():
            if stage not in stages:
                stages[stage] = None
                click.echo(f"{stage}...", err=True)
            return
        if not bars:
            from rich.console import Console
            from rich.progress import Progress

            bars.append(
                stack.enter_context(
                    Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                )
            )
        if stage not in stages:
            stages[stage] = bars[0].add_task(stage)
        bars[0].update(stages[stage], completed=done, total=total)

    with ExitStack() as stack:
        yield report


@contextmanager
def working(stage: str) -> Iterator[None]:
    """A spinner on a terminal, for work that has no steps to count."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console

    with Console(stderr=True).status(stage):
        yield
