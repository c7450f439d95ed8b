"""Reading a whole lab file."""

import hashlib
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from srdb import limits
from srdb.errors import SYNTHETIC, InputError, Notice, about, distinct, listed
from srdb.files import PathLike, read_bytes
from srdb.readers.coefficients import CoefficientTable, reported_curves, take_coefficients
from srdb.readers.curves import Skipped, curves_in
from srdb.readers.grid import PLAIN, TOO_MANY_POINTS, grids
from srdb.readers.options import ReadOptions
from srdb.readers.quality import hysteresis_flags
from srdb.readers.tables import Table, find_tables, unknown_columns
from srdb.records import Curve, Progress, no_progress

_NO_HEADINGS = (
    "has no headings that name a shear rate and a stress. Name the columns with --rate-column and "
    "--stress-column, or give --pairs for rate and stress side by side (and --header-row 1 if "
    "the first row holds labels)."
)


@dataclass(frozen=True)
class LabFile:
    """The flow curves in a file, and what else it held."""

    name: str
    curves: tuple[Curve, ...]
    skipped: tuple[Skipped, ...]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        notices = []
        for reason in dict.fromkeys(part.reason for part in self.skipped):
            parts = [part for part in self.skipped if part.reason == reason]
            names = list(dict.fromkeys(part.label for part in parts if part.label))
            if unnamed := sum(part.points for part in parts if not part.label):
                names.append(f"{unnamed} point(s)")
            notices.append(
                Notice("step-skipped", f"{self.name}: skipped {listed(names, 3)}: {reason}.")
            )
        return tuple(notices)


def read(
    path: PathLike, options: ReadOptions | None = None, *, progress: Progress = no_progress
) -> LabFile:
    """Find the flow curves in an export, a sheet or a coefficient table. Nothing is stored."""
    return read_content(read_bytes(path), str(path), options, progress=progress)


def read_content(
    content: bytes,
    name: str,
    options: ReadOptions | None = None,
    *,
    progress: Progress = no_progress,
) -> LabFile:
    """As `read`, for a file that is already in memory."""
    options = options or ReadOptions()
    notices: list[Notice] = []
    found: list[Curve | Skipped] = []
    tables: list[Table] = []
    coefficients: list[CoefficientTable] = []
    has_numbers = False
    with about(name):
        for grid in grids(content, options, notices, progress):
            has_numbers |= bool((grid.kinds >= PLAIN).any())
            reported, grid = (
                ([], grid) if options.columns or options.pairs else take_coefficients(grid)
            )
            coefficients += reported
            in_grid = list(find_tables(grid, options))
            if sum(table.rows.size for table in in_grid) > limits.POINTS:
                raise InputError(TOO_MANY_POINTS)
            if grid.sheet and not in_grid and not reported:
                found.append(Skipped(f"sheet '{grid.sheet}'", "no table of measurements", 0))
            for table in in_grid:
                found += curves_in(table, options, progress)
            tables += in_grid
        has_points = any(isinstance(part, Curve) for part in found)
        for own in coefficients:
            if has_points and not own.stands_alone:
                reason = "fitted coefficients, where the file has measured points"
                found.append(Skipped(own.grid.place(own.header), reason, own.rows.size))
            else:
                found += reported_curves(own, options)
        curves = [part for part in found if isinstance(part, Curve)]
        skipped = tuple(part for part in found if isinstance(part, Skipped))
        if sum(curve.shear_rate.size for curve in curves) > limits.POINTS:
            raise InputError(TOO_MANY_POINTS)
        if not has_numbers:
            raise InputError("holds no numbers, so no flow curve.")
        if not curves:
            reasons = "; ".join(list(dict.fromkeys(p.reason for p in skipped if p.points))[:4])
            held = f"holds no flow curve, but {reasons}." if tables else _NO_HEADINGS
            raise InputError((tables and unknown_columns(tables, options)) or held)
        if not any(table.columns("flags") for table in tables):
            curves = _with_hysteresis(curves)
        curves = _named(curves, name, hashlib.sha256(content).hexdigest(), notices)
        for number in options.curve:
            if not 1 <= number <= len(curves):
                raise InputError(f"has {len(curves)} curve(s), so there is no --curve {number}.")
    chosen = [curve for n, curve in enumerate(curves, 1) if n in options.curve or not options.curve]
    return LabFile(name, tuple(chosen), skipped)


def _with_hysteresis(curves: list[Curve]) -> list[Curve]:
    paired = -1
    for first, second in pairwise(range(len(curves))):
        if first != paired and {curves[first].ramp, curves[second].ramp} == {"up", "down"}:
            # Ramps of different tests share no name before the last comma.
            one, other = (curves[n].label.rpartition(",")[0] for n in (first, second))
            if one == other:
                flags, paired = hysteresis_flags(curves[first], curves[second]), second
                for n in (first, second):
                    curves[n] = replace(curves[n], flags=(*curves[n].flags, *flags))
    return curves


def _named(curves: list[Curve], name: str, digest: str, notices: list[Notice]) -> list[Curve]:
    """Give each curve its source, and a label that no other of its sample has."""
    keys = [(curve.details.get("sample"), curve.label or Path(name).stem) for curve in curves]
    total, seen, named = Counter(keys), Counter[object](), []
    for key, curve in zip(keys, curves, strict=True):
        seen[key] += 1
        synthetic = [SYNTHETIC] if curve.details.get("synthetic") else []
        named.append(
            replace(
                curve,
                label=f"{key[1]} ({seen[key]})" if total[key] > 1 else key[1],
                source_file=curve.source_file or Path(name).name,
                source_sha256=curve.source_sha256 or digest,
                warnings=distinct([*curve.warnings, *notices, *synthetic]),
            )
        )
    return named
