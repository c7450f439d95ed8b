"""What a file's curves show only together: hysteresis, repeats, and labels that tell them apart."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from srdb.common.errors import SYNTHETIC, Notice, distinct
from srdb.common.records import Curve, relabelled
from srdb.readers.lab.quality import hysteresis_flags, repeat_flags


def with_hysteresis(curves: list[Curve]) -> list[Curve]:
    paired = -1
    for first, second in pairwise(range(len(curves))):
        if first != paired and {curves[first].ramp, curves[second].ramp} == {"up", "down"}:
            # Ramps of different tests share no name before the last comma.
            one, other = (curves[n].label.rpartition(",")[0] for n in (first, second))
            if one == other:
                flags = hysteresis_flags(curves[first], curves[second])
                paired = second
                for n in (first, second):
                    curves[n] = replace(curves[n], flags=(*curves[n].flags, *flags))
    return curves


def with_repeats(curves: list[Curve]) -> list[Curve]:
    by_sample: dict[object, list[int]] = {}
    for number, curve in enumerate(curves):
        if curve.measured_points:
            by_sample.setdefault(curve.details.get("sample"), []).append(number)
    for runs in (numbers for numbers in by_sample.values() if len(numbers) > 1):
        for number, flags in zip(runs, repeat_flags([curves[n] for n in runs]), strict=True):
            curves[number] = replace(curves[number], flags=(*curves[number].flags, *flags))
    return curves


def with_source(curves: list[Curve], name: str, digest: str, notices: list[Notice]) -> list[Curve]:
    """Give each curve its source, and a label that no other of its sample has."""
    file_name, stem = Path(name).name, Path(name).stem
    keys = [(curve.details.get("sample"), curve.label or stem) for curve in curves]
    total, seen, named = Counter(keys), Counter[object](), []
    for key, curve in zip(keys, curves, strict=True):
        label = key[1]
        if total[key] > 1:
            seen[key] += 1
            label = f"{label} ({seen[key]})"
        synthetic = [SYNTHETIC] if curve.details.get("synthetic") else []
        named.append(
            relabelled(
                curve,
                label=label,
                source_file=curve.source_file or file_name,
                source_sha256=curve.source_sha256 or digest,
                warnings=distinct([*curve.warnings, *notices, *synthetic]),
            )
        )
    return named
