"""Known curves in random mixes of layouts, among tables and columns that are no flow curve."""

import html
import random

import numpy as np
import pytest

import srdb
from srdb.readers.lab.lab_file import read_content
from tests.readers.layouts import workbook

WORDS = [
    (("Shear rate", "1/s"), ("Shear stress", "Pa"), 1),
    (("Shear Rate", "s-1"), ("Shear Stress", "dyn/cm²"), 10),
    (("Scherrate", "1/s"), ("Schubspannung", "mPa"), 1000),
    (("Taux de cisaillement", "1/s"), ("Contrainte de cisaillement", "Pa"), 1),
    (("Скорость сдвига", "1/с"), ("Напряжение сдвига", "Па"), 1),
]
DECOYS = [("Normal stress", "Pa"), ("Gap", "mm"), ("Pressure", "kPa"), ("Fitted stress", "Pa")]


def curve(draw):
    rates = np.geomspace(draw.uniform(0.5, 3), draw.uniform(150, 900), draw.randint(7, 16))
    stress = draw.uniform(1, 30) + draw.uniform(0.2, 3) * rates ** draw.uniform(0.3, 0.8)
    return rates, stress * [draw.gauss(1, 0.01) for _ in rates]


def block(draw, words, decoys, style, rates, stress):
    """Rows of cells: headings in one of several styles, then the points."""
    rate_words, stress_words, scale = words
    columns = [(rate_words, rates), (stress_words, stress * scale)]
    columns += [(decoy, [draw.uniform(20, 90) for _ in rates]) for decoy in decoys]
    random.Random(len(decoys)).shuffle(columns)
    names, units = zip(*(heading for heading, _ in columns), strict=True)
    wrapped = [name.rpartition(" ") for name in names]
    head = {
        "brackets": [[f"{name} [{unit}]" for name, unit in zip(names, units, strict=True)]],
        "unit row": [list(names), list(units)],
        "two lines": [
            [first for first, _, _ in wrapped],
            [last for _, _, last in wrapped],
            list(units),
        ],
    }[style]
    points = [
        [f"{value:.6g}" for value in row] for row in zip(*(v for _, v in columns), strict=True)
    ]
    return head, points


def distractor(draw):
    rows = [
        [f"{n}", f"{draw.uniform(5, 50):.4g}", f"{draw.uniform(5, 50):.4g}"] for n in range(1, 7)
    ]
    return draw.choice(
        [
            [["Frequency (Hz)", "Storage modulus (Pa)", "Loss modulus (Pa)"], *rows],
            [["Dish", "Wet mass (g)", "Dry mass (g)"], *rows],
            [["Calibration oil"], ["No", "Shear rate (1/s)", "Shear stress (Pa)"], *rows],
            [["Pre-shear"], ["Time (s)", "Shear rate (1/s)", "Shear stress (Pa)"]]
            + [[time, "100", value] for time, value, _ in rows],
        ]
    )


def sheet(draw, curves):
    shape = draw.choice(["titled", "side by side", "label column", "in rows"])
    words, decoys = draw.choice(WORDS), draw.sample(DECOYS, draw.randint(0, 2))
    style = "brackets" if shape == "in rows" else draw.choice(["brackets", "unit row", "two lines"])
    blocks = [block(draw, words, decoys, style, *own) for own in curves]
    rows = []
    if shape == "label column":
        head = blocks[0][0]
        label = draw.choice(["Treatment", "Batch", "Sample", "Variante"])
        rows = [[label if n == max(len(head) - 2, 0) else "", *row] for n, row in enumerate(head)]
        rows += [
            [f"Mix {'ABC'[n]}", *row] for n, (_, points) in enumerate(blocks) for row in points
        ]
    elif shape == "side by side":
        tables = [head + points for head, points in blocks]
        blank = [""] * len(tables[0][0])
        for n in range(max(map(len, tables))):
            rows.append([c for own in tables for c in [*(own[n] if n < len(own) else blank), ""]])
    else:
        for number, (head, points) in enumerate(blocks):
            if shape == "titled" and draw.random() < 0.3:
                points = [*points, [draw.choice(["n/a", "---", "#N/A"])] * len(points[0])]
            body = head + points
            turned = [list(row) for row in zip(*body, strict=True)]
            rows += [[f"Sludge {'ABC'[number]}"], *(turned if shape == "in rows" else body), []]
    before, after = ([*distractor(draw), []] if draw.random() < 0.4 else [] for _ in range(2))
    return [*before, *rows, [], *after]


def saved(draw, rows):
    kind = draw.choice(["csv", "tabs", "semicolons", "xlsx", "html"])
    if kind == "xlsx":
        return workbook(Data="\n".join("\t".join(row) for row in rows))
    if kind == "html":
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        return f"<html><table><tr>{'</tr><tr>'.join(cells)}</tr></table></html>".encode()
    mark = {"csv": ",", "tabs": "\t", "semicolons": ";"}[kind]
    text = draw.choice(["\n", "\r\n", "\r"]).join(mark.join(row) for row in rows)
    return (text.replace(".", ",") if mark == ";" else text).encode(
        draw.choice(["utf-8", "utf-16"])
    )


def outcome(seed):
    draw = random.Random(seed)
    curves = [curve(draw) for _ in range(draw.randint(1, 3))]
    try:
        found = read_content(saved(draw, sheet(draw, curves)), "random")
    except srdb.InputError:
        return "refused"
    read = [np.array([own.shear_rate, own.shear_stress]) for own in found.curves]
    is_right = len(read) == len(curves) and all(
        ours.shape == np.shape(known) and ours == pytest.approx(np.array(known), rel=1e-5)
        for ours, known in zip(read, curves, strict=True)
    )
    return "right" if is_right else "misread"


def test_none_is_misread_and_nearly_all_need_no_flag():
    outcomes = {seed: outcome(seed) for seed in range(400)}
    assert [seed for seed, found in outcomes.items() if found == "misread"] == []
    assert list(outcomes.values()).count("right") >= 0.95 * len(outcomes)
