"""The root command."""

import atexit
import gc
import io
import sys
from typing import Any

import click

from srdb.common.errors import SrdbError, suggestion
from srdb.common.shell import has_lost_a_quote
from srdb.common.version import VERSION
from srdb_cli import (
    calibrate,
    categories,
    demo,
    estimate,
    files,
    jobs,
    options,
    picker,
    pipe,
    pipeline,
    records,
    stock,
    studies,
    workbench,
)
from srdb_cli.printing import name_the_database, words

SECTIONS: dict[str, list[click.Command]] = {
    "Start": [demo.demo, workbench.serve, workbench.shortcut],
    "Lab files": [files.read, files.load, files.fit],
    "Stored rheograms": [
        records.list_rheograms,
        records.show_rheograms,
        records.edit,
        records.exclude,
        records.include,
        records.remove,
        records.history,
        records.export,
        records.backup,
        categories.categories,
    ],
    "Correlations": [
        picker.correlate,
        picker.pick,
        picker.validate,
        picker.temperature,
        picker.compare,
    ],
    "Pipes and pumps": [
        estimate.estimate,
        pipe.pipe,
        pipeline.analyse,
        pipeline.duty,
        pipeline.profile,
        pipeline.network,
        pipeline.surge,
        pipeline.check,
        pipeline.report,
        calibrate.calibrate,
        stock.stock,
        jobs.job,
    ],
    "Design studies": [
        studies.sweep,
        studies.size,
        studies.speed,
        studies.thickest,
        studies.spread,
        studies.vacuum,
        studies.doser,
    ],
}


class Root(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyse" if cmd_name == "analyze" else cmd_name
        if name not in self.commands and not name.startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"No such command '{name}'. {suggestion(name, self.commands)}")
        return self.commands.get(name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(c.name or "", c.get_short_help_str(70)) for c in commands])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            result = super().invoke(ctx)
        except click.exceptions.Exit:  # as from check --strict, which has given its answer
            name_the_database()
            raise
        except SrdbError as error:
            from srdb_cli.answering import further_commands

            lines = [words(error), *further_commands(error, ctx.meta)]
            raise click.ClickException("\n".join(lines)) from None
        except MemoryError:
            raise click.ClickException(
                "There is not enough memory for this. Split the input."
            ) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            raise click.ClickException(
                f"{error.filename or 'The system refused'}: {error.strerror}."
            ) from None
        name_the_database()
        return result


@click.group(cls=Root, commands=[command for group in SECTIONS.values() for command in group])
@click.version_option(VERSION, prog_name="srdb")
@options.units
@options.verbose
@options.database
def main() -> None:
    """Sludge rheology: from rheometer files to pipe losses and pump duty points.

    A quantity may carry its unit ("6 in", "54 m3/h"). Bare numbers are mm for diameters and
    roughness, m for lengths and heads, l/s, °C, and % for dry solids.
    """


def run(arguments: list[str] | None = None) -> None:
    """The installed command. Its process is short, and hunting for cycles was a fifth of it."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would redirect in a code page that lacks τ, and end the run.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    if has_lost_a_quote():
        sys.exit(
            'Error: This command has a " with no partner, which Windows drops. For inches, '
            'write 8in, not 8".'
        )
    # click would expand a sample called "~5%" or "T*". Only file arguments are patterns.
    main(arguments, prog_name="srdb", windows_expand_args=False)
