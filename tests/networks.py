"""Made-up networks, and their checks: by single pipelines, and by EPANET."""

import json
import math
import random
import warnings

import numpy as np

import srdb
from srdb.hydraulics.network.balance import STILL
from srdb.hydraulics.pipeline import Pipeline
from srdb_fitting import water

WATER = {"name": "W", "model": "newtonian", "density": 1000, "viscosity": 1.022e-3}  # EPANET's


def text_of(document):
    def value(item):
        if isinstance(item, dict):
            return f"{{ {', '.join(f'{json.dumps(k)} = {value(v)}' for k, v in item.items())} }}"
        return f"[{', '.join(map(value, item))}]" if isinstance(item, list) else json.dumps(item)

    return "".join(f"{key} = {value(item)}\n" for key, item in document.items())


def solved(document):
    return srdb.solve_network(srdb.parse_network(text_of(document)))


def line(name, start, end, *components):
    return {"name": name, "from": start, "to": end, "components": list(components)}


def pipe(diameter, length, rise=0):
    return {"type": "pipe", "diameter": diameter, "roughness": 0.1, "length": length, "rise": rise}


def random_network(seed, *, plain=False):
    """A tree with loops across it. `plain` keeps to water, and to what EPANET models."""
    draw, hills = random.Random(seed), random.Random(-seed - 1)
    tanks = [
        {"name": f"T{n}", "elevation": round(draw.uniform(0, 8), 2), "level": draw.uniform(1, 12)}
        for n in range(draw.randint(2, 4))
    ]
    junctions = [
        {"name": f"J{n}", "elevation": round(draw.uniform(-8, 0), 2)}
        | ({"draw": draw.uniform(0.5, 6)} if draw.random() < 0.3 else {})
        for n in range(draw.randint(2, 14))
    ]
    tree = [(draw.choice(junctions[:n]), own) for n, own in enumerate(junctions) if n]
    tree = [pair[:: draw.choice((1, -1))] for pair in [*tree, (tanks[0], junctions[0])]]
    others = [tuple(draw.sample(junctions, 2)) for _ in range(draw.randint(1, 6))]
    others += [(tank, draw.choice(junctions)) for tank in tanks[1:]]
    lines, pumps = [], []
    for number, (start, end) in enumerate([*tree, *others]):
        bore = draw.choice((80, 100, 150, 200, 250))
        parts = [pipe(bore, draw.uniform(20, 400), end["elevation"] - start["elevation"])]
        if not plain and hills.random() < 0.25:
            parts = _over_a_hill(hills, parts[0])
        if number >= len(tree) and draw.random() < 0.4:
            pumps.append(_pump(draw, f"P{number}", plain))
            parts.insert(
                0, {"type": "pump", "pump": f"P{number}", "diameter": bore, "roughness": 0.1}
            )
        elif number >= len(tree) and draw.random() < 0.3 and not plain:
            parts.append({"type": "valve", "style": "check-swing"})
        if not plain and draw.random() < 0.4:
            change = {"type": "reducer", "to": bore * 0.7}, {"type": "expander", "to": bore * 1.3}
            others_ = (
                {"type": "orifice", "bore": bore * 0.6},
                {"type": "bend", "style": "90-flanged"},
            )
            parts.append(draw.choice([*change, *others_]))
        lines.append(line(f"L{number}", start["name"], end["name"], *parts))
    sludge = {
        "model": draw.choice(("herschel-bulkley", "herschel-bulkley", "bingham")),
        "density": 1020,
        "yield_stress": 10 ** draw.uniform(-0.5, 1.7),
        "consistency": 10 ** draw.uniform(-2, 0.3),
    }
    sludge |= {"flow_index": draw.uniform(0.25, 1)} if sludge["model"] != "bingham" else {}
    document = {"tanks": tanks, "junctions": junctions, "lines": lines, "pumps": pumps}
    return {"temperature": 20, **document, "fluids": [WATER if plain else sludge]}


