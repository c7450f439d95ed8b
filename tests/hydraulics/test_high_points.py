import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import srdb
from srdb_fitting import water
from tests import scalar
from tests.support import CASES, PUMP, SLUDGE, WATER, case, codes, job, job_text, write

EXPECTED = json.loads((CASES / "design" / "expected.json").read_text())
G = 9.80665
START = [
    {"type": "tank", "diameter": 150, "level": 1},
    {"type": "pipe", "length": 3, "rise": 0},
    {"type": "pump"},
]
STRONG = {**PUMP, "curve": [[0, 120], [20, 110], [40, 80], [70, 0]]}
CAVITY = {
    "name": "C",
    "type": "progressive-cavity",
    "rated_speed": 300,
    "curve": [[10, 0], [9, 60]],
    "efficiency": 60,
}


def pipe(length, rise=0):
    return {"type": "pipe", "length": length, "rise": rise}


@pytest.mark.parametrize("name", ["hill", "hill, without its air valve"])
def test_the_hill(name, run):
    text = (CASES / "design" / "hill.toml").read_text()
    write("hill.toml", text if name == "hill" else text.replace('{ type = "air-valve" },', ""))
    (line,), (duty,) = run.json("analyse hill.toml"), run.json("duty hill.toml")
    found = {
        "system_head_m": line["system_head_m"],
        "duty_flow_l_s": duty["flow_l_s"],
        "duty_head_m": duty["head_m"],
        "speed_rpm_for_20_l_s": run.json("speed hill.toml")[0]["speed_rpm"],
        "restart_pressure_with_lift_kpa": line["startup_with_lift_pressure_pa"] / 1e3,
    }
    # The reference's restart is for the pipes alone. The entrance and the check valve add to it.
    found["restart_pressure_with_lift_kpa"] -= scalar.fitting_at_rest(160 + 1500, 4, 0.55) / 1e3
    assert {key: found[key] for key in EXPECTED[name]} == approx(EXPECTED[name], rel=2e-4)
    others = "size hill.toml --bores 150", "sweep hill.toml --vary flow=20"
    assert [run.json(other)[0]["system_head_m"] for other in others] == approx(
        [line["system_head_m"]] * 2
    )
    assert duty["crest"] in ("component 7 (air-valve)", "the end of component 6 (pipe)")
    assert run.json("profile hill.toml --plot hill.png")[0]["head_m"] == approx(duty["head_m"])


def test_a_suction_leg_that_cannot_restart():
    (duty,), wanted = srdb.duty(case("design/suction-restart")), EXPECTED["suction-restart"]
    in_pipe = duty.restart.suction_needs - scalar.fitting_at_rest(
        160, 200, 0.4
    )  # less the entrance
    assert (in_pipe / 1e3, duty.restart.suction_has / 1e3) == approx(
        (wanted["suction_needs_kpa"], wanted["suction_has_kpa"]), rel=5e-4
    )
    assert (duty.can_restart, "cannot-restart" in codes(duty)) == (False, True)


def test_a_bingham_fluids_fittings():
    wanted = EXPECTED["bingham-fittings"]
    now, slot = (
        srdb.analyse(case("design/bingham-fittings", fitting_reynolds=how))
        for how in (None, "slot")
    )
    assert {line.fluid.name: line.system_head for line in now} == approx(
        wanted["system_head_m"], rel=1e-4
    )
    assert slot[0].system_head == approx(
        wanted['with fitting_reynolds = "slot"']["Bingham"], rel=1e-3
    )


@pytest.mark.parametrize(("length", "can"), [(200, None), (4000, False)])
def test_the_dynamic_yield_stress_can_prove_only_a_failure(length, can):
    (line,) = srdb.analyse(job([*START, pipe(length), {"type": "tank"}], [SLUDGE]))
    assert line.startup_pressure is None
    assert line.restart.yield_pressure == approx(4 * 5 * (length + 3) / 0.15)
    assert line.restart.verdict(40 * line.weight) is can


def test_a_part_full_leg_ends_where_the_outlets_grade_line_meets_it():
    parts = [*START, pipe(100, 30), {"type": "air-valve"}, pipe(100, -30), pipe(1000, 10)]
    (found,) = srdb.profile(job(parts), 0.015)
    wall, _ = scalar.wall_flow(found.fluid, 0.015 / (np.pi / 4 * 0.15**2), 0.15, 4.5e-5)
    slope = 4 * wall / (1000 * G * 0.15)
    # 30 − 0.3 x = 10 + slope (1100 − x)
    (leg,) = found.analysis.grade.part_full
    assert (leg.start, leg.end) == approx((103, 103 + (20 - 1100 * slope) / (0.3 - slope)))
    assert found.analysis.grade.internal[[5, -1]] == approx([0, 0], abs=1e-9)


def test_a_displacement_pump_on_a_falling_line_gets_a_duty():
    falling = job([*START, pipe(200, -30), {"type": "tank"}], pumps=[CAVITY], flow=5)
    (duty,) = srdb.duty(falling)
    assert (duty.status, duty.flow, duty.shaft_power) == ("ok", approx(0.01), None)
    assert {"pump-holds-back", "part-full"} <= codes(duty)
    assert srdb.speed(falling)[0].speed == approx(150)


