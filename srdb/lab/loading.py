"""Loading files and folders into the database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike as OsPath
from pathlib import Path
from typing import Any

from srdb.common.errors import NOTE, InputError, Notice, fold, listed
from srdb.common.files import PathLike, matching
from srdb.common.messages import by_medium, say, sentences
from srdb.common.records import Progress, no_progress, same_detail
from srdb.lab.describing import describe
from srdb.lab.screening import screen_load
from srdb.readers.lab.lab_file import LabFile, read
from srdb.readers.lab.sample_sheet import SheetRow, read_sample_sheet
from srdb.readers.lab.vanes import vane_test
from srdb.readers.sheets.options import ReadOptions
from srdb.store.handle import Store
from srdb.store.merging import LoadEntry, bad_file, merge

_LAB_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xls", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class LoadReport:
    """An entry for each rheogram or skipped file, and the warnings on the files as a whole."""

    entries: tuple[LoadEntry, ...]
    warnings: tuple[Notice, ...]


def load(
    store: Store,
    paths: PathLike | Iterable[PathLike],
    *,
    samples: PathLike | None = None,
    options: ReadOptions | None = None,
    prefix: str = "",
    dry_run: bool = False,
    skip_bad: bool = False,
    progress: Progress = no_progress,
    **details: Any,
) -> LoadReport:
    """Store the flow curves of files and folders: all of them, or on any refusal none.

    What is stored already is left as it is.

    Args:
        store: The database.
        paths: Files or folders. With none, `details` describe one sample that has only a static
            yield stress.
        samples: A sample sheet, which gives the details file by file.
        options: The columns, units or geometry, where a file leaves them in doubt.
        prefix: Put before every sample's name, as for another lab's pack.
        dry_run: Report what would be stored, and store nothing.
        skip_bad: Load the good files even if others are refused.
        progress: Called with the stage, the steps done and the steps in all.
        **details: These apply to every curve: sample, category, ds (%), moisture (%), temperature
            (°C, or "unknown"), site, date (YYYY-MM-DD), density (kg/m³), static_yield_stress (Pa),
            notes, surface, instrument, synthetic, credit and licence.

    Returns:
        An entry for each rheogram or skipped file, and the warnings on the files as a whole.

    >>> report = srdb.load(srdb.Store("new.db"), "synthetic-rheograms.csv")
    >>> len(report.entries), report.entries[0].status
    (87, 'added')
    """
    options = options or ReadOptions()
    given = {name: value for name, value in details.items() if value is not None}
    paths = [paths] if isinstance(paths, str | OsPath) else list(paths)
    if not paths and {"sample", "static_yield_stress"} <= set(given):
        typed = LabFile("vane test", (vane_test("vane test", {}),), ())
        entries = merge(store, [describe(typed, [given], prefix)], dry_run=dry_run)
        return LoadReport(tuple(entries), ())
    if options.is_tube and "density" in given and "density" not in (options.geometry or ""):
        joint = "," if ":" in (options.geometry or "") else ":"
        options = replace(options, geometry=f"{options.geometry}{joint}density={given['density']}")
    files, notices = _files(paths, samples)
    sheet = read_sample_sheet(samples, options, notices) if samples else []
    batches, bad, used = [], [], set[str]()
    for done, path in enumerate(files):
        progress("Reading files", done, len(files))
        rows = rows_for(path, sheet)
        used.update(row.place for row in rows if "file" in row.details)
        try:
            file = read(path, options, progress=progress if len(files) == 1 else no_progress)
            batches.append(describe(file, details_by_curve(file, rows, given, used), prefix))
            notices += file.warnings
        except InputError as error:
            if not skip_bad:
                hint = by_medium(
                    "Nothing was loaded. To load the other files, give --skip-bad.",
                    "Nothing was loaded.",
                )
                raise InputError(sentences(str(error), hint if len(files) > 1 else "")) from None
            bad.append(bad_file(str(path), error))
    if unused := [row.details.get("file", row.place) for row in sheet if row.place not in used]:
        message = (
            f"The sample sheet also names {listed(unused)}, which srdb did not find among the "
            "files."
        )
        notices.append(Notice("sheet-rows-unused", message))
    is_reported = (r.curve.reported for batch in batches for r in batch.rheograms)
    if (options.min_rate or options.max_rate or options.source) and not all(is_reported):
        message = say(
            "{flag.min_rate}, {flag.max_rate} and {flag.source} apply only to coefficient "
            "tables. Measured curves are stored with all their points."
        )
        notices.append(Notice("flags-unused", message))
    entries = merge(store, batches, dry_run=dry_run, skip_bad=skip_bad, progress=progress) + bad
    if not any(entry.rheogram for entry in entries):
        raise InputError(
            sentences("No file could be loaded.", *(e.warnings[0].message for e in entries[:5]))
        )
    notices += screen_entries(store, entries)
    return LoadReport(tuple(entries), tuple(notices))


def screen_entries(store: Store, entries: Iterable[LoadEntry]) -> list[Notice]:
    new = [e.rheogram for e in entries if e.rheogram and e.status in ("added", "would-add")]
    return screen_load(store, new)


def _files(paths: Iterable[PathLike], sheet: PathLike | None) -> tuple[list[Path], list[Notice]]:
    files, others = list[Path](), list[Path]()
    for path in matching(paths):
        if not path.is_dir():
            files.append(path)
            continue
        for entry in sorted(path.rglob("*")):
            hidden = any(part.startswith((".", "~$")) for part in entry.relative_to(path).parts)
            if entry.is_file() and not hidden:
                (files if entry.suffix.lower() in _LAB_SUFFIXES else others).append(entry)
    files = [f for f in dict.fromkeys(files) if not sheet or f.resolve() != Path(sheet).resolve()]
    if not files:
        raise InputError(f"There is no lab file to load: none ends in {listed(_LAB_SUFFIXES, 8)}.")
    message = (
        "These files were not read, since they are neither text nor workbooks: "
        f"{listed(f.name for f in others)}."
    )
    return files, [Notice("files-ignored", message, NOTE)] if others else []


def rows_for(path: Path, sheet: list[SheetRow]) -> list[SheetRow]:
    return [row for row in sheet if "file" not in row.details or row.names_file(path)]


def details_by_curve(
    file: LabFile, rows: list[SheetRow], given: Mapping[str, Any], used: set[str]
) -> list[dict[str, Any]]:
    """For each curve, the details given for all, overridden by those of its row in the sheet."""
    named = {fold(curve.details.get("sample", "")) for curve in file.curves}
    by_sample: dict[str, list[SheetRow]] = {}
    for row in rows:
        by_sample.setdefault(fold(row.details.get("sample", "")), []).append(row)
    whole_file = [row for row in rows if "file" in row.details]
    if len(named) > 1:
        if "sample" in given:
            raise InputError(
                say(
                    "{file}: The file names {count} samples, so {flag.sample} cannot give them "
                    "all one name.",
                    file=file.name,
                    count=len(named),
                )
            )
        whole_file = [row for row in whole_file if "sample" not in row.details]
    by_curve, unnamed = [], given.get("sample", Path(file.name).stem)
    for number, curve in enumerate(file.curves, 1):
        name = curve.details.get("sample", unnamed)
        details: dict[str, Any] = {}
        for row in [*whole_file, *by_sample.get(fold(name), [])]:
            if row.details.get("curve_number", number) == number:
                used.add(row.place)
                for key, value in row.details.items():
                    if not same_detail(details.setdefault(key, value), value) and key != "file":
                        raise InputError(
                            f"{row.place}: Another row gives {file.name} a different "
                            f"{key.replace('_', ' ')}. Keep one row, or tell the file's curves "
                            "apart in a column 'curve' (1, 2, ...)."
                        )
        by_curve.append(
            {**given, **{k: v for k, v in details.items() if k not in ("file", "curve_number")}}
        )
    return by_curve
