"""A pump's curves from an EPANET input file (Rossman and others, EPANET 2.2 User Manual)."""

import re

import numpy as np

from srdb.common.errors import InputError, Notice, choose, listed
from srdb.common.messages import say
from srdb.readers.sheets.questions import Question
from srdb.readers.sheets.text import decode

# In l/s. The first five are US units, whose heads are in feet.
_FLOW_UNITS = {
    "CFS": 28.316846592, "GPM": 0.0630901964, "MGD": 43.8126364, "IMGD": 52.6167824,
    "AFD": 14.2764102, "LPS": 1, "LPM": 1 / 60, "MLD": 1000 / 86.4, "CMH": 1 / 3.6,
    "CMD": 1 / 86.4, "CMS": 1000, "SI": 1,
}  # fmt: skip
_IN_FEET = list(_FLOW_UNITS)[:5]
Sections = dict[str, list[list[str]]]


def is_input_file(content: bytes) -> bool:
    return bool(re.search(rb"(?im)^\W{0,4}\[CURV", content.replace(b"\0", b"")))


def pump_curves(
    content: bytes, pump: str | None
) -> tuple[dict[str, list[list[float]]], list[Notice]]:
    sections, notices = _sections(decode(content)), list[Notice]()
    stated = [row[1] for row in sections["OPTI"] if len(row) > 1 and _is(row[0], "UNIT")]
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
    elif len(heads) == 3 and heads[0, 0] == 0:
        heads = _power_curve(heads)
    curves = {"curve": heads}
    for row in sections["ENER"]:
        if len(row) > 3 and _is(row[0], "PUMP") and row[1] == name and _is(row[2], "EFF"):
            points = _curve(sections, row[3]) * [_FLOW_UNITS[units], 1]
            # EPANET holds a curve's end values, so one point is a constant.
            constant = np.column_stack([heads[[0, -1], 0], [points[0, 1]] * 2])
            curves["efficiency"] = points if len(points) > 1 else constant
    if (speed := _speed(sections, name)) != 1:
        curves = {
            key: points * [speed, speed**2 if key == "curve" else 1]
            for key, points in curves.items()
        }
        message = (
            f"The file runs the pump {name} at a SPEED of {speed:g}, so its curve is scaled to "
            "that by the affinity laws. Give that lower or higher speed as its rated speed."
        )
        notices.append(Notice("speed-setting", message))
    return {key: points.round(9).tolist() for key, points in curves.items()}, notices


def _is(word: str, keyword: str) -> bool:
    """EPANET knows a keyword by its first letters."""
    return word.upper().startswith(keyword)


def _power_curve(points: np.ndarray) -> np.ndarray:
    """Points on H = a − b·Qᶜ, which is how EPANET joins three points that start at zero flow."""
    (_, shut_off), (design_flow, design_head), (last_flow, last_head) = points
    if not (0 < design_flow < last_flow and shut_off > design_head > last_head):
        return points
    drop = shut_off - design_head
    exponent = np.log((shut_off - last_head) / drop) / np.log(last_flow / design_flow)
    flows = np.append(np.linspace(0, design_flow, 7)[:-1], np.linspace(design_flow, last_flow, 7))
    return np.column_stack([flows, shut_off - drop * (flows / design_flow) ** exponent])


def _speed(sections: Sections, pump: str) -> float:
    """The pump's relative speed: that under [STATUS], or else its own SPEED."""
    settings = [
        row[number + 1]
        for row in sections["PUMP"]
        for number, word in enumerate(row[:-1])
        if row[0] == pump and number > 2 and number % 2 and _is(word, "SPEE")
    ]
    settings += [
        row[1] for row in sections["STAT"] if row[0] == pump and row[1:2] and not row[1].isalpha()
    ]
    try:
        speeds = [speed for speed in map(float, settings) if speed]  # 0 only turns it off
    except ValueError:
        speeds = [-1.0]
    if speeds and not 0 < speeds[-1] < 10:
        raise InputError(f"The speed of the pump {pump} must be a number above zero, such as 0.8.")
    return speeds[-1] if speeds else 1.0


def _sections(text: str) -> Sections:
    sections: Sections = {name: [] for name in ("CURV", "PUMP", "ENER", "OPTI", "STAT")}
    rows: list[list[str]] = []
    for line in text.split("\n"):
        cells = line.partition(";")[0].split()
        if cells and cells[0].startswith("["):
            rows = sections.setdefault(cells[0].strip("[]").upper()[:4], [])
        elif cells:
            rows.append(cells)
    return sections


def _chosen(sections: Sections, pump: str | None) -> tuple[str, str]:
    """The pump's name, and its head curve's. With no pumps listed, each curve stands for one."""
    curves = {
        row[0]: row[number + 1]
        for row in sections["PUMP"]
        for number, word in enumerate(row[:-1])
        if number > 2 and _is(word, "HEAD")
    }
    if not sections["PUMP"]:
        curves = {row[0]: row[0] for row in sections["CURV"]}
    if not curves:
        raise InputError("The file has no pump with a HEAD curve.")
    if pump is None and len({(curve, _speed(sections, own)) for own, curve in curves.items()}) > 1:
        message = say(
            "The file has the pumps {pumps}. Choose one with {flag.pump}.", pumps=listed(curves)
        )
        raise Question(message, *({"pump": name} for name in curves))
    name = next(iter(curves)) if pump is None else choose(pump, curves, "pump")
    return name, curves[name]


def _curve(sections: Sections, name: str) -> np.ndarray:
    rows = [row[1:3] for row in sections["CURV"] if row[0] == name]
    try:
        points = [[float(x), float(y)] for x, y in rows]
    except ValueError:
        points = []
    if not points:
        raise InputError(f"The curve '{name}' needs rows of a flow and a value, under [CURVES].")
    return np.array(points)
