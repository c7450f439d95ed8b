"""Properties of random hilly designs. The benchmarks run the same on many more seeds."""

import re

import numpy as np
import pytest
from pytest import approx

import srdb
from tests import hilly
from tests.support import CATEGORY


def results(design):
    return {row.check: row.result for row in srdb.check(design)}


def fails(design):
    return [check for check, result in results(design).items() if result == "fail"]


def distinct_pressures(heads):
    return np.unique(heads[np.isfinite(heads)].round(9))


@pytest.mark.parametrize("seed", range(60))
def test_a_job_its_network_and_that_network_cut_agree(seed):
    tables = hilly.design(seed)
    job = hilly.as_job(tables)
    (duty,), verdicts = srdb.duty(job), results(job)
    for network in (hilly.as_network(tables), hilly.as_network(tables, cut_seed=seed)):
        assert results(network) == verdicts
        (state,) = srdb.solve_network(network)
        pumped = next(line.duty for line in state.lines if line.duty)
        assert pumped.status == duty.status
        assert pumped.restart.pressure == approx(duty.restart.pressure, abs=1e-3)
        if duty.status == "ok":
            assert [line.flow for line in state.lines] == approx([duty.flow] * len(state.lines))
            ours, theirs = duty.analysis.grade.internal[1:-1], state.pressure_heads
            misses = np.nanmin(np.abs(ours[:, None] - theirs), axis=1)
            assert misses.max() < 1e-4
            assert (np.nanmin(theirs), np.nanmax(theirs)) == approx(
                (ours.min(), ours.max()), abs=1e-4
            )
            part_full = sum(line.part_full_length for line in state.lines)
            assert part_full == approx(duty.analysis.grade.part_full_length, abs=1e-2)


@pytest.mark.parametrize("seed", range(60))
def test_restart_is_never_below_the_head_at_creeping_flow(seed):
    tables = hilly.design(seed)
    for factor in (None, 1, 0.5):  # its own static yield stress; the dynamic one; and less
        fluid = tables["fluids"][0]
        fluid |= {"static_yield_stress": factor * fluid["yield_stress"]} if factor else {}
        (creeping,) = srdb.analyse(hilly.as_job(tables), 1e-25)
        assert creeping.restart.pressure / creeping.weight >= creeping.system_head - 1e-3


@pytest.mark.parametrize("seed", range(60))
def test_nothing_passes_outright_that_fails_once_vented(seed):
    tables = hilly.design(seed)
    if tables["components"][-1]["pressure"].startswith("-"):
        tables["components"][-1]["pressure"] = "0 kPa"  # nobody vents a line into a vacuum tank
    as_built = results(hilly.as_job(tables))
    failing = fails(hilly.as_job(hilly.vented(tables)))
    assert "fail" in as_built.values() or all(as_built[check] != "pass" for check in failing)


@pytest.mark.parametrize("seed", range(60))
def test_flow_passes_only_at_a_speed_where_all_else_was_checked(seed):
    tables = hilly.design(seed)
    rows = {row.check: row for row in srdb.check(hilly.as_job(tables))}
    if rows["flow"].result != "pass" or rows["curve"].pumps_running:
        return
    # The pump, fixed at the speed that the row names, gives the flow and is no worse off.
    speed, (pump,) = float(re.search(r"([\d.]+) rpm", rows["flow"].detail)[1]), tables["pumps"]
    assert speed <= pump.get("max_speed", pump.get("speed", pump["rated_speed"])) * 1.001
    pump["speed"] = min(speed, pump.get("max_speed", np.inf))
    duty = srdb.duty(hilly.as_job(tables | {"fluids": [*tables["fluids"], {"stock": "water"}]}))
    duty = next(own for own in duty if own.fluid.label == rows["flow"].fluid)
    assert (duty.status, duty.warning("relief-lifts")) == ("ok", None)
    assert duty.flow * 1e3 >= tables["flow"] * 0.98
    if duty.drive and rows["drive"].value:
        assert rows["drive"].value >= duty.drive.rating / 1e3 * 0.98
    assert rows["npsh"].usage >= (duty.npsh_required + 0.5) / duty.analysis.npsh_available * 0.98


@pytest.mark.parametrize("seed", range(40))
def test_the_speed_that_is_recommended_passes(seed):
    tables = hilly.design(seed)
    (answer,) = srdb.speed(hilly.as_job(tables))
    assert (answer.status == "ok") == (answer.binding is None)
    if answer.speed:
        tables["pumps"][0]["speed"] = answer.speed
        failing = fails(hilly.as_job(tables))
        assert answer.binding in failing if failing else answer.status == "ok"


@pytest.mark.parametrize("seed", range(25))
def test_the_bore_that_is_recommended_passes(seed):
    tables = hilly.design(seed)
    for option in srdb.size(hilly.as_job(tables), bores=[0.08, 0.11, 0.14, 0.17, 0.2, 0.25]):
        parts, side = [], {}
        for part in tables["components"]:
            parts.append(
                part | side | ({"to": option.diameter * 1e3} if part["type"] == "pump" else {})
            )
            side = {"diameter": option.diameter * 1e3} if part["type"] == "pump" else side
        failing = fails(hilly.as_job(tables | {"components": parts}))
        assert bool(failing) <= bool(option.binding) <= (not option.recommended)


@pytest.mark.parametrize("seed", range(20))
def test_the_thickest_sludge_passes_and_a_little_thicker_does_not(seed, filled):
    def at(ds):
        fluid = {"category": CATEGORY, "ds": ds, "temperature": 10, "limit": "mean"}
        return hilly.as_job(hilly.design(seed) | {"fluids": [fluid]}, filled)

    (answer,) = srdb.thickest(at(4))
    if answer.ds is None:
        assert all(fails(at(ds)) for ds in (2, 5, 8))
    else:
        assert not fails(at(answer.ds))
        assert answer.binding == "measured-range" or fails(at(min(answer.ds + 1e-3, 8)))