@pytest.mark.parametrize(
    "suction", [[pipe(12, 11), pipe(12, -11)], [pipe(2000)], [pipe(3, 2), {"type": "air-valve"}]]
)
def test_a_duty_that_the_suction_cannot_feed_is_not_ok(suction):
    starved = job(
        [START[0], *suction, {"type": "pump"}, pipe(50, 25), {"type": "tank"}],
        pumps=[STRONG],
        flow=25,
    )
    (duty,) = srdb.duty(starved)
    assert (duty.status, duty.shaft_power, duty.hydraulic_power) == ("cavitating", None, None)
    assert not (duty.flow < 0.025 or srdb.speed(starved, duty.flow)[0].speed)


def test_a_vacuum_cannot_draw_over_a_crest_that_the_atmosphere_cannot_reach():
    def hose(height):
        return job(
            [START[0], pipe(20, height), pipe(20, 2 - height), {"type": "tank"}], pumps=[], flow=5
        )

    assert srdb.vacuum(hose(8), tank_volume=1)[0].tank_pressure == approx(
        srdb.vacuum(hose(2), tank_volume=1)[0].tank_pressure
    )
    with pytest.raises(srdb.InputError, match="column would break"):
        srdb.vacuum(hose(12), tank_volume=1)


def test_waters_figure_stands_beside_a_sludge_that_comes_out_below_it(run):
    thin = {**SLUDGE, "yield_stress": 1, "consistency": 0.05}
    write(
        "job.toml",
        job_text(
            [*START, {**pipe(2000), "roughness": 2}], [thin, {"stock": "water"}], temperature=20
        ),
    )
    sludge, clean = run.json("analyse job.toml")
    assert sludge["water_system_head_m"] == approx(clean["system_head_m"])
    assert f"{clean['system_head_m']:.4g} m" in str(sludge["warnings"])
    line = "pipe --flow 15 --diameter 150 --length 2000 --roughness 2"
    flags = (
        "--model herschel-bulkley --yield-stress 1 --consistency 0.05 --flow-index 0.5 "
        "--density 1020"
    )
    assert run.json(f"{line} {flags}")[0]["water_head_loss_m"] == approx(
        run.json(f"{line} --fluid water")[0]["head_loss_m"]
    )


def test_a_wider_pipe_is_advised_only_where_it_would_pay():
    def advised(*parts):
        return "friction-share" in codes(
            srdb.duty(job([*START, *parts, {"type": "tank"}]))[0].notes
        )

    assert advised(pipe(600, 2))
    assert not advised(pipe(6000, 2))  # too slow already
    assert not advised(pipe(60, 20))


def hilly(random):
    legs = [
        pipe(float(length), float(length * random.uniform(-0.15, 0.15)))
        for length in random.uniform(20, 300, random.integers(2, 7))
    ]
    fluid = (
        WATER if random.random() < 0.3 else {**SLUDGE, "yield_stress": float(random.uniform(0, 10))}
    )
    return legs, [{"type": "tank", "level": 1}] if random.random() < 0.5 else [], [fluid]


@pytest.mark.parametrize("seed", range(40))
def test_random_hilly_mains(seed):
    random = np.random.default_rng(seed)
    legs, end, fluids = hilly(random)
    flows, place = np.array([0, 0.003, 0.015, 0.04]), int(random.integers(1, len(legs)))

    def built(middle):
        return job([*START, *middle, *end], fluids, [STRONG])

    def heads(middle):
        found = built(middle)
        return found.pipeline.system_head(found.fluids[0], flows)

    with_valve = [*legs[:place], {"type": "air-valve"}, *legs[place:]]
    for duty in (srdb.duty(built(middle))[0] for middle in (legs, with_valve)):
        if duty.status == "ok":
            grade, fluid = duty.analysis.grade, duty.fluid
            absolute = grade.internal * fluid.density * G + 101_325
            assert absolute.min() >= water.vapour_pressure(20) - 1e-3
            assert grade.internal[duty.analysis.pipeline.stations.vented].min(initial=0) > -1e-6
            assert grade.internal[-1] == approx(0, abs=1e-6)
    assert (heads(with_valve) >= heads(legs) - 1e-12).all()
    halves = [
        pipe(leg["length"] * share, leg["rise"] * share) for leg in legs for share in (0.3, 0.7)
    ]
    assert heads(halves) == approx(heads(legs))
    assert srdb.analyse(built(halves))[0].grade.part_full_length == approx(
        srdb.analyse(built(legs))[0].grade.part_full_length
    )
    points = np.cumsum(
        [[0, 0], *([np.sqrt(leg["length"] ** 2 - leg["rise"] ** 2), leg["rise"]] for leg in legs)],
        axis=0,
    )
    assert heads([{"type": "route", "points": points.tolist(), "vented": False}]) == approx(
        heads(legs)
    )
    valved = []
    for before, leg in pairwise([START[1], *legs]):
        valved += [{"type": "air-valve"}, leg] if before["rise"] >= 0 > leg["rise"] else [leg]
    assert heads([{"type": "route", "points": points.tolist()}]) == approx(heads(valved))


@pytest.mark.parametrize("seed", range(10))
def test_a_line_that_runs_full_is_friction_and_lift(seed):
    legs, _, fluids = hilly(np.random.default_rng(seed))
    legs = [*legs, pipe(300, 250)]
    (line,) = srdb.analyse(job([{"type": "pump", "diameter": 150}, *legs], fluids))
    speed = 0.015 / (np.pi / 4 * 0.15**2)
    wall, _ = scalar.wall_flow(replace(line.fluid, warnings=()), speed, 0.15, 4.5e-5)
    friction = 4 * wall * sum(leg["length"] for leg in legs) / (0.15 * line.weight)
    assert line.system_head == approx(
        friction + sum(leg["rise"] for leg in legs) + speed**2 / (2 * G)
    )
    assert not line.grade.part_full
