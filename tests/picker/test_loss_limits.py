"""Limits on a pipe's loss hold in turbulent flow, and are in order. The campaigns are synthetic."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from statsmodels.regression.linear_model import OLS

import srdb
from tests import campaigns
from tests.support import CASES, CATEGORY, LINE, PUMP, codes, job_text, write

THIN = f"--category {CATEGORY} --ds 1.9 --temperature 20"
MAIN = "--flow 44.18 --diameter 150 --length 500"


@pytest.fixture
def thin(store):
    srdb.load(store, CASES / "evidence" / "thin.csv")
    return store


def heads(rows, key="head_loss_m"):
    return [row[key] for row in rows]


def test_the_limits_are_in_order_and_hold_a_sample_that_the_coefficients_miss(thin, run):
    lower, mean, upper = heads(run.json(f"pipe {THIN} {MAIN}"))
    run("fit --sample C1 --save C1")
    (of_sample,) = heads(run.json(f"pipe --fluid C1 {MAIN}"))
    assert (mean, of_sample) == approx((17.4, 19.0), abs=0.1)
    assert lower < mean < of_sample < upper


def test_they_are_students_limits_on_the_samples_own_wall_stresses():
    """Each curve is an exact power of DS times its own, so moving it is done here by hand."""
    random, rheograms, log_stresses = np.random.default_rng(3), [], []
    solids = np.array([2.0, 2, 2, 2, 3, 3, 3, 3])
    moved = [
        campaigns.sludge(random, random.normal(0, (0, 0.3, 0.3, 0.15)), 2) for _ in range(4)
    ] * 2
    for number, (ds, fluid) in enumerate(zip(solids, moved, strict=True)):
        rates = np.geomspace(3, 200, 16)
        curve = srdb.Curve("", rates, fluid.stress(rates) * (ds / 2) ** 2.5, 20)
        rheograms.append(srdb.Rheogram(srdb.Sample(f"S{number}", CATEGORY, ds), curve))
        log_stresses.append(np.log(campaigns.wall_stress(fluid, 4.0)))
    line = OLS(log_stresses, np.column_stack([np.ones(8), np.log(solids)])).fit()
    expected = np.exp(line.get_prediction([1, np.log(2)]).conf_int(obs=True)[0])
    lower, _, upper = campaigns.correlation(rheograms).pick(2, 20).fluids
    by_coefficients = campaigns.wall_stress(replace(upper, scatter=None), 4.0)
    assert campaigns.wall_stress(upper, 4.0) == approx(expected[1], rel=0.01)
    assert by_coefficients < 0.95 * expected[1]
    assert campaigns.wall_stress(lower, 4.0) < 1.01 * expected[0]


@pytest.mark.parametrize("seed", range(12))
def test_any_pick_is_in_order_rises_with_flow_and_is_unchanged_while_laminar(seed):
    random = np.random.default_rng(seed)
    between = np.array(campaigns.UNLIKE_SHAPES) * random.choice([0.02, 1, 2])
    source = campaigns.correlation(
        campaigns.campaign(random, between), limits=random.choice(["sites", "samples"])
    )
    fluids = source.pick(random.uniform(2.2, 5), 20).fluids
    velocity, bore = np.append(0, np.geomspace(1e-3, 40, 600)), random.uniform(0.05, 0.5)
    method = random.choice(["wilson-thomas", "dodge-metzner"])

    def flow(fluid):
        return srdb.pipe_flow(fluid, velocity, bore, 1e-4, turbulent_method=method)

    stress = np.array([flow(fluid).wall_stress for fluid in fluids])
    plain = [flow(replace(fluid, scatter=None)) for fluid in fluids]
    assert (np.diff(stress, axis=0) >= 0).all()
    assert (np.diff(stress, axis=1) > 0).all()
    laminar = ~np.any([own.turbulent for own in plain], axis=0)
    assert laminar.sum() > 100
    assert (stress[:, laminar] == [own.wall_stress[laminar] for own in plain]).all()


def test_they_hold_at_new_sites():
    results = campaigns.loss_coverage(60, campaigns.UNLIKE_SHAPES, new_sites=10)
    held, by_coefficients, _ = results["turbulent"]
    assert held > 0.9 > 0.85 > by_coefficients


def test_a_saved_pick_a_job_and_a_network_have_the_same_limits(thin, run):
    expected = heads(run.json(f"pipe {THIN} {MAIN}"))
    run(f"pick {CATEGORY} --ds 1.9 --temperature 20 --save Thin")
    srdb.remove(thin, [own.id for own in srdb.rheograms(thin)])
    assert heads(run.json(f"pipe --fluid Thin {MAIN}")) == approx(expected)
    pipe = {"type": "pipe", "diameter": 150, "length": 500}
    write("job.toml", job_text([pipe], [{"stock": "Thin"}], [], flow=44.18))
    rows = run.json("analyse job.toml")
    assert [row["components"][0]["friction_head_m"] for row in rows] == approx(expected)
    network = srdb.parse_network(
        "",
        thin,
        tanks=[{"name": "A", "elevation": 0, "level": 20}, {"name": "B", "elevation": 0}],
        lines=[{"name": "Main", "from": "A", "to": "B", "components": [pipe]}],
        fluids=[{"stock": "Thin"}],
    )
    lower, mean, upper = (state.lines[0].flow for state in srdb.solve_network(network))
    assert lower > mean > 0.04418 > upper


def test_the_duties_are_in_order_and_the_upper_limit_governs_the_check(thin, run):
    fluid = {"category": CATEGORY, "ds": 1.9}
    write("job.toml", job_text(LINE, [fluid], [PUMP], temperature=20))
    lower, mean, upper = heads(run.json("duty job.toml"), "flow_l_s")
    assert lower > mean > upper
    write("job.toml", job_text(LINE, [fluid], [PUMP], temperature=20, flow=(mean + upper) / 2))
    flow = next(row for row in run.json("check job.toml") if row["check"] == "flow")
    assert (flow["result"], flow["fluid"][-7:]) == ("fail", "(upper)")


def test_a_margin_raises_the_samples_too_and_other_coefficients_drop_them(thin):
    upper = srdb.pick(thin, CATEGORY, ds=1.9, temperature=20).fluids[2]
    assert upper.scaled(2).scatter.samples[0].consistency == 2 * upper.scatter.samples[0][1]
    assert replace(upper, consistency=1).scatter is None


def test_a_pick_saved_without_its_samples_is_in_order_and_says_so(thin, run):
    run(f"pick {CATEGORY} --ds 1.9 --temperature 20 --save Old")
    with closing(sqlite3.connect(thin.path)) as connection, connection:
        (text,) = connection.execute("SELECT provenance FROM stock").fetchone()
        record = {key: value for key, value in json.loads(text).items() if key != "scatter"}
        connection.execute("UPDATE stock SET provenance = ?", [json.dumps(record)])
    rows = run.json(f"pipe --fluid Old {MAIN}")
    assert heads(rows) == sorted(heads(rows))
    assert "limits-on-stress-only" in codes(rows[2])
    slow = run.json("pipe --fluid Old --flow 1 --diameter 150 --length 500")
    assert "limits-on-stress-only" not in codes(slow[2])


def test_a_large_category_is_thinned_without_losing_its_limits():
    random = np.random.default_rng(5)
    rheograms = [
        replace(
            own,
            sample=replace(own.sample, name=f"{n}{own.sample.name}", site=f"{n}{own.sample.site}"),
        )
        for n in range(30)
        for own in campaigns.campaign(random, campaigns.LIKE_SHAPES)
    ]
    lower, _, upper = campaigns.correlation(rheograms).pick(2.2, 20).fluids
    new = (
        campaigns.sludge(random, random.normal(0, campaigns.LIKE_SHAPES), 2.2) for _ in range(400)
    )
    truth = np.array([campaigns.wall_stress(own, 2.5) for own in new])
    least, most = (campaigns.wall_stress(own, 2.5) for own in (lower, upper))
    assert len(upper.scatter.samples) < len(rheograms) / 1.5
    assert np.mean((least < truth) & (truth < most)) == approx(0.95, abs=0.04)
