"""A duty that a relief valve or an unfilled crest would stop is never given as working."""

import pytest

import srdb
from tests import networks
from tests.support import CATEGORY, LINE, PUMP, SLUDGE, WATER, codes, job

CREST = [{"type": "pipe", "length": 50, "rise": 14}, {"type": "pipe", "length": 300, "rise": -9}]
WEAK = {**PUMP, "curve": [[0, 12], [10, 11], [20, 9], [30, 5], [40, 0.5]], "efficiency": 60}
SCREW = {
    "name": "P",
    "type": "progressive-cavity",
    "rated_speed": 300,
    "curve": [[17, "0 bar"], [16, "12 bar"]],
    "efficiency": 60,
    "relief_pressure": "2 bar",
}
PICKED = {"category": CATEGORY, "ds": 8, "limit": "mean", "temperature": 10}


@pytest.mark.parametrize(("level", "fills"), [(1, False), (2.5, True)])
def test_a_networks_crest_must_lie_within_the_shut_off_head(level, fills):
    """The crest is at 14 m, and the pump adds 12 m to the well's level."""
    pump = {"type": "pump", "pump": "P", "diameter": 150}
    document = {
        "tanks": [{"name": "Well", "level": level}, {"name": "Out", "elevation": 5, "level": 1}],
        "junctions": [{"name": "J"}],
        "lines": [
            networks.line("Pump", "Well", "J", pump),
            networks.line("Main", "J", "Out", CREST[0] | {"diameter": 150}, CREST[1]),
        ],
        "fluids": [WATER],
        "pumps": [WEAK],
    }
    (flow,) = [
        row
        for row in srdb.check(srdb.parse_network(networks.text_of(document)))
        if row.check == "flow"
    ]
    assert (flow.result == "pass", "cannot-fill" in codes(flow)) == (fills, not fills)


def test_a_centrifugal_pump_fails_past_its_relief_valve():
    rows = srdb.check(job(fluids=[SLUDGE], pumps=[PUMP | {"relief_pressure": "1 bar"}]))
    assert {"flow", "pressure"} <= {row.check for row in rows if row.result == "fail"}


def test_the_studies_mind_the_relief_valve(filled):
    line = job(LINE, [PICKED], [SCREW], store=filled)
    (found,) = srdb.thickest(line)
    outlet = found.duty.analysis.grade.internal[line.pipeline.first_pushed]
    assert (found.binding, outlet * found.duty.analysis.weight) == (
        "relief",
        pytest.approx(2e5, rel=1e-4),
    )
    assert [own.status for own in srdb.speed(line)] == ["relief-lifts"]
    assert [own.delivers for own in srdb.rank_pumps(line, filled)] == [False]


def test_the_studies_mind_a_line_that_cannot_fill(filled):
    line = job(
        [{**LINE[0], "level": 1}, LINE[2], *CREST, LINE[4]],
        [PICKED | {"ds": 2}],
        [WEAK],
        store=filled,
    )
    assert [(own.ds, own.binding) for own in srdb.thickest(line)] == [(None, "filling")]
    assert [own.delivers for own in srdb.rank_pumps(line, filled)] == [False]


def test_a_sped_up_pumps_usage_is_its_share_of_the_flow():
    rows = srdb.check(job(pumps=[PUMP | {"speed": 700, "max_speed": 1450}]))
    assert (rows[0].result, rows[0].usage) == ("pass", pytest.approx(15 / rows[0].value))


@pytest.mark.parametrize(("shut_off", "fills"), [(21.5, False), (22.5, True)])
def test_filling_takes_the_yield_stress_too(shut_off, fills):
    """14 m of lift, and 4 L τy / (D ρ g) = 8.0 m."""
    pump = {**PUMP, "curve": [[0, shut_off], [20, 17], [60, 2]]}
    main = [
        {"type": "pipe", "length": 600, "rise": 15},
        {"type": "pipe", "length": 60, "rise": -8},
    ]
    line = [{**LINE[0], "level": 1}, LINE[2], *main, LINE[4]]
    (duty,) = srdb.duty(job(line, [SLUDGE], [pump]))
    document = {
        "tanks": [{"name": "Well", "level": 1}, {"name": "Out", "elevation": 7, "level": 1}],
        "lines": [
            networks.line("L", "Well", "Out", {"type": "pump", "pump": "P", "diameter": 150}, *main)
        ],
        "fluids": [SLUDGE],
        "pumps": [pump],
    }
    (state,) = networks.solved(document)
    assert ["cannot-fill" in codes(found) for found in (duty, state)] == [not fills] * 2


def test_no_suction_is_recommended_that_starves_the_pump():
    line = [LINE[0], {"type": "pipe", "length": 25, "rise": 5}, *LINE[2:]]
    lean = job(line, [SLUDGE], [PUMP | {"npsh_required": 5.5}])
    narrow, wide = srdb.size(lean, bores=[0.1, 0.3], run="suction")
    assert (narrow.velocity_ok, narrow.recommended) == (True, False)
    assert ["low-npsh-margin" in codes(option) for option in (narrow, wide)] == [True, False]
