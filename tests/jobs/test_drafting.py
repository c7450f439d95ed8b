"""Levels as elevations, the bore asked of the pipe, placing by chainage, and the enquiry."""

import math
import random
import re
from pathlib import Path

import pytest
from pytest import approx

import srdb
from srdb.jobs.drafting import drafted, with_part_placed
from srdb.jobs.estimating.first_answer import first_answer
from srdb.reports.views.jobs.design_check import verdict_text
from srdb.reports.views.jobs.enquiry import enquiry_view
from tests import support
from tests.support import CATEGORY, codes, write

TANK, PUMP = {"type": "tank", "level": 2}, {"type": "pump"}
HILL = {"type": "route", "diameter": 150, "points": [[0, 50], [300, 62], [500, 55], [800, 60]]}


def pipe(length, **keys):
    return {"type": "pipe", "length": length, **keys}


def test_parts_before_a_pipe_take_its_size_but_not_past_a_change_of_bore():
    parts = support.job([TANK, pipe(3), PUMP, pipe(90, size="PE100 180 SDR17")]).pipeline.components
    assert [part.diameter for part in parts] == approx([0.1586] * 4, abs=3e-4)
    with pytest.raises(srdb.InputError, match="needs the pipe's diameter"):
        support.job([TANK, pipe(3), PUMP | {"to": 100}, pipe(90, diameter=100)])


def test_rises_follow_from_elevations():
    parts = [TANK | {"elevation": 52}, pipe(9, end_elevation=50), PUMP, HILL]
    pipeline = support.job([*parts, pipe(20, count=2, end_elevation="200 ft")]).pipeline
    assert list(pipeline.elevations + pipeline.datum) == approx([52, 50, 50, 60, 60.96])


@pytest.mark.parametrize(
    ("parts", "refusal"),
    [
        ([TANK, pipe(500, diameter=100, end_elevation=105)], "level is not known"),
        ([TANK | {"elevation": 47}, PUMP, HILL], "survey starts at 50 m"),
        ([TANK, PUMP, HILL, TANK | {"elevation": 66}], "then at 60 m"),
        ([TANK | {"elevation": 0}, pipe(5, diameter=100, end_elevation=9)], "longer than its pipe"),
        ([TANK | {"elevation": 0}, pipe(5, diameter=100, end_elevation=1, rise=1)], "only one"),
        ([TANK, pipe(5, diameter=100, rise_from_nodes=True)], "Only a network"),
    ],
)
def test_no_level_is_lost_in_silence(parts, refusal):
    with pytest.raises(srdb.InputError, match=refusal):
        support.job(parts)


@pytest.mark.parametrize("seed", range(12))
def test_a_vessel_stands_at_its_chainage_and_changes_no_duty(seed, store):
    chance = random.Random(seed)
    route = HILL | chance.choice([{}, {"vented": False}, {"air_valves": [120, 300, 700]}])
    tail = chance.choice([pipe(50, count=4, rise=1), pipe(200, end_elevation=64)])
    parts = [TANK, pipe(5), PUMP, route, tail, {"type": "tank"}]
    chainage = chance.choice([0, 300, 800, 1000, chance.uniform(1, 799), chance.uniform(801, 999)])
    tables, at, _ = with_part_placed(
        parts, drafted(parts, store), {"type": "vessel", "gas_volume": 1}, chainage
    )
    assert drafted(tables, store)[at].points[0][0] == approx(chainage, abs=0.5)
    before, after = (srdb.duty(support.job(own, [support.SLUDGE]))[0] for own in (parts, tables))
    assert (after.flow, after.head) == approx((before.flow, before.head), rel=1e-6)


def test_a_chainage_off_the_line_is_refused(store):
    parts = [TANK, PUMP, HILL]
    with pytest.raises(srdb.InputError, match="runs from chainage 0 to 800 m"):
        with_part_placed(parts, drafted(parts, store), {"type": "vessel"}, 801)


