"""Random hilly designs, each as a job, as a network of one line, and as that line cut in two.

Every number here is synthetic.
"""

import random
from itertools import accumulate

import numpy as np

import srdb
from tests.networks import line, text_of

FITTINGS = (
    {"type": "valve", "style": "gate"},
    {"type": "valve", "style": "plug"},
    {"type": "bend", "style": "90-flanged", "count": 3},
    {"type": "fitting", "equivalent_diameters": 150},
)


def _leg(draw, slope):
    length = round(draw.uniform(20, 250), 1)
    return length, 0 if draw.random() < 0.15 else round(
        length * draw.uniform(-slope, 1.2 * slope), 2
    )


def _main(draw):
    parts, slope = [], draw.choice((0.02, 0.06, 0.12))
    for _ in range(draw.randint(1, 3)):
        legs = [_leg(draw, slope) for _ in range(draw.randint(1, 3))]
        if draw.random() < 0.5:
            points = np.cumsum([(0, 0), *legs], axis=0).tolist()
            parts.append({"type": "route", "points": points, "vented": draw.random() < 0.6})
        else:
            for length, rise in legs:
                parts.append({"type": "pipe", "length": length, "rise": rise})
                parts += [{"type": "air-valve"}] * (draw.random() < 0.2)
        parts += [draw.choice(FITTINGS)] * (draw.random() < 0.5)
    return parts


def _pump(draw, flow):
    pump = {
        "name": "P",
        "efficiency": draw.uniform(50, 75),
        "npsh_required": draw.uniform(1.5, 6),
        "motor_power": f"{draw.choice((7.5, 15, 30, 55, 90))} kW",
    }
    if draw.random() < 0.5:
        head, most = draw.uniform(20, 90), flow * draw.uniform(1.6, 3.5)
        curve = [[most * x, head * (1 - x**2)] for x in (0, 0.25, 0.5, 0.75, 1)]
        pump |= {"type": "centrifugal", "curve": curve, "best_efficiency_flow": 0.55 * most}
        pump["rated_speed"] = 1450
    else:
        swept = flow * draw.uniform(1, 1.7)
        pump |= {"type": "progressive-cavity", "curve": [[swept, 0], [0.85 * swept, 160]]}
        pump |= {"rated_speed": 300, "relief_pressure": f"{draw.uniform(4, 12)} bar"}
    if draw.random() < 0.5:
        pump["speed"] = pump["rated_speed"] * draw.uniform(0.6, 1)
        pump |= {"max_speed": pump["rated_speed"]} if draw.random() < 0.7 else {}
    return pump | ({"count": 2, "arrangement": "parallel"} if draw.random() < 0.2 else {})


def design(seed):
    """A job's tables."""
    draw = random.Random(seed)
    bore = draw.choice((100, 150, 200))
    flow = np.pi / 4 * (bore / 1e3) ** 2 * draw.uniform(0.6, 1.6) * 1e3
    suction = [
        {"type": "pipe", "length": draw.uniform(4, 15), "rise": draw.uniform(-3, 3)}
        for _ in range(draw.randint(0, 2))
    ]
    yield_stress = 10 ** draw.uniform(-0.3, 1.2)
    sludge = {
        "name": "S",
        "model": "herschel-bulkley",
        "density": 1020,
        "yield_stress": yield_stress,
        "static_yield_stress": yield_stress * draw.uniform(1, 2),
        "consistency": 10 ** draw.uniform(-1.3, 0.2),
        "flow_index": draw.uniform(0.35, 0.8),
    }
    wall = {"diameter": bore, "roughness": 0.1, "rating": f"{draw.choice((6, 10, 16, 25))} bar"}
    parts = [*suction, {"type": "pump"}, *_main(draw)]
    pressure = draw.choice((0, 0, 0, 0, -40, 30))
    return {
        "flow": flow,
        "temperature": 15,
        "components": [
            {"type": "tank", "level": draw.uniform(0.5, 4), **wall},
            *({**part, **wall} for part in parts),
            {"type": "tank", "level": draw.uniform(0, 3), "pressure": f"{pressure} kPa"},
        ],
        "fluids": [sludge],
        "pumps": [_pump(draw, flow)],
    }


def as_job(tables, store=None):
    return srdb.parse_job(text_of(tables), store)


def _rise(part):
    return part["points"][-1][1] - part["points"][0][1] if "points" in part else part.get("rise", 0)


def _halves(part, draw):
    """A pipe or a route, cut anywhere along it."""
    share = draw.uniform(0.1, 0.9)
    if part["type"] == "pipe":
        sizes = [
            {"length": part["length"] * s, "rise": part["rise"] * s} for s in (share, 1 - share)
        ]
        return [part | size for size in sizes]
    points = part["points"]
    if len(points) > 2 and draw.random() < 0.5:
        middle = draw.choice(points[1:-1])
    else:
        chainage = points[-1][0] * share
        middle = [chainage, float(np.interp(chainage, *zip(*points, strict=True)))]
    before, after = [p for p in points if p[0] < middle[0]], [p for p in points if p[0] > middle[0]]
    return [part | {"points": [*before, middle]}, part | {"points": [middle, *after]}]


def as_network(tables, cut_seed=None):
    """With a `cut_seed`, a junction cuts the line: between two components, or within one."""
    source, *parts, receiver = tables["components"]
    parts = [part | {"pump": "P"} if part["type"] == "pump" else part for part in parts]
    pieces = [parts]
    if cut_seed is not None:
        draw = random.Random(cut_seed)
        place = draw.randrange(1, len(parts))
        if parts[place]["type"] in ("pipe", "route") and draw.random() < 0.6:
            parts[place : place + 1] = _halves(parts[place], draw)
            place += 1
        pieces = [parts[:place], parts[place:]]
    *middle, end = accumulate(sum(map(_rise, piece)) for piece in pieces)
    nodes = ["A", *["J"] * len(middle), "B"]
    lines = [line(f"L{n}", *nodes[n : n + 2], *piece) for n, piece in enumerate(pieces)]
    lines[-1]["required_flow"] = tables["flow"]
    network = {
        **{key: tables[key] for key in ("temperature", "fluids", "pumps")},
        "tanks": [
            {"name": "A", "level": source["level"]},
            {
                "name": "B",
                "level": receiver["level"],
                "pressure": receiver["pressure"],
                "elevation": end,
            },
        ],
        "junctions": [{"name": "J", "elevation": height} for height in middle],
        "lines": lines,
    }
    return srdb.parse_network(text_of(network))


def vented(tables):
    """With an air valve wherever a pipe starts to fall, having come level or rising."""
    parts, last_rise = [], None
    for part in tables["components"]:
        rises = np.diff(np.array(part["points"])[:, 1]).tolist() if "points" in part else []
        rises = [part["rise"]] if part["type"] == "pipe" else rises
        if rises and last_rise is not None and last_rise >= 0 > rises[0]:
            parts.append({"type": "air-valve"})
        parts.append(part | {"vented": True} if "points" in part else part)
        last_rise = rises[-1] if rises else last_rise
    return tables | {"components": parts}
