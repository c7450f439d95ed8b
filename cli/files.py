"""Commands that read lab files."""

import dataclasses
import sys
from dataclasses import dataclass, replace

import click

import srdb
from srdb.common.choices import FIT_METHODS, MODELS, SURFACES
from srdb.common.errors import InputError, choose
from srdb.common.files import matching
from srdb.common.messages import say, sentences
from srdb.common.units import counted
from srdb_cli import options
from srdb_cli.printing import progress_bar, show
from srdb_cli.reading import reading, reading_to_fit


@dataclass(frozen=True)
class SampleDetails:
    category: str | None = None
    ds: float | None = None
    moisture: float | None = None
    temperature: float | str | None = None
    site: str | None = None
    date: str | None = None
    density: float | None = None
    static_yield_stress: float | None = None
    notes: str | None = None
    instrument: str | None = None
    surface: str | None = None


def _noted(context: click.Context, _: click.Parameter, paths: tuple[str, ...]) -> tuple[str, ...]:
    """So that a refusal can give the same command for just the file that it is about."""
    context.meta["paths"] = paths
    return paths


sample_details = options.group(
    "details",
    SampleDetails,
    click.option("--category", help="The sample's category, as group/name."),
    options.solids,
    options.lab_temperature,
    click.option("--site", help="Where the sample came from."),
    click.option("--date", metavar="YYYY-MM-DD", help="When the sample was taken."),
    options.number("--density", "density", "The sample's measured density, in kg/m³."),
    options.number(
        "--static-yield-stress",
        "stress",
        "The stress that starts flow, as a vane measures it, in Pa.",
    ),
    click.option("--notes", help="Anything else about the sample."),
    click.option("--instrument", help="The rheometer that was used."),
    options.choice("--surface", SURFACES, "That of the rheometer's geometry."),
)


@click.command()
@click.argument("files", nargs=-1, required=True, callback=_noted)
@options.flag(
    "--explain", "Show the cells behind each curve, why they were chosen, and all that is skipped."
)
@reading
@options.charted
def read(files: tuple[str, ...], explain: bool, how: "srdb.ReadOptions") -> None:
    """Show the flow curves in lab files, and store nothing."""
    from srdb.reports.views.lab.explaining import explained
    from srdb.reports.views.lab.rheograms import read_view

    with progress_bar() as progress:
        lab_files = [srdb.read(file, how, progress=progress) for file in matching(files)]
    show(
        explained(read_view(lab_files), lab_files) if explain else read_view(lab_files),
        *matching(files),
    )


@click.command()
@click.argument("paths", nargs=-1, metavar="FILE_OR_FOLDER...", callback=_noted)
@click.option(
    "--sample",
    help="The sample's name. Default: the name given in the file, or else the file's name.",
)
@sample_details
@click.option(
    "--synthetic", is_flag=True, default=None, help="Mark the data as made up, not measured."
)
@click.option("--samples", metavar="SHEET", help="A CSV or workbook with each file's details.")
@click.option(
    "--prefix", default="", help="Put this before every sample's name, as for another lab's pack."
)
@options.flag("--dry-run", "Show what would be stored, and store nothing.")
@options.flag("--skip-bad", "Load the good files even if others are refused.")
@reading
@options.output
def load(
    paths: tuple[str, ...],
    sample: str | None,
    details: SampleDetails,
    synthetic: bool | None,
    samples: str | None,
    prefix: str,
    dry_run: bool,
    skip_bad: bool,
    how: "srdb.ReadOptions",
) -> None:
    """Store the flow curves of files, folders, coefficient tables or packs.

    If any file is refused, nothing is stored. Data that are stored already stay as they are.
    With no file, the flags describe one sample that has only a vane's static yield stress.
    """
    from srdb.reports.views.lab.rheograms import load_view

    if not paths and not (sample and details.static_yield_stress):
        raise click.UsageError("Name a file or a folder.")
    _import_sqlite_utils_alone()
    with progress_bar() as progress:
        report = srdb.load(
            options.store(),
            paths,
            samples=samples,
            options=how,
            prefix=prefix,
            dry_run=dry_run,
            skip_bad=skip_bad,
            progress=progress,
            sample=sample,
            synthetic=synthetic,
            **vars(details),
        )
    view = load_view(report)
    show(replace(view, notes=[*view.notes, f"The database is {options.store().path.resolve()}."]))


