"""A pump's curves from an EPANET input file (Rossman and others, EPANET 2.2 User Manual)."""

import re

import numpy as np

from srdb.common.errors import InputError, Notice, choose, listed
from srdb.common.messages import by_medium, sentences
from srdb.readers.sheets.text import decode

# In l/s. The first five are US units, whose heads are in feet.
_FLOW_UNITS = {
    "CFS": 28.316846592, "GPM": 0.0630901964, "MGD": 43.8126364, "IMGD": 52.6167824,
    "AFD": 14.2764102, "LPS": 1, "LPM": 1 / 60, "MLD": 1000 / 86.4, "CMH": 1 / 3.6,
    "CMD": 1 / 86.4, "CMS": 1000,
}  # fmt: skip
_IN_FEET = list(_FLOW_UNITS)[:5]
Sections = dict[str, list[list[str]]]


def is_input_file(content: bytes) -> bool:
    return bool(re.search(rb"(?im)^\W{0,4}\[CURVES\]", content.replace(b"\0", b"")))


def pump_curves(
    content: bytes, pump: str | None
) -> tuple[dict[str, list[list[float]]], list[Notice]]:
    sections, notices = _sections(decode(content)), list[Notice]()
    stated = [row[1] for row in sections["OPTIONS"] if len(row) > 1 and row[0].upper() == "UNITS"]
    units = choose(stated[-1], _FLOW_UNITS, "flow unit") if stated else "GPM"
    if not stated:
        message = "The file gives no Units option, so it is read in EPANET's default: gpm and feet."
        notices.append(Notice("units-assumed", message))
    name, head_curve = _chosen(sections, pump)
    heads = _curve(sections, head_curve) * [_FLOW_UNITS[units], 0.3048 if units in _IN_FEET else 1]
    if len(heads) == 1:
        share = np.linspace(0, 2, 9)
        heads = np.column_stack([heads[0, 0] * share, heads[0, 1] * (4 - share**2) / 3])
        message = (
            "The pump curve has only one point. By EPANET's rule it is taken as a parabola, from "
            "4/3 of that head at zero flow to zero head at twice that flow. Ask the maker for "
            "the real curve."
        )
        notices.append(Notice("one-point-curve", message))
    curves = {"curve": heads}
    for row in sections["ENERGY"]:
        if (
            len(row) > 3
            and row[0].upper() == "PUMP"
            and row[1] == name
            and row[2][:3].upper() == "EFF"
        ):
            curves["efficiency"] = _curve(sections, row[3]) * [_FLOW_UNITS[units], 1]
    return {key: points.round(9).tolist() for key, points in curves.items()}, notices


def _sections(text: str) -> Sections:
    sections: Sections = {name: [] for name in ("CURVES", "PUMPS", "ENERGY", "OPTIONS")}
    rows: list[list[str]] = []
    for line in text.split("\n"):
        cells = line.partition(";")[0].split()
        if cells and cells[0].startswith("["):
            rows = sections.setdefault(cells[0].strip("[]").upper(), [])
        elif cells:
            rows.append(cells)
    return sections


def _chosen(sections: Sections, pump: str | None) -> tuple[str, str]:
    """The pump's name, and its head curve's. With no pumps listed, each curve stands for one."""
    curves = {
        row[0]: row[number + 1]
        for row in sections["PUMPS"]
        for number, word in enumerate(row[:-1])
        if number > 2 and word.upper() == "HEAD"
    }
    if not sections["PUMPS"]:
        curves = {row[0]: row[0] for row in sections["CURVES"]}
    if not curves:
        raise InputError("The file has no pump with a HEAD curve.")
    if pump is None and len(set(curves.values())) > 1:
        raise InputError(
            sentences(
                f"The file has the pumps {listed(curves)}.",
                by_medium("Choose one with --pump.", "Paste the points of one."),
            )
        )
    name = next(iter(curves)) if pump is None else choose(pump, curves, "pump")
    return name, curves[name]


def _curve(sections: Sections, name: str) -> np.ndarray:
    rows = [row[1:3] for row in sections["CURVES"] if row[0] == name]
    try:
        points = [[float(x), float(y)] for x, y in rows]
    except ValueError:
        points = []
    if not points:
        raise InputError(f"The curve '{name}' needs rows of a flow and a value, under [CURVES].")
    return np.array(points)