def _over_a_hill(draw, straight):
    """As long across as the straight pipe, with a crest on the way that may have an air valve."""
    length, rise = straight["length"], straight["rise"]
    crest = [length * draw.uniform(0.1, 0.9), max(rise, 0) + draw.uniform(0, 22)]
    route = {key: straight[key] for key in ("diameter", "roughness")}
    points = [[0, 0], crest, [length, rise]]
    return [{**route, "type": "route", "points": points, "vented": draw.random() < 0.6}]


def _pump(draw, name, plain):
    head, flow = draw.uniform(8, 50), draw.uniform(15, 90)
    if not plain and draw.random() < 0.3:
        curve = [[flow / 4, 0], [flow / 4 * draw.choice((1, 0.97)), 2000], [flow / 5, 9000]]
        return {"name": name, "type": "lobe", "curve": curve}
    hump = 0 if plain else draw.choice((0, 0, 0.15))
    shares = np.linspace(0, 1, 41 if plain else 6).tolist()
    curve = [[flow * x, head * (1 + hump * x - (1 + hump) * x**2) + 1e-9] for x in shares]
    if not plain:  # so that few run off their curves
        curve[-1][0] *= 30
    return {"name": name, "type": "centrifugal", "curve": curve}


def _head_needed(work, own, fluid, flow, end_head, *, backwards, over_crests):
    """At a line's inlet, with its pump's: by the scalar sums of one pipeline, crest by crest."""
    alone = Pipeline(work.route(own, backwards=backwards))
    friction = alone.solve(fluid, np.array([flow])).friction[:, 0].tolist()
    needed, lost = end_head + sum(friction), 0.0
    height = work.nodes[own.end if backwards else own.start].elevation
    vacuum = (101_325 - water.vapour_pressure(20)) / (fluid.density * 9.80665)
    for part, loss in zip(alone.components, friction, strict=True) if over_crests else ():
        speed = flow / (np.pi / 4 * part.diameter**2)
        straight = [(0, 0), (math.sqrt(part.length**2 - part.rise**2), part.rise)]
        chainage, level = np.array(part.points or straight).T
        along = np.append(0, np.cumsum(np.hypot(np.diff(chainage), np.diff(level))))
        for n in range(level.size if part.length else 0):
            crest = height + level[n] - level[0] + lost + loss * along[n] / part.length
            crest += speed**2 / (2 * 9.80665) - (0 if n in part.air_valves else vacuum)
            needed = max(needed, crest)
        height, lost = height + part.rise, lost + loss
    return needed