def _import_sqlite_utils_alone() -> None:
    """It makes a new database. It would also spend half a second on importing pandas, which it
    takes as optional, and whose column types a load never uses.
    """
    if "pandas" not in sys.modules and not options.store().path.exists():
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            import sqlite_utils  # noqa: F401
        finally:
            del sys.modules["pandas"]


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...", callback=_noted)
@click.option("--sample", help="Fit this sample: from the files, or else from the database.")
@options.choice("--method", FIT_METHODS, "Fit by this method only. Default: all three.")
@options.choice(
    "--model",
    (*MODELS, "all"),
    "The flow model. Default: herschel-bulkley.",
    default="herschel-bulkley",
)
@click.option("--save", metavar="NAME", help="Keep the fit of one curve as a stock fluid.")
@options.number("--density", "density", "The saved fluid's density, in kg/m³.")
@options.number(
    "--temperature", "temperature", "The saved fluid's temperature, if the file gives none, in °C."
)
@options.replace
@reading_to_fit
@options.charted
def fit(
    files: tuple[str, ...],
    sample: str | None,
    method: str | None,
    model: str,
    save: str | None,
    density: float | None,
    temperature: float | None,
    replace: bool,
    how: "srdb.ReadOptions",
) -> None:
    """Fit flow models to a file's curves, or a stored sample's."""
    from srdb.reports.views.lab.fits import fit_view

    if not files and not sample:
        raise click.UsageError("Name a file, or a stored sample with --sample.")
    if not save and (density is not None or temperature is not None or replace):
        raise click.UsageError("--density, --temperature and --replace go with --save.")
    rates = options.Window(how.min_rate, how.max_rate).within((0, float("inf")))
    read_files = [srdb.read(file, how) for file in matching(files)]
    curves = _curves_to_fit(read_files, sample, how.curve)
    if save and (len(curves) != 1 or model == "all"):
        raise InputError(
            say(
                "{flag.save} keeps one model of one curve. Choose it with {flag.model}, "
                "{flag.sample} or {flag.curve}."
            )
        )
    method = method or ("relative" if save else None)
    with progress_bar() as progress:
        fits = srdb.fit(
            curves, method=method, model=model, shear_rate_range=rates, progress=progress
        )
    view = dataclasses.replace(
        fit_view(fits), notices=[n for file in read_files for n in file.warnings]
    )
    if save:
        item = srdb.save_fit(
            options.store(),
            save,
            fits[0],
            density=density,
            temperature=temperature,
            replace=replace,
        )
        answer = sentences(view.answer, f'Saved. In a job, write: stock = "{item.name}"')
        view = dataclasses.replace(view, answer=answer, notices=[*view.notices, *item.warnings])
    show(view, *matching(files))


def _curves_to_fit(
    files: list["srdb.LabFile"], sample: str | None, numbers: tuple[int, ...]
) -> list["srdb.Curve"]:
    if not files:
        stored = srdb.rheograms(options.store(), sample=sample)
        curves = [rheogram.described for rheogram in stored if not rheogram.curve.is_vane_only]
        if not curves:
            raise InputError(f"'{sample}' has only a vane test, and no flow curve to fit.")
        if any(not 1 <= number <= len(curves) for number in numbers):
            raise InputError(
                say(
                    "'{sample}' has {curves}. Give {flag.curve} a number from 1 to {last}.",
                    sample=sample,
                    curves=counted(len(curves), "curve"),
                    last=len(curves),
                )
            )
        return [curves[number - 1] for number in numbers] or curves
    curves = [curve for file in files for curve in file.curves]
    if sample is None:
        return curves
    name = choose(sample, {curve.details.get("sample", curve.label) for curve in curves}, "sample")
    return [curve for curve in curves if curve.details.get("sample", curve.label) == name]
