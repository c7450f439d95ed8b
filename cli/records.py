"""Commands on the stored rheograms."""

from dataclasses import dataclass, replace

import click

import srdb
from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.common.units import counted
from srdb_cli import options
from srdb_cli.files import SampleDetails, sample_details
from srdb_cli.printing import printable, progress_bar, show

_CLEARABLE = (
    "site",
    "date",
    "density",
    "static-yield-stress",
    "notes",
    "instrument",
    "ramp",
    "surface",
)


@dataclass(frozen=True)
class Filters:
    category: str | None = None
    sample: str | None = None
    site: str | None = None
    since: str | None = None
    until: str | None = None

    def rheograms(self) -> list["srdb.Rheogram"]:
        return srdb.rheograms(options.store(), **vars(self))


@dataclass(frozen=True)
class Target:
    """`name` is a sample's, or a rheogram's number."""

    name: str = ""
    sample: str = ""
    rheogram: tuple[int, ...] = ()

    def rheograms(self) -> list["srdb.Rheogram"]:
        store, name = options.store(), self.name
        if sum(map(bool, vars(self).values())) != 1:
            raise click.UsageError("Name one sample, or a rheogram by its number.")
        if not name.isdecimal():
            sample = self.sample or name or None
            return srdb.rheograms(store, sample=sample, ids=self.rheogram or None)
        try:
            as_sample = srdb.rheograms(store, sample=name)
        except InputError:
            return srdb.rheograms(store, ids=[int(name)])
        try:
            as_number = srdb.rheograms(store, ids=[int(name)])
        except InputError:
            return as_sample
        if _ids(as_sample) != _ids(as_number):
            raise InputError(
                say(
                    "{name} is both a sample's name and a rheogram's number. Say which with "
                    "{flag.sample} or {flag.rheogram}.",
                    name=name,
                )
            )
        return as_sample


def _rates(**given: float) -> tuple[float, float] | None:
    return options.Window(**given).within((-float("inf"), float("inf"))) if given else None


filters = options.group(
    "filters",
    Filters,
    click.option("--category", help="Only this category."),
    click.option("--sample", help="Only this sample."),
    options.site,
    options.dates,
)
target = options.group(
    "target",
    Target,
    click.argument("name", required=False, metavar="SAMPLE_OR_NUMBER"),
    click.option("--sample", help="A sample, with all its rheograms."),
    click.option(
        "--rheogram",
        type=int,
        multiple=True,
        help="One rheogram, by its number in `list`. May be repeated.",
    ),
)


part = options.group(
    "rates",
    _rates,
    options.number("--min-rate", "shear rate", "Only the points from this shear rate up, in 1/s."),
    options.number("--max-rate", "shear rate", "Only the points up to this shear rate, in 1/s."),
)


why = click.option("--reason", help="Why, for the history.")


def _ids(rheograms: list["srdb.Rheogram"]) -> list[int]:
    if built_in := [rheogram.sample.name for rheogram in rheograms if rheogram.id is None]:
        raise InputError(f"{built_in[0]} is built in, and cannot be changed.")
    return [rheogram.id or 0 for rheogram in rheograms]


def _show_list(rheograms: list["srdb.Rheogram"]) -> None:
    from srdb.reports.views.lab.rheograms import list_view

    show(list_view(rheograms))


@click.command("list")
@filters
@options.flag("--flagged", "Only rheograms with a quality flag.")
@options.charted
def list_rheograms(flagged: bool, filters: Filters) -> None:
    """List the stored rheograms."""
    from srdb.lab.screening import outlier_notices
    from srdb.reports.views.lab.rheograms import list_view

    held = filters.rheograms()
    view = list_view([rheogram for rheogram in held if rheogram.curve.flags or not flagged])
    if held and not view.rows:
        view = replace(view, answer="No rheogram has a quality flag.")
    show(replace(view, notices=outlier_notices(held)))


@click.command("show")
@target
@options.charted
def show_rheograms(target: Target) -> None:
    """Show a sample or a rheogram, with its points and flags."""
    from srdb.reports.views.lab.rheograms import show_view

    show(show_view(target.rheograms()))