def imbalance(state):
    """The worst in mass (l/s) and in head (m), with each line worked as a pipeline of its own.

    A line that runs part full must have at least the head that it needs, and one that runs full
    must have just that.
    """
    work, fluid = state.pipework, state.fluid
    gains, worst = np.array([-node.draw for node in work.nodes]), 0.0
    mains = state._restarting.steady.part_full_mains
    spilling = {run // 2 for main in mains for run in work.runs.stations.line[main.stations]}
    for number, (own, found) in enumerate(zip(work.lines, state.lines, strict=True)):
        gains[[own.start, own.end]] += -found.flow, found.flow
        ends = [
            state.nodes[n].head_range or [state.nodes[n].head] * 2 for n in (own.start, own.end)
        ]
        lift = 0 if found.duty is None else found.duty.head or own.pump.restart_head
        ways = [found.flow < 0] if found.flow else [False, True][: 2 - own.is_one_way]
        for backwards in ways:
            inlet, outlet = ends[::-1] if backwards else ends
            is_free = state.status == "ok" and (
                backwards or number not in work.suction_lines or own.pump
            )
            needed = [
                _head_needed(
                    work,
                    own,
                    fluid,
                    flow,
                    outlet[1],
                    backwards=backwards,
                    over_crests=is_free or not found.flow,
                )
                for flow in abs(found.flow) * np.array([1 - 2e-8, 1 + 2e-8])
                + STILL * (not found.flow)
            ]
            if found.flow:
                worst = max(worst, min(needed) - inlet[1] - lift - (outlet[1] - outlet[0]))
            if number not in spilling:
                worst = max(worst, inlet[0] + lift - max(needed))
        if found.flow and own.pump:
            miss = own.pump.surplus(np.array(found.flow), np.array(lift))
            worst = max(worst, abs(miss) * (1e3 if own.pump.displaces else 1))
    return 1e3 * np.abs(gains[[not node.is_tank for node in work.nodes]]).max(), worst


def grid(lines, fluid):
    """A square mesh with a draw at each junction, between two tanks."""
    side, draw = round((lines / 2) ** 0.5 + 0.5), random.Random(lines)
    links = [((x, y), (x + 1, y)) for x in range(side - 1) for y in range(side)]
    links += [((x, y), (x, y + 1)) for x in range(side) for y in range(side - 1)]
    mesh = [
        line(
            f"L{n}",
            *(f"J{x}-{y}" for x, y in ends),
            pipe(draw.choice((100, 150, 200)), draw.uniform(20, 80)),
        )
        for n, ends in enumerate(links[: lines - 2])
    ]
    feeds = [
        line("In", "High", "J0-0", pipe(400, 30)),
        line("Out", f"J{side - 1}-{side - 1}", "Low", pipe(300, 30)),
    ]
    return {
        "temperature": 20,
        "tanks": [{"name": "High", "level": 20 + side}, {"name": "Low", "level": 5}],
        "junctions": [
            {"name": f"J{x}-{y}", "draw": draw.uniform(0, 100 / side**2)}
            for x in range(side)
            for y in range(side)
        ],
        "lines": mesh + feeds,
        "fluids": [fluid],
    }


def epanet_model(document, backwards=()):
    """`backwards` names the lines that run so, which settles their entrance and exit losses."""
    import wntr

    model, tanks = wntr.network.WaterNetworkModel(), {tank["name"] for tank in document["tanks"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the roughness keeps its units
        model.options.hydraulic.headloss = "D-W"
    model.options.hydraulic.accuracy = 1e-5
    for tank in document["tanks"]:
        model.add_reservoir(tank["name"], tank.get("elevation", 0) + tank["level"])
    for node in document["junctions"]:
        model.add_junction(
            node["name"], node.get("draw", 0) / 1e3, elevation=node.get("elevation", 0)
        )
    pumps = {pump["name"]: pump["curve"] for pump in document.get("pumps", [])}
    for own in document["lines"]:
        start, *_, run = own["from"], *own["components"]
        ends = [own["from"], own["to"]][:: -1 if own["name"] in backwards else 1]
        if name := own["components"][0].get("pump"):
            model.add_curve(name, "HEAD", [(flow / 1e3, head) for flow, head in pumps[name]])
            model.add_junction(f"{name}-out")
            model.add_pump(name, start, f"{name}-out", "HEAD", name)
            start = f"{name}-out"
        minor = 0.5 * (ends[0] in tanks) + (ends[1] in tanks)
        model.add_pipe(
            own["name"], start, own["to"], run["length"], run["diameter"] / 1e3, 1e-4, minor
        )
    return model


def epanet_flows(model):
    import wntr

    return wntr.sim.EpanetSimulator(model).run_sim().link["flowrate"].iloc[0]


def miss_of_epanet(seed):
    """The worst difference in a turbulent line, over the largest flow."""
    for attempt in range(seed, 10_000, 1000):  # a pump may run off its curve, which is refused
        document = random_network(attempt, plain=True)
        (state,) = solved(document)
        if state.status != "not-solved":
            break
    backwards = {found.name for found in state.lines if found.flow < 0}
    theirs = epanet_flows(epanet_model(document, backwards))
    turbulent = [found for found in state.lines if found.regime == "turbulent"]
    worst = max(abs(found.flow - theirs[found.name]) for found in turbulent)
    return worst / max(abs(found.flow) for found in state.lines)
