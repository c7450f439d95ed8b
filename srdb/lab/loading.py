"""Loading files and folders into the database."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike as OsPath
from pathlib import Path
from typing import Any

from srdb.common.errors import NOTE, InputError, Notice, fold, listed
from srdb.common.files import PathLike, matching
from srdb.common.messages import say
from srdb.common.records import Progress, no_progress, same_detail
from srdb.lab.describing import describe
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

    `details` (sample, category, ds, moisture, temperature, site, date, density, ...) apply to
    every curve; the `samples` sheet gives them file by file. What is stored already is left.
    With no paths, they are one sample that has only a static yield stress.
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
                hint = (
                    say(" Nothing was loaded; {flag.skip_bad} loads the rest.")
                    if len(files) > 1
                    else ""
                )
                raise InputError(f"{error}{hint}") from None
            bad.append(bad_file(str(path), error))
    if unused := [row.details.get("file", row.place) for row in sheet if row.place not in used]:
        notices.append(
            Notice("sheet-rows-unused", f"The sheet also names {listed(unused)}: not found.")
        )
    is_reported = (r.curve.reported for batch in batches for r in batch.rheograms)
    if (options.min_rate or options.max_rate or options.source) and not all(is_reported):
        message = say(
            "{flag.min_rate}, {flag.max_rate} and {flag.source} are for coefficient tables. "
            "Measured curves are stored with all their points."
        )
        notices.append(Notice("flags-unused", message))
    entries = merge(store, batches, dry_run=dry_run, skip_bad=skip_bad, progress=progress) + bad
    if not any(entry.rheogram for entry in entries):
        raise InputError(
            " ".join(["No file could be loaded.", *(e.warnings[0].message for e in entries[:5])])
        )
    return LoadReport(tuple(entries), tuple(notices))


def _files(paths: Iterable[PathLike], sheet: PathLike | None) -> tuple[list[Path], list[Notice]]:
    files, others = list[Path](), list[Path]()
    for path in matching(paths):
        if not path.is_dir():
            files.append(path)
            continue
        for found in sorted(path.rglob("*")):
            hidden = any(part.startswith((".", "~$")) for part in found.relative_to(path).parts)
            if found.is_file() and not hidden:
                (files if found.suffix.lower() in _LAB_SUFFIXES else others).append(found)
    files = [f for f in dict.fromkeys(files) if not sheet or f.resolve() != Path(sheet).resolve()]
    if not files:
        raise InputError(f"There is no lab file to load: none ends in {listed(_LAB_SUFFIXES, 8)}.")
    message = f"Not read, being neither text nor workbook: {listed(f.name for f in others)}."
    return files, [Notice("files-ignored", message, NOTE)] if others else []


def rows_for(path: Path, sheet: list[SheetRow]) -> list[SheetRow]:
    return [row for row in sheet if "file" not in row.details or row.names_file(path)]


def details_by_curve(
    file: LabFile, rows: list[SheetRow], given: Mapping[str, Any], used: set[str]
) -> list[dict[str, Any]]:
    """For each curve, the flags' details with its sheet row's on top."""
    named = {fold(curve.details.get("sample", "")) for curve in file.curves}
    by_sample: dict[str, list[SheetRow]] = {}
    for row in rows:
        by_sample.setdefault(fold(row.details.get("sample", "")), []).append(row)
    whole_file = [row for row in rows if "file" in row.details]
    if len(named) > 1:
        if "sample" in given:
            raise InputError(
                say(
                    "{name}: names {count} samples, so {flag.sample} cannot apply.",
                    name=file.name,
                    count=len(named),
                )
            )
        whole_file = [row for row in whole_file if "sample" not in row.details]
    found, unnamed = [], given.get("sample", Path(file.name).stem)
    for number, curve in enumerate(file.curves, 1):
        name = curve.details.get("sample", unnamed)
        details: dict[str, Any] = {}
        for row in [*whole_file, *by_sample.get(fold(name), [])]:
            if row.details.get("curve_number", number) == number:
                used.add(row.place)
                for key, value in row.details.items():
                    if not same_detail(details.setdefault(key, value), value) and key != "file":
                        raise InputError(
                            f"{row.place}: another row gives {file.name} a different {key}. Keep "
                            "one, or tell its curves apart in a column 'curve' (1, 2, ...)."
                        )
        found.append(
            {**given, **{k: v for k, v in details.items() if k not in ("file", "curve_number")}}
        )
    return found