def test_the_verdict_names_a_pick_that_was_saved_at_another_temperature(filled):
    srdb.save_pick(filled, "Kept", srdb.pick(filled, CATEGORY, ds=3, temperature=20))

    def job(**keys):
        text = support.job_text(fluids=[{"stock": "Kept", **keys}], temperature=15)
        return srdb.parse_job(text, filled)

    said = verdict_text(srdb.check(job()))
    assert "are for 20 °C, and are not corrected to 15 °C" in said
    assert not said.startswith("Passes")
    kept, following = job().fluids[1], job(follow_temperature=True).fluids[1]
    # Water's viscosity is 1.138 mPa·s at 15 °C, and 1.002 at 20 °C.
    assert following.yield_stress / kept.yield_stress == approx(1.136, abs=0.002)
    assert "untested-temperature-correction" in codes(following.warnings)


def test_the_enquiry_has_the_heads_that_a_hand_calculation_gives(run):
    thick = {"name": "Thick", "model": "newtonian", "viscosity": 1, "density": 1000}
    parts = [TANK | {"k": 0}, PUMP, pipe(50, diameter=100, rise=9)]
    text = support.job_text(parts, [thick], pumps=[], flow=2, cases=[{"name": "Low", "level": 0}])
    rows = [row for row in enquiry_view(srdb.parse_job(text)).rows if row["fluid"] == "Thick"]
    friction = 128 * 1 * 50 * 0.002 / (math.pi * 0.1**4 * 1000 * 9.80665)  # Hagen-Poiseuille
    assert [row["head_m"] for row in rows] == approx([9 + friction, 7 + friction], abs=0.02)
    run(f"report {write('job.toml', text)} --enquiry -o sheet.html")
    assert "to 13.2 m of head" in Path("sheet.html").read_text(encoding="utf-8")


def test_an_enquiry_asks_for_the_head_that_a_siphon_would_save():
    crest = {"type": "route", "diameter": 150, "points": [[0, 0], [50, 8], [100, 1]]}
    job = support.job([{"type": "tank"}, PUMP, crest | {"vented": False}, TANK], pumps=[], flow=5)
    row = enquiry_view(job).rows[0]
    assert row["head_m"] < 4 < 8 < row["unprimed_head_m"]


def test_the_first_question_falls_back_on_an_estimate_and_says_why(filled):
    given = {"ds": 4, "flow": 0.015, "diameter": 0.15, "length": 800}
    assert first_answer(filled, CATEGORY, given).job["fluids"] == [{"category": CATEGORY, "ds": 4}]
    assert "no-pick" in codes(first_answer(filled, CATEGORY, given | {"ds": 14}).found.warnings)
    fluids = first_answer(filled, None, given | {"stress": 12}).job["fluids"]
    for own in fluids:  # 8V/D is 45.27 1/s
        assert own["yield_stress"] + own["consistency"] * 45.27 == approx(12, rel=1e-3)


@pytest.mark.parametrize("points", [[[0, 50], [300, 58]], HILL["points"]])
def test_the_halves_of_a_cut_route_must_still_meet(points, store):
    parts = [TANK, PUMP, HILL]
    tables, _, _ = with_part_placed(parts, drafted(parts, store), {"type": "air-valve"}, None)
    tables[2]["points"] = points
    with pytest.raises(srdb.InputError, match="continues the one before it"):
        support.job(tables)


def test_the_verdict_gives_a_peak_that_passes_the_rating_on_assumed_data():
    parts = [TANK | {"rating": "4.5 bar"}, PUMP, pipe(600, diameter=150, rise=26), TANK]
    said = verdict_text(srdb.check(support.job(parts)))
    assert re.search(r"It may well fail: surge, [\d.,]+ kPa against 450 kPa", said)


def test_the_report_of_a_job_that_awaits_its_pump_raises_no_alarm():
    job = support.job([TANK, PUMP, pipe(600, diameter=150, rise=12)], pumps=[])
    assert not [own for own in srdb.report(job, "report.html") if own.grade == "serious"]