@click.command()
@target
@click.option("--rename", help="The sample's new name.")
@sample_details
@click.option("--label", help="The rheogram's new label.")
@options.choice("--ramp", ("up", "down"), "Whether the shear rate rose or fell during the test.")
@options.choice("--clear", _CLEARABLE, "Blank this detail. May be repeated.", multiple=True)
@why
@options.output
def edit(
    target: Target,
    rename: str | None,
    details: SampleDetails,
    label: str | None,
    ramp: str | None,
    clear: tuple[str, ...],
    reason: str | None,
) -> None:
    """Correct the details of a sample or a rheogram."""
    from srdb.picker.settings import solids

    chosen = target.rheograms()
    changes = options.given({**vars(details), "name": rename, "label": label, "ramp": ramp})
    if "moisture" in changes:
        changes["ds"] = solids(changes.get("ds"), changes.pop("moisture"))
    changes |= {name.replace("-", "_"): None for name in clear}
    if not changes:
        raise click.UsageError("Give a detail to change, such as --ds 4.5.")
    _show_list(srdb.edit(options.store(), _ids(chosen), reason=reason, **changes))


@click.command()
@target
@click.option("--reason", required=True, help="Why, for whoever uses the data later.")
@part
@options.output
def exclude(target: Target, reason: str, rates: tuple[float, float] | None) -> None:
    """Keep a sample or a rheogram out of every correlation, whole or in part."""
    ids = _ids(target.rheograms())
    srdb.exclude(options.store(), ids, reason, shear_rate_range=rates)
    _show_list(srdb.rheograms(options.store(), ids=ids))


@click.command()
@target
@part
@why
@options.output
def include(target: Target, rates: tuple[float, float] | None, reason: str | None) -> None:
    """Undo an exclusion, so that the data are used again."""
    ids = _ids(target.rheograms())
    srdb.include(options.store(), ids, shear_rate_range=rates, reason=reason)
    _show_list(srdb.rheograms(options.store(), ids=ids))


@click.command()
@target
@why
@options.yes
@options.database
def remove(yes: bool, target: Target, reason: str | None) -> None:
    """Delete a sample or a rheogram for good. Asks first."""
    chosen = target.rheograms()
    samples = ", ".join(dict.fromkeys(rheogram.sample.name for rheogram in chosen))
    what = printable(f"{counted(len(chosen), 'rheogram')} of {samples}")
    options.confirm(yes, f"Delete {what} for good?")
    srdb.remove(options.store(), _ids(chosen), reason=reason)
    click.echo(f"Removed {what}.")


@click.command()
@click.argument("sample", required=False)
@options.output
def history(sample: str | None) -> None:
    """List the edits, exclusions and removals, each with its time and reason."""
    from srdb.reports.views.lab.history import history_view

    show(history_view(srdb.history(options.store(), sample)))


@click.command()
@options.destination
@filters
@options.flag("--pack", "Write a pack for another lab, with credit, licence and categories.")
@click.option("--credit", help="Whose data the pack holds.")
@click.option("--licence", "--license", "licence", help="The pack's terms, such as CC-BY-4.0.")
@options.database
def export(
    file: str | None,
    output: str | None,
    filters: Filters,
    pack: bool,
    credit: str | None,
    licence: str | None,
) -> None:
    """Write rheograms as CSV, with a row for each point, to a file or stdout."""
    from srdb.lab.exporting import export_text

    store = options.store()
    rheograms = filters.rheograms()
    with progress_bar() as progress:
        if path := output or file:
            srdb.export(
                store, rheograms, path, pack=pack, credit=credit, licence=licence, progress=progress
            )
            click.echo(f"Wrote {counted(len(rheograms), 'rheogram')} to {path}.", err=True)
        else:
            for chunk in export_text(
                store, rheograms, pack=pack, credit=credit, licence=licence, progress=progress
            ):
                click.echo(chunk.encode(), nl=False)


@click.command()
@options.destination
@options.database
def backup(file: str | None, output: str | None) -> None:
    """Copy the database, safely even while it is in use."""
    click.echo(f"Backed up to {srdb.backup(options.store(), output or file)}.")
